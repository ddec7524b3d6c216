"""The unit-root statistics of series (..., T). Equation numbers are those of Haldrup (1998).

Each takes a window, which is the number of lags or, for a semiparametric test, the bandwidth of
Bartlett's kernel or any other `Smoothing`.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cointvar._linalg.arrays import Array
from cointvar._unitroot.autoregression import columns, factor
from cointvar._unitroot.kernels import Smoothing
from cointvar._unitroot.trends import Trend, detrended

Window = int | Smoothing


def dickey_fuller(x: Array, lags: int, trend: Trend) -> Array:
    """The t-ratio of x_{t-1} (eq. 29), with the trend in the regression."""
    z = columns(x, 1, lags, trend)
    r = factor(z)
    return r[..., -2, -1] / r[..., -1, -1] * np.sqrt(_freedom(z))


def hasza_fuller(x: Array, lags: int, trend: Trend) -> Array:
    """The F statistic of x_{t-1} and dx_{t-1} (eqs. 19, 31 to 33)."""
    return _f_statistic(columns(x, 2, lags, trend))


def sen_dickey(x: Array, lags: int, trend: Trend) -> Array:
    """The symmetric F statistic, from the detrended series and its reverse in time (eq. 27)."""
    return _f_statistic(_symmetric(detrended(x, trend), lags))


def phillips_perron(x: Array, window: Window, trend: Trend) -> Array:
    """Z(t) of Phillips and Perron (1988)."""
    z, r, e = unaugmented("phillips_perron", x, trend)
    short, long = _variances(e, window)
    n = z.shape[-1]
    t = r[..., -2, -1] / r[..., -1, -1] * np.sqrt(_freedom(z))
    return (t * np.sqrt(short) - n * (long - short) / 2 / r[..., -2, -2]) / np.sqrt(long)


def haldrup_z(x: Array, window: Window, trend: Trend) -> Array:
    """Z(F) of the detrended series: eq. 41, with its square completed."""
    z, r, e = unaugmented("haldrup_z", x, trend)
    short, long = _variances(e, window)
    n = z.shape[-1]
    # Serial correlation biases only the score of dx_{t-1}, by n (long - short) / 2.
    unbiased = r[..., 1, 2] - n * (long - short) / 2 / r[..., 1, 1]
    return (r[..., 0, 2] ** 2 + unbiased**2) / (2 * long) * _freedom(z) / n


def shin_kim(x: Array, window: Window, trend: Trend) -> Array:
    """The symmetric Z(F) of the detrended series: eq. 44, with X'X in place of its inverse."""
    _, r, e = unaugmented("shin_kim", x, trend)
    a = _coefficients(r)
    short, long = _variances(e, window)
    ratio = np.sqrt(long / short)
    scaled = np.stack([a[..., 0] / ratio, a[..., 1] * ratio], axis=-1)
    return ((r[..., :2, :2] @ scaled[..., None]) ** 2).sum(axis=(-2, -1)) / (2 * short)


def unaugmented(statistic: str, x: Array, trend: Trend) -> tuple[Array, Array, Array]:
    """Return a semiparametric test's regression, its factor, and its residuals forward in time."""
    if statistic == "phillips_perron":
        z = columns(x, 1, 0, trend)
    elif statistic == "haldrup_z":
        z = columns(detrended(x, trend), 2, 0, "n")
    else:
        z = _symmetric(detrended(x, trend), 0)
    r, rows = factor(z), x.shape[-1] - STATISTICS[statistic].roots
    return z, r, _residuals(z[..., :rows], _coefficients(r))


class Statistic(NamedTuple):
    """How a statistic is computed, and the number of unit roots under its null.

    A test of two roots rejects for large values, and a test of one root for small values.
    """

    compute: Callable[[Array, Any, Trend], Array]
    roots: int
    semiparametric: bool


STATISTICS = {
    "dickey_fuller": Statistic(dickey_fuller, 1, False),
    "phillips_perron": Statistic(phillips_perron, 1, True),
    "hasza_fuller": Statistic(hasza_fuller, 2, False),
    "sen_dickey": Statistic(sen_dickey, 2, False),
    "haldrup_z": Statistic(haldrup_z, 2, True),
    "shin_kim": Statistic(shin_kim, 2, True),
}


def _freedom(z: Array) -> int:
    return z.shape[-1] - z.shape[-2] + 1


def _f_statistic(z: Array) -> Array:
    squares = factor(z)[..., -3:, -1] ** 2
    return (squares[..., 0] + squares[..., 1]) / 2 / squares[..., 2] * _freedom(z)


def _symmetric(x: Array, lags: int) -> Array:
    return np.concatenate([columns(x, 2, lags, "n"), columns(x[..., ::-1], 2, lags, "n")], axis=-1)


def _coefficients(r: Array) -> Array:
    return np.linalg.solve(r[..., :-1, :-1], r[..., :-1, -1:])[..., 0]


def _residuals(z: Array, coefficients: Array) -> Array:
    return z[..., -1, :] - (coefficients[..., None, :] @ z[..., :-1, :])[..., 0, :]


def _variances(e: Array, bandwidth: Window) -> tuple[Array, Array]:
    """The variance of `e` and its long-run variance (eqs. 39 and 38)."""
    n = e.shape[-1]
    if isinstance(bandwidth, Smoothing):
        return np.vecdot(e, e) / n, bandwidth.variance(e)
    # Bartlett's estimate is the mean square of the moving sums, which one pass gives.
    padded = np.pad(e, [(0, 0)] * (e.ndim - 1) + [(bandwidth + 1, bandwidth)]).cumsum(axis=-1)
    sums = padded[..., bandwidth + 1 :] - padded[..., : -bandwidth - 1]
    return np.vecdot(e, e) / n, np.vecdot(sums, sums) / (n * (bandwidth + 1))
