"""The ``cointvar`` command, its subcommands, and its handling of errors and Ctrl-C."""

import io
import os
import sys
import warnings
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from cointvar._cli.analyze_command import analyze
from cointvar._cli.cofeatures_command import cofeatures
from cointvar._cli.dummies_command import dummies
from cointvar._cli.fit_command import fit
from cointvar._cli.forecast_command import forecast
from cointvar._cli.inspect_command import inspect
from cointvar._cli.model_options import ModelCommand
from cointvar._cli.rank_command import rank
from cointvar._cli.screen_command import screen
from cointvar._cli.shocks_command import shocks
from cointvar._cli.unitroot_command import unitroot
from cointvar._display.text import printable, printed_in
from cointvar._errors import CointvarError, CointvarWarning
from cointvar._version import __version__

_FAILED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130


class _Commands(TyperGroup):
    def __init__(self, **settings: Any) -> None:
        # The list of commands needs no panels, and loading Rich would nearly double its time.
        settings["rich_markup_mode"] = None
        super().__init__(**settings)

    def invoke(self, ctx: Any) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("default", CointvarWarning)
            warnings.showwarning = lambda message, *_, **__: _say("Warning", message)
            try:
                return super().invoke(ctx)
            except CointvarError as error:
                _say("Error", error)
                raise typer.Exit(_BAD_INPUT) from None
            except MemoryError:
                _say("Error", "Memory ran out. Use fewer steps, replications or series.")
                raise typer.Exit(_FAILED) from None
            except KeyboardInterrupt:
                print("Interrupted.", file=sys.stderr)
                raise typer.Exit(_INTERRUPTED) from None


def _say(kind: str, message: object) -> None:
    print(f"{kind}:", printable(str(message)), file=sys.stderr)


def _version(wanted: bool) -> None:
    if wanted:
        print("cointvar", __version__)
        raise typer.Exit


app = typer.Typer(
    cls=_Commands, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False
)


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Cointegrated VAR analysis of I(1) and I(2) time series.

    Try: cointvar analyze --example us_money -o report.html
    """


app.command(cls=ModelCommand, short_help="Run the whole analysis, and write a report.")(analyze)
app.command(cls=ModelCommand, short_help="Search for outliers and shifts.")(dummies)
app.command(cls=ModelCommand, short_help="Test the cointegration ranks.")(rank)
app.command(cls=ModelCommand, short_help="Estimate the model, and test restrictions.")(fit)
app.command(cls=ModelCommand, short_help="Test for common cycles.")(cofeatures)
app.command(cls=ModelCommand, short_help="Forecast, with intervals.")(forecast)
app.command(cls=ModelCommand, short_help="Identify structural shocks, and trace them.")(shocks)
app.command(short_help="Test all pairs or triples for cointegration.")(screen)
app.command(short_help="Test each series' order of integration.")(unitroot)
app.command(short_help="Show how data files are read.")(inspect)


def main() -> None:
    """Run the command line."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with printed_in(getattr(sys.stdout, "encoding", None) or "utf-8"):
            app(prog_name="cointvar")
    except OSError as error:
        where = repr(error.filename) if error.filename else "The output"
        _say("Error", f"{where} could not be written or read: {error.strerror or error}.")
        # Python would try the same output again on its way out, and print a traceback.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(_FAILED)
    except SystemExit as stop:
        if stop.code == _INTERRUPTED:
            # A worker may be inside the compiler, which does not survive an orderly shutdown.
            sys.stderr.flush()
            os._exit(_INTERRUPTED)
        raise
