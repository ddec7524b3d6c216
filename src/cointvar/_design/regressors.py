"""The regressors of the I(1) and I(2) forms of a model.

With z3 unrestricted, z1 = dX*[t-1] and z2 = X*[t-1], the forms are

    I(1):  z0 = dX[t]  = Pi z2 + (...) z3 + e            (z1 is empty)
    I(2):  z0 = d2X[t] = Pi z2 - Gamma z1 + (...) z3 + e
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from cointvar._design import terms
from cointvar._design.deterministic import CASES
from cointvar._design.specification import Specification
from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._linalg.leverage import leverages
from cointvar._linalg.subspaces import triangular_factor

# The weights of x[t], x[t-1] and x[t-2] in a level, a difference and a second difference.
DIFFERENCE_WEIGHTS = ((1.0,), (1.0, -1.0), (1.0, -2.0, 1.0))
# An impulse gives its date the leverage 1, and a transitory dummy gives its two dates a half each.
_ABSORBED = 0.45


class Column(NamedTuple):
    """A regressor: a difference of `source`, lagged.

    A variable's column has that variable's number, since each bootstrap sample has its own
    values of it. Every other column has its `values`.
    """

    source: str
    kind: Literal["variable", "exogenous", "regressor", "term"]
    difference: int = 0
    lag: int = 0
    variable: int = -1
    values: Array | None = None

    @property
    def name(self) -> str:
        name = f"{('', 'd', 'd2')[self.difference]}({self.source})"
        return (name if self.difference else self.source) + (f"[-{self.lag}]" if self.lag else "")


@dataclass(frozen=True, eq=False)
class Design:
    """The columns of one form of a model, in the order z3, z1, z2, z0.

    Attributes
    ----------
    rows : tuple of str
        The names of X*. Most have a column in both z1 and z2. A restricted constant and a shift
        have one in z2 alone, at its start; the trend of ``"constant"`` has one in z1 alone, at
        its end.
    """

    spec: Specification
    order: int
    rows: tuple[str, ...]
    z3: tuple[Column, ...]
    z1: tuple[Column, ...]
    z2: tuple[Column, ...]
    z0: tuple[Column, ...]

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.z3 + self.z1 + self.z2 + self.z0

    @cached_property
    def z1_rows(self) -> Integers:
        """The row of X* that each column of z1 belongs to."""
        return np.array([self.rows.index(c.source) for c in self.z1], dtype=np.int64)

    @cached_property
    def z2_rows(self) -> Integers:
        """The row of X* that each column of z2 belongs to."""
        return np.array([self.rows.index(c.source) for c in self.z2], dtype=np.int64)

    @property
    def shared(self) -> int:
        """How many rows of X* are in both blocks: the first of z1, and the last of z2."""
        return len(set(self.z1_rows) & set(self.z2_rows))

    @cached_property
    def observed(self) -> Array:
        """All the columns in the data: (nobs, columns)."""
        return np.ascontiguousarray(self.matrix(self.spec.path))

    @cached_property
    def factor(self) -> Array:
        """The triangular factor of `observed`."""
        return triangular_factor(self.observed)

    @cached_property
    def absorbed(self) -> Flags:
        """The dates whose errors are largely absorbed by dummies or other given series: (nobs,)."""
        return leverages(self.observed[:, [c.values is not None for c in self.columns]]) > _ABSORBED

    def matrix(self, path: Array) -> Array:
        """All the columns, (..., nobs, columns), for paths of shape (..., lags + nobs, p)."""
        nobs = self.spec.nobs
        differences = [path.mT]
        for _ in range(self.order):
            differences.append(differences[-1][..., 1:] - differences[-1][..., :-1])
        out = np.empty((*path.shape[:-2], len(self.columns), nobs))
        for j, c in enumerate(self.columns):
            if c.values is None:
                start = self.spec.lags - c.difference - c.lag
                out[..., j, :] = differences[c.difference][..., c.variable, start : start + nobs]
            else:
                out[..., j, :] = c.values
        return out.mT


def build(spec: Specification, order: int) -> Design:
    """The design of the I(1) or the I(2) form."""
    case = CASES[spec.deterministic]
    t = np.arange(spec.first, spec.last + 1)

    def variables(difference: int, lag: int) -> list[Column]:
        names = spec.variables.names
        return [Column(name, "variable", difference, lag, j) for j, name in enumerate(names)]

    def exogenous(difference: int, lag: int) -> list[Column]:
        rows = spec.exogenous.values[spec.first - lag - difference : spec.last + 1 - lag]
        return [
            Column(name, "exogenous", difference, lag, values=np.diff(rows[:, j], difference))
            for j, name in enumerate(spec.exogenous.names)
        ]

    def given(names: tuple[str, ...], values: Array) -> list[Column]:
        return [Column(name, "regressor", values=values[t, j]) for j, name in enumerate(names)]

    def powers(exponents: tuple[int, ...], t: Integers) -> list[Column]:
        return [Column(terms.POWER_NAMES[n], "term", values=terms.power(n, t)) for n in exponents]

    breaks = terms.breaks(spec, t - 1)
    steps = [
        Column(name, "term", 1, 1, values=1.0 * (values > 0)) for name, n, values in breaks if n
    ]
    z2 = variables(0, 1) + exogenous(0, 1) + powers(case.levels, t - 1)
    z2 += [Column(name, "term", 0, 1, values=values) for name, _, values in breaks]
    z2 += given(*spec.restricted_regressors)
    rows = [c.source for c in z2]

    z1: list[Column] = []
    z3 = powers(case.unrestricted, t)
    if order == 1:
        z3 += powers(case.differences, t) + steps
        # Terms go first, so that a large mean cannot make a series pass for the constant.
        z2.sort(key=lambda c: c.kind != "term")
    else:
        z1 = variables(1, 1) + exogenous(1, 1)
        drift = [Column("trend", "term", 1, 1, values=terms.power(0, t)) for _ in case.differences]
        if drift and not case.levels:
            rows.insert(len(z1), "trend")
            z1 += steps + drift
        else:
            z1 += drift + steps
        differenced = {c.source for c in z1}
        z2.sort(key=lambda c: c.source in differenced)
    z3 += [Column(name, "term", values=values) for name, values in terms.dummies(spec, t)]
    z3 += given(*spec.regressors) + exogenous(order, 0)
    for lag in range(1, spec.lags - order + 1):
        z3 += exogenous(order, lag) + variables(order, lag)
    z0 = variables(order, 0)
    return Design(spec, order, tuple(rows), tuple(z3), tuple(z1), tuple(z2), tuple(z0))
