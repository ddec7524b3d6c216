"""The numeric variables of a MATLAB file as grids."""

import io
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from cointvar._dates import finding
from cointvar._errors import CointvarError
from cointvar._files import limits
from cointvar._files.formats import foreign, frames
from cointvar._files.grid import Grid
from cointvar._files.options import Options

MAGIC = b"MATLAB 5.0"
# MATLAB's day numbers for 1970-01-01, and roughly for the years 1500 and 2200.
_EPOCH, _EARLIEST, _LATEST = 719529, 548000, 804000


def grids(data: bytes, owner: str, options: Options) -> list[Grid]:
    """Return a grid for each length that the file's vectors and matrices have."""
    from scipy.io import loadmat

    try:
        contents = loadmat(io.BytesIO(data), simplify_cells=True)
    except Exception as error:
        raise CointvarError(
            f"{owner} cannot be read as a MATLAB file ({error}). {foreign.FROM_MATLAB}"
        ) from None
    tables = frames.side_by_side(dict(_variables(contents, owner)))
    # Objects are stored apart. If one held the dates, the numbers alone would lose them silently.
    if not tables or "__function_workspace__" in contents:
        raise CointvarError(
            f"{owner} is a MATLAB file that holds tables, datetimes or other objects, or no "
            f"numeric vectors or matrices. {foreign.FROM_MATLAB}"
        )
    return frames.grids(tables, owner, "MATLAB", options)


def _variables(
    contents: Mapping[str, Any], owner: str, prefix: str = ""
) -> Iterator[tuple[str, dict[str, object]]]:
    structures = sum(isinstance(value, dict) for value in contents.values())
    alone = structures == 1 == sum(not name.startswith("__") for name in contents)
    for key, value in contents.items():
        name = prefix + key
        if isinstance(value, dict):
            yield from _variables(value, owner, prefix if alone else f"{name}_")
        elif key.startswith("__") or not isinstance(value, np.ndarray) or value.ndim > 2:
            continue
        elif value.dtype.kind in "biuf" and value.ndim:
            limits.require_shape(len(value), math.prod(value.shape[1:]), owner)
            if value.ndim == 2:
                yield name, {f"{name}_{j + 1}": column for j, column in enumerate(value.T)}
            elif _is_named_date(key) and ((value > _EARLIEST) & (value < _LATEST)).all():
                seconds = np.round((value.astype(float) - _EPOCH) * 86400).astype("M8[s]")
                yield name, {key: pd.Series(seconds)}
            else:
                yield name, {name: value}
        elif value.ndim == 1 and _is_named_date(key) and all(isinstance(v, str) for v in value):
            yield name, {key: list(value)}


def _is_named_date(name: str) -> bool:
    return finding.key(name) in finding.DATE_NAMES | {"datenum", "t"}
