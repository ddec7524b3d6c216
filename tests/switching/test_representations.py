"""Each form gives back the fit's Pi and Gamma, and has the structure that defines it."""

import json
import pickle

import numpy as np
import pytest
from samples import I2_CASES, system

import cointvar as cv

FORMS = ["triangular", "orthogonal", "delta", "tau"]
DATA = system(4, r=2, s=1, s2=2, drift=0.2)
MODEL = cv.CVAR(DATA)
FIT = MODEL.fit(2, 1, method="two_step")


def by_its_equation(form):
    m = {name: frame.to_numpy() for name, frame in form.matrices.items()}
    if "A" in m:
        return m["A"] @ m["W"] @ m["B"].T, m["A"] @ m["V"] @ m["B"].T
    if "delta" in m:
        gamma = m["alpha"] @ m["delta"] @ m["tau_perp"].T + m["zeta"] @ m["tau"].T
        return m["alpha"] @ m["beta"].T, -gamma
    w = (
        m["omega"]
        @ m["alpha_perp"]
        @ np.linalg.inv(m["alpha_perp"].T @ m["omega"] @ m["alpha_perp"])
    )
    gamma = m["alpha"] @ m["psi"].T + w @ m["kappa"].T @ m["tau"].T
    return m["alpha"] @ m["rho"].T @ m["tau"].T, -gamma


def check(fit):
    for name in FORMS:
        form = fit.representation(name)
        for found in (by_its_equation(form), (form.pi, form.gamma)):
            np.testing.assert_allclose(found, [fit.pi, fit.gamma], atol=1e-9, err_msg=name)


@pytest.mark.parametrize("case", I2_CASES)
def test_every_case_and_rank(case):
    model = cv.CVAR(DATA.iloc[:, :4], 2, case, shifts=["1980Q1"], exogenous=DATA.e)
    for ranks in [(0, 0), (1, 1), (2, 2), (4, 0)]:
        check(model.fit(*ranks, method="two_step"))


@pytest.mark.parametrize("restrict", ["delta = 0; alpha1[a, 1] = 0", "beta1[a, 1] = 0"])
def test_restricted_fits(restrict):
    check(cv.CVAR(system(1)).fit(1, 1, restrict=restrict, method="triangular"))


@pytest.mark.parametrize("name", ["triangular", "orthogonal"])
def test_zero_blocks(name):
    form = FIT.representation(name)
    w, v = form.W.to_numpy(), form.V.to_numpy()
    assert not any(block.any() for block in (w[:3], w[:, 2:], v[:2, 2:], v[:3, 3:]))
    assert list(form.V.index) == ["A2.1", "A2.2", "A1.1", "A0.1", "A0.2"]


def test_identification():
    form = FIT.representation()
    a, b = form.A.to_numpy(), form.B.to_numpy()
    assert (a[:, 3:] == FIT.alpha).all(axis=None)
    assert (b[:, :3] == FIT.tau).all(axis=None)
    assert (form.W.to_numpy()[3:, :2] == np.eye(2)).all()
    assert form.V.at["A1.1", "B1.1"] == 1
    np.testing.assert_allclose(a[:, 2:3], FIT.alpha1, atol=1e-10)
    for products, k in ((a.T @ a, 3), (a.T @ a, 2), (b.T @ b, 2), (b.T @ b, 3)):
        np.testing.assert_allclose(products[:k, k:], 0, atol=1e-10)


def test_orthogonality():
    form = FIT.representation("orthogonal")
    np.testing.assert_allclose(form.A.T @ form.A, np.eye(5), atol=1e-12)
    np.testing.assert_allclose(form.B.T @ form.B, np.eye(6), atol=1e-12)


def test_the_tau_form_is_two_regressions():
    """At the maximum, kappa is the coefficient of alpha_perp' z0 on tau' z1."""
    form, z1 = FIT.representation("tau"), DATA.diff().shift().assign(trend=1.0)[2:]
    z0 = DATA.diff().diff()[2:]
    kappa = np.linalg.lstsq(z1 @ form.tau, z0 @ form.alpha_perp)[0]
    np.testing.assert_allclose(form.kappa, kappa, atol=1e-9)


@pytest.mark.parametrize("name", ["triangular", "delta", "tau"])
def test_units(name):
    scale = np.array([1e9, 1.0, 1e-9, 1.0, 1.0])
    form = cv.CVAR(DATA * scale).fit(2, 1, method="two_step").representation(name)
    back = np.append(scale, 1.0) / scale[:, None]
    np.testing.assert_allclose([form.pi * back, form.gamma * back], [FIT.pi, FIT.gamma], atol=1e-6)


@pytest.mark.parametrize("name", FORMS)
def test_formats(name):
    form = pickle.loads(pickle.dumps(FIT.representation(name)))
    assert max(map(len, form.summary().splitlines())) <= 80
    assert "T = 118" in form.summary()
    assert "tabular" in form.to_latex()
    assert set(form.matrices) < set(json.loads(json.dumps(form.to_dict(), allow_nan=False)))


def test_refusals():
    with pytest.raises(cv.CointvarError, match="Did you mean 'triangular'"):
        FIT.representation("triangle")
    assert not hasattr(FIT.representation("delta"), "A")
