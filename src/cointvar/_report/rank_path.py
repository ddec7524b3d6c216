"""The rank tests as a report shows them, with the way that the sequence takes."""

from dataclasses import replace

from cointvar._display.document import Mark, Table, percent, probability
from cointvar._model.rank_result import RankTest

_WORDS = {"passed": "rejected", "chosen": "selected", "beyond": "not reached"}


def marked(test: RankTest, table: Table) -> Table:
    """The test's own `table`, whose last column now says how the sequence dealt with each row."""
    marks, rows = _marks(test), []
    for i, (row, mark) in enumerate(zip(table.rows, marks, strict=True)):
        stuck = i == test._decision.stop.position and mark != "chosen"
        rows.append([*row[:-1], "no p-value" if stuck else _WORDS[mark]])
    cells = {(i, j): mark for i, mark in enumerate(marks) for j in range(len(table.header))}
    return replace(table, header=[*table.header[:-1], "decision"], rows=rows, marks=cells)


def triangle(test: RankTest) -> Table:
    """The I(2) model's deciding p-values by r and s2. Testing runs as one reads."""
    decision, p = test._decision, test._outcome.design.spec.p
    rows = [[str(r), *[""] * (p + 1)] for r in range(p)]
    cells: dict[tuple[int, int], Mark] = {}
    for (r, s), pvalue, mark in zip(
        test._outcome.ranks, decision.pvalues, _marks(test), strict=True
    ):
        column, text = 1 + r + (s or 0), probability(pvalue)
        rows[r][column] = {"passed": f"{text}*", "chosen": f"[{text}]", "beyond": text}[mark]
        cells[r, column] = mark
    kind = "Bootstrap" if decision.by_bootstrap.all() else "Asymptotic"
    kind = "Deciding" if decision.by_bootstrap.any() and kind != "Bootstrap" else kind
    caption = (
        f"{kind} p-values, read row by row: * is rejected on the way at the {percent(test.level)} "
        "level, and [ ] is selected"
    )
    heads = ["r", f"s2 = {p}", *map(str, range(p - 1, -1, -1))]
    return Table(caption, heads, rows, marks=cells)


def _marks(test: RankTest) -> list[Mark]:
    stop = test._decision.stop
    return [
        "passed"
        if i < stop.position
        else "chosen"
        if i == stop.position and stop.decided
        else "beyond"
        for i in range(len(test._outcome.ranks))
    ]
