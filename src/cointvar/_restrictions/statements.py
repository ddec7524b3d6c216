"""Restrictions as linear equations, each with the line that it came from."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

import numpy as np

from cointvar._errors import CointvarError
from cointvar._linalg.arrays import Array, Integers
from cointvar._restrictions.elimination import eliminate

# A sum that equals zero. An int is an entry's position, None the constant, and any other key an
# unknown that only ties entries together.
Form = dict[Hashable, float]

MAX_EQUATIONS = 5000


@dataclass(frozen=True, eq=False)
class Matrix:
    """A matrix that restrictions may name: its rows' names, and its entries' positions.

    A pattern may leave out the `optional` rows, which are zero anyway. The vectors are numbered,
    unless they are named by `columns`.
    """

    rows: tuple[str, ...]
    index: Integers
    optional: tuple[int, ...] = ()
    columns: tuple[str, ...] = ()


class Symbols(NamedTuple):
    """The matrices and entries that restrictions may refer to.

    Attributes
    ----------
    matrices : mapping
    adjustments : Matrix
        The entries that weak exogeneity sets to zero.
    delta : array of int, or None
        The entries that ``delta = 0`` sets to zero; None in the I(1) model.
    size : int
        The number of positions.
    """

    matrices: Mapping[str, Matrix]
    adjustments: Matrix
    delta: Integers | None
    size: int


class Statement(NamedTuple):
    """One restriction. It is shown as `echo`, or as its equations if `echo` is empty."""

    place: str
    forms: Sequence[Form]
    echo: str = ""

    def refuse(self, message: str) -> NoReturn:
        raise CointvarError(f"{self.place}: {message}")


def unweighted(index: Integers, weights: Mapping[int, float]) -> list[Form]:
    """Return the forms b' M = 0, where M has the positions `index` and b these `weights`."""
    return [{int(vector[i]): weight for i, weight in weights.items()} for vector in index.T]


def equations(statements: Sequence[Statement], size: int) -> Array:
    """Return the rows (R : q) of R x = q, after eliminating free unknowns such as letters."""
    forms = [form for statement in statements for form in statement.forms]
    if len(forms) > MAX_EQUATIONS:
        raise CointvarError(
            f"The restrictions come to {len(forms)} equations, above the limit of {MAX_EQUATIONS}. "
            "Leave out those that repeat others."
        )
    ties = dict.fromkeys(k for form in forms for k in form if not isinstance(k, int | None))
    place = {key: size + 1 + i for i, key in enumerate(ties)} | {None: size}
    rows: Array = np.zeros((len(forms), size + 1 + len(ties)))
    for row, form in zip(rows, forms, strict=True):
        for key, weight in form.items():
            row[key if isinstance(key, int) else place[key]] += -weight if key is None else weight
    rows, pivots = eliminate(rows, [np.arange(size + 1, rows.shape[1])], np.ones(rows.shape[1]))
    rows = rows[pivots < 0, : size + 1]
    return rows[rows.any(axis=1)]


def echo(statements: Sequence[Statement], symbols: Symbols) -> tuple[str, ...]:
    """Write the restrictions as equations, in the language that `restrict` accepts."""
    labels = {
        int(matrix.index[i, j]): f"{name}[{written(matrix.rows[i])}, "
        f"{written(matrix.columns[j]) if matrix.columns else j + 1}]"
        for name, matrix in reversed(list(symbols.matrices.items()))
        for i, j in np.ndindex(matrix.index.shape)
    }
    lines = []
    for row in equations([s for s in statements if not s.echo], symbols.size):
        used = np.flatnonzero(row[:-1])
        row = row * np.sign(row[used[0]])
        terms = [
            ("- " if row[k] < 0 else "+ ")
            + f"{abs(row[k]):.12g}*" * bool(abs(row[k]) != 1)
            + labels[k]
            for k in used.tolist()
        ]
        lines.append(f"{' '.join(terms)[2:]} = {row[-1] + 0.0:.12g}")
    return tuple(dict.fromkeys(lines + [s.echo for s in statements if s.echo]))


def written(name: str) -> str:
    """Write a row's name as the language of restrictions needs it, in quotes if necessary."""
    if name.isidentifier():
        return name
    quote = next((mark for mark in "\"'`" if mark not in name), "")
    return quote + name + quote
