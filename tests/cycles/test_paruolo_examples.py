"""Examples 2, 3, 7 and 8 of Paruolo (2003), and the tests' sizes in them."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cointvar as cv

RHO = 0.6
# The real interest rate x1 - d(x2) is an innovation, and d2(x2) an autoregression.
INTEREST = cv.Process.i2([-1, 0], [1, 0], [[1, -1], [0, 0]], [[0, RHO], [0, RHO]], [[2, 1], [1, 1]])
# d(x1) and d2(x2) are a VAR with the matrix PROFIT_VAR.
PROFIT = cv.Process.i2([0, 0], [0, 0], [[1, 0], [-0.5, 0]], [[0, -0.5], [0, 0.25]])
PROFIT_VAR = [[0, -0.5], [0.5, 0.25]]
# The columns are Y0, Yb and the lagged second differences; and Y1 and those.
INTEREST_CORRECTION = [[-1, -1, 0, RHO], [0, 0, 0, RHO]]
PROFIT_CORRECTION = [[-1, 0, -0.5], [0.5, 0, 0.25]]


@cache
def long_sample(process):
    return process.simulate(0, nobs=50_000)


def test_real_interest_rates_exactly():
    assert (INTEREST.r, INTEREST.s, INTEREST.s2) == (1, 0, 1)
    assert_allclose(INTEREST.equilibrium_coefficients(), INTEREST_CORRECTION, atol=1e-12)
    dynamics = INTEREST.equilibrium_coefficients("dynamics").stack()
    assert dynamics[dynamics != 0].to_dict() == {("Y2_1", "Y2_1[-1]"): pytest.approx(RHO)}
    assert INTEREST.cofeature_vectors("dynamics").to_dict() == {1: {"Y0_1": 1, "Y2_1": 0}}
    assert INTEREST.cofeature_vectors("correction").shape == (2, 0)
    # Proposition 11, with its sign mended: d2(x1) - d2(x2) + Y0[-1] + Yb[-1] is an innovation.
    assert_allclose(INTEREST.cofeature_vectors("correction", "e")[1], [1, -1, 1, 1])


def test_profitability_exactly():
    assert (PROFIT.r, PROFIT.s, PROFIT.s2) == (0, 1, 1)
    assert_allclose(PROFIT.equilibrium_coefficients(), PROFIT_CORRECTION, atol=1e-12)
    a = PROFIT.equilibrium_coefficients("dynamics")[["Y1_1[-1]", "Y2_1[-1]"]]
    assert_allclose(a, PROFIT_VAR, atol=1e-12)
    assert_allclose(np.sort(np.linalg.eigvals(a)), (1 + np.array([-1j, 1j]) * 15**0.5) / 8)
    assert_allclose(PROFIT.cofeature_vectors("correction"), [[1], [2]])
    assert PROFIT.cofeature_vectors("dynamics").shape == (2, 0)


def test_a_first_order_process_exactly():
    process = cv.Process.i1([-0.2, 0.1], [1, -1], [[0.4, 0.2], [-0.2, -0.1]])
    assert_allclose(process.cofeature_vectors(), [[1], [2]])
    assert_allclose(process.equilibrium_coefficients("mixed").iloc[:, 0], [0.7, -0.1])


@pytest.mark.parametrize("deterministic", ["none", "restricted_trend"])
def test_real_interest_rates_in_a_long_sample(deterministic):
    fit = cv.CVAR(long_sample(INTEREST), 3, deterministic=deterministic).fit(1, 0)
    assert_allclose(fit.equilibrium_form().coefficients.iloc[:, :4], INTEREST_CORRECTION, atol=0.05)
    expected = [[[0, 0], [0, RHO]], *np.zeros((2, 2, 2))]
    assert_allclose(fit.equilibrium_form("dynamics").var_coefs, expected, atol=0.05)
    found = fit.cofeatures("dynamics")
    assert (found.rank_test().selected, fit.cofeatures().rank_test().selected) == (1, 2)
    assert_allclose(found.fit(1).vectors[1], [1, 0], atol=0.05)
    assert fit.select_cofeatures("dynamics").selected == ("a",)


@pytest.mark.parametrize("deterministic", ["none", "restricted_trend"])
def test_profitability_in_a_long_sample(deterministic):
    fit = cv.CVAR(long_sample(PROFIT), 3, deterministic=deterministic).fit(0, 1)
    assert_allclose(fit.equilibrium_form().coefficients.iloc[:, :3], PROFIT_CORRECTION, atol=0.05)
    assert_allclose(fit.equilibrium_form("dynamics").var_coefs[0], PROFIT_VAR, atol=0.05)
    found = fit.cofeatures()
    assert (found.rank_test().selected, fit.cofeatures("dynamics").rank_test().selected) == (1, 2)
    assert_allclose(found.fit(1).vectors[1], [1, 2], atol=0.1)
    assert found.known_test([1, 2])["Q4"].pvalue > 0.05
    # The vector as it is printed.
    assert found.known_test([2, 1])["Q4"].pvalue < 1e-10


def test_sizes():
    """scripts/levels/of_cofeatures.py is the long version, with larger systems."""
    rows = []
    for seed in range(150):
        found = cv.CVAR(PROFIT.simulate(seed, nobs=400), 3).fit(0, 1).cofeatures()
        estimate = found.fit(1, normalize="x2")
        tests = {"Q1": estimate.joint_test, "J1": estimate.wald_test("b[x1, 1] = 0.5")}
        tests |= {"Q2": found.span_test([1, 2], 1), **found.known_test([1, 2])}
        rows.append({name: test.pvalue for name, test in tests.items()})
    pvalues = pd.DataFrame(rows)
    # Three standard errors of uniform p-values.
    assert_allclose(pvalues.mean(), 0.5, atol=3 * (12 * 150) ** -0.5)
    assert_allclose((pvalues <= 0.1).mean(), 0.1, atol=3 * (0.09 / 150) ** 0.5)
