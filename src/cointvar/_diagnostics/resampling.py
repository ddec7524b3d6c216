"""Statistics of the residuals in samples from a fit, with its relations kept as estimated."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Literal

import numpy as np

from cointvar._diagnostics import outliers
from cointvar._estimation.resampling import Source
from cointvar._inference.bootstrap import draw_shocks
from cointvar._inference.engine import NUMPY_ENGINE, Engine
from cointvar._inference.replications import Batch, Plan, Replications, collect
from cointvar._linalg.arrays import Array
from cointvar._restrictions.fitted import Fitted
from cointvar._stability import break_statistics

# The residuals with random signs, or in a random order; or normal errors with their covariance.
Errors = Literal["wild", "shuffled", "normal"]
# From the residuals (n, T, p) and their regressors' orthonormal basis (n, T, k) to (n, width).
Statistics = Callable[[Array, Array], Array]

_KEYS = {"wild": 4, "shuffled": 17, "normal": 18}
_BATCH, _BATCH_NUMBERS = 128, 1e6


def regressed(fitted: Fitted, columns: Array) -> tuple[Array, Array]:
    """Return the residuals of the design's `columns` (..., T, columns), and the basis."""
    design = fitted.estimates.design
    x = break_statistics.regressors(design, break_statistics.relations(fitted), columns)
    basis, y = np.linalg.qr(x).Q, columns[..., -design.spec.p :]
    return y - basis @ (basis.mT @ y), basis


def replicate(
    fitted: Fitted, errors: Errors, statistics: Statistics, width: int, count: int, seed: int
) -> Replications:
    """Compute the `statistics` in `count` samples that have these `errors`."""
    design = fitted.estimates.design
    size = int(np.clip(_BATCH_NUMBERS / (design.observed.size * design.spec.p), 1, _BATCH))
    draw = partial(_batch, fitted, errors, statistics, width)
    return collect([Plan(draw, count, size, [seed, _KEYS[errors]])], NUMPY_ENGINE, 1)[0]


def _batch(
    fitted: Fitted,
    errors: Errors,
    statistics: Statistics,
    width: int,
    _: Engine,
    rng: np.random.Generator,
    n: int,
) -> Batch:
    found, values = fitted.estimates, np.full((n, width), np.nan)
    source = Source(found.design, found.var_coefs, found.residuals)
    # An explosive fit can overflow, or leave nothing but rounding; such replications are lost.
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        columns = found.design.matrix(source.paths(_shocks(source, errors, rng, n)))
        values[:] = statistics(*regressed(fitted, columns))
    return values, np.zeros(n, bool)


def _shocks(source: Source, errors: Errors, rng: np.random.Generator, n: int) -> Array:
    residuals = source.residuals
    if errors == "wild":
        return draw_shocks(residuals, "wild", rng, n)
    if errors == "normal":
        root = np.linalg.qr(residuals, mode="r") / np.sqrt(len(residuals))
        return rng.standard_normal((n, *residuals.shape)) @ root
    free, shocks = np.flatnonzero(~outliers.dummied(source.design)), np.zeros((n, *residuals.shape))
    shocks[:, free] = residuals[rng.permuted(np.tile(free, (n, 1)), axis=1)]
    return shocks - residuals.mean(axis=0)
