"""Stock and Watson's (1993) dynamic OLS."""

import math

import numpy as np
import pandas as pd

from cointvar._display.document import significant
from cointvar._errors import CointvarError, counted, require_integer
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import triangular_factor
from cointvar._regression import long_run, residual_tests
from cointvar._regression.equation import SPARE, Equation, require_independent, specify
from cointvar._regression.estimates import Estimate, Regression, influence, labelled
from cointvar._unitroot.autoregression import most_lags
from cointvar._unitroot.trends import Trend


def dols(
    y: object,
    i1: object = None,
    i2: object = None,
    trend: Trend = "c",
    lags: int | None = None,
    leads: int | None = None,
    *,
    polynomial: bool = False,
    bandwidth: int | None = None,
    prewhiten: bool = True,
    level: float = 0.05,
    assume_cointegration: bool = False,
) -> Regression:
    """Dynamic OLS: least squares with leads and lags of d(i1) and d2(i2) added.

    Parameters
    ----------
    y, i1, i2, trend, polynomial, level
        As for `cointegration_test`.
    lags, leads : int, optional
        By default Schwarz's criterion chooses each.
    bandwidth : int, optional
        The last lag in Bartlett's kernel for the errors' long-run variance. By default Andrews's
        (1991) rule chooses, or without `prewhiten` Newey and West's (1994).
    prewhiten : bool
        Take out first-order autocorrelation before the kernel (Andrews and Monahan 1992), and
        correct for the degrees of freedom. False gives the standard errors of arch.
    assume_cointegration : bool
        Give standard errors even if a unit root in the residuals is not rejected.
    """
    equation = specify(y, i1, i2, trend, polynomial)
    estimate, _ = dynamic(equation, lags, leads, bandwidth, prewhiten)
    test = residual_tests.of_equation(equation, None, level)
    return labelled("Dynamic OLS", equation, estimate, test, assume_cointegration)


def dynamic(
    equation: Equation, lags: object, leads: object, bandwidth: object, prewhiten: bool
) -> tuple[Estimate, Array]:
    """The estimate, and for each innovation the sum of its coefficients over leads and lags."""
    width = long_run.checked_bandwidth(bandwidth, len(equation.y))
    innovations, k = equation.innovations(), len(equation.names)
    back, ahead = _choose(equation, innovations, *_ranges(equation, innovations, lags, leads))
    z, rows = _columns(equation, innovations, back, ahead)
    x, y = z[:, :-1], z[:, -1]
    weights = influence(x)
    params = weights @ y
    errors = long_run.bartlett((y - x @ params)[:, None], width, prewhiten)
    cov = errors.omega[0, 0] * weights[:k] @ weights[:k].T
    if prewhiten:
        cov *= len(y) / (len(y) - len(params))
    details = {"lags": back, "leads": ahead, "long-run variance": errors.words}
    sums = params[k:].reshape(-1, innovations.shape[1]).sum(axis=0)
    estimate = Estimate(params[:k], cov, rows, details)
    return estimate._replace(notes=_drift_note(equation, estimate)), sums


def _drift_note(equation: Equation, estimate: Estimate) -> tuple[str, ...]:
    if equation.trend == "n":
        return ()
    mean, const = equation.residuals(estimate.params).mean(), equation.names.index("const")
    if mean**2 < estimate.cov[const, const]:
        return ()
    return (
        "The deterministic terms are those of the regression with leads and lags, and absorb the "
        f"regressors' drift: the equilibrium error has the mean {significant(mean)}, not 0.",
    )


def _ranges(
    equation: Equation, innovations: pd.DataFrame, lags: object, leads: object
) -> tuple[range, range]:
    """The lags and the leads to compare. A search leaves three observations a coefficient."""
    (n, m), k = innovations.shape, len(equation.names)
    given = {
        name: require_integer(name, value, 0)
        for name, value in (("lags", lags), ("leads", leads))
        if value is not None
    }
    fixed = sum(given.values())
    room = (n - k - m - SPARE) // (m + 1)
    if fixed > room:
        length = len(equation.y)
        needed = length - n + k + m + SPARE + fixed * (m + 1)
        mend = f"at most {room} in all" if room >= 0 else "fewer regressors"
        raise CointvarError(
            f"{length} observations are too few for {counted(k, 'coefficient')} with {fixed} "
            f"leads and lags ({needed} needed). Use {mend}."
        )
    spare = min(room, (n - 3 * (k + m)) // (3 * m + 1)) - fixed
    free = range(1 + max(min(spare // max(2 - len(given), 1), most_lags(n)), 0))
    back, ahead = (range(given[s], given[s] + 1) if s in given else free for s in ("lags", "leads"))
    return back, ahead


def _choose(
    equation: Equation, innovations: pd.DataFrame, back: range, ahead: range
) -> tuple[int, int]:
    """The pair with the least Schwarz criterion, on the sample that the longest leave."""
    z, _ = _columns(equation, innovations, back[-1], ahead[-1])
    n, k, m = len(z), len(equation.names), innovations.shape[1]
    series = equation.names[: equation.i1.shape[1] + equation.i2.shape[1]]
    require_independent(
        np.delete(z, np.s_[len(series) : k], axis=1),
        [*series, *list(innovations) * (back[-1] + ahead[-1] + 1), equation.y.name],
        equation.trend,
        " through leads and lags",
    )
    factor, criteria = triangular_factor(z), {}
    for lags in back:
        kept = np.delete(factor, np.s_[k : k + m * (back[-1] - lags)], axis=1)
        unexplained = np.cumsum(triangular_factor(kept)[::-1, -1] ** 2)[::-1]
        for leads in ahead:
            size = k + m * (lags + leads + 1)
            criteria[lags, leads] = n * math.log(unexplained[size]) + size * math.log(n)
    return min(criteria, key=criteria.__getitem__)


def _columns(
    equation: Equation, innovations: pd.DataFrame, lags: int, leads: int
) -> tuple[Array, slice]:
    """The regressors, the innovations from the longest lag to the longest lead, and y."""
    length, n = len(equation.y), len(innovations) - lags - leads
    rows = slice(length - leads - n, length - leads)
    shifted = [innovations.to_numpy()[j : j + n] for j in range(lags + leads + 1)]
    return np.column_stack([equation.regressors[rows], *shifted, equation.y.iloc[rows]]), rows
