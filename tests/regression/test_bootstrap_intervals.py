"""The sieve bootstrap of the cointegrating regressions."""

import json
import pickle
from functools import partial

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import cointvar as cv
from cointvar import regression
from cointvar._linalg.subspaces import coordinates
from cointvar._regression import bootstrap, dynamic_ols
from cointvar._regression.equation import specify
from cointvar._unitroot.sieve import Sieve

# Long enough for the limits of the critical values to apply.
U, E1, E2 = np.random.default_rng(0).standard_normal((3, 600))
X1, X2 = {"x1": E1.cumsum()}, {"x2": E2.cumsum().cumsum()}
Y = X1["x1"] + X2["x2"] + U + 0.5 * E1


def points(fit):
    return np.diff(fit.conf_int())[:, 0] / 2 / fit.std_errors.to_numpy()


@pytest.mark.parametrize("estimator", [partial(regression.dols, lags=0, leads=0), regression.ccr])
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
    fit = regression.dols(y, X1, lags=0, leads=0, bandwidth=0, prewhiten=False, bootstrap=299)
    # The long-run standard deviation is twice the plain one.
    assert_allclose(points(fit), 2 * 1.96, rtol=0.2)


def test_each_sample_chooses_its_leads_and_lags_as_the_data_do():
    equation = specify(Y[:80], {"x1": X1["x1"][:80]}, None, "c", False)
    w = np.random.default_rng(2).standard_normal((6, 80, 2))
    w[:3, 1:, 0] += w[:3, :-1, 1]
    w[2:4, :-2, 0] += w[2:4, 2:, 1]
    samples = bootstrap._rebuilt(equation, equation.sample(equation.innovations()), w)
    ranges = dynamic_ols._ranges(equation, equation.innovations(), None, None)
    chosen = dynamic_ols._choose(samples, *ranges).tolist()
    alone = [regression.dols(y, x[:, 0]).details for y, x, _ in zip(*samples, strict=True)]
    assert chosen == [[each["lags"], each["leads"]] for each in alone]
    assert chosen[1:5] == [[1, 0], [1, 2], [0, 2], [0, 0]]


def test_the_samples_residuals_are_as_persistent_as_the_data_s():
    def root(u):
        return (u[..., 1:] * u[..., :-1]).sum(axis=-1) / (u[..., :-1] ** 2).sum(axis=-1)

    def least_squares(samples):
        params = coordinates(samples.y[..., None], samples.regressors)
        seen.append(root(samples.y - (samples.regressors @ params)[..., 0]))
        return params[..., 0], np.zeros((*params.shape[:-1], 1))

    y, seen = lfilter([1], [1, -0.6], U[:80]), []
    equation = specify(y, E1[:80].cumsum(), X2["x2"][:80], "ct", False)
    sample = equation.sample(equation.innovations())
    bootstrap.replicate(equation, sample, least_squares(sample)[0], least_squares, Sieve(99, 0))
    own, first, second = seen
    # Drawn from the estimates alone, they are less persistent on average, and vary widely.
    assert first.mean() < own - 0.05
    assert abs(second.mean() - own) < 0.03
    assert second.std() < first.std() * 2 / 3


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
