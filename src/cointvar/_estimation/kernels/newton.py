"""Newton's method on lanes. A lane whose start has ended takes up the next one."""

import numpy as np
from numba.extending import register_jitable

from cointvar._estimation.kernels.algebra import (
    copy,
    get_lane,
    put_lane,
    set_diagonal,
    triangularise,
)
from cointvar._estimation.kernels.blocks import Block, carve, scratch_of, workspace
from cointvar._estimation.kernels.compiling import compiled
from cointvar._estimation.kernels.derivatives import evaluate
from cointvar._estimation.kernels.lanes import WIDTH, Lanes, Mask, larger, spread, sqrt, where
from cointvar._estimation.newton import (
    FLAT,
    GROW,
    LONGEST_STEP,
    MAX_ITERATIONS,
    NOISE,
    SHRINK,
    TOLERANCE,
    Ends,
)
from cointvar._estimation.profile import Coordinates, Profile
from cointvar._estimation.search import SAME
from cointvar._linalg.arrays import Array, Flags, Integers

# Once a step promises less than this, the later ones are Newton's own, without damping.
_NEAR = 1e-2
# From this gain on, Newton's step foretells the value at the minimum.
_CLOSING = 1e-5
# A damped step is stretched towards the minimum along it, by this factor at most.
_STRETCH = 3.0


def minimise(profile: Profile, coords: Coordinates, starts: Array, samples: Integers) -> Ends:
    """Descend from each of `starts` on the profile of its sample."""
    n, (d, p) = len(starts), (coords.coordinates.shape[1], profile.a0.shape[1])
    ends = Ends(np.empty(n), starts.copy(), np.zeros(n, np.int64), np.zeros(n, bool))
    memory = workspace(d * (d + p * p + 4) + 8 * (2 * coords.q1 + p) ** 2)
    if n:
        arrays = tuple(np.ascontiguousarray(array) for array in profile)
        ranks = (coords.r, coords.tied, coords.width)
        tasks = samples.astype(np.int64), np.full(len(profile.a0), -1, np.int64)
        _descend(arrays, ranks, coords.coordinates, tasks, tuple(ends), memory)
    return ends


@compiled
def _descend(
    arrays: tuple[Array, Array, Array, Array],
    ranks: tuple[int, int, int],
    pairs: Integers,
    tasks: tuple[Integers, Integers],
    ends: tuple[Array, Array, Integers, Flags],
    memory: Array,
) -> None:
    values, taus, iterations, converged = ends
    # Each start's sample, and each sample's start that has converged lowest so far, or -1.
    samples, lowest = tasks
    _, tied, width = ranks
    q1, q, p, d = arrays[0].shape[1], arrays[1].shape[1], arrays[0].shape[2], pairs.shape[1]
    y1, scratch = carve(scratch_of(memory), q1, p)
    y2, scratch = carve(scratch, q, p)
    link, scratch = carve(scratch, q1, q1)
    a0, scratch = carve(scratch, p, p)
    profile = (y1, y2, link, a0)
    tau, scratch = carve(scratch, q1, width)
    move, scratch = carve(scratch, q1, width)
    frame, scratch = carve(scratch, q1, width + pairs[0, d - 1] + 1)
    hessian, scratch = carve(scratch, d, d)
    step, scratch = carve(scratch, 1, d)
    # The best f so far, the bound on the step, the number of the lane's start or -1, and the gain
    # that the last step promised.
    state, scratch = carve(scratch, 1, 4)
    state[0, 2] = -1.0

    begun = running = 0
    while True:
        for k in range(WIDTH):
            # Spare lanes repeat the last start, so that they hold valid numbers.
            if state[0, 2, k] < 0 and (begun < len(samples) or not iterations[0]):
                task = min(begun, len(samples) - 1)
                for i in range(4):
                    put_lane(profile[i], k, arrays[i][samples[task]])
                put_lane(tau, k, taus[task])
                for i in range(q1):
                    for j in range(width):
                        move[i, j, k] = 0.0
                state[0, 0, k] = state[0, 3, k] = np.inf
                state[0, 1, k] = LONGEST_STEP / GROW
                if begun < len(samples):
                    state[0, 2, k] = float(task)
                    begun, running = begun + 1, running + 1
        if not running:
            return

        _frame(frame, tau, move, q, tied, scratch)
        value = evaluate(step, hessian, profile, frame, ranks, pairs, scratch)
        better = value <= state[0, 0] + NOISE
        bound, near = -larger(-GROW * state[0, 1], -LONGEST_STEP), state[0, 3] < _NEAR
        gain, convex = damped_step(step, hessian, bound, near)
        state[0, 0] = where(better, value, state[0, 0])
        state[0, 1] = where(better, bound, _advance(tau, move, frame, step, pairs, better, scratch))
        state[0, 3] = where(better, gain, state[0, 3])

        closing, goal = better & near & convex & (gain < _CLOSING), value - 0.5 * gain
        for k in range(WIDTH):
            task = int(state[0, 2, k])
            if task < 0:
                continue
            iterations[task] += 1
            known, done = lowest[samples[task]], closing[k] and gain[k] < TOLERANCE
            if closing[k] and known >= 0 and abs(goal[k] - values[known]) < SAME:
                # Further steps would only find the digits of a minimum that is known already.
                values[task], converged[task] = values[known], True
                for i in range(q1):
                    for j in range(width):
                        taus[task, i, j] = taus[known, i, j]
            elif done or iterations[task] == MAX_ITERATIONS:
                values[task], converged[task] = state[0, 0, k], done
                get_lane(taus[task], tau, k)
                if done and (known < 0 or values[task] < values[known]):
                    lowest[samples[task]] = task
            else:
                continue
            state[0, 2, k] = -1.0
            running -= 1


