"""The sheets of an xlsx, xls or ods workbook as grids."""

import datetime as dt
import io
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from cointvar._errors import CointvarError, listing, suggestion
from cointvar._files import containers, limits, safe_xml
from cointvar._files.grid import Cell, Grid, gather

XLS = b"\xd0\xcf\x11\xe0"

_WORKSHEET = re.compile(rb"<(\w+:)?(worksheet|sheetData)\b")
_HEAD, _CHUNK = 1 << 16, 1 << 22


def grids(data: bytes, owner: str, sheet: str | int | None) -> Iterator[Grid]:
    """Yield a grid for the chosen sheet or, if none is chosen, for every visible sheet."""
    import python_calamine as calamine

    kind = "xls" if data.startswith(XLS) else _vetted(data, owner)
    try:
        with calamine.load_workbook(io.BytesIO(data)) as book:
            sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
            names = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]
            if sheet is not None:
                names = [_chosen(sheet, [s.name for s in sheets], owner)]
            for name in names:
                title = f"sheet {name!r} of {owner}" if len(sheets) > 1 else owner
                cells = book.get_sheet_by_name(name)
                limits.require_shape(cells.height, cells.width, title)
                first = cells.start[0] + 1 if cells.start else 1
                rows = ([_cell(value) for value in row] for row in cells.to_python())
                facts = {"format": kind, "sheet": name}
                yield Grid(title, *gather(enumerate(rows, first), title), facts)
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


def _chosen(sheet: str | int, names: list[str], owner: str) -> str:
    for name in sorted(names, key=lambda name: name != sheet):
        if isinstance(sheet, str) and name.strip().lower() == sheet.strip().lower():
            return name
    if str(sheet) in map(str, range(1, len(names) + 1)):
        return names[int(sheet) - 1]
    raise CointvarError(
        f"{owner} has no sheet {sheet!r}.{suggestion(sheet, names)} "
        f"Its sheets are {listing(map(repr, names))}."
    )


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


def _vetted(data: bytes, owner: str) -> str:
    """Check that a zipped workbook is safe to load, and return its format.

    The reader allocates every cell between a sheet's corners, so those are found first.
    """
    with containers.archive(data, owner) as archive, containers.unpacking(owner):
        names = archive.namelist()
        if "xl/workbook.bin" in names:
            raise CointvarError(f"{owner} is a binary workbook (xlsb). Save it as xlsx.")
        for member in archive.infolist():
            _scan(archive, member, owner)
        if "content.xml" not in names:
            return "xlsx"
        with archive.open("content.xml") as stream:
            extent = _OdsExtent(owner)
            safe_xml.parse(stream, owner, extent.start, extent.end)
        return "ods"


def _scan(archive: zipfile.ZipFile, member: zipfile.ZipInfo, owner: str) -> None:
    """Check a member's sheet size, and read it to the end to verify its declared length."""
    with archive.open(member) as stream:
        head = stream.read(_HEAD).replace(b"\0", b"")
        stream.seek(0)
        if _WORKSHEET.search(head) or (member.filename.endswith(".xml") and b"<!" in head):
            safe_xml.parse(stream, owner, _XlsxExtent(owner).start)
        while stream.read(_CHUNK):
            pass


class _XlsxExtent:
    """Tracks the size of an xlsx sheet, ignoring cells that have a style but no value."""

    def __init__(self, owner: str) -> None:
        self.owner = owner
        self.row = self.column = self.width = self.height = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        if tag == "row":
            self.row, self.column = int(attributes.get("r", self.row + 1)), 0
        elif tag == "c" and "r" in attributes:
            letters = attributes["r"].rstrip("0123456789")
            self.row, self.column = int(attributes["r"][len(letters) :]), _column_number(letters)
        elif tag == "c":
            self.column += 1
        elif tag in ("v", "is") and (self.column > self.width or self.row > self.height):
            self.width, self.height = max(self.width, self.column), max(self.height, self.row)
            limits.require_shape(self.height, self.width, self.owner)


@lru_cache(limits.MAX_COLUMNS)
def _column_number(letters: str) -> int:
    return sum((ord(c) - 64) * 26**k for k, c in enumerate(reversed(letters[:8].upper())))


class _OdsExtent:
    """Tracks the total size of an ods file's sheets, which are all loaded at once."""

    def __init__(self, owner: str) -> None:
        self.owner = owner
        self.row = self.column = self.repeats = self.width = self.height = self.earlier = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table-row":
            self.repeats = int(attributes.get("table:number-rows-repeated", 1))
            self.row, self.column = self.row + self.repeats, 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self.column += int(attributes.get("table:number-columns-repeated", 1))
            if any(name.startswith("office:") or "formula" in name for name in attributes):
                self.width, self.height = max(self.width, self.column), self.row
                limits.require_shape(
                    self.height + self.earlier // self.width, self.width, self.owner
                )

    def end(self, tag: str) -> None:
        if tag == "table:table":
            self.earlier += self.width * self.height
            self.row = self.width = self.height = 0
