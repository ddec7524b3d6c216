"""Impulse responses, variance decompositions and their bands."""

import json

import numpy as np
import pandas as pd
import pytest
import scipy
from dynamic_models import DATA, TERMS, fitted, real_interest_rate
from numpy.testing import assert_allclose

import cointvar as cv
from cointvar._dynamics.replicas import replicate
from cointvar._inference.bootstrap import Resampling, draw_shocks


def test_a_response_is_the_difference_that_a_shock_makes():
    fit = fitted(terms="all")
    shocks = fit.resid
    shocks.loc["1997Q4", "b"] += 1
    gap = (fit.simulate(shocks=shocks) - DATA).loc["1997Q4":]
    assert_allclose(fit.impulse_response(8).responses["b"], gap, atol=1e-8)
    growth = fit.impulse_response(8, difference=1).responses["b"]
    assert_allclose(growth.cumsum(), gap, atol=1e-8)


def test_a_generalised_shock_is_the_orthogonalised_one_that_comes_first():
    fit, ordering = fitted(), ["c", "a", "d", "b"]
    first = fit.impulse_response(6, "orthogonalised", ordering=ordering)
    assert_allclose(first.responses["c"], fit.impulse_response(6, "generalized").responses["c"])
    reordered = cv.CVAR(DATA[ordering], 3).fit(2, 1).impulse_response(6, "orthogonalised")
    assert_allclose(reordered.responses[first.responses.columns], first.responses, atol=1e-7)
    shares = fit.variance_decomposition(6, ordering=ordering).values
    assert_allclose(shares.sum(axis=2), 1)
    assert_allclose(shares[..., 2], fit.variance_decomposition(6, "generalised").values[..., 2])


@pytest.mark.parametrize(
    ("r", "s", "case", "options"),
    [
        (2, None, "constant", {}),
        (2, None, "trend", {"restrict": "beta[x, *] = 0; alpha[d, *] = 0"}),
        (0, 3, "constant", {}),
        (2, 1, "constant", {}),
        (2, 1, "restricted_constant", {}),
        (2, 1, "restricted_trend", {"method": "two_step"}),
        (2, 1, "restricted_trend", {"restrict": "tau[trend, *] = 0"}),
    ],
)
def test_each_replication_is_the_fit_of_its_sample(r, s, case, options):
    def fit_of(data):
        return cv.CVAR(data, 2, case, **TERMS["all"]).fit(r, s, **options)

    fit = fit_of(DATA if s else DATA.diff())
    resampling = Resampling(3, "iid", 7, 1)
    found = replicate(fit._solved, resampling, lambda x, _: x.var_coefs, 32).values
    rng = np.random.default_rng(np.random.SeedSequence([7], spawn_key=(0,)))
    shocks = draw_shocks(fit.resid.to_numpy(), "iid", rng, 3)[2]
    assert_allclose(found[2], fit_of(fit.simulate(shocks=shocks)).var_coefs.ravel(), atol=1e-5)


def test_bands():
    fit = fitted(s=None, lags=2)
    one = fit.impulse_response(3, bootstrap=79, n_jobs=1)
    assert one.lower.equals(fit.impulse_response(3, bootstrap=79, n_jobs=2).lower)
    assert_allclose(one.lower.loc[0], one.upper.loc[0])
    percentile = fit.impulse_response(3, bootstrap=79, interval="percentile")
    basic = fit.impulse_response(3, bootstrap=79, interval="basic")
    assert_allclose(percentile.lower + basic.upper, 2 * one.responses, atol=1e-12)
    for named in (basic, percentile):
        assert "cover less often" in named.notes[-1]
        assert "interval='hall'" in named.notes[-1]
        assert not named.to_dict()["bootstrap"]["bias_corrected"]
    assert one.to_dict()["bootstrap"]["bias_corrected"]
    assert not one.notes
    shares = fit.variance_decomposition(3, bootstrap=39)
    assert (shares.lower.min(axis=None), shares.upper.max(axis=None)) == (0, 1)
    assert not shares.notes
    # With r = 0 there is no adjustment to correct, and the default is the union of the others.
    fit = fitted(0, None, 2)
    one, basic, percentile = (
        fit.impulse_response(3, bootstrap=39, interval=x, n_jobs=1)
        for x in ("hall", "basic", "percentile")
    )
    assert_allclose(one.lower, np.minimum(basic.lower, percentile.lower))
    assert_allclose(one.upper, np.maximum(basic.upper, percentile.upper))
    assert "somewhat wider" in fit.impulse_response(1, difference=1, bootstrap=39).notes[0]
    assert not fit.impulse_response(1, "generalised", bootstrap=39).notes
    # The first response is then the identity plus a coefficient, whose error is known.
    result = fit.impulse_response(1, bootstrap=399, level=0.32, interval="basic")
    width = (result.upper - result.lower).loc[1].to_numpy().reshape(4, 4).T
    assert_allclose(width / 2, fit.std_errors.short_run, rtol=0.2)


