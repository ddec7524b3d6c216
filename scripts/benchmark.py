"""Costs as ratios to statsmodels' coint_johansen, measured side by side, warm, on one thread.

Run from the repository's root: python scripts/benchmark.py
"""

import sys
import time
from collections.abc import Callable
from functools import partial
from statistics import median

from models import available
from statsmodels.tsa.vector_ar.vecm import coint_johansen
from threadpoolctl import threadpool_limits

import cointvar as cv
from cointvar._estimation.second_order import SecondOrder
from cointvar._inference import bootstrap, rank_statistics

ROUNDS, REPLICATIONS = 7, 512


def seconds(work: Callable[[], object], calls: int = 1) -> float:
    start = time.perf_counter()
    for _ in range(calls):
        work()
    return (time.perf_counter() - start) / calls


def report(
    name: str, work: Callable[[], object], peer: Callable[[], object], per: int = 1
) -> float:
    """Print the median cost of one of `per` parts of `work`, timed in turn with the peer."""
    work()
    pairs = [(seconds(work) / per, seconds(peer, 30)) for _ in range(ROUNDS)]
    ratio = median(ours / theirs for ours, theirs in pairs)
    print(f"{name:52}{1e3 * median(ours for ours, _ in pairs):10.3f} ms{ratio:10.3f}", flush=True)
    return ratio


def main() -> None:
    name, model = next(iter(available().items()))
    data = model.data
    peer = partial(coint_johansen, data.to_numpy(), 0, model.lags - 1)
    print(f"{name} model: {data.shape[1]} variables, T = {model.nobs}")
    print(f"{'':52}{'time':>13}{'calls':>10}")
    print(f"{'I(2) rank table, first call':52}{1e3 * seconds(model.rank_test):10.3f} ms")
    print(f"{'It compiled something':52}{'numba' in sys.modules!s:>13}")

    report("statsmodels' coint_johansen", peer, peer)
    report("I(2) rank table", model.rank_test, peer)
    report(
        "I(1) rank test, from the data", lambda: cv.CVAR(data, model.lags).rank_test(1).table, peer
    )

    def replication(label: str, null: bootstrap.Null) -> float:
        work = partial(bootstrap.replicate, [null], REPLICATIONS, "iid", 0, 1)
        return report(f"One replication, {label}", work, peer, REPLICATIONS)

    replication("I(1), r = 2", rank_statistics.first_order_nulls(model._forms.of_order(1))[2])
    models = SecondOrder(model._forms.of_order(2), ml=True, seed=0)
    ratios = [
        replication(f"I(2), (r, s) = {ranks}", rank_statistics.second_order_null(models, solution))
        for ranks, solution in models.table().items()
        if solution.found is not None
    ]
    print(f"The dearest iterated cell costs {max(ratios):.2f} calls a replication.")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
