"""Persistence profiles and price discovery."""

import json
from itertools import permutations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import system

import cointvar as cv
from cointvar._structural.persistence import half_life
from cointvar._structural.price_discovery import _share

DATA = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
MODEL = cv.CVAR(DATA, 2, "restricted_constant", seasonal=True)


def test_the_danish_profile_agrees_with_pvars():
    found = MODEL.fit(1).persistence(4)
    assert_allclose(found.profiles[1], [1, 0.658421, 0.466965, 0.287321, 0.141282], atol=1e-6)
    assert found.half_lives[1] == pytest.approx(1 + 0.158421 / 0.191456, abs=1e-5)
    assert MODEL.fit(1).persistence(0).half_lives[1] == found.half_lives[1]


def test_a_half_life_is_the_last_crossing():
    assert half_life(np.array([1, 0.4, 0.6, 0.4, 0.1])) == pytest.approx(2.5)
    assert half_life(np.array([1, 0.4, 0.6])) == np.inf


def test_an_i2_profile_dies_out_only_with_the_differences():
    fit = cv.CVAR(system(2, 300)).fit(1, 1)
    assert fit.persistence(50).profiles[1][50] < 1e-8
    assert any("variables' units" in note for note in fit.persistence().notes)
    levels = fit.beta.to_numpy()[:3].T @ fit.impulse_response(50).values[50]
    assert np.abs(levels).max() > 0.05


def test_relations_that_are_not_identified_get_a_note():
    named = MODEL.fit(2, restrict="beta[:, 1] = (1, -1, 0, *, *); beta[:, 2] = (0, 0, 1, *, *)")
    assert "normalisation" in MODEL.fit(2).persistence().notes[0]
    assert not named.persistence().notes


def test_long_samples_give_the_shares_of_the_process():
    truth = cv.Process.i1([-0.1, 0.3], [1, -1], np.zeros((2, 2)), [[1, 0.5], [0.5, 1]])
    model = cv.CVAR(truth.simulate(0, nobs=40_000), 1, "none")
    found = model.fit(1, restrict="beta[:, 1] = (1, -1)").price_discovery()
    assert_allclose(found.component_shares, [0.75, 0.25], atol=0.02)
    exact = [_share(np.array([0.75, 0.25]), truth.omega.to_numpy(), x) for x in ([1, 0], [0])]
    assert_allclose(exact, [0.5192, 0.9423], atol=1e-4)
    assert not any("spreads" in note for note in found.notes)


def test_the_bounds_are_those_of_all_orderings():
    fit = MODEL.fit(3)
    found, omega = fit.price_discovery(), fit.omega.to_numpy()
    weights, shares = found.component_shares.to_numpy(), []
    for order in map(list, permutations(range(4))):
        loadings = weights[order] @ np.linalg.cholesky(omega[np.ix_(order, order)])
        shares.append((loadings**2 / (weights @ omega @ weights))[np.argsort(order)])
    assert_allclose(found.information_shares.lower, np.min(shares, axis=0), atol=1e-10)
    assert_allclose(found.information_shares.upper, np.max(shares, axis=0), atol=1e-10)


def test_a_share_that_is_restricted_to_zero_is_not_called_negative():
    for name in ("lrm", "lry", "ibo"):
        model = cv.CVAR(DATA[["lrm", "lry", "ibo"]], 2, "restricted_constant")
        found = model.fit(2, restrict=f"alpha[{name}, *] = 0").price_discovery()
        assert found.component_shares[name] == pytest.approx(1)
        assert not any("negative" in note for note in found.notes)


def test_the_components_are_gonzalo_and_grangers():
    fit = MODEL.fit(2)
    found, beta = fit.price_discovery(), fit.beta.to_numpy()
    assert_allclose(found.permanent + found.transitory, DATA.iloc[2:])
    assert_allclose(found.permanent @ beta[:4] + beta[4], 0, atol=1e-9)
    assert np.linalg.matrix_rank(np.vstack([found.transitory, fit.alpha.T]), 1e-10) == 2
    with pytest.raises(cv.CointvarError, match="one common trend"):
        _ = found.component_shares


@pytest.mark.parametrize("r", [1, 3])
def test_every_format(r):
    for found in (MODEL.fit(r).persistence(), MODEL.fit(r).price_discovery()):
        assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["model"]["r"] == r
        assert "tabular" in found.to_latex()
    assert len(MODEL.fit(r).persistence().plot().axes) >= r
    assert len(found.plot("lrm").axes) == 2


def test_refusals():
    partial = cv.CVAR(DATA.iloc[:, :3], 2, exogenous=DATA.iloc[:, 3:])
    for call, cause in (
        (MODEL.fit(0).persistence, "no stationary relation"),
        (MODEL.fit(4).price_discovery, "common trend"),
        (MODEL.fit(1, 2).price_discovery, r"I\(1\) model"),
        (partial.fit(1).price_discovery, "partial system"),
    ):
        with pytest.raises(cv.CointvarError, match=cause):
            call()
