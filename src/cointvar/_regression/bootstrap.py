"""The sieve bootstrap of a cointegrating regression (Chang, Park and Song 2006)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cointvar._estimation.resampling import propagate
from cointvar._inference import workers
from cointvar._inference.bootstrap import draw_shocks
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import coordinates, log_determinant, triangular_factor
from cointvar._regression.equation import Equation, Sample
from cointvar._regression.long_run import LARGEST_ROOT
from cointvar._unitroot.autoregression import most_lags
from cointvar._unitroot.sieve import Sieve
from cointvar._unitroot.trends import detrended

# From a batch of samples to their coefficients (n, k) and covariances (n, k, k).
Estimator = Callable[[Sample], tuple[Array, Array]]

# A batch of samples' regressors holds about this many numbers.
_BATCH = 50_000
_WARM_UP = 50


class Draws(NamedTuple):
    """The replications' estimation errors (B, k) and covariances (B, k, k), and their source."""

    errors: Array
    cov: Array
    words: str

    @property
    def ratios(self) -> Array:
        """The absolute t-ratios (B, k) of the true coefficients."""
        return np.abs(self.errors) / np.sqrt(self.cov.diagonal(0, 1, 2))


def replicate(
    equation: Equation, sample: Sample, params: Array, estimator: Estimator, sieve: Sieve
) -> Draws | None:
    """Apply the `estimator` to samples whose errors and innovations follow the data's VAR.

    The estimators' errors do not depend on the true coefficients, nor their t-ratios on a drift
    that the trend covers. So the samples have neither, and y is the equilibrium error.
    """
    if not sieve.replications:
        return None
    u = equation.residuals(params)[-len(sample.innovations) :]
    w = detrended(np.vstack([u, sample.innovations.T]), equation.drift).T
    scale = w.std(axis=0)
    var_coefs, shocks = _autoregression(w / scale)

    def draw(rng: np.random.Generator, n: int) -> tuple[Array, Array]:
        inputs = np.concatenate([draw_shocks(shocks, "iid", rng, n) for _ in range(rounds)], axis=1)
        paths = propagate(var_coefs, np.zeros(var_coefs.shape[:2]), inputs[:, :needed])
        return estimator(_rebuilt(equation, sample, scale * paths[:, -len(sample.y) :]))

    needed = len(sample.y) + _WARM_UP
    rounds, size = -(-needed // len(shocks)), max(_BATCH // sample.regressors.size, 1)
    jobs = workers.batches(draw, sieve.replications, size, (sieve.seed,))
    errors, cov = map(np.concatenate, zip(*workers.run(jobs, 1, "Bootstrap"), strict=True))
    words = f"VAR({len(var_coefs)}) sieve, {sieve.replications} replications, seed {sieve.seed}"
    return Draws(errors, cov, words)


def _autoregression(w: Array) -> tuple[Array, Array]:
    """Fit a stationary VAR to `w` (n, m), and return its coefficients (lags, m, m) and residuals.

    Akaike's criterion chooses among the orders from 1 that leave three dates for each coefficient.
    """
    n, m = w.shape

    def columns(lags: int) -> Array:
        return np.hstack([w[lags - j : n - j] for j in (*range(1, lags + 1), 0)])

    most = max(min(most_lags(n), n // (3 * m + 1)), 1)
    left = triangular_factor(columns(most))[:, -m:]
    criteria = [
        (n - most) * log_determinant(triangular_factor(left[m * lags :])) + 2 * lags * m**2
        for lags in range(1, most + 1)
    ]
    lags = 1 + int(np.argmin(criteria))
    past, now = np.hsplit(columns(lags), [-m])
    stacked = coordinates(now, past).T
    root = np.abs(np.linalg.eigvals(np.vstack([stacked, np.eye(m * (lags - 1), m * lags)]))).max()
    stacked *= np.repeat(min(LARGEST_ROOT / root, 1.0) ** np.arange(1, lags + 1), m)
    return stacked.reshape(m, lags, m).swapaxes(0, 1), now - past @ stacked.T


def _rebuilt(equation: Equation, sample: Sample, w: Array) -> Sample:
    """Build the samples whose errors and innovations are `w` (n, T, 1 + m).

    Their regressors are the data's plus the cumulated difference in the innovations, so they have
    the same initial values, and a regressor that is another's difference remains so.
    """
    (length, k), own = sample.regressors.shape, sample.innovations
    innovations, start = w[:, -len(own) :, 1:], equation.i1.shape[1]
    walks = np.pad(innovations - own, [(0, 0), (length - len(own), 0), (0, 0)]).cumsum(axis=1)
    regressors = np.broadcast_to(sample.regressors, (len(w), length, k)).copy()
    for order, part in enumerate((slice(start), slice(start, start + equation.i2.shape[1])), 1):
        changes = np.diff(sample.regressors[:, part], order, axis=0)[2 - length :]
        regressors[..., part] += walks @ coordinates(changes, own[2 - length :])
        walks = walks.cumsum(axis=1)
    return Sample(w[..., 0], regressors, innovations)
