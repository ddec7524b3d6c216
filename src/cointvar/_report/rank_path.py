"""The I(2) rank tests as the literature prints them: a triangle, and the I(1) trace table."""

import numpy as np

from cointvar._display.document import Mark, Table, fixed, percent, probability
from cointvar._rank.result import RankTest, marks


def triangle(test: RankTest) -> Table:
    """Tabulate each hypothesis's smallest p-value by r and s2, in the order of testing."""
    decision, p = test._decision, test._outcome.design.spec.p
    rows = [[str(r), *[""] * (p + 1)] for r in range(p)]
    cells: dict[tuple[int, int], Mark] = {}
    for (r, s), pvalue, mark in zip(
        test._outcome.ranks, decision.smallest, marks(decision), strict=True
    ):
        column, text = 1 + r + (s or 0), probability(pvalue)
        rows[r][column] = {"passed": f"{text}*", "chosen": f"[{text}]", "beyond": text}[mark]
        cells[r, column] = mark
    caption = (
        "The smallest p-value among the tests of each hypothesis, read row by row: * is rejected "
        f"in the sequence at the {percent(test.level)} level, and [ ] is recommended"
    )
    heads = ["r", f"s2 = {p}", *map(str, range(p - 1, -1, -1))]
    return Table(caption, heads, rows, marks=cells)


def trace_table(test: RankTest) -> Table:
    """Tabulate the hypotheses without an I(2) trend, which are those of Johansen's trace test."""
    decision = test._decision
    table, nobs = test.table[decision.s2 == 0], test._outcome.design.spec.nobs
    eigenvalues = -np.expm1(-decision.max_statistics[decision.s2 == 0] / nobs)
    columns = {
        "r": map(str, table.r),
        "eigenvalue": (fixed(x, 4) for x in eigenvalues),
        "statistic": map(fixed, table.statistic),
        f"{percent(test.level)} critical": map(fixed, table.critical_value),
        "p-value": map(probability, table.pvalue),
    }
    if test._outcome.replications:
        columns["bootstrap p"] = map(probability, table.bootstrap_pvalue)
    caption = "Trace tests of at most r stationary relations, if there is no I(2) trend"
    caption += "; the bootstrap decides" * bool(decision.by_bootstrap.any())
    return Table(caption, list(columns), list(zip(*columns.values(), strict=True)))
