"""Conversion of a user's data to a DataFrame of floats with its dates in order."""

from collections import Counter
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from cointvar._dates import calendars, finding, history
from cointvar._dates.column import judge
from cointvar._dates.spellings import spelt
from cointvar._design.dates import lost_zone
from cointvar._errors import CointvarError

_FLOAT = np.dtype(np.float64)
# Whole numbers in this range, as an index or a first column, are taken for years.
_YEARS = (1500, 2200)


def as_frame(
    data: object,
    argument: str = "data",
    prefix: str = "x",
    like: pd.Index | None = None,
    notes: Sequence[str] = (),
) -> pd.DataFrame:
    """`data` with float64 columns of distinct names, and a row for each period in order.

    Dates become a PeriodIndex, except times of day that are unevenly spaced or have a time zone.
    `like` is the index of the data that these go with, which gives its time zone, and its frequency
    to rows that are too few to show one; `notes` are theirs. NaN and infinities pass. The result
    may be `data` itself, so callers must not change it.
    """
    frame = data if isinstance(data, pd.DataFrame) else _to_pandas(data, argument, prefix)
    if 0 in frame.shape:
        raise CointvarError(
            f"{argument} is empty: it has {frame.shape[0]} rows and {frame.shape[1]} columns. "
            "Give a column for each series and a row for each date."
        )
    lone = like is not None and len(frame) == 1
    if _is_ready(frame) and not (lone or _is_intraday(like) or _restarts(like)):
        return frame
    frame = frame.set_axis(_names(frame.columns, argument, prefix), axis=1)
    index, used = _dates(frame, argument, like)
    if like is not None and lost_zone(like, notes) and _is_intraday(index) and not _zone(index):
        raise CointvarError(
            f"The times of {argument} have no time zone, and the model's were moved to UTC. Give "
            "them their zone with tz_localize, or read a file that includes a change of the clocks."
        )
    index = _conformed(index, like, argument)
    columns = {name: _floats(frame[name], argument) for name in frame if name not in used}
    if not columns:
        raise CointvarError(f"{argument} has dates but no series. Add columns of numbers.")
    result = pd.DataFrame(columns, index=index)
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        consecutive = index.name == history.CONSECUTIVE and index.is_unique
        if not (consecutive or _short_run_of_trading_days(index, like)):
            calendars.require_complete(index, argument)
        return result.sort_index()
    _require_plain_labels(index, argument)
    return result


def _is_ready(frame: pd.DataFrame) -> bool:
    index, names = frame.index, frame.columns.tolist()
    if not all(type(name) is str and name for name in names) or len(set(names)) < len(names):
        return False
    if isinstance(index, pd.PeriodIndex):
        ordinals = index.asi8
        if ordinals[0] == pd.NaT.value or (ordinals[1:] - ordinals[:-1] != index.freq.n).any():
            return False
    elif not _numbers_rows(index) or any(finding.key(n) in finding.DATE_NAMES for n in names):
        return False
    return all(dtype == _FLOAT for dtype in frame.dtypes.tolist())


def _numbers_rows(index: pd.Index) -> bool:
    """pandas 3 also makes a RangeIndex of a column of years, but that one has a name."""
    return isinstance(index, pd.RangeIndex) and (index.name is None or not _are_years(index))


def _are_years(index: pd.Index) -> bool:
    return bool(_YEARS[0] <= index.min() and index.max() <= _YEARS[1])


def _to_pandas(data: Any, argument: str, prefix: str) -> pd.DataFrame:
    if isinstance(data, pd.Series):
        return data.to_frame("" if data.name is None else data.name)
    if type(data).__module__.partition(".")[0] == "polars":
        data = data.collect() if hasattr(data, "collect") else data
        series = data.get_columns() if hasattr(data, "get_columns") else [data]
        # Lists need no pyarrow, and keep the time zone that NumPy would drop.
        return pd.DataFrame(
            {s.name: s.to_numpy() if s.dtype.is_float() else s.to_list() for s in series}
        )
    try:
        if isinstance(data, dict):
            return pd.DataFrame(data)
        if isinstance(data, np.ma.MaskedArray) and data.dtype.kind in "biuf":
            data = np.ma.filled(data.astype(float), np.nan)
        array = np.asarray(data)
    except ValueError:
        raise CointvarError(
            f"The rows or columns of {argument} differ in length. Give all the same length."
        ) from None
    if array.ndim not in (1, 2):
        given = f"an array of shape {array.shape}" if array.ndim else f"a {type(data).__name__}"
        is_path = isinstance(data, str) or hasattr(data, "__fspath__")
        raise CointvarError(
            f"{argument} must be a DataFrame or an array with a row for each date, not {given}."
            + (" Read a file with cointvar.read first." if is_path else "")
        )
    if array.dtype.names:
        return pd.DataFrame(array)
    width = array.shape[1] if array.ndim == 2 else 1
    return pd.DataFrame(array, columns=[f"{prefix}{j + 1}" for j in range(width)])


