"""Time `johansen` and `screen`, against tsecon where it is installed.

Times are CPU time of this process on one thread, and ratios are medians over rounds in which the
two take turns, after a first call that compiles the kernel for large batches. Both fit an
unrestricted constant, the only case that tsecon's test has.
"""

import time
from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from itertools import combinations, islice
from math import comb
from statistics import median
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits
from timing import ROUNDS, peak_memory

import cointvar as cv

SCREEN = """
import numpy as np, cointvar as cv
cv.screen(np.random.default_rng(0).standard_normal((1000, 500)).cumsum(axis=0), n_jobs=1)
"""


def cpu(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def row(title: str, work: Callable[[], object], tests: int, systems: list[Any]) -> None:
    """Print the time of each of the `tests` in `work`, and of tsecon on each of `systems`."""
    peer = import_module("tsecon").johansen if find_spec("tsecon") else None
    work()
    if peer:
        ours = cv.johansen(systems[0], 2, "constant").eigenvalues
        np.testing.assert_allclose(peer(systems[0], 1)["eig"], ours, rtol=1e-6)
    times, others = [], []
    for _ in range(ROUNDS):
        times.append(cpu(work) / tests)
        if peer:
            others.append(cpu(lambda: [peer(x, 1) for x in systems]) / len(systems))
    compared = "not installed | n/a"
    if peer:
        ratio = median(a / b for a, b in zip(times, others, strict=True))
        compared = f"{1e6 * median(others):.1f} | {ratio:.2f}"
    print(f"| {title} | {1e6 * median(times):.1f} | {compared} |", flush=True)


def main() -> None:
    rng = np.random.default_rng(0)
    batch = rng.standard_normal((4000, 121, 5)).cumsum(axis=1)
    table = rng.standard_normal((1000, 500)).cumsum(axis=0)
    some = list(batch[:500])
    pairs = [table[:, list(pair)].copy() for pair in islice(combinations(range(500), 2), 2000)]
    print("| Work | Microseconds a test | tsecon | Ratio |\n|---|---|---|---|")
    row(
        "One call of `johansen`, 5 variables, T = 119",
        lambda: [cv.johansen(x, 2, "constant") for x in some],
        len(some),
        some,
    )
    row("A batch of 4,000 such systems", lambda: cv.johansen(batch, 2, "constant"), 4000, some)
    row(
        "`screen`, all pairs of 500 series, 1,000 rows",
        lambda: cv.screen(table, 2, 2, "constant", n_jobs=1),
        comb(500, 2),
        pairs,
    )
    print(f"\nA process that runs that screen holds at most {peak_memory(SCREEN):.0f} MB.")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
