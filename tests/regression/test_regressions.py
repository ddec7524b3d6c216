"""Residual tests and estimators: outside answers, identities, coverage and refusals."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest
from arch.unitroot import engle_granger
from arch.unitroot.cointegration import CanonicalCointegratingReg, DynamicOLS, phillips_ouliaris
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from shared_files import SHARED, needs_shared
from statsmodels.api import OLS, add_constant
from statsmodels.stats.stattools import durbin_watson

import cointvar as cv
from cointvar import regression
from cointvar._regression import long_run
from cointvar._unitroot.kernels import Smoothing

ASSUMED = {"assume_cointegration": True}
MONEY = cv.datasets.load("us_money")
REAL, DEMAND = (MONEY["m"] - MONEY["p"]).rename("real"), MONEY[["y", "i"]]


def sample(seed, length=200, drift=0.0):
    """y = 1 + x1 + 2 x2 + u, with u correlated with both regressors' shocks."""
    own, e1, e2 = np.random.default_rng(seed).standard_normal((3, length))
    x1, x2 = (e1 + drift).cumsum(), e2.cumsum().cumsum()
    y = 1 + x1 + 2 * x2 + 0.6 * own + 0.8 * (e1 + e2) / np.sqrt(2)
    dates = pd.period_range("1960Q1", periods=length, freq="Q")
    return pd.DataFrame({"y": y, "x1": x1, "x2": x2}, dates)


DATA = sample(0)
Y, X1, X2 = (DATA[name] for name in DATA)


def rbfm(y, i1, i2, trend="c", **options):
    return regression.rbfm_ols(y, pd.concat([i1, i2], axis=1), trend, **options)


ESTIMATORS = [regression.dols, regression.ccr, rbfm]


@needs_shared
def test_housing_starts_and_completions():
    data = cv.read(SHARED / "data" / "us_housing.csv").loc[:"1994-12"]
    test = regression.multicointegration_test(data["completions"], data["starts"], lags=3)
    assert round(100 * (1 - test.params["sum(starts)"]), 1) == 5.3
    assert round(test.statistic, 2) == -4.73
    assert test.pvalue < 0.02


def assert_archs_dols(y, x, trend, lags, leads):
    theirs = DynamicOLS(y, x, trend, lags, leads).fit()
    ours = regression.dols(y, x, None, trend, theirs.lags, theirs.leads, prewhiten=False, **ASSUMED)
    # The trend of arch is 1 in the first row that it uses, which moves the lower terms.
    names = list(x) + ["const"] * (trend == "c")
    assert_allclose(ours.params[names], theirs.params[names], rtol=1e-7)
    assert_allclose(ours.cov.loc[names, names], theirs.cov.loc[names, names], rtol=1e-5)


@needs_shared
@pytest.mark.parametrize(("lags", "leads"), [(2, 2), (None, None)])
def test_stock_and_watsons_money_demand(lags, leads):
    data = cv.read(SHARED / "data" / "stock_watson1993_us_money.csv")
    assert_archs_dols((data["m"] - data["p"]).rename("real"), data[["y", "r"]], "c", lags, leads)


@needs_shared
def test_their_residuals_keep_a_unit_root_here_as_in_arch():
    data = cv.read(SHARED / "data" / "stock_watson1993_us_money.csv")
    y, x = (data["m"] - data["p"]).rename("real"), data[["y", "r"]]
    ours, theirs = regression.dols(y, x, lags=2, leads=2), engle_granger(y, x, method="aic")
    assert_allclose(ours.cointegration_test.statistic, theirs.stat)
    assert ours.spurious == (theirs.pvalue > 0.05)


@pytest.mark.parametrize("trend", ["n", "c", "ct", "ctt"])
def test_with_i1_regressors_alone_the_answers_are_archs(trend):
    assert_archs_dols(REAL, DEMAND, trend, 3, 1)
    ours = regression.cointegration_test(REAL, DEMAND, trend=trend)
    theirs = engle_granger(REAL, DEMAND, trend, method="aic")
    assert_allclose(ours.statistic, theirs.stat)
    assert_allclose(ours.params, theirs.cointegrating_vector.iloc[1:] * -1, rtol=1e-6)


