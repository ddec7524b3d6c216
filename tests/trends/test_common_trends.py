"""C2 and C1, their errors, the relations, and the parts of the data."""

import re

import numpy as np
import pandas as pd
import pytest
from dynamic_models import DATA, OUTSIDE, fitted, profitability, real_interest_rate, trends_of
from numpy.testing import assert_allclose
from samples import CASES, I2_CASES
from scipy.linalg import null_space

import cointvar as cv

DENMARK = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]


def total(trends):
    parts = trends.decomposition
    return sum(parts[name] for name in parts.columns.unique("part"))


@pytest.mark.parametrize("lags", [2, 3, 4, 5])
@pytest.mark.parametrize(("r", "s"), [(2, 1), (2, 0), (0, 3), (0, 0), (2, None), (4, None)])
def test_responses_tend_to_the_trends(r, s, lags):
    fit, h = fitted(r, s, lags), 600
    trends = trends_of(fit)
    while trends.conditions.largest_root**h > 1e-12 and h < 5000:
        h *= 2
    limit = (h + 1) * trends.c2 + trends.c1
    assert_allclose(fit.impulse_response(h).values[-1], limit, atol=2e-6, rtol=1e-7)


@pytest.mark.parametrize("terms", ["plain", "all"])
@pytest.mark.parametrize(
    ("s", "case"), [(1, case) for case in I2_CASES] + [(None, case) for case in CASES]
)
def test_parts_add_up_and_relations_are_those_of_the_equations(s, case, terms):
    fit = fitted(2, s, 2, case, terms)
    trends, data = trends_of(fit), (DATA if s else DATA.diff()).loc[fit.resid.index]
    assert_allclose(total(trends), data, atol=1e-7)
    assert ("exogenous" in trends.decomposition) == (terms == "all")
    assert_allclose(trends.decomposition["i2"], trends.trends2 @ trends.loadings2.T, atol=1e-8)
    if s is None:
        assert_allclose(trends.decomposition["i1"], trends.trends1 @ trends.loadings1.T, atol=1e-9)
    # The relations are the regressors that alpha multiplies.
    design, relations = fit._estimates.design, trends.relations.to_numpy()
    z1, z2 = np.split(design.observed[:, len(design.z3) : -4], [len(design.z1)], axis=1)
    expected = z2 @ fit.beta.iloc[design.z2_rows].to_numpy()
    if s:
        expected += z1 @ fit.delta.iloc[design.z1_rows].to_numpy()
    elif terms == "all":
        expected -= np.outer(OUTSIDE["z"].diff().loc[data.index], fit.beta.loc["z"])
    assert_allclose(relations[:-1], expected[1:], atol=1e-9)


@pytest.mark.parametrize(("r", "s"), [(0, 0), (0, 4), (4, 0), (1, 3), (0, None), (4, None)])
def test_ranks_at_their_ends(r, s):
    fit = fitted(r, s, 2 if s is not None else 1, terms="dummies")
    trends = trends_of(fit)
    assert_allclose(
        total(trends), (DATA.diff() if s is None else DATA).loc[fit.resid.index], 0, 1e-6
    )
    assert trends.trends1.shape[1] + trends.trends2.shape[1] == 4 - r
    assert trends.std_errors.c1.shape == (4, 4)
    assert "Common trends" in trends.summary()
    assert len(trends.to_dict()["relations"]["columns"]) == r


def test_deterministic_part_is_a_line_with_seasons_whatever_the_initial_values():
    fit = cv.CVAR(DATA, 4, seasonal=True).fit(2, 1)
    part = fit.common_trends().decomposition["deterministic"]
    assert_allclose(part.diff(4).diff().dropna(), 0, atol=1e-9)
    stationary = cv.Process([[0.5]], constant=[1], initial=[[100]])
    parts = stationary.common_trends(stationary.simulate(nobs=9, shocks="none")).decomposition
    assert_allclose(parts["deterministic"], 2)
    assert_allclose(parts["stationary"]["x1"], 98 * 0.5 ** np.arange(1, 10))


