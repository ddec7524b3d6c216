"""The model from which the recursive tests draw their samples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cointvar as cv
from cointvar._stability import adjustment_bias

US = cv.datasets.load("us_money")[["m", "p", "y", "i"]]


def corrected(fit):
    return adjustment_bias.corrected(fit._solved.fitted, np.random.default_rng(0))


def impact(var_coefs):
    return var_coefs.sum(axis=0) - np.eye(var_coefs.shape[1])


def test_most_of_the_bias_of_a_short_sample_is_removed():
    beta = np.array([[1.0, -1, 0, 0]]).T
    truth = cv.Process.i1(np.array([[-0.4, 0, 0, 0]]).T, beta, np.zeros((4, 4)))
    fits = [cv.CVAR(truth.simulate(seed, nobs=55), 2).fit(1) for seed in range(20)]
    speeds = [[np.trace(impact(x.var_coefs)) for x in (fit, corrected(fit))] for fit in fits]
    before, after = np.mean(speeds, axis=0) + 0.4
    assert before < -0.2
    assert abs(after) < 0.4 * abs(before)


@pytest.mark.parametrize(
    ("ranks", "restrict"), [((2,), None), ((2,), "weakly_exogenous(y)"), ((2, 1), None)]
)
def test_the_relations_and_the_ranks_are_kept(ranks, restrict):
    fit = cv.CVAR(US, 3).fit(*ranks, restrict=restrict)
    source = corrected(fit)
    before, after = impact(fit.var_coefs), impact(source.var_coefs)
    scales = np.sort(np.linalg.eigvals(np.linalg.pinv(before, 1e-9) @ after).real)[-2:]
    assert 0.2 - 1e-6 < scales[0] < 0.99
    assert scales[1] < 1 + 1e-6
    for both in (np.hstack([before, after]), np.vstack([before, after])):
        assert np.linalg.matrix_rank(both, 1e-9) == 2
    # Without shocks the new equations fit exactly, which they do only if the residuals are theirs.
    quiet = source.design.matrix(source.paths(0 * source.residuals[None])[0])
    left = quiet[:, -4:] - quiet[:, :-4] @ np.linalg.lstsq(quiet[:, :-4], quiet[:, -4:])[0]
    assert_allclose(left, 0, atol=1e-8)
    if len(ranks) == 2:
        gamma = np.tensordot(np.arange(1, 4), source.var_coefs, 1)
        outside, _, across = np.linalg.svd(after)
        assert np.linalg.matrix_rank(outside[:, 2:].T @ gamma @ across[2:].T, 1e-8) == 1


def test_an_explosive_model_is_left_as_it_is():
    errors = np.random.default_rng(0).standard_normal((60, 2))
    fit = cv.CVAR(errors.cumsum(axis=0) + np.outer(1.1 ** np.arange(60), [1, 0]), 1, "none").fit(2)
    assert_allclose(corrected(fit).var_coefs, fit.var_coefs)
