"""The ``cointvar forecast`` command. It imports the library only when it runs."""

from functools import partial
from typing import Annotated, Any

from cointvar._cli.flags import (
    Jobs,
    Json,
    Method,
    R,
    Resample,
    S,
    Seed,
    option,
    restrictions,
    show,
)
from cointvar._cli.model_options import Inputs, with_inputs

_own = partial(option, panel="Forecasts")


@with_inputs
def forecast(
    inputs: Inputs,
    r: R,
    s: S = None,
    restrict: Annotated[
        list[str] | None, option("TEXT|FILE", "Restrictions, as for fit. May be repeated.")
    ] = None,
    method: Method = "auto",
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
    """Estimate the model at given ranks, and forecast with intervals.

    Exogenous series and regressors need their future values, in additional rows of the data.
    """
    estimation: dict[str, Any] = {
        "restrict": restrictions(restrict),
        "method": method,
    }
    fit = inputs.model().fit(r, s, seed=seed, **estimation)
    options: dict[str, Any] = {"bootstrap": bootstrap, "resample": resample, "n_jobs": n_jobs}
    result = fit.forecast(
        steps, level=level, origin=origin, difference=difference, seed=seed, **options
    )
    show(result, as_json)
