"""The residual tests, the cointegrating regressions and RBFM-VAR, with T = 200.

The residual tests have an I(1) and an I(2) regressor, and a linear trend. The differences of the
errors are independent, an autoregression with the root 0.5, or a moving average with the
coefficient -0.5. For the power, their unit root is replaced by 0.8.

In the regressions the errors are exogenous; or correlated 0.8 with the regressors' shocks; or
correlated 0.6, with all shocks autoregressive (0.5). The coverage is the mean over the slopes, and
19 replications give a symmetric 95% interval. The stationary regressor of `rbfm_ols` is exogenous,
except in a study of its own. There it has the root 0.5, 0.8 or 0.95, and its shock is correlated
0.8 with the last period's error.

The VARs have two lags, a constant and three series: all I(1) with one relation, all I(2) with none,
or one of each order. The test is of a zero coefficient of X[-1], which is 0.2 for the power. For
the power of the test of the extra lags, the errors are autoregressive with the root 0.2.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from of_unit_roots import ERRORS, LENGTH, REPLICATIONS, agree, both
from samples import TRIPLING, pairs, shocks
from scipy.signal import lfilter
from study import Design, Study

from cointvar import regression
from cointvar._inference.bootstrap import Resampling
from cointvar._regression import lag_augmented
from cointvar._unitroot.nulls import Cell

ASSUMED = {"assume_cointegration": True}
# The errors' correlation with the regressors' shocks, and the autoregressive root of all shocks.
TIES = {"exogenous": (0.0, 0.0), "endogenous": (0.8, 0.0), "endogenous, AR 0.5": (0.6, 0.5)}
# Pi and Gamma.
VARS = {
    "I(1)": (np.outer([-0.3, 0.1, 0], [1, -1, 0]), 0.7 * np.eye(3)),
    "I(2)": (np.zeros((3, 3)), np.zeros((3, 3))),
    "mixed": (np.diag([-0.4, 0, 0]), np.diag([0.6, 1, 0])),
}


def residuals(y: np.ndarray, *x: np.ndarray, terms: int = 2) -> np.ndarray:
    basis = np.linalg.qr(np.column_stack([np.vander(np.arange(len(y)), terms), *x])).Q
    return y - basis @ (basis.T @ y)


def residual_tests(errors: str, root: float, seed: int) -> dict[str, float]:
    e = np.random.default_rng(seed).standard_normal((3, LENGTH))
    u = lfilter([1], [1, -root], lfilter(*ERRORS[errors], e[0]))
    x1, x2, found = e[1].cumsum(), e[2].cumsum().cumsum(), {}
    flow = x1 + np.diff(0.5 * x1 + u, prepend=0)
    test = partial(regression.cointegration_test, i1=x1, i2=x2, trend="ct")
    tests = {
        "Multicointegration": (
            Cell("dickey_fuller", "ct", 0, 1, 1),
            residuals(flow.cumsum(), flow, x1.cumsum()),
            partial(regression.multicointegration_test, flow, x1),
        ),
        "Residual ADF": (
            Cell("dickey_fuller", "ct", 1, 1),
            residuals(u, x1, x2),
            partial(test, x1 + x2 + u),
        ),
        "Residual ADF, null of I(2) errors": (
            Cell("dickey_fuller", "c", 1),
            residuals(u[1:] + e[1, 1:], np.diff(x2), terms=1),
            partial(test, x1 + x2 + u.cumsum(), null="I(2)"),
        ),
        "Residual Z(t)": (
            Cell("phillips_perron", "ct", 1, 1),
            residuals(u, x1, x2),
            partial(test, x1 + x2 + u, method="pp"),
        ),
    }
    for name, (cell, resid, _) in tests.items():
        found |= both(name, cell, resid, seed)
    if not seed:
        agree(found, {name: each[-1] for name, each in tests.items()})
    return found


def covered(label: str, fit: regression.Regression, **truth: float) -> dict[str, float]:
    """The coverage of the asymptotic intervals and, if there was one, of the bootstrap's."""
    at = [list(fit.params.index).index(name) for name in truth]
    errors = np.abs(fit.params.to_numpy()[at] - list(truth.values()))
    found = {label: float((errors <= 1.96 * fit.std_errors.to_numpy()[at]).mean())}
    if "bootstrap" in fit.details:
        reach = np.diff(fit.conf_int().to_numpy()[at])[:, 0] / 2
        found[f"{label}, bootstrap"] = float((errors <= reach).mean())
    return found


