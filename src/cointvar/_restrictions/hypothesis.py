"""All the restrictions on one model, and the changes of basis that they leave open."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cointvar._errors import CointvarError
from cointvar._linalg.arrays import Array, Integers
from cointvar._restrictions import language, statements
from cointvar._restrictions.elimination import eliminate
from cointvar._restrictions.layout import ADJUSTMENTS, Layout
from cointvar._restrictions.matrices import (
    Function,
    LinearRestriction,
    NonlinearRestriction,
    as_statement,
)
from cointvar._restrictions.statements import Matrix, Statement, Symbols

# The matrices whose j-th vectors change scale together: the first directly, the second inversely.
_FAMILIES = {
    "beta": (("beta", "psi"), ("alpha", "zeta")),
    "beta1": (("beta1",), ("alpha1",)),
    "tau_perp": (("tau_perp",), ()),
}


class Group(NamedTuple):
    """Vectors that restrictions tie together, and whose common scale leaves the model unchanged.

    Attributes
    ----------
    vectors : list of (family, number)
    direct, inverse : array of int
        The entries that grow with the scale, and those that shrink.
    rows : array of int
        The equations that normalise it, all on the `direct` entries. It may have none.
    """

    vectors: list[tuple[str, int]]
    direct: Integers
    inverse: Integers
    rows: Integers


@dataclass(frozen=True, eq=False)
class Restrictions:
    """Linear `statements` and perhaps a `function`, on the parameters of a `layout`."""

    layout: Layout
    statements: tuple[Statement, ...] = ()
    function: Function | None = None

    @classmethod
    def of(cls, layout: Layout, restrict: object) -> "Restrictions":
        """Read the `restrict` argument, which is text, a restriction object or a list of them."""
        symbols, found, function = symbols_of(layout), [], None
        items = restrict if isinstance(restrict, list | tuple) else [restrict]
        if texts := [item for item in items if isinstance(item, str)]:
            found = language.parse("\n".join(texts), symbols)
        for number, item in enumerate(items, 1):
            if isinstance(item, LinearRestriction):
                found.append(as_statement(item, number, symbols))
            elif isinstance(item, NonlinearRestriction) and function is None:
                function = Function(item, symbols)
            elif not isinstance(item, str | None):
                raise CointvarError(
                    "restrict takes text, cv.LinearRestriction(matrix, H=...), at most one "
                    f"cv.NonlinearRestriction(function, start), or a list of these. It was given "
                    f"{item!r:.60}."
                )
        for statement in found if function else ():
            keys = [key for form in statement.forms for key in form if isinstance(key, int)]
            if function and np.isin(keys, function.positions).any():
                statement.refuse(
                    "The NonlinearRestriction already determines this matrix. Impose this "
                    "restriction inside its function."
                )
        return cls(layout, tuple(found), function)

    def __bool__(self) -> bool:
        return bool(self.statements or self.function)

    def adding(self, more: Sequence[Statement]) -> "Restrictions":
        return Restrictions(self.layout, (*self.statements, *more), self.function)

    @cached_property
    def rows(self) -> Array:
        """The linear restrictions as (R : q), reduced so that none ties vectors needlessly."""
        size = self.layout.size
        rows = statements.equations(self.statements, size)
        rows = eliminate(rows, [np.arange(size)], np.ones(size))[0]
        return rows[rows.any(axis=1)]

    @cached_property
    def echo(self) -> tuple[str, ...]:
        lines = statements.echo(self.statements, symbols_of(self.layout))
        names = self.function.names if self.function else ()
        return (*lines, *(f"{name} is given by a function" for name in names))

    def touches(self, positions: Integers) -> bool:
        """Whether any of these entries is restricted."""
        by_function = (
            self.function is not None and np.isin(positions, self.function.positions).any()
        )
        return bool(by_function or self.rows[:, positions.ravel()].any())

    def restricts(self, *names: str) -> bool:
        return self.touches(self.layout.positions(*names))

    def own_restrictions(self, j: int) -> Array:
        """Return the homogeneous restrictions R (k, q) on beta[:, j] alone: R beta[:, j] = 0."""
        size, own = self.layout.size, self.layout.index["beta"][:, j]
        others = np.setdiff1d(np.arange(size + 1), own)
        rows, pivots = eliminate(self.rows, [others], np.ones(size + 1))
        rows = rows[pivots < 0][:, own]
        return rows[rows.any(axis=1)]

    @cached_property
    def links(self) -> bool:
        """Whether any one restriction involves both the relations and the adjustments."""
        adjusting = np.isin(np.arange(self.layout.size), self.layout.positions(*ADJUSTMENTS))
        used = self.rows[:, :-1] != 0
        return bool((used[:, adjusting].any(axis=1) & used[:, ~adjusting].any(axis=1)).any())

    @cached_property
    def loaded(self) -> list[int]:
        """The vectors of tau_perp that are restricted."""
        return [j for j, k in enumerate(self.layout.index["tau_perp"].T) if self.touches(k)]

    @cached_property
    def groups(self) -> list[Group]:
        """The groups of vectors that can be rescaled without changing the model."""
        index, used = self.layout.index, self.rows[:, :-1] != 0
        parts = [
            Group([(family, j)], _entries(index, grow, j), _entries(index, shrink, j), np.arange(0))
            for family, (grow, shrink) in _FAMILIES.items()
            for j in range(index[family].shape[1])
        ]
        for row in used:
            tied = [row[part.direct].any() or row[part.inverse].any() for part in parts]
            if sum(tied) > 1:
                joined = _joined([part for part, on in zip(parts, tied, strict=True) if on])
                parts = [part for part, on in zip(parts, tied, strict=True) if not on] + [joined]

        groups = []
        for vectors, direct, inverse, _ in parts:
            entries = direct, inverse
            on = [used[:, side].any(axis=1) for side in entries]
            fixing = [np.flatnonzero(side & (self.rows[:, -1] != 0)) for side in on]
            given_ = (
                self.function and np.isin(np.concatenate(entries), self.function.positions).any()
            )
            if not (given_ or (on[0] & on[1]).any() or (len(fixing[0]) and len(fixing[1]))):
                first = int(len(fixing[1]) > 0)
                groups.append(Group(vectors, entries[first], entries[1 - first], fixing[first]))
        return groups


def _entries(index: dict[str, Integers], names: Sequence[str], j: int) -> Integers:
    return np.concatenate([np.arange(0), *(index[name][:, j : j + 1].ravel() for name in names)])


def _joined(parts: list[Group]) -> Group:
    direct = np.concatenate([part.direct for part in parts])
    inverse = np.concatenate([part.inverse for part in parts])
    return Group(sorted(v for part in parts for v in part.vectors), direct, inverse, np.arange(0))


def symbols_of(layout: Layout) -> Symbols:
    """Return the matrices and rows that restrictions on this model may name."""
    index, variables = layout.index, layout.rows[: layout.p]
    unused = tuple(np.setdiff1d(np.arange(len(layout.rows)), layout.z2_rows).tolist())
    matrices = {
        "beta": Matrix(layout.rows, index["beta"], unused),
        "alpha": Matrix(variables, index["alpha"]),
    }
    if layout.order == 2:
        matrices |= {
            "tau": Matrix(layout.rows, layout.tau),
            "beta1": Matrix(layout.rows, index["beta1"]),
            "alpha1": Matrix(variables, index["alpha1"]),
            "tau_perp": Matrix(variables, index["tau_perp"]),
        }
    adjustments = Matrix(variables, np.hstack([index[name] for name in ADJUSTMENTS]))
    return Symbols(matrices, adjustments, index["psi"] if layout.order == 2 else None, layout.size)
