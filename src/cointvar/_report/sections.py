"""The body of a report: under each heading, how to read it, then its results and plots."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from cointvar._diagnostics.result import residuals_chart, roots_chart
from cointvar._display.document import (
    Block,
    Details,
    Equations,
    Facts,
    Heading,
    Mark,
    Note,
    Paragraph,
    Table,
    matrix,
    notes,
    probability,
)
from cointvar._errors import CointvarError
from cointvar._forecasts.forecast import forecast_chart
from cointvar._model import cvar, fit_summary
from cointvar._model.cvar import CVAR, specification_of
from cointvar._plots.chart import Chart
from cointvar._rank.result import draws_chart
from cointvar._report import excerpts, parts, rank_path
from cointvar._report.caveats import superseded
from cointvar._stability import breaks
from cointvar._stability.beta import beta_chart
from cointvar._stability.ranks import ranks_chart
from cointvar._trends.result import relation_blocks, relations_chart, trends_chart

Blocks = Iterator[Block]


@dataclass(frozen=True)
class Sections:
    """The sections of a report, which do not repeat the facts `known` from its header."""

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
            (parts.TESTS, self._tests),
            (parts.RESTRICTIONS, self._restrictions),
            (parts.CYCLES, self._cycles),
            (parts.STABILITY, self._stability),
            (parts.FORECASTS, self._forecasts),
        ):
            body = list(map(excerpts.folded, section()))
            lead = [Paragraph(parts.LEADS[title])] if title in parts.LEADS and body[1:] else []
            yield from [Heading(title), *lead, *body]

    def _data(self) -> Blocks:
        differences = self.results["rank_test"].order
        yield cvar.data_chart(self.model, None, differences).picture()
        spec = specification_of(self.model)
        span = f"{spec.date(spec.first - spec.lags)} to {spec.date(spec.last)}"
        yield matrix(f"Levels, {span}", self.results["data_levels"].T)
        yield matrix("Differences", self.results["data_differences"].T)
        yield from notes(self.model.notes)

    def _orders(self) -> Blocks:
        yield from excerpts.later_tables_folded(
            excerpts.keyed(self._body("integration_order")), 1, "The statistics"
        )

    def _lags(self) -> Blocks:
        yield from self._body("lag_selection")
        yield Paragraph(self.choices[0])

    def _diagnostics(self) -> Blocks:
        yield from self._verdict("diagnostics")
        yield from self._plot("diagnostics", residuals_chart)
        yield from self._body("diagnostics")
        yield from self._plot("diagnostics", roots_chart)

    def _ranks(self) -> Blocks:
        test, blocks = self.results["rank_test"], list(self._body("rank_test"))
        elsewhere = self.skipped.get("integration_order")
        yield from (Paragraph(choice) for choice in self.choices[1:] if choice != elsewhere)
        if test.order == 2:
            yield rank_path.triangle(test)
        yield from blocks
        if test.bootstrap is not None:
            yield draws_chart(test, most=3).picture()

    def _relations(self) -> Blocks:
        if (fit := self.results.get("fit")) is None:
            yield Paragraph("There are no estimates, since the tests select no ranks.")
            return
        facts: Any = fit._document().blocks[0]
        yield Facts([item for item in facts.items if item not in self.known])
        yield from fit_summary.relations(fit)
        if not fit.r:
            yield Paragraph("With r = 0 there is no stationary relation.")
        elif fit.s is not None:
            yield Paragraph(
                "Here d(x) is the first difference of x. With I(2) trends, a relation's levels "
                "alone may be I(1)."
            )
        if "common_trends" in self.results:
            yield from relation_blocks(self.results["common_trends"])
        if fit.r or fit.s:
            yield from self._plot("common_trends", relations_chart)
        yield from fit_summary.matrices(fit, ("beta", "alpha"))
        said = (*self.model.notes, *superseded(self.results))
        yield from notes([note for note in fit.notes if note not in said])

    def _trends(self) -> Blocks:
        found, blocks = self.results.get("common_trends"), self._body("common_trends")
        if found is None or not found.conditions.unit_roots:
            yield from blocks
            return
        yield from self._plot("common_trends", trends_chart)
        above = list(relation_blocks(found))
        blocks = (block for block in blocks if block not in above)
        shown = 2 * (bool(found.weights2.size) + bool(found.weights1.size))
        yield from excerpts.later_tables_folded(blocks, shown, "The long-run impact of each shock")

    def _tests(self) -> Blocks:
        level = self.results["rank_test"].level
        for block in excerpts.keyed(self._body("variable_tests")):
            if isinstance(block, Table):
                marks: dict[tuple[int, int], Mark] = {
                    (i, j): "chosen"
                    for j, tests in enumerate(self.results["variable_tests"].values(), 1)
                    for i, (name, *_) in enumerate(block.rows)
                    if name in tests and tests[name].pvalue > level
                }
                block = replace(block, marks=marks)
            yield block

    def _restrictions(self) -> Blocks:
        if "unrestricted_fit" in self.skipped:
            yield Paragraph(self.skipped["unrestricted_fit"])
            return
        if (free := self.results.get("unrestricted_fit")) is None:
            first = self.model.data.columns[0]
            example = f"alpha[{first if first.isidentifier() else 'name'}, *] = 0"
            yield Paragraph(
                f"None are imposed. To impose and test some, add an option such as --restrict "
                f'"{example}" (restrict= in Python).'
            )
            return
        yield from fit_summary.restrictions(self.results["fit"])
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
        for block in fit_summary.relations(free):
            yield Equations(f"Without the restrictions. {block.caption}", block.lines)

    def _cycles(self) -> Blocks:
        yield from self._verdict("cofeatures")
        yield from (first := list(self._body("cofeatures")))
        if "cofeatures" in self.results:
            rest = self._body("cofeature_vectors")
            yield from (b for b in rest if b not in first and not isinstance(b, Facts))

    def _stability(self) -> Blocks:
        steps: list[tuple[str, str, Callable[[Any], Chart]]] = [
            ("break_test", "A break in the adjustment", breaks.break_chart),
            ("recursive_beta", "Beta in growing samples", beta_chart),
            ("recursive_ranks", "The ranks in growing samples", ranks_chart),
        ]
        for name, title, chart in steps:
            yield Heading(title, minor=True)
            if name not in self.results:
                yield from self._body(name)
                continue
            blocks = list(self._body(name))
            yield from self._verdict(name)
            yield from self._plot(name, chart)
            yield Details("The numbers", [b for b in blocks if not isinstance(b, Note)])
            yield from (block for block in blocks if isinstance(block, Note))

    def _forecasts(self) -> Blocks:
        yield from self._plot("forecast", forecast_chart)
        yield from excerpts.later_tables_folded(self._body("forecast"), 0, "The numbers")

    def _verdict(self, name: str) -> list[Block]:
        """A result's conclusion, which goes before its numbers."""
        text = getattr(self.results.get(name), "conclusion", "")
        return [Paragraph(text)] if text else []

    def _body(self, name: str) -> Blocks:
        if name in self.results:
            said = [*self._verdict(name), *notes(self.model.notes)]
            yield from (b for b in excerpts.body(self.results[name], self.known) if b not in said)
        if name in self.skipped:
            yield Paragraph(self.skipped[name])

    def _plot(self, name: str, chart: Callable[[Any], Chart]) -> Blocks:
        if name in self.results:
            try:
                yield chart(self.results[name]).picture()
            except CointvarError as error:
                yield Paragraph(str(error))
