"""Verdicts, their notes and formats, the command, and what the unit-root tests refuse."""

import json

import numpy as np
import pandas as pd
import pytest
import typer
from scipy.signal import lfilter
from typer.testing import CliRunner

import cointvar as cv
from cointvar import regression, unitroot
from cointvar._cli.app import _Commands
from cointvar._cli.unitroot_command import unitroot as command

E = np.random.default_rng(0).standard_normal((4, 200))
KINDS = pd.DataFrame(
    {
        "I(0)": lfilter([1], [1, -0.5], E[0]),
        "I(1)": E[1].cumsum(),
        "I(2)": E[2].cumsum().cumsum(),
        "explosive": lfilter([1], [1, -1.05], E[3]),
    },
    pd.period_range("1960Q1", periods=200, freq="Q"),
)
WALK = KINDS["I(1)"].rename("w")
TESTS = [
    unitroot.hasza_fuller,
    unitroot.sen_dickey,
    unitroot.dickey_pantula,
    unitroot.haldrup_z,
    unitroot.shin_kim,
    unitroot.integration_order,
]


def test_each_kind_is_recognised():
    result = unitroot.integration_order(KINDS)
    assert result.verdicts == {name: name for name in KINDS}
    assert result.table["verdict"].tolist() == list(KINDS)
    for order in range(3):
        assert unitroot.dickey_pantula(KINDS[f"I({order})"], trend="ct").order == order


def test_the_table_holds_the_single_tests():
    row = unitroot.integration_order(KINDS, 2, "ctt", bandwidth=3).table.loc["I(2)"]
    for test, window in zip(TESTS[:5], (2, 2, 2, 3, 3), strict=True):
        assert row[test.__name__] == test(KINDS["I(2)"], window, "ctt").pvalue


def test_disagreement_is_noted():
    result = unitroot.integration_order(cv.datasets.load("us_money")[["p", "y"]])
    assert result.notes == ("'p' is I(1) by DP, but HF and SD do not reject I(2).",)


def test_a_start_that_the_distribution_does_not_allow_is_noted():
    x, t = KINDS["I(2)"], np.arange(200)
    [usual] = unitroot.hasza_fuller(x, trend="n").notes
    assert "bootstrap=999" in usual
    assert "without a slope" in unitroot.sen_dickey(x + 50 * t, trend="c").notes[0]
    assert "near zero" in unitroot.hasza_fuller(x + 1e4, trend="n").notes[0]
    assert unitroot.hasza_fuller(x + 1e4 + 50 * t, trend="ct").notes == (usual,)


def test_each_series_keeps_its_own_span():
    data = KINDS[["I(1)", "I(2)"]].copy()
    data.iloc[:40, 0] = np.nan
    result = unitroot.integration_order(data)
    assert "1970Q1 to 2009Q4 (T = 160) for I(1)" in result.summary()
    assert result.tests["I(2)"]["hasza_fuller"].details["sample"] == "1960Q1 to 2009Q4 (T = 200)"


@pytest.mark.parametrize("test", TESTS)
def test_formats_keep_a_name_as_text(test):
    result = test(WALK.rename("<b>_1"))
    assert "<b>_1" in json.dumps(result.to_dict(), allow_nan=False)
    assert "&lt;b&gt;_1" in result._repr_html_()
    assert r"\textless{}b\textgreater{}\_1" in result.to_latex()


@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize(
    ("x", "message"),
    [
        (WALK[:19], r"19 observations of 'w' are too few .* \(20 needed\)"),
        (WALK * 0 + 3, "'w' is constant"),
        (WALK.mask(WALK.index == "1970Q2"), "'w' is missing at 1970Q2"),
        (WALK.drop(WALK.index[50]), "1972Q3"),
        (0.1 * np.arange(200), "no random variation"),
        (0.1 * np.arange(200) ** 2, "no random variation"),
        (np.sin(0.3 * np.arange(200)), "no random variation"),
    ],
)
def test_unusable_series_are_refused(test, x, message):
    with pytest.raises(cv.CointvarError, match=message):
        test(x, trend="ct")


