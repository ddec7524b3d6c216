"""The short tables that a report shows in place of its results' long ones."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from cointvar._display.document import Block, Table, percent, probability, significant
from cointvar._fitting import standard_errors
from cointvar._model.fit import Fit, solved_of
from cointvar._model.full_summary import all_coefficients

_HYPOTHESES = {
    "exclusion": ("exclusion", "it is absent from beta"),
    "exclusion_from_tau": ("from tau", "it is absent from tau"),
    "stationarity": ("stationary", "it is so around any restricted deterministic terms"),
    "at_most_i1": ("at most I(1)", "it has no I(2) trend"),
    "weak_exogeneity": ("exogenous", "it is weakly exogenous, and adjusts to no relation"),
    "unit_vector": ("unit vector", "it alone adjusts to one relation"),
}


def orders(found: Any, verdicts: Mapping[str, str]) -> Table:
    """The two tests that decide each series' verdict."""
    rows = [
        [
            name,
            verdicts[name],
            probability(tests["dickey_pantula"].pvalue),
            "" if verdicts[name] == "I(2)" else probability(tests["dickey_fuller"].pvalue),
        ]
        for name, tests in found.tests.items()
    ]
    caption = "P-values of Dickey and Pantula's tests; a close decision names two orders"
    if "explosive" in verdicts.values():
        caption += ", and a last p-value near one, with other tests, points to an explosive root"
    return Table(caption, ["", "verdict", "null I(2)", "null I(1)"], rows, stubs=2)


def without_dummies(block: Block) -> Block:
    """Drop the dummies from the table of large residuals, since a caveat suggests them."""
    if not isinstance(block, Table) or "suggested dummy" not in block.header:
        return block
    at = list(block.header).index("suggested dummy")
    header, *rows = ([*row[:at], *row[at + 1 :]] for row in (block.header, *block.rows))
    return replace(block, header=header, rows=rows, stubs=at)


def variables(tests: Any, whole: Table) -> Table:
    """The p-values alone of the tests of each variable."""
    rows = [
        [name, *(probability(x[name].pvalue) if name in x else "" for x in tests.values())]
        for name, *_ in whole.rows
    ]
    heads = ["", *(_HYPOTHESES[kind][0] for kind in tests)]
    return Table("Chi-squared p-values, which tend to be too small in short samples", heads, rows)


def key(tests: Any) -> str:
    """What the columns of that table mean."""
    meanings = (_HYPOTHESES[kind] for kind in tests)
    return " ".join(f"{head[0].upper()}{head[1:]}: {words}." for head, words in meanings)


def possible_cycles(table: Table) -> Table:
    """Drop the numbers of cycles that the cointegration ranks rule out."""
    rows = [row for row in table.rows if "ruled out" not in row[-1]]
    if not rows or len(rows) == len(table.rows):
        return table
    caption = f"{table.caption}; the cointegration ranks rule out lower ranks"
    return replace(table, caption=caption, rows=rows)


def coefficients(fit: Fit) -> tuple[list[Block], list[Block]]:
    """The table of the unrestricted terms, and the rest of a full summary but beta and alpha."""
    if not standard_errors.is_quick(solved_of(fit).fitted):
        return [], []
    terms, others = list[Block](), list[Block]()
    for block in all_coefficients(fit):
        caption = getattr(block, "caption", "")
        if ", phi" in caption:
            terms.append(block)
        elif not caption.endswith((", beta [t-ratios]", ", alpha [t-ratios]")):
            others.append(block)
    return terms, others


def forecasts(found: Any, by_variable: Sequence[Table]) -> Table:
    """Each variable's last value, and the last row of its forecasts."""
    now = found.history.iloc[-1]
    rows = [
        [table.caption, significant(last, 5), table.rows[-1][1], *table.rows[-1][3:5]]
        for table, last in zip(by_variable, now, strict=True)
    ]
    caption = (
        f"Forecasts for {by_variable[0].rows[-1][0]}, with {percent(1 - found.level)} intervals"
    )
    return Table(caption, ["", "last value", "forecast", "lower", "upper"], rows)
