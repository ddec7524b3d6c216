"""The ``cointvar rank`` command. It imports the library only when it runs."""

from typing import Annotated, Any

from cointvar._cli.flags import Bootstrap, Jobs, Json, Level, Method, Resample, Seed, option, show
from cointvar._cli.model_options import Inputs, with_inputs


@with_inputs
def rank(
    inputs: Inputs,
    order: Annotated[
        int, option("1|2", "Test r in the I(1) model, or (r, s) in the I(2) model.")
    ] = 2,
    method: Method = "ml",
    bootstrap: Bootstrap = 0,
    resample: Resample = "iid",
    level: Level = 0.05,
    seed: Seed = 0,
    n_jobs: Jobs = -1,
    as_json: Json = False,
) -> None:
    """Test the cointegration ranks.

    Give several --deterministic cases, separated by commas, to choose among them as well.
    """
    test: dict[str, Any] = {"order": order, "method": method, "bootstrap": bootstrap}
    test |= {"resample": resample, "level": level, "seed": seed, "n_jobs": n_jobs}
    cases = [case.strip() for case in inputs.terms["deterministic"].split(",")]
    model = inputs._replace(terms=inputs.terms | {"deterministic": cases[0]}).model()
    result = (
        model.select_deterministic(cases=cases, **test) if cases[1:] else model.rank_test(**test)
    )
    show(result, as_json)
