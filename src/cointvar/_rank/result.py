"""The rank tests of a model: their tables, conclusion, caveats and chart."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from math import ceil
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointvar._design.compression import compress
from cointvar._display import document as blocks
from cointvar._display.document import (
    Document,
    Facts,
    Mark,
    Paragraph,
    Table,
    fixed,
    percent,
    probability,
)
from cointvar._display.latex import to_latex
from cointvar._display.result import Result, Summary
from cointvar._display.strict_json import plain, records
from cointvar._errors import CointvarError
from cointvar._fitting import description, methods
from cointvar._fitting.coefficients import labelled
from cointvar._inference.replications import MOST_LOST
from cointvar._inference.results import HypothesisTest
from cointvar._plots import points
from cointvar._plots.chart import Chart, Panel, chosen
from cointvar._rank import bartlett, roots
from cointvar._rank.decision import Decision
from cointvar._rank.outcome import Outcome
from cointvar._rank.verdict import conclusion, level_cautions, named, short_sample

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A longer table of p-values is cut to the ranks near the recommended ones.
_MOST_ROWS = 20
_ON_THE_WAY = 6


@dataclass(frozen=True, eq=False, repr=False)
class RankTest(Result):
    """The cointegration rank tests of a model, as returned by `CVAR.rank_test`.

    `table` holds the statistics and p-values, `recommended` the ranks that they point to, and
    `conclusion` and `notes` their interpretation. `summary` shows all of these together.
    """

    _decision: Decision

    @property
    def order(self) -> int:
        """The order of the model: 1 for the I(1) model and 2 for the I(2) model."""
        return self._outcome.design.order

    @property
    def method(self) -> str:
        """The estimator: ``"ml"``, ``"two_step"`` or, in the I(2) model, an algorithm's name."""
        method = self._outcome.request.method
        if self.order == 2 and (algorithm := methods.algorithm_of(method)):
            return algorithm.name
        return "two_step" if method == "two_step" else "ml"

    @property
    def level(self) -> float:
        """The significance level of each test."""
        return self._decision.level

    @property
    def nobs(self) -> int:
        """T, the number of observations of the dependent variable."""
        return self._outcome.design.spec.nobs

    @property
    def selected(self) -> tuple[int, int] | int | None:
        """The first hypothesis that the joint tests do not reject: ``(r, s)``, or ``r``.

        It is ``(p, 0)`` or ``p`` if all are rejected, and None if the sequence reaches a test
        without a p-value. Bootstrap p-values are used where available. In the I(2) model this rule
        often keeps a false I(2) trend, so prefer `recommended`.
        """
        return selection(self._decision.ranks(self._decision.stop))

    @property
    def recommended(self) -> tuple[int, int] | int | None:
        """The first hypothesis that none of its tests rejects: ``(r, s)``, or ``r``.

        In the I(2) model each hypothesis is tested against the unrestricted VAR, against the I(1)
        model of the same r and, after a bootstrap, against one more relation. In the I(1) model
        this equals `selected`. `analyze` fits these ranks.
        """
        return selection(self._decision.recommended)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each hypothesis, tested against the unrestricted VAR, in the order of testing.

        The columns are r, s, statistic, critical_value, pvalue and, after a bootstrap,
        bootstrap_pvalue. The I(1) table has no s, and ends with the eigenvalue and the same four
        columns for the maximum-eigenvalue test, which begin with ``max_``. After a bootstrap the
        I(2) table ends with that test's max_statistic and max_bootstrap_pvalue. With
        ``bartlett=True`` the last columns are bartlett_factor, bartlett_statistic and
        bartlett_pvalue.
        """
        trace, second, draws = self._outcome.trace, self._outcome.second, self._outcome.replications
        columns = self._ranks() | {
            "statistic": trace.statistics,
            "critical_value": trace.critical_values(self.level),
            "pvalue": self._decision.asymptotic,
        }
        if draws:
            columns["bootstrap_pvalue"] = self._decision.resampled
        if self.order == 1:
            columns |= {
                "eigenvalue": -np.expm1(-second.statistics / self.nobs),
                "max_statistic": second.statistics,
                "max_critical_value": second.critical_values(self.level),
                "max_pvalue": second.pvalues(),
            }
            if draws:
                columns["max_bootstrap_pvalue"] = self._decision.second_resampled
        elif draws:
            columns["max_statistic"] = self._decision.max_statistics
            columns["max_bootstrap_pvalue"] = self._decision.max_resampled
        if corrected := self._outcome.corrected:
            columns |= {
                "bartlett_factor": self._outcome.factors,
                "bartlett_statistic": corrected.statistics,
                "bartlett_pvalue": corrected.pvalues(),
            }
        return pd.DataFrame(columns)

    @property
    def given_r(self) -> pd.DataFrame | None:
        """The tests of s where r is known: each H(r, s) against the I(1) model of rank r.

        With the two-step estimator these are Haldrup's (1998) equation 81. After a bootstrap there
        is a column bootstrap_pvalue. The value is None in the I(1) model.
        """
        if self.order == 1:
            return None
        tests = self._outcome.second
        table = pd.DataFrame(self._ranks()).assign(
            statistic=tests.statistics,
            critical_value=tests.critical_values(self.level),
            pvalue=tests.pvalues(),
        )
        if self._outcome.replications:
            table["bootstrap_pvalue"] = self._decision.second_resampled
        return table[table.r + table.s < self._outcome.design.spec.p].reset_index(drop=True)

    @property
    def eigenvectors(self) -> pd.DataFrame | None:
        """The eigenvectors of the I(1) test, with a column for each eigenvalue, largest first.

        Each is scaled so that ``v' S11 v = 1``, where S11 has the divisor T, and its first entry is
        not negative. The first r columns span `beta` at rank r. The value is None in the I(2)
        model.
        """
        if self.order == 2:
            return None
        design = self._outcome.design
        vectors = np.empty((len(design.rows), design.spec.p))
        vectors[design.z2_rows] = compress(design).levels.vectors[0, :, : design.spec.p]
        signs = np.where(vectors[0] < 0, -1.0, 1.0)
        return labelled(design, "beta", vectors * signs * np.sqrt(self.nobs))

    @property
    def roots(self) -> pd.DataFrame:
        """The moduli of the companion roots, largest first, in the I(1) model of each rank.

        There is a row for each r from 0 to p, and the last is the unrestricted VAR. The p - r unit
        roots that a rank imposes are exactly 1. Another root near one suggests that r is too high
        or, if there is one at every rank, that the series are I(2).
        """
        return roots.moduli(self._outcome.design)

    @property
    def search(self) -> pd.DataFrame:
        """How the search for the maximum likelihood ended, with a row for each hypothesis.

        The columns after the ranks are converged, iterations, starts, agreeing_starts (those that
        reached the estimate) and other_maxima (the number of other local maxima found).
        """
        found = self._outcome.searches
        return pd.DataFrame(self._ranks()).assign(
            converged=[c.converged for c in found],
            iterations=[c.iterations for c in found],
            starts=[c.starts for c in found],
            agreeing_starts=[c.agreeing_starts for c in found],
            other_maxima=[len(c.other_maxima) for c in found],
        )

    @property
    def bootstrap(self) -> pd.DataFrame | None:
        """The bootstrap's counts and critical value by hypothesis, or None without a bootstrap.

        Replications that failed or were explosive are counted here, and excluded from the p-value.
        """
        if not (draws := self._outcome.replications):
            return None
        return pd.DataFrame(self._ranks()).assign(
            replications=[len(d.values) for d in draws],
            failed=[d.failed for d in draws],
            explosive=[d.explosive for d in draws],
            critical_value=[d.critical_value(self.level) for d in draws],
        )

    @property
    def draws(self) -> pd.DataFrame | None:
        """The bootstrap statistics, with a column for each r or (r, s); None without a bootstrap.

        An entry is NaN if the replication failed, was explosive or was not run. Those of the double
        bootstrap are adjusted to the strength that the last relation has in the data.
        """
        if not (found := self._outcome.replications):
            return None
        values = np.column_stack([d.values[:, 0] for d in found])
        ranks = pd.DataFrame(self._ranks()).set_index(list(self._ranks())).index
        return pd.DataFrame(values, pd.RangeIndex(1, len(values) + 1), ranks)

    @property
    def conclusion(self) -> str:
        """What the tests reject, the ranks that they recommend, and which others they allow."""
        return conclusion(self._decision)

    @property
    def notes(self) -> tuple[str, ...]:
        """Cautions about the model and the p-values, which `summary` also prints."""
        return _notes(self._decision)

    def test(self, r: int, s: int | None = None) -> HypothesisTest:
        """Return the test of one hypothesis against the unrestricted VAR.

        Parameters
        ----------
        r : int
            The number of cointegrating relations, from 0 to p - 1.
        s : int, optional
            The number of I(1) trends, from 0 to p - r. It is required in the I(2) model, and
            must be omitted in the I(1) model.

        Returns
        -------
        HypothesisTest
            That row of `table`. Its p-value is the asymptotic one, even after a bootstrap.

        Raises
        ------
        CointvarError
            If the table has no such hypothesis.
        """
        outcome, spec = self._outcome, self._outcome.design.spec
        if (r, s) not in outcome.ranks:
            need = "no s" if self.order == 1 else f"s from 0 to {spec.p} - r"
            raise CointvarError(
                f"The table has no test of {description.ranks(r, s)}. "
                f"Give r from 0 to {spec.p - 1}, and {need}."
            )
        i = outcome.ranks.index((r, s))
        dist = outcome.trace.laws[i]
        estimator = {} if self.method == "ml" else {"estimator": description.estimator(self.method)}
        return HypothesisTest(
            name=f"I({self.order}) rank test",
            null=f"{description.ranks(r, s)}: {description.meaning(spec, r, s)}",
            statistic=float(outcome.trace.statistics[i]),
            pvalue=float(self._decision.asymptotic[i]),
            distribution=outcome.laws.source,
            critical_values={a: float(dist.ppf(1 - a)) for a in (0.1, 0.05, 0.01)} if dist else {},
            details=description.details(spec) | estimator,
            notes=(*short_sample(self._decision), *outcome.laws.notes),
        )

    def plot(self, hypotheses: Any = None) -> "Figure":
        """Plot the bootstrap distributions of the rank statistics.

        Parameters
        ----------
        hypotheses : int, tuple or list of them, optional
            The values of r, or the pairs (r, s), to show. The default is the last six
            hypotheses, at most, up to the one at which the tests for `selected` stop.

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each hypothesis, with the observed statistic and the critical value.

        Raises
        ------
        CointvarError
            If the tests were computed without a bootstrap.
        """
        return draws_chart(self, hypotheses).figure()

    def summary(self, *, full: bool = False) -> Summary:
        """Summarise the tests as text.

        Parameters
        ----------
        full : bool, default False
            Whether to add the largest `roots` at each rank and, in the I(1) model, the
            `eigenvectors`.

        Returns
        -------
        str
            The summary. A notebook displays it as HTML.
        """
        return Summary.of(self._document(full))

    def to_latex(self, *, full: bool = False) -> str:
        """Write the summary of the tests in LaTeX.

        Parameters
        ----------
        full : bool, default False
            Whether to add the roots and the eigenvectors, as in `summary`.

        Returns
        -------
        str
            A fragment to include in a document that loads the booktabs package.
        """
        return to_latex(self._document(full))

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to values that can be written as strict JSON.

        Returns
        -------
        dict
            The model, the settings, the chosen ranks, the notes, and each table as a list of rows.
        """
        resampling = self._outcome.request.resampling
        values = ("order", "method", "level", "nobs", "selected", "recommended")
        words = ("conclusion", "notes", "eigenvectors")
        tables = {name: getattr(self, name) for name in ("table", "given_r", "search", "bootstrap")}
        return {
            "model": description.describe(self._outcome.design.spec),
            **{name: plain(getattr(self, name)) for name in values + words},
            "distribution": self._outcome.laws.source,
            "resample": resampling.resample if resampling.replications else None,
            "double": bool(self._outcome.request.double),
            "seed": int(resampling.seed),
            **{name: None if table is None else records(table) for name, table in tables.items()},
        }

    @property
    def _outcome(self) -> Outcome:
        return self._decision.outcome

    def _ranks(self) -> dict[str, Any]:
        columns = zip("rs"[: self.order], zip(*self._outcome.ranks, strict=True), strict=False)
        return {name: np.array(values) for name, values in columns}

    def _document(self, full: bool = False) -> Document:
        more = []
        if full:
            more.append(roots.table(self.roots))
            if (vectors := self.eigenvectors) is not None:
                more.append(blocks.matrix("Eigenvectors, with v' S11 v = 1", vectors))
        return _document(self._decision, self.table, self.method, more)


