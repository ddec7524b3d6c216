"""Finding the column names among the titles, units and codes above the observations."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from unicodedata import normalize

from cointvar._dates import finding
from cointvar._dates.spellings import spelt
from cointvar._dates.vocabulary import words
from cointvar._errors import CointvarError
from cointvar._files import cells
from cointvar._files.grid import SPACES, Cell, Grid, Row, columns_of

_NAMING = words("title name names series seriesname variable variables indicator")
_NOT_NAMING = re.compile(
    "unit|einheit|freq|source|quelle|type|note|multiplier|currency|publi|updat|releas|transform"
)
_UNIT = re.compile(r"[(\[].*[)\]]$|[$%\u20ac\u00a3]|(per ?cent|index|[bm]illions?|bn|mn)\b")
_TALLEST = 8
_LINE_BREAK = re.compile(r"\s*[\r\n]\s*")


@dataclass(frozen=True)
class Header:
    """The header's position and cells, and each column's name and alternative names."""

    row: int | None
    cells: Row
    names: list[str]
    aliases: list[list[str]]


def heading(cell: Cell) -> str:
    """Convert a cell to a name on one line."""
    text = spelt(cell)
    if len(text) > 2 and text[0] == text[-1] == "'":
        text = text[1:-1]
    return (
        text if text.isalnum() and text.isascii() else _LINE_BREAK.sub(" ", normalize("NFC", text))
    )


def find(grid: Grid, top: range, sample: list[Row], dated: Sequence[int], usual: int) -> Header:
    """Find the header in the rows `top`, given sample observations and their `usual` length."""
    columns = columns_of(sample, max(map(len, sample)))
    numeric = [j for j, c in enumerate(columns) if j not in dated and any(map(cells.is_number, c))]
    numeric = numeric or [j for j in range(len(columns)) if j not in dated]
    used = max(j for j, column in enumerate(columns) if any(cell != "" for cell in column)) + 1
    used = usual if grid.separator == SPACES else used
    labelled = 0 not in numeric or _counts(columns[0])
    rows = {k: grid.rows[k] for k in top}
    for k in top if grid.separator == SPACES else top[-1:]:
        rows[k] = _aligned(grid, rows[k], used, labelled)
    texts = {
        k: [heading(c) for c in row] + [""] * (len(columns) - len(row)) for k, row in rows.items()
    }
    stub = dated[0] if dated else 0 if labelled else None

    def over_numbers(k: int) -> list[str]:
        return [texts[k][j] for j in numeric if texts[k][j]]

    def distinct(k: int) -> bool:
        return len(set(over_numbers(k))) == len(over_numbers(k))

    def merit(k: int) -> tuple[bool | int, ...]:
        row, label = over_numbers(k), "" if stub is None else finding.key(texts[k][stub])
        dating = any(finding.key(texts[k][j]) in finding.DATE_NAMES for j in dated)
        units = 2 * sum(bool(_UNIT.match(text.lower())) for text in row) > len(row)
        return (
            2 * sum(map(cells.is_text, row)) >= len(row) or dating or not label,
            not (units or (_NOT_NAMING.search(label) and not dating)),
            len(row) == len(numeric) and distinct(k),
            dating,
            label in _NAMING,
            grid.separator != SPACES or len(rows[k]) == usual,
            stub is not None and not label,
            not any(map(cells.is_number, row)),
            # Prefer the block of rows nearest the data, then its first row (last in spaced text).
            -(grid.numbers[top.stop - 1] - grid.numbers[k] - (top.stop - 1 - k)),
            k if grid.separator == SPACES or len(numeric) == 1 else -k,
        )

    covering = [
        k
        for k in top
        if 2 * len(over_numbers(k)) >= len(numeric)
        and not (dated and finding.mostly_dates([texts[k][dated[0]]]))
        and any(not cells.is_absent(text) or text.isalpha() for text in over_numbers(k))
    ]
    if not covering:
        return Header(None, [], [], [])
    best = max(covering, key=merit)
    if grid.separator == SPACES and len(rows[best]) != usual:
        raise CointvarError(
            f"{grid.place(best).capitalize()} of {grid.owner} has {len(grid.rows[best])} names for "
            f"{usual} columns. Put quotes around a name that contains a space."
        )
    names = list(texts[best][: len(rows[best])])
    if not distinct(best):
        names = _combined(names, [texts[k] for k in top if abs(k - best) == 1], numeric)
        adjoining = [k for k in top if abs(grid.numbers[k] - grid.numbers[best]) == abs(k - best)]
        block = [texts[k] for k in adjoining if abs(k - best) < _TALLEST]
        names = _read_down(names, block, numeric)
    if [names[j] for j in numeric if j < len(names) and names[j]] == list(
        map(str, range(len(names) - labelled))
    ):
        names = [""] * len(names)
    for j in dated:
        if j < len(names) and finding.key(names[j]) not in finding.DATE_NAMES:
            dating = (
                texts[k][j] for k in covering if finding.key(texts[k][j]) in finding.DATE_NAMES
            )
            names[j] = next(dating, names[j])
    others = [texts[k] for k in covering if k != best and merit(k)[0] and merit(k)[1]]
    # A name that was extended can still be used as it stands, if it is unique.
    others += [texts[best]] * (not distinct(best))
    counts = [Counter(row) for row in others]
    aliases = [
        [row[j] for row, n in zip(others, counts, strict=True) if j < len(row) and n[row[j]] == 1]
        for j in range(len(names))
    ]
    if not distinct(best):
        aliases = [[a for a in own if a != name] for name, own in zip(names, aliases, strict=True)]
    return Header(best, rows[best], names, aliases)


def _counts(column: Sequence[Cell]) -> bool:
    texts = [spelt(cell) for cell in column]
    return texts[0] in ("0", "1") and all(map(str.isdigit, texts)) and len(set(texts)) == len(texts)


def _aligned(grid: Grid, row: Row, used: int, labelled: bool) -> Row:
    """Insert an empty first cell in a header that omits it, as R does."""
    named = finding.key(spelt(row[0])) in finding.DATE_NAMES
    short = bool(grid.separator) and len(row) == used - 1 and labelled and not named
    return ["", *row] if short and (len(row) > 1 or grid.separator == SPACES) else row


def _combined(names: list[str], neighbours: list[list[str]], numeric: list[int]) -> list[str]:
    """Make repeated names distinct by prefixing the group names in the row above or below."""
    for row in neighbours:
        joined, group = list(names), ""
        for j in (j for j in numeric if j < len(names)):
            group = row[j] or group
            joined[j] = "_".join(filter(None, [group, names[j]]))
        chosen = [joined[j] for j in numeric if j < len(names)]
        if len(set(chosen)) == len(chosen):
            return joined
    return names


def _read_down(names: list[str], block: list[list[str]], numeric: list[int]) -> list[str]:
    """Replace names that are repeated by the whole of a heading that runs over several rows."""
    named = [j for j in numeric if j < len(names)]
    counts = Counter(names[j] for j in named)
    if all(count == 1 for name, count in counts.items() if name):
        return names
    # The second attempt extends a merged cell over the empty cells to its right.
    for merged in (False, True):
        joined, words_above = list(names), [""] * len(block)
        for j in named:
            pairs = zip(block, words_above, strict=True)
            words_above = [row[j] or (word if merged else "") for row, word in pairs]
            if counts[names[j]] > 1 or not names[j]:
                joined[j] = " ".join(filter(None, words_above))
        chosen = [joined[j] for j in named if joined[j]]
        if len(set(chosen)) == len(chosen):
            return joined
    return names
