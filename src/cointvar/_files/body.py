"""Finding the observations of a grid, between the titles above and the notes below."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from cointvar._dates import finding
from cointvar._dates.spellings import is_bare_number, readings, spelt
from cointvar._errors import CointvarError
from cointvar._files import cells, headings
from cointvar._files.grid import SPACES, Grid, Row, Table, columns_of

_SUMMARY = re.compile(
    r"total|sum(?!mer)|mean|average|avg|median|min|max|count|st\.? ?d|mittel|gesamt|i alt"
)
_DIGITS = re.compile(r"\d\D*\d")
_DECIMALS = re.compile(r"-?\d+[.,]\d*[1-9]\d*")
_TOP, _PROBED = 200, 400


def date_columns(grid: Grid) -> list[int]:
    """The columns that hold a date in most of the rows that hold a number."""
    numeric = [row for row in grid.rows if any(map(cells.is_number, row))]
    width = max(map(len, numeric), default=0)
    probe = numeric[:: len(numeric) // _PROBED + 1]
    named = {
        j
        for row in grid.rows[:_TOP]
        if not cells.is_number(row[-1])
        for j, cell in enumerate(row)
        if isinstance(cell, str) and cell[:1].isalpha() and finding.key(cell) in finding.DATE_NAMES
    }
    found, first = [], True
    for j, column in enumerate(columns_of(probe, width)):
        texts = [text for text in map(spelt, column) if text]
        if 2 * len(texts) > len(probe) and finding.mostly_dates(texts, j in named or first):
            if j in named or 2 * sum(map(is_bare_number, texts)) < len(texts):
                found.append(j)
            elif first:
                whole = (spelt(row[j]) for row in numeric if j < len(row))
                found += [j] * finding.numbers_are_dates(list(filter(is_bare_number, whole)))
        first = first and 2 * len(texts) <= len(probe)
    return found


def table(grid: Grid, dated: Sequence[int]) -> Table:
    """Extract the observations of a grid with series in columns and dates in columns `dated`."""
    rows = grid.rows
    if grid.headed:
        names = [spelt(cell) for cell in rows[0]]
        if len(rows) == 1:
            raise no_numbers(grid)
        return Table(names, [()] * len(names), columns_of(rows[1:], len(names)))
    first, last = _extent(grid, dated)
    lengths = Counter(len(row) for row in rows[first : last + 1])
    usual = lengths.most_common(1)[0][0]
    top = range(max(first - _TOP, 0), first)
    sample = rows[first : last + 1 : (last - first) // _PROBED + 1]
    header = headings.find(grid, top, sample, dated, usual)
    kept = [k for k in range(first, last + 1) if not _is_aside(rows[k], dated, header.cells)]
    cautions = _ragged(grid, kept, dated, len(header.cells) or usual)
    below = range(last + 1, len(rows))
    above = [] if header.row is None else list(range(header.row + 1, first))
    # Above dated rows, labelled numbers such as a count of observations are usual.
    above = [
        k
        for k in above
        if not dated or cells.is_number(rows[k][0]) or (k == first - 1 and _has_decimals(rows[k]))
    ]
    steps = [grid.numbers[b] - grid.numbers[a] for a, b in pairwise(kept)]
    if not dated and len(set(steps)) > 1:
        place = grid.place(kept[steps.index(max(steps))])
        cautions.append(
            f"After {place} of {grid.owner} a row without numbers is skipped. If it is a "
            "period with missing values, mark them with NA."
        )
    for k in [*above, *below]:
        skipped = dated if _has_date(rows[k], dated) else ()
        count = sum(cells.is_number(cell) for j, cell in enumerate(rows[k]) if j not in skipped)
        if 2 * count >= sum(cell != "" for cell in rows[k]) and not _is_summary(rows[k]):
            cautions.append(
                f"{grid.place(k).capitalize()} of {grid.owner} holds numbers but does not look "
                "like an observation, so it is left out."
            )
            break
    width = max(len(rows[k]) for k in kept)
    names = (header.names + [""] * width)[: max(width, len(header.names))]
    aliases = (header.aliases + [[]] * width)[: len(names)]
    return Table(names, aliases, columns_of([rows[k] for k in kept], len(names)), "wide", cautions)


def no_numbers(grid: Grid) -> CointvarError:
    """Return the error for a grid that contains no data."""
    return CointvarError(
        f"{grid.owner} holds no table of numbers. It needs a row for each date and a column for "
        "each series, or the other way round." + "".join(f" {text}" for text in grid.cautions)
    )


def _has_date(row: Row, dated: Sequence[int]) -> bool:
    return any(j < len(row) and readings(spelt(row[j])) for j in dated)


def _has_values(row: Row, dated: Sequence[int]) -> bool:
    return any(cells.is_number(cell) for j, cell in enumerate(row) if j not in dated)


def _has_decimals(row: Row) -> bool:
    return any(_DECIMALS.fullmatch(spelt(cell)) for cell in row)


def _is_summary(row: Row) -> bool:
    return bool(_SUMMARY.match(next(str(cell) for cell in row if cell != "").lower()))


def _extent(grid: Grid, dated: Sequence[int]) -> tuple[int, int]:
    """Return the positions of the first and last rows of observations."""
    rows = grid.rows
    labels = set() if dated else _label_columns(rows)
    fullest = max(len(row) - row.count("") for row in rows[len(rows) // 2 :][:_TOP])

    def observes(row: Row) -> bool:
        if dated:
            return _has_date(row, dated) and any(
                not cells.is_absent(cell) for j, cell in enumerate(row) if j not in dated
            )
        rest = [cell for j, cell in enumerate(row) if j not in labels]
        numbers, texts = sum(map(cells.is_number, rest)), sum(map(cells.is_text, rest))
        return numbers > texts or (numbers == texts > 0 and not cells.is_text(rest[0]))

    def misdated(k: int) -> bool:
        """Whether row `k` is an observation with a faulty date, which an error must name."""
        date = spelt(rows[k][dated[0]]) if dated[0] < len(rows[k]) else ""
        rest = [cell for j, cell in enumerate(rows[k]) if j not in dated]
        numeric = sum(map(cells.is_number, rest)) > sum(map(cells.is_text, rest))
        under_header = k > 0 and len(rows[k - 1]) - rows[k - 1].count("") >= len(rest)
        plausible = _DIGITS.search(date) and len(date) <= 20 if date else under_header
        return numeric and bool(plausible) and not _is_summary(rows[k])

    def begins(k: int) -> bool:
        """Whether row `k` can be the first or last observation; a full, dated row of text can."""
        row = rows[k]
        full = len(row) - row.count("") >= 0.75 * fullest
        only_text = full and all(_has_date(row, [j]) for j in dated)
        return observes(row) and (_has_values(row, dated) or only_text)

    first = next((k for k in range(len(rows)) if begins(k)), None)
    if first is None:
        raise no_numbers(grid)
    last = next(k for k in reversed(range(len(rows))) if begins(k))
    if not dated:
        first += first < last and _numbers_the_columns(rows[first])
        # Where the rows are series, "Total" may be one of them.
        while last - first > fullest and _is_summary(rows[last]):
            last -= 1
        return first, last
    while first > 0 and misdated(first - 1):
        first -= 1
    while last + 1 < len(rows) and misdated(last + 1):
        last += 1
    return first, last


def _label_columns(rows: list[Row]) -> set[int]:
    probe = [row for row in rows[:: len(rows) // _PROBED + 1] if any(map(cells.is_number, row))]
    columns = columns_of(probe, max(map(len, probe), default=0))
    return {j for j, c in enumerate(columns) if 2 * sum(map(cells.is_text, c)) > len(probe)}


def _numbers_the_columns(row: Row) -> bool:
    """Whether the row is 0, 1, 2, ..., the header that pandas writes for an array."""
    texts = [spelt(cell) for cell in row[row[0] == "" :]]
    return len(texts) > 1 and texts == [str(j) for j in range(len(texts))]


def _is_aside(row: Row, dated: Sequence[int], header: Row) -> bool:
    """Whether a row among the observations is a subheading, or the header again."""
    if row == header:
        return True
    if len(row) - row.count("") > 1 or (not dated and len(row) == 1 == len(header or row)):
        return False
    return any(map(cells.is_text, row)) and not _has_date(row, dated)


def _ragged(grid: Grid, kept: list[int], dated: Sequence[int], width: int) -> list[str]:
    """Reject lines whose cells may be misaligned, and return a warning if the last is short."""
    rows = grid.rows
    if not grid.separator:
        return []
    full = [k for k in kept if len(rows[k]) >= width and rows[k][width - 1] != ""]
    for k in kept:
        row = rows[k]
        extra = len(row) > width and any(map(cells.is_number, row[width:]))
        if not extra and all(j in dated or cell == "" for j, cell in enumerate(row)):
            # A holiday's row may hold only its dates.
            continue
        inside = grid.separator == SPACES or (bool(full) and full[0] < k < full[-1])
        if extra or (
            1 < len(row) < width and inside and cells.is_number(rows[full[0] if full else k][-1])
        ):
            remedy = (
                "Put quotes around a number or name that contains the separator"
                if extra
                else "Mark each missing value, with NA for instance"
            )
            raise CointvarError(
                f"{grid.place(k).capitalize()} of {grid.owner} has {len(row)} cells where "
                f"{width} are expected: it begins {spelt(row[0])[:40]!r}. {remedy}."
            )
    if len(kept) > 1 and len(rows[kept[-1]]) < width and kept[-2] in full[-1:]:
        return [
            f"{grid.place(kept[-1]).capitalize()} of {grid.owner} has too few cells. "
            "Check that the file is not cut off."
        ]
    return []
