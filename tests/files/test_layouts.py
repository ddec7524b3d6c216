"""One small table, saved in the ways that people and statistical offices save theirs."""

import io

import numpy as np
import pandas as pd
import pytest

from cointvar._errors import CointvarError, CointvarWarning
from cointvar._files.reading import read

QUARTERS = pd.period_range("1973Q1", periods=6, freq="Q", name="date")
M1 = [252.7, 257.5, 259.0, 263.8, 267.2, 269.3]
GDP = [4876.25, 4932.5, 4906.75, 4953.0, 4909.5, 4922.25]
CLEAN = pd.DataFrame({"m1": M1, "gdp": GDP}, index=QUARTERS)


def lines(pattern, order=range(6)):
    """A line for each quarter, from the fields of `pattern`."""
    return "".join(
        pattern.format(
            d=QUARTERS[k],
            y=QUARTERS[k].year,
            q=QUARTERS[k].quarter,
            start=QUARTERS[k].start_time,
            end=QUARTERS[k].end_time,
            later=(QUARTERS[k] + 1).start_time + pd.Timedelta(days=44),
            n=k + 1,
            m=M1[k],
            g=GDP[k],
            mc=str(M1[k]).replace(".", ","),
            gc=str(GDP[k]).replace(".", ","),
        )
        + "\n"
        for k in order
    )


def across(separator, pattern):
    return separator.join(lines(pattern).splitlines())


def parsed(text, **options):
    return read(io.BytesIO(text.encode()), **options)


BODY = lines("{d},{m},{g}")
PLAIN = "date,m1,gdp\n" + BODY
IN_ROWS = f"m1,{across(',', '{m}')}\ngdp,{across(',', '{g}')}\n"

