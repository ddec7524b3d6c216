"""Seeded simulations in batches, on several workers, with a progress bar."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from numbers import Integral
from typing import TypeVar

import numpy as np

from cointvar._errors import CointvarError

T = TypeVar("T")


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


def run(jobs: Sequence[Callable[[], T]], n_jobs: int, description: str) -> list[T]:
    """The results of `jobs`, in order.

    The workers are threads, unless ``joblib.parallel_config`` names another back end. Jobs
    should be short: Ctrl-C waits for those that have begun.
    """
    from joblib import Parallel, delayed
    from threadpoolctl import threadpool_limits

    results = []
    parallel = Parallel(n_jobs=n_jobs, prefer="threads", return_as="generator")
    with threadpool_limits(1), _progress(description, len(jobs)) as advance:
        for result in parallel(delayed(job)() for job in jobs):
            results.append(result)
            advance()
    return results


@contextmanager
def _progress(description: str, total: int) -> Iterator[Callable[[], None]]:
    if sys.stderr is None or not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        yield partial(bar.advance, bar.add_task(description, total=total))
