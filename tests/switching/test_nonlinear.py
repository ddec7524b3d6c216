"""Nonlinear switching, and the parameters of a function, against the same linear hypothesis."""

import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cointvar as cv

MODEL = cv.CVAR(cv.datasets.load("denmark").drop(columns="lpy"), 2, "restricted_constant")


def relation(phi):
    return {"beta": [1, -1, np.exp(phi[0]), -np.exp(phi[0]), phi[1]]}


def both(phi):
    return relation(phi) | {"alpha": [-(phi[2] ** 2), phi[3], 0, 0]}


def adjustment(phi):
    return {"alpha": [-np.exp(phi[0]), phi[1], 0, 0]}


BETA = "beta[:, 1] = (1, -1, *, *, *); beta[ibo, 1] + beta[ide, 1] = 0"
ALPHA = "alpha[ibo, 1] = 0; alpha[ide, 1] = 0"
CASES = {
    "beta": (cv.NonlinearRestriction(relation, [1, -6]), BETA),
    "both": (cv.NonlinearRestriction(both, [1, -6, 0.3, 0.1]), f"{BETA}; {ALPHA}"),
    "beta, linear alpha": ([cv.NonlinearRestriction(relation, [1, -6]), ALPHA], f"{BETA}; {ALPHA}"),
    "alpha, linear beta": (
        [cv.NonlinearRestriction(adjustment, [-2, 0.1]), BETA],
        f"{BETA}; {ALPHA}",
    ),
}


@pytest.mark.parametrize(("nonlinear", "linear"), CASES.values(), ids=CASES)
def test_switching_reaches_the_maximum_of_the_same_hypothesis_in_linear_form(nonlinear, linear):
    ours, theirs = (
        MODEL.fit(1, restrict=nonlinear, method="nonlinear"),
        MODEL.fit(1, restrict=linear),
    )
    assert ours.convergence.converged
    assert (np.diff(ours.convergence.path) >= 0).all()
    assert ours.llf == pytest.approx(theirs.llf, abs=1e-6)
    assert ours.lr_test.df == theirs.lr_test.df
    assert_allclose(ours.pi, theirs.pi, atol=1e-4)


def test_its_bootstrap_is_that_of_the_linear_form():
    model = cv.CVAR(MODEL.fit(1, restrict=BETA).simulate(0, nobs=400), 2, "restricted_constant")
    fits = (
        model.fit(1, restrict=restrict, method=cv.Algorithm(name, max_iterations=100))
        for restrict, name in zip(CASES["beta"], ("nonlinear", "linear"), strict=True)
    )
    ours, theirs = (fit.bootstrap_lr_test(19, n_jobs=1) for fit in fits)
    assert_allclose(ours.draws, theirs.draws, atol=1e-4, equal_nan=False)


@pytest.mark.parametrize("method", ["auto", "nonlinear"])
def test_the_parameters_and_their_errors_follow_from_the_linear_form(method):
    found = MODEL.fit(1, restrict=CASES["beta"][0], method=method).function_parameters(["a", "b"])
    linear = MODEL.fit(1, restrict=BETA)
    beta, errors = linear.beta[1], linear.standard_errors("joint").beta[1]
    assert_allclose(found.params, [np.log(beta["ibo"]), beta["const"]], rtol=1e-5)
    assert_allclose(found.std_errors, [errors["ibo"] / beta["ibo"], errors["const"]], rtol=1e-4)
    assert 'standard_errors("joint")' in found.summary()
    assert pickle.loads(pickle.dumps(found)).summary() == found.summary()
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["params"]["index"] == ["a", "b"]


def test_a_parameter_that_is_not_identified_has_no_standard_error():
    def loose(phi):
        return {"beta": [1, -1, phi[0] + phi[1], -phi[0] - phi[1], phi[2]]}

    restriction = cv.NonlinearRestriction(loose, [2, 3, -6])
    found = MODEL.fit(1, restrict=restriction, method="nonlinear").function_parameters()
    assert found.std_errors.isna().tolist() == [True, True, False]
    assert "does not identify phi[0] and phi[1]" in found.notes[-1]


def test_refusals():
    linked = cv.NonlinearRestriction(lambda x: relation(x) | {"alpha": [x[0], 0, 0, 0]}, [1, -6])
    with pytest.raises(cv.CointvarError, match=r"enters both alpha and beta. Use method='auto'"):
        MODEL.fit(1, restrict=linked, method="nonlinear")
    with pytest.raises(cv.CointvarError, match=r"without a NonlinearRestriction.*'linear'"):
        MODEL.fit(1, restrict=BETA, method="nonlinear")
    with pytest.raises(cv.CointvarError, match="Use method='nonlinear' or 'auto'"):
        MODEL.fit(1, restrict=CASES["beta"][0], method="linear")
    with pytest.raises(cv.CointvarError, match="has no NonlinearRestriction"):
        MODEL.fit(1).function_parameters()
    with pytest.raises(cv.CointvarError, match="2 distinct names"):
        MODEL.fit(1, restrict=CASES["beta"][0], method="nonlinear").function_parameters(["a", "a"])


@pytest.mark.parametrize("start", [4e-16, 1e-9])
def test_a_start_that_is_almost_zero_is_not_taken_for_the_parameters_size(start):
    def relation(phi):
        return {"beta": np.array([[1, -np.exp(phi[0]), *phi[1:]]]).T}

    model = cv.CVAR(cv.datasets.load("denmark").drop(columns="lpy"), 2, "restricted_constant")
    plain, found = (
        model.fit(1, restrict=cv.NonlinearRestriction(relation, [x, 5, -4, -6]), method="nonlinear")
        for x in (0, start)
    )
    assert found.lr_test.df == 0
    errors = [fit.function_parameters().std_errors for fit in (plain, found)]
    np.testing.assert_allclose(*errors, rtol=1e-4)