def test_exogenous_part_does_not_depend_on_the_series_origin():
    def parts(shift):
        fit = cv.CVAR(DATA, exogenous=OUTSIDE["x"] + shift).fit(2, 1)
        return trends_of(fit).decomposition

    assert_allclose(parts(0), parts(1000), atol=1e-5)


def test_weights_and_loadings_are_those_of_the_fit():
    fit = fitted()
    trends = fit.common_trends()
    assert_allclose(trends.weights2, fit.alpha2, atol=1e-10)
    assert_allclose(trends.std_errors.weights2, fit.std_errors.alpha2, rtol=1e-5)
    assert_allclose(trends.weights1, fit.alpha1, atol=1e-12)
    assert_allclose(trends.std_errors.weights1, fit.std_errors.alpha1, rtol=1e-5)
    assert_allclose(fit.tau.iloc[:4].T @ trends.loadings2, 0, atol=1e-10)
    assert_allclose(trends.loadings2 @ trends.weights2.T, trends.c2, atol=1e-12)
    # Haldrup's equation 67, with beta for its beta1.
    left = fit.alpha @ fit.beta.iloc[:4].T @ trends.c1
    assert_allclose(left, fit.gamma.iloc[:, :4] @ trends.c2, atol=1e-10)
    chosen = fit.common_trends(normalize="d")
    assert_allclose(chosen.weights2, trends.weights2 / trends.weights2.loc["d"])
    assert_allclose(chosen.loadings2[1], trends.c2["d"])


def test_errors_of_c_against_the_closed_form():
    """Given beta, dC = xi (d alpha : dGamma_i) (...): the errors of a regression, passed on."""
    fit = cv.CVAR(DENMARK, 2, "none").fit(1, restrict="beta[:, 1] = (1, -1, 5, -5)")
    beta, alpha, gamma = (m.to_numpy() for m in (fit.beta, fit.alpha, fit.gamma))
    left, right = null_space(alpha.T), null_space(beta.T)
    c = right @ np.linalg.solve(left.T @ gamma @ right, left.T)
    x = np.hstack([DENMARK.to_numpy()[1:-1] @ beta, np.diff(DENMARK, axis=0)[:-1]])
    slopes = np.vstack([np.linalg.pinv(alpha) @ (gamma @ c - np.eye(4)), c])
    columns = np.diag(slopes.T @ np.linalg.inv(x.T @ x) @ slopes)
    rows = np.diag(c @ fit.omega.to_numpy() @ c.T) * fit.nobs / (fit.nobs - 5)
    trends = trends_of(fit)
    assert_allclose(trends.c, c, atol=1e-10)
    assert_allclose(trends.std_errors.c, np.sqrt(np.outer(rows, columns)), rtol=1e-5)


def test_errors_of_c2_and_c1_against_the_closed_form():
    """With d2X = psi d2X[-1] + e, C2 = 1 / (1 - psi) and C1 = -psi / (1 - psi)^2."""
    fit = cv.CVAR(real_interest_rate().simulate(nobs=200)[["x2"]], 3, "none").fit(0, 0)
    psi, error, trends = (
        fit.short_run.iat[0, 0],
        fit.std_errors.short_run.iat[0, 0],
        fit.common_trends(),
    )
    assert_allclose(
        [trends.c2.iat[0, 0], trends.c1.iat[0, 0]], np.array([1 - psi, -psi]) / (1 - psi) ** 2
    )
    assert_allclose(trends.std_errors.c2, error / (1 - psi) ** 2, rtol=1e-6)
    assert_allclose(trends.std_errors.c1, error * (1 + psi) / (1 - psi) ** 3, rtol=1e-6)


