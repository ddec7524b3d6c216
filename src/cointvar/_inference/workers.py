"""Seeded simulations in batches, on several workers, with a progress bar."""

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import partial
from numbers import Integral
from typing import TypeVar

import numpy as np

from cointvar._errors import CointvarError

T = TypeVar("T")
_IN_JOB = ContextVar("in_job", default=False)


def batches(
    draw: Callable[[np.random.Generator, int], T], total: int, size: int, seed: Sequence[int]
) -> list[Callable[[], T]]:
    """Jobs that call ``draw(rng, n)`` for `total` draws in all, at most `size` at a time.

    Each has its own random stream, so the result does not depend on who runs it, or when.
    """
    return [
        partial(_seeded, draw, min(size, total - first), seed, number)
        for number, first in enumerate(range(0, total, size))
    ]


def _seeded(
    draw: Callable[[np.random.Generator, int], T], n: int, seed: Sequence[int], number: int
) -> T:
    return draw(np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(number,))), n)


def require_jobs(n_jobs: object) -> int:
    """A number of workers, in joblib's convention."""
    if isinstance(n_jobs, bool) or not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise CointvarError(f"n_jobs must be a number of workers, or -1 for all, not {n_jobs!r}.")
    return int(n_jobs)


def run(
    jobs: Sequence[Callable[[], T]],
    n_jobs: int,
    description: str,
    prefer: str = "threads",
    until: Callable[[T], bool] = lambda _: False,
) -> list[T]:
    """The results of `jobs`, in order, up to and including the first for which `until` is true.

    The workers are those that it should `prefer`, unless ``joblib.parallel_config`` names another
    back end. Jobs should be short: Ctrl-C waits for those that have begun.
    """
    results: list[T] = []
    if _IN_JOB.get():
        # Every worker is busy already.
        for job in jobs:
            results.append(job())
            if until(results[-1]):
                break
        return results
    from joblib import Parallel, delayed

    ended = threading.Event()
    parallel = Parallel(n_jobs=n_jobs, prefer=prefer, return_as="generator")
    with _ONE_THREAD, _progress(description, len(jobs)) as advance:
        stream = parallel(delayed(_work)(job) for job in jobs if not ended.is_set())
        try:
            for result in stream:
                results.append(result)
                advance()
                if until(result):
                    break
        except Exception:
            _finish(stream, ended)
            raise
        _finish(stream, ended)
    return results


def _finish(stream: Iterator[object], ended: threading.Event) -> None:
    """Hand out no more jobs, and wait for those that are out; joblib warns if they are dropped."""
    ended.set()
    # With one worker they would not have begun, so their errors do not count either.
    with suppress(Exception):
        for _ in stream:
            pass


def _work(job: Callable[[], T]) -> T:
    token = _IN_JOB.set(True)
    try:
        with _ONE_THREAD:
            return job()
    finally:
        _IN_JOB.reset(token)


class _OneThread:
    """Keeps BLAS to one thread, a setting of the whole process, while any job is running."""

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0

    def __enter__(self) -> None:
        from threadpoolctl import threadpool_limits

        with self._lock:
            if not self._users:
                self._limits = threadpool_limits(1)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limits.restore_original_limits()


_ONE_THREAD = _OneThread()


@contextmanager
def _progress(description: str, total: int) -> Iterator[Callable[[], None]]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        yield partial(bar.advance, bar.add_task(description, total=total))
