"""Building the series of a grid from its layout, its dates and its numbers."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cointvar._dates import calendars, finding
from cointvar._dates.spellings import spelt
from cointvar._errors import CointvarError
from cointvar._files import (
    across,
    body,
    cells,
    conversion,
    date_columns,
    joining,
    labels,
    limits,
    numbers,
    panels,
    stacked,
)
from cointvar._files.cautions import of_dates, of_undated, of_wide
from cointvar._files.dataset import Dataset, Series
from cointvar._files.date_columns import Timing
from cointvar._files.grid import Grid, Table
from cointvar._files.options import NoSuchPart, Options, option
from cointvar._files.stacked import Part
from cointvar._linalg.arrays import Array

_COPY_NUMBER = re.compile(r"\d+$")
# A number after a unit, such as USD 4834.5.
_DECIMALS = re.compile(r"\D{1,5}\d[\d ]*[.,][\d.,]*\d")


def blocks(grid: Grid, dated: Sequence[int], options: Options) -> list[Dataset]:
    """Read all the series of a grid with dates in the columns `dated`, in a block per calendar."""
    if not grid.rows:
        raise CointvarError(
            f"{grid.owner} is empty. Check that it was saved or downloaded in full."
        )
    table = across.table(grid, dated, options.where)
    if table is None:
        table = panels.filtered(_filled(body.table(grid, dated)), options.where, grid.owner)
        table = across.unfolded(table)
    if table.layout == "wide" and not (dated or options.dates or grid.headed):
        table = across.undated(table)
    found, errors, unread = [], [], dict[str, Series]()
    for block in _side_by_side(table, options):
        try:
            found.append(_series(grid, block, options))
        except NoSuchPart:
            raise
        except CointvarError as error:
            # The fault concerns only the series beside these dates.
            errors.append(error)
            for name, aliases in zip(block.names[1:], block.aliases[1:], strict=True):
                unread[name] = Series(aliases, f"For the series {name!r}: {error}")
    if not found:
        raise errors[0]
    for name in [n for n in unread if any(n in block.series for block in found)]:
        raise CointvarError(unread[name].fault)
    return [
        replace(found[0], series={**found[0].series, **unread}),
        *(replace(b, further=True) for b in found[1:]),
    ]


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
    times = pd.factorize(np.array(when.texts, dtype=object) if when.misdated else when.index)[0]
    long = stacked.parts(table, times, free, numeric) if table.layout == "wide" else None
    if long:
        texts = [j for j in free if j not in numeric]
        if uniform := stacked.respelt(table, texts, owner):
            merged = stacked.parts(uniform, times, free, numeric) or long
            if len(merged) < len(long) and all(pd.Index(times[p.rows]).is_unique for p in merged):
                table, long = uniform, merged
    parts = long or _columns(table, free)
    if when.misdated and not (long and len(parts) > 1):
        raise CointvarError(when.error)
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
    if options.as_written and len(when.texts) and not long:
        when = replace(when, index=pd.Index(when.texts))
    if long and len(parts) > 1:
        index, faults = _panel_calendar(when, parts, owner, options)
    else:
        index, faults = _calendar(when, owner, options, _panel_remedy(table, free)), {}
    limits.require_shape(len(index), len(parts), owner)
    positions = index.get_indexer(when.index)
    holding = set(numeric)
    wanted = [p.column in holding and k not in faults for k, p in enumerate(parts)]
    short = [
        numbers.unabbreviated(p.cells) if w else None for p, w in zip(parts, wanted, strict=True)
    ]
    parsed = [
        numbers.parse(split[0] if split else part.cells, options) if w else None
        for part, split, w in zip(parts, short, wanted, strict=True)
    ]
    mark = numbers.file_mark([column for column in parsed if column], options)
    # Beside prices, such a column is a rounded volume that would enter a model unnoticed.
    aside = not long and any(c and not s for c, s in zip(parsed, short, strict=True))

    headed = any(part.headed for part in parts)
    columns: dict[str, Array] = {}
    series: dict[str, Series] = {}
    for k, (part, column, split) in enumerate(zip(parts, parsed, short, strict=True)):
        subject = f"The series {part.name!r} of {owner}"
        dates = when.index[part.rows] if long else when.index
        if k in faults:
            series[part.name] = Series(part.aliases, faults[k])
            continue
        if column is None or column.is_empty:
            series.setdefault(part.name, _left_out(subject, part))
            continue
        values = np.full(len(index), np.nan)
        try:
            own = numbers.settle(column, mark, grid.separator, options, subject, dates)
            own = numbers.scaled(own, split[1]) if split else own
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
            if split and aside:
                example = next(c for c, power in zip(part.cells, split[1], strict=True) if power)
                caution = (
                    f"{subject} holds abbreviated numbers, such as {example!r}, and is left out. "
                    f"To read it, name it in {option('vars')}."
                )
                series[part.name] = Series(part.aliases, caution=caution, left_out=True)
    if all(described.left_out for described in series.values()):
        raise body.no_numbers(grid)
    facts = {"file": owner, **grid.facts, "layout": "long" if long else table.layout}
    facts |= {"decimal": "point" if mark == "." else "comma"} if mark else {}
    facts |= {"dates": when.description}
    notes = [panels.note(table.conditions, options.where, owner)] if table.conditions else []
    offsets = None
    if when.offsets is not None:
        offsets = pd.Series(when.offsets, when.index)[~when.index.duplicated()]
    frame = _trimmed(pd.DataFrame(columns, index=index))
    dataset = Dataset(frame, series, [facts], cautions, notes, table.conditions, offsets)
    if not long:
        return dataset
    names = (table.names[part.column] for part in parts)
    return replace(dataset, panel_columns=dict.fromkeys(names, _panel_remedy(table, free)))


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


def _panel_remedy(table: Table, free: list[int]) -> str:
    """Name the option that keeps one unit, if a column of the table could name the units."""
    for j in free:
        column = table.columns[j]
        if (labels.is_dimension(table.names[j]) or cells.is_text(column[0])) and (
            table.names[j] and len(set(column)) > 1
        ):
            remedy = panels.remedy(table.names[j], spelt(column[0]))
            return f" If the file is a panel, keep one unit with {remedy}."
    return ""


def _may_skip(index: pd.Index, options: Options) -> bool:
    """Whether the options say what becomes of the periods that have no row."""
    daily = calendars.days_in_period(index) <= 1 and calendars.frequency(index) != "undated"
    allowed = conversion.is_finer(index, options.frequency) or (daily and options.gaps == "drop")
    return allowed and not ((found := calendars.gaps(index)) and found.irregular)


def _require_complete(
    dates: pd.Index, texts: Sequence[str], owner: str, options: Options, remedy: str = ""
) -> None:
    if not dates.is_unique:
        raise CointvarError(calendars.repeat(dates, owner, texts) + remedy)
    if not _may_skip(dates, options):
        calendars.require_complete(dates, owner, texts, from_file=True)


def _calendar(when: Timing, owner: str, options: Options, remedy: str) -> pd.Index:
    """Return the sorted periods of a table that must have one row for each."""
    _require_complete(when.index, when.texts, owner, options, remedy)
    return _sorted(when.index, owner, options)


def _panel_calendar(
    when: Timing, parts: list[Part], owner: str, options: Options
) -> tuple[pd.Index, dict[int, str]]:
    """Return the periods of a long table, and the errors of the series whose dates are faulty.

    Periods that the table omits are restored, unless they outnumber those that it has.
    """
    misdated = np.zeros(len(when.index), dtype=bool)
    misdated[list(when.misdated)] = True
    faults = {}

    def check(k: int) -> None:
        rows, subject = parts[k].rows, f"the series {parts[k].name!r} of {owner}"
        try:
            texts = [when.texts[row] for row in rows] if when.texts else ()
            _require_complete(when.index[rows], texts, subject, options)
        except CointvarError as error:
            faults[k] = str(error)

    def periods() -> pd.Index:
        sound = [part.rows for k, part in enumerate(parts) if k not in faults]
        if not sound:
            raise CointvarError(next(iter(faults.values())))
        return when.index[np.concatenate(sound)].unique()

    for k, part in enumerate(parts):
        if misdated[part.rows].any():
            faults[k] = f"For the series {part.name!r}: {when.error}"
        elif not when.index[part.rows].is_unique:
            check(k)
    index = periods()
    absent = calendars.gaps(index)
    if absent and (absent.count > len(index) or calendars.frequency(index) == "trading days"):
        for k in [k for k in range(len(parts)) if k not in faults]:
            check(k)
        index = periods()
        if (absent := calendars.gaps(index)) and absent.count > len(index):
            _require_complete(index, (), owner, options)
    return _sorted(index, owner, options), faults


def _sorted(dates: pd.Index, owner: str, options: Options) -> pd.Index:
    index = dates.sort_values()
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return (index if _may_skip(index, options) else joining.completed(index, owner)).rename(
            "date"
        )
    if options.as_written and index.dtype.kind not in "iu":
        return dates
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
