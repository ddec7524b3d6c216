"""The body of a report: under each heading, how to read it, then its results and plots."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from cointvar._display.document import (
    Block,
    Details,
    Equations,
    Facts,
    Heading,
    Note,
    Paragraph,
    Table,
    matrix,
    notes,
    probability,
)
from cointvar._errors import CointvarError
from cointvar._model import charts, fit_charts, fit_report
from cointvar._model.cvar import CVAR
from cointvar._plots.chart import Chart
from cointvar._report import excerpts, parts, rank_path

Blocks = Iterator[Block]

# A table with more cells is folded away.
_MOST_CELLS = 260
_LEADS = {
    parts.DATA: "An I(1) series wanders, and its differences return to their mean. An I(2) series "
    "is smooth, and its differences wander too.",
    parts.ORDERS: "Each series by itself, as a first look. A small p-value speaks against the "
    "higher order. The rank tests below use all the series together, and they decide the model.",
    parts.LAGS: "Unrestricted VARs in levels, compared on one sample.",
    parts.DIAGNOSTICS: "The tests in this report take the errors to be independent over time, "
    "with a constant variance. A small p-value here speaks against the model.",
    parts.RANKS: "Each hypothesis is tested against the unrestricted VAR. Testing starts at the "
    "most restricted one, and stops at the first that is not rejected.",
    parts.RELATIONS: "The series drift, but a stationary relation keeps returning to its mean. "
    "Beta holds its coefficients, and alpha how each variable reacts to a deviation from it.",
    parts.TRENDS: "The trends are cumulated shocks. Their weights say which equations' shocks "
    "make them, and their loadings how far they move each variable.",
    parts.TESTS: "Each hypothesis is tested alone, at the fit's ranks and without any "
    "restrictions. A small p-value rejects it.",
    parts.CYCLES: "A cofeature vector combines the variables' changes into something that the past "
    "does not predict. The rank is the number of common cycles.",
    parts.STABILITY: "Whether one model holds throughout the sample.",
}


@dataclass(frozen=True)
class Sections:
    """`known` holds the facts of the report's header, which no section repeats."""

    model: CVAR
    results: Mapping[str, Any]
    skipped: Mapping[str, str]
    known: list[tuple[str, str]]
    choices: tuple[str, ...]

    def blocks(self) -> Blocks:
        """Every section, in order."""
        for title, section in (
            (parts.DATA, self._data),
            (parts.ORDERS, self._orders),
            (parts.LAGS, self._lags),
            (parts.DIAGNOSTICS, self._diagnostics),
            (parts.RANKS, self._ranks),
            (parts.RELATIONS, self._relations),
            (parts.TRENDS, self._trends),
            (parts.TESTS, lambda: self._body("variable_tests")),
            (parts.RESTRICTIONS, self._restrictions),
            (parts.CYCLES, self._cycles),
            (parts.STABILITY, self._stability),
            (parts.FORECASTS, self._forecasts),
        ):
            body = list(map(_folded, section()))
            lead = [Paragraph(_LEADS[title])] if title in _LEADS and body[1:] else []
            yield from [Heading(title), *lead, *body]

    def _data(self) -> Blocks:
        differences = self.results["rank_test"].order
        yield charts.data(self.model, None, differences).picture()
        spec = self.model._spec
        rows = self.model.data.iloc[spec.first - spec.lags : spec.last + 1]
        table = rows.agg(["mean", "std", "min", "max"]).T
        table[["mean difference", "std of differences"]] = rows.diff().agg(["mean", "std"]).T
        span = f"{spec.date(spec.first - spec.lags)} to {spec.date(spec.last)}"
        yield matrix(f"The variables from {span}, which includes the lags", table)
        yield from notes(self.model.notes)

    def _orders(self) -> Blocks:
        yield from _later_tables_folded(self._body("integration_order"), 1, "The statistics")

    def _lags(self) -> Blocks:
        yield from self._body("lag_selection")
        yield Paragraph(self.choices[0])

    def _diagnostics(self) -> Blocks:
        yield from self._body("diagnostics")
        yield from self._plot("diagnostics", charts.residuals)
        yield from self._plot("diagnostics", charts.roots)

    def _ranks(self) -> Blocks:
        test, blocks = self.results["rank_test"], list(self._body("rank_test"))
        at = next(i for i, block in enumerate(blocks) if isinstance(block, Table))
        table: Any = blocks[at]
        blocks[at : at + 1] = [rank_path.triangle(test)] * (test.order == 2) + [
            rank_path.marked(test, table)
        ]
        yield from blocks
        said = test.conclusion, self.skipped.get("integration_order")
        yield from (Paragraph(choice) for choice in self.choices[1:] if choice not in said)
        if test.bootstrap is not None:
            yield charts.rank_draws(test, most=3).picture()

    def _relations(self) -> Blocks:
        if (fit := self.results.get("fit")) is None:
            yield Paragraph("There are no estimates, since the tests select no ranks.")
            return
        facts: Any = fit._document().blocks[0]
        yield Facts([item for item in facts.items if item not in self.known])
        yield from fit_report.relations(fit)
        if not fit.r:
            yield Paragraph("With r = 0 there is no stationary relation.")
        elif fit.s is not None:
            yield Paragraph(
                "Here d(x) is the first difference of x. In the I(2) model the levels alone may be "
                "I(1), and need the differences to become stationary."
            )
        if fit.r or fit.s:
            yield from self._plot("common_trends", fit_charts.relations)
        yield from fit_report.matrices(fit, ("beta", "alpha"))
        yield from notes([note for note in fit.notes if note not in self.model.notes])

    def _trends(self) -> Blocks:
        found, blocks = self.results.get("common_trends"), self._body("common_trends")
        if found is None or not found.conditions.unit_roots:
            yield from blocks
            return
        yield from self._plot("common_trends", fit_charts.trends)
        shown = 2 * (bool(found.weights2.size) + bool(found.weights1.size))
        yield from _later_tables_folded(blocks, shown, "The long-run impact of each shock")

    def _restrictions(self) -> Blocks:
        if (free := self.results.get("unrestricted_fit")) is None:
            first = self.model.data.columns[0]
            example = f"alpha[{first if first.isidentifier() else 'name'}, *] = 0"
            yield Paragraph(
                f'None are imposed. To impose and test some, add --restrict "{example}" or the '
                "like (restrict= in Python)."
            )
            return
        yield from fit_report.restrictions(self.results["fit"])
        if (test := self.results.get("bootstrap_lr_test")) is not None:
            count = test.details["replications"]
            yield Paragraph(
                f"From {count} replications, the p-value is {probability(test.pvalue)}. "
                f"Distribution: {test.distribution}."
            )
            yield from notes(test.notes)
            yield test._chart().picture()
        elif "bootstrap_lr_test" in self.skipped:
            yield from self._body("bootstrap_lr_test")
        for block in fit_report.relations(free):
            yield Equations(f"Without the restrictions. {block.caption}", block.lines)

    def _cycles(self) -> Blocks:
        yield from (first := list(self._body("cofeatures")))
        if "cofeatures" in self.results:
            rest = self._body("cofeature_vectors")
            yield from (b for b in rest if b not in first and not isinstance(b, Facts))

    def _stability(self) -> Blocks:
        steps: list[tuple[str, str, Callable[[Any], Chart]]] = [
            ("break_test", "A break in the adjustment", charts.break_path),
            ("recursive_beta", "Beta in growing samples", charts.recursive_beta),
            ("recursive_ranks", "The ranks in growing samples", charts.recursive_ranks),
        ]
        for name, title, chart in steps:
            yield Heading(title, minor=True)
            if (found := self.results.get(name)) is None:
                yield from self._body(name)
                continue
            blocks = [b for b in self._body(name) if b != Paragraph(found.conclusion)]
            yield Paragraph(found.conclusion)
            yield from self._plot(name, chart)
            yield Details("The numbers", [b for b in blocks if not isinstance(b, Note)])
            yield from (block for block in blocks if isinstance(block, Note))

    def _forecasts(self) -> Blocks:
        yield from self._plot("forecast", fit_charts.forecasts)
        yield from _later_tables_folded(self._body("forecast"), 0, "The numbers")

    def _body(self, name: str) -> Blocks:
        if name in self.results:
            for block in excerpts.body(self.results[name], self.known):
                if block not in notes(self.model.notes):
                    yield block
        if name in self.skipped:
            yield Paragraph(self.skipped[name])

    def _plot(self, name: str, chart: Callable[[Any], Chart]) -> Blocks:
        if name in self.results:
            try:
                yield chart(self.results[name]).picture()
            except CointvarError as error:
                yield Paragraph(str(error))


def _folded(block: Block) -> Block:
    if isinstance(block, Table) and len(block.rows) * len(block.header) > _MOST_CELLS:
        return Details(block.caption, [block])
    return block


def _later_tables_folded(blocks: Blocks, shown: int, caption: str) -> Blocks:
    """The `blocks`, with all tables after the first `shown` in one fold."""
    found = list(blocks)
    later = [i for i, block in enumerate(found) if isinstance(block, Table)][shown:]
    for i, block in enumerate(found):
        if i not in later:
            yield block
        elif i == later[0]:
            yield Details(caption, [found[k] for k in later])
