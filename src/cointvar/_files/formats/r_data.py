"""The data frames, time series and matrices of an R file (rda or rds) as grids.

The library's parser gives R's own tree of objects. Its converters are not used, because they
drop the dates of several classes, and report that only through Python's warnings.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from cointvar._dates import calendars
from cointvar._errors import CointvarError
from cointvar._files import limits
from cointvar._files.formats import foreign, frames
from cointvar._files.grid import Grid
from cointvar._files.options import Options

_WORKSPACE = re.compile(rb"RD[XAB][23]\r?\n")
_OBJECT = re.compile(rb"X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n\d{6}\r?\n")
_VECTORS = ("REAL", "INT", "LGL", "STR")


def is_r(data: bytes) -> bool:
    """Whether unpacked `data` begins as a saved workspace or a single saved object does."""
    return bool(_WORKSPACE.match(data) or _OBJECT.match(data))


def grids(data: bytes, owner: str, options: Options) -> list[Grid]:
    """Return a grid for each table in the file."""
    try:
        from rdata.parser import parse_data
    except ImportError:
        raise CointvarError(
            f'{owner} is an R file, which needs rdata: pip install "cointvar[r]". {foreign.FROM_R}'
        ) from None
    workspace = _WORKSPACE.match(data) is not None
    try:
        root = parse_data(data, extension=".rda" if workspace else ".rds").object
        tables = _tables(dict(_pairs(root)) if workspace else {"x": root}, owner)
    except CointvarError:
        raise
    except Exception as error:
        raise CointvarError(
            f"{owner} cannot be read as an R file ({error}). {foreign.FROM_R}"
        ) from None
    if not tables:
        raise CointvarError(
            f"{owner} is an R file without a data frame, time series or matrix. {foreign.FROM_R}"
        )
    return [
        replace(grid, cautions=list(_of_zones(tables[grid.facts["sheet"]], grid.owner)))
        for grid in frames.grids(tables, owner, "R", options)
    ]


def _of_zones(table: pd.DataFrame, owner: str) -> Iterator[str]:
    for _, times in table.select_dtypes("datetime").items():
        if (times.dt.normalize() < times).any():
            yield (
                f"The times of {owner} were saved without a time zone, and are read in UTC, so a "
                "local midnight may fall on the day before. In R, convert them with as.Date "
                "and its argument tz, or set their attribute tzone."
            )


def _tables(objects: dict[str, Any], owner: str) -> dict[str, pd.DataFrame]:
    tables, loose = {}, {}
    for name, node in objects.items():
        about = dict(_pairs(node.attributes))
        if _kind(node) in _VECTORS:
            columns = _columns(name, node, owner)
        elif _kind(node) == "VEC" and "row.names" in about:
            parts = zip(_vector(about["names"]), node.value, strict=True)
            columns = {k: v for n, part in parts for k, v in _columns(n, part, owner).items()}
        else:
            continue
        if not columns:
            continue
        dates = _dates(node, len(next(iter(columns.values()))))
        if dates is None and _kind(node) != "VEC" and "dim" not in about:
            loose[name] = columns
        else:
            tables[name] = pd.DataFrame(columns if dates is None else {"": dates} | columns)
    return tables | frames.side_by_side(loose)


def _kind(node: Any) -> str:
    return str(node.info.type.name)


def _pairs(node: Any) -> Iterator[tuple[str, Any]]:
    """The names and values in one of R's linked lists."""
    while node is not None and _kind(node) == "LIST":
        value, following = node.value
        yield (
            _text((node.tag.referenced_object or node.tag).value),
            value.referenced_object or value,
        )
        node = following


def _text(node: Any) -> str:
    try:
        return str((node.value or b"").decode())
    except UnicodeError:
        return str(node.value.decode("latin-1"))


def _vector(node: Any) -> Any:
    """The elements of a vector, with factors as their labels and dates as dates."""
    if node is None or _kind(node) not in _VECTORS:
        return []
    if _kind(node) == "STR":
        return [_text(item) for item in node.value]
    values = np.ma.filled(np.ma.asarray(node.value).astype(float), np.nan)
    about = dict(_pairs(node.attributes))
    classes = {*_vector(about.get("class")), *_vector(about.get("tclass"))}
    if "factor" in classes:
        levels = _vector(about["levels"])
        return ["" if code != code else levels[int(code) - 1] for code in values]
    if classes & {"POSIXct", "Date"} or "tclass" in about:
        # The index of an xts object counts seconds, whatever its class.
        days = "POSIXct" not in classes and "tclass" not in about
        moments = pd.to_datetime(values * (86400 if days else 1), unit="s", utc=True)
        zone = "".join(_vector(about.get("tzone"))[:1])
        return moments.tz_convert(ZoneInfo(zone)) if zone else moments.tz_localize(None)
    for kind, count in (("yearqtr", 4), ("yearmon", 12)):
        if kind in classes:
            return [calendars.consecutive(0, round(v * count), count, 1)[0] for v in values]
    if "integer64" in classes:
        whole = np.asarray(node.value).view(np.int64)
        return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
    return values


def _columns(name: str, node: Any, owner: str) -> dict[str, Any]:
    """A vector as one column, or the columns of a matrix."""
    about = dict(_pairs(node.attributes))
    if _kind(node) not in _VECTORS or len(shape := _vector(about.get("dim"))) > 2:
        return {}
    height, width = map(int, shape) if len(shape) == 2 else (len(node.value), 1)
    limits.require_shape(height, width, owner)
    values = _vector(node)
    names = _vector(about["dimnames"].value[-1]) if "dimnames" in about and len(shape) == 2 else []
    names = names or ([name] if width == 1 else [f"{name}_{j + 1}" for j in range(width)])
    if len(set(names)) < width:
        raise CointvarError(f"Two columns of {name!r} in {owner} have the same name. Rename one.")
    return {n: values[j * height : (j + 1) * height] for j, n in enumerate(names)}


def _dates(node: Any, count: int) -> Any:
    """The dates or names of the rows, or None if they have neither."""
    about = dict(_pairs(node.attributes))
    if "tsp" in about:
        start, _, frequency = _vector(about["tsp"])
        if frequency not in (1, 2, 4, 12) or start < 1000:
            return None
        return calendars.consecutive(0, round(start * frequency), int(frequency), count)
    if "index" in about:
        return _vector(about["index"])
    names = about["dimnames"].value[0] if "dimnames" in about else about.get("row.names")
    if names is not None and _kind(names) == "STR":
        return _vector(names)
    # A data frame may have time series as its columns.
    found = [_dates(part, count) for part in node.value] if _kind(node) == "VEC" else []
    return next((dates for dates in found if dates is not None), None)
