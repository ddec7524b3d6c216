"""The diagnostics of a fit, with their text and plots."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from cointvar._diagnostics import bootstrap, outliers
from cointvar._diagnostics.residual_tests import ASYMPTOTIC, Battery, battery
from cointvar._display import document as blocks
from cointvar._display.document import (
    Block,
    Document,
    Equations,
    Facts,
    Note,
    Paragraph,
    Table,
    fixed,
    percent,
    probability,
    significant,
)
from cointvar._display.result import Result
from cointvar._display.strict_json import plain, records
from cointvar._errors import CointvarError, counted, listing, require_choice, require_level
from cointvar._estimation.estimates import Estimates
from cointvar._fitting import description, leftover_roots
from cointvar._inference.bootstrap import require_enough_to_reject
from cointvar._inference.results import HypothesisTest, HypothesisTests
from cointvar._inference.workers import require_replications
from cointvar._linalg.arrays import Array
from cointvar._plots import paths, points
from cointvar._plots.chart import Chart, Panel, chosen
from cointvar._restrictions.fitted import Fitted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FAULTS = {"autocorrelation": "autocorrelation", "normality": "non-normality", "arch": "ARCH"}
_LARGEST_PRINTED, _ROOTS_PRINTED = 20, 6


@dataclass(frozen=True, eq=False, repr=False)
class Diagnostics(Result):
    """The residual tests, large residuals and companion roots, from `Fit.diagnostics`.

    Attributes
    ----------
    level : float
        The significance level of the `conclusion`.
    threshold : float
        The size, in standard deviations, above which a residual is large.
    """

    _estimates: Estimates
    _battery: Battery
    level: float
    threshold: float

    @property
    def tests(self) -> HypothesisTests:
        """The system's tests, by name.

        The `conclusion` rests on ``"autocorrelation"``, ``"normality"`` and ``"arch"``. The others
        are the chi-squared tests that other programs print: ``"portmanteau"``,
        ``"portmanteau_adjusted"``, ``"lm"``, ``"jarque_bera"`` and ``"arch_lm"``.
        """
        return self._collected(self._battery.system | self._battery.further)

    @property
    def table(self) -> pd.DataFrame:
        """The statistic, df and pvalue of the three deciding tests; ``tests.table`` has all."""
        return self._collected(self._battery.system).table

    @property
    def by_equation(self) -> pd.DataFrame:
        """A row for each variable: std, skewness, kurtosis, and each test with its ``_pvalue``."""
        return pd.DataFrame(self._battery.equations, self._names, copy=True)

    @property
    def by_lag(self) -> pd.DataFrame:
        """The system's autocorrelation test up to each lag: statistic, df, df_denominator,
        pvalue.
        """
        tests = self._battery.by_lag
        columns = ["statistic", "df", "df_denominator", "pvalue"]
        return pd.DataFrame(tests, pd.RangeIndex(1, len(tests) + 1, name="lags"), columns)

    @property
    def robust_pvalue(self) -> float:
        """The wild-bootstrap p-value of the system's autocorrelation test, or NaN if not
        computed.

        It allows for variances that change over time.
        """
        return self._battery.robust_pvalue

    @property
    def std_resid(self) -> pd.DataFrame:
        """The residuals divided by their standard deviations, with their dates."""
        spec = self._estimates.design.spec
        return pd.DataFrame(self._standard, spec.index[spec.first : spec.last + 1], self._names)

    @property
    def large_residuals(self) -> pd.DataFrame:
        """A row for each residual beyond `threshold`: date, variable, size and suggested dummy."""
        spec, standard = self._estimates.design.spec, self._standard
        t, j = np.nonzero(np.abs(standard) > self.threshold)
        dummies = [self._suggested.get(position) for position in t.tolist()]
        words = [
            dummy_arguments({d.argument: [spec.date(spec.first + d.position)]}) if d else ""
            for d in dummies
        ]
        names = [self._names[i] for i in j]
        dates = spec.index[spec.first + t]
        return pd.DataFrame(
            {"date": dates, "variable": names, "size": standard[t, j], "dummy": words}
        )

    @property
    def dummies(self) -> dict[str, list[str]]:
        """The model's ``impulses`` and ``transitory`` dummies with the suggested ones, as arguments
        of `CVAR`. An argument without dates is left out."""
        spec = self._estimates.design.spec
        rows = {"impulses": set(spec.impulses), "transitory": set(spec.transitory)}
        for argument, position in self._suggested.values():
            rows[argument].add(spec.first + position)
        return {name: [*map(spec.date, sorted(some))] for name, some in rows.items() if some}

    @property
    def roots(self) -> pd.DataFrame:
        """The companion matrix's eigenvalues, largest first: real, imag, modulus, imposed."""
        roots, imposed = self._estimates.roots, leftover_roots.imposed(self._estimates)
        columns = {"real": roots.real, "imag": roots.imag, "modulus": np.abs(roots)}
        return pd.DataFrame(columns | {"imposed": imposed}, copy=True)

    @property
    def conclusion(self) -> str:
        """What was found, in words."""
        return _conclusion(self)

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats, and what to do about the findings."""
        return _notes(self)

    def plot(
        self, kind: Literal["residuals", "roots"] = "residuals", variables: Any = None
    ) -> "Figure":
        """Plot the standardised residuals, or the companion roots with the unit circle.

        Parameters
        ----------
        kind : {"residuals", "roots"}, default "residuals"
            What to plot. Large residuals are circled.
        variables : str or list of str, optional
            The variables whose residuals are plotted; by default the first 12. It cannot be given
            with ``kind="roots"``.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which can be changed, shown or saved.
        """
        return _chart(self, kind, variables).figure()

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of strict JSON.

        Returns
        -------
        dict
            The tests, residuals, suggested dummies, roots, conclusion and notes.
        """
        values = ("level", "threshold", "tests", "by_equation", "by_lag", "std_resid", "dummies")
        verdict = ("robust_pvalue", "conclusion", "notes")
        return (
            {"model": description.describe(self._estimates.design.spec)}
            | {name: plain(getattr(self, name)) for name in (*values, *verdict)}
            | {name: records(getattr(self, name)) for name in ("large_residuals", "roots")}
        )

    def _collected(self, tests: Mapping[str, HypothesisTest]) -> HypothesisTests:
        facts = Facts(description.facts(self._estimates.design.spec))
        return HypothesisTests("Tests of the residuals", facts, tests)

    @property
    def _names(self) -> list[str]:
        return list(self._estimates.design.spec.variables.names)

    @property
    def _standard(self) -> Array:
        return self._estimates.residuals / np.sqrt(self._estimates.omega.diagonal())

    @cached_property
    def _suggested(self) -> dict[int, outliers.Dummy]:
        return outliers.suggest(self._estimates.design, self._standard, self.threshold)

    def _document(self) -> Document:
        return _document(self)


