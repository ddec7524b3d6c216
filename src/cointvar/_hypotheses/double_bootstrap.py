"""A fast double bootstrap of likelihood-ratio tests, after Davidson and MacKinnon (2007).

Where a relation adjusts weakly, the estimates overstate its adjustment, and the statistic is
smaller in samples from them than in the data. Each replication repeats that step: its own estimates
give one more sample. The fall in the mean statistic from the first round to the second estimates
the fall from the data to the first, and the first round's statistics are scaled up by it. The paper
matches a quantile in place of the mean, which limits how small the p-value can be.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from cointvar._design.compression import compress
from cointvar._design.regressors import Design
from cointvar._errors import CointvarError
from cointvar._estimation import search
from cointvar._estimation.estimates import Estimates
from cointvar._estimation.resampling import propagate
from cointvar._fitting import solve
from cointvar._fitting.solve import Solved, null_of
from cointvar._inference import bootstrap_test
from cointvar._inference.bootstrap import Resampling, draw_shocks, screen
from cointvar._inference.bootstrap_test import BootstrapTest
from cointvar._inference.engine import Engine, compiled_engine
from cointvar._inference.replications import Batch, Plan, collect
from cointvar._inference.results import HypothesisTest
from cointvar._linalg.arrays import Array, Flags
from cointvar._linalg.subspaces import triangular_factor
from cointvar._restrictions import maximum
from cointvar._restrictions.fitted import estimates_at

_BATCH, _BATCH_NUMBERS = 64, 1e6
WEAK = (
    "Where a relation adjusts weakly, even the double bootstrap can miss its level by a few "
    "percentage points in either direction, and it has little power."
)
# Above this Bartlett factor, the distribution depends much on parameters that are poorly estimated.
_FAR = 1.1
SINGLE = (
    "The statistic is clearly larger than a chi-squared one in samples from this fit. The "
    "bootstrap can then reject too often as well, above all if a relation adjusts weakly. "
    "To remove most of that excess, use bootstrap_lr_test(double=True), or cointvar fit with "
    "--bootstrap and --double."
)


def recommended(single: BootstrapTest) -> BootstrapTest:
    """Add a note to a `single` bootstrap of restrictions if it may need the second round."""
    if np.isnan(single.pvalue) or not single.df:
        return single
    least = single.bartlett_factor - 2 * single.draws.sem() / single.df
    return replace(single, notes=single.notes + (SINGLE,) * bool(least > _FAR))


def resampled(
    test: HypothesisTest, narrow: Solved, resampling: Resampling, wide: Solved | None = None
) -> BootstrapTest:
    """Bootstrap the `test` of `narrow` against `wide`, or against no restrictions."""
    if narrow.algorithm is not None:
        raise CointvarError(
            f"The double bootstrap does not repeat method={narrow.method!r}. Fit with "
            "method='auto', or leave double out."
        )
    found = narrow.fitted.estimates
    size = int(np.clip(_BATCH_NUMBERS / found.design.observed.size, 1, _BATCH))
    draw = partial(_batch, narrow, wide, resampling.resample)
    plan = Plan(draw, resampling.replications, size, [resampling.seed, 19])
    [draws] = collect([plan], compiled_engine(), resampling.n_jobs)
    factor = scale(draws.valid) if draws.usable else 1.0
    values = np.where(np.isfinite(draws.values[:, 1:]), factor * draws.values[:, :1], np.nan)
    draws = replace(draws, values=values)
    result = bootstrap_test.from_draws(test, draws, resampling, found.explosive_root)
    source = f"{resampling.kind} fast double bootstrap, seed {resampling.seed}"
    details = {**result.details, "replications scaled by": round(factor, 3)}
    return replace(
        result,
        distribution=source,
        details=details,
        notes=(*result.notes, WEAK),
        # Rocke's correction belongs to the single bootstrap.
        bartlett_factor=np.nan,
        bartlett_statistic=np.nan,
        bartlett_pvalue=np.nan,
    )


def scale(rounds: Array) -> float:
    """The ratio of the means of the two `rounds` (n, 2) of statistics, but at least one.

    In few replications the ratio is noisy, and one below 1 would make the test reject too often.
    """
    first, second = rounds.mean(axis=0)
    return float(first / second) if 0 < second < first else 1.0


def _batch(
    narrow: Solved,
    wide: Solved | None,
    resample: str,
    engine: Engine,
    rng: np.random.Generator,
    n: int,
) -> Batch:
    return rounds(narrow, wide, [narrow.fitted.estimates] * n, 2, resample, rng, engine)


def rounds(
    narrow: Solved,
    wide: Solved | None,
    sources: Sequence[Estimates],
    count: int,
    resample: str,
    rng: np.random.Generator,
    engine: Engine,
) -> Batch:
    """Draw a sample from each source and test it; then, `count` times in all, from its estimates.

    Returns the statistics (sources, count), and flags the sources that led to an explosive sample.
    """
    values, exploded = np.full((len(sources), count), np.nan), np.zeros(len(sources), bool)
    going = np.arange(len(sources))
    for step in range(count):
        designs, sound, exploded[going] = _samples(sources, resample, rng)
        if not len(going := going[sound]):
            break
        values[going, step], sources = refitted(
            narrow, wide, designs, rng, engine, step + 1 < count
        )
        if not len(going := going[np.isfinite(values[going, step])]):
            break
    return values, exploded


def _samples(
    sources: Sequence[Estimates], resample: str, rng: np.random.Generator
) -> tuple[list[Design], Flags, Flags]:
    """Draw a sample from each source; return the usable ones, and flag them and explosive ones."""
    base = sources[0].design
    shocks = [draw_shocks(x.residuals, resample, rng, 1)[0] - x.residuals for x in sources]
    var_coefs = np.stack([x.var_coefs for x in sources])
    with np.errstate(over="ignore", invalid="ignore"):
        # As in `Source`, a new sample is the old one plus the response to the change in shocks.
        paths = propagate(var_coefs, np.zeros(var_coefs.shape[1:3]), np.stack(shocks))
        paths += np.stack([x.design.spec.path for x in sources])
        sound, exploded = screen(base, triangular_factor(base.matrix(paths)))
    return [_with_path(base, path) for path in paths[sound]], sound, exploded


def _with_path(design: Design, path: Array) -> Design:
    spec, values = design.spec, design.spec.variables.values.copy()
    values[spec.first - spec.lags : spec.last + 1] = path
    return replace(design, spec=replace(spec, variables=spec.variables._replace(values=values)))


def refitted(
    narrow: Solved,
    wide: Solved | None,
    designs: Sequence[Design],
    rng: np.random.Generator,
    engine: Engine,
    estimate: bool = True,
) -> tuple[Array, list[Estimates]]:
    """Each sample's statistic or NaN and, if `estimate`, the fits of those that have one."""
    fitted, (space, theta) = narrow.fitted, narrow.fitted.place
    layout, base = fitted.layout, fitted.estimates.design
    data = compress(base, np.stack([design.factor for design in designs]))
    tau = fitted.x[layout.tau[layout.z1_rows]]
    free = solve.unrestricted(layout, data, search.LIGHT, rng, engine.minimise, tau)
    # In the I(1) model the kernel for subspaces gives the likelihood, but not alpha.
    kernel = engine.constrained if layout.order == 2 or not estimate else None
    found = maximum.maximise(
        space, data, free.tau, maximum.LIGHT, rng, theta, kernel, engine.bilinear
    )
    ratios = base.spec.nobs * solve.ratio(space, data, found, free, engine.minimise)
    values = np.where(found.converged & free.converged, ratios, np.nan)
    if wide is not None and wide.fitted.df:
        values = np.maximum(values - null_of(wide.fitted).statistics(data, rng, engine)[:, 0], 0.0)
    fits = []
    for i in np.flatnonzero(np.isfinite(values) & estimate).tolist():
        best = maximum.finish(space, compress(designs[i]), found.point[[i]])
        fits.append(estimates_at(designs[i], layout, space.point(best[None])[0]))
    return values, fits
