"""One step of an analysis: its result and Python code, or the reason why it was not taken."""

import json
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from cointvar._display.progress import in_notebook, on_terminal
from cointvar._display.text import printable
from cointvar._errors import CointvarError
from cointvar._model.cvar import CVAR, specification_of


class Step(NamedTuple):
    """A `result` and the `code` that gives it, or the `reason` why there is none."""

    result: Any = None
    code: str = ""
    reason: str = ""


class Record(NamedTuple):
    """An analysis as plain data: its steps, and the `terms` and `options` that it was given."""

    model: CVAR
    choices: tuple[str, ...]
    steps: Mapping[str, Step]
    terms: Mapping[str, Any]
    options: Mapping[str, Any]


class Written(NamedTuple):
    """An argument's value, with the `code` that produces it."""

    value: Any
    code: str


def take(function: Callable[..., Any], name: str, *arguments: Any, **options: Any) -> Step:
    """Call `function`, and record the call as code under the given `name`."""

    def value(given: Any) -> Any:
        return given.value if isinstance(given, Written) else given

    result = function(*map(value, arguments), **{key: value(x) for key, x in options.items()})
    # The workers change no result.
    options.pop("n_jobs", None)
    return Step(result, f"{name}({', '.join([*map(literal, arguments), *keywords(options)])})")


def observed(model: CVAR) -> Written:
    """The variables over the sample and the lags before it."""
    spec = specification_of(model)
    first, stop = spec.first - spec.lags, spec.last + 1
    rows = f".iloc[{first}:{stop}]" * (stop - first < len(spec.index))
    return Written(model.data.iloc[first:stop], f"model.data{rows}")


def on_kernels(analysis: Record) -> bool:
    """Whether to search on the kernels: in an I(2) fit, if the rank tests' bootstrap used them."""
    options, steps = analysis.options, analysis.steps
    resampled = options["bootstrap"] and options["method"] in ("auto", "ml")
    second = steps["rank_test"].result.order == 2 and steps["fit"].result.s is not None
    return bool(resampled and second)


def attempt(doing: str, step: Callable[[], Step]) -> Step:
    """Run the `step`, or record why it fails."""
    with progress(doing):
        try:
            taken = step()
            if taken.result is not None:
                # Some results compute only when they are shown.
                taken.result._document()
            return taken
        except CointvarError as error:
            return Step(reason=str(error))
        except np.linalg.LinAlgError:
            return Step(reason="The computation meets a singular matrix at these estimates.")


def keywords(options: Mapping[str, Any]) -> list[str]:
    """Write each option as ``key=value``, or as ``key=key`` if the value has no literal."""
    return [f"{key}={literal(value) or key}" for key, value in options.items()]


def literal(value: Any) -> str:
    """Write `value` as Python code, or return "" if it is not made of text and numbers."""
    if isinstance(value, Written):
        return value.code
    if isinstance(value, str):
        return printable(json.dumps(value, ensure_ascii=False))
    if isinstance(value, list | tuple):
        if not all(items := [literal(item) for item in value]):
            return ""
        pair = isinstance(value, tuple) and len(items) > 1
        return ("({})" if pair else "[{}]").format(", ".join(items))
    if isinstance(value, dict) and all(map(literal, [*value, *value.values()])):
        return "{" + ", ".join(f"{literal(k)}: {literal(x)}" for k, x in value.items()) + "}"
    if value is None or isinstance(value, bool):
        return repr(value)
    if isinstance(value, Real):
        return repr(int(value) if isinstance(value, Integral) else float(value))
    return ""


@contextmanager
def progress(doing: str) -> Iterator[None]:
    """Tell a terminal or a notebook what takes the time, in a line that a bar may replace."""
    if not (on_terminal() or in_notebook()):
        yield
        return
    line = f"{doing} ..."
    print(line, end="\r", file=sys.stderr, flush=True)
    try:
        yield
    finally:
        print(" " * len(line), end="\r", file=sys.stderr, flush=True)
