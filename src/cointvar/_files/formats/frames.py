"""Grids from formats whose columns have names and types."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cointvar._dates.calendars import label
from cointvar._dates.spellings import spelt
from cointvar._files import limits
from cointvar._files.grid import Cell, Grid, Row
from cointvar._files.options import Options, chosen


def grid(frame: pd.DataFrame, owner: str, facts: Mapping[str, str]) -> Grid:
    """Convert the columns of `frame`, without its index."""
    limits.require_shape(len(frame), frame.shape[1], owner)
    columns = [_cells(frame.iloc[:, j]) for j in range(frame.shape[1])]
    rows: list[Row] = [[str(name) for name in frame.columns]]
    rows += map(list, zip(*columns, strict=True))
    return Grid(owner, rows, list(range(len(rows))), facts, headed=True)


def grids(
    tables: Mapping[str, pd.DataFrame], owner: str, kind: str, options: Options
) -> list[Grid]:
    """Convert the named objects of a file, which are chosen like the sheets of a workbook."""
    names = list(tables)
    if options.sheet is not None:
        names = [names[chosen("sheet", options.sheet, names, owner)]]
    return [
        grid(
            tables[name],
            f"{name!r} in {owner}" if len(tables) > 1 else owner,
            {"format": kind, "sheet": name},
        )
        for name in names
    ]


def side_by_side(columns: Mapping[str, Mapping[str, object]]) -> dict[str, pd.DataFrame]:
    """Put the variables of equal length, each given by its columns, into one table."""
    groups: dict[int, dict[str, pd.DataFrame]] = {}
    for name, own in columns.items():
        frame = pd.DataFrame(own)
        if len(frame) > 1:
            groups.setdefault(len(frame), {})[name] = frame
    return {next(iter(group)): pd.concat(group.values(), axis=1) for group in groups.values()}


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