def simulated(design: str, seed: int) -> tuple[np.ndarray, ...]:
    """The errors, a stationary and an I(1) regressor, and the changes in an I(2) regressor."""
    tie, root = TIES[design]
    own, e0, e1, e2 = np.random.default_rng(seed).standard_normal((4, LENGTH))
    u = np.sqrt(1 - tie**2) * own + tie * (e1 + e2) / np.sqrt(2)
    u, d1, d2 = lfilter([1], [1, -root], [u, e1, e2])
    return u, lfilter([1], [1, -0.5], e0), d1.cumsum(), d2.cumsum()


def estimators(design: str, seed: int) -> dict[str, float]:
    u, _, x1, dx2 = simulated(design, seed)
    x2, found = dx2.cumsum(), {}
    y, series = 1 + x1 + x2 + u, ({"x1": x1}, {"x2": x2})
    options = ASSUMED | {"bootstrap": REPLICATIONS, "seed": seed}
    for name, estimator in (("dols", regression.dols), ("ccr", regression.ccr)):
        found |= covered(f"`{name}`", estimator(y, *series, **options), x1=1, x2=1)
        fit = estimator(y + dx2, *series, polynomial=True, **options)
        found |= covered(f"`{name}`, polynomial", fit, x1=1, x2=1, **{"d.x2": 1})
    fit = regression.dols(y, *series, prewhiten=False, **options)
    found |= covered("`dols`, not prewhitened", fit, x1=1, x2=1)
    levels = {"y": y + 0.5 * x2 + dx2}, {"x1": x1 + 0.5 * x2}, {"x2": x2}
    system = regression.triangular_system(*levels, **options).equations
    found |= covered("`triangular_system`, A1 to A3", system["y"], x1=1, x2=1, **{"d.x2": 1})
    found |= covered("`triangular_system`, A4", system["d.x1"], **{"d.x2": 0.5})
    return found


def drifting(trend: str, seed: int) -> dict[str, float]:
    """The shocks of both regressors have a mean, which only the quadratic trend covers in full."""
    u, _, x1, dx2 = simulated("endogenous, AR 0.5", seed)
    time = np.arange(LENGTH)
    x1, x2 = x1 + 0.5 * time, (dx2 + 0.2 * time).cumsum()
    options = ASSUMED | {"bootstrap": REPLICATIONS, "seed": seed}
    fit = regression.dols(1 + x1 + x2 + u, {"x1": x1}, {"x2": x2}, trend, **options)
    first = covered("`dols`, drifting regressors, the I(1) slope", fit, x1=1)
    return first | covered("`dols`, drifting regressors, the I(2) slope", fit, x2=1)


def persistent(root: float, seed: int) -> dict[str, float]:
    """A short sample with four trending regressors, and errors with this autoregressive root."""
    own, e1, e2 = np.random.default_rng(seed).standard_normal((3, 100))
    u = lfilter([1], [1, -root], 0.8 * own + 0.6 * (e1 + e2) / np.sqrt(2))
    x1, dx2, x2 = e1.cumsum(), e2.cumsum(), e2.cumsum().cumsum()
    options = ASSUMED | {"polynomial": True, "bootstrap": REPLICATIONS, "seed": seed}
    fit = regression.dols(x1 + x2 + dx2 + u, {"x1": x1}, {"x2": x2}, "ct", **options)
    return covered("`dols`, polynomial, linear trend, T = 100", fit, x1=1, x2=1, **{"d.x2": 1})


def unknown_orders(design: str, seed: int) -> dict[str, float]:
    u, x0, x1, dx2 = simulated(design, seed)
    x2, found = dx2.cumsum(), {}
    for label, x in (
        ("one regressor of each order", {"x0": x0, "x1": x1, "x2": x2}),
        ("I(2) regressors that cointegrate", {"x0": x0 + x1 + x2, "x1": x1 + x2, "x2": x2}),
    ):
        fit = regression.rbfm_ols(sum(x.values()) + u, x, **ASSUMED)
        found |= covered(f"`rbfm_ols`, {label}", fit, x0=1, x1=1, x2=1)
    return found


def predetermined(root: float, length: int, seed: int) -> dict[str, float]:
    u, e0, e1, e2 = np.random.default_rng(seed).standard_normal((4, length))
    x0 = lfilter([1], [1, -root], 0.6 * e0 + 0.8 * np.append(0, u[:-1]))
    x = {"x0": x0, "x1": e1.cumsum(), "x2": e2.cumsum().cumsum()}
    fit = regression.rbfm_ols(sum(x.values()) + u, x, **ASSUMED)
    return covered(f"`rbfm_ols`, a predetermined regressor, T = {length}", fit, x0=1)


