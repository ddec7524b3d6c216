"""Keeping to the conditions of `_estimation.incidence`, on lanes.

A point is (Q, M), with Q completed to a square. A step has the d coordinates of Q, and
then the entries of M.
"""

from numba.extending import register_jitable

from cointvar._estimation.kernels.algebra import (
    back_substitute,
    cholesky,
    copy,
    gram,
    multiply,
    set_diagonal,
    triangularise,
)
from cointvar._estimation.kernels.blocks import Block, carve
from cointvar._estimation.kernels.lanes import Lanes, Mask, larger, some, spread, sqrt
from cointvar._estimation.kernels.newton import newton_step
from cointvar._linalg.arrays import Integers

_SETTLING_STEPS, _SETTLED = 8, 2e-15
# Damping for steps that change nothing: shares of the gradient, and of the largest curvature.
_DAMPING, _LEAST_DAMPING = 0.03, 1e-10
_STIFFNESS = 100.0

Point = tuple[Block, Block]
# r; each coordinate's direction and column; each free entry of M; the shears.
Shape = tuple[int, Integers, Integers, Integers]


@register_jitable
def settle(
    point: Point,
    step: Block,
    turned: Block,
    axes: Block,
    given: Block,
    shape: Shape,
    scratch: Block,
) -> Mask:
    """Take the `step`, then the shortest ones back to the conditions; returns where that worked.

    Leaves Q'C in `turned`. The first k rows of `axes` become the pseudo-inverse of the conditions'
    derivatives, and the others a basis of the steps that keep them.
    """
    r, pairs, entries, _ = shape
    q, m = point
    w, d, n = m.rows, pairs.shape[1], axes.rows
    k = given.columns // w
    work, scratch = carve(scratch, n, k + n)
    slopes = work[:, :k]
    factor, scratch = carve(scratch, k, k)
    inverse, scratch = carve(scratch, k, k)
    gaps, scratch = carve(scratch, 2, k)
    worst = spread(0.0)
    for _ in range(_SETTLING_STEPS):
        _shift(point, step, shape, scratch)
        multiply(turned, q.T, given)
        set_diagonal(slopes, 0.0)
        worst = spread(0.0)
        for c in range(k):
            own, gap = turned[:, c * w :], spread(0.0)
            for a in range(d):
                for j in range(w):
                    work[a, c] += own[r + pairs[0, a], j] * m[pairs[1, a], j]
            for b in range(n - d):
                work[d + b, c] = own[entries[0, b], entries[1, b]]
                gap += work[d + b, c] * m[entries[0, b], entries[1, b]]
            gaps[0, c], worst = -gap, larger(abs(gap), worst)
        if not some(worst > _SETTLED):
            break
        # The normal equations will do, since the next round mends their error.
        gram(factor, slopes)
        cholesky(factor)
        set_diagonal(inverse, 1.0)
        back_substitute(inverse, factor)
        multiply(gaps[1:, :], gaps[:1, :], inverse)
        back_substitute(gaps[1:, :].T, factor)
        multiply(step, gaps[1:, :], slopes.T)
    set_diagonal(work[:, k:], 1.0)
    triangularise(work, k)
    back_substitute(work[:k, k:], work)
    copy(axes, work[:, k:])
    return worst <= _SETTLED


@register_jitable
def _shift(point: Point, step: Block, shape: Shape, scratch: Block) -> None:
    """Add the `step`; make Q orthonormal again, and the vectors as orthonormal as they may be."""
    r, pairs, entries, shears = shape
    q, m = point
    w, d = m.rows, pairs.shape[1]
    work, scratch = carve(scratch, q.rows, w + q.rows)
    copy(work[:, :w], q)
    for a in range(d):
        for i in range(q.rows):
            work[i, pairs[1, a]] += q[i, r + pairs[0, a]] * step[0, a]
    for b in range(entries.shape[1]):
        m[entries[0, b], entries[1, b]] += step[0, d + b]
    set_diagonal(work[:, w:], 1.0)
    triangularise(work, w)
    copy(q, work[:, w:].T)
    for i in range(w):
        for j in range(w):
            total = spread(0.0)
            for k in range(i, w):
                total += work[i, k] * m[k, j]
            m[i, j] = total
    for b in range(shears.shape[1]):
        target, source = shears[0, b], shears[1, b]
        product, square = spread(0.0), spread(0.0)
        for i in range(w):
            product += m[i, target] * m[i, source]
            square += m[i, source] * m[i, source]
        if target == source:
            scale = 1.0 / sqrt(square)
            for i in range(w):
                m[i, target] *= scale
        else:
            scale = product / square
            for i in range(w):
                m[i, target] -= scale * m[i, source]


@register_jitable
def step_along(
    step: Block, hessian: Block, m: Block, turned: Block, axes: Block, shape: Shape, scratch: Block
) -> tuple[Lanes, Mask]:
    """Turn the gradient in `step` into Newton's step for the Lagrangian, along the conditions."""
    r, pairs, entries, shears = shape
    d, n, w = pairs.shape[1], axes.rows, m.rows
    k = turned.columns // w
    slopes, scratch = carve(scratch, 1, n)
    multiply(slopes, step, axes.T)
    for a in range(d):
        for b in range(n - d):
            if entries[0, b] == pairs[1, a]:
                for c in range(k):
                    hessian[a, d + b] -= (
                        slopes[0, c] * turned[r + pairs[0, a], c * w + entries[1, b]]
                    )
        for b in range(a + 1, n):
            hessian[b, a] = hessian[a, b]
    # A shear changes nothing, so it is given a curvature that keeps steps out of it.
    for c in range(shears.shape[1]):
        for a in range(n - d):
            for b in range(n - d):
                if entries[1, a] == entries[1, b] == shears[0, c]:
                    first, second = m[entries[0, a], shears[1, c]], m[entries[0, b], shears[1, c]]
                    hessian[d + a, d + b] += _STIFFNESS * first * second
    along, gradient = axes[k:, :], slopes[:, k:]
    half, scratch = carve(scratch, n - k, n)
    reduced, scratch = carve(scratch, n - k, n - k)
    multiply(half, along, hessian)
    multiply(reduced, half, along.T)
    square, largest = spread(0.0), spread(1.0)
    for a in range(n - k):
        square += gradient[0, a] * gradient[0, a]
        largest = larger(largest, abs(reduced[a, a]))
    for a in range(n - k):
        reduced[a, a] += _DAMPING * sqrt(square) + _LEAST_DAMPING * largest
    gain, convex = newton_step(gradient, reduced)
    multiply(step, gradient, along)
    return gain, convex