def test_leads_and_lags_are_chosen_as_by_arch():
    y = (X1 + 0.5 * X1.diff().shift(2) - 0.5 * X1.diff().shift(-1) + (Y - X1 - 2 * X2)).dropna()
    x = X1[y.index].to_frame()
    ours, theirs = regression.dols(y, x), DynamicOLS(y.rename("y"), x).fit()
    assert (ours.details["lags"], ours.details["leads"]) == (theirs.lags, theirs.leads) == (2, 1)


@pytest.mark.parametrize(("trend", "x_trend"), [("n", "n"), ("c", "ct"), ("ctt", "ctt")])
def test_ccr_with_i1_regressors_is_archs(trend, x_trend):
    theirs = CanonicalCointegratingReg(REAL, DEMAND, trend, x_trend).fit(bandwidth=5, diff=True)
    ours = regression.ccr(REAL, DEMAND, trend=trend, bandwidth=5, prewhiten=False, **ASSUMED)
    assert_allclose(ours.params.iloc[:2], theirs.params.iloc[:2], rtol=1e-6)
    assert_allclose(ours.std_errors.iloc[:2], theirs.std_errors.iloc[:2], rtol=1e-5)


def test_dols_with_an_i2_regressor_is_its_regression():
    shifts = [d.shift(j) for d in (X1.diff(), X2.diff().diff()) for j in (-1, 0, 1, 2)]
    trend = pd.Series(np.arange(1, 201), DATA.index)
    z = pd.concat([Y, X1, X2.diff(), X2, trend**0, trend, *shifts], axis=1).dropna().to_numpy()
    result = regression.dols(Y, X1, X2, "ct", 2, 1, polynomial=True)
    assert result.params.index.tolist() == ["x1", "d.x2", "x2", "const", "trend"]
    assert_allclose(result.params, np.linalg.lstsq(z[:, 1:], z[:, 0])[0][:5], rtol=1e-7)
    assert result.nobs == len(z)


def test_prewhitened_covariances_are_those_of_a_known_var():
    a, c = np.array([[0.6, 0.3], [0.0, -0.4]]), np.array([[0.0, 0.0], [0.5, 0.0]])
    responses = [np.eye(2)] + [np.linalg.matrix_power(a, j) @ (a + c) for j in range(40)]
    e = np.random.default_rng(0).standard_normal((500_000, 2))
    shocks = e + np.roll(e, 1, axis=0) @ c.T
    second = lfilter([1], [1, -a[1, 1]], shocks[:, 1])
    first = lfilter([1], [1, -a[0, 0]], shocks[:, 0] + a[0, 1] * np.roll(second, 1))
    w = np.column_stack([first, second])
    moments = [
        sum(p @ q.T for p, q in zip(responses[j:], responses, strict=False)) for j in range(40)
    ]
    # The bias of Bartlett's kernel falls as one over the bandwidth, and so cancels here.
    short, long = (long_run.covariances(w, Smoothing("bartlett", h), True) for h in (9, 19))
    omega = sum(responses) @ sum(responses).T
    assert_allclose(2 * long.delta - short.delta, sum(moments), rtol=0.02, atol=0.03)
    assert_allclose(2 * long.omega - short.omega, omega, rtol=0.02, atol=0.03)


@cache
def hundred_samples():
    return [[data[name] for name in data] for data in map(sample, range(100))]


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_intervals_cover(estimator):
    results = [estimator(*series, **ASSUMED) for series in hundred_samples()]
    t = np.array([(r.params.to_numpy() - [1, 2, 1]) / np.sqrt(np.diag(r.cov)) for r in results])
    assert (np.mean(np.abs(t) < 1.96, axis=0) >= 0.88).all()
    assert (np.abs(t.mean(axis=0)) < 0.5).all()
    assert (t.std(axis=0) > 0.6).all()


