"""The sieve bootstrap of a cointegrating regression (Chang, Park and Song 2006)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cointvar._estimation.estimates import companion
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

    Residuals are less persistent than the errors, and most so when the slopes are far off. So each
    sample is drawn twice from its shocks. The first shows the error that they cause in the VAR's
    equation for the equilibrium error, and the second comes from the estimates less that error.
    """
    if not sieve.replications:
        return None
    w = _stationary(equation, sample, params)
    scale = w.std(axis=0)
    lags = _order(w / scale)
    own = _coefficients(w / scale, lags)
    past, now = _lagged(w / scale, lags)
    shocks = now - past @ _bounded(own).T

    def simulated(stacked: Array, inputs: Array) -> Sample:
        paths = propagate(_by_lag(_bounded(stacked)), np.zeros((lags, len(own))), inputs)
        return _rebuilt(equation, sample, scale * paths[:, -len(sample.y) :])

    def draw(rng: np.random.Generator, n: int) -> tuple[Array, Array]:
        inputs = np.concatenate([draw_shocks(shocks, "iid", rng, n) for _ in range(rounds)], axis=1)
        first = simulated(own, inputs[:, :needed])
        again = _coefficients(_stationary(equation, first, estimator(first)[0]) / scale, lags)
        again[:, 1:] = own[1:]
        return estimator(simulated(2 * own - again, inputs[:, :needed]))

    needed = len(sample.y) + _WARM_UP
    rounds, size = -(-needed // len(shocks)), max(_BATCH // sample.regressors.size, 1)
    jobs = workers.batches(draw, sieve.replications, size, (sieve.seed,))
    errors, cov = map(np.concatenate, zip(*workers.run(jobs, 1, "Bootstrap"), strict=True))
    words = f"VAR({lags}) sieve, {sieve.replications} replications, seed {sieve.seed}"
    return Draws(errors, cov, words)


def _stationary(equation: Equation, sample: Sample, params: Array) -> Array:
    """The residuals and the innovations (..., n, 1 + m), without their drifts."""
    u = sample.y[..., None] - sample.regressors @ params[..., None]
    w = np.concatenate([u[..., -sample.innovations.shape[-2] :, :], sample.innovations], axis=-1)
    return detrended(w.mT, equation.drift).mT


def _lagged(w: Array, lags: int) -> tuple[Array, Array]:
    """The regressors and the dependent variables of a VAR in `w` (..., n, m)."""
    past = [w[..., lags - j : w.shape[-2] - j, :] for j in range(1, lags + 1)]
    return np.concatenate(past, axis=-1), w[..., lags:, :]


def _order(w: Array) -> int:
    """Akaike's choice among the orders from 1 that leave three dates for each coefficient."""
    n, m = w.shape
    most = max(min(most_lags(n), n // (3 * m + 1)), 1)
    left = triangular_factor(np.hstack(_lagged(w, most)))[:, -m:]
    criteria = [
        (n - most) * log_determinant(triangular_factor(left[m * lags :])) + 2 * lags * m**2
        for lags in range(1, most + 1)
    ]
    return 1 + int(np.argmin(criteria))


def _coefficients(w: Array, lags: int) -> Array:
    """The least-squares VAR, with its lags side by side: (..., m, lags m)."""
    past, now = _lagged(w, lags)
    return coordinates(now, past).mT


def _by_lag(stacked: Array) -> Array:
    """The same coefficients as (..., lags, m, m)."""
    return np.stack(np.split(stacked, stacked.shape[-1] // stacked.shape[-2], axis=-1), axis=-3)


def _bounded(stacked: Array) -> Array:
    """Shrink all the roots of each VAR alike, if one is too near the unit circle."""
    var_coefs = _by_lag(stacked)
    lags, m, _ = var_coefs.shape[-3:]
    root = np.abs(np.linalg.eigvals(companion(var_coefs))).max(axis=-1, initial=LARGEST_ROOT)
    powers = np.repeat(np.arange(1, lags + 1), m)
    return np.asarray(stacked * (LARGEST_ROOT / root)[..., None, None] ** powers)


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
