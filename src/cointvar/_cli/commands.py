"""The commands that test and fit a model. The library loads only once one of them runs."""

import json
import os
from typing import TYPE_CHECKING, Annotated, Any

import typer

from cointvar._cli.model_options import Inputs, with_inputs
from cointvar._errors import CointvarError

if TYPE_CHECKING:
    from cointvar._display.result import Result
    from cointvar._model.cvar import CVAR


def _option(metavar: str, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel="Estimates and tests")


_METHODS = (
    "auto or ml: the global maximum; two_step; or one run of delta, tau, triangular, hybrid, al1 "
    "or al2, and in the I(1) model of linear or vectorwise."
)
Method = Annotated[str, _option("NAME", _METHODS)]
Bootstrap = Annotated[int, _option("N", "Bootstrap replications for each hypothesis; 0 for none.")]
Resample = Annotated[str, _option("NAME", "iid, or wild for heteroskedastic errors.")]
Level = Annotated[float, _option("X", "The significance level of each test.")]
Seed = Annotated[int, _option("N", "Fixes all random numbers.")]
Jobs = Annotated[int, _option("N", "Workers; -1 uses every core.")]
Restrict = Annotated[
    list[str] | None,
    _option("TEXT|FILE", "Restrictions, as in 'beta\\[m, *] + beta\\[p, *] = 0'. Repeatable."),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document.")]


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
    restrict: Restrict = None,
    normalize: Annotated[
        str | None,
        _option("NAMES", "The variable that each relation is solved for, between commas."),
    ] = None,
    method: Method = "auto",
    bootstrap: Annotated[int, _option("N", "Replications for a bootstrap test of --restrict.")] = 0,
    resample: Resample = "iid",
    seed: Seed = 0,
    n_jobs: Jobs = -1,
    as_json: Json = False,
) -> None:
    """Estimate the model at given ranks, and test restrictions on it."""
    options: dict[str, Any] = {
        "restrict": [_restrictions(given) for given in restrict or ()],
        "normalize": normalize and [name.strip() or None for name in normalize.split(",")],
        "method": method,
    }
    result = _model(inputs).fit(r, s, seed=seed, **options)
    if not bootstrap:
        return show(result, as_json)
    options = {"resample": resample, "n_jobs": n_jobs}
    test = result.bootstrap_lr_test(bootstrap, seed, **options)
    if as_json:
        print(json.dumps(result.to_dict() | {"bootstrap_lr_test": test.to_dict()}, allow_nan=False))
    else:
        print(result.summary(), test.summary(), sep="\n\n")


def show(result: "Result", as_json: bool) -> None:
    """Print a result on standard output."""
    print(json.dumps(result.to_dict(), allow_nan=False) if as_json else result.summary())


def _restrictions(given: str) -> str:
    """The text itself, or that of the file which it names."""
    from cointvar._files.decoding import decode
    from cointvar._restrictions.language import MAX_LENGTH

    if not os.path.isfile(given) and any(mark in given for mark in "=[("):
        return given
    try:
        with open(given, "rb") as file:
            return decode(file.read(4 * MAX_LENGTH + 8), repr(given), None)[0]
    except OSError as error:
        raise CointvarError(
            f"--restrict: {given!r} is neither a restriction nor a file that can be read "
            f"({error.strerror}). Write one as in 'alpha[name, *] = 0'."
        ) from None


def _model(inputs: Inputs) -> "CVAR":
    from cointvar._model.cvar import CVAR

    return CVAR(inputs.data, 2 if inputs.lags is None else inputs.lags, **inputs.terms)


def _test(*values: object) -> dict[str, Any]:
    names = ("method", "bootstrap", "resample", "level", "seed", "n_jobs")
    return dict(zip(names, values, strict=True))
