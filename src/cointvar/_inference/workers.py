"""Seeded simulations in batches, on several workers, with a progress bar."""

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from contextvars import ContextVar
from functools import lru_cache, partial
from importlib import import_module
from itertools import islice
from numbers import Integral
from typing import Any, TypeVar

import numpy as np

from cointvar._display import progress
from cointvar._errors import CointvarError, require_integer

T = TypeVar("T")
_IN_JOB = ContextVar("in_job", default=False)
MOST_REPLICATIONS = 1_000_000
# A back end that cannot stream its results gets this many jobs at a time.
_ROUND = 64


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


def require_replications(argument: str, count: object, least: int) -> int:
    """A number of replications whose results fit in memory."""
    if (found := require_integer(argument, count, least)) > MOST_REPLICATIONS:
        raise CointvarError(
            f"{argument} can be at most {MOST_REPLICATIONS:,}, not {found:,}. With 9,999, a "
            "p-value of 0.05 already has a simulation error of only 0.002."
        )
    return found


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
    back end. Its number of workers replaces an `n_jobs` of -1. Jobs should be short:
    Ctrl-C waits for those that have begun.
    """
    results: list[T] = []
    if _IN_JOB.get():
        # Every worker is busy already.
        for job in jobs:
            results.append(job())
            if until(results[-1]):
                break
        return results
    ended = threading.Event()
    with _ONE_THREAD, progress.bar(description, len(jobs)) as advance:
        stream = _stream(jobs, n_jobs, prefer, ended)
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


def _stream(
    jobs: Sequence[Callable[[], T]], n_jobs: int, prefer: str, ended: threading.Event
) -> Iterator[T]:
    """The results in order, from no more workers than there are jobs, until `ended` is set."""
    from joblib import Parallel, cpu_count, delayed
    from joblib.parallel import get_active_backend

    backend, configured = get_active_backend()
    count = configured if n_jobs == -1 and configured else n_jobs
    # A negative count is left to the back end, which may know of more cores than this machine's.
    if (count if count > 0 else cpu_count() + 1 + count) > len(jobs):
        count = max(len(jobs), 1)
    calls = (delayed(_work)(job) for job in jobs if not ended.is_set())
    if getattr(backend, "supports_return_generator", False):
        yield from Parallel(n_jobs=count, prefer=prefer, return_as="generator")(calls)
        return
    with Parallel(n_jobs=count, prefer=prefer) as parallel:
        while some := list(islice(calls, max(_ROUND, count))):
            yield from parallel(some)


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


@lru_cache(maxsize=1)
def _thread_pools(modules: int) -> Any:
    """The loaded libraries' pools. The search is slow, so only a new import repeats it."""
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


class _OneThread:
    """Keeps BLAS to one thread, a setting of the whole process, while any job is running."""

    def __init__(self) -> None:
        self._lock, self._users = threading.Lock(), 0

    def __enter__(self) -> None:
        # SciPy has a BLAS of its own, which would escape the limit if a job loaded it.
        import_module("scipy.linalg")
        with self._lock:
            if not self._users:
                self._limits = _thread_pools(len(sys.modules)).limit(limits=1)
            self._users += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limits.restore_original_limits()


_ONE_THREAD = _OneThread()
