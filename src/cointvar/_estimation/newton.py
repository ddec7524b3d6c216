"""Newton's method on the profile, for a batch of starts at once."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cointvar._estimation.derivatives import evaluate
from cointvar._estimation.profile import Chart, Profile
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


class Ends(NamedTuple):
    """Where each start ended: f, tau, the evaluations that it took, and whether at a minimum."""

    value: Array
    tau: Array
    iterations: Integers
    converged: Flags


# From samples, a chart, starts (n, q1, r + s) and each start's sample to their ends.
Minimiser = Callable[[Profile, Chart, Array, Integers], Ends]


def minimise(profile: Profile, chart: Chart, starts: Array, samples: Integers) -> Ends:
    """Descend from each of `starts` on the profile of its sample."""
    n = len(starts)
    ends = Ends(np.full(n, np.inf), starts.copy(), np.zeros(n, np.int64), np.zeros(n, bool))
    move, radius = np.zeros_like(starts), np.full(n, LONGEST_STEP / GROW)
    active = np.arange(n)
    while len(active):
        tau, directions = chart.frame(ends.tau[active] + move[active])
        value, gradient, hessian = evaluate(profile.take(samples[active]), chart, tau, directions)
        ends.iterations[active] += 1

        better = value <= ends.value[active] + NOISE
        back, on = active[~better], active[better]
        move[back] *= SHRINK
        radius[back] = np.linalg.norm(move[back], axis=(1, 2))

        step, convex = _step(gradient[better], hessian[better])
        gain = -(step * gradient[better]).sum(axis=1)
        ends.value[on], ends.tau[on] = value[better], tau[better]
        ends.converged[on] = convex & (gain < TOLERANCE)
        radius[on] = np.minimum(GROW * radius[on], LONGEST_STEP)
        step *= (radius[on] / np.maximum(np.linalg.norm(step, axis=1), radius[on]))[:, None]
        move[on] = chart.move(directions[better], step)
        active = active[~ends.converged[active] & (ends.iterations[active] < MAX_ITERATIONS)]
    return ends


def _step(gradient: Array, hessian: Array) -> tuple[Array, Flags]:
    """Newton's step with negative curvature flipped, and whether there was none."""
    curvature, axes = np.linalg.eigh(hessian)
    floor = FLAT * np.abs(curvature).max(axis=1, keepdims=True)
    along = (gradient[:, None, :] @ axes)[:, 0] / np.maximum(np.abs(curvature), floor)
    return -(axes @ along[:, :, None])[:, :, 0], (curvature > -floor).all(axis=1)
