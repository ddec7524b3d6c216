"""The equilibrium forms as regressions on stationary variables (Paruolo 2003, theorem 4).

With Yb = beta' dX*, V the lagged second differences and D the free terms, they are

    correction (9):  d2X[t] = alpha Y0[t-1] + zeta (Yb, Y1)[t-1] + short_run V[t] + phi D[t] + e[t]
    mixed (13):      Y[t] on the same regressors
    dynamics (12):   Y[t] on Y[t-1], ..., Y[t-k+2] and (Y0, Y1, Yb)[t-k+1]

The I(1) model has first differences in place of second ones, no zeta, and Y0[t-k] at the end.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from cointvar._cycles.relations import Relations
from cointvar._design.regressors import DIFFERENCE_WEIGHTS, Column, Design
from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import coordinates, triangular_factor
from cointvar._trends.relations import extended

Form = Literal["correction", "dynamics", "mixed"]
FORMS = ("correction", "dynamics", "mixed")


class Regressor(NamedTuple):
    """A column, and the matrix that its coefficients belong to.

    `kind` is "alpha", "zeta", "short_run", "phi" or, for an exogenous series dated t, "current".
    """

    name: str
    kind: str
    values: Array


@dataclass(frozen=True, eq=False)
class FormRegression:
    """The dependent variables `y` (n, p), which the `equations` name, and their `regressors`.

    In a bootstrap, `y` and the regressors that differ among the samples have a leading axis.
    """

    equations: tuple[str, ...]
    y: Array
    regressors: tuple[Regressor, ...]

    @property
    def names(self) -> list[str]:
        return [regressor.name for regressor in self.regressors]

    @cached_property
    def x(self) -> Array:
        """The matrix of regressors: (n, m)."""
        out = np.empty((*self.y.shape[:-2], len(self.regressors), self.y.shape[-2]))
        for j, regressor in enumerate(self.regressors):
            out[..., j, :] = regressor.values
        return out.mT

    def take(self, sample: int) -> "FormRegression":
        """The regression in one sample of a batch."""
        columns = zip(self.regressors, self.x[sample].T, strict=True)
        own = tuple(Regressor(c.name, c.kind, values) for c, values in columns)
        return FormRegression(self.equations, self.y[sample], own)

    def of_kind(self, *kinds: str) -> Integers:
        """The positions of the regressors of these kinds."""
        return np.flatnonzero([regressor.kind in kinds for regressor in self.regressors])

    def others(self, columns: Integers) -> Integers:
        return np.delete(np.arange(len(self.regressors)), columns)

    def factor(self, columns: Integers) -> Array:
        """The triangular factor of (the other regressors : these `columns` : y)."""
        order = np.concatenate([self.others(columns), columns])
        return triangular_factor(np.concatenate([self.x[..., order], self.y], axis=-1))

    def completed(self, columns: Integers, given: Array) -> Array:
        """All coefficients (p, m): those of `columns` as `given`, the others by least squares."""
        rest, out = self.others(columns), np.empty((len(self.equations), len(self.regressors)))
        out[:, columns] = given
        out[:, rest] = coordinates(self.y - self.x[:, columns] @ given.T, self.x[:, rest]).T
        return out


def regression(
    form: str, relations: Relations, levels: Array, series: Sequence[str], free: Sequence[Regressor]
) -> FormRegression:
    """Build the regression of one equilibrium form.

    Parameters
    ----------
    levels : (lags + 1, ..., n, q)
        X*[t], X*[t-1], ..., X*[t-lags].
    series : sequence of str
        The names of the variables and then of the exogenous series: the first rows of X*.
    free : sequence of Regressor
        The terms that no hypothesis restricts.
    """
    order, p, r, k = relations.order, len(relations.sizes), relations.r, len(levels) - 1

    def difference(times: int, lag: int) -> Array:
        return np.tensordot(DIFFERENCE_WEIGHTS[times], levels[lag : lag + times + 1], 1)

    def part(name: str, lag: int, kind: str = "short_run") -> list[Regressor]:
        if name == "Y0":
            values = levels[lag] @ relations.beta
            values += difference(1, lag) @ relations.delta if order == 2 else 0.0
        elif name == "Y2":
            values = difference(order, lag)[..., :p] @ relations.beta2
        else:
            values = difference(1, lag) @ (
                relations.beta1 if name == "Y1" else relations.tau[..., :r]
            )
        columns = enumerate(np.moveaxis(values, -1, 0))
        return [Regressor(label(name, j, lag), kind, v) for j, v in columns]

    def differences(lag: int, rows: slice, kind: str = "short_run") -> list[Regressor]:
        named = list(zip(series, np.moveaxis(difference(order, lag), -1, 0), strict=False))[rows]
        return [Regressor(Column(n, "variable", order, lag).name, kind, v) for n, v in named]

    own, outside, short = slice(p), slice(p, None), range(1, k - order + 1)
    right = part("Y0", 1, "alpha")
    if order == 2:
        right += part("Yb", k - 1 if form == "dynamics" else 1, "zeta") + part("Y1", 1, "zeta")
    for lag in short:
        if form == "dynamics":
            right += part("Y2", lag) + part("Y0", lag + 1) + part("Y1", lag + order - 1)
        else:
            right += differences(lag, own)
        right += differences(lag, outside)
    right += [*differences(0, outside, "current"), *free]
    if form == "correction":
        return FormRegression(tuple(series[:p]), difference(order, 0)[..., :p], tuple(right))
    left = part("Y0", 0) + part("Y1", 0) + part("Y2", 0)
    values = np.stack([entry.values for entry in left], axis=-1)
    return FormRegression(tuple(entry.name for entry in left), values, tuple(right))


def label(part: str, j: int, lag: int = 0) -> str:
    """The name of entry `j`, from 0, of a `part` of Y: ``Y0_1`` or ``Y0_1[-1]``."""
    return Column(f"{part}_{j + 1}", "variable", 0, lag).name


def autoregression(relations: Relations, names: Sequence[str], psi: Array, lags: int) -> Array:
    """The VAR of Y (10), (lags, p, p), from the coefficients `psi` of the dynamics form.

    It uses Yb[t] = Y0[t] - Y0[t-1] - d' Y2[t], where delta = beta2 d. So A[k][:, Y0] d' is
    A[k-1][:, Y2]: the paper's (11) has the wrong sign.
    """
    p, r, tied = len(psi), relations.r, relations.tau.shape[1]
    entries = [("Y0", j) for j in range(r)] + [("Y1", j) for j in range(tied - r)]
    entries += [("Y2", j) for j in range(p - tied)]
    column, out = dict(zip(names, psi.T, strict=True)), np.zeros((lags, p, p))
    for lag, i in np.ndindex(lags, p):
        out[lag, :, i] = column.get(label(*entries[i], lag + 1), 0.0)
    if relations.order == 2 and r:
        last = np.column_stack([column[label("Yb", j, lags - 1)] for j in range(r)])
        out[-2, :, :r] += last
        out[-1, :, :r] -= last
        out[-2, :, tied:] -= last @ coordinates(relations.delta[:p], relations.beta2).T
    return out


def observed(design: Design, paths: Array | None = None) -> tuple[Array, list[Regressor]]:
    """The `levels` and the `free` terms of `regression`, in the data or in other `paths` of the
    variables, (samples, lags + n, p).

    As in the paper (footnote 4), the constant of an I(2) model with linear trends is free; so are
    the steps of its broken trends.
    """
    levels = [extended(design.spec, design.rows, lag) for lag in range(design.spec.lags + 1)]
    if paths is not None:
        levels = [np.tile(values, (len(paths), 1, 1)) for values in levels]
        for lag, values in enumerate(levels):
            values[..., : design.spec.p] = paths[:, design.spec.lags - lag :][:, : design.spec.nobs]
    free = [
        Regressor("const" if c.source == "trend" and c.difference else c.name, "phi", c.values)
        for c in design.z1 + design.z3
        if c.values is not None and c.kind != "exogenous"
    ]
    return np.stack(levels), free
