"""Saving a fit, and forecasting from it, on the command line."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from typer.testing import CliRunner

import cointvar as cv
from cointvar._cli.app import app

MACRO = cv.datasets.load("us_macro")
VARS = "y=log(realgdp), c=log(realcons)"
FIT = f"fit old.csv --vars '{VARS}' --exogenous i=tbilrate/400 --seasonal -r 1 --save fit.json"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    MACRO[:150].to_csv("old.csv")
    new = MACRO[140:].copy()
    new.loc["2009Q1":, "realgdp"] = np.nan
    new.to_csv("new.csv")


def run(line, status=0):
    result = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == status, result.stderr
    return result


def mean(line):
    found = json.loads(run(f"forecast {line} --json").stdout)["mean"]
    return pd.DataFrame(**found)


def test_newer_files_are_read_as_the_saved_fit_read_its_own():
    assert "saved in fit.json" in run(FIT).stderr
    data = cv.read("new.csv", vars=VARS + ", i=tbilrate/400")
    expected = cv.load("fit.json").forecast(3, data).mean
    for line in ("--load fit.json new.csv", "fit.json new.csv"):
        found = mean(line + " --steps 3")
        assert found.index.tolist() == ["2009Q1", "2009Q2", "2009Q3"]
        assert_allclose(found, expected)
    Path("renamed.csv").write_text(Path("new.csv").read_text().replace("tbilrate", "bill"))
    assert_allclose(mean("fit.json renamed.csv --exogenous i=bill/400 --steps 3"), expected)


def test_a_fit_from_python_takes_columns_by_name():
    fit = cv.CVAR(MACRO[["unemp", "tbilrate"]][:150]).fit(1)
    fit.save("fit.json")
    assert_allclose(mean("fit.json"), fit.forecast(8).mean)
    assert_allclose(mean("fit.json --example us_macro"), fit.forecast(8, MACRO).mean)


@pytest.mark.parametrize(
    "dates",
    [("1996Q3", "1997Q1"), ("1996Q4", "1997Q4"), ("1996Q3", "1996Q4", "1997Q2"), ("1997-01-01",)],
)
def test_a_scenario_file_may_have_scattered_dates_and_ignores_the_panels_flags(dates):
    MACRO[:150].assign(country="US").to_csv("panel.csv")
    Path("path.csv").write_text("date,unemp\n" + "".join(f"{date},5.5\n" for date in dates))
    fit = cv.CVAR(MACRO[["unemp", "tbilrate"]][:150]).fit(1)
    expected = fit.forecast(8, given={"unemp": dict.fromkeys(dates, 5.5)}).mean
    line = "panel.csv --where country=US --vars unemp,tbilrate -r 1 --given path.csv"
    assert_allclose(mean(line), expected)


def test_one_new_row_that_is_dated_by_its_first_day():
    fit = cv.CVAR(MACRO[["unemp", "tbilrate"]][:150]).fit(1)
    fit.save("fit.json")
    MACRO[150:151].to_timestamp().to_csv("row.csv")
    assert_allclose(mean("fit.json row.csv"), fit.forecast(8, MACRO[:151]).mean)


def test_scenarios_as_text_and_in_files():
    fit = cv.CVAR(MACRO[["unemp", "tbilrate"]][:150]).fit(1)
    fit.save("fit.json")
    expected = fit.forecast(8, given={"unemp": 5, "d(tbilrate)": [0.1, np.nan, -0.2]}).mean
    assert_allclose(mean("fit.json --given unemp=5 --given 'd(tbilrate) = 0.1,,-0.2'"), expected)
    Path("path.csv").write_text("date,d(tbilrate)\n1996Q3,0.1\n1996Q4,\n1997Q1,-0.2\n")
    line = "old.csv --vars unemp,tbilrate -r 1 --given unemp=5 --given path.csv"
    assert_allclose(mean(line), expected)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("forecast fit.json --lags 3 --seasonal 4 -r 0", "Leave out --lags, --seasonal and --r"),
        ("forecast old.csv", "Give the rank"),
        ("forecast --load old.csv", "old.csv is not a saved fit"),
        ("forecast fit.json --given y=high", "must have numbers"),
        ("forecast fit.json --given y=9 --given y=9.1", "two paths for y"),
        ("forecast fit.json new.csv --vars 'y=cumsum(realcons), c=m1'", "begin at 1959Q1"),
        ("fit old.csv -r 1 --save old.csv", "one of the inputs"),
        ("fit old.csv -r 1 --save nowhere/fit.json", "no folder"),
    ],
)
def test_refusals(line, message):
    run(FIT)
    assert message in run(line, 2).stderr


def test_the_manual_goes_from_downloads_to_a_forecast_from_newer_ones():
    months = pd.period_range("1959-01", "2009-08", freq="M")
    monthly = MACRO.set_axis(MACRO.index.asfreq("M")).reindex(months).bfill().ffill()
    series = {"GDPC1": MACRO["realgdp"], "M2REAL": monthly["m1"] / monthly["cpi"]}
    Path("new").mkdir()
    for name, values in (series | {"TB3MS": monthly["tbilrate"]}).items():
        download = values.to_timestamp().rename(name).rename_axis("observation_date")
        download[:"2005-11"].to_csv(f"{name}.csv")
        download["2003":].to_csv(f"new/{name}.csv")
    page = (Path(__file__).parents[2] / "docs" / "saved-fits.md").read_text("utf-8")
    [block] = re.findall(r"^```sh\n(.*?)^```", page, re.M | re.S)
    _, old, new = (run(line.removeprefix("cointvar")).stdout for line in block.splitlines())
    # The quarters whose last month is still missing are not used.
    assert re.search(r"Origin +2005Q3", old)
    assert re.search(r"Origin +2009Q2", new)
