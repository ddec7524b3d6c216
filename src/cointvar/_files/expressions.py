"""The variables that a ``--vars`` list asks for, computed from the columns of a frame."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from cointvar._design.dates import label, locate
from cointvar._errors import CointvarError
from cointvar._files.grammar import DUMMIES, Item, Step, parse
from cointvar._linalg.arrays import Array, Flags
from cointvar._names import Names

_BINARY: Mapping[str, Callable[[Array, Array], Array]] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
}


class _Operand(NamedTuple):
    values: Array
    text: str


def variables(frame: pd.DataFrame, text: str) -> pd.DataFrame:
    """The variables of a list such as ``"m=log(m1), i=tbilrate/400, unemp"``, in its order."""
    names = Names(frame.columns)
    return evaluate(
        parse(text, names), frame.index, lambda name: frame[names.resolve(name)].to_numpy(float)
    )


def evaluate(items: list[Item], index: pd.Index, column: Callable[[str], Array]) -> pd.DataFrame:
    """Run the items' steps. `column` gives the values of a series, by its name as written."""
    results: dict[str, Array] = {}
    for item in items:
        if item.name in results:
            raise CointvarError(
                f"The list of variables gives {item.name!r} twice. Drop one, or rename it."
            )
        if all(step.operation not in ("column", "defined", *DUMMIES) for step in item.steps):
            raise CointvarError(
                f"{item.steps[-1].text} in the list of variables uses no series. Leave it out; "
                "if it is part of a number, write the decimals after a point."
            )
        stack: list[_Operand] = []
        for step in item.steps:
            if step.operation == "column":
                values = column(step.argument)
            elif step.operation == "defined":
                values = results[step.argument]
            else:
                with np.errstate(all="ignore"):
                    values = _apply(step, stack, index)
            stack.append(_Operand(values, step.text))
        results[item.name] = stack[0].values
    return pd.DataFrame(results, index=index)


def _apply(step: Step, stack: list[_Operand], index: pd.Index) -> Array:
    operation = step.operation
    if operation == "number":
        return np.full(len(index), float(step.argument))
    if operation in DUMMIES:
        after = np.arange(len(index)) - locate(index, step.argument, step.text)
        return (after == 0 if operation == "at" else after >= 0).astype(float)

    def refuse(bad: Flags, operand: _Operand, need: str) -> None:
        if bad.any():
            row = int(bad.argmax())
            value = "missing" if np.isnan(operand.values[row]) else f"{operand.values[row]:g}"
            raise CointvarError(
                f"{step.text} cannot be computed: {operand.text} is {value} at "
                f"{label(index, row)}, {need}."
            )

    last = stack.pop()
    x = last.values
    if operation == "negate":
        return -x
    if operation in ("lag", "diff"):
        lagged = np.concatenate([np.full(min(int(step.argument), len(x)), np.nan), x])[: len(x)]
        return lagged if operation == "lag" else x - lagged
    if operation == "cumsum":
        seen = ~np.isnan(x)
        begun, unended = np.maximum.accumulate(seen), np.maximum.accumulate(seen[::-1])[::-1]
        refuse(begun & unended & ~seen, last, "and every later sum needs that value. Fill it in")
        return np.where(seen, np.nancumsum(x), np.nan)
    if operation == "log":
        refuse(x <= 0, last, "and a log needs positive values. Use the series without the log")
        return np.log(x)
    if operation == "sqrt":
        refuse(x < 0, last, "and a square root needs values that are not negative")
        return np.sqrt(x)
    first = last if operation == "exp" else stack.pop()
    present = ~np.isnan(first.values) & ~np.isnan(x)
    if operation == "/":
        refuse(present & (x == 0), last, "and division by zero is not defined")
    values = np.exp(x) if operation == "exp" else _BINARY[operation](first.values, x)
    finite = np.isfinite(first.values) & np.isfinite(x)
    refuse(finite & ~np.isfinite(values), first, "where the result is not a finite real number")
    # NumPy gives 1 for a missing value to the power 0.
    return np.where(present, values, np.nan)
