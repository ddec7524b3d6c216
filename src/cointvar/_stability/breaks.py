"""Tests for a break at an unknown date, in the adjustment coefficients and in beta."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from cointvar._design.regressors import Design
from cointvar._display import document
from cointvar._display.document import Document, Paragraph, percent
from cointvar._errors import CointvarError, require_choice, require_level
from cointvar._fitting import description, leftover_roots
from cointvar._inference.bootstrap import Resampling, require_enough_to_reject
from cointvar._inference.results import HypothesisTest
from cointvar._linalg.arrays import Array, Integers
from cointvar._plots import paths
from cointvar._plots.chart import Chart, Panel
from cointvar._restrictions.fitted import Fitted
from cointvar._restrictions.layout import ADJUSTMENTS
from cointvar._stability import break_statistics

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TRIM = 0.2
_LEVELS = (0.1, 0.05, 0.01)
# With more candidate dates than this, an evenly spaced subset is tested.
_MOST_DATES = 601
POWER = "That does not show constancy: in short samples even large changes often go undetected."
_FREE = "The statistic leaves {} unrestricted, both with and without a break."


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StabilityTest(HypothesisTest):
    """A test whose `statistic` is the largest on a `path` over the possible dates of a break.

    Attributes
    ----------
    path : Series
        The statistic, by the first date of the new regime. `critical_values` are for its maximum.
    date
        The date at which the statistic is largest.
    asymptotic_pvalue : float
        The asymptotic p-value, or NaN if the asymptotic distribution is not known.
    conclusion : str
        The outcome of the test, in words.
    """

    path: pd.Series
    date: Any
    asymptotic_pvalue: float
    conclusion: str

    def plot(self) -> "Figure":
        """Plot the statistic at each date, with the 5% critical value of its maximum.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which can be changed, shown or saved.
        """
        return break_chart(self).figure()

    def _document(self) -> Document:
        plain = super()._document()
        facts, *notes = plain.blocks
        return Document(plain.title, [facts, Paragraph(self.conclusion), *notes])


class _Kind(NamedTuple):
    """The coefficients under test; `regressors` counts those of one equation with the break."""

    statistic: str
    subject: str
    null: str
    path: Callable[[Integers, Array], Array]
    regressors: int
    df: int | None
    notes: tuple[str, ...]


class _Verdict(NamedTuple):
    pvalue: float
    points: dict[float, float]
    source: str
    notes: tuple[str, ...] = ()


def break_test(
    fitted: Fitted, coefficients: str, trim: float, level: float, resampling: Resampling
) -> StabilityTest:
    """The test for a break in these `coefficients`."""
    count, level = resampling.replications, require_level(level)
    require_enough_to_reject(count, level)
    require_choice("coefficients", coefficients, ("adjustment", "beta"))
    design = fitted.estimates.design
    kind = _adjustment(fitted) if coefficients == "adjustment" else _beta(fitted)
    dates = _break_dates(design, trim, kind)
    path = partial(kind.path, dates)
    values = path(design.observed[None])[0]
    statistic, span = float(values.max()), (float(trim), 1 - float(trim))
    asymptotic = break_statistics.limit_pvalue(statistic, kind.df, *span) if kind.df else np.nan
    if count:
        verdict = _resampled(fitted, path, statistic, resampling)
    elif kind.df:
        points = {a: break_statistics.limit_critical_value(a, kind.df, *span) for a in _LEVELS}
        doubt = (
            "The asymptotic test rejects too often in short samples, and far too often if the "
            "errors' variances change. The wild bootstrap allows for both: use bootstrap=499."
        )
        verdict = _Verdict(asymptotic, points, "asymptotic (Andrews 1993)", (doubt,))
    else:
        verdict = _Verdict(np.nan, {}, "none without a bootstrap, since it depends on the model")

    spec, top = design.spec, int(values.argmax())
    rows = spec.first + 1 + dates
    first, last, peak = (spec.date(rows[i]) for i in (0, -1, top))
    searched = {"break dates": f"{first} to {last}; the statistic peaks at {peak}"}
    return StabilityTest(
        name=f"Sup-{kind.statistic} test for a break in {kind.subject}",
        null=kind.null,
        statistic=statistic,
        df=kind.df,
        pvalue=verdict.pvalue,
        distribution=verdict.source,
        critical_values=verdict.points,
        details=description.details(spec) | searched,
        notes=(*verdict.notes, *kind.notes, *doubts(fitted)),
        path=pd.Series(values, spec.index[rows], name="statistic"),
        date=spec.index[rows[top]],
        asymptotic_pvalue=asymptotic,
        conclusion=_conclusion(kind, verdict.pvalue, level, peak),
    )


def _adjustment(fitted: Fitted) -> _Kind:
    """Andrews' (1993) test on alpha and zeta, given the relations (Paruolo 2003, section 7.1)."""
    design, weights = fitted.estimates.design, break_statistics.relations(fitted)
    if not (k := weights.shape[1]):
        raise CointvarError(
            "This fit has no relations, so there are no adjustment coefficients to test. "
            "Use r = 1 or more."
        )
    names = ("alpha", "alpha and zeta" if fitted.layout.r else "zeta")[design.order - 1]
    return _Kind(
        "LR",
        "the adjustment coefficients",
        f"the adjustment coefficients, {names}, are constant",
        partial(break_statistics.adjustment_path, design, weights),
        len(design.z3) + 2 * k,
        design.spec.p * k,
        (_FREE.format("the adjustment"),) * bool(fitted.hypothesis.restricts(*ADJUSTMENTS)),
    )


