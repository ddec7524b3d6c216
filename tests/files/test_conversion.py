"""Lower frequencies, markets with different holidays, and units of a panel."""

from io import StringIO

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import cointvar as cv
from cointvar import CointvarError


def walks(index, names="a", seed=0):
    values = np.random.default_rng(seed).standard_normal((len(index), len(names))).cumsum(axis=0)
    return pd.DataFrame(100 + values.round(3), index.rename("date"), list(names))


def file(frame):
    return StringIO(frame.to_csv())


def labels(frame):
    return list(map(str, frame.index))


MONTHS = walks(pd.period_range("1990-01", periods=36, freq="M"), "pq")
QUARTERS = walks(pd.period_range("1990Q1", periods=12, freq="Q"), "y", 1)
WEEKDAYS = walks(pd.bdate_range("2019-01-02", "2019-06-28"), "ab")


@pytest.mark.parametrize("rule", ["mean", "sum", "first", "last"])
@pytest.mark.parametrize(
    ("index", "code"),
    [
        (pd.date_range("1990-01-01", periods=36, freq="MS"), "Q"),
        (pd.date_range("1990-03-31", periods=16, freq="QE"), "Y"),
        (pd.date_range("2020-01-01", "2020-04-30"), "M"),
        (pd.bdate_range("2020-01-02", "2020-12-31"), "Q"),
        (pd.bdate_range("2020-01-06", "2020-03-06"), "W"),
        (pd.date_range("2020-01-03", "2020-06-26", freq="W-FRI"), "M"),
        (pd.date_range("2020-01-01", periods=120, freq="h"), "D"),
    ],
)
def test_complete_periods_agree_with_pandas(index, code, rule):
    frame = walks(index)
    expected = frame.groupby(frame.index.to_period(code)).agg(rule)
    assert_frame_equal(cv.read(file(frame), frequency=code, aggregate=rule), expected)


def test_half_years_join_those_of_a_file():
    halves = StringIO("date,h\n1990-06-30,1\n1990-12-31,2\n1991-06-30,3\n")
    frame = cv.read(file(MONTHS), halves, frequency="half-yearly")
    assert frame["p"].to_numpy() == pytest.approx(MONTHS["p"].to_numpy().reshape(6, 6).mean(axis=1))
    assert frame["h"].tolist()[:3] == [1, 2, 3]


def test_monthly_and_quarterly_series_in_one_table():
    table = MONTHS.join(QUARTERS.asfreq("M", how="start"))[["p", "y", "q"]]
    apart = cv.read(file(MONTHS), file(QUARTERS), frequency="Q")
    assert_frame_equal(cv.read(file(table), frequency="Q"), apart[["p", "y", "q"]])
    sums = cv.read(file(table), frequency="Y", aggregate="sum")["y"].tolist()
    assert sums == pytest.approx(QUARTERS["y"].to_numpy().reshape(3, 4).sum(axis=1))
    with pytest.raises(CointvarError, match=r"'y' is missing.*--frequency"):
        cv.CVAR(cv.read(file(table)))


def test_a_quarterly_series_among_days_is_not_made_monthly():
    days = walks(pd.date_range("1990-01-01", "1990-12-31"))
    table = days.join(QUARTERS.to_timestamp())
    assert len(cv.read(file(table), frequency="M", vars="a")) == 12
    with pytest.raises(CointvarError, match=r"series 'y'.*nothing is interpolated"):
        cv.read(file(table), frequency="M")


def test_rules_by_series_come_before_formulas():
    frame = cv.read(
        file(QUARTERS), file(MONTHS), vars="y, lp=log(p), q", frequency="Q", aggregate={"q": "sum"}
    )
    first = [QUARTERS["y"].iloc[0], np.log(MONTHS["p"][:3].mean()), MONTHS["q"][:3].sum()]
    assert frame.iloc[0].tolist() == pytest.approx(first)


