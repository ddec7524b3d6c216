"""A cointegrated VAR with given parameters."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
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
from cointvar._errors import CointvarWarning
from cointvar._forecasts.forecast import Forecast, Horizon, conditional
from cointvar._forecasts.horizons import require_forecast_steps, require_horizon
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
    """A cointegrated VAR with given parameters, for simulation and theoretical analysis.

    The process is::

        X[t] = sum of var_coefs[i] X[t-1-i] + constant + trend t + seasonal + e[t]

    Its cointegration ranks follow from the parameters. `Process.i1` and `Process.i2` build a
    process from an equilibrium-correction form instead, and ``fit.process`` is the process that a
    fit has estimated.

    Parameters
    ----------
    var_coefs : array of shape (lags, p, p)
        The coefficients of the VAR in levels; ``var_coefs[i]`` multiplies ``X[t-1-i]``.
    omega : array of shape (p, p), optional
        The covariance matrix of the errors e. The default is the identity matrix.
    constant, trend : array of shape (p,), optional
        The constant and the coefficient of t in each equation, where t is 1 at the first row of the
        data. By default there are no such terms.
    seasonal : array of shape (seasons, p), optional
        The amount that each season adds to each equation. Without dates, the first row of the data
        is in season 1.
    names : sequence of str, optional
        The names of the variables. The default is x1, x2 and so on.
    initial : array of shape (lags, p), optional
        The initial values, which are the first rows of the data. The default is zeros.
    start : str or Period, optional
        The date of the first row, such as ``"1970Q1"``. By default the rows have no dates.

    Examples
    --------
    >>> import cointvar as cv
    >>> process = cv.Process.i1(alpha=[-0.5, 0.0], beta=[1.0, -1.0], names=["c", "y"])
    >>> process.simulate(seed=1, nobs=100).shape  # one initial value and 100 observations
    (101, 2)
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
        """Build a process from the I(1) equilibrium-correction form.

        The equation is::

            dX[t] = alpha beta' X[t-1] + short_run (lagged dX) + ... + e[t]

        Parameters
        ----------
        alpha, beta : array of shape (p, r)
            The adjustment coefficients and the cointegrating vectors. A single vector may be
            one-dimensional. For r = 0, give vectors of zeros.
        short_run : sequence of (p, p) arrays, optional
            The coefficients of the lagged differences, as a list of matrices or side by side in one
            array. By default there are none.
        omega : array of shape (p, p), optional
            The covariance matrix of the errors e. The default is the identity matrix.
        **rest
            The keyword arguments of `Process`: `constant`, `trend`, `seasonal`, `names`, `initial`
            and `start`.

        Returns
        -------
        Process
            The process with these parameters.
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
        """Build a process from the I(2) equilibrium-correction form.

        The equation is::

            d2X[t] = alpha beta' X[t-1] - gamma dX[t-1] + short_run (lagged d2X) + ... + e[t]

        Parameters
        ----------
        alpha, beta : array of shape (p, r)
            The adjustment coefficients and the cointegrating vectors. A single vector may be
            one-dimensional. For r = 0, give vectors of zeros.
        gamma : array of shape (p, p)
            The matrix that multiplies ``-dX[t-1]``.
        short_run : sequence of (p, p) arrays, optional
            The coefficients of the lagged second differences, as a list of matrices or side by side
            in one array. By default there are none.
        omega : array of shape (p, p), optional
            The covariance matrix of the errors e. The default is the identity matrix.
        **rest
            The keyword arguments of `Process`: `constant`, `trend`, `seasonal`, `names`, `initial`
            and `start`.

        Returns
        -------
        Process
            The process with these parameters.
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
        """Simulate data from the process.

        Parameters
        ----------
        seed : int or numpy.random.Generator, default 0
            The seed of the random shocks, or the generator from which to draw them.
        nobs : int, optional
            The number of observations to simulate after the initial values. It is required unless
            `shocks` is an array or the process comes from a fit.
        shocks : {"normal", "iid", "wild", "none"} or array, default "normal"
            ``"normal"`` draws Gaussian errors with covariance `omega`. ``"iid"`` draws a fit's
            centred residuals with replacement, and ``"wild"`` gives them random signs. ``"none"``
            sets the errors to zero. An array of shape (nobs, p) is used as the errors.
        exogenous, regressors, restricted_regressors : DataFrame, Series or array, optional
            The values of these series from the first date of the sample on. Give them to replace a
            fitted model's own series, or when those do not reach far enough.

        Returns
        -------
        DataFrame
            The variables in levels: the initial values, and then the simulated rows.
        """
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
        given: Any = None,
    ) -> Forecast:
        """Forecast the variables, with Gaussian forecast intervals.

        Parameters
        ----------
        steps : int
            The number of periods to forecast.
        data : DataFrame or array, optional
            The observations from whose end the forecasts start. If both the data and the process
            have dates, they are aligned by date. By default the forecasts start from the initial
            values or, for ``fit.process``, from the end of the fit's sample.
        level : float, default 0.05
            One minus the coverage of the intervals, so that 0.05 gives 95% intervals.
        origin : date, optional
            The date of the last observation on which the forecasts are based. The default is the
            end of the sample.
        difference : {0, 1, 2}, default 0
            Use 0 for the levels of the variables, 1 for their first differences and 2 for their
            second differences.
        exogenous, regressors, restricted_regressors : DataFrame, Series or array, optional
            The future values of these series, matched by date or, without dates, starting in the
            first forecast period. They are required if the model has such series and its own data
            do not reach that far.
        given : dict or DataFrame, optional
            A scenario: future values of some variables, on which the forecasts are conditioned over
            all dates at once. A list starts in the first forecast period, a single number holds
            throughout, and a Series, a dict or a DataFrame is matched by date. NaN leaves a date
            free. The names ``"d(x)"`` and ``"d2(x)"`` give the differences of a variable x.

        Returns
        -------
        Forecast
            The point forecasts and their intervals.
        """
        (system, caption), level = self._on(data), require_miss(level)
        steps = require_forecast_steps(steps, system.spec.p)
        paths = dict(zip(OUTSIDE, (exogenous, regressors, restricted_regressors), strict=True))
        horizon = Horizon.of(system, steps, origin, require_difference(difference), paths)
        mean, covariance = horizon.mean(), horizon.covariance()
        simulation.require_finite(
            np.hstack([mean, covariance.diagonal(0, 1, 2) ** 0.5]), "forecast"
        )
        free = Forecast(caption, horizon, mean, covariance, level)
        return free if given is None else conditional(free, given)

    def impulse_response(
        self, steps: int, kind: Kind = "plain", *, ordering: Any = None, difference: int = 0
    ) -> ImpulseResponse:
        """Compute the response of each variable to a shock in each equation.

        Parameters
        ----------
        steps : int
            The longest horizon. Responses are computed for the horizons 0 to `steps`.
        kind : {"plain", "orthogonalised", "generalised"}, default "plain"
            The definition of a shock. ``"plain"`` is one unit in one equation's error.
            ``"orthogonalised"`` is one standard deviation of a Cholesky shock. ``"generalised"`` is
            one standard deviation in one error, with the other errors at their expected values
            given it.
        ordering : sequence of str, optional
            The order of the variables in the Cholesky factorisation, for orthogonalised shocks. The
            default is their order in the model.
        difference : {0, 1, 2}, default 0
            Use 0 for the levels of the variables, 1 for their first differences and 2 for their
            second differences.

        Returns
        -------
        ImpulseResponse
            The responses by horizon, variable and shock.
        """
        chosen = checked_shocks(self.names, kind, KINDS, ordering, difference)
        steps = require_horizon(steps, 0, len(self.names))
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
        """Compute each shock's share in the variance of the forecast errors.

        Parameters
        ----------
        steps : int
            The longest horizon. Shares are computed for forecasts 1 to `steps` periods ahead.
        kind : {"orthogonalised", "generalised"}, default "orthogonalised"
            Whether the shocks are Cholesky shocks or generalised shocks, as defined in
            `impulse_response`.
        ordering : sequence of str, optional
            The order of the variables in the Cholesky factorisation, for orthogonalised shocks. The
            default is their order in the model.
        difference : {0, 1, 2}, default 0
            Use 0 for the levels of the variables, 1 for their first differences and 2 for their
            second differences.

        Returns
        -------
        VarianceDecomposition
            The shares by horizon, variable and shock.
        """
        chosen = checked_shocks(self.names, kind, KINDS[1:], ordering, difference)
        steps = require_horizon(steps, 1, len(self.names))
        simulation.require_finite(chosen.responses(self._system, steps - 1), "response")
        values = chosen.shares(self._system, steps)
        return VarianceDecomposition(self._caption, self._system, chosen, values)

    def common_trends(self, data: Any = None, *, normalize: Any = None) -> CommonTrends:
        """Compute the common stochastic trends of the process.

        Parameters
        ----------
        data : DataFrame or array, optional
            Observations to decompose into trends and other components. For ``fit.process`` the
            default is the fit's data. The matrices do not need data.
        normalize : str or sequence of str, optional
            One variable for each trend of the highest order. That variable's shock gets the weight
            1 in its own trend and 0 in the others. By default the variables are chosen
            automatically.

        Returns
        -------
        CommonTrends
            The long-run impact matrices C1 and C2, the weights and loadings of the trends and, if
            there are data, their components.
        """
        return self._common_trends(data, normalize)

    def equilibrium_coefficients(self, form: Form = "correction") -> pd.DataFrame:
        """Compute the exact coefficients of the process's equations in stationary variables.

        Parameters
        ----------
        form : {"correction", "mixed", "dynamics"}, default "correction"
            ``"correction"`` explains the differences of X (second differences in an I(2) model).
            ``"mixed"`` explains Y, the stationary transformation of X, by the same regressors.
            ``"dynamics"`` explains Y by its own lags.

        Returns
        -------
        DataFrame
            A row for each equation and a column for each regressor, without the deterministic
            terms.
        """
        return exact.equilibrium_coefficients(self._system, self.matrices, form)

    def cofeature_vectors(
        self, form: Literal["correction", "dynamics"] = "correction", case: Case = "a"
    ) -> pd.DataFrame:
        """Compute the exact combinations of the series that the past does not predict.

        Parameters
        ----------
        form : {"correction", "dynamics"}, default "correction"
            ``"correction"`` looks for combinations of the differences of X (second differences in
            an I(2) model). ``"dynamics"`` looks for combinations of Y, the stationary
            transformation of X. Y is built from orthogonal complements, so those results depend on
            the units of the variables.
        case : {"a", "b", "c", "d", "e"}, default "a"
            Which lagged terms may enter the combination. Case ``"a"`` is static and allows none.
            Case ``"b"`` allows the stationary relations Y0[t-1]; ``"c"`` allows Yb[t-1] and
            Y1[t-1], the differences of beta'X and beta1'X; ``"d"`` allows the lagged differences;
            and ``"e"`` allows the terms of both b and c.

        Returns
        -------
        DataFrame
            The cofeature matrix b, with a column for each vector. It has no columns if the process
            has no cofeature of this kind.
        """
        return exact.cofeature_vectors(self._system, self.matrices, form, case)

    def _common_trends(
        self, data: object, normalize: object, fitted: Fitted | None = None, warn: bool = True
    ) -> CommonTrends:
        system, caption = self._on(data)
        require_paths(system.spec, as_arguments=False)
        trends = Trends(system, self._long_run[1], normalize)
        for text in self._conditions.warnings if warn else ():
            warnings.warn(text, CointvarWarning, stacklevel=3)
        return CommonTrends(caption, trends, self._long_run, self._conditions, fitted)
