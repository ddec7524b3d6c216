"""The tests of each variable, and of identification. Samples come from fits to the bundled data.

For the size, the model was fitted under the hypothesis; for the power, without it. The tests of
exclusion, of weak exogeneity and that a variable is at most I(1) are among the restrictions.

In the tests of identification r = 2. Vector 1 excludes the first two variables, and vector 2 the
third. Under the null, vector 2 excludes the first two as well.
"""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
from batches import by_seed, pvalues
from of_ranks import MACRO, NOMINAL, REAL
from study import Design, Study

import cointvar as cv
from cointvar._fitting.solve import Solved
from cointvar._hypotheses import identifiability, variables

MONEY, DENMARK = cv.datasets.load("us_money"), cv.datasets.load("denmark").drop(columns="lpy")
# The data, lags and deterministic terms, and the ranks.
MODELS = {
    "US money": (MONEY, 3, "restricted_trend", (2,)),
    "US y, c, i": (MACRO(vars=REAL), 2, "constant", (1,)),
    "`denmark`": (DENMARK, 2, "restricted_constant", (2,)),
    "US y, c, i, g": (MACRO(vars=f"{REAL}, g=log(realgovt)"), 2, "restricted_trend", (2,)),
    "US m, p, y": (MACRO(vars=NOMINAL), 3, "restricted_trend", (1, 1)),
    "the same to 1989": (MACRO(vars=NOMINAL).loc[:"1989Q4"], 2, "restricted_trend", (1, 1)),
    "US m, p, i": (MONEY[["m", "p", "i"]], 2, "restricted_trend", (1, 1)),
}
FIRST_ORDER, SECOND_ORDER = list(MODELS)[:3], list(MODELS)[4:]
TWO_RELATIONS = ["US money", "US y, c, i, g", "`denmark`"]
IDENTIFIED = "beta[1, 1] = 0; beta[2, 1] = 0; beta[3, 2] = 0"
# Each row's kind of test, which is of the third variable, its designs and its number of samples.
ROWS = {
    "Stationarity, I(1)": ("stationarity", FIRST_ORDER, 400),
    "Unit vector in `alpha`, I(1)": ("unit_vector", FIRST_ORDER, 400),
    "Stationarity, I(2)": ("stationarity", SECOND_ORDER, 400),
    "Unit vector in `alpha`, I(2)": ("unit_vector", SECOND_ORDER, 400),
    "Exclusion from `tau`": ("exclusion_from_tau", SECOND_ORDER, 400),
    "Identification, alone": ("alone", TWO_RELATIONS, 400),
    "Identification, with another vector": ("with 2", TWO_RELATIONS, 400),
}


@cache
def fits(kind: str, design: str) -> tuple[cv.Fit, Solved, Solved | None]:
    """The fit of the alternative, that of the null, and any restrictions that both have."""
    data, lags, terms, ranks = MODELS[design]
    model = cv.CVAR(data, lags, terms)
    if kind in ("alone", "with 2"):
        fit = model.fit(*ranks, restrict=IDENTIFIED)
        null = identifiability.submodels(fit._solved, 1)[kind]
        return fit, null, None if kind == "alone" else fit._solved
    fit = model.fit(*ranks)
    every = {key[:2]: key[2] for key in variables.hypotheses(fit._solved.fitted.layout)}
    return fit, variables.under(fit._solved, every[kind, data.columns[2]]), None


@cache
def block(kind: str, design: str, true: bool, number: int) -> np.ndarray:
    fit, null, wide = fits(kind, design)
    truth, terms = type(fit)(null) if true else fit, MODELS[design][1:3]
    return pvalues([null], lambda seed: cv.CVAR(truth.simulate(seed), *terms), number, wide=wide)


def studies() -> Iterator[Study]:
    for label, (kind, names, samples) in ROWS.items():
        designs = {
            name: Design(
                *(partial(by_seed, label, partial(block, kind, name, x)) for x in (True, False))
            )
            for name in names
        }
        yield Study(label, designs, samples)
