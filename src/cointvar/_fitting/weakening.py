"""A fit with the bias of its adjustment removed, which still satisfies its restrictions.

The strength of the adjustment is measured by the odds lambda / (1 - lambda) of the r canonical
correlations that the estimates imply. The relations are chosen to make these large, so a short
sample overstates them, and the smallest most of all.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from cointvar._design.compression import Compressed, compress
from cointvar._design.regressors import Design
from cointvar._estimation.estimates import Estimates
from cointvar._estimation.resampling import Source
from cointvar._fitting import refitting
from cointvar._inference import workers
from cointvar._inference.bootstrap import Resampling, draw_shocks, screen
from cointvar._inference.engine import Engine, attempt, compiled_engine, with_fallback
from cointvar._linalg.arrays import Array
from cointvar._linalg.leverage import rescaled
from cointvar._linalg.subspaces import side_by_side, triangular_factor
from cointvar._restrictions.fitted import Fitted, estimates_at
from cointvar._restrictions.layout import Layout

# Each direction keeps this share of its adjustment at least, so that the ranks stay the fit's.
LEAST = 0.2
EXPLOSIVE = 1.001
_BATCH, _BATCH_NUMBERS, KEY = 64, 1e6, 19
# A mean needs fewer replications than the tail of a distribution does.
_FIRST_ROUND = 192


def batch_size(design: Design) -> int:
    return int(np.clip(_BATCH_NUMBERS / design.observed.size, 1, _BATCH))


def errors(fit: Estimates, resample: str) -> Array:
    """The residuals to draw from. Those of the weaker model would not be white noise."""
    regressors = fit.design.observed[:, : -fit.design.spec.p]
    return rescaled(fit.residuals, regressors) if resample == "wild" else fit.residuals


def corrected(fitted: Fitted, resampling: Resampling, size: int) -> Estimates:
    """The fit, less the bias of its adjustment that a first round of replications finds."""
    fit, engine, seed = fitted.estimates, compiled_engine(), [resampling.seed, KEY, 1]
    if not fitted.layout.r:
        return fit
    draw = partial(with_fallback, partial(_first_round, fitted, resampling.resample), engine)
    jobs = workers.batches(draw, min(resampling.replications, _FIRST_ROUND), size, seed)
    drawn = np.vstack([x for x, _ in workers.run(jobs, resampling.n_jobs, "Bias correction")])
    if not len(drawn := drawn[np.isfinite(drawn).all(axis=1)]):
        return fit
    weaken = partial(weakened, fitted, [fit], drawn.mean(axis=0)[None])
    return attempt(lambda routines: weaken(np.random.default_rng(seed), routines), engine)[0][0]


def _first_round(
    fitted: Fitted, resample: str, engine: Engine, rng: np.random.Generator, n: int
) -> Array:
    fit = fitted.estimates
    with np.errstate(over="ignore", invalid="ignore"):
        shocks = draw_shocks(errors(fit, resample), resample, rng, n)
        factors = engine.factors(Source(fit.design, fit.var_coefs, fit.residuals), shocks)
    if not (sound := screen(fit.design, factors)[0]).any():
        return np.empty((0, fitted.layout.r))
    data = compress(fit.design, factors[sound])
    x = refitting.completed(fitted, data, refitting.maxima(fitted, data, rng, engine))
    return odds(fitted.layout, data, x)


def odds(layout: Layout, data: Compressed, x: Array) -> Array:
    """The odds (n, r), largest first, at each sample's estimates `x`; NaN where there are none."""
    sound, found = np.isfinite(x).all(axis=1), np.full((len(x), layout.r), np.nan)
    long_run = layout.adjustments(x[sound]) @ layout.relations(x[sound]).mT
    found[sound] = _odds(replace(data, factor=data.factor[sound]), long_run, layout.r)
    return found


def weakened(
    fitted: Fitted,
    fits: Sequence[Estimates],
    drawn: Array,
    rng: np.random.Generator,
    engine: Engine,
) -> list[Estimates]:
    """Lower the odds of each of `fits` by as much as their bootstrap means `drawn` exceed them.

    The result is the estimate, under the restrictions of `fitted`, from artificial data that have
    the sample's regressors and the weaker adjustment. A fit is kept as it is if that search fails,
    or if it would become more explosive.
    """
    layout, (r, _), q1 = fitted.layout, fitted.ranks, fitted.data.q1
    data, long_run = _stacked(fits)
    explained, errors = _standardised(data, long_run)
    left, roots, right = np.linalg.svd(explained[:, q1:], full_matrices=False)
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = np.nan_to_num(2 - drawn / roots[:, :r] ** 2, nan=1.0)
    kept = roots[:, :r] * np.sqrt(np.clip(shares, LEAST**2, 1.0))
    # The rows of the differences stay, so that their coefficients follow by least squares.
    explained[:, q1:] = left[:, :, :r] * kept[:, None] @ right[:, :r]
    z0 = np.concatenate([explained @ errors, errors], axis=1)
    data = replace(data, factor=side_by_side(data.z1, data.z2, z0))
    points = refitting.completed(fitted, data, refitting.maxima(fitted, data, rng, engine))

    def chosen(fit: Estimates, x: Array) -> Estimates:
        if not np.isfinite(x).all():
            return fit
        weaker = estimates_at(fit.design, layout, x)
        root = weaker.explosive_root or 1.0
        return weaker if root <= EXPLOSIVE or root <= (fit.explosive_root or 1.0) else fit

    return [chosen(fit, x) for fit, x in zip(fits, points, strict=True)]


def shares(weaker: Estimates, fit: Estimates) -> Array:
    """How much (r,) of the adjustment of `fit` is left in `weaker`, strongest direction first."""
    after, before = _odds(*_stacked([weaker, fit]), fit.alpha.shape[1])
    return np.asarray(np.sqrt(np.divide(after, before, np.ones(len(after)), where=before > 0)))


def _stacked(fits: Sequence[Estimates]) -> tuple[Compressed, Array]:
    design = fits[0].design
    data = compress(design, np.stack([fit.design.factor for fit in fits]))
    return data, np.stack([fit.coefficients[:, len(design.z3) :] for fit in fits])


def _standardised(data: Compressed, long_run: Array) -> tuple[Array, Array]:
    """The fitted values on orthonormal regressors and in units of the errors, and those units."""
    values = side_by_side(data.z1, data.z2) @ long_run.mT
    errors = triangular_factor(data.z0 - values)
    return values[:, : -data.p] @ np.linalg.inv(errors), errors


def _odds(data: Compressed, long_run: Array, r: int) -> Array:
    levels = _standardised(data, long_run)[0][:, data.q1 :]
    return np.asarray(np.linalg.svd(levels, compute_uv=False)[:, :r] ** 2)
