"""The reference files."""

import json
import warnings

import pandas as pd
import pytest
from shared_files import SHARED, needs_shared

from cointvar._errors import CointvarError, CointvarWarning
from cointvar._files.reading import read

pytestmark = needs_shared

INPUTS = SHARED / "inputs"
# The names are listed here so that their tests are collected, and skipped, without the folder.
READABLE = [
    "bracket_dates.tsv",
    "central_bank.csv",
    "clean.csv",
    "dates_across.tsv",
    "european_excel.csv",
    "eurostat_long.csv",
    "fred.csv",
    "gretl.gdt",
    "month_names.csv",
    "newest_first.csv",
    "oxmetrics_dates.csv",
    "second_sheet.xlsx",
    "stata.dta",
    "year_and_quarter.csv",
]
PLAIN = [
    "canada.csv",
    "jj1990_denmark.csv",
    "jj1992_uk_ppp_uip.csv",
    "juselius2006_danish_money.csv",
    "juselius2006_danish_wages.csv",
    "lutkepohl_e6.csv",
    "stock_watson1993_us_money.csv",
    "us_housing.csv",
    "us_macro.csv",
]


def test_every_file_is_listed():
    inputs = [p.name for p in INPUTS.glob("*.*") if not p.name.startswith(("refuse_", "README"))]
    assert sorted(inputs) == READABLE
    assert sorted(path.name for path in (SHARED / "data").glob("*.csv")) == PLAIN


def by_pandas(path):
    frame = pd.read_csv(path, index_col=0, dtype=str).map(float)
    return frame.set_axis(pd.PeriodIndex([pd.Period(str(d)) for d in frame.index], name="date"))


@pytest.mark.parametrize("name", sorted(READABLE))
def test_every_input_is_the_clean_frame(name):
    expected = by_pandas(INPUTS / "clean.csv")
    pd.testing.assert_frame_equal(read(INPUTS / name), expected, check_exact=True)


@pytest.mark.parametrize("name", PLAIN)
def test_plain_files_read_as_in_pandas(name):
    path = SHARED / "data" / name
    pd.testing.assert_frame_equal(read(path), by_pandas(path), check_exact=True)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("missing_quarter", "1974Q2"),
        ("duplicate_date", "1974Q2"),
        ("text_in_numbers", "realgdp.*48x1.2"),
    ],
)
def test_refusals(name, message):
    with pytest.raises(CointvarError, match=message):
        read(INPUTS / f"refuse_{name}.csv")


def test_downloads_are_read_or_refused_as_expected():
    folder = INPUTS / "downloads"
    needed = {"to_quarterly.csv": {"frequency": "Q"}, "missing_days.csv": {"gaps": "drop"}}
    refused = {"change_dates.csv": "irregular", "ox.in7": "OxMetrics", "eviews.wf1": "EViews"}
    for name, right in json.loads((folder / "expected.json").read_bytes()).items():
        files = [folder / file for file in (name, *right.get("with_files", ()))]
        if name in refused:
            with pytest.raises(CointvarError, match=refused[name]):
                read(files)
            continue
        with warnings.catch_warnings(action="ignore", category=CointvarWarning):
            frame = read(files, **right.get("read_kwargs", {}), **needed.get(name, {}))
        span = str(frame.index[0]), str(frame.index[-1]), len(frame)
        assert span == (right["index_first"], right["index_last"], right["nrows"]), name
        assert frame.shape[1] == right.get("ncolumns", len(right["columns"])), name
        first = frame[right["columns"]].iloc[0].to_dict()
        assert first == pytest.approx(right["first_row"]), name


def test_two_offices_agree_on_australian_prices():
    frame = read(
        INPUTS / "real" / "rba_g1.csv",
        INPUTS / "real" / "abs_640101.xls",
        vars="GCPIAG, Consumer price index, "
        "A2325846C, Index Numbers ; All groups CPI ; Australia ;",
    )
    assert frame.loc["2000Q1"].tolist() == [69.7] * 4
