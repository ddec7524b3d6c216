"""The cofeature statistics: against the paper's formulas in moments, and against each other."""

import json

import numpy as np
import pandas as pd
import pytest
import scipy.linalg
import scipy.optimize
from cycles.fits import DATA, MODELS, US, fitted, us_fit
from numpy.testing import assert_allclose
from statsmodels.multivariate.cancorr import CanCorr

import cointvar as cv
from cointvar._cycles import sequences

# Table 1 for the US model: the columns of Z1 among Y0, Yb, two of Y1, five lags and the constant.
TESTED = {"a": range(9), "b": range(1, 9), "c": [0, *range(4, 9)], "d": range(4), "e": range(4, 9)}
SEPARATE = "b[:, 1] = (1, *, 0, *, 0); b[:, 2] = (0, 1, *, 0, 0)"


def corrected(form, case):
    """Z0 and Z1 of the US model, corrected for Z2."""
    given = us_fit().equilibrium_form("mixed" if form == "dynamics" else form)
    x = given.regressors.to_numpy()
    z2 = np.delete(x, TESTED[case], axis=1)
    blocks = given.dependent.to_numpy(), x[:, TESTED[case]]
    return [z - z2 @ np.linalg.lstsq(z2, z)[0] for z in blocks]


def moments(form, case):
    """S00 and S01 inv(S11) S10."""
    z0, z1 = corrected(form, case)
    return z0.T @ z0 / 200, z0.T @ z1 @ np.linalg.lstsq(z1, z0)[0] / 200


def same(test, other):
    assert (test.statistic, test.df) == (pytest.approx(other.statistic, abs=1e-6), other.df)


@pytest.mark.parametrize("form", ["correction", "dynamics"])
@pytest.mark.parametrize("case", TESTED)
def test_q1_against_canonical_correlations(form, case):
    squares = CanCorr(*corrected(form, case)).cancorr ** 2
    table, j = us_fit().cofeatures(form, case).rank_test().table, len(TESTED[case])
    expected = [-200 * np.log1p(-squares[s:]).sum() for s in range(5)]
    assert_allclose(table.statistic, expected, rtol=1e-7)
    assert list(table.df) == [(5 - s) * (j - s) for s in range(5)]
    assert list(table.trivial) == list(table.pvalue.isna()) == [s >= j for s in range(5)]


@pytest.mark.parametrize("name", MODELS)
def test_every_model(name):
    fit = fitted(name)
    for form, case in [("correction", "c"), ("dynamics", "b")]:
        found = fit.cofeatures(form, case)
        table = found.rank_test().table
        estimate = found.fit(rank := min(2, int((~table.trivial).sum())))
        full = fit.equilibrium_form("mixed" if form == "dynamics" else form)
        assert 2 * (full.llf - estimate.llf) == pytest.approx(table.statistic[rank], abs=1e-6)
        z = pd.concat([estimate.dependent, estimate.regressors], axis=1)[estimate.vectors.index]
        terms = estimate.regressors[[c for c in full.phi if c not in z]].to_numpy()
        rest = (z @ estimate.vectors - estimate.innovations).to_numpy()
        assert_allclose(rest, terms @ np.linalg.lstsq(terms, rest)[0], atol=1e-6)
        assert (estimate.std_errors > 0).sum().sum() == (4 - rank) * (len(z.columns) - 4 + rank)
    # Proposition 10.
    assert_allclose(
        *(fit.cofeatures(f, "e").rank_test().table.statistic for f in (form, "correction"))
    )


@pytest.mark.parametrize("name", ["I(2) terms", "I(1) partial", "no regressors", "ranks (4,)"])
def test_formats(name):
    fit = fitted(name)
    found, form = fit.cofeatures("dynamics"), fit.equilibrium_form("dynamics")
    for result in (form, found, found.fit(3 if fit.r else 0), fit.select_cofeatures()):
        json.dumps(result.to_dict(), allow_nan=False)
        assert max(map(len, result.summary().splitlines())) <= 80


def test_the_estimate_its_errors_and_j1_by_proposition_12():
    s00, explained = moments("dynamics", "a")
    b = scipy.linalg.eigh(explained, s00)[1][:, :2]
    b = b @ np.linalg.inv(b[:2])
    reduced = explained - explained @ b @ np.linalg.solve(b.T @ s00 @ b, b.T @ s00)
    v = np.kron(b.T @ s00 @ b, np.linalg.inv(reduced[2:, 2:])) / 200
    estimate = us_fit().cofeatures("dynamics").fit(3, normalize=["Y0_1", "Y1_1"])
    assert_allclose(estimate.vectors, b, atol=1e-7, rtol=1e-6)
    assert_allclose(estimate.std_errors[2:].T.to_numpy().ravel(), v.diagonal() ** 0.5, rtol=1e-5)
    k = np.array([[1, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, -2]]).T
    gap = k.T @ b[2:].T.ravel() - [0.5, 0]
    test = estimate.wald_test("b[Y1_2, 1] = 0.5; b[Y2_1, 1] = 2 b[Y2_2, 2]")
    assert test.statistic == pytest.approx(gap @ np.linalg.solve(k.T @ v @ k, gap), rel=1e-5)
    assert test.df == 2


