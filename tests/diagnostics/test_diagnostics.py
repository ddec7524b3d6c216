"""The residual tests, the suggested dummies and the roots."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from samples import system
from scipy import special

import cointvar as cv
from cointvar._diagnostics import residual_tests

DATA = system(0)


def with_shocks(shocks, seed=1):
    """Three random walks, with these additions to the first one's shocks, by row."""
    errors = np.random.default_rng(seed).standard_normal((120, 3))
    for row, size in shocks.items():
        errors[row, 0] = size
    return pd.DataFrame(errors.cumsum(axis=0), DATA.index, DATA.columns)


def test_one_equation_is_breusch_and_godfreys_f_test():
    fit = cv.CVAR(DATA, 2, "constant").fit(1)
    x = pd.concat([DATA.diff(), DATA @ fit.beta], axis=1).shift().iloc[2:].assign(const=1.0)
    errors = fit.resid.b
    wider = np.hstack([x, errors.shift([1, 2, 3]).fillna(0)])
    left = np.linalg.lstsq(wider, errors)[1][0]
    statistic = (errors @ errors / left - 1) * (118 - 8) / 3
    pvalue = special.fdtrc(3, 118 - 8, statistic)
    own = fit.diagnostics(3, shuffles=0).by_equation.loc["b"]
    assert_allclose([own.autocorrelation, own.autocorrelation_pvalue], [statistic, pvalue], 1e-7)


def test_i2_regressors_are_the_printed_relations():
    fit = cv.CVAR(DATA).fit(1, 1)
    levels = DATA.assign(trend=np.arange(1.0, 121))
    changes = levels.diff()
    x = np.hstack([levels @ fit.beta + changes @ fit.delta, changes @ fit.tau])[1:-1]
    expected = residual_tests.autocorrelation(fit.resid.to_numpy(), x, 4)
    assert_allclose(fit.diagnostics(shuffles=0).by_lag.loc[4], expected, rtol=1e-7)


@pytest.mark.parametrize("ranks", [(1,), (1, 1)])
def test_units_and_order_do_not_matter(ranks):
    plain = cv.CVAR(DATA).fit(*ranks).diagnostics(shuffles=19)
    other = cv.CVAR((DATA * [1e9, 1, 1e-9])[["c", "a", "b"]]).fit(*ranks).diagnostics(shuffles=19)
    assert_allclose(other.table, plain.table, rtol=1e-6)
    names = ["kurtosis", "autocorrelation", "normality", "arch"]
    assert_allclose(other.by_equation.loc[list("abc"), names], plain.by_equation[names], rtol=1e-5)


def test_sizes_with_five_variables_and_120_observations():
    rng, pvalues = np.random.default_rng(0), []
    for _ in range(150):
        fit = cv.CVAR(rng.standard_normal((122, 5)).cumsum(axis=0)).fit(0)
        found = fit.diagnostics(shuffles=0)
        deciding = [test.pvalue for test in found._battery.system.values()]
        pvalues.append([*deciding, 1.0 - (np.abs(found._standard) > found.threshold).sum()])
    rejected = (np.array(pvalues) <= 0.1).mean(axis=0)
    assert_allclose(rejected, [0.1, 0.1, 0.1, 0.05], atol=0.06)


@pytest.mark.parametrize("fault", ["autocorrelation", "normality", "arch"])
def test_each_fault_is_found(fault):
    rng = np.random.default_rng(0)
    errors = rng.exponential(size=(300, 2)) if fault == "normality" else rng.normal(size=(300, 2))
    for t in range(2, 300):
        errors[t] += 0.4 * errors[t - 2] * (fault == "autocorrelation")
        errors[t] *= np.sqrt(1 + 0.5 * errors[t - 1] ** 2 * (fault == "arch"))
    found = cv.CVAR(errors.cumsum(axis=0), 1).fit(0).diagnostics(shuffles=199)
    assert found.tests[fault].pvalue < 0.01
    assert (found.by_equation[f"{fault}_pvalue"] < 0.05).all()
    assert (found.robust_pvalue < 0.01) == (fault == "autocorrelation")
    assert fault in found.conclusion.split(", but")[0].lower()


def test_the_bootstrap_agrees_with_the_asymptotic_tests_in_a_long_sample():
    fit = cv.CVAR(np.random.default_rng(2).standard_normal((400, 2)).cumsum(axis=0)).fit(1)
    plain, found = (fit.diagnostics(2, shuffles=0, bootstrap=count) for count in (0, 299))
    assert_allclose(found.tests.table, plain.tests.table, atol=0.1)
    assert_allclose(found.by_equation, plain.by_equation, atol=0.1)
    assert_allclose(found.by_lag, plain.by_lag, atol=0.1)
    assert found.threshold == pytest.approx(plain.threshold, abs=0.15)
    assert found.threshold != plain.threshold
    resampled = [name for name, test in found.tests.items() if "bootstrap" in test.distribution]
    assert set(found.tests) - set(resampled) == {"arch", "arch_lm"}
    assert "diagnostics(bootstrap=999)" in plain.summary()
    assert "diagnostics(bootstrap=999)" not in found.summary()


def test_the_systems_arch_test_allows_for_the_leverage_of_a_short_sample():
    rng, shuffled, fitted = np.random.default_rng(0), [], []
    for seed in range(25):
        fit = cv.CVAR(rng.standard_t(4, (40, 3)).cumsum(axis=0), 5).fit(1)
        shuffled.append(residual_tests.arch(fit.resid.to_numpy(), 1, 39, rng).pvalue)
        fitted.append(residual_tests.system_arch(fit._solved.fitted, 1, 39, seed).pvalue)
    assert np.mean(fitted) < np.mean(shuffled) - 0.02


