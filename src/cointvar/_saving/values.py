"""Arrays and indexes in JSON, without loss."""

import re
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd

from cointvar._dates import calendars
from cointvar._errors import CointvarError
from cointvar._linalg.arrays import Array

# NumPy's name of each unit of periods that is shorter than a day.
_UNITS = {"h": "h", "min": "m", "s": "s", "ms": "ms", "us": "us", "ns": "ns"}
_ZONE = re.compile(r"(?!dateutil/)[A-Za-z][\w+-]*(/[\w+-]+)*|[+-]\d\d:\d\d")


def from_array(values: object) -> Any:
    """Nested lists of numbers, with None for NaN and text for the infinities."""
    array = np.asarray(values, dtype=float)
    cells = array.astype(object)
    cells[np.isnan(array)], cells[array == np.inf], cells[array == -np.inf] = None, "inf", "-inf"
    return cells.tolist()


def to_array(lists: Any, *shape: int) -> Array:
    """Reverse `from_array`. An empty list does not show its `shape`, so that is given."""
    array = np.array(lists, dtype=float)
    if array.shape != shape and (array.size or 0 not in shape):
        raise ValueError(f"an array has the shape {array.shape} in place of {shape}")
    return array.reshape(shape)


def from_index(index: pd.Index) -> dict[str, Any]:
    """Describe an index by its kind, its name and its values."""
    own: dict[str, Any]
    if isinstance(index, pd.PeriodIndex):
        base = calendars.base(index)
        starts = index.asfreq(base if base in _UNITS else "D", "start").asi8
        moments = starts.astype(f"M8[{_UNITS.get(base, 'D')}]").astype(str)
        own = {"kind": "periods", "frequency": index.freqstr, "values": moments.tolist()}
    elif isinstance(index, pd.DatetimeIndex):
        moments = index.asi8.astype(f"M8[{index.unit}]").astype(str)
        own = {"kind": "times", "unit": index.unit, "zone": _zone(index.tz)}
        own["values"] = moments.tolist()
    elif isinstance(index, pd.TimedeltaIndex):
        own = {"kind": "durations", "unit": index.unit, "values": index.asi8.tolist()}
    else:
        kind = "range" if isinstance(index, pd.RangeIndex) else "labels"
        own = {"kind": kind, "values": [_label(value) for value in index]}
    return {"name": None if index.name is None else _label(index.name)} | own


def to_index(stored: dict[str, Any]) -> pd.Index:
    """Reverse `from_index`."""
    kind, values = stored["kind"], stored["values"]
    if kind == "periods":
        frequency = stored["frequency"]
        base = frequency.lstrip("0123456789")
        starts = np.array(values, f"M8[{_UNITS.get(base, 'D')}]").astype(np.int64)
        index = pd.PeriodIndex.from_ordinals(starts, freq=base if base in _UNITS else "D")
        index = index.asfreq(frequency, "start")
    elif kind == "times":
        index = pd.DatetimeIndex(np.array(values, f"M8[{stored['unit']}]"))
        if (zone := stored["zone"]) is not None:
            if not _ZONE.fullmatch(zone):
                raise ValueError(f"{zone!r:.60} is not a time zone")
            index = index.tz_localize("UTC").tz_convert(zone)
    elif kind == "durations":
        index = pd.TimedeltaIndex(np.array(values, f"m8[{stored['unit']}]"))
    elif kind == "range":
        step = values[1] - values[0] if len(values) > 1 else 1
        index = pd.RangeIndex(values[0], values[0] + step * len(values), step)
    elif kind == "labels":
        index = pd.Index(values)
    else:
        raise ValueError(f"{kind!r:.60} is not a kind of index")
    return index.rename(stored["name"])


def _label(value: object) -> object:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, Integral):
        return int(value)
    return float(value) if isinstance(value, Real) and np.isfinite(float(value)) else str(value)


def _zone(zone: Any) -> str | None:
    """The name of a time zone in the IANA database, or its fixed offset."""
    if zone is None:
        return None
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    if name is None and (offset := zone.utcoffset(None)) is not None:
        hours, minutes = divmod(abs(round(offset.total_seconds() / 60)), 60)
        name = f"{'-' if offset.days < 0 else '+'}{hours:02}:{minutes:02}" if offset else "UTC"
    elif name is None:
        # dateutil's zones show only the file that they were read from.
        name = re.sub(r"^tzfile\('(.*zoneinfo/)?|'\)$", "", repr(zone))
    if not _ZONE.fullmatch(name):
        raise CointvarError(
            f"The data's time zone, {zone}, has no name that can be saved. Convert the data to a "
            "named one, as in data.tz_convert('Europe/Paris'), and fit the model again."
        )
    return str(name)
