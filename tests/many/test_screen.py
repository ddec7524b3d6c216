"""`screen` agrees with a loop over the subsets, by either of its two routes."""

import json
from itertools import combinations

import joblib
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import false_discovery_control
from small_results import application
from typer.testing import CliRunner

import cointvar as cv
from cointvar._design.deterministic import CASES
from cointvar._many import subsets


def walks(rows, series):
    values = 100 + np.random.default_rng(1).standard_normal((rows, series)).cumsum(axis=0)
    index = pd.period_range("1990Q1", periods=rows, freq="Q")
    return pd.DataFrame(values, index, [f"s{j:02}" for j in range(series)])


def assert_as_loop(table, data, size, lags, case, rtol=1e-7):
    values, found, expected = data.to_numpy(), [], []
    for row in table.to_dict(orient="records"):
        columns = [data.columns.get_loc(row[f"series_{j + 1}"]) for j in range(size)]
        first, last = data.index.get_loc(row["first"]), data.index.get_loc(row["last"])
        test = cv.johansen(values[first - lags : last + 1, columns], lags, case)
        beta = test.beta[:, 0] / test.beta[0, 0]
        expected.append([test.nobs, test.trace[0], *test.pvalues[:2], *beta])
        keys = ["nobs", "statistic", "pvalue", "next_pvalue", *(k for k in row if "beta" in k)]
        found.append([row[key] for key in keys])
    assert_allclose(found, expected, rtol=rtol)


def named(table, size=2):
    return sorted(map(tuple, table.iloc[:, :size].to_numpy()))


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("size", "series", "lags"), [(2, 9, 1), (3, 7, 3), (2, 3, 2)])
def test_equals_a_loop(case, size, series, lags):
    data = walks(70, series)
    table = cv.screen(data, size, lags, case, n_jobs=1)
    assert named(table, size) == list(combinations(data, size))
    assert table["pvalue"].is_monotonic_increasing
    assert_as_loop(table, data, size, lags, case)


@pytest.mark.parametrize("size", [2, 3])
def test_series_of_different_spans_in_several_jobs(size, monkeypatch):
    monkeypatch.setattr(subsets, "_TESTS", 64)
    data = walks(80, 13)
    data.iloc[:9, 0] = data.iloc[:20, 5] = data.iloc[-7:, 2] = data.iloc[45:, 7] = np.nan
    with pytest.warns(cv.CointvarWarning, match="leaves out .* fewer than 32 dates"):
        table = cv.screen(data, size, n_jobs=2)
    assert named(table, size) == [c for c in combinations(data, size) if {"s05", "s07"} - set(c)]
    assert_as_loop(table, data, size, 2, "restricted_constant")
    for row in table.iloc[::40].itertuples(index=False):
        model = cv.CVAR(data[list(row[:size])], 2, "restricted_constant")
        assert (row.first, row.last) == model.sample


def test_rolling_windows(monkeypatch):
    monkeypatch.setattr(subsets, "_TESTS", 81)
    data = walks(75, 10)
    data.iloc[:10, 3] = np.nan
    table = cv.screen(data, window=40, step=10, deterministic="restricted_trend", n_jobs=1)
    counts = table["last"].value_counts().sort_index()
    assert counts.to_dict() == dict(zip(data.index[44::10], [36, 45, 45, 45], strict=True))
    assert set(table["nobs"]) == {38}
    assert_as_loop(table, data, 2, 2, "restricted_trend")


def test_collinear_series_are_left_to_qr():
    data = walks(100, 10)
    data["s01"] = data["s00"] + 1e-4 * data["s01"]
    data["s03"], data["s04"] = 2 * data["s02"], 7.0
    with pytest.warns(cv.CointvarWarning) as caught:
        table = cv.screen(data, n_jobs=1)
    assert [str(w.message)[:12] for w in caught] == ["10 tests cou", "In 1 system,"]
    assert table.iloc[35:, 5:].isna().all(axis=None)
    made = table.iloc[:35]
    with pytest.warns(cv.CointvarWarning, match="almost exactly"):
        assert_as_loop(made, data, 2, 2, "restricted_constant")
    assert_allclose(made["adjusted_pvalue"], false_discovery_control(made["pvalue"], method="by"))


