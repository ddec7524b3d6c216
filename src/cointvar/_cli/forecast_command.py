"""The ``cointvar forecast`` command. It imports the library only when it runs."""

import os
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from cointvar._cli.flags import (
    Jobs,
    Json,
    Method,
    Resample,
    S,
    Seed,
    option,
    restrictions,
    show,
)
from cointvar._cli.saved_inputs import Flags, with_flags
from cointvar._cli.sources import Reading
from cointvar._errors import CointvarError, listing

if TYPE_CHECKING:
    from cointvar._model.fit import Fit

_own = partial(option, panel="Forecasts")
_OF_TEXT = ("decimal", "encoding", "missing", "date_format")


@with_flags
def forecast(
    flags: Flags,
    r: Annotated[
        int | None,
        option("N", "The cointegration rank. Required unless the fit is a saved one.", "--r", "-r"),
    ] = None,
    s: S = None,
    restrict: Annotated[
        list[str] | None, option("TEXT|FILE", "Restrictions, as for fit. May be repeated.")
    ] = None,
    method: Method = "auto",
    load: Annotated[
        str | None,
        _own("FILE", "A fit saved by fit --save, to use in place of a new one."),
    ] = None,
    given: Annotated[
        list[str] | None,
        _own(
            "TEXT|FILE",
            "A scenario: a file of future values, i=0.05 for every period, or i=0.05,,0.06 for "
            "the first and the third. May be repeated.",
        ),
    ] = None,
    steps: Annotated[int, _own("N", "The number of periods to forecast.")] = 8,
    level: Annotated[
        float, _own("X", "One minus the coverage of the intervals: 0.05 gives 95%.")
    ] = 0.05,
    origin: Annotated[
        str | None, _own("DATE", "The date to forecast from. Default: the end of the sample.")
    ] = None,
    difference: Annotated[
        int, _own("0|1|2", "Forecast the levels (0), or first or second differences.")
    ] = 0,
    bootstrap: Annotated[
        int, _own("N", "Bootstrap replications, for intervals that allow for estimation error.")
    ] = 0,
    resample: Resample = "iid",
    seed: Seed = 0,
    n_jobs: Jobs = -1,
    as_json: Json = False,
) -> None:
    """Forecast with intervals, from a model estimated at given ranks or from a saved fit.

    With a saved fit, any data files are read as its own were, and the forecasts start from their
    end. Exogenous series and regressors need their future values, in additional rows of the data.
    """
    if load is None and flags.files and flags.files[0].lower().endswith(".json"):
        load, flags = flags.files[0], flags.replacing(files=flags.files[1:])
    if load is not None:
        typed = {"--r": r is not None, "--s": s is not None, "--method": method != "auto"}
        typed["--restrict"] = bool(restrict)
        fit, flags, data = _saved(load, flags, [flag for flag in typed if typed[flag]])
    elif r is None:
        raise CointvarError("Give the rank, as in --r 1, or a saved fit, as in --load fit.json.")
    else:
        estimation: dict[str, Any] = {"restrict": restrictions(restrict), "method": method}
        fit, data = flags.inputs().model().fit(r, s, seed=seed, **estimation), None
    options: dict[str, Any] = {"bootstrap": bootstrap, "resample": resample, "n_jobs": n_jobs}
    options["given"] = _scenario(given, flags.reading) if given else None
    result = fit.forecast(
        steps, data, level=level, origin=origin, difference=difference, seed=seed, **options
    )
    show(result, as_json)


def _saved(path: str, flags: Flags, estimation: list[str]) -> tuple["Fit", Flags, Any]:
    """Load a fit, add the flags that read its data to `flags`, and read any newer data."""
    from cointvar._model import loading
    from cointvar._model.fit import solved_of

    if unused := flags.of_model + estimation:
        raise CointvarError(
            f"A saved fit keeps its model and its estimates. Leave out {listing(unused)}, or fit "
            "the model again."
        )
    fit = loading.load(path)
    flags = flags.after(loading.source_of(fit))
    return fit, flags, flags.newer_data(solved_of(fit).fitted.spec.index[0])


def _scenario(items: list[str], reading: Reading) -> dict[str, Any]:
    """Convert each --given, a file or a name with its values, to the argument of `forecast`."""
    paths: dict[str, Any] = {}
    for item in items:
        if "=" in item and not os.path.isfile(item):
            name, _, values = item.rpartition("=")
            found = {name.strip(): _values(values, item)}
        else:
            found = _scenario_file(item, reading)
        if twice := [name for name in found if name in paths]:
            raise CointvarError(f"--given has two paths for {listing(twice)}. Leave one out.")
        paths |= found
    return paths


def _scenario_file(path: str, reading: Reading) -> dict[str, Any]:
    """Read scattered dates as they are written, with only the flags that describe the text."""
    from cointvar._files import loading
    from cointvar._files.options import Options

    flags = {name: x for name, x in reading.arguments().items() if name in _OF_TEXT}
    options = replace(Options.checked(**flags), as_written=True)
    return dict(loading.load([path], options).select().items())


def _values(text: str, item: str) -> float | list[float]:
    try:
        values = [float(x.strip() or "nan") for x in text.split(",")]
    except ValueError:
        raise CointvarError(
            f"--given {item!r:.60} must have numbers after its equals sign, with decimal points "
            "and separated by commas, as in i=0.05,0.06."
        ) from None
    return values if "," in text else values[0]
