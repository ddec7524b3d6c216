"""How a rank test reads: its conclusion, its caveats and its printed table."""

from collections.abc import Iterable, Iterator
from math import ceil

import pandas as pd

from cointvar._display import document as blocks
from cointvar._display.document import (
    Document,
    Facts,
    Paragraph,
    Table,
    fixed,
    percent,
    probability,
)
from cointvar._inference import methods
from cointvar._inference.bootstrap import MOST_LOST
from cointvar._inference.decision import Decision
from cointvar._inference.sequence import first_accepted
from cointvar._model import header, wording


def conclusion(decision: Decision) -> str:
    """What was selected, and why."""
    outcome, at = decision.outcome, decision.stop.position
    if (ranks := decision.ranks(decision.stop)) is None:
        return (
            f"No ranks are selected: the test of {wording.hypothesis(*outcome.ranks[at])} "
            "has no p-value."
        )
    level = percent(decision.level)
    if at == len(outcome.ranks):
        reason = f"Every hypothesis of a unit root is rejected at the {level} level"
    else:
        kind = "bootstrap" if decision.by_bootstrap[at] else "asymptotic"
        reason = (
            f"Testing from the most restricted hypothesis on, this is the first not rejected at "
            f"the {level} level ({kind} p-value {probability(decision.pvalues[at])})"
        )
    meaning = wording.meaning(outcome.design.spec.p, *ranks)
    if outcome.design.order == 2 and 0 < (ranks[1] or 0) == outcome.design.spec.p - ranks[0]:
        meaning += "; there is no I(2) trend"
    return f"Selected {wording.hypothesis(*ranks)}: {meaning}. {reason}."


def notes(decision: Decision) -> tuple[str, ...]:
    """All the caveats."""
    outcome = decision.outcome
    return (
        *outcome.design.spec.notes,
        *outcome.laws.notes,
        *_search_notes(decision),
        *(_bootstrap_notes(decision) if outcome.replications else ()),
    )


def document(decision: Decision, table: pd.DataFrame, method: str) -> Document:
    """The header, the tables, the conclusion and the caveats."""
    outcome, request, spec = (
        decision.outcome,
        decision.outcome.request,
        decision.outcome.design.spec,
    )
    facts = header.facts(spec)
    if outcome.design.order == 2:
        facts += [("Estimator", wording.estimator(method))]
    facts += [("P-values", outcome.laws.source)]
    if request.bootstrap:
        kind = "wild" if request.resample == "wild" else "i.i.d."
        facts += [("Bootstrap", f"{request.bootstrap} {kind} replications, seed {request.seed}")]

    if outcome.design.order == 1:
        stubs = {"r": table.r, "eigenvalue": [fixed(x, 4) for x in table.eigenvalue]}
        tables = [
            _table("Trace tests of at most r stationary relations", decision, table, stubs),
            _table("Maximum-eigenvalue tests of r against r + 1", decision, table, stubs, "max_"),
        ]
    else:
        stubs = {"r": table.r, "s": table.s, "s2": spec.p - table.r - table.s}
        caption = "Tests of r stationary relations, s I(1) trends and s2 I(2) trends"
        tables = [_table(caption, decision, table, stubs)]
    return Document(
        f"I({outcome.design.order}) rank tests",
        [Facts(facts), *tables, Paragraph(conclusion(decision)), *blocks.notes(notes(decision))],
    )


def _table(
    caption: str,
    decision: Decision,
    table: pd.DataFrame,
    stubs: dict[str, Iterable[object]],
    prefix: str = "",
) -> Table:
    columns = {name: list(map(str, values)) for name, values in stubs.items()}
    columns["statistic"] = list(map(fixed, table[prefix + "statistic"]))
    critical = f"{percent(decision.level)} point"
    columns[critical] = list(map(fixed, table[prefix + "critical_value"]))
    columns["p-value"] = list(map(probability, table[prefix + "pvalue"]))
    if decision.outcome.replications:
        columns["bootstrap p"] = list(map(probability, table[prefix + "bootstrap_pvalue"]))
    if not prefix:
        chosen = decision.stop.position if decision.stop.decided else None
        columns[""] = ["selected" * (i == chosen) for i in range(len(table))]
    return Table(caption, list(columns), list(zip(*columns.values(), strict=True)))


