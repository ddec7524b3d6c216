"""All the restrictions on one model, and the changes of basis that they leave open."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cointvar._errors import CointvarError
from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._restrictions import implied, language, statements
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
    "alpha2": (("alpha2",), ()),
}
# The matrices that are defined by the others, and that a function therefore cannot give.
_DERIVED = ("alpha2", "delta", "gamma")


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
    """Linear `statements` and perhaps a `function`, on the parameters of a `layout`.

    Restrictions on psi are read as restrictions on delta, its part orthogonal to tau. With
    `any_psi` they need only hold for some psi that gives the same model.
    """

    layout: Layout
    statements: tuple[Statement, ...] = ()
    function: Function | None = None
    any_psi: bool = False

    def __post_init__(self) -> None:
        if self.layout.s2 and self.statements:
            wide = replace(self.layout, with_alpha2=True)
            if np.isin(_named(self.statements), wide.index["alpha2"]).any():
                object.__setattr__(self, "layout", wide)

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
                basic = {k: m for k, m in symbols.matrices.items() if k not in _DERIVED}
                function = Function(item, symbols._replace(matrices=basic))
            elif not isinstance(item, str | None):
                raise CointvarError(
                    "restrict takes text, cv.LinearRestriction(matrix, H=...), at most one "
                    f"cv.NonlinearRestriction(function, start), or a list of these. It was given "
                    f"{item!r:.60}."
                )
        for statement in found if function else ():
            if function and np.isin(_named([statement]), function.positions).any():
                statement.refuse(
                    "The NonlinearRestriction already determines this matrix. Impose this "
                    "restriction inside its function."
                )
        _require_separate(found, layout, symbols)
        hypothesis = cls(layout, tuple(found), function)
        hypothesis._require_i2_trend()
        return hypothesis

    def _require_i2_trend(self) -> None:
        """Refuse the variables' rows of delta where only its normalisation gives them values."""
        layout = self.layout
        if layout.order == 1 or layout.has_i2:
            return
        for statement in self.statements:
            if np.isin(_named([statement]), self._partly_free[layout.z1_rows < layout.p]).any():
                statement.refuse(
                    "At these ranks there is no I(2) trend, so the relations need no differences, "
                    "and the variables' rows of delta are not parameters. Leave this restriction "
                    "out, or use ranks with r + s below the number of variables."
                )

    def __bool__(self) -> bool:
        return bool(self.statements or self.function)

    def adding(self, more: Sequence[Statement]) -> "Restrictions":
        return replace(self, statements=(*self.statements, *more))

    @cached_property
    def rows(self) -> Array:
        """The linear restrictions as (R : q), reduced so that none ties vectors needlessly."""
        return self._equations[0]

    @cached_property
    def gamma_rows(self) -> Array:
        """The restrictions (R : q) on gamma (p, q1), row by row, that are not linear in x."""
        return self._equations[1]

    @cached_property
    def _equations(self) -> tuple[Array, Array, Array]:
        """The equations on x, those left on gamma, and those that were written for gamma."""
        layout, symbols = self.layout, symbols_of(self.layout)
        size = symbols.size if self.statements else layout.size
        rows = statements.equations(self.statements, size)
        rows = eliminate(rows, [np.arange(size)], np.ones(size))[0]
        on_gamma = rows[:, layout.size : -1].any(axis=1)
        on_x = np.delete(rows[rows.any(axis=1) & ~on_gamma], np.s_[layout.size : -1], axis=1)
        if not on_gamma.any():
            return on_x, np.zeros((0, 1)), np.zeros((0, 1))
        entries = symbols.matrices["gamma"].index[:, layout.z1_rows]
        written = rows[on_gamma][:, [*entries.ravel(), -1]]
        return *implied.simplified(layout, on_x, written), written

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
        """Whether any of these matrices is restricted; alpha2 and gamma restrict alpha too."""
        indirectly = "alpha" in names and bool(self.weighted or len(self.gamma_rows))
        return indirectly or self.touches(self.layout.positions(*names))

    @cached_property
    def zero_deltas(self) -> list[int]:
        """The vectors of delta that are set to zero."""
        used = self.rows != 0
        zeros = used[used.sum(axis=1) == 1].any(axis=0)
        psi = self.layout.index["psi"][self.layout.z1_rows]
        return [j for j, k in enumerate(psi.T) if zeros[k].all()]

    @cached_property
    def orthogonal(self) -> bool:
        """Whether psi must be delta itself, orthogonal to tau, for its restrictions to hold."""
        psi = self._partly_free
        if self.any_psi or not self.touches(psi):
            return False
        return not implied.hold_for_any_psi(self.layout, self.rows, psi.T)

    @property
    def _partly_free(self) -> Integers:
        return np.delete(self.layout.index["psi"][self.layout.z1_rows], self.zero_deltas, axis=1)

    @cached_property
    def derived(self) -> list[str]:
        """Which of alpha2, delta and gamma are restricted, other than by ``delta = 0``."""
        some_zero = 0 < len(self.zero_deltas) < self.layout.r
        delta = not self.any_psi and (some_zero or self.touches(self._partly_free))
        if (gamma := len(self._equations[2])) and delta:
            delta = bool(np.isin(_named(self.statements), self.layout.index["psi"]).any())
        flags = self.weighted, delta, gamma
        return [name for name, flag in zip(_DERIVED, flags, strict=True) if flag]

    @property
    def delta_needs_origins(self) -> bool:
        """Whether adding a constant to a series changes what the restrictions on delta say.

        That moves the trend's row of psi, and with it every row of delta unless tau has no trend.
        """
        layout, row = self.layout, self.layout.constant_row
        if row is None or self.any_psi:
            return False
        if self.touches(layout.index["psi"][row]):
            return True
        used = self.rows != 0
        zeros = np.union1d(np.flatnonzero(used[used.sum(axis=1) == 1].any(axis=0)), layout.absent)
        return self.orthogonal and not np.isin(layout.tau[row], zeros).all()

    @property
    def gamma_needs_origins(self) -> bool:
        """Whether a restriction involves the column of gamma that is the equations' constant."""
        if (row := self.layout.constant_row) is None or not self.layout.r:
            return False
        column = symbols_of(self.layout).matrices["gamma"].index[:, row]
        return bool(np.isin(column, _named(self.statements)).any())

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
    def weighted(self) -> list[int]:
        """The vectors of alpha2 that are restricted."""
        return [j for j, k in enumerate(self.layout.index["alpha2"].T) if self.touches(k)]

    @cached_property
    def complements(self) -> dict[str, list[int]]:
        """The restricted vectors of the two matrices that are defined as orthogonal complements."""
        return {"tau_perp": self.loaded, "alpha2": self.weighted}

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


