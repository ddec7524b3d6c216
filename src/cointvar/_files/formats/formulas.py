"""Finding the cells of a workbook whose saved value is not the result of their formula.

The workbook library returns the value that is stored beside a formula. Programs that write
workbooks without computing them store nothing there, or 0, even for ``=NA()``.
"""

import io
import re
import struct
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from posixpath import basename

from cointvar._files import limits
from cointvar._files.formats import safe_xml

# A row and a column, counting from 1.
Place = tuple[int, int]

_ERROR_FORMULA = re.compile(r"(?:\w+:)?=?\s*(?:NA\(\s*\)|#[A-Z/0]+[!?]?)\s*", re.IGNORECASE)
_ERROR_TEXT = re.compile(r"#[A-Z]|Err:\d")
# In xls: perhaps some attributes such as spaces, and then a call of NA or an error constant.
_ERROR_TOKENS = re.compile(
    rb"(?:\x19...)*(?:[\x21\x41\x61]\x0a\x00|[\x22\x42\x62]\x00\x0a\x00|\x1c.)", re.DOTALL
)
_FORMULA, _SHEET, _UNCALCULATED = 0x06, 0x85, 0x5E
_REMEDY = "Open the workbook in a spreadsheet program, recalculate it and save it."


@dataclass
class _Sheet:
    errors: list[Place] = field(default_factory=list)
    valueless: list[Place] = field(default_factory=list)
    zeros: list[Place] = field(default_factory=list)
    blanks: list[Place] = field(default_factory=list)


class Formulas:
    """The doubtful cells of each sheet, and the evidence that the workbook was computed."""

    def __init__(self) -> None:
        self.sheets: dict[str, _Sheet] = defaultdict(_Sheet)
        self.computed = False
        self.stale = False

    def add(self, sheet: str, place: Place, value: float | str | None, is_error: bool) -> None:
        """Record a formula and its saved `value`; `is_error` says that it always gives an error."""
        cells = self.sheets[sheet]
        if is_error:
            cells.errors.append(place)
            self.stale |= value == 0
        elif value is None:
            cells.valueless.append(place)
        elif value == 0:
            cells.zeros.append(place)
        elif value == "":
            cells.blanks.append(place)
        else:
            self.computed = True

    def missing(self, sheet: str, owner: str) -> tuple[list[Place], list[str]]:
        """Return the cells to read as missing values, and warnings about uncomputed formulas."""
        cells = self.sheets[sheet]
        zeros, blanks = ([], []) if self.computed else (cells.zeros, cells.blanks)
        uncomputed = sorted(cells.valueless + blanks + (zeros if self.stale else []))
        cautions = []
        if uncomputed:
            cautions.append(
                f"No result is saved for the formula in {_cells(uncomputed)} of {owner}. "
                f"Such cells are read as missing values. {_REMEDY}"
            )
        if zeros and not self.stale:
            cautions.append(
                f"The formula in {_cells(zeros)} of {owner} is read as 0, but no formula in the "
                f"workbook has another result, so it may never have been computed. {_REMEDY}"
            )
        return cells.errors + uncomputed, cautions


def _cells(places: list[Place]) -> str:
    (row, column), letters = places[0], ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(65 + letter) + letters
    return f"cell {letters}{row}" + (f" (and {len(places) - 1} more)" if len(places) > 1 else "")


def _number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def of_xls(data: bytes, names: list[str]) -> Formulas:
    """Scan the records of an xls workbook, whose sheets have these `names`."""
    import olefile

    with olefile.OleFileIO(io.BytesIO(data)) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    found, starts, sheet = Formulas(), dict[int, str](), ""
    for at, kind, record in _records(stream):
        sheet = starts.get(at, sheet)
        if kind == _SHEET and not sheet and len(starts) < len(names):
            starts[int.from_bytes(record[:4], "little")] = names[len(starts)]
        elif kind == _UNCALCULATED:
            found.stale = True
        elif kind == _FORMULA and len(record) >= 22:
            row, column, _, value, flags, _, size = struct.unpack_from("<HHHdHIH", record)
            if record[12:14] == b"\xff\xff":
                value = "" if record[6] == 3 else "not a number"
            # The lowest two flags ask for the formula to be computed when the file is opened.
            found.stale |= bool(flags & 3)
            is_error = _ERROR_TOKENS.fullmatch(record[22 : 22 + size]) is not None
            found.add(sheet, (row + 1, column + 1), value, is_error)
    return found


def _records(stream: bytes) -> Iterator[tuple[int, int, bytes]]:
    at = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        yield at, kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


