"""A regression in levels: its series aligned by date, checked, and sorted by their orders."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from cointvar._design.arguments import aligned, require_distinct
from cointvar._design.span import complete_span
from cointvar._errors import CointvarError, counted, listing, require_choice
from cointvar._linalg.arrays import Array, Flags
from cointvar._linalg.subspaces import coordinates, triangular_factor
from cointvar._unitroot import trends
from cointvar._unitroot.autoregression import ROUNDING
from cointvar._unitroot.series import SHORTEST, one_column
from cointvar._unitroot.trends import TRENDS, Trend

MAX_REGRESSORS = 20
# A regression needs at least this many more observations than coefficients.
SPARE = 10
# A column is collinear if its residual is below this share of the size of its second differences.
_EXACT = 2e-5
# Two series whose changes are this closely correlated are the same, apart from units and rounding.
_SAME = 0.9999
# A transitory dummy takes this many values.
_DUMMY_VALUES = 3


class Sample(NamedTuple):
    """An equation's arrays, or a batch of them.

    `y` is (..., T), `regressors` (..., T, k), and `innovations` (..., n, m) has the last n dates.
    """

    y: Array
    regressors: Array
    innovations: Array


@dataclass(frozen=True, eq=False)
class Equation:
    """The regression ``y = b1' i1 + b2' i2 + trend + u``, on the dates without missing values.

    Attributes
    ----------
    y : Series (T,)
    i1, i2 : DataFrame (T, m1) and (T, m2)
        `i1` includes any differences of I(2) series.
    start : int
        The value of the linear trend in the first row.
    """

    y: pd.Series
    i1: pd.DataFrame
    i2: pd.DataFrame
    trend: Trend
    start: int
    notes: tuple[str, ...]

    @property
    def names(self) -> list[str]:
        """The names of the coefficients."""
        return [*self.i1, *self.i2, *trends.NAMES[: trends.count(self.trend)]]

    @cached_property
    def regressors(self) -> Array:
        """The matrix of regressors (T, coefficients), in the order of `names`."""
        time = self.start + np.arange(len(self.y), dtype=float)
        terms = np.vander(time, trends.count(self.trend), increasing=True)
        return np.hstack([self.i1.to_numpy(), self.i2.to_numpy(), terms])

    @cached_property
    def ols(self) -> Array:
        """The least-squares coefficients."""
        return coordinates(self.y.to_numpy()[:, None], self.regressors)[:, 0]

    def residuals(self, coefficients: Array) -> Array:
        return self.y.to_numpy() - self.regressors @ coefficients

    def goodness(self, coefficients: Array) -> dict[str, float]:
        """Return R-squared and Durbin-Watson, about the means if there is a constant."""
        y, u = self.y.to_numpy(), self.residuals(coefficients)
        if self.trend != "n":
            y, u = y - y.mean(), u - u.mean()
        return {
            "rsquared": float(1 - u @ u / (y @ y)),
            "durbin_watson": float(np.diff(u) @ np.diff(u) / (u @ u)),
        }

    def differences_of(self, levels: pd.DataFrame) -> Flags:
        """Flag the columns of `i1` that are the first difference of a column of `levels`."""
        a = _directions(np.diff(self.i1.to_numpy(), axis=0)[1:])
        b = _directions(np.diff(levels.to_numpy(), 2, axis=0))
        return np.abs(a.T @ b).max(axis=1, initial=0) > _SAME

    def innovations(self) -> pd.DataFrame:
        """Return the stationary differences of the regressors, from the first row that has them.

        They are d(i1) and d2(i2); a series whose difference is also in `i1` appears only once.
        """
        if self.i2.shape[1] and (own := self.differences_of(self.y.to_frame())).any():
            raise CointvarError(
                f"{self.i1.columns[own][0]!r} is the difference of the dependent variable, for "
                "which this estimator is not valid. Leave it out, and use polynomial=True."
            )
        shared = self.differences_of(self.i2)
        if shared.sum() == self.i2.shape[1]:
            # The differences are regressors, and so reach one row further back.
            changes = self.i1.diff().iloc[1:]
        else:
            parts = [self.i1.loc[:, ~shared].diff(), self.i2.diff().diff()]
            changes = pd.concat(parts, axis=1).iloc[2:]
        how = " through their differences"
        require_independent(changes.to_numpy(), list(changes), self.drift, how)
        return changes

    def sample(self, innovations: pd.DataFrame) -> Sample:
        return Sample(self.y.to_numpy(), self.regressors, innovations.to_numpy())

    @property
    def drift(self) -> Trend:
        """The deterministic terms of the differences."""
        return trends.drift(self.trend)


def specify(
    y: object, i1: object, i2: object, trend: Trend, polynomial: bool, first: str = "i1"
) -> Equation:
    """Check the arguments of a regression; `first` is the user's name for `i1`."""
    require_choice("trend", trend, TRENDS)
    dependent = one_column(y, "y")
    ones, twos = matched(i1, first, dependent.index), matched(i2, "i2", dependent.index)
    if not ones.shape[1] + twos.shape[1]:
        raise CointvarError(
            f"There are no regressors. Give {'i1, i2 or both' if first == 'i1' else first}; "
            "for a single series use cointvar.unitroot."
        )
    if polynomial and not twos.shape[1]:
        raise CointvarError(
            "polynomial=True adds the differences of the I(2) regressors, but there are none. "
            "Give i2, or leave polynomial out."
        )
    # A series and its difference keep one name in pandas.
    ones = ones.rename(columns={name: f"{name} (i1)" for name in twos})
    frame, notes = complete_span(pd.concat([dependent, ones, twos], axis=1))
    differences = twos.diff().add_prefix("d.").loc[frame.index]
    lost = int(polynomial and not np.isfinite(differences.iloc[0]).all())
    start = dependent.index.get_loc(frame.index[0]) + 1 + lost
    frame, split = frame.iloc[lost:], 1 + ones.shape[1]
    ones, twos = frame.iloc[:, 1:split], frame.iloc[:, split:]
    if polynomial:
        ones = pd.concat([ones, differences.iloc[lost:]], axis=1)
    equation = Equation(frame.iloc[:, 0], ones, twos, trend, start, notes)
    _require_estimable(equation, lost)
    return equation