def diagnose(
    fitted: Fitted,
    lags: int | None,
    arch_lags: int | None,
    threshold: object,
    level: float,
    shuffles: int | None,
    seed: int,
    portmanteau_lags: int | None = None,
    replications: int = 0,
) -> Diagnostics:
    """The diagnostics of a fit, with the usual `threshold` if that is None."""
    estimates, level = fitted.estimates, require_level(level)
    count = require_replications("bootstrap (the number of replications)", replications, 0)
    require_enough_to_reject(count, level)
    tests = battery(fitted, lags, arch_lags, shuffles, seed, portmanteau_lags)
    if count:
        tests = bootstrap.of_autocorrelation(fitted, tests, count, seed)
        tests, bound = bootstrap.of_normality(fitted, tests, level, count, seed)
        threshold = bound if threshold is None else threshold
    if threshold is None:
        threshold = outliers.usual_threshold(estimates.residuals.size, tests.spare, level)
    if isinstance(threshold, bool) or not isinstance(threshold, Real) or not float(threshold) > 0:
        raise CointvarError(
            f"threshold must be a number of standard deviations, such as 3.5, not {threshold!r}."
        )
    return Diagnostics(estimates, tests, level, float(threshold))


def dummy_arguments(dummies: Mapping[str, Sequence[str]]) -> str:
    """Arguments of `CVAR`, as they are typed."""
    return ", ".join(f"{name}={json.dumps(dates)}" for name, dates in dummies.items())


