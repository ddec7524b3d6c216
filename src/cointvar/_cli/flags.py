"""The flags for estimation, testing and output that several commands share."""

import json
import os
import re
from typing import TYPE_CHECKING, Annotated, Any

import typer
import typer.core

from cointvar._errors import CointvarError

if TYPE_CHECKING:
    from cointvar._display.result import Result


def option(metavar: str | None, text: str, *flags: str, panel: str = "Estimates and tests") -> Any:
    """Declare a flag, whose `text` appears in the given `panel` of the help."""
    plain = text.replace("\\[", "[")
    # Rich would take "[m, *]" for markup, and plain help would show its escape.
    shown = re.sub(r"\[(?=[a-z#/@])", r"\\[", plain) if typer.core.HAS_RICH else plain
    return typer.Option(*flags, metavar=metavar, help=shown, rich_help_panel=panel)


_METHODS = (
    "The estimation method. auto and ml search for the global maximum of the likelihood, and "
    "two_step is the two-step estimator. delta, tau, triangular, hybrid, al1 and al2 (in the I(1) "
    "model, linear and vectorwise) run that algorithm once."
)
R = Annotated[
    int, option("N", "The cointegration rank: the number of stationary relations.", "--r", "-r")
]
S = Annotated[
    int | None,
    option("N", "The number of I(1) trends. Omit it to fit the I(1) model.", "--s", "-s"),
]
Method = Annotated[str, option("NAME", _METHODS)]
Bootstrap = Annotated[int, option("N", "Bootstrap replications for each hypothesis; 0 for none.")]
Resample = Annotated[
    str, option("NAME", "The bootstrap scheme: iid, or wild for heteroskedastic errors.")
]
Level = Annotated[float, option("X", "The significance level of each test.")]
Seed = Annotated[int, option("N", "The seed for all random numbers.")]
Jobs = Annotated[int, option("N", "The number of parallel workers; -1 uses every core.")]
Restrict = Annotated[
    list[str] | None,
    option("TEXT|FILE", "Restrictions, as in 'beta[m, *] + beta[p, *] = 0'. May be repeated."),
]
Normalize = Annotated[
    str | None,
    option("NAMES", "The variable that each relation is normalised on, separated by commas."),
]
Json = Annotated[bool, typer.Option("--json", help="Print the result as one JSON document.")]


def show(result: "Result", as_json: bool) -> None:
    """Print a result on standard output."""
    text = json.dumps(result.to_dict(), allow_nan=False) if as_json else result.summary()
    print(text, flush=True)


def normalisation(given: str | None) -> list[str | None] | None:
    """Split the names of --normalize; an empty name keeps that vector's default."""
    return [name.strip() or None for name in given.split(",")] if given else None


def restrictions(given: list[str] | None, flag: str = "--restrict") -> list[str]:
    """Return the text of each restriction, reading it from a file if it names one."""
    return [_text(item, flag) for item in given or ()]


def _text(given: str, flag: str) -> str:
    from cointvar._files.decoding import decode
    from cointvar._restrictions.language import MAX_LENGTH

    if not os.path.isfile(given) and any(mark in given for mark in "=[("):
        return given
    try:
        with open(given, "rb") as file:
            return decode(file.read(4 * MAX_LENGTH + 8), repr(given), None)[0]
    except OSError as error:
        raise CointvarError(
            f"{flag}: {given!r} is neither a restriction nor a file that can be read "
            f"({error.strerror}). Write a restriction as in 'alpha[name, *] = 0'."
        ) from None