def selection(ranks: tuple[int, int | None] | None) -> tuple[int, int] | int | None:
    """Convert ranks to their public form, which is a single number in the I(1) model."""
    if ranks is None:
        return None
    r, s = ranks
    return r if s is None else (r, s)


def _notes(decision: Decision) -> tuple[str, ...]:
    """Collect the notes on the model, the distributions, the search and the bootstrap."""
    outcome = decision.outcome
    return (
        *outcome.design.spec.notes,
        *(() if decision.by_bootstrap.all() else short_sample(decision)),
        *outcome.laws.notes,
        *(() if outcome.factors is None else bartlett.notes(outcome.design.spec, outcome.factors)),
        *_search_notes(decision),
        *(_bootstrap_notes(decision) if outcome.replications else ()),
    )


def _document(decision: Decision, table: pd.DataFrame, method: str, more: list[Table]) -> Document:
    """The header, the tables, the conclusion and the caveats."""
    outcome, request, spec = (
        decision.outcome,
        decision.outcome.request,
        decision.outcome.design.spec,
    )
    facts = description.facts(spec)
    if outcome.design.order == 2:
        facts += [("Estimator", description.estimator(method))]
    facts += [("P-values", outcome.laws.source)]
    if count := (resampling := request.resampling).replications:
        name = "Double bootstrap" if request.double else "Bootstrap"
        facts += [(name, f"{count} {resampling.kind} replications, seed {resampling.seed}")]

    if outcome.design.order == 1:
        stubs = {"r": table.r, "eigenvalue": [fixed(x, 4) for x in table.eigenvalue]}
        tables = [
            _table("Trace tests of at most r stationary relations", decision, table, stubs),
            _table("Maximum-eigenvalue tests of r against r + 1", decision, table, stubs, "max_"),
        ]
        if outcome.corrected:
            tables.insert(1, _corrected_table(table))
    else:
        stubs = {"r": table.r, "s": table.s, "s2": spec.p - table.r - table.s}
        caption = (
            "Joint tests of r stationary relations, s I(1) trends and s2 I(2) trends, against the "
            "unrestricted VAR"
        )
        tables = [_table(caption, decision, table, stubs), evidence(decision, whole=False)]
    verdict = Paragraph(conclusion(decision))
    cautions = [*_notes(decision), *level_cautions(decision), *_weak_relations(decision)]
    return Document(
        f"I({outcome.design.order}) rank tests",
        [Facts(facts), *tables, *more, verdict, *blocks.notes(cautions)],
    )


