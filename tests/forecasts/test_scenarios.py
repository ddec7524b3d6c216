"""Forecasts conditional on future values."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cointvar as cv

DATA = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
FIT = cv.CVAR(DATA, 2, "restricted_constant", seasonal=True).fit(1)
HELD = FIT.forecast(4, given={"ibo": [0.14] * 4})
US = cv.CVAR(cv.datasets.load("us_money"), 3).fit(1, 3)


def test_the_danish_scenario_agrees_with_a_kalman_smoother():
    assert_allclose(HELD.mean.lrm, [12.005694, 11.953759, 11.943178, 11.921481], atol=1e-6)
    assert_allclose(HELD.std_errors.lrm, [0.016389, 0.025424, 0.033281, 0.041726], atol=1e-6)
    assert (HELD.lower.ibo == 0.14).all()
    assert (HELD.upper.ibo == 0.14).all()


@pytest.mark.parametrize("fit", [FIT, US])
def test_it_is_the_conditional_normal_distribution(fit):
    steps, p = 5, len(fit.omega)
    phi, free = fit.impulse_response(steps).values, fit.forecast(steps)
    blocks = np.block([[phi[i - j] * (i >= j) for j in range(steps)] for i in range(steps)])
    spread = blocks @ np.kron(np.eye(steps), fit.omega) @ blocks.T
    rows, mean, gap = [p + 1, 4 * p], free.mean.to_numpy().ravel(), np.array([0.01, -0.02])
    first, second = mean[rows] + gap
    names = list(fit.omega)
    given = {names[1]: [np.nan, first], names[0]: {free.mean.index[4]: second}}
    found, gain = fit.forecast(steps, given=given), np.linalg.inv(spread[np.ix_(rows, rows)])
    left = (spread - spread[:, rows] @ gain @ spread[rows]).diagonal()
    assert_allclose(found.mean.to_numpy().ravel(), mean + spread[:, rows] @ gain @ gap)
    assert_allclose(found.std_errors.to_numpy().ravel() ** 2, left, atol=1e-14)
    assert found.scenario_test.statistic == pytest.approx(gap @ gain @ gap)
    assert found.scenario_test.df == 2


def test_all_the_ways_of_writing_a_path_agree():
    dates = HELD.mean.index
    changes = np.diff([DATA.ibo.iloc[-1], *[0.14] * 4])
    for given in (
        {"ibo": 0.14},
        {"ibo": dict.fromkeys(map(str, dates), 0.14)},
        {"d(ibo)": changes},
        pd.DataFrame({"ibo": 0.14, "lry": np.nan}, dates),
        pd.DataFrame({"ibo": 0.14}, dates.to_timestamp()),
        pd.Series([0.14] * 4, name="ibo"),
    ):
        found = FIT.forecast(4, given=given)
        assert_allclose(found.mean, HELD.mean)
        assert_allclose(found.std_errors, HELD.std_errors, atol=1e-12)
    differences = FIT.forecast(4, given={"ibo": 0.14}, difference=1).mean
    assert_allclose(differences.cumsum() + DATA.iloc[-1], HELD.mean)


def test_the_free_forecast_is_no_news_over_a_long_i2_horizon():
    free = US.forecast(60)
    found = US.forecast(60, given=free.mean[["p", "i"]])
    assert_allclose(found.mean, free.mean, atol=1e-8)
    assert found.scenario_test.statistic < 1e-12
    assert "within the range" in " ".join(found.summary().split())


def test_the_verdict_does_not_depend_on_the_width_of_the_intervals():
    free = FIT.forecast(1)
    given = (free.mean + 1.1 * free.std_errors)[["ibo"]]
    assert "far-fetched" not in FIT.forecast(1, level=0.32, given=given).summary()


def test_a_bootstrap_widens_the_intervals_and_keeps_the_conditions():
    found = FIT.forecast(4, given={"ibo": 0.14}, bootstrap=199)
    assert (found.lower.ibo == 0.14).all()
    ratio = ((found.upper - found.lower) / (HELD.upper - HELD.lower)).drop(columns="ibo")
    assert 1 < ratio.mean(axis=None) < 2
    test, plain = found.scenario_test, HELD.scenario_test
    assert test.statistic == plain.statistic
    assert test.pvalue == (1 + (test.draws >= test.statistic).sum()) / 200 > plain.pvalue
    assert "bootstrap=999" in plain.notes[0]
    assert "bootstrap p-value" in " ".join(found.summary().split())
    assert not any("too small" in note for note in (*found.notes, *test.notes))
    assert found.to_dict()["scenario_test"]["pvalue"] == test.pvalue


def test_in_a_long_sample_the_bootstrap_of_the_distance_is_chi_squared():
    fit = cv.CVAR(FIT.simulate(0, nobs=1000), 2, "restricted_constant", seasonal=True).fit(1)
    draws = fit.forecast(4, given={"ibo": 0.14}, bootstrap=199, n_jobs=1).scenario_test.draws
    # Three standard errors of the mean.
    assert abs(draws.mean() - 4) < 3 * np.sqrt(8 / 199)


def test_it_is_shown_beside_the_free_forecast():
    assert "far-fetched" in HELD.summary()
    assert HELD.to_dict()["free"]["data"] == FIT.forecast(4).mean.to_numpy().tolist()
    assert "free" in HELD.plot("lrm").axes[0].get_legend_handles_labels()[1]
    assert pickle.loads(pickle.dumps(HELD)).summary() == HELD.summary()


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ([0.14], "must be a DataFrame"),
        ({"ibo": [np.nan]}, "no value"),
        ({"ibbo": 0.1}, "Did you mean 'ibo'"),
        ({"ibo": [0.1] * 5}, "5 values of 'ibo' for 4 steps"),
        ({"ibo": ["high"]}, "finite numbers"),
        ({"ibo": {"1989Q1": 0.1}}, "not one of the dates to forecast"),
        ({"ibo": {"1988:1": 0.1, "1988Q1": 0.2}}, "several values"),
        ({"ibo": 0.1, "d(ibo)": [0.0]}, "follow from the others"),
    ],
)
def test_refusals(given, cause):
    with pytest.raises(cv.CointvarError, match=cause):
        FIT.forecast(4, given=given)
