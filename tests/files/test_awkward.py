"""Awkward downloads, and options that only one of several files needs."""

import bz2
import io

import pandas as pd
import pytest
from files import writers

from cointvar import CointvarError, CointvarWarning, read


def parsed(*files, **options):
    streams = [io.BytesIO(f if isinstance(f, bytes) else f.encode()) for f in files]
    return read(streams, **options).to_dict("list")


PLAIN = "date,z\n2020-01-01,1.125\n2020-02-01,2.125\n2020-03-01,3.125\n"
Z = {"z": [1.125, 2.125, 3.125]}
Y = {"y": [1, 2, 3]}
ROWS = [["date", "y"], ["2020M01", 1], ["2020M02", 2], ["2020M03", 3]]
TABLES = (
    "Returns\n\nBy size\n,a,b\n2020M1,1,2\n2020M2,3,4\n2020M3,5,6\n\n"
    "Equally\n,a,b\n2020M1,7,8\n2020M2,9,10\n2020M3,11,12\n\nAnnual\n,c,d\n2019,0,1\n2020,2,3\n"
)


@pytest.mark.parametrize("level", range(1, 10))
def test_every_level_of_bzip2(level):
    assert parsed(bz2.compress(PLAIN.encode(), level)) == Z


def test_stacked_tables():
    with pytest.warns(CointvarWarning, match=r"number 1 \('By size'\).*--table.*'Equally'"):
        assert parsed(TABLES) == {"a": [1, 3, 5], "b": [2, 4, 6]}
    assert parsed(TABLES, table="equally")["a"] == [7, 9, 11]
    assert parsed(TABLES, table=3) == {"c": [0, 2], "d": [1, 3]}
    with pytest.raises(CointvarError, match=r"no table 4.*'Annual'"):
        parsed(TABLES, table=4)


def test_a_new_page_is_no_new_table():
    with pytest.raises(CointvarError, match="skip 2020-05"):
        parsed(PLAIN + "Page 2\ndate,z\n2020-04-01,1\n2020-06-01,1\n2020-07-01,1\n")


def test_a_heading_over_several_rows():
    text = ",,Real,,Net\n,Share,Total,Real,Real\nDate,P,Price,Price,Price\n2020Q1,1,2,3,4\n"
    names = list(parsed(text + "2020Q2,1,2,3,4\n"))
    assert names == ["P", "Real Total Price", "Real Price", "Net Real Price"]


def test_a_unique_name_still_works_when_the_heading_is_extended():
    text = ",Share,Real,Share\nDate,P,Price,Price\n2020Q1,1,2,3\n2020Q2,4,5,6\n"
    assert parsed(text, vars="P, Real_Price") == {"P": [1, 4], "Real_Price": [2, 5]}


@pytest.mark.parametrize("label", ["us", "US.", "\uff35\uff33"])
def test_a_label_that_is_misspelt_once(label):
    rows = "".join(f"{geo},{1990 + k},{k}\n" for geo in ("US", "DK") for k in range(4))
    with pytest.warns(CointvarWarning, match="is read as 'US'"):
        found = parsed("geo,year,value\n" + rows.replace("US", label, 1))
    assert found == {"US": [0, 1, 2, 3], "DK": [0, 1, 2, 3]}


def test_a_first_row_whose_date_is_garbled_is_not_dropped_silently():
    with pytest.warns(CointvarWarning, match=r"Line 2.*left out"):
        assert parsed(PLAIN.replace("z\n", "z\nunknown,0.125\n")) == Z


def test_a_holiday_row_holds_only_its_dates():
    days = pd.bdate_range("2020-01-06", periods=12)
    rows = [f"{day:%Y-%m-%d},{day:%d %b %Y}" + f",{k},1" * (k != 3) for k, day in enumerate(days)]
    assert parsed("\n".join(["date,period,a,b", *rows]))["a"] == [0, 1, 2, *range(4, 12)]


