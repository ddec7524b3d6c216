"""The findings are graded, advice can be followed as it is printed, and other programs are safe."""

import shlex
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor

import matplotlib
import numpy as np
import pandas as pd
import pytest
from samples import system
from typer.testing import CliRunner

import cointvar as cv
from cointvar._cli.app import app
from cointvar._display.document import Document, Table
from cointvar._display.text import printed_in, to_text
from cointvar._report import series, step
from cointvar._report.rank_path import trace_table
from cointvar._report.remedies import remedy
from cointvar._report.syntax import Syntax
from cointvar._trends.result import relations_chart

SEASONAL = system(3, 100, 1, 1, 0) + np.tile([[1.5, 0], [0, 1], [-1.5, 0], [0, -1]], (25, 1))


@pytest.fixture(scope="module")
def seasonal():
    return cv.analyze(SEASONAL, 1, "constant", bootstrap=0, n_jobs=1).report()


def test_seasonals_are_suggested_where_they_work(seasonal):
    assert "With seasonal dummies" in seasonal.caveats[0]
    assert seasonal.firmness[0] == "doubtful: autocorrelation"
    assert "--" not in " ".join(seasonal.caveats)
    after = eval(seasonal.next_command, {"cv": cv, "data": SEASONAL})
    pvalue = after.results["diagnostics"].tests["autocorrelation"].pvalue
    assert f"finds none (p-value {pvalue:.3f})" in seasonal.caveats[0]
    assert after.firmness[0] == "fairly firm"


def test_the_command_line_gets_flags(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SEASONAL.to_csv("a b.csv", index_label="date")
    line = "analyze 'a b.csv' --lags=1 --deterministic constant --bootstrap 0 -o r.txt"
    printed = CliRunner().invoke(app, shlex.split(line)).stdout
    assert f"cointvar {line.replace(' --lags=1', '')} --lags 1 --seasonal\n" in printed
    assert "Python" not in (tmp_path / "r.txt").read_text("utf-8")


def test_advice_is_translated():
    note = "Use --bootstrap 999 (bootstrap=999 in Python), resample='wild' or rank_test(order=2)."
    assert Syntax(()).translated(note) == "Use --bootstrap 999, --resample wild or --order 2."
    assert Syntax().translated(note).startswith("Use bootstrap=999, resample='wild'")
    calls = "Use diagnostics(bootstrap=999) or fit.forecast(..., bootstrap=999)."
    assert Syntax(()).translated(calls) == calls
    typed = Syntax(["-r2", "--s", "1", "--seed", "3", "--", "-x.csv"])
    assert typed.command({"r": 1, "s": None}) == "cointvar analyze --seed 3 --r 1 -- -x.csv"


def test_the_text_leaves_out_what_the_page_folds(report, page):
    short, whole = report.summary(), report.summary(full=True)
    assert short.count("\n") < 0.6 * whole.count("\n")
    assert "Q1 is the likelihood-ratio" in " ".join(short.split())
    assert "Correlations of the residuals" in whole
    assert "Correlations of the residuals" in page
    for sentence in (*report.findings, *report.caveats):
        assert " ".join(whole.split()).count(sentence[-60:].replace("\x1b", r"\x1b")) == 1


def test_a_relation_is_solved_for_the_variable_that_adjusts(tmp_path):
    shocks = np.random.default_rng(2).standard_normal((2, 150))
    money = shocks[0].cumsum()
    data = pd.DataFrame({"m": money, "dp": 0.05 * money + 0.2 * shocks[1]})
    found = cv.analyze(data, 1, "constant", r=1, bootstrap=0)
    assert found.fit.beta.at["m", 1] == found.normalized_fit.beta.at["dp", 1] == 1
    assert "(1) dp - 0.0" in found.summary()
    found.normalized_fit.save(tmp_path / "fit.json")
    assert cv.load(tmp_path / "fit.json").to_dict() == found.normalized_fit.to_dict()
    assert found.model.fit(1, normalize=["dp"]).to_dict() == found.normalized_fit.to_dict()


def test_the_trace_table_of_an_i2_report_is_that_of_the_i1_model():
    model = cv.CVAR(system(2, 120))
    rows, first = trace_table(model.rank_test(method="two_step")).rows, model.rank_test(1).table
    assert [row[1:3] for row in rows] == [
        (f"{x.eigenvalue:.4f}", f"{x.statistic:.2f}") for x in first.itertuples()
    ]


def test_logs_are_advised_only_for_series_that_are_not_in_logs():
    prices = cv.datasets.load("us_money")["m"].to_numpy()
    assert series.needs_logs(np.exp(prices))
    assert not series.needs_logs(prices)
    assert not series.needs_logs(prices - prices.min() + 0.1)


def test_a_step_lets_warnings_through():
    def warn():
        warnings.warn("The bootstrap is using NumPy", cv.CointvarWarning, stacklevel=1)
        return step.Step()

    with pytest.warns(cv.CointvarWarning, match="NumPy"):
        step.attempt("Testing", warn)


def test_a_notebook_is_told_of_each_step(monkeypatch):
    written = []
    methods = {"write": written.append, "flush": list, "isatty": bool, "__module__": "ipykernel.x"}
    monkeypatch.setattr(sys, "stderr", type("OutStream", (), methods)())
    with step.progress("Forecasting"):
        assert written[0] == "Forecasting ..."


def test_drawing_from_threads_changes_no_setting(seasonal):
    tiles = relations_chart(seasonal.results["common_trends"]).picture().tiles
    alone = tiles()
    with matplotlib.rc_context({"font.size": 22}), ThreadPoolExecutor(3) as pool:
        before, filters = dict(matplotlib.rcParams.copy()), list(warnings.filters)
        assert list(pool.map(lambda _: tiles(), range(6))) == [alone] * 6
        assert (dict(matplotlib.rcParams.copy()), warnings.filters) == (before, filters)


def test_columns_line_up_where_letters_are_spelt_out():
    table = Table("", ["", "x"], [["\u03c0", "1"], ["\u00e9t\u00e9", "2"]])
    with printed_in("cp1252"):
        assert to_text(Document("", [table])).splitlines()[-2:] == [
            "  \\u03c0  1",
            "  \u00e9t\u00e9     2",
        ]


def test_seasonals_are_suggested_for_the_danish_data():
    found = cv.analyze(cv.datasets.load("denmark"), 2, order=1, r=1, bootstrap=0, n_jobs=1)
    assert remedy(found._record, found.fit.diagnostics()).changes == {"lags": 2, "seasonal": True}


def test_a_remedy_may_need_the_wild_bootstrap():
    shocks = np.random.default_rng(1).standard_normal((120, 2))
    shocks[50:62] *= 6
    seasons = np.tile([[3, 0], [0, 2], [-3, 0], [0, -2]], (30, 1))
    data = pd.DataFrame(shocks.cumsum(axis=0) + seasons, system(0).index, ["a", "b"])
    found = cv.analyze(data, 1, "constant", r=0, bootstrap=0, n_jobs=1)
    advice = remedy(found._record, found.fit.diagnostics())
    assert advice.changes == {"lags": 1, "seasonal": True, "resample": "wild"}
    after = cv.CVAR(data, 1, "constant", seasonal=True).fit(0).diagnostics()
    assert advice.pvalue == after.robust_pvalue
