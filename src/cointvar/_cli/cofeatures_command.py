"""The ``cointvar cofeatures`` command. It imports the library only when it runs."""

from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from cointvar._cli.flags import (
    Bootstrap,
    Jobs,
    Json,
    Level,
    Method,
    R,
    Resample,
    S,
    Seed,
    normalisation,
    option,
    restrictions,
    show,
)
from cointvar._cli.model_options import Inputs, with_inputs
from cointvar._errors import CointvarError, require_choice

if TYPE_CHECKING:
    from cointvar._cycles.result import Cofeatures

_own = partial(option, panel="Cofeatures")


@with_inputs
def cofeatures(
    inputs: Inputs,
    r: R,
    s: S = None,
    restrict: Annotated[
        list[str] | None, option("TEXT|FILE", "Restrictions on the model, as for fit.")
    ] = None,
    method: Method = "auto",
    form: Annotated[
        str,
        _own(
            "NAME",
            "The form: correction or dynamics. Some tests depend on the variables' units.",
        ),
    ] = "correction",
    case: Annotated[
        str, _own("LETTER", "The case: a (static), b to e (dynamic), or all to choose among them.")
    ] = "a",
    sequence: Annotated[
        str, _own("up|down", "The direction of the sequence of rank tests.")
    ] = "up",
    rank: Annotated[
        int | None,
        _own(
            "N", "The number of common cycles, leaving p - N vectors. Default: chosen by the tests."
        ),
    ] = None,
    restrict_vectors: Annotated[
        list[str] | None,
        _own(
            "TEXT|FILE",
            "Restrict the cofeature vectors, as in 'b[:, 1] = (0, 1, *)'. May be repeated.",
        ),
    ] = None,
    normalize: Annotated[
        str | None, _own("NAMES", "The equation on which each cofeature vector is normalised.")
    ] = None,
    known: Annotated[
        list[str] | None,
        _own("VECTOR", "A known vector to test, as 1,-1,0 or an equation's name. May be repeated."),
    ] = None,
    intervals: Annotated[
        bool,
        _own(
            None, "Add confidence intervals for the vectors. It needs --bootstrap.", "--intervals"
        ),
    ] = False,
    level: Level = 0.05,
    bootstrap: Bootstrap = 0,
    resample: Resample = "iid",
    seed: Seed = 0,
    n_jobs: Jobs = -1,
    as_json: Json = False,
) -> None:
    """Test for common cycles at given ranks, and estimate the cofeature vectors."""
    from cointvar._cycles.cofeatures import CASES
    from cointvar._cycles.result import CofeatureReport

    require_choice("--case", case, (*CASES, "all"))
    about_vectors = bool(restrict_vectors or normalize or intervals)
    if case == "all" and (about_vectors or known or rank is not None):
        raise CointvarError(
            "--case all only chooses among the cases. For --rank, --restrict-vectors, "
            "--normalize, --intervals or --known, name one case."
        )
    if intervals and not bootstrap:
        raise CointvarError("--intervals needs replications. Add --bootstrap 999.")
    options: dict[str, Any] = {"restrict": restrictions(restrict), "method": method, "seed": seed}
    fit: Any = inputs.model().fit(r, s, **options)
    resampling = {"bootstrap": bootstrap, "resample": resample, "seed": seed, "n_jobs": n_jobs}
    if case == "all":
        return show(fit.select_cofeatures(form, sequence, level=level, **resampling), as_json)

    found = fit.cofeatures(form, case, **resampling)
    ranks, estimate = found.rank_test(level, sequence), None
    selected = None if ranks.trivial or ranks.selected == len(fit.omega) else ranks.selected
    if (chosen := selected if rank is None else rank) is not None:
        texts = restrictions(restrict_vectors, "--restrict-vectors")
        estimate = found.fit(chosen, texts, normalize=normalisation(normalize))
    elif about_vectors:
        raise CointvarError(
            f"{ranks.conclusion} To estimate cofeature vectors anyway, give --rank."
        )
    tests = found.known_test(_known(known, found), rank) if known else None
    limits = estimate.conf_int(level, **resampling) if estimate and intervals else None
    show(CofeatureReport(found, ranks, estimate, tests, limits), as_json)


def _known(given: list[str], found: "Cofeatures") -> list[tuple[float, ...]]:
    """The vectors of --known as the columns of a matrix."""
    names, vectors = list(found._setting.problem.regression.equations), []
    for text in given:
        try:
            items = (
                [name == text for name in names] if text in names else text.strip("()").split(",")
            )
            vectors.append([float(item) for item in items])
        except ValueError:
            vectors.append([])
        if len(vectors[-1]) != len(names):
            raise CointvarError(
                f"--known takes one of {', '.join(names)}, or a number for each of them, "
                f"separated by commas, not {text!r}."
            )
    return list(zip(*vectors, strict=True))