def evidence(decision: Decision, whole: bool = True) -> Table:
    """Tabulate the deciding p-values, only up to the recommended r unless `whole` is true."""
    outcome, found = decision.outcome, decision.evidence
    order, at = outcome.design.order, decision.recommendation.position
    r = outcome.ranks[min(at, len(found) - 1)][0]
    shown = [i for i, ranks in enumerate(outcome.ranks) if whole or ranks[0] <= r]
    if len(shown) > _MOST_ROWS:
        shown = [i for i in shown if abs(outcome.ranks[i][0] - r) <= 1]
    tests = ["p-value"] if order == 1 else ["joint", "s given r", "r against r + 1"]
    tests = tests if decision.by_bootstrap.any() else tests[:2]
    rows, marked = [], marks(decision)
    cells: dict[tuple[int, int], Mark] = {}
    for row, i in enumerate(shown):
        stubs = [*outcome.ranks[i][:order], *[decision.s2[i]] * (order == 2)]
        pvalues = [
            "" if j == 1 and not decision.s2[i] else probability(found[i, j])
            for j in range(len(tests))
        ]
        verdict = "rejected" * bool(decision.smallest[i] <= decision.level)
        if (mark := marked[i]) == "chosen":
            verdict = "recommended"
        rows.append([*map(str, stubs), fixed(outcome.trace.statistics[i]), *pvalues, verdict])
        cells |= {(row, j): mark for j in range(len(rows[-1]))}
    used = decision.by_bootstrap[shown]
    kind = "bootstrap" if used.all() else "asymptotic"
    kind = "bootstrap or, failing that, asymptotic" if used.any() and not used.all() else kind
    caption = (
        f"Trace tests of at most r stationary relations, with {kind} p-values"
        if order == 1
        else f"The joint statistic, and the {kind} p-values of each test, for r stationary "
        "relations, s I(1) trends and s2 I(2) trends"
    )
    heads = [*["r", "s", "s2"][: 2 * order - 1], "statistic", *tests, "decision"]
    return Table(caption, heads, rows, marks=cells)


