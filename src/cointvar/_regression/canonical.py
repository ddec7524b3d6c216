"""Park's (1992) canonical cointegrating regression, extended to I(2) regressors."""

from functools import partial

import numpy as np

from cointvar._errors import CointvarError, counted
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import coordinates
from cointvar._regression import long_run, residual_tests
from cointvar._regression.bootstrap import replicate
from cointvar._regression.equation import SPARE, Equation, Sample, specify
from cointvar._regression.estimates import Estimate, Regression, cautions, influence, labelled
from cointvar._unitroot.kernels import Kernel, Rule, Smoothing
from cointvar._unitroot.sieve import Sieve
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
    bootstrap: int = 0,
    seed: int = 0,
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
    bootstrap : int, default 0
        The number of replications of a sieve bootstrap, which then gives the coefficients' p-values
        and intervals. The asymptotic intervals can be too narrow.
    seed : int, default 0
        The seed of the bootstrap.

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
    estimate = _canonical(equation, smoothing, prewhiten, Sieve(bootstrap, seed))
    test = residual_tests.of_equation(equation, level)
    return labelled(
        "Canonical cointegrating regression", equation, estimate, test, assume_cointegration
    )


def _canonical(equation: Equation, smoothing: Smoothing, prewhiten: bool, sieve: Sieve) -> Estimate:
    sample = equation.sample(equation.innovations())
    (n, m), length = sample.innovations.shape, len(equation.y)
    if n < (needed := len(equation.names) + 2 * m + SPARE):
        raise CointvarError(
            f"{length} observations are too few for the long-run covariances of "
            f"{counted(m, 'regressor')} ({needed + length - n} needed). Use fewer regressors."
        )
    fit = partial(_fitted, equation.i1.shape[1], equation.drift, smoothing, prewhiten)
    params, cov, words = fit(sample)
    draws = replicate(equation, sample, params, lambda samples: fit(samples)[:2], sieve)
    details: dict[str, object] = {"long-run variance": words}
    return Estimate(params, cov, slice(length - n, None), details, cautions(equation), draws)


def _fitted(
    m1: int, drift: Trend, smoothing: Smoothing, prewhiten: bool, sample: Sample
) -> tuple[Array, Array, str]:
    """Return the coefficients, their covariance and its description, with `m1` I(1) regressors."""
    (n, m), y, x = sample.innovations.shape[-2:], sample.y[..., None], sample.regressors
    ols, changes = coordinates(y, x), np.diff(x[..., :m1], axis=-2)[..., -n:, :]
    y, x = y[..., -n:, :], x[..., -n:, :].copy()
    w = np.concatenate([y - x @ ols, detrended(sample.innovations.mT, drift).mT], axis=-1)
    scale = w.std(axis=-2, keepdims=True)
    w, size = w / scale, scale[..., :1]
    sigma, delta, omega, words = long_run.covariances(w, smoothing, prewhiten)

    # d(i1) = w @ loadings, which also covers the differences of I(2) regressors.
    loadings = coordinates(detrended(changes.mT, drift).mT, w)
    shift = w @ np.linalg.solve(sigma, delta @ loadings)
    gamma = np.linalg.solve(omega[..., 1:, 1:], omega[..., 1:, :1])
    x[..., :m1] -= shift
    y = y - shift @ ols[..., :m1, :] - size * (w[..., 1:] @ gamma)
    weights = influence(x)
    explained = omega[..., :1, 1:] @ gamma
    variance = (omega[..., :1, :1] - explained) * (n / (n - x.shape[-1] - m) if prewhiten else 1)
    # The error in the estimated drift adds to the variance of the deterministic terms.
    through_drift = weights - detrended(weights, drift)
    cov = variance * (weights @ weights.mT) + explained * (through_drift @ through_drift.mT)
    return (weights @ y)[..., 0], size**2 * cov, words
