"""Running jobs: stopping early, and the progress bar."""

import io
import sys

import pytest

from cointvar._inference import workers


@pytest.mark.parametrize("n_jobs", [1, 2])
def test_an_interrupt_leaves_the_other_jobs_undone(n_jobs):
    begun = []

    def job():
        begun.append(None)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        workers.run([job] * 10_000, n_jobs, "Test")
    assert len(begun) < 100


@pytest.mark.parametrize("terminal", [True, False])
def test_progress_shows_on_a_terminal_only(monkeypatch, terminal):
    stream = io.StringIO()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    monkeypatch.setenv("TERM", "xterm")
    assert workers.run([lambda: 1, lambda: 2], 1, "Counting") == [1, 2]
    assert ("Counting" in stream.getvalue()) == terminal
