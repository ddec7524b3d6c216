"""Bootstrap intervals for the common trends' matrices."""

import json
import pickle

import numpy as np
import pytest
from dynamic_models import trends_of
from numpy.testing import assert_allclose

import cointvar as cv

DENMARK = cv.datasets.load("denmark")[["lrm", "lry", "ibo"]]
FEW = {"bootstrap": 19, "level": 0.1, "n_jobs": 1}


def danish(data=DENMARK, r=1, **options):
    return cv.CVAR(data, 2, "restricted_constant").fit(r, **options)


def test_intervals_of_c_are_those_of_the_responses_at_a_far_horizon():
    fit = danish()
    trends, far = fit.common_trends(**FEW), fit.impulse_response(150, kind="plain", **FEW)
    assert_allclose(trends.lower.c, far.lower.iloc[-1].to_numpy().reshape(3, 3).T, atol=1e-6)
    assert_allclose(trends.upper.c, far.upper.iloc[-1].to_numpy().reshape(3, 3).T, atol=1e-6)


@pytest.mark.parametrize("s", [None, 1])
def test_in_a_long_sample_the_intervals_agree_with_the_standard_errors(s):
    data = cv.datasets.load("us_macro", vars="m=log(m1), p=log(cpi), y=log(realgdp)")
    case = "restricted_trend" if s else "restricted_constant"
    truth = cv.CVAR(data if s else DENMARK, 2, case).fit(1, s)
    fit = cv.CVAR(truth.simulate(0, nobs=3000), 2, case).fit(1, s)
    # The weights are ratios, and near normal only if their denominators are well determined.
    trends = trends_of(
        fit, normalize="y" if s else ["lry", "ibo"], bootstrap=39, level=0.3, n_jobs=1
    )
    assert any("loadings of those trends have percentile" in x for x in trends.notes) == bool(s)
    assert not any("unbounded" in x for x in trends.notes)
    assert list(trends.lower) == list(trends.upper) == list(trends.std_errors)
    for name, errors in trends.std_errors.items():
        assert trends.lower[name].isna().equals(errors.isna())
        for reach in (
            trends.upper[name] - getattr(trends, name),
            getattr(trends, name) - trends.lower[name],
        ):
            ratios = (reach / errors).to_numpy()[errors.notna()]
            assert ((ratios > 0.5) & (ratios < 2.5)).all(), name


def test_entries_that_the_restrictions_fix_have_no_interval():
    trends = danish(restrict="alpha[lry, 1] = 0").common_trends(**FEW, resample="wild")
    assert trends.lower.weights1.isna().sum().sum() == 5
    assert (trends.lower.c < trends.upper.c).all(axis=None)


def test_the_intervals_are_printed_stored_and_independent_of_the_data_given():
    fit = danish()
    plain, trends = fit.common_trends(), fit.common_trends(**FEW)
    assert plain.lower is plain.upper is plain.level is plain.to_dict()["bootstrap"] is None
    assert "fit.common_trends(bootstrap=999)" in plain.summary()
    printed = " ".join(pickle.loads(pickle.dumps(trends)).summary().split())
    assert "90%, the union" in printed
    assert f"{trends.upper.c.at['lrm', 'ibo']:.4g}" in printed
    assert "The weights have percentile intervals" in printed
    assert "These standard errors" not in printed
    stored = json.loads(json.dumps(trends.to_dict(), allow_nan=False))
    assert stored["bootstrap"]["replications"] == 19
    assert_allclose(stored["lower"]["c1"]["data"], trends.lower.c1)
    assert_allclose(fit.common_trends(DENMARK.tail(9), **FEW).lower.c, trends.lower.c)
    assert not np.allclose(fit.common_trends(**FEW, seed=1).lower.c, trends.lower.c)
    with pytest.raises(cv.CointvarError, match="need at least 39"):
        fit.common_trends(bootstrap=19)


def test_loadings_that_may_divide_by_zero_have_unbounded_intervals():
    data = cv.datasets.load("us_macro", vars="p=log(cpi), y=log(realgdp), unemp")
    trends = trends_of(cv.CVAR(data, 2).fit(1, 1), bootstrap=39, n_jobs=1)
    assert np.isneginf(trends.lower.loadings1).all(axis=None)
    assert np.isposinf(trends.upper.loadings1).all(axis=None)
    assert np.isfinite(trends.upper.c1 + trends.upper.weights1.to_numpy()).all(axis=None)
    assert "therefore unbounded" in " ".join(trends.notes)
    assert trends.to_dict()["upper"]["loadings1"]["data"] == [[None]] * 3
