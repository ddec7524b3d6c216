"""The portmanteau, LM, Jarque-Bera and ARCH tests in their chi-squared forms (Lütkepohl 2005)."""

from dataclasses import replace

import numpy as np
import scipy

from cointvar._design.specification import Specification
from cointvar._errors import CointvarError, require_integer
from cointvar._fitting import description
from cointvar._inference.results import HypothesisTest
from cointvar._linalg.arrays import Array
from cointvar._linalg.reduced_rank import ReducedRank, reduced_rank
from cointvar._restrictions.fitted import Fitted

_PORTMANTEAU_LAGS = 16
_SERIAL = (
    "The chi-squared tests of autocorrelation can reject far too often or too seldom in samples of "
    "the usual size, and far too often if the variances change. For p-values from a wild "
    "bootstrap, use diagnostics(bootstrap=999)."
)
_MOMENTS = (
    "The Jarque-Bera test can be far from its level in short samples, and depends on the order of "
    "the variables. Prefer the test 'normality', or use diagnostics(bootstrap=999)."
)
_ARCH = (
    "The chi-squared ARCH test can be far from its level in short samples or under heavy tails. "
    "Prefer the test 'arch', which resamples the dates."
)
_TOO_SHORT = "none: the model leaves too few observations"


def on_own_lags(y: Array, regressors: Array, lags: int) -> ReducedRank:
    """Regress the residuals of `y` (..., T, p) on their lags, which are zero before the sample."""
    basis = np.linalg.qr(regressors).Q
    return on_lags(y - basis @ (basis.mT @ y), basis, lags)


def on_lags(residuals: Array, basis: Array, lags: int) -> ReducedRank:
    """The same regression, from the residuals and an orthonormal `basis` of their regressors."""
    nobs = residuals.shape[-2]
    padded = np.concatenate([np.zeros_like(residuals[..., :lags, :]), residuals], axis=-2)
    lagged = np.concatenate([padded[..., i : i + nobs, :] for i in range(lags)], axis=-1)
    lagged -= basis @ (basis.mT @ lagged)
    return reduced_rank(residuals, lagged, basis[..., :0])


def lm_test(spec: Specification, residuals: Array, regressors: Array, lags: int) -> HypothesisTest:
    """The Breusch-Godfrey test: T times the squared canonical correlations with the lags."""
    gains = on_own_lags(residuals, regressors, lags).gains if lags else np.array([np.nan])
    statistic = -spec.nobs * float(np.expm1(-gains).sum())
    name = "Chi-squared LM test for autocorrelation"
    return _serial(spec, name, max(lags, 1), statistic, lags * spec.p**2, _TOO_SHORT)


def portmanteau_order(spec: Specification, given: int | None, least: int) -> int:
    """Check the order of the portmanteau tests, or choose one that is not below `least`."""
    if given is None:
        return max(min(max(_PORTMANTEAU_LAGS, 4 * spec.lags), spec.nobs // 4), least, 1)
    if not spec.lags < require_integer("portmanteau_lags", given, 1) < spec.nobs:
        raise CointvarError(
            f"portmanteau_lags={given} must exceed the model's lags and be less than the number of "
            f"observations. Use {spec.lags + 1} to {spec.nobs - 1}."
        )
    return int(given)


def portmanteau(residuals: Array, lags: int) -> tuple[Array, Array]:
    """The statistic of `residuals` (..., T, p), and that with lag j weighted by T / (T - j)."""
    white, nobs, orders = np.linalg.qr(residuals).Q, residuals.shape[-2], np.arange(1, lags + 1)
    moments = np.stack([white[..., j:, :].mT @ white[..., :-j, :] for j in orders], axis=-3)
    terms = nobs * (moments**2).sum(axis=(-2, -1))
    return terms.sum(axis=-1), terms @ (nobs / (nobs - orders))


def portmanteau_tests(fitted: Fitted, lags: int) -> dict[str, HypothesisTest]:
    """The portmanteau test, and its adjusted version.

    Each coefficient of a stationary lag takes a degree of freedom, and the relations themselves
    take none (Brüggemann, Lütkepohl and Saikkonen 2006).
    """
    spec, layout = fitted.spec, fitted.layout
    plain, adjusted = portmanteau(fitted.estimates.residuals, lags)
    stationary = spec.p * (spec.lags - layout.order) + layout.order * layout.r + layout.s
    df = max(spec.p * (spec.p * lags - stationary), 0)
    lacking = "none: the test needs more lags than the model has"
    return {
        key: _serial(spec, name, lags, float(statistic), df, lacking)
        for key, name, statistic in (
            ("portmanteau", "Portmanteau test", plain),
            ("portmanteau_adjusted", "Adjusted portmanteau test", adjusted),
        )
    }


def shape(residuals: Array) -> tuple[Array, Array]:
    """The skewness and the kurtosis of each column; a normal distribution has 0 and 3."""
    z = residuals - residuals.mean(axis=-2, keepdims=True)
    z /= z.std(axis=-2, keepdims=True)
    squares = z * z
    return (squares * z).mean(axis=-2), (squares**2).mean(axis=-2)


def jarque_bera(residuals: Array) -> Array:
    """The Jarque-Bera statistic of `residuals` (..., n, p), orthogonalised by a Cholesky factor."""
    skewness, kurtosis = shape(np.linalg.qr(residuals - residuals.mean(axis=-2, keepdims=True)).Q)
    return residuals.shape[-2] * (skewness**2 / 6 + (kurtosis - 3) ** 2 / 24).sum(axis=-1)


def jarque_bera_test(normality: HypothesisTest, statistic: float) -> HypothesisTest:
    """Describe the `jarque_bera` statistic, whose hypothesis is that of `normality`."""
    return _like(normality, "Jarque-Bera test of normality", statistic, _MOMENTS)


def arch_test(arch: HypothesisTest, statistic: float) -> HypothesisTest:
    """Describe the chi-squared version of the `arch` test."""
    return _like(arch, "Chi-squared LM test for ARCH", statistic, _ARCH)


def _like(other: HypothesisTest, name: str, statistic: float, note: str) -> HypothesisTest:
    if np.isnan(statistic):
        return replace(other, name=name)
    pvalue = float(scipy.special.chdtrc(other.df, statistic))
    return replace(
        other,
        name=name,
        statistic=statistic,
        pvalue=pvalue,
        distribution="chi-squared",
        notes=(note,),
    )


def _serial(
    spec: Specification, name: str, lags: int, statistic: float, df: int, lacking: str
) -> HypothesisTest:
    return HypothesisTest(
        name=name,
        null=f"the errors are uncorrelated up to lag {lags}",
        statistic=statistic,
        df=df or None,
        pvalue=float(scipy.special.chdtrc(df, statistic)) if df else np.nan,
        distribution="chi-squared" if df else lacking,
        details=description.details(spec),
        notes=(_SERIAL,) * bool(df),
    )
