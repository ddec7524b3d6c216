"""The bootstrap of ranks whose last relation may be weak."""

import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cointvar as cv
from cointvar._estimation.estimates import companion_roots
from cointvar._inference.bootstrap import Resampling
from cointvar._rank import double_bootstrap, statistics

DENMARK = cv.datasets.load("denmark")[["lrm", "lry", "ibo"]]
DOUBLE = {"bootstrap": 39, "double": True, "n_jobs": 1}


def test_statistics_move_to_the_strength_in_the_data():
    strength = np.linspace(-1, 1, 21)
    rows = np.column_stack([np.expm1(2 + 0.5 * strength), np.full(21, 3.0), strength])
    rows[5] = np.nan
    moved = double_bootstrap.given_strength(rows[1:], rows[0])
    assert np.isnan(moved[4]).all()
    assert_allclose(np.delete(moved, 4, axis=0), [[np.expm1(1.5), 3.0]] * 19)


def test_among_exchangeable_samples_each_rank_is_taken_once():
    rows = np.random.default_rng(0).chisquare(4, (20, 2)).cumsum(axis=1)[:, ::-1]
    above = [
        (double_bootstrap.given_strength(np.delete(rows, i, axis=0), own) >= own[0]).sum()
        for i, own in enumerate(rows)
    ]
    assert sorted(above) == list(range(20))


def test_the_samples_relation_is_about_as_weak_as_the_data_s():
    data = cv.Process.i1([-0.15, 0, 0], [1, -1, 0]).simulate(0, nobs=60)
    model = cv.CVAR(data, 2)
    null = statistics.first_order_nulls(model._designs.of_order(1))[1]
    resampling = Resampling(199, "iid", 0, 1)
    weaker = double_bootstrap._weaker(null, resampling)
    found = double_bootstrap.bootstrap.replicate([weaker, weaker._replace(source=None)], resampling)
    own = np.log(model.rank_test(1).table.max_statistic[0] / model.nobs)
    corrected, plain = (x.valid[:, -1].mean() - own for x in found)
    assert plain > 0.2
    assert abs(corrected) < plain / 2
    # The short run is the fit's, and the rank stays.
    assert_allclose(weaker.source.var_coefs[1], null.estimates.var_coefs[1])
    roots = companion_roots(weaker.source.var_coefs, null.estimates.omega, 0)
    assert np.isclose(roots, 1).sum() == 2


def test_with_a_strong_relation_it_is_the_usual_bootstrap():
    model = cv.CVAR(cv.Process.i1([-0.6, 0, 0], [1, -1, 0]).simulate(1, nobs=600), 2)
    single, double = (
        model.rank_test(1, bootstrap=199, double=x, n_jobs=1).table for x in (False, True)
    )
    assert_allclose(double.bootstrap_pvalue[:2], single.bootstrap_pvalue[:2], atol=0.03)


@pytest.mark.parametrize(("order", "method"), [(1, "ml"), (2, "ml")])
def test_only_the_p_values_of_ranks_with_relations_change(order, method):
    model = cv.CVAR(DENMARK, 2, seasonal=True)
    double = model.rank_test(order, method=method, **DOUBLE)
    single = model.rank_test(order, method=method, **DOUBLE | {"double": False})
    assert double.table.statistic.equals(single.table.statistic)
    assert ((double.draws == single.draws).all().to_numpy() == (double.table.r == 0)).all()
    above = (double.draws >= double.table.statistic.to_numpy()).sum().to_numpy()
    assert_allclose(double.table.bootstrap_pvalue, (1 + above) / (1 + double.draws.count()))
    assert "Double bootstrap  39 i.i.d." in double.summary()
    assert "double=True" in single.summary()
    assert "double=True" not in double.summary()
    assert [json.loads(json.dumps(x.to_dict()))["double"] for x in (double, single)] == [
        True,
        False,
    ]
    assert pickle.loads(pickle.dumps(double)).summary() == double.summary()


def test_a_false_i2_trend_is_still_rejected():
    truth = cv.Process.i1([[-0.5, 0], [0, -0.3], [0, 0]], np.eye(3, 2), 0.3 * np.eye(3))
    model = cv.CVAR(truth.simulate(3, nobs=200), 2)
    ranks = model.rank_test(**DOUBLE)
    assert ranks.table.set_index(["r", "s"]).bootstrap_pvalue[2, 0] == 1 / 40
    assert ranks.recommended == (2, 1)
    assert "keeps a false I(2) trend more often" in " ".join(ranks.notes)
    rows = np.random.default_rng(0).chisquare(3, (20, 4)).cumsum(axis=1)[:, ::-1]
    assert_allclose(double_bootstrap._second_order(rows[1:], rows[0])[:, 1], rows[1:, 1])


def test_units_and_workers_do_not_matter():
    def pvalues(data, **more):
        ranks = cv.CVAR(data, 2, "constant").rank_test(1, **DOUBLE | more)
        return ranks.table[["bootstrap_pvalue", "max_bootstrap_pvalue"]]

    assert pvalues(DENMARK * [1e6, 1, 1e-4] + [0, 500, 0], n_jobs=2).equals(pvalues(DENMARK))


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"double": True}, "Add bootstrap=999"),
        ({"bootstrap": 19, "double": "no"}, "True or False"),
        (DOUBLE | {"method": "two_step"}, "default method"),
    ],
)
def test_bad_arguments_are_refused(given, words):
    with pytest.raises(cv.CointvarError, match=words):
        cv.CVAR(DENMARK, 2).rank_test(**given)
