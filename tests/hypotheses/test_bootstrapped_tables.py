"""The bootstraps of the tests of each variable, and of identification."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cointvar as cv
from cointvar._hypotheses import double_bootstrap, identifiability, variables
from cointvar._inference.engine import NUMPY_ENGINE

DENMARK = cv.CVAR(cv.datasets.load("denmark").drop(columns="lpy"), 2, "restricted_constant")
DRAWS = {"seed": 3, "n_jobs": 1}


def only(monkeypatch, kind, row):
    every = variables._zeros
    monkeypatch.setattr(
        variables, "_zeros", lambda x: (z for z in every(x) if z[:2] == (kind, row))
    )


def test_a_variables_test_is_the_bootstrap_of_its_text(monkeypatch):
    only(monkeypatch, "unit_vector", 1)
    tests = DENMARK.fit(1).variable_tests(bootstrap=19, resample="wild", **DRAWS)
    test = tests["unit_vector"]["lry"]
    fit = DENMARK.fit(1, restrict=test.details["restrict"])
    assert_allclose(
        test.draws, fit.bootstrap_lr_test(19, resample="wild", double=True, **DRAWS).draws
    )
    assert test.distribution == "wild fast double bootstrap, seed 3"
    assert "bootstrap=999" not in tests.summary()
    assert "bootstrap=999" in DENMARK.fit(1).variable_tests().summary()


def test_stationarity_around_a_trend_has_a_bootstrap_in_the_i2_model(monkeypatch):
    only(monkeypatch, "stationarity", 0)
    e = np.random.default_rng(0).standard_normal((2, 300))
    data = np.column_stack([5 + 0.1 * np.arange(300) + e[0], e[1].cumsum().cumsum()])
    test = cv.CVAR(data).fit(1, 0).variable_tests(bootstrap=99, **DRAWS)["stationarity"]["x1"]
    assert "restrict" not in test.details
    first_round = test.draws.mean() / test.details["replications scaled by"]
    assert first_round == pytest.approx(test.df, rel=0.35)


def test_identification_is_bootstrapped_against_the_fits_own_restrictions():
    fit = DENMARK.fit(2, restrict="beta[lrm, *] = 0; beta[lry, 1] = 0; beta[ibo, 2] = 0")
    assert "identification_test(bootstrap=999)" in fit.identification_test().summary()
    tests = fit.identification_test(bootstrap=39, **DRAWS)
    plain = DENMARK.fit(2, restrict="beta[lrm, *] = 0; beta[lry, *] = 0")
    expected = plain.bootstrap_lr_test(39, double=True, **DRAWS).draws
    assert_allclose(tests["alone"].draws, expected, rtol=1e-4)
    assert "bootstrap=999" not in tests.summary()
    # With the data as its sample, a replication has the test's own statistic.
    narrow, rng = identifiability.submodels(fit._solved, 1)["with 2"], np.random.default_rng(0)
    data = [narrow.fitted.estimates.design]
    again, [own] = double_bootstrap.refitted(narrow, fit._solved, data, rng, NUMPY_ENGINE)
    assert own.llf == pytest.approx(plain.llf)
    assert again.item() == pytest.approx(tests["with 2"].statistic)
    assert tests["with 2"].draws.mean() < 0.7 * tests["alone"].draws.mean()


def test_the_second_round_raises_the_replications_only_where_adjustment_is_weak():
    text = "alpha[:, 1] = (0, 0, *, 0)"
    weak = DENMARK.fit(2, restrict=text)
    double = weak.bootstrap_lr_test(399, double=True, **DRAWS)
    single = weak.bootstrap_lr_test(99, **DRAWS)
    assert double.details["replications scaled by"] > 1.1
    assert "double=True" in single.notes[-1]
    assert "double=True" not in double.summary()
    e = np.random.default_rng(0).standard_normal((300, 2))
    strong = cv.CVAR(np.column_stack([e[:, 0].cumsum(), e[:, 1]]), 1).fit(
        1, restrict="beta[1, 1] = 0"
    )
    found = strong.bootstrap_lr_test(199, double=True, **DRAWS)
    assert found.details["replications scaled by"] == pytest.approx(1, abs=0.3)
    with pytest.raises(cv.CointvarError, match="does not repeat method='linear'"):
        DENMARK.fit(2, restrict=text, method="linear").bootstrap_lr_test(19, double=True)


def test_a_noisy_second_round_does_not_make_the_test_reject_more_often():
    # Both rounds have the statistic's own distribution, so their ratio is nothing but noise.
    rng = np.random.default_rng(0)
    rounds, observed = rng.chisquare(1, (4000, 19, 2)), rng.chisquare(1, 4000)
    factors = np.array([double_bootstrap.scale(x) for x in rounds])
    assert 0.03 < np.mean(observed > factors * rounds[..., 0].max(axis=1)) < 0.055
