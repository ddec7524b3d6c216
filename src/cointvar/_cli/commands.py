"""The commands that test and fit a model. The library loads only once one of them runs."""

import json
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cointvar._cli.model_options import Inputs, with_inputs

if TYPE_CHECKING:
    from cointvar._display.result import Result
    from cointvar._model.cvar import CVAR


def _option(metavar: str, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel="Estimates and tests")


Method = Annotated[str, _option("NAME", "auto or ml: the global maximum; two_step.")]
Bootstrap = Annotated[int, _option("N", "Bootstrap replications for each hypothesis; 0 for none.")]
Resample = Annotated[str, _option("NAME", "iid, or wild for heteroskedastic errors.")]
Level = Annotated[float, _option("X", "The significance level of each test.")]
Seed = Annotated[int, _option("N", "Fixes all random numbers.")]
Jobs = Annotated[int, _option("N", "Workers; -1 uses every core.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]


@with_inputs
def analyze(
    inputs: Inputs,
    max_lags: Annotated[int | None, _option("N", "The most lags to compare.")] = None,
    order: Annotated[int | None, _option("1|2", "Default: 2, if the model has that form.")] = None,
    method: Method = "auto",
    bootstrap: Bootstrap = 999,
    resample: Resample = "iid",
    level: Level = 0.05,
    seed: Seed = 0,
    n_jobs: Jobs = -1,
    as_json: Json = False,
) -> None:
    """Choose the lags, test the ranks with a bootstrap, and fit the model selected."""
    from cointvar._model import analysis

    test = _test(method, bootstrap, resample, level, seed, n_jobs)
    show(analysis.analyze(*inputs, max_lags=max_lags, order=order, **test), as_json)


@with_inputs
def rank(
    inputs: Inputs,
    order: Annotated[int, _option("1|2", "Test r in the I(1) model, or (r, s) in the I(2).")] = 2,
    method: Method = "ml",
    bootstrap: Bootstrap = 0,
    resample: Resample = "iid",
    level: Level = 0.05,
    seed: Seed = 0,
    n_jobs: Jobs = -1,
    as_json: Json = False,
) -> None:
    """Test the ranks. With several --deterministic cases, between commas, choose the case too."""
    test: dict[str, Any] = {"order": order} | _test(
        method, bootstrap, resample, level, seed, n_jobs
    )
    cases = [case.strip() for case in inputs.terms["deterministic"].split(",")]
    model = _model(inputs._replace(terms=inputs.terms | {"deterministic": cases[0]}))
    result = (
        model.select_deterministic(cases=cases, **test) if cases[1:] else model.rank_test(**test)
    )
    show(result, as_json)


@with_inputs
def fit(
    inputs: Inputs,
    r: Annotated[int, _option("N", "Stationary relations.", "--r", "-r")],
    s: Annotated[
        int | None, _option("N", "I(1) trends. Without it, the I(1) model.", "--s", "-s")
    ] = None,
    method: Method = "auto",
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Estimate the model at given ranks."""
    options: dict[str, Any] = {"method": method, "seed": seed}
    show(_model(inputs).fit(r, s, **options), as_json)


def show(result: "Result", as_json: bool) -> None:
    """Print a result on standard output."""
    print(json.dumps(result.to_dict(), allow_nan=False) if as_json else result.summary())


def _model(inputs: Inputs) -> "CVAR":
    from cointvar._model.cvar import CVAR

    return CVAR(inputs.data, 2 if inputs.lags is None else inputs.lags, **inputs.terms)


def _test(*values: object) -> dict[str, Any]:
    names = ("method", "bootstrap", "resample", "level", "seed", "n_jobs")
    return dict(zip(names, values, strict=True))
