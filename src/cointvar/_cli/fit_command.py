"""The ``cointvar fit`` command. It imports the library only when it runs."""

import json
import sys
from typing import Annotated, Any

from cointvar._cli.flags import (
    Jobs,
    Json,
    Method,
    Normalize,
    R,
    Resample,
    Restrict,
    S,
    Seed,
    normalisation,
    option,
    restrictions,
    show,
)
from cointvar._cli.saved_inputs import Flags, with_flags
from cointvar._display.text import printable
from cointvar._errors import CointvarError


@with_flags
def fit(
    flags: Flags,
    r: R,
    s: S = None,
    restrict: Restrict = None,
    normalize: Normalize = None,
    method: Method = "auto",
    full: Annotated[
        bool, option(None, "Show all the coefficients, with t-ratios.", "--full")
    ] = False,
    bootstrap: Annotated[int, option("N", "Replications for a bootstrap test of --restrict.")] = 0,
    double: Annotated[
        bool, option(None, "Use the double bootstrap, for weak adjustment.", "--double")
    ] = False,
    resample: Resample = "iid",
    seed: Seed = 0,
    n_jobs: Jobs = -1,
    as_json: Json = False,
    find_relations: Annotated[
        bool, option(None, "Search for sparse relations at these ranks.", "--find-relations")
    ] = False,
    homogeneity: Annotated[
        list[str] | None,
        option("NAMES", "Series in the same units, for that search, or none. May be repeated."),
    ] = None,
    save: Annotated[
        str | None, option("FILE", "Save the fit with its data, for forecast --load.")
    ] = None,
) -> None:
    """Estimate the model at given ranks, and test restrictions on it."""
    options: dict[str, Any] = {
        "restrict": restrictions(restrict),
        "normalize": normalisation(normalize),
        "method": method,
    }
    if homogeneity and not find_relations:
        raise CointvarError("--homogeneity applies only to a search. Add --find-relations.")
    if find_relations and (restrict or bootstrap):
        raise CointvarError("--find-relations takes neither --restrict nor --bootstrap.")
    if double and not bootstrap:
        raise CointvarError("--double applies only to a bootstrap. Add --bootstrap 999.")
    if save is not None:
        from cointvar._saving.file import OUTPUT

        OUTPUT.checked(
            save, [0 if name == "-" else name for name in flags.files + (restrict or [])]
        )
    result = flags.inputs().model().fit(r, s, seed=seed, **options)
    if save is not None:
        from cointvar._model.loading import with_source

        with_source(result, flags.source).save(save)
        print(f"The fit is saved in {printable(save)}", file=sys.stderr)
    if find_relations:
        groups = [normalisation(names) for names in homogeneity or () if names != "none"]
        return show(result.find_relations(homogeneity=groups if homogeneity else "auto"), as_json)
    if not (bootstrap or as_json):
        return print(result.summary(full=full), flush=True)
    if not bootstrap:
        return show(result, as_json)
    options = {"resample": resample, "n_jobs": n_jobs, "double": double}
    test = result.bootstrap_lr_test(bootstrap, seed, **options)
    if as_json:
        print(json.dumps(result.to_dict() | {"bootstrap_lr_test": test.to_dict()}, allow_nan=False))
    else:
        print(result.summary(full=full), test.summary(), sep="\n\n")