def test_restrictions_fix_entries():
    fit = cv.CVAR(DENMARK, 2).fit(2, restrict="beta[:, 1] = (0, 0, 0, 1, 0); alpha[ibo, *] = 0")
    trends = trends_of(fit, normalize=["ibo", "lry"])
    assert (trends.c.loc["ide"] == 0).all()
    assert trends.std_errors.c.loc["ide"].isna().all()
    assert trends.weights1[1].tolist() == [0, 0, 1, 0]
    assert trends.std_errors.weights1[1].isna().all()
    assert trends.t_ratios.c.loc["lrm"].notna().all()


def test_direct_relations_are_free_of_the_trends():
    fit = fitted()
    trends, c1 = fit.common_trends(), fit.common_trends().c1.to_numpy()
    assert trends.polynomial_relations.shape[1] == trends.direct_relations.shape[1] == 1
    assert_allclose(trends.direct_beta.iloc[:4].T @ c1, 0, atol=1e-10)
    assert (
        np.abs(fit.beta[trends.polynomial_relations.columns].iloc[:4].T @ c1).max(axis=None) > 0.1
    )
    assert (
        abs(trends.direct_relations.iloc[:, 0].mean()) < 0.2 * trends.direct_relations.std().iloc[0]
    )
    levels = DATA.assign(trend=np.arange(1, 121)).iloc[3:]
    assert_allclose(trends.i1_relations, levels @ fit.beta1)


@pytest.mark.parametrize(
    ("options", "polynomial"),
    [({"restrict": "delta = 0"}, 0), ({"s": 0}, 2), ({"terms": "all"}, 2), ({"s": None}, 0)],
)
def test_how_many_relations_need_differences(options, polynomial):
    trends = trends_of(fitted(**options))
    assert trends.polynomial_relations.shape[1] == polynomial
    assert trends.direct_relations.shape[1] == 2 - polynomial


@pytest.mark.parametrize("s", [1, None])
def test_units(s):
    data, units = (DATA if s else DATA.diff()), np.array([1e9, 1, 1e-9, 1e3])
    one, other = (cv.CVAR(x, 3).fit(2, s).common_trends() for x in (data, data * units))
    ratio = np.outer(units, 1 / units)
    for name in ("c2", "c1"):
        assert_allclose(getattr(other, name) / ratio, getattr(one, name), atol=1e-7)
        assert_allclose(other.std_errors[name] / ratio, one.std_errors[name], rtol=1e-4)
    parts = len(one.decomposition.columns) // 4
    assert_allclose(other.decomposition / np.tile(units, parts), one.decomposition, atol=1e-5)
    direct = other.direct_relations / units[other.direct_relations.columns - 1]
    assert_allclose(direct, one.direct_relations, atol=1e-5)


def test_a_regressor_may_bear_the_name_of_a_term():
    one, other = (
        trends_of(cv.CVAR(DATA, regressors=OUTSIDE["x"].rename(name)).fit(2, 1)).relations
        for name in ("x", "trend")
    )
    assert_allclose(one, other)


def test_paruolo_examples():
    process = real_interest_rate(rho=0.6)
    data = process.simulate(shocks=np.array([[1.0, 1], [0, 1], [3, 1], [-1, 0]]))
    trends = process.common_trends(data)
    assert (process.r, process.s, process.s2) == (1, 0, 1)
    assert_allclose(trends.c2, [[0, 0], [0, 2.5]])
    assert_allclose(trends.c1, [[0, 2.5], [0, -0.6 / 0.4**2]])
    # The real rate is the innovation eta1 = e1 - e2.
    assert_allclose(trends.polynomial_relations[1], [0, -1, 2, -1], atol=1e-12)
    process = profitability()
    assert (process.r, process.s, process.s2) == (0, 1, 1)
    assert_allclose(process.common_trends().c2, [[0, 0], [0.5, 1]])
    assert_allclose(process.common_trends().weights2[1], [1, 2])


def test_long_samples_recover_the_examples():
    for process in (real_interest_rate(), profitability()):
        fit = cv.CVAR(process.simulate(5, nobs=5000), 3, "none").fit(process.r, process.s)
        found, true = fit.common_trends(), process.common_trends()
        for name in ("c2", "c1"):
            gap = (getattr(found, name) - getattr(true, name)).abs()
            assert (gap < 4 * found.std_errors[name]).all(axis=None)
            assert gap.max(axis=None) < 0.3


