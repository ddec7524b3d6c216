"""The steps of the restricted search: their derivatives, and the maxima that they must reach."""

from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
import pytest
from restrictions.designs import FOUR

import cointvar as cv
from cointvar._design.compression import compress
from cointvar._estimation.search import Effort
from cointvar._fitting.solve import estimate
from cointvar._linalg.subspaces import solution
from cointvar._restrictions import maximum
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.layout import Layout
from cointvar._restrictions.space import Space, data_rulers
from cointvar._restrictions.steps import Steps
from cointvar._restrictions.symmetry import Symmetry

MONEY = cv.datasets.load("us_money")
ZEROS = "beta[:, 1] = (1, *, 0, 0, *); beta[:, 2] = (0, *, 1, 0, *)"


@pytest.mark.parametrize(
    ("r", "s", "text"),
    [
        (2, None, f"{ZEROS}; alpha[a, 1] = 0; alpha[b, 2] = 0"),
        (2, None, "beta[a, 1] = 1; beta[b, 2] = 1; alpha[c, 1] = beta[c, 2]; beta[d, *] = 0"),
        (2, 1, ZEROS),
        (1, 1, "weakly_exogenous(a)"),
        (1, 1, "delta[a, 1] = delta[b, 1]"),
    ],
)
def test_the_expansion_is_exact_to_the_second_order_along_a_step(r, s, text):
    design = cv.CVAR(FOUR).fit(r, s)._estimates.design
    layout, data, rng = Layout.of(design, r, s), compress(design), np.random.default_rng(0)
    space = Space(Restrictions.of(layout, text), data_rulers(layout, data))
    likelihood, one = maximum.likelihood_of(space, data), np.zeros(1, int)
    steps = Steps(likelihood, Symmetry(space))
    theta = space.settle(likelihood.begin(space.random(1, rng), one))[0]
    examine = partial(steps.examine, 0.0, samples=one, highest=np.full(1, np.inf))
    here = examine(steps.start(theta, one))
    # The adjustments take their own steps to their maximum.
    for _ in range(20):
        here = examine(steps.taken(here.move(0 * here.gradient), np.ones(1)))

    step, h = rng.standard_normal(here.gradient.shape), 1e-4
    # Directions without an effect have a unit curvature that stands in for none.
    step[:, here.gradient[0] == 0] = 0.0
    ahead, behind = (examine(steps.taken(here.move(k * step), np.ones(1))).value for k in (h, -h))
    assert (ahead - behind) / (2 * h) == pytest.approx(here.gradient @ step[0], rel=1e-4)
    curvature = (ahead - 2 * here.value + behind) / h**2
    assert curvature == pytest.approx((step @ here.hessian)[0] @ step[0], rel=1e-3)


def test_most_starts_converge_soon_under_a_restriction_on_entries_of_delta(monkeypatch):
    monkeypatch.setattr(maximum, "THOROUGH", Effort((11,), 12))
    found = cv.CVAR(MONEY, 3).fit(2, 1, restrict="delta[m, *] + delta[p, *] = 0")
    assert found.convergence.agreeing_starts >= 3
    assert found.lr_test.statistic == pytest.approx(15.336656, abs=1e-5)


def test_the_search_passes_a_relation_that_is_only_its_constant(monkeypatch):
    monkeypatch.setattr(maximum, "THOROUGH", Effort((11,), 12))
    design = cv.CVAR(MONEY[["m", "p", "y"]], 3).fit(1, 1)._estimates.design
    text = "beta[:, 1] = (1, 0, 0, *); delta[:, 1] = (0, 0, 0, *)"
    stationary = replace(Restrictions.of(Layout.of(design, 1, 1), text), any_psi=True)
    solved = estimate(design, stationary, "ml", 0)
    assert solved.statistic == pytest.approx(31.234712, abs=1e-5)
    assert solved.convergence.agreeing_starts >= 6


def test_the_search_passes_through_dependent_vectors_in_a_large_model(monkeypatch):
    monkeypatch.setattr(maximum, "THOROUGH", Effort((15,), 12))
    shocks, x = np.random.default_rng(0).standard_normal((100, 12)), np.zeros((102, 12))
    for t in range(2, 102):
        x[t] = np.r_[1.9 * x[t - 1, :6] - 0.9 * x[t - 2, :6], 0.9 * x[t - 1, 6:]] + shocks[t - 2]
    six = range(1, 7)
    text = [f"beta[{i}, {j}] = {int(i == j)}" for i in six for j in six]
    text += [f"{name}[{j + 6}, {j}] = 0" for j in six for name in ("alpha", "beta")]
    fit = cv.CVAR(pd.DataFrame(x[2:]).add_prefix("x"), 5).fit(6, restrict=text)
    assert fit.llf == pytest.approx(-736.611833, abs=1e-5)


def test_a_singular_system_leaves_the_rest_of_its_batch_solved():
    matrices = np.array([[[2.0, 0], [0, 4]], [[1, 1], [1, 1]]])
    assert solution(matrices, np.ones((2, 2, 1)))[..., 0] == pytest.approx(
        np.array([[0.5, 0.25], [0.5, 0.5]])
    )