def _beta(fitted: Fitted) -> _Kind:
    design, r = fitted.estimates.design, fitted.layout.r
    if not 0 < r < len(design.z2):
        raise CointvarError(
            f"With r = {r} beta has nothing to estimate, so it cannot change. "
            "recursive_ranks shows whether the rank holds in shorter samples."
        )
    return _Kind(
        "score",
        "beta",
        "the stationary relations are constant",
        partial(break_statistics.beta_path, design, r),
        len(design.columns) - design.spec.p + len(break_statistics.breaking(design)),
        None,
        (_FREE.format("beta"),) * bool(fitted.hypothesis),
    )


def _break_dates(design: Design, trim: object, kind: _Kind) -> Integers:
    """Return the last observation of the first regime for each candidate break."""
    nobs, p = design.spec.nobs, design.spec.p
    if not isinstance(trim, Real) or not 0 < float(trim) < 0.5:
        raise CointvarError(
            f"trim is the share of the sample at each end in which no break is sought, and must "
            f"lie between 0 and 0.5, such as 0.2, not {trim!r}."
        )
    if nobs < (needed := kind.regressors + p + 2):
        raise CointvarError(
            f"{nobs} observations are too few for a break in {kind.subject} ({needed} needed). "
            "Use fewer lags, or more data."
        )
    shortest = int(np.clip(np.ceil(float(trim) * nobs - 1e-9), 1, nobs // 2))
    # The asymptotic test needs every coefficient to be estimable in each regime.
    if shortest <= (k := (kind.df or 0) // p):
        raise CointvarError(
            f"trim={trim} leaves {shortest} of the {nobs} observations in the shortest regime, and "
            f"{k + 1} are needed. Use trim={min(np.ceil(100 * (k + 1) / nobs), 49) / 100} or more."
        )
    return np.arange(shortest - 1, nobs - shortest, 1 + (nobs - 2 * shortest) // _MOST_DATES)


def _resampled(
    fitted: Fitted,
    path: break_statistics.Path,
    statistic: float,
    resampling: Resampling,
) -> _Verdict:
    count, seed = resampling.replications, resampling.seed
    found = break_statistics.replicate(fitted.estimates, path, resampling)
    points = {level: found.critical_value(level) for level in _LEVELS}
    outcome = "They are left out" if found.usable else "That is too many for a p-value"
    return _Verdict(
        found.pvalue(statistic),
        {level: x for level, x in points.items() if np.isfinite(x)},
        f"{resampling.kind} bootstrap, {count} replications, seed {seed}",
        (f"{found.failed} replications failed. {outcome}.",) * bool(found.failed),
    )


def _conclusion(kind: _Kind, pvalue: float, level: float, peak: str) -> str:
    subject = kind.subject
    evidence = f"at the {percent(level)} level (p-value {document.probability(pvalue)})"
    if np.isnan(pvalue):
        return f"The constancy of {subject} is not tested: there is no p-value."
    if pvalue <= level:
        return f"The constancy of {subject} is rejected {evidence}, most clearly at {peak}."
    return f"There is no evidence of a break in {subject} {evidence}. {POWER}"


def doubts(fitted: Fitted) -> tuple[str, ...]:
    """Warn if a root casts doubt on the ranks, which the p-value assumes to be correct."""
    root = fitted.estimates.explosive_root or leftover_roots.leftover(fitted.estimates)
    if root is None:
        return ()
    return (
        f"P-values are less reliable than usual here: they assume that the ranks are correct, but "
        f"this fit has a further root of modulus {abs(root):.3f}.",
    )


def break_chart(test: StabilityTest) -> Chart:
    """The statistic at each possible date of a break."""
    bound = test.critical_values.get(0.05, np.nan)
    draw = paths.against(test.path, bound, ("statistic", "5% critical value"))
    title = "By the first date of the new regime"
    return Chart(test.name, [Panel(title, draw)])
