"""The arguments that say where a command's data are, and how to read them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from cointvar._files.dataset import Dataset

_PANEL = "Reading files"

Files = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="FILE",
        show_default=False,
        help="Text, Excel, ODS, Stata, gretl or Parquet files, joined on their dates; "
        "- is standard input.",
    ),
]
Vars = Annotated[
    str | None,
    typer.Option(
        "--vars",
        metavar="LIST",
        help='The variables, as in "m=log(m1), i=tbilrate/400, unemp". Default: every series.',
    ),
]


def _option(flag: str, metavar: str, text: str) -> typer.models.OptionInfo:
    return typer.Option(flag, metavar=metavar, help=text, rich_help_panel=_PANEL)


Sheet = Annotated[
    str | None, _option("--sheet", "NAME", "The sheet of a workbook, by name or number from 1.")
]
Dates = Annotated[str | None, _option("--dates", "COLUMN", "The column of dates, or none.")]
DateFormat = Annotated[
    str | None,
    _option(
        "--date-format",
        "FORMAT",
        "Where the dates leave it open: day-first, month-first, year-first, years, half-years, "
        "quarters, months, weeks or serials.",
    ),
]
DecimalMark = Annotated[str | None, _option("--decimal", "MARK", "point or comma.")]
Missing = Annotated[
    list[str] | None,
    _option("--missing", "MARK", "A further mark of a missing value, such as -999. Repeatable."),
]
Encoding = Annotated[
    str | None, _option("--encoding", "NAME", "For text in neither Unicode nor Windows-1252.")
]


def load(
    files: Sequence[str] | None,
    *,
    sheet: str | None = None,
    dates: str | None = None,
    date_format: str | None = None,
    decimal: str | None = None,
    missing: Sequence[str] | None = None,
    encoding: str | None = None,
) -> "Dataset":
    """Read the files once. ``load(...).select(vars)`` is the frame, for any list or for None."""
    from cointvar._files import reading
    from cointvar._files.options import Options

    options = Options.checked(sheet, dates, date_format, decimal, missing or (), encoding)
    return reading.load(files or (), options)
