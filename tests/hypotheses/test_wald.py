"""Wald tests under changing variances, and of the loadings."""

import numpy as np
import pytest
import statsmodels.api as sm
from samples import system

import cointvar as cv

DATA = system(6)


def test_the_robust_test_of_alpha_is_that_of_a_regression_on_a_known_relation():
    fit = cv.CVAR(DATA, 2, "constant").fit(1, restrict="beta[:, 1] = (1, -1, 0.5)")
    x = np.column_stack([DATA @ fit.beta, DATA.diff(), np.ones(120)])[1:-1]
    theirs = sm.OLS(DATA.diff().b.to_numpy()[2:], x).fit(cov_type="HC3")
    ours = fit.wald_test("alpha[b, 1] = 0", robust=True)
    assert ours.statistic == pytest.approx(theirs.tvalues[0] ** 2, rel=1e-6)
    assert "resample='wild'" in ours.notes[0]


@pytest.mark.parametrize("ranks", [(1,), (1, 1)])
def test_the_robust_test_is_near_the_plain_one_under_constant_variances(ranks):
    data = system(1, 900, s=3 - len(ranks), s2=len(ranks) - 1)
    plain, scaled = (
        cv.CVAR(x, impulses=data.index[50]).fit(*ranks) for x in (data, data * [1e6, 1, 1e-6])
    )
    text = "beta[trend, 1] = 0; alpha[b, 1] = 0"
    robust = plain.wald_test(text, robust=True).statistic
    assert robust == pytest.approx(plain.wald_test(text).statistic, rel=0.2)
    assert scaled.wald_test(text, robust=True).statistic == pytest.approx(robust, rel=1e-4)


@pytest.mark.parametrize("unit", [1, 1e6])
def test_known_loadings_are_tested_as_the_linear_hypothesis_on_tau(unit):
    near = cv.CVAR(DATA).fit(1, 1).tau_perp[1]
    a, c = round(1.01 * near.a, 3), round(near.c, 3)
    linear = cv.CVAR(DATA).fit(1, 1).wald_test(f"tau[b, *] {a:+} tau[a, *] {c:+} tau[c, *] = 0")
    fit = cv.CVAR(DATA * [unit, 1, 1]).fit(1, 1)
    test = fit.wald_test(f"tau_perp[:, 1] = ({a * unit}, 1, {c})")
    assert (test.df, linear.df) == (2, 2)
    assert test.statistic == pytest.approx(linear.statistic, rel=1e-3)
    assert "different rates" not in test.notes[0]