@register_jitable
def _frame(out: Block, tau: Block, move: Block, shared: int, tied: int, scratch: Block) -> None:
    """(tau + move) orthonormalised, and its directions, as `Coordinates.frame` gives them."""
    q1, width = tau.rows, tau.columns
    work, scratch = carve(scratch, q1, width + q1)
    for i in range(q1):
        for j in range(width):
            work[i, j] = tau[i, j] + move[i, j]
    basis = work[:, width:].T
    set_diagonal(basis, 1.0)
    triangularise(work, tied)
    copy(out[:, width : width + shared - tied], basis[:, tied:])
    if tied < width:
        triangularise(work[tied:, tied:], width - tied)
        copy(out[:, width + shared - tied :], basis[:, width:])
    copy(out[:, :width], basis)


@register_jitable
def damped_step(step: Block, hessian: Block, bound: Lanes, near: Mask) -> tuple[Lanes, Mask]:
    """`newton_step` within `bound`, damped except in the lanes that are `near` their end.

    Adding |gradient| / bound to the curvature keeps the step short in flat directions, and leaves
    few pivots to flip. Large models then need a sixth of the steps.
    """
    damping = where(near, 0.0, sqrt(_square(step)) / bound)
    for a in range(hessian.rows):
        hessian[a, a] += damping
    gain, convex = newton_step(step, hessian)
    square = _square(step)
    stretch = gain / larger(larger(gain - damping * square, gain / _STRETCH), 1e-300)
    scale = stretch * bound / larger(stretch * sqrt(square), bound)
    for a in range(step.columns):
        step[0, a] *= scale
    return gain, convex


@register_jitable
def _square(a: Block) -> Lanes:
    """The sum of the squares of all entries."""
    total = spread(0.0)
    for i in range(a.rows):
        for j in range(a.columns):
            total += a[i, j] * a[i, j]
    return total


@register_jitable
def newton_step(step: Block, hessian: Block) -> tuple[Lanes, Mask]:
    """Turn the gradient in `step` into Newton's step; returns its gain, and where f is convex.

    Negative curvature is flipped pivot by pivot, within the bound of Gill, Murray and Wright
    (1981), which costs a small part of an eigendecomposition.
    """
    d = hessian.rows
    largest = spread(0.0)
    for i in range(d):
        largest = larger(largest, abs(hessian[i, i]))
    floor, inverse = FLAT * largest, 1.0 / largest
    gain, worst = spread(0.0), spread(0.0)
    for i in range(d):
        reach = spread(0.0)
        for j in range(i + 1, d):
            reach = larger(reach, hessian[i, j] * hessian[i, j])
        pivot = larger(larger(abs(hessian[i, i]), reach * inverse), floor)
        worst = larger(worst, pivot - hessian[i, i])
        scale = 1.0 / pivot
        for j in range(i + 1, d):
            factor = hessian[i, j] * scale
            for k in range(j, d):
                hessian[j, k] -= factor * hessian[i, k]
            step[0, j] -= factor * step[0, i]
            hessian[i, j] = factor
        gain += step[0, i] * step[0, i] * scale
        step[0, i] *= -scale
    for i in range(d - 2, -1, -1):
        for j in range(i + 1, d):
            step[0, i] -= hessian[i, j] * step[0, j]
    return gain, worst <= 2.0 * floor


@register_jitable
def _advance(
    tau: Block,
    move: Block,
    frame: Block,
    step: Block,
    pairs: Integers,
    better: Mask,
    scratch: Block,
) -> Lanes:
    """Go on from `frame` where it is better, and shorten the move elsewhere; returns its length."""
    onward, scratch = carve(scratch, tau.rows, tau.columns)
    set_diagonal(onward, 0.0)
    for a in range(step.columns):
        for i in range(tau.rows):
            onward[i, pairs[1, a]] += frame[i, tau.columns + pairs[0, a]] * step[0, a]
    for i in range(tau.rows):
        for j in range(tau.columns):
            tau[i, j] = where(better, frame[i, j], tau[i, j])
            move[i, j] = where(better, onward[i, j], SHRINK * move[i, j])
    return sqrt(_square(move))
