"""A bootstrap that loses too many replications stops early, and says so."""

import threading
from copy import copy

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from samples import system

import cointvar as cv
from cointvar._inference import bootstrap, engine, workers
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.engine import NUMPY_ENGINE
from cointvar._inference.replications import Plan, collect
from cointvar._rank import statistics
from cointvar._stability import break_statistics

MODEL = cv.CVAR(system(0))
OTHER = NUMPY_ENGINE._replace(minimise=None)


@pytest.fixture(autouse=True)
def new_process(monkeypatch):
    monkeypatch.setattr(engine, "_WARNED", threading.Event())


def plan(share, calls, seed=0, only_on=None):
    """1,000 uniform draws, of which those below `share` are lost."""

    def draw(engine, rng, n):
        calls.append(engine)
        x = rng.random((n, 1))
        return np.where((x < share) & (only_on in (None, engine)), np.nan, x), np.zeros(n, bool)

    return Plan(draw, 1000, 50, [seed])


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_a_lost_hypothesis_stops_and_the_others_go_on(n_jobs):
    calls = []
    plans = [plan(0.05, [], 1), plan(1, calls), plan(0, [], 2)]
    words = r"at 1 of the 3 hypotheses.* of 150 that were run, 150 failed .* other 850 were not"
    with pytest.warns(cv.CointvarWarning, match=words) as caught:
        first, lost, last = collect(plans, NUMPY_ENGINE, n_jobs)
    assert len(caught) == 1
    assert (lost.failed, lost.skipped, lost.usable, len(lost.values)) == (150, 850, False, 1000)
    assert n_jobs > 1 or len(calls) == 3
    for found, alone in zip((first, last), collect(plans[::2], NUMPY_ENGINE, 1), strict=True):
        assert found.usable
        assert_array_equal(found.values, alone.values)


def test_losses_at_the_start_stop_nothing_that_would_be_usable():
    sizes = iter([50, 50] + [0] * 18)

    def draw(engine, rng, n):
        return np.where(np.arange(n) < next(sizes), np.nan, 1.0)[:, None], np.zeros(n, bool)

    [found] = collect([Plan(draw, 1000, 50, [0])], NUMPY_ENGINE, 1)
    assert (found.failed, found.skipped, found.usable) == (100, 0, True)


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_numpy_takes_over_from_an_engine_that_loses_them(n_jobs):
    calls = []
    plans = [plan(0.9, calls, seed, only_on=OTHER) for seed in range(4)]
    with pytest.warns(cv.CointvarWarning, match="the kernels lost replications") as caught:
        found = collect(plans, OTHER, n_jobs)
    assert len(caught) == 1
    assert n_jobs > 1 or calls.count(OTHER) == 3
    for a, b in zip(found, collect(plans, NUMPY_ENGINE, 1), strict=True):
        assert len(a.valid) == 1000
        assert_array_equal(a.values, b.values)


@pytest.mark.parametrize("factor", [0.0, np.inf])
def test_the_rank_test_survives_an_engine_that_spoils_its_samples(monkeypatch, factor):
    right, real = MODEL.rank_test(bootstrap=19), engine.compiled_engine()

    def factors(source, shocks):
        out = real.factors(source, shocks)
        out[::2, -1, -1] *= factor
        return out

    monkeypatch.setattr(bootstrap, "compiled_engine", lambda: real._replace(factors=factors))
    with pytest.warns(cv.CointvarWarning, match="NumPy in place of compiled code"):
        ranks = MODEL.rank_test(bootstrap=19)
    assert ranks.table.bootstrap_pvalue.equals(right.table.bootstrap_pvalue)


@pytest.fixture
def explosive(monkeypatch):
    """Shocks so large that every sample overflows, on any engine."""
    for module in (bootstrap, break_statistics):
        monkeypatch.setattr(
            module, "draw_shocks", lambda e, _, __, n: np.full((n, *e.shape), 1e308)
        )


def test_explosive_samples_give_a_warning_and_a_note(explosive):
    with pytest.warns(cv.CointvarWarning, match="no result at 3 of the 3 hypotheses"):
        ranks = MODEL.rank_test(1, bootstrap=999)
    assert ranks.table.bootstrap_pvalue.isna().all()
    assert ranks.bootstrap.explosive.tolist() == [256] * 3
    assert ranks.bootstrap.failed.tolist() == [0] * 3
    assert ranks.selected == MODEL.rank_test(1).selected
    assert any("were lost" in note for note in ranks.notes)


def test_every_bootstrap_stops_early(explosive):
    fit = MODEL.fit(1, restrict="beta[:,1]=(1,*,*,0)")
    for run in (
        lambda: fit.bootstrap_lr_test(999).pvalue,
        lambda: fit.break_test(bootstrap=999).pvalue,
        lambda: fit.impulse_response(2, bootstrap=999).lower.to_numpy(),
    ):
        with pytest.warns(cv.CointvarWarning, match=r"The other [78]\d\d were not run"):
            assert np.isnan(run()).all()


def test_an_explosive_null_is_not_blamed_on_the_kernels():
    null = statistics.first_order_nulls(MODEL._designs.of_order(1))[1]
    estimates = copy(null.estimates)
    vars(estimates)["var_coefs"] = 3 * estimates.var_coefs
    null = null._replace(estimates=estimates)
    with pytest.warns(cv.CointvarWarning, match="0 failed and 256 were explosive") as caught:
        bootstrap.replicate([null], Resampling(999, "iid", 0, 1))
    assert len(caught) == 1


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_jobs_after_the_last_do_not_count(n_jobs):
    jobs = [lambda i=i: i for i in range(100)]
    assert workers.run(jobs, n_jobs, "", until=lambda i: i == 3) == [0, 1, 2, 3]
