"""The file of a saved fit: its parts, its version and its checksum. See docs/saved-fits.md."""

import hashlib
import json
import os
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from cointvar._design.designs import Designs
from cointvar._design.feasibility import require_ranks
from cointvar._errors import CointvarError, require_choice, require_integer
from cointvar._fitting import methods
from cointvar._fitting.solve import Solved
from cointvar._output import Output
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.layout import Layout
from cointvar._saving import estimates, functions, model
from cointvar._saving.request import FitRequest
from cointvar._saving.values import to_array
from cointvar._switching.options import TITLES, Algorithm
from cointvar._version import __version__

FORMAT, VERSION = "cointvar fit", 1
OUTPUT = Output("saved fit", "fit.json")
_REMEDY = "Restore it from a copy, or fit and save the model again."


def save(solved: Solved, request: FitRequest, path: object) -> None:
    """Write a fit to `path`, whole or not at all."""
    target = OUTPUT.checked(path)
    (r, s), algorithm = solved.fitted.ranks, solved.algorithm
    options = algorithm and {k: np.asarray(v).item() for k, v in asdict(algorithm).items()}
    document: dict[str, Any] = {
        "format": FORMAT,
        "format_version": VERSION,
        "written_by": f"cointvar {__version__}",
        "fit": {
            "r": r,
            "s": s,
            "restrict": list(request.restrict),
            "normalize": request.normalize,
            "method": options or solved.method,
            "seed": int(solved.seed),
        },
        "source": dict(request.source),
        "estimates": estimates.from_solved(solved),
        "model": model.from_specification(solved.fitted.spec),
    }
    OUTPUT.write(target, _laid_out(document | {"checksum": checksum(document)}) + "\n")


def load(path: object, function: object = None) -> tuple[Solved, FitRequest]:
    """Read a saved fit. `function` is that of its nonlinear restriction, if the user has it."""
    if not isinstance(path, str | os.PathLike):
        raise CointvarError(f'load needs a path, such as "fit.json", not {path!r:.60}.')
    name = os.fsdecode(path)
    document = _document(name)
    try:
        given = document["fit"]
        request = FitRequest(tuple(given["restrict"]), given["normalize"], dict(document["source"]))
        solved = _solved(document, request, None)
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError) as error:
        cause = f"it lacks {error}" if type(error) is KeyError else str(error).rstrip(".")
        raise CointvarError(
            f"{name} does not hold a fit that cointvar {__version__} can use ({cause}). It was "
            f"written by {str(document.get('written_by'))[:40]}. Upgrade cointvar, or fit and save "
            "the model again."
        ) from None
    if function is None:
        return solved, request
    if not solved.fitted.hypothesis.function:
        raise CointvarError(f"The fit in {name} has no NonlinearRestriction. Leave function= out.")
    if not callable(function):
        raise CointvarError(
            f"function must be that of the NonlinearRestriction, not {function!r:.60}."
        )
    return _solved(document, request, function), request


def checksum(document: Mapping[str, Any]) -> str:
    """Digest the values of a document, whatever its spacing, order of keys or style of numbers."""
    rest = {key: value for key, value in document.items() if key != "checksum"}
    values = json.loads(json.dumps(rest), parse_int=float)
    text = json.dumps(values, sort_keys=True, separators=(",", ":"))
    return "sha256:" + hashlib.sha256(text.encode()).hexdigest()


def _document(name: str) -> dict[str, Any]:
    """Parse the file, and check its format, its version and its checksum."""
    try:
        source = Path(name).expanduser()
        if source.exists() and not source.is_file():
            raise OSError(0, "It is not a file")
        content = source.read_bytes()
    except (OSError, ValueError, RuntimeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise CointvarError(f"{name} cannot be read: {cause}. Check the path.") from None
    foreign = f"{name} is not a saved fit. Write one with fit.save, or with cointvar fit --save."
    try:
        document = json.loads(content)
    except (ValueError, RecursionError):
        if content.strip() and not content.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{"):
            raise CointvarError(foreign) from None
        raise CointvarError(f"{name} is damaged: it is not complete JSON. {_REMEDY}") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise CointvarError(foreign)
    version = document.get("format_version")
    if type(version) is int and version > VERSION:
        raise CointvarError(
            f"{name} has the format version {version}, from a later release. cointvar "
            f"{__version__} reads versions up to {VERSION}. Upgrade cointvar to load it."
        )
    if version != VERSION or document.get("checksum") != checksum(document):
        raise CointvarError(
            f"{name} is damaged, or was edited: its contents do not match its checksum. {_REMEDY}"
        )
    return document


def _solved(document: dict[str, Any], request: FitRequest, function: object) -> Solved:
    given, stored = document["fit"], document["estimates"]
    designs, r, s = Designs(model.to_specification(document["model"])), given["r"], given["s"]
    require_ranks(designs.spec.p, r, s)
    design = designs.of_order(1 if s is None else 2)
    stand_in = functions.constant(stored["function"]) if "function" in stored else None
    items = request.items(stand_in if function is None else function)
    hypothesis = Restrictions.of(Layout.of(design, r, s), items)
    fitted = estimates.to_fitted(
        stored, design, hypothesis, request.normalize, function is not None
    )
    algorithm = Algorithm(**given["method"]) if isinstance(given["method"], dict) else None
    method = algorithm.name if algorithm else given["method"]
    require_choice("method", method, TITLES if algorithm else methods.METHODS)
    return Solved(
        fitted,
        estimates.to_convergence(stored["convergence"]),
        float(to_array(stored["lr_statistic"])),
        method,
        require_integer("seed", given["seed"], 0),
        algorithm,
    )


def _laid_out(value: Any, indent: str = "") -> str:
    """Write strict JSON with a line for each key, and for each row of a matrix."""
    inner = indent + " "
    if isinstance(value, dict) and value:
        lines = [f"{inner}{json.dumps(k)}: {_laid_out(v, inner)}" for k, v in value.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(value, list) and value and isinstance(value[0], list | dict):
        return "[\n" + ",\n".join(inner + _laid_out(v, inner) for v in value) + f"\n{indent}]"
    return json.dumps(value, allow_nan=False)