def marks(decision: Decision) -> list[Mark]:
    """Mark each hypothesis as coming before, at or after the recommended ranks."""
    at, decided = decision.recommendation
    return [
        "passed" if i < at else "chosen" if i == at and decided else "beyond"
        for i in range(len(decision.smallest))
    ]


def _table(
    caption: str,
    decision: Decision,
    table: pd.DataFrame,
    stubs: dict[str, Iterable[object]],
    prefix: str = "",
) -> Table:
    columns = {name: list(map(str, values)) for name, values in stubs.items()}
    columns["statistic"] = list(map(fixed, table[prefix + "statistic"]))
    critical = f"{percent(decision.level)} critical"
    columns[critical] = list(map(fixed, table[prefix + "critical_value"]))
    columns["p-value"] = list(map(probability, table[prefix + "pvalue"]))
    if decision.outcome.replications:
        columns["bootstrap p"] = list(map(probability, table[prefix + "bootstrap_pvalue"]))
    if not prefix:
        chosen = decision.stop.position if decision.stop.decided else None
        word = "selected" if decision.outcome.design.order == 1 else "first not rejected"
        columns[""] = [word * (i == chosen) for i in range(len(table))]
    return Table(caption, list(columns), list(zip(*columns.values(), strict=True)))


def _corrected_table(table: pd.DataFrame) -> Table:
    columns = table[["r", "bartlett_factor", "bartlett_statistic", "bartlett_pvalue"]]
    rows = [
        [str(r), fixed(factor, 3), fixed(statistic), probability(pvalue)]
        for r, factor, statistic, pvalue in columns.itertuples(index=False)
    ]
    heads = ["r", "factor", "statistic", "p-value"]
    return Table("Trace tests with the Bartlett correction", heads, rows)


