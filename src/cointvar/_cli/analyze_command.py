"""The ``cointvar analyze`` command. It imports the library only when it runs."""

import shlex
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cointvar._cli.flags import (
    Bootstrap,
    Jobs,
    Json,
    Level,
    Method,
    Resample,
    Restrict,
    Seed,
    option,
    restrictions,
    show,
)
from cointvar._cli.model_options import SERIES, Inputs, with_inputs
from cointvar._cli.sources import Reading
from cointvar._display.text import printable, to_text
from cointvar._errors import CointvarError, require_integer

if TYPE_CHECKING:
    from cointvar._report.reproduction import Origin

_PIPED = "data.csv"

_own = partial(option, panel="Report")


@with_inputs
def analyze(
    inputs: Inputs,
    context: typer.Context,
    output: Annotated[
        str | None,
        _own(
            "FILE",
            "Write the full report to a .html (with plots), .tex, .json or .txt file.",
            "--output",
            "-o",
        ),
    ] = None,
    steps: Annotated[int | None, _own("N", "The report's forecast horizon. Default: 8.")] = None,
    max_lags: Annotated[int | None, option("N", "The largest lag order to compare.")] = None,
    order: Annotated[
        int | None,
        option("1|2", "Use the I(1) or I(2) model. Default: I(2), if the specification allows it."),
    ] = None,
    r: Annotated[
        int | None,
        option("N", "The cointegration rank to fit. Default: the recommended rank.", "--r", "-r"),
    ] = None,
    s: Annotated[
        int | None,
        option("N", "The number of I(1) trends. --r without --s fits the I(1) model.", "--s", "-s"),
    ] = None,
    restrict: Restrict = None,
    method: Method = "auto",
    bootstrap: Bootstrap = 999,
    resample: Resample = "iid",
    level: Level = 0.05,
    seed: Seed = 0,
    n_jobs: Jobs = -1,
    as_json: Json = False,
    sequence: Annotated[
        str,
        option(
            "NAME",
            "How the ranks are chosen: recommended, or joint for the ranks at which "
            "the joint tests stop.",
        ),
    ] = "recommended",
    full: Annotated[bool, typer.Option("--full", help="Print the tables of every step.")] = False,
) -> None:
    """Choose the lags, test the ranks and fit the model. With -o, write a full report."""
    from cointvar._report import analysis
    from cointvar._report import output as files

    if output is not None:
        named = [*(context.params["files"] or ()), *(restrict or ())]
        files.checked(output, [0 if name == "-" else name for name in named])
        steps = require_integer("--steps", 8 if steps is None else steps, 1)
    elif steps is not None:
        raise CointvarError(
            "--steps applies only to the forecasts in a report. Add -o report.html."
        )
    options: dict[str, Any] = {"method": method, "bootstrap": bootstrap, "resample": resample}
    options |= {"level": level, "seed": seed, "n_jobs": n_jobs}
    options |= {"max_lags": max_lags, "order": order, "r": r, "s": s, "sequence": sequence}
    options["restrict"] = restrictions(restrict)
    result = analysis.analyze(inputs.data, inputs.lags, **inputs.terms, **options)
    result = result._made_by(_origin(inputs, context.params, context.meta["typed"]))
    if output is None or steps is None:
        if as_json:
            show(result, as_json)
            return
        hint = "Add -o report.html for diagnostics, plots and forecasts."
        if not full:
            hint = "Add -o report.html to check the residuals, or --full for every table."
        print(result.summary(full), hint, sep="\n\n", flush=True)
        return

    report = result.report(steps)
    report.save(output, full=full)
    if as_json:
        show(report, as_json)
    else:
        print(report.summary(full) if full else to_text(report._opening), end="\n\n", flush=True)
    print(f"The report is in {printable(output)}", file=sys.stderr)


def _unseeded(typed: Sequence[str]) -> tuple[str, ...]:
    """The words less the default seed, so that the command in a report gives the same advice."""
    words = list(typed)
    for i, pair in enumerate(pairwise(typed)):
        if pair == ("--seed", "0"):
            del words[i : i + 2]
            break
    return tuple(words)


def _origin(inputs: Inputs, flags: Mapping[str, Any], typed: Sequence[str]) -> "Origin":
    """Record the command as typed, with its seed, and Python code that reads the same data."""
    from cointvar._report.reproduction import Origin
    from cointvar._report.step import keywords, literal
    from cointvar._report.syntax import Syntax

    files = list(flags["files"] or ())
    sources = [_PIPED if name == "-" else name for name in files] or [flags["example"]]
    options = Reading(*(flags[name] for name in Reading._fields)).arguments()

    def read(text: str | None) -> str:
        given = keywords(options if text is None else {"vars": text} | options)
        function = "cv.read" if files else "cv.datasets.load"
        return f"{function}({', '.join([*map(literal, sources), *given])})"

    series = [name for name in SERIES if flags[name] is not None]
    lines = [f"data = {read(flags['variables'])}", *(f"{x} = {read(flags[x])}" for x in series)]
    if series and "gaps" in options:
        # The lists are read together, since a date is dropped if any of their series lacks it.
        own = flags["variables"] or ", ".join(f"`{column}`" for column in inputs.data)
        lines = [f"data = {read(', '.join([own, *(flags[x] for x in series)]))}"]
        lines += [f"{x} = data[{literal(list(inputs.terms[x]))}]" for x in series]
        lines.append(f"data = data[{literal(list(inputs.data))}]")
    elif series and flags["variables"] is None:
        others = [column for name in series for column in inputs.terms[name]]
        lines.append(f'data = data.drop(columns={literal(others)}, errors="ignore")')
    seeded = any(word.partition("=")[0] == "--seed" for word in typed)
    seed = [] if seeded else ["--seed", str(flags["seed"])]
    words = [*seed, *typed] if "--" in typed else [*typed, *seed]
    remark = f"The data were piped in. The Python code expects them in the file {_PIPED}."
    command = shlex.join(["cointvar", "analyze", *words])
    return Origin(lines, command, remark * ("-" in files), Syntax(_unseeded(typed)))
