"""Indicator saturation: what it finds, and that its statistics are those of the refitted model."""

import json
import shlex

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import cointvar as cv
from cointvar._cli.app import app
from cointvar._diagnostics.outliers import Dummy
from cointvar._diagnostics.saturation import Saturation, _single_gains

DATES = pd.period_range("1970Q1", periods=120, freq="Q")
PROCESS = cv.Process.i1([-0.6, 0.1, 0.0], [1, -1, 0])


def sample(shocks, seed=2):
    """Three series with one relation, and these errors in the first equation, by row."""
    errors = np.random.default_rng(seed).standard_normal((120, 3))
    for row, size in shocks.items():
        errors[row, 0] = size
    values = PROCESS.simulate(nobs=120, shocks=errors).to_numpy()[-120:]
    return pd.DataFrame(values, DATES, ["a", "b", "c"])


EVENTS = sample({20: 9, 50: -8, 51: 8})
EVENTS.loc["1991Q1":, "a"] += 10
FOUND = cv.CVAR(EVENTS).find_dummies()
PLANTED = {"impulses": ["1975Q1"], "transitory": ["1982Q3"], "shifts": ["1991Q1"]}


def test_the_three_kinds_are_told_apart_and_go_into_the_model():
    assert FOUND.dummies == PLANTED
    assert list(FOUND.table.kind) == ["impulse", "transitory", "shift"]
    assert (FOUND.table.statistic > FOUND.table.critical_value).all()
    model = cv.CVAR(EVENTS, **FOUND.dummies)
    fit = model.fit(3)
    for argument, row in zip(PLANTED, FOUND.table.itertuples(), strict=True):
        test = fit.compare(cv.CVAR(EVENTS, **PLANTED | {argument: ()}).fit(3))
        assert (row.statistic, row.df) == (pytest.approx(test.statistic), test.df)
    deviation = np.sqrt(fit.omega.a.a * 118 / (118 - 13))
    assert FOUND.table["size"][0] == pytest.approx(fit.phi.impulse_1975Q1.a / deviation)
    again = model.find_dummies()
    assert again.table.empty
    assert again.dummies == PLANTED
    assert "finds no impulse" in again.summary()


def test_units_and_order_do_not_matter():
    assert cv.CVAR((EVENTS * [1e9, 1, 1e-9])[["c", "a", "b"]]).find_dummies().dummies == PLANTED


@pytest.mark.parametrize("count", [0, 1, 3])
def test_the_gains_without_a_refit_are_those_with_one(count):
    model = cv.CVAR(EVENTS, 1, impulses=DATES[32], break_impulses=count)
    search = Saturation(model._designs.of_order(1), 0.01, False, 0)
    fit = search.regression(frozenset())
    gains = {"impulses": _single_gains(fit, False), "transitory": _single_gains(fit, True)}
    for kind, found in (gains | {"shifts": search._shift_gains(fit)}).items():
        for t in (30, 80):
            wider = search.regression(frozenset([Dummy(kind, t)]))
            assert found[t] == pytest.approx(fit.log_determinant - wider.log_determinant)
    assert gains["impulses"][31] == 0


def test_outliers_that_mask_each_other_are_found():
    rows = range(6, 38, 2)
    model = cv.CVAR(sample({row: 8 * (-1) ** (row // 4) for row in rows}), 1)
    assert model.fit(3).diagnostics(shuffles=0).large_residuals.empty
    assert {str(DATES[row]) for row in rows} <= set(
        model.find_dummies(shifts=False).dummies["impulses"]
    )


@pytest.mark.parametrize("size", [30, 1000])
def test_one_wrong_value_in_the_data_brings_no_shifts(size):
    clean = sample({})
    wrong = clean.assign(c=clean.c + size * (DATES == "1985Q1"))
    found = cv.CVAR(wrong).find_dummies()
    assert set(found.table.date) - set(cv.CVAR(clean).find_dummies().table.date) == {DATES[60]}
    assert "shifts" not in found.dummies
    mended = cv.CVAR(wrong, **found.dummies).fit(1).omega
    assert mended.c.c == pytest.approx(cv.CVAR(clean).fit(1).omega.c.c, rel=0.1)


def test_a_series_that_is_nothing_but_steps_is_refused():
    pegged = sample({}).assign(c=1.0 * (DATES > "1987Q1") + 2.0 * (DATES > "1995Q1"))
    with pytest.raises(cv.CointvarError, match=r"moves at only a few dates\. 'c'"):
        cv.CVAR(pegged).find_dummies()


def test_clean_samples_get_few_dummies():
    counts = [len(cv.CVAR(sample({}, seed)).find_dummies(shifts=False).table) for seed in range(40)]
    assert 0.2 < np.mean(counts) < 1


@pytest.mark.parametrize("terms", [{"transitory": [50]}, {"trend_breaks": [84], "seasonal": 4}])
def test_the_ends_undated_rows_and_the_models_own_terms(terms):
    data = sample({1: 30, 50: 20, 51: 20, 119: -20}).reset_index(drop=True)
    found = cv.CVAR(data, 1, **terms).find_dummies()
    assert {1, 119} <= set(found.table.date)
    assert cv.CVAR(data, 1, **terms | found.dummies).fit(3).resid.abs().max(axis=None) < 4


def test_the_search_says_when_it_reaches_its_limit():
    found = cv.CVAR(EVENTS[:40]).find_dummies(level=0.1)
    assert "stopped at its limit" in found.notes[0]
    assert cv.CVAR(EVENTS[:40], **found.dummies).nobs == 38


def test_formats_and_the_command(tmp_path):
    EVENTS.to_csv(file := tmp_path / "data.csv")
    text = CliRunner().invoke(app, ["dummies", str(file)]).stdout
    assert text.strip() == FOUND.summary()
    assert max(map(len, text.splitlines())) <= 80
    [flags] = [line for line in text.splitlines() if line.startswith("  --impulses")]
    line = ["dummies", str(file), *shlex.split(flags), "--no-shifts", "--json"]
    assert json.loads(CliRunner().invoke(app, line).stdout)["dummies"] == PLANTED
    assert [label.get_label() for label in FOUND.plot("a").axes[0].lines[-3:]] == [
        *FOUND.table.kind
    ]


@pytest.mark.parametrize(
    ("rows", "arguments", "message"),
    [
        (120, {"level": 0.5}, "false dummies"),
        (120, {"level": 1}, "level must lie"),
        (120, {"shifts": ["1980Q1"]}, "True or False"),
        (120, {"seed": -1}, "seed must be"),
        (18, {}, r"too short .* \(20 needed\)"),
    ],
)
def test_refusals(rows, arguments, message):
    with pytest.raises(cv.CointvarError, match=message):
        cv.CVAR(EVENTS[:rows]).find_dummies(**arguments)
