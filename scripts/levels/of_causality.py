"""Tests that x2 does not Granger-cause x1, with three variables, two lags and T = 120.

The designs are cointegrated I(1) series, I(1) series without cointegration, and I(2) series or,
for the tests at a rank, I(1) series with two relations. For the power, the lagged change in x2
enters the equation of x1 with the coefficient 0.2; in the I(2) design it is the second
difference, and the model has three lags.
"""

from collections.abc import Iterator
from functools import cache, partial

import batches
import numpy as np
from samples import TRIPLING, pairs, shocks
from study import Design, Study

import cointvar as cv
from cointvar._fitting.solve import Solved
from cointvar._hypotheses import granger

OMEGA = 0.6 * np.eye(3) + 0.4
REPLICATIONS, PILOT = 39, 10**6


def process(kind: str, effect: float) -> cv.Process:
    short_run = np.array([[0.3, effect, 0.1], [0.2, 0.3, 0], [0, 0.1, 0.3]])
    if kind == "I(2)":
        gamma = np.diag([0.5, 0, 0])
        return cv.Process.i2(np.zeros(3), np.zeros(3), gamma, short_run, OMEGA)
    if kind == "two relations":
        alpha, beta = [[-0.2, 0], [0.1, -0.2], [0.1, 0.1]], [[1, 0], [0, 1], [-1, -1]]
        return cv.Process.i1(alpha, beta, short_run, OMEGA)
    alpha = np.array([-0.2, 0.1, 0.1]) * (kind == "cointegrated")
    return cv.Process.i1(alpha, [1, 0, -1], short_run, OMEGA)


def pvalues(truth: cv.Process, seed: int) -> dict[str, float]:
    model = cv.CVAR(truth.simulate(seed, nobs=120), len(truth.var_coefs), "restricted_constant")
    draws = {"bootstrap": REPLICATIONS, "seed": seed, "n_jobs": 1}
    tests = model.granger_test("x2", "x1", 1 + bool(truth.s2), **draws)
    return {
        "Granger with extra lags, asymptotic": tests["wald"].pvalue,
        "Granger with extra lags, bootstrap": tests["bootstrap"].pvalue,
    }


def model(truth: cv.Process, seed: int) -> cv.CVAR:
    return cv.CVAR(truth.simulate(seed, nobs=120), 2, "restricted_constant")


def wald(truth: cv.Process, seed: int) -> dict[str, float]:
    tests = model(truth, seed).fit(truth.r).granger_test("x2", "x1")
    return {"Granger at a rank, Wald": tests["wald"].pvalue}


@cache
def branches(kind: str) -> list[Solved]:
    truth = process(kind, 0)
    found = granger.statistics(model(truth, PILOT)._designs.of_order(1), truth.r, [1], [0], 0)
    return [found.best, *found.others]


@cache
def block(kind: str, effect: float, number: int) -> np.ndarray:
    samples, arranged = (
        partial(model, process(kind, effect)),
        partial(granger.rearranged, causes=[1]),
    )
    return batches.pvalues(branches(kind), samples, number, arranged=arranged)


@cache
def causal_process(design: str, true: bool) -> cv.Process:
    return process(design.removesuffix(TRIPLING), 0 if true else 0.2)


def causal_model(design: str, true: bool, seed: int) -> cv.CVAR:
    truth = causal_process(design, true)
    data = truth.simulate(nobs=120, shocks=shocks(design, OMEGA, 120, seed))
    return cv.CVAR(data, len(truth.var_coefs), "restricted_constant")


def extra_lags(design: str, true: bool, seed: int) -> dict[str, float]:
    tests = causal_model(design, true, seed).granger_test(
        "x2",
        "x1",
        1 + (design == "I(2)"),
        bootstrap=batches.REPLICATIONS,
        resample="wild",
        seed=seed,
        n_jobs=1,
    )
    return {"Granger with extra lags, wild bootstrap": tests["bootstrap"].pvalue}


@cache
def causal_block(design: str, true: bool, number: int) -> np.ndarray:
    found = branches(design.removesuffix(TRIPLING))
    samples, arranged = partial(causal_model, design, true), partial(granger.rearranged, causes=[1])
    return batches.pvalues(found, samples, number, "wild", arranged)


def at_a_rank(design: str, true: bool, seed: int) -> dict[str, float]:
    found = causal_block(design, true, seed // batches.BLOCK)[seed % batches.BLOCK]
    return {"Granger at a rank, wild bootstrap LR": found[1]}


def studies() -> Iterator[Study]:
    def designs(test: object, *kinds: str) -> dict[str, Design]:
        return {k: Design(*(partial(test, process(k, x)) for x in (0, 0.2))) for k in kinds}

    yield Study("Extra lags", designs(pvalues, "cointegrated", "no relation", "I(2)"), 1000)
    kinds = "cointegrated", "no relation", "two relations"
    yield Study("Wald at a rank", designs(wald, *kinds), 200)
    rows = partial(batches.by_seed, "Granger at a rank, LR")
    both = {k: Design(*(partial(rows, partial(block, k, x)) for x in (0, 0.2))) for k in kinds}
    yield Study("LR at a rank", both, 1000)
    names = ["cointegrated", "no relation", "I(2)", "cointegrated" + TRIPLING]
    yield Study("Wild, extra lags", pairs(extra_lags, names), 1000)
    names[2] = "two relations"
    yield Study("Wild, at a rank", pairs(at_a_rank, names), 1000)
