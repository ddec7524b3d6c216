"""Converting points in time to periods, and finding missing or repeated dates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointvar._dates.spellings import LENGTH
from cointvar._errors import CointvarError

Moments = NDArray[np.datetime64]

# Markets have closed for twelve days. A longer gap in trading days means missing data.
LONGEST_CLOSURE = 14
# Stata's weeks, and those of some statistical offices, begin again on each 1 January.
WEEKS_OF_YEAR = "weekly (52 a year)"
_DAYS = {"Y": 360, "Q": 90, "M": 30, "W": 7, "h": 1 / 24, "min": 1 / 1440, "s": 1 / 86400}
_WEEKDAYS = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")
_WORDS = {
    "Y": "annual",
    "2Q": "half-yearly",
    "Q": "quarterly",
    "M": "monthly",
    "W": "weekly",
    "h": "hourly",
}


@dataclass(frozen=True)
class Gaps:
    """The number of missing periods, and the part of a message that describes the first gap."""

    count: int
    sentence: str
    irregular: bool = False


def unit(index: pd.PeriodIndex) -> str:
    """Name the unit of the index's periods: years, quarters, months, weeks or days."""
    return {"Y": "years", "Q": "quarters", "M": "months", "W": "weeks"}.get(base(index), "days")


def base(index: pd.PeriodIndex) -> str:
    """The unit of the index's ordinals: Y, Q, M, W, D, h, ..."""
    return str(index.freqstr).lstrip("0123456789").partition("-")[0]


def label(index: pd.Index, row: int) -> str:
    """Format a row's date, as in ``1973Q1``, or its label if the index has no dates."""
    value = index[row]
    if isinstance(value, pd.Period) and base(index) == "W":
        return str(value.asfreq("D", "end"))
    return str(value)


def frequency(index: pd.Index) -> str:
    """Name the frequency of an index, such as "quarterly" or "trading days"."""
    if not isinstance(index, pd.PeriodIndex):
        return "intraday" if isinstance(index, pd.DatetimeIndex) else "undated"
    if index.freqstr == "D":
        days = np.unique(index.asi8)
        if are_weeks_of_year(days):
            return WEEKS_OF_YEAR
        return "trading days" if is_trading(days) else "daily"
    multiple = str(index.freq.n) if index.freq.n > 1 else ""
    return _WORDS.get(multiple + base(index), f"every {index.freqstr}")


def days_in_period(index: pd.Index) -> float:
    """The length of a period, with 30 days to a month: 0 for times, infinite without dates."""
    if not isinstance(index, pd.PeriodIndex):
        return 0 if isinstance(index, pd.DatetimeIndex) else np.inf
    if frequency(index) == WEEKS_OF_YEAR:
        return 7
    return _DAYS.get(base(index), 1) * index.freq.n


def consecutive(year: int, passed: int, in_year: int, count: int) -> list[str]:
    """Spell `count` years, half-years, quarters or months, from `passed` after `year` began."""
    first, mark = year * in_year + passed, {1: "", 2: "H", 4: "Q", 12: "M"}[in_year]
    periods = (divmod(period, in_year) for period in range(first, first + count))
    return [f"{y}{mark}{k + 1}" if mark else str(y) for y, k in periods]


