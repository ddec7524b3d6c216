"""Stata and Parquet files, whose columns have types, as grids."""

import io

import pandas as pd
from pandas.io.stata import StataReader

from cointvar._errors import CointvarError
from cointvar._files import limits
from cointvar._files.formats import frames
from cointvar._files.grid import Grid

PARQUET = b"PAR1"


def is_stata(data: bytes) -> bool:
    """Whether `data` begins as a dta file of any release does."""
    old = len(data) > 4 and 102 <= data[0] <= 115 and data[1] <= 2 and data[2] == 1
    return old or data.startswith(b"<stata_dta>")


class _QuietReader(StataReader):  # type: ignore[misc]
    """Falls back to Latin-1 as pandas does, but without its warning, since no number changes.

    Filtering the warning instead would change the filters of every thread.
    """

    def _decode(self, s: bytes) -> str:
        s = s.partition(b"\0")[0]
        try:
            return s.decode(self._encoding)
        except UnicodeDecodeError:
            return s.decode("latin-1")


def stata(data: bytes, owner: str) -> Grid:
    """The variables of a dta file. Labelled values stay numbers."""
    try:
        with _QuietReader(io.BytesIO(data), convert_categoricals=False) as reader:
            frame = reader.read()
    except Exception as error:
        raise _damaged(owner, "Stata", error) from None
    return frames.grid(frame, owner, {"format": "Stata"})


def parquet(data: bytes, owner: str) -> Grid:
    """The columns of a Parquet file, after the index if pandas stored one."""
    try:
        import pyarrow.parquet
    except ImportError:
        raise CointvarError(
            f'{owner} is a Parquet file, which needs pyarrow: pip install "cointvar[parquet]".'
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
    return frames.grid(frame, owner, {"format": "Parquet"})


def _damaged(owner: str, kind: str, error: Exception) -> CointvarError:
    return CointvarError(f"{owner} cannot be read as a {kind} file ({error}). Save it again.")
