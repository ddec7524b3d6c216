"""Forecasts and simulation: their terms, their dates and their outside series."""

import json

import numpy as np
import pandas as pd
import pytest
from dynamic_models import DATA, DUMMIES, OUTSIDE, SERIES, fitted, real_interest_rate
from numpy.testing import assert_allclose
from samples import CASES, I2_CASES
from typer.testing import CliRunner

import cointvar as cv
from cointvar._cli.app import app

PAIR = DATA[["a", "b"]].diff().iloc[1:]


@pytest.mark.parametrize(
    ("s", "lags"), [(None, k) for k in range(1, 6)] + [(3, k) for k in range(2, 6)]
)
@pytest.mark.parametrize("skip", range(4))
def test_seasonal_forecast_is_the_simulation_without_shocks(s, lags, skip):
    fit = cv.CVAR(DATA.iloc[skip : 100 + skip], lags, seasonal=True).fit(0 if s else 2, s)
    shocks = np.vstack([fit.resid, np.zeros((9, 4))])
    pd.testing.assert_frame_equal(
        fit.forecast(9).mean, fit.simulate(shocks=shocks).iloc[-9:], atol=1e-7, rtol=0
    )


@pytest.mark.parametrize("lags", [1, 5])
@pytest.mark.parametrize("quarter", range(4))
def test_seasons_follow_the_calendar(lags, quarter):
    pattern = np.array([[1.0], [5], [-2], [7]])
    process = cv.Process(
        np.zeros((lags, 1, 1)), [[1e-6]], seasonal=pattern, start=f"1990Q{quarter + 1}"
    )
    data = process.simulate(nobs=40)
    for forecast in (
        process.forecast(6, data),
        cv.CVAR(data.iloc[lags:], 1, "constant", seasonal=True).fit(1).forecast(6),
    ):
        assert_allclose(forecast.mean, pattern[forecast.mean.index.quarter - 1], atol=2e-3)


@pytest.mark.parametrize(
    ("s", "case"), [(1, case) for case in I2_CASES] + [(None, case) for case in CASES]
)
def test_terms_are_carried_forward_as_the_fit_has_them(s, case):
    fit, data = fitted(2, s, 2, case, "all"), DATA if s else DATA.diff()
    assert_allclose(fit.simulate(shocks=fit.resid), data, atol=1e-7)
    for origin in ("1977Q4", "1982Q2", "1990Q1", "1998Q3"):
        forecast = fit.forecast(1, origin=origin)
        assert_allclose(
            forecast.actual - forecast.mean, fit.resid.loc[forecast.mean.index], atol=1e-9
        )


@pytest.mark.parametrize("s", [1, None])
def test_data_after_the_sample_change_nothing(s):
    whole = cv.CVAR(DATA, 3, sample=(None, "1997Q2"), **DUMMIES, **SERIES).fit(2, s)
    past = {name: series.loc[:"1997Q2"] for name, series in SERIES.items()}
    cut = cv.CVAR(DATA.loc[:"1997Q2"], 3, **DUMMIES, **past).fit(2, s)
    expected = whole.forecast(10)
    assert expected.actual.equals(DATA.loc["1997Q3":])
    plain = {name: series.loc["1997Q3":].tolist() for name, series in SERIES.items()}
    for paths in (SERIES, plain):
        pd.testing.assert_frame_equal(cut.forecast(10, **paths).mean, expected.mean)
    other = whole.forecast(10, exogenous=SERIES["exogenous"] + 1)
    assert not np.allclose(other.mean, expected.mean)
    with pytest.raises(
        cv.CointvarError, match=r"'x' at 1997Q3 or 'y' at 1997Q3.*exogenous= and regr"
    ):
        cut.forecast(2)
    with pytest.raises(cv.CointvarError, match="'x' at 2000Q1"):
        whole.forecast(11)


def test_days_of_the_week_are_seasons_from_the_first_day():
    process = cv.Process(0.0, seasonal=np.arange(7)[:, None], start="2021-01-06")
    assert_allclose(process.forecast(2).mean["x1"], [3, 4])
    assert str(cv.Process(0.0, start=1970).forecast(1).mean.index[0]) == "1971"


