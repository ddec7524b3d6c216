"""Dated forecasts with their intervals."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from cointvar._analysis.continuation import OUTSIDE
from cointvar._analysis.forecasting import Horizon
from cointvar._analysis.reestimation import Request
from cointvar._analysis.system import System
from cointvar._display import document as blocks
from cointvar._display.document import Block, Document, Facts, Table, percent, significant
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import listing
from cointvar._inference.likelihood_ratio import Solved
from cointvar._linalg.arrays import Array
from cointvar._model import fit_charts
from cointvar._model.bands import Bands, bands
from cointvar._model.process_header import Caption

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SERIES = ("levels", "first differences", "second differences")


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """What `Fit.forecast` returns. Its frames have a row for each date and a column a variable.

    Attributes
    ----------
    level : float
        The probability that an interval misses.
    """

    _caption: Caption
    _horizon: Horizon
    _mean: Array
    _covariance: Array
    level: float
    _bands: Bands | None = None

    @property
    def origin(self) -> Any:
        """The date of the last observation that the forecasts use."""
        return self._horizon.spec.index[self._horizon.spec.first - 1]

    @property
    def difference(self) -> int:
        """0 if the levels are forecast; otherwise which difference."""
        return self._horizon.difference

    @property
    def mean(self) -> pd.DataFrame:
        """The forecasts: (steps, p)."""
        return self._dated(self._mean)

    @property
    def covariance(self) -> Array:
        """That of the errors which future shocks cause, at each date: (steps, p, p)."""
        return self._covariance.copy()

    @property
    def std_errors(self) -> pd.DataFrame:
        """The roots of the diagonal of `covariance`. They leave out errors of estimation."""
        return self._dated(np.sqrt(self._covariance.diagonal(0, 1, 2)))

    @property
    def lower(self) -> pd.DataFrame:
        """The intervals' lower limits."""
        return self._dated(self._bands.lower) if self._bands else self.mean - self._reach

    @property
    def upper(self) -> pd.DataFrame:
        """The intervals' upper limits."""
        return self._dated(self._bands.upper) if self._bands else self.mean + self._reach

    @property
    def history(self) -> pd.DataFrame:
        """The data up to the `origin`, differenced as the forecasts are."""
        return self._data.iloc[: self._horizon.spec.first]

    @property
    def actual(self) -> pd.DataFrame:
        """The data at the forecasts' dates; NaN where there are none."""
        return self._data.iloc[self._horizon.spec.first : self._horizon.spec.last + 1]

    @property
    def table(self) -> pd.DataFrame:
        """By variable: ``table["m"]`` has forecast, std_error, lower, upper, actual."""
        names = ("forecast", "std_error", "lower", "upper", "actual")
        frames = self.mean, self.std_errors, self.lower, self.upper, self.actual
        return pd.concat(frames, axis=1, keys=names).swaplevel(axis=1)[list(self.mean)]

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats."""
        spec = self._horizon.spec
        found = [*self._caption.notes, *(self._bands.notes if self._bands else ())]
        estimated = "sample" in self._caption.model
        if estimated and not self._bands:
            found.append(
                "The intervals take the estimates for the truth, and so are too narrow, most of "
                "all far ahead. A bootstrap allows for the errors of estimation."
            )
        if estimated and spec.first <= self._caption.last:
            found.append("The estimates use data from after the origin.")
        if outside := [name for argument in OUTSIDE for name in getattr(spec, argument).names]:
            found.append(f"Forecasts and intervals take the path of {listing(outside)} as known.")
        return tuple(found)

    def plot(self, variables: Any = None, history: int | None = None) -> "Figure":
        """A fan for each of the `variables`, after `history` observations of the data."""
        return fit_charts.forecasts(self, variables, history).figure()

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON; a frame has `index`, `columns` and `data`."""
        spec = self._horizon.spec
        dates = [spec.date(row) for row in range(spec.first, spec.last + 1)]
        frames = ("mean", "std_errors", "lower", "upper", "actual")
        return plain(
            {"model": self._caption.model, "origin": spec.date(spec.first - 1)}
            | {"difference": self.difference, "level": self.level, "bootstrap": self._bands}
            | {name: getattr(self, name).set_axis(dates) for name in frames}
            | {"notes": self.notes}
        )

    @property
    def _reach(self) -> pd.DataFrame:
        return -scipy.special.ndtri(self.level / 2) * self.std_errors

    @property
    def _data(self) -> pd.DataFrame:
        spec = self._horizon.spec
        data = pd.DataFrame(
            spec.variables.values, spec.index, list(spec.variables.names), copy=True
        )
        for _ in range(self.difference):
            data = data.diff()
        return data

    def _dated(self, values: Array) -> pd.DataFrame:
        spec = self._horizon.spec
        dates = spec.index[spec.first : spec.last + 1]
        return pd.DataFrame(values, dates, list(spec.variables.names), copy=True)

    def _document(self) -> Document:
        spec, table = self._horizon.spec, self.table
        intervals = self._bands.words if self._bands else f"{percent(1 - self.level)}, Gaussian"
        facts = [("Origin", spec.date(spec.first - 1)), ("Intervals", intervals)]
        body: list[Block] = [Facts(self._caption.facts + facts)]
        for name in spec.variables.names:
            part = table[name] if table[name, "actual"].notna().any() else table[name].iloc[:, :-1]
            # Enough digits to show three of the smallest standard error.
            spare = np.abs(part["forecast"]).max() / part["std_error"].min()
            digits = int(np.clip(np.log10(max(spare, 1)) + 3, 4, 10))
            rows = [
                [
                    spec.date(row),
                    *(significant(x, 4 if j == 1 else digits) for j, x in enumerate(xs)),
                ]
                for row, xs in enumerate(part.to_numpy(), spec.first)
            ]
            body.append(Table(name, ["", "forecast", "s.e.", *part.columns[2:]], rows))
        title = f"Forecasts of the {SERIES[self.difference]}"
        return Document(title, [*body, *blocks.notes(self.notes)])


def with_intervals(found: Forecast, solved: Solved, request: Request) -> Forecast:
    """A fit's forecasts with intervals from the bootstrap, if the `request` has replications."""
    design, residuals = solved.fitted.estimates.design, solved.fitted.estimates.residuals
    # Residuals are smaller than the shocks, by the coefficients spent on fitting them.
    nobs, spent = design.spec.nobs, len(design.z3) + solved.fitted.layout.dimension / design.spec.p
    future = (residuals - residuals.mean(axis=0)) * np.sqrt(nobs / (nobs - spent))

    def outcome(again: System, rng: np.random.Generator) -> Array:
        return found._mean + found._horizon.error(future, again, rng)

    return replace(found, _bands=bands(solved, request, outcome, found._mean, "percentile"))
