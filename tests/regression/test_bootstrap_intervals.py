"""The sieve bootstrap of the cointegrating regressions."""

import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import cointvar as cv
from cointvar import regression
from cointvar._regression import bootstrap
from cointvar._regression.equation import specify

U, E1, E2 = np.random.default_rng(0).standard_normal((3, 200))
X1, X2 = {"x1": E1.cumsum()}, {"x2": E2.cumsum().cumsum()}
Y = X1["x1"] + X2["x2"] + U + 0.5 * E1


def points(fit):
    return np.diff(fit.conf_int())[:, 0] / 2 / fit.std_errors.to_numpy()


@pytest.mark.parametrize("estimator", [regression.dols, regression.ccr])
def test_with_independent_errors_the_critical_values_are_nearly_normal(estimator):
    plain, found = (estimator(Y, X1, X2, polynomial=True, bootstrap=n) for n in (0, 299))
    assert_allclose(found.cov, plain.cov)
    assert_allclose(points(found), 2.0, atol=0.3)
    assert_allclose(found.pvalues, plain.pvalues, atol=0.1)
    assert "bootstrap=999" in plain.summary()
    assert "bootstrap=999" not in found.summary()
    assert json.loads(json.dumps(found.to_dict())).keys() == plain.to_dict().keys()
    assert pickle.loads(pickle.dumps(found)).summary() == found.summary()


def test_it_makes_up_for_a_variance_that_ignores_the_serial_correlation():
    y = X1["x1"] + lfilter([1], [1, -0.6], U)
    fit = regression.dols(y, X1, bandwidth=0, prewhiten=False, bootstrap=299)
    # The long-run standard deviation is twice the plain one.
    assert_allclose(points(fit), 2 * 1.96, rtol=0.2)


def test_units_and_coefficients_do_not_matter_and_the_system_is_dols():
    options = {"trend": "ct", "bootstrap": 19, "seed": 3}
    plain = regression.dols(Y, None, X2, polynomial=True, assume_cointegration=True, **options)
    scaled = {"x2": 1e9 * X2["x2"]}
    system = regression.triangular_system(
        {"y": 1e-6 * (Y + X2["x2"])}, None, scaled, assume_cointegration=True, **options
    )
    assert_allclose(points(system.equations["y"]), points(plain), rtol=1e-5)


@pytest.mark.parametrize("polynomial", [False, True])
def test_new_regressors_have_the_new_innovations(polynomial):
    equation = specify(Y, X1, X2, "c", polynomial)
    w = np.random.default_rng(1).standard_normal((2, len(equation.y), 3))
    x = bootstrap._rebuilt(equation, equation.sample(equation.innovations()), w).regressors
    assert_allclose(np.diff(x[..., 0])[:, 1:], w[:, 2:, 1], atol=1e-9)
    assert_allclose(np.diff(x[..., -2], 2), w[:, 2:, 2], atol=1e-9)
    if polynomial:
        assert_allclose(np.diff(x[..., 2]), x[:, 1:, 1], atol=1e-9)


def test_too_few_replications_give_no_interval_and_a_bad_count_is_refused():
    assert regression.ccr(Y, X1, X2, bootstrap=9).conf_int().isna().all(axis=None)
    with pytest.raises(cv.CointvarError, match="bootstrap"):
        regression.dols(Y, X1, X2, bootstrap=-1)
