"""Dates in files, and in arguments."""

import datetime as dt
import io

import numpy as np
import pandas as pd
import pytest

from cointvar._design.dates import label, locate, seasons
from cointvar._errors import CointvarError
from cointvar._files.reading import read

QUARTERS = pd.period_range("1973Q1", "1976Q4", freq="Q")
MONTHS = pd.period_range("1998-03", "2001-11", freq="M")
YEARS = pd.period_range("1995", "2012", freq="Y")


def serial(moment):
    return (moment - pd.Timestamp("1899-12-30")).days


def spell(index, pattern):
    return [
        pattern.format(
            y=p.year,
            yy=f"{p.year % 100:02}",
            next=f"{(p.year + 1) % 100:02}",
            q=p.quarter,
            roman=["I", "II", "III", "IV"][p.quarter - 1],
            m=p.month,
            s=p.start_time,
            e=p.end_time,
            f=p.year + (p.start_time.month - 1) / 12,
            mid=p.year + (p.month - 0.5) / 12,
            serial=serial(p.start_time),
            hundredths=float(f"{p.year}.{p.month:02}"),
        )
        for p in index
    ]


def dated(texts, heading="date", **options):
    rows = "".join(f"{text}\t{k}.5\n" for k, text in enumerate(texts))
    frame = read(io.StringIO(f"{heading}\tx\n{rows}"), **options)
    assert frame["x"].is_monotonic_increasing
    return frame.index


# Each of these says which quarter it is without the rest of its column.
QUARTER_SPELLINGS = [
    *[
        "{y}Q{q}",
        "{y}-Q{q}",
        "{y} q{q}",
        "Q{q} {y}",
        "Q{q}-{yy}",
        "{yy}Q{q}",
        "{q}Q{y}",
        "{q}Q{yy}",
    ],
    *["{y}:{q}", "{y}({q})", "{y}-{q}", "{y}.{q}", "{y}/{q}", "{q}/{y}", "{y}{q}", "{y}K{q}"],
    *["T{q} {y}", "{y} {roman}", "{q}. Quartal {y}", "{y}\u2013Q{q}", "{y}Q{q}*", "{y}Q{q} (p)"],
    *["{f:.2f}", "{y}M{m:02}", "{e:%b-%y}", "{e:%B %Y}", "{s:%b}-{e:%b} {y}", "{serial}"],
    *["{s:%Y-%m-%d}", "{e:%Y%m%d}", "{e:%d/%m/%Y}", "{e:%m/%d/%y}", "{s:%d%b%Y}", "{e:%b %d, %Y}"],
    *["{s:%Y-%m-%dT%H:%M:%SZ}", "{e:%Y-%m-%d %H:%M:%S.%f}", "{e:%m/%d/%Y %I:%M %p}"],
]
COLUMN_SPELLINGS = [
    "{s:%d.%m.%Y}",
    "{s:%m/%d/%Y}",
    "{y}-{m:02}",
    "{y}-{q:02}",
    "{y}{m:02}",
    "{f:g}",
]


@pytest.mark.parametrize("heading", ["date", ""])
@pytest.mark.parametrize("pattern", QUARTER_SPELLINGS + COLUMN_SPELLINGS)
def test_quarters_in_a_file(pattern, heading):
    assert dated(spell(QUARTERS, pattern), heading).equals(QUARTERS)


@pytest.mark.parametrize("pattern", QUARTER_SPELLINGS)
def test_quarters_in_an_argument(pattern):
    assert [locate(QUARTERS, text, "sample") for text in spell(QUARTERS, pattern)] == [*range(16)]


MONTH_SPELLINGS = [
    *["{y}M{m:02}", "{y}m{m}", "{y}-{m:02}", "{y}-{m}", "{y}:{m:02}", "{y}({m})", "{y}.{m:02}"],
    *["{m:02}/{y}", "{y}{m:02}", "{s:%b-%y}", "{s:%y-%b}", "{s:%Y %b}", "{f:.3f}", "{serial}"],
]


@pytest.mark.parametrize("heading", ["date", ""])
@pytest.mark.parametrize(
    "pattern", [*MONTH_SPELLINGS, "{hundredths}", "{f:.2f}", "{mid:.3f}", "{s:%d/%m/%y}"]
)
def test_months_in_a_file(pattern, heading):
    assert dated(spell(MONTHS, pattern), heading).equals(MONTHS)


@pytest.mark.parametrize("pattern", MONTH_SPELLINGS)
def test_months_in_an_argument(pattern):
    assert [locate(MONTHS, t, "shifts") for t in spell(MONTHS, pattern)] == [*range(len(MONTHS))]


@pytest.mark.parametrize(
    "pattern", ["{y}", "{y}.0", "{y}-{next}", "FY{y}", "{y} [YR{y}]", "01/07/{y}", "{e:%d.%m.%y}"]
)
def test_years_in_a_file(pattern):
    assert dated(spell(YEARS, pattern)).equals(YEARS)


def test_month_names_of_other_languages():
    names = ["janv. 1999", "Févr. 1999", "Mrz 1999", "abr 1999", "Mai 1999", "giugno 1999"]
    assert dated(names).equals(pd.period_range("1999-01", "1999-06", freq="M"))


def test_two_digit_years_run_on_for_more_than_a_century():
    long = pd.period_range("1922Q2", "2025Q3", freq="Q")
    assert dated(spell(long, "{e:%b-%y}")).equals(long)


def test_half_years():
    index = dated(["1973-S1", "1973-S2", "1974-S1", "1974-S2"])
    assert [label(index, row) for row in range(4)] == ["1973Q1", "1973Q3", "1974Q1", "1974Q3"]
    assert locate(index, "1974H2", "sample") == locate(index, "1974-12-31", "sample") == 3
    assert seasons(index)[1].tolist() == [0, 1, 0, 1]


