"""Conversion between the rows of the data and the dates that a user writes."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Literal

import numpy as np
import pandas as pd

from cointvar._dates import calendars
from cointvar._dates.calendars import base, frequency, label
from cointvar._dates.spellings import LENGTH, Stamp, is_bare_number, readings, spelt
from cointvar._errors import CointvarError, listing
from cointvar._linalg.arrays import Integers

__all__ = ["label", "locate", "lost_zone", "seasons"]

Edge = Literal["first", "last"] | None

_ZONED = re.compile(r".*\d:\d\d(?:[.,]\d+)? ?(?:[ap]m)? ?(z|utc|gmt|([+-])(\d\d):?(\d\d))", re.I)
_ISO_MONTH = re.compile(r"\d{4}[-/ ]?\d\d|\d\d[-/.]\d{4}")


def seasons(index: pd.Index) -> tuple[int, Integers] | None:
    """The number of seasons in the calendar and each row's, from 0; None if it has none.

    The seasons of daily data are the days of the week that occur.
    """
    if not isinstance(index, pd.PeriodIndex) or frequency(index) == calendars.WEEKS_OF_YEAR:
        return None
    unit, step = base(index), index.freq.n
    if unit in ("D", "B") and step == 1:
        days, season = np.unique(index.asfreq("D").asi8 % 7 - 4, return_inverse=True)
        monday_first = np.argsort(np.argsort(days % 7))
        return len(days), monday_first[season].astype(np.int64)
    in_year = {"Q": 4, "M": 12}.get(unit, 1)
    if in_year % step or in_year == step:
        return None
    return in_year // step, index.asi8 % in_year // step


def lost_zone(index: pd.Index, notes: Sequence[str]) -> bool:
    """Whether `read` moved these times to UTC, so that their local time is no longer known."""
    return str(getattr(index, "tz", None)) == "UTC" and any("moved to UTC" in n for n in notes)


def locate(
    index: pd.Index, when: object, argument: str, edge: Edge = None, notes: Sequence[str] = ()
) -> int:
    """The row of the date `when`, in any spelling that a file may use.

    A date that covers several rows, such as a year in quarterly data, is refused unless `edge`
    says which of them is meant. If the index has a time zone, a time without one is local time.
    `notes` are those of the data.
    """
    text = spelt(when)
    if not isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return _plain_row(index, text, argument)
    if lost_zone(index, notes) and ":" in text and _offset(when, text) is None:
        raise CointvarError(
            f"{argument}: {text} could be local time or UTC, to which the data were moved. Write "
            "its offset after it as the file does, such as +01:00, or Z for UTC."
        )
    meanings = _meanings(index, when, text)
    if not meanings:
        raise CointvarError(
            f"{argument}: {text!r} is not a date of {frequency(index)} data. "
            f"The data run {_span(index)}; write the date in the same way."
        )
    if len(meanings) > 1:
        starts = listing((_shown(index, first) for first, _ in sorted(meanings)), "or")
        raise CointvarError(
            f"{argument}: {text!r} could be {starts}. The data run {_span(index)}; "
            "write the date in the same way."
        )
    first, last = meanings.pop()
    ordinals, step = index.asi8, index.freq.n if isinstance(index, pd.PeriodIndex) else 1
    if last < ordinals[0] or first >= ordinals[-1] + step:
        raise CointvarError(
            f"{argument}: {text} is outside the data, which run {_span(index)}. "
            "Choose a date between those."
        )
    top = int(np.searchsorted(ordinals, first - step + 1))
    bottom = int(np.searchsorted(ordinals, last, side="right")) - 1
    if edge:
        return top if edge == "first" else bottom
    if top > bottom:
        raise CointvarError(
            f"{argument}: the data, which run {_span(index)}, have no row for {text}. "
            f"Use {label(index, bottom)} or {label(index, top)}."
        )
    if last - first >= step and (top < bottom or isinstance(index, pd.PeriodIndex)):
        raise CointvarError(
            f"{argument}: {text} covers several periods of the data, which run {_span(index)}. "
            f"Name one, such as {label(index, top)}."
        )
    return top


def _span(index: pd.Index) -> str:
    return f"from {label(index, 0)} to {label(index, -1)}"


def _shown(index: pd.Index, ordinal: int) -> str:
    if isinstance(index, pd.DatetimeIndex):
        return str(pd.Timestamp(ordinal, unit=index.unit, tz=index.tz))
    return label(pd.PeriodIndex.from_ordinals([ordinal], freq=index.freq), 0)


def _plain_row(index: pd.Index, text: str, argument: str) -> int:
    labels = [spelt(value) for value in index.tolist()]
    if text not in labels:
        raise CointvarError(
            f"{argument}: {text!r} is not a row of the data, which have no dates: their rows are "
            f"labelled {_span(index)}. Give such a label, or give the data dates."
        )
    return labels.index(text)


def _meanings(index: pd.Index, when: object, text: str) -> set[tuple[int, int]]:
    """The first and last ordinal, in the index's units, of each period that `when` could be."""
    if (zone := getattr(index, "tz", None)) is not None:
        clock = _meanings(index.tz_localize(None), when, text)
        if (offset := _offset(when, text)) is not None:
            shift = offset // pd.Timedelta(1, index.unit)
            return {(first - shift, last - shift) for first, last in clock}
        return {span for each in clock for span in _in_zone(each, zone, index.unit)}
    if isinstance(when, pd.Period):
        if isinstance(index, pd.PeriodIndex) and when.freq == index.freq:
            return {(when.ordinal, when.ordinal)}
        return {(_ordinal(index, when.start_time), _ordinal(index, when.end_time))}
    if isinstance(when, dt.date | np.datetime64):
        moment = pd.Timestamp(when)
        return set() if moment is pd.NaT else {(_ordinal(index, moment.tz_localize(None)),) * 2}
    unit = calendars.unit(index) if isinstance(index, pd.PeriodIndex) else "days"

    def within(span: tuple[int, int]) -> bool:
        return bool(span[1] >= index.asi8[0] and span[0] <= index.asi8[-1])

    meanings: set[tuple[int, int]] = set()
    for stamp in _likely(text, unit, isinstance(when, float)):
        centuries = range(1800, 2200, 100) if stamp.year < 100 else [0]
        spans = [_covered(index, stamp._replace(year=stamp.year + c), unit) for c in centuries]
        inside = [s for s in spans if within(s)]
        meanings.update(inside or spans[:1])
    # Five digits are a quarter or a spreadsheet's day, whichever the data have.
    return (
        (set(filter(within, meanings)) or set(sorted(meanings)[:1])) if len(text) == 5 else meanings
    )


