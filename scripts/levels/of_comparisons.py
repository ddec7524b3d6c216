"""Tests of one fit against another. For the power, samples come from the wider fit."""

from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np
import of_restrictions
from of_restrictions import BATCH, FIRST_ORDER, SECOND_ORDER, fit_of
from samples import MODELS, model_of, pairs, ranks_of
from scipy import stats
from study import Study

import cointvar as cv

STEPS = {
    "alpha": "alpha[2, 1] = 0",
    "alpha1": "alpha[2, 1] = 0; alpha1[2, 1] = 0",
    "zeta": "weakly_exogenous(2)",
}
EXCLUDED, EXOGENOUS = "beta[2, 1] = 0", "weakly_exogenous(3)"
# The case with one deterministic term more than each of those in the designs.
WIDER: dict[str, Any] = {
    "restricted_constant": "constant",
    "constant": "restricted_trend",
    "restricted_trend": "trend",
}


@cache
def steps_of(design: str, true: bool, number: int) -> np.ndarray:
    """The p-values (BATCH, 3) of the steps. Each statistic is the difference of two ratios."""
    truth = fit_of(design, STEPS["zeta"] if true else None)._solved.fitted
    rng, nulls = np.random.default_rng(number), [fit_of(design, x) for x in STEPS.values()]
    factors = np.stack([sample.factor for sample in of_restrictions.samples_of(truth, rng)])
    ratios = [of_restrictions.statistics(x._solved.fitted, factors, rng)[0] for x in nulls]
    df = np.diff([x.lr_test.df for x in nulls], prepend=0)
    return stats.chi2.sf(np.diff(ratios, axis=0, prepend=0).T, df)


def steps(design: str, true: bool, seed: int) -> dict[str, float]:
    found = steps_of(design, true, seed // BATCH)[seed % BATCH]
    return {f"`weak_exogeneity`, step `{x}`": p for x, p in zip(STEPS, found, strict=True)}


def first_step(design: str, true: bool, seed: int) -> dict[str, float]:
    found = of_restrictions.batch_of(STEPS["alpha"], design, true, seed // BATCH)[seed % BATCH]
    return {"`weak_exogeneity`, step `alpha`, bootstrap": found[1]}


def nested_terms(design: str, true: bool, seed: int) -> dict[str, float]:
    """For the power, the last of the true lags is tested."""
    data, ranks, (_, lags, terms) = model_of(design, seed).data, ranks_of(design), MODELS[design]
    wide = cv.CVAR(data, lags + true, terms)
    narrow = cv.CVAR(data, lags + true - 1, terms, sample=wide.sample).fit(*ranks)
    found = {"`compare`, one more lag": narrow.compare(wide.fit(*ranks)).pvalue}
    if true and design in FIRST_ORDER:
        other = cv.CVAR(data, lags, WIDER[terms], sample=wide.sample).fit(*ranks)
        found["`compare`, one more deterministic term"] = narrow.compare(other).pvalue
    return found


def nested_restrictions(design: str, true: bool, seed: int) -> dict[str, float]:
    both = f"{EXCLUDED}; {EXOGENOUS}"
    model = model_of(design, seed, both if true else EXOGENOUS)
    test = model.fit(1, restrict=both).compare(model.fit(1, restrict=EXOGENOUS))
    return {"`compare`, exclusion given weak exogeneity": test.pvalue}


def studies() -> Iterator[Study]:
    yield Study("Steps", pairs(steps, SECOND_ORDER), 1000)
    yield Study("First step", pairs(first_step, SECOND_ORDER), 1000)
    yield Study("Nested terms", pairs(nested_terms, [*FIRST_ORDER, "US m, p, y"]), 400)
    yield Study("Nested restrictions", pairs(nested_restrictions, FIRST_ORDER), 400)
