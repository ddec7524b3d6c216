"""The misspecification tests of a fit, for the system and for each equation."""

from typing import NamedTuple

import numpy as np
import scipy

from cointvar._analysis import constancy, outliers, residual_tests
from cointvar._analysis.residual_tests import FEWEST_FOR_NORMALITY, Arch, RaoF
from cointvar._errors import CointvarError, counted, require_integer
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.hypothesis import HypothesisTest
from cointvar._linalg.arrays import Array
from cointvar._model import header
from cointvar._restrictions.fitted import Fitted

_LAGS, _ARCH_LAGS = 4, 2
# The arithmetic that the default shuffles may take: a few seconds' worth.
_SHUFFLES, _MOST_WORK = 499, 1e10


class Battery(NamedTuple):
    """The tests of the `system` by name, and columns with an entry for each equation.

    Attributes
    ----------
    by_lag : list
        The system's autocorrelation up to each order.
    robust_pvalue : float
        That of the highest order, from a wild bootstrap.
    spare : int
        The residuals' degrees of freedom.
    """

    system: dict[str, HypothesisTest]
    equations: dict[str, Array]
    by_lag: list[RaoF]
    robust_pvalue: float
    spare: int


def battery(
    fitted: Fitted, lags: int | None, arch_lags: int | None, shuffles: int | None, seed: int
) -> Battery:
    """All the tests. An order that is None is the usual one, or the highest that is possible."""
    design, residuals = fitted.estimates.design, fitted.estimates.residuals
    x = constancy.regressors(design, constancy.relations(fitted), design.observed)
    # A dummy's date has a residual of zero, which would pass for kurtosis and for a calm spell.
    free = residuals[~outliers.dummied(design)]
    details, p = header.details(design.spec), design.spec.p
    rng = np.random.default_rng(require_integer("seed", seed, 0))

    lags = _order("lags", lags, _LAGS, residual_tests.most_lags(x, p))
    by_lag = [residual_tests.autocorrelation(residuals, x, h) for h in range(1, lags + 1)]
    own = [residual_tests.autocorrelation(e[:, None], x, lags) for e in residuals.T if lags]

    if arch_lags is None:
        arch_lags = _ARCH_LAGS if len(free) >= residual_tests.arch_needs(p, _ARCH_LAGS) else 1
    else:
        arch_lags = _order("arch_lags", arch_lags, _ARCH_LAGS, (len(free) - 3) // 2)
    joint_arch, *each = (
        residual_tests.arch(e, arch_lags, _shuffles(shuffles, e, arch_lags), rng)
        for e in (free, *free.T[:, :, None])
    )

    enough = len(free) >= FEWEST_FOR_NORMALITY
    normal, *margins = (
        residual_tests.normality(e) if enough else np.nan for e in (free, *free.T[:, :, None])
    )
    skewness, kurtosis = residual_tests.shape(free) if enough else np.full((2, p), np.nan)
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
    }
    system = {
        "autocorrelation": _autocorrelation(by_lag, details),
        "normality": _normality(normal, p, details),
        "arch": _arch(
            joint_arch, free, arch_lags, _shuffles(shuffles, free, arch_lags), seed, details
        ),
    }
    equations = {name: np.array(values) for name, values in columns.items()}
    robust = _robust(fitted, lags, _shuffles(shuffles, free, arch_lags), seed)
    return Battery(system, equations, by_lag, robust, len(x) - x.shape[1])


def _robust(fitted: Fitted, lags: int, replications: int, seed: int) -> float:
    """The autocorrelation test's p-value in wild samples, with the relations kept as estimated."""
    design, weights = fitted.estimates.design, constancy.relations(fitted)

    def gain(columns: Array) -> Array:
        x = constancy.regressors(design, weights, columns)
        return residual_tests.serial_gain(columns[..., -design.spec.p :], x, lags)[:, None]

    if not (lags and replications):
        return np.nan
    draws = constancy.replicate(fitted.estimates, gain, Resampling(replications, "wild", seed, 1))
    return draws.pvalue(float(gain(design.observed[None])[0, 0]))


def _order(argument: str, given: int | None, usual: int, most: int) -> int:
    if given is None:
        return max(min(usual, most), 0)
    if require_integer(argument, given, 1) > most:
        mend = f"Use at most {most}" if most > 0 else "Leave it out"
        raise CointvarError(f"{argument}={given} is more than the sample allows. {mend}.")
    return int(given)


def _shuffles(given: int | None, residuals: Array, lags: int) -> int:
    if given is not None:
        return require_integer("shuffles", given, 0)
    n, p = residuals.shape
    return _SHUFFLES * (_SHUFFLES * n * residual_tests.arch_needs(p, lags) ** 2 < _MOST_WORK)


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
    )


def _normality(statistic: float, p: int, details: dict[str, object]) -> HypothesisTest:
    lacking = f"none: it takes {FEWEST_FOR_NORMALITY} observations"
    return HypothesisTest(
        name="Doornik-Hansen test of normality",
        null="the errors have the skewness and kurtosis of a normal law",
        statistic=statistic,
        df=2 * p,
        pvalue=float(scipy.special.chdtrc(2 * p, statistic)),
        distribution=lacking if np.isnan(statistic) else "chi-squared (Doornik and Hansen 2008)",
        details=details,
    )


def _arch(
    test: Arch, residuals: Array, lags: int, shuffles: int, seed: int, details: dict[str, object]
) -> HypothesisTest:
    n, p = residuals.shape
    source, notes = f"{counted(shuffles, 'shuffle')} of the dates, seed {seed}", []
    if np.isnan(test.statistic):
        source = f"none: it takes {residual_tests.arch_needs(p, lags)} observations, not {n}"
    elif not shuffles:
        source = "chi-squared"
        notes.append("The chi-squared law of the ARCH test rejects too often if tails are heavy.")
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
