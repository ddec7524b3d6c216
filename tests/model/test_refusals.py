"""Bad input: one error that names the cause and the mend."""

import numpy as np
import pandas as pd
import pytest
from samples import system

import cointvar as cv

DATA = system(0, nobs=60)
NOISE = system(1, nobs=60, r=1, s=0, s2=0).a


def refused(*words):
    return pytest.raises(cv.CointvarError, match="".join(f"(?=.*{word})" for word in words))


def changed(name, date, value):
    data = DATA.copy()
    data.loc[date, name] = value
    return data


def test_too_few_observations_gives_numbers_that_work():
    data = system(0, nobs=49, r=3, s=2, s2=2)
    with refused("38 observations", "7 variables", "5 lags", "49 needed", "at most 3 lags"):
        cv.CVAR(data[:38], lags=5)
    with refused("49 needed"):
        cv.CVAR(data[:48], lags=5)
    for rows, lags in ((49, 5), (38, 3)):
        assert np.isfinite(cv.CVAR(data[:rows], lags).rank_test(order=1).table.statistic).all()
    with refused("at most 3 lags"):
        cv.CVAR(data[:38], lags=4)
    with refused("more data"):
        cv.CVAR(data[:3])
    with refused("at most 5 lags"):
        cv.CVAR(data, lags=10**9)


@pytest.mark.parametrize(
    ("column", "words"),
    [
        (lambda d: 3.0 + 0 * d.a, ["'z' is constant"]),
        (lambda d: 0.1 * np.arange(len(d)), ["'z' is a straight line"]),
        (lambda d: 1e200 * NOISE, ["'z'", "Change its units"]),
        (lambda d: 1e-200 * NOISE, ["'z'", "Change its units"]),
        (lambda d: d.a, ["'a' and 'z' are collinear"]),
        (lambda d: 1e9 * (d.a - 2 * d.c) + 5, ["'a', 'c' and 'z' are collinear"]),
        (lambda d: d.b.diff(), ["'b'", "'z'", "lags or differences"]),
        (lambda d: d.b.shift(2), ["'b'", "'z'", "lags or differences"]),
        (lambda d: d.c.cumsum(), ["'c'", "'z'", "lags or differences"]),
        (lambda d: d.b.diff().round(2), ["'b'", "'z'", "rounding"]),
        (lambda d: np.arange(len(d)) ** 2.0, ["'z'"]),
    ],
)
def test_constant_and_collinear_columns(column, words):
    with refused(*words):
        cv.CVAR(DATA.assign(z=column))


def test_collinear_regressors_and_terms():
    with refused("'w'", "'const'"):
        cv.CVAR(DATA, regressors=(1 + 0 * NOISE).rename("w"))
    with refused("'w'", "'impulse_1975Q1'"):
        cv.CVAR(
            DATA,
            impulses="1975Q1",
            regressors=pd.Series(DATA.index == "1975Q1", DATA.index, float, "w"),
        )
    with refused("'w'", "'a'"):
        cv.CVAR(DATA, exogenous=(2 * DATA.a).rename("w"))
    with refused("'w' is zero"):
        cv.CVAR(DATA, regressors=(0 * NOISE).rename("w"))
    with refused("shift_1975Q1", "shift_1975Q2"):
        cv.CVAR(DATA, shifts=["1975Q1", "1975Q2"])


def test_a_large_mean_is_no_collinearity():
    plain, raised = (cv.CVAR(x, 2, "restricted_constant").fit(1).llf for x in (DATA, DATA + 1e11))
    assert raised == pytest.approx(plain, abs=0.01)


def test_holes_and_infinities():
    with refused("'b' is missing at 1975Q3"):
        cv.CVAR(changed("b", "1975Q3", np.nan))
    with refused("'c' is infinite at 1970Q1"):
        cv.CVAR(changed("c", "1970Q1", -np.inf))
    with refused("'w' is missing at 1980Q1"):
        cv.CVAR(DATA, regressors=NOISE.rename("w").mask(DATA.index == "1980Q1"))
    assert cv.CVAR(changed("b", "1972Q3", np.nan), sample=("1973Q2", None)).nobs == 47