SAME = {
    "shuffled": "date,m1,gdp\n" + lines("{d},{m},{g}", [3, 0, 5, 1, 4, 2]),
    "dates last": "m1,gdp,when\n" + lines("{m},{g},{d}"),
    "old Mac line ends": PLAIN.replace("\n", "\r"),
    "all quoted": '"date","m1","gdp"\n' + lines('"{d}","{m}","{g}"'),
    "spaces after commas": "date, m1, gdp\n" + lines("{d}, {m}, {g}"),
    "bars": "date|m1|gdp\n" + lines("{d}|{m}|{g}"),
    "declared separator": "sep=;\ndate;m1;gdp\n" + lines("{d};{mc};{gc}"),
    "quoted decimal commas": "date,m1,gdp\n" + lines('{d},"{mc}","{gc}"'),
    "spaces and decimal commas": "date m1 gdp\n" + lines("{d} {mc} {gc}"),
    "aligned": "Money and output\n\n  date     m1      gdp\n" + lines("{d}  {m:6}  {g:9}"),
    "spaces in the dates": "date m1 gdp\n" + lines("{y} Q{q} {m} {g}"),
    "spaces in the dates, year last": "date m1 gdp\n" + lines("Q{q} {y} {m} {g}"),
    "spaces before the times": "date m1 gdp\n" + lines("{start} {m} {g}"),
    "spaces before flags": "date m1 gdp\n"
    + lines("{d} {m} p {g}", [5])
    + lines("{d} {m} {g}", range(5)),
    "spaces in the numbers": "date  m1  gdp\n" + lines("{d}  {mc}  {gc}").replace("  4", "  4 "),
    "a series of R's zoo": '"","Index","m1","gdp"\n' + lines('"{n}",{y}.{q},{m},{g}'),
    "long, dated by different days": "series,date,value\n" + lines("m1,{start},{m}\ngdp,{end},{g}"),
    "no heading over the dates": "m1 gdp\n" + lines("{d} {m} {g}"),
    "R's table": '"m1","gdp"\n' + lines('"{y} Q{q}",{m},{g}'),
    "R's row names": '"","date","m1","gdp"\n' + lines('"{n}","{start:%Y-%m-%d}",{m},{g}'),
    "NumPy's header": "# made in 2020\n# date m1 gdp\n" + lines("{y}.{q} {m} {g}"),
    "comments": "# 2 series, 6 rows\n" + PLAIN.replace("1974Q1", "# break, 1974\n1974Q1"),
    "trailing separators": "date,m1,gdp\n" + lines("{d},{m},{g},"),
    "empty rows and columns": ",,,,\n,date,,m1,gdp\n,,,,\n" + lines(",{d},,{m},{g}\n"),
    "titles": "Table 12\nMoney, output, and more\nUpdated,2024-05-01\n\n" + PLAIN,
    "a date as the title": "2024-05-01\n" + PLAIN + "2024-05-01 10:00\n",
    "units below the header": "date,m1,gdp\n,$ bn,2005 dollars\n" + BODY,
    "descriptions above the header": ",Money,Output\n" + PLAIN,
    "codes below the header": "sasdate,m1,gdp\nTransform:,5,5\n"
    + lines("{start:%m/%d/%Y},{m},{g}"),
    "notes": PLAIN + "\nSource: Fed, 2020, table 3\n1) Revised in 1974.\n1974Q1: a break\n",
    "total": PLAIN + "Total,1569.5,29500.25\n",
    "header on every page": PLAIN.replace("1974Q1", "date,m1,gdp\n1974Q1"),
    "subheadings": PLAIN.replace("1974Q1", "After the oil shock,,\n1974Q1"),
    "text column": "date,m1,note,gdp\n" + lines("{d},{m},final,{g}"),
    "constant decoy": "updated,date,m1,gdp\n" + lines("2024-05-01,{d},{m},{g}"),
    "moving decoy": "release date,period,m1,gdp\n" + lines("{later:%Y-%m-%d},{d},{m},{g}"),
    "unknown decoy": "entered,date,m1,gdp\n" + lines("{later:%Y-%m-%d},{d},{m},{g}"),
    "start and end": "from,to,m1,gdp\n" + lines("{start:%Y-%m-%d},{end:%Y-%m-%d},{m},{g}"),
    "date, year and quarter": "date,year,quarter,m1,gdp\n" + lines("{d},{y},{q},{m},{g}"),
    "quarter before year": "qtr,year,m1,gdp\n" + lines("Q{q},{y},{m},{g}"),
    "year and month": "Jahr;Monat;m1;gdp\n" + lines("{y};{end:%B};{mc};{gc}"),
    "year, month and day": "year,month,day,m1,gdp\n" + lines("{y},{end.month},{end.day},{m},{g}"),
    "year and unnamed period": ",,m1,gdp\n" + lines("{y},{q},{m},{g}"),
    "year on its first row": "year,quarter,m1,gdp\n"
    + lines("{y},{q},{m},{g}", [0])
    + lines(",{q},{m},{g}", [1, 2, 3])
    + lines("{y},{q},{m},{g}", [4])
    + lines(",{q},{m},{g}", [5]),
    "side by side": "Date,m1,,Date,gdp\n"
    + "".join(f"{QUARTERS[k]},{M1[k]},,{QUARTERS[5 - k]},{GDP[5 - k]}\n" for k in range(6)),
    "long": "date,series,value\n" + lines("{d},m1,{m}\n{d},gdp,{g}"),
    "long without known headings": "when,what,x\n" + lines("{d},m1,{m}") + lines("{d},gdp,{g}"),
    "long with bare dates": "what,time,x\n" + lines("m1,{y}{q},{m}") + lines("gdp,{y}{q},{g}"),
    "OECD": "LOCATION,SUBJECT,Subject,TIME,Time,PowerCode,Value,Flag Codes\n"
    + lines("USA,m1,Money; narrow,{y}-Q{q},Q{q}-{y},9,{m},E")
    + lines("USA,gdp,Output 2005,{y}-Q{q},Q{q}-{y},6,{g},"),
    "ECB": "KEY,FREQ,TIME_PERIOD,OBS_VALUE,OBS_STATUS,DECIMALS,TITLE,UNIT_MULT\n"
    + lines("m1,Q,{y}-Q{q},{m},A{n},1,Money,9")
    + lines("gdp,Q,{y}-Q{q},{g},A,2,Output,6"),
    "BLS": "series_id\tyear\tperiod\tvalue\tfootnote_codes\n"
    + lines("m1   \t{y}\tQ0{q}\t  {m}\t")
    + lines("gdp  \t{y}\tQ0{q}\t  {g}\t"),
    "Eurostat's TSV": f"freq,na_item,geo\\TIME_PERIOD\t{across(chr(9), '{y}-Q{q} ')}\n"
    f"Q,m1,US\t{across(chr(9), '{m} bp')}\nQ,gdp,US\t{across(chr(9), '{g} ')}\n",
    "across, with columns of flags": f"Data of 01/05/2024\nTIME,{across(',', '{d},')}\n"
    f"m1,{across(',', '{m},p')}\ngdp,{across(',', '{g},')}\n\nSpecial value\n:,not available\n",
    "across, in two rows": f"Line,,{across(',', '{y}')}\nLine,,{across(',', 'Q{q}')}\n"
    f"1,m1,{across(',', '{m}')}\n2,gdp,{across(',', '{g}')}\n",
    "across, spaced": f"{across(' ', '{d}')}\nm1 {across(' ', '{m}')}\ngdp {across(' ', '{g}')}\n",
    "across, with R's names": f",{across(',', 'X{y}.{q}')}\n"
    f"m1,{across(',', '{m}')}\ngdp,{across(',', '{g}')}\n",
    "across, the header again": f"x,{across(',', '{y}.{q}')}\nm1,{across(',', '{m}')}\n"
    f"x,{across(',', '{y}.{q}')}\ngdp,{across(',', '{g}')}\n",
    "row numbers of a subset": ",date,m1,gdp\n" + lines("{n}0,{d},{m},{g}"),
    "year and m": "year,m,m1,gdp\n" + lines("{y},{end.month},{m},{g}"),
    "across, labels last": f"{across(',', '{d}')},series\n"
    f"{across(',', '{m}')},m1\n{across(',', '{g}')},gdp\n",
}


