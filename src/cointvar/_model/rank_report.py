"""How a rank test reads: its caveats and its printed tables."""

from collections.abc import Iterable, Iterator
from math import ceil

import pandas as pd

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
from cointvar._inference import methods
from cointvar._inference.bootstrap import MOST_LOST
from cointvar._inference.decision import Decision
from cointvar._model import header, rank_verdict, wording
from cointvar._model.rank_verdict import named

# A longer table of p-values is cut to the ranks near the recommended ones.
_MOST_ROWS = 20


def notes(decision: Decision) -> tuple[str, ...]:
    """All the caveats."""
    outcome = decision.outcome
    return (
        *outcome.design.spec.notes,
        *(() if decision.by_bootstrap.all() else rank_verdict.short_sample(decision)),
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
    if count := (resampling := request.resampling).replications:
        facts += [("Bootstrap", f"{count} {resampling.kind} replications, seed {resampling.seed}")]

    if outcome.design.order == 1:
        stubs = {"r": table.r, "eigenvalue": [fixed(x, 4) for x in table.eigenvalue]}
        tables = [
            _table("Trace tests of at most r stationary relations", decision, table, stubs),
            _table("Maximum-eigenvalue tests of r against r + 1", decision, table, stubs, "max_"),
        ]
    else:
        stubs = {"r": table.r, "s": table.s, "s2": spec.p - table.r - table.s}
        caption = (
            "Joint tests of r stationary relations, s I(1) trends and s2 I(2) trends, against the "
            "unrestricted VAR"
        )
        tables = [_table(caption, decision, table, stubs), evidence(decision, whole=False)]
    verdict = Paragraph(rank_verdict.conclusion(decision))
    return Document(
        f"I({outcome.design.order}) rank tests",
        [Facts(facts), *tables, verdict, *blocks.notes(notes(decision))],
    )


def evidence(decision: Decision, whole: bool = True) -> Table:
    """The p-values that decide each hypothesis. If not `whole`, up to the recommended r only."""
    outcome, found = decision.outcome, decision.evidence
    order, at = outcome.design.order, decision.recommendation.position
    r = outcome.ranks[min(at, len(found) - 1)][0]
    shown = [i for i, ranks in enumerate(outcome.ranks) if whole or ranks[0] <= r]
    if len(shown) > _MOST_ROWS:
        shown = [i for i in shown if abs(outcome.ranks[i][0] - r) <= 1]
    tests = ["p-value"] if order == 1 else ["joint", "s given r", "r against r + 1"]
    tests = tests if decision.by_bootstrap.any() else tests[:2]
    rows = []
    cells: dict[tuple[int, int], Mark] = {}
    for row, i in enumerate(shown):
        stubs = [*outcome.ranks[i][:order], *[decision.s2[i]] * (order == 2)]
        pvalues = [
            "" if j == 1 and not decision.s2[i] else probability(found[i, j])
            for j in range(len(tests))
        ]
        verdict = "rejected" * bool(decision.smallest[i] <= decision.level)
        if (mark := marks(decision)[i]) == "chosen":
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
    """How the way to the recommended ranks deals with each hypothesis."""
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
    critical = f"{percent(decision.level)} point"
    columns[critical] = list(map(fixed, table[prefix + "critical_value"]))
    columns["p-value"] = list(map(probability, table[prefix + "pvalue"]))
    if decision.outcome.replications:
        columns["bootstrap p"] = list(map(probability, table[prefix + "bootstrap_pvalue"]))
    if not prefix:
        chosen = decision.stop.position if decision.stop.decided else None
        word = "selected" if decision.outcome.design.order == 1 else "first not rejected"
        columns[""] = [word * (i == chosen) for i in range(len(table))]
    return Table(caption, list(columns), list(zip(*columns.values(), strict=True)))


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
    """The hypotheses with a larger statistic than one within them."""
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
            "left out of the p-values."
        )
    if where := named(decision, (i for i, d in enumerate(draws) if not d.usable)):
        yield (
            f"More than {MOST_LOST:.0%} of the replications were lost at {where}, so the bootstrap "
            "was stopped there and has no p-value. The asymptotic one decides, if there is one."
        )
    if any(d.usable and not used for d, used in zip(draws, decision.by_bootstrap, strict=True)):
        yield (
            f"Fewer than {ceil(1 / decision.level - 1e-9) - 1} replications can reject nothing at "
            "this level, so the asymptotic p-values decide. Use 999 or so."
        )
    roots = outcome.explosive_roots
    if where := named(decision, (i for i, root in enumerate(roots) if root)):
        yield (
            f"The estimates have an explosive root at {where} (modulus up to "
            f"{max(filter(None, roots)):.3f}). The bootstrap's theory does not cover that."
        )
    if where := named(decision, decision.close_calls()):
        yield (
            f"The bootstrap p-value at {where} is within simulation error of the level, so "
            "another seed could lead to other ranks. Use more replications."
        )
    other = decision.ranks(decision.asymptotic_recommendation)
    if other and other != decision.recommended:
        yield f"Without the bootstrap, the tests would point to {wording.hypothesis(*other)}."
    if outcome.design.spec.exogenous.names:
        yield "The bootstrap holds the exogenous series at their observed values."
