"""A kernel that is wrong, or cannot run, leaves the work to NumPy with one warning."""

import os
import pickle
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose
from samples import system

import cointvar as cv
from cointvar._estimation import newton as plain_newton
from cointvar._estimation.kernels import checked, incidence, newton, resampling
from cointvar._inference import engine

MODEL = cv.CVAR(system(0))
FACTORS = resampling.factors


@pytest.fixture(autouse=True)
def new_process(monkeypatch):
    monkeypatch.setattr(checked, "_VERDICTS", {})
    monkeypatch.setattr(engine, "_WARNED", threading.Event())


def rank_draws(n_jobs=1):
    return MODEL.rank_test(bootstrap=5, n_jobs=n_jobs).draws.to_numpy()


def restricted_draws(n_jobs=1):
    fit = MODEL.fit(1, 1, restrict="beta[:,1]=(1,*,*,0)")
    return fit.bootstrap_lr_test(3, n_jobs=n_jobs).draws.to_numpy()


def spoiled(real, field, change):
    def wrong(*arguments):
        ends = real(*arguments)
        return ends._replace(**{field: change(getattr(ends, field))})

    return wrong


def last_only(amount):
    def change(array):
        array[-1] += amount
        return array

    return change


def broken(*_):
    raise OSError("no such thing\nand more lines")


@pytest.mark.parametrize("kernel", engine.compiled_engine())
def test_the_real_kernels_pass_their_trials(kernel):
    assert callable(pickle.loads(pickle.dumps(kernel))._tried())


@pytest.mark.parametrize(
    ("field", "change"),
    [
        ("value", last_only(1e-7)),
        ("value", last_only(np.nan)),
        ("point", last_only(1e-3)),
        ("point", last_only(np.nan)),
        ("converged", np.zeros_like),
    ],
)
@pytest.mark.parametrize(
    ("kernel", "real"),
    [(checked.MINIMISE, newton.minimise), (checked.CONSTRAINED, incidence.minimise)],
)
def test_a_wrong_search_fails_its_trial(kernel, real, field, change):
    assert not kernel.trial(spoiled(real, field, change))


def test_a_search_that_stops_short_fails_its_trial(monkeypatch):
    assert checked.MINIMISE.trial(plain_newton.minimise)
    monkeypatch.setattr(plain_newton, "TOLERANCE", 1e-3)
    assert not checked.MINIMISE.trial(plain_newton.minimise)


def test_a_search_that_ignores_its_conditions_fails_its_trial():
    def free(problem, starts, samples):
        coords = newton.Coordinates.of(problem.profile, problem.r, starts.shape[2] - problem.r)
        return newton.minimise(problem.profile, coords, starts, samples)

    assert not checked.CONSTRAINED.trial(free)


@pytest.mark.parametrize(
    ("module", "name", "wrong", "draws", "words"),
    [
        (resampling, "factors", lambda *a: FACTORS(*a) * (1 + 1e-6), rank_draws, "disagrees"),
        (newton, "minimise", spoiled(newton.minimise, "value", np.sqrt), rank_draws, "disagrees"),
        (newton, "minimise", broken, rank_draws, r"\(OSError: no such thing\)"),
        (
            incidence,
            "minimise",
            spoiled(incidence.minimise, "value", np.sqrt),
            restricted_draws,
            "incidence.minimise disagrees",
        ),
    ],
)
def test_numpy_does_the_work_of_a_wrong_kernel(monkeypatch, module, name, wrong, draws, words):
    right = draws()
    checked._VERDICTS.clear()
    monkeypatch.setattr(module, name, wrong)
    with pytest.warns(cv.CointvarWarning, match=words) as caught:
        found = draws(n_jobs=2), draws()
    assert len(caught) == 1
    assert np.isfinite(right).all()
    assert_allclose(found, [right, right], atol=1e-7)


def test_a_kernel_that_fails_after_its_trial(monkeypatch):
    right = rank_draws()
    monkeypatch.setattr(newton, "_descend", broken)
    with pytest.warns(cv.CointvarWarning, match="newton.minimise cannot be run"):
        assert_allclose(rank_draws(), right, atol=1e-7)


def test_threads_share_one_trial():
    calls = []
    kernel = checked.Checked("resampling.factors", lambda routine: calls.append(time.sleep(0.05)))
    with ThreadPoolExecutor(4) as pool:
        errors = [future.exception() for future in [pool.submit(kernel) for _ in range(4)]]
    assert len(calls) == 1
    assert all(isinstance(error, checked.KernelFault) for error in errors)


PROGRAM = """
import sys, warnings, joblib, cointvar as cv
warnings.simplefilter("always")
{setting}
model = cv.CVAR(cv.datasets.load("us_money"), 3)
for _ in range(2):
    print(model.rank_test(1, bootstrap=19, n_jobs=2).draws.to_numpy().sum())
"""


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("joblib.parallel_config(backend='loky')", "NUMBA_DISABLE_JIT is set"),
        ("sys.modules['numba'] = None", "ModuleNotFoundError"),
    ],
)
def test_without_a_compiler(setting, words):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM.format(setting=setting)],
        env=os.environ | {"NUMBA_DISABLE_JIT": "1"},
        capture_output=True,
        text=True,
        check=True,
    )
    right = cv.CVAR(cv.datasets.load("us_money"), 3).rank_test(1, bootstrap=19).draws
    assert_allclose(np.array(done.stdout.split(), float), [right.to_numpy().sum()] * 2)
    assert done.stderr.count("CointvarWarning: ") == 1
    assert words in done.stderr
