"""Forecasts from a process, and their errors."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cointvar._analysis import continuation
from cointvar._analysis.paths import responses
from cointvar._analysis.system import System
from cointvar._design import dates, span
from cointvar._design.specification import Specification
from cointvar._errors import CointvarError, counted
from cointvar._estimation.resampling import propagate
from cointvar._linalg.arrays import Array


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
        """The `steps` after `origin`, by default the end of the sample."""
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
        """(steps, p)."""
        spec, known = self.spec, self.spec.variables.values[: self.spec.first]
        inputs = self.system.forcing(spec)
        levels = propagate(self.system.var_coefs, known[-spec.lags :], inputs)[spec.lags :]
        with np.errstate(over="ignore", invalid="ignore"):
            joined = np.vstack([known[len(known) - self.difference :], levels])
            return np.diff(joined, self.difference, axis=0)

    def covariance(self) -> Array:
        """Of the errors that future shocks cause: (steps, p, p)."""
        phi = responses(self.system.var_coefs, self.spec.nobs - 1, self.difference)
        with np.errstate(over="ignore", invalid="ignore"):
            return (phi @ self.system.omega @ phi.mT).cumsum(axis=0)

    def error(self, residuals: Array, again: System, rng: np.random.Generator) -> Array:
        """The error (steps, p) of a forecast from a bootstrap sample and its estimates, `again`.

        The sample goes on under `system`, with shocks drawn from `residuals`. It is forecast from
        its own values: its relations fit there, and not at the data's, from which it has wandered.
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
