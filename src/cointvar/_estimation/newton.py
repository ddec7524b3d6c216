"""Newton's method, for a batch of starts at once."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from cointvar._estimation.derivatives import evaluate
from cointvar._estimation.profile import Coordinates, Profile
from cointvar._linalg.arrays import Array, Flags, Integers

MAX_ITERATIONS = 200
# A start has converged when the curvature is positive and Newton's step would gain less than this.
TOLERANCE = 1e-13
# The rounding error of f: a step that loses no more than this is not a bad step.
NOISE = 1e-13
# Steps are tangents of angles between subspaces.
LONGEST_STEP = 1.0
SHRINK, GROW = 0.3, 2.0
# Curvature below this share of the largest counts as none.
FLAT = 1e-12
STUCK = 1e-14


class Ends(NamedTuple):
    """Where each start ended: f, the point, the evaluations it took, and whether at a minimum."""

    value: Array
    point: Array
    iterations: Integers
    converged: Flags

    @classmethod
    def before(cls, starts: Array) -> "Ends":
        """The state of `starts` that have not been evaluated."""
        n = len(starts)
        return cls(np.full(n, np.inf), starts.copy(), np.zeros(n, np.int64), np.zeros(n, bool))


class Local(NamedTuple):
    """A function around each of n points, in d coordinates in which a unit step is a long one.

    Attributes
    ----------
    point : (n, ...)
        The point that was asked for, or an equivalent or better one.
    value, gradient, hessian : (n,), (n, d), (n, d, d)
    move : callable
        From steps (n, d) to the changes in the points.
    stop : (n,) or bool
        Where a start that gets there must end, unconverged.
    """

    point: Array
    value: Array
    gradient: Array
    hessian: Array
    move: Callable[[Array], Array]
    stop: Flags | bool = False


# Takes the samples, the coordinates, starting values (n, q1, r + s) and the sample of each.
Minimiser = Callable[[Profile, Coordinates, Array, Integers], Ends]


def minimise(profile: Profile, coords: Coordinates, starts: Array, samples: Integers) -> Ends:
    """Descend from each of `starts` on the profile of its sample."""

    def examine(points: Array, samples: Integers) -> Local:
        tau, directions = coords.frame(points)
        derivatives = evaluate(profile.take(samples), coords, tau, directions)
        return Local(tau, *derivatives, partial(coords.move, directions))

    return descend(examine, starts, samples)


def descend(examine: Callable[[Array, Integers], Local], starts: Array, samples: Integers) -> Ends:
    """Newton's method with a bounded step, on any function that `examine` describes."""
    n, each = len(starts), (-1, *[1] * (starts.ndim - 1))
    ends = Ends.before(starts)
    move, length, radius = np.zeros_like(starts), np.zeros(n), np.full(n, LONGEST_STEP / GROW)
    active = np.arange(n)
    while len(active):
        local = examine(ends.point[active] + move[active], samples[active])
        ends.iterations[active] += 1
        bound = np.minimum(GROW * radius[active], LONGEST_STEP)
        step, gain, convex = bounded_step(local.gradient, local.hessian, bound)

        better = np.isfinite(local.value) & (local.value <= ends.value[active] + NOISE)
        on, stopped = active[better], better & local.stop
        ends.value[on], ends.point[on] = local.value[better], local.point[better]
        ends.converged[on] = (convex & (gain < TOLERANCE) & ~stopped)[better]

        move[active] = np.where(better.reshape(each), local.move(step), SHRINK * move[active])
        length[active] = np.where(better, np.linalg.norm(step, axis=1), SHRINK * length[active])
        radius[active] = np.where(better, bound, length[active])
        going = (ends.iterations[active] < MAX_ITERATIONS) & (radius[active] > STUCK)
        active = active[going & ~stopped & ~ends.converged[active]]
    return ends


def bounded_step(gradient: Array, hessian: Array, bound: Array) -> tuple[Array, Array, Flags]:
    """Newton's step with negative curvature flipped, damped until it is within `bound`.

    Also returns what the undamped step would gain, and where no curvature was negative.
    """
    curvature, axes = np.linalg.eigh(hessian)
    floor = FLAT * np.abs(curvature).max(axis=1, keepdims=True, initial=1e-30)
    slope, damped = (gradient[:, None, :] @ axes)[:, 0], np.maximum(np.abs(curvature), floor)
    gain = (slope**2 / damped).sum(axis=1)
    # Newton's method on the damping, for 1 / length (Hebden 1973), which closes in from above.
    for _ in range(3):
        squares = (slope / damped) ** 2
        total = squares.sum(axis=1)
        excess = np.maximum(np.sqrt(total) / bound - 1, 0)
        damped += (excess * total / np.maximum((squares / damped).sum(axis=1), 1e-300))[:, None]
    return -(axes @ (slope / damped)[:, :, None])[:, :, 0], gain, (curvature > -floor).all(axis=1)
