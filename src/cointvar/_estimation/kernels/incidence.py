"""Newton's method along the conditions of `_estimation.incidence`, on lanes."""

import numpy as np
from numba.extending import register_jitable

from cointvar._estimation.incidence import Incidence
from cointvar._estimation.kernels.algebra import (
    copy,
    get_lane,
    multiply,
    put_lane,
    set_diagonal,
)
from cointvar._estimation.kernels.blocks import Block, carve, scratch_of, workspace
from cointvar._estimation.kernels.compiling import compiled
from cointvar._estimation.kernels.conditions import Shape, settle, step_along
from cointvar._estimation.kernels.derivatives import evaluate
from cointvar._estimation.kernels.lanes import WIDTH, Lanes, Mask, larger, spread, sqrt, where
from cointvar._estimation.newton import (
    GROW,
    LONGEST_STEP,
    MAX_ITERATIONS,
    NOISE,
    SHRINK,
    STUCK,
    TOLERANCE,
    Ends,
)
from cointvar._linalg.arrays import Array, Flags, Integers


def minimise(problem: Incidence, starts: Array, samples: Integers) -> Ends:
    """Descend from each of `starts` on the profile of its sample."""
    (_, q, w), r, p = starts.shape, problem.r, problem.profile.a0.shape[1]
    pairs = [(g, c) for c in range(w) for g in range(0 if c < r else w - r, q - r)]
    entries = [(i, j) for j in range(w) for i in range(r if j < r else w)]
    tables = (np.ascontiguousarray(np.array(table, np.int64).T) for table in (pairs, entries))
    arrays = tuple(np.ascontiguousarray(a) for a in (*problem.profile, problem.conditions))
    n, ends = len(pairs) + len(entries), Ends.before(np.ascontiguousarray(starts))
    memory = workspace(n * (6 * n + p * p + 8) + 2 * arrays[4][0].size + 12 * (2 * q + p) ** 2)
    if len(starts):
        shape = (r, *tables, np.ascontiguousarray(problem.shears, np.int64))
        _descend(arrays, problem.roots, shape, samples.astype(np.int64), tuple(ends), memory)
    return ends


@compiled
def _descend(
    arrays: tuple[Array, Array, Array, Array, Array],
    roots: int,
    shape: Shape,
    samples: Integers,
    ends: tuple[Array, Array, Integers, Flags],
    memory: Array,
) -> None:
    values, vectors, iterations, converged = ends
    r, pairs, entries, _ = shape
    (_, q, w), p, d = vectors.shape, arrays[3].shape[1], pairs.shape[1]
    n, k = d + entries.shape[1], arrays[4].shape[2] // w
    y1, scratch = carve(scratch_of(memory), q, p)
    y2, scratch = carve(scratch, q, p)
    link, scratch = carve(scratch, q, q)
    a0, scratch = carve(scratch, p, p)
    conditions, scratch = carve(scratch, q, k * w)
    data = (y1, y2, link, a0, conditions)
    # Q, M and the vectors Q M side by side: of the best point so far, and of the one on trial.
    kept, scratch = carve(scratch, q, q + 2 * w)
    tried, scratch = carve(scratch, q, q + 2 * w)
    trial = (tried[:, :q], tried[:w, q : q + w])
    turned, scratch = carve(scratch, q, k * w)
    axes, scratch = carve(scratch, n, n)
    frame, scratch = carve(scratch, q, w + q - r)
    hessian, scratch = carve(scratch, n, n)
    step, scratch = carve(scratch, 1, n)
    move, scratch = carve(scratch, 1, n)
    # The best f so far, the bound on the step, and the number of the lane's start or -1.
    state, scratch = carve(scratch, 1, 3)
    state[0, 2] = -1.0

    begun = running = 0
    while True:
        for lane in range(WIDTH):
            # Spare lanes repeat the last start, so that they hold valid numbers.
            if state[0, 2, lane] < 0 and (begun < len(samples) or not iterations[0]):
                task = min(begun, len(samples) - 1)
                for i in range(5):
                    put_lane(data[i], lane, arrays[i][samples[task]])
                _begin(kept, move, lane, vectors[task])
                state[0, 0, lane], state[0, 1, lane] = np.inf, LONGEST_STEP / GROW
                if begun < len(samples):
                    state[0, 2, lane] = float(task)
                    begun, running = begun + 1, running + 1
        if not running:
            return

        copy(tried, kept)
        copy(step, move)
        sound = settle(trial, step, turned, axes, conditions, shape, scratch)
        multiply(tried[:, q + w :], tried[:, :w], trial[1])
        copy(frame[:, :w], tried)
        copy(frame[:, w:], tried[:, r:])
        set_diagonal(step, 0.0)
        set_diagonal(hessian, 0.0)
        value = evaluate(
            step[:, :d], hessian[:d, :d], data[:4], frame, (roots, r, w), pairs, scratch
        )
        better = sound & (value <= state[0, 0] + NOISE)
        gain, convex = step_along(step, hessian, trial[1], turned, axes, shape, scratch)
        state[0, 0] = where(better, value, state[0, 0])
        state[0, 1] = _advance(kept, tried, move, step, better, state[0, 1])

        done = better & convex & (gain < TOLERANCE)
        for lane in range(WIDTH):
            task = int(state[0, 2, lane])
            if task >= 0:
                iterations[task] += 1
                stuck = not state[0, 1, lane] > STUCK
                if done[lane] or stuck or iterations[task] == MAX_ITERATIONS:
                    values[task], converged[task] = state[0, 0, lane], done[lane]
                    get_lane(vectors[task], kept[:, q + w :], lane)
                    state[0, 2, lane] = -1.0
                    running -= 1


@register_jitable
def _begin(kept: Block, move: Block, lane: int, start: Array) -> None:
    """The first `settle` makes Q orthonormal, so the start can stand in for it, with M = I."""
    q, w = start.shape
    for i in range(q):
        for j in range(q + 2 * w):
            kept[i, j, lane] = 1.0 if j == q + i else 0.0
    put_lane(kept[:, :w], lane, start)
    put_lane(kept[:, q + w :], lane, start)
    for a in range(move.columns):
        move[0, a, lane] = 0.0


@register_jitable
def _advance(
    kept: Block, tried: Block, move: Block, step: Block, better: Mask, radius: Lanes
) -> Lanes:
    """Go on from `tried` where it is better, and shorten the move elsewhere; returns the radius."""
    for i in range(kept.rows):
        for j in range(kept.columns):
            kept[i, j] = where(better, tried[i, j], kept[i, j])
    onward, back = spread(0.0), spread(0.0)
    for a in range(step.columns):
        onward += step[0, a] * step[0, a]
        back += move[0, a] * move[0, a]
    radius = -larger(-GROW * radius, -LONGEST_STEP)
    scale = radius / larger(sqrt(onward), radius)
    for a in range(step.columns):
        move[0, a] = where(better, scale * step[0, a], SHRINK * move[0, a])
    return where(better, radius, SHRINK * sqrt(back))
