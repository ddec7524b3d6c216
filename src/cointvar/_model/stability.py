"""Tests for a break at an unknown date, in the adjustment coefficients and in beta."""

from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cointvar._analysis import constancy, leftover_roots, sup_law
from cointvar._display import document
from cointvar._display.document import Document, Paragraph
from cointvar._errors import CointvarError, require_choice, require_integer, require_level
from cointvar._inference import bootstrap, workers
from cointvar._inference.hypothesis import HypothesisTest
from cointvar._linalg.arrays import Array, Integers
from cointvar._model import header
from cointvar._restrictions.fitted import Fitted
from cointvar._restrictions.layout import ADJUSTMENTS

_LEVELS = (0.1, 0.05, 0.01)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StabilityTest(HypothesisTest):
    """A test whose `statistic` is the largest on a `path` over the possible dates of a break.

    Attributes
    ----------
    path : Series
        The statistic, by the first date of the new regime. `critical_values` are for its maximum.
    date
        Where the path is highest.
    asymptotic_pvalue : float
        NaN where the limit law is not known.
    conclusion : str
        The verdict in words.
    """

    path: pd.Series
    date: Any
    asymptotic_pvalue: float
    conclusion: str

    def _document(self) -> Document:
        plain = super()._document()
        facts, *notes = plain.blocks
        return Document(plain.title, [facts, Paragraph(self.conclusion), *notes])


class Draws(NamedTuple):
    """The arguments of a stability test's bootstrap, and its significance level."""

    replications: int
    resample: str
    level: float
    seed: int
    n_jobs: int

    def checked(self) -> "Draws":
        count = require_integer("bootstrap (the number of replications)", self.replications, 0)
        require_choice("resample", self.resample, bootstrap.RESAMPLES)
        if count and (count + 1) * require_level(self.level) < 1 - 1e-9:
            raise CointvarError(
                f"bootstrap={count} is too few replications to reject at the level {self.level:g}. "
                f"Use {int(np.ceil(1 / self.level)) - 1} or more."
            )
        seed, n_jobs = require_integer("seed", self.seed, 0), workers.require_jobs(self.n_jobs)
        return Draws(count, self.resample, require_level(self.level), seed, n_jobs)


class _Law(NamedTuple):
    pvalue: float
    points: dict[float, float]
    source: str
    notes: tuple[str, ...] = ()


def adjustment(fitted: Fitted, trim: float, draws: Draws) -> StabilityTest:
    """Andrews' (1993) sup-LR test on alpha and zeta, given the relations (Paruolo 2003, 7.1)."""
    design, weights = fitted.estimates.design, constancy.relations(fitted)
    nobs, df = design.spec.nobs, design.spec.p * weights.shape[1]
    dates = _break_dates(fitted, trim, weights.shape[1])
    path = partial(constancy.adjustment_path, design, weights, dates)
    values = path(design.observed[None])[0]
    if np.isnan(values).all():
        raise CointvarError(
            "The model's dummies and regressors leave no date at which a break in the adjustment "
            "could be estimated. Use a smaller trim, or fewer of them."
        )
    statistic, span = float(np.nanmax(values)), (float(trim), 1 - float(trim))
    points = {level: sup_law.critical_value(level, df, *span) for level in _LEVELS}
    doubt = (
        f"The limit law assumes errors of constant variance, and with T = {nobs} it may reject too "
        "often. The bootstrap allows for both."
    )
    limit = _Law(sup_law.sf(statistic, df, *span), points, "limit law (Andrews 1993)", (doubt,))
    law = _resampled(fitted, path, statistic, draws) if draws.replications else limit
    what = ("alpha", "alpha and zeta" if fitted.layout.r else "zeta")[design.order - 1]
    if fitted.hypothesis.restricts(*ADJUSTMENTS):
        free = "The test leaves the adjustment coefficients unrestricted, before and after a break."
        law = law._replace(notes=(*law.notes, free))
    words = (
        "Sup-LR test for a break in the adjustment",
        f"the adjustment coefficients, {what}, are constant",
        "the adjustment coefficients",
    )
    return _test(fitted, words, dates, values, law, draws.level, df, limit.pvalue)