def matched(given: object, argument: str, index: pd.Index) -> pd.DataFrame:
    """Align the series `given`, if there are any, with the rows of `index`."""
    prefix = f"{argument}_" if argument[-1].isdigit() else argument
    names, values = aligned(given, argument, prefix, index)
    return pd.DataFrame(values, index, pd.Index(names, dtype=object))


def require_independent(columns: Array, names: Sequence[str], trend: Trend, how: str = "") -> None:
    """Raise an error that names any `columns` (T, k) collinear with each other or with `trend`."""
    skip, sizes = trends.count(trend), np.abs(columns).max(axis=0)
    scaled = columns / np.where(sizes > 0, sizes, 1)
    factor = triangular_factor(np.hstack([trends.basis(len(columns), trend), scaled]))[skip:, skip:]
    movement = np.linalg.norm(np.diff(scaled, 2, axis=0), axis=0)
    floor = np.maximum(_EXACT * movement, ROUNDING * np.sqrt(len(columns)))
    for j in np.flatnonzero(np.abs(np.diagonal(factor)) <= floor)[:1].tolist():
        weights = np.linalg.solve(factor[:j, :j], factor[:j, j])
        shares = np.abs(weights) * np.linalg.norm(factor[:j, :j], axis=0)
        others = [names[i] for i in np.flatnonzero(shares > 100 * floor[j]).tolist()]
        involved = list(dict.fromkeys([*others, names[j]]))
        if not others:
            raise CointvarError(
                f"{names[j]!r} is a polynomial in time over the sample. Leave it out, and set the "
                "deterministic terms with `trend`."
            )
        raise CointvarError(
            f"{listing(map(repr, involved))} {'are' if involved[1:] else 'is'} collinear{how}: "
            "one column is a linear combination of the rest. Leave one out."
        )


def _require_estimable(equation: Equation, lost: int) -> None:
    require_distinct(equation.names)
    m, length = equation.i1.shape[1] + equation.i2.shape[1], len(equation.y)
    if m > MAX_REGRESSORS:
        raise CointvarError(
            f"There are {m} regressors, but the limit is {MAX_REGRESSORS}. Use fewer regressors."
        )
    needed = max(SHORTEST, len(equation.names) + SPARE)
    if length < needed:
        raise CointvarError(
            f"{length + lost} observations are too few for {counted(m, 'regressor')} "
            f"({needed + lost} needed). Use a longer sample."
        )
    require_independent(
        np.column_stack([equation.regressors[:, :m], equation.y]),
        [*equation.names[:m], equation.y.name],
        equation.trend,
    )
    for name, column in zip(equation.names[:m], equation.regressors.T, strict=False):
        if len(np.unique(column)) <= _DUMMY_VALUES:
            raise CointvarError(
                f"{name!r} looks like a dummy, for which these tests and estimators are not valid. "
                "Leave it out, or use CVAR, which allows for impulse and shift dummies."
            )


def _directions(columns: Array) -> Array:
    centred = columns - columns.mean(axis=0)
    lengths = np.linalg.norm(centred, axis=0)
    return centred / np.where(lengths > 0, lengths, 1)
