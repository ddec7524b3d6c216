"""Stock and Watson's (1993) dynamic OLS."""

import itertools
import math

import numpy as np
import pandas as pd

from cointvar._display.document import significant
from cointvar._errors import CointvarError, counted, require_integer
from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import triangular_factor
from cointvar._regression import long_run, residual_tests
from cointvar._regression.bootstrap import replicate
from cointvar._regression.equation import SPARE, Equation, Sample, require_independent, specify
from cointvar._regression.estimates import Estimate, Regression, cautions, influence, labelled
from cointvar._unitroot.autoregression import most_lags
from cointvar._unitroot.kernels import Kernel, Rule, Smoothing
from cointvar._unitroot.sieve import Sieve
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
    bandwidth: int | Rule | None = None,
    kernel: Kernel = "bartlett",
    prewhiten: bool = True,
    level: float = 0.05,
    assume_cointegration: bool = False,
    bootstrap: int = 0,
    seed: int = 0,
) -> Regression:
    """Estimate a cointegrating relation by Stock and Watson's (1993) dynamic OLS.

    This is least squares with leads and lags of the first differences of `i1`, and of the second
    differences of `i2`, added to the regression.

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
    lags, leads : int, optional
        The numbers of lags and of leads of the differenced regressors. By default each is chosen by
        Schwarz's criterion.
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
        Monahan 1992), and to correct the variance for degrees of freedom. With False and only I(1)
        regressors, the slopes' standard errors are those of the arch package at the same leads and
        lags.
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
    >>> fit = regression.dols(y, i2=x)
    >>> print(round(fit.params.iloc[0], 2), fit.spurious)
    2.0 False
    """
    equation = specify(y, i1, i2, trend, polynomial)
    estimate, _ = dynamic(
        equation, lags, leads, bandwidth, kernel, prewhiten, Sieve(bootstrap, seed)
    )
    test = residual_tests.of_equation(equation, level)
    return labelled("Dynamic OLS", equation, estimate, test, assume_cointegration)


def dynamic(
    equation: Equation,
    lags: object,
    leads: object,
    bandwidth: object,
    kernel: str,
    prewhiten: bool,
    sieve: Sieve,
) -> tuple[Estimate, Array]:
    """Return the estimate, and each innovation's coefficients summed over the leads and lags."""
    smoothing = long_run.checked(kernel, bandwidth, len(equation.y), long_run.usual_rule(prewhiten))
    innovations, k = equation.innovations(), len(equation.names)
    ranges, sample = _ranges(equation, innovations, lags, leads), equation.sample(innovations)
    _require_independent(equation, innovations, ranges[0][-1], ranges[1][-1])
    back, ahead = map(int, _choose(sample, *ranges))
    params, cov, words = _fitted(sample, back, ahead, smoothing, prewhiten)

    def again(samples: Sample) -> tuple[Array, Array]:
        # Leads and lags that are chosen from the data add to the error, so each sample chooses.
        chosen = _choose(samples, *ranges)
        params, cov = np.empty((len(chosen), k)), np.empty((len(chosen), k, k))
        for pair in np.unique(chosen, axis=0):
            these = (chosen == pair).all(axis=1)
            some = Sample(*(x[these] for x in samples))
            found, cov[these], _ = _fitted(some, pair[0], pair[1], smoothing, prewhiten)
            params[these] = found[:, :k]
        return params, cov

    details = {"lags": back, "leads": ahead, "long-run variance": words}
    sums = params[k:].reshape(-1, innovations.shape[1]).sum(axis=0)
    draws = replicate(equation, sample, params[:k], again, sieve)
    estimate = Estimate(params[:k], cov, _rows(sample, back, ahead), details, draws=draws)
    return estimate._replace(notes=_drift_note(equation, estimate) + cautions(equation)), sums


