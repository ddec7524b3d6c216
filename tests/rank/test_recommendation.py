"""The recommended ranks, and what is said of them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from samples import system
from shared_files import SHARED, needs_shared

import cointvar as cv

US = cv.datasets.load("us_money")


def caveat(analysis, start):
    return next((text for text in analysis.caveats if start in text), "")


def test_the_recommended_ranks_are_the_first_that_no_test_rejects():
    ranks = cv.CVAR(US, 3).rank_test(bootstrap=99)
    table = ranks.table.set_index(["r", "s"])
    given_r = ranks.given_r.set_index(["r", "s"]).bootstrap_pvalue
    tests = pd.concat([table.bootstrap_pvalue, table.max_bootstrap_pvalue, given_r], axis=1)
    assert ranks.recommended == (tests.min(axis=1) > 0.05).idxmax() == (1, 3)
    assert ranks.selected < ranks.recommended
    assert "joint tests alone would stop" in ranks.conclusion
    first = cv.CVAR(US, 3).rank_test(order=1)
    assert_allclose(table.max_statistic, first.table.max_statistic[ranks.table.r])
    assert first.recommended == first.selected


@pytest.mark.parametrize("method", ["ml", "two_step", "delta"])
def test_in_a_long_sample_the_bootstrap_of_s_given_r_is_near_its_limit(method):
    ranks = cv.CVAR(system(2, 400), 2).rank_test(bootstrap=199, method=method)
    true = ranks.given_r.set_index(["r", "s"]).loc[1, 1]
    assert 0.05 < true.pvalue < 0.95
    assert true.bootstrap_pvalue == pytest.approx(true.pvalue, abs=0.1)


def test_a_false_i2_trend_is_kept_less_often_than_by_the_joint_tests():
    real = cv.datasets.load("us_macro", vars="y=log(realgdp), c=log(realcons), i=log(realinv)")
    truth = cv.CVAR(real, 2).fit(1)
    tests = [cv.CVAR(truth.simulate(seed), 2).rank_test() for seed in range(30)]
    assert sum(sum(test.recommended) < 3 for test in tests) <= 3
    assert sum(sum(test.selected) < 3 for test in tests) > 8


@needs_shared
def test_the_danish_real_money_data_get_an_i1_model():
    file = SHARED / "data/juselius2006_danish_money.csv"
    data = cv.read(file, vars="lm3rc, lyr, dpy, rm, rb")
    found = cv.analyze(data, 2, shifts="1983Q1", impulses="1976Q4", bootstrap=99)
    assert found.fit.s is None
    # Its test of I(2) has a p-value close to 0.05, which contradicts nothing.
    assert "lyr looks I(1) or I(2)" in found.findings[1]
    assert not caveat(found, "point to no I(2) trend")


def test_a_fit_describes_a_model_and_not_the_series():
    text = " ".join(cv.CVAR(US).fit(0, 0).summary().split())
    assert "an I(2) model with no stationary relation and 5 I(2) trends" in text
    assert "series are" not in text


def test_ranks_that_were_given_and_are_rejected_get_a_caveat():
    assert caveat(cv.analyze(US, 3, r=0, s=0, bootstrap=0), "reject the ranks of the estimates")
    assert not caveat(cv.analyze(US, 3, r=3, bootstrap=0), "reject the ranks of the estimates")


def test_a_partial_system_counts_only_its_own_trends():
    rng = np.random.default_rng(3)
    walk, smooth = rng.standard_normal((2, 150)).cumsum(axis=1)
    data = pd.DataFrame({"x": walk + rng.standard_normal(150), "z": walk})
    full = cv.CVAR(data[["x"]], 2, "restricted_constant", exogenous=data[["z"]]).rank_test(1)
    assert full.recommended == 1
    assert "cointegrates with the exogenous series" in full.conclusion

    data = pd.DataFrame({"x": walk + smooth.cumsum(), "z": smooth.cumsum()})
    found = cv.analyze(data[["x"]], 2, exogenous=data[["z"]], bootstrap=0)
    assert "besides the exogenous series' trends, 1 I(1) trend and no I(2)" in found.findings[0]
    assert (found.fit.r, found.fit.s) == (0, 1)
    assert not caveat(found, "point to no I(2) trend")


@pytest.mark.parametrize(("rows", "short"), [(32, True), (64, True), (600, False)])
def test_a_short_sample_gets_a_pointer_to_the_bootstrap(rows, short):
    model = cv.CVAR(np.random.default_rng(4).standard_normal((rows, 5)).cumsum(axis=0), 4)
    for ranks in (model.rank_test(1), model.rank_test(2, method="two_step")):
        assert any("too short" in note for note in ranks.notes) == short
    assert any("too short" in note for note in model.rank_test(1).test(0).notes) == short
    assert not any("too short" in note for note in model.rank_test(1, bootstrap=39).notes)


@pytest.mark.parametrize(("speed", "weak"), [(0.5, "r = 2, where"), (0.01, "r = 1 and 2, where")])
def test_the_bootstrap_names_the_ranks_whose_last_relation_is_weak(speed, weak):
    data = cv.Process.i1([-speed, 0, 0], [1, -1, 0]).simulate(0, nobs=100)
    model = cv.CVAR(data, 2)
    for order, method in ((1, "auto"), (2, "two_step")):
        ranks = model.rank_test(order, method=method, bootstrap=39, n_jobs=1)
        words = " ".join(ranks.summary().split())
        assert weak in words
        assert ("s given such an r" in words) == (order == 2)
        assert ("with the default method" in words) == (method == "two_step")
    assert "too seldom" not in model.rank_test(1).summary()


def test_disagreements_are_said_in_one_place():
    second = cv.analyze(US, 3, bootstrap=0)
    assert "no series looks I(2)" in caveat(second, "keeps a root of modulus 0.980")
    first = cv.analyze(US, 3, order=1, bootstrap=0)
    assert "order=2" in caveat(first, "I(2) trends are not tested")
    assert " ".join(first.summary(full=True).split()).count("root of modulus") == 1
    assert not cv.analyze(system(3, 100, 1, 1, 0), 1, "constant", bootstrap=0).caveats
