"""The likelihood-ratio test of two nested models and its bootstraps, in many samples at once.

Each sample has a double bootstrap of its own, by the library's steps. To save time, the searches of
many samples run as one batch. The first round also serves as the single bootstrap; with wild draws
it is not that of `bootstrap_lr_test`, which does not correct the residuals for leverage.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy import stats
from study import Design, Study

import cointvar as cv
from cointvar._design import regressors
from cointvar._design.compression import compress
from cointvar._estimation.estimates import Estimates
from cointvar._fitting import refitting, weakening
from cointvar._fitting.solve import Solved
from cointvar._hypotheses import double_bootstrap
from cointvar._inference.bootstrap import draw_shocks, draw_shocks_for
from cointvar._inference.engine import compiled_engine
from cointvar._inference.replications import Replications
from cointvar._linalg.arrays import Array
from cointvar._restrictions.fitted import estimates_at

# The 5% level is exact with 19 replications, at some cost in power.
REPLICATIONS, BATCH = 19, 50
ASYMPTOTIC, SINGLE, DOUBLE = FORMS = "asymptotic", "single bootstrap", "double bootstrap"


class Case(NamedTuple):
    """Two fits as in `Pair`, their degrees of freedom, and the source of samples for the power.

    If `wild`, the errors triple in the last quarter of the sample, and the bootstraps are wild.
    """

    narrow: Solved
    wide: Solved | None
    df: int | None
    false: Solved
    wild: bool = False

    @classmethod
    def of(cls, narrow: cv.Fit, wide: cv.Fit) -> "Case":
        return cls(narrow._solved, wide._solved, narrow.compare(wide).df, wide._solved)


def with_sample(design: regressors.Design, sample: Array) -> regressors.Design:
    """The design with other values of the variables after the initial ones."""
    spec, values = design.spec, design.spec.variables.values.copy()
    values[spec.first : spec.last + 1] = sample
    return replace(design, spec=replace(spec, variables=spec.variables._replace(values=values)))


def pvalues(
    case: Case, true: bool, number: int, single: bool, replications: int = REPLICATIONS
) -> Array:
    """The p-values (BATCH, 3) in each of the `FORMS`, for one batch of Gaussian samples."""
    pair, fitted = refitting.Pair(case.narrow, case.wide), case.narrow.fitted
    rng, engine, layout = np.random.default_rng(number), compiled_engine(), fitted.layout
    resample = "wild" if case.wild else "iid"
    truth = (case.narrow if true else case.false).fitted.estimates
    errors = rng.multivariate_normal(np.zeros(layout.p), truth.omega, (BATCH, fitted.spec.nobs))
    errors[:, 3 * fitted.spec.nobs // 4 :] *= 3 if case.wild else 1
    paths = double_bootstrap.source(truth, truth.design).paths(errors)[:, -fitted.spec.nobs :]
    samples = [[with_sample(design, path) for design in pair.designs] for path in paths]

    def tested(factors: list[Array], ratios: bool = True) -> tuple[Array, Array, Array]:
        """The statistics, estimates and odds, which are NaN in the samples that are lost."""
        sound = pair.screen(factors)[0]
        small, large = (compress(d, f[sound]) for d, f in zip(pair.designs, factors, strict=True))
        found = refitting.maxima(fitted, small, rng, engine)
        x = refitting.completed(fitted, small, found)
        values = np.full((len(sound), 1 + layout.r + x.shape[1]), np.nan)
        values[sound, 1:] = np.hstack([weakening.odds(layout, small, x), x])
        if ratios:
            values[sound, 0] = pair.against(found.value, found.free, small, large, rng, engine)
        return values[:, 0], values[:, 1 + layout.r :], values[:, 1 : 1 + layout.r]

    def drawn(sources: Sequence[Estimates], second: bool = False) -> list[Array]:
        parts = []
        for i, fit, source in zip(kept, fits, sources, strict=True):
            both = [double_bootstrap.source(source, design) for design in samples[i]]
            draw = partial(draw_shocks_for, samples[i][1]) if second else draw_shocks
            shocks = draw(weakening.errors(fit, resample), resample, rng, replications)
            parts.append(pair.factors(both, shocks, engine))
        return [np.concatenate(each) for each in zip(*parts, strict=True)]

    def ranked(draws: Array) -> Iterator[float]:
        for i, own in zip(kept, draws.reshape(len(kept), -1, 1), strict=True):
            yield Replications(own, np.zeros(replications, bool)).pvalue(observed[i])

    observed, x, _ = tested([np.stack([each[j].factor for each in samples]) for j in (0, 1)])
    kept = np.flatnonzero(np.isfinite(observed)).tolist()
    fits = [estimates_at(samples[i][0], layout, x[i]) for i in kept]
    first, _, odds = tested(drawn(fits), single)
    means = np.ma.masked_invalid(odds).reshape(len(kept), replications, -1).mean(axis=1)
    factors = drawn(weakening.weakened(fitted, fits, means.filled(np.nan), rng, engine), True)
    second, sound = np.full(len(first), np.nan), pair.screen(factors)[0]
    second[sound] = pair.statistics([each[sound] for each in factors], rng, engine)
    found = np.full((BATCH, 3), np.nan)
    found[:, 0] = stats.chi2.sf(observed, case.df or np.nan)
    found[kept, 1], found[kept, 2] = list(ranked(first)), list(ranked(second))
    return found


def study(label: str, cases: Mapping[str, "partial[Case]"], samples: int, *forms: str) -> Study:
    """The rows of one test in these `forms`. Each of the `cases` is fitted when it is needed."""
    pairs = {
        name: Design(*(partial(_sample, label, case, forms, true) for true in (True, False)))
        for name, case in cases.items()
    }
    return Study(label, pairs, samples)


def _sample(
    label: str, case: "partial[Case]", forms: Sequence[str], true: bool, seed: int
) -> dict[str, float]:
    found = _batch(case.func, case.args, true, seed // BATCH, SINGLE in forms)[seed % BATCH]
    return {f"{label}, {form}": found[FORMS.index(form)] for form in forms}


@cache
def _batch(make: Callable[..., Case], arguments: tuple[str, ...], *options: Any) -> Array:
    return pvalues(make(*arguments), *options)
