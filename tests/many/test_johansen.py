"""`johansen` gives the numbers of `CVAR`, for one system and in a batch."""

import json
import threading

import numpy as np
import pytest
from numpy.testing import assert_allclose

import cointvar as cv
from cointvar._design.deterministic import CASES
from cointvar._estimation.kernels import checked, systems
from cointvar._inference import engine
from cointvar._many import batches
from cointvar._many.layout import tails

FIELDS = ("eigenvalues", "trace", "pvalues", "max_pvalues", "beta", "alpha")


@pytest.fixture(params=["numpy", "kernel"])
def route(request, monkeypatch):
    if request.param == "kernel":
        monkeypatch.setattr(batches, "LARGE", 1)


def walks(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape).cumsum(axis=-2)


def assert_as_cvar(found, at, x, lags, case, rtol=1e-9):
    model = cv.CVAR(x, lags, case)
    table = model.rank_test(1).table
    names = {"eigenvalues": "eigenvalue", "trace": "statistic", "pvalues": "pvalue"}
    names |= {"max_eigenvalue": "max_statistic", "max_pvalues": "max_pvalue"}
    for ours, theirs in names.items():
        assert_allclose(getattr(found, ours)[at], table[theirs], rtol=rtol, atol=1e-12)
    fit = model.fit(1)
    pi = fit.alpha.to_numpy() @ fit.beta.to_numpy().T
    ours = found.alpha[at][:, :1] @ found.beta[at][:, :1].T
    assert_allclose(ours, pi, atol=rtol * np.abs(pi).max())
    assert found.nobs == model.nobs


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize(("p", "lags"), [(1, 2), (2, 1), (4, 3)])
def test_equals_cvar(case, p, lags, monkeypatch):
    x = walks(2, 9, 60, p) + 50
    plain = cv.johansen(x, lags, case)
    assert_as_cvar(plain, (1, 2), x[1, 2], lags, case)
    assert_as_cvar(cv.johansen(x[0, 1], lags, case), (), x[0, 1], lags, case)
    assert_same(on_kernel_alone(monkeypatch, x, lags, case), plain)


def assert_same(found, right):
    for name in FIELDS:
        assert_allclose(getattr(found, name), getattr(right, name), rtol=1e-8, atol=1e-10)


def on_kernel_alone(monkeypatch, *arguments):
    monkeypatch.setattr(batches, "LARGE", 1)
    monkeypatch.delattr(batches, "factorise")
    return cv.johansen(*arguments)


def test_the_kernel_keeps_small_eigenvalues_beside_one_that_is_nearly_one(monkeypatch):
    x = walks(2, 200, 4)
    # A steep drift, in series whose units are far apart.
    x[1] = (x[1] + 1e5 * np.arange(200)[:, None] * [1, 2, -1, 3]) * [1e-20, 1, 1e20, 1]
    found = on_kernel_alone(monkeypatch, x, 1, "restricted_constant")
    assert 1 - found.eigenvalues[1, 0] < 1e-10
    table = cv.CVAR(x[1], 1, "restricted_constant").rank_test(1).table
    assert_allclose(found.eigenvalues[1], table.eigenvalue, rtol=1e-7)


def test_the_size_alone_chooses_the_kernel(monkeypatch):
    calls = []

    def counting(levels, *more):
        calls.append(len(levels))
        return checked.REGRESSIONS(levels, *more)

    own = engine.NUMPY_ENGINE._replace(regressions=counting)
    monkeypatch.setattr(batches, "compiled_engine", lambda: own)
    windows = np.lib.stride_tricks.sliding_window_view(walks(4029, 2), 30, axis=0).mT
    plain = cv.johansen(windows[1:])
    assert not calls
    assert_allclose(cv.johansen(windows).beta[1:], plain.beta, rtol=1e-7, atol=1e-10)
    assert sum(calls) == 4000


