"""Bootstrap samples on lanes: from their shocks to their triangular factors, in one pass."""

import numpy as np

from cointvar._design.regressors import DIFFERENCE_WEIGHTS
from cointvar._estimation.kernels.algebra import copy, get_lane, put_lane, reflect, set_diagonal
from cointvar._estimation.kernels.blocks import carve, scratch_of, workspace
from cointvar._estimation.kernels.compiling import compiled
from cointvar._estimation.kernels.lanes import WIDTH, spread
from cointvar._estimation.resampling import Source
from cointvar._linalg.arrays import Array, Integers

# Dates are folded into the factor this many at a time, so that the work stays in the cache.
_CHUNK = 24


def factors(source: Source, shocks: Array) -> Array:
    """The design's triangular factor, (n, columns, columns), for `shocks` (n, nobs, p)."""
    columns = source.design.columns
    lags, p, _ = source.var_coefs.shape
    c = len(columns)
    # Each column's variable, its lag, and how many dates it reads: none if it is no variable's.
    recipes = np.array(
        [(k.variable, k.lag, (k.difference + 1) * (k.variable >= 0)) for k in columns]
    )
    weights = np.zeros((c, 3))
    for row, column in zip(weights, columns, strict=True):
        row[: column.difference + 1] = DIFFERENCE_WEIGHTS[column.difference]
    out = np.empty((len(shocks), c, c))
    memory = workspace((c + _CHUNK) * c + (lags + _CHUNK) * p)
    model = source.var_coefs, source.residuals, source.design.observed, recipes, weights
    _fold(out, np.ascontiguousarray(shocks), tuple(map(np.ascontiguousarray, model)), memory)
    return out


@compiled
def _fold(
    out: Array, shocks: Array, model: tuple[Array, Array, Array, Integers, Array], memory: Array
) -> None:
    coefs, residuals, observed, recipes, weights = model
    (n, nobs, p), lags, c = shocks.shape, len(coefs), len(recipes)
    factor, scratch = carve(scratch_of(memory), c, c)
    chunk, scratch = carve(scratch, _CHUNK, c)
    # The sample's departure from the data, over the chunk and the lags before it.
    gap, scratch = carve(scratch, lags + _CHUNK, p)
    for first in range(0, n, WIDTH):
        set_diagonal(factor, 0.0)
        set_diagonal(gap, 0.0)
        for start in range(0, nobs, _CHUNK):
            rows = min(_CHUNK, nobs - start)
            for k in range(WIDTH):
                put_lane(gap[lags : lags + rows, :], k, shocks[min(first + k, n - 1), start:])
            for t in range(rows):
                for i in range(p):
                    total = gap[lags + t, i] - residuals[start + t, i]
                    for lag in range(lags):
                        for j in range(p):
                            total += coefs[lag, i, j] * gap[lags + t - 1 - lag, j]
                    gap[lags + t, i] = total
                for j in range(c):
                    total = spread(0.0)
                    for i in range(recipes[j, 2]):
                        total += weights[j, i] * gap[lags + t - recipes[j, 1] - i, recipes[j, 0]]
                    chunk[t, j] = total + observed[start + t, j]
            for j in range(c):
                reflect(factor[j : j + 1, j:], chunk[:rows, j:])
            copy(gap[:lags, :], gap[rows:, :])
        for k in range(min(WIDTH, n - first)):
            get_lane(out[first + k], factor, k)
