"""Bootstrap p-values in place of the asymptotic ones, for autocorrelation and normality."""

from dataclasses import replace
from functools import partial

import numpy as np

from cointvar._diagnostics import chi_squared_tests, outliers, resampling, residual_tests
from cointvar._diagnostics.residual_tests import Battery
from cointvar._inference.replications import Replications
from cointvar._inference.results import HypothesisTest
from cointvar._linalg.arrays import Array, Flags
from cointvar._restrictions.fitted import Fitted

_SERIAL = ("autocorrelation", "lm", "portmanteau", "portmanteau_adjusted")


def of_autocorrelation(fitted: Fitted, tests: Battery, count: int, seed: int) -> Battery:
    """Give the tests of autocorrelation the p-values of a wild bootstrap."""
    if not (lags := len(tests.by_lag)):
        return tests
    statistics = partial(_serial, lags, tests.portmanteau_lags)
    residuals, basis = resampling.regressed(fitted, fitted.estimates.design.observed)
    observed = statistics(residuals, basis)
    # Restrictions on the adjustment make the fit's residuals differ from those of that regression.
    observed[2:4] = [tests.further[name].statistic for name in _SERIAL[2:]]
    draws = resampling.replicate(fitted, "wild", statistics, len(observed), count, seed)
    if not draws.usable:
        return tests
    system, own, by_lag = np.split(_pvalues(draws, observed), [4, 4 + residuals.shape[1]])
    source = f"wild bootstrap, {count} replications, seed {seed}"
    return _with(tests, dict(zip(_SERIAL, system, strict=True)), source)._replace(
        equations=tests.equations | {"autocorrelation_pvalue": own},
        by_lag=[t._replace(pvalue=p) for t, p in zip(tests.by_lag, by_lag.tolist(), strict=True)],
        robust_pvalue=float(system[0]),
    )


def of_normality(
    fitted: Fitted, tests: Battery, level: float, count: int, seed: int
) -> tuple[Battery, float | None]:
    """Simulate the tests of normality, and the size above which a residual is large."""
    if np.isnan(tests.system["normality"].statistic):
        return tests, None
    statistics = partial(_moments, ~outliers.dummied(fitted.estimates.design))
    observed = statistics(fitted.estimates.residuals)
    draws = resampling.replicate(fitted, "normal", statistics, len(observed), count, seed)
    if not draws.usable:
        return tests, None
    names, pvalues = ("normality", "jarque_bera"), _pvalues(draws, observed)[1:].reshape(2, -1)
    source = f"bootstrap with normal errors, {count} replications, seed {seed}"
    own = {f"{name}_pvalue": row[1:] for name, row in zip(names, pvalues, strict=True)}
    tests = _with(tests, dict(zip(names, pvalues[:, 0], strict=True)), source)
    bound = draws.critical_value(level)
    return tests._replace(equations=tests.equations | own), None if np.isnan(bound) else bound


def _serial(lags: int, order: int, residuals: Array, basis: Array) -> Array:
    """Statistics that rise with those of `_SERIAL`, of each equation, and of each order."""
    fits = [chi_squared_tests.on_lags(residuals, basis, h) for h in range(1, lags + 1)]
    columns = np.split(residuals, residuals.shape[-1], axis=-1)
    own = [chi_squared_tests.on_lags(e, basis, lags).loss(0) for e in columns]
    lm = -np.expm1(-fits[-1].gains).sum(axis=-1)
    system = fits[-1].loss(0), lm, *chi_squared_tests.portmanteau(residuals, order)
    return np.stack([*system, *own, *(fit.loss(0) for fit in fits)], axis=-1)


def _moments(free: Flags, residuals: Array, _: Array | None = None) -> Array:
    """The largest standardised residual; and both statistics, of the system and each equation."""
    sizes = np.abs(residuals).max(axis=-2) / np.sqrt((residuals**2).mean(axis=-2))
    kept = residuals[..., free, :]
    parts = kept, *np.split(kept, kept.shape[-1], axis=-1)
    tests = residual_tests.normality, chi_squared_tests.jarque_bera
    return np.stack([sizes.max(axis=-1), *(test(e) for test in tests for e in parts)], axis=-1)


def _pvalues(draws: Replications, observed: Array) -> Array:
    return np.array([draws.pvalue(x, j) for j, x in enumerate(observed)])


def _with(tests: Battery, pvalues: dict[str, float], source: str) -> Battery:
    def changed(some: dict[str, HypothesisTest]) -> dict[str, HypothesisTest]:
        return some | {
            name: replace(some[name], pvalue=float(p), distribution=source, notes=())
            for name, p in pvalues.items()
            if name in some and not np.isnan(some[name].pvalue)
        }

    return tests._replace(system=changed(tests.system), further=changed(tests.further))