@pytest.mark.parametrize("resample", ["iid", "wild"])
def test_the_band_of_a_standard_deviation_is_the_chi_squared_interval(resample):
    """With 26 coefficients in each equation, Omega over T is far too small."""
    data = cv.Process.i1([-0.4, 0], [1, -1]).simulate(seed=0, nobs=150)
    fit = cv.CVAR(data, 13, "none").fit(2)
    options = {"bootstrap": 299, "level": 0.1, "resample": resample, "n_jobs": 1}
    found = fit.impulse_response(0, "generalised", interval="percentile", **options)
    lower, upper = (np.diag(x.to_numpy().reshape(2, 2)) for x in (found.lower, found.upper))
    points = scipy.stats.chi2.ppf([[0.95], [0.05]], fit.nobs - 26)
    exact = np.sqrt(fit.nobs * np.diag(fit.omega) / points)
    assert_allclose([lower, upper], exact, rtol=0.05)
    assert_allclose(upper - lower, exact[1] - exact[0], rtol=0.25)


def test_lost_replications_are_reported(monkeypatch):
    monkeypatch.setattr("cointvar._inference.bootstrap._EXPLODED", 1.0)
    with pytest.warns(cv.CointvarWarning, match="no result"):
        result = fitted(s=None).variance_decomposition(2, bootstrap=39)
    assert result.lower.isna().all(axis=None)
    assert "there are no intervals" in result.notes[0]


def test_formats():
    fit, given = fitted(s=None, terms="all"), real_interest_rate(start="2000Q1", constant=[1, 0])
    results = [fit.impulse_response(30, "orthogonalised", bootstrap=39), fitted().common_trends()]
    results += [fit.variance_decomposition(3, "generalised"), fitted().forecast(2), fit.process]
    results += [given, given.forecast(2), given.impulse_response(0), given.common_trends()]
    for result in results:
        json.dumps(result.to_dict(), allow_nan=False)
        assert max(map(len, result.summary().splitlines())) <= 80
        assert "Lags" in result.to_latex()
        assert "<table" in result._repr_html_()
    assert isinstance(results[0].upper, pd.DataFrame)


@pytest.mark.parametrize(
    ("act", "words"),
    [
        (lambda fit: fit.impulse_response(-1), "steps must be"),
        (lambda fit: fit.impulse_response(2, "orthogonal"), "Did you mean 'orthogonalised'"),
        (lambda fit: fit.impulse_response(2, ordering=list("abcd")), "ordering applies only"),
        (lambda fit: fit.impulse_response(2, interval="bca"), "interval must be"),
        (lambda fit: fit.impulse_response(2, bootstrap=99, resample="x"), "resample must be"),
        (lambda fit: fit.variance_decomposition(2, "plain"), "kind must be"),
        (lambda fit: fit.variance_decomposition(2, ordering=list("abc")), "each of a, b, c and d"),
    ],
)
def test_refusals(act, words):
    with pytest.raises(cv.CointvarError, match=words):
        act(fitted())
