"""Long-run covariances of stationary series, by Bartlett's and Parzen's kernels.

With the bandwidth H, the kernel k gives the autocovariance at lag j the weight k(j / (H + 1)).
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cointvar._errors import CointvarError, require_integer
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import coordinates

# Andrews and Monahan's (1992) bound on the roots of the prewhitening filter.
_LARGEST_ROOT = 0.97
# Andrews's (1991) constant in the optimal bandwidth of Bartlett's kernel.
_BARTLETT_CONSTANT = 1.1447


class LongRun(NamedTuple):
    """The covariances of a stationary series w, with a description of the estimator.

    With G_j = E w_t w_{t-j}', `sigma` is G_0, `delta` sums G_j over j >= 0, and `omega` over all j.
    """

    sigma: Array
    delta: Array
    omega: Array
    words: str


def checked_bandwidth(bandwidth: object, length: int) -> int | None:
    """Check that the sample is long enough for the user's bandwidth, if one was given."""
    if bandwidth is None:
        return None
    lag = require_integer("bandwidth", bandwidth, 0)
    if 2 * lag > length:
        raise CointvarError(
            f"{length} observations are too few for a bandwidth of {lag} ({2 * lag} needed). "
            f"Use a bandwidth of at most {length // 2}."
        )
    return lag


def bartlett(w: Array, bandwidth: int | None, prewhiten: bool) -> LongRun:
    """Estimate the long-run covariances of `w` (T, k), which has mean zero, by Bartlett's kernel.

    With `prewhiten` the kernel is applied to e in ``w_t = A w_{t-1} + e_t``.
    """
    k, sigma = w.shape[1], w.T @ w / len(w)
    a, e = _whitened(w) if prewhiten else (np.zeros((k, k)), w)
    # On whitened series Newey and West's rule is mostly noise, which lowers the coverage.
    rule = andrews_bandwidth if prewhiten else newey_west_bandwidth
    # The rule is applied to each column, since for their sum it would depend on units and signs.
    width = max(map(rule, e.T)) if bandwidth is None else bandwidth
    lagged = _weighted_lags(e, np.hstack([e, w[-len(e) :]]), _bartlett_weights, width)
    own, cross = lagged[:, :k], lagged[:, k:]
    recolour = np.linalg.inv(np.eye(k) - a)
    # Summing G_j = A G_{j-1} + E e_t w_{t-j}' over j >= 1 gives this.
    delta = recolour @ (sigma + cross)
    omega = recolour @ (e.T @ e / len(e) + own + own.T) @ recolour.T
    words = f"Bartlett kernel, bandwidth {width:.3g}" + (", prewhitened" if prewhiten else "")
    return LongRun(sigma, delta, omega, words)


def parzen(w: Array, bandwidth: int) -> LongRun:
    """Estimate the long-run covariances of `w` (T, k), which has mean zero, by Parzen's kernel.

    Unlike Bartlett's, this kernel is smooth enough for overdifferenced series.
    """
    sigma, lagged = w.T @ w / len(w), _weighted_lags(w, w, _parzen_weights, bandwidth)
    words = f"Parzen kernel, bandwidth {bandwidth}"
    return LongRun(sigma, sigma + lagged, sigma + lagged + lagged.T, words)


def andrews_bandwidth(x: Array) -> float:
    """Choose Bartlett's bandwidth for `x` (T,) from a fitted AR(1), as in Andrews (1991)."""
    past = x[:-1] - x[:-1].mean()
    rho = past @ x[1:] / (past @ past)
    return _optimal_bandwidth(2 * rho, 1 - rho**2, len(x))


def newey_west_bandwidth(x: Array) -> float:
    """Choose Bartlett's bandwidth for `x` (T,), of mean zero, as in Newey and West (1994)."""
    lags = np.arange(1, math.floor(4 * (len(x) / 100) ** (2 / 9)) + 1)
    moments = np.array([x[j:] @ x[:-j] for j in lags])
    return _optimal_bandwidth(2 * lags @ moments, x @ x + 2 * moments.sum(), len(x))


def _optimal_bandwidth(s1: float, s0: float, length: int) -> float:
    """Return the H that minimises the mean squared error, where s_q sums |j|^q G_j over all j.

    The papers give H + 1, which is held here between 1 and T - 1.
    """
    scale = _BARTLETT_CONSTANT * math.cbrt((s1 / s0) ** 2 * length) if s0 else math.inf
    return min(max(scale, 1.0), length - 1.0) - 1


def _weighted_lags(x: Array, y: Array, kernel: Callable[[Array], Array], bandwidth: float) -> Array:
    """Sum the sample moments of x_t y_{t-j}' over j >= 1, with the kernel's weights."""
    total = np.zeros((x.shape[1], y.shape[1]))
    lags = np.arange(1, min(math.ceil(bandwidth) + 1, len(x)))
    for j, weight in zip(lags, kernel(lags / (bandwidth + 1)), strict=True):
        total += weight * (x[j:].T @ y[:-j])
    return total / len(x)


def _bartlett_weights(z: Array) -> Array:
    return 1 - z


def _parzen_weights(z: Array) -> Array:
    return np.where(z <= 0.5, 1 - 6 * z**2 * (1 - z), 2 * (1 - z) ** 3)


def _whitened(w: Array) -> tuple[Array, Array]:
    """Fit a VAR(1) with bounded roots to `w`, and return its coefficients and residuals."""
    a = coordinates(w[1:], w[:-1]).T
    a *= _LARGEST_ROOT / max(np.abs(np.linalg.eigvals(a)).max(), _LARGEST_ROOT)
    return a, w[1:] - w[:-1] @ a.T