def test_a_change_in_variance_does_not_pass_for_autocorrelation():
    errors = np.random.default_rng(0).standard_normal((120, 5))
    errors[60:] /= 2
    found = cv.CVAR(errors.cumsum(axis=0)).fit(0).diagnostics(shuffles=99)
    assert found.tests["autocorrelation"].pvalue < 0.05 < found.robust_pvalue
    assert "not significant once changing variances" in found.conclusion
    fit = cv.CVAR(errors.cumsum(axis=0)).fit(0)
    assert fit.diagnostics(shuffles=0, bootstrap=99).table.pvalue.iloc[0] == found.robust_pvalue


def test_suggested_dummies_can_be_pasted():
    data = with_shocks({30: 12, 70: -10, 71: 10})
    found = cv.CVAR(data, 1, impulses="1971Q1").fit(0).diagnostics(shuffles=0)
    blip = 'transitory=["1987Q3"]'
    assert list(found.large_residuals.dummy) == ['impulses=["1977Q3"]', blip, blip]
    assert list(found.large_residuals.date) == list(data.index[[30, 70, 71]])
    assert f'impulses=["1971Q1", "1977Q3"], {blip}' in found.summary()
    mended = cv.CVAR(data, 1, **found.dummies).fit(0).diagnostics(shuffles=0)
    assert mended.large_residuals.empty
    assert mended.tests["normality"].pvalue > 0.05 > found.tests["normality"].pvalue


@pytest.mark.parametrize("undated", [False, True])
def test_suggestions_at_the_ends_and_under_a_dummy(undated):
    data = with_shocks({1: 20, 50: 20, 51: 20, 119: -20})
    data = data.reset_index(drop=True) if undated else data
    found = cv.CVAR(data, 1, transitory=data.index[50]).fit(0).diagnostics(shuffles=0)
    assert len(found.dummies["impulses"]) == 3
    assert cv.CVAR(data, 1, **found.dummies).fit(0).diagnostics(shuffles=0).large_residuals.empty


def test_many_dummies_do_not_pass_for_kurtosis():
    data = with_shocks({})
    found = cv.CVAR(data, 1, impulses=data.index[5:65]).fit(0).diagnostics(shuffles=0)
    assert (found.table.pvalue[["normality", "arch"]] > 0.05).all()


def test_a_leftover_root_points_to_the_i2_test():
    fit = cv.CVAR(DATA).fit(1)
    assert "rank_test(order=2)" in fit.diagnostics(shuffles=0).conclusion
    assert "rank_test(order=2)" in " ".join(fit.notes)
    assert "at least 2 lags" in cv.CVAR(DATA, 1).fit(2).diagnostics(shuffles=0).conclusion
    for sound in (cv.CVAR(DATA).fit(1, 1), cv.CVAR(system(0, s=2, s2=0)).fit(1)):
        found = sound.diagnostics(shuffles=0)
        assert "root" not in found.conclusion
        assert found.roots.imposed.sum() == (sound.roots == 1).sum()


def test_a_seasonal_root_does_not():
    errors = np.random.default_rng(0).standard_normal((200, 2))
    for t in range(1, 200):
        errors[t] -= 0.97 * errors[t - 1]
    found = cv.CVAR(errors.cumsum(axis=0)).fit(0).diagnostics(shuffles=0)
    assert found.roots.real.min() < -0.9
    assert "I(2)" not in found.conclusion


def test_a_short_sample_says_what_it_cannot_test():
    found = cv.CVAR(system(0, 20, 2, 3, 0)).fit(2).diagnostics()
    assert np.isnan(found.tests["arch"].pvalue)
    assert "too short to test the system for ARCH" in found.conclusion
    assert list(found.by_lag.index) == [1]


@pytest.mark.parametrize(
    "method", ["diagnostics", "break_test", "recursive_beta", "recursive_ranks"]
)
def test_formats(method):
    data = with_shocks({30: 12}).set_axis(["<script>", "a_b & 50%", "c"], axis=1)
    quick = {"bootstrap": 19} if method in ("break_test", "recursive_beta") else {}
    result = getattr(cv.CVAR(data, impulses="1980Q1").fit(1), method)(**quick)
    text = result.summary()
    for words in ("1970Q3 to 1999Q4", "T = 118", "Lags", "Deterministic", "1980Q1"):
        assert words in text
    assert result.conclusion in " ".join(text.split())
    assert max(map(len, text.splitlines())) <= 80
    assert "<script>" not in result._repr_html_()
    assert r"a\_b \& 50\%" in result.to_latex()
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
    assert pickle.loads(pickle.dumps(result)).summary() == text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"lags": 0}, "lags must be a whole number"),
        ({"lags": 40}, "Use at most 36"),
        ({"arch_lags": 100}, "arch_lags=100 is more than the sample allows"),
        ({"threshold": -1}, "threshold must be"),
        ({"threshold": "3"}, "threshold must be"),
        ({"level": 5}, "level must lie"),
        ({"bootstrap": -1}, "bootstrap .* must be"),
        ({"bootstrap": 9}, "too few replications"),
        ({"shuffles": -1}, "shuffles must be"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(cv.CointvarError, match=message):
        cv.CVAR(DATA).fit(1).diagnostics(**arguments)


def test_too_few_shuffles_to_reject_get_a_note():
    fit = cv.CVAR(cv.datasets.load("denmark")).fit(1)
    for shuffles, noted in ((9, True), (19, False), (0, False)):
        assert any("cannot reject" in x for x in fit.diagnostics(shuffles=shuffles).notes) == noted