def _names(columns: pd.Index, argument: str, prefix: str) -> list[str]:
    given = columns.tolist()
    if given == list(range(len(given))):
        given = [""] * len(given)
    names = [
        "_".join(filter(None, map(str, name))) if isinstance(name, tuple) else str(name)
        for name in given
    ]
    names = [name or f"{prefix}{j + 1}" for j, name in enumerate(names)]
    if len(set(names)) < len(names):
        raise CointvarError(
            f"{argument} has two columns named {Counter(names).most_common(1)[0][0]!r}. "
            "Rename one, or leave it out."
        )
    return names


def _dates(frame: pd.DataFrame, argument: str, like: pd.Index | None) -> tuple[pd.Index, set[str]]:
    """The index as periods where it, or a column, holds dates; and the columns of dates."""
    index = _index_dates(frame.index, argument, like)
    typed = {
        name
        for name, dtype in frame.dtypes.items()
        if dtype.kind == "M" or isinstance(dtype, pd.PeriodDtype)
    }
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return index, typed
    names = [
        name
        for name, dtype in frame.dtypes.items()
        if dtype.kind not in "biufc" or finding.key(name) in finding.DATE_NAMES | {"q"}
    ]
    texts = [_texts(frame[name]) for name in names]
    found = finding.candidates(names, texts)
    if not found:
        return index, set()
    if len(found) == 1 and (name := names[found[0].positions[0]]) in typed:
        chosen, index = found[0], _index_dates(pd.Index(frame[name]).rename(None), argument, like)
    else:
        chosen, dates = finding.choose(found, names, argument)
        index = dates.index
    spent = [column for column in found if column is chosen or finding.is_surely_dates(column)]
    parts = finding.date_parts(names, texts).union(*(column.positions for column in spent))
    return index, {names[j] for j in parts}


def _texts(values: pd.Series | pd.Index) -> list[str]:
    return ["" if absent else spelt(v) for v, absent in zip(values, values.isna(), strict=True)]


def _index_dates(index: pd.Index, argument: str, like: pd.Index | None) -> pd.Index:
    if _numbers_rows(index):
        return index
    if isinstance(index, pd.MultiIndex):
        levels = [_texts(index.get_level_values(k)) for k in range(index.nlevels)]
        names = [str(name or "") for name in index.names]
        if found := finding.candidates(names, levels):
            return finding.choose(found, names, argument)[1].index
        raise CointvarError(f"{argument} has a MultiIndex without dates. Index it by date alone.")
    if index.hasnans:
        raise CointvarError(
            f"Row {int(index.isna().argmax()) + 1} of {argument} has no date. Fill it in, or drop "
            "the row."
        )
    if isinstance(index, pd.PeriodIndex):
        if len(index) < 2 or (np.diff(np.unique(index.asi8)) == index.freq.n).any():
            return index
        if len(index) == 2 and like is not None and index.dtype == like.dtype:
            return index
        unit = calendars.unit(index)
        moments = index.to_timestamp(how="end" if unit == "weeks" else "start")
        return calendars.periods(moments.to_numpy(), unit).rename(index.name)
    if isinstance(index, pd.DatetimeIndex):
        return _timestamp_dates(index, like)
    texts = _texts(index)
    if index.dtype.kind in "iuf":
        named = finding.key(str(index.name)) in finding.DATE_NAMES
        if not (_are_years(index) or named or index.min() > 150000) or not finding.candidates(
            ["date" if named else ""], [texts]
        ):
            return index
    elif not finding.mostly_dates(texts):
        return index
    return judge(texts, f"the index of {argument}").index.rename(index.name)


def _timestamp_dates(index: pd.DatetimeIndex, like: pd.Index | None) -> pd.Index:
    local = index.tz_localize(None)
    found = calendars.periods(local.to_numpy(), "days").rename(index.name)
    few = len(index) <= 2 and like is not None
    # Periods have no time zone, and on the local clock an hour may be repeated or skipped.
    if _is_intraday(found) or (few and _is_intraday(like)):
        return index if index.tz is not None or few or isinstance(like, pd.DatetimeIndex) else found
    if few and isinstance(like, pd.PeriodIndex) and (len(index) == 1 or like.freqstr == "D"):
        return local.to_period(like.freq)
    return found


