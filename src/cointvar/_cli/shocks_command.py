"""The ``cointvar shocks`` command. It imports the library only when it runs."""

import json
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from cointvar._cli.flags import (
    Jobs,
    Json,
    Method,
    Normalize,
    R,
    Resample,
    S,
    Seed,
    normalisation,
    option,
    restrictions,
)
from cointvar._cli.model_options import Inputs, with_inputs
from cointvar._errors import CointvarError, require_choice

if TYPE_CHECKING:
    from cointvar._display.result import Result

_own = partial(option, panel="Shocks")
_PARTS = ("matrices", "responses", "shares", "history")


@with_inputs
def shocks(
    inputs: Inputs,
    r: R,
    s: S = None,
    restrict: Annotated[
        list[str] | None, option("TEXT|FILE", "Restrictions, as for fit. May be repeated.")
    ] = None,
    method: Method = "auto",
    identify: Annotated[
        list[str] | None,
        _own("TEXT|FILE", "Zeros in the effects, as in 'impact\\[y, 2] = 0'. May be repeated."),
    ] = None,
    transitory_shocks: Annotated[
        int, _own("N", "How many shocks, the last ones, have no long-run effect.")
    ] = 0,
    names: Annotated[str | None, _own("LIST", "The shocks' names, separated by commas.")] = None,
    flip: Annotated[str | None, _own("LIST", "Shocks whose sign is to be reversed.")] = None,
    show: Annotated[
        str, _own("LIST", "What to print: some of matrices, responses, shares and history.")
    ] = "matrices",
    steps: Annotated[int, _own("N", "The longest horizon of the responses and shares.")] = 20,
    difference: Annotated[
        int, _own("0|1|2", "Show the levels (0), or first or second differences.")
    ] = 0,
    relations: Annotated[
        bool, _own(None, "Give the responses and shares of the relations.", "--relations")
    ] = False,
    start: Annotated[
        str | None, _own("DATE", "The start of the history. Default: that of the sample.")
    ] = None,
    bootstrap: Annotated[
        int, _own("N", "Bootstrap replications, for intervals and the over-identification test.")
    ] = 0,
    level: Annotated[
        float, _own("X", "One minus the coverage of the intervals: 0.05 gives 95%.")
    ] = 0.05,
    resample: Resample = "iid",
    seed: Seed = 0,
    n_jobs: Jobs = -1,
    as_json: Json = False,
    normalize: Normalize = None,
) -> None:
    """Estimate the model at given ranks, and identify its structural shocks.

    --transitory-shocks counts the transitory shocks, whereas --transitory adds dummies.
    """
    wanted = _split(show) or [""]
    for part in wanted:
        require_choice("--show", part, _PARTS)
    if start is not None and "history" not in wanted:
        raise CointvarError("--start applies to the historical decomposition. Add --show history.")
    if relations and not {"responses", "shares"} & set(wanted):
        raise CointvarError("--relations applies to responses and shares. Add --show responses.")
    if difference and set(wanted) == {"matrices"}:
        raise CointvarError("--difference does not apply to the matrices. Add --show responses.")
    counts = [x for x in inputs.terms["transitory"] if x.isdecimal() and len(x) < 3]
    if counts and inputs.data.index.dtype.kind not in "iu":
        raise CointvarError(
            "--transitory takes the dates of dummies. For the number of transitory shocks, write "
            f"--transitory-shocks {counts[0]}."
        )

    estimation: dict[str, Any] = {"restrict": restrictions(restrict), "method": method}
    estimation["normalize"] = normalisation(normalize)
    fit = inputs.model().fit(r, s, seed=seed, **estimation)
    drawing: dict[str, Any] = {"resample": resample, "seed": seed, "n_jobs": n_jobs}
    bands: dict[str, Any] = drawing | {"bootstrap": bootstrap, "level": level}
    found = fit.structural(
        restrictions(identify, "--identify"),
        transitory_shocks,
        _split(names),
        flip=_split(flip),
        **(bands if "matrices" in wanted else {}),
    )
    series: dict[str, Any] = {"difference": difference, "relations": relations}
    results: dict[str, Result] = {}
    if "matrices" in wanted:
        results["matrices"] = found
        if bootstrap and found.lr_test.df:
            results["bootstrap_lr_test"] = found.bootstrap_lr_test(bootstrap, **drawing)
    if "responses" in wanted:
        results["responses"] = found.impulse_response(steps, **series, **bands)
    if "shares" in wanted:
        results["shares"] = found.variance_decomposition(steps, **series, **bands)
    if "history" in wanted:
        results["history"] = found.historical_decomposition(start, difference=difference)
    if as_json:
        document = found.to_dict() | {k: x.to_dict() for k, x in results.items() if x is not found}
        print(json.dumps(document, allow_nan=False), flush=True)
    else:
        print(*(result.summary() for result in results.values()), sep="\n\n", flush=True)


def _split(text: str | None) -> list[str] | None:
    return None if text is None else [word.strip() for word in text.split(",")]
