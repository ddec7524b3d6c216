"""Tests of the residuals for autocorrelation, non-normality and ARCH, jointly and by equation."""

from typing import NamedTuple

import numpy as np
import scipy

from cointvar._diagnostics import chi_squared_tests, outliers, resampling
from cointvar._errors import CointvarError, counted, require_integer
from cointvar._fitting import description
from cointvar._inference.results import HypothesisTest
from cointvar._inference.workers import require_replications
from cointvar._linalg.arrays import Array
from cointvar._linalg.wilks import RaoF, rao_f
from cointvar._restrictions.fitted import Fitted
from cointvar._stability import break_statistics

# The transformation of the skewness is not defined for fewer observations.
FEWEST_FOR_NORMALITY = 8
_BATCH_NUMBERS = 1e6
_LAGS, _ARCH_LAGS = 4, 2
# The arithmetic that the default shuffles may take: a few seconds' worth.
_SHUFFLES, _MOST_WORK = 499, 1e10
ASYMPTOTIC = (
    "The F tests of autocorrelation reject too often if the variances change. In short samples the "
    "tests of normality and the default bound for large residuals are approximate too. "
    "diagnostics(bootstrap=999) takes all of them from a bootstrap."
)


def most_lags(regressors: Array, p: int) -> int:
    """The highest order of autocorrelation that `p` equations have the observations for."""
    return (len(regressors) - regressors.shape[1]) // p - 1


def autocorrelation(residuals: Array, regressors: Array, lags: int) -> RaoF:
    """The LM test of orders 1 to `lags`, in Rao's F form (Edgerton and Shukur 1999).

    `residuals` (T, p) are regressed on the model's `regressors` (T, k), without and with their own
    lags, which are zero before the sample. Wilks' lambda compares the two.
    """
    (nobs, p), k = residuals.shape, regressors.shape[1]
    return rao_f(float(serial_gain(residuals, regressors, lags)), p, p * lags, nobs - k - p * lags)


def serial_gain(y: Array, regressors: Array, lags: int) -> Array:
    """Return the fall in log|Omega| when lagged residuals join the regression of `y`."""
    return chi_squared_tests.on_own_lags(y, regressors, lags).loss(0)


def normality(residuals: Array) -> Array:
    """Doornik and Hansen's (2008) statistic for `residuals` (..., n, p): chi-squared with 2p df.

    The symmetric root of the correlation matrix makes it independent of the variables' order.
    """
    n = float(residuals.shape[-2])
    standard = residuals / np.linalg.norm(residuals, axis=-2, keepdims=True)
    left, _, right = np.linalg.svd(standard, full_matrices=False)
    skewness, kurtosis = chi_squared_tests.shape(left @ right)

    b = 3 * (n**2 + 27 * n - 70) * (n + 1) * (n + 3) / ((n - 2) * (n + 5) * (n + 7) * (n + 9))
    w2 = np.sqrt(2 * (b - 1)) - 1
    y = skewness * np.sqrt((w2 - 1) * (n + 1) * (n + 3) / (12 * (n - 2)))
    z1 = np.arcsinh(y) / np.sqrt(np.log(w2) / 2)

    d = (n - 3) * (n + 1) * (n**2 + 15 * n - 4)
    a = (n - 2) * (n + 5) * (n + 7) * (n**2 + 27 * n - 70) / (6 * d)
    c = (n - 7) * (n + 5) * (n + 7) * (n**2 + 2 * n - 5) / (6 * d)
    k = (n + 5) * (n + 7) * (n**3 + 37 * n**2 + 11 * n - 313) / (12 * d)
    gamma_shape = a + c * skewness**2
    cube = k * (kurtosis - 1 - skewness**2) / gamma_shape
    z2 = (np.cbrt(cube) - 1 + 1 / (9 * gamma_shape)) * np.sqrt(9 * gamma_shape)
    return (z1**2 + z2**2).sum(axis=-1)


