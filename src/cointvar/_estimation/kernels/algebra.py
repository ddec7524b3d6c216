"""Linear algebra on blocks. Results go into the first argument; nothing is allocated."""

from numba.extending import register_jitable

from cointvar._estimation.kernels.blocks import Block
from cointvar._estimation.kernels.lanes import Lanes, larger, some, spread, sqrt, where
from cointvar._linalg.arrays import Array

_TINY = 1e-300
_MAX_SWEEPS = 30
# Relative to its two diagonal entries; a root's error is of the order of its square.
_OFF_DIAGONAL = 1e-11


@register_jitable
def put_lane(out: Block, k: int, matrix: Array) -> None:
    for i in range(out.rows):
        for j in range(out.columns):
            out[i, j, k] = matrix[i, j]


@register_jitable
def get_lane(out: Array, a: Block, k: int) -> None:
    for i in range(a.rows):
        for j in range(a.columns):
            out[i, j] = a[i, j, k]


@register_jitable
def set_diagonal(out: Block, value: float) -> None:
    """out = value I."""
    for i in range(out.rows):
        for j in range(out.columns):
            out[i, j] = value if i == j else 0.0


@register_jitable
def copy(out: Block, a: Block) -> None:
    for i in range(out.rows):
        for j in range(out.columns):
            out[i, j] = a[i, j]


@register_jitable
def multiply(out: Block, a: Block, b: Block) -> None:
    """out = a b. Two rows at a time share the loads from b."""
    for i in range(0, out.rows - 1, 2):
        for j in range(out.columns):
            one, two = spread(0.0), spread(0.0)
            for k in range(a.columns):
                one += a[i, k] * b[k, j]
                two += a[i + 1, k] * b[k, j]
            out[i, j], out[i + 1, j] = one, two
    if out.rows % 2:
        i = out.rows - 1
        for j in range(out.columns):
            one = spread(0.0)
            for k in range(a.columns):
                one += a[i, k] * b[k, j]
            out[i, j] = one


@register_jitable
def gram(out: Block, a: Block) -> None:
    """out = a' a."""
    for i in range(out.rows):
        for j in range(i + 1):
            total = spread(0.0)
            for k in range(a.rows):
                total += a[k, i] * a[k, j]
            out[i, j] = total
            out[j, i] = total


@register_jitable
def subtract_gram(out: Block, a: Block) -> None:
    """out -= a' a, in the upper triangle and in some entries just below the diagonal."""
    first = out.rows % 2
    for j in range(first * out.rows):
        total = out[0, j]
        for k in range(a.rows):
            total -= a[k, 0] * a[k, j]
        out[0, j] = total
    for i in range(first, out.rows, 2):
        for j in range(i, out.rows):
            one, two = out[i, j], out[i + 1, j]
            for k in range(a.rows):
                one -= a[k, i] * a[k, j]
                two -= a[k, i + 1] * a[k, j]
            out[i, j], out[i + 1, j] = one, two


@register_jitable
def reflect(top: Block, below: Block) -> None:
    """One Householder step on the row `top` stacked over `below`, which clears its first column.

    The cleared entries are not written: they keep their old values.
    """
    head = top[0, 0]
    square = head * head
    for i in range(below.rows):
        square += below[i, 0] * below[i, 0]
    length = sqrt(square)
    length = where(head < 0.0, length, -length)
    head -= length
    scale = -1.0 / larger(-length * head, _TINY)
    top[0, 0] = length
    for j in range(1, top.columns):
        total = head * top[0, j]
        for i in range(below.rows):
            total += below[i, 0] * below[i, j]
        total *= scale
        top[0, j] += total * head
        for i in range(below.rows):
            below[i, j] += total * below[i, 0]


@register_jitable
def triangularise(a: Block, count: int) -> None:
    """a = Q'a, for the Q that makes its first `count` columns upper triangular."""
    for j in range(count):
        reflect(a[j : j + 1, j:], a[j + 1 :, j:])


@register_jitable
def back_substitute(b: Block, upper: Block) -> None:
    """b = inv(upper) b; only the upper triangle is read."""
    for i in range(b.rows - 1, -1, -1):
        scale = 1.0 / upper[i, i]
        for j in range(b.columns):
            total = b[i, j]
            for k in range(i + 1, b.rows):
                total -= upper[i, k] * b[k, j]
            b[i, j] = total * scale


@register_jitable
def cholesky(a: Block) -> Lanes:
    """Overwrite the upper triangle of `a` with R, where R'R = a. Returns the determinant of a."""
    determinant = spread(1.0)
    for i in range(a.rows):
        scale = spread(1.0)
        for j in range(i, a.rows):
            total = a[i, j]
            for k in range(i):
                total -= a[k, i] * a[k, j]
            if j == i:
                determinant *= total
                scale = 1.0 / sqrt(total)
            a[i, j] = total * scale
    return determinant


@register_jitable
def diagonalise(a: Block, v: Block) -> None:
    """Jacobi's method: rotate the positive definite `a` to a rising diagonal, and `v` with it.

    It is slower than `spectrum.decompose`, but keeps the digits of roots far below the largest.
    """
    for _ in range(_MAX_SWEEPS):
        turned = False
        for i in range(a.rows - 1):
            for j in range(i + 1, a.rows):
                if some(a[i, j] * a[i, j] > _OFF_DIAGONAL**2 * a[i, i] * a[j, j]):
                    _rotate(a, v, i, j)
                    turned = True
        if not turned:
            break
    sort_roots(a, v)


@register_jitable
def sort_roots(a: Block, v: Block) -> None:
    """Put the diagonal of `a` in rising order, and the columns of `v` with it."""
    for i in range(a.rows - 1):
        for j in range(i + 1, a.rows):
            swap = a[j, j] < a[i, i]
            if some(swap):
                a[i, i], a[j, j] = where(swap, a[j, j], a[i, i]), where(swap, a[i, i], a[j, j])
                for k in range(v.rows):
                    x, y = v[k, i], v[k, j]
                    v[k, i], v[k, j] = where(swap, y, x), where(swap, x, y)


@register_jitable
def _rotate(a: Block, v: Block, i: int, j: int) -> None:
    off, first, second = a[i, j], a[i, i], a[j, j]
    half = 0.5 * (second - first)
    radius = sqrt(half * half + off * off)
    side = larger(abs(half) + radius, 1e-150)
    scale = 1.0 / sqrt(side * side + off * off)
    cos, sin = side * scale, where(half < 0.0, -off, off) * scale
    for k in range(a.rows):
        x, y = a[k, i], a[k, j]
        a[k, i] = a[i, k] = cos * x - sin * y
        a[k, j] = a[j, k] = sin * x + cos * y
        x, y = v[k, i], v[k, j]
        v[k, i], v[k, j] = cos * x - sin * y, sin * x + cos * y
    a[i, i] = cos * (cos * first - 2.0 * sin * off) + sin * sin * second
    a[j, j] = cos * (cos * second + 2.0 * sin * off) + sin * sin * first
    a[i, j] = a[j, i] = 0.0
