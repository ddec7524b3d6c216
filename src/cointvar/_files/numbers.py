"""Converting cells to floats. The decimal mark is inferred from the column, then the file."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
import pandas as pd

from cointvar._dates.calendars import label
from cointvar._dates.spellings import spelt
from cointvar._errors import CointvarError
from cointvar._files import cells
from cointvar._files.grid import Cell
from cointvar._files.options import Options, option
from cointvar._linalg.arrays import Array, Flags

_PLAIN = {mark: re.compile(rf"[-+0-9{mark}eE\n]*") for mark in ".,"}
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER_LIKE = re.compile(r"\W*\d")
_POWERS = {"k": 3, "K": 3, "m": 6, "M": 6, "mn": 6, "B": 9, "bn": 9, "T": 12, "tn": 12}
_ABBREVIATED = re.compile(rf"(.*\d) ?({'|'.join(_POWERS)})")
_PROBED = 200
_NINES = [float(f"{'9' * whole}.{'9' * part}") for whole in range(2, 13) for part in range(7)]
_SENTINELS = np.array([*_NINES, 888, 8888, 88888])
# Some programs write the largest number that they can hold.
_HUGE = 1e30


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
        """The decimal mark that the column's own cells imply, or None if they fit both equally."""
        point, comma = len(self.odd["."]), len(self.odd[","])
        return None if point == comma else "." if point < comma else ","

    @property
    def is_empty(self) -> bool:
        """Whether every value is missing."""
        return not self.odd["."] and bool(np.isnan(self.values["."]).all())


