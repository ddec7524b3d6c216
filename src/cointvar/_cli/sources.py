"""The arguments that say where a command's data are, and how to read them."""

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from cointvar._cli.flag_groups import flag_group
from cointvar._errors import CointvarError

if TYPE_CHECKING:
    from cointvar._files.dataset import Dataset

_PANEL = "Reading files"

Files = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="FILE",
        show_default=False,
        help="Text, Excel, ODS, Stata, gretl, JMulTi, R, MATLAB or Parquet files, joined on "
        "their dates; - is standard input.",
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
    table: Annotated[
        str | None,
        _option("--table", "TITLE", "One of several tables in a file, by title or number."),
    ] = None
    where: Annotated[
        list[str] | None,
        _option("--where", "COLUMN=VALUE", "Keep these rows of a panel. May be repeated."),
    ] = None
    frequency: Annotated[
        str | None,
        _option(
            "--frequency",
            "CODE",
            "Convert to a lower frequency: D, W, M, Q, half-yearly or Y. An incomplete period "
            "is missing.",
        ),
    ] = None
    aggregate: Annotated[
        list[str] | None,
        _option(
            "--aggregate",
            "RULE",
            "How --frequency combines values: mean (the default), sum, first or last; or by "
            "series, as in exports=sum. May be repeated.",
        ),
    ] = None
    gaps: Annotated[
        str | None,
        _option("--gaps", "drop", "Keep only the days or times at which all series are observed."),
    ] = None

    def arguments(self) -> dict[str, Any]:
        """The flags that were given, as arguments of `cointvar.read`."""
        given = {
            name: value for name, value in self._asdict().items() if value not in (None, [], ())
        }
        if self.where:
            given["where"] = _conditions(self.where)
        if self.aggregate:
            given["aggregate"] = _rules(self.aggregate)
        return given

    def load(self, files: Sequence[str] | None) -> "Dataset":
        """Read the files once; any list of variables can then be selected from the result."""
        from cointvar._files import loading
        from cointvar._files.options import Options

        return loading.load(files or (), Options.checked(**self.arguments()))

    def refuse_for_example(self) -> None:
        """Raise an error if any of these flags is given, since a bundled data set is no file."""
        if given := ["--" + name.replace("_", "-") for name in self.arguments()]:
            raise CointvarError(
                f"{given[0]} says how a file is read, and does not apply to --example. "
                "Leave it out, or give a data file."
            )


def _conditions(flags: Sequence[str]) -> dict[str, str | list[str]]:
    values: dict[str, list[str]] = {}
    for flag in flags:
        for text in re.split(r",(?=[^,=]+=)", flag):
            column, equals, value = (part.strip() for part in text.partition("="))
            if not (column and equals):
                raise CointvarError(
                    f"--where takes a column and a value, as in country=DNK, not {flag!r}."
                )
            values.setdefault(column, []).append(value)
    return {column: found[0] if len(found) == 1 else found for column, found in values.items()}


def _rules(flags: Sequence[str]) -> str | dict[str, str]:
    """Parse rules such as ``last, exports=sum``. The name of a series may contain commas."""
    rules = {}
    for flag in flags:
        for text in re.findall(r"\s*(?:mean|sum|first|last)\s*,|[^=]*=[^,=]*,|.+", f"{flag},"):
            name, _, rule = text.removesuffix(",").rpartition("=")
            rules[name.strip()] = rule.strip()
    return rules[""] if list(rules) == [""] else rules


with_reading = flag_group("reading", Reading)
