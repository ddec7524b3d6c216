"""The profile, its derivatives, and the search for its global minimum."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import I2_CASES, system
from scipy import optimize

import cointvar as cv
from cointvar._estimation import newton, second_order
from cointvar._estimation.derivatives import evaluate
from cointvar._estimation.profile import Coordinates
from cointvar._estimation.search import Effort
from cointvar._estimation.second_order import SecondOrder

US = cv.CVAR(cv.datasets.load("us_money"), lags=3)


def models_of(model):
    return SecondOrder(model._designs.of_order(2), ml=True, seed=0)


@pytest.mark.parametrize(("r", "s"), [(1, 0), (1, 2), (2, 1), (3, 0)])
@pytest.mark.parametrize("case", I2_CASES)
def test_derivatives_against_differences(case, r, s):
    profile = models_of(cv.CVAR(system(1, r=2), 2, case, shifts="1985Q1")).profile
    coords, rng = Coordinates.of(profile, r, s), np.random.default_rng(0)
    tau, directions = coords.frame(coords.conform(rng.standard_normal((1, coords.q1, r + s))))
    _, gradient, hessian = evaluate(profile, coords, tau, directions)

    def f(step):
        moved = coords.frame(tau + coords.move(directions, step[None]))
        return evaluate(profile, coords, *moved)[0][0]

    steps = 1e-4 * np.eye(gradient.shape[1])
    first = [(f(a) - f(-a)) / 2e-4 for a in steps]
    second = [[(f(a + b) - f(a - b) - f(b - a) + f(-a - b)) / 4e-8 for a in steps] for b in steps]
    assert_allclose(first, gradient[0], atol=1e-5 * np.abs(gradient).max())
    assert_allclose(second, hessian[0], atol=1e-4 * np.abs(hessian).max())


def test_maximum_against_plain_regressions_and_bfgs():
    x = system(7, nobs=80).to_numpy()
    star = np.column_stack([x, np.arange(80)])
    z0, z1, z2 = np.diff(x, 2, axis=0), np.diff(star, axis=0)[:-1], star[1:-1]

    def left(y, on):
        return y - on @ np.linalg.lstsq(on, y, rcond=None)[0]

    full = left(z0, np.hstack([z1, z2]))

    def statistic(flat):
        tau = flat.reshape(4, 2)
        y = left(z0, z1 @ tau)
        w = left(np.hstack([z2 @ tau, z1 @ np.linalg.svd(tau).U[:, 2:]]), z1 @ tau)
        correlation = np.linalg.norm(np.linalg.qr(y).Q.T @ np.linalg.qr(w).Q, 2)
        ratio = np.linalg.det(y.T @ y) * (1 - correlation**2) / np.linalg.det(full.T @ full)
        return 78 * np.log(ratio)

    rng = np.random.default_rng(0)
    best = min(optimize.minimize(statistic, rng.standard_normal(8)).fun for _ in range(6))
    assert cv.CVAR(x).rank_test().test(1, 1).statistic == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_the_global_maximum_where_the_two_step_start_finds_another(seed):
    top, fit = US.fit(5).llf, US.fit(2, 0, seed=seed)
    found = fit.convergence
    assert 2 * (top - fit.llf) == pytest.approx(82.5105, abs=1e-3)
    assert 2 * (top - found.other_maxima[0]) == pytest.approx(83.492, abs=1e-3)
    assert found.converged
    assert 0 < found.agreeing_starts < found.starts
    assert "other local maxim" in " ".join(fit.summary().split())


def test_the_two_step_start_alone_stops_short_there():
    models = models_of(US)
    start, coords = models.steps[2].tau(0), Coordinates.of(models.profile, 2, 0)
    end = newton.minimise(models.profile, coords, start, np.zeros(1, int))
    assert US.nobs * end.value[0] == pytest.approx(83.492, abs=1e-3)


@pytest.mark.parametrize("case", I2_CASES)
def test_each_nested_start_is_as_good_as_its_model(case):
    models = models_of(cv.CVAR(cv.datasets.load("us_money"), 3, case))
    solved = models.table()
    for (r, s), solution in solved.items():
        if solution.found is not None:
            coords = Coordinates.of(models.profile, r, s)
            inner = [(r - 1, s + 1), (r - 1, s + 2), (r, s - 1)]
            for start, ranks in zip(models._nested(r, s, solved), inner, strict=False):
                value = evaluate(models.profile, coords, *coords.frame(coords.conform(start)))[0][0]
                assert 200 * value <= solved[ranks].statistic + 1e-7


def test_a_search_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(newton, "MAX_ITERATIONS", 2)
    monkeypatch.setattr(second_order, "THOROUGH", Effort((3,), 1))
    with pytest.warns(cv.CointvarWarning, match="did not converge"):
        fit = US.fit(2, 1)
    assert not fit.convergence.converged
    assert "did not converge" in fit.notes[0]
    with pytest.warns(cv.CointvarWarning, match="did not converge"):
        ranks = US.rank_test()
    assert not ranks.search.converged.all()
    assert "did not converge" in ranks.notes[0]
