"""Formats, encodings, sources, joins and limits."""

import bz2
import datetime as dt
import gzip
import io
import lzma
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from files import writers

from cointvar._errors import CointvarError, CointvarWarning
from cointvar._files import limits
from cointvar._files.reading import read

INDEX = pd.period_range("1973Q2", periods=5, freq="Q", name="date")
CLEAN = pd.DataFrame(
    {"m1": [252.7, 257.5, 259, 263.8, 267.2], "pris": [4, 5, np.nan, 7, 8.5]}, INDEX
)
TEXT = CLEAN.to_csv()
ROWS = [["date", "m1", "pris"]] + [
    [period.start_time.date(), *(None if np.isnan(x) else x for x in row)]
    for period, row in zip(INDEX, CLEAN.to_numpy().tolist(), strict=True)
]
WORKBOOKS = [writers.xlsx, writers.xls, writers.ods]


def parsed(*contents, **options):
    streams = [io.BytesIO(c.encode() if isinstance(c, str) else c) for c in contents]
    return read(*streams, **options)


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return stream.getvalue()


def edited(data, member, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old in members[member]
    return zipped(members | {member: members[member].replace(old, new, 1)})


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(encoding):
    frame = parsed(TEXT.replace("pris", "Løn i €").encode(encoding))
    pd.testing.assert_frame_equal(frame, CLEAN.rename(columns={"pris": "Løn i €"}))


def test_another_code_page_is_warned_of_and_can_be_named():
    name = "\u0426\u0435\u043d\u044b"
    data = TEXT.replace("pris", name).encode("cp1251")
    with pytest.warns(CointvarWarning, match="Windows-1252.*--encoding"):
        parsed(data)
    assert list(parsed(data, encoding="cp1251")) == ["m1", name]


def test_a_stray_byte_does_not_garble_the_rest():
    data = TEXT.replace("m1", "Møn").encode().replace(b"pris", b"l\xf8n")
    assert list(parsed(data)) == ["Møn", "løn"]


@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        bz2.compress,
        lzma.compress,
        lambda d: zipped({"a.csv": d, "Metadata.csv": "x"}),
    ],
)
def test_packed_files(pack):
    data = pack(TEXT.encode())
    pd.testing.assert_frame_equal(parsed(data), CLEAN)
    with pytest.raises(CointvarError, match="cannot be unpacked"):
        parsed(data[:-30])


@pytest.mark.parametrize("write", WORKBOOKS)
def test_the_sheet_with_the_data_is_found(write):
    data = write({"Notes": [["Edition", 3], ["Tables", 1]], "Data": [["A title"], [], *ROWS]})
    pd.testing.assert_frame_equal(parsed(data), CLEAN)


@pytest.mark.parametrize("write", WORKBOOKS)
def test_two_sheets_of_data_need_a_choice(write):
    data = write({"Old": ROWS[:-1], "New": ROWS})
    with pytest.raises(CointvarError, match=r"'Old' and 'New'.*--sheet"):
        parsed(data)
    assert [len(parsed(data, sheet=sheet)) for sheet in ("New", 1, "2")] == [5, 4, 5]
    with pytest.raises(CointvarError, match="Did you mean 'New'"):
        parsed(data, sheet="Neww")


def test_a_fault_in_the_fullest_sheet_is_not_passed_over():
    with pytest.raises(CointvarError, match="--sheet"):
        parsed(writers.xlsx({"Small": ROWS[:4], "Data": ROWS + ROWS[1:2]}))


def test_quarters_that_a_spreadsheet_took_for_durations():
    hours = [dt.timedelta(hours=period.year, minutes=period.quarter) for period in INDEX]
    rows = [ROWS[0], *([time, *row[1:]] for time, row in zip(hours, ROWS[1:], strict=True))]
    pd.testing.assert_frame_equal(parsed(writers.xlsx({"Data": rows})), CLEAN)


@pytest.mark.parametrize("version", [114, 118])
def test_stata(version):
    stream = io.BytesIO()
    frame = CLEAN.astype(np.float32).to_timestamp().reset_index()
    frame.to_stata(stream, convert_dates={"date": "tq"}, write_index=False, version=version)
    pd.testing.assert_frame_equal(parsed(stream.getvalue()), CLEAN, check_exact=True)
    with pytest.raises(CointvarError, match="Stata"):
        parsed(stream.getvalue()[:200])


@pytest.mark.parametrize("frame", [CLEAN, CLEAN.to_timestamp(), CLEAN.to_timestamp().reset_index()])
def test_parquet(frame):
    pd.testing.assert_frame_equal(parsed(frame.to_parquet()), CLEAN)


def test_parquet_says_which_extra_it_needs(monkeypatch):
    data = CLEAN.to_parquet()
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(CointvarError, match=r"cointvar\[parquet\]"):
        parsed(data)


@pytest.mark.parametrize(
    ("frequency", "start", "expected"),
    [
        (4, "1973:2", INDEX),
        (12, "1973:10", pd.period_range("1973-10", periods=5, freq="M")),
        (1, "1973", pd.period_range("1973", periods=5, freq="Y")),
        (52, "2020-01-03", pd.period_range("2020-01-03", periods=5, freq="W-FRI")),
        (5, "2020-01-02", pd.bdate_range("2020-01-02", periods=5).to_period("D")),
        (1, "1", pd.RangeIndex(5)),
    ],
)
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_gretl(frequency, start, expected, pack):
    rows = CLEAN.astype(object).where(CLEAN.notna(), "NA").to_numpy()
    frame = parsed(pack(writers.gdt(CLEAN, rows, frequency, start)))
    pd.testing.assert_frame_equal(frame, CLEAN.set_axis(expected), check_names=False)


