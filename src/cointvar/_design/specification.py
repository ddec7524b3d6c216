"""The frozen description of a model, from which tests, fits and bootstraps all start."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import pandas as pd

from cointvar._design.dates import label
from cointvar._linalg.arrays import Array, Integers


class Series(NamedTuple):
    """Named columns, with one row for each date of the specification."""

    names: tuple[str, ...]
    values: Array


@dataclass(frozen=True, eq=False)
class Specification:
    """A model's data and terms. Dates are row numbers in `index`.

    Attributes
    ----------
    first, last : int
        The sample of the dependent variable.
    earliest : int
        From here to `last` the variables and exogenous series are complete.
    period : int
        The number of seasons, 1 without seasonal dummies; `seasons` gives each row's, from 0.
    break_impulses : int or None
        The number of impulses from each shift or trend break on; None stands for `lags`.
    future : mapping
        The rows of the exogenous series and regressors after the end of `index`, by argument.
    """

    index: pd.Index
    variables: Series
    exogenous: Series
    regressors: Series
    restricted_regressors: Series
    lags: int
    deterministic: str
    first: int
    last: int
    earliest: int
    period: int
    seasons: Integers
    impulses: tuple[int, ...]
    transitory: tuple[int, ...]
    shifts: tuple[int, ...]
    trend_breaks: tuple[int, ...]
    notes: tuple[str, ...]
    break_impulses: int | None = None
    future: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    @property
    def p(self) -> int:
        return len(self.variables.names)

    @property
    def nobs(self) -> int:
        return self.last - self.first + 1

    @property
    def impulses_per_break(self) -> int:
        return self.lags if self.break_impulses is None else self.break_impulses

    @property
    def path(self) -> Array:
        """The variables over the presample and the sample: (lags + nobs, p)."""
        return self.variables.values[self.first - self.lags : self.last + 1]

    @property
    def sample(self) -> tuple[str, str]:
        return self.date(self.first), self.date(self.last)

    def date(self, row: int) -> str:
        return label(self.index, row)
