"""The grid of cells into which every file format is converted before it is interpreted."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from cointvar._files.limits import require_shape

# Text without surrounding space, empty for an empty cell; or a number that the format has typed.
Cell = str | float
Row = list[Cell]

SPACES = " "


@dataclass(frozen=True)
class Grid:
    """The rows that are not empty, with their numbers in the file.

    `separator` is that of a text file. `headed` says that the first row is known to hold the
    names and all the others data.
    """

    owner: str
    rows: list[Row]
    numbers: list[int]
    facts: Mapping[str, str] = field(default_factory=dict)
    separator: str = ""
    headed: bool = False
    cautions: Sequence[str] = ()

    def place(self, row: int) -> str:
        """Describe a row by its number in the file, as in "line 12", for use in messages."""
        return f"{'line' if self.separator else 'row'} {self.numbers[row]}"


@dataclass(frozen=True)
class Table:
    """The data of a grid as named columns, with a row for each observation.

    `aliases` has the alternative names of each column. Names may be empty or repeated.
    `conditions` are the columns by which the option `where` has selected rows.
    """

    names: Sequence[str]
    aliases: Sequence[Sequence[str]]
    columns: Sequence[Sequence[Cell]]
    layout: str = "wide"
    cautions: Sequence[str] = ()
    conditions: Sequence[str] = ()


def gather(numbered: Iterable[tuple[int, Row]], owner: str) -> tuple[list[Row], list[int]]:
    """Collect the non-empty rows and their numbers, checking the size limits along the way."""
    rows, numbers, width = [], [], 0
    for number, row in numbered:
        if row.count("") < len(row):
            rows.append(row)
            numbers.append(number)
            width = max(width, len(row))
            require_shape(len(rows), width, owner)
    return rows, numbers


def columns_of(rows: Sequence[Row], width: int) -> list[tuple[Cell, ...]]:
    """The first `width` columns, with empty cells where a row is short."""
    full = (row if len(row) == width else (row + [""] * width)[:width] for row in rows)
    return list(zip(*full, strict=True))
