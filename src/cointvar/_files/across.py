"""Tables with dates across the columns, transposed so that each row is a period."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cointvar._dates import finding
from cointvar._dates.spellings import is_bare_number, readings, spelt
from cointvar._errors import CointvarError
from cointvar._files import cells, labels, panels
from cointvar._files.grid import SPACES, Cell, Grid, Row, Table
from cointvar._files.headings import heading

_WHOLE_YEAR = re.compile("ann|half|total|av|mean|year|jahr")
# R puts an X before a name that begins with a digit.
_R_PREFIX = re.compile(r"^X(?=\d{4})")
_NUMBERED = re.compile(r"\D{0,6}(\d{1,9})")
_TOP = 60


def table(grid: Grid, dated: Sequence[int], where: panels.Where) -> Table | None:
    """Return the transposed table if the dates are in a row and not a column, or else None."""
    rows = grid.rows
    for j in dated:
        if len({row[j] for row in rows[:2000] if j < len(row) and readings(spelt(row[j]))}) > 2:
            return None
    for k, row in enumerate(rows[: min(_TOP, len(rows) - 1)]):
        if found := _dates(grid, k):
            return _turned(grid, k, *found, where)
        if sum(map(cells.is_number, row)) > max(2, len(row) / 2):
            break
    return None


def _dates(grid: Grid, k: int) -> tuple[int, dict[int, str]] | None:
    """Return the first row below the dates in row `k` and each column's date, or else None."""
    texts, below = map(_as_dates, grid.rows[k : k + 2])
    start = next((j for j, text in enumerate(texts) if readings(text)), len(texts))
    texts += [""] * (len(below) - len(texts))
    below += [""] * (len(texts) - len(below))
    used = [j for j in range(start, len(texts)) if texts[j] or below[j]]
    if len(used) < 3:
        return None
    two_rows = finding.candidates(["", ""], [[row[j] for j in used] for row in (texts, below)])
    if two_rows and two_rows[0].positions == (0, 1):
        return k + 2, dict(zip(used, two_rows[0].texts, strict=True))
    dates = {j: texts[j] for j in used if texts[j]}
    spelled = list(dates.values())
    readable = [text for text in spelled if readings(text)]
    if len(set(readable)) < 3 or not finding.mostly_dates(spelled):
        return None
    if not all(is_bare_number(text) for text in readable):
        return k + 1, dates
    labelled = start > 0 and not cells.is_number(below[start - 1])
    turned = labelled or len(used) > len(grid.rows)
    return (k + 1, dates) if turned and finding.numbers_are_dates(readable) else None


def _as_dates(row: Row) -> list[str]:
    return [_R_PREFIX.sub("", spelt(cell)) for cell in row]


def _turned(grid: Grid, k: int, first: int, dates: dict[int, str], where: panels.Where) -> Table:
    header = grid.rows[k]
    # Columns such as "Total" or "Notes" may follow the last date.
    while not any(map(str.isdigit, dates[max(dates)])):
        del dates[max(dates)]
    start, stop = min(dates), max(dates) + 1
    numbered = [
        (n, row)
        for n, row in enumerate(grid.rows[first:], first)
        if row != header and _is_series(row, start, stop)
    ]
    if not numbered:
        raise CointvarError(f"{grid.owner} has a row of dates with no numbers below it.")
    _require_one_block(grid, k, range(numbered[0][0] + 1, numbered[-1][0]), start)
    # As in R, the header may have no cell over the labels.
    shift = int(start == 0 and all(len(row) == len(header) + 1 for _, row in numbered))
    for n, row in numbered:
        spilt = any(
            map(cells.is_number, row[max(len(header), len(grid.rows[first - 1])) + shift :])
        )
        if spilt or (grid.separator == SPACES and len(row) != len(header) + shift):
            raise CointvarError(
                f"{grid.place(n).capitalize()} of {grid.owner} has {len(row)} cells under "
                f"{len(header)} headings. Put quotes around a name or number that contains the "
                "separator, and mark each missing value."
            )
    short = [n for n, row in numbered if grid.separator and len(row) < stop + shift]
    cautions = [
        f"{grid.place(n).capitalize()} of {grid.owner} has fewer cells than there are dates. Its "
        "values are assigned to the first dates. If that is wrong, mark each missing value."
        for n in short[:1]
    ]
    width = max(stop, len(header)) + shift
    rows = [row + [""] * (width - len(row)) for _, row in numbered]
    beside = range(start + shift) or range(stop, width)
    stubs = [j for j in beside if any(cells.is_text(row[j]) for row in rows)]
    stubs = stubs or list(range(start + shift))
    titles = ["" if shift else heading(header[j]) for j in stubs]
    texts = [[heading(row[j]) for row in rows] for j in stubs]
    if len(stubs) == 1 and "\\" in titles[0]:
        titles, texts = _eurostat_keys(titles[0], texts[0])
    kept, found = panels.kept_rows(titles, texts, where, grid.owner)
    if found:
        rows, texts = [rows[n] for n in kept], [[column[n] for n in kept] for column in texts]
    groups, names, aliases = labels.series(titles, texts, np.zeros(len(rows), dtype=np.int64))
    return Table(
        ["date", *(names[g] for g in groups)],
        [(), *(aliases[g] for g in groups)],
        [list(dates.values()), *([row[j + shift] for j in dates] for row in rows)],
        "dates across",
        cautions,
        list(found),
    )


