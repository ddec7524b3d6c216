"""Residual-based fully modified least squares, for regressors of unknown orders."""

import math

import numpy as np
import scipy

from cointvar._errors import CointvarError, counted, require_integer
from cointvar._linalg.arrays import Array
from cointvar._regression import long_run, residual_tests
from cointvar._regression.equation import SPARE, Equation, specify
from cointvar._regression.estimates import Estimate, Regression, influence, labelled
from cointvar._regression.stationary import Directions
from cointvar._unitroot import trends
from cointvar._unitroot.autoregression import most_lags
from cointvar._unitroot.errors import autoregression
from cointvar._unitroot.kernels import Smoothing
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.surfaces import MAX_M2
from cointvar._unitroot.trends import Trend, detrended

# Directions of the differences that are this small are exact identities, as between p and dp.
_IDENTITY = 1e-7
_NOTE = (
    "The standard errors allow for any mixture of orders of integration, and so are too large "
    "if the regressors are endogenous. A stationary regressor must be uncorrelated with the "
    "current error. If it is persistent and responds to past errors, its estimate is biased. The "
    "standard errors allow for that, and can then be too large."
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
    v_t`` take the place of the differences. The correction is scaled down in the directions in
    which the regressors are stationary. If the regressors are known to be integrated, `dols` and
    `ccr` give narrower intervals.

    Parameters
    ----------
    y : Series or 1-D array
        The dependent variable, in levels.
    x : DataFrame, Series or array
        The regressors, which may cointegrate among themselves. A stationary regressor must be
        uncorrelated with the current error, as a predetermined one is. Series with dates are
        matched to `y` by date.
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
    smoothing = checked_smoothing(bandwidth, length)
    if length < (needed := len(equation.names) + 2 * m + SPARE + 2):
        raise CointvarError(
            f"{length} observations are too few for the autoregression of "
            f"{counted(m, 'regressor')} ({needed} needed). Use fewer regressors."
        )
    estimate = _modified(equation, smoothing)
    # I(2) regressors move the critical values furthest, though little further than I(1) ones.
    m2 = min(m, MAX_M2)
    test = residual_tests.of_equation(
        equation, level, cell=Cell("dickey_fuller", trend, m - m2, m2)
    )
    return labelled("RBFM-OLS", equation, estimate, test, assume_cointegration)


def checked_smoothing(bandwidth: object, length: int) -> Smoothing:
    """Return Parzen's kernel, which unlike Bartlett's is smooth enough for overdifferenced series.

    The rules that choose a bandwidth from the data are not valid for such series.
    """
    given = None if bandwidth is None else require_integer("bandwidth", bandwidth, 0)
    return long_run.checked("parzen", given, length, math.ceil(8 * math.cbrt(length / 100)))


def _modified(equation: Equation, smoothing: Smoothing) -> Estimate:
    rows, u, x = slice(2, None), equation.residuals(equation.ols), equation.i1.to_numpy()
    dx = detrended(np.diff(x, axis=0).T, equation.drift).T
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
    _, delta, omega, words = long_run.covariances(np.column_stack([u[rows], v, dx[1:]]), smoothing)
    gamma = np.linalg.solve(omega[1 : k + 1, 1 : k + 1], omega[1 : k + 1, 0])
    bias = n * np.append(1, -gamma) @ delta[: k + 1, k + 1 :] * scale

    # The correction of the normal equations, in a basis that sets the stationary directions apart.
    found, m = Directions.of(x, equation.trend), x.shape[1]
    z = np.hstack([found.series, trends.basis(len(x), equation.trend)])[rows]
    correction = z.T @ (v @ gamma)
    correction[:m] += np.linalg.solve(detrended(x.T, equation.trend) @ found.series, bias)
    weights = influence(equation.regressors[rows])
    effects = weights @ influence(z).T * correction
    params = weights @ equation.y.to_numpy()[rows]
    params -= effects[:, :m] @ found.shares + effects[:, m:].sum(axis=1)
    # A persistent stationary direction keeps a part of the correction, which is a bias there.
    cov = _covariance(weights, u) + effects[:, :m] * found.doubts @ effects[:, :m].T
    return Estimate(params, cov, rows, {"long-run variance": words}, (_NOTE,))


def _covariance(weights: Array, u: Array) -> Array:
    """Return the covariance of ``weights @ u``, if u follows an autoregression chosen by BIC.

    The variance of the modified errors would be too small: it leaves out the error in J, which
    for I(2) regressors is of the same order, and it is wrong for stationary regressors.
    """
    from scipy.signal import lfilter

    phi, squares = autoregression(u, math.log(len(u) - most_lags(len(u))))
    variance = squares / max(len(u) - len(weights) - len(phi), 1)
    responses = lfilter([1], np.append(1, -phi), weights[:, ::-1])
    return variance * responses @ responses.T
