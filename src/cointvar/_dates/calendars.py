"""Converting points in time to periods, and finding missing or repeated dates."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointvar._dates.spellings import LENGTH
from cointvar._errors import CointvarError

Moments = NDArray[np.datetime64]

# Markets have closed for twelve days. A longer gap in trading days means missing data.
LONGEST_CLOSURE = 14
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
        return "trading days" if is_trading(np.unique(index.asi8)) else "daily"
    multiple = str(index.freq.n) if index.freq.n > 1 else ""
    return _WORDS.get(multiple + base(index), f"every {index.freqstr}")


def is_trading(days: NDArray[np.int64]) -> bool:
    """Whether sorted days skip weekends, so that some days of the week almost never occur."""
    if len(days) < 2 or days[-1] - days[0] + 1 == len(days):
        return False
    counts = np.bincount((days + 3) % 7, minlength=7)
    rare = counts <= 0.2 * counts.max()
    # A weekend falls between Friday and Sunday. Saturday is in every one.
    return bool(rare[4:].any() and (not rare[:4].any() or days[-1] - days[0] < 14))


def periods(moments: Moments, unit: str) -> pd.Index:
    """The period of each moment, at the frequency that their spacing shows.

    `unit` is the period that each moment stands for. Times of day that are unevenly spaced
    stay a DatetimeIndex.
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


def gaps(index: pd.Index) -> Gaps | None:
    """Find the periods missing from an index, which may be unsorted and contain repeats."""
    if not isinstance(index, pd.PeriodIndex):
        return None
    ordinals = np.unique(index.asi8)
    steps, step = np.diff(ordinals), index.freq.n
    trading = index.freqstr == "D" and is_trading(ordinals)
    wide = steps > (LONGEST_CLOSURE if trading else step)
    if not wide.any():
        return None
    at = int(wide.argmax())
    sizes, counts = np.unique(steps, return_counts=True)
    usual = sizes[counts.argmax()]
    uneven = not trading and usual > step
    if uneven:
        at = int((steps != usual).argmax())
    three = [ordinals[at], ordinals[at] + step, ordinals[at + 1]]
    shown = pd.PeriodIndex.from_ordinals(three, freq=index.freq)
    before, absent, after = (label(shown, row) for row in range(3))
    count = int((steps[wide] // step - 1).sum())
    if uneven:
        return Gaps(count, f"are not evenly spaced: {before} is followed by {after}")
    more = f" (and {count - 1} more)" if count > 1 else ""
    return Gaps(count, f"skip {absent}{more}: {before} is followed by {after}")


def require_complete(index: pd.Index, owner: str) -> None:
    """Refuse a date that is repeated or missing."""
    if not index.is_unique:
        raise CointvarError(
            f"The date {label(index, int(index.duplicated().argmax()))} appears more than once "
            f"in {owner}. Keep one row for each date."
        )
    if found := gaps(index):
        raise CointvarError(
            f"The dates of {owner} {found.sentence}. Give every period a row, or keep only the "
            "rows on one side of the gap."
        )