def _require_one_block(grid: Grid, k: int, among: range, start: int) -> None:
    """Raise an error if a second table, with other dates, starts in the rows `among`."""
    dates = _as_dates(grid.rows[k][start:])
    for n in among:
        first = "".join(_as_dates(grid.rows[n][start : start + 1]))
        if not readings(first).keys() & readings(dates[0]).keys():
            continue
        texts = _as_dates(grid.rows[n][start:])
        bare = cells.is_number(first)
        if texts != dates and (not bare or finding.numbers_are_dates(texts)):
            raise CointvarError(
                f"{grid.place(n).capitalize()} of {grid.owner} begins a second table, with other "
                f"dates, from {first!r}. Save each table in a file of its own."
            )


def _is_series(row: Row, start: int, stop: int) -> bool:
    values = row[start : stop + 1]
    numbers = sum(map(cells.is_number, values))
    return numbers > 0 and 2 * numbers >= sum(map(cells.is_text, values))


def _eurostat_keys(title: str, keys: list[str]) -> tuple[list[str], list[list[str]]]:
    """Split Eurostat's combined labels, such as ``Q,CP_MEUR,DK``, into separate columns."""
    titles, parts = title.partition("\\")[0].split(","), [text.split(",") for text in keys]
    if any(len(part) != len(titles) for part in parts):
        return [title], [keys]
    return titles, [list(column) for column in zip(*parts, strict=True)]


def undated(table: Table) -> Table:
    """Transpose an undated table that is wider than long and names its rows but not its columns."""
    stub, *columns = table.columns
    if len(columns) <= max(len(stub), 2):
        return table
    rows = list(zip(*table.columns, strict=True))
    if any(table.names[1:]):
        if not _count_up(table.names[1:]):
            return table
    elif _count_up([spelt(cell) for cell in rows[0][1:]]) and spelt(rows[0][1]) in ("0", "1"):
        rows = rows[1:]
    if not rows or not all(cells.is_text(row[0]) or row[0] in ("x", "X") for row in rows):
        return table
    names = [heading(row[0]) for row in rows]
    return Table(
        names, [()] * len(names), [row[1:] for row in rows], "series in rows", table.cautions
    )


def _count_up(texts: Sequence[str]) -> bool:
    """Whether the texts are numbered consecutively, as in 1, 2, 3 or V1, V2, V3."""
    numbers = [int(found[1]) for found in map(_NUMBERED.fullmatch, texts) if found]
    return len(numbers) == len(texts) and bool((np.diff(numbers) == 1).all())


def unfolded(table: Table) -> Table:
    """Turn a table of years by months or quarters into one series; leave others unchanged."""
    years = [spelt(cell) for cell in table.columns[0]]
    periods = {}
    for j, name in enumerate(table.names[1:], 1):
        found = readings(f"2000 {name}") if any(map(str.isalpha, name)) else {}
        if unit := next((unit for unit in ("months", "quarters") if unit in found), None):
            periods[j] = (unit, found[unit].month)
    whole = ([("months", m) for m in range(1, 13)], [("quarters", m) for m in (1, 4, 7, 10)])
    if list(periods.values()) not in whole or not all(len(y) == 4 and y.isdigit() for y in years):
        return table
    others = (name for j, name in enumerate(table.names) if j and j not in periods)
    if not all(_WHOLE_YEAR.match(finding.key(name)) for name in others):
        return table
    dates = [f"{year} {table.names[j]}" for year in years for j in periods]
    values = [table.columns[j][row] for row in range(len(years)) for j in periods]
    columns: list[Sequence[Cell]] = [dates, values]
    layout = "a row for each year"
    return replace(table, names=["date", "value"], aliases=[(), ()], columns=columns, layout=layout)