def _zone(index: pd.Index) -> Any:
    return getattr(index, "tz", None)


def _restarts(index: pd.Index | None) -> bool:
    """Whether the index holds weeks that begin again on each 1 January."""
    return index is not None and calendars.frequency(index) == calendars.WEEKS_OF_YEAR


def _is_intraday(index: pd.Index | None) -> bool:
    if isinstance(index, pd.PeriodIndex):
        return calendars.base(index) in ("h", "min", "s")
    return isinstance(index, pd.DatetimeIndex)


def _conformed(index: pd.Index, like: pd.Index | None, argument: str) -> pd.Index:
    """Give times of day the type and the time zone of `like`. Without a zone they are local."""
    if _restarts(like) and isinstance(index, pd.PeriodIndex) and calendars.base(index) == "W":
        # Within one year these look like ordinary weeks, which end on the day that is written.
        return index.asfreq("D", "end")
    if len(index) == 1 and isinstance(index, pd.PeriodIndex) and isinstance(like, pd.PeriodIndex):
        # One row shows no frequency, so a day may stand for the period that it opens or closes.
        longer = index.asfreq(like.freq) if calendars.days_in_period(like) > 1 else index
        if index.freqstr == "D" and index[0] in [longer.asfreq("D", end)[0] for end in "SE"]:
            return longer
    if like is None or not (_is_intraday(index) and _is_intraday(like)):
        return index
    if index.dtype == like.dtype:
        return index
    times = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    zone = _zone(like)
    if zone is None and times.tz is not None:
        if (times.tz_localize(None) != times.tz_convert(None)).any():
            raise CointvarError(
                f"The times of {argument} are in the zone {times.tz}, and those of the model's "
                "data have no time zone. Give both a zone with tz_localize, or neither."
            )
        times = times.tz_localize(None)
    elif zone is not None and times.tz is None:
        times = times.tz_localize(zone, ambiguous="NaT", nonexistent="NaT")
        if times.hasnans:
            raise CointvarError(
                f"The times of {argument} have no time zone, and the clocks in {zone} change at "
                f"{index[int(times.isna().argmax())]}. Give them their zone with tz_localize."
            )
    if isinstance(like, pd.DatetimeIndex):
        return times.astype(like.dtype)
    periods = times.to_period(like.freq)
    return (
        periods
        if len(index) <= 2 and (periods.to_timestamp() == times).all()
        else (calendars.periods(times.to_numpy(), "days").rename(index.name))
    )


def _short_run_of_trading_days(index: pd.Index, like: pd.Index | None) -> bool:
    """Whether these are a few of the trading days of `like`, among which holidays may be many."""
    if like is None or calendars.frequency(like) != "trading days" or index.dtype != like.dtype:
        return False
    longest = np.diff(np.sort(index.asi8)).max(initial=0)
    return bool(len(index) < 30 and index.is_unique and longest <= calendars.LONGEST_CLOSURE)


def _require_plain_labels(index: pd.Index, argument: str) -> None:
    remedy = "If the rows are consecutive periods, renumber them with reset_index(drop=True)."
    if not index.is_unique:
        raise CointvarError(
            f"The label {index[index.duplicated()][0]} appears more than once in the index of "
            f"{argument}. {remedy}"
        )
    if index.dtype.kind in "iu" and len(index) > 2 and index.is_monotonic_increasing:
        steps = np.diff(index.to_numpy())
        if (wide := steps > steps.min()).any():
            row = int(wide.argmax())
            raise CointvarError(
                f"The index of {argument} skips {index[row] + steps.min()}, as if a row had been "
                f"dropped. {remedy}"
            )


def _floats(column: pd.Series, argument: str) -> Any:
    if column.dtype.kind in "biuf":
        return column.to_numpy(dtype=float, na_value=np.nan)
    absent = column.isna().to_numpy()
    for row, value in enumerate(column):
        if not absent[row] and not isinstance(value, Real | Decimal | np.bool_):
            kind = "text" if isinstance(value, str) else f"a {type(value).__name__}"
            raise CointvarError(
                f"The column {column.name!r} of {argument} holds {kind}, {str(value)[:60]!r} at "
                f"{calendars.label(column.index, row)}, where a real number is needed. "
                "Convert it, or leave it out."
            )
    return np.array([np.nan if a else float(v) for v, a in zip(column, absent, strict=True)])