def _offset(when: object, text: str) -> pd.Timedelta | None:
    """How far the clock of `when` is ahead of UTC, if it says so."""
    if isinstance(when, dt.datetime) and when is not pd.NaT:
        return None if (offset := when.utcoffset()) is None else pd.Timedelta(offset)
    if not (found := _ZONED.fullmatch(text)):
        return None
    minutes = 60 * int(found[3] or 0) + int(found[4] or 0)
    return pd.Timedelta(minutes=-minutes if found[2] == "-" else minutes)


def _in_zone(span: tuple[int, int], zone: object, unit: str) -> set[tuple[int, int]]:
    """Convert a span of local time to UTC. An hour that the clocks repeat has two meanings."""
    clock = pd.DatetimeIndex(np.array(span).astype(f"M8[{unit}]"))
    if span[0] == span[1] and clock.tz_localize(zone, np.ones(2, bool), "NaT").hasnans:
        raise CointvarError(
            f"There is no time {clock[0]} in {zone}, since the clocks were put forward then. "
            "Choose a time before or after the change."
        )
    found = [clock.tz_localize(zone, np.array([x, x]), "shift_forward") for x in (True, False)]
    return {(int(times.asi8[0]), int(times.asi8[1])) for times in found}


def _likely(text: str, unit: str, was_float: bool) -> list[Stamp]:
    """The readings of `text` that someone with data in this unit could intend."""
    found = readings(text)
    if "years" in found and is_bare_number(text):
        whole_year = (text.isdigit() and not was_float) or f"{unit}:fraction" not in found
        return [found["years" if whole_year else f"{unit}:fraction"]]
    if "day-first" in found or "month-first" in found:
        return [found[order] for order in ("day-first", "month-first") if order in found]
    if len(found) == 1 and ":" not in next(iter(found)):
        return list(found.values())
    # 1973-04 is how ISO spells April; 1973-4 and 1973:4 count the data's own periods.
    iso = _ISO_MONTH.fullmatch(text) is not None
    names = (
        [unit, "months"] if iso and not (unit in ("weeks", "years") and unit in found) else [unit]
    )
    if unit not in found or text[5:] == "5":
        names += [f"{unit}:fraction", f"{unit}:middle"]
    if was_float or unit not in found:
        names.append(f"{unit}:hundredths")
    return [found[name] for name in [*names, "serials"] if name in found]


def _covered(index: pd.Index, stamp: Stamp, unit: str) -> tuple[int, int]:
    if stamp.unit == unit and unit in LENGTH:
        # Counted directly, so that a fiscal year's quarter is the one that prints so.
        ordinal = ((stamp.year - 1970) * 12 + stamp.month - 1) // LENGTH[unit]
        return ordinal, ordinal
    month = np.datetime64(f"{stamp.year}-{stamp.month:02}")
    start = month.astype("M8[s]") + np.timedelta64((stamp.day - 1) * 86400 + stamp.second, "s")
    end = start
    if stamp.unit in LENGTH:
        end = (month + np.timedelta64(LENGTH[stamp.unit], "M")) - np.timedelta64(1, "s")
    elif stamp.unit == "weeks":
        # An ISO week is the data's week that holds its Thursday.
        start = end = start - np.timedelta64(3, "D")
    return _ordinal(index, pd.Timestamp(start)), _ordinal(index, pd.Timestamp(end))


def _ordinal(index: pd.Index, moment: pd.Timestamp) -> int:
    if isinstance(index, pd.DatetimeIndex):
        return int(moment.to_datetime64().astype(f"M8[{index.unit}]").astype(np.int64))
    return int(pd.Period(moment, freq=index.freq).ordinal)
