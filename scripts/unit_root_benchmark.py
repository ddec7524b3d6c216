"""The time of each single-series and residual test on 10,000 observations, warm, on one thread.

Run from the repository's root: python scripts/unit_root_benchmark.py
"""

import timeit
from functools import partial
from statistics import median

import numpy as np
from threadpoolctl import threadpool_limits

from cointvar import regression, unitroot


def main() -> None:
    y, x1, walk = np.random.default_rng(0).standard_normal((3, 10_000)).cumsum(axis=1)
    x2 = walk.cumsum()
    names = ("hasza_fuller", "sen_dickey", "dickey_pantula", "haldrup_z", "shin_kim")
    tests = {name: partial(getattr(unitroot, name), x2, trend="ctt") for name in names} | {
        "dickey_pantula, pp": partial(unitroot.dickey_pantula, x2, trend="ctt", method="pp"),
        "cointegration_test": partial(regression.cointegration_test, y, x1, x2, "ctt"),
        "multicointegration_test": partial(regression.multicointegration_test, y, x1),
        "integration_order (six tests)": partial(unitroot.integration_order, x2),
    }
    for name, test in tests.items():
        test()
        print(f"{name:32}{1e3 * median(timeit.repeat(test, number=1, repeat=15)):8.1f} ms")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
