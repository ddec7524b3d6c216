"""How often the rank tests reject true ranks at 5%, and what the joint choice selects.

Run from the repository's root: python scripts/rank_size.py
"""

import argparse
from collections import Counter

import numpy as np
from models import available

import cointvar as cv
from cointvar._estimation.resampling import Source
from cointvar._estimation.second_order import SecondOrder
from cointvar._inference import bootstrap, rank_statistics

RANKS = {"Danish": (2, 2), "US": (1, 2)}


def sizes(model: cv.CVAR, r: int, s: int, samples: int) -> np.ndarray:
    """The rejection rates of the asymptotic, i.i.d. and wild tests, under Gaussian errors."""
    fit, rng = model.fit(r, s), np.random.default_rng(0)
    source = Source(fit._estimates.design, fit.var_coefs, fit.resid.to_numpy())
    p = len(fit.omega)
    law = cv.distributions.rank(s, p - r - s, model.deterministic)
    pvalues = []
    for seed in range(samples):
        shocks = rng.multivariate_normal(np.zeros(p), fit.omega, (1, fit.nobs))
        sample = cv.CVAR(source.paths(shocks)[0], model.lags)
        models = SecondOrder(sample._forms.of_order(2), ml=True, seed=0)
        solution = models.solve(r, s, {})
        null = rank_statistics.second_order_null(models, solution)
        draws = [bootstrap.replicate([null], 199, kind, seed, 1)[0] for kind in bootstrap.RESAMPLES]
        pvalues.append([law.sf(solution.statistic), *(d.pvalue(solution.statistic) for d in draws)])
    return np.mean(np.array(pvalues) <= 0.05, axis=0)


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
        asymptotic, iid, wild = sizes(model, *RANKS[name], samples)
        print(
            f"{name}, (r, s) = {RANKS[name]}, T = {model.nobs}: asymptotic {asymptotic:.1%}, "
            f"i.i.d. bootstrap {iid:.1%}, wild bootstrap {wild:.1%}",
            flush=True,
        )
    for sequence in ("ranks", "cases"):
        print(
            f"sequence={sequence!r}, truth ('constant', 0):", dict(joint_choices(sequence, samples))
        )


if __name__ == "__main__":
    main()