def test_a_drift_does_not_move_the_constant_unnoticed():
    y, x1, x2 = (column for _, column in sample(1, drift=2.0).items())
    for estimator in (regression.ccr, rbfm):
        lower, upper = estimator(y, x1, x2).conf_int().loc["const"]
        assert lower < 1 < upper
    assert "absorb the regressors' drift" in regression.dols(y, x1, x2).notes[0]
    assert not regression.dols(Y, X1, X2).notes


@pytest.mark.parametrize("estimator", ESTIMATORS)
def test_units_and_true_coefficients_do_not_matter(estimator):
    base = estimator(Y, X1, X2, "ct")
    scaled = estimator(1e9 * Y, -1e-6 * X1, 1e12 * X2, "ct")
    assert_allclose(scaled.tvalues * [-1, 1, 1, 1], base.tvalues, rtol=1e-6)
    moved = estimator(Y + 3 * X1 - X2, X1, X2, "ct")
    assert_allclose(moved.params - base.params, [3, -1, 0, 0], atol=1e-8)
    assert_allclose(moved.std_errors, base.std_errors, rtol=1e-6)


@pytest.mark.parametrize("method", [regression.cointegration_test, regression.dols, regression.ccr])
def test_a_difference_given_by_hand_is_the_polynomial_form(method):
    y = Y + 3 * X2.diff()
    asked = method(y, X1, X2, polynomial=True)
    by_hand = method(y, pd.concat([X1, 400 * X2.diff()], axis=1), X2)
    assert_allclose(by_hand.params["x2 (i1)"] * 400, asked.params["d.x2"])
    tests = [getattr(result, "cointegration_test", result) for result in (asked, by_hand)]
    assert tests[0].critical_values == tests[1].critical_values
    assert asked.params["d.x2"] == pytest.approx(3, abs=0.1)
    assert method(y, X1, X2).spurious
    assert not asked.spurious


def test_rbfm_takes_a_series_with_its_difference():
    x = pd.concat([X1, X2, X2.diff().rename("dx2")], axis=1)
    assert_allclose(regression.rbfm_ols(Y + 3 * x["dx2"], x).params[:3], [1, 2, 3], atol=0.1)


def predetermined(seed, length=1000, root=0.8):
    """The first regressor is stationary, and responds to the last period's error."""
    e = np.random.default_rng(seed).standard_normal((4, length))
    x0 = lfilter([1], [1, -root], 0.6 * e[0] + 0.8 * np.append(0, e[3, :-1]))
    x = np.column_stack([x0, e[1].cumsum(), e[2].cumsum().cumsum()])
    return x.sum(axis=1) + e[3], x


@pytest.mark.parametrize("mixture", [np.eye(3), np.tril(np.ones((3, 3)))])
def test_rbfm_adds_no_bias_in_a_stationary_direction(mixture):
    truth, ratios = np.linalg.solve(mixture, np.ones(3))[0], []
    for y, x in map(predetermined, range(40)):
        fit = regression.rbfm_ols(y, x @ mixture, "ct", **ASSUMED)
        ratios.append((fit.params.iloc[0] - truth) / fit.std_errors.iloc[0])
    # With the whole correction the mean is above 2.
    assert abs(np.mean(ratios)) < 0.5


def test_rbfm_allows_for_the_bias_that_a_persistent_regressor_keeps():
    fits = [regression.rbfm_ols(*predetermined(seed, 1000, 0.975), **ASSUMED) for seed in range(20)]
    # Without that allowance the root mean square is about 1.6.
    assert np.mean([(fit.params.iloc[0] - 1) ** 2 / fit.cov.iloc[0, 0] for fit in fits]) < 1.2**2


@pytest.mark.parametrize("estimator", [regression.dols, regression.ccr])
def test_the_other_estimators_warn_of_a_stationary_regressor(estimator):
    y, x = predetermined(0, 400)
    assert "appears to be stationary" in estimator(y, x[:, :2], x[:, 2], **ASSUMED).notes[-1]
    assert not estimator(Y, X1, X2).notes