def test_abbreviated_numbers():
    text = "date,price,volume\n2020Q1,1,88.21M\n2020Q2,2,1.1K\n2020Q3,3,950\n2020Q4,4,2B\n"
    with pytest.warns(CointvarWarning, match=r"'88.21M'.*--vars"):
        assert list(parsed(text)) == ["price"]
    assert parsed(text, vars="volume") == {"volume": [88_210_000, 1100, 950, 2e9]}


def test_terse_quarters_are_not_confused_with_row_labels():
    quarters = pd.period_range("1990Q3", periods=130, freq="Q")
    text = ",y\n" + "".join(f"T{q.quarter}{q.year % 100:02},1\n" for q in quarters)
    assert read(io.StringIO(text)).index.equals(quarters)
    with pytest.warns(CointvarWarning, match="cannot be read as dates"):
        assert len(parsed(",y\n" + "".join(f"T{k},1\n" for k in range(101, 130)))["y"]) == 29


@pytest.mark.parametrize(
    "text",
    [
        "date,y,date,b\n2020Q1,1,2020Q1,1\n2020Q2,2,2020Q2,1\n2020Q3,3,2020Q4,1\n",
        *(
            f"country,year,gdp\ny,1820,1\ny,1821,2\ny,1822,3\nb,{early},1\nb,1820,1\nb,1821,1\n"
            for early in (1, 1500, 1820)
        ),
    ],
)
def test_faulty_dates_concern_only_their_series(text):
    assert parsed(text, vars="y") == Y
    for names in (None, "b"):
        with pytest.raises(CointvarError, match="series 'b'"):
            parsed(text, vars=names)


@pytest.mark.parametrize(
    "dates",
    [
        "2016-08-04 2017-11-02 2018-08-02 2020-03-11 2020-03-19 2021-12-16",
        "2020-01-30 2020-03-12 2020-04-30 2020-06-04 2020-07-16 2020-09-10 2020-10-29",
        "2020-01-06 2020-01-15 2020-01-17 2020-01-30 2020-02-11 2020-02-18 2020-03-03",
    ],
)
@pytest.mark.parametrize("options", [{}, {"frequency": "Q"}, {"gaps": "drop"}])
def test_irregular_dates_are_called_so_and_quoted_as_they_are(dates, options):
    with pytest.raises(CointvarError, match="irregular") as error:
        parsed("date,y\n" + "".join(f"{date},1\n" for date in dates.split()), **options)
    quoted = {word.strip(",.:") for word in str(error.value).split() if word[:2] == "20"}
    assert quoted
    assert quoted <= set(dates.split())


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("date,y\n2019,9\n2020,9\n2020M01,1\n2020M02,2\n2020M03,3\n", {"date_format": "months"}),
        ("when;y\n2020M01;1,000\n2020M02;2,000\n2020M03;3,000\n", {"decimal": "comma"}),
        ("a,b,y\n2020M01,2021M01,1\n2020M02,2021M02,2\n2020M03,2021M03,3\n", {"dates": "a"}),
        (
            "date,y\n2020M01,1\n2020M02,2\n2020M03,3\n".encode("utf-16-le"),
            {"encoding": "utf-16-le"},
        ),
        (
            TABLES.replace(",c,d\n2019,0,1\n2020,2,3", ",y\n2020M1,1\n2020M2,2\n2020M3,3"),
            {"table": 3},
        ),
    ],
    ids=range(5),
)
def test_an_option_for_one_file_leaves_the_other_alone(text, options):
    assert parsed(text, PLAIN, **options) == Y | Z


def test_a_sheet_for_one_workbook():
    both = writers.xlsx({"Quarters": [["date", "q"], ["2020Q1", 1]], "Months": ROWS})
    other = writers.xlsx({"Data": [["date", "w"], *ROWS[1:]]})
    assert list(parsed(both, other, PLAIN, sheet="Months")) == ["y", "w", "z"]
    with pytest.raises(CointvarError, match="no sheet 'Moths'"):
        parsed(other, PLAIN, sheet="Moths")
    with pytest.raises(CointvarError, match="format 'weeks'"):
        parsed(other, PLAIN, date_format="weeks")
