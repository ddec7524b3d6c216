"""Workers, huge requests, full disks and notebooks."""

import io
import os
import subprocess
import sys
import threading
from functools import partial

import joblib
import pytest
from typer.testing import CliRunner

import cointvar as cv
from cointvar._cli.app import app
from cointvar._display import progress
from cointvar._inference import workers

FIT = cv.CVAR(cv.datasets.load("denmark")).fit(1)


def test_the_configured_number_of_workers_replaces_the_default():
    jobs = [threading.get_ident] * 4
    with joblib.parallel_config(n_jobs=1):
        assert set(workers.run(jobs, -1, "")) == {threading.get_ident()}
        assert threading.get_ident() not in workers.run(jobs, 2, "")


def test_no_more_workers_start_than_there_are_jobs():
    before = threading.active_count()
    assert workers.run([threading.active_count], 64, "") == [before]
    # A pool has three threads of its own.
    assert max(workers.run([threading.active_count] * 2, 64, "")) <= before + 2 + 3


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_back_end_that_cannot_stream_gives_the_results_in_order():
    jobs = [partial(abs, -n) for n in range(100)]
    with joblib.parallel_config(backend="multiprocessing"):
        assert workers.run(jobs, 2, "", until=lambda n: n == 70) == list(range(71))


@pytest.mark.parametrize(
    "call",
    [
        lambda: FIT.forecast(2_000_000),
        lambda: FIT.impulse_response(2_000_000),
        lambda: FIT.forecast(2, bootstrap=10**11),
        lambda: cv.monte_carlo(FIT, len, 10**11),
        lambda: cv.CVAR(FIT.simulate()).rank_test(method="two_step", bootstrap=10**6),
    ],
)
def test_a_huge_request_is_refused_with_its_limit(call):
    with pytest.raises(cv.CointvarError, match=r"at most [\d,]+"):
        call()


def test_a_lack_of_memory_takes_one_line(monkeypatch):
    def exhausted(*_, **__):
        raise MemoryError

    monkeypatch.setattr(cv.CVAR, "fit", exhausted)
    result = CliRunner().invoke(app, ["fit", "--example", "denmark", "--r", "1"])
    assert (result.exit_code, result.stderr.count("\n")) == (1, 1)
    assert "Memory ran out" in result.stderr


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="This system has no full device.")
def test_a_full_disk_takes_one_line():
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "cointvar", "--version"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert "No space left" in done.stderr


def test_plain_help_shows_no_escapes():
    command = [sys.executable, "-m", "cointvar", "fit", "--help"]
    text = subprocess.check_output(command, env=os.environ | {"TYPER_USE_RICH": "0"}, text=True)
    assert "'beta[m," in text
    assert "\\[" not in text


def test_a_notebook_shows_progress(monkeypatch):
    stream = type("OutStream", (io.StringIO,), {"__module__": "ipykernel.iostream"})()
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setattr(progress, "_PAUSE", 0.0)
    workers.run([int] * 4, 1, "Bootstrap")
    assert "Bootstrap: 50%" in stream.getvalue()
