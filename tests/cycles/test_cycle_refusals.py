"""What the forms and the cofeatures refuse, and what they say."""

import numpy as np
import pytest
from cycles.fits import fitted, us_fit

import cointvar as cv


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda f: f.cofeatures("dynamic"), "Did you mean 'dynamics'"),
        (lambda f: f.cofeatures(case="f"), "case must be"),
        (lambda f: f.equilibrium_form("ecm"), "form must be"),
        (lambda f: f.equilibrium_form().var_coefs, "Only the dynamics form"),
        (lambda f: f.equilibrium_form(restrict="beta[m, 1] = 0"), "Use alpha, zeta or short_run"),
        (lambda f: f.equilibrium_form("mixed", "alpha[m, 1] = 0"), "Its rows are Y0_1"),
        (
            lambda f: f.equilibrium_form(restrict="alpha[m, 1] = 0\nalpha[m, 1] = 1"),
            "line 2.*contr",
        ),
        (lambda f: f.equilibrium_form(restrict=np.eye(5)), "as text"),
        (lambda f: f.equilibrium_form().wald_test(""), "needs restrictions"),
        (lambda f: f.select_cofeatures(vectors=6), "at most 5"),
        (lambda f: f.select_cofeatures(sequence="left"), "'up' or 'down'"),
        (lambda f: f.cofeatures().rank_test(5), "level must"),
        (lambda f: f.cofeatures().fit(5), "use rank = 4"),
        (lambda f: f.cofeatures().fit(1.5), "whole number"),
        (lambda f: f.cofeatures().fit(3, "b[m, 3] = 0"), "b has 2 vectors"),
        (lambda f: f.cofeatures().fit(3, "b[:, *] = (*, 0, 0, 0, 0)"), "no room for 2"),
        (lambda f: f.cofeatures(case="b").fit(4, "b[:, 1] = (0, 0, 0, 0, 0)"), "no room for 1"),
        (lambda f: f.cofeatures().fit(3, normalize="m"), "one equation for each"),
        (lambda f: f.cofeatures().fit(3, normalize=["m", "m"]), "vector 2 cannot be solved for m"),
        (lambda f: f.cofeatures().fit(4, "b[m, 1] = 0", normalize="m"), "cannot be solved for m"),
        (lambda f: f.cofeatures().fit(4, normalize="m").wald_test("b[m, 1] = 0"), "normalisation"),
        (lambda f: f.cofeatures().span_test("m", 3), "needs 2 columns"),
        (lambda f: f.cofeatures().known_test(["m", "p"], 4), "a rank up to 3"),
        (lambda f: f.cofeatures().known_test([1, 2]), "a row for each of m, p"),
        (lambda f: f.cofeatures().known_test(["m", "m"]), "linearly dependent"),
        (lambda f: f.cofeatures().known_test([np.nan] * 5), "finite numbers"),
        (lambda f: f.cofeatures().known_test("money"), "Each name in K"),
    ],
)
def test_arguments(call, message):
    with pytest.raises(cv.CointvarError, match=message):
        call(us_fit())


def test_a_rank_above_the_regressors():
    with pytest.raises(cv.CointvarError, match="at most 2, with 2 trivial"):
        fitted("I(2) 2 lags").cofeatures(case="c").fit(3)


def test_exact_forms_of_a_partial_system():
    with pytest.raises(cv.CointvarError, match="without exogenous series"):
        fitted("I(1) partial").process.cofeature_vectors()
