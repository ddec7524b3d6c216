"""The dates that follow the end of an index, with or without other series to show the holidays."""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from cointvar._dates import calendars, history
from cointvar._design.dates import label
from cointvar._errors import CointvarError
from cointvar._linalg.arrays import Integers

# The most rows that may lie between the end of an index and the dates that are joined to it.
MAX_GAP = 1_000_000


class Joined(NamedTuple):
    """An index with later dates appended, and how the rows between the two were counted."""

    dates: pd.Index
    gap: Literal["exact", "holidays", "estimated"] = "exact"


def later_dates(index: pd.Index, count: int) -> pd.Index:
    """`index` and `count` more dates. Labels that cannot be continued go on as +1, +2, ..."""
    if count <= 0:
        return index
    ahead = np.arange(1, count + 1)
    if isinstance(index, pd.PeriodIndex):
        ordinals = index.asi8[-1] + index.freq.n * ahead
        if is_trading(index):
            days = index.asi8[-1] + np.arange(1, 7 * count + 1)
            ordinals = days[_open_days(index.asi8)[days % 7]][:count]
        elif calendars.frequency(index) == calendars.WEEKS_OF_YEAR:
            ordinals = calendars.week_starts(calendars.week_numbers(index.asi8[-1:]) + ahead)
        whole = np.concatenate([index.asi8, ordinals])
        return pd.PeriodIndex.from_ordinals(whole, freq=index.freq, name=index.name)
    if (step := _step(index)) is None:
        return index.append(pd.Index([f"+{h}" for h in ahead], name=index.name))
    if isinstance(index, pd.DatetimeIndex):
        return index.append(_moments(index, step * ahead))
    start = int(index[0])
    return pd.RangeIndex(start, start + step * (len(index) + count), step, name=index.name)


def joined(index: pd.Index, later: pd.Index) -> Joined | None:
    """Extend `index` through `later`, which is of the same kind and begins after its end.

    The result is None if `later` does not keep to the spacing of `index`.
    """
    later = later.rename(index.name)
    if not len(later):
        return Joined(index)
    if is_trading(index.append(later)):
        return _over_holidays(index, later)
    if (step := _step(index)) is None:
        uneven = isinstance(index, pd.DatetimeIndex)
        return _unevenly(index, later) if uneven else Joined(index.append(later))
    last, numbers = int(_numbers(index)[-1]), _numbers(later)
    if calendars.frequency(index) == calendars.WEEKS_OF_YEAR:
        last, numbers = calendars.week_numbers(index.asi8)[-1], calendars.week_numbers(numbers)
    count, rest = divmod(int(numbers[0]) - last, step)
    if rest or count < 1 or (np.diff(numbers) != step).any():
        return None
    _require_near(index, later, count)
    return Joined(later_dates(index, count - 1 + len(later)))


def is_trading(index: pd.Index) -> bool:
    """Whether the index holds days, and skips the weekends or the gaps that `read` dropped."""
    kind = calendars.frequency(index)
    return kind == "trading days" or (kind == "daily" and index.name == history.CONSECUTIVE)


def has_holidays(index: pd.Index) -> bool:
    """Whether the index holds trading days, and lacks some on which the market is usually open."""
    return is_trading(index) and bool(_closures(index.asi8, _open_days(index.asi8)).any())


def is_even(index: pd.Index) -> bool:
    """Whether the index has one fixed step, so that every later date is known."""
    return _step(index) is not None and not is_trading(index)


def _over_holidays(index: pd.Index, later: pd.Index) -> Joined:
    """Join trading days, between which it is not known which weekdays were holidays."""
    own, new = index.asi8, later.asi8
    _require_near(index, later, int(new[0] - own[-1]))
    usual = _open_days(np.concatenate([own, new]))
    days = np.arange(own[-1] + 1, new[0])
    days = days[usual[days % 7]]
    closures = np.concatenate([_closures(own, usual), _closures(new, usual)])
    gap: Literal["exact", "holidays", "estimated"] = "exact"
    if 0 < len(days) <= closures.max(initial=0):
        days, gap = days[:0], "holidays"
    elif len(days) and closures.any():
        share = len(closures) / (len(closures) + closures.sum())
        kept = np.linspace(0, len(days) - 1, round(share * len(days))).round().astype(int)
        days, gap = days[kept], "estimated"
    whole = np.concatenate([own, days, new])
    return Joined(pd.PeriodIndex.from_ordinals(whole, freq="D", name=index.name), gap)


def _unevenly(index: pd.Index, later: pd.Index) -> Joined:
    """Join unevenly spaced times, filling a long gap at their average spacing."""
    steps, distance = np.diff(index.asi8), int(later.asi8[0] - index.asi8[-1])
    if distance <= np.median(steps):
        return Joined(index.append(later))
    count = 1 if distance <= steps.max() else round(distance / steps.mean())
    _require_near(index, later, count)
    between = _moments(index, distance // count * np.arange(1, count))
    return Joined(index.append(between).append(later), "estimated")


def _require_near(index: pd.Index, later: pd.Index, rows: int) -> None:
    if rows > MAX_GAP:
        raise CointvarError(
            f"{label(later, 0)} lies more than {MAX_GAP:,} periods after the model's data, which "
            f"end at {label(index, -1)}. Check the dates."
        )


def _open_days(days: Integers) -> np.ndarray:
    """Flag the days of the week (as ordinals modulo 7) on which there usually is a row."""
    often = np.bincount(days % 7, minlength=7)
    return np.asarray(often > 0.2 * often.max())


def _closures(days: Integers, usual: np.ndarray) -> Integers:
    """Count the `usual` days of the week that are missing between each row and the next."""
    on = usual[np.arange(days[0], days[-1] + 1) % 7]
    return np.asarray(np.diff(on.cumsum()[days - days[0]]) - usual[days[1:] % 7])


def _numbers(index: pd.Index) -> Integers:
    dated = isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)
    return np.asarray(index.asi8 if dated else index, dtype=np.int64)


def _step(index: pd.Index) -> int | None:
    """The step from one row to the next in the index's own units, if it has just one."""
    if isinstance(index, pd.PeriodIndex):
        return int(index.freq.n)
    if index.dtype.kind not in "iuM":
        return None
    steps = np.unique(np.diff(_numbers(index)))
    if len(steps) > 1 or (index.dtype.kind == "M" and not len(steps)):
        return None
    return int(steps[0]) if len(steps) else 1


def _moments(index: pd.Index, offsets: Integers) -> pd.Index:
    """The times that lie `offsets`, in the index's unit, after its end."""
    return (
        (index[-1] + pd.to_timedelta(offsets, unit=index.unit))
        .astype(index.dtype)
        .rename(index.name)
    )