def test_a_gretl_panel_is_refused():
    with pytest.raises(CointvarError, match="panel"):
        parsed(writers.gdt("ab", [[1, 2]], 1, "1:1", kind="stacked-time-series"))


def test_entities_are_never_expanded():
    with pytest.raises(CointvarError, match="entities"):
        parsed(writers.gdt(["&a;"], [[1], [2]], 1, "1973", doctype='[<!ENTITY a "m1">]'))
    declared = b'<!DOCTYPE worksheet [<!ENTITY a "1">]><worksheet'
    with pytest.raises(CointvarError, match="entities"):
        parsed(
            edited(writers.xlsx({"A": ROWS}), "xl/worksheets/sheet1.xml", b"<worksheet", declared)
        )


def test_paths_and_standard_input(tmp_path, monkeypatch):
    path = tmp_path / "money.xls"
    path.write_text(TEXT)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(writers.xlsx({"A": ROWS}))))
    for source in (path, str(path), [path], "-", io.StringIO(TEXT)):
        pd.testing.assert_frame_equal(read(source), CLEAN)
    for source, message in (
        (tmp_path / "mony.xls", "Did you mean 'money.xls'"),
        (tmp_path, "cannot be read"),
        (3, "a path or an open file"),
        ([], "No data file"),
        (io.BytesIO(bytes(range(256))), "not text"),
    ):
        with pytest.raises(CointvarError, match=message):
            read(source)


@pytest.mark.parametrize(
    "options",
    [
        {"sheet": 0},
        {"dates": 1},
        {"date_format": "dmy"},
        {"decimal": ";"},
        {"encoding": "none"},
        {"vars": 1},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(CointvarError, match=next(iter(options))):
        parsed(TEXT, **options)


def series(name, dates, first=0):
    return f"date,{name}\n" + "".join(f"{d},{k}\n" for k, d in enumerate(dates, first))


def test_a_quarter_lines_up_however_it_is_dated():
    frame = parsed(
        series("a", INDEX.start_time.strftime("%Y-%m-%d")),
        series("b", INDEX.end_time.strftime("%b-%y")[1:], 1),
        series("c", INDEX.end_time.strftime("%d/%m/%Y")[:-1]),
    )
    expected = {"a": [0, 1, 2, 3, 4.0], "b": [np.nan, 1, 2, 3, 4], "c": [0, 1, 2, 3, np.nan]}
    pd.testing.assert_frame_equal(frame, pd.DataFrame(expected, INDEX))


def test_weeks_line_up_whichever_day_dates_them():
    mondays, fridays = (
        pd.date_range(d, periods=4, freq="7D").date for d in ("2020-01-06", "2020-01-10")
    )
    frame = parsed(series("a", mondays), series("b", fridays))
    assert frame["a"].tolist() == frame["b"].tolist() == [0, 1, 2, 3]


def test_a_name_in_two_files_takes_the_name_of_each(tmp_path):
    for name, first in (("cpi", 0), ("copy", 0), ("gdp", 5)):
        (tmp_path / f"{name}.csv").write_text(series("value", INDEX, first))
    assert list(read(tmp_path / "cpi.csv", tmp_path / "gdp.csv")) == ["cpi_value", "gdp_value"]
    assert list(read(tmp_path / "cpi.csv", tmp_path / "copy.csv")) == ["value"]


def test_files_that_cannot_be_joined():
    with pytest.raises(CointvarError, match=r"quarterly.*monthly"):
        parsed(TEXT, series("b", pd.period_range("1973-01", periods=9, freq="M")))
    with pytest.raises(CointvarError, match="has no dates"):
        parsed(TEXT, "a,b\n1.5,2\n3,4\n")


@pytest.mark.parametrize(
    ("limit", "value", "data", "message"),
    [
        ("MAX_BYTES", 50, TEXT.encode(), "holds more than"),
        ("MAX_UNPACKED_BYTES", 50, gzip.compress(TEXT.encode()), "unpacks to"),
        ("MAX_UNPACKED_BYTES", 50, writers.xlsx({"A": ROWS}), "unpacks to"),
        ("MAX_COLUMNS", 2, TEXT.encode(), "3 columns"),
        ("MAX_ROWS", 4, TEXT.encode(), "6 rows"),
        ("MAX_CELLS", 10, CLEAN.to_parquet(), "15 cells"),
    ],
    ids=["bytes", "gzip", "workbook", "columns", "rows", "cells"],
)
def test_limits(monkeypatch, limit, value, data, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(CointvarError, match=message):
        parsed(data)


def test_a_far_cell_is_refused_before_the_sheet_is_allocated():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    repeated = b'<table:table-row table:number-rows-repeated="900000000">'
    for data in (
        writers.saved(book),
        edited(writers.ods({"A": ROWS}), "content.xml", b"<table:table-row>", repeated),
    ):
        with pytest.raises(CointvarError, match="above the limit"):
            parsed(data)


def test_a_far_cell_that_only_has_a_style_does_not_count():
    book = openpyxl.load_workbook(io.BytesIO(writers.xlsx({"A": ROWS})))
    book.active["XFD1048576"].number_format = "0.0"
    pd.testing.assert_frame_equal(parsed(writers.saved(book)), CLEAN)