def _search_notes(decision: Decision) -> Iterator[str]:
    searches = list(enumerate(decision.outcome.searches))
    local = decision.outcome.design.order == 2 and methods.algorithm_of(
        decision.outcome.request.method
    )
    if where := named(decision, (i for i, found in searches if not found.converged)):
        yield (
            f"The {'algorithm' if local else 'search'} did not converge at {where}, so the "
            "statistic there may be too large. "
            + ("Use method='auto'." if local else "Try another seed.")
        )
    if local and (where := named(decision, _beaten(decision))):
        yield (
            f"At {where} a hypothesis nested in it fits better, so the algorithm has stopped short "
            "of the maximum. Use method='auto'."
        )
    if where := named(decision, (i for i, found in searches if found.other_maxima)):
        yield (
            f"The likelihood has several local maxima at {where}. The table uses the highest; "
            "a program that tries one start may report a larger statistic."
        )


def _beaten(decision: Decision) -> Iterator[int]:
    """Yield the hypotheses whose statistic exceeds that of a hypothesis nested in them."""
    statistics = dict(zip(decision.outcome.ranks, decision.outcome.trace.statistics, strict=True))
    for i, ((r, s), statistic) in enumerate(statistics.items()):
        s = s or 0
        nested = (r, s - 1), (r - 1, s + 1), (r - 1, s + 2)
        if any(statistic > statistics.get(ranks, statistic) + 1e-3 for ranks in nested):
            yield i


