"""The ``cointvar dummies`` command. It imports the library only when it runs."""

from typing import Annotated

from cointvar._cli.flags import Json, Seed, option, show
from cointvar._cli.model_options import Inputs, with_inputs


@with_inputs
def dummies(
    inputs: Inputs,
    level: Annotated[
        float | None, option("X", "The significance level for each date. Default: 0.3 / T.")
    ] = None,
    no_shifts: Annotated[
        bool, option(None, "Search for impulses and transitory dummies only.", "--no-shifts")
    ] = False,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Search for impulses, transitory dummies and shifts, by indicator saturation."""
    show(inputs.model().find_dummies(level=level, shifts=not no_shifts, seed=seed), as_json)
