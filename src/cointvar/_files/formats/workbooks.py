"""The sheets of an xlsx, xls or ods workbook as grids."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from cointvar._errors import CointvarError
from cointvar._files import containers, limits
from cointvar._files.formats import formulas, safe_xml
from cointvar._files.grid import Cell, Grid, gather
from cointvar._files.options import chosen

XLS = b"\xd0\xcf\x11\xe0"

_WORKSHEET = re.compile(rb"<(\w+:)?(worksheet|sheetData)\b")
# The library refuses a whole workbook for an error that it does not know, such as #SPILL!.
_ERROR_CELL = re.compile(
    rb"""(\st=["']e["'][^<>]*>(?:<(?:\w+:)?f\b[^<]*(?:</[^<]*)?)?<(?:\w+:)?v>)[^<]*"""
)
_HEAD, _CHUNK = 1 << 16, 1 << 22


def grids(data: bytes, owner: str, sheet: str | int | None) -> Iterator[Grid]:
    """Yield a grid for the chosen sheet or, if none is chosen, for every visible sheet."""
    import python_calamine as calamine

    kind, found = "xls", None
    if not data.startswith(XLS):
        kind, data, found = _vetted(data, owner)
    try:
        with calamine.load_workbook(io.BytesIO(data)) as book:
            sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
            names = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]
            if sheet is not None:
                names = [sheets[chosen("sheet", sheet, [s.name for s in sheets], owner)].name]
            found = found or formulas.of_xls(data, book.sheet_names)
            for name in names:
                title = f"sheet {name!r} of {owner}" if len(sheets) > 1 else owner
                cells = book.get_sheet_by_name(name)
                limits.require_shape(cells.height, cells.width, title)
                top, left = (k + 1 for k in cells.start or (0, 0))
                values = cells.to_python()
                missing, cautions = found.missing(name, title)
                for row, column in missing:
                    if 0 <= row - top < len(values) and 0 <= column - left < len(values[0]):
                        values[row - top][column - left] = ""
                rows = ([_cell(value) for value in row] for row in values)
                facts = {"format": kind, "sheet": name}
                yield Grid(title, *gather(enumerate(rows, top), title), facts, cautions=cautions)
    except calamine.PasswordError:
        raise CointvarError(
            f"{owner} is protected by a password. Save a copy without one."
        ) from None
    except BaseException as error:
        # A panic in the compiled reader is not an Exception, and its class cannot be imported.
        panic = type(error).__name__ == "PanicException"
        if not panic and not isinstance(error, calamine.CalamineError | OSError):
            raise
        raise CointvarError(
            f"{owner} cannot be read as a workbook ({error}). Save it again as xlsx or CSV."
        ) from None


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return value.strip()
    if isinstance(value, int | float):
        return float(value)
    if isinstance(value, dt.timedelta):
        # A spreadsheet takes the quarter 1973:1 for 1973 hours and one minute.
        hours, minutes = divmod(round(value.total_seconds() / 60), 60)
        return f"{hours}:{minutes}"
    return str(value)


def _vetted(data: bytes, owner: str) -> tuple[str, bytes, formulas.Formulas]:
    """Check that a zipped workbook is safe to load; return its format, its bytes and its formulas.

    The reader allocates every cell between a sheet's corners, so those are found first.
    """
    with containers.archive(data, owner) as archive, containers.unpacking(owner):
        names = archive.namelist()
        if "xl/workbook.bin" in names:
            raise CointvarError(f"{owner} is a binary workbook (xlsb). Save it as xlsx.")
        scans = {member.filename: _scan(archive, member, owner) for member in archive.infolist()}
        if "content.xml" not in names:
            found = formulas.of_xlsx(archive, [n for n in scans if scans[n].has_formulas], owner)
            failed = [name for name in scans if scans[name].has_errors]
            return "xlsx", _with_known_errors(archive, failed) if failed else data, found
        with archive.open("content.xml") as stream:
            extent = _OdsExtent(owner)
            safe_xml.parse(stream, owner, extent.start, extent.end)
        found = formulas.of_ods(archive, owner) if extent.has_formulas else formulas.Formulas()
        return "ods", data, found


def _with_known_errors(archive: zipfile.ZipFile, sheets: list[str]) -> bytes:
    """Copy an xlsx workbook, with #N/A for every error in these sheets."""
    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as written:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            written.writestr(name, _ERROR_CELL.sub(rb"\1#N/A", part) if name in sheets else part)
    return copy.getvalue()


def _scan(archive: zipfile.ZipFile, member: zipfile.ZipInfo, owner: str) -> "_XlsxExtent":
    """Check a member's sheet size, and read it to the end to verify its declared length."""
    extent = _XlsxExtent(owner)
    with archive.open(member) as stream:
        head = stream.read(_HEAD).replace(b"\0", b"")
        stream.seek(0)
        if _WORKSHEET.search(head) or (member.filename.endswith(".xml") and b"<!" in head):
            safe_xml.parse(stream, owner, extent.start)
        while stream.read(_CHUNK):
            pass
    return extent


class _XlsxExtent(formulas.XlsxCursor):
    """Tracks the size of an xlsx sheet, ignoring cells that have a style but no value."""

    def __init__(self, owner: str) -> None:
        self.owner = owner
        self.width = self.height = 0
        self.has_formulas = self.has_errors = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self.move(tag, attributes)
        if tag == "c":
            self.has_errors |= attributes.get("t") == "e"
        elif tag == "f":
            self.has_formulas = True
        elif tag in ("v", "is") and (self.column > self.width or self.row > self.height):
            self.width, self.height = max(self.width, self.column), max(self.height, self.row)
            limits.require_shape(self.height, self.width, self.owner)


class _OdsExtent:
    """Tracks the total size of an ods file's sheets, which are all loaded at once."""

    def __init__(self, owner: str) -> None:
        self.owner = owner
        self.row = self.column = self.repeats = self.width = self.height = self.earlier = 0
        self.has_formulas = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table-row":
            self.repeats = int(attributes.get("table:number-rows-repeated", 1))
            self.row, self.column = self.row + self.repeats, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            special = "table:formula" in attributes or "error" in attributes.values()
            self.has_formulas |= special
            if special or any(n.startswith("office:") or "formula" in n for n in attributes):
                self.width, self.height = max(self.width, self.column), self.row
                limits.require_shape(
                    self.height + self.earlier // self.width, self.width, self.owner
                )

    def end(self, tag: str) -> None:
        if tag == "table:table":
            self.earlier += self.width * self.height
            self.row = self.width = self.height = 0
