"""Columns of cells as floats. The decimal mark is judged from the column, then from the file."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cointvar._dates.calendars import label
from cointvar._errors import CointvarError
from cointvar._files import cells
from cointvar._files.grid import Cell
from cointvar._files.options import Options, option
from cointvar._linalg.arrays import Array, Flags

_PLAIN = re.compile(r"[-+0-9.eE\n]*")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}\.\d{3}")
_NUMBER_LIKE = re.compile(r"\W*\d")
_PROBED = 200
_NINES = (99, 99.9, 99.99, 999, 999.9, 999.99, 999.999, 9999, 9999.9, 9999.99, 99999, 99999.9)
_SENTINELS = np.array([*_NINES, 999999, 9999999, 99999999, 999999999, 8888, 88888])


@dataclass(frozen=True)
class Column:
    """A column read with a decimal point and with a decimal comma.

    `odd` has, for each mark, the rows that it cannot read.
    """

    cells: Sequence[Cell]
    values: dict[str, Array]
    odd: dict[str, list[int]]

    @property
    def mark(self) -> str | None:
        """The mark that the column itself shows."""
        point, comma = len(self.odd["."]), len(self.odd[","])
        return None if point == comma else "." if point < comma else ","

    @property
    def is_empty(self) -> bool:
        """Whether every cell is absent."""
        return not self.odd["."] and bool(np.isnan(self.values["."]).all())


def holds_numbers(column: Sequence[Cell], missing: Sequence[str] = ()) -> bool:
    """Whether a column is meant as numbers, though some of its cells may be at fault."""
    filled = [cell for cell in dict.fromkeys(column) if cell not in missing]
    filled = [cell for cell in filled[:: len(filled) // _PROBED + 1] if not cells.is_absent(cell)]
    numbers = sum(map(cells.is_number, filled))
    near = sum(isinstance(cell, str) and bool(_NUMBER_LIKE.match(cell)) for cell in filled)
    return 10 * numbers > len(filled) or 2 * near > len(filled)


def parse(column: Sequence[Cell], options: Options) -> Column:
    """Both readings of a column."""
    marks = set(options.missing)
    blanked = ["" if cell in marks else cell for cell in column] if marks else column
    if options.decimal != "," and (plain := _plain(blanked)) is not None:
        values, shows_point = plain
        return Column(column, {".": values, ",": values}, {".": [], ",": [0] * shows_point})
    known = {
        cell: (math.nan,) * 2 if cells.is_absent(cell) else cells.values(cell)
        for cell in set(blanked)
        if isinstance(cell, str)
    }
    pairs = [known[cell] if isinstance(cell, str) else (cell, cell) for cell in blanked]
    both = np.array(pairs, dtype=float)
    odd = [[row for row, pair in enumerate(pairs) if pair[k] is None] for k in (0, 1)]
    return Column(column, {".": both[:, 0], ",": both[:, 1]}, {".": odd[0], ",": odd[1]})


def _plain(column: Sequence[Cell]) -> tuple[Array, bool] | None:
    """The usual column, at NumPy's speed, and whether it shows a decimal point."""
    texts = [cell for cell in column if isinstance(cell, str)]
    if not _PLAIN.fullmatch("\n".join(texts)):
        return None
    shows_point = any("." in text and not _THOUSANDS.fullmatch(text) for text in texts)
    if not shows_point and any("." in text for text in texts):
        return None
    try:
        return np.array([math.nan if c == "" else c for c in column], dtype=float), shows_point
    except ValueError:
        return None


def file_mark(columns: Sequence[Column], options: Options) -> str | None:
    """The decimal mark that the user gave, or that all the columns which show one agree on."""
    shown = {column.mark for column in columns} - {None}
    return options.decimal or (shown.pop() if len(shown) == 1 else None)


def settle(
    column: Column,
    mark: str | None,
    separator: str,
    options: Options,
    subject: str,
    dates: pd.Index,
) -> Array:
    """The column's values, given the file's decimal `mark`; or an error about `subject`."""

    def refusal(row: int, rest: str) -> CointvarError:
        cell = str(column.cells[row])[:60]
        return CointvarError(f"{subject} holds {cell!r} at {label(dates, row)}{rest}")

    mark = options.decimal or column.mark or mark
    point, comma = column.values["."], column.values[","]
    differ = (point != comma) & ~np.isnan(point) & ~np.isnan(comma)
    if mark is None and differ.any():
        mark = _likely_mark(column, differ, separator)
        if mark is None:
            row = int(differ.argmax())
            raise refusal(
                row,
                f", which is {point[row]:.10g} with a decimal point and {comma[row]:.10g} with a "
                f"decimal comma. Choose with {option('decimal', 'point')} or --decimal comma.",
            )
    mark = mark or "."
    if odd := column.odd[mark]:
        more = f" (and {len(odd) - 1} more such)" if len(odd) > 1 else ""
        if cells.is_number(column.cells[odd[0]]):
            raise refusal(
                odd[0],
                f"{more}, but its decimal mark is a {'point' if mark == '.' else 'comma'}. "
                "Write all its numbers in one way.",
            )
        raise refusal(
            odd[0],
            f"{more}, which is not a number. Correct it, or declare it a mark of a missing "
            f"value with {option('missing')}.",
        )
    values = column.values[mark]
    given = [cells.values(text)[mark == ","] or cells.values(text)[0] for text in options.missing]
    return np.where(np.isin(values, [v for v in given if v is not None]), np.nan, values)


def _likely_mark(column: Column, differ: Flags, separator: str) -> str | None:
    """The mark of a column in which every separator has three digits after it."""
    point, comma = np.abs(column.values["."]), np.abs(column.values[","])
    dotted = point[differ] < comma[differ]
    if dotted.any() != dotted.all():
        return None
    if dotted[0] and separator == ",":
        return "."
    whole = point[~differ & np.isfinite(point)]
    as_decimals = np.minimum(point, comma)[differ]
    # 987 next to 1,012 has crossed a thousand; it has not fallen to one.
    if len(whole) and whole.max() < 1000 and np.median(whole) > 100 * as_decimals.min():
        return "," if dotted[0] else "."
    return "." if dotted[0] and separator != ";" else None


def sentinel(values: Array) -> int | None:
    """The first row that holds -999 or its like, far from the column's other values."""
    suspect = np.isin(np.abs(values), _SENTINELS)
    others = values[~suspect & np.isfinite(values)]
    if not suspect.any() or not len(others):
        return None
    low, high = others.min(), others.max()
    for value in dict.fromkeys(values[suspect].tolist()):
        nearest = np.abs(others - value).min()
        far = not low <= value <= high and nearest > max(0.5 * (high - low), 0.1 * abs(value))
        if far or (value <= -999 and nearest > 0.2 * -value):
            return int((values == value).argmax())
    return None
