"""Frames and arrays, as a model takes them."""

import numpy as np
import pandas as pd
import polars as pl
import pytest

from cointvar._design.arguments import aligned
from cointvar._design.frames import as_frame
from cointvar._errors import CointvarError, CointvarWarning

INDEX = pd.period_range("1973Q1", periods=6, freq="Q")
CLEAN = pd.DataFrame({"a": [1.0, 2, 4, 3, 5, 9], "b": [2, np.nan, 1, np.inf, 0, 1]}, INDEX)
PLAIN = CLEAN.reset_index(drop=True)

SAME = {
    "periods": CLEAN,
    "first days": CLEAN.to_timestamp(),
    "last moments": CLEAN.to_timestamp(how="end"),
    "time zone": CLEAN.to_timestamp().tz_localize("Europe/Copenhagen"),
    "every third month": CLEAN.set_axis(INDEX.asfreq("M")),
    "newest first": CLEAN[::-1],
    "text index": CLEAN.set_axis(INDEX.astype(str)),
    "fractions": CLEAN.set_axis(1973 + np.arange(6) / 4),
    "year and quarter index": CLEAN.set_axis(
        pd.MultiIndex.from_arrays([INDEX.year, INDEX.quarter])
    ),
    "period column": PLAIN.assign(when=INDEX),
    "datetime column": PLAIN.assign(when=INDEX.to_timestamp()),
    "text column": PLAIN.assign(when=INDEX.strftime("%Y-%q")),
    "year and quarter columns": PLAIN.assign(year=INDEX.year * 1.0, quarter=INDEX.quarter * 1.0),
    "other types": CLEAN.astype({"a": "Int64", "b": object}),
    "polars": pl.DataFrame({"day": list(INDEX.start_time.date), **PLAIN.to_dict("list")}),
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_frame_and_is_left_unchanged(form):
    before = repr(SAME[form])
    pd.testing.assert_frame_equal(as_frame(SAME[form]), CLEAN)
    assert repr(SAME[form]) == before


def test_series_and_arrays_are_named():
    assert list(as_frame(CLEAN["a"])) == ["a"]
    assert list(as_frame(pl.Series("a", [1, 2]))) == ["a"]
    assert (
        list(as_frame(pd.Series([1, 2]), prefix="y"))
        == list(as_frame([1, 2], prefix="y"))
        == ["y1"]
    )
    pd.testing.assert_frame_equal(as_frame(PLAIN.to_numpy()), PLAIN.set_axis(["x1", "x2"], axis=1))
    assert np.isnan(as_frame(np.ma.masked_equal([1, -999], -999)).iloc[1, 0])


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        (pd.Index([*range(1990, 1996)]), pd.period_range("1990", periods=6, freq="Y")),
        (pd.Index([*range(3, 9)]), pd.Index([*range(3, 9)])),
        (pd.Index([*"uvwxyz"]), pd.Index([*"uvwxyz"])),
        (
            pd.bdate_range("2020-01-01", periods=6),
            pd.bdate_range("2020-01-01", periods=6).to_period("D"),
        ),
        (
            pd.date_range("2020-01-01", periods=6, freq="h"),
            pd.period_range("2020-01-01", periods=6, freq="h"),
        ),
    ],
)
def test_other_indexes(given, expected):
    assert as_frame(CLEAN.set_axis(given)).index.equals(expected)


def test_a_column_of_years_made_the_index_is_dates_and_is_put_in_order():
    years = pd.RangeIndex(1995, 1989, -1, name="year")
    frame = as_frame(CLEAN[::-1].set_axis(years))
    assert frame.index.equals(pd.period_range("1990", "1995", freq="Y"))
    assert frame["a"].tolist() == CLEAN["a"].tolist()
    assert as_frame(CLEAN.set_axis(pd.RangeIndex(1990, 1996))).index[0] == 1990


def test_rows_that_are_numbered_differently_are_not_paired_in_silence():
    with pytest.warns(CointvarWarning, match="numbered from 1 and those of the other.*from 0"):
        aligned(PLAIN[1:], "exogenous", "x", PLAIN.index[:-1])
    assert aligned(PLAIN.to_numpy()[1:], "exogenous", "x", PLAIN.index[1:]).values[0, 0] == 2


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (CLEAN.drop(INDEX[2]), "skip 1973Q3"),
        (CLEAN.drop(INDEX[2]).to_timestamp(), "skip 1973Q3"),
        (PLAIN.drop(2), "skips 2"),
        (CLEAN.iloc[[0, 1, 1, 2]], "1973Q2 appears more than once"),
        (CLEAN.set_axis(INDEX.where(INDEX[0] != INDEX)), "Row 1.*no date"),
        (CLEAN.assign(c="x"), "'c'.*text.*1973Q1"),
        (CLEAN.assign(c=1j), "'c'.*complex"),
        (CLEAN.set_axis(["a", "a"], axis=1), "two columns named 'a'"),
        (CLEAN[:0], "empty"),
        (np.ones((2, 2, 2)), "shape"),
        ([[1, 2], [3]], "differ in length"),
        ("money.csv", "cointvar.read"),
    ],
)
def test_refusals_name_the_argument(data, message):
    with pytest.raises(CointvarError, match=message) as refusal:
        as_frame(data, "exogenous")
    assert "exogenous" in str(refusal.value)
