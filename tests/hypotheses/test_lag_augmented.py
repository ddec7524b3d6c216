"""Toda and Yamamoto's test."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import system
from statsmodels.tsa.api import VAR

import cointvar as cv
from cointvar._linalg.leverage import rescaled

DATA = cv.datasets.load("us_money")


@pytest.mark.parametrize("extra", [0, 1, 2])
def test_it_is_the_wald_test_of_the_longer_var(extra):
    found = cv.CVAR(DATA, 2).granger_test(["m", "i"], ["p", "y"], extra)["wald"]
    outside = VAR(DATA.reset_index(drop=True)).fit(2 + extra, trend="ct")
    params, spread = outside.params.stack(), outside.cov_params()
    tested = [(f"L{i}.{x}", y) for i in (1, 2) for x in "mi" for y in "py"]
    gaps = params[tested].to_numpy()
    statistic = gaps @ np.linalg.solve(spread.loc[tested, tested], gaps)
    assert found.statistic == pytest.approx(statistic, rel=1e-5)
    assert found.df == 8


def test_in_a_long_i2_sample_the_bootstrap_is_chi_squared_even_if_the_null_is_false():
    data = system(1, 400)
    model = cv.CVAR(data.assign(b=data.b + data.a.shift()), 3)
    tests = model.granger_test("a", "b", 2, bootstrap=399)
    assert tests["bootstrap"].pvalue < 0.01
    assert tests["bootstrap"].draws.mean() == pytest.approx(3, rel=0.15)
    again = model.granger_test("a", "b", 2, bootstrap=399, n_jobs=1)
    assert_allclose(again["bootstrap"].draws, tests["bootstrap"].draws)


def test_refusals():
    with pytest.raises(cv.CointvarError, match="both a cause and an effect"):
        cv.CVAR(DATA).granger_test("m", "m")
    with pytest.raises(cv.CointvarError, match="With 2 extra lags"):
        cv.CVAR(DATA[:26]).granger_test("m", extra_lags=2)


def test_the_wild_bootstrap_draws_the_errors_of_leaving_each_date_out():
    z, y = np.random.default_rng(0).standard_normal((2, 12, 3))
    z[:, 0] = np.eye(12)[0]
    found = rescaled(y - z @ np.linalg.lstsq(z, y)[0], z)
    assert (found[0] == 0).all()
    assert_allclose(found[-1], y[-1] - z[-1] @ np.linalg.lstsq(z[:-1], y[:-1])[0])
    model = cv.CVAR(DATA, 2, impulses="1980Q2")
    test = model.granger_test("m", "p", bootstrap=39, resample="wild")["bootstrap"]
    assert test.draws.notna().all()
