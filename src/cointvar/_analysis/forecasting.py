"""Forecasts from a process, and their errors."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cointvar._analysis import continuation
from cointvar._analysis.paths import propagate, responses
from cointvar._analysis.system import System
from cointvar._design import dates, span
from cointvar._design.specification import Specification
from cointvar._errors import CointvarError, counted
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

    @cached_property
    def drivers(self) -> Array:
        """D[t]: (steps, columns)."""
        return self.system.drivers(self.spec)[1]

    def path(self, system: System, shocks: Array | float = 0.0) -> Array:
        """(steps, p), from the observed values, with the coefficients of `system`."""
        spec, known = self.spec, self.spec.variables.values[: self.spec.first]
        inputs = self.drivers @ system.effects.T + shocks
        levels = propagate(system.var_coefs, known[-spec.lags :], inputs)[spec.lags :]
        with np.errstate(over="ignore", invalid="ignore"):
            joined = np.vstack([known[len(known) - self.difference :], levels])
            return np.diff(joined, self.difference, axis=0)

    def covariance(self) -> Array:
        """Of the errors that future shocks cause: (steps, p, p)."""
        phi = responses(self.system.var_coefs, self.spec.nobs - 1, self.difference)
        with np.errstate(over="ignore", invalid="ignore"):
            return (phi @ self.system.omega @ phi.mT).cumsum(axis=0)

    def drawn(self, residuals: Array, system: System, rng: np.random.Generator) -> Array:
        """One future, under a re-estimated `system` and shocks drawn from `residuals`."""
        return self.path(system, residuals[rng.integers(len(residuals), size=self.spec.nobs)])
