"""The arguments that say where a command's data are, and how to read them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from cointvar._cli.flag_groups import flag_group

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


class Reading(NamedTuple):
    """The flags that say how to read a file, named as the arguments of `cointvar.read`."""

    sheet: Annotated[
        str | None,
        _option("--sheet", "NAME", "The sheet of a workbook, by name or number, counting from 1."),
    ] = None
    dates: Annotated[
        str | None,
        _option("--dates", "COLUMN", "The column of dates, or none to read rows in file order."),
    ] = None
    date_format: Annotated[
        str | None,
        _option(
            "--date-format",
            "FORMAT",
            "How to read ambiguous dates: day-first, month-first, year-first, years, half-years, "
            "quarters, months, weeks or serials.",
        ),
    ] = None
    decimal: Annotated[
        str | None, _option("--decimal", "MARK", "The decimal mark: point or comma.")
    ] = None
    missing: Annotated[
        list[str] | None,
        _option("--missing", "MARK", "A code for missing values, such as -999. May be repeated."),
    ] = None
    encoding: Annotated[
        str | None,
        _option("--encoding", "NAME", "The text encoding, if it is not Unicode or Windows-1252."),
    ] = None

    def load(self, files: Sequence[str] | None) -> "Dataset":
        """Read the files once; any list of variables can then be selected from the result."""
        from cointvar._files import reading
        from cointvar._files.options import Options

        given: dict[str, Any] = self._asdict() | {"missing": self.missing or ()}
        return reading.load(files or (), Options.checked(**given))


with_reading = flag_group("reading", Reading)
