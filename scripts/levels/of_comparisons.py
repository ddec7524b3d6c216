"""Tests of one fit against another.

Both are fits to the bundled data. Samples come from the narrower for the size, and from the wider
for the power.
"""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from nested import ASYMPTOTIC, DOUBLE, SINGLE, Case, study
from of_restrictions import FIRST_ORDER, MACRO, SECOND_ORDER, fit_of
from samples import MODELS, ranks_of
from study import Study

import cointvar as cv

# Two searches under restrictions in the I(2) model take ten times as long as the other tests.
SAMPLES, SLOW_SAMPLES = 1000, 600
INCOME = MACRO(vars="income=log(realdpi)")
STEPS = {
    "alpha": (None, "alpha[2, 1] = 0"),
    "alpha1": ("alpha[2, 1] = 0", "alpha[2, 1] = 0; alpha1[2, 1] = 0"),
    "zeta": ("alpha[2, 1] = 0; alpha1[2, 1] = 0", "weakly_exogenous(2)"),
}
# The case with one deterministic term more than each of those in the designs.
WIDER = {
    "restricted_constant": "constant",
    "constant": "restricted_trend",
    "restricted_trend": "trend",
}
TERMS = "lag", "deterministic term", "dummy", "break", "regressor", "exogenous series"


def further(term: str, design: str) -> dict[str, Any]:
    """The arguments of the model with one more `term`."""
    data, lags, terms = MODELS[design]
    if term == "lag":
        return {"lags": lags + 1}
    if term == "deterministic term":
        return {"deterministic": WIDER[terms]}
    if term == "dummy":
        errors = fit_of(design, None).resid
        return {"impulses": [errors.index[np.argmax(((errors / errors.std()) ** 2).sum(axis=1))]]}
    if term == "break":
        kind = "trend_breaks" if terms == "restricted_trend" else "shifts"
        return {kind: [data.index[len(data) // 2]]}
    other = cv.datasets.load("denmark")[["lpy"]] if "denmark" in design else INCOME
    if term == "regressor":
        return {"regressors": other.diff().fillna(0.0)}
    return {"exogenous": other}


@cache
def more_terms(term: str, design: str) -> Case:
    data, lags, terms = MODELS[design]
    given: dict[str, Any] = {"lags": lags, "deterministic": terms}
    wide = cv.CVAR(data, **given | further(term, design))
    narrow = cv.CVAR(data, **given, sample=wide.sample)
    return Case.of(narrow.fit(*ranks_of(design)), wide.fit(*ranks_of(design)))


def tripling(term: str, design: str) -> Case:
    return more_terms(term, design)._replace(wild=True)


@cache
def more_restrictions(given: str, tested: str, design: str) -> Case:
    model, ranks = cv.CVAR(*MODELS[design]), ranks_of(design)
    both = f"{given}; {tested}"
    return Case.of(model.fit(*ranks, restrict=both), model.fit(*ranks, restrict=given))


@cache
def higher_rank(design: str) -> Case:
    """The I(1) model with r = 2 against r = 1, or the one with r = 1 against the I(2) model."""
    model = cv.CVAR(*MODELS[design])
    return Case.of(model.fit(*ranks_of(design)), model.fit(2 if design in FIRST_ORDER else 1))


@cache
def restricted_rank(design: str) -> Case:
    model = cv.CVAR(*MODELS[design])
    return Case.of(model.fit(1, restrict="beta[2, 1] = 0"), model.fit(2))


@cache
def step(name: str, design: str) -> Case:
    model = cv.CVAR(*MODELS[design])
    wide, narrow = (model.fit(1, 1, restrict=text) for text in STEPS[name])
    return Case.of(narrow, wide)


@cache
def real(system: str, design: str) -> Case:
    """A partial system has an exogenous price, and a restricted one no trend in its relation."""
    data, lags, terms = MODELS[design]
    if system == "partial":
        wide = cv.CVAR(data.drop(columns="p"), lags, terms, exogenous=data[["p"]]).fit(1, 1)
    else:
        wide = cv.CVAR(data, lags, terms).fit(1, 1, restrict="beta[trend, 1] = 0")
    return Case.of(wide.nominal_to_real(["m", "p"]).fit, wide)


def studies() -> Iterator[Study]:
    def both(label: str, names: Any, *call: Any) -> Study:
        samples = SLOW_SAMPLES if names is SECOND_ORDER else SAMPLES
        return study(label, {x: partial(*call, x) for x in names}, samples, ASYMPTOTIC, DOUBLE)

    for term in TERMS:
        names = [*FIRST_ORDER, *["US m, p, y"] * (term == "lag")]
        yield both(f"`compare`, one more {term}", names, more_terms, term)
    for term, samples in (("lag", 4 * SAMPLES), ("dummy", SAMPLES)):
        cases = {x: partial(tripling, term, x) for x in FIRST_ORDER}
        yield study(f"`compare`, one more {term}, errors tripling, wild", cases, samples, DOUBLE)
    label = "`compare`, exclusion given weak exogeneity"
    yield both(
        f"{label}, I(1)", FIRST_ORDER, more_restrictions, "weakly_exogenous(3)", "beta[2, 1] = 0"
    )
    yield both(
        f"{label}, I(2)", SECOND_ORDER, more_restrictions, "weakly_exogenous(2)", "beta[3, 1] = 0"
    )
    for label, designs in (("r = 1 against 2", FIRST_ORDER), ("I(2) against I(1)", SECOND_ORDER)):
        cases = {x: partial(higher_rank, x) for x in designs}
        yield study(f"`compare`, {label}", cases, SAMPLES, SINGLE)
    cases = {x: partial(restricted_rank, x) for x in FIRST_ORDER}
    yield study("`compare`, r = 1 and exclusion against r = 2", cases, SAMPLES, DOUBLE)
    for name in STEPS:
        yield both(f"`weak_exogeneity`, step `{name}`", SECOND_ORDER, step, name)
    for system in ("restricted", "partial"):
        yield both(f"`nominal_to_real`, {system} system", SECOND_ORDER, real, system)