class Arch(NamedTuple):
    """The LM statistic, with its degrees of freedom and p-value."""

    statistic: float
    df: int
    pvalue: float


def arch_needs(p: int, lags: int) -> int:
    """The observations that the ARCH test of `p` equations takes."""
    return (lags + 1) * (p * (p + 1) // 2 + 1) + 1


def arch_without_presample(residuals: Array, lags: int) -> float:
    """The statistic of `arch` on the dates that have all their lags; NaN if those are too few."""
    n, p = residuals.shape
    if n < arch_needs(p, lags):
        return np.nan
    return float(_explained(_products(residuals)[None], lags, pad=False)[0])


def _products(residuals: Array) -> Array:
    i, j = np.triu_indices(residuals.shape[-1])
    white = np.linalg.qr(residuals).Q * np.sqrt(residuals.shape[-2])
    return white[..., i] * white[..., j]


def arch(residuals: Array, lags: int, shuffles: int, rng: np.random.Generator) -> Arch:
    """The LM test that regresses all squares and products on their lags (Lütkepohl 2005, 16.5).

    Independent errors are as likely in any order, whatever their distribution. So the p-value is
    the share of `shuffles` of the dates that give as large a statistic. With no shuffles it is
    the asymptotic p-value.
    """
    n, p = residuals.shape
    df = lags * (p * (p + 1) // 2) ** 2
    if n < arch_needs(p, lags):
        return Arch(np.nan, df, np.nan)
    products = _products(residuals)
    statistic = float(_explained(products[None], lags)[0])
    asymptotic, above = float(scipy.special.chdtrc(df, statistic)), 0
    size = max(1, int(_BATCH_NUMBERS / (products.size * (lags + 1))))
    for done in range(0, shuffles, size):
        orders = rng.permuted(np.tile(np.arange(n), (min(size, shuffles - done), 1)), axis=1)
        above += int((_explained(products[orders], lags) >= statistic).sum())
    return Arch(statistic, df, (1 + above) / (1 + shuffles) if shuffles else asymptotic)


def system_arch(fitted: Fitted, lags: int, shuffles: int, seed: int) -> Arch:
    """The system's `arch` test, with the shuffled residuals as the errors of new samples.

    Least squares shrinks the residuals that follow large ones, since those dates have a high
    leverage. That hides ARCH in the data, and so must hide it in the replications too.
    """
    free, rng = ~outliers.dummied(fitted.estimates.design), np.random.default_rng(seed)
    residuals = fitted.estimates.residuals[free]
    test = arch(residuals, lags, 0, rng)
    if not shuffles or np.isnan(test.statistic):
        return test

    def statistics(batch: Array, _: Array) -> Array:
        return _explained(_products(batch[:, free]), lags)[:, None]

    draws = resampling.replicate(fitted, "shuffled", statistics, 1, shuffles, seed)
    if not draws.usable:
        return arch(residuals, lags, shuffles, rng)
    return test._replace(pvalue=draws.pvalue(test.statistic))


def _explained(series: Array, lags: int, pad: bool = True) -> Array:
    """The observations times the squared canonical correlations of (b, n, m) with their lags.

    As in gretl, a system's lags are zero before the sample, and one equation loses its first dates.
    """
    if pad and series.shape[2] > 1:
        series = np.pad(series, [(0, 0), (lags, 0), (0, 0)])
    _, n, m = series.shape
    both = np.concatenate([series[:, i : n - lags + i] for i in range(lags + 1)], axis=2)
    both -= both.mean(axis=1, keepdims=True)
    moments = both.mT @ both + 1e-11 * np.eye(both.shape[2])
    cross = moments[:, :-m, -m:]
    explained = cross.mT @ np.linalg.solve(moments[:, :-m, :-m], cross)
    return (n - lags) * np.trace(np.linalg.solve(moments[:, -m:, -m:], explained), 0, 1, 2)


class Battery(NamedTuple):
    """The tests of the `system` by name, and columns with an entry for each equation.

    Attributes
    ----------
    further : dict
        The chi-squared tests that other programs print, on which no conclusion rests.
    by_lag : list
        The system's autocorrelation up to each order.
    robust_pvalue : float
        The p-value of the autocorrelation test of the highest order, from a wild bootstrap.
    spare : int
        The residuals' degrees of freedom.
    shuffles : int
        The random draws behind the system's ARCH test and `robust_pvalue`.
    """

    system: dict[str, HypothesisTest]
    further: dict[str, HypothesisTest]
    equations: dict[str, Array]
    by_lag: list[RaoF]
    robust_pvalue: float
    spare: int
    shuffles: int
    portmanteau_lags: int


def battery(
    fitted: Fitted,
    lags: int | None,
    arch_lags: int | None,
    shuffles: int | None,
    seed: int,
    portmanteau_lags: int | None = None,
) -> Battery:
    """All the tests. An order that is None is the usual one, or the highest that is possible."""
    design, residuals = fitted.estimates.design, fitted.estimates.residuals
    x = break_statistics.regressors(design, break_statistics.relations(fitted), design.observed)
    # A dummy's date has a residual of zero, which would distort the kurtosis and the ARCH test.
    free = residuals[~outliers.dummied(design)]
    details, p = description.details(design.spec), design.spec.p
    rng = np.random.default_rng(require_integer("seed", seed, 0))

    lags = _order("lags", lags, _LAGS, most_lags(x, p))
    by_lag = [autocorrelation(residuals, x, h) for h in range(1, lags + 1)]
    own = [autocorrelation(e[:, None], x, lags) for e in residuals.T if lags]

    if arch_lags is None:
        arch_lags = _ARCH_LAGS if len(free) >= arch_needs(p, _ARCH_LAGS) else 1
    else:
        arch_lags = _order("arch_lags", arch_lags, _ARCH_LAGS, (len(free) - 3) // 2)
    count = _shuffles(shuffles, free, arch_lags)
    joint_arch = system_arch(fitted, arch_lags, count, seed)
    each = [arch(e, arch_lags, _shuffles(shuffles, e, arch_lags), rng) for e in free.T[:, :, None]]

    enough = len(free) >= FEWEST_FOR_NORMALITY
    parts = free, *free.T[:, :, None]
    normal, *margins = (float(normality(e)) if enough else np.nan for e in parts)
    skewness, kurtosis = chi_squared_tests.shape(free) if enough else np.full((2, p), np.nan)
    moments = [float(chi_squared_tests.jarque_bera(e)) if enough else np.nan for e in parts]
    columns = {
        "std": np.sqrt(fitted.estimates.omega.diagonal()),
        "skewness": skewness,
        "kurtosis": kurtosis,
        "autocorrelation": [test.statistic for test in own] or [np.nan] * p,
        "autocorrelation_pvalue": [test.pvalue for test in own] or [np.nan] * p,
        "normality": margins,
        "normality_pvalue": scipy.special.chdtrc(2, margins),
        "arch": [test.statistic for test in each],
        "arch_pvalue": [test.pvalue for test in each],
        "jarque_bera": moments[1:],
        "jarque_bera_pvalue": scipy.special.chdtrc(2, moments[1:]),
    }
    system = {
        "autocorrelation": _autocorrelation(by_lag, details),
        "normality": _normality(normal, p, details),
        "arch": _arch(joint_arch, free, arch_lags, count, seed, details),
    }
    order = chi_squared_tests.portmanteau_order(design.spec, portmanteau_lags, lags)
    further = chi_squared_tests.portmanteau_tests(fitted, order) | {
        "lm": chi_squared_tests.lm_test(design.spec, residuals, x, lags),
        "jarque_bera": chi_squared_tests.jarque_bera_test(system["normality"], moments[0]),
        "arch_lm": chi_squared_tests.arch_test(
            system["arch"], arch_without_presample(free, arch_lags)
        ),
    }
    equations = {name: np.array(values) for name, values in columns.items()}
    robust = robust_pvalue(fitted, lags, count, seed)
    return Battery(system, further, equations, by_lag, robust, len(x) - x.shape[1], count, order)


def robust_pvalue(fitted: Fitted, lags: int, replications: int, seed: int) -> float:
    """The autocorrelation test's p-value in wild samples, with the relations kept as estimated."""

    def gain(residuals: Array, basis: Array) -> Array:
        return chi_squared_tests.on_lags(residuals, basis, lags).loss(0)[:, None]

    if not (lags and replications):
        return np.nan
    observed = gain(*resampling.regressed(fitted, fitted.estimates.design.observed[None]))
    return resampling.replicate(fitted, "wild", gain, 1, replications, seed).pvalue(observed.item())


def _order(argument: str, given: int | None, usual: int, most: int) -> int:
    if given is None:
        return max(min(usual, most), 0)
    if require_integer(argument, given, 1) > most:
        remedy = f"Use at most {most}" if most > 0 else "Leave it out"
        remedy += "; portmanteau_lags sets the portmanteau test's own order" * (argument == "lags")
        raise CointvarError(f"{argument}={given} is more than the sample allows. {remedy}.")
    return int(given)


def _shuffles(given: int | None, residuals: Array, lags: int) -> int:
    if given is not None:
        return require_replications("shuffles", given, 0)
    n, p = residuals.shape
    return _SHUFFLES * (_SHUFFLES * n * arch_needs(p, lags) ** 2 < _MOST_WORK)


def _autocorrelation(by_lag: list[RaoF], details: dict[str, object]) -> HypothesisTest:
    last = by_lag[-1] if by_lag else None
    return HypothesisTest(
        name="LM test for autocorrelation",
        null=f"the errors are uncorrelated up to lag {max(len(by_lag), 1)}",
        statistic=last.statistic if last else np.nan,
        df=last.df if last else None,
        pvalue=last.pvalue if last else np.nan,
        distribution=(
            f"F({last.df}, {last.df_denominator:.1f}), Rao's approximation"
            if last
            else "none: the model leaves too few observations"
        ),
        details=details,
        notes=(ASYMPTOTIC,) * bool(last),
    )


def _normality(statistic: float, p: int, details: dict[str, object]) -> HypothesisTest:
    lacking = f"none: the test needs {FEWEST_FOR_NORMALITY} observations"
    return HypothesisTest(
        name="Doornik-Hansen test of normality",
        null="the errors have the skewness and kurtosis of a normal distribution",
        statistic=statistic,
        df=2 * p,
        pvalue=float(scipy.special.chdtrc(2 * p, statistic)),
        distribution=lacking if np.isnan(statistic) else "chi-squared (Doornik and Hansen 2008)",
        details=details,
        notes=() if np.isnan(statistic) else (ASYMPTOTIC,),
    )


def _arch(
    test: Arch, residuals: Array, lags: int, shuffles: int, seed: int, details: dict[str, object]
) -> HypothesisTest:
    n, p = residuals.shape
    source, notes = f"{counted(shuffles, 'shuffle')} of the dates, seed {seed}", []
    if np.isnan(test.statistic):
        source = f"none: the test needs {arch_needs(p, lags)} observations, not {n}"
    elif not shuffles:
        source = "chi-squared"
        notes.append(
            "The chi-squared ARCH test rejects too often if the errors have heavy tails, and too "
            "seldom in short samples. Use shuffles=499 for a p-value from resampling."
        )
    return HypothesisTest(
        name="LM test for ARCH",
        null=f"the errors' variances and covariances do not depend on {counted(lags, 'lag')} of "
        "their squares and products",
        statistic=test.statistic,
        df=test.df,
        pvalue=test.pvalue,
        distribution=source,
        details=details,
        notes=tuple(notes),
    )
