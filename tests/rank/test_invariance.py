"""Properties that hold for any data: invariance, nesting, and two routes to each statistic."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from samples import I2_CASES, system

import cointvar as cv

seeded = settings(max_examples=8, deadline=None, derandomize=True, database=None)
data_sets = st.builds(
    system,
    seed=st.integers(0, 10**6),
    nobs=st.integers(45, 200),
    r=st.integers(1, 2),
    s=st.integers(0, 1),
    s2=st.integers(1, 2),
)
cases, lag_lengths = st.sampled_from(I2_CASES), st.integers(2, 3)


def statistics(data, lags, case):
    model = cv.CVAR(data, lags, case)
    tests = [model.rank_test(order=1), model.rank_test(), model.rank_test(method="two_step")]
    return np.concatenate([ranks.table.statistic for ranks in tests])


def assert_unchanged(data, changed, lags, case):
    assert_allclose(statistics(changed, lags, case), statistics(data, lags, case), rtol=1e-6)


@seeded
@given(data_sets, lag_lengths, cases, st.data())
def test_order_of_the_variables(data, lags, case, draw):
    assert_unchanged(data, data[draw.draw(st.permutations(list(data)))], lags, case)


@pytest.mark.parametrize("factor", [1e9, 1e-9])
@seeded
@given(data=data_sets, lags=lag_lengths, case=cases, name=st.sampled_from("ab"))
def test_units_of_a_variable(factor, data, lags, case, name):
    assert_unchanged(data, data.assign(**{name: data[name] * factor}), lags, case)


@seeded
@given(data_sets, lag_lengths, st.sampled_from(I2_CASES[1:]), st.floats(-1e5, 1e5))
def test_adding_a_constant(data, lags, case, constant):
    assert_unchanged(data, data + constant * np.arange(1, data.shape[1] + 1), lags, case)


@seeded
@given(data_sets, lag_lengths, st.floats(-1e3, 1e3))
def test_adding_a_trend(data, lags, slope):
    trends = slope * np.outer(np.arange(len(data)), np.arange(1, data.shape[1] + 1))
    assert_unchanged(data, data + trends, lags, "restricted_trend")


@seeded
@given(data_sets, lag_lengths, cases, st.sampled_from(["ml", "two_step"]))
def test_a_statistic_is_twice_the_gap_between_two_fits(data, lags, case, method):
    model = cv.CVAR(data, lags, case)
    top = model.fit(data.shape[1]).llf
    for row in model.rank_test(method=method).table.itertuples():
        gap = top - model.fit(row.r, row.s, method=method).llf
        assert 2 * gap == pytest.approx(row.statistic, rel=1e-6)
    for row in model.rank_test(order=1).table.itertuples():
        assert 2 * (top - model.fit(row.r).llf) == pytest.approx(row.statistic, rel=1e-6)


@seeded
@given(data_sets, lag_lengths, cases)
def test_nesting(data, lags, case):
    model = cv.CVAR(data, lags, case)
    ml = model.rank_test().table.set_index(["r", "s"]).statistic
    for (r, s), statistic in ml.items():
        for wider in ((r, s + 1), (r + 1, s - 1), (r + 1, s - 2)):
            assert ml.get(wider, 0.0) <= statistic + 1e-8
    assert (ml.to_numpy() <= model.rank_test(method="two_step").table.statistic + 1e-8).all()


@seeded
@given(data_sets, lag_lengths)
def test_wider_deterministic_cases_fit_better(data, lags):
    p = data.shape[1]
    for chain in (I2_CASES[:4], [*I2_CASES[:3], "restricted_trend"]):
        for r, s in ((1, 0), (1, p - 2), (0, 1)):
            llf = [cv.CVAR(data, lags, case).fit(r, s).llf for case in chain]
            assert (np.diff(llf) > -1e-8).all()
