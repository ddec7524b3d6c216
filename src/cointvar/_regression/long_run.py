"""Long-run covariances of several stationary series, with or without prewhitening."""

from typing import NamedTuple

import numpy as np

from cointvar._errors import CointvarError, require_integer
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import coordinates
from cointvar._unitroot.kernels import Smoothing, checked_rule, smoothed

# Andrews and Monahan's (1992) bound on the roots of the prewhitening filter.
LARGEST_ROOT = 0.97


class LongRun(NamedTuple):
    """The covariances of a stationary series w, with a description of the estimator.

    With G_j = E w_t w_{t-j}', `sigma` is G_0, `delta` sums G_j over j >= 0, and `omega` over all j.
    """

    sigma: Array
    delta: Array
    omega: Array
    words: str


def checked(kernel: str, bandwidth: object, length: int, default: int | str) -> Smoothing:
    """Check the user's kernel and bandwidth, and that the sample is long enough for them."""
    if (rule := checked_rule(kernel, bandwidth)) or bandwidth is None:
        return Smoothing(kernel, rule or default)
    lag = require_integer("bandwidth", bandwidth, 0)
    if 2 * lag > length:
        raise CointvarError(
            f"{length} observations are too few for a bandwidth of {lag} ({2 * lag} needed). "
            f"Use a bandwidth of at most {length // 2}."
        )
    return Smoothing(kernel, lag)


def usual_rule(prewhiten: bool) -> str:
    """On whitened series Newey and West's rule is mostly noise, which lowers the coverage."""
    return "andrews" if prewhiten else "newey_west"


def covariances(w: Array, smoothing: Smoothing, prewhiten: bool = False) -> LongRun:
    """Estimate the long-run covariances of `w` (..., T, k), which has mean zero.

    With `prewhiten` the kernel is applied to e in ``w_t = A w_{t-1} + e_t``. Each series of a batch
    has its own bandwidth, and the description gives their mean.
    """
    k, sigma = w.shape[-1], w.mT @ w / w.shape[-2]
    a, e = _whitened(w) if prewhiten else (np.zeros((k, k)), w)
    # A rule is applied to each column, since for their sum it would depend on units and signs.
    n, width = e.shape[-2], np.atleast_1d(smoothing.width(e.mT)).max(axis=-1, keepdims=True)
    both = np.concatenate([e, w[..., -n:, :]], axis=-1)
    lagged = (smoothed(both.mT, smoothing.kernel, width) @ e).mT / n
    own, cross = lagged[..., :k], lagged[..., k:]
    recolour = np.linalg.inv(np.eye(k) - a)
    # Summing G_j = A G_{j-1} + E e_t w_{t-j}' over j >= 1 gives this.
    delta = recolour @ (sigma + cross)
    omega = recolour @ (e.mT @ e / n + own + own.mT) @ recolour.mT
    words = smoothing.words(float(width.mean())) + (", prewhitened" if prewhiten else "")
    return LongRun(sigma, delta, omega, words)


def _whitened(w: Array) -> tuple[Array, Array]:
    """Fit a VAR(1) with bounded roots to `w`, and return its coefficients and residuals."""
    now, past = w[..., 1:, :], w[..., :-1, :]
    a = coordinates(now, past).mT
    largest = np.abs(np.linalg.eigvals(a)).max(axis=-1, initial=LARGEST_ROOT)
    a = a * (LARGEST_ROOT / largest)[..., None, None]
    return a, now - past @ a.mT
