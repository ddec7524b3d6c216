"""The ways to write a restriction, and the errors for those that are wrong."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from restrictions.designs import FOUR, loaded
from samples import system

import cointvar as cv

DATA = system(3, r=2, s=1, s2=1).set_axis(["m", "p", "y", "rb"], axis=1)
MODEL = cv.CVAR(DATA)
H = np.array([[1, 0, 0], [-1, 0, 0], [0, 1, 0], [0, -2, 0], [0, 0, 1]])
R = np.array([[1, 1, 0, 0, 0], [0, 0, 2, 1, 0]])


def by_function(phi):
    return {"beta": H @ phi.reshape(3, 2)}


@pytest.mark.parametrize(
    "restrict",
    [
        "beta[:, *] = (*, *, *, *, *)\n beta[1, *] = -beta[2, *]  # prices\n"
        "beta[y, *] = -beta[rb, *] / 2;",
        "beta[:, 1] = (a, -a, b, -2b, *); beta[:, 2] = [c, -c, d, -(d + d), *]",
        cv.LinearRestriction("beta", H=H),
        cv.LinearRestriction("beta", R=R),
        cv.LinearRestriction("beta", H=np.kron(np.eye(2), H)),
        [cv.LinearRestriction("beta", j, R=R, q=[0, 0]) for j in (1, 2)],
        ["beta[m, *] + beta[p, *] = 0", cv.LinearRestriction("beta", R=R[1])],
        cv.NonlinearRestriction(by_function, [1, 0, 0, 1, 0, 0]),
    ],
)
def test_every_spelling_gives_one_result(restrict):
    plain = MODEL.fit(2, restrict="beta[m, *] + beta[p, *] = 0; 2 * beta[y, *] + beta[rb, *] = 0")
    fit = MODEL.fit(2, restrict=restrict)
    assert (fit.lr_test.statistic, fit.lr_test.df) == (pytest.approx(plain.lr_test.statistic), 4)
    assert_allclose(fit.pi, plain.pi, rtol=1e-4, atol=1e-7)


def test_a_nonlinear_restriction_against_a_grid():
    def beta(phi):
        return {"beta": [1, phi[0], phi[0] ** 2, phi[1]]}

    model = cv.CVAR(loaded([[1, -2, -4], [0, 1, 0], [0, 0, 1]], 1, 2).set_axis(list("mpy"), axis=1))
    fit = model.fit(1, restrict=cv.NonlinearRestriction(beta, [0.5, 0]))
    best = fit.beta[1].p
    known = [f"beta[:, 1] = (1, {x}, {x * x}, *)" for x in best + np.array([0, -0.01, 0.01, -1, 1])]
    llf = [model.fit(1, restrict=text).llf for text in known]
    assert llf[0] == pytest.approx(fit.llf)
    assert max(llf[1:]) < fit.llf
    assert fit.lr_test.df == 1
    assert fit.std_errors.beta[1].y == pytest.approx(2 * abs(best) * fit.std_errors.beta[1].p)


def test_the_echo_can_be_given_again():
    data = FOUR.set_axis(["m-p", "real gdp", "it's", "beta"], axis=1)
    text = """beta["m-p", 1] = 1; beta['real gdp', 1] = beta["it's", 2] / 3
              beta[beta, 2] = 1; alpha[beta, 1] = 0; beta[trend, *] = 0; beta["m-p", 2] = 0"""
    fit = cv.CVAR(data).fit(2, restrict=text)
    assert fit.beta.at["it's", 2] == pytest.approx(3 * fit.beta.at["real gdp", 1])
    again = cv.CVAR(data).fit(2, restrict="\n".join(fit.restrictions))
    assert again.restrictions == fit.restrictions
    assert again.llf == pytest.approx(fit.llf)


@pytest.mark.parametrize(
    ("s", "text", "message"),
    [
        (None, "beta[m, 1] = 1\nbetta[p, 1] = 0", "line 2.*Did you mean 'beta'"),
        (None, "beta[rbb, 1] = 0", "no row 'rbb'. Did you mean 'rb'"),
        (None, "beta[m, 3] = 0", "2 vectors.*there is no vector 3"),
        (None, "beta[:, 1] = (1, -1, 0)", "3 items, and beta has 5 rows: m, p, y, rb, trend"),
        (None, "beta[m] = 0", r"Give the row and the vector"),
        (None, "beta[m, 1] = one", "'one' stands for a free number"),
        (None, "beta[m, 1] * beta[p, 1] = 1", "not linear"),
        (None, "beta[m, 1] = 1 / 0", "not zero"),
        (None, "beta[m, 1] = 1e999", "outside the range"),
        (None, "beta[m, 1] 0", "Write = in place of '0'"),
        (None, "weakly_exogenus(rb)", "Did you mean 'weakly_exogenous'"),
        (None, "beta[m, 1] = open('x')", "no function 'open'"),
        (None, "delta = 0", r"belongs to the I\(2\) model"),
        (None, "beta[m, 1] = 1\nbeta[y, 2] = 0\nbeta[m, *] = 0", "line 3.*contradicts"),
        (None, "beta[:, 1] = (0, 0, 0, 0, *)", "forces a lower r"),
        (None, "alpha[m, *] = 0\nalpha[p, *] = 0\nalpha[y, *] = 0", "line 3.*lower r"),
        (None, "beta[:, *] = (1, -1, 0, 0, *)", "forces a lower r"),
        (None, "beta[m, 1] = " + "(" * 30 + "1" + ")" * 30, "nested more than 20"),
        (None, "beta[m, 1] = 1;" * 2000, "limit of 20000"),
        (1, "tau[m, *] = 0; tau[p, *] = 0", r"lower r \+ s"),
        (1, "tau_perp[:, 1] = (0, 0, 0, 0)", "lower s2|full rank"),
        (1, "tau_perp[:, 1] = (1, 1, 0, 0, 0)", "5 items, and tau_perp has 4 rows"),
        (1, "tau_perp[:, 1] = (1, 0, 0, 0)\nbeta[m, 1] = 1", "line 2.*contradicts"),
        (None, "gamma[m, p] = 0", r"belongs to the I\(2\) model"),
        (1, "gamma[m, rbb] = 0", "no column 'rbb'. Did you mean 'rb'"),
        (1, "gamma[m, p] = a\nbeta[m, 1] = a", "line 2.*cannot tie gamma"),
        (1, "alpha2[m, 1] = alpha[m, 1]", "cannot tie alpha2"),
        (1, "gamma[*, *] = 0", "No model with these ranks"),
        (1, "gamma[m, p] = 0\ngamma[m, p] = 1", "line 2.*contradicts"),
        (1, "alpha2[:, 1] = (0, 0, 0, 0)", "lower s2"),
        (1, "weakly_exogenous(m - m)", "all zero"),
        (0, "beta1[m, 1] = 0", "no vectors at these ranks"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals_point_at_the_line(s, text, message):
    with pytest.raises(cv.CointvarError, match=message):
        MODEL.fit(2, s, restrict=text)


@pytest.mark.parametrize(
    ("restrict", "message"),
    [
        (H, "restrict takes text"),
        (
            cv.LinearRestriction("beta", H=H[:4]),
            "describe 4 coefficients, but must describe 5 or 10",
        ),
        (cv.LinearRestriction("beta", H=H, R=R), "either H and h, or R and q"),
        (cv.LinearRestriction("beta", 3, H=H), "no vector 3"),
        (cv.LinearRestriction("beta", R=R * np.nan), "finite numbers"),
        (cv.NonlinearRestriction(lambda phi: phi, [1.0]), "returns a dict"),
        (cv.NonlinearRestriction(lambda phi: {"beta": H}, [1.0]), r"must be \(5, 2\)"),
        ([cv.NonlinearRestriction(by_function, np.arange(6)), "beta[m, 1] = 1"], "already"),
    ],
)
def test_refusals_of_matrices_and_functions(restrict, message):
    with pytest.raises(cv.CointvarError, match=message):
        MODEL.fit(2, restrict=restrict)