def week_numbers(days: NDArray[np.int64]) -> NDArray[np.int64]:
    """Count the weeks since 1970, with 52 in each year, the last of which has 8 or 9 days."""
    years = days.astype("M8[D]").astype("M8[Y]")
    passed = days - years.astype("M8[D]").astype(np.int64)
    return 52 * years.astype(np.int64) + np.minimum(passed // 7, 51)


def week_starts(numbers: NDArray[np.int64]) -> NDArray[np.int64]:
    """The first day of each week that `week_numbers` counts."""
    return (numbers // 52).astype("M8[Y]").astype("M8[D]").astype(np.int64) + numbers % 52 * 7


def are_weeks_of_year(days: NDArray[np.int64]) -> bool:
    """Whether sorted days begin weeks that are counted from each 1 January."""
    if len(days) < 2 or days[1] - days[0] < 7:
        return False
    numbers = week_numbers(days)
    return bool((week_starts(numbers) == days).all() and np.median(np.diff(numbers)) == 1)


def is_trading(days: NDArray[np.int64]) -> bool:
    """Whether sorted days skip weekends, so that some days of the week almost never occur."""
    if len(days) < 2 or days[-1] - days[0] + 1 == len(days) or _are_sparse(days):
        return False
    counts = np.bincount((days + 3) % 7, minlength=7)
    rare = counts <= 0.2 * counts.max()
    # A weekend falls between Friday and Sunday. Saturday is in every one.
    return bool(rare[4:].any() and (not rare[:4].any() or days[-1] - days[0] < 14))


def _are_sparse(days: NDArray[np.int64]) -> bool:
    """Whether sorted days are mostly too far apart to be daily data."""
    return len(days) > 3 and bool(np.median(np.diff(days)) >= 5)


def _are_uneven(ordinals: NDArray[np.int64], usual_share: float) -> bool:
    """Whether sorted periods have three or more spacings, none of them this common."""
    counts = np.unique(np.diff(ordinals), return_counts=True)[1]
    return len(counts) > 2 and bool(counts.max() < usual_share * counts.sum())


def _follow_no_calendar(days: NDArray[np.int64], weekly: bool) -> bool:
    """Whether sorted days, such as those on which a rate changed, are neither weeks nor months."""
    if weekly:
        return _are_uneven((days + 3) // 7, 0.75) and _are_uneven(days, 0.5)
    months = days.astype("M8[D]").astype("M8[M]")
    passed = days - months.astype("M8[D]").astype(np.int64)
    if np.ptp(passed) <= 4 or ((passed <= 4) | (passed >= 24)).all():
        return False
    steps = np.unique(np.diff(months.astype(np.int64)), return_counts=True)[1]
    return _are_uneven(days, 0.75) and bool(steps.max() < 0.75 * steps.sum())


def periods(moments: Moments, unit: str) -> pd.Index:
    """The period of each moment, at the frequency that their spacing shows.

    `unit` is the period that each moment stands for. Times of day that are unevenly spaced
    stay a DatetimeIndex. Irregular days, and weeks that are counted from 1 January, stay days.
    """
    days = moments.astype("M8[D]").astype(np.int64)
    steps = np.diff(np.unique(days))
    if unit == "days":
        distinct = np.unique(moments.astype("M8[s]").astype(np.int64))
        if len(distinct) > 1.5 * (len(steps) + 1):
            return _intraday(moments, np.diff(distinct))
        usual = np.median(steps) if len(steps) else 1
        if usual < 5:
            return pd.PeriodIndex.from_ordinals(days, freq="D")
        if usual < 26 or (len(steps) > 2 and (steps == 28).all()):
            unit = "weeks"
        distinct = np.unique(days)
        restarting = are_weeks_of_year(distinct) and len({int(day) % 7 for day in distinct}) > 1
        if restarting or _follow_no_calendar(distinct, unit == "weeks"):
            return pd.PeriodIndex.from_ordinals(days, freq="D")
    if unit == "weeks":
        return _weekly(days)
    months = moments.astype("M8[M]").astype(np.int64)
    step = int(np.gcd.reduce(np.diff(np.unique(months)))) or LENGTH.get(unit, 1)
    size, code = next(pair for pair in ((12, "Y"), (3, "Q"), (1, "M")) if step % pair[0] == 0)
    return pd.PeriodIndex.from_ordinals(months // size, freq=f"{step // size}{code}")


def _weekly(days: NDArray[np.int64]) -> pd.PeriodIndex:
    """Convert to weeks that end on the usual weekday, or on Sunday if that separates more dates."""
    distinct = np.unique(days)
    usual = int(np.bincount((distinct + 3) % 7).argmax())
    daily = pd.PeriodIndex.from_ordinals(days, freq="D")
    choices = [daily.asfreq(f"W-{_WEEKDAYS[end]}") for end in (usual, 6)]
    weeks = max(choices, key=lambda index: index.nunique())
    step = int(np.gcd.reduce(np.diff(np.unique(weeks.asi8)))) or 1
    return pd.PeriodIndex.from_ordinals(weeks.asi8, freq=f"{step}{weeks.freqstr}")


def _intraday(moments: Moments, steps: NDArray[np.int64]) -> pd.Index:
    index = pd.DatetimeIndex(moments)
    step = int(steps[0])
    if (steps != step).any() or (moments != moments.astype("M8[s]")).any():
        return index
    size, code = next(p for p in ((3600, "h"), (60, "min"), (1, "s")) if step % p[0] == 0)
    return index.to_period(f"{step // size}{code}")


def gaps(index: pd.Index, written: Sequence[str] = ()) -> Gaps | None:
    """Find the periods missing from an index, which may be unsorted and contain repeats.

    `written` has the rows' dates as a file spells them. They are quoted for weeks, whose labels
    could be days that the file does not hold.
    """
    if not isinstance(index, pd.PeriodIndex):
        return None
    ordinals, rows = np.unique(index.asi8, return_index=True)
    daily, step = index.freqstr == "D", index.freq.n
    weekly = base(index) == "W"
    if daily and are_weeks_of_year(ordinals):
        ordinals, daily, weekly = week_numbers(ordinals), False, True
    steps = np.diff(ordinals)
    trading = daily and is_trading(ordinals)
    wide = steps > (LONGEST_CLOSURE if trading else step)
    if not wide.any():
        return None

    def shown(k: int) -> str:
        return written[rows[k]] if weekly and len(written) else label(index, rows[k])

    count = int((steps[wide] // step - 1).sum())
    sizes, counts = np.unique(steps, return_counts=True)
    usual = sizes[counts.argmax()]
    if (daily and _are_sparse(ordinals)) or (not daily and _are_uneven(ordinals, 0.5)):
        at = int((steps != steps[0]).argmax()) or 1
        first, second, third = map(shown, range(at - 1, at + 2))
        return Gaps(count, f"are irregular: {first} is followed by {second}, then {third}", True)
    uneven = not trading and usual > step
    at = int((steps != usual if uneven else wide).argmax())
    sequence = f"{shown(at)} is followed by {shown(at + 1)}"
    if uneven:
        return Gaps(count, f"are irregular, or not evenly spaced: {sequence}", not daily)
    absent = "a week"
    if not weekly:
        absent = label(pd.PeriodIndex.from_ordinals([ordinals[at] + step], freq=index.freq), 0)
    more = f" (and {count - 1} more)" if count > 1 else ""
    return Gaps(count, f"skip {absent}{more}: {sequence}")


def repeat(index: pd.Index, owner: str, written: Sequence[str] = ()) -> str:
    """The message for an index in which a date is repeated."""
    second = int(index.duplicated().argmax())
    first = int((index == index[second]).argmax())
    spellings = list(dict.fromkeys(written[row] for row in (first, second) if len(written)))
    weekly = isinstance(index, pd.PeriodIndex) and base(index) == "W"
    remedy = "Keep one row for each date."
    if days_in_period(index) < 1:
        remedy += " If the clocks went back, add the offset from UTC to every time, as in +02:00."
    if weekly and len(spellings) == 2:
        return (
            f"The dates {spellings[0]} and {spellings[1]} of {owner} are irregular: they fall in "
            "one week, and the others are weekly. Keep one row for each week."
        )
    date = spellings[0] if weekly and spellings else label(index, second)
    both = f", as {spellings[0]} and as {spellings[1]}" if len(spellings) == 2 else ""
    return f"The date {date} appears more than once in {owner}{both}. {remedy}"


def require_complete(
    index: pd.Index, owner: str, written: Sequence[str] = (), from_file: bool = False
) -> None:
    """Refuse a date that is repeated or missing. For a file, name the options that would help."""
    if not index.is_unique:
        raise CointvarError(repeat(index, owner, written))
    if not (found := gaps(index, written)):
        return
    remedy = "Give every period a row, or keep only the rows on one side of the gap."
    if found.irregular:
        remedy = "The model needs evenly spaced dates: give every day, week or month a row."
        if from_file:
            remedy += (
                " To count each row as a period, put the oldest first and use --dates none "
                "(dates='none' in Python)."
            )
    elif from_file and days_in_period(index) <= 1:
        remedy += " To count the rows as consecutive, use --gaps drop (gaps='drop' in Python)."
    raise CointvarError(f"The dates of {owner} {found.sentence}. {remedy}")