def _conclusion(found: Diagnostics) -> str:
    """The system's tests, then the large residuals, then the roots."""
    pvalues, estimates = found.table.pvalue, found._estimates
    failed = [_FAULTS[name] for name in pvalues.index[pvalues <= found.level]]
    passed = [_FAULTS[name] for name in pvalues.index[pvalues > found.level]]
    shown = [listing(failed)] * bool(failed) + [f"no {listing(passed, 'or')}"] * bool(passed)
    said = []
    if shown:
        level = percent(found.level)
        said.append(f"At the {level} level the system's tests find {', but '.join(shown)}.")
    if spurious(found):
        said.append(
            "The autocorrelation is not significant once changing variances are allowed for "
            f"(p-value {probability(found.robust_pvalue)})."
        )
    if untested := [_FAULTS[name] for name in pvalues.index[pvalues.isna()]]:
        said.append(f"The sample is too short to test the system for {listing(untested, 'or')}.")
    sizes = np.abs(found._standard).max(axis=1)
    if count := int((sizes > found.threshold).sum()):
        spec = estimates.design.spec
        said.append(
            f"Residuals are large at {counted(count, 'date')}; the largest is {sizes.max():.1f} "
            f"standard deviations, in {spec.date(spec.first + int(sizes.argmax()))}."
        )
    if root := estimates.explosive_root:
        said.append(f"The model is explosive, with a root of modulus {root:.4f}.")
    return " ".join([*said, *leftover_roots.advice(estimates)])


def spurious(found: Diagnostics) -> bool:
    """Whether changing variances account for the autocorrelation that was found."""
    pvalues = found.table.pvalue[["autocorrelation", "arch"]]
    return bool((pvalues <= found.level).all() and found.robust_pvalue > found.level)


def _notes(found: Diagnostics) -> tuple[str, ...]:
    """Caveats, and what to do about the findings."""
    design, rejected = found._estimates.design, found.table.pvalue <= found.level
    said = [x for test in found._battery.system.values() for x in test.notes if x != ASYMPTOTIC]
    if rejected["autocorrelation"] and not spurious(found):
        said.append(
            "Autocorrelation undermines every other test of this model. More lags, or dummies for "
            "large residuals, may remove it."
        )
    if rejected["arch"]:
        said.append(
            "With changing variances the autocorrelation's F test rejects too often, and so do the "
            "model's asymptotic tests. Bootstrap those with resample='wild'."
        )
    if 1 < (found._battery.shuffles + 1) < 1 / found.level - 1e-9:
        wild = " and the wild bootstrap" * (ASYMPTOTIC in found.tests["autocorrelation"].notes)
        said.append(
            f"With {counted(found._battery.shuffles, 'shuffle')} the ARCH tests{wild} "
            "cannot reject at this level, so they show nothing. Use more shuffles."
        )
    if count := int(outliers.dummied(design).sum()):
        said.append(
            f"The normality and ARCH tests leave out {counted(count, 'date')} with a dummy."
        )
    if design.spec.exogenous.names:
        said.append("The roots are those of the variables' own lags, given the exogenous series.")
    return tuple(said)


def _document(found: Diagnostics) -> Document:
    """The header, the tests, the large residuals, the roots and the verdict."""
    estimates = found._estimates
    s = estimates.beta1.shape[1] if estimates.design.order == 2 else None
    ranks = ("Ranks", description.ranks(estimates.alpha.shape[1], s))
    return Document(
        f"Diagnostics of the I({estimates.design.order}) model",
        [
            Facts([*description.facts(estimates.design.spec), ranks]),
            *_tests(found),
            *_large(found),
            _roots(found),
            Paragraph(found.conclusion),
            *blocks.notes(found.notes),
        ],
    )


