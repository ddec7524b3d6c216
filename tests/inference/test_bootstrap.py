"""The bootstrap rank tests."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from samples import system

import cointvar as cv
from cointvar._estimation.resampling import Source
from cointvar._estimation.second_order import SecondOrder
from cointvar._inference import bootstrap
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.engine import NUMPY_ENGINE, compiled_engine
from cointvar._inference.replications import Replications
from cointvar._rank import statistics

MODEL = cv.CVAR(system(0))


def null_of(model, r, s, ml=True):
    models = SecondOrder(model._designs.of_order(2), ml, seed=0)
    return statistics.second_order_null(models, models.solve(r, s, {}))


@pytest.mark.parametrize("order", [1, 2])
def test_the_seed_fixes_the_result_whatever_the_workers(order):
    one, two, other = (
        MODEL.rank_test(order, bootstrap=299, seed=seed, n_jobs=jobs)
        for seed, jobs in ((1, 1), (1, 2), (2, 2))
    )
    assert one.to_dict() == two.to_dict()
    assert not one.table.bootstrap_pvalue.equals(other.table.bootstrap_pvalue)


@pytest.mark.parametrize("resample", ["iid", "wild"])
@pytest.mark.parametrize("method", ["ml", "two_step"])
def test_a_replication_is_the_test_on_data_drawn_under_the_null(method, resample):
    terms = {"lags": 3, "seasonal": 4, "impulses": [30]}
    model = cv.CVAR(system(1).to_numpy(), **terms)
    null, fit = null_of(model, 1, 1, method == "ml"), model.fit(1, 1)
    [draws] = bootstrap.replicate([null], Resampling(3, resample, seed=5, n_jobs=1))

    rng = np.random.default_rng(np.random.SeedSequence([5, *null.key], spawn_key=(0,)))
    x = model.data.to_numpy()
    fixed = (
        x[3:] - fit.resid.to_numpy() - sum(x[2 - i : -1 - i] @ fit.var_coefs[i].T for i in range(3))
    )
    for shocks, value in zip(
        bootstrap.draw_shocks(fit.resid.to_numpy(), resample, rng, 3), draws.values, strict=True
    ):
        y = x.copy()
        for t in range(3, len(y)):
            y[t] = sum(fit.var_coefs[i] @ y[t - 1 - i] for i in range(3)) + (fixed + shocks)[t - 3]
        again = cv.CVAR(y, **terms).rank_test(method=method).test(1, 1).statistic
        assert value[0] == pytest.approx(again, rel=1e-6)


def test_shocks():
    residuals, rng = system(0).to_numpy(), np.random.default_rng(0)
    centred = residuals - residuals.mean(axis=0)
    signs = bootstrap.draw_shocks(residuals, "wild", rng, 50) / centred
    assert (np.abs(signs) == 1).all()
    assert (signs == signs[..., :1]).all()
    assert abs(signs.mean()) < 0.05
    drawn = bootstrap.draw_shocks(residuals, "iid", rng, 50).reshape(-1, 3)
    assert set(map(tuple, drawn)) == set(map(tuple, centred))


@pytest.mark.parametrize("resample", ["iid", "wild"])
def test_long_samples_give_the_limit_law(resample):
    [draws] = bootstrap.replicate(
        [null_of(cv.CVAR(system(0, 1500)), 1, 1)], Resampling(1999, resample, 0, -1)
    )
    dist = cv.distributions.rank(1, 1)
    assert draws.valid[:, 0].mean() == pytest.approx(dist.mean, rel=0.03)
    assert draws.critical_value(0.05) == pytest.approx(dist.ppf(0.95), rel=0.04)


@pytest.mark.parametrize("case", ["restricted_trend", "constant"])
def test_kernels_and_numpy_give_the_same_replications(case):
    model = cv.CVAR(cv.datasets.load("us_money"), 3, case)
    nulls = [null_of(model, 2, 0), null_of(model, 1, 2), null_of(model, 0, 3)]
    nulls += statistics.first_order_nulls(model._designs.of_order(1))[2:3]
    compiled = bootstrap.replicate(nulls, Resampling(20, "iid", 0, 1))
    plain = bootstrap.replicate(nulls, Resampling(20, "iid", 0, 1), NUMPY_ENGINE)
    for a, b in zip(compiled, plain, strict=True):
        assert len(a.valid) == 20
        assert_allclose(a.values, b.values, rtol=1e-8)


def test_pvalue_and_critical_value_agree():
    draws = Replications(np.arange(1.0, 100)[:, None], np.zeros(99, bool))
    assert draws.critical_value(0.05) == 95
    assert (draws.pvalue(95.0), draws.pvalue(95.1), draws.pvalue(1e9)) == (0.06, 0.05, 0.01)


def test_the_bootstrap_decides_where_it_can():
    model = cv.CVAR(cv.datasets.load("us_money"), 3)
    ranks = model.rank_test(order=1, bootstrap=199)
    assert (model.rank_test(order=1).selected, ranks.selected) == (2, 1)
    assert "Without the bootstrap, the tests would point to r = 2." in ranks.notes
    few = model.rank_test(order=1, bootstrap=9)
    assert few.selected == 2
    assert "Fewer than 19 replications" in few.notes[0]


def spoiling(engine, every, factor):
    def factors(source, shocks):
        out = engine.factors(source, shocks)
        out[::every, -1, -1] *= factor
        return out

    return lambda: engine._replace(factors=factors)


@pytest.mark.parametrize(("factor", "column"), [(0.0, "failed"), (np.inf, "explosive")])
def test_lost_replications_are_counted(monkeypatch, factor, column):
    engine = compiled_engine()
    monkeypatch.setattr(bootstrap, "compiled_engine", spoiling(engine, 20, factor))
    ranks = MODEL.rank_test(bootstrap=100)
    assert (ranks.bootstrap[column] == 5).all()
    assert (ranks.bootstrap.failed + ranks.bootstrap.explosive == 5).all()
    assert ranks.table.bootstrap_pvalue.min() == 1 / 96
    assert any(f"45 {'replications failed' if factor == 0 else 'were'}" in n for n in ranks.notes)


def test_a_search_that_fails_is_counted():
    def never(*arguments):
        ends = NUMPY_ENGINE.minimise(*arguments)
        return ends._replace(converged=ends.converged & (arguments[3] != 1))

    [draws] = bootstrap.replicate(
        [null_of(MODEL, 1, 1)], Resampling(12, "iid", 0, 1), NUMPY_ENGINE._replace(minimise=never)
    )
    assert (draws.failed, draws.explosive, len(draws.valid)) == (1, 0, 11)


def test_an_explosive_model_is_reported():
    x = np.random.default_rng(0).standard_normal((150, 2))
    for t in range(1, len(x)):
        x[t] += x[t - 1] * [1.06, 1]
    model = cv.CVAR(pd.DataFrame(x))
    assert any("explosive root" in note for note in model.rank_test(1, bootstrap=19).notes)
    assert "explosive" in model.fit(1).notes[0]


@pytest.mark.parametrize("engine", [NUMPY_ENGINE, compiled_engine()])
def test_samples_that_overflow_are_explosive(engine):
    null = null_of(MODEL, 1, 1)
    source = Source(null.estimates.design, 1e4 * null.estimates.var_coefs, null.estimates.residuals)
    values, exploded = bootstrap._batch(source, null, "iid", engine, np.random.default_rng(0), 4)
    assert exploded.all()
    assert np.isnan(values).all()
