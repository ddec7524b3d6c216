"""Hansen and Johansen's tests, against the models fitted to single windows."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from samples import system

import cointvar as cv

DATA = system(3, 100, s=2, s2=0)
SAMPLES = {"forward": (None, "1984Q1"), "backward": ("1984Q1", None)}
NONE = {"start": "1984Q1", "bootstrap": 0}
QUICK = {"bootstrap": 19, "step": 10, "n_jobs": 1}


def residuals(y, x):
    return y - x @ np.linalg.lstsq(x, y)[0]


def concentrated_data(rows=slice(None)):
    """R0 and R1 of a model with two lags and a constant, corrected within these rows."""
    changes = DATA.diff().to_numpy()
    z3 = np.column_stack([np.ones(98), changes[1:-1]])[rows]
    return residuals(changes[2:][rows], z3), residuals(DATA.to_numpy()[1:-1][rows], z3)


@pytest.mark.parametrize("direction", SAMPLES)
@pytest.mark.parametrize("restrict", [None, "beta[c, 1] = 0"])
def test_known_beta_and_the_eigenvalues_are_those_of_the_window(direction, restrict):
    impulses = {"forward": "1975Q1", "backward": "1990Q1"}
    fit = cv.CVAR(DATA, 2, "constant", impulses=list(impulses.values())).fit(1, restrict=restrict)
    part = cv.CVAR(DATA, 2, "constant", sample=SAMPLES[direction], impulses=impulses[direction])
    found = fit.recursive_tests(direction, **NONE)
    known = part.fit(1, restrict=f"beta[:, 1] = {tuple(fit.beta[1].tolist())}")
    assert_allclose(found.path("known_beta")["1984Q1"], known.lr_test.statistic, rtol=1e-6)
    expected = part.rank_test(1).table.eigenvalue[0]
    assert_allclose(found.eigenvalues().loc["1984Q1", 1], expected, rtol=1e-7)


@pytest.mark.parametrize("concentrated", [False, True])
def test_constant_beta_is_the_formula_in_moments(concentrated):
    fit = cv.CVAR(DATA, 2, "constant").fit(2)
    alpha, beta, inverse = fit.alpha.to_numpy(), fit.beta.to_numpy(), np.linalg.inv(fit.omega)
    r0, r1 = concentrated_data()
    outside = np.linalg.svd(beta).U[:, 2:]
    outside -= beta @ np.linalg.lstsq(r1 @ beta, r1 @ outside)[0]
    own0, own1 = (r0[:55], r1[:55]) if concentrated else concentrated_data(slice(55))
    scores = (own1 @ outside).T @ (own0 - own1 @ beta @ alpha.T) @ inverse @ alpha
    moments, information = (r1 @ outside).T @ r1 @ outside, alpha.T @ inverse @ alpha
    expected = np.trace(np.linalg.solve(information, scores.T) @ np.linalg.solve(moments, scores))
    path = fit.recursive_tests(**NONE).path("beta", concentrated)
    assert_allclose(path["1984Q1"], expected, rtol=1e-6)
    assert path.iloc[-1] == pytest.approx(0, abs=1e-12)


def test_a_prediction_error_is_that_of_the_windows_forecast():
    found = cv.CVAR(DATA, 2, "constant").fit(1).recursive_tests(**NONE)
    part = cv.CVAR(DATA[:"1984Q1"], 2, "constant").fit(1)
    error = DATA.loc["1984Q2"] - part.forecast(1, bootstrap=0).mean.iloc[0]
    freedom = 55 - 4 - 1 - 2 / 3
    expected = error @ np.linalg.solve(55 * part.omega, error) * (freedom - 4) * freedom / 55
    assert_allclose(found.path("prediction").iloc[0], expected, rtol=1e-6)
    assert str(found.path("prediction").index[0]) == "1984Q2"


def test_in_a_long_sample_the_scales_are_the_asymptotic_ones():
    truth = cv.Process.i1(np.diag([-0.9, -0.5, 0])[:, :2], np.eye(3)[:, :2], np.zeros((3, 3)))
    fit = cv.CVAR(truth.simulate(0, nobs=1500), 2, "constant").fit(2)
    found = fit.recursive_tests(bootstrap=99, resample="iid", step=100, concentrated=True, n_jobs=1)
    means = [draws.valid.mean() for key, draws in found._draws.items() if "beta" not in key.test]
    # The largest of a Brownian bridge at 10 points from 0.4 on has a mean near 0.65.
    assert_allclose(means[:-1], 0.65, atol=0.12)
    assert means[-1] == pytest.approx(3, abs=0.1)


@pytest.mark.parametrize("ranks", [(2,), (1, 1)])
def test_units_and_origins_do_not_matter(ranks):
    first, second = (
        cv.CVAR(data, 3, shifts="1988Q1").fit(*ranks).recursive_tests(**QUICK).table
        for data in (DATA, (DATA + 50) * [1e6, 1, 1e-6])
    )
    assert_allclose(second.statistic, first.statistic, rtol=1e-4)
    assert list(second.pvalue) == list(first.pvalue)


def test_each_change_is_found():
    errors = np.random.default_rng(0).standard_normal((300, 2))
    errors[150:] *= 2
    x = errors.cumsum(axis=0)
    for t in range(1, 300):
        alpha, beta = (-0.9, 1.5) if t >= 150 else (-0.3, 1.0)
        x[t, 0] = x[t - 1, 0] + alpha * (x[t - 1, 0] - beta * x[t - 1, 1]) + errors[t, 0]
    found = cv.CVAR(x, 1, "none").fit(1).recursive_tests(**QUICK)
    rejected = set(found.table.test[found.table.pvalue <= 0.05])
    assert rejected >= {"beta", "known_beta", "likelihood", "prediction"}
    assert "constancy is rejected" in found.conclusion
    assert "nothing to concentrate out" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("ranks", "restrict", "count", "note"),
    [
        ((0,), None, 4, "no test of beta or of the eigenvalues"),
        ((3,), None, 12, "With r = 3 there is no test of beta."),
        ((1, 1), None, 10, "first of Johansen's two steps"),
        ((2,), "beta[c, *] = 0", 14, "the fit's restricted one"),
    ],
)
def test_what_is_defined(ranks, restrict, count, note):
    fit = cv.CVAR(DATA, 3, "constant").fit(*ranks, restrict=restrict)
    found = fit.recursive_tests("backward", **QUICK)
    assert found.table.pvalue.notna().sum() == count
    assert note in " ".join(found.notes)
    assert found.path("prediction").index.is_monotonic_increasing
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False)) == found.to_dict()
    assert pickle.loads(pickle.dumps(found)).summary() == found.summary()


def test_no_rejection_comes_with_a_word_on_power():
    fit = cv.CVAR(cv.CVAR(DATA).fit(1).simulate(1)).fit(1)
    for found in (fit.recursive_tests(**QUICK), fit.break_test(bootstrap=19, n_jobs=1)):
        assert "does not show constancy" in found.conclusion
    wide = cv.CVAR(cv.datasets.load("us_money"), 3).fit(1).recursive_beta(level=0.01, bootstrap=99)
    assert "over the windows. If that much can be chance" in wide.conclusion


def test_refusals():
    fit = cv.CVAR(DATA, shifts="1993Q3").fit(1)
    with pytest.raises(cv.CointvarError, match="No window but the whole sample"):
        fit.recursive_tests(concentrated=True, step=20)
    with pytest.raises(cv.CointvarError, match="Use 19 or more"):
        fit.recursive_tests(bootstrap=9)
    with pytest.raises(cv.CointvarError, match="True or False"):
        fit.recursive_tests(concentrated="both")
    found = fit.recursive_tests(step=20, bootstrap=0)
    assert pd.isna(found.table.pvalue).all()
    with pytest.raises(cv.CointvarError, match="concentrated=False, not True"):
        found.path("beta", True)
