"""The fitted matrices, put back into the model's equations with regressors built here."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from samples import CASES, I2_CASES, system

import cointvar as cv

DATA = system(3, r=2, s=1, s2=1, drift=0.2)
OUTSIDE = system(4, r=0, s=0, s2=1).set_axis(["x"], axis=1)
NOISE = system(5, r=1, s=0, s2=0).set_axis(["w"], axis=1)
EVERYTHING = {
    "seasonal": True,
    "impulses": ["1975Q2"],
    "transitory": ["1977Q3"],
    "shifts": ["1990Q1"],
    "trend_breaks": ["1982Q3"],
    "exogenous": OUTSIDE,
    "regressors": NOISE,
    "sample": ("1972Q2", "1998Q4"),
}


def series(name):
    """A regressor, from its label alone."""
    dates, t = DATA.index, pd.Series(np.arange(1.0, len(DATA) + 1), DATA.index)
    kind, _, date = name.partition("_")
    if name.endswith("]"):
        return series(name[: name.rindex("[")]).shift(-int(name[name.rindex("[") + 1 : -1]))
    if name.endswith(")"):
        inner = series(name[name.index("(") + 1 : -1])
        return inner.diff().diff() if name.startswith("d2") else inner.diff()
    if kind == "season":
        return (dates.quarter == int(date)) - 0.25 + 0 * t
    if date:
        since = t - t[date]
        impulse = 1.0 * (since == 0)
        ramp = (since + 1).clip(lower=0)
        shapes = {"shift": 1.0 * (since >= 0), "break": ramp, "transitory": impulse.diff()}
        return shapes.get(kind, impulse)
    return pd.concat([DATA, OUTSIDE, NOISE], axis=1).assign(const=1.0, trend=t)[name]


def regressors(names):
    return pd.DataFrame({name: series(name) for name in names}, DATA.index, dtype=float)


def unrestricted_part(fit):
    coefficients = pd.concat([fit.short_run, fit.phi], axis=1)
    return regressors(coefficients.columns) @ coefficients.T


def assert_residuals(fit, errors):
    assert_allclose(errors.loc[fit.resid.index], fit.resid, atol=1e-8)
    omega = fit.resid.T @ fit.resid / fit.nobs
    assert_allclose(fit.omega, omega, atol=1e-10)
    llf = -fit.nobs / 2 * (np.linalg.slogdet(2 * np.pi * omega)[1] + len(omega))
    assert fit.llf == pytest.approx(llf, rel=1e-10)


@pytest.mark.parametrize("terms", [{}, EVERYTHING], ids=["plain", "every term"])
@pytest.mark.parametrize("lags", [1, 3])
@pytest.mark.parametrize("case", CASES)
def test_first_order_equation(case, lags, terms):
    model = cv.CVAR(DATA, lags, case, **terms)
    for r in range(5):
        fit = model.fit(r)
        levels = regressors(fit.beta.index).shift()
        assert_residuals(fit, DATA.diff() - levels @ fit.pi.T - unrestricted_part(fit))
        assert_allclose(fit.alpha @ fit.beta.T, fit.pi, atol=1e-9)
        assert_allclose(fit.beta.iloc[:r], np.eye(r))
        assert_allclose(fit.var_coefs.sum(axis=0) - np.eye(4), fit.pi[DATA.columns], atol=1e-10)
        weighted = sum(i * a for i, a in enumerate(fit.var_coefs))
        assert_allclose(fit.gamma, np.eye(4) + weighted, atol=1e-10)


@pytest.mark.parametrize("method", ["auto", "two_step"])
@pytest.mark.parametrize("terms", [{}, EVERYTHING], ids=["plain", "every term"])
@pytest.mark.parametrize("case", I2_CASES)
def test_second_order_equation(case, terms, method):
    model = cv.CVAR(DATA, 3, case, **terms)
    for r, s in [(0, 0), (0, 2), (0, 4), (1, 0), (1, 2), (2, 1), (2, 2), (3, 0), (4, 0)]:
        fit = model.fit(r, s, method=method)
        levels = regressors(fit.beta.index).shift()
        fitted = levels @ fit.pi.T - levels.diff() @ fit.gamma.T + unrestricted_part(fit)
        assert_residuals(fit, DATA.diff().diff() - fitted)
        assert_allclose(fit.alpha @ fit.beta.T, fit.pi, atol=1e-9)
        assert_allclose(fit.alpha @ fit.delta.T + fit.zeta @ fit.tau.T, -fit.gamma, atol=1e-8)
        assert fit.tau_perp.shape == fit.alpha2.shape == (4, 4 - r - s)
        for a, b in [
            (fit.delta, fit.tau),
            (fit.beta, fit.beta1),
            (fit.tau_perp, fit.tau.iloc[:4]),
            (fit.alpha, fit.alpha1),
            (fit.alpha, fit.alpha2),
            (fit.alpha1, fit.alpha2),
        ]:
            assert_allclose(a.T @ b, 0, atol=1e-7 * (1 + np.linalg.norm(a) * np.linalg.norm(b)))

        companion = np.eye(12, k=-4)
        companion[:4] = np.hstack(list(fit.var_coefs))
        assert_allclose(np.poly(fit.roots), np.poly(companion), atol=1e-7)
        assert (fit.roots == 1).sum() == 2 * (4 - r) - s


def off(a):
    return np.eye(len(a)) - a.to_numpy() @ np.linalg.pinv(a)


def test_second_reduced_rank_condition():
    fit = cv.CVAR(DATA).fit(1, 2)
    product = off(fit.alpha) @ fit.gamma.to_numpy() @ off(fit.beta)
    assert_allclose(product, fit.alpha1 @ fit.beta1.T, atol=1e-9)
    assert np.linalg.matrix_rank(product, tol=1e-8) == 2


def test_terms_stay_where_their_case_puts_them():
    assert (cv.CVAR(DATA, 2, "constant").fit(2, 1).beta.loc["trend"] == 0).all()
    fit = cv.CVAR(DATA, 2, "restricted_constant", shifts="1990Q1").fit(2, 1)
    assert (fit.beta1.loc[["const", "shift_1990Q1"]] == 0).all(axis=None)
    assert (fit.beta.loc[["const", "shift_1990Q1"]] != 0).all(axis=None)


def test_rows_are_in_the_stated_order():
    fit = cv.CVAR(DATA, **EVERYTHING, restricted_regressors=NOISE.w.rename("v") ** 2).fit(1)
    assert list(fit.beta.index) == [*"abcdx", "trend", "break_1982Q3", "shift_1990Q1", "v"]
    assert list(fit.beta.columns) == [1]
    assert list(map(str, fit.resid.index[[0, -1]])) == ["1972Q2", "1998Q4"]


def test_restricted_regressors_are_dated_t():
    fit = cv.CVAR(DATA, 2, "constant", restricted_regressors=NOISE).fit(2)
    levels = DATA.shift().join(NOISE)
    assert_residuals(fit, DATA.diff() - levels @ fit.pi.T - unrestricted_part(fit))


@pytest.mark.parametrize("factor", [1e9, 1e-9])
def test_estimates_follow_the_units(factor):
    units = pd.Series([1, factor, 1, 1], DATA.columns)
    plain, scaled = (cv.CVAR(data).fit(2, 1) for data in (DATA, DATA * units))

    def restored(matrix):
        return matrix.div(units, axis=0) * units.reindex(matrix.columns, fill_value=1)

    assert_allclose(restored(scaled.pi), plain.pi, atol=1e-5)
    assert_allclose(restored(scaled.gamma), plain.gamma, atol=1e-5)
    parts = scaled.alpha @ scaled.delta.T + scaled.zeta @ scaled.tau.T
    assert_allclose(restored(-parts), plain.gamma, atol=1e-5)
    loadings = scaled.tau_perp[1] / units
    assert_allclose(loadings / loadings.a, plain.tau_perp[1] / plain.tau_perp[1].a, rtol=1e-5)
    assert_allclose(scaled.roots, plain.roots, atol=1e-6)


def test_a_long_sample_recovers_the_truth():
    rng = np.random.default_rng(0)
    shocks = rng.standard_normal((20_000, 3))
    trend = shocks[:, 0].cumsum().cumsum()
    walk = shocks[:, 1].cumsum()
    # a - b - 2 c - 3 d(b) is stationary.
    a = trend + 2 * walk + 3 * np.diff(trend, prepend=0) + shocks[:, 2]
    model = cv.CVAR(pd.DataFrame({"a": a, "b": trend, "c": walk}))
    assert model.rank_test(level=0.01).selected == (1, 1)
    fit = model.fit(1, 1)
    assert_allclose(fit.beta[1].iloc[:3], [1, -1, -2], atol=0.01)
    assert_allclose(fit.tau_perp[1], [1, 1, 0], atol=0.01)
    assert fit.delta[1].iloc[:3] @ fit.tau_perp[1] == pytest.approx(-3, abs=0.01)


def test_results_do_not_share_memory_with_anything():
    data = DATA.copy()
    model = cv.CVAR(data)
    fit = model.fit(1, 1)
    before = fit.to_dict()
    data.iloc[:] = 0.0
    for name in ("beta", "alpha", "resid", "omega", "gamma", "delta"):
        frame = getattr(fit, name)
        frame.iloc[:] = 0.0
    fit.var_coefs[:] = 0.0
    assert fit.to_dict() == before == model.fit(1, 1).to_dict()
    with pytest.raises(AttributeError):
        fit.llf = 0.0


def test_one_variable():
    model = cv.CVAR(DATA.a)
    assert len(model.rank_test().table) == 2
    assert model.fit(0, 0).roots.tolist() == [1, 1]
