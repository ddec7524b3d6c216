"""A cointegrated VAR with given parameters."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from cointvar._cycles import exact
from cointvar._cycles.cofeatures import Case
from cointvar._cycles.forms import Form
from cointvar._dynamics import parameters, simulation
from cointvar._dynamics.bands import require_miss
from cointvar._dynamics.continuation import OUTSIDE, require_paths
from cointvar._dynamics.process_parameters import ProcessParameters
from cointvar._dynamics.simulation import Shocks
from cointvar._dynamics.system import System
from cointvar._errors import CointvarWarning
from cointvar._forecasts.forecast import Forecast, Horizon
from cointvar._forecasts.responses import (
    KINDS,
    ImpulseResponse,
    Kind,
    VarianceDecomposition,
    checked_shocks,
    require_difference,
)
from cointvar._restrictions.fitted import Fitted
from cointvar._trends.matrices import Trends
from cointvar._trends.result import CommonTrends


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Process(ProcessParameters):
    """``X[t] = sum of var_coefs[i] X[t-1-i] + constant + trend t + seasonal + e[t]``.

    `Process.i1` and `Process.i2` take the equilibrium-correction forms instead. The ranks follow
    from the parameters. ``fit.process`` has the fit's estimates, dates, terms and outside series.

    Parameters
    ----------
    var_coefs : (lags, p, p)
    omega : (p, p), optional
        The covariance of e; by default the identity.
    constant, trend : (p,), optional
        t is 1 at the first row of the data.
    seasonal : (seasons, p), optional
        What each season adds to the equations. Without dates, the first row is in season 1.
    names : sequence of str, optional
        By default x1, x2, ...
    initial : (lags, p), optional
        The first rows of the data; by default zeros.
    start : str or Period, optional
        The date of the first row, such as ``"1970Q1"``.
    """

    def __init__(
        self,
        var_coefs: Any,
        omega: Any = None,
        *,
        constant: Any = None,
        trend: Any = None,
        seasonal: Any = None,
        names: Sequence[str] | None = None,
        initial: Any = None,
        start: Any = None,
    ) -> None:
        given = constant, trend, seasonal, names, initial, start
        object.__setattr__(self, "_system", parameters.system(var_coefs, omega, *given))

    @classmethod
    def i1(
        cls, alpha: Any, beta: Any, short_run: Any = None, omega: Any = None, **rest: Any
    ) -> Self:
        """``dX[t] = alpha beta' X[t-1] + short_run (lagged dX) + ... + e[t]``.

        `alpha` and `beta` are (p, r), or zero vectors for r = 0. `short_run` is a list of (p, p)
        matrices, or those side by side. The `rest` are the arguments of `Process`.
        """
        pi = parameters.long_run(alpha, beta)
        return cls(parameters.levels_form(pi, None, short_run), omega, **rest)

    @classmethod
    def i2(
        cls,
        alpha: Any,
        beta: Any,
        gamma: Any,
        short_run: Any = None,
        omega: Any = None,
        **rest: Any,
    ) -> Self:
        """``d2X[t] = alpha beta' X[t-1] - gamma dX[t-1] + short_run (lagged d2X) + ... + e[t]``.

        The arguments are as in `i1`, and `gamma` is (p, p).
        """
        pi, gamma = parameters.long_run(alpha, beta), parameters.numbers("gamma", gamma)
        return cls(parameters.levels_form(pi, gamma, short_run), omega, **rest)

    def simulate(
        self,
        seed: int | np.random.Generator = 0,
        *,
        nobs: int | None = None,
        shocks: Shocks = "normal",
        exogenous: Any = None,
        regressors: Any = None,
        restricted_regressors: Any = None,
    ) -> pd.DataFrame:
        """The initial values and `nobs` new rows after them; see `Fit.simulate`."""
        paths = dict(zip(OUTSIDE, (exogenous, regressors, restricted_regressors), strict=True))
        return simulation.simulate(self._system, seed, nobs, shocks, paths)

    def forecast(
        self,
        steps: int,
        data: Any = None,
        *,
        level: float = 0.05,
        origin: Any = None,
        difference: int = 0,
        exogenous: Any = None,
        regressors: Any = None,
        restricted_regressors: Any = None,
    ) -> Forecast:
        """Forecasts from the end of `data`; see `Fit.forecast`.

        Without `data` they start from the initial values or, for ``fit.process``, where the fit's
        do. Dated data take their place among the process's own dates, if it has any.
        """
        system, level = self._on(data), require_miss(level)
        steps = simulation.require_length("steps", steps, 1, system.spec.p**2)
        paths = dict(zip(OUTSIDE, (exogenous, regressors, restricted_regressors), strict=True))
        horizon = Horizon.of(system, steps, origin, require_difference(difference), paths)
        mean, covariance = horizon.mean(), horizon.covariance()
        simulation.require_finite(
            np.hstack([mean, covariance.diagonal(0, 1, 2) ** 0.5]), "forecast"
        )
        return Forecast(self._caption, horizon, mean, covariance, level)

    def impulse_response(
        self, steps: int, kind: Kind = "plain", *, ordering: Any = None, difference: int = 0
    ) -> ImpulseResponse:
        """The responses at the horizons 0 to `steps`; see `Fit.impulse_response`."""
        chosen = checked_shocks(self.names, kind, KINDS, ordering, difference)
        steps = simulation.require_length("steps", steps, 0, len(self.names) ** 2)
        simulation.require_finite(values := chosen.responses(self._system, steps), "response")
        return ImpulseResponse(self._caption, self._system, chosen, values)

    def variance_decomposition(
        self,
        steps: int,
        kind: Kind = "orthogonalised",
        *,
        ordering: Any = None,
        difference: int = 0,
    ) -> VarianceDecomposition:
        """The shocks' shares in the forecast errors; see `Fit.variance_decomposition`."""
        chosen = checked_shocks(self.names, kind, KINDS[1:], ordering, difference)
        steps = simulation.require_length("steps", steps, 1, len(self.names) ** 2)
        simulation.require_finite(chosen.responses(self._system, steps - 1), "response")
        values = chosen.shares(self._system, steps)
        return VarianceDecomposition(self._caption, self._system, chosen, values)

    def common_trends(self, data: Any = None, *, normalize: Any = None) -> CommonTrends:
        """C2, C1 and the trends, with the series that `data` give; see `Fit.common_trends`."""
        return self._common_trends(data, normalize)

    def equilibrium_coefficients(self, form: Form = "correction") -> pd.DataFrame:
        """The coefficients of a form, by equation and regressor, less its deterministic terms."""
        return exact.equilibrium_coefficients(self._system, self.matrices, form)

    def cofeature_vectors(
        self, form: Literal["correction", "dynamics"] = "correction", case: Case = "a"
    ) -> pd.DataFrame:
        """The cofeature matrix b, which has no columns if the process has no such cofeature."""
        return exact.cofeature_vectors(self._system, self.matrices, form, case)

    def _on(self, data: object) -> System:
        if data is None:
            return self._system
        return replace(self._system, spec=parameters.with_data(self._system.spec, data))

    def _common_trends(
        self, data: object, normalize: object, fitted: Fitted | None = None
    ) -> CommonTrends:
        system = self._on(data)
        require_paths(system.spec)
        trends = Trends(system, self._long_run[1], normalize)
        for text in self._conditions.warnings:
            warnings.warn(text, CointvarWarning, stacklevel=3)
        return CommonTrends(self._caption, trends, self._long_run, self._conditions, fitted)
