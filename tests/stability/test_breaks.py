"""The tests for a break, against their formulas written out."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from samples import system

import cointvar as cv
from cointvar._stability import break_statistics

DATA, I1 = system(0), system(0, s=2, s2=0)
DATE = pd.Period("1984Q2")


def log_determinant(y, x):
    errors = y - x @ np.linalg.lstsq(x, y)[0]
    return np.linalg.slogdet(errors.T @ errors).logabsdet


def broken(seed, alpha=-0.5, beta=1.0, nobs=240):
    """One relation, whose coefficients change from -0.5 and 1 at mid-sample."""
    errors = np.random.default_rng(seed).standard_normal((nobs, 2))
    x = errors.cumsum(axis=0)
    for t in range(1, nobs):
        a, b = (alpha, beta) if t >= nobs // 2 else (-0.5, 1.0)
        x[t, 0] = x[t - 1, 0] + a * (x[t - 1, 0] - b * x[t - 1, 1]) + errors[t, 0]
    return cv.CVAR(x, 1, "constant").fit(1)


def test_the_asymptotic_critical_value_is_the_published_one():
    # Estrella's (2003) 5% critical value, as Paruolo (2003, section 7.1) quotes it.
    assert break_statistics.limit_critical_value(0.05, 9, 0.2, 0.8) == pytest.approx(
        25.16, abs=0.005
    )
    assert 0.05 < break_statistics.limit_pvalue(23.36, 9, 0.2, 0.8) < 0.1


@pytest.mark.parametrize("df", [1, 9, 200])
def test_the_asymptotic_pvalue_falls_smoothly_into_its_tail(df):
    points = np.linspace(0.3, 5, 10) * (df + 20) * (1 if df < 20 else 0.5)
    assert (np.diff([break_statistics.limit_pvalue(x, df, 0.15, 0.85) for x in points]) <= 0).all()
    assert break_statistics.limit_pvalue(0.0, df, 0.15, 0.85) == 1


def test_i2_adjustment_is_a_chow_test_at_each_date():
    fit = cv.CVAR(DATA).fit(1, 1)
    levels = DATA.assign(trend=np.arange(1.0, 121))
    changes = levels.diff()
    x = np.hstack([levels @ fit.beta + changes @ fit.delta, changes @ fit.tau])[1:-1]
    y, after = DATA.diff().diff().to_numpy()[2:], (DATA.index[2:] >= DATE)[:, None]
    expected = 118 * (log_determinant(y, x) - log_determinant(y, np.hstack([x, x * after])))
    test = fit.break_test(bootstrap=0)
    assert_allclose(test.path[DATE], expected, rtol=1e-7)
    assert (test.df, test.statistic, test.date) == (9, test.path.max(), test.path.idxmax())
    assert (str(test.path.index[0]), str(test.path.index[-1])) == ("1976Q3", "1994Q1")
    assert test.pvalue == test.asymptotic_pvalue


def test_beta_is_the_squared_sum_of_the_scores():
    fit = cv.CVAR(I1, 2, "constant").fit(2)
    along = np.linalg.solve(fit.omega, fit.alpha)
    levels = I1.shift().assign(one=1.0).iloc[2:]
    scores = levels[levels.index < DATE].T @ fit.resid[levels.index < DATE] @ along
    weighted = np.linalg.solve(levels.T @ levels, scores)
    expected = np.trace(np.linalg.solve(fit.alpha.to_numpy().T @ along, scores.T @ weighted))
    assert_allclose(fit.break_test("beta", bootstrap=0).path[DATE], expected, 1e-7)


@pytest.mark.parametrize("coefficients", ["adjustment", "beta"])
@pytest.mark.parametrize(
    ("case", "ranks"), [("restricted_trend", (1, 1)), ("trend", (1,)), ("constant", (1,))]
)
def test_units_and_origins_do_not_matter(coefficients, case, ranks):
    slope = np.arange(120)[:, None] * (case != "constant")
    first, second = (
        cv.CVAR(data, 2, case, shifts="1985Q1").fit(*ranks).break_test(coefficients, bootstrap=19)
        for data in (DATA, (DATA + 50 + slope) * [1e9, 1, 1e-9])
    )
    assert_allclose(second.path, first.path, rtol=1e-3)
    assert second.pvalue == first.pvalue


def test_breaks_are_found_and_dated():
    for test in (
        broken(0, alpha=-0.05).break_test(bootstrap=99),
        broken(0, beta=2.0).break_test("beta", bootstrap=99),
    ):
        assert test.pvalue <= 0.02
        assert abs(test.date - 120) < 15
        assert "is rejected" in test.conclusion


def test_size_of_the_bootstrap():
    draws = {"bootstrap": 4, "level": 0.2, "n_jobs": 1}
    pvalues = [
        broken(seed, nobs=80).break_test("beta", seed=seed, **draws).pvalue for seed in range(80)
    ]
    assert np.mean(np.array(pvalues) <= 0.2) == pytest.approx(0.2, abs=0.1)


def test_workers_do_not_matter():
    fit = cv.CVAR(I1).fit(1)
    one, two = (fit.break_test(bootstrap=140, n_jobs=n, resample="iid") for n in (1, 2))
    assert one.critical_values == two.critical_values


def test_a_long_sample_is_searched_at_even_steps():
    fit = broken(0, nobs=1500)
    coarse, fine = (fit.break_test(trim=trim, bootstrap=0).path for trim in (0.1, 0.4))
    shared = coarse.index.intersection(fine.index)
    assert 100 < len(shared) < len(fine)
    assert_allclose(coarse[shared], fine[shared], rtol=1e-7)


@pytest.mark.parametrize(
    ("rows", "r", "arguments", "message"),
    [
        (120, 0, {}, "no adjustment coefficients"),
        (120, 0, {"coefficients": "beta"}, "beta has nothing to estimate"),
        (120, 1, {"coefficients": "alpha"}, "'adjustment' or 'beta'"),
        (120, 1, {"trim": 20}, "between 0 and 0.5"),
        (120, 2, {"trim": 0.01}, "Use trim=0.03 or more"),
        (120, 1, {"bootstrap": 9}, "Use 19 or more"),
        (120, 1, {"resample": "block"}, "resample must be"),
        (16, 1, {"coefficients": "beta"}, "14 observations are too few"),
    ],
)
def test_refusals(rows, r, arguments, message):
    with pytest.raises(cv.CointvarError, match=message):
        cv.CVAR(I1[:rows]).fit(r).break_test(**arguments)
