"""Restricted fits by two routes: other spellings of a hypothesis, other units, other engines."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from restrictions.designs import FOUR as DATA
from samples import I2_CASES, system

import cointvar as cv
from cointvar._design.compression import compress
from cointvar._estimation import search
from cointvar._estimation.resampling import Source
from cointvar._fitting.solve import unrestricted
from cointvar._inference import bootstrap
from cointvar._inference.engine import compiled_engine
from cointvar._restrictions import maximum
from cointvar._restrictions.likelihoods import Joint

MODEL = cv.CVAR(DATA)
SEPARATE = "beta[a, 1] + beta[d, 1] = 0; beta[b, 1] = 0; beta[a, 2] = 0; beta[trend, 2] = 0"

# These do not hold in the data on which the kernel is tried, so that its search is hard.
FALSE = "beta[a, 1] + beta[b, 1] = 0; beta[c, 1] = 0; beta[a, 2] = 0; beta[d, 2] = 0"


@cache
def fitted_once(s, text=None):
    return MODEL.fit(2, s, restrict=text)


def same(first, second):
    assert first.df == second.df
    assert first.statistic == pytest.approx(second.statistic, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("case", I2_CASES)
def test_known_loadings_are_a_restriction_on_tau(case):
    model = cv.CVAR(DATA, 2, case, shifts=["1985Q1"] * (case == "restricted_constant"))
    texts = "tau_perp[:, 1] = (2, 2, 0, 2)", "tau[a, *] + tau[b, *] + tau[d, *] = 0"
    loadings, tau = (model.fit(2, 1, restrict=text) for text in texts)
    same(loadings.lr_test, tau.lr_test)
    assert tau.lr_test.df == 3
    assert tau.lr_test.statistic == pytest.approx(2 * (model.fit(2, 1).llf - tau.llf))
    assert_allclose(tau.gamma, -(tau.alpha @ tau.delta.T + tau.zeta @ tau.tau.T), atol=1e-9)


def test_both_forms_of_the_likelihood_agree(monkeypatch):
    profiled = fitted_once(1, SEPARATE)
    monkeypatch.setattr(maximum, "likelihood_of", Joint)
    same(MODEL.fit(2, 1, restrict=SEPARATE).lr_test, profiled.lr_test)


def test_without_second_order_trends_it_is_the_first_order_model():
    text = SEPARATE + "; alpha[c, 1] = 0"
    same(MODEL.fit(2, 2, restrict=text).lr_test, MODEL.fit(2, restrict=text).lr_test)


@pytest.mark.parametrize(
    ("s", "text"),
    [
        (None, "beta[:, 1] = (1, 0, *, *, 0); alpha[c, 2] = 0; beta[a, 2] = 0"),
        (1, "tau_perp[:, 1] = (1, *, 0, *)"),
        (1, "delta = 0"),
        (None, "beta[a, 1] = 1; beta[b, 1] = 0; alpha[a, 1] = -0.5"),
    ],
)
def test_units_change_nothing(s, text):
    scale = pd.Series([1e9, 1.0, 1e-9, 3.0], DATA.columns)
    plain, scaled = fitted_once(s, text), cv.CVAR(DATA * scale).fit(2, s, restrict=text)
    same(plain.lr_test, scaled.lr_test)
    assert_allclose(plain.t_ratios.pi, scaled.t_ratios.pi, rtol=1e-3)


def test_a_fixed_adjustment_that_only_picks_a_basis_costs_nothing():
    fit = fitted_once(None, "beta[a, 1] = 1; beta[b, 1] = 0; alpha[a, 1] = -0.5")
    assert (fit.llf, fit.lr_test.df) == (pytest.approx(MODEL.fit(2).llf), 0)
    assert fit.alpha[1].a == pytest.approx(-0.5)


def test_no_polynomial_cointegration_is_a_regression_on_tau():
    fit = fitted_once(1, "delta = 0")
    x = DATA.assign(trend=np.arange(1, len(DATA) + 1))
    z = np.hstack([(x.shift() @ fit.beta), (x.diff().shift() @ fit.tau)])[2:]
    y = DATA.diff().diff()[2:]
    assert_allclose(y - z @ np.linalg.lstsq(z, y)[0], fit.resid, atol=1e-5)
    assert (fit.lr_test.df, fit.delta.to_numpy().any()) == (4, False)


def test_weak_exogeneity_is_the_partial_system():
    tests = fitted_once(1).weak_exogeneity("d")
    assert list(tests.table.df) == [2, 1, 2, 5]
    assert tests.table.statistic[:3].sum() == pytest.approx(tests["joint"].statistic)
    partial = cv.CVAR(DATA[["a", "b", "c"]], exogenous=DATA["d"]).fit(2, 1)
    marginal = (DATA["d"].diff().diff() ** 2).mean()
    whole = partial.llf - partial.nobs / 2 * (np.log(2 * np.pi * marginal) + 1)
    assert tests["joint"].statistic == pytest.approx(2 * (fitted_once(1).llf - whole))


def test_nominal_to_real():
    result = fitted_once(1).nominal_to_real(["a", "b", "d"], "b")
    same(result.test, MODEL.fit(2, 1, restrict="tau[a, *] + tau[b, *] + tau[d, *] = 0").lr_test)
    expected = DATA.assign(a=DATA.a - DATA.b, b=DATA.b.diff(), d=DATA.d - DATA.b)[1:]
    assert list(result.data) == ["a-b", "d(b)", "c", "d-b"]
    assert_allclose(result.data, expected)


def test_compare():
    wide = MODEL.fit(2, restrict="beta[a, *] = 0")
    narrow = MODEL.fit(2, restrict="beta[:, 1] = (0, 1, 0, 0, *); beta[a, 2] = 0")
    test = wide.compare(narrow)
    assert (test.statistic, test.df) == (pytest.approx(2 * (wide.llf - narrow.llf)), 1)
    assert np.isnan(MODEL.fit(1).compare(MODEL.fit(2)).pvalue)
    sample = ("1971Q1", None)
    assert (
        cv.CVAR(DATA, 2, sample=sample).fit(2).compare(cv.CVAR(DATA, 3, sample=sample).fit(2)).df
        == 16
    )
    with pytest.raises(cv.CointvarError, match="Neither fit is nested"):
        narrow.compare(MODEL.fit(2, restrict="beta[b, *] = 0"))
    with pytest.raises(cv.CointvarError, match="same sample"):
        wide.compare(cv.CVAR(DATA, 3).fit(2))


def test_granger_at_full_rank_is_a_regression():
    tests = MODEL.fit(4).granger_test("a", "b")
    lagged = pd.concat([DATA.shift(1), DATA.shift(2)], axis=1).assign(one=1, t=range(len(DATA)))[2:]
    wide, narrow = (
        np.linalg.lstsq(z, DATA.b[2:])[1][0] for z in (lagged, lagged.drop(columns="a"))
    )
    assert_allclose(
        tests.table.statistic, 118 * np.array([narrow / wide - 1, np.log(narrow / wide)])
    )
    assert list(tests.table.df) == [2, 2]
    assert "Where both are zero" in MODEL.fit(1).granger_test("a", "b")["lr"].notes[0]


def test_tests_for_each_variable():
    model, pair = cv.CVAR(system(6)), cv.CVAR(system(5, s=0), 2, "none")
    first, second, third = (
        fit.variable_tests() for fit in (model.fit(1), pair.fit(1, 0), model.fit(0, 2))
    )
    df = [dict(zip(t.table.kind, t.table.df, strict=True)) for t in (first, second, third)]
    assert df[0] == {"exclusion": 1, "stationarity": 2, "weak_exogeneity": 1, "unit_vector": 2}
    assert df[1] == df[0] | {"at_most_i1": 1, "weak_exogeneity": 2, "unit_vector": 1}
    assert df[2] == {"exclusion_from_tau": 2, "at_most_i1": 1, "weak_exogeneity": 2}
    same(first["stationarity"]["b"], model.fit(1, restrict="beta[:, 1] = (0, 1, 0, *)").lr_test)
    same(third["at_most_i1"]["c"], model.fit(0, 2, restrict="tau_perp[c, *] = 0").lr_test)
    assert "trend" in third.summary()
    assert not model.fit(0).variable_tests()


@pytest.mark.parametrize(
    ("terms", "s", "text"),
    [
        ({}, None, FALSE),
        ({"deterministic": "constant"}, 1, FALSE),
        # Here a relation can come near to being the constant or the shift alone.
        (
            {"deterministic": "restricted_constant", "shifts": ["1985Q1"]},
            1,
            "tau[a, *] = tau[b, *]",
        ),
    ],
)
def test_the_kernel_finds_what_numpy_finds(terms, s, text):
    fitted = cv.CVAR(system(5, r=2, s=1, s2=1), **terms).fit(2, s, restrict=text)._solved.fitted
    model, engine, rng = fitted.estimates, compiled_engine(), np.random.default_rng(0)
    source = Source(model.design, model.var_coefs, model.residuals)
    shocks = bootstrap.draw_shocks(model.residuals, "iid", rng, 5)
    data = compress(model.design, engine.factors(source, shocks))
    tau = unrestricted(fitted.layout, data, search.LIGHT, rng, engine.minimise).tau
    space, theta = fitted.place
    numpy, kernel = (
        maximum.maximise(space, data, tau, maximum.LIGHT, rng, theta, routine)
        for routine in (None, engine.constrained)
    )
    assert kernel.converged.all()
    assert_allclose(kernel.value, numpy.value, rtol=1e-9)


def test_zeros_that_follow_from_the_normalisation_are_exact():
    fit = MODEL.fit(2, 1, restrict="tau[a, *] + tau[b, *] = 0")
    assert fit.beta.at["b", 2] == 0
    assert "bootstrap" in MODEL.fit(2, 1).wald_test("tau_perp[:, 1] = (1, 1, 0, 0)").notes[0]