@pytest.mark.parametrize("case", ["restricted_constant", "restricted_trend"])
def test_a_planted_pair_its_half_life_and_the_adjustments(case):
    data, gap = walks(600, 8), np.random.default_rng(2).standard_normal(600)
    for t in range(1, 600):
        gap[t] += 0.8 * gap[t - 1]
    data["s02"] = 2 * data["s06"] + gap
    table = cv.screen(data, deterministic=case, n_jobs=1)
    best = table.iloc[0]
    assert named(table[table["adjusted_pvalue"] < 0.05]) == [("s02", "s06")]
    assert best["beta_2"] == pytest.approx(-2, abs=0.05)
    trend = case == "restricted_trend"
    term = best["beta_trend"] * np.arange(600) if trend else best["beta_const"]
    z = (data["s02"] + best["beta_2"] * data["s06"] + term).to_numpy()[1:]
    rho = np.linalg.lstsq(np.c_[z[:-1], np.ones((598, int(trend)))], z[1:])[0][0]
    assert best["half_life"] == pytest.approx(np.log(0.5) / np.log(rho), rel=1e-8)
    assert_allclose(table["adjusted_pvalue"], false_discovery_control(table["pvalue"], method="by"))
    holm = cv.screen(data, deterministic=case, adjust="holm", n_jobs=1)
    steps = [min((28 - i) * p, 1) for i, p in enumerate(holm["pvalue"])]
    assert_allclose(holm["adjusted_pvalue"], [max(steps[: i + 1]) for i in range(28)])


def test_the_workers_do_not_matter():
    data = walks(50, 70)
    with joblib.parallel_config("threading", n_jobs=2):
        pd.testing.assert_frame_equal(cv.screen(data), cv.screen(data, n_jobs=1), check_exact=True)


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (walks(40, 300), {"size": 3}, "4,455,100 tests, above the limit of 2,000,000"),
        (walks(500, 100), {"window": 50}, "in 451 windows .* larger step"),
        (walks(40, 5), {"size": 4}, "size must be 2"),
        (walks(40, 2), {"size": 3}, "needs 3 series"),
        (walks(40, 2), {"window": 41}, "longer than the 40 rows"),
        (walks(40, 2), {"window": 20}, "fewer than min_nobs=30"),
        (walks(40, 2), {"window": 8, "min_nobs": 1}, "too few"),
        (walks(40, 2), {"step": 2}, "Give window too"),
        (walks(40, 2), {"adjust": "bh"}, "adjust must be"),
        (walks(20, 2), {}, "No pair of series has 32 dates"),
        (walks(40, 2).mask(np.eye(40, 2, -4, bool)), {}, "'s00' is missing at 1991Q1"),
    ],
)
def test_refusals(data, options, message):
    with pytest.raises(cv.CointvarError, match=message):
        cv.screen(data, n_jobs=1, **options)


def test_the_command(tmp_path):
    data = walks(60, 8)
    data.iloc[:5, 1] = np.nan
    data.to_csv(path := tmp_path / "prices.csv")
    arguments = ["screen", str(path), "--window", "50", "--step", "5", "--n-jobs", "1"]
    found = json.loads(CliRunner().invoke(application(), [*arguments, "--json"]).stdout)
    expected = cv.screen(data, window=50, step=5, n_jobs=1)
    assert found["tests"] == len(expected) == 77
    assert_allclose([row["statistic"] for row in found["table"]], expected["statistic"])
    text = CliRunner().invoke(application(), arguments).stdout
    assert all(words in text for words in ("20 of 77", "asymptotic", "Yekutieli", "no trend"))
