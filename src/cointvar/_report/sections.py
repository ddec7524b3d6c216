"""The body of a report: under each heading, how to read it, then its results and plots.

What the findings or the caveats say is not repeated here, and details are folded away.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from cointvar._diagnostics.result import residuals_chart, roots_chart
from cointvar._display.document import (
    Block,
    Code,
    Equations,
    Facts,
    Heading,
    Mark,
    Note,
    Paragraph,
    matrix,
    notes,
    probability,
)
from cointvar._errors import CointvarError
from cointvar._forecasts.forecast import forecast_chart
from cointvar._model import cvar, fit_summary
from cointvar._model.cvar import specification_of
from cointvar._model.fit import solved_of
from cointvar._plots.chart import Chart
from cointvar._rank.result import draws_chart
from cointvar._report import (
    excerpts,
    findings,
    parts,
    rank_path,
    relations,
    series,
    stability,
    tables,
)
from cointvar._report.caveats import superseded
from cointvar._report.excerpts import fold
from cointvar._report.overview import Overview
from cointvar._report.points import Results
from cointvar._stability import breaks
from cointvar._stability.beta import beta_chart
from cointvar._stability.ranks import ranks_chart
from cointvar._trends.result import relation_blocks, relations_chart, trends_chart

Blocks = Iterator[Block]

# Notes of single results that begin so give advice, which the report gives from all the results.
_ADVICE = (
    "The p-values are asymptotic and hold for one window",
    "Autocorrelation undermines",
    "With changing variances the autocorrelation",
)


@dataclass(frozen=True)
class Sections:
    """The sections of a report, which do not repeat the facts `known` from its header."""

    overview: Overview
    skipped: Mapping[str, str]
    known: list[tuple[str, str]]

    @property
    def results(self) -> Results:
        return self.overview.results

    def blocks(self) -> Blocks:
        """Every section, in order."""
        fit = self.results.get("fit")
        second = {parts.RANKS: self.results["rank_test"].order == 2}
        second[parts.RELATIONS] = fit is not None and fit.s is not None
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
            body = [
                excerpts.translated(excerpts.folded(x), self.overview.syntax) for x in section()
            ]
            lead = [parts.LEADS[title]] if title in parts.LEADS else []
            lead += [parts.SECOND_ORDER[title]] if second.get(title) else []
            yield Heading(title)
            yield from [Paragraph(" ".join(lead))] if lead and body[1:] else ()
            yield from body

    def _data(self) -> Blocks:
        model = self.overview.analysis.model
        chart = cvar.data_chart(model, None, self.results["rank_test"].order)
        yield replace(chart.picture(), caption=f"{chart.title}. {parts.PLOTS_OF_DATA}")
        spec = specification_of(model)
        span = f"{spec.date(spec.first - spec.lags)} to {spec.date(spec.last)}"
        levels = matrix(f"Levels, {span}", self.results["data_levels"].T)
        differences = matrix("Differences", self.results["data_differences"].T)
        yield from fold("Means and ranges", [levels, differences])

    def _orders(self) -> Blocks:
        verdicts, blocks = series.verdicts(self.results), self._body("integration_order")
        if found := excerpts.tables(blocks):
            yield tables.orders(self.results["integration_order"], verdicts)
            whole = replace(
                found[0], rows=[[name, verdicts[name], *x] for name, _, *x in found[0].rows]
            )
            rest = [whole if x is found[0] else x for x in excerpts.keyed(blocks)]
            fresh = (x for x in rest if "take logs" not in getattr(x, "text", ""))
            yield from fold("All six tests", fresh)
        yield from self._absence("integration_order")

    def _lags(self) -> Blocks:
        blocks = self._body("lag_selection")
        said = [x.text for x in blocks if type(x) is Paragraph]
        # The criteria's choices have just been given.
        choice = re.sub(
            r"\. Hannan.* to \d+", ", by Hannan and Quinn", self.overview.analysis.choices[0]
        )
        yield Paragraph(" ".join([*said, choice.replace("by Hannan and Quinn, but", "since")]))
        yield from fold("The criteria", (x for x in blocks if type(x) is not Paragraph))
        yield from self._absence("lag_selection")

    def _diagnostics(self) -> Blocks:
        blocks = self._body("diagnostics")
        if found := excerpts.tables(blocks):
            yield found[0]
            yield from self._plot("diagnostics", residuals_chart)
            rest = [tables.without_dummies(x) for x in blocks if not isinstance(x, Equations)]
            rest = [x for x in excerpts.keyed(rest) if x is not found[0]]
            roots = self._plot("diagnostics", roots_chart)
            yield from fold("Each equation, large residuals and the roots", [*rest, *roots])
        yield from self._absence("diagnostics")

    def _ranks(self) -> Blocks:
        test, blocks = self.results["rank_test"], self._body("rank_test")
        elsewhere = test.conclusion, self.skipped.get("integration_order")
        said = [findings.rank_sentences(self.results)[1]]
        said += [x for x in self.overview.analysis.choices[1:] if x not in elsewhere]
        yield from [Paragraph(" ".join(filter(None, said)))] * any(said)
        first = excerpts.tables(blocks)[0]
        yield from (
            (rank_path.triangle(test), rank_path.trace_table(test)) if test.order == 2 else [first]
        )
        rest = [x for x in blocks if test.order == 2 or x is not first]
        if test.bootstrap is not None:
            rest.append(draws_chart(test, most=3).picture())
        yield from fold("All the tests", rest)

    def _relations(self) -> Blocks:
        if "fit" not in self.results:
            yield Paragraph("There are no estimates, since the tests select no ranks.")
            return
        fit = relations.shown(self.results)
        if not fit.r:
            yield Paragraph("With r = 0 there is no stationary relation.")
        elif "normalized_fit" in self.results:
            yield Paragraph(parts.SOLVED)
        # In the I(1) model the findings have the whole equations, unless they are too long.
        stated = 0 < fit.r < len(fit.beta) and findings.written(relations.sums(fit))
        if fit.s is not None or not stated:
            yield from relations.equations(fit)
        if "common_trends" in self.results:
            yield from relation_blocks(self.results["common_trends"])
        if fit.r or fit.s:
            yield from self._plot("common_trends", relations_chart)
        yield from fit_summary.matrices(fit, ("beta", "alpha"))
        yield from [Note(parts.ERRORS)] if fit.r and self.results.get("variable_tests") else ()
        yield from self._sparse()
        facts: Any = fit._document().blocks[0]
        terms, others = tables.coefficients(fit)
        spec = solved_of(fit).fitted.spec
        dummies = spec.impulses or spec.transitory or spec.shifts or spec.trend_breaks
        kept = bool(dummies or spec.regressors.names)
        yield from fold("The coefficients of dummies and other terms", terms, kept)
        estimation = Facts([item for item in facts.items if item not in self.known])
        yield from fold("The estimation, and the other coefficients", [estimation, *others])

    def _sparse(self) -> Blocks:
        fit = self.results["fit"]
        if found := self.results.get("relation_search"):
            blocks, best = self._body("relation_search"), relations.best(self.results)
            if best and not findings.written(best.sums):
                yield next(found._sets())
            yield from fold("The best sparse sets, as restrictions", blocks) if best else blocks[1:]
        elif fit.r and not fit.restrictions and relations.too_large(fit):
            how = self.overview.syntax.either("cointvar fit --find-relations", "fit.find_relations")
            yield Paragraph(
                f"A model of this size is not searched for sparse relations; see {how}."
            )
        yield from self._absence("relation_search")

    def _trends(self) -> Blocks:
        found, blocks = self.results.get("common_trends"), self._body("common_trends")
        if found is None or not found.conditions.unit_roots:
            yield from [*blocks, *self._absence("common_trends")]
            return
        yield from self._plot("common_trends", trends_chart)
        above, shown = list(relation_blocks(found)), excerpts.tables(blocks)[:2]
        yield from shown
        rest = (x for x in blocks if x not in above and x not in shown)
        yield from fold("More on the trends, and the long-run impact of each shock", rest)

    def _tests(self) -> Blocks:
        blocks, level = self._body("variable_tests"), self.results["rank_test"].level
        if tests := self.results.get("variable_tests"):
            table = tables.variables(tests, excerpts.tables(blocks)[0])
            marks: dict[tuple[int, int], Mark] = {
                (i, j): "chosen"
                for j, kind in enumerate(tests.values(), 1)
                for i, (name, *_) in enumerate(table.rows)
                if name in kind and kind[name].pvalue > level
            }
            yield replace(table, marks=marks)
            yield Note(tables.key(tests))
            blocks = fold("The statistics and their distributions", excerpts.keyed(blocks))
        yield from [*blocks, *self._absence("variable_tests")]

    def _restrictions(self) -> Blocks:
        if "unrestricted_fit" in self.skipped:
            yield from self._absence("unrestricted_fit")
            return
        if (free := self.results.get("unrestricted_fit")) is None:
            first = self.overview.analysis.model.data.columns[0]
            example = f"alpha[{first if first.isidentifier() else 'name'}, *] = 0"
            option = self.overview.syntax.options(restrict=example)
            yield Paragraph("None are imposed. To test some, add an option such as:")
            yield Code(option)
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
        yield from self._absence("bootstrap_lr_test")
        unrestricted = fit_summary.relations(free)
        yield from fold("The relations without the restrictions", unrestricted)

    def _cycles(self) -> Blocks:
        blocks = self._body("cofeatures")
        if found := excerpts.tables(blocks):
            yield tables.possible_cycles(found[0])
            rest = [x for x in blocks if x is not found[0]]
            vectors = self._body("cofeature_vectors")
            rest += [x for x in vectors if x not in blocks and not isinstance(x, Facts)]
            yield from fold("The form of the tests, and any cofeature vectors", rest)
            yield from self._absence("cofeature_vectors")
        yield from self._absence("cofeatures")

    def _stability(self) -> Blocks:
        steps: list[tuple[str, str, Callable[[Any], Chart]]] = [
            ("break_test", "A break in the adjustment", breaks.break_chart),
            ("recursive_beta", "Beta in growing samples", beta_chart),
            ("recursive_ranks", "The ranks in growing samples", ranks_chart),
        ]
        for name, title, chart in steps:
            yield Heading(title, minor=True)
            if name == "recursive_ranks" and name in self.results:
                yield Paragraph(stability.recursive_ranks(self.results))
            yield from self._plot(name, chart)
            yield from fold("The numbers", self._body(name))
            yield from self._absence(name)

    def _forecasts(self) -> Blocks:
        if (found := self.results.get("forecast")) is not None:
            blocks = self._body("forecast")
            yield from self._plot("forecast", forecast_chart)
            yield tables.forecasts(found, excerpts.tables(blocks))
            yield from (x for x in blocks if isinstance(x, Note))
            yield from fold("Every date", (x for x in blocks if not isinstance(x, Note)))
        yield from self._absence("forecast")

    @cached_property
    def _said(self) -> tuple[str, ...]:
        """The notes that the caveats hold or replace."""
        said = [*self.results["rank_test"].notes, *superseded(self.results)]
        return (*said, *(self.results["fit"].notes if "fit" in self.results else ()), *_ADVICE)

    def _body(self, name: str) -> list[Block]:
        """A result's blocks, less its conclusion and the notes that have been given."""
        if (result := self.results.get(name)) is None:
            return []
        conclusion = Paragraph("" if name == "lag_selection" else getattr(result, "conclusion", ""))
        return [
            block
            for block in excerpts.body(result, self.known)
            if block != conclusion
            and not (
                isinstance(block, Note) and block.text.removeprefix("Note: ").startswith(self._said)
            )
        ]

    def _absence(self, name: str) -> list[Block]:
        return [Paragraph(self.skipped[name])] if name in self.skipped else []

    def _plot(self, name: str, chart: Callable[[Any], Chart]) -> Blocks:
        if name in self.results:
            try:
                yield chart(self.results[name]).picture()
            except CointvarError as error:
                yield Paragraph(str(error))