@pytest.mark.parametrize("form", SAME)
def test_every_form_gives_the_same_frame(form):
    pd.testing.assert_frame_equal(parsed(SAME[form]), CLEAN)


REFUSED = {
    "repeated date": (PLAIN + "1973Q3,1,2\n", "1973Q3 appears more than once"),
    "skipped date": ("date,m1,gdp\n" + lines("{d},{m},{g}", [0, 1, 3, 4, 5]), "skip 1973Q3"),
    "skipped bare date": ("x,m1\n" + lines("{y}.{q},{m}", [0, 1, 3, 4, 5]), "skip 1973Q3"),
    "bad bare date": (",m1\n" + lines("{y}.{q},{m}").replace("1973.3", "173.3"), "'173.3'"),
    "more cells than names": ("date m1 gdp\n" + lines("{d} {m} 4 {g}"), "3 names for 4 columns"),
    "bad date": (PLAIN.replace("1973Q3", "1973Q7"), "'1973Q7'"),
    "bad first date": (PLAIN.replace("1973Q1", "1973Ql"), "'1973Ql'"),
    "bad last date": (PLAIN.replace("1974Q2", "174Q2"), "'174Q2'"),
    "no date": (PLAIN.replace("1973Q3", ""), "has no date"),
    "unknown dates": ("date,m1\n" + lines("period {n},{m}"), "'period 1'.*--dates none"),
    "bad number": (PLAIN.replace("259.0", "2x9"), "'m1'.*'2x9' at 1973Q3"),
    "bad first number": ("date,m1\n" + lines("{d},{m}").replace("252.7", "tbc"), "'tbc' at 1973Q1"),
    "bad number in a long table": (SAME["long"].replace("252.7", "about 2"), "'m1'.*'about 2'"),
    "a multiplier is no flag": (PLAIN.replace("259.0", "259 bn"), "'259 bn'"),
    "two decimal marks": (PLAIN.replace("259.0", '"259,0"'), "'259,0'.*is a point"),
    "unquoted thousands": (PLAIN.replace("4953.0", "4,953.0"), "Line 5.*4 cells where 3"),
    "unquoted decimal commas": ("date,m1,gdp\n" + lines("{d},{mc},{gc}"), "5 cells where 3"),
    "lost cell": (PLAIN.replace("259.0,", ""), "Line 4.*2 cells where 3"),
    "blank among spaces": (PLAIN.replace("252.7", "").replace(",", " "), "Line 2.*2 cells"),
    "space in a name": ("date m1 real gdp\n" + lines("{d} {m} {g}"), "4 names for 3 columns"),
    "open quote": (PLAIN.replace("257.5", '"257.5'), "Line 3.*quote"),
    "one name twice": ("date,m1,m1\n" + BODY, "two different series named 'm1'"),
    "repeat in a long table": (SAME["long"] + "1973Q2,gdp,1\n", "1973Q2.*'gdp'"),
    "repeat with another status": (SAME["ECB"] + "m1,Q,1973-Q2,1,P,1,Money,9\n", "1973Q2.*'m1'"),
    "two columns of dates": ("a,b,m1\n" + lines("{d},{later:%Y-%m-%d},{m}"), "'a'.*'b'.*--dates"),
    "mixed frequencies": (PLAIN + "1973,1,2\n1974,1,2\n", "mix years and quarters.*--date-format"),
    "mostly absent dates": (SAME["long"] + "1983Q1,gdp,1\n", "skip 1974Q3"),
    "a row dropped in R": (
        '"",m1\n' + lines("{n},{m}", [0, 1, 3, 4]),
        "row numbers of the stream skip 3",
    ),
    "two tables across": (
        "x,1973Q1,1973Q2,1973Q3\nm1,1,2,4\nx,1974Q1,1974Q2,1974Q3\ngdp,5,7,6\n",
        "Line 3.*second table.*'1974Q1'",
    ),
    "two tables of years across": (
        "Money,1973,1974,1975\nm1,1,2,4\nOutput,1980,1981,1982\ngdp,5,7,6\n",
        "Line 3.*second table.*'1980'",
    ),
    "header only": ("date,m1,gdp\n", "no table of numbers"),
    "dates only": ("date\n" + lines("{d}"), "no table of numbers"),
    "empty": ("\n \n", "is empty"),
    "one number or two": (lines("{mc}"), "one number or two.*--decimal"),
    "web page": ("<!DOCTYPE html><html>Not found</html>", "a web page"),
    "JSON": ('{"m1": [1, 2]}', "JSON"),
}