def holds_numbers(column: Sequence[Cell], missing: Sequence[str] = ()) -> bool:
    """Whether a column is meant to be numeric, even if some of its cells are not valid."""
    filled = [cell for cell in dict.fromkeys(column) if cell not in missing]
    filled = [cell for cell in filled[:: len(filled) // _PROBED + 1] if not cells.is_absent(cell)]
    numbers = sum(map(cells.is_number, filled))
    near = sum(isinstance(cell, str) and bool(_NUMBER_LIKE.match(cell)) for cell in filled)
    return 10 * numbers > len(filled) or 2 * near > len(filled)


def parse(column: Sequence[Cell], options: Options) -> Column:
    """Read a column both with a decimal point and with a decimal comma."""
    marks = set(options.missing)
    blanked = ["" if cell in marks else cell for cell in column] if marks else column
    for mark, other in (".,", ",."):
        if options.decimal != other and (plain := _plain(blanked, mark)):
            values, shows = plain
            return Column(column, dict.fromkeys(".,", values), {mark: [], other: [0] * shows})
    known = {
        cell: (math.nan,) * 2 if cells.is_absent(cell) else cells.values(cell)
        for cell in set(blanked)
        if isinstance(cell, str)
    }
    pairs = [known[cell] if isinstance(cell, str) else (cell, cell) for cell in blanked]
    both = np.array(pairs, dtype=float)
    odd = [[row for row, pair in enumerate(pairs) if pair[k] is None] for k in (0, 1)]
    return Column(column, {".": both[:, 0], ",": both[:, 1]}, {".": odd[0], ",": odd[1]})


def unabbreviated(column: Sequence[Cell]) -> tuple[list[Cell], list[int]] | None:
    """Split a column of numbers such as 88.21M into the digits and the powers of ten.

    Return None unless at least half of its values are abbreviated so.
    """
    probe = [c for c in column[:: len(column) // _PROBED + 1] if not cells.is_absent(c)]
    count = sum(isinstance(c, str) and bool(_ABBREVIATED.fullmatch(c)) for c in probe)
    if count < 2 or 2 * count < len(probe):
        return None
    found = [_ABBREVIATED.fullmatch(cell) if isinstance(cell, str) else None for cell in column]
    found = [match if match and cells.is_number(match[1]) else None for match in found]
    digits = [match[1] if match else cell for match, cell in zip(found, column, strict=True)]
    return (digits, [_POWERS[match[2]] if match else 0 for match in found]) if any(found) else None


def scaled(values: Array, powers: Sequence[int]) -> Array:
    """Multiply by powers of ten in decimal, so that 88.21M is exactly 88210000."""
    pairs = zip(values.tolist(), powers, strict=True)
    return np.array([float(Decimal(repr(value)).scaleb(power)) for value, power in pairs])


def _plain(column: Sequence[Cell], mark: str) -> tuple[Array, bool] | None:
    """Convert a column of plain numbers quickly, and say whether it proves the decimal `mark`."""
    texts = [cell for cell in column if isinstance(cell, str)]
    joined = "\n".join(texts)
    if not _PLAIN[mark].fullmatch(joined):
        return None
    shows = any(mark in text and not _THOUSANDS.fullmatch(text) for text in texts)
    if not shows and mark in joined:
        return None
    pointed = (c.replace(mark, ".") or "nan" if isinstance(c, str) else c for c in column)
    try:
        return np.fromiter(map(float, pointed), float, len(column)), shows
    except ValueError:
        return None


def file_mark(columns: Sequence[Column], options: Options) -> str | None:
    """Return the user's decimal mark, or else the one on which the columns agree, if any."""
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
    """Return the column's values given the file's decimal `mark`, or raise an error."""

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
        more = f" (and {len(odd) - 1} more like it)" if len(odd) > 1 else ""
        if cells.is_number(column.cells[odd[0]]):
            raise refusal(
                odd[0],
                f"{more}, but its decimal mark is a {'point' if mark == '.' else 'comma'}. "
                "Use one decimal mark for all its numbers.",
            )
        raise refusal(
            odd[0],
            f"{more}, which is not a number. Correct it, or declare it a missing-value "
            f"code with {option('missing')}.",
        )
    values = column.values[mark]
    if not options.decimal and (stray := _stray(values, differ)) is not None:
        raise refusal(
            stray,
            f", which as {values[stray]:.10g} is far from its other values. If that is right, "
            f"confirm it with {option('decimal', 'point' if mark == '.' else 'comma')}.",
        )
    given = [cells.values(text)[mark == ","] or cells.values(text)[0] for text in options.missing]
    return np.where(np.isin(values, [v for v in given if v is not None]), np.nan, values)


def _likely_mark(column: Column, differ: Flags, separator: str) -> str | None:
    """Guess the decimal mark of a column in which three digits follow every separator."""
    point, comma = np.abs(column.values["."]), np.abs(column.values[","])
    dotted = point[differ] < comma[differ]
    if dotted.any() != dotted.all():
        return None
    if dotted[0] and separator == ",":
        return "."
    whole = point[~differ & np.isfinite(point)]
    as_decimals = np.minimum(point, comma)[differ]
    # A series that goes from 987 to 1,012 has passed one thousand, not fallen to about one.
    if len(whole) and whole.max() < 1000 and np.median(whole) > 100 * as_decimals.min():
        return "," if dotted[0] else "."
    return "." if dotted[0] and separator != ";" else None


def _stray(values: Array, differ: Flags) -> int | None:
    """Find a rare cell such as 1,234 that, read as thousands, dwarfs the other values."""
    size = np.abs(values)
    others = size[~differ & np.isfinite(size)]
    few = 0 < differ.sum() < len(others)
    return (
        int(differ.argmax()) if few and size[differ].min() > max(999, 50 * others.max()) else None
    )


def caution(column: Column, values: Array, subject: str, dates: pd.Index) -> str:
    """Return a warning about a likely missing-value code or mixed per cent signs, or ""."""
    if (row := _sentinel(values)) is not None:
        value = spelt(values[row])
        return (
            f"{subject} is {value} at {label(dates, row)}, which is read as a number. "
            f"If it marks a missing value, say so with {option('missing', value)}."
        )
    percent = [
        row for row, cell in enumerate(column.cells) if isinstance(cell, str) and "%" in cell
    ]
    if 0 < len(percent) < np.count_nonzero(values[~np.isnan(values)]):
        return (
            f"{subject} has a per cent sign at {label(dates, percent[0])} but not on all its "
            "values. The sign is dropped and nothing is rescaled: check that they share a unit."
        )
    return ""


def _sentinel(values: Array) -> int | None:
    """Find the first row with a code such as -999 that is far from the other values."""
    suspect = np.isin(np.abs(values), _SENTINELS) | (np.isfinite(values) & (abs(values) >= _HUGE))
    others = values[~suspect & np.isfinite(values)]
    if not suspect.any() or not len(others):
        return None
    low, high = others.min(), others.max()
    for value in dict.fromkeys(values[suspect].tolist()):
        nearest = np.abs(others - value).min()
        far = not low <= value <= high and nearest > max(0.5 * (high - low), 0.1 * abs(value))
        far = far or (value <= -999 and nearest > 0.2 * -value)
        if far and (abs(value) < _HUGE or max(-low, high) < 1e-10 * _HUGE):
            return int((values == value).argmax())
    return None
