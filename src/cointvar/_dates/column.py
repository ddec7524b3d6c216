"""Choosing the one interpretation that fits a whole column of dates."""

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointvar._dates import calendars
from cointvar._dates.spellings import DAY_ORDERS, Readings, Stamp, readings, utc_offset
from cointvar._errors import CointvarError, listing

# Two-digit years may run this far ahead of today, as projections do.
YEARS_AHEAD = 10


class AmbiguousDates(CointvarError):
    """Raised when a column of dates can be read in two ways."""


@dataclass(frozen=True)
class Dates:
    """The period of each row, and how the text was read.

    `offsets` are the seconds by which times of day are ahead of UTC, if they all say so.
    """

    index: pd.Index
    reading: str
    century_assumed: bool = False
    offsets: NDArray[np.int64] | None = None


def family(reading: str) -> str:
    """The value of ``date_format`` that selects a reading."""
    return reading.partition(":")[0]


def judge(texts: Sequence[str], owner: str, date_format: str | None = None) -> Dates:
    """Read `texts`, which may repeat and come in any order.

    Of the readings that fit every cell, the one with the fewest gaps is chosen. Gaps and repeats
    are left for the caller to refuse.
    """
    codes, distinct = pd.factorize(np.array(texts, dtype=object))
    cells = [readings(text) for text in distinct]
    names = _shared_readings(cells, list(distinct), owner, date_format)
    found: list[Dates] = []
    seen: list[list[Stamp]] = []
    for name in names:
        stamps = [cell[name] for cell in cells]
        if stamps not in seen:
            seen.append(stamps)
            found.append(_dated(stamps, codes, name, list(distinct)))
    faults = [_faults(dates.index, len(distinct)) for dates in found]
    best = [dates for dates, fault in zip(found, faults, strict=True) if fault == min(faults)]
    rivals = [dates for dates in best[1:] if not dates.index.equals(best[0].index)]
    if rivals:
        raise AmbiguousDates(_both(owner, texts[0], texts[-1], best[0], rivals[0]))
    return best[0]


def _shared_readings(
    cells: list[Readings], texts: list[str], owner: str, date_format: str | None
) -> list[str]:
    votes = Counter(name for cell in cells for name in cell)
    if date_format:
        votes = Counter({name: n for name, n in votes.items() if family(name) == date_format})
    names = [name for name, count in votes.items() if count == len(cells)]
    if not names:
        usual = votes.most_common(1)[0][0] if votes else ""
        odd = next(text for text, cell in zip(texts, cells, strict=True) if usual not in cell)
        like = next((text for text, cell in zip(texts, cells, strict=True) if usual in cell), "")
        kind = f"in the same format as {like!r}" if like else "that can be read"
        kind = f"in the format {date_format!r}" if date_format else kind
        what = f"{odd[:60]!r} in {owner} is not a date {kind}"
        raise CointvarError(
            (what if odd else f"A row of {owner} has no date")
            + ". Write all the dates in one format, such as 1973Q1 or 1973-01-31."
        )
    # Prefer months to weeks, and prefer quarters to half-years within a single year.
    for rare, common in (("weeks", "months"), ("half-years", "quarters")):
        if rare in names and common in names:
            years = {cell[common].year for cell in cells}
            if rare == "weeks" or len(years) == 1:
                names.remove(rare)
    if "months" in names and "quarters" in names and _iso_months(texts):
        names.remove("quarters")
    if "years" in names:
        names = [name for name in names if ":" not in name]
    return names


def _iso_months(texts: list[str]) -> bool:
    """Whether the dates are like 1973-01 to 1973-04 within one year, and so are months."""
    return len({text[:6] for text in texts}) == 1 and texts[0][4:6] == "-0"


def _faults(index: pd.Index, spellings: int) -> float:
    """Return the share of periods that are missing or are written in more than one way."""
    found = calendars.gaps(index)
    missing = found.count if found else 0
    return (missing + max(spellings - index.nunique(), 0)) / (missing + spellings)


def _dated(stamps: list[Stamp], codes: NDArray[np.intp], reading: str, texts: list[str]) -> Dates:
    fields = np.array([stamp[1:] for stamp in stamps], dtype=np.int64)
    years, months, days, seconds = fields[codes].T
    short = years < 100
    if short.any():
        years = np.where(short, _with_century(years % 100), years)
    first = ((years - 1970) * 12 + months - 1).astype("M8[M]").astype("M8[s]")
    moments = first + ((days - 1) * 86400 + seconds).astype("m8[s]")
    index, offsets = calendars.periods(moments, stamps[0].unit), None
    if calendars.days_in_period(index) < 1 and None not in (ahead := list(map(utc_offset, texts))):
        offsets = np.array(ahead, dtype=np.int64)[codes]
        if np.ptp(offsets):
            # A change of the clocks repeats or skips an hour, except in UTC.
            index = pd.DatetimeIndex(moments - offsets.astype("m8[s]")).tz_localize("UTC")
    return Dates(index, reading, bool(short.any()), offsets)


def _with_century(years: NDArray[np.int64]) -> NDArray[np.int64]:
    """Place two-digit years in the latest century that has begun and is not far ahead."""
    steps = (np.diff(years) + 50) % 100 - 50
    if set(steps.tolist()) in ({0, 1}, {0, -1}, {1}, {-1}):
        run = years[0] + np.concatenate([[0], np.cumsum(steps)])
    else:
        distinct = np.unique(years)
        start = distinct[np.diff(distinct, prepend=distinct[-1] - 100).argmax()]
        run = start + (years - start) % 100
    today = dt.date.today().year
    return run + min(today - run.min(), today + YEARS_AHEAD - run.max()) // 100 * 100


def _both(owner: str, first: str, last: str, *rivals: Dates) -> str:
    ways = [
        f"{calendars.frequency(d.index)} from {calendars.label(d.index, 0)} to "
        f"{calendars.label(d.index, -1)} ({family(d.reading)})"
        for d in rivals
    ]
    formats = [family(d.reading) for d in rivals]
    example = "1973-01-31" if formats[0] in DAY_ORDERS else "1973Q1 or 1973M01"
    remedy = f"Write them as in {example}."
    if formats[0] != formats[1]:
        remedy = (
            f"Choose with --date-format {listing(formats, 'or')} "
            f"(in Python, date_format={formats[0]!r} in cointvar.read)."
        )
    return (
        f"The dates in {owner}, {first!r} to {last!r}, can be read in two ways: "
        f"{listing(ways, 'or')}. {remedy}"
    )