@pytest.mark.parametrize("fault", REFUSED)
def test_a_fault_is_named(fault):
    text, message = REFUSED[fault]
    with pytest.raises(CointvarError, match=message):
        parsed(text)


def test_the_options_decide_what_the_refusals_leave_open():
    assert parsed(REFUSED["two columns of dates"][0], dates="b").index[0] == QUARTERS[1]
    assert parsed(REFUSED["mixed frequencies"][0], date_format="quarters").equals(CLEAN)
    assert len(parsed(REFUSED["mixed frequencies"][0], date_format="years")) == 2
    assert parsed(REFUSED["unknown dates"][0], dates="none")["m1"].tolist() == M1
    assert parsed(lines("{mc}"), decimal="comma")["x1"].tolist() == M1
    assert parsed(REFUSED["bad number"][0], vars="gdp").equals(CLEAN[["gdp"]])
    assert np.isnan(parsed(REFUSED["bad number"][0], missing="2x9").loc["1973Q3", "m1"])
    assert parsed(REFUSED["skipped date"][0], dates="none").shape == (5, 2)


@pytest.mark.parametrize(
    ("text", "names", "first"),
    [
        ("m1,gdp\n" + lines("{m},{g}"), ["m1", "gdp"], 0),
        ("A title\n\nm1;gdp\n" + lines("{mc};{gc}") + "Source: Fed\n", ["m1", "gdp"], 0),
        (lines("{m} {g}"), ["x1", "x2"], 0),
        ("0,1\n" + lines("{m},{g}"), ["x1", "x2"], 0),
        (",0,1\n" + lines("{n},{m},{g}"), ["x1", "x2"], 1),
        ("obs,m1,gdp\n" + lines("{n},{m},{g}", range(5, -1, -1)), ["m1", "gdp"], 1),
        ('"m1" "gdp"\n' + lines('"{n}" {m} {g}'), ["m1", "gdp"], 1),
        (",m1,gdp\n" + lines(",{m},{g}") + "Total,1569.5,29500.25\n", ["m1", "gdp"], 0),
        ("Rows,6\nm1,gdp\n" + lines("{m},{g}"), ["m1", "gdp"], 0),
        ("t,series,value\n" + lines("{n},m1,{m}\n{n},gdp,{g}"), ["m1", "gdp"], 1),
        (IN_ROWS, ["m1", "gdp"], 0),
        (IN_ROWS.replace(",", " ").replace("gdp", "Total"), ["m1", "Total"], 0),
        (f"series,{across(',', '{n}')}\n{IN_ROWS}", ["m1", "gdp"], 0),
        (f",{across(',', 'V{n}')}\n{IN_ROWS}", ["m1", "gdp"], 0),
    ],
)
def test_a_table_without_dates_keeps_its_rows(text, names, first):
    expected = CLEAN.set_axis(names, axis=1).set_axis(pd.RangeIndex(first, first + 6))
    pd.testing.assert_frame_equal(parsed(text), expected)


