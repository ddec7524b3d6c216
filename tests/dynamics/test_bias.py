"""The bootstrap's correction for the bias of the adjustment."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cointvar as cv
from cointvar._dynamics import bias
from cointvar._dynamics.bands import _studentised
from cointvar._dynamics.replicas import Sampler
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.engine import NUMPY_ENGINE

NOMINAL = cv.datasets.load("us_macro", vars="m=log(m1), p=log(cpi), y=log(realgdp)")
REAL = cv.datasets.load("us_macro", vars="y=log(realgdp), c=log(realcons), i=log(realinv)")
FEW = Resampling(39, "iid", 0, 1)


@pytest.mark.parametrize(
    ("ranks", "options"),
    [
        ((2,), {}),
        ((1, 1), {}),
        ((1, 1), {"method": "two_step"}),
        ((1,), {"restrict": "alpha[y, 1] = 0"}),
    ],
)
def test_without_a_bias_the_fit_and_its_normalised_matrices_come_back(ranks, options):
    fit = cv.CVAR(NOMINAL, 2).fit(*ranks, **options)
    fitted = fit._solved.fitted
    same = bias.removed(fit._solved, 0 * bias._long_run(fit._solved))
    assert_allclose(same.var_coefs[0], fit.var_coefs, atol=1e-6)
    assert_allclose(same.residuals[0], fit.resid, atol=1e-7)
    for name, matrix in same.matrices(fitted).items():
        assert_allclose(matrix[0], fitted.matrices[name][:3], rtol=1e-4, atol=1e-7)


def test_the_correction_slows_the_adjustment_and_keeps_the_model():
    solved = cv.CVAR(REAL[:100], 2).fit(1, restrict="beta[trend, 1] = 0")._solved
    step, own = bias.estimate(solved, FEW), solved.fitted.estimates
    found = bias.removed(solved, step).take(0)
    assert abs(own.roots[2]) < abs(found.roots[2]) < 1
    assert np.abs(found.beta[0]).max() < 1e-12
    assert np.linalg.matrix_rank(found.var_coefs.sum(axis=0) - np.eye(3), 1e-10) == 1


def test_a_step_that_would_be_explosive_is_shortened():
    solved = cv.CVAR(REAL, 2).fit(1)._solved
    own = bias._long_run(solved)
    # The whole step and 80% of it reverse the sign of Pi.
    assert_allclose(bias.removed(solved, 1.5 * own).long_run[0], 0.1 * own, atol=1e-10)


def test_a_reflection_is_the_estimate_less_the_replications_error():
    solved = cv.CVAR(REAL, 2).fit(1)._solved
    own, sampler = bias._long_run(solved), Sampler(solved, "iid", NUMPY_ENGINE, None)
    again, _ = sampler.nearest(np.stack([1.2 * own, 2.5 * own]))
    measure = bias.with_reflections(lambda x, _: x.long_run[:, 0, 1] / own[0, 1], None, 1)
    assert_allclose(measure(again, sampler), [[1.2, 0.8], [2.5, 0.1]])


def test_a_reflection_reverses_an_error_in_the_short_run_alone():
    solved = cv.CVAR(REAL, 2).fit(1)._solved
    sampler = Sampler(solved, "iid", NUMPY_ENGINE, None)
    same, error = bias.removed(solved, 0 * bias._long_run(solved)), np.zeros((2, 3, 3))
    error[:, 0, 1] = 0.05, -0.05
    measure = bias.with_reflections(lambda x, _: x.var_coefs - same.var_coefs, None, error.size)
    found = measure(replace(same, var_coefs=same.var_coefs + error), sampler)
    assert_allclose(found.reshape(2, *error.shape), [error, -error], atol=1e-8)


def test_the_largest_roots_of_a_batch_leave_out_the_unit_roots():
    solved = cv.CVAR(NOMINAL, 3).fit(1, 1)._solved
    same = bias.removed(solved, 0 * bias._long_run(solved))
    assert_allclose(bias._largest_roots(same), abs(same.take(0).roots[3]))


def test_errors_in_proportion_to_a_scale_widen_a_band_towards_large_values():
    draws, one = np.linspace(0.0, 2.0, 39)[:, None], np.ones(1)
    # The errors of -1 and 1 have the scales (0 + 1) / 2 and (2 + 1) / 2.
    assert_allclose(_studentised(draws, one, one, np.abs, 0.05), [[1 / 3], [3]])