class XlsxCursor:
    """Follows the position of the current cell through the XML of an xlsx sheet."""

    row = column = 0

    def move(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif tag == "c" and "r" in attributes:
            letters = attributes["r"].rstrip("0123456789")
            self.row, self.column = int(attributes["r"][len(letters) :]), _column_number(letters)
        elif tag == "c":
            self.column += 1


@lru_cache(limits.MAX_COLUMNS)
def _column_number(letters: str) -> int:
    return sum((ord(c) - 64) * 26**k for k, c in enumerate(reversed(letters[:8].upper())))


class _XlsxCells(XlsxCursor):
    def __init__(self, found: Formulas, sheet: str) -> None:
        self.found, self.sheet = found, sheet
        self.tag = self.kind = ""
        self.parts: dict[str, str] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.tag = tag.rpartition(":")[2]
        self.move(self.tag, attributes)
        if self.tag == "c":
            self.kind, self.parts = attributes.get("t", "n"), {}
        elif self.tag in ("f", "v", "t"):
            self.parts[self.tag] = ""

    def text(self, piece: str) -> None:
        if self.tag in self.parts:
            self.parts[self.tag] += piece

    def end(self, tag: str) -> None:
        self.tag = ""
        if tag.rpartition(":")[2] == "c" and "f" in self.parts:
            saved = self.parts.get("v", self.parts.get("t"))
            value = _number(saved) if saved else saved if self.kind == "str" else None
            is_error = _ERROR_FORMULA.fullmatch(self.parts["f"]) is not None
            self.found.add(self.sheet, (self.row, self.column), value, is_error)


def of_xlsx(archive: zipfile.ZipFile, members: list[str], owner: str) -> Formulas:
    """Scan the `members` of an xlsx workbook, which are its sheets that have formulas."""
    found, titles, targets = Formulas(), dict[str, str](), dict[str, str]()

    def start(tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "sheet":
            link = next((v for name, v in attributes.items() if name.endswith(":id")), "")
            titles[link] = attributes.get("name", "")
        elif tag == "Relationship":
            targets[basename(attributes.get("Target", "")).lower()] = attributes.get("Id", "")
        elif tag == "calcPr":
            found.stale |= attributes.get("fullCalcOnLoad") in ("1", "true")

    for name in archive.namelist() if members else ():
        if name.lower().endswith(("workbook.xml", "workbook.xml.rels")):
            with archive.open(name) as stream:
                safe_xml.parse(stream, owner, start)
    for name in members:
        cells = _XlsxCells(found, titles.get(targets.get(basename(name).lower(), ""), ""))
        with archive.open(name) as stream:
            safe_xml.parse(stream, owner, cells.start, cells.end, cells.text)
    return found


class _OdsCells:
    def __init__(self) -> None:
        self.found, self.sheet, self.shown = Formulas(), "", ""
        self.rows = self.columns = range(1, 1)
        self.cell: dict[str, str] = {}

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        def following(last: range, repeats: str) -> range:
            return range(last.stop, last.stop + int(attributes.get(repeats, 1)))

        if tag == "table:table":
            self.sheet, self.rows = attributes.get("table:name", ""), range(1, 1)
        elif tag == "table:table-row":
            self.rows = following(self.rows, "table:number-rows-repeated")
            self.columns = range(1, 1)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.columns = following(self.columns, "table:number-columns-repeated")
            self.cell, self.shown = attributes, ""

    def text(self, piece: str) -> None:
        self.shown = (self.shown + piece).lstrip()[:20]

    def end(self, tag: str) -> None:
        if tag not in ("table:table-cell", "table:covered-table-cell"):
            return
        cell, formula = self.cell, self.cell.get("table:formula", "")
        # OpenOffice saves an error as the number 0, and shows the error only in the cell's text.
        failed = cell.get("calcext:value-type") == "error" or (
            bool(formula) and _ERROR_TEXT.match(self.shown) is not None
        )
        if not (formula or failed):
            return
        value: float | str | None = None
        if failed:
            value, self.found.computed = "an error", True
        elif "office:value" in cell:
            value = _number(cell["office:value"])
            # A program that computes a result also writes it as text.
            self.found.stale |= not self.shown
        elif "office:value-type" in cell and cell["office:value-type"] != "float":
            value = self.shown or next((v for k, v in cell.items() if k.endswith("-value")), "")
        is_error = failed or _ERROR_FORMULA.fullmatch(formula) is not None
        for row in self.rows:
            for column in self.columns:
                self.found.add(self.sheet, (row, column), value, is_error)


def of_ods(archive: zipfile.ZipFile, owner: str) -> Formulas:
    """Scan the cells of an ods workbook."""
    cells = _OdsCells()
    with archive.open("content.xml") as stream:
        safe_xml.parse(stream, owner, cells.start, cells.end, cells.text)
    return cells.found