def _bootstrap_notes(decision: Decision) -> Iterator[str]:
    outcome, draws = decision.outcome, decision.outcome.replications
    if where := named(decision, (i for i, d in enumerate(draws) if d.failed or d.explosive)):
        failed, explosive = sum(d.failed for d in draws), sum(d.explosive for d in draws)
        yield (
            f"At {where}, {failed} replications failed and {explosive} were explosive. They are "
            "excluded from the p-values."
        )
    if where := named(decision, (i for i, d in enumerate(draws) if not d.usable)):
        yield (
            f"More than {MOST_LOST:.0%} of the replications were lost at {where}, so the bootstrap "
            "was stopped there and has no p-value. The asymptotic p-value is used instead, if "
            "there is one."
        )
    if any(d.usable and not used for d, used in zip(draws, decision.by_bootstrap, strict=True)):
        yield (
            f"Fewer than {ceil(1 / decision.level - 1e-9) - 1} replications cannot reject any "
            "hypothesis at this level, so the asymptotic p-values decide. Use more replications, "
            "such as 999."
        )
    roots = outcome.explosive_roots
    if where := named(decision, (i for i, root in enumerate(roots) if root)):
        yield (
            f"The estimates have an explosive root at {where} (modulus up to "
            f"{max(filter(None, roots)):.3f}). The bootstrap's theory does not cover this case."
        )
    if where := named(decision, decision.close_calls()):
        yield (
            f"The bootstrap p-value at {where} is within simulation error of the level, so "
            "another seed could lead to other ranks. Use more replications."
        )
    other = decision.ranks(decision.asymptotic_recommendation)
    if other and other != decision.recommended:
        yield f"Without the bootstrap, the tests would point to {description.ranks(*other)}."
    if outcome.request.double and outcome.design.order == 2:
        yield (
            "The double bootstrap's test of s given r can reject too seldom, and so keeps a false "
            "I(2) trend more often than the single one. With 120 observations or more, the single "
            "bootstrap of that test has held its level in simulations."
        )
    if outcome.design.spec.exogenous.names:
        yield "The bootstrap holds the exogenous series at their observed values."


def _weak_relations(decision: Decision) -> Iterator[str]:
    """Name the ranks whose last relation the bootstrap cannot tell from none.

    The statistic of such a rank is distributed much as under a lower one, while its bootstrap
    samples have a relation as strong as the estimate.
    """
    first_order = decision.outcome.design.order == 1
    against_next = decision.second_resampled if first_order else decision.max_resampled
    ranks = np.array([r for r, _ in decision.outcome.ranks])
    doubtful = decision.by_bootstrap & (against_next > decision.level) & (ranks < ranks.max())
    if doubtful.any() and not decision.outcome.request.double:
        weak = description.named([str(r + 1) for r in np.unique(ranks[doubtful])], 8)
        two_step = not first_order and decision.outcome.request.method == "two_step"
        given_r = " In a short sample the test of s given such an r can instead reject too often."
        yield (
            "The bootstrap rejects a true rank too seldom if its last relation is weak, as is "
            f"common in short samples. That may be so at r = {weak}, where the test of r - 1 "
            f"against r does not reject.{'' if first_order else given_r} The double bootstrap "
            "allows for weak relations: add --double to cointvar rank (double=True in rank_test)"
            f"{', with the default method' * two_step}."
        )


def draws_chart(ranks: RankTest, hypotheses: Any = None, most: int = _ON_THE_WAY) -> Chart:
    """Chart the bootstrap distributions of `hypotheses`, by default the last ones tested."""
    outcome, decision = ranks._outcome, ranks._decision
    if not outcome.replications:
        raise CointvarError(
            "These tests have no bootstrap distribution to plot. Use rank_test(bootstrap=999)."
        )
    known = [r if s is None else (r, s) for r, s in outcome.ranks]
    if hypotheses is None:
        hypotheses = known[: decision.stop.position + 1][-most:]
    elif isinstance(hypotheses, tuple) and hypotheses in known:
        hypotheses = [hypotheses]
    panels = []
    for i in map(known.index, chosen(known, hypotheses, "hypotheses")[0]):
        found, statistic = outcome.replications[i], outcome.trace.statistics[i]
        title = f"{description.ranks(*outcome.ranks[i])}: p-value "
        title += probability(decision.resampled[i]) + ", selected" * (known[i] == ranks.selected)
        draws, point = pd.Series(found.valid[:, 0]), found.critical_value(ranks.level)
        panels.append(Panel(title, points.replications(draws, statistic, point, ranks.level)))
    return Chart("Bootstrap distributions of the rank statistics", panels)
