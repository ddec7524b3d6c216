"""Least squares in a VAR with two extra lags (Toda and Yamamoto 1995), and its bootstrap-t.

The extra lags make the other coefficients asymptotically normal, whether the series are I(0), I(1)
or I(2).
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from cointvar._estimation.resampling import propagate
from cointvar._inference import replications
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.engine import NUMPY_ENGINE, Engine
from cointvar._inference.replications import Batch, Plan, Replications
from cointvar._linalg.arrays import Array
from cointvar._linalg.leverage import rescaled
from cointvar._linalg.subspaces import flat, log_determinant, triangular_factor
from cointvar._linalg.wilks import rao_f
from cointvar._regression.estimates import influence
from cointvar._unitroot import trends
from cointvar._unitroot.trends import Trend

EXTRA = 2
# A batch of regressions holds about this many numbers.
_BATCH = 400_000


def columns(x: Array, lags: int, first: int) -> Array:
    """X[-1], dX[-1], the lags of d2X, and d2X, from row `first` of `x` (..., T, p) on."""
    n, d2x = x.shape[-2] - first, np.diff(x, 2, axis=-2)
    parts = [x[..., -n - 1 : -1, :], np.diff(x, axis=-2)[..., -n - 1 : -1, :]]
    parts += [d2x[..., -n - j : -j, :] for j in range(1, lags - 1)]
    return np.concatenate([*parts, d2x[..., -n:, :]], axis=-1)


class Augmented(NamedTuple):
    """The estimates (..., lags p, p), their standard errors, and a test of the extra lags.

    `extra` (...) is minus the log of Wilks' lambda, for the hypothesis that the extra lags are zero
    in all the equations. They can be written as lags of d2X, so that test is standard for I(0),
    I(1) and I(2) series. `left` counts the residual degrees of freedom.
    """

    params: Array
    errors: Array
    extra: Array
    left: int

    @property
    def f_pvalue(self) -> float:
        """The p-value of `extra` by Rao's F approximation, for a single sample."""
        p = self.params.shape[-1]
        return rao_f(float(self.extra), p, EXTRA * p, self.left).pvalue


def estimates(x: Array, lags: int, trend: Trend) -> Augmented:
    """Estimate the VAR of `x` (..., T, p) with extra lags of the levels."""
    p, first, m = x.shape[-1], lags + EXTRA, trends.count(trend)
    own = columns(x, lags, first)
    n, k = own.shape[-2], lags * p
    extra = [d[..., 1 : n + 1, :] for d in (x, np.diff(x, axis=-2, prepend=0.0))]
    terms = np.broadcast_to(trends.basis(n, trend), (*x.shape[:-2], n, m))
    factor = triangular_factor(np.concatenate([terms, *extra, own], axis=-1))
    inverse, left = np.linalg.inv(factor[..., -k - p : -p, -k - p : -p]), n - factor.shape[-1] + p
    variances = (factor[..., -p:, -p:] ** 2).sum(axis=-2) / left
    errors = np.sqrt((inverse**2).sum(axis=-1)[..., None] * variances[..., None, :])
    without = triangular_factor(factor[..., m:, -k - p :])
    gain = log_determinant(without[..., -p:, -p:]) - log_determinant(factor[..., -p:, -p:])
    return Augmented(inverse @ factor[..., -k - p : -p, -p:], errors, gain, left)


def bootstrap(x: Array, lags: int, trend: Trend, resampling: Resampling) -> Replications:
    """Draw the absolute t-ratios of `estimates`, and last its `extra`.

    The samples come from the least-squares VAR without the extra lags.
    """
    p = x.shape[1]
    lagged, d2x = np.split(columns(x, lags, lags), [-p], axis=1)
    z = np.hstack([lagged, trends.basis(len(d2x), trend)])
    params = influence(z) @ d2x
    errors = d2x - z @ params
    truth, forcing = params[: lags * p], z[:, lags * p :] @ params[lags * p :]
    # The weights of X[-1] to X[-lags] in each block of regressors.
    weights = np.eye(lags) - 2 * np.eye(lags, k=1) + np.eye(lags, k=2)
    weights = np.vstack([np.eye(1, lags), np.eye(1, lags) - np.eye(1, lags, 1), weights[:-2]])
    var_coefs = np.einsum("bl,bji->lij", weights, truth.reshape(lags, p, p))
    var_coefs[:2] += np.multiply.outer([2, -1], np.eye(p))
    wild = resampling.resample == "wild"
    drawn = rescaled(errors, z) if wild else errors
    draw = partial(_draw, var_coefs, x[:lags], forcing, drawn, wild, trend, truth)
    size = max(_BATCH // (len(x) * p * (lags + EXTRA + 1)), 1)
    plan = Plan(draw, resampling.replications, size, (resampling.seed,))
    return replications.collect([plan], NUMPY_ENGINE, resampling.n_jobs)[0]


def _draw(
    var_coefs: Array,
    initial: Array,
    forcing: Array,
    errors: Array,
    wild: bool,
    trend: Trend,
    truth: Array,
    _: Engine,
    rng: np.random.Generator,
    count: int,
) -> Batch:
    n = len(errors)
    if wild:
        shocks = errors * rng.choice([-1.0, 1.0], (count, n, 1))
    else:
        shocks = (errors - errors.mean(axis=0))[rng.integers(n, size=(count, n))]
    paths = propagate(var_coefs, initial, forcing + shocks)
    # Beyond this size the shocks are lost in the rounding of the levels.
    exploded = ~(np.abs(paths) < 1e12 * errors.std(axis=0)).all(axis=(1, 2))
    values = np.full((count, truth.size + 1), np.nan)
    if not exploded.all():
        params, spread, extra, _left = estimates(paths[~exploded], len(initial), trend)
        values[~exploded] = np.column_stack([flat(np.abs(params - truth) / spread), extra])
    return values, exploded
