"""Files with several tables one below another, each with its own header and dates."""

from collections.abc import Sequence
from dataclasses import replace

from cointvar._dates.spellings import readings, spelt
from cointvar._files import cells
from cointvar._files.grid import SPACES, Grid, Row


def split(grid: Grid, dated: Sequence[int]) -> list[tuple[str, Grid]]:
    """Return the title and the grid of each table.

    A header that only repeats the one above, as on a new page, starts no table unless the dates
    start again or change their kind.
    """
    if grid.headed or not dated:
        return [("", grid)]
    rows, j = grid.rows, dated[0]
    dates = [spelt(row[j]) if j < len(row) else "" for row in rows]
    observed = [
        k for k, row in enumerate(rows) if readings(dates[k]) and not _only_text(row[j + 1 :])
    ]
    runs: list[list[int]] = []
    for before, k in zip([-1, *observed], observed, strict=False):
        if not runs or any(_is_header(row, j) for row in rows[before + 1 : k]):
            runs.append([])
        runs[-1].append(k)
    tables: list[list[int]] = []
    seen: set[str] = set()
    for run in runs:
        if (
            not tables
            or rows[run[0] - 1][j + 1 :] != rows[tables[-1][0] - 1][j + 1 :]
            or 2 * sum(dates[k] in seen for k in run) > len(run)
            or not _same_kind(dates[run[0]], dates[tables[-1][-1]])
        ):
            tables.append([])
            seen = set()
        tables[-1] += run
        seen.update(dates[k] for k in run)
    if len(tables) < 2:
        return [("", grid)]
    found, start = [], 0
    for number, table in enumerate(tables, 1):
        stop = table[-1] + 1 if number < len(tables) else len(rows)
        titles = [row for row in rows[start : table[0]] if not _is_header(row, j)]
        if grid.separator == SPACES:
            # Split at its spaces, a title looks like a header too.
            titles = rows[start : table[0] - 1]
        title = (
            (" " if grid.separator == SPACES else ", ").join(filter(None, map(spelt, titles[-1])))
            if titles
            else ""
        )
        part = replace(grid, rows=rows[start:stop], numbers=grid.numbers[start:stop])
        found.append((title or f"table {number}", part))
        start = stop
    return found


def _only_text(row: Row) -> bool:
    return not any(map(cells.is_number, row)) and any(map(cells.is_text, row))


def _is_header(row: Row, dated: int) -> bool:
    return _only_text(row[dated + 1 :])


def _same_kind(a: str, b: str) -> bool:
    """Whether two dates can be of one frequency; every year can also be read as a fraction."""
    first, second = readings(a), readings(b)
    return bool(first.keys() & second.keys()) and ("years" in first) == ("years" in second)
