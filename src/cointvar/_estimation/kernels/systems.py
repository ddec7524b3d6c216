"""Separate I(1) systems on lanes: from their levels to their reduced-rank regressions."""

import numpy as np
from numba.extending import register_jitable

from cointvar._estimation.kernels.algebra import (
    back_substitute,
    copy,
    diagonalise,
    get_lane,
    gram,
    multiply,
    put_lane,
    reflect,
    set_diagonal,
)
from cointvar._estimation.kernels.blocks import Block, carve, scratch_of, workspace
from cointvar._estimation.kernels.compiling import compiled
from cointvar._estimation.kernels.lanes import WIDTH, larger, spread, sqrt
from cointvar._estimation.systems import Regressions
from cointvar._linalg.arrays import Array

# Dates are folded into the factor this many at a time, so that the work stays in the cache.
_CHUNK = 24


def regressions(levels: Array, terms: Array, free: int) -> Regressions:
    """Solve each system of `levels` (n, rows, p). A singular one spoils its own results only.

    Of the deterministic `terms` (k, rows - lags), the first `free` are unrestricted.
    """
    (n, rows, p), (k, nobs) = levels.shape, terms.shape
    lags, q = rows - nobs, p + k - free
    c, heights = k + (lags + 1) * p, np.cumsum([1, q, p, 1, 1, 1])
    out = np.empty((n, heights[-1], p))
    memory = workspace((c + _CHUNK) * c + (rows + heights[-1] + 2 * q + 2 * p) * p)
    _solve(out, levels, terms, free, memory)
    squares, vectors, loadings, *checks = np.split(out, heights[:-1], axis=1)
    return Regressions(np.log1p(squares[:, 0]), vectors, loadings, *(x[:, 0] for x in checks))


@compiled
def _solve(out: Array, levels: Array, terms: Array, free: int, memory: Array) -> None:
    (n, length, p), (count, nobs) = levels.shape, terms.shape
    lags, q = length - nobs, p + count - free
    c = count + (lags + 1) * p
    factor, scratch = carve(scratch_of(memory), c, c)
    chunk, scratch = carve(scratch, _CHUNK, c)
    path, scratch = carve(scratch, length, p)
    result, scratch = carve(scratch, out.shape[1], p)
    for first in range(0, n, WIDTH):
        set_diagonal(factor, 0.0)
        for start in range(0, nobs, _CHUNK):
            rows = min(_CHUNK, nobs - start)
            for k in range(WIDTH):
                own = levels[min(first + k, n - 1), start:]
                put_lane(path[start : start + lags + rows, :], k, own)
            for t in range(rows):
                now = start + lags + t
                for j in range(count):
                    chunk[t, j if j < free else j + (lags - 1) * p] = terms[j, start + t]
                for i in range(p):
                    for lag in range(lags):
                        j = free + (lag - 1) * p if lag else c - p
                        chunk[t, j + i] = path[now - lag, i] - path[now - lag - 1, i]
                    chunk[t, c - 2 * p + i] = path[now - 1, i]
            for j in range(c):
                reflect(factor[j : j + 1, j:], chunk[:rows, j:])
        _canonical(result, factor[c - p - q :, c - p - q :], scratch)
        _measure(result[1 + q + p :, :], path, factor, free, lags)
        for k in range(min(WIDTH, n - first)):
            get_lane(out[first + k], result, k)


@register_jitable
def _canonical(out: Block, factor: Block, scratch: Block) -> None:
    """The squared singular values, the vectors and the loadings, from the factor of (z2 : z0)."""
    p = out.columns
    q = factor.rows - p
    explained, scratch = carve(scratch, q, p)
    turned, scratch = carve(scratch, q, p)
    products, scratch = carve(scratch, p, p)
    turn, scratch = carve(scratch, p, p)
    set_diagonal(turn, 1.0)
    back_substitute(turn, factor[q:, q:])
    multiply(explained, factor[:q, q:], turn)
    # Products hide small singular values beside a large one. Those of the turned columns do not.
    for _ in range(2):
        gram(products, explained)
        set_diagonal(turn, 1.0)
        diagonalise(products, turn)
        multiply(turned, explained, turn)
        copy(explained, turned)
    vectors = out[1 : 1 + q, :]
    for j in range(p):
        out[0, j] = products[p - 1 - j, p - 1 - j]
        scale = 1.0 / sqrt(out[0, j])
        for i in range(q):
            vectors[i, j] = scale * explained[i, p - 1 - j]
    multiply(out[1 + q : 1 + q + p, :], factor[:q, q:].T, vectors)
    back_substitute(vectors, factor[:q, :q])


@register_jitable
def _measure(out: Block, path: Block, factor: Block, free: int, lags: int) -> None:
    """The rows `left`, `moves` and `sizes` of `Regressions`."""
    p, c = path.columns, factor.rows
    for i in range(p):
        left = abs(factor[c - p + i, c - p + i])
        for lag in range(lags):
            j = i + (free + (lag - 1) * p if lag else c - 2 * p)
            left = -larger(-left, -abs(factor[j, j]))
        moves, sizes = spread(0.0), spread(0.0)
        for t in range(path.rows):
            sizes += path[t, i] * path[t, i]
            if t > 1:
                second = (path[t, i] - path[t - 1, i]) - (path[t - 1, i] - path[t - 2, i])
                moves += second * second
        out[0, i], out[1, i], out[2, i] = left, moves, sizes
