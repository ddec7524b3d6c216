"""The bootstrap of a comparison of two fits, and of the tests that are such comparisons."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import system

import cointvar as cv
from cointvar._fitting import weakening
from cointvar._fitting.refitting import Pair
from cointvar._hypotheses import comparison
from cointvar._inference.bootstrap import Resampling
from cointvar._restrictions.fitted import Fitted, estimates_at
from cointvar._restrictions.hypothesis import Restrictions

DATA, OTHER = system(6, 100), system(1, 100)[["a"]].add_suffix("2")
SAMPLE = cv.CVAR(DATA, 4).sample
DRAWS = {"seed": 3, "n_jobs": 1}
BETA, BOTH = "beta[trend, 1] = 0", "beta[trend, 1] = 0; alpha[c, 1] = 0"


def fit_of(data, ranks=(1,), restrict=None, method="auto", **terms):
    return cv.CVAR(data, sample=SAMPLE, **terms).fit(*ranks, restrict=restrict, method=method)


def words(result):
    return " ".join(result.summary().split())


@pytest.mark.parametrize(
    ("narrow", "wide"),
    [
        ({"restrict": BOTH}, {"restrict": BETA, "lags": 4}),
        ({"deterministic": "constant", "lags": 1}, {"seasonal": True, "impulses": ["1975Q1"]}),
        ({}, {"shifts": ["1975Q1"], "regressors": OTHER.diff().fillna(0)}),
        ({"ranks": (0,)}, {"ranks": (2,), "exogenous": OTHER}),
        ({"ranks": (1, 1)}, {"ranks": (1, 1), "lags": 3, "trend_breaks": ["1975Q1"]}),
        ({"ranks": (1, 1), "restrict": BOTH}, {"ranks": (1, 1), "restrict": BETA}),
        ({"ranks": (1, 1)}, {}),
        ({"restrict": BETA}, {"ranks": (1, 2)}),
        ({"restrict": BOTH, "method": "linear"}, {"restrict": BETA, "method": "linear"}),
    ],
)
def test_a_replication_is_the_comparison_of_two_ordinary_fits(narrow, wide, monkeypatch):
    paths, factors = [], Pair.factors

    def recorded(self, sources, shocks, engine):
        paths.extend(sources[0].paths(shocks))
        return factors(self, sources, shocks, engine)

    monkeypatch.setattr(Pair, "factors", recorded)
    small = fit_of(DATA, **narrow)
    test = fit_of(DATA, **wide).compare(small, bootstrap=2, **DRAWS)
    # The initial values stay the data's, also those that only the wider model uses.
    sample = DATA.copy()
    sample.iloc[4:] = paths[1][-small.nobs :]
    expected = 2 * (fit_of(sample, **wide).llf - fit_of(sample, **narrow).llf)
    assert test.draws[2] == pytest.approx(expected, abs=1e-5)
    assert test.draws[2] != pytest.approx(test.statistic, abs=1e-3)
    assert "bootstrap=999" not in words(test)


def test_against_no_restrictions_it_is_the_double_bootstrap_of_the_restricted_fit():
    model = cv.CVAR(DATA)
    free, text = model.fit(1, 1), "tau_perp[:, 1] = (1, 1, 0)"
    real = model.fit(1, 1, restrict=text)
    expected = real.bootstrap_lr_test(5, double=True, **DRAWS).draws
    assert_allclose(real.compare(free, bootstrap=5, **DRAWS).draws, expected, atol=1e-5)
    assert_allclose(free.nominal_to_real(["a", "b"], bootstrap=5, **DRAWS).test.draws, expected)
    assert "nominal_to_real(nominal, bootstrap=999)" in words(free.nominal_to_real(["a", "b"]))


def test_each_step_of_weak_exogeneity_is_a_comparison():
    model = cv.CVAR(DATA)
    tests = model.fit(1, 1).weak_exogeneity("c", bootstrap=3, **DRAWS)
    assert all(len(test.draws) == 3 for test in tests.values())
    wide = model.fit(1, 1, restrict="alpha[c, 1] = 0")
    narrow = model.fit(1, 1, restrict="alpha[c, 1] = 0; alpha1[c, 1] = 0")
    expected = narrow.compare(wide, bootstrap=3, **DRAWS).draws
    assert_allclose(tests["alpha1"].draws, expected, atol=1e-3)
    assert "weak_exogeneity(variables, bootstrap=999)" in words(model.fit(1).weak_exogeneity("c"))


def test_in_a_long_sample_the_replications_are_chi_squared():
    data = system(7, 1000, r=1, s=2, s2=0)
    wide = cv.CVAR(data, 3)
    narrow = cv.CVAR(data, 2, sample=wide.sample).fit(1)
    test = narrow.compare(wide.fit(1), bootstrap=300, **DRAWS)
    assert test.draws.mean() == pytest.approx(test.df, abs=3 * np.sqrt(2 * test.df / 300))
    assert test.to_dict() == narrow.compare(wide.fit(1), bootstrap=300, seed=3, n_jobs=2).to_dict()


def test_other_ranks_have_a_pvalue_only_by_the_bootstrap():
    model = cv.CVAR(DATA)
    narrow, wide = model.fit(0), model.fit(3)
    assert "bootstrap=999" in narrow.compare(wide).distribution
    test = narrow.compare(wide, bootstrap=19, **DRAWS)
    assert test.statistic == pytest.approx(model.rank_test(order=1).table.statistic.iloc[0])
    assert (test.df, test.pvalue) == (None, 0.05)
    for text, kind in ((None, "i.i.d. bootstrap"), (BETA, "i.i.d. double bootstrap")):
        assert kind in model.fit(1, restrict=text).compare(wide, bootstrap=2, **DRAWS).distribution
    assert np.isnan(narrow.compare(narrow, bootstrap=19).pvalue)


def test_wild_draws_take_the_errors_of_predicting_each_date_from_the_others():
    fit = fit_of(DATA, (3,), impulses=["1975Q1"])._solved.fitted.estimates
    errors, columns = weakening.errors(fit, "wild"), fit.design.observed
    others = np.delete(columns, 7, axis=0)
    coefficients = np.linalg.lstsq(others[:, :-3], others[:, -3:])[0]
    assert_allclose(errors[7], columns[7, -3:] - columns[7, :-3] @ coefficients, atol=1e-8)
    assert np.abs(errors).sum(axis=1).min() < 1e-8


def test_the_wild_bootstrap_finds_an_outlier():
    data = DATA.copy()
    data.loc["1975Q1":] += 10 * fit_of(DATA).resid.std()
    narrow, wide = fit_of(data), fit_of(data, impulses=["1975Q1"])
    test = narrow.compare(wide, bootstrap=19, resample="wild", **DRAWS)
    assert test.draws.max() < test.statistic / 2


def test_identifying_the_relations_leaves_a_test_of_their_number_as_it_is():
    wide, fits = fit_of(DATA, (2,)), [fit_of(DATA, (1,), x) for x in (None, "beta[1, 1] = 1")]
    plain, named = (fit.compare(wide, bootstrap=9, **DRAWS) for fit in fits)
    assert_allclose(named.draws, plain.draws, rtol=1e-5)


def test_what_the_bootstrap_cannot_repeat_is_said():
    narrow = fit_of(DATA)
    dummy, series = fit_of(DATA, impulses=["1975Q1"]), fit_of(DATA, exogenous=OTHER)
    assert not narrow.compare(dummy, bootstrap=3, **DRAWS).notes
    assert "keep their observed values" in words(narrow.compare(series, bootstrap=3, **DRAWS))
    lagged = DATA.diff().shift().fillna(0).add_prefix("lagged_")
    with pytest.raises(cv.CointvarError, match="has fewer lags"):
        narrow.compare(fit_of(DATA, lags=1, regressors=lagged, seasonal=True), bootstrap=3)
    with pytest.raises(cv.CointvarError, match="needs maximum likelihood"):
        fit_of(DATA, (1, 1), method="two_step").compare(narrow, bootstrap=3)
    with pytest.raises(cv.CointvarError, match="resample"):
        narrow.compare(dummy, bootstrap=3, resample="block")


@pytest.mark.parametrize(
    ("ranks", "text"),
    [
        ((2,), "beta[:, 1] = (1, *, 0, 0); beta[:, 2] = (0, 1, *, *); alpha[c, 1] = 0"),
        ((1, 1), "weakly_exogenous(c)"),
        ((1, 1), "tau_perp[:, 1] = (1, 1, 0)"),
    ],
)
def test_the_corrected_model_adjusts_less_and_satisfies_the_hypothesis(ranks, text):
    fitted = fit_of(DATA, ranks, text)._solved.fitted
    truth = weakening.corrected(fitted, Resampling(19, "iid", 0, 1), 19)
    assert weakening.shares(truth, fitted.estimates).min() < 0.98
    corrected = Fitted(truth, Restrictions(fitted.layout))
    assert comparison._contains(fitted, corrected)


def test_a_correction_that_would_be_explosive_is_left_out_with_a_note(monkeypatch):
    def repelling(*arguments):
        found = estimates_at(*arguments)
        return replace(found, alpha=-found.alpha)

    monkeypatch.setattr(weakening, "estimates_at", repelling)
    test = fit_of(DATA).compare(fit_of(DATA, lags=3), bootstrap=9, **DRAWS)
    assert (test.details["adjustment scaled by"], test.details["explosive"]) == ("1.00", 0)
    assert "was not removed" in test.notes[-1]
