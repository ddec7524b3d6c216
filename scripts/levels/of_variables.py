"""The tests of each variable, and of identification. Samples come from fits to the bundled data.

For the size, the model was fitted under the hypothesis; for the power, without it. The tests of
exclusion, of weak exogeneity and that a variable is at most I(1) are among the restrictions, and
only the double bootstrap of the one that is furthest from its level is here.

In the tests of identification r = 2. Vector 1 excludes the first two variables, and vector 2 the
third. Under the null, vector 2 excludes the first two as well.
"""

from collections.abc import Iterator
from functools import cache, partial

from nested import ASYMPTOTIC, DOUBLE, FORMS, Case, study
from of_ranks import MACRO, NOMINAL, REAL
from study import Study

import cointvar as cv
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
# Each row's kind of test, which is of the third variable, and its designs.
ROWS = {
    "Stationarity, I(1)": ("stationarity", FIRST_ORDER),
    "Unit vector in `alpha`, I(1)": ("unit_vector", FIRST_ORDER),
    "Stationarity, I(2)": ("stationarity", SECOND_ORDER),
    "Unit vector in `alpha`, I(2)": ("unit_vector", SECOND_ORDER),
    "Exclusion from `tau`": ("exclusion_from_tau", SECOND_ORDER),
    "Identification, alone": ("alone", TWO_RELATIONS),
    "Identification, with another vector": ("with 2", TWO_RELATIONS),
}


@cache
def case(kind: str, design: str) -> Case:
    data, lags, terms, ranks = MODELS[design]
    model = cv.CVAR(data, lags, terms)
    if kind in ("alone", "with 2"):
        fit = model.fit(*ranks, restrict=IDENTIFIED)._solved
        null, wide = identifiability.submodels(fit, 1)[kind], None if kind == "alone" else fit
        return Case(null, wide, null.fitted.df - (wide.fitted.df if wide else 0), fit)
    fit = model.fit(*ranks)._solved
    every = {key[:2]: key[2] for key in variables.hypotheses(fit.fitted.layout)}
    null = variables.under(fit, every[kind, data.columns[2]])
    return Case(null, None, null.fitted.df, fit)


def tripling(kind: str, design: str) -> Case:
    return case(kind, design)._replace(wild=True)


def studies() -> Iterator[Study]:
    for label, (kind, names) in ROWS.items():
        # These two hypotheses cannot be put to bootstrap_lr_test.
        forms = (ASYMPTOTIC, DOUBLE) if kind == "with 2" or label == "Stationarity, I(2)" else FORMS
        samples = 1000 if names == SECOND_ORDER else 6400 if kind == "unit_vector" else 1600
        yield study(label, {x: partial(case, kind, x) for x in names}, samples, *forms)
    cases = {x: partial(tripling, "unit_vector", x) for x in FIRST_ORDER}
    yield study("Unit vector in `alpha`, I(1), errors tripling, wild", cases, 4000, DOUBLE)
    cases = {x: partial(case, "exclusion", x) for x in SECOND_ORDER}
    yield study("Exclusion from `beta`, I(2)", cases, 1000, DOUBLE)