def beta(fitted: Fitted, draws: Draws) -> StabilityTest:
    """Hansen and Johansen's (1999) test of a constant beta, the largest of Nyblom's statistics."""
    estimates = fitted.estimates
    path = partial(constancy.beta_path, estimates)
    values = path(estimates.design.observed[None])[0]
    law = _Law(np.nan, {}, "none without a bootstrap: the limit law depends on the model")
    if draws.replications:
        law = _resampled(fitted, path, float(values.max()), draws)
    words = ("Test of a constant beta", "the span of beta is constant", "beta")
    return _test(fitted, words, np.arange(len(values)), values, law, draws.level, None, np.nan)


def _break_dates(fitted: Fitted, trim: object, k: int) -> Integers:
    """The last observations of the first regime, if `k` coefficients an equation can break."""
    design = fitted.estimates.design
    nobs = design.spec.nobs
    if not k:
        raise CointvarError(
            "This fit has no relations, so there are no adjustment coefficients to test. "
            "Use r = 1 or more."
        )
    if not isinstance(trim, Real) or not 0 < float(trim) < 0.5:
        raise CointvarError(
            f"trim is the share of the sample at each end in which no break is sought, and must "
            f"lie between 0 and 0.5, such as 0.2, not {trim!r}."
        )
    if nobs < (needed := len(design.z3) + 2 * k + design.spec.p + 2):
        raise CointvarError(
            f"T = {nobs} is too few for a break in the adjustment coefficients ({needed} needed). "
            "Use fewer lags, or more data."
        )
    shortest = min(int(np.ceil(float(trim) * nobs - 1e-9)), nobs // 2)
    if shortest <= k:
        raise CointvarError(
            f"trim={trim} leaves {shortest} of the {nobs} observations in the shortest regime, and "
            f"{k + 1} are needed. Use trim={min(np.ceil(100 * (k + 1) / nobs), 49) / 100} or more."
        )
    return np.arange(shortest - 1, nobs - shortest)


def _resampled(fitted: Fitted, path: constancy.Path, statistic: float, draws: Draws) -> _Law:
    count, resample, _, seed, n_jobs = draws
    found = constancy.replicate(fitted.estimates, path, count, resample, seed, n_jobs)
    points = {level: found.critical_value(level) for level in _LEVELS}
    kind = "wild" if resample == "wild" else "i.i.d."
    lost = f"{found.failed} replications failed, and are left out." * bool(found.failed)
    return _Law(
        found.pvalue(statistic),
        {level: x for level, x in points.items() if np.isfinite(x)},
        f"{kind} bootstrap, {count} replications, seed {seed}",
        (lost,) if lost else (),
    )


def _test(
    fitted: Fitted,
    words: tuple[str, str, str],
    dates: Integers,
    values: Array,
    law: _Law,
    level: float,
    df: int | None,
    asymptotic: float,
) -> StabilityTest:
    """`words` are the test's name, its null and what it tests."""
    spec, (name, null, subject) = fitted.estimates.design.spec, words
    rows, top = spec.first + 1 + dates, int(np.nanargmax(values))
    peak = spec.date(rows[top])
    evidence = f"at the {100 * level:g}% level (p-value {document.probability(law.pvalue)})"
    if np.isnan(law.pvalue):
        conclusion = f"The constancy of {subject} is not tested: there is no p-value."
    elif law.pvalue <= level:
        conclusion = f"The constancy of {subject} is rejected {evidence}, most clearly at {peak}."
    else:
        conclusion = f"There is no evidence of a break in {subject} {evidence}."
    searched = f"{spec.date(rows[0])} to {spec.date(rows[-1])}; the statistic peaks at {peak}"
    return StabilityTest(
        name=name,
        null=null,
        statistic=float(values[top]),
        df=df,
        pvalue=law.pvalue,
        distribution=law.source,
        critical_values=law.points,
        details=header.details(spec) | {"break dates": searched},
        notes=(*law.notes, *_doubts(fitted)),
        path=pd.Series(values, spec.index[rows], name="statistic"),
        date=spec.index[rows[top]],
        asymptotic_pvalue=asymptotic,
        conclusion=conclusion,
    )


def _doubts(fitted: Fitted) -> tuple[str, ...]:
    """The laws take the ranks to be right."""
    root = fitted.estimates.explosive_root or leftover_roots.leftover(fitted.estimates)
    if root is None:
        return ()
    return (
        f"The p-value is less reliable than usual: it takes the ranks to be right, and this fit "
        f"has a further root of modulus {abs(root):.3f}.",
    )
