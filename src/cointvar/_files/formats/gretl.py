"""A gretl data file (gdt) as a grid."""

import io
import re

import numpy as np

from cointvar._dates import calendars
from cointvar._errors import CointvarError
from cointvar._files import limits
from cointvar._files.formats import safe_xml
from cointvar._files.grid import Grid, Row


class _Contents:
    def __init__(self, owner: str) -> None:
        self.owner = owner
        self.about: dict[str, str] = {}
        self.names: list[str] = []
        self.coded: set[str] = set()
        self.labels: list[str] = []
        self.rows: list[list[str]] = []
        self.pieces: list[str] = []

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.pieces = []
        if tag == "gretldata":
            self.about = attributes
        elif tag == "variable":
            self.names.append(attributes.get("name", ""))
        elif tag == "valstrings":
            self.coded.add(attributes.get("owner", ""))
        elif tag == "obs":
            self.labels.append(attributes.get("label", ""))
        limits.require_shape(len(self.labels), len(self.names), self.owner)

    def end(self, tag: str) -> None:
        if tag == "obs":
            self.rows.append("".join(self.pieces).split(maxsplit=len(self.names)))

    def text(self, piece: str) -> None:
        self.pieces.append(piece)


def grid(data: bytes, owner: str) -> Grid:
    """Read the variables of a gdt file, preceded by a date column if it is a time series."""
    file = _Contents(owner)
    safe_xml.parse(io.BytesIO(data), owner, file.start, file.end, file.text)
    if file.about.get("type", "").startswith("stacked"):
        raise CointvarError(f"{owner} is a panel. Save one unit's rows as a time series.")
    kept = [j for j, name in enumerate(file.names) if name not in file.coded]
    rows: list[Row] = [[file.names[j] for j in kept]]
    for number, row in enumerate(file.rows, 1):
        if len(row) != len(file.names):
            raise CointvarError(
                f"Observation {number} of {owner} does not have one value for each of its "
                f"{len(file.names)} variables. Save it again from gretl."
            )
        rows.append([_value(row[j]) for j in kept])
    if file.about.get("type") == "time-series" and (dates := _dates(file)):
        rows = [[date, *row] for date, row in zip(["", *dates], rows, strict=True)]
    return Grid(owner, rows, list(range(len(rows))), {"format": "gretl"}, headed=True)


def _value(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


def _dates(file: _Contents) -> list[str]:
    """Return the date of each observation, or an empty list if the file has no calendar dates."""
    frequency, start = file.about.get("frequency", "1"), file.about.get("startobs", "1")
    steps = np.arange(len(file.rows))
    if frequency in ("5", "6", "7", "52"):
        if all(file.labels):
            return file.labels
        if not re.fullmatch(r"\d{4}[-/]\d\d[-/]\d\d", start):
            return []
        week = {"5": "1111100", "6": "1111110"}.get(frequency, "1111111")
        steps *= 7 if frequency == "52" else 1
        try:
            days = np.busday_offset(
                np.array([start.replace("/", "-")], "M8[D]"), steps, weekmask=week
            )
        except ValueError:
            raise CointvarError(
                f"{file.owner} starts at {start}, which is not a day in its calendar. "
                "Save it again from gretl."
            ) from None
        return [str(day) for day in days]
    first = re.fullmatch(r"(\d{4})(?:[:.Q](\d\d?))?", start)
    if first is None or frequency not in ("1", "2", "4", "10", "12"):
        return []
    if frequency in ("1", "10"):
        return [str(int(first[1]) + int(frequency) * step) for step in steps]
    return calendars.consecutive(int(first[1]), int(first[2] or 1) - 1, int(frequency), len(steps))