def test_differences():
    fit = fitted()
    levels = pd.concat([DATA, fit.forecast(5).mean])
    assert_allclose(fit.forecast(5, difference=2).mean, levels.diff().diff().iloc[-5:], atol=1e-10)
    walk = cv.Process([[[2.0]], [[-1.0]]])
    for difference, variances in enumerate([[1, 5, 14], [1, 2, 3], [1, 1, 1]]):
        assert_allclose(walk.forecast(3, difference=difference).std_errors["x1"] ** 2, variances)


@pytest.mark.parametrize(
    ("index", "expected"),
    [
        (pd.RangeIndex(119), ["119", "120"]),
        (pd.Index(np.arange(119) * 5), ["595", "600"]),
        (pd.Index([f"row {chr(300 + i)}" for i in range(119)]), ["+1", "+2"]),
        (pd.date_range(end="2020-12-01", periods=119, freq="MS"), ["2021-01", "2021-02"]),
        (pd.bdate_range(end="2021-01-07", periods=119), ["2021-01-08", "2021-01-11"]),
        (pd.date_range(end="2021-01-01", periods=119, freq="W-FRI"), ["2021-01-08", "2021-01-15"]),
        (pd.period_range(end="2020Q3", periods=119, freq="2Q"), ["2021Q1", "2021Q3"]),
    ],
)
def test_dates(index, expected):
    fit = cv.CVAR(PAIR.set_axis(index), seasonal=5).fit(1)
    forecast = fit.forecast(2)
    assert forecast.to_dict()["mean"]["index"] == expected
    assert_allclose(forecast.mean, cv.CVAR(PAIR.to_numpy(), seasonal=5).fit(1).forecast(2).mean)
    assert expected[1] in forecast.summary()
    assert_allclose(fit.process.forecast(2, PAIR.set_axis(index)).mean, forecast.mean)


@pytest.mark.parametrize("shocks", ["normal", "iid", "wild"])
def test_simulated_data_take_the_same_arguments(shocks):
    data = DATA.copy()
    data.iloc[:2, 0] = data.iloc[-3:, 1] = np.nan
    for terms in (
        DUMMIES | SERIES,
        {"sample": ("1974Q1", "1995Q1"), "exogenous": OUTSIDE["x"][:-9]},
    ):
        model = cv.CVAR(data, 3, **terms)
        fit = model.fit(2, 1)
        new = fit.simulate(4, shocks=shocks)
        assert new.index.equals(data.index)
        assert cv.CVAR(new, 3, **terms).sample == model.sample
        assert new.equals(fit.process.simulate(4, shocks=shocks))
        assert not new.equals(fit.simulate(5, shocks=shocks))


def test_simulated_shocks_have_the_covariance():
    process = real_interest_rate(constant=[1, 0], trend=[0.1, 0])
    fit = cv.CVAR(process.simulate(1, nobs=4000), 3).fit(1, 0)
    assert_allclose(fit.omega, process.omega, atol=0.1)
    assert_allclose(fit.beta[1], [1, 0, -0.1], atol=2e-3)


def test_process_from_the_matrices_of_a_fit():
    fit = fitted(case="none")
    given = cv.Process.i2(
        fit.alpha, fit.beta, fit.gamma, fit.short_run, fit.omega, names=list(DATA)
    )
    assert (given.r, given.s, given.s2) == (2, 1, 1)
    assert_allclose(given.roots, fit.roots, atol=1e-9)
    for name, matrix in given.matrices.items():
        assert_allclose(matrix, getattr(fit, name), atol=1e-8)
    pd.testing.assert_frame_equal(given.forecast(4, DATA).table, fit.forecast(4).table)
    assert_allclose(
        given.common_trends(DATA).decomposition, fit.common_trends().decomposition, 0, 1e-7
    )
    fit = fitted(s=None, case="trend")
    terms = {"constant": fit.phi["const"], "trend": fit.phi["trend"]}
    given = cv.Process.i1(fit.alpha, fit.beta, fit.short_run, **terms)
    assert_allclose(given.forecast(4, DATA.diff().to_numpy()).mean, fit.forecast(4).mean)


