"""Hypotheses on tau_perp, alpha2, delta and gamma, each by a second route."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from restrictions.designs import FOUR, loaded
from scipy import optimize, stats

import cointvar as cv
from cointvar._restrictions import maximum

THREE = loaded([[1, 1, 1], [0, 0, 1], [0, 1, 0]], 1, 1)
MODEL = cv.CVAR(THREE)


def same(model, r, s, *texts):
    first, second = (model.fit(r, s, restrict=text) for text in texts)
    assert first.lr_test.df == second.lr_test.df > 0
    assert first.llf == pytest.approx(second.llf, abs=1e-6)
    return first


@pytest.mark.parametrize(("r", "s"), [(0, 1), (0, 2), (1, 0), (1, 1), (2, 0)])
def test_a_zero_row_of_a_complement_is_a_unit_vector(r, s):
    one = "1" * bool(s)
    fit = same(MODEL, r, s, "tau_perp[c, *] = 0", f"beta{one}[:, 1] = (0, 0, 1, *)")
    assert not fit.tau_perp.loc["c"].any()
    if r < 2:
        fit = same(MODEL, r, s, "alpha2[a, *] = 0", f"alpha{one}[:, 1] = (*, 0, 0)")
        assert not fit.alpha2.loc["a"].any()
        assert_allclose(fit.alpha2.T @ np.hstack([fit.alpha, fit.alpha1]), 0, atol=1e-9)


def test_loadings_that_leave_one_relation_are_not_refused():
    model = cv.CVAR(cv.datasets.load("us_money"), lags=3)
    fit = model.fit(1, 0, restrict="tau_perp[m, *] - tau_perp[p, *] = 0")
    assert (fit.lr_test.statistic, fit.lr_test.df) == (pytest.approx(74.4727, abs=1e-4), 4)


def test_known_weights_of_a_trend_are_zeros_in_the_adjustments():
    fit = same(MODEL, 1, 1, "alpha2[:, 1] = (0, 2, 0)", "alpha[b, 1] = 0; alpha1[b, 1] = 0")
    assert_allclose(fit.alpha2[1], [0, 2, 0])
    assert "alpha2 is orthogonal to alpha and alpha1" in " ".join(fit.lr_test.notes)


def test_medium_run_homogeneity():
    texts = "gamma[*, a] + gamma[*, b] = 0", "delta[a, 1] + delta[b, 1] = 0"
    fit = same(MODEL, 1, 1, *(f"tau[a, *] + tau[b, *] = 0; {text}" for text in texts))
    assert_allclose(fit.gamma.a + fit.gamma.b, 0, atol=1e-10)
    assert fit.lr_test.df == 3
    same(MODEL, 1, 1, "; ".join(fit.restrictions), fit.restrictions)


def test_a_weakly_exogenous_combination_is_a_variable_of_other_data():
    tests = MODEL.fit(1, 1).weak_exogeneity("b - 0.5 c")
    other = cv.CVAR(THREE.assign(b=THREE.b - 0.5 * THREE.c)).fit(1, 1).weak_exogeneity("b")
    assert_allclose(tests.table, other.table, atol=1e-6)
    assert "established for weak exogeneity" in tests["joint"].distribution


@pytest.mark.parametrize(
    ("text", "gap"),
    [
        ("gamma[a, c] = 0.1", lambda gamma, delta: gamma[0, 2] - 0.1),
        ("delta[a, 1] = delta[b, 1]", lambda gamma, delta: delta[0] - delta[1]),
    ],
)
def test_a_general_optimiser_finds_the_same_maximum(text, gap):
    model = cv.CVAR(THREE, 2, "none")
    fit, free = model.fit(1, 1, restrict=text), model.fit(1, 1)
    z0, z1, z2 = (
        x.to_numpy()[2:] for x in (THREE.diff().diff(), THREE.diff().shift(), THREE.shift())
    )

    def matrices(v):
        alpha, beta, beta1, zeta = v[:3], np.r_[1, v[3:5]], np.r_[0, v[5], 1], v[6:12].reshape(3, 2)
        delta = v[12] * np.cross(beta, beta1)
        return np.outer(alpha, beta), -np.outer(alpha, delta) - zeta @ [beta, beta1], delta

    def loss(v):
        pi, gamma, _ = matrices(v)
        errors = z0 - z2 @ pi.T + z1 @ gamma.T
        return np.linalg.slogdet(errors.T @ errors / len(z0)).logabsdet

    start = np.r_[free.alpha[1], free.beta[1][1:], 0, -1, 0, 0, 0, 0, -1, 0.1]
    condition = {"type": "eq", "fun": lambda v: gap(*matrices(v)[1:])}
    found = optimize.minimize(
        loss, start, constraints=condition, tol=1e-13, options={"maxiter": 500}
    )
    assert found.fun == pytest.approx(np.linalg.slogdet(fit.omega).logabsdet, abs=1e-7)
    assert gap(fit.gamma.to_numpy(), fit.delta[1].to_numpy()) == pytest.approx(0, abs=1e-10)
    assert fit.lr_test.df == 1


def test_gamma_is_still_a_letter():
    same(MODEL, 1, 2, "beta[:, 1] = (gamma, -gamma, *, *)", "beta[a, 1] + beta[b, 1] = 0")


def test_a_failed_search_gives_no_p_value(monkeypatch):
    free, search = cv.CVAR(FOUR).fit(1), maximum.maximise

    def spoil(**changes):
        monkeypatch.setattr(
            maximum, "maximise", lambda *a, **k: search(*a, **k)._replace(**changes)
        )

    spoil(value=np.array([np.inf]))
    with pytest.raises(cv.CointvarError, match="No start of the search"):
        free.weak_exogeneity("a")
    tests = free.variable_tests()
    assert len(tests.table) == 17
    assert tests.table.pvalue.isna().all()
    assert "No start" in tests.summary()

    spoil(converged=np.array([False]))
    assert free.weak_exogeneity("a").table.pvalue.isna().all()
    with pytest.warns(cv.CointvarWarning, match="did not converge"):
        fit = cv.CVAR(FOUR).fit(1, restrict="beta[a, 1] = 0")
    assert np.isnan(fit.lr_test.pvalue)
    monkeypatch.undo()
    resampled = fit.bootstrap_lr_test(19)
    assert np.isnan(resampled.pvalue)
    assert resampled.distribution == fit.lr_test.distribution


def test_a_maximum_at_which_two_relations_meet_is_found_and_described():
    # c and a - b + d are stationary, so both vectors are near c. Where d drops out, they meet.
    data = loaded([[0, 1, 1, 0], [0, 0, 1, 1], [1, 0, 0, 0], [0, 0, 0, 1]], 2, 2)
    text = "beta[:, 1] = (x, -x, 1, 0); beta[:, 2] = (0, 0, 1, *)"

    def fitted(shift):
        return cv.CVAR(data.assign(c=data.c + shift * data.d), 1, "none").fit(2, restrict=text)

    # Adding d to c changes neither the model nor its likelihood, only where the maximum lies.
    apart = fitted(0.05)
    fit = fitted(0.05 + apart.beta.at["d", 2])
    assert fit.llf == pytest.approx(apart.llf, abs=1e-4)
    assert fit.convergence.converged
    assert "relations 1 and 2 nearly coincide" in " ".join(fit.lr_test.notes)


def test_the_bartlett_correction_and_the_caution_about_size():
    fit = cv.CVAR(FOUR).fit(2, restrict="beta[c, *] = 0")
    test = fit.bootstrap_lr_test(39, n_jobs=1)
    assert test.bartlett_statistic == pytest.approx(test.statistic * 2 / test.draws.mean())
    assert test.bartlett_pvalue == pytest.approx(stats.chi2.sf(test.bartlett_statistic, 2))
    assert "Bartlett factor" in test.summary()
    assert "chi-squared p-value rejects" not in " ".join(test.notes)
    assert "Prefer the bootstrap p-value" in " ".join(test.summary().split())
    tests = fit.variable_tests()
    for result in (fit, fit.lr_test, tests):
        assert "bootstrap_lr_test" in result.summary()
    again = cv.CVAR(FOUR).fit(2, restrict=tests["exclusion"]["c"].details["restrict"])
    assert again.llf == pytest.approx(fit.llf)


@pytest.mark.parametrize(
    ("case", "text", "depends"),
    [
        ("restricted_trend", "delta = 0", True),
        ("constant", "delta = 0", True),
        ("restricted_constant", "delta = 0", False),
        ("restricted_trend", "delta[c, 1] = 0", True),
        ("restricted_trend", "gamma[a, trend] = 0", True),
        ("restricted_trend", "tau[a, *] + tau[b, *] = 0; delta[a, 1] + delta[b, 1] = 0", False),
        ("restricted_trend", "tau[trend,*]=0; delta[a,*]=0; delta[b,*]=0; delta[c,*]=0", False),
    ],
)
def test_a_test_says_whether_it_depends_on_the_origins(case, text, depends):
    first, moved = (
        cv.CVAR(data, 2, case).fit(1, 1, restrict=text).lr_test
        for data in (THREE, THREE.assign(a=THREE.a + 5))
    )
    assert (abs(first.statistic - moved.statistic) > 1e-4) == depends
    assert ("origins of the series" in " ".join(first.notes)) == depends


def test_without_an_i2_trend_the_variables_have_no_delta_to_restrict():
    with pytest.raises(cv.CointvarError, match=r"no I\(2\) trend"):
        MODEL.fit(1, 2, restrict="delta[a, 1] = 0")
    fit = same(MODEL, 1, 2, "delta = 0", "delta[:, 1] = (0, 0, 0, 0)")
    assert "relation's constant" in fit.lr_test.notes[0]
    assert "compare" not in fit.lr_test.notes[0]
