"""The command that tests for common cycles."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from cointvar._cli import commands
from cointvar._cli.commands import Json, Level, Method, Seed
from cointvar._cli.model_options import Inputs, with_inputs
from cointvar._errors import CointvarError, require_choice

if TYPE_CHECKING:
    from cointvar._model.cofeatures import Cofeatures


def _option(metavar: str, text: str, *flags: str) -> Any:
    return typer.Option(*flags, metavar=metavar, help=text, rich_help_panel="Cofeatures")


@with_inputs
def cofeatures(
    inputs: Inputs,
    r: Annotated[int, commands._option("N", "Stationary relations.", "--r", "-r")],
    s: Annotated[
        int | None, commands._option("N", "I(1) trends. Without it, the I(1) model.", "--s", "-s")
    ] = None,
    restrict: Annotated[
        list[str] | None, commands._option("TEXT|FILE", "Restrictions on the model, as for fit.")
    ] = None,
    method: Method = "auto",
    form: Annotated[
        str, _option("NAME", "correction; or dynamics, which depends on the variables' units.")
    ] = "correction",
    case: Annotated[
        str, _option("LETTER", "a is static, and b to e are dynamic; all chooses among them.")
    ] = "a",
    sequence: Annotated[str, _option("up|down", "The direction of testing.")] = "up",
    rank: Annotated[
        int | None, _option("N", "Common cycles, which leave p - N vectors. Default: as selected.")
    ] = None,
    restrict_vectors: Annotated[
        list[str] | None, _option("TEXT|FILE", "As in 'b[:, 1] = (0, 1, *)'. Repeatable.")
    ] = None,
    normalize: Annotated[
        str | None, _option("NAMES", "The equation in which each cofeature vector has a one.")
    ] = None,
    known: Annotated[
        list[str] | None, _option("VECTOR", "One to test, as 1,-1,0 or by name. Repeatable.")
    ] = None,
    level: Level = 0.05,
    seed: Seed = 0,
    as_json: Json = False,
) -> None:
    """Test for common cycles at given ranks, and estimate the cofeature vectors."""
    from cointvar._cycles.cofeatures import CASES
    from cointvar._model.cofeature_report import CofeatureReport

    require_choice("--case", case, (*CASES, "all"))
    about_vectors = bool(restrict_vectors or normalize)
    if case == "all" and (about_vectors or known or rank is not None):
        raise CointvarError(
            "--case all only chooses among the cases. For --rank, --restrict-vectors, --normalize "
            "or --known, name one case."
        )
    options: dict[str, Any] = {"restrict": _texts(restrict), "method": method, "seed": seed}
    fit: Any = commands._model(inputs).fit(r, s, **options)
    if case == "all":
        return commands.show(fit.select_cofeatures(form, sequence, level=level), as_json)

    found = fit.cofeatures(form, case)
    ranks, estimate = found.rank_test(level, sequence), None
    selected = None if ranks.trivial or ranks.selected == len(fit.omega) else ranks.selected
    if (chosen := selected if rank is None else rank) is not None:
        names = normalize and [name.strip() or None for name in normalize.split(",")]
        estimate = found.fit(chosen, _texts(restrict_vectors), normalize=names or None, seed=seed)
    elif about_vectors:
        raise CointvarError(f"{ranks.conclusion} To estimate some all the same, give --rank.")
    tests = found.known_test(_known(known, found), rank) if known else None
    commands.show(CofeatureReport(found, ranks, estimate, tests), as_json)


def _texts(given: list[str] | None) -> list[str]:
    return [commands._restrictions(text) for text in given or ()]


def _known(given: list[str], found: "Cofeatures") -> list[tuple[float, ...]]:
    """The vectors of --known as the columns of a matrix."""
    names, vectors = list(found.equation_tests.index), []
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
                f"--known takes one of {', '.join(names)}, or a number for each of them, between "
                f"commas; not {text!r}."
            )
    return list(zip(*vectors, strict=True))