@pytest.mark.parametrize(
    "values",
    [
        [1973, 1974, 1974, 1973, 1975, 1974],
        [1973.1, 1975.4, 1981.2, 1979.9, 1990.3, 1995.5],
        [26665, 26700, 26735, 26770, 26790, 26830],
        [1.25e-05, 2.13e-05, 3.11e-06, 1.17e-07, 4.21e-05, 5.3e-05],
        [26001, 26003, 26002, 26005, 26004, 26006],
        [30001, 30002, 30003, 30004, 30005, 30006],
    ],
)
def test_values_that_look_like_dates_stay_a_series(values):
    frame = parsed("x,y\n" + "".join(f"{x},{y}\n" for x, y in zip(values, M1, strict=True)))
    assert frame["x"].tolist() == values


def test_rows_that_are_to_be_taken_as_they_come_are_not_turned():
    assert parsed(IN_ROWS, dates="none").shape == (2, 6)


def test_a_single_column_may_have_decimal_commas():
    assert parsed("m1\n" + lines("{mc}"))["m1"].tolist() == M1


def test_a_series_is_chosen_by_its_title_or_its_code():
    text = "Title,Money (narrow),Output\nUnits,$,$\nSeries ID,GM1,GY\n" + BODY
    assert list(parsed(text)) == ["Money (narrow)", "Output"]
    assert parsed(text, vars="m1=GM1, gdp=Output").equals(CLEAN)
    assert parsed(SAME["ECB"], vars="m1=Money, gdp").equals(CLEAN)


def test_repeated_titles_give_way_to_codes_or_take_their_group():
    assert list(parsed(",Money,Money\nSeries ID,A1,A2\n" + BODY)) == ["A1", "A2"]
    grouped = ",US,,UK,\ndate,m1,gdp,m1,gdp\n" + lines("{d},{m},{g},{g},{m}")
    assert list(parsed(grouped)) == ["US_m1", "US_gdp", "UK_m1", "UK_gdp"]


def test_a_panel_names_each_series_by_column_and_unit():
    frame = parsed("country,date,m1,gdp\n" + lines("US,{d},{m},{g}") + lines("UK,{d},{g},{m}"))
    assert frame.to_dict("list") == {"m1_US": M1, "m1_UK": GDP, "gdp_US": GDP, "gdp_UK": M1}


def test_numbered_units_are_not_quarters():
    rows = "".join(
        f"{unit},{year},{year + unit}.5\n" for unit in (1, 2, 3, 4) for year in (1990, 1991)
    )
    frame = parsed("id,year,x\n" + rows)
    assert frame.loc["1991"].to_dict() == {"1": 1992.5, "2": 1993.5, "3": 1994.5, "4": 1995.5}


def test_measures_of_money_are_not_months():
    rows = "".join(f"{year},m{k},{k}.5\n" for k in (1, 2) for year in (1990, 1991, 1992))
    assert parsed("year,aggregate,x\n" + rows).loc["1991"].to_dict() == {"m1": 1.5, "m2": 2.5}


@pytest.mark.parametrize("maturities", [["3M", "10Y"], ["3", "120"]])
def test_maturities_label_the_series(maturities):
    short, long = maturities
    text = "date,maturity,yield\n" + lines(f"{{d}},{short},{{m}}\n{{d}},{long},{{g}}")
    pd.testing.assert_frame_equal(parsed(text), CLEAN.set_axis(maturities, axis=1))


def test_a_series_may_have_a_name_that_dates_also_have():
    assert parsed(PLAIN.replace("gdp", "obs"))["obs"].tolist() == GDP
    assert parsed("m1,YM\n" + lines("{m},{g}"))["YM"].tolist() == GDP


def test_a_long_table_never_splices_two_series():
    frame = parsed(
        "unit,date,value\n" + lines("ECU,{d},{m}", [0, 1, 2]) + lines("EUR,{d},{m}", [3, 4])
    )
    assert frame.count().to_dict() == {"ECU": 3, "EUR": 2}


