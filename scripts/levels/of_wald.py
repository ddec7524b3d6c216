"""Wald tests, plain and robust, and the 95% intervals from standard errors.

The designs are an I(1) and an I(2) process of three variables, and a model fitted to `denmark`. In
one design the errors' standard deviations triple in the last quarter of the sample. Each hypothesis
gives the true values of all the variables' free entries in one vector. For the power, the first of
those values is wrong by three of its standard errors in a pilot sample.
"""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
import pandas as pd
from study import Design, Study

import cointvar as cv

ALPHA, BETA, DELTA = [-0.4, 0.2, 0.0], [1.0, -1.0, 0.5], [0.5, 0.5, 0.0]
TAU, ZETA = np.array([BETA, [0, 0, 1]]).T, np.array([[-0.5, 0.1], [0.2, 0.2], [0.0, -0.7]])
OMEGA = np.array([[1.0, 0.3, 0.2], [0.3, 1.0, 0.1], [0.2, 0.1, 1.0]])
FIRST = cv.Process.i1(ALPHA, BETA, 0.3 * np.eye(3), OMEGA)
SECOND = cv.Process.i2(ALPHA, BETA, -np.outer(ALPHA, DELTA) - ZETA @ TAU.T, omega=OMEGA)
DENMARK = cv.CVAR(cv.datasets.load("denmark").drop(columns="lpy"), 2, "restricted_constant").fit(1)
PILOT = 10**6


def first_order(nobs: int, late: float, seed: int) -> cv.Fit:
    shocks = np.random.default_rng(seed).standard_normal((nobs, 3)) @ np.linalg.cholesky(OMEGA).T
    shocks[3 * nobs // 4 :] *= late
    return cv.CVAR(FIRST.simulate(nobs=nobs, shocks=shocks)).fit(1)


def second_order(nobs: int, seed: int) -> cv.Fit:
    return cv.CVAR(SECOND.simulate(seed=seed, nobs=nobs)).fit(1, 1)


def danish(seed: int) -> cv.Fit:
    return cv.CVAR(DENMARK.simulate(seed), 2, "restricted_constant").fit(1)


DESIGNS = {
    "I(1), T = 200": (partial(first_order, 200, 1.0), FIRST.matrices),
    "the same, errors tripling": (partial(first_order, 200, 3.0), FIRST.matrices),
    "`denmark`": (danish, {"alpha": DENMARK.alpha, "beta": DENMARK.beta}),
    "I(2), T = 200": (partial(second_order, 200), SECOND.matrices),
    "I(2), T = 1,000": (partial(second_order, 1000), SECOND.matrices),
}


@cache
def fitted(design: str, seed: int) -> cv.Fit:
    """The tests and the intervals share their samples."""
    return DESIGNS[design][0](seed)


def true_entries(design: str, fit: cv.Fit, name: str) -> pd.Series:
    """The true free entries of the matrix's first vector, normalised as the fit is."""
    truth = DESIGNS[design][1][name][1].loc[fit.alpha.index]
    held = fit.fixed[name][1].loc[truth.index]
    return (truth / truth[held].sum() if held.any() else truth)[~held]


@cache
def pilot_errors(design: str) -> cv.Matrices:
    return fitted(design, PILOT).std_errors


def tests(design: str, wrong: float, seed: int) -> dict[str, float]:
    fit, row = fitted(design, seed), {}
    for name in ("beta", "alpha", "tau_perp")[: 3 if fit.s else 2]:
        values = true_entries(design, fit, name)
        values.iloc[0] += wrong * pilot_errors(design)[name][1].dropna().iloc[0]
        text = "; ".join(f"{name}[{variable}, 1] = {x!r}" for variable, x in values.items())
        row[f"Wald, `{name}`"] = fit.wald_test(text).pvalue
        row[f"Wald, `{name}`, robust"] = fit.wald_test(text, robust=True).pvalue
    return row


def intervals(design: str, seed: int) -> dict[str, float]:
    fit, row = fitted(design, seed), {}
    errors = fit.std_errors
    for name in ("beta", "alpha", "delta", "tau_perp")[: 4 if fit.s else 2]:
        truth = true_entries(design, fit, name)
        ratios = (getattr(fit, name)[1] - truth) / errors[name][1]
        row[f"Interval from the standard error, `{name}`"] = (ratios.dropna().abs() < 1.96).mean()
    return row


def studies() -> Iterator[Study]:
    both = {name: Design(partial(tests, name, 0), partial(tests, name, 3)) for name in DESIGNS}
    yield Study("Wald tests", both, 200)
    covered = {name: Design(partial(intervals, name)) for name in DESIGNS}
    yield Study("Standard errors", covered, 200, intervals=True)
