"""The flags that name the data and specify the model, which several commands share."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer
from typer.core import TyperCommand

from cointvar._cli import sources
from cointvar._cli.flag_groups import flag_group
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
        """Build the model, with 2 lags if no number was given."""
        from cointvar._model.cvar import CVAR

        return CVAR(self.data, 2 if self.lags is None else self.lags, **self.terms)


def _dates(text: str) -> Any:
    return _option("DATES", f"{text} Separate dates by commas.")


def inputs(
    files: sources.Files = None,
    example: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Use a bundled data set: us_money, us_macro or denmark."),
    ] = None,
    variables: sources.Vars = None,
    lags: Annotated[
        int | None,
        _option(
            "N",
            "Lags of the VAR in levels. Default: 2, or chosen by analyze; 3 for us_money.",
        ),
    ] = None,
    deterministic: Annotated[
        str,
        _option(
            "CASE",
            "The deterministic terms: none, restricted_constant, constant, "
            "unrestricted_constant, restricted_trend or, in the I(1) model only, trend.",
        ),
    ] = "restricted_trend",
    seasonal: Annotated[
        bool,
        _option(None, "Add centred seasonal dummies; --seasonal N sets the period.", "--seasonal"),
    ] = False,
    period: Annotated[int | None, typer.Option("--seasonal-period", hidden=True)] = None,
    impulses: Annotated[
        list[str] | None, _dates("Impulse dummies, each equal to 1 at one date.")
    ] = None,
    transitory: Annotated[
        list[str] | None, _dates("Dummies equal to 1 at a date and -1 in the next period.")
    ] = None,
    shifts: Annotated[
        list[str] | None, _dates("Level shifts in the cointegrating relations.")
    ] = None,
    trend_breaks: Annotated[list[str] | None, _dates("Breaks in the trend.")] = None,
    break_impulses: Annotated[
        int | None, _option("N", "Impulses from each shift or break on. Default: the lags.")
    ] = None,
    exogenous: Annotated[
        str | None, _option("LIST", "Weakly exogenous series, written as for --vars.")
    ] = None,
    regressors: Annotated[str | None, _option("LIST", "Unrestricted regressors.")] = None,
    restricted_regressors: Annotated[
        str | None, _option("LIST", "Regressors in the cointegrating relations (I(1) model only).")
    ] = None,
    sample: Annotated[
        str | None,
        _option(
            "FIRST,LAST",
            "The estimation sample, excluding initial lags. Either date may be omitted.",
        ),
    ] = None,
    *,
    reading: sources.Reading,
) -> Inputs:
    """Read the data, and convert the model flags to the arguments of `CVAR`."""
    if bool(files) == (example is not None):
        raise CointvarError("Give either a data file or --example, as in --example us_money.")
    select: Callable[[str | None], pd.DataFrame]
    if example is None:
        given = filter(None, (exogenous, regressors, restricted_regressors))
        select = reading.load(files).for_lists([variables, *given]).select
    else:
        reading.refuse_for_example()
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
        "break_impulses": break_impulses,
        "sample": None if sample is None else _span(sample),
    }
    return Inputs(data, lags, terms | series)


with_inputs = flag_group("inputs", sources.with_reading(inputs))


class ModelCommand(TyperCommand):
    """A command that also accepts ``--seasonal 4`` and ``--sample FIRST LAST``.

    Typer cannot declare those forms. The arguments as typed are kept in the context's ``meta``.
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
            "Omit either date to use the start or the end of the data."
        )
    return tuple(end or None for end in ends)