def test_a_row_that_a_long_table_leaves_out_is_missing():
    frame = parsed("date,series,value\n" + lines("{d},m1,{m}\n{d},gdp,{g}", [0, 1, 3, 4, 5]))
    pd.testing.assert_frame_equal(frame, CLEAN.drop(QUARTERS[2]).reindex(QUARTERS))


def test_years_across_the_columns():
    text = (
        '"Data Source","Indicators",\n\n"Last Updated Date","2024-05-01",\n\n'
        '"Country Name","Country Code","Indicator Name","1960","1961","1962","1963",\n'
        '"Denmark","DNK","GDP","","2.5","3.5","4.5",\n"Korea, Rep.","KOR","GDP","1","2","3","4",\n'
    )
    frame = parsed(text, vars="KOR, Denmark")
    assert frame.index.equals(pd.period_range("1960", "1963", freq="Y"))
    assert frame.iloc[-1].tolist() == [4, 4.5]


def test_years_across_need_no_labels_and_values_may_look_like_years():
    frame = parsed("1960,1961,1962,1963,1964\n1,2,3,5,4\n1970,1990,1981,1999,2040\n7,5,6,8,9\n")
    assert frame.loc["1962"].tolist() == [3, 1981, 6]


def test_a_row_for_each_year_is_one_series():
    frame = parsed(
        "Year,Q1,Q2,Q3,Q4,Annual\n1973,252.7,257.5,259.0,263.8,258\n1974,267.2,269.3,,,\n"
    )
    pd.testing.assert_series_equal(frame["value"], CLEAN["m1"], check_names=False)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN.replace("259.0", "-999"), "'m1'.*-999 at 1973Q3.*--missing -999"),
        (PLAIN.replace("259.0", "9999.9"), "9999.9 at 1973Q3"),
        (PLAIN + "Forecast,270,5000\n", "Line 8.*left out"),
        ("x,y\n1.5,2\n,\n2.5,3\n3,4\n", "After line 2.*is skipped"),
        (PLAIN + "1974Q3,27", "Line 8.*cut off"),
        ("date,m1,gdp\n" + lines("{d},{m},"), "'gdp'.*no values"),
        ("x,m1\n" + lines("{y}\u5e74{q}\u5b63,{m}"), "cannot be read as dates"),
        (SAME["long"].replace("m1", "M1", 1), "'M1' in the stream is read as 'm1'"),
        (PLAIN.replace("259.0", "-99999.99"), "--missing -99999.99 "),
        (PLAIN.replace("259.0", "1.7976931348623157e308"), r"--missing 1.7976931348623157e\+308"),
        (f"{across(',', '{m}')}\n{across(',', '{g}')}\n", "6 series of 2 periods"),
        ("3,12\n" + lines("{m},{g}"), "first row.*begins 3.*If it is a header"),
        ("country,m1\n" + lines("US,{m}") + lines("UK,{g}"), "changes from 'US' to 'UK'"),
        ("date,m1,gdp\n" + lines("{d},{m},USD {g}"), "'gdp'.*'USD 4876.25'.*left out"),
        ("date,m1,\n" + BODY, "'x2'.*no heading"),
        (f"x,{across(',', '{d}')}\n" + IN_ROWS.replace("259.0,", ""), "Line 2.*fewer cells"),
        ("date,m1\n" + lines("{end:%Y-%m-%d}T23:00:00Z,{m}"), "local midnights"),
        (
            "date,m1,i\n" + lines("{d},{m},2020-0{n}-04").replace("2020-03-04", "4"),
            "'i'.*dates and numbers",
        ),
    ],
)
def test_what_is_doubtful_is_warned_of(text, message):
    with pytest.warns(CointvarWarning, match=message):
        parsed(text)


def test_a_sentinel_is_a_number_until_it_is_declared():
    text = PLAIN.replace("259.0", "-999.00")
    with pytest.warns(CointvarWarning):
        assert parsed(text).loc["1973Q3", "m1"] == -999
    assert np.isnan(parsed(text, missing=-999).loc["1973Q3", "m1"])
    assert parsed(text, vars="gdp").equals(CLEAN[["gdp"]])
    assert parsed("x\n950\n999\n1020\n")["x"].tolist() == [950, 999, 1020]
