"""The roots and vectors of a symmetric block, by reduction to three diagonals and QL steps."""

from numba.extending import register_jitable

from cointvar._estimation.kernels.algebra import sort_roots
from cointvar._estimation.kernels.blocks import Block
from cointvar._estimation.kernels.lanes import larger, some, spread, sqrt, where

_TINY = 1e-300
_MAX_STEPS = 30
# Relative to its two diagonal entries; a root's error is of the order of its square.
_OFF_DIAGONAL = 1e-11


@register_jitable
def decompose(a: Block, v: Block) -> None:
    """Put the roots of the positive definite `a` on its diagonal, rising, and turn `v` to match.

    The other entries of `a` are overwritten. Each root is accurate relative to the largest.
    """
    p = a.rows
    for k in range(p - 2):
        _clear_row(a[k:, k:], v[:, k:])
    for k in range(p - 1):
        for _ in range(_MAX_STEPS):
            off = a[k, k + 1]
            if not some(off * off > _OFF_DIAGONAL**2 * abs(a[k, k] * a[k + 1, k + 1])):
                break
            _step(a[k:, k:], v[:, k:])
    sort_roots(a, v)


@register_jitable
def _clear_row(a: Block, v: Block) -> None:
    """A Householder reflection on both sides, after which the first row has two entries."""
    p, square = a.rows, spread(0.0)
    for j in range(1, p):
        square += a[0, j] * a[0, j]
    length = sqrt(square)
    length = where(a[0, 1] < 0.0, length, -length)
    # The first row now holds the reflection's vector u, and the first column a multiple of a u.
    a[0, 1] -= length
    scale, along = 1.0 / larger(-length * a[0, 1], _TINY), spread(0.0)
    for i in range(1, p):
        total = spread(0.0)
        for j in range(1, p):
            total += a[i, j] * a[0, j]
        a[i, 0] = total * scale
        along += a[i, 0] * a[0, i]
    along *= 0.5 * scale
    for i in range(1, p):
        a[i, 0] -= along * a[0, i]
        for j in range(1, i + 1):
            a[i, j] = a[j, i] = a[i, j] - a[0, i] * a[j, 0] - a[i, 0] * a[0, j]
    for i in range(v.rows):
        total = spread(0.0)
        for j in range(1, p):
            total += v[i, j] * a[0, j]
        total *= scale
        for j in range(1, p):
            v[i, j] -= total * a[0, j]
    a[0, 1] = length


@register_jitable
def _step(a: Block, v: Block) -> None:
    """One QL step with Wilkinson's shift, which shrinks a[0, 1].

    The shift is explicit, so it is not lost in a lane whose matrix has split in two further down.
    """
    last, off, half = a.rows - 1, a[0, 1], 0.5 * (a[1, 1] - a[0, 0])
    gap = off * off / larger(abs(half) + sqrt(half * half + off * off), _TINY)
    shift = a[0, 0] - where(half < 0.0, -gap, gap)
    pivot, cos, sin = a[last, last] - shift, spread(1.0), spread(0.0)
    for i in range(last - 1, -1, -1):
        off, diagonal = a[i, i + 1], a[i, i] - shift
        square = pivot * pivot + off * off
        scale = 1.0 / sqrt(larger(square, _TINY))
        if i + 1 < last:
            a[i + 1, i + 2] = sin * square * scale
        beside, below = cos * off, cos * pivot
        cos, sin = (
            where(square > _TINY, pivot * scale, 1.0),
            where(square > _TINY, off * scale, 0.0),
        )
        pivot = cos * diagonal - sin * beside
        a[i + 1, i + 1] = shift + below + sin * (cos * beside + sin * diagonal)
        for k in range(v.rows):
            x, y = v[k, i], v[k, i + 1]
            v[k, i], v[k, i + 1] = cos * x - sin * y, sin * x + cos * y
    a[0, 0], a[0, 1] = shift + cos * pivot, sin * pivot