def _named(given: Sequence[Statement]) -> list[int]:
    return [key for each in given for form in each.forms for key in form if isinstance(key, int)]


def _require_separate(given: Sequence[Statement], layout: Layout, symbols: Symbols) -> None:
    """Refuse a tie between alpha2 or gamma and another matrix, and gamma's undefined columns."""
    if layout.order == 1:
        return
    undefined = symbols.matrices["gamma"].index[:, layout.undifferenced]
    for statement in given:
        for j in np.flatnonzero(np.isin(undefined, _named([statement])).any(axis=0)):
            statement.refuse(
                f"{layout.rows[layout.undifferenced[j]]} has no difference in the model, so its "
                "column of gamma is not a parameter. Name the other columns one by one."
            )
    for name in ("alpha2", "gamma"):
        own = np.isin(np.arange(symbols.size), symbols.matrices[name].index)
        naming = [statement for statement in given if own[_named([statement])].any()]
        for count in range(1, len(given) + 1) if naming and _ties(given, own) else ():
            if _ties(given[:count], own):
                given[count - 1].refuse(
                    f"An equation or a letter cannot tie {name} to another matrix. Restrict "
                    f"{name} in equations of its own, with letters of its own."
                )


def _ties(given: Sequence[Statement], own: Flags) -> bool:
    rows = statements.equations(given, len(own))
    used = eliminate(rows, [np.arange(len(own))], np.ones(len(own)))[0][:, :-1] != 0
    return bool((used[:, own].any(axis=1) & used[:, ~own].any(axis=1)).any())


def _entries(index: dict[str, Integers], names: Sequence[str], j: int) -> Integers:
    return np.concatenate([np.arange(0), *(index[name][:, j : j + 1].ravel() for name in names)])


def _joined(parts: list[Group]) -> Group:
    direct = np.concatenate([part.direct for part in parts])
    inverse = np.concatenate([part.inverse for part in parts])
    return Group(sorted(v for part in parts for v in part.vectors), direct, inverse, np.arange(0))


def symbols_of(layout: Layout) -> Symbols:
    """Return the matrices and rows that restrictions on this model may name.

    The entries of gamma are numbered after those of x, in which they have no place.
    """
    layout = replace(layout, with_alpha2=True)
    shape = layout.p, len(layout.rows) * (layout.order - 1)
    gamma = layout.size + np.arange(shape[0] * shape[1]).reshape(shape)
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
            "alpha2": Matrix(variables, index["alpha2"]),
            "delta": Matrix(layout.rows, index["psi"], tuple(layout.undifferenced.tolist())),
            "gamma": Matrix(variables, gamma, columns=layout.rows),
        }
    adjustments = Matrix(variables, np.hstack([index[name] for name in ADJUSTMENTS]))
    delta = index["psi"] if layout.order == 2 else None
    return Symbols(matrices, adjustments, delta, layout.size + gamma.size)