@pytest.mark.parametrize("field", systems.Regressions._fields)
def test_numpy_does_the_work_of_a_wrong_kernel(monkeypatch, field):
    x, real = walks(3, 40, 2), systems.regressions

    def wrong(*arguments):
        found = real(*arguments)
        getattr(found, field)[-1] *= 1 + 1e-6
        return found

    right = cv.johansen(x)
    monkeypatch.setattr(batches, "LARGE", 1)
    monkeypatch.setattr(systems, "regressions", wrong)
    monkeypatch.setattr(checked, "_VERDICTS", {})
    monkeypatch.setattr(engine, "_WARNED", threading.Event())
    with pytest.warns(cv.CointvarWarning, match="The batch is using NumPy .* disagrees"):
        assert_same(cv.johansen(x), right)


def test_nearly_collinear_series(route):
    x = walks(2, 200, 3)
    x[1, :, 2] = x[1, :, 0] - x[1, :, 1] + 1e-4 * x[1, :, 2]
    x += 1000
    for data, at in ((x, 1), (x[1], ())):
        with pytest.warns(cv.CointvarWarning, match="In 1 system, the past predicts"):
            found = cv.johansen(data)
        assert_as_cvar(found, at, x[1], 2, "restricted_trend", rtol=1e-6)


def test_beta_has_unit_variance_and_alpha_is_its_regression():
    x = walks(80, 3)
    found = cv.johansen(x, 1, "none")
    relations = x[:-1] @ found.beta
    assert_allclose(relations.T @ relations / 79, np.eye(3), atol=1e-12)
    assert_allclose(np.diff(x, axis=0).T @ relations / 79, found.alpha, atol=1e-12)
    assert (found.beta[0] > 0).all()


def test_bad_systems_do_not_affect_the_others(route):
    good = walks(900, 50, 3)
    x = good.copy()
    x[1, 7, 0], x[2, 0, 1], x[3, :, 0], x[4, :, 2] = np.nan, np.inf, 5.0, np.arange(50)
    x[5, :, 2] = x[5, :, 0] + x[5, :, 1]
    x[6, :, 2] = x[6, :, 0] + x[6, :, 1]
    x[6], x[7], x[899] = x[6].round(2), 1e200 * x[7], 0.0
    bad = np.isin(np.arange(900), [1, 2, 3, 4, 5, 6, 7, 899])
    before = x.copy()
    found, expected = cv.johansen(x), cv.johansen(good)
    assert (found.failed, expected.failed) == (8, 0)
    assert np.array_equal(x, before, equal_nan=True)
    for name in FIELDS:
        assert np.isnan(getattr(found, name)[bad]).all()
        assert_allclose(getattr(found, name)[~bad], getattr(expected, name)[~bad], rtol=1e-9)
    assert json.loads(json.dumps(found.to_dict(), allow_nan=False))["trace"][1] == [None] * 3
    assert "asymptotic" in found.summary()


def test_an_empty_batch():
    assert cv.johansen(np.empty((0, 50, 2))).beta.shape == (0, 3, 2)


@pytest.mark.parametrize("case", ["none", "trend"])
def test_pvalues_are_those_of_the_tables_far_into_both_tails(case):
    statistics = np.r_[0, np.geomspace(1e-6, 1e5, 300)]
    found = tails("trace", 100, case).sf(statistics[:, None])
    for r in (0, 50, 98, 99):
        expected = cv.distributions.rank(100 - r, 0, case).sf(statistics)
        assert_allclose(found[:, r], expected, rtol=1e-8, atol=1e-300)


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (np.arange(50.0), {}, "its shape is"),
        ([["1", "2"]] * 50, {}, "real numbers"),
        (walks(50, 2) + 1j, {}, "real numbers"),
        (walks(9, 2), {}, r"9 observations are too few .* \(10 needed\)"),
        (walks(300, 101), {}, "limit of 100"),
        (walks(50, 2), {"lags": 0}, "lags must be"),
        (walks(50, 2), {"deterministic": "const"}, "Did you mean 'constant'"),
        (1e120 * walks(50, 2), {}, "reach a size of"),
        (walks(50, 2) * [1, 0], {}, "constant"),
        (walks(50, 2)[:, [0, 1, 0]], {}, "'x1' and 'x3' are collinear"),
        (np.ma.masked_greater(walks(50, 2), 0), {}, "Row 1 of column 1 is missing"),
    ],
)
def test_refusals(x, options, message):
    with pytest.raises(cv.CointvarError, match=message):
        cv.johansen(x, **options)