def var_sample(design: str, seed: int, effect: float = 0.0, root: float = 0.0) -> np.ndarray:
    pi, gamma = VARS[design.removesuffix(TRIPLING)]
    # The first series then adjusts to its gap from the third, which keeps the system at most I(2).
    pi, gamma = pi + effect * np.outer([1, 0, 0], [-1, 0, 1]), gamma + effect * np.diag([2, 0, 0])
    e = lfilter([1], [1, -root], shocks(design, np.eye(3), LENGTH, seed), axis=0)
    x = e + 0.5 * e.mean(axis=1, keepdims=True)
    for t in range(2, LENGTH):
        change = x[t - 1] - x[t - 2]
        x[t] += x[t - 1] + change + pi @ x[t - 1] - gamma @ change
    return x


def autoregression(design: str, effect: float, intervals: bool, seed: int) -> dict[str, float]:
    x = var_sample(design, seed, effect)
    fit = regression.rbfm_var(x, bootstrap=2 * REPLICATIONS + 1, seed=seed)
    if not intervals:
        return {"`rbfm_var`, a coefficient, bootstrap-t": fit.pvalues.iloc[2, 0]}
    ends, truth = fit.conf_int(), np.hstack([VARS[design][0], -VARS[design][1]]).ravel()
    share = ((ends["lower"] <= truth) & (truth <= ends["upper"])).mean()
    return {"`rbfm_var`, intervals, bootstrap-t": share}


def modified_var(design: str, true: bool, seed: int) -> dict[str, float]:
    x = var_sample(design, seed, 0.2 * (not true))
    fits = {
        "normal": regression.rbfm_var(x, bootstrap=0),
        "wild bootstrap-t": regression.rbfm_var(
            x, bootstrap=REPLICATIONS, resample="wild", seed=seed
        ),
    }
    return {f"`rbfm_var`, a coefficient, {k}": fit.pvalues.iloc[2, 0] for k, fit in fits.items()}


def extra_lags(design: str, true: bool, seed: int) -> dict[str, float]:
    """The samples go straight to the test, and the first also takes the public route."""
    x = var_sample(design, seed, root=0.2 * (not true))
    fit = lag_augmented.estimates(x, 2, "c")
    found = {"`rbfm_var`, the extra lags, F": fit.f_pvalue}
    for label, resample in (("bootstrap", "iid"), ("wild bootstrap", "wild")):
        draws = lag_augmented.bootstrap(x, 2, "c", Resampling(REPLICATIONS, resample, seed, 1))
        found[f"`rbfm_var`, the extra lags, {label}"] = pvalue = draws.pvalue(fit.extra, -1)
        if not seed:
            public = regression.rbfm_var(x, bootstrap=REPLICATIONS, resample=resample)
            np.testing.assert_equal(public.extra_lags_pvalue, pvalue)
    return found


def studies() -> Iterator[Study]:
    tests = {e: Design(*(partial(residual_tests, e, x) for x in (1.0, 0.8))) for e in ERRORS}
    yield Study("Residual tests", tests, 1500)
    yield Study("Regressions", {d: Design(partial(estimators, d)) for d in TIES}, 400, True)
    drifts = {f"trend {t}": Design(partial(drifting, t)) for t in ("c", "ct", "ctt")}
    yield Study("Drifting regressors", drifts, 1000, True)
    roots = {f"root {x}": Design(partial(persistent, x)) for x in (0.3, 0.5, 0.7)}
    yield Study("Persistent errors", roots, 1000, True)
    yield Study("Unknown orders", {d: Design(partial(unknown_orders, d)) for d in TIES}, 400, True)
    for length in (LENGTH, 1000):
        roots = {f"root {x}": Design(partial(predetermined, x, length)) for x in (0.5, 0.8, 0.95)}
        yield Study(f"Predetermined, T = {length}", roots, 500, True)
    tests = {d: Design(*(partial(autoregression, d, x, False) for x in (0.0, 0.2))) for d in VARS}
    yield Study("VAR tests", tests, 300)
    designs = {d: Design(partial(autoregression, d, 0.0, True)) for d in VARS}
    yield Study("VAR intervals", designs, 200, True)
    names = [*VARS, "mixed" + TRIPLING]
    yield Study("Modified VAR", pairs(modified_var, names), 600)
    yield Study("Modified VAR, extra lags", pairs(extra_lags, names), 1000)