def test_rsquared_and_durbin_watson_are_statsmodels():
    for trend, x in (("c", add_constant(DEMAND)), ("n", DEMAND)):
        ours, theirs = regression.cointegration_test(REAL, DEMAND, trend=trend), OLS(REAL, x).fit()
        assert_allclose(ours.rsquared, theirs.rsquared)
        assert_allclose(ours.durbin_watson, durbin_watson(theirs.resid))
    fit = regression.ccr(REAL, DEMAND)
    assert_allclose(fit.rsquared, 1 - fit.resid.var() / REAL.var())
    assert f"{fit.durbin_watson:.3f}" in fit.summary()


def test_the_semiparametric_statistic_is_phillips_and_ouliariss():
    ours = regression.cointegration_test(REAL, DEMAND, method="pp", bandwidth=6, bootstrap=19)
    theirs = phillips_ouliaris(REAL, DEMAND, test_type="Zt", bandwidth=6)
    # They differ only in the degrees of freedom of the variances.
    assert_allclose(ours.statistic, theirs.stat, rtol=0.01)


def test_the_null_of_i2_errors_is_rejected_only_if_the_i2_trends_cancel():
    other = sample(9)
    for y, rejected in ((Y + other["x1"], True), (Y + other["x2"], False)):
        test = regression.cointegration_test(y.rename("y"), X1, X2, "ct", null="I(2)")
        assert test.spurious != rejected
        assert ("I(2) errors are rejected" in test.summary()) == rejected
        assert "leaves out 'x1'" in test.notes[0]
        theirs = engle_granger(y.diff()[1:], X2.diff()[1:], "c", method="aic")
        assert_allclose(test.statistic, theirs.stat)


def test_multicointegration_is_found_only_where_it_is():
    e = np.random.default_rng(2).standard_normal((2, 300))
    x = e[0].cumsum()
    stock = 4 * x + lfilter([1], [1, -0.5], e[1])
    for flow in ("y", "x"):
        test = regression.multicointegration_test(x + np.diff(stock, prepend=0), x, flow=flow)
        assert test.params["sum(x1)"] == pytest.approx(1, abs=0.1)
        plain = regression.multicointegration_test(x + e[1], x, flow=flow)
        assert plain.spurious
    assert not test.spurious
    assert "is evidence of multicointegration" in " ".join(test.summary().split())
    assert "no evidence of multicointegration" in " ".join(plain.summary().split())


def test_the_triangular_system():
    x1 = (X1 + 0.5 * X2).rename("x1")
    x0 = (Y + 3 * X2.diff()).rename("x0")
    system = regression.triangular_system(x0, x1, X2, lags=1, leads=1)
    assert list(system.equations) == ["x0", "d.x1"]
    for name, truth in (("x0", [1, 3, 1.5]), ("d.x1", [0.5])):
        equation = system.equations[name]
        assert (
            abs(equation.params[: len(truth)] - truth) < 3 * equation.std_errors[: len(truth)]
        ).all()
    # With leads and lags of dx1 itself, only the coefficient of dx2 is another.
    direct = regression.dols(x0, x1, X2, "ct", 1, 1, polynomial=True, **ASSUMED)
    assert_allclose(system.equations["x0"].params[["x1", "x2"]], direct.params[["x1", "x2"]])
    assert "Equation for d.x1" in system.summary()
    assert (
        json.loads(json.dumps(system.to_dict(), allow_nan=False))["equations"]["x0"]["nobs"] == 196
    )


def test_without_i1_trends_it_is_dols():
    system = regression.triangular_system((Y - X1).rename("x0"), None, X2)
    direct = regression.dols(Y - X1, None, X2, "ct", polynomial=True)
    assert_allclose(system.equations["x0"].tvalues, direct.tvalues)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("unrelated", ["x1", "x2"])
