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

_LEVEL = 0.05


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
    bootstrap: Annotated[
        int, option("N", "Replications for a bootstrap test of --restrict, and for --intervals.")
    ] = 0,
    intervals: Annotated[
        bool, option(None, "Add 95% bootstrap intervals for the coefficients.", "--intervals")
    ] = False,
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
    for flag, given in (("--double", double), ("--intervals", intervals)):
        if given and not bootstrap:
            raise CointvarError(f"{flag} applies only to a bootstrap. Add --bootstrap 999.")
    if double and not restrict:
        raise CointvarError("--double applies only to a test of restrictions. Add --restrict.")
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
    values: dict[str, Any] = {}
    texts = []
    draws: dict[str, Any] = {"resample": resample, "seed": seed, "n_jobs": n_jobs}
    if bootstrap and (double or not intervals or result.lr_test.df):
        test = result.bootstrap_lr_test(bootstrap, double=double, **draws)
        values["bootstrap_lr_test"], texts = test.to_dict(), [test.summary()]
    if intervals:
        from cointvar._display.result import Summary
        from cointvar._display.strict_json import records
        from cointvar._dynamics.coefficient_intervals import document
        from cointvar._inference.bootstrap import Resampling

        table = result.conf_int(_LEVEL, bootstrap=bootstrap, **draws)
        values["conf_int"] = records(table.reset_index())
        texts.append(Summary.of(document(table, _LEVEL, Resampling(bootstrap, **draws))))
    if as_json:
        print(json.dumps(result.to_dict() | values, allow_nan=False), flush=True)
    else:
        print(result.summary(full=full), *texts, sep="\n\n", flush=True)
