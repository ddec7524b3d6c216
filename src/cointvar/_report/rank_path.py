"""The I(2) rank tests as a triangle, as the literature prints them."""

from cointvar._display.document import Mark, Table, percent, probability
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