@pytest.mark.parametrize("rule", ["mean", "sum", "first", "last"])
def test_an_incomplete_quarter_is_missing(rule):
    months = MONTHS.iloc[1:-1].drop(pd.Period("1991-02"))
    months.loc["1990-08", "p"] = np.nan
    frame = cv.read(file(QUARTERS), file(months), frequency="Q", aggregate=rule)
    assert labels(frame[frame["p"].isna()]) == ["1990Q1", "1990Q3", "1991Q1", "1992Q4"]
    assert labels(frame[frame["q"].isna()]) == ["1990Q1", "1991Q1", "1992Q4"]


def test_holidays_leave_a_month_complete_but_a_long_gap_or_a_cut_does_not():
    days = WEEKDAYS.drop(pd.to_datetime(["2019-02-18", "2019-05-01", "2019-06-28"]))
    days.loc["2019-03-05":"2019-03-22", "b"] = np.nan
    frame = cv.read(file(days), frequency="M")
    assert labels(frame) == [f"2019-0{month}" for month in range(1, 6)]
    assert frame.loc["2019-02", "a"] == pytest.approx(days.loc["2019-02", "a"].mean())
    assert labels(frame[frame.isna().any(axis=1)]) == ["2019-03"]


@pytest.mark.parametrize(
    ("index", "code", "lost"),
    [
        (pd.date_range("2020-01-01", "2020-03-31").delete(40), "M", "2020-02"),
        (pd.date_range("2020-01-03", "2020-03-27", freq="W-FRI").delete(6), "M", "2020-02"),
        (pd.date_range("2020-01-01", periods=96, freq="h").delete(30), "D", "2020-01-02"),
    ],
)
def test_one_absent_row_makes_its_period_missing(index, code, lost):
    frame = cv.read(file(walks(index)), frequency=code)
    assert labels(frame[frame["a"].isna()]) == [lost]


@pytest.mark.parametrize(("start", "hours"), [("2021-10-29", 25), ("2021-03-26", 23)])
def test_days_are_local_at_a_clock_change(start, hours):
    index = pd.date_range(start, periods=96 + hours, freq="h", tz="Europe/Berlin", name="date")
    ones = pd.DataFrame({"a": 1.0}, index)
    assert cv.read(file(ones)).index.as_unit(index.unit).equals(index.tz_convert("UTC"))
    assert cv.read(file(ones), frequency="D", aggregate="sum")["a"].tolist() == [
        24,
        24,
        hours,
        24,
        24,
    ]


def test_files_in_different_time_zones_meet_in_utc():
    index = pd.date_range("2021-01-04", periods=30, freq="h", tz="UTC")
    east, west = walks(index).tz_convert("Asia/Tokyo"), walks(index, "b").tz_convert("Etc/GMT+5")
    frame = cv.read(file(east), file(west))
    assert frame.index.equals(index)
    assert frame["a"].equals(frame["b"])


def test_the_model_says_what_was_converted():
    data = cv.read(file(QUARTERS), file(MONTHS.iloc[:-1]), vars="y, p", frequency="Q")
    assert cv.CVAR(np.log(data), 1).notes[0] == (
        "'p' was converted from monthly to quarterly, as the mean in each quarter. "
        "There is no value for 1 incomplete quarter: 1992Q4."
    )


def test_only_the_series_that_are_used_drop_dates():
    a, b, c = (
        WEEKDAYS[["a"]],
        WEEKDAYS[["b"]].drop(WEEKDAYS.index[5]),
        walks(WEEKDAYS.index[:9], "c"),
    )
    frame = cv.read(file(a), file(b), file(c), vars="d=diff(a), b", gaps="drop")
    expected = a.join(b, how="inner").to_period("D")
    assert frame.index.equals(expected.index)
    assert frame["d"].equals(expected["a"].diff())
    with pytest.raises(CointvarError, match=r"'b' is missing at 2019-01-09.*--gaps drop"):
        cv.CVAR(cv.read(file(a), file(b)))