@pytest.mark.parametrize(
    ("texts", "both", "option", "first"),
    [
        (["1973-1", "1973-2", "1973-3", "1973-4"], "1973Q1.*1973-01", "months", "1973-01"),
        ([f"01/{k:02}/2020" for k in range(1, 9)], "monthly.*daily", "day-first", "2020-01"),
    ],
)
def test_two_readings_are_both_given_with_the_option_that_decides(texts, both, option, first):
    with pytest.raises(CointvarError, match=f"{both}.*--date-format.*{option}"):
        dated(texts)
    assert label(dated(texts, date_format=option), 0) == first


def test_weeks_are_known_by_their_day_even_when_a_holiday_moves_it():
    fridays = pd.date_range("2020-01-03", periods=30, freq="7D")
    texts = [str(day.date()) for day in fridays]
    texts[14] = "2020-04-09"
    index = dated(texts)
    assert index.equals(fridays.to_period("W-FRI"))
    assert label(index, 0) == "2020-01-03"
    assert locate(index, "2020-W02", "sample") == locate(index, "2020-01-10", "sample") == 1
    with pytest.raises(CointvarError, match="skip a week: 2020-01-10 is followed by 2020-01-24"):
        dated(texts[:2] + texts[3:])


def test_iso_weeks():
    index = dated(["2020-W52", "2020-W53", "2021-W01"])
    assert index.equals(pd.period_range("2020-12-27", periods=3, freq="W-SUN"))


def test_trading_days_may_skip_holidays_but_not_a_month():
    days = pd.bdate_range("2020-01-02", "2020-06-30").drop(pd.to_datetime(["2020-04-10"]))
    index = dated(days.strftime("%d/%m/%Y"))
    assert index.equals(days.to_period("D"))
    assert seasons(index)[0] == 5
    assert seasons(index)[1][:3].tolist() == [3, 4, 0]
    with pytest.raises(CointvarError, match=r"no row for 2020-04-11.*2020-04-09 or 2020-04-13"):
        locate(index, "2020-04-11", "impulses")
    assert label(index, locate(index, "2020-04-11", "sample", "last")) == "2020-04-09"
    with pytest.raises(CointvarError, match="2020-02-28 is followed by 2020-04-01"):
        dated(days[days.month != 3].strftime("%Y-%m-%d"))


def test_an_empty_row_of_trading_days_is_a_holiday():
    days = pd.bdate_range("2020-01-06", periods=15)
    rows = "".join(f"{day.date()},{'.' if k == 10 else k}\n" for k, day in enumerate(days))
    assert read(io.StringIO("date,x\n" + rows)).index.equals(days.delete(10).to_period("D"))


def test_calendar_days_may_skip_nothing():
    days = pd.date_range("2020-01-01", periods=60).strftime("%Y-%m-%d")
    with pytest.raises(CointvarError, match="skip 2020-01-11"):
        dated(days.delete(10))


def test_a_stray_month_among_quarters_is_not_a_monthly_series():
    texts = spell(QUARTERS, "{s:%Y-%m-%d}")
    texts[5] = "1974-05-01"
    with pytest.raises(CointvarError, match="not evenly spaced: 1974-01 is followed by 1974-05"):
        dated(texts)


@pytest.mark.parametrize(
    "when",
    [
        pd.Period("1974Q2"),
        pd.Period("1974-05"),
        pd.Timestamp("1974-06-30 23:00", tz="Asia/Tokyo"),
        dt.date(1974, 4, 1),
        np.datetime64("1974-05-05"),
        1974.25,
    ],
)
def test_objects_as_dates(when):
    assert locate(QUARTERS, when, "impulses") == 5


@pytest.mark.parametrize(
    ("when", "message"),
    [
        ("1980Q1", "outside"),
        ("soon", "not a date"),
        ("1974:5", "not a date"),
        (None, "not a date"),
        (pd.NaT, "not a date"),
        (7, "not a date"),
        ("1974", "covers several"),
        ("1974-04", "1974Q2 or 1974Q4"),
        ("01/04/1974", "1974Q1 or 1974Q2"),
    ],
)
def test_a_refused_date_names_the_argument_and_the_span(when, message):
    with pytest.raises(CointvarError, match=f"^impulses.*{message}.*1973Q1 to 1976Q4"):
        locate(QUARTERS, when, "impulses")


def test_a_year_can_stand_for_its_first_or_last_period():
    assert [locate(QUARTERS, 1974, "sample", edge) for edge in ("first", "last")] == [4, 7]


def test_a_fiscal_quarter_is_found_as_it_prints():
    fiscal = pd.period_range("1973Q1", periods=8, freq="Q-MAR")
    assert locate(fiscal, "1973Q3", "sample") == 2


def test_a_plain_index_is_searched_by_label():
    index = pd.RangeIndex(1, 50)
    assert locate(index, "7", "shifts") == locate(index, np.int64(7), "shifts") == 6
    assert seasons(index) is None
    with pytest.raises(CointvarError, match=r"shifts: '1973Q1'.*no dates.*1 to 49"):
        locate(index, "1973Q1", "shifts")


def test_seasons_follow_the_calendar():
    assert seasons(MONTHS)[0] == 12
    assert seasons(MONTHS)[1].tolist() == (MONTHS.month - 1).tolist()
    assert seasons(pd.period_range("1959Q3", periods=3, freq="Q"))[1].tolist() == [2, 3, 0]
    assert seasons(YEARS) is None
