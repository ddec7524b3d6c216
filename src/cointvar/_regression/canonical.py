"""Park's (1992) canonical cointegrating regression, extended to I(2) regressors."""

import numpy as np

from cointvar._errors import CointvarError, counted
from cointvar._regression import long_run, residual_tests
from cointvar._regression.equation import SPARE, Equation, specify
from cointvar._regression.estimates import Estimate, Regression, cautions, influence, labelled
from cointvar._unitroot.kernels import Kernel, Rule, Smoothing
from cointvar._unitroot.trends import Trend, detrended


def ccr(
    y: object,
    i1: object = None,
    i2: object = None,
    trend: Trend = "c",
    *,
    polynomial: bool = False,
    bandwidth: int | Rule | None = None,
    kernel: Kernel = "bartlett",
    prewhiten: bool = True,
    level: float = 0.05,
    assume_cointegration: bool = False,
) -> Regression:
    """Estimate a cointegrating relation by Park's (1992) canonical cointegrating regression.

    Stationary terms are subtracted from y and from the I(1) regressors, so that the errors are
    uncorrelated with every regressor in the long run. The I(2) regressors need no such correction,
    since their bias is of a lower order. Choi, Park and Yu (1997) propose the extension to I(2).

    Parameters
    ----------
    y : Series or 1-D array
        The dependent variable, in levels.
    i1, i2 : DataFrame, Series or array, optional
        The I(1) regressors and the I(2) regressors, which must not cointegrate among themselves. At
        least one regressor is needed. Series with dates are matched to `y` by date.
    trend : {"n", "c", "ct", "ctt"}, default "c"
        The deterministic terms of the regression: none, a constant, a linear trend or a quadratic
        trend. They must cover any trend in the regressors.
    polynomial : bool, default False
        Whether to add the first differences of `i2` to the regressors, named ``d.name``.
    bandwidth : int, "andrews" or "newey_west", optional
        The bandwidth H of the long-run variance, or the rule that chooses it. Lag j gets the
        kernel's weight at ``j / (H + 1)``. The default is Andrews's (1991) rule or, without
        `prewhiten`, Newey and West's (1994).
    kernel : {"bartlett", "parzen", "quadratic_spectral"}, default "bartlett"
        The kernel of the long-run variance.
    prewhiten : bool, default True
        Whether to remove first-order autocorrelation before the kernel is applied (Andrews and
        Monahan 1992), and to correct the variance for degrees of freedom.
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

    Examples
    --------
    >>> import numpy as np
    >>> from cointvar import regression
    >>> rng = np.random.default_rng(1)
    >>> x = rng.standard_normal(200).cumsum().cumsum()
    >>> y = 1 + 2 * x + rng.standard_normal(200)
    >>> fit = regression.ccr(y, i2=x)
    >>> print(round(fit.params.iloc[0], 2), fit.spurious)
    2.0 False
    """
    equation = specify(y, i1, i2, trend, polynomial)
    smoothing = long_run.checked(kernel, bandwidth, len(equation.y), long_run.usual_rule(prewhiten))
    estimate = _canonical(equation, smoothing, prewhiten)
    test = residual_tests.of_equation(equation, level)
    return labelled(
        "Canonical cointegrating regression", equation, estimate, test, assume_cointegration
    )


def _canonical(equation: Equation, smoothing: Smoothing, prewhiten: bool) -> Estimate:
    innovations, m1 = equation.innovations().to_numpy(), equation.i1.shape[1]
    n, m = innovations.shape
    length = len(equation.y)
    if n < (needed := len(equation.names) + 2 * m + SPARE):
        raise CointvarError(
            f"{length} observations are too few for the long-run covariances of "
            f"{counted(m, 'regressor')} ({needed + length - n} needed). Use fewer regressors."
        )
    rows = slice(length - n, None)
    u = equation.residuals(equation.ols)[rows]
    w = np.column_stack([u, detrended(innovations.T, equation.drift).T])
    scale = w.std(axis=0)
    w = w / scale
    sigma, delta, omega, words = long_run.covariances(w, smoothing, prewhiten)

    # d(i1) = w @ loadings, which also covers the differences of I(2) regressors.
    changes = np.diff(equation.i1.to_numpy(), axis=0)[-n:]
    loadings = influence(w) @ detrended(changes.T, equation.drift).T
    shift = w @ np.linalg.solve(sigma, delta @ loadings)
    gamma = np.linalg.solve(omega[1:, 1:], omega[1:, 0])
    x = equation.regressors[rows].copy()
    x[:, :m1] -= shift
    y = equation.y.to_numpy()[rows] - shift @ equation.ols[:m1] - scale[0] * w[:, 1:] @ gamma
    weights = influence(x)
    explained = omega[0, 1:] @ gamma
    variance = (omega[0, 0] - explained) * (n / (n - x.shape[1] - m) if prewhiten else 1)
    # The error in the estimated drift adds to the variance of the deterministic terms.
    through_drift = weights - detrended(weights, equation.drift)
    cov = variance * weights @ weights.T + explained * through_drift @ through_drift.T
    details: dict[str, object] = {"long-run variance": words}
    return Estimate(weights @ y, scale[0] ** 2 * cov, rows, details, cautions(equation))