def test_a_known_dynamic_vector_is_a_regression():
    estimate = us_fit().cofeatures(case="c").fit(4, "b[:, 1] = (0, 0, 1, 0, 0)")
    x, y = estimate.regressors[[*estimate.vectors.index[5:], "const"]], estimate.dependent.y
    slopes, [squares], *_ = np.linalg.lstsq(x, y)
    assert_allclose(estimate.vectors[1][5:], -slopes[:3], rtol=1e-5)
    errors = np.sqrt(squares / 200 * np.linalg.inv(x.T @ x).diagonal())
    assert_allclose(estimate.std_errors[1][5:], errors[:3], rtol=1e-5)


def test_cycles_make_up_what_is_predictable():
    estimate = us_fit().cofeatures().fit(3)
    assert_allclose(estimate.cycles @ estimate.loadings.T, estimate.fitted - estimate.fitted.mean())


@pytest.mark.parametrize("case", ["a", "c", "d"])
def test_closed_forms_against_the_search(case):
    found, rng = us_fit().cofeatures("dynamics", case), np.random.default_rng(0)
    h, k = rng.standard_normal((5, 3)), rng.standard_normal(5)
    same(found.span_test(h, 3), found.fit(3, cv.LinearRestriction("b1", H=h)).lr_test)
    assert found.span_test(h, 3).df == 4
    tests, estimate = found.known_test(k, 3), found.fit(3, cv.LinearRestriction("b1", 1, h=k))
    same(tests["Q3"], estimate.lr_test)
    same(tests["Q4"], estimate.joint_test)
    same(found.known_test(h[:, :2])["Q3"], found.span_test(h[:, :2], 3))


def test_j2_and_q4_by_their_formulas():
    found, k = us_fit().cofeatures(case="b"), np.array([[1, -1, 0, 0, 0], [0, 0, 1, 0, 2]]).T
    s00, explained = (k.T @ s @ k for s in moments("correction", "b"))
    tests, ratio = found.known_test(k), np.linalg.solve(s00 - explained, explained)
    assert tests["J2"].statistic == pytest.approx(200 * np.trace(ratio))
    assert tests["Q4"].statistic == pytest.approx(200 * np.log(np.linalg.det(np.eye(2) + ratio)))
    assert tests["J2"].df == tests["Q4"].df == 16
    same(found.known_test(pd.Series({"p": -1, "m": 1}))["J2"], found.known_test(k[:, 0])["J2"])
    for name in ("J2", "Q4"):
        assert found.equation_tests[f"{name}_pvalue"]["y"] == pytest.approx(
            found.known_test("y")[name].pvalue, rel=1e-6, abs=0
        )


def test_the_search_passes_a_local_maximum():
    text = "b[:, 1] = (1, *, 0, *, 0); b[:, 2] = (0, *, *, 0, *)"
    estimate = us_fit().cofeatures("dynamics", "b").fit(3, text)
    (s00, explained), rng = moments("dynamics", "b"), np.random.default_rng(0)

    def statistic(free):
        b = np.zeros((5, 2))
        b[[0, 1, 3, 1, 2, 4], [0, 0, 0, 1, 1, 1]] = free
        b /= s00.diagonal()[:, None] ** 0.5
        return -200 * np.log(
            np.linalg.det(np.eye(2) - np.linalg.solve(b.T @ s00 @ b, b.T @ explained @ b))
        )

    ends = [scipy.optimize.minimize(statistic, rng.standard_normal(6)).fun for _ in range(6)]
    assert estimate.joint_test.statistic == pytest.approx(min(ends), abs=1e-4)
    assert estimate.convergence.converged
    assert estimate.convergence.other_maxima[0] < estimate.llf - 0.1


@pytest.mark.parametrize(
    ("text", "df"),
    [
        (SEPARATE, 3),
        ("b[m, 1] = 0; b[p, 2] = 0", 0),
        ("b[m, 1] = 0; b[p, 1] = 0", 1),
        ("b[m, *] = 0; b[m, 1] = 0", 2),
        ("b[:, 2] = (1, 0, 0, 0, 0)", 3),
        ("b[:, 1] = (1, 0, a, 0, *); b[:, 2] = (0, 1, 0, a, *)", 3),
        ("b[:, 1] = (a, 0, *, 0, 0); b[:, 2] = (0, a, 0, *, 0)", 4),
        ("b[m, 1] + b[p, 1] = 1; b[i, 1] = 0; b[u, 1] = 0", 1),
    ],
)
def test_degrees_of_freedom_and_normalisation(text, df):
    found = us_fit().cofeatures()
    estimate = found.fit(3, text)
    assert estimate.lr_test.df == df
    assert 2 * (found.fit(3).llf - estimate.llf) == pytest.approx(
        estimate.lr_test.statistic, abs=1e-6
    )
    assert estimate.wald_test(text).df == 0
    assert estimate.std_errors.notna().sum().sum() >= 6 - df
    assert_allclose(found.fit(3, text, seed=1).vectors, estimate.vectors, rtol=1e-4)