def test_conditions():
    assert fitted().common_trends().conditions.holds
    with pytest.warns(cv.CointvarWarning, match=r"near I\(3\)"):
        assert not cv.CVAR(DATA.cumsum(), 3).fit(2, 1).common_trends().conditions.holds
    with pytest.warns(cv.CointvarWarning, match=r"near I\(3\)"):
        assert real_interest_rate(0.98).common_trends().conditions.near_unit_root == pytest.approx(
            0.98
        )
    with pytest.warns(cv.CointvarWarning, match="1.2000 is explosive"):
        trends = real_interest_rate(-1.2).common_trends()
    assert trends.conditions.explosive
    assert "explosive" in trends.summary()
    trends = trends_of(real_interest_rate(-1.5), DATA.set_axis(["x1", "x2", "c", "d"], axis=1))
    assert trends.to_dict()["decomposition"] is None
    with pytest.raises(cv.CointvarError, match="lost in rounding"):
        total(trends)
    assert "order 3 or more" in real_interest_rate(1.0).summary()
    assert "explosive" not in real_interest_rate(1.0).summary()
    with pytest.raises(cv.CointvarError, match="order 3 or more"):
        real_interest_rate(1.0).common_trends()


def test_refusals():
    trends = fitted().common_trends()
    given = real_interest_rate().common_trends()
    seasonal = cv.Process([[-1.0]], seasonal=[[1], [-1]])
    for act, words in [
        (lambda: trends.c, "Use c2 and c1"),
        (lambda: given.std_errors, "no standard errors"),
        (lambda: given.decomposition, "Series need data"),
        (lambda: given.trends2, "Series need data"),
        (lambda: fitted().common_trends(normalize=["a", "b"]), "must name 1 variable"),
        (lambda: fitted().common_trends(normalize="e"), "no variable 'e'"),
        (lambda: real_interest_rate().common_trends(normalize="x1"), "weights are zero"),
        (lambda: trends_of(seasonal, seasonal.simulate(nobs=5)).decomposition, "seasonal freq"),
        (lambda: real_interest_rate().common_trends(pd.DataFrame({"x1": [1.0]})), "lacks 'x2'"),
    ]:
        with pytest.raises(cv.CointvarError, match=words):
            act()
    assert given.to_dict()["decomposition"] is None


@pytest.mark.parametrize(
    ("s", "case", "argument"),
    [
        (None, "restricted_trend", "exogenous"),
        (None, "restricted_trend", "restricted_regressors"),
        (None, "trend", "regressors"),
        (1, "restricted_trend", "exogenous"),
    ],
)
def test_the_drift_of_another_series_leaves_the_stationary_part_alone(s, case, argument):
    data = DATA if s else DATA.diff()
    one, other = (
        trends_of(cv.CVAR(data, 3, case, **{argument: x}).fit(2, s)).decomposition["stationary"]
        for x in (OUTSIDE["x"], OUTSIDE["x"] + 2.0 * np.arange(120))
    )
    assert_allclose(one, other, atol=1e-5)


def test_the_printed_direct_relations_are_those_of_the_series():
    trends = trends_of(cv.CVAR(DATA, 2, trend_breaks="1990Q1").fit(2, 1))
    t = np.arange(1, 121)
    levels = np.column_stack([DATA, t, np.maximum(t - 80, 0)])
    by_hand = levels[2:] @ trends.direct_beta + np.diff(levels, axis=0)[1:] @ trends.direct_delta
    assert_allclose(trends.direct_relations, by_hand, atol=1e-9)
    printed = " ".join(trends.summary().split("without the differences")[1].split())
    intercept, step = trends.direct_delta.iloc[-2:, 0].abs()
    assert re.search(rf"{step:.4g} d\(break_1990Q1\) [+-] {intercept:.4g}", printed)
