"""Every result as text, HTML, LaTeX and JSON."""

import json
import pickle

import pandas as pd
import pytest
from samples import system

import cointvar as cv
from cointvar._display.document import Document, Equations
from cointvar._display.latex import to_latex
from cointvar._fitting.description import weighted_sum

NAMES = ["<script>", "a_b & 50%", "\x1b[31m$x$"]
MODEL = cv.CVAR(system(0).set_axis(NAMES, axis=1), seasonal=True, impulses="1980Q1")
RESULTS = {
    "I(1) ranks": lambda: MODEL.rank_test(order=1),
    "I(2) ranks": MODEL.rank_test,
    "one test": lambda: MODEL.rank_test().test(1, 1),
    "I(1) fit": lambda: MODEL.fit(1),
    "I(2) fit": lambda: MODEL.fit(1, 1),
    "no relations": lambda: MODEL.fit(0, 0),
    "lags": lambda: MODEL.select_lags(2),
    "joint": MODEL.select_deterministic,
}


@pytest.mark.parametrize("make", RESULTS.values(), ids=RESULTS)
def test_formats(make):
    result = make()
    text = result.summary()
    for words in ("1970Q3 to 1999Q4", "T = 118", "Lags", "Deterministic", "1980Q1", "<script>"):
        assert words in text
    assert max(map(len, text.splitlines())) <= 80
    assert "\x1b" not in text
    assert "&lt;script&gt;" in result._repr_html_()
    assert "<script>" not in result._repr_html_()
    assert r"a\_b \& 50\%" in result.to_latex()
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
    assert pickle.loads(pickle.dumps(result)).summary() == text


def test_json_gives_the_frames_back():
    fit, ranks = MODEL.fit(1, 1), MODEL.rank_test()
    pd.testing.assert_frame_equal(pd.DataFrame(**fit.to_dict()["delta"]), fit.delta)
    pd.testing.assert_frame_equal(pd.DataFrame(ranks.to_dict()["table"]), ranks.table)


def test_sums_are_written_as_by_hand():
    terms = [("m", 1.0), ("p", 0.0), ("y", -1.0 + 2e-16), ("i", 0.123456), ("", -1.0)]
    assert " ".join(weighted_sum(terms)) == "m - y + 0.1235 i - 1"


@pytest.mark.parametrize(
    ("first", "text", "latex"),
    [
        (("p", -0.009), "-0.009 p", "$-$0.009 p"),
        (("p", -1.0), "-p", "$-$p"),
        (("", -1.0), "-1", "$-$1"),
    ],
)
def test_a_leading_minus_clings_to_its_term(first, text, latex):
    terms = weighted_sum([("m", 0.0), first, ("y", -2.0)])
    assert terms == [text, "- 2 y"]
    written = to_latex(Document("", [Equations("", [terms])]))
    assert rf"\mbox{{{latex}}} \mbox{{$-$ 2 y}}" in written


def test_the_printed_relation_is_the_fitted_one():
    data = system(0)
    fit = cv.CVAR(data).fit(1, 1)
    printed = " ".join(fit.summary().split()).split("dX (1) ")[1].split(" Combinations")[0]
    weights = {}
    for term in printed.replace(" - ", " + -").split(" + ")[1:]:
        number, _, name = term.partition(" ")
        weights[name] = float(number)
    expected = dict(fit.beta[1].iloc[1:]) | {f"d({n})": fit.delta[1][n] for n in data}
    assert weights == pytest.approx(expected | {"": fit.delta[1].trend}, rel=1e-3)
