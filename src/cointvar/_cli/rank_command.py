"""The ``cointvar rank`` command. It imports the library only when it runs."""

import json
from typing import Annotated, Any

from cointvar._cli.flags import Bootstrap, Jobs, Json, Level, Method, Resample, Seed, option, show
from cointvar._cli.model_options import Inputs, with_inputs
from cointvar._errors import CointvarError


@with_inputs
def rank(
    inputs: Inputs,
    order: Annotated[
        int, option("1|2", "Test r in the I(1) model, or (r, s) in the I(2) model.")
    ] = 2,
    method: Method = "ml",
    bartlett: Annotated[
        bool, option(None, "Add Bartlett-corrected trace tests; needs --order 1.", "--bartlett")
    ] = False,
    full: Annotated[
        bool, option(None, "Add the largest roots at each rank, and the eigenvectors.", "--full")
    ] = False,
    variable_tests: Annotated[
        bool,
        option(None, "Test each variable in the I(1) model of every rank.", "--variable-tests"),
    ] = False,
    bootstrap: Bootstrap = 0,
    double: Annotated[
        bool, option(None, "Use the double bootstrap, for weak relations.", "--double")
    ] = False,
    resample: Resample = "iid",
    level: Level = 0.05,
    seed: Seed = 0,
    n_jobs: Jobs = -1,
    as_json: Json = False,
) -> None:
    """Test the cointegration ranks.

    Give several --deterministic cases, separated by commas, to choose among them as well.
    """
    if double and not bootstrap:
        raise CointvarError("--double applies only to a bootstrap. Add --bootstrap 999.")
    test: dict[str, Any] = {"order": order, "method": method, "bootstrap": bootstrap}
    test |= {"resample": resample, "level": level, "seed": seed, "n_jobs": n_jobs}
    cases = [case.strip() for case in inputs.terms["deterministic"].split(",")]
    model = inputs._replace(terms=inputs.terms | {"deterministic": cases[0]}).model()
    if cases[1:]:
        if bartlett or double or full or variable_tests:
            raise CointvarError(
                "--bartlett, --double, --full and --variable-tests need one deterministic case. "
                "Give only one to --deterministic."
            )
        return show(model.select_deterministic(cases=cases, **test), as_json)
    ranks = model.rank_test(bartlett=bartlett, double=double, **test)
    more = {"variable_tests": model.variable_tests()} if variable_tests else {}
    if as_json:
        from cointvar._display.strict_json import plain

        extra = plain(more) | ({"roots": plain(ranks.roots)} if full else {})
        print(json.dumps(ranks.to_dict() | extra, allow_nan=False), flush=True)
    else:
        print(ranks.summary(full=full), *more.values(), sep="\n\n", flush=True)
