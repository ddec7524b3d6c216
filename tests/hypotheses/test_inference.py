"""What the tests between fits count, and what they claim for their distributions."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import system

import cointvar as cv

DATA = system(6)
MODEL = cv.CVAR(DATA)
# b is exogenous, and its I(2) trend is the only one.
PARTIAL = cv.CVAR(DATA[["a", "c"]], exogenous=DATA[["b"]])


def test_wald_test_of_no_polynomial_cointegration_is_near_the_ratio_in_any_units():
    alpha, tau = [-0.4, 0.2, 0.0], np.array([[1.0, -1.0, 0.5], [0.0, 0.0, 1.0]])
    gamma = np.array([[0.5, -0.1], [-0.2, -0.2], [0.0, 0.7]]) @ tau
    data = cv.Process.i2(alpha, tau[0], gamma).simulate(nobs=600, seed=0)
    ratio = cv.CVAR(data).fit(1, 1, restrict="delta = 0").lr_test
    plain, scaled = (cv.CVAR(x).fit(1, 1) for x in (data, data * [1e9, 1, 1e-9]))
    tests = plain.wald_test("delta = 0"), scaled.wald_test("delta[:, 1] = (0, 0, 0, 0)")
    assert [test.df for test in (ratio, *tests)] == [2, 2, 2]
    assert tests[0].statistic == pytest.approx(ratio.statistic, rel=0.1)
    assert tests[1].statistic == pytest.approx(tests[0].statistic, rel=1e-5)


@pytest.mark.parametrize(
    ("terms", "kind", "distribution"),
    [
        ({"impulses": ["1980Q1"]}, "dummies", "only if the errors are Gaussian"),
        ({"regressors": system(1)[["a"]].add_suffix("2")}, "regressors", "are stationary"),
        ({"deterministic": "trend"}, "deterministic terms", "established for lags and"),
    ],
)
def test_a_comparison_of_terms_says_what_its_distribution_needs(terms, kind, distribution):
    test = cv.CVAR(DATA, **terms).fit(1).compare(MODEL.fit(1))
    assert distribution in test.distribution
    assert test.details["wider by"] == kind
    assert "compare(other, bootstrap=999)" in test.notes[-1]


def test_tests_of_a_fit_without_restrictions_are_those_of_the_restricted_fit():
    fit = MODEL.fit(1, 1)
    real = MODEL.fit(1, 1, restrict="tau_perp[:, 1] = (1, 1, 0)")
    exogenous = MODEL.fit(1, 1, restrict="weakly_exogenous(b)")
    for test, restricted in (
        (fit.nominal_to_real(["a", "b"]).test, real),
        (fit.compare(real), real),
        (fit.weak_exogeneity("b")["joint"], exogenous),
    ):
        own = restricted.lr_test
        assert (test.statistic, test.df) == (pytest.approx(own.statistic), own.df)


def test_a_comparison_is_no_better_established_than_its_hypotheses():
    narrow = MODEL.fit(1, 2, restrict="tau[trend, *] = 0")
    assert narrow.compare(MODEL.fit(1)).distribution == narrow.lr_test.distribution
    assert "conjectured" in narrow.lr_test.distribution


def test_an_estimate_that_only_comes_near_a_hypothesis_is_not_nested_in_it():
    narrow = MODEL.fit(1, restrict="beta[trend, 1] = 0")
    near = narrow.beta[1].b * (1 + 1e-6)
    with pytest.raises(cv.CointvarError, match="Neither fit is nested"):
        MODEL.fit(1, restrict=f"beta[b, 1] = {near} beta[a, 1]").compare(narrow)


def test_an_exogenous_price_as_the_deflator():
    result = PARTIAL.fit(1, 1).nominal_to_real(["a", "b"])
    real = DATA.assign(a=DATA.a - DATA.b, b=DATA.b.diff())[1:]
    assert_allclose(result.data, real[["a", "c"]])
    assert_allclose(result.exogenous, real[["b"]])
    assert (list(result.data), list(result.exogenous)) == (["a-b", "c"], ["d(b)"])
    assert_allclose(result.fit.tau.loc["a"], -result.fit.tau.loc["b"], atol=1e-12)
    assert result.test.df == 2
    assert "if that holds for d(b)" in " ".join(result.summary().split())
    with pytest.raises(cv.CointvarError, match=r"besides that of the exogenous.*r \+ s = 2"):
        PARTIAL.fit(1, 0).nominal_to_real(["a", "b"])


def test_an_exogenous_series_can_bring_the_second_order_trend():
    model = cv.CVAR(DATA[["a", "c"]], deterministic="none", exogenous=DATA[["b"]])
    tests = model.fit(1, 1).variable_tests()
    assert list(tests["at_most_i1"].table.df) == [1, 1]
    assert list(tests["exclusion_from_tau"]) == ["b"]
    assert "Haldrup" in tests["exclusion"]["a"].distribution


def test_granger_says_when_its_tests_count_differently():
    model = cv.CVAR(system(17, r=0, s=3, s2=0), 1)
    tests = model.fit(1).granger_test(["a", "b"], "c")
    branches = [
        model.fit(1, restrict=text).lr_test
        for text in ("alpha[c, 1] = 0", "beta[a, 1] = beta[b, 1] = 0")
    ]
    assert tests["lr"].statistic == pytest.approx(min(test.statistic for test in branches))
    assert list(tests.table.df) == [2, 1]
    assert "Wald test's distribution is in doubt" in tests["wald"].notes[1]
    assert branches[1].pvalue > tests["lr"].pvalue
    assert f"LR = {branches[1].statistic:.3f}, df = 2" in tests["lr"].notes[2]
