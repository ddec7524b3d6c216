"""The algorithms against the global search and the reference values, and their steps one by one."""

import numpy as np
import pytest
from reference_cases import CASES, model_of
from samples import system
from shared_files import needs_shared

import cointvar as cv
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.layout import Layout
from cointvar._switching import bfgs
from cointvar._switching.problem import Problem
from cointvar._switching.runner import Runner

SECOND_ORDER = ["delta", "tau", "triangular", "hybrid", "al1", "al2"]
DATA = system(3, r=2, s=1, s2=1, drift=0.2)
MODEL = cv.CVAR(DATA)
TERMS = [
    {"deterministic": "none"},
    {"deterministic": "restricted_constant"},
    {"deterministic": "constant", "shifts": ["1980Q1"]},
    {"deterministic": "unrestricted_constant", "exogenous": system(4, r=0, s=0).a.rename("x")},
    {"lags": 3, "shifts": ["1980Q1"], "trend_breaks": ["1990Q1"]},
]
LOADINGS = "tau_perp[:, 1] = (1, *, *, 0)"
RESTRICTED = [
    (2, 1, "tau[trend, *] = 0", ["tau", "al2"]),
    (0, 2, "tau[a, *] = 0", ["delta", "triangular", "al1"]),
    (2, 1, LOADINGS, ["al1", "al2"]),
    (2, 1, "delta = 0", ["delta", "triangular"]),
    (2, 2, "beta[a, *] = 0", ["delta", "triangular"]),
    (2, 1, "alpha[a, *] = 0", ["triangular", "hybrid"]),
    (1, 1, "weakly_exogenous(d)", ["triangular"]),
    (1, 1, "alpha1[a, *] = 0; delta = 0", ["triangular"]),
    (2, None, "beta[a, 1] = 0; beta[b, 1] = 0", ["linear", "vectorwise"]),
    (2, None, "beta[a, *] = 0; alpha[b, *] = 0", ["linear"]),
    (1, None, "beta[a, 1] = 1; alpha[a, 1] = -0.5", ["linear"]),
]


def case_named(name):
    return next(case for case in CASES if case["name"].startswith(name))


def runner_of(r, s, restrict, name):
    design = MODEL._designs.of_order(1 if s is None else 2)
    problem = Problem(design, Restrictions.of(Layout.of(design, r, s), restrict))
    return Runner(problem, cv.Algorithm(name))


@pytest.mark.parametrize("terms", TERMS, ids=lambda terms: " ".join(map(str, terms)))
def test_every_kind_of_model(terms):
    model = cv.CVAR(DATA, **terms)
    best = model.fit(2, 1)
    for name in SECOND_ORDER:
        fit = model.fit(2, 1, method=name)
        assert fit.llf == pytest.approx(best.llf, abs=1e-6), name
        assert fit.convergence.path[-1] == pytest.approx(fit.llf, abs=1e-8)
        np.testing.assert_allclose(fit.gamma, best.gamma, atol=2e-3)


@pytest.mark.parametrize(("r", "s", "restrict", "names"), RESTRICTED)
def test_restrictions(r, s, restrict, names):
    best = MODEL.fit(r, s, restrict=restrict)
    for name in names:
        fit = MODEL.fit(r, s, restrict=restrict, method=name)
        assert fit.method == name
        assert fit.llf == pytest.approx(best.llf, abs=1e-6), name
        assert fit._solved.statistic == pytest.approx(best._solved.statistic, abs=1e-5)


@pytest.mark.parametrize(
    ("r", "s", "restrict", "name"),
    [(r, s, None, name) for r, s in [(1, 0), (2, 1)] for name in SECOND_ORDER if name != "hybrid"]
    + [(r, s, text, name) for r, s, text, names in RESTRICTED for name in names],
)
def test_no_step_lowers_the_likelihood(r, s, restrict, name):
    """The bare steps, without the driver, which would refuse a bad one."""
    runner = runner_of(r, s, restrict, name)
    data = runner.problem.samples(runner.problem.data)
    # A start from other data is far from this maximum.
    point = runner.start(data._replace(z0=data.z0 @ np.diag([1.0, -1.0, 2.0, 0.5])))
    losses = [runner.switching.loss(data, point)[0]]
    for _ in range(12):
        point = runner.switching.step(data, point)
        losses.append(runner.switching.loss(data, point)[0])
        assert data.loss(data.errors(runner.switching.model(data, point))) == pytest.approx(
            losses[-1]
        )
    assert np.diff(losses).max() < 1e-11


def test_al1_gains_more_than_al2_in_a_step():
    """Boswijk and Paruolo's proposition A1."""
    first, second = (runner_of(2, 1, LOADINGS, name) for name in ("al1", "al2"))
    data = first.problem.samples(first.problem.data)
    start = first.start(data)
    one, two = (a.switching.loss(data, a.switching.step(data, start)) for a in (first, second))
    assert one < two < first.switching.loss(data, start)


def test_bfgs_alone_reaches_the_maximum():
    runner = runner_of(2, 1, "alpha[a, *] = 0", "hybrid")
    data = runner.problem.samples(runner.problem.data)
    climbed = bfgs.climb(runner.switching, data, runner.start(data), 1e-11)
    assert climbed.iterations[0] > 3
    best = runner.run(runner.problem.data, np.random.default_rng(0))
    assert climbed.value == pytest.approx(best.value, abs=1e-8)


@pytest.mark.parametrize("name", ["delta", "tau", "triangular", "al1", "al2"])
def test_units(name):
    scaled = cv.CVAR(DATA * [1e9, 1.0, 1e-9, 1.0])
    for restrict in [None, LOADINGS] if name.startswith("al") else [None]:
        one, other = (m.fit(2, 1, restrict=restrict, method=name) for m in (MODEL, scaled))
        assert other.llf == pytest.approx(one.llf, abs=1e-6)


def test_the_hybrid_passes_a_local_maximum_at_which_one_start_stops():
    model = cv.CVAR(cv.datasets.load("us_money"), lags=3)
    top = model.fit(5, 0).llf
    assert 2 * (top - model.fit(2, 0, method="delta").llf) == pytest.approx(83.492, abs=2e-3)
    assert 2 * (top - model.fit(2, 0, method="hybrid").llf) == pytest.approx(82.5105, abs=2e-3)


@needs_shared
@pytest.mark.parametrize("name", SECOND_ORDER)
def test_danish_table(name):
    case = case_named("Danish money, ML")
    model, expected = model_of(case), {(e["r"], e["s"]): e["statistic"] for e in case["expected"]}
    top = model.fit(5, 0).llf
    for ranks in [(2, 0), (2, 1), (2, 2)]:
        gap = 2 * (top - model.fit(*ranks, method=name).llf)
        assert gap == pytest.approx(expected[ranks], abs=1e-4)


@needs_shared
@pytest.mark.parametrize(
    ("case", "name"),
    [
        ("denmark, money demand, exogenous", "linear"),
        ("UK, one vector", "vectorwise"),
        ("Danish money, I(1), identified", "vectorwise"),
        ("Danish money, I(1), alpha and beta", "linear"),
        ("known loadings", "tau"),
        ("loadings of two trends", "al1"),
        ("weak exogeneity", "triangular"),
    ],
)
def test_reference_restrictions(case, name):
    case = case_named(case)
    test = model_of(case).fit(**case["fit"], method=name).lr_test
    assert test.statistic == pytest.approx(case["expected"]["statistic"], abs=case["tolerance"])
    assert test.df == case["expected"]["df"]