def test_a_spurious_regression_shows_no_t_ratios(estimator, unrelated):
    y = sample(9)[unrelated].rename("y")
    result = estimator(y, X1, X2)
    assert result.spurious
    assert result.tvalues.isna().all()
    assert result.conf_int().isna().all(axis=None)
    assert set(result.to_dict()["pvalues"]["data"]) == {None}
    for shown in (result.summary(), result.to_latex(), result._repr_html_()):
        assert "spurious" in shown
        assert "t-ratio" not in shown
    assert "t-ratio" in estimator(y, X1, X2, **ASSUMED).summary()


def test_series_are_matched_by_date_and_the_trend_starts_with_y():
    trimmed = regression.cointegration_test(Y, X1["1970":], X2[::-1], "ct")
    late = regression.cointegration_test(Y["1970":], X1, X2, "ct")
    assert trimmed.statistic == pytest.approx(late.statistic)
    assert trimmed.params["const"] + 40 * trimmed.params["trend"] == pytest.approx(
        late.params["const"]
    )
    assert "begins at 1970Q1" in trimmed.notes[0]
    assert json.loads(json.dumps(trimmed.to_dict()))["resid"]["index"][0] == "1970Q1"


@pytest.mark.parametrize("method", [regression.cointegration_test, regression.dols, regression.ccr])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"i1": None, "i2": None}, "There are no regressors"),
        ({"y": DATA}, "y must be one series"),
        ({"y": Y[:15]}, r"15 observations are too few for 2 regressors \(20 needed\)"),
        ({"i1": X1.to_numpy()[:50]}, "i1 has 50 rows"),
        ({"i1": X1 * 0}, "'x1' is constant"),
        ({"i1": X1.mask(X1.index == "1980Q1")}, "'x1' is missing at 1980Q1"),
        ({"i1": pd.concat([X1, 2 * X1.rename("b")], axis=1)}, "'x1' and 'b' are collinear"),
        ({"y": (X1 + X2).rename("y")}, "'x1', 'x2' and 'y' are collinear"),
        ({"i1": np.arange(200.0), "trend": "ct"}, "is a polynomial in time"),
        ({"i1": 1.0 * (np.arange(200) == 199), "trend": "n"}, "looks like a dummy"),
        ({"i1": X1.rename("const")}, "The name 'const' stands for two"),
        ({"i2": None, "polynomial": True}, "but there are none"),
        ({"trend": "linear"}, "trend must be"),
    ],
)
def test_refusals(method, arguments, message):
    with pytest.raises(cv.CointvarError, match=message):
        method(**{"y": Y, "i1": X1, "i2": X2} | arguments)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: regression.dols(Y[:40], X1, X2, lags=6, leads=6), "Use at most 7 in total"),
        (lambda: regression.dols(Y, Y.diff(), X2), "the difference of the dependent variable"),
        (lambda: regression.dols(X1.shift().rename("lag"), X1), "through leads and lags"),
        (lambda: regression.ccr(Y, (X1 + X2).diff(), DATA[["x1", "x2"]]), "their differences"),
        (lambda: regression.ccr(Y, X1, X2, bandwidth=150), "a bandwidth of at most 100"),
        (lambda: regression.rbfm_ols(Y, np.arange(200.0)), "is a polynomial in time"),
        (lambda: regression.multicointegration_test(Y, X1, flow="z"), "flow must be"),
        (lambda: regression.triangular_system(Y, X1, None), "x2 needs a series"),
        (lambda: regression.rbfm_ols(Y, X1, bandwidth="andrews"), "must be a whole number"),
        (lambda: regression.dols(Y, X1, kernel="tukey"), "kernel must be"),
        (lambda: regression.ccr(Y, X1, bandwidth="auto"), "'andrews' or 'newey_west'"),
        (lambda: regression.cointegration_test(Y, X1, null="I(2)"), "Give i2"),
        (lambda: regression.cointegration_test(Y, X1, null=2), "null must be"),
        (lambda: regression.cointegration_test(Y, X1, lags=1, method="pp"), "Omit lags"),
        (lambda: regression.cointegration_test(Y, X1, kernel="parzen"), "Omit kernel"),
    ],
)
def test_refusals_of_one_method(call, message):
    with pytest.raises(cv.CointvarError, match=message):
        call()
