"""Newton's method with Marquardt's damping for `_estimation.bilinear`, on lanes.

Each iteration returns to the conditions, improves the parameters of A alone by generalised least
squares, and then steps in all of them. The damping also holds back the steps that only change the
basis, so the parameters need not be identified.
"""

import numpy as np
from numba.extending import register_jitable

from cointvar._estimation.bilinear import Bilinear
from cointvar._estimation.kernels.algebra import copy, put_lane, set_diagonal
from cointvar._estimation.kernels.bilinear_steps import (
    MOTION,
    Table,
    add_terms,
    bend,
    carve_moments,
    expand,
    factorise,
    fill_moments,
    keep_to,
    residuals,
    settle,
    solve,
)
from cointvar._estimation.kernels.blocks import Block, carve, scratch_of, workspace
from cointvar._estimation.kernels.compiling import compiled
from cointvar._estimation.kernels.lanes import WIDTH, Lanes, larger, spread, sqrt, where
from cointvar._estimation.newton import NOISE, SHRINK, TOLERANCE, Ends
from cointvar._linalg.arrays import Array, Flags, Integers

# The damping falls by this factor after a whole step, and rises by it after a bad one.
_FACTOR = 4.0
# Its least value, the most with which a run has converged, and that at which a run is stuck.
_LEAST, _SLIGHT, _STUCK = 1e-9, 1e-6, 1e8
# The most that a step may change W, relative to W; its second-order part counts this many times.
_LONGEST, _CURVED = 0.5, 2.0


def minimise(problem: Bilinear, starts: Array, samples: Integers, limit: int) -> Ends:
    """Descend from each of `starts` in its sample, for at most `limit` iterations."""
    (_, q, p), d, (k, _, _, count) = problem.y.shape, len(problem.unseen), problem.sizes
    width = 2 * k + problem.left.shape[2] + problem.right.shape[2] + p + q
    memory = workspace((d + count + 6) ** 2 + count * d + 8 * width**2)
    ends = Ends.before(np.ascontiguousarray(starts))
    if len(starts):
        samples = samples.astype(np.int64)
        tables = tuple(problem.terms), tuple(problem.conditions)
        sizes = tuple(map(int, (*problem.sizes, limit)))
        _descend(problem[:3], tables, sizes, problem.unseen, samples, tuple(ends), memory)
    return ends


