"""The flags that name the data and specify the model, which several commands share."""

import inspect
import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer
from typer.core import TyperCommand

from cointvar._cli import sources
from cointvar._cli.flags import option
from cointvar._errors import CointvarError, require_choice

if TYPE_CHECKING:
    import pandas as pd

    from cointvar._model.cvar import CVAR

SERIES = ("exogenous", "regressors", "restricted_regressors")
_option = partial(option, panel="Model")
_SPAN = re.compile(r"\s*(?:,|\.\.|\sto\s)\s*|(?<=[QqMm]\d):|(?<=[Mm-]\d\d):|:(?=\d{4})")


class Inputs(NamedTuple):
    """The arguments of `CVAR`; `lags` is None unless the user or the example gives it."""

    data: "pd.DataFrame"
    lags: int | None
    terms: dict[str, Any]

    def model(self) -> "CVAR":
        """With 2 lags, unless they are given."""
        from cointvar._model.cvar import CVAR

        return CVAR(self.data, 2 if self.lags is None else self.lags, **self.terms)


def _dates(text: str) -> Any:
    return _option("DATES", f"{text} Separate dates by commas.")


def inputs(
    files: sources.Files = None,
    example: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Bundled data: us_money, us_macro or denmark."),
    ] = None,
    variables: sources.Vars = None,
    lags: Annotated[
        int | None, _option("N", "Lags of the VAR in levels. Default: analyze chooses; else 2.")
    ] = None,
    deterministic: Annotated[
        str,
        _option(
            "CASE",
            "none, restricted_constant, constant, unrestricted_constant, restricted_trend or, "
            "for I(1), trend.",
        ),
    ] = "restricted_trend",
    seasonal: Annotated[
        bool,
        _option(None, "Centred seasonal dummies; --seasonal N gives the period.", "--seasonal"),
    ] = False,
    period: Annotated[int | None, typer.Option("--seasonal-period", hidden=True)] = None,
    impulses: Annotated[list[str] | None, _dates("Dummies that are 1 at a date.")] = None,
    transitory: Annotated[list[str] | None, _dates("Dummies that are 1, then -1.")] = None,
    shifts: Annotated[list[str] | None, _dates("Level shifts in the relations.")] = None,
    trend_breaks: Annotated[list[str] | None, _dates("Breaks in the trend.")] = None,
    exogenous: Annotated[
        str | None, _option("LIST", "Weakly exogenous series, written as for --vars.")
    ] = None,
    regressors: Annotated[str | None, _option("LIST", "Unrestricted regressors.")] = None,
    restricted_regressors: Annotated[
        str | None, _option("LIST", "Regressors in the relations, for I(1).")
    ] = None,
    sample: Annotated[
        str | None, _option("FIRST,LAST", "The dependent variable's dates; an end may be empty.")
    ] = None,
    sheet: sources.Sheet = None,
    dates: sources.Dates = None,
    date_format: sources.DateFormat = None,
    decimal: sources.DecimalMark = None,
    missing: sources.Missing = None,
    encoding: sources.Encoding = None,
) -> Inputs:
    """Read the data, and put the flags in the terms of `CVAR`."""
    if bool(files) == (example is not None):
        raise CointvarError("Give either a data file or --example, as in --example us_money.")
    select: Callable[[str | None], pd.DataFrame]
    if example is None:
        select = sources.load(
            files,
            sheet=sheet,
            dates=dates,
            date_format=date_format,
            decimal=decimal,
            missing=missing,
            encoding=encoding,
        ).select
    else:
        select, usual_lags = _example(example)
        lags = usual_lags if lags is None else lags

    lists = zip(SERIES, (exogenous, regressors, restricted_regressors), strict=True)
    series = {name: select(text) for name, text in lists if text is not None}
    data = select(variables)
    if variables is None:
        data = data.drop(columns=[c for frame in series.values() for c in frame], errors="ignore")
    terms = {
        "deterministic": deterministic,
        "seasonal": seasonal if period is None else period,
        "impulses": _split(impulses),
        "transitory": _split(transitory),
        "shifts": _split(shifts),
        "trend_breaks": _split(trend_breaks),
        "sample": None if sample is None else _span(sample),
    }
    return Inputs(data, lags, terms | series)


def with_inputs(command: Callable[..., None]) -> Callable[..., None]:
    """Give `command` the flags of `inputs` in place of its first parameter."""
    shared = inspect.signature(inputs).parameters
    own = list(inspect.signature(command).parameters.values())[1:]
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*shared.values(), *own)]

    def run(**given: Any) -> None:
        command(inputs(**{name: given.pop(name) for name in shared}), **given)

    run.__name__, run.__doc__ = command.__name__, command.__doc__
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    return run


class ModelCommand(TyperCommand):
    """Also takes ``--seasonal 4`` and ``--sample FIRST LAST``, which Typer cannot declare.

    The arguments as they were typed are kept in the context's ``meta``.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        ctx.meta["typed"], args = tuple(args), list(args)
        for i in reversed(range(len(args))):
            flag, first, second = [*args[i : i + 3], "", ""][:3]
            if (flag == "--seasonal" and first.isdecimal()) or flag.startswith("--seasonal="):
                args[i] = flag.replace("--seasonal", "--seasonal-period")
            elif flag == "--sample" and not _SPAN.search(first) and re.match(r"[^-]*\d", second):
                args[i + 1 : i + 3] = [f"{first},{second}"]
        return super().parse_args(ctx, args)


def _example(name: str) -> tuple[Callable[[str | None], "pd.DataFrame"], int | None]:
    from cointvar._bundled import catalogue
    from cointvar._files.expressions import variables

    require_choice("--example", name, catalogue.EXAMPLES)
    frame = catalogue.load(name)
    lags = catalogue.EXAMPLES[name].lags
    return (lambda text: frame if text is None else variables(frame, text)), lags


def _split(lists: Sequence[str] | None) -> list[str]:
    return [date.strip() for text in lists or () for date in text.split(",") if date.strip()]


def _span(text: str) -> tuple[str | None, ...]:
    ends = _SPAN.split(text.strip())
    if len(ends) != 2:
        raise CointvarError(
            f"--sample takes a first and a last date, as in 1975Q1,2000Q4, not {text!r}. "
            "Leave a side of the comma empty for an open end."
        )
    return tuple(end or None for end in ends)
