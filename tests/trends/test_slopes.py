"""The slopes of the deterministic trends are those of a long forecast."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cointvar as cv
from cointvar._dynamics.system import System
from cointvar._trends import slopes

DATA = cv.datasets.load("us_money")[["m", "p", "y"]]
STEPS = 2000


@pytest.mark.parametrize(
    ("case", "ranks", "options"),
    [
        *((case, (1,), {}) for case in ("restricted_constant", "constant", "restricted_trend")),
        ("trend", (1,), {}),
        ("restricted_trend", (1,), {"trend_breaks": ["1982Q1"]}),
        *((c, (1, 1), {}) for c in ("none", "constant", "unrestricted_constant")),
        ("restricted_trend", (1, 1), {"trend_breaks": ["1982Q1"]}),
    ],
)
def test_the_forecast_settles_on_the_trends(case, ranks, options):
    data = DATA.assign(p=DATA["p"].diff()).dropna() if len(ranks) == 1 else DATA
    fit = cv.CVAR(data, 3, case, **options).fit(*ranks)
    slopes = fit.trend_slopes()
    vectors = fit.beta if len(ranks) == 1 else fit.tau
    path = fit.forecast(STEPS).mean.to_numpy()[-3:] @ np.hstack([np.eye(3), vectors[:3]])
    c = np.diff(path, 2, axis=0)[0] / 2
    b = (path[2] - path[0]) / 2 - 2 * c * (len(data) + STEPS - 1)
    ours = slopes.linear.iloc[:, -1].to_numpy()
    assert np.isnan(ours).tolist() == [len(ranks) == 2] * 3 + [False] * sum(ranks)
    assert_allclose(slopes.quadratic.iloc[:, -1], c, rtol=1e-4, atol=1e-9)
    assert_allclose(ours[~np.isnan(ours)], b[~np.isnan(ours)], rtol=1e-4, atol=1e-6)
    if case == "restricted_trend":
        assert_allclose(slopes.linear.iloc[3:, 0], -vectors.loc["trend"], rtol=1e-6)
    assert pickle.loads(pickle.dumps(slopes)).summary() == slopes.summary()
    json.dumps(slopes.to_dict(), allow_nan=False)


def test_the_quadratic_trend_is_half_of_c2_mu():
    fit = cv.CVAR(DATA[["m", "p"]], 2, "unrestricted_constant").fit(0, 1)
    expected = fit.common_trends().c2 @ fit.phi["const"] / 2
    assert_allclose(fit.trend_slopes().quadratic.iloc[:, 0], [*expected, 0], rtol=1e-6)


def test_a_partial_system_is_refused():
    fit = cv.CVAR(DATA[["m", "p"]], exogenous=DATA[["y"]]).fit(1)
    with pytest.raises(cv.CointvarError, match="Fit the full system"):
        fit.trend_slopes()


def test_the_interval_of_a_drift_is_that_of_a_mean():
    steps = 0.3 + np.random.default_rng(0).standard_normal((400, 2))
    fit = cv.CVAR(steps.cumsum(axis=0), 1, "constant").fit(0)
    found = fit.trend_slopes(bootstrap=399, level=0.32, n_jobs=1)
    for reach in (found.upper.linear - found.linear, found.linear - found.lower.linear):
        assert_allclose(reach, 1 / np.sqrt(400), rtol=0.2)
    assert not found.upper.quadratic.any(axis=None)
    assert "68%" in found.summary()
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["level"] == 0.32
    assert fit.trend_slopes().lower is None


def test_the_scale_of_an_error_leaves_out_what_follows_the_i2_trend():
    # The second series is the first's growth plus a random walk with steps of 0.5.
    coefs = np.array([[[2.0, 0], [0, 1]], [[-1, 0], [0, 0]]])
    fit = cv.CVAR(DATA[["m", "p"]], 2).fit(0, 1)
    omega = np.array([[1, 1], [1, 1.25]])
    system = replace(System.of(fit._solved.fitted.estimates), var_coefs=coefs, omega=omega)
    assert_allclose(slopes._spread(system)[0, 1, 0], 0.5 * np.sqrt(fit.nobs))


def test_only_an_i1_variable_of_an_i2_fit_has_an_interval():
    fit = cv.CVAR(DATA[["m", "p", "y"]], 2).fit(1, 1, restrict="tau_perp[y, *] = 0")
    found = fit.trend_slopes(bootstrap=9, level=0.2, n_jobs=1)
    lower, upper = (x.linear.iloc[:, 0] for x in (found.lower, found.upper))
    assert list(lower.isna()) == [True, True, False]
    assert 0 < lower["y"] < found.linear.iloc[2, 0] < upper["y"]
    assert "symmetric percentile-t" in found.summary()