@compiled
def _descend(
    arrays: tuple[Array, Array, Array],
    tables: tuple[Table, Table],
    sizes: tuple[int, int, int, int, int],
    unseen: Array,
    samples: Integers,
    ends: tuple[Array, Array, Integers, Flags],
    memory: Array,
) -> None:
    values, points, iterations, converged = ends
    (terms, conditions), (k, free, inner, count, limit) = tables, sizes
    d, q, p = len(unseen), arrays[0].shape[1], arrays[0].shape[2]
    all_u, all_v = k + arrays[1].shape[2], k + arrays[2].shape[2]
    y, scratch = carve(scratch_of(memory), q, p)
    left, scratch = carve(scratch, q, all_u - k)
    right, scratch = carve(scratch, p, all_v - k)
    data = (y, left, right)
    # The best point so far, the one on trial, and the move between them in its two orders.
    kept, scratch = carve(scratch, 1, points.shape[1])
    tried, scratch = carve(scratch, 1, points.shape[1])
    move, scratch = carve(scratch, 2, d)
    curve, scratch = carve(scratch, 1, d)
    set_diagonal(curve, 0.0)
    u, scratch = carve(scratch, q, all_u + p)
    v, scratch = carve(scratch, p, all_v)
    moments, scratch = carve_moments(scratch, all_u, all_v)
    normals, scratch = carve(scratch, count, d + 1 + count)
    pulls, scratch = carve(scratch, count, d)
    # The Hessian's lower triangle, over the gradient and then the step.
    system, scratch = carve(scratch, d + 1, d + 1)
    # The best f so far, the factor for the damping after a success, and the start's number or -1.
    state, scratch = carve(scratch, 1, 3)
    state[0, 2] = -1.0

    begun = running = 0
    while True:
        for lane in range(WIDTH):
            # Spare lanes repeat the last start, so that they hold valid numbers.
            if state[0, 2, lane] < 0 and (begun < len(samples) or not iterations[0]):
                task = min(begun, len(samples) - 1)
                for i in range(3):
                    put_lane(data[i], lane, arrays[i][samples[task]])
                for a in range(kept.columns):
                    kept[0, a, lane] = points[task, a]
                for a in range(d):
                    move[0, a, lane] = move[1, a, lane] = 0.0
                state[0, 0, lane], state[0, 1, lane] = np.inf, 1.0
                if begun < len(samples):
                    state[0, 2, lane] = float(task)
                    begun, running = begun + 1, running + 1
        if not running:
            return

        copy(tried, kept)
        value = damping = gain = bent = spread(0.0)
        for stage in range(0 if inner else 1, 2):
            size, used = (d, all_u) if stage else (inner, k)
            if stage and inner:
                for a in range(inner):
                    tried[0, a] += system[inner, a]
            else:
                for a in range(d):
                    tried[0, a] += move[0, a] + move[1, a]
            off = settle(tried[:, : d + 1], normals, conditions, size)
            copy(u[:, k:used], left)
            copy(u[:, used : used + p], y)
            copy(v[:, k:], right)
            add_terms(u[:, :used], v, tried, terms, data, k)
            value = residuals(u[:, : used + p], v, tried[:, d + 2 :], k, free, scratch) + off
            damping = _damping(kept[0, d + 1], state[0, 1], state[0, 0] - value) * stage
            fill_moments(moments, u[:, : used + p], v, k, free, stage, damping, scratch)
            own = system[: size + 1, :size]
            expand(own, moments, terms, stage)
            for a in range(size):
                own[a, a] += damping * (MOTION * unseen[a])
            keep_to(own, pulls, normals, conditions, stage, scratch)
            bent = factorise(own)
            gain = solve(own[size:, :], own)
        step = system[d:, :d]
        length = _length(step, u, terms, k, unseen, scratch)
        if count:
            bend(curve, step, pulls, normals, conditions, scratch)
            solve(curve, system[:, :d])
            length = larger(length, sqrt(_CURVED * _length(curve, u, terms, k, unseen, scratch)))

        better, scale = value <= state[0, 0] + NOISE, _LONGEST / larger(length, _LONGEST)
        for a in range(d):
            move[0, a] = where(better, scale * step[0, a], SHRINK * move[0, a])
            move[1, a] = where(better, scale * scale * curve[0, a], SHRINK**2 * move[1, a])
        for a in range(kept.columns):
            kept[0, a] = where(better, tried[0, a], kept[0, a])
        kept[0, d + 1] = damping
        factor = where(bent > 0.0, _FACTOR, where(scale < 1.0, 1.0, 1 / _FACTOR))
        state[0, 0], state[0, 1] = where(better, value, state[0, 0]), where(better, factor, 1.0)

        done = better & (bent <= 0.0) & (gain < TOLERANCE) & (damping <= _SLIGHT)
        for lane in range(WIDTH):
            task = int(state[0, 2, lane])
            if task >= 0:
                iterations[task] += 1
                if done[lane] or iterations[task] == limit or not damping[lane] < _STUCK:
                    values[task], converged[task] = state[0, 0, lane], done[lane]
                    for a in range(kept.columns):
                        points[task, a] = kept[0, a, lane]
                    state[0, 2, lane] = -1.0
                    running -= 1


@register_jitable
def _damping(last: Lanes, factor: Lanes, fall: Lanes) -> Lanes:
    """The next damping. It vanishes with the `fall` in f, so that convergence is quadratic."""
    eased = factor * last
    eased = where((factor < 1.0) & (abs(fall) < eased * eased), sqrt(abs(fall)), eased)
    return larger(where(fall > -NOISE, eased, _FACTOR * last), _LEAST)


@register_jitable
def _length(step: Block, u: Block, terms: Table, k: int, unseen: Array, scratch: Block) -> Lanes:
    """The relative change that the `step` makes in W and in the parameters that f does not see."""
    places, weights = terms
    change, scratch = carve(scratch, k, u.rows)
    set_diagonal(change, 0.0)
    square = spread(0.0)
    for t in range(len(weights)):
        if places[t, 0] < len(unseen) and places[t, 2] < k:
            amount = weights[t] * step[0, places[t, 0]]
            for i in range(u.rows):
                change[places[t, 2], i] += amount * u[i, places[t, 1]]
    for c in range(k):
        scale = 1.0 / u[c, c]
        for i in range(u.rows):
            total = change[c, i]
            for j in range(c):
                total -= u[j, c] * change[j, i]
            change[c, i] = total = total * scale
            square += total * total
    for a in range(len(unseen)):
        square += unseen[a] * step[0, a] * step[0, a]
    return sqrt(square)
