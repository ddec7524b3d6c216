"""The double bootstrap of a likelihood-ratio test between two nested models.

Where a relation adjusts weakly, the estimates overstate its adjustment, and the statistic is
smaller in samples from them than in the data. So a first round measures that bias under the null,
and the second, which gives the p-value, draws from the null model without it. This is the bootstrap
after bootstrap of Kilian (1998), applied to a test.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from cointvar._design.regressors import Design
from cointvar._display.document import fixed
from cointvar._estimation.estimates import Estimates
from cointvar._estimation.resampling import Source
from cointvar._fitting import weakening
from cointvar._fitting.refitting import Pair, same_ranks
from cointvar._fitting.solve import Solved
from cointvar._inference import bootstrap_test
from cointvar._inference.bootstrap import Resampling, draw_shocks_for
from cointvar._inference.bootstrap_test import BootstrapTest
from cointvar._inference.engine import Engine, compiled_engine
from cointvar._inference.replications import Batch, Plan, collect
from cointvar._inference.results import HypothesisTest

# Below this Bartlett factor even the chi-squared test is near its level.
_NEAR = 1.2
SINGLE = (
    "The statistic may be clearly larger than a chi-squared one in samples from this fit. This "
    "bootstrap can then reject too often as well, above all if a relation adjusts weakly. Confirm "
    "a rejection by the double bootstrap, which corrects for that: bootstrap_lr_test(double=True), "
    "or cointvar fit with --bootstrap and --double."
)
# A direction that keeps less than this share of its adjustment is weak.
_STRONG = 0.9
WEAK = (
    "Where one of several relations adjusts weakly, even the double bootstrap can reject "
    "somewhat too often. Distrust a narrow rejection."
)
# A sample with fewer observations than this for each regressor is short.
_SHORT = 10
SHORT = (
    "With so few observations for each regressor, the wild bootstrap's correction for leverage can "
    "make the test reject slightly too seldom."
)
_UNCORRECTED = (
    "The bias of the adjustment was not removed, because the corrected model is explosive or could "
    "not be found. The samples come from the fit itself, so the test may reject too often."
)


def recommended(single: BootstrapTest) -> BootstrapTest:
    """Add a note to a `single` bootstrap of restrictions, unless it shows that it needs none."""
    if np.isnan(single.pvalue) or not single.df:
        return single
    most = single.bartlett_factor + 2 * single.draws.sem() / single.df
    return single if most < _NEAR else replace(single, notes=(*single.notes, SINGLE))


def resampled(
    test: HypothesisTest, narrow: Solved, resampling: Resampling, wide: Solved | None = None
) -> BootstrapTest:
    """Bootstrap the `test` of `narrow` against `wide`, or against no restrictions.

    A test of the ranks of a fit that is not over-identified takes the second round alone, and so is
    the bootstrap of `rank_test`.
    """
    pair, fit = Pair(narrow, wide), narrow.fitted.estimates
    double = narrow.fitted.df > 0 or same_ranks(narrow, wide or narrow)
    size = weakening.batch_size(pair.designs[1])
    truth = weakening.corrected(narrow.fitted, resampling, size) if double else fit
    sources = [source(truth, design) for design in pair.designs]
    draw = partial(_second_round, pair, sources, resampling.resample)
    plan = Plan(draw, resampling.replications, size, [resampling.seed, weakening.KEY])
    [draws] = collect([plan], compiled_engine(), resampling.n_jobs)
    result = bootstrap_test.from_draws(test, draws, resampling, truth.explosive_root)
    details, notes = dict(result.details), result.notes
    if double and narrow.fitted.layout.r:
        shares = weakening.shares(truth, fit)
        details["adjustment scaled by"] = ", ".join(map(fixed, shares))
        notes += (_UNCORRECTED,) * (truth is fit and draws.usable)
        notes += (WEAK,) * bool(len(shares) > 1 and shares.min() < _STRONG and draws.usable)
    nobs, columns = fit.design.observed.shape
    short = nobs < _SHORT * (columns - fit.design.spec.p)
    notes += (SHORT,) * (resampling.resample == "wild" and short and draws.usable)
    return replace(
        result,
        distribution=f"{resampling.kind} {'double ' * double}bootstrap, seed {resampling.seed}",
        details=details,
        notes=notes,
        # Rocke's correction belongs to the single bootstrap.
        bartlett_factor=np.nan,
        bartlett_statistic=np.nan,
        bartlett_pvalue=np.nan,
    )


def source(truth: Estimates, design: Design) -> Source:
    """The `truth` as a source of samples for a `design` of the same data, with any further lags."""
    further = design.spec.lags - len(truth.var_coefs)
    return Source(design, np.pad(truth.var_coefs, [(0, further), (0, 0), (0, 0)]), truth.residuals)


def _second_round(
    pair: Pair,
    sources: list[Source],
    resample: str,
    engine: Engine,
    rng: np.random.Generator,
    n: int,
) -> Batch:
    drawn = weakening.errors(pair.narrow.fitted.estimates, resample)
    shocks = draw_shocks_for(pair.designs[1], drawn, resample, rng, n)
    factors = pair.factors(sources, shocks, engine)
    values, (sound, exploded) = np.full((n, 1), np.nan), pair.screen(factors)
    if sound.any():
        values[sound, 0] = pair.statistics([each[sound] for each in factors], rng, engine)
    return values, exploded
