"""Jacobian ranks, normalisations and the translation of loadings, on the papers' examples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from restrictions.designs import loaded
from samples import system

import cointvar as cv

# The shape of the UK M1 model of Boswijk and Doornik (2003, section 5).
MONEY = cv.CVAR(system(1, r=2, s=2, s2=0).set_axis(["mp", "y", "dp", "R"], axis=1))
DEMAND = "beta[:, 1] = (1, -1, *, *, 0)"
ADJUSTING = DEMAND + "; alpha[:, 1] = (*, 0, 0, 0)"


@pytest.mark.parametrize(
    ("text", "rank", "identified"),
    [
        (None, 14, [True, True]),
        (DEMAND, 13, [True, False]),
        (ADJUSTING, 11, [True, True]),
        (ADJUSTING + "; beta[:, 2] = (a, -a, *, *, 0)", 8, [False, True]),
    ],
)
def test_uk_money_ranks(text, rank, identified):
    fit = MONEY.fit(2, restrict=text)
    found = fit.identification
    assert (found.jacobian_rank, found.rank_at_estimate, fit.lr_test.df) == (rank, rank, 14 - rank)
    assert list(found.table.query("matrix == 'beta'").generic) == identified
    assert list(fit.std_errors.beta.loc["dp"].notna()) == identified


def test_local_non_identifiability():
    fit = MONEY.fit(2, restrict=ADJUSTING)
    tests = fit.identification_test(1)
    common = "beta[mp, *] + beta[y, *] = 0; beta[trend, *] = 0"
    alone, both = (MONEY.fit(2, restrict=text) for text in (common, f"{common}; {ADJUSTING}"))
    assert list(tests.table.df) == [4, 3]
    assert_allclose(tests.table.statistic, [alone.lr_test.statistic, 2 * (fit.llf - both.llf)])


def test_fixed_entries_have_no_standard_error():
    fit = MONEY.fit(2, restrict=ADJUSTING)
    assert list(fit.fixed.beta[1]) == [True, True, False, False, True]
    for name in ("alpha", "beta"):
        assert (fit.std_errors[name].isna() == fit.fixed[name]).all(axis=None)
    assert_allclose(fit.t_ratios.alpha[1].mp ** 2, fit.wald_test("alpha[mp, 1] = 0").statistic)


@pytest.mark.parametrize("s", [None, 1])
def test_normalize_equals_the_same_restrictions(s):
    named = MONEY.fit(2, s, normalize=["R", "y"])
    written = MONEY.fit(2, s, restrict="beta[:, 1] = (*, 0, *, 1, *); beta[:, 2] = (*, 1, *, 0, *)")
    assert (written.lr_test.df, written.llf) == (0, pytest.approx(named.llf))
    for name in ("alpha", "beta"):
        assert_allclose(getattr(named, name), getattr(written, name), rtol=1e-4, atol=1e-9)
        assert_allclose(named.std_errors[name], written.std_errors[name], rtol=1e-4)


@pytest.mark.parametrize(
    ("restrict", "normalize", "message"),
    [
        (None, ["y"], "one variable for each of the 2"),
        (None, ["y", "r"], "Did you mean 'R'"),
        (None, ["y", "y"], "cannot be solved for"),
        ("beta[y, *] = 0", ["y", "R"], "cannot be solved for"),
        (DEMAND, ["y", "R"], "fix the scale of vector 1"),
    ],
)
def test_refused_normalisations(restrict, normalize, message):
    with pytest.raises(cv.CointvarError, match=message):
        MONEY.fit(2, restrict=restrict, normalize=normalize)


def test_boswijk_and_paruolo_equation_15():
    trends = np.transpose([[1, 1, -1, 0, 0, 0, 0], [0, 1, 1, 1, -1, 1, 2]])
    data = loaded(np.hstack([np.eye(7)[:, [1, 2, 4, 5, 6]], trends]), 1, 4, 200)
    model = cv.CVAR(data.set_axis(list("1234567"), axis=1))
    text = "tau_perp[:, 1] = (*, *, *, 0, 0, 0, 0); tau_perp[:, 2] = (0, *, *, *, *, *, *)"
    fit = model.fit(1, 4, restrict=text)
    assert fit.lr_test.df == 3
    assert_allclose(fit.translation.c_perp, np.eye(7)[:, [0, 3]])
    expected = np.eye(7, dtype=int)[:, [1, 2, 4, 5, 6]].astype(str).astype(object)
    expected[0, :2] = [f"-phi[{i}, 1]" for i in (2, 3)]
    expected[3] = [f"-phi[{i}, 2]" for i in (2, 3, 5, 6, 7)]
    assert fit.translation.tau.to_numpy().tolist() == expected.tolist()
    assert fit.translation.conditions.holds.all()
    assert_allclose(fit.translation.estimate.T @ fit.tau_perp, 0, atol=1e-9)
    assert_allclose(fit.tau.iloc[:7].T @ fit.tau_perp, 0, atol=1e-9)


def test_the_translation_gives_the_basis_that_it_is_written_in():
    text = "tau_perp[:, 1] = (a, a, b, -b); tau_perp[:, 2] = (*, *, 0, *)"
    fit = cv.CVAR(system(4, 150, s2=2), 2, "none").fit(2, 0, restrict=text)
    found = fit.translation
    assert found.tau.at["b", 1] == "phi[a, 2]"
    assert found.estimate.at["b", 1] == pytest.approx(found.phi.at["a", 2])
    assert found.phi.at["a", 2] != pytest.approx(fit.tau_perp.at["a", 2])


@pytest.mark.parametrize(
    ("patterns", "df", "linear"),
    [
        (["1, 0, 0, 0, *", "0, 1, 0, a, a", "0, 0, 1, *, *"], 2, True),
        (["1, 1, 0, 0, 0"], 2, True),
        (["1, *, 0, 0, 0"], 1, True),
        (["*, *, 0, 0, 0", "0, *, *, 0, 0", "0, 0, *, *, *"], 2, None),
    ],
)
def test_loadings_of_three_trends(patterns, df, linear):
    text = [f"tau_perp[:, {j}] = ({pattern})" for j, pattern in enumerate(patterns, 1)]
    rng, trends = np.random.default_rng(1), np.eye(5)[:, 2:]
    for j, pattern in enumerate(patterns):
        free = {"*": lambda: rng.uniform(1, 2), "a": lambda: 0.5}
        trends[:, j] = [free[x]() if x in free else float(x) for x in pattern.split(", ")]
    data = loaded(np.hstack([rng.standard_normal((5, 2)), trends]), 1, 1, 150)
    fit = cv.CVAR(data).fit(1, 1, restrict=text)
    translation = fit.translation
    assert fit.lr_test.df == df
    assert linear is None or translation.linear == linear
    assert_allclose(fit.tau.iloc[:5].T @ fit.tau_perp, 0, atol=1e-9)
    assert_allclose(translation.estimate.T @ fit.tau_perp, 0, atol=1e-9)
    assert np.linalg.matrix_rank(fit.tau_perp) == 3
