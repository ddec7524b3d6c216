"""RBFM-VAR: its formula, its gain over least squares, and the inference that goes with it."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from arch.covariance.kernel import Parzen
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.multivariate.manova import MANOVA
from statsmodels.tsa.api import VAR

import cointvar as cv
from cointvar import regression
from cointvar._regression.stationary import Directions

DATA = cv.datasets.load("us_money")[["m", "p", "y"]]


def walks(seed, order=2, length=200):
    x = np.random.default_rng(seed).standard_normal((length, 2)).cumsum(axis=0)
    return x.cumsum(axis=0) if order == 2 else x


def test_with_the_whole_correction_it_is_changs_formula(monkeypatch):
    monkeypatch.setattr(Directions, "shares", np.ones(4))
    x = walks(0, 1)
    dx, d2x = np.diff(x, axis=0), np.diff(x, 2, axis=0)
    y, w, dw = d2x[1:], np.hstack([x[2:-1], dx[1:-1]]), np.hstack([dx[1:-1], d2x[:-1]])
    v = np.hstack([d2x[:-1], dx[1:-1] - dx[:-2] @ np.linalg.lstsq(dx[:-2], dx[1:-1])[0]])
    errors = y - w @ np.linalg.lstsq(w, y)[0]
    cov = Parzen(np.hstack([errors, v, dw]), 7, center=False).cov
    gamma = cov.long_run[:2, 2:6] @ np.linalg.inv(cov.long_run[2:6, 2:6])
    moments = (y - v @ gamma.T).T @ w + len(y) * gamma @ cov.one_sided[2:6, 6:]
    fit = regression.rbfm_var(x, 2, "n", bandwidth=7, bootstrap=0)
    assert_allclose(np.hstack([fit.pi, -fit.gamma]), moments @ np.linalg.inv(w.T @ w), rtol=1e-6)


@pytest.mark.parametrize("order", [1, 2])
def test_without_cointegration_pi_is_nearer_to_zero_than_by_least_squares(order):
    ours, theirs = [], []
    for seed in range(25):
        x = walks(seed, order)
        ours.append(regression.rbfm_var(x, bootstrap=0).pi)
        theirs.append(VAR(x).fit(2).coefs.sum(axis=0) - np.eye(2))
    assert np.abs(ours).mean() < 0.7 * np.abs(theirs).mean()


def test_the_inference_is_that_of_a_var_with_two_more_lags():
    fit, theirs = regression.rbfm_var(DATA, 3, bootstrap=0), VAR(DATA.to_numpy()).fit(5)
    a = theirs.coefs
    expected = [a[:3].sum(axis=0) - np.eye(3), -np.eye(3) - a[1] - 2 * a[2], a[2]]
    assert_allclose(fit.augmented.T, np.hstack(expected), atol=1e-7)
    assert_allclose(fit.std_errors.iloc[6:], theirs.stderr[7:10], rtol=1e-5)


@pytest.mark.parametrize("resample", ["iid", "wild"])
def test_the_bootstrap_t_is_near_the_normal_in_a_long_sample(resample):
    x = walks(1, length=500)
    fit = regression.rbfm_var(x, 3, bootstrap=299, resample=resample)
    reach = (fit.table["upper"] - fit.table["augmented"]) / fit.table["std_error"]
    assert reach.between(1.6, 2.5).all()


def test_units_do_not_matter_and_the_outputs_agree():
    fit = regression.rbfm_var(DATA, 3, "ct", bootstrap=39)
    units = np.array([1e6, 1.0, -1e-4])
    scaled = regression.rbfm_var(DATA * units, 3, "ct", bootstrap=39, n_jobs=2)
    assert_allclose(scaled.pi, fit.pi * units[:, None] / units, rtol=1e-5)
    assert_allclose(scaled.pvalues, fit.pvalues)
    table = fit.table
    assert ((table["lower"] * table["upper"] > 0) == (table["pvalue"] <= 0.05)).all()
    assert table.loc[("p", "m[-1]"), "rbfm"] == fit.pi.loc["p", "m"]
    assert pickle.loads(pickle.dumps(fit)).summary() == fit.summary()
    assert len(json.loads(json.dumps(fit.to_dict(), allow_nan=False))["table"]) == 27
    for shown in (fit.summary(), fit.to_latex(), fit._repr_html_()):
        assert "lag-augmented inference" in shown


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"data": None}, "Call rbfm_var"),
        ({"lags": 1}, "lags must be a whole number, 2 or more"),
        ({"bootstraps": 9}, "Did you mean 'bootstrap'"),
        ({"data": DATA[:25]}, "25 observations are too few for 3 variables"),
        ({"data": DATA.assign(real=DATA["m"] - DATA["p"])}, "are collinear"),
        ({"data": pd.concat([DATA, DATA["p"].diff().rename("dp")], axis=1)}, "through lags"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(cv.CointvarError, match=message):
        regression.rbfm_var(**{"data": DATA} | arguments)


def test_an_argument_is_given_by_position_or_by_name_but_not_both():
    by_name = regression.rbfm_var(data=DATA, lags=3, trend="ct", bootstrap=0)
    assert by_name.params.equals(regression.rbfm_var(DATA, 3, "ct", bootstrap=0).params)
    with pytest.raises(cv.CointvarError, match="giving each once"):
        regression.rbfm_var(DATA, 3, lags=4)


def test_the_extra_lags_are_tested_by_wilks_lambda():
    x = walks(2, 1, 60)
    z = np.hstack([x[4 - j : -j] for j in range(1, 5)] + [np.ones((56, 1))])
    theirs = MANOVA(x[4:], z).mv_test([("extra", np.eye(9)[4:8])])["extra"]["stat"]
    expected = theirs.loc["Wilks' lambda", "Pr > F"]
    assert regression.rbfm_var(x, bootstrap=0).extra_lags_pvalue == pytest.approx(expected)


@pytest.mark.parametrize(("lags", "too_few"), [(2, True), (3, False)])
def test_too_few_lags_are_reported(lags, too_few):
    x = lfilter([1], [1, -0.6], walks(3), axis=0)
    notes = regression.rbfm_var(x, lags, bootstrap=0).notes
    assert any("Use more lags" in note for note in notes) == too_few


def test_only_the_wild_bootstrap_of_the_extra_lags_allows_for_changing_variances():
    e = np.random.default_rng(0).standard_normal((200, 3))
    x = e.cumsum(axis=0)
    plain, drawn = (regression.rbfm_var(x, bootstrap=n).extra_lags_pvalue for n in (0, 199))
    assert drawn == pytest.approx(plain, abs=0.1)
    e[150:] *= 4
    plain, wild = (
        regression.rbfm_var(e.cumsum(axis=0), bootstrap=n, resample="wild") for n in (0, 99)
    )
    assert plain.extra_lags_pvalue < 0.05 < 0.2 < wild.extra_lags_pvalue
    assert "resample='wild'" in plain.notes[0]
    assert not wild.notes
    assert wild.to_dict()["extra_lags_pvalue"] == wild.extra_lags_pvalue