@pytest.mark.parametrize(
    ("test", "options", "message"),
    [
        (unitroot.hasza_fuller, {"lags": 10}, r"for 10 lags \(32 needed\). Use at most 9 lags"),
        (unitroot.sen_dickey, {"lags": -1}, "lags must be a whole number"),
        (unitroot.shin_kim, {"bandwidth": 10}, "Use a bandwidth of at most 9"),
        (unitroot.haldrup_z, {"trend": "t"}, "trend must be 'n', 'c', 'ct' or 'ctt'"),
        (unitroot.dickey_pantula, {"method": "pp", "lags": 2}, "takes bandwidth, not lags"),
        (unitroot.dickey_pantula, {"bandwidth": 2}, "takes lags, not bandwidth"),
        (unitroot.integration_order, {"level": 5}, "level must lie between 0 and 1"),
    ],
)
def test_bad_options_are_refused(test, options, message):
    with pytest.raises(cv.CointvarError, match=message):
        test(WALK[:30], **options)


def test_a_table_is_not_one_series():
    with pytest.raises(cv.CointvarError, match="x must be one series, but it has 4 columns"):
        unitroot.hasza_fuller(KINDS)


def test_the_shortest_series_with_the_most_lags():
    result = unitroot.integration_order(WALK[:20], 4, "ctt")
    assert result.table.iloc[0, 1:].between(0, 1, inclusive="neither").all()


def run(*arguments):
    app = typer.Typer(cls=_Commands, callback=lambda: None)
    app.command()(command)
    return CliRunner().invoke(app, ["unitroot", *arguments], catch_exceptions=False)


def test_the_command(tmp_path):
    KINDS.to_csv(tmp_path / "kinds.csv", index_label="date")
    flags = ["--lags", "1", "--trend", "ctt", "--sample", "1965,2004Q2", "--json"]
    document = json.loads(run(str(tmp_path / "kinds.csv"), *flags).stdout)
    expected = unitroot.integration_order(KINDS.loc["1965":"2004Q2"], 1, "ctt")
    assert document["verdicts"] == expected.verdicts
    assert document["table"][2]["sen_dickey"] == pytest.approx(expected.table["sen_dickey"].iloc[2])
    shown = run("--example", "us_money").stdout
    assert shown == unitroot.integration_order(cv.datasets.load("us_money")).summary() + "\n"


@pytest.mark.parametrize(
    ("flags", "message"),
    [(["--trend", "x"], "trend must be"), (["--sample", "2000,1990"], "runs backwards")],
)
def test_the_command_refuses(flags, message):
    result = run("--example", "us_money", *flags)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


@pytest.mark.parametrize(
    ("function", "count"),
    [
        (unitroot.integration_order, 1),
        (unitroot.dickey_pantula, 1),
        (regression.cointegration_test, 2),
        (regression.multicointegration_test, 2),
    ],
)
def test_a_bootstrap_that_cannot_reject_gives_no_verdict(function, count):
    with pytest.raises(cv.CointvarError, match="Use 99 or more"):
        function(*E[:count], bootstrap=98, level=0.01)


def test_the_smallest_bootstrap_that_is_accepted_can_reject():
    assert unitroot.dickey_pantula(E[0].cumsum(), bootstrap=99, level=0.01).order == 1


def test_the_notes_say_what_was_converted(tmp_path):
    months = pd.period_range("1990-01", periods=198, freq="M", name="date")
    pd.DataFrame({"x": E[0, :198].cumsum()}, months).to_csv(path := tmp_path / "x.csv")
    data = cv.read(path, frequency="quarterly", aggregate="mean")
    said = data.attrs["cointvar"]["notes"]
    assert "quarterly" in " ".join(said)
    assert unitroot.integration_order(data).notes[: len(said)] == tuple(said)
