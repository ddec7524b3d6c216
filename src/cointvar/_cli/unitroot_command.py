"""The ``cointvar unitroot`` command. It imports the library only when it runs."""

from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from cointvar._cli import flags, model_options, sources
from cointvar._errors import CointvarError

if TYPE_CHECKING:
    import pandas as pd


_option = partial(flags.option, panel="Options")


@sources.with_reading
def unitroot(
    files: sources.Files = None,
    example: Annotated[
        str | None, _option("NAME", "Use a bundled data set, such as us_money.")
    ] = None,
    variables: sources.Vars = None,
    trend: Annotated[
        str,
        _option(
            "TERMS",
            "Deterministic terms in the levels: n (none), c (constant), ct (constant and "
            "trend) or ctt (with a quadratic trend as well).",
        ),
    ] = "ct",
    lags: Annotated[
        int | None, _option("N", "The number of lagged second differences. Default: chosen by AIC.")
    ] = None,
    bandwidth: Annotated[
        str | None,
        _option(
            "N",
            "The bandwidth of the semiparametric tests, or the rule that chooses it: andrews or "
            "newey_west. Default: set by the sample size.",
        ),
    ] = None,
    kernel: Annotated[
        str,
        _option(
            "NAME",
            "The kernel of the semiparametric tests: bartlett, parzen or quadratic_spectral.",
        ),
    ] = "bartlett",
    bootstrap: Annotated[
        int, _option("N", "Take the p-values from a sieve bootstrap with N replications.")
    ] = 0,
    seed: Annotated[int, _option("N", "The seed of the bootstrap.")] = 0,
    sample: Annotated[
        str | None,
        _option("FIRST,LAST", "The sample, including initial lags. Either date may be omitted."),
    ] = None,
    level: flags.Level = 0.05,
    as_json: flags.Json = False,
    *,
    reading: sources.Reading,
) -> None:
    """Classify each series as I(0), I(1), I(2) or explosive."""
    from cointvar._unitroot.order import integration_order

    data, _, terms = model_options.inputs(files, example, variables, sample=sample, reading=reading)
    if sample is not None:
        data = _between(data, *terms["sample"])
    options: dict[str, Any] = {"trend": trend, "bandwidth": bandwidth, "level": level}
    options |= {"kernel": kernel, "bootstrap": bootstrap, "seed": seed}
    with suppress(ValueError):
        options["bandwidth"] = None if bandwidth is None else int(bandwidth)
    flags.show(integration_order(data, lags, **options), as_json)


def _between(data: "pd.DataFrame", first: str | None, last: str | None) -> "pd.DataFrame":
    from cointvar._design.dates import locate

    start = 0 if first is None else locate(data.index, first, "sample", "first")
    stop = len(data) - 1 if last is None else locate(data.index, last, "sample", "last")
    if start > stop:
        raise CointvarError(f"The sample runs backwards, from {first} to {last}. Swap the dates.")
    return data.iloc[start : stop + 1]