def _fitted(
    sample: Sample, lags: int, leads: int, smoothing: Smoothing, prewhiten: bool
) -> tuple[Array, Array, str]:
    """Return all the coefficients, the covariance of the long-run ones, and its description."""
    x, y = np.split(_columns(sample, lags, leads), [-1], axis=-1)
    weights, (n, size) = influence(x), x.shape[-2:]
    params, own = weights @ y, weights[..., : sample.regressors.shape[-1], :]
    errors = long_run.covariances(y - x @ params, smoothing, prewhiten)
    cov = errors.omega * (own @ own.mT) * (n / (n - size) if prewhiten else 1)
    return params[..., 0], cov, errors.words


def _drift_note(equation: Equation, estimate: Estimate) -> tuple[str, ...]:
    if equation.trend == "n":
        return ()
    mean, const = equation.residuals(estimate.params).mean(), equation.names.index("const")
    if mean**2 < estimate.cov[const, const]:
        return ()
    return (
        "The deterministic terms are those of the regression with leads and lags, and absorb the "
        "regressors' drift. The mean of the equilibrium error is therefore "
        f"{significant(mean)} rather than zero.",
    )


def _ranges(
    equation: Equation, innovations: pd.DataFrame, lags: object, leads: object
) -> tuple[range, range]:
    """List the lags and leads to compare; a search keeps three observations per coefficient."""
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
        remedy = f"at most {room} in total" if room >= 0 else "fewer regressors"
        raise CointvarError(
            f"{length} observations are too few for {counted(k, 'coefficient')} with {fixed} "
            f"leads and lags ({needed} needed). Use {remedy}."
        )
    spare = min(room, (n - 3 * (k + m)) // (3 * m + 1)) - fixed
    free = range(1 + max(min(spare // max(2 - len(given), 1), most_lags(n)), 0))
    back, ahead = (range(given[s], given[s] + 1) if s in given else free for s in ("lags", "leads"))
    return back, ahead


def _require_independent(
    equation: Equation, innovations: pd.DataFrame, lags: int, leads: int
) -> None:
    z = _columns(equation.sample(innovations), lags, leads)
    series = equation.names[: equation.i1.shape[1] + equation.i2.shape[1]]
    require_independent(
        np.delete(z, np.s_[len(series) : len(equation.names)], axis=1),
        [*series, *list(innovations) * (lags + leads + 1), equation.y.name],
        equation.trend,
        " through leads and lags",
    )


def _choose(sample: Sample, back: range, ahead: range) -> Integers:
    """Choose the lags and leads (..., 2) that minimise Schwarz's criterion on a common sample."""
    z = _columns(sample, back[-1], ahead[-1])
    n, k, m = z.shape[-2], sample.regressors.shape[-1], sample.innovations.shape[-1]
    factor, criteria = triangular_factor(z), []
    for lags in reversed(back):
        unexplained = np.cumsum(factor[..., ::-1, -1] ** 2, axis=-1)[..., ::-1]
        sizes = k + m * (lags + np.array(ahead) + 1)
        criteria.append(n * np.log(unexplained[..., sizes]) + sizes * math.log(n))
        factor = triangular_factor(np.delete(factor, np.s_[k : k + m], axis=-1))
    pairs = np.array(list(itertools.product(back, ahead)))
    return np.asarray(pairs[np.concatenate(criteria[::-1], axis=-1).argmin(axis=-1)])


def _rows(sample: Sample, lags: int, leads: int) -> slice:
    length = sample.y.shape[-1]
    return slice(length - sample.innovations.shape[-2] + lags, length - leads)


def _columns(sample: Sample, lags: int, leads: int) -> Array:
    """The regressors, the innovations from the longest lag to the longest lead, and y."""
    rows, n = _rows(sample, lags, leads), sample.innovations.shape[-2] - lags - leads
    shifted = [sample.innovations[..., j : j + n, :] for j in range(lags + leads + 1)]
    parts = [sample.regressors[..., rows, :], *shifted, sample.y[..., rows, None]]
    return np.concatenate(parts, axis=-1)