def test_later_data_take_their_place_among_the_dates():
    fit = cv.CVAR(DATA.loc[:"1995Q4"], 3, **DUMMIES).fit(2, 1)
    whole = cv.CVAR(DATA, 3, sample=(None, "1995Q4"), **DUMMIES).fit(2, 1)
    expected = whole.forecast(3, origin="1999Q4").mean
    pd.testing.assert_frame_equal(fit.process.forecast(3, DATA.iloc[-3:]).mean, expected)


@pytest.mark.parametrize("options", [{}, {"origin": "1999Q4", "difference": 1}])
def test_bootstrap_intervals_are_a_little_wider(options):
    """Samples wander far from I(2) data, which must not pass for an error of estimation."""
    fit = cv.CVAR(DATA, sample=(None, "1998Q4")).fit(2, 1, method="two_step")
    plain, wide = fit.forecast(8, **options), fit.forecast(8, bootstrap=159, **options)
    assert wide.mean.equals(plain.mean)
    ratio = (wide.upper - wide.lower) / (plain.upper - plain.lower)
    assert 1.02 < ratio.to_numpy().mean() < 1.3


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda: fitted().forecast(0), "steps must be a whole number"),
        (lambda: fitted().forecast(10**9), "too much memory"),
        (lambda: fitted().forecast(2, level=0.95), "For 95% intervals, give 0.05"),
        (lambda: fitted().forecast(2, origin="1970Q2"), "starts from 3 rows"),
        (lambda: fitted().forecast(2, difference=3), "difference must be"),
        (lambda: fitted().forecast(2, bootstrap=20), "at least 39"),
        (lambda: fitted().forecast(2, exogenous=[1, 2]), "has no exogenous"),
        (lambda: fitted(terms="all").forecast(2, exogenous=[1, 2, 3]), "3 rows without dates"),
        (lambda: fitted(terms="all").forecast(2, exogenous={"w": [1, 2]}), "the model has 'x'"),
        (lambda: fitted(terms="all").forecast(2, exogenous=OUTSIDE["x"]), "no value from 2000Q1"),
        (lambda: fitted(terms="all").simulate(nobs=200), "'x' at 2000Q1"),
        (lambda: fitted().simulate(shocks=np.zeros((5, 3))), "a column of finite numbers"),
        (lambda: fitted().simulate(-1), "seed must be"),
        (lambda: fitted().process.forecast(1, DATA.set_axis(DATA.index - 120)), "do not follow"),
        (lambda: real_interest_rate().simulate(200), "nobs=200"),
        (lambda: real_interest_rate().simulate(nobs=9, shocks="iid"), "have none"),
        (lambda: cv.Process([[3.0]]).simulate(nobs=1000), "explosive"),
        (lambda: cv.Process([[3.0]]).forecast(1000), "explosive"),
        (lambda: cv.Process(np.zeros((2, 3))), r"shape \(lags, p, p\)"),
        (lambda: cv.Process([["a"]]), "finite real numbers"),
        (lambda: cv.Process(np.eye(2), np.ones((2, 2))), "positive definite"),
        (lambda: cv.Process(np.eye(2), constant=[1, 2, 3]), "constant must have the shape"),
        (lambda: cv.Process(np.eye(2), names=["a", "a"]), "stands for two"),
        (lambda: cv.Process(np.eye(2), start="soon"), "start must be a period"),
        (lambda: cv.Process.i1([1, 0], [1, 0, 5]), "restricted constant or trend"),
    ],
)
def test_refusals(act, words):
    with pytest.raises(cv.CointvarError, match=words):
        act()


def test_command(tmp_path):
    data = pd.concat([PAIR.iloc[:-3], OUTSIDE["x"].iloc[1:]], axis=1)
    data.to_csv(path := tmp_path / "data.csv", index_label="date")
    command = ["forecast", str(path), "--exogenous", "x", "-r", "1", "--json", "--steps"]
    document = json.loads(CliRunner().invoke(app, [*command, "3"]).stdout)
    expected = cv.CVAR(data[["a", "b"]], exogenous=data["x"]).fit(1).forecast(3)
    assert_allclose(document["upper"]["data"], expected.upper)
    refused = CliRunner().invoke(app, [*command, "4"])
    assert refused.exit_code == 2
    assert "'x' at 2000Q1" in refused.stderr
