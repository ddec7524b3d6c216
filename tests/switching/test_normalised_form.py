"""Boswijk and Paruolo's form: its identities, and its standard errors by their section 5.3."""

import json
import pickle
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cointvar as cv

DATA = cv.datasets.load("us_money")[["m", "p", "y", "i"]]
FORM = "boswijk_paruolo"


@cache
def fitted(r, s, case="restricted_trend", restrict=None):
    return cv.CVAR(DATA, 2, case).fit(r, s, restrict=restrict)


@pytest.mark.parametrize(
    ("r", "s", "case"),
    [
        *((r, s, "restricted_trend") for r, s in [(0, 0), (0, 2), (2, 0), (1, 1), (1, 3), (4, 0)]),
        *((1, 1, case) for case in ("none", "restricted_constant", "constant")),
    ],
)
def test_it_is_the_fitted_model_and_is_normalised(r, s, case):
    fit = fitted(r, s, case)
    form = fit.representation(FORM)
    m = {name: frame.to_numpy() for name, frame in form.matrices.items()}
    assert_allclose(form.pi, fit.pi, atol=1e-9)
    assert_allclose(form.gamma, fit.gamma, atol=1e-8)
    assert_allclose(m["c"].T @ m["tau"], np.eye(r + s), atol=1e-10)
    assert_allclose(m["d"].T @ m["rho"], np.eye(r), atol=1e-10)
    assert_allclose(m["c_perp"] @ m["delta"].T, m["psi"], atol=1e-9)
    assert_allclose(m["tau"][:4].T @ m["tau_perp"], 0, atol=1e-9)
    assert form.std_errors.tau[m["c"].any(axis=1)].isna().all(axis=None)
    assert pickle.loads(pickle.dumps(form)).summary() == form.summary()
    assert "std_errors" in json.loads(json.dumps(form.to_dict(), allow_nan=False))


@pytest.mark.parametrize("restrict", [None, "tau_perp[y, *] = 0"])
def test_the_standard_errors_invert_the_papers_information_matrix(restrict):
    fit = fitted(1, 2, "restricted_trend", restrict)
    form = fit.representation(FORM, c=["m", "y", "i"], d="m")
    names = ("alpha", "rho", "tau", "psi", "lambda_")
    free = {name: np.ones(form.matrices[name].shape, bool) for name in names}
    free["rho"][0] = free["tau"][[0, 2, 3]] = free["psi"][[0, 2, 3]] = False
    free["tau"][1, 1] = restrict is None

    x = DATA.assign(trend=np.arange(1.0, len(DATA) + 1)).to_numpy()
    z1, z2 = np.diff(x, axis=0)[:-1], x[1:-1]
    root = np.linalg.inv(np.linalg.cholesky(fit.omega)).T

    def fit_at(changed, at, step):
        m = {name: form.matrices[name].to_numpy().copy() for name in names}
        m[changed][at] += step
        relations = z2 @ m["tau"] @ m["rho"] + z1 @ m["psi"]
        return ((relations @ m["alpha"].T + z1 @ m["tau"] @ m["lambda_"].T) @ root).ravel()

    entries = [(name, tuple(at)) for name in names for at in np.argwhere(free[name])]
    # The fitted values are linear in each entry.
    jacobian = np.array([fit_at(*entry, 1.0) - fit_at(*entry, 0.0) for entry in entries])
    expected = np.linalg.norm(np.linalg.inv(np.linalg.qr(jacobian.T).R), axis=1)
    ours = [form.std_errors[name].to_numpy() for name in names]
    assert_allclose(np.concatenate([e[~np.isnan(e)] for e in ours]), expected, rtol=1e-3)


def test_c_may_be_a_matrix_and_units_only_rescale():
    c = np.array([[1.0, 0], [-1, 0], [0, 1], [0, 0]])
    form = fitted(1, 1).representation(FORM, c=c, d=[1, 0])
    assert_allclose(c.T @ form.tau[:4].to_numpy(), np.eye(2), atol=1e-10)
    assert_allclose(c.T @ form.psi[:4].to_numpy(), 0, atol=1e-9)
    plain = fitted(1, 1).representation(FORM)
    scaled = cv.CVAR(DATA * [1e5, 1, 1e-4, 1], 2).fit(1, 1).representation(FORM)
    for name, errors in plain.std_errors.items():
        ratios = scaled.matrices[name] / scaled.std_errors[name]
        assert_allclose(ratios, plain.matrices[name] / errors, rtol=1e-3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"c": ["m"]}, "c must name 2 variables"),
        ({"c": ["m", "q"]}, "c cannot name 'q'"),
        ({"c": ["m", "m"]}, "c' tau is singular"),
        ({"c": ["m", "y"], "d": "p"}, "Choose from m and y"),
        ({"form": "tau", "c": ["m", "y"]}, "c and d belong to"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(cv.CointvarError, match=message):
        fitted(1, 1).representation(**{"form": FORM} | arguments)
