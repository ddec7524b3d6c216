"""Park's (1992) canonical cointegrating regression, with I(2) regressors too."""

import numpy as np

from cointvar._errors import CointvarError, counted
from cointvar._regression import long_run, residual_tests
from cointvar._regression.equation import SPARE, Equation, specify
from cointvar._regression.estimates import Estimate, Regression, influence, labelled
from cointvar._unitroot.trends import Trend, detrended


def ccr(
    y: object,
    i1: object = None,
    i2: object = None,
    trend: Trend = "c",
    *,
    polynomial: bool = False,
    bandwidth: int | None = None,
    prewhiten: bool = True,
    level: float = 0.05,
    assume_cointegration: bool = False,
) -> Regression:
    """The canonical cointegrating regression, with the arguments of `dols`.

    Stationary terms are taken from y and the I(1) regressors, so that the errors are uncorrelated
    with every regressor in the long run. The I(2) regressors need no such change, since their
    bias is of a lower order. Choi, Park and Yu (1997) propose the extension to I(2).
    """
    equation = specify(y, i1, i2, trend, polynomial)
    width = long_run.checked_bandwidth(bandwidth, len(equation.y))
    estimate = _canonical(equation, width, prewhiten)
    test = residual_tests.of_equation(equation, None, level)
    return labelled(
        "Canonical cointegrating regression", equation, estimate, test, assume_cointegration
    )


def _canonical(equation: Equation, bandwidth: int | None, prewhiten: bool) -> Estimate:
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
    sigma, delta, omega, words = long_run.bartlett(w, bandwidth, prewhiten)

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
    # What the estimated drift takes from the innovations goes into the deterministic terms.
    through_drift = weights - detrended(weights, equation.drift)
    cov = variance * weights @ weights.T + explained * through_drift @ through_drift.T
    return Estimate(weights @ y, scale[0] ** 2 * cov, rows, {"long-run variance": words})