def test_ragged_ends_are_trimmed_with_a_note():
    data = changed("a", ["1970Q1", "1970Q2"], np.nan)
    data.loc["1984Q4", "c"] = np.nan
    ranks = cv.CVAR(data).rank_test(order=1)
    pd.testing.assert_frame_equal(ranks.table, cv.CVAR(DATA[2:-1]).rank_test(order=1).table)
    assert "'a' begins at 1970Q3" in ranks.notes[0]
    assert "'c' ends at 1984Q3" in ranks.notes[1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"lags": 0}, ["lags", "1 or more"]),
        ({"lags": 2.5}, ["lags", "whole number"]),
        ({"deterministic": "restricted trend"}, ["Did you mean 'restricted_trend'"]),
        ({"impulses": ["1990Q1"]}, ["impulses", "1990Q1", "1984Q4"]),
        ({"impulses": ["1970Q2"]}, ["impulses", "1970Q2", "outside the sample", "1970Q3"]),
        ({"shifts": ["1984Q4"]}, ["shifts", "too near an end"]),
        ({"trend_breaks": ["1970Q3"]}, ["trend_breaks", "too near an end"]),
        ({"shifts": "1975Q1", "trend_breaks": "1975Q1"}, ["1975Q1", "both"]),
        ({"sample": ("1970Q2", None)}, ["1970Q2", "Start it at 1970Q3"]),
        ({"sample": ("1980Q1", "1975Q1")}, ["backwards"]),
        ({"sample": "1980Q1"}, ["first date, last date"]),
        ({"sample": (None, "2001Q1")}, ["sample", "2001Q1"]),
        ({"seasonal": 1}, ["seasonal"]),
        ({"exogenous": np.ones(7)}, ["exogenous has 7 rows", "60"]),
        ({"regressors": DATA.a}, ["'a'", "two of"]),
    ],
)
def test_arguments(arguments, words):
    with refused(*words):
        cv.CVAR(DATA, **arguments)


def test_a_variable_named_like_a_term():
    with refused("'trend'", "Rename"):
        cv.CVAR(DATA.rename(columns={"a": "trend"}))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda m: m.fit(4), ["r = 4", "0 to 3"]),
        (lambda m: m.fit(-1), ["r must be"]),
        (lambda m: m.fit(2, 2), ["s from 0 to 1"]),
        (lambda m: m.fit(1, 0.5), ["s must be"]),
        (lambda m: m.fit(1, 1, method="twostep"), ["Did you mean 'two_step'"]),
        (lambda m: m.fit(1, method="two_step"), [r"I\(2\) model"]),
        (lambda m: m.fit(1, 1, seed=-1), ["seed"]),
        (lambda m: m.rank_test(order=3), ["order must be 1"]),
        (lambda m: m.rank_test(level=5), ["level", "0.05"]),
        (lambda m: m.rank_test(bootstrap=True), ["number of replications"]),
        (lambda m: m.rank_test(resample="block"), ["'iid' or 'wild'"]),
        (lambda m: m.rank_test(n_jobs=0), ["n_jobs"]),
        (lambda m: m.rank_test().test(3, 0), ["r from 0 to 2"]),
        (lambda m: m.select_lags(30), ["at most 13 lags"]),
        (lambda m: m.select_deterministic(cases=["none"]), ["two or more"]),
    ],
)
def test_calls(call, words):
    with refused(*words):
        call(cv.CVAR(DATA))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"lags": 1}, ["at least 2 lags"]),
        ({"deterministic": "trend"}, ["cubic"]),
        ({"restricted_regressors": NOISE.rename("w")}, [r"I\(1\) model only"]),
    ],
)
def test_models_without_a_second_order_form(arguments, words):
    model = cv.CVAR(DATA, **arguments)
    assert model.fit(1).r == 1
    for call in (model.rank_test, lambda: model.fit(1, 1)):
        with refused(*words):
            call()


def test_sizes_at_and_above_the_limits():
    walks = np.random.default_rng(0).standard_normal((400, 101)).cumsum(axis=0)
    with refused("101 variables", "limit of 100"):
        cv.CVAR(walks)
    assert cv.CVAR(walks[:, :100], 1).rank_test(order=1).table.pvalue.between(0, 1).all()
    with refused("16 variables", "limit of 15"):
        cv.CVAR(walks[:, :16]).rank_test()
    model = cv.CVAR(walks[:, :15])
    assert model.rank_test(method="two_step").table.pvalue.between(0, 1).all()
    assert model.fit(2, 11).convergence.converged
