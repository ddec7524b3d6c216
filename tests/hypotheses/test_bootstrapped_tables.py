"""The bootstraps of the tests of each variable, and of identification."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cointvar as cv
from cointvar._fitting.refitting import Pair
from cointvar._hypotheses import identifiability, variables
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
    assert test.distribution == "wild double bootstrap, seed 3"
    assert " ".join(tests.summary().split()).count("slightly too seldom") == 1
    assert "bootstrap=999" not in tests.summary()
    assert "bootstrap=999" in DENMARK.fit(1).variable_tests().summary()


def test_stationarity_around_a_trend_has_a_bootstrap_in_the_i2_model(monkeypatch):
    only(monkeypatch, "stationarity", 0)
    e = np.random.default_rng(0).standard_normal((2, 300))
    data = np.column_stack([5 + 0.1 * np.arange(300) + e[0], e[1].cumsum().cumsum()])
    test = cv.CVAR(data).fit(1, 0).variable_tests(bootstrap=99, **DRAWS)["stationarity"]["x1"]
    assert "restrict" not in test.details
    assert test.draws.mean() == pytest.approx(test.df, rel=0.35)


def test_identification_is_bootstrapped_against_the_fits_own_restrictions():
    fit = DENMARK.fit(2, restrict="beta[lrm, *] = 0; beta[lry, 1] = 0; beta[ibo, 2] = 0")
    assert "identification_test(2, bootstrap=999)" in fit.identification_test(2).summary()
    tests = fit.identification_test(bootstrap=39, **DRAWS)
    plain = DENMARK.fit(2, restrict="beta[lrm, *] = 0; beta[lry, *] = 0")
    expected = plain.bootstrap_lr_test(39, double=True, **DRAWS).draws
    assert_allclose(tests["alone"].draws, expected, rtol=1e-4)
    assert "bootstrap=999" not in tests.summary()
    # With the data as its sample, a replication has the test's own statistic.
    narrow, rng = identifiability.submodels(fit._solved, 1)["with 2"], np.random.default_rng(0)
    factor = narrow.fitted.estimates.design.factor[None]
    again = Pair(narrow, fit._solved).statistics([factor, factor], rng, NUMPY_ENGINE)
    assert again.item() == pytest.approx(tests["with 2"].statistic)
    assert tests["with 2"].draws.mean() < 0.7 * tests["alone"].draws.mean()


def scaled_by(test):
    return [float(x) for x in test.details["adjustment scaled by"].split(",")]


def test_the_correction_raises_the_replications_where_adjustment_is_weak():
    text = "alpha[:, 1] = (0, 0, *, 0)"
    sample = DENMARK.fit(2, restrict=text).simulate(0)
    weak = cv.CVAR(sample, 2, "restricted_constant").fit(2, restrict=text)
    double = weak.bootstrap_lr_test(299, double=True, **DRAWS)
    single = weak.bootstrap_lr_test(299, **DRAWS)
    assert scaled_by(double)[1] < 0.5 < scaled_by(double)[0] < 1
    assert double.draws.mean() > 1.15 * single.draws.mean()
    assert "double=True" in single.notes[-1]
    assert "double=True" not in double.summary()
    assert "somewhat too often" in double.notes[-1]


def test_strong_adjustment_is_left_alone_and_only_enough_replications_can_show_it():
    e = np.random.default_rng(0).standard_normal((300, 2))
    model = cv.CVAR(np.column_stack([e[:, 0].cumsum(), e[:, 1]]), 1)
    strong = model.fit(1, restrict="beta[1, 1] = 0")
    assert scaled_by(strong.bootstrap_lr_test(99, double=True, **DRAWS))[0] > 0.95
    assert not strong.bootstrap_lr_test(999, **DRAWS).notes
    assert "double=True" in strong.bootstrap_lr_test(19, **DRAWS).notes[-1]
