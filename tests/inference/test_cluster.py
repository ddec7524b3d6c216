"""Simulations on a Dask cluster of two worker processes, on the loopback address."""

import os
import signal

import joblib
import pandas as pd
import pytest
from numpy.testing import assert_array_equal
from samples import system
from threadpoolctl import threadpool_info

import cointvar as cv
from cointvar._rank import simulation

distributed = pytest.importorskip("distributed")
MODEL = cv.CVAR(system(0, 60))


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            # Left to themselves, the workers' libraries would take several threads each.
            env={"OPENBLAS_NUM_THREADS": "2", "OMP_NUM_THREADS": "2"},
            silence_logs=50,
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def on_cluster(work):
    with joblib.parallel_config(backend="dask"):
        return work(-1)


def test_bootstraps(client):
    fit = MODEL.fit(1, 1, restrict="beta[a, 1] = 0")

    def work(n_jobs):
        ranks = MODEL.rank_test(bootstrap=299, n_jobs=n_jobs)
        return ranks.to_dict(), fit.bootstrap_lr_test(99, n_jobs=n_jobs).to_dict()

    serial = work(1)
    with distributed.get_task_stream(client) as stream:
        assert on_cluster(work) == serial
    assert len({task["worker"] for task in stream.data}) == 2


def test_tables(client):
    def work(n_jobs):
        cell = simulation.Cell("trace", "restricted_trend", 1, 1)
        dists = simulation.simulate(
            [cell], simulation.Extras(), steps=400, draws=2000, seed=0, n_jobs=n_jobs
        )
        return dists[cell].ppf([0.5, 0.95])

    assert_array_equal(on_cluster(work), work(1))


def test_a_study_survives_a_killed_worker_and_keeps_to_one_thread(client, tmp_path):
    fit, here, mark = MODEL.fit(1, 1), os.getpid(), tmp_path / "killed"

    def study(data, seed):
        if os.getpid() != here and seed % 4 == 0 and not mark.exists():
            mark.touch()
            os.kill(os.getpid(), signal.SIGTERM)
        test = cv.CVAR(data).rank_test(1, bootstrap=19, seed=seed)
        threads = max(pool["num_threads"] for pool in threadpool_info())
        return {**test.table.iloc[1], "threads": threads}

    def work(n_jobs):
        return cv.monte_carlo(fit, study, 24, n_jobs=n_jobs)

    table = on_cluster(work)
    assert mark.exists()
    pd.testing.assert_frame_equal(table, work(1), check_exact=True)
    assert (table.threads == 1).all()
