"""``cointvar unitroot``."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from cointvar._cli import flags, model_options, sources
from cointvar._errors import CointvarError

if TYPE_CHECKING:
    import pandas as pd


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def unitroot(
    files: sources.Files = None,
    example: Annotated[str | None, _option("NAME", "Bundled data, such as us_money.")] = None,
    variables: sources.Vars = None,
    trend: Annotated[str, _option("TERMS", "In the levels: n, c, ct or ctt.")] = "ct",
    lags: Annotated[
        int | None, _option("N", "Lagged second differences. Default: chosen by AIC.")
    ] = None,
    bandwidth: Annotated[
        int | None, _option("N", "Of the semiparametric tests. Default: by the sample size.")
    ] = None,
    sample: Annotated[
        str | None, _option("FIRST,LAST", "The dates used, lags included; an end may be empty.")
    ] = None,
    level: flags.Level = 0.05,
    as_json: flags.Json = False,
    sheet: sources.Sheet = None,
    dates: sources.Dates = None,
    date_format: sources.DateFormat = None,
    decimal: sources.DecimalMark = None,
    missing: sources.Missing = None,
    encoding: sources.Encoding = None,
) -> None:
    """Judge each series I(0), I(1), I(2) or explosive."""
    from cointvar._unitroot.order import integration_order

    data, _, terms = model_options.inputs(
        files,
        example,
        variables,
        sample=sample,
        sheet=sheet,
        dates=dates,
        date_format=date_format,
        decimal=decimal,
        missing=missing,
        encoding=encoding,
    )
    if sample is not None:
        data = _between(data, *terms["sample"])
    options: dict[str, Any] = {"trend": trend, "bandwidth": bandwidth, "level": level}
    flags.show(integration_order(data, lags, **options), as_json)


def _between(data: "pd.DataFrame", first: str | None, last: str | None) -> "pd.DataFrame":
    from cointvar._design.dates import locate

    start = 0 if first is None else locate(data.index, first, "sample", "first")
    stop = len(data) - 1 if last is None else locate(data.index, last, "sample", "last")
    if start > stop:
        raise CointvarError(f"sample runs backwards, from {first} to {last}. Swap them.")
    return data.iloc[start : stop + 1]
