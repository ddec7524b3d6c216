"""The three forms: against the fit, against each other, and against direct regressions."""

import numpy as np
import pytest
import statsmodels.api as sm
from cycles.fits import DATA, MODELS, US, fitted, us_fit
from numpy.testing import assert_allclose

import cointvar as cv

FORMS = ("correction", "mixed", "dynamics")


def impact(form):
    """D of theorem 4."""
    given = {name: frame.to_numpy()[: len(form.omega)] for name, frame in form.relations.items()}
    first = given["beta"] + given.get("delta", 0)
    return np.hstack([first, given["beta1"], given.get("beta2", first[:, :0])]).T


@pytest.mark.parametrize("name", MODELS)
def test_the_forms_are_one_model(name):
    fit = fitted(name)
    correction, mixed, dynamics = map(fit.equilibrium_form, FORMS)
    assert_allclose(mixed.resid, correction.resid.to_numpy() @ impact(mixed).T, atol=1e-7)
    assert_allclose(dynamics.resid, mixed.resid, atol=1e-7)
    assert correction.resid.index.equals(fit.resid.index)
    # Only the constant and the steps of an I(2) model with trends are freed.
    if set(correction.phi) <= set(fit.phi):
        assert_allclose(correction.resid, fit.resid, atol=1e-6)
        assert_allclose(correction.alpha, fit.alpha, atol=1e-6)
        assert correction.llf == pytest.approx(fit.llf)
    else:
        assert fit.s is not None
        assert "const" in correction.phi
        assert correction.llf > fit.llf - 1e-6


@pytest.mark.parametrize("lags", [2, 3, 4, 5])
@pytest.mark.parametrize("ranks", [(2,), (1, 1), (2, 0)])
def test_the_var_of_y_has_the_stationary_roots(lags, ranks):
    fit = cv.CVAR(DATA, lags, deterministic="none").fit(*ranks)
    form = fit.equilibrium_form("dynamics")
    y, coefs = form.dependent.to_numpy(), form.var_coefs
    errors = y[lags:] - sum(y[lags - 1 - i : -1 - i] @ a.T for i, a in enumerate(coefs))
    assert_allclose(errors, form.resid[lags:], atol=1e-7)
    companion = np.eye(4 * lags, k=-4)
    companion[:4] = np.hstack(list(coefs))
    roots = np.abs(fit.roots[fit.roots != 1])
    found = np.sort(np.abs(np.linalg.eigvals(companion)))[::-1]
    assert_allclose(found[: len(roots)], roots, atol=1e-5)


def test_y_is_made_of_the_relations():
    form = us_fit().equilibrium_form("mixed")
    x, given = US.assign(trend=np.arange(1.0, len(US) + 1)), form.relations
    y = (
        x @ given.beta + x.diff() @ given.delta,
        x.diff() @ given.beta1,
        US.diff().diff() @ given.beta2,
    )
    assert_allclose(form.dependent, np.hstack(y)[3:], atol=1e-9)
    assert_allclose(form.regressors["Y0_1[-1]"], y[0][1].shift()[3:], atol=1e-9)
    beta, delta, beta1, beta2 = (frame.to_numpy()[:5] for frame in given.values())
    assert_allclose(np.hstack([beta, beta1]).T @ np.hstack([delta, beta2]), 0, atol=1e-9)
    assert_allclose(beta.T @ beta1, 0, atol=1e-9)


def test_without_trends_the_coefficients_are_the_fits():
    fit = fitted("I(2) none")
    form = fit.equilibrium_form()
    assert_allclose(form.relations.delta, fit.delta, atol=1e-9)
    assert_allclose(form.zeta, fit.zeta, atol=1e-6)
    assert_allclose(form.short_run, fit.short_run, atol=1e-6)


@pytest.mark.parametrize("name", ["I(2) none", "I(2) restricted_constant", "I(1) trend"])
def test_the_fits_process_has_the_same_forms(name):
    for form in FORMS:
        exact = fitted(name).process.equilibrium_coefficients(form)
        estimated = fitted(name).equilibrium_form(form).coefficients
        assert_allclose(exact, estimated[exact.columns], atol=1e-6)


def test_restrictions_that_only_identify_beta1_change_no_test():
    named = cv.CVAR(US, 3).fit(1, 2, restrict="tau[:,2]=(0,1,0,*,*,*); tau[:,3]=(0,0,1,*,*,*)")
    for form in ("correction", "dynamics"):
        free, found = (fit.cofeatures(form).rank_test() for fit in (us_fit(), named))
        assert_allclose(found.table.statistic, free.table.statistic, rtol=1e-4)
    assert "less their projections on beta" in " ".join(found.notes)


def test_the_correction_form_keeps_an_identified_beta1():
    fit = cv.CVAR(US, 3).fit(1, 3, restrict="beta1[:, 1] = (1, -1, 0, 0, 0, *)")
    given = fit.equilibrium_form("correction").relations
    assert list(given.beta1[1][:5]) == [1, -1, 0, 0, 0]
    assert_allclose(given.beta[:5].T @ given.beta1[[2, 3]][:5], 0, atol=1e-9)