@pytest.mark.parametrize(
    "index",
    [
        pd.date_range("2020-01-01", periods=60).delete(20),
        pd.bdate_range("2020-01-01", periods=80).delete(range(20, 40)),
    ],
)
def test_dropped_gaps_are_accepted_by_the_model(index):
    with pytest.raises(CointvarError, match="--gaps drop"):
        cv.read(file(walks(index, "ab")))
    model = cv.CVAR(cv.read(file(walks(index, "ab")), gaps="drop"))
    assert len(model.data) == len(index)
    assert "count as consecutive" in model.notes[0]


def test_hours_with_different_gaps():
    hours = walks(pd.date_range("2020-01-01", periods=60, freq="h"), "ab")
    frame = cv.read(file(hours[["a"]]), file(hours[["b"]].drop(hours.index[7])), gaps="drop")
    assert cv.CVAR(frame).data.index.equals(hours.index.delete(7))


PANEL = "country,id,year,gdp,cpi\n" + "".join(
    f"{country},{k},{year},{k * 1000 + year - 1990}.5,{k}.{year}\n"
    for k, country in enumerate(["DNK", "SWE", "NOR"], 1)
    for year in range(1990, 1996)
)


@pytest.mark.parametrize("where", [{"country": "SWE"}, {"Country": "swe"}, {"id": 2}])
def test_one_unit_of_a_panel(where):
    frame = cv.read(StringIO(PANEL), where=where, vars="gdp, cpi")
    assert frame["gdp"].tolist() == [2000.5 + k for k in range(6)]
    assert labels(frame)[0] == "1990"


def test_several_units_and_a_file_that_is_no_panel():
    oil = StringIO("year,oil\n1990,1\n1991,2\n1992,3\n")
    frame = cv.read(StringIO(PANEL), oil, where={"country": ["DNK", "NOR"]})
    assert list(frame) == ["gdp_DNK", "gdp_NOR", "cpi_DNK", "cpi_NOR", "oil"]


def test_one_unit_with_dates_across():
    text = "Country Code,Series,1990,1991,1992\nDNK,gdp,1,2,3\nDNK,cpi,4,5,6\nSWE,gdp,7,8,9\n"
    frame = cv.read(StringIO(text), where={"Country Code": "DNK"})
    assert frame.to_dict("list") == {"gdp": [1, 2, 3], "cpi": [4, 5, 6]}


@pytest.mark.parametrize(
    ("files", "options", "message"),
    [
        ([QUARTERS, MONTHS], {}, "quarterly.*monthly.*--frequency Q.*aggregate"),
        ([QUARTERS, MONTHS], {"frequency": "M"}, "nothing is interpolated"),
        ([MONTHS], {"aggregate": "sum"}, "--frequency"),
        ([MONTHS], {"frequency": "X"}, "frequency must be"),
        ([MONTHS], {"frequency": "Q", "aggregate": "median"}, "'mean', 'sum'"),
        ([MONTHS], {"frequency": "Q", "aggregate": {"z": "sum"}}, "no series named 'z'"),
        ([MONTHS[:5]], {"frequency": "Y"}, "throughout a year"),
        ([MONTHS], {"frequency": "Q", "dates": "none"}, "has no dates"),
        ([MONTHS], {"gaps": "drop"}, "daily or finer.*monthly"),
        ([WEEKDAYS], {"gaps": "fill"}, "must be 'drop'"),
        ([WEEKDAYS[["a"]][:9], WEEKDAYS[["b"]][9:]], {"gaps": "drop"}, "together on 0 dates"),
        ([PANEL], {"where": {"country": "DK"}}, "Did you mean 'DNK'"),
        ([PANEL], {"where": {"land": "DNK"}}, "no column 'land'"),
        ([PANEL], {"vars": "log(gdp)"}, "no series named 'gdp'.*--where country=DNK"),
        ([PANEL], {"where": "DNK"}, "where must give"),
    ],
)
def test_refusals(files, options, message):
    with pytest.raises(CointvarError, match=message):
        cv.read([StringIO(f) if isinstance(f, str) else file(f) for f in files], **options)
