"""Dated forecasts from a process, with their errors and intervals."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from cointvar._design import dates, span
from cointvar._design.specification import Specification
from cointvar._display import document as blocks
from cointvar._display.document import (
    Block,
    Document,
    Facts,
    Paragraph,
    Table,
    fixed,
    percent,
    probability,
    significant,
)
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._dynamics import continuation
from cointvar._dynamics.bands import Bands, Request, require_memory, shrinkage, tails
from cointvar._dynamics.caption import Caption
from cointvar._dynamics.continuation import OUTSIDE
from cointvar._dynamics.replicas import Replicas, Sampler, replicate
from cointvar._dynamics.system import System, responses
from cointvar._errors import CointvarError, counted, listing, require_integer
from cointvar._estimation.resampling import propagate
from cointvar._fitting.solve import Solved
from cointvar._forecasts.scenario import Conditioning, Scenario, differenced
from cointvar._inference import bootstrap_test
from cointvar._inference.bootstrap_test import BootstrapTest
from cointvar._inference.chi_squared import chi_squared
from cointvar._inference.results import HypothesisTest
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import flat, side_by_side
from cointvar._plots import paths
from cointvar._plots.chart import Chart, Panel, chosen
from cointvar._plots.drawing import RED, Draw
from cointvar._plots.time_axis import places

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SERIES = ("levels", "first differences", "second differences")
OF_SERIES = ("", " of the differences", " of the second differences")
_FAR_FETCHED = 0.05
_KNOWN = (
    "The scenario's p-value treats the estimates as the true values, so it is too small, "
    "especially in short samples and at long horizons. For a p-value that allows for estimation "
    "error, use fit.forecast(..., bootstrap=999), or cointvar forecast with --bootstrap."
)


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
        spec = system.spec
        last = (
            spec.last
            if origin is None
            else dates.locate(spec.index, origin, "origin", notes=spec.notes)
        )
        cls.require_history(replace(spec, first=last + 1), difference)
        ahead = continuation.continued(spec, last + 1, last + steps, paths)
        continuation.require_paths(ahead)
        return cls(system, ahead, difference)

    @staticmethod
    def require_history(spec: Specification, difference: int) -> None:
        """Check the rows before the sample of `spec`, from which a `difference` is forecast."""
        needed, last = max(spec.lags, difference), spec.first - 1
        if last + 1 < needed:
            raise CointvarError(
                f"This forecast starts from {counted(needed, 'row')} of data, and there "
                f"{'are' if last else 'is'} {last + 1} up to {spec.date(last)}. Use a later origin."
            )
        names, values = spec.variables
        span.require_finite(values, names, spec.index, last + 1 - needed, last)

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

    def error(self, residuals: Array, again: Replicas, rng: np.random.Generator) -> Array:
        """Draw the errors (n, steps, p) in forecasts of the levels from the estimates `again`.

        Each sample is continued under `system`, with shocks drawn from `residuals`. The forecast
        starts from the sample's own last values, since its estimated relations hold there and not
        at the observed data, from which it has drifted away.
        """
        true, drivers, steps, lags = self.system, self._drivers, self.spec.nobs, self.spec.lags
        first = self.spec.last + 1 - len(drivers)
        drawn = residuals[rng.integers(len(residuals), size=(len(again.paths), len(drivers)))]
        # A forecast can also start before the sample, where the rows are the data's own.
        before = true.spec.variables.values[: true.spec.first - lags]
        known = side_by_side(before.T, again.paths.mT).mT[:, first - lags : first]
        future = propagate(true.var_coefs, known, drivers @ true.effects.T + drawn)
        start, inputs = future[:, -steps - lags : -steps], drivers[-steps:] @ again.effects.mT
        return future[:, -steps:] - propagate(again.var_coefs, start, inputs)[:, lags:]

    @cached_property
    def _drivers(self) -> Array:
        """D[t] up to the last forecast, from the origin or the sample's end, if earlier."""
        spec = replace(self.spec, first=min(self.spec.first, self.system.spec.last + 1))
        continuation.require_paths(spec)
        return self.system.drivers(spec)[1]