@pytest.mark.parametrize("name", FORMS)
def test_least_squares(name):
    form = us_fit().equilibrium_form(name)
    equation = form.dependent.columns[1]
    direct = sm.OLS(form.dependent[equation], form.regressors).fit()
    assert_allclose(form.coefficients.loc[equation], direct.params, rtol=1e-6)
    assert_allclose(form.std_errors.loc[equation], direct.bse, rtol=1e-6)
    test = form.wald_test(f"weakly_exogenous({equation})")
    expected = direct.wald_test(np.eye(4, 10), use_f=False, scalar=True).statistic
    assert (test.statistic, test.df) == (pytest.approx(expected), 4)


def test_zero_restrictions_against_iterated_gls():
    text = "alpha[y, 1] = 0; alpha[u, 1] = 0; zeta[m, 3] = 0; zeta[p, 2] = 0.1"
    form, free = us_fit().equilibrium_form(restrict=text), us_fit().equilibrium_form()
    y, x = form.dependent.to_numpy(), form.regressors.to_numpy()
    kept, known, omega = np.ones((5, 10), bool), np.zeros((5, 10)), free.omega.to_numpy()
    kept[[2, 4, 0, 1], [0, 0, 3, 2]], known[1, 2] = False, 0.1
    for _ in range(60):
        weight, psi = np.linalg.inv(omega), known.copy()
        information = np.kron(weight, x.T @ x)[np.ix_(kept.ravel(), kept.ravel())]
        psi[kept] = np.linalg.solve(information, (weight @ (y - x @ known.T).T @ x)[kept])
        omega = (y - x @ psi.T).T @ (y - x @ psi.T) / 200
    assert_allclose(form.coefficients, psi, rtol=1e-4, atol=1e-8)
    variances = np.linalg.inv(information).diagonal() * 200 / (200 - 46 / 5)
    assert_allclose(form.std_errors.to_numpy()[kept], np.sqrt(variances), rtol=1e-5)
    assert np.isnan(form.std_errors.to_numpy()[~kept]).all()
    assert (form.lr_test.statistic, form.lr_test.df) == (
        pytest.approx(2 * (free.llf - form.llf)),
        4,
    )
    assert form.convergence.converged
    more = form.wald_test("alpha[y, 1] = 0; short_run[m, 2] = 0")
    assert (more.statistic, more.df) == (pytest.approx(form.t_ratios.loc["m", "d2(p)[-1]"] ** 2), 1)


def test_zero_adjustment_is_case_d():
    test = us_fit().equilibrium_form(restrict="weakly_exogenous(y, u)").lr_test
    other = us_fit().cofeatures(case="d").known_test(["y", "u"])["Q4"]
    assert (test.statistic, test.df) == (pytest.approx(other.statistic), other.df)


def test_every_coefficient_fixed():
    fit = cv.CVAR(DATA, 1, deterministic="none").fit(1)
    form = fit.equilibrium_form(restrict="alpha[:, 1] = (0, 0, 0, 0)")
    assert form.lr_test.statistic == pytest.approx(2 * (fit.llf - fitted("no regressors").llf))
    assert form.std_errors.isna().all().all()


def test_restrictions_do_not_depend_on_units():
    tests = [
        cv.CVAR(US * units, 3).fit(1, 2).equilibrium_form(restrict="alpha[y, 1] = alpha[m, 1] = 0")
        for units in (1, [1e9, 1, 1e-9, 1, 1])
    ]
    assert tests[0].lr_test.statistic == pytest.approx(tests[1].lr_test.statistic, rel=1e-5)
    assert_allclose(*(form.t_ratios["Y0_1[-1]"].abs() for form in tests), rtol=1e-4)


def test_the_fits_restrictions_on_alpha_are_said_to_be_dropped():
    fit = cv.CVAR(DATA).fit(1, restrict="alpha[a, 1] = 0")
    assert "not imposed here" in fit.equilibrium_form().notes[-1]


@pytest.mark.parametrize("form", FORMS)
def test_without_i2_trends_what_is_zero_by_construction_is_shown_as_zero(form):
    model = cv.CVAR(cv.datasets.load("us_money")[["m", "p", "i"]], 2)
    found, other = (model.fit(1, s).equilibrium_form(form) for s in (2, 1))
    assert not found.phi.any(axis=None)
    assert not found.relations["delta"].iloc[:3].any(axis=None)
    assert "e-1" not in found.summary()
    assert "const" not in found.conf_int().index.unique(1)
    for each in (found, model.fit(1, 2).equilibrium_form(form, "zeta[1, 1] = 0")):
        assert "zero by construction" in " ".join(each.to_dict()["notes"])
    assert other.phi.all(axis=None)
    assert "by construction" not in " ".join(other.summary().split())