def _tests(found: Diagnostics) -> Iterator[Block]:
    _, table, *meanings = (
        found._collected(found._battery.system)._document().blocks[: 2 + len(_FAULTS)]
    )
    assert isinstance(table, Table)
    yield replace(table, caption="Tests of the whole system")
    yield from meanings
    asymptotic = {name: ASYMPTOTIC in test.notes for name, test in found._battery.system.items()}
    if asymptotic["autocorrelation"] and not np.isnan(found.robust_pvalue):
        yield Note(
            "By a wild bootstrap, which allows for changing variances, the autocorrelation test's "
            f"p-value is {probability(found.robust_pvalue)}."
        )
    rows = [
        [
            str(name),
            significant(row["std"]),
            *(fixed(row[moment]) for moment in ("skewness", "kurtosis")),
            *(probability(row[f"{test}_pvalue"]) for test in _FAULTS),
        ]
        for name, row in found.by_equation.iterrows()
    ]
    heads = ["", "std. dev.", "skewness", "kurtosis", *_FAULTS]
    yield Table("Each equation's residuals, and the p-values of its own tests", heads, rows)
    if any(asymptotic.values()):
        yield Note(ASYMPTOTIC)


def _large(found: Diagnostics) -> Iterator[Block]:
    large, spec = found.large_residuals, found._estimates.design.spec
    beyond = f"beyond {found.threshold:.2f} standard deviations"
    if large.empty:
        yield Paragraph(f"No residual is {beyond}.")
        return
    shown = large.loc[large["size"].abs().nlargest(_LARGEST_PRINTED).index].sort_index()
    rows = [
        [spec.date(spec.index.get_loc(date)), name, dummy, fixed(size)]
        for date, name, size, dummy in shown.itertuples(index=False)
    ]
    which = (
        f"The {len(shown)} largest of {len(large)} residuals"
        if len(shown) < len(large)
        else "Residuals"
    )
    yield Table(f"{which} {beyond}", ["date", "variable", "suggested dummy", "size"], rows, stubs=3)
    terms = [f"{part}," for part in dummy_arguments(found.dummies).split(", ")]
    yield Equations(
        "As arguments of CVAR, with the model's own dummies", [[*terms[:-1], terms[-1][:-1]]]
    )


def _roots(found: Diagnostics) -> Block:
    roots = found.roots
    free = roots[~roots.imposed].head(_ROOTS_PRINTED)
    caption = f"Roots: the ranks put {roots.imposed.sum()} of {len(roots)} at one"
    if free.empty:
        return Paragraph(f"{caption}.")
    rows = [[fixed(x, 3) for x in row] for row in free[["modulus", "real", "imag"]].to_numpy()]
    return Table(
        f"{caption}; the largest of the others are", ["modulus", "real", "imaginary"], rows, stubs=0
    )


def _chart(found: Diagnostics, kind: str, variables: Any = None) -> Chart:
    """The chart of this `kind`."""
    require_choice("kind", kind, ("residuals", "roots"))
    if kind == "roots" and variables is not None:
        raise CointvarError("The roots belong to all the variables. Leave `variables` out.")
    return roots_chart(found) if kind == "roots" else residuals_chart(found, variables)


def residuals_chart(found: Diagnostics, variables: Any = None) -> Chart:
    """Each equation's standardised residuals."""
    frame = found.std_resid
    names, omitted = chosen(list(frame), variables, "variables")
    panels = [Panel(name, paths.residuals(frame[name], found.threshold)) for name in names]
    return Chart(f"Standardised residuals{omitted}", panels)


def roots_chart(found: Diagnostics) -> Chart:
    """The companion matrix's eigenvalues."""
    title = "Roots of the companion matrix"
    return Chart(title, [Panel(title, points.roots(found.roots))], square=True)
