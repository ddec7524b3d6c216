"""Stata and Parquet files, whose columns have types, as grids."""

import io
import warnings

import numpy as np
import pandas as pd

from cointvar._dates.calendars import label
from cointvar._dates.spellings import spelt
from cointvar._errors import CointvarError
from cointvar._files import limits
from cointvar._files.grid import Cell, Grid, Row

PARQUET = b"PAR1"


def is_stata(data: bytes) -> bool:
    """Whether `data` begins as a dta file of any release does."""
    old = len(data) > 4 and 102 <= data[0] <= 115 and data[1] <= 2 and data[2] == 1
    return old or data.startswith(b"<stata_dta>")


def stata(data: bytes, owner: str) -> Grid:
    """The variables of a dta file. Labelled values stay numbers."""
    try:
        with warnings.catch_warnings():
            # pandas warns when it falls back to Latin-1, which changes no number.
            warnings.simplefilter("ignore")
            frame = pd.read_stata(io.BytesIO(data), convert_categoricals=False)
    except Exception as error:
        raise _damaged(owner, "Stata", error) from None
    return _grid(frame, owner, "Stata")


def parquet(data: bytes, owner: str) -> Grid:
    """The columns of a Parquet file, after the index if pandas stored one."""
    try:
        import pyarrow.parquet
    except ImportError:
        raise CointvarError(
            f"{owner} is a Parquet file, which needs pyarrow: pip install 'cointvar[parquet]'."
        ) from None
    try:
        file = pyarrow.parquet.ParquetFile(pyarrow.BufferReader(data))
        about = file.metadata
        limits.require_shape(about.num_rows, about.num_columns, owner)
        size = sum(about.row_group(k).total_byte_size for k in range(about.num_row_groups))
        limits.require_bytes(size, owner, unpacked=True)
        # Periods come back only once pandas has registered its types, which its reader does.
        frame = pd.read_parquet(pyarrow.BufferReader(data), engine="pyarrow")
    except CointvarError:
        raise
    except Exception as error:
        raise _damaged(owner, "Parquet", error) from None
    if not frame.index.equals(pd.RangeIndex(len(frame))):
        names = [name or "" for name in frame.index.names]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    return _grid(frame, owner, "Parquet")


def _damaged(owner: str, kind: str, error: Exception) -> CointvarError:
    return CointvarError(f"{owner} cannot be read as a {kind} file ({error}). Save it again.")


def _grid(frame: pd.DataFrame, owner: str, kind: str) -> Grid:
    limits.require_shape(len(frame), frame.shape[1], owner)
    columns = [_cells(frame.iloc[:, j]) for j in range(frame.shape[1])]
    rows: list[Row] = [[str(name) for name in frame.columns]]
    rows += map(list, zip(*columns, strict=True))
    return Grid(owner, rows, list(range(len(rows))), {"format": kind}, headed=True)


def _cells(column: pd.Series) -> list[Cell]:
    absent = column.isna().tolist()
    if column.dtype == np.float32:
        # The 252.7 that was stored, not the 252.6999969 that single precision made of it.
        values = column.to_numpy().astype(str).astype(float).tolist()
    elif column.dtype.kind in "biuf":
        values = column.to_numpy(dtype=float, na_value=np.nan).tolist()
    elif isinstance(column.dtype, pd.PeriodDtype):
        index = pd.PeriodIndex(column)
        values = [label(index, row) for row in range(len(index))]
    else:
        values = [spelt(v) if np.ndim(v) == 0 and v is not pd.NA else "" for v in column]
    return ["" if gone else value for value, gone in zip(values, absent, strict=True)]
