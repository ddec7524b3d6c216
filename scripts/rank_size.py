"""How often the rank tests reject true ranks at 5%, and what the joint choice selects.

Run from the repository's root: python scripts/rank_size.py
"""

import argparse
from collections import Counter
from functools import partial

import numpy as np
import pandas as pd
from models import available

import cointvar as cv
from cointvar._estimation.second_order import SecondOrder
from cointvar._inference import bootstrap
from cointvar._inference.bootstrap import Resampling
from cointvar._rank import statistics

RANKS = {"Danish": [(3, 2), (2, 2), (3, 1), (2, 1)], "US": [(1, 2)]}


def pvalues(lags: int, r: int, s: int, data: pd.DataFrame, seed: int) -> dict[str, float]:
    """Those of the test of (r, s); where there is no I(2) trend, of the I(1) test of r."""
    model = cv.CVAR(data, lags)
    # Only the true hypothesis is resampled, which takes a twentieth of the time of the table.
    if r + s == data.shape[1]:
        null = statistics.first_order_nulls(model._designs.of_order(1))[r]
        statistic = model.rank_test(1).table.statistic[r]
    else:
        models = SecondOrder(model._designs.of_order(2), ml=True, seed=0)
        solution = models.solve(r, s, {})
        null, statistic = statistics.second_order_null(models, solution), solution.statistic
    return {"asymptotic": cv.distributions.rank(s, data.shape[1] - r - s).sf(statistic)} | {
        kind: bootstrap.replicate([null], Resampling(199, kind, seed, 1))[0].pvalue(statistic)
        for kind in bootstrap.RESAMPLES
    }


def joint_choices(sequence: str, samples: int) -> Counter[tuple[object, object]]:
    """What is selected for three random walks with drift and no cointegration, T = 200."""
    rng, counts = np.random.default_rng(0), Counter[tuple[object, object]]()
    for _ in range(samples):
        model = cv.CVAR((0.5 + rng.standard_normal((201, 3))).cumsum(axis=0), lags=1)
        joint = model.select_deterministic(order=1, sequence=sequence)
        counts[joint.deterministic, joint.selected] += 1
    return counts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1000)
    samples = parser.parse_args().samples
    for name, model in available().items():
        for r, s in RANKS[name]:
            table = cv.monte_carlo(model.fit(r, s), partial(pvalues, model.lags, r, s), samples)
            rates = ", ".join(f"{key} {rate:.1%}" for key, rate in (table <= 0.05).mean().items())
            lost = table.isna().any(axis=1).sum()
            print(f"{name}, {(r, s)}, T = {model.nobs}: {rates}; {lost} lost", flush=True)
    for sequence in ("ranks", "cases"):
        print(
            f"sequence={sequence!r}, truth ('constant', 0):", dict(joint_choices(sequence, samples))
        )


if __name__ == "__main__":
    main()
