"""Dated forecasts from a process, with their errors and intervals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import scipy

from cointvar._design import dates, span
from cointvar._design.specification import Specification
from cointvar._display import document as blocks
from cointvar._display.document import Block, Document, Facts, Table, percent, significant
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._dynamics import continuation
from cointvar._dynamics.bands import Bands, Request, bands
from cointvar._dynamics.caption import Caption
from cointvar._dynamics.continuation import OUTSIDE
from cointvar._dynamics.system import System, responses
from cointvar._errors import CointvarError, counted, listing, require_integer
from cointvar._estimation.resampling import propagate
from cointvar._fitting.solve import Solved
from cointvar._linalg.arrays import Array
from cointvar._plots import paths
from cointvar._plots.chart import Chart, Panel, chosen

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SERIES = ("levels", "first differences", "second differences")
OF_SERIES = ("", " of the differences", " of the second differences")


@dataclass(frozen=True, eq=False)
class Horizon:
    """The dates to forecast, as the sample of `spec`, and the `difference` of X that is wanted."""

    system: System
    spec: Specification
    difference: int

    @classmethod
    def of(
        cls,
        system: System,
        steps: int,
        origin: object,
        difference: int,
        paths: Mapping[str, object],
    ) -> "Horizon":
        """Set up the `steps` dates after `origin`, which by default is the end of the sample."""
        spec, needed = system.spec, max(system.spec.lags, difference)
        last = spec.last if origin is None else dates.locate(spec.index, origin, "origin")
        if last + 1 < needed:
            raise CointvarError(
                f"This forecast starts from {counted(needed, 'row')} of data, and there "
                f"{'are' if last else 'is'} {last + 1} up to {spec.date(last)}. Use a later origin."
            )
        names, values = spec.variables
        span.require_finite(values, names, spec.index, last + 1 - needed, last)
        ahead = continuation.continued(spec, last + 1, last + steps, paths)
        continuation.require_paths(ahead)
        return cls(system, ahead, difference)

    def mean(self) -> Array:
        """Compute the point forecasts: (steps, p)."""
        spec, known = self.spec, self.spec.variables.values[: self.spec.first]
        inputs = self.system.forcing(spec)
        levels = propagate(self.system.var_coefs, known[-spec.lags :], inputs)[spec.lags :]
        with np.errstate(over="ignore", invalid="ignore"):
            joined = np.vstack([known[len(known) - self.difference :], levels])
            return np.diff(joined, self.difference, axis=0)

    def covariance(self) -> Array:
        """Compute the covariance of the forecast errors due to future shocks: (steps, p, p)."""
        phi = responses(self.system.var_coefs, self.spec.nobs - 1, self.difference)
        with np.errstate(over="ignore", invalid="ignore"):
            return (phi @ self.system.omega @ phi.mT).cumsum(axis=0)

    def error(self, residuals: Array, again: System, rng: np.random.Generator) -> Array:
        """Draw the error (steps, p) of a forecast from a bootstrap sample's estimates, `again`.

        The sample is continued under `system`, with shocks drawn from `residuals`. The forecast
        starts from the sample's own last values, since its estimated relations hold there and not
        at the observed data, from which it has drifted away.
        """
        true, drivers, steps, lags = self.system, self._drivers, self.spec.nobs, self.spec.lags
        first = self.spec.last + 1 - len(drivers)
        inputs = (
            drivers @ true.effects.T + residuals[rng.integers(len(residuals), size=len(drivers))]
        )
        future = propagate(
            true.var_coefs, again.spec.variables.values[first - lags : first], inputs
        )
        start, inputs = future[-steps - lags : -steps], drivers[-steps:] @ again.effects.T
        errors = future[-steps:] - propagate(again.var_coefs, start, inputs)[lags:]
        return np.diff(np.pad(errors, [(self.difference, 0), (0, 0)]), self.difference, axis=0)

    @cached_property
    def _drivers(self) -> Array:
        """D[t] up to the last forecast, from the origin or the sample's end, if earlier."""
        spec = replace(self.spec, first=min(self.spec.first, self.system.spec.last + 1))
        continuation.require_paths(spec)
        return self.system.drivers(spec)[1]


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """Forecasts with standard errors and intervals, as returned by `Fit.forecast`.

    The DataFrames `mean`, `std_errors`, `lower`, `upper` and `actual` have a row for each date and
    a column for each variable. `table` combines them.

    Attributes
    ----------
    level : float
        One minus the nominal coverage of the intervals, so 0.05 means 95% intervals.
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
        """The order of the difference that is forecast, which is 0 for the levels."""
        return self._horizon.difference

    @property
    def mean(self) -> pd.DataFrame:
        """The forecasts: (steps, p)."""
        return self._dated(self._mean)

    @property
    def covariance(self) -> Array:
        """The covariance of the forecast errors due to future shocks, by date: (steps, p, p)."""
        return self._covariance.copy()

    @property
    def std_errors(self) -> pd.DataFrame:
        """The standard errors of the forecasts, which ignore the uncertainty of the estimates."""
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
        """All results by variable: ``table["m"]`` has forecast, std_error, lower, upper, actual."""
        names = ("forecast", "std_error", "lower", "upper", "actual")
        frames = self.mean, self.std_errors, self.lower, self.upper, self.actual
        return pd.concat(frames, axis=1, keys=names).swaplevel(axis=1)[list(self.mean)]

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that warn of limits to the interpretation of this result."""
        spec = self._horizon.spec
        found = [*self._caption.notes, *(self._bands.notes if self._bands else ())]
        estimated = "sample" in self._caption.model
        if estimated and not self._bands:
            found.append(
                "The intervals treat the estimates as the true values, so they are too narrow, "
                "especially at long horizons. Bootstrap intervals allow for estimation error."
            )
        if estimated and spec.first <= self._caption.last:
            found.append("The estimates use data from after the origin.")
        if outside := [name for argument in OUTSIDE for name in getattr(spec, argument).names]:
            found.append(f"Forecasts and intervals take the path of {listing(outside)} as known.")
        return tuple(found)

    def plot(self, variables: Any = None, history: int | None = None) -> "Figure":
        """Plot the recent data, the forecasts and their intervals as fan charts.

        Parameters
        ----------
        variables : str or list of str, optional
            The variables to plot. By default all are shown, or the first ones if there are many.
        history : int, optional
            The number of observations to show before the forecasts. The default is four times the
            number of steps, and at least 20.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which can be changed or saved.
        """
        return forecast_chart(self, variables, history).figure()

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The model, the forecasts, their standard errors and their intervals. Each DataFrame
            becomes a dictionary with the keys `index`, `columns` and `data`.
        """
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
    # Residuals are smaller than the shocks, so correct them for degrees of freedom.
    nobs, spent = design.spec.nobs, len(design.z3) + solved.fitted.layout.dimension / design.spec.p
    future = (residuals - residuals.mean(axis=0)) * np.sqrt(nobs / (nobs - spent))

    def outcome(again: System, rng: np.random.Generator) -> Array:
        return found._mean + found._horizon.error(future, again, rng)

    return replace(found, _bands=bands(solved, request, outcome, found._mean, "percentile"))


def forecast_chart(found: Forecast, variables: Any = None, history: int | None = None) -> Chart:
    """Build a fan chart for each variable, preceded by `history` observations."""
    mean, lower, upper, errors = found.mean, found.lower, found.upper, found.std_errors
    names, omitted = chosen(list(mean), variables, "variables")
    count = max(4 * len(mean), 20) if history is None else require_integer("history", history, 1)
    past, actual = found.history.iloc[-count:], found.actual
    # A bootstrap keeps one interval only.
    inner = [] if found._bands else [miss for miss in (0.2, 0.5) if miss > found.level]
    panels = []
    for name in names:
        bands = {found.level: (lower[name], upper[name])}
        for miss in inner:
            reach = -scipy.special.ndtri(miss / 2) * errors[name]
            bands[miss] = mean[name] - reach, mean[name] + reach
        labelled = {f"{percent(1 - miss)} interval": band for miss, band in bands.items()}
        panels.append(Panel(name, paths.fan(past[name], mean[name], labelled, actual[name])))
    return Chart(f"Forecasts{OF_SERIES[found.difference]}, with intervals{omitted}", panels)