def _named(decision: Decision, positions: Iterable[int]) -> str:
    """``(r, s) = (1, 0) and (2, 0)``; empty if there are none."""
    ranks = [decision.outcome.ranks[i] for i in positions]
    names = [str(r) if s is None else f"({r}, {s})" for r, s in ranks]
    lead = ("r = ", "(r, s) = ")[decision.outcome.design.order - 1]
    return lead * bool(names) + wording.named(names)


def _search_notes(decision: Decision) -> Iterator[str]:
    searches = list(enumerate(decision.outcome.searches))
    local = decision.outcome.design.order == 2 and methods.algorithm_of(
        decision.outcome.request.method
    )
    if where := _named(decision, (i for i, found in searches if not found.converged)):
        yield (
            f"The {'algorithm' if local else 'search'} did not converge at {where}, so the "
            "statistic there may be too large. "
            + ("Use method='auto'." if local else "Try another seed.")
        )
    if local and (where := _named(decision, _beaten(decision))):
        yield (
            f"At {where} a hypothesis nested in it fits better, so the algorithm has stopped short "
            "of the maximum. Use method='auto'."
        )
    if where := _named(decision, (i for i, found in searches if found.other_maxima)):
        yield (
            f"The likelihood has several local maxima at {where}. The table uses the highest; "
            "a program that tries one start may report a larger statistic."
        )


def _beaten(decision: Decision) -> Iterator[int]:
    """The hypotheses with a larger statistic than one within them."""
    statistics = dict(zip(decision.outcome.ranks, decision.outcome.trace.statistics, strict=True))
    for i, ((r, s), statistic) in enumerate(statistics.items()):
        s = s or 0
        nested = (r, s - 1), (r - 1, s + 1), (r - 1, s + 2)
        if any(statistic > statistics.get(ranks, statistic) + 1e-3 for ranks in nested):
            yield i


def _bootstrap_notes(decision: Decision) -> Iterator[str]:
    outcome, draws = decision.outcome, decision.outcome.replications
    if where := _named(decision, (i for i, d in enumerate(draws) if d.failed or d.explosive)):
        failed, explosive = sum(d.failed for d in draws), sum(d.explosive for d in draws)
        yield (
            f"At {where}, {failed} replications failed and {explosive} were explosive. They are "
            "left out of the p-values."
        )
    if where := _named(decision, (i for i, d in enumerate(draws) if not d.usable)):
        yield (
            f"More than {MOST_LOST:.0%} of the replications were lost at {where}, so there is no "
            "bootstrap p-value there. The asymptotic one decides, if there is one."
        )
    if any(d.usable and not used for d, used in zip(draws, decision.by_bootstrap, strict=True)):
        yield (
            f"Fewer than {ceil(1 / decision.level - 1e-9) - 1} replications can reject nothing at "
            "this level, so the asymptotic p-values decide. Use 999 or so."
        )
    roots = outcome.explosive_roots
    if where := _named(decision, (i for i, root in enumerate(roots) if root)):
        yield (
            f"The estimates have an explosive root at {where} (modulus up to "
            f"{max(filter(None, roots)):.3f}). The bootstrap's theory does not cover that."
        )
    if where := _named(decision, decision.close_calls()):
        yield (
            f"The bootstrap p-value at {where} is within simulation error of the level, so "
            "another seed could select other ranks. Use more replications."
        )
    other = decision.ranks(first_accepted(decision.asymptotic, decision.level))
    if other and other != decision.ranks(decision.stop):
        yield f"The asymptotic p-values would select {wording.hypothesis(*other)}."
    if outcome.design.spec.exogenous.names:
        yield "The bootstrap holds the exogenous series at their observed values."