class Given(NamedTuple):
    """A scenario, its `gap` from the `free` forecast, and the `distance` of that gap.

    After a bootstrap, `test` has the p-value of that distance.
    """

    scenario: Scenario
    free: "Forecast"
    gap: Array
    distance: float
    test: BootstrapTest | None = None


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
    _given: Given | None = None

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
    def given(self) -> pd.DataFrame | None:
        """The scenario's values by date, with NaN where a date is free; None without one."""
        return self._given.scenario.frame(self._horizon.spec) if self._given else None

    @property
    def free(self) -> "Forecast":
        """The forecast without the scenario, with Gaussian intervals; itself if there is none."""
        return self._given.free if self._given else self

    @property
    def scenario_test(self) -> HypothesisTest | None:
        """How far-fetched the scenario is; None without one.

        The statistic is the squared length of the smallest standardised shocks that bring the
        scenario about. The p-value is the share of the model's own futures that lie farther from
        the free forecast. It is from the chi-squared distribution or, if the forecast has a
        bootstrap, from the same replications as the intervals.
        """
        if self._given is None:
            return None
        if self._given.test is not None:
            return self._given.test
        null = "the scenario is one of the futures that the model generates"
        status = "if the errors are normal and the parameters are known"
        count, notes = len(self._given.gap), [_KNOWN] * self._estimated
        return chi_squared("Scenario", null, self._given.distance, count, status, {}, notes)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that warn of limits to the interpretation of this result."""
        spec = self._horizon.spec
        found = [*self._caption.notes, *(self._bands.notes if self._bands else ())]
        if self._estimated and not self._bands:
            found.append(
                "The intervals treat the estimates as the true values, so they are too narrow, "
                "especially at long horizons. For intervals that allow for estimation error, use "
                "fit.forecast(..., bootstrap=999), or cointvar forecast with --bootstrap."
            )
        if self._estimated and spec.first <= self._caption.last:
            found.append("The estimates use data from after the origin.")
        if outside := [name for argument in OUTSIDE for name in getattr(spec, argument).names]:
            found.append(f"Forecasts and intervals take the path of {listing(outside)} as known.")
        if self._given:
            found.append(
                "The scenario comes about through the likeliest mix of all the shocks, as if it "
                "were news about the future. It is not the effect of a policy."
            )
            found += [_KNOWN] * (self._estimated and not self._bands)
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
            | {"given": None if self.given is None else self.given.set_axis(dates)}
            | {"free": self.free.mean.set_axis(dates) if self._given else None}
            | {"scenario_test": self.scenario_test, "notes": self.notes}
        )

    @property
    def _estimated(self) -> bool:
        return "sample" in self._caption.model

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
        body: list[Block] = [Facts(self._caption.facts + facts), *self._scenario_words()]
        for name in spec.variables.names:
            part = table[name] if table[name, "actual"].notna().any() else table[name].iloc[:, :-1]
            if self._given:
                part = part.assign(free=self.free.mean[name])
            # Enough digits to show three of the smallest standard error.
            spare = np.abs(part["forecast"]).max() / self.free.std_errors[name].min()
            digits = int(np.clip(np.log10(max(spare, 1)) + 3, 4, 10))
            rows = [
                [
                    spec.date(row),
                    *(significant(x, 4 if j == 1 else digits) for j, x in enumerate(xs)),
                ]
                for row, xs in enumerate(part.to_numpy(), spec.first)
            ]
            body.append(Table(name, ["", "forecast", "s.e.", *part.columns[2:]], rows))
        title = f"{'Conditional forecasts' if self._given else 'Forecasts'} of the "
        return Document(title + SERIES[self.difference], [*body, *blocks.notes(self.notes)])

    def _scenario_words(self) -> list[Block]:
        if (given := self.given) is None or (test := self.scenario_test) is None:
            return []
        counts = listing(f"{name} at {counted(n, 'date')}" for name, n in given.count().items())
        verdict = "within the range of the model's usual futures"
        if test.pvalue <= _FAR_FETCHED:
            verdict = (
                f"far-fetched at the {percent(_FAR_FETCHED)} level; the model may not hold there"
            )
        typical = f"{test.df} is typical (p-value"
        if isinstance(test, BootstrapTest):
            typical = f"{fixed(test.draws.mean())} is typical (bootstrap p-value"
        judged = f", where {typical} {probability(test.pvalue)}), so it is {verdict}"
        return [
            Paragraph(
                f"The scenario gives {counts}. Its squared distance from the free forecast is "
                f"{fixed(test.statistic)}{'' if np.isnan(test.pvalue) else judged}. The column "
                "'free' has the forecast without it."
            )
        ]


def conditional(free: Forecast, given: object) -> Forecast:
    """The forecast given some future values of the variables, over all dates at once."""
    horizon = free._horizon
    scenario = Scenario.of(horizon.spec, given)
    means = {}
    for d in map(int, np.unique(scenario.differences)):
        Horizon.require_history(horizon.spec, d)
        means[d] = replace(horizon, difference=d).mean()
    entries = list(zip(scenario.differences, scenario.steps, scenario.variables, strict=True))
    gap = scenario.values - [means[d][step, j] for d, step, j in entries]
    found = Conditioning.of(horizon.system, scenario, horizon.spec.nobs)
    mean = free._mean + differenced(found.shift(gap), horizon.difference)
    for (d, step, j), value in zip(entries, scenario.values, strict=True):
        if d == horizon.difference:
            # The values that were given come back without rounding.
            mean[step, j] = value
    covariance = found.covariance(horizon.difference)
    conditions = Given(scenario, free, gap, found.distance(gap))
    return replace(free, _mean=mean, _covariance=covariance, _given=conditions)


def with_intervals(found: Forecast, solved: Solved, request: Request) -> Forecast:
    """A fit's forecasts with intervals from the bootstrap, if the `request` has replications."""
    resampling, residuals = request.resampling, solved.fitted.estimates.residuals
    if not resampling.replications:
        return found
    if found._caption.last < 0:
        raise CointvarError(
            "Bootstrap intervals depend on how long after the sample the rows of data lie, which "
            "is not known. Date or number the rows as the model's own are."
        )
    # Each bootstrap sample ends with the fit's, even if the forecasts start from later data.
    horizon = replace(found._horizon, system=System.of(solved.fitted.estimates))
    given = found._given
    steps, uncertain = horizon.spec.nobs, found._covariance.diagonal(0, 1, 2) > 0
    true = given and Conditioning.of(horizon.system, given.scenario, steps)

    # Residuals are smaller than the shocks, so correct them for degrees of freedom.
    shocks = (residuals - residuals.mean(axis=0)) * np.sqrt(shrinkage(solved))

    def outcomes(again: Replicas, sampler: Sampler) -> Array:
        """Each replication's future, and then the distance of its conditioned entries."""
        errors = horizon.error(shocks, again, sampler.rng)
        distances = np.zeros(len(errors))
        for i, error in enumerate(errors):
            if given and true:
                own = Conditioning.of(again.take(i), given.scenario, steps)
                distances[i] = own.distance(missed := given.scenario.picked(error))
                # The true system moves the future into the scenario, and `own` the forecast.
                error += true.shift(given.gap - missed) - own.shift(given.gap)
        errors = differenced(errors.swapaxes(0, 1), horizon.difference).swapaxes(0, 1)
        return np.column_stack([flat(found._mean + uncertain * errors), distances])

    require_memory(resampling, size := found._mean.size)
    draws = replicate(solved, resampling, outcomes, size + 1, shocks)
    lower, upper = tails(draws, request.level)[:, :size].reshape(2, *found._mean.shape)
    if given and (test := found.scenario_test):
        given = given._replace(test=bootstrap_test.of_column(test, draws, resampling, size))
    limits = Bands(lower, upper, request, "percentile", draws.failed, draws.explosive)
    return replace(found, _bands=limits, _given=given)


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
        fan = paths.fan(past[name], mean[name], labelled, actual[name])
        if found._given:
            fan = _beside(fan, past[name], found.free.mean[name])
        panels.append(Panel(name, fan))
    title = "Conditional forecasts" if found._given else "Forecasts"
    return Chart(f"{title}{OF_SERIES[found.difference]}, with intervals{omitted}", panels)


def _beside(fan: Draw, past: pd.Series, free: pd.Series) -> Draw:
    """A `fan`, with the forecast that is `free` of its scenario."""

    def draw(axes: Any) -> None:
        fan(axes)
        x = places(axes, past.index.append(free.index))[len(past) - 1 :]
        look = {"color": RED, "linewidth": 1.2, "linestyle": (0, (1, 1.2))}
        axes.plot(x, np.append(past.to_numpy()[-1], free), label="free", **look)

    return draw
