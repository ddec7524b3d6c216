"""The Dickey-Fuller regression for one or two unit roots, and the choice of its lags.

Series have the shape (..., T), so that the same code serves a user's series and simulated batches.
"""

import math

import numpy as np

from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import triangular_factor
from cointvar._unitroot import trends
from cointvar._unitroot.trends import Trend

# The size of the rounding errors in an exact fit to a series whose largest value is 1.
ROUNDING = 1e-13


def most_lags(length: int) -> int:
    """Return the longest lag to compare: Schwert's (1989) long rule, but at most T / 6."""
    return min(math.ceil(12 * (length / 100) ** 0.25), length // 6)


def usual_bandwidth(length: int) -> int:
    """Return the default bandwidth, which is Schwert's (1989) short rule."""
    return math.ceil(4 * (length / 100) ** 0.25)


def columns(x: Array, roots: int, lags: int, trend: Trend, *, lags_last: bool = False) -> Array:
    """Build the regression for `roots` unit roots, of shape (..., columns, T - roots - lags).

    The columns are the trend; the lags of the dependent variable; x_{t-1} and, for two roots,
    dx_{t-1}; and the dependent variable, dx_t or d2x_t.
    """
    n = x.shape[-1] - roots - lags
    dependent = np.diff(x, roots)
    tested = [np.diff(x, d)[..., -n - 1 : -1] for d in range(roots)]
    lagged = [dependent[..., lags - j : -j] for j in range(1, lags + 1)]
    regressors = [*tested, *lagged] if lags_last else [*lagged, *tested]
    parts = [*trends.basis(n, trend).T, *regressors, dependent[..., lags:]]
    result = np.empty((*x.shape[:-1], len(parts), n))
    for j, part in enumerate(parts):
        result[..., j, :] = part
    return result


def factor(z: Array) -> Array:
    """Return the triangular factor, with a positive diagonal, of `z` (..., columns, n).

    A single series must be scaled to at most 1, and raises LinAlgError if it is fitted exactly.
    """
    if z.ndim > 2:
        # Simulated batches are well conditioned, and this is several times faster.
        return np.linalg.cholesky(z @ z.mT).mT
    r = triangular_factor(z.T)
    diagonal = np.diagonal(r)
    if np.abs(diagonal).min() <= ROUNDING * math.sqrt(z.shape[-1]):
        raise np.linalg.LinAlgError("The regression fits exactly.")
    return r * np.sign(diagonal)[:, None]


def choose_lags(x: Array, roots: int, trend: Trend) -> Integers:
    """Choose the lags of each series by Akaike's criterion, on a sample common to all lags."""
    most = most_lags(x.shape[-1])
    z = columns(x, roots, most, trend, lags_last=True)
    squares = factor(z)[..., -most - 1 :, -1] ** 2
    unexplained = np.cumsum(squares[..., ::-1], axis=-1)[..., ::-1]
    return np.argmin(z.shape[-1] * np.log(unexplained) + 2 * np.arange(most + 1), axis=-1)
