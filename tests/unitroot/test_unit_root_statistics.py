"""Each statistic by a second route: arch, statsmodels, or the printed formula."""

import numpy as np
import pytest
import statsmodels.api as sm
from arch.unitroot import ADF, PhillipsPerron
from numpy.testing import assert_allclose

import cointvar as cv
from cointvar import unitroot
from cointvar._unitroot import nulls
from cointvar._unitroot.statistics import STATISTICS

TRENDS = ["n", "c", "ct", "ctt"]
JOINT = [unitroot.hasza_fuller, unitroot.sen_dickey, unitroot.haldrup_z, unitroot.shin_kim]
MONEY = cv.datasets.load("us_money")
X = MONEY["p"].to_numpy()


def terms(n, trend):
    return np.vander(np.arange(n) / n, TRENDS.index(trend))


def detrended(x, trend):
    return x if trend == "n" else sm.OLS(x, terms(len(x), trend)).fit().resid


def forward(x, lags):
    """The first panel of Haldrup's table 1, row by row."""
    d2 = lambda t: x[t] - 2 * x[t - 1] + x[t - 2]  # noqa: E731
    rows = np.array(
        [
            [d2(t), x[t - 1], x[t - 1] - x[t - 2], *(d2(t - j) for j in range(1, lags + 1))]
            for t in range(lags + 2, len(x))
        ]
    )
    return rows[:, 0], rows[:, 1:]


def symmetric(x, lags):
    (y1, x1), (y2, x2) = forward(x, lags), forward(x[::-1], lags)
    return sm.OLS(np.append(y1, y2), np.vstack([x1, x2])).fit()


def f_value(fit):
    return fit.f_test(np.eye(2, len(fit.params))).fvalue


def variances(e, bandwidth):
    moments = np.array([e[j:] @ e[: len(e) - j] for j in range(bandwidth + 1)]) / len(e)
    weights = 1 - np.arange(1, bandwidth + 1) / (bandwidth + 1)
    return moments[0], moments[0] + 2 * weights @ moments[1:]


@pytest.mark.parametrize("trend", TRENDS)
@pytest.mark.parametrize("lags", [0, 3])
def test_parametric_tests_are_f_tests(trend, lags):
    y, x = forward(X, lags)
    plain = sm.OLS(y, np.hstack([x, terms(len(y), trend)])).fit()
    assert_allclose(unitroot.hasza_fuller(X, lags, trend).statistic, f_value(plain), rtol=1e-7)
    both = symmetric(detrended(X, trend), lags)
    assert_allclose(unitroot.sen_dickey(X, lags, trend).statistic, f_value(both), rtol=1e-7)


@pytest.mark.parametrize("trend", TRENDS)
def test_haldrup_z_is_equation_41(trend):
    y, x = forward(detrended(X, trend), 0)
    fit, n = sm.OLS(y, x).fit(), len(y)
    short, long = variances(fit.resid, 6)
    bias, m, score = n * (long - short) / 2, x.T @ x, x.T @ y
    bracket = 2 * bias * (score[1] * m[0, 0] - m[0, 1] * score[0]) - bias**2 * m[0, 0]
    expected = f_value(fit) * short / long - bracket / (2 * long * np.linalg.det(m)) * (n - 2) / n
    assert_allclose(unitroot.haldrup_z(X, 6, trend).statistic, expected, rtol=1e-7)


@pytest.mark.parametrize("trend", TRENDS)
def test_shin_kim_is_equation_44(trend):
    fit = symmetric(detrended(X, trend), 0)
    short, long = variances(fit.resid[: len(X) - 2], 6)
    a = fit.params * np.sqrt([short / long, long / short])
    expected = np.sum((fit.model.exog @ a) ** 2) / (2 * short)
    assert_allclose(unitroot.shin_kim(X, 6, trend).statistic, expected, rtol=1e-7)


@pytest.mark.parametrize(("trend", "lower"), list(zip(TRENDS, ["n", "n", "c", "ct"], strict=True)))
@pytest.mark.parametrize("lags", [None, 0, 4])
def test_dickey_pantula_is_two_of_archs_tests(trend, lower, lags):
    for name in MONEY:
        x = MONEY[name].to_numpy()
        ours = unitroot.dickey_pantula(x, lags, trend)
        theirs = ADF(np.diff(x), lags, lower), ADF(x, None if lags is None else lags + 1, trend)
        for step, peer in zip((ours, ours.second_step), theirs, strict=True):
            assert_allclose(step.statistic, peer.stat, rtol=1e-6)
            assert step.details["lags"] == peer.lags


@pytest.mark.parametrize(("trend", "lower"), [("n", "n"), ("c", "n"), ("ct", "c")])
def test_its_phillips_perron_form_too(trend, lower):
    ours = unitroot.dickey_pantula(X, trend=trend, method="pp", bandwidth=7)
    assert_allclose(ours.statistic, PhillipsPerron(np.diff(X), 7, lower).stat, rtol=1e-7)
    assert_allclose(ours.second_step.statistic, PhillipsPerron(X, 7, trend).stat, rtol=1e-7)


@pytest.mark.parametrize("test", [*JOINT, unitroot.dickey_pantula])
def test_units_and_allowed_terms_do_not_matter(test):
    t = np.arange(len(X))
    for trend, added in (("n", 0), ("c", 1e4), ("ct", 5 - 3 * t), ("ctt", 5 + t**2)):
        expected = test(X, trend=trend).statistic
        assert_allclose(test(X + added, trend=trend).statistic, expected, rtol=1e-6)
        for unit in (-1e-90, 1e90):
            assert_allclose(test(unit * X, trend=trend).statistic, expected, rtol=1e-8)


def test_the_symmetric_test_ignores_the_direction_of_time():
    assert_allclose(*(unitroot.sen_dickey(x, 2, "ct").statistic for x in (X, X[::-1])))


@pytest.mark.parametrize("name", STATISTICS)
@pytest.mark.parametrize("trend", TRENDS)
def test_the_tables_batches_give_a_users_statistic(name, trend):
    x = np.random.default_rng(0).standard_normal((6, 90)).cumsum(axis=1)
    window = 4 if STATISTICS[name].semiparametric else None
    if STATISTICS[name].roots == 2:
        x = x.cumsum(axis=1)
        singly = [getattr(unitroot, name)(row, trend=trend) for row in x]
    else:
        method = "pp" if window else "adf"
        singly = [unitroot.dickey_pantula(row, None, trend, method=method).second_step for row in x]
    batch = nulls.evaluate(nulls.Cell(name, trend), x, window)
    assert_allclose(batch, [test.statistic for test in singly], rtol=1e-7)
