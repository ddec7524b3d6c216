"""The tests of `select_lags`, with its default longest lag.

Samples come from models fitted to the bundled data, with k lags. The true hypotheses are that lag
k + 1 is not needed, and that the longest lag is not. For the power, lag k is tested.
"""

from collections.abc import Iterator
from functools import partial

from of_restrictions import FIRST_ORDER, SECOND_ORDER, fit_of
from study import Design, Study

import cointvar as cv

MODELS = FIRST_ORDER | {"US m, p, y": SECOND_ORDER["US m, p, y"]}


def pvalues(design: str, true: bool, seed: int) -> dict[str, float]:
    _, lags, terms = MODELS[design]
    model = cv.CVAR(fit_of(design, None).simulate(seed), lags, terms)
    table = model.select_lags().table.set_index("lags")
    rows = {"One more lag": lags + true} | ({"The longest lag": len(table)} if true else {})
    return {
        f"{label}, {form}": table.loc[row, column]
        for label, row in rows.items()
        for form, column in (("chi-squared", "pvalue"), ("F", "f_pvalue"))
    }


def studies() -> Iterator[Study]:
    designs = {x: Design(*(partial(pvalues, x, true) for true in (True, False))) for x in MODELS}
    yield Study("Lags", designs, 1000)
