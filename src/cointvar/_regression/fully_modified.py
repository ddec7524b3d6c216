"""Residual-based fully modified least squares, for regressors of unknown orders."""

import math
from typing import NoReturn

import numpy as np
import scipy

from cointvar._errors import CointvarError, counted
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import triangular_factor
from cointvar._regression import long_run, residual_tests
from cointvar._regression.equation import SPARE, Equation, specify
from cointvar._regression.estimates import Estimate, Regression, influence, labelled
from cointvar._unitroot.autoregression import most_lags
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.surfaces import MAX_M2
from cointvar._unitroot.trends import Trend, detrended

# Directions of the differences that are this small are exact identities, as between p and dp.
_IDENTITY = 1e-7
_NOTE = (
    "The standard errors allow for any mixture of orders of integration, and so are too large "
    "if the regressors are endogenous. A stationary regressor must be strictly exogenous."
)


def rbfm_ols(
    y: object,
    x: object,
    trend: Trend = "c",
    *,
    bandwidth: int | None = None,
    level: float = 0.05,
    assume_cointegration: bool = False,
) -> Regression:
    """Estimate a cointegrating relation by residual-based fully modified OLS (RBFM-OLS).

    The method follows Chang and Phillips (1995), and allows any mixture of I(0), I(1) and I(2)
    regressors. It is fully modified least squares in which the residuals of ``dx_t = J dx_{t-1} +
    v_t`` take the place of the differences. The standard errors are conservative: if the orders of
    integration are known, `dols` and `ccr` give narrower intervals.

    Parameters
    ----------
    y : Series or 1-D array
        The dependent variable, in levels.
    x : DataFrame, Series or array
        The regressors, which may cointegrate among themselves. A stationary regressor must be
        strictly exogenous. Series with dates are matched to `y` by date.
    trend : {"n", "c", "ct", "ctt"}, default "c"
        The deterministic terms of the regression: none, a constant, a linear trend or a quadratic
        trend. They must cover any trend in the regressors.
    bandwidth : int, optional
        The last lag that has a weight in Parzen's kernel. The default is ``ceil(8 (T /
        100)^(1/3))``.
    level : float, default 0.05
        The significance level of the residual-based test for cointegration.
    assume_cointegration : bool, default False
        Whether to give standard errors even if a unit root in the residuals is not rejected.

    Returns
    -------
    Regression
        The long-run coefficients, their standard errors and a test for cointegration. The standard
        errors are NaN if the test does not reject, unless `assume_cointegration` is true.

    Raises
    ------
    CointvarError
        If the sample is too short or has missing values inside it, or if the regressors are
        collinear or include a dummy.
    """
    equation = specify(y, x, None, trend, False, "x")
    length, m = equation.i1.shape
    width = long_run.checked_bandwidth(bandwidth, length)
    if length < (needed := len(equation.names) + 2 * m + SPARE + 2):
        raise CointvarError(
            f"{length} observations are too few for the autoregression of "
            f"{counted(m, 'regressor')} ({needed} needed). Use fewer regressors."
        )
    estimate = _modified(
        equation, math.ceil(8 * math.cbrt(length / 100)) if width is None else width
    )
    # I(2) regressors move the critical values furthest, though little further than I(1) ones.
    m2 = min(m, MAX_M2)
    test = residual_tests.of_equation(
        equation, None, level, Cell("dickey_fuller", trend, m - m2, m2)
    )
    return labelled("RBFM-OLS", equation, estimate, test, assume_cointegration)


def rbfm_var(*args: object, **kwargs: object) -> NoReturn:
    """Raise an error, because RBFM-VAR is not offered; use `CVAR` instead.

    In simulations its confidence intervals covered the true values less often than they should.

    Parameters
    ----------
    *args, **kwargs
        Any arguments are accepted and ignored.

    Raises
    ------
    CointvarError
        Always. The message names the alternatives.
    """
    raise CointvarError(
        "RBFM-VAR is not offered, because its confidence intervals fell short of their level in "
        "simulations. For a VAR with unknown orders of integration, choose the ranks with "
        "cointvar.CVAR(data).rank_test() and estimate it with .fit(r, s). For one equation, use "
        "cointvar.regression.rbfm_ols."
    )


def _modified(equation: Equation, bandwidth: int) -> Estimate:
    rows, u = slice(2, None), equation.residuals(equation.ols)
    dx = detrended(np.diff(equation.i1.to_numpy(), axis=0).T, equation.drift).T
    scale = dx.std(axis=0)
    if (straight := scale <= 1e-12 * equation.i1.abs().max().to_numpy()).any():
        raise CointvarError(
            f"{equation.i1.columns[straight][0]!r} is a polynomial in time over the sample. "
            "Leave it out, and set the deterministic terms with `trend`."
        )
    dx = dx / scale
    past = scipy.linalg.orth(dx[:-1], _IDENTITY)
    v = scipy.linalg.orth(dx[1:] - past @ (past.T @ dx[1:]), _IDENTITY)
    n, k = v.shape
    _, delta, omega, words = long_run.parzen(np.column_stack([u[rows], v, dx[1:]]), bandwidth)
    gamma = np.linalg.solve(omega[1 : k + 1, 1 : k + 1], omega[1 : k + 1, 0])
    bias = n * np.append(1, -gamma) @ delta[: k + 1, k + 1 :] * scale

    weights = influence(equation.regressors[rows])
    modified = equation.y.to_numpy()[rows] - v @ gamma
    params = weights @ modified - weights @ (weights[: len(bias)].T @ bias)
    return Estimate(params, _covariance(weights, u), rows, {"long-run variance": words}, (_NOTE,))


def _covariance(weights: Array, u: Array) -> Array:
    """Return the covariance of ``weights @ u``, if u follows an autoregression chosen by BIC.

    The variance of the modified errors would be too small: it leaves out the error in J, which
    for I(2) regressors is of the same order, and it is wrong for stationary regressors.
    """
    from scipy.signal import lfilter

    most = most_lags(len(u))
    z = np.column_stack([u[most - j : len(u) - j] for j in (*range(1, most + 1), 0)])
    unexplained = np.cumsum(triangular_factor(z)[::-1, -1] ** 2)[::-1]
    criteria = len(z) * np.log(unexplained) + np.log(len(z)) * np.arange(most + 1)
    lags = int(criteria.argmin())
    # Yule-Walker estimates are stationary, so that the filter below cannot explode.
    moments = np.array([u[j:] @ u[: len(u) - j] for j in range(lags + 1)])
    phi = scipy.linalg.solve_toeplitz(moments[:-1], moments[1:]) if lags else moments[:0]
    variance = (moments[0] - phi @ moments[1:]) / max(len(u) - len(weights) - lags, 1)
    responses = lfilter([1], np.append(1, -phi), weights[:, ::-1])
    return variance * responses @ responses.T
