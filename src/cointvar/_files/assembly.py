"""Building the series of a grid from its layout, its dates and its numbers."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from cointvar._dates import calendars, finding
from cointvar._errors import CointvarError
from cointvar._files import (
    across,
    body,
    cells,
    date_columns,
    joining,
    labels,
    limits,
    numbers,
    stacked,
)
from cointvar._files.cautions import of_dates, of_undated, of_wide
from cointvar._files.dataset import Dataset, Series
from cointvar._files.grid import Grid, Table
from cointvar._files.options import Options, option
from cointvar._files.stacked import Part
from cointvar._linalg.arrays import Array

_COPY_NUMBER = re.compile(r"\d+$")
# A number after a unit, such as USD 4834.5.
_DECIMALS = re.compile(r"\D{1,5}\d[\d ]*[.,][\d.,]*\d")


def dataset(grid: Grid, options: Options) -> Dataset:
    """Read all the series of one grid."""
    if not grid.rows:
        raise CointvarError(
            f"{grid.owner} is empty. Check that it was saved or downloaded in full."
        )
    dated = body.date_columns(grid)
    table = across.table(grid, dated) or across.unfolded(_filled(body.table(grid, dated)))
    if table.layout == "wide" and not (dated or options.dates or grid.headed):
        table = across.undated(table)
    blocks = [_series(grid, block, options) for block in _side_by_side(table, options)]
    return replace(joining.join(blocks), sources=blocks[0].sources)


def _filled(table: Table) -> Table:
    """Drop the columns that have neither a name nor any content."""
    kept = [j for j, c in enumerate(table.columns) if table.names[j] or c.count("") < len(c)]
    return _only(table, kept)


def _only(table: Table, kept: list[int]) -> Table:
    return replace(
        table,
        names=[table.names[j] for j in kept],
        aliases=[table.aliases[j] for j in kept],
        columns=[table.columns[j] for j in kept],
    )


def _side_by_side(table: Table, options: Options) -> list[Table]:
    """Split a table that repeats its date column into one table for each date column."""
    starts = [
        j
        for j, c in enumerate(table.columns)
        if finding.mostly_dates(c, bare=j == 0 or finding.key(table.names[j]) in finding.DATE_NAMES)
    ]
    headings = {_COPY_NUMBER.sub("", finding.key(table.names[j])) for j in starts}
    stops = [*starts[1:], len(table.columns)]
    if len(starts) < 2 or options.undated or len(headings) > 1:
        return [table]
    if starts[0] or any(stop - start < 2 for start, stop in zip(starts, stops, strict=True)):
        return [table]
    blocks = []
    for start, stop in zip(starts, stops, strict=True):
        block = _only(table, list(range(start, stop)))
        rows = [row for row in zip(*block.columns, strict=True) if row.count("") < len(row)]
        names = [table.names[0], *block.names[1:]]
        blocks.append(replace(block, names=names, columns=list(zip(*rows, strict=True))))
    return blocks


def _series(grid: Grid, table: Table, options: Options) -> Dataset:
    owner = grid.owner
    table = date_columns.one_frequency(table, owner, options)
    when = date_columns.timing(table, owner, options)
    free = [j for j in range(len(table.names)) if j not in when.spent]
    numeric = [j for j in free if numbers.holds_numbers(table.columns[j], options.missing)]
    long = stacked.parts(table, when.index, free, numeric) if table.layout == "wide" else None
    parts = long or _columns(table, free)
    if not numeric:
        raise body.no_numbers(grid)
    cautions = [*grid.cautions, *table.cautions, *when.cautions]
    cautions += of_dates(table, when, owner)
    if long:
        when = replace(when, index=stacked.common_periods(when.index, long))
        cautions += stacked.lookalikes(long, owner)
    else:
        cautions += of_wide(table, free, numeric, owner)
        if calendars.frequency(when.index) == "undated" and not options.undated:
            cautions += of_undated(table, numeric, owner)
    index = _calendar(when.index, parts, owner, fill=bool(long) and len(parts) > 1)
    limits.require_shape(len(index), len(parts), owner)
    positions, wanted = index.get_indexer(when.index), set(numeric)
    parsed = [numbers.parse(p.cells, options) if p.column in wanted else None for p in parts]
    mark = numbers.file_mark([column for column in parsed if column], options)

    headed = any(part.headed for part in parts)
    columns: dict[str, Array] = {}
    series: dict[str, Series] = {}
    for part, column in zip(parts, parsed, strict=True):
        subject = f"The series {part.name!r} of {owner}"
        dates = when.index[part.rows] if long else when.index
        if column is None or column.is_empty:
            series.setdefault(part.name, _left_out(subject, part))
            continue
        values = np.full(len(index), np.nan)
        try:
            own = numbers.settle(column, mark, grid.separator, options, subject, dates)
            values[positions[part.rows]] = own
            if part.name in series and not series[part.name].left_out:
                _require_same(columns.pop(part.name, None), values, part.name, owner)
        except CointvarError as fault:
            columns.pop(part.name, None)
            series[part.name] = Series(part.aliases, str(fault))
        else:
            columns[part.name] = values
            caution = numbers.caution(column, own, subject, dates)
            if headed and not (part.headed or caution):
                caution = f"{subject} has no heading, unlike the others. Check that it is a series."
            series[part.name] = Series(part.aliases, caution=caution)
    if all(described.left_out for described in series.values()):
        raise body.no_numbers(grid)
    facts = {"file": owner, **grid.facts, "layout": "long" if long else table.layout}
    facts |= {"decimal": "point" if mark == "." else "comma"} if mark else {}
    facts |= {"dates": when.description}
    return Dataset(_trimmed(pd.DataFrame(columns, index=index)), series, [facts], cautions)


def _left_out(subject: str, part: Part) -> Series:
    text = next(filter(cells.is_text, part.cells), "")
    what = f"text, such as {str(text)[:60]!r}, and not numbers" if text else "no values"
    reason = f"{subject} holds {what}, so it is left out."
    # A series that has lost all its values would otherwise drop out of a model unnoticed.
    lost = _DECIMALS.fullmatch(str(text)) if text else part.headed
    expected = not lost or labels.is_attribute(part.name)
    return Series(part.aliases, reason, "" if expected else reason, left_out=True)


def _require_same(earlier: Array | None, values: Array, name: str, owner: str) -> None:
    if earlier is None or not np.array_equal(earlier, values, equal_nan=True):
        raise CointvarError(f"{owner} has two different series named {name!r}. Rename one.")


def _columns(table: Table, free: list[int]) -> list[Part]:
    """Return the series of a wide table, naming those without a heading x1, x2 and so on."""
    rows = np.arange(len(table.columns[0]))
    return [
        Part(
            table.names[j] or f"x{number}",
            table.aliases[j],
            j,
            rows,
            table.columns[j],
            bool(table.names[j]),
        )
        for number, j in enumerate(free, 1)
    ]


def _calendar(dates: pd.Index, parts: list[Part], owner: str, fill: bool) -> pd.Index:
    """Return the sorted periods; with `fill`, restore those that a long table omits."""
    index = dates.unique().sort_values()
    absent = calendars.gaps(index)
    if not fill or (absent and absent.count > len(index)):
        calendars.require_complete(index if fill else dates, owner)
    for part in parts if fill else ():
        own = dates[part.rows]
        if not own.is_unique:
            calendars.require_complete(own, f"the series {part.name!r} of {owner}")
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return joining.completed(index, owner).rename("date")
    skips = np.flatnonzero(np.diff(index) > 1)
    if len(skips):
        raise CointvarError(
            f"The row numbers of {owner} skip {index[skips[0]] + 1}. Add that row, or "
            f"read the rows in file order with {option('dates', 'none')}."
        )
    return pd.RangeIndex(index[0], index[-1] + 1)


def _trimmed(frame: pd.DataFrame) -> pd.DataFrame:
    """Drop the empty rows at both ends and, in data for trading days, the holidays."""
    seen = frame.notna().to_numpy().any(axis=1)
    if not seen.any():
        return frame
    observed = frame.index[seen]
    if calendars.frequency(observed) == "trading days" and not calendars.gaps(observed):
        return frame[seen]
    return frame.iloc[seen.argmax() : len(seen) - seen[::-1].argmax()]
