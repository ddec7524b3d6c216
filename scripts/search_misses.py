"""How often each search ends more than 0.001 above the best statistic that is known.

Samples are drawn from each iterated hypothesis of each model. The best known is the lowest from
any of the searches and from 400 further random starts. All run on the kernels.

Run from the repository's root: python scripts/search_misses.py
"""

import argparse
from functools import partial

import numpy as np
from models import available

from cointvar._design.compression import Compressed
from cointvar._estimation.profile import Chart, whiten
from cointvar._estimation.search import THOROUGH, Effort, search_tau
from cointvar._estimation.second_order import SecondOrder
from cointvar._estimation.two_step import TwoStep
from cointvar._inference import bootstrap, rank_statistics
from cointvar._linalg.arrays import Array

SEARCHES = {"one start": Effort((0,), 1), "default": THOROUGH, "400 starts": Effort((400,), 1)}


def statistics(
    null: bootstrap.Null, data: Compressed, rng: np.random.Generator, engine: bootstrap.Engine
) -> Array:
    """The bootstrap's statistic, then those of the searches that know nothing of the truth."""
    (_, r, s), profile = null.key, whiten(data)
    chart, informed = Chart.of(profile, r, s), TwoStep(data, profile, r).tau(s)[:, None]
    found = [
        search_tau(profile, chart, informed, e, rng, engine.minimise) for e in SEARCHES.values()
    ]
    nobs = null.estimates.design.spec.nobs
    return np.column_stack([null.statistics(data, rng, engine), *(nobs * f.value for f in found)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=1000, help="for each hypothesis")
    samples = parser.parse_args().samples
    print(f"{'model':8}{'samples':>9}{'lost':>6}", *(f"{n:>11}" for n in ["bootstrap", *SEARCHES]))
    for name, model in available().items():
        models = SecondOrder(model._forms.of_order(2), ml=True, seed=0)
        nulls = [
            rank_statistics.second_order_null(models, solution)
            for solution in models.table().values()
            if solution.found is not None
        ]
        wider = [n._replace(statistics=partial(statistics, n), width=4) for n in nulls]
        values = np.vstack([d.valid for d in bootstrap.replicate(wider, samples, "iid", 1, -1)])
        misses = (values > values.min(axis=1, keepdims=True) + 1e-3).sum(axis=0)
        lost = samples * len(nulls) - len(values)
        print(f"{name:8}{len(values):9}{lost:6}", *(f"{count:11}" for count in misses), flush=True)


if __name__ == "__main__":
    main()
