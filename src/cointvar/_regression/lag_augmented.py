"""Least squares in a VAR with two extra lags (Toda and Yamamoto 1995), and its bootstrap-t.

The extra lags make the other coefficients asymptotically normal, whether the series are I(0), I(1)
or I(2).
"""

from functools import partial

import numpy as np
import scipy

from cointvar._estimation.resampling import propagate
from cointvar._inference import replications
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.engine import NUMPY_ENGINE, Engine
from cointvar._inference.replications import Batch, Plan, Replications
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import flat, triangular_factor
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


def estimates(x: Array, lags: int, trend: Trend) -> tuple[Array, Array]:
    """Return the estimates (..., lags p, p) with extra lags of the levels, and their errors."""
    p, first = x.shape[-1], lags + EXTRA
    own = columns(x, lags, first)
    n, k = own.shape[-2], lags * p
    extra = [d[..., 1 : n + 1, :] for d in (x, np.diff(x, axis=-2, prepend=0.0))]
    terms = np.broadcast_to(trends.basis(n, trend), (*x.shape[:-2], n, trends.count(trend)))
    factor = triangular_factor(np.concatenate([terms, *extra, own], axis=-1))
    inverse = np.linalg.inv(factor[..., -k - p : -p, -k - p : -p])
    variances = (factor[..., -p:, -p:] ** 2).sum(axis=-2) / (n - factor.shape[-1] + p)
    errors = np.sqrt((inverse**2).sum(axis=-1)[..., None] * variances[..., None, :])
    return inverse @ factor[..., -k - p : -p, -p:], errors


def extra_lags_pvalue(x: Array, lags: int, trend: Trend) -> float:
    """Test that the extra lags are zero in all the equations, by Rao's F form of Wilks' lambda.

    They can be written as lags of d2X, so the test is standard for I(0), I(1) and I(2) series.
    """
    p, z = x.shape[1], columns(x, lags + EXTRA, lags + EXTRA)
    factor = triangular_factor(np.hstack([trends.basis(len(z), trend), z]))
    m, left = EXTRA * p, len(z) - len(factor) + p
    without, with_them = (
        2 * np.log(np.abs(triangular_factor(factor[-rows:, -p:]).diagonal())).sum()
        for rows in (p + m, p)
    )
    root = np.sqrt((p**2 * m**2 - 4) / (p**2 + m**2 - 5)) if p > 1 else 1.0
    denominator = (left - (p - m + 1) / 2) * root - p * m / 2 + 1
    statistic = np.expm1((without - with_them) / root) * denominator / (p * m)
    return float(scipy.special.fdtrc(p * m, denominator, statistic))


def bootstrap(x: Array, lags: int, trend: Trend, resampling: Resampling) -> Replications:
    """Draw the absolute t-ratios of `estimates` in samples from the least-squares VAR."""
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
    draw = partial(_draw, var_coefs, x[:lags], forcing, errors, wild, trend, truth)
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
    ratios = np.full((count, truth.size), np.nan)
    if not exploded.all():
        params, spread = estimates(paths[~exploded], len(initial), trend)
        ratios[~exploded] = flat(np.abs(params - truth) / spread)
    return ratios, exploded