def test_the_correction_form_does_not_depend_on_units_or_order():
    other = cv.CVAR((US * [1e9, 1, 1e-9, 1, 1])[list("mpyui")], 3).fit(1, 2)
    for case in "acde":
        first, second = (fit.cofeatures(case=case) for fit in (us_fit(), other))
        assert_allclose(*(c.rank_test().table.statistic for c in (first, second)), rtol=1e-5)
        text = "b[y, 1] = 1; b[m, 1] = 0; b[p, 1] = 0; b[m, 2] = 1; b[y, 2] = 0"
        a, b = first.fit(3, text), second.fit(3, text)
        assert a.lr_test.statistic == pytest.approx(b.lr_test.statistic, rel=1e-4, abs=1e-6)
        assert_allclose(a.t_ratios[:5], b.t_ratios.loc[list("mpyiu")], rtol=1e-3)
        assert not any("units" in note for note in first.rank_test().notes)


@pytest.mark.parametrize(("form", "case"), [("dynamics", "a"), ("correction", "b")])
def test_what_depends_on_units_says_so(form, case):
    changes = US * [1, 1, 1, 100, 1], US * 1e9, US + np.outer(range(len(US)), [1, 2, 0, -1, 3])
    first = us_fit().cofeatures(form, case)
    one, every, trend = (cv.CVAR(data, 3).fit(1, 2).cofeatures(form, case) for data in changes)
    expected = first.rank_test().table.statistic
    assert not np.allclose(one.rank_test().table.statistic, expected, rtol=1e-2)
    assert_allclose(every.rank_test().table.statistic, expected, rtol=1e-5)
    assert_allclose(trend.rank_test().table.statistic, expected, rtol=1e-5)
    for result in (first, first.rank_test(), first.fit(4), first.known_test([1, 0, 0, 0, 0])):
        assert "depend on the variables' units" in " ".join(result.summary().split())


@pytest.mark.parametrize("powers", [[-1, 0, 0, 1, -1], [0, 1, 0, 0, 0]])
def test_the_dynamics_reach_a_limit_as_the_units_part(powers):
    fits = [cv.CVAR(US * 10.0 ** (n * np.array(powers)), 3).fit(1, 2) for n in (6, 9)]
    assert_allclose(
        *(f.cofeatures("dynamics").rank_test().table.statistic for f in fits), rtol=1e-5
    )


def test_a_partial_system_tests_the_exogenous_lags_and_admits_the_present():
    found = fitted("I(2) partial").cofeatures()
    assert found.equation_tests.df["a"] == 3 + 2 * 5
    assert list(found.fit(3).vectors.index) == [*DATA, "d2(w)"]


def test_trivial_and_impossible_ranks():
    found = fitted("I(2) 2 lags").cofeatures(case="c")
    ranks = found.rank_test()
    assert (found.trivial, ranks.trivial, ranks.selected, found.fit(2).trivial) == (1, 1, 2, 1)
    assert list(ranks.table.possible) == [False, False, True, True]
    assert "only trivial" in ranks.conclusion
    assert "contradicts the cointegration ranks" in " ".join(found.fit(1).notes)
    assert list(fitted("I(2) 2 lags").select_cofeatures().table.decision[1:]) == [
        *("trivial", "trivial", "same as a", "trivial")
    ]


def test_the_ranks_up_and_down():
    found = us_fit().cofeatures("dynamics", "b")
    assert 0.05 / 10 < found.rank_test().table.pvalue[3] < 0.05 / 5
    assert [found.rank_test(level).selected for level in (0.5, 0.05, 0.005)] == [5, 4, 3]
    assert [found.rank_test(level, "down").selected for level in (0.05, 0.025)] == [4, 3]


@pytest.mark.parametrize(
    ("rejected", "up", "down"),
    [("", "a", "a"), ("a", "bcd", "bcd"), ("abd", "c", "c"), ("abcd", "e", "e"), ("e", "a", "d")],
)
def test_the_cases_up_and_down(rejected, up, down):
    zeros = {"a": {0, 1, 2}, "b": {1, 2}, "c": {0, 2}, "d": {0, 1}, "e": {2}}
    pvalues = {case: 0.001 if case in rejected else 0.5 for case in zeros}
    for sequence, expected in (("up", up), ("down", down)):
        assert "".join(sequences.run(pvalues, zeros, sequence, 0.05).selected) == expected
