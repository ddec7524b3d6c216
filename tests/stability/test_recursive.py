"""Each window of a recursion, against the model fitted to that sample alone."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import CASES, I2_CASES, system

import cointvar as cv
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.engine import NUMPY_ENGINE
from cointvar._rank.outcome import Request
from cointvar._stability import windows
from cointvar._stability.ranks import _losses

DATA, OUTSIDE = system(3, 100), system(4, 100, 0, 0, 1).add_prefix("x_")
ENDS = {"forward": "1980Q1", "backward": "1984Q1"}
SAMPLES = {"forward": (None, "1980Q1"), "backward": ("1984Q1", None)}
# The terms of the whole sample, and those that are left in each direction's shortest window.
DUMMIES = {"seasonal": True, "impulses": ["1972Q1", "1990Q1"], "transitory": "1988Q1"}
LEFT = {
    "forward": {"seasonal": True, "impulses": "1972Q1"},
    "backward": {"seasonal": True, "impulses": "1990Q1", "transitory": "1988Q1"},
}
ONE = {"step": 100, "bootstrap": 0, "scale": "normalized"}


def compare_beta(whole, part, direction, *ranks, **how):
    fit = whole.fit(*ranks, **how)
    beta = fit.recursive_beta(direction, start=ENDS[direction], **ONE).beta
    expected = part.fit(*ranks, **how).beta
    window = beta.loc[ENDS[direction]].unstack("vector")
    assert_allclose(window.loc[list("abc")], expected.loc[list("abc")], rtol=1e-5, atol=1e-7)
    assert_allclose(beta.drop(ENDS[direction]).iloc[0], fit.beta.to_numpy().ravel("F"))
    return window


@pytest.mark.parametrize("direction", ENDS)
@pytest.mark.parametrize(
    ("case", "ranks"), [(case, (2,)) for case in CASES] + [(case, (1, 1)) for case in I2_CASES]
)
def test_windows_without_some_dummies(case, ranks, direction):
    whole = cv.CVAR(DATA, 3, case, **DUMMIES)
    part = cv.CVAR(DATA, 3, case, sample=SAMPLES[direction], **LEFT[direction])
    compare_beta(whole, part, direction, *ranks)
    method = "two_step" if len(ranks) == 2 else "ml"
    found = whole.fit(*ranks).recursive_ranks(direction, start=ENDS[direction], method=method)
    table = part.rank_test(len(ranks), method=method).table
    assert_allclose(found.statistics.loc[ENDS[direction]], table.statistic, rtol=1e-7)
    assert_allclose(found.pvalues.loc[ENDS[direction]], table.pvalue, atol=1e-7)


@pytest.mark.parametrize(
    ("ranks", "restrict", "term", "direction"),
    [
        *(((1, 1), None, term, end) for term in ("shifts", "trend_breaks") for end in ENDS),
        ((1, 1), "beta[a, 1] + beta[b, 1] = 0", "trend_breaks", "forward"),
        ((2,), "alpha[a, *] = 0", "trend_breaks", "backward"),
    ],
)
def test_windows_on_one_side_of_a_break(ranks, restrict, term, direction):
    whole, part = cv.CVAR(DATA, **{term: "1982Q1"}), cv.CVAR(DATA, sample=SAMPLES[direction])
    window = compare_beta(whole, part, direction, *ranks, restrict=restrict)
    assert window.filter(like="1982Q1", axis=0).isna().all(axis=None)


def test_a_restriction_on_an_absent_shift_does_not_bind():
    whole, part = cv.CVAR(DATA, shifts="1982Q1"), cv.CVAR(DATA, sample=SAMPLES["forward"])
    fit = whole.fit(1, restrict="beta[:, 1] = (1, *, *, *, 2)")
    window = fit.recursive_beta(start="1980Q1", **ONE).beta[1].iloc[0]
    assert_allclose(window.dropna(), part.fit(1).beta[1], rtol=1e-4)


def test_partial_systems_and_two_steps():
    whole, part = (cv.CVAR(DATA, exogenous=OUTSIDE, sample=s) for s in (None, SAMPLES["backward"]))
    compare_beta(whole, part, "backward", 1, 1)
    compare_beta(whole, part, "backward", 1, 1, method="two_step")


def test_maximum_likelihood_statistics_before_a_break():
    design = cv.CVAR(DATA, trend_breaks="1982Q1").fit(0, 0)._estimates.design
    found = windows.windows(design, False, np.array([39]), concentrated=False)
    losses = _losses(found, Request("ml", 0.05, Resampling(0, "iid", 0, 1)), NUMPY_ENGINE)
    table = cv.CVAR(DATA, sample=SAMPLES["forward"]).rank_test().table
    assert_allclose(39 * losses[0], table.statistic, rtol=1e-6)


def test_critical_values_follow_the_breaks_in_each_window():
    pair = DATA[["a", "b"]]
    model = cv.CVAR(pair, shifts=["1982Q1", "1990Q1"])
    points = model.fit(1).recursive_ranks(start="1980Q1").critical_values
    assert_allclose(points.loc["1981Q4"], cv.CVAR(pair).rank_test(1).table.critical_value)
    assert points.loc["1985Q1"].isna().all()
    assert_allclose(points.iloc[-1], model.rank_test(1).table.critical_value)


def test_the_last_window_selects_as_the_rank_test_does():
    model = cv.CVAR(DATA)
    found, ranks = model.fit(1).recursive_ranks(order=2, step=30), model.rank_test()
    assert_allclose(found.statistics.iloc[-1], ranks.table.statistic, rtol=1e-8)
    assert tuple(found.selected.iloc[-1]) == ranks.selected
    assert tuple(found.recommended.iloc[-1]) == ranks.recommended


def test_the_conclusion_follows_the_recommended_ranks():
    model = cv.CVAR(cv.datasets.load("us_money")[:"1990Q4"], 3)
    found = model.fit(1).recursive_ranks(order=2, method="two_step", step=40)
    ranks = model.rank_test(method="two_step")
    assert ranks.recommended != ranks.selected == tuple(found.selected.iloc[-1])
    assert tuple(found.recommended.iloc[-1]) == ranks.recommended
    assert f"point to (r, s) = {ranks.recommended}" in found.conclusion
    assert "asymptotic" in found.conclusion


def test_concentrated_windows_keep_the_whole_samples_short_run():
    fit = cv.CVAR(DATA, 2, "constant").fit(1)
    changes = DATA.diff().to_numpy()
    z3 = np.column_stack([np.ones(98), changes[1:-1]])
    z = np.hstack([changes[2:], DATA.to_numpy()[1:-1]])
    r0, r1 = np.hsplit((z - z3 @ np.linalg.lstsq(z3, z)[0])[-50:], 2)
    correlations = np.linalg.svd(np.linalg.qr(r0).Q.T @ np.linalg.qr(r1).Q).S
    found = fit.recursive_ranks("backward", start=DATA.index[50], concentrated=True)
    assert_allclose(found.statistics[0].iloc[-1], -50 * np.log1p(-(correlations**2)).sum())
    assert list(found.nobs.iloc[[0, -1]]) == [98, 50]


@pytest.mark.parametrize("restrict", [None, "beta[:, 1] = (1, *, *, *, 0, 0)"])
def test_signs_do_not_flip_where_the_normalisation_vanishes(restrict):
    data = cv.datasets.load("us_money")
    fit = cv.CVAR(data, 3).fit(1, restrict=restrict)

    def cosines(found):
        vectors = found.beta[1][list(data)] * np.sqrt(np.diag(fit.omega))
        vectors = vectors.div(np.linalg.norm(vectors, axis=1), axis=0).to_numpy()
        return (vectors[1:] * vectors[:-1]).sum(axis=1)

    fixed, chosen = (fit.recursive_beta(scale=s, bootstrap=0) for s in ("normalized", "auto"))
    assert (fixed.beta[1].m == 1).all()
    assert cosines(fixed).min() < -0.9
    assert chosen.scale == "aligned"
    assert cosines(chosen).min() > 0
    assert_allclose(chosen.beta[1].div(chosen.beta[1].m, axis=0), fixed.beta[1], atol=1e-9)
    assert_allclose(chosen.beta[1].iloc[-1], fit.beta[1], atol=1e-9)


def test_aligned_vectors_do_not_depend_on_units():
    units = np.array([1e9, 1, 1e-9])
    plain, other = (
        cv.CVAR(data, 2, "constant").fit(2).recursive_beta(scale="aligned", bootstrap=0).beta
        for data in (DATA, DATA * units)
    )
    assert_allclose(other[1] * units / 1e9, plain[1], atol=1e-7)
    assert_allclose(other[2] * units, plain[2], atol=1e-7)


def test_entries_that_are_not_identified_are_left_out():
    fit = cv.CVAR(DATA).fit(2, restrict="beta[:, 1] = (1, *, 0, 0)")
    found = fit.recursive_beta(step=30, bootstrap=0)
    assert found.beta[1].notna().all(axis=None)
    assert found.beta[2].c.isna().all()


def test_windows_in_which_a_variable_is_pegged_are_left_out():
    data = DATA.assign(c=DATA.c.where(DATA.index > "1982Q1", 0.0))
    found = cv.CVAR(data).fit(1).recursive_ranks(start="1980Q1")
    assert str(found.nobs.index[0]) == "1982Q4"
    assert "Left out: 11 windows" in " ".join(found.notes)


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("recursive_beta", {"direction": "backwards"}, "Did you mean 'backward'"),
        ("recursive_beta", {"start": "1971Q1"}, "Use a date from 1973Q1 to 1994Q3"),
        ("recursive_beta", {"direction": "backward", "start": "1994Q1"}, "1970Q4 to 1992Q2"),
        ("recursive_beta", {"scale": "unit"}, "scale must be"),
        ("recursive_ranks", {"step": 0}, "step must be"),
        ("recursive_ranks", {"concentrated": "yes"}, "True or False"),
        ("recursive_ranks", {"order": 3}, "order must be"),
        ("recursive_ranks", {"method": "two_step"}, "is only for the I\\(2\\)"),
    ],
)
def test_refusals(method, arguments, message):
    with pytest.raises(cv.CointvarError, match=message):
        getattr(cv.CVAR(DATA).fit(1), method)(**arguments)
