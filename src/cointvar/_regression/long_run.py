"""Long-run covariances of stationary series, by the kernels and bandwidths of arch."""

from functools import partial
from typing import NamedTuple

import numpy as np

from cointvar._errors import CointvarError, require_integer
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import coordinates

# Andrews and Monahan's (1992) bound on the roots of the prewhitening filter.
_LARGEST_ROOT = 0.97


class LongRun(NamedTuple):
    """With G_j = E w_t w_{t-j}': sigma = G_0, delta sums j >= 0, and omega sums every j."""

    sigma: Array
    delta: Array
    omega: Array
    words: str


def checked_bandwidth(bandwidth: object, length: int) -> int | None:
    """The last lag in the kernel, if given."""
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
    """The covariances of `w` (T, k), which has mean zero.

    With `prewhiten` the kernel is applied to e in ``w_t = A w_{t-1} + e_t``.
    """
    from arch.covariance.kernel import Bartlett

    k, sigma = w.shape[1], w.T @ w / len(w)
    a, e = _whitened(w) if prewhiten else (np.zeros((k, k)), w)
    # On whitened series Newey and West's rule is mostly noise, which lowers the coverage.
    rule = partial(
        Bartlett, center=False, bandwidth_method="andrews" if prewhiten else "newey-west"
    )
    # Column by column, since the rule for their sum would depend on their units and signs.
    width = (
        max(rule(column[:, None]).bandwidth for column in e.T) if bandwidth is None else bandwidth
    )
    both = Bartlett(np.hstack([e, w[-len(e) :]]), width, center=False).cov
    recolour = np.linalg.inv(np.eye(k) - a)
    # Summing G_j = A G_{j-1} + E e_t w_{t-j}' over j >= 1 gives this.
    delta = recolour @ (sigma + np.asarray(both.one_sided_strict)[:k, k:])
    omega = recolour @ np.asarray(both.long_run)[:k, :k] @ recolour.T
    words = f"Bartlett kernel, bandwidth {width:.3g}" + (", prewhitened" if prewhiten else "")
    return LongRun(sigma, delta, omega, words)


def parzen(w: Array, bandwidth: int) -> LongRun:
    """The same by Parzen's kernel, which is smooth enough for overdifferenced series."""
    from arch.covariance.kernel import Parzen

    cov = Parzen(w, bandwidth, center=False).cov
    sigma, delta, omega = map(np.asarray, (cov.short_run, cov.one_sided, cov.long_run))
    return LongRun(sigma, delta, omega, f"Parzen kernel, bandwidth {bandwidth}")


def _whitened(w: Array) -> tuple[Array, Array]:
    a = coordinates(w[1:], w[:-1]).T
    a *= _LARGEST_ROOT / max(np.abs(np.linalg.eigvals(a)).max(), _LARGEST_ROOT)
    return a, w[1:] - w[:-1] @ a.T
