"""The rank tests. Samples come from models fitted to the bundled data.

For the power, the hypothesis tested has one relation fewer than the truth or, in the test of s
given r, one more I(2) trend.
"""

from collections.abc import Iterator
from functools import partial

from of_rank_forms import DOUBLE, doubled
from study import Design, Study

import cointvar as cv

MACRO = partial(cv.datasets.load, "us_macro")
REAL = "y=log(realgdp), c=log(realcons), i=log(realinv)"
NOMINAL = "m=log(m1), p=log(cpi), y=log(realgdp)"
# The 5% level is exact with 19 replications, at some cost in power.
REPLICATIONS = 19


def first_order(truth: cv.Fit, terms: dict, r: int, seed: int) -> dict[str, float]:
    model = cv.CVAR(truth.simulate(seed), **terms)
    ranks = model.rank_test(1, bartlett=True, bootstrap=REPLICATIONS, seed=seed, n_jobs=1)
    row = ranks.table.loc[r]
    wild = model.rank_test(1, bootstrap=REPLICATIONS, resample="wild", seed=seed, n_jobs=1)
    return {
        "I(1) trace, asymptotic": row.pvalue,
        "I(1) trace, Bartlett correction": row.bartlett_pvalue,
        "I(1) trace, bootstrap": row.bootstrap_pvalue,
        "I(1) trace, wild bootstrap": wild.table.bootstrap_pvalue[r],
        "I(1) maximum eigenvalue, asymptotic": row.max_pvalue,
        "I(1) maximum eigenvalue, bootstrap": row.max_bootstrap_pvalue,
    }


def second_order(truth: cv.I2Fit, lags: int, false: int, seed: int) -> dict[str, float]:
    model, r, s = cv.CVAR(truth.simulate(seed), lags), truth.r, truth.s
    ranks = model.rank_test(bootstrap=REPLICATIONS, seed=seed, n_jobs=1)
    row = ranks.table.set_index(["r", "s"]).loc[r - false, s + false]
    given = ranks.given_r.set_index(["r", "s"]).loc[r, s - false]
    return {
        "I(2) joint, asymptotic": row.pvalue,
        "I(2) joint, bootstrap": row.bootstrap_pvalue,
        "I(2) s given r, asymptotic": given.pvalue,
        "I(2) s given r, bootstrap": given.bootstrap_pvalue,
        "I(2) r against r + 1, bootstrap": row.max_bootstrap_pvalue,
    }


def double(truth: cv.Fit, terms: dict, seed: int) -> dict[str, float]:
    """The test is always of r = 1, since r = 0 has no adjustment to correct."""
    model = cv.CVAR(truth.simulate(seed), **terms)
    row = model.rank_test(1, bootstrap=DOUBLE, double=True, seed=seed, n_jobs=1).table.loc[1]
    return {
        "I(1) trace, double bootstrap": row.bootstrap_pvalue,
        "I(1) maximum eigenvalue, double bootstrap": row.max_bootstrap_pvalue,
    }


def double_second_order(truth: cv.I2Fit, lags: int, false: int, seed: int) -> dict[str, float]:
    pvalues = doubled(cv.CVAR(truth.simulate(seed), lags), not false, seed)
    tests = "joint", "s given r", "r against r + 1"
    return {f"I(2) {test}, double bootstrap": x for test, x in zip(tests, pvalues, strict=True)}


def studies() -> Iterator[Study]:
    designs, doubles = {}, {}
    denmark = cv.datasets.load("denmark").drop(columns="lpy")
    for name, data, terms in (
        ("US money", cv.datasets.load("us_money"), {"lags": 3}),
        ("US y, c, i", MACRO(vars=REAL), {}),
        ("the same with a shift", MACRO(vars=REAL), {"shifts": "1983Q1", "break_impulses": 1}),
        ("`denmark`", denmark, {"deterministic": "restricted_constant"}),
    ):
        test = partial(first_order, cv.CVAR(data, **terms).fit(1), terms)
        designs[name] = Design(partial(test, 1), partial(test, 0))
        truths = (cv.CVAR(data, **terms).fit(r) for r in (1, 2))
        doubles[name] = Design(*(partial(double, truth, terms) for truth in truths))
    yield Study("I(1) ranks", designs, 600)
    yield Study("Double bootstrap, I(1)", doubles, 1000)

    designs, doubles = {}, {}
    for name, data, lags in (
        ("US m, p, y", MACRO(vars=NOMINAL), 3),
        ("the same to 1989", MACRO(vars=NOMINAL).loc[:"1989Q4"], 2),
        ("US m, p, i", cv.datasets.load("us_money")[["m", "p", "i"]], 2),
    ):
        test = partial(second_order, cv.CVAR(data, lags).fit(1, 1), lags)
        designs[name] = Design(partial(test, 0), partial(test, 1))
        doubles[name] = Design(*(partial(double_second_order, *test.args, x) for x in (0, 1)))
    yield Study("I(2) ranks", designs, 400)
    yield Study("Double bootstrap, I(2)", doubles, 1000)
