"""Warnings about a table that can be read, but perhaps not as its author intended."""

import re
from collections.abc import Iterator, Sequence

from cointvar._dates import calendars
from cointvar._dates.spellings import readings, spelt
from cointvar._files import cells, labels, panels
from cointvar._files.date_columns import Timing
from cointvar._files.grid import Cell, Table
from cointvar._files.options import option

# Midnight east of Greenwich, on the first day of a month.
_EVE_IN_UTC = re.compile(r".*-(28|29|30|31)[T ](1\d|2[0-3]):[03]0(:00(\.0+)?)? ?(Z|UTC|\+00:?00)")
_FEW, _PROBED = 5, 400


def of_dates(table: Table, when: Timing, owner: str) -> Iterator[str]:
    """Yield warnings about the columns that were read as dates."""
    coarse = calendars.frequency(when.index) in ("monthly", "quarterly", "annual")
    for j in sorted(when.spent):
        column, name = table.columns[j][:_PROBED], table.names[j]
        if coarse and all(_EVE_IN_UTC.fullmatch(spelt(cell)) for cell in column):
            yield (
                f"The dates of {owner}, such as {column[0]!r}, may be local midnights written in "
                "UTC. If so, each is read one period early: save the dates without a time."
            )
        number = next((c for c in column if cells.is_number(c) and not readings(spelt(c))), None)
        if number is not None and any(readings(c) for c in column if cells.is_text(c)):
            yield (
                f"The column {name!r} of {owner} holds dates and numbers such as {spelt(number)}, "
                "and is left out. If a spreadsheet has turned its numbers into dates, format them "
                "as numbers and save the file again."
            )


def of_wide(table: Table, free: Sequence[int], numeric: Sequence[int], owner: str) -> Iterator[str]:
    """Yield warnings about a table that is read with one series in each column."""
    for j in free:
        if j in numeric or not labels.is_dimension(table.names[j]):
            continue
        found = [cell for cell in dict.fromkeys(table.columns[j]) if cells.is_text(cell)]
        if 1 < len(found) <= len(table.columns[j]) / 2:
            yield (
                f"The column {table.names[j]!r} of {owner} changes from {found[0]!r} to "
                f"{found[1]!r}, but the rows are read as consecutive periods. If they belong to "
                f"different series, keep one with {panels.remedy(table.names[j], found[0])}."
            )


def of_undated(table: Table, numeric: Sequence[int], owner: str) -> Iterator[str]:
    """Yield warnings about an undated table whose orientation or header is in doubt."""
    columns, rows = [table.columns[j] for j in numeric], len(table.columns[0])
    if len(columns) > max(rows, _FEW):
        yield (
            f"{owner} has no dates, and is read as {len(columns)} series of {rows} periods. If "
            "each row is a series, begin it with its name, under a row of dates or no header. "
            f"If not, confirm with {option('dates', 'none')}."
        )
    elif rows > _FEW and not any(table.names) and _whole_only_at_first(columns):
        yield (
            f"The first row of {owner}, which begins {spelt(columns[0][0])}, is read as an "
            "observation, though it alone holds only whole numbers. If it is a header, add a "
            "letter to each name."
        )


def _whole_only_at_first(columns: Sequence[Sequence[Cell]]) -> bool:
    """Whether only the first row is all integers, not all equal, as in a header 3, 6, 12."""
    whole = (all(spelt(cell).isdigit() for cell in row) for row in zip(*columns, strict=True))
    return len({column[0] for column in columns}) > 1 and next(whole) and not any(whole)
