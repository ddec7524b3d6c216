"""The Bartlett correction, and the other aids to choosing the rank."""

import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import system
from typer.testing import CliRunner

import cointvar as cv
from cointvar._cli.app import app
from cointvar._design.compression import compress
from cointvar._rank import bartlett

DATA = system(0, s=2, s2=0)


def factors(data, *arguments, **terms):
    return cv.CVAR(data, *arguments, **terms).rank_test(1, bartlett=True).table.bartlett_factor


@pytest.mark.parametrize(("lags", "r"), [(1, 1), (2, 0), (3, 2)])
def test_the_traces_are_those_of_the_kronecker_form(lags, r):
    fit = cv.CVAR(DATA, lags).fit(r)
    p, q, alpha = bartlett.stationary_system(fit._estimates)
    free = fit.roots[fit.roots != 1]
    assert_allclose(np.poly(p), np.poly(free), atol=1e-9)

    one, outer = np.eye(len(p)), np.eye(p.size) - np.kron(p, p)
    sigma = np.linalg.solve(outer, (q @ q.T).ravel()).reshape(p.shape)
    n, a = np.linalg.solve(one - p, q), alpha @ np.linalg.solve(alpha.T @ alpha, alpha.T)
    theta, psi = (n @ m @ n.T @ np.linalg.inv(sigma) for m in (a, np.eye(3) - a))
    c3 = np.trace(np.kron((one - p) @ psi, p) @ np.linalg.inv(outer))
    c3 += np.trace(psi @ p @ np.linalg.inv(one + p))
    assert_allclose(bartlett.traces(p, q, alpha), [psi.trace(), (one - psi - theta).trace(), c3])


@pytest.mark.parametrize("case", ["none", "restricted_constant", "restricted_trend"])
def test_the_corrected_mean_of_short_random_walks_is_the_asymptotic_one(case):
    walks = np.random.default_rng(0).standard_normal((2000, 26, 5)).cumsum(axis=1)
    walks -= walks[:, :1]
    design = cv.CVAR(walks[0], 1, case)._designs.of_order(1)
    statistics = 25 * compress(design, np.linalg.qr(design.matrix(walks), "r")).levels.loss(0)
    ratio = statistics.mean() / cv.distributions.rank(5, 0, case).mean
    assert ratio > 1.1
    assert factors(walks[0], 1, case)[0] == pytest.approx(ratio, rel=0.012)


def test_units_and_order_do_not_matter():
    other = (DATA * [1e9, 1, 1e-9])[["c", "a", "b"]]
    assert_allclose(factors(other, 3), factors(DATA, 3), rtol=1e-6)


def test_an_explosive_root_leaves_no_corrected_test():
    growing = DATA.assign(a=DATA.a + 1.08 ** np.arange(120))
    ranks = cv.CVAR(growing).rank_test(1, bartlett=True)
    assert ranks.table.loc[1:, ["bartlett_statistic", "bartlett_pvalue"]].isna().all(axis=None)
    assert "correction is not defined at r = " in " ".join(ranks.notes)
    json.dumps(ranks.to_dict(), allow_nan=False)


@pytest.mark.parametrize(
    ("order", "terms", "words"),
    [
        (2, {}, "the I.2. model"),
        (1, {"deterministic": "constant"}, "deterministic='constant'"),
        (1, {"trend_breaks": "1985Q1"}, "a model with trend breaks"),
        (1, {"exogenous": DATA[["c"]]}, "a model with exogenous series"),
        (1, {"restricted_regressors": DATA[["c"]]}, "a model with restricted regressors"),
    ],
)
def test_refusals(order, terms, words):
    with pytest.raises(cv.CointvarError, match=f"not defined for {words}.*bootstrap"):
        cv.CVAR(DATA[["a", "b"]], **terms).rank_test(order, bartlett=True)


@pytest.mark.parametrize("order", [1, 2])
def test_the_roots_are_those_of_the_fits(order):
    model = cv.CVAR(DATA[["a", "b"]], 3)
    expected = [np.abs(model.fit(r).roots) for r in range(3)]
    assert_allclose(model.rank_test(order).roots, expected, atol=1e-9)


def test_the_tests_across_ranks_are_those_of_the_fits():
    model = cv.CVAR(DATA)
    tests = model.variable_tests()
    one = model.fit(2, restrict="alpha[b, *] = 0").lr_test
    row = tests.table.set_index(["r", "kind", "variable"]).loc[2, "weak_exogeneity", "b"]
    assert list(tests) == [1, 2]
    assert_allclose(row, [one.statistic, one.df, one.pvalue], rtol=1e-6)
    assert f"{one.statistic:.2f}" in tests.summary()
    assert pickle.loads(pickle.dumps(tests)).to_dict() == tests.to_dict()
    with pytest.raises(cv.CointvarError, match="at least two series"):
        cv.CVAR(DATA[["a"]]).variable_tests()


def test_the_flags():
    line = "rank --example denmark --vars lrm,lry --order 1 --bartlett --full --variable-tests"
    text = CliRunner().invoke(app, line.split()).stdout
    for words in ("Bartlett correction", "2 (VAR)", "Eigenvectors", "Weak exogeneity"):
        assert words in text
    found = json.loads(CliRunner().invoke(app, [*line.split(), "--json"]).stdout)
    assert {"roots", "eigenvectors", "variable_tests"} <= set(found)
    assert "bartlett_pvalue" in found["table"][0]
