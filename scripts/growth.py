"""How time and memory grow with the sample and with the number of variables, on one thread.

Run from the repository's root: python scripts/growth.py
"""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits
from timing import peak_memory, seconds

import cointvar as cv
from cointvar._estimation.second_order import SecondOrder
from cointvar._inference import bootstrap
from cointvar._inference.bootstrap import Resampling
from cointvar._rank import statistics


def sample(p: int, nobs: int) -> np.ndarray:
    """Mixtures of p // 2 relations, an I(2) trend (two, from p = 7) and I(1) trends."""
    rng = np.random.default_rng(0)
    parts, r, s2 = rng.standard_normal((nobs + 2, p)), p // 2, 1 + (p >= 7)
    parts[:, r:] = parts[:, r:].cumsum(axis=0)
    parts[:, :r] += 0.5 * parts[:, -1:]
    parts[:, -s2:] = parts[:, -s2:].cumsum(axis=0)
    return parts @ np.linalg.qr(rng.standard_normal((p, p))).Q


def cpu_seconds(work: Callable[[], object]) -> float:
    start = time.process_time()
    work()
    return time.process_time() - start


def row(p: int, nobs: int) -> None:
    data = sample(p, nobs)
    compression = min(seconds(lambda: cv.CVAR(data)._designs.of_order(2).factor) for _ in range(3))
    model = cv.CVAR(data)
    models = SecondOrder(model._designs.of_order(2), ml=True, seed=0)
    table = cpu_seconds(partial(model.rank_test, n_jobs=1))
    solution = models.solve(p // 2, p - p // 2 - 1 - (p >= 7), {})
    nulls, count = [statistics.second_order_null(models, solution)], 16 if nobs > 1e4 else 256
    bootstrap.replicate(nulls, Resampling(1, "iid", 0, 1))
    one = seconds(partial(bootstrap.replicate, nulls, Resampling(count, "iid", 0, 1))) / count
    program = f"import growth; growth.cv.CVAR(growth.sample({p}, {nobs})).fit(1)"
    cells = f"{1e3 * compression:.1f}", f"{table:.2f}", f"{1e3 * one:.2f}"
    print("|", p, "|", nobs, "|", " | ".join(cells), f"| {peak_memory(program):.0f} |", flush=True)


def main() -> None:
    # Compiling and loading are not part of any row.
    cv.CVAR(sample(3, 200)).rank_test(bootstrap=19, n_jobs=1)
    print("| p | T | checks and QR, ms | I(2) table, s | replication, ms | memory of a fit, MB |")
    for nobs in (100, 1000, 10_000, 100_000, 1_000_000):
        row(5, nobs)
    for p in (3, 5, 7, 10, 15):
        row(p, 200)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
