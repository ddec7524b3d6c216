"""Models of the errors' serial correlation, for bootstraps and covariances."""

import math
from typing import NamedTuple

import numpy as np
import scipy

from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import triangular_factor
from cointvar._unitroot import trends
from cointvar._unitroot.autoregression import columns, most_lags
from cointvar._unitroot.trends import Trend

# Errors whose shocks have a long-run effect below this many 1 / T cannot be told from the
# differences of a stationary series. However short the sample, an effect of _MILD is allowed.
_CANCELLED, _MILD = 25, 0.7
_MOST_TRIALS = 40
# A batch of regressions holds about this many numbers.
_BATCH = 500_000


class Arma(NamedTuple):
    """The errors ``u_t = phi' (u_{t-1}, ...) + e_t + theta e_{t-1}``."""

    phi: Array
    theta: float

    def filtered(self, e: Array) -> Array:
        """Return the errors (..., T) that the shocks `e` give."""
        return scipy.signal.lfilter([1, self.theta], np.append(1, -self.phi), e)

    def __str__(self) -> str:
        if self.theta:
            return f"ARMA({len(self.phi)}, 1)" if len(self.phi) else "MA(1)"
        return f"AR({len(self.phi)})" if len(self.phi) else "independent"


def beside_the_root(y: Array, trend: Trend, terms: int) -> tuple[Arma, float]:
    """Fit the errors u and the root of ``y_t = rho y_{t-1} + trend + u_t``, not imposing one.

    The differences of a stationary series have a moving-average root at one. A model of them would
    simulate series as stationary as the data, and leave no power (Paparoditis and Politis 2003).
    `terms` counts the deterministic terms and regressors, which bias the estimate of rho.
    """
    y, length = trends.detrended(y, trend), len(y)
    least, count = min(_CANCELLED / length, _MILD), min(math.isqrt(length) + 4, _MOST_TRIALS)
    # The steps are about one standard error of theta.
    thetas = -np.sin(np.linspace(0, math.asin(1 - least), count, endpoint=False))
    inverted = np.array([scipy.signal.lfilter([1], [1, theta], y) for theta in thetas])
    best, lags, rho = _unrestricted(inverted, thetas, trend)
    # Under the null, least squares falls short of one by about this much.
    if rho < 1:
        rho = min(rho + (1 + 4 * terms) / length, 1.0)
    u = inverted[:, 1:] - rho * inverted[:, :-1]
    if best:
        z = np.stack([u[1:, lags - j : length - 1 - j] for j in (*range(1, lags + 1), 0)], axis=1)
        best = 1 + int(np.abs(_factors(z, thetas[1:], trend)[:, -1, -1]).argmin())
    q = np.linalg.qr(_fixed(length - 1, thetas[best : best + 1], trend)[0].T).Q
    phi, _ = autoregression(u[best] - q @ (u[best] @ q), 2.0)
    while 1 + thetas[best] < least * (1 - phi.sum()):
        phi *= 0.95 ** np.arange(1, len(phi) + 1)
    return Arma(phi, float(thetas[best])), rho


def autoregression(u: Array, penalty: float) -> tuple[Array, float]:
    """Fit an autoregression to `u` (T,), and return its coefficients and sum of squared errors.

    Each lag costs `penalty` in the choice of their number. The estimates are Yule and Walker's,
    which are always stationary.
    """
    most = most_lags(len(u))
    z = np.column_stack([u[most - j : len(u) - j] for j in (*range(1, most + 1), 0)])
    unexplained = np.cumsum(triangular_factor(z)[::-1, -1] ** 2)[::-1]
    lags = int((len(z) * np.log(unexplained) + penalty * np.arange(most + 1)).argmin())
    moments = np.array([u[j:] @ u[: len(u) - j] for j in range(lags + 1)])
    phi = scipy.linalg.solve_toeplitz(moments[:-1], moments[1:]) if lags else moments[:0]
    return phi, float(moments[0] - phi @ moments[1:])


def _unrestricted(inverted: Array, thetas: Array, trend: Trend) -> tuple[int, int, float]:
    """Choose the row of `inverted` and the lags of its Dickey-Fuller regression, and give its root.

    A lag costs Schwarz's penalty. The moving average costs only Akaike's, since to miss a real one
    moves the size far more than a spurious one moves the power.
    """
    most = most_lags(length := inverted.shape[1])
    size, n = max(_BATCH // (length * most), 1), length - 1 - most
    parts = (slice(i, i + size) for i in range(0, len(thetas), size))
    r = np.concatenate(
        [
            _factors(columns(inverted[part], 1, most, "n", lags_last=True), thetas[part], trend)
            for part in parts
        ]
    )
    unexplained = np.cumsum(r[:, :0:-1, -1] ** 2, axis=1)[:, ::-1]
    penalties = math.log(n) * np.arange(most + 1) + 2 * (thetas != 0)[:, None]
    best, lags = divmod(int((n * np.log(unexplained) + penalties).argmin()), most + 1)
    level, *changes = np.linalg.solve(r[best, : lags + 1, : lags + 1], r[best, : lags + 1, -1])
    if level > 0:
        # An explosive series is so large that only its exact root removes it.
        polynomial = np.convolve([1.0, -1.0], [1, *np.negative(changes)])
        polynomial[1] -= level
        return best, lags, float(np.roots(polynomial).real.max())
    # The root nearest to one may be complex, so take one Newton step from one towards it.
    slope = 1 - sum(changes)
    return best, lags, float(1 + level / slope) if slope > -level else 0.0


def _factors(z: Array, thetas: Array, trend: Trend) -> Array:
    """The triangular factors of `z` (thetas, columns, n), given the columns of `_fixed`."""
    fixed = _fixed(z.shape[-1], thetas, trend)
    count = fixed.shape[1]
    return triangular_factor(np.concatenate([fixed, z], axis=1).mT)[:, count:, count:]


def _fixed(n: int, thetas: Array, trend: Trend) -> Array:
    """The trend and the effect of the unknown first shock, as (thetas, columns, n)."""
    basis = np.broadcast_to(trends.basis(n, trend).T, (len(thetas), trends.count(trend), n))
    return np.concatenate([basis, np.vander(-thetas, n, increasing=True)[:, None]], axis=1)
