"""How often the 95% intervals of trends and forecasts cover the truth.

The truth is a fit to the bundled data. Each line is the mean coverage over a matrix's entries, and
that of the worst entry.

    python scripts/dynamics_coverage.py trends|forecasts [samples]
"""

import sys
import warnings
from collections import defaultdict

import numpy as np

import cointvar as cv

STEPS, REPLICATIONS = 12, 239


def truths():
    """Name, fit, and the arguments of its model."""
    danish = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
    terms = {"lags": 2, "deterministic": "restricted_constant", "seasonal": True}
    yield "Danish I(1)", cv.CVAR(danish, **terms).fit(1), terms
    yield "US I(2)", cv.CVAR(cv.datasets.load("us_money"), 3).fit(2, 2), {"lags": 3}


def trends(truth, terms, nobs, seed):
    """Whether each estimate is within 1.96 standard errors of the truth."""
    true = truth.common_trends()
    top = true.weights2 if truth.s else true.weights1
    leading = [name for j in top for name in top.index[top[j] == 1]]
    fit = cv.CVAR(truth.simulate(seed, nobs=nobs), **terms).fit(truth.r, truth.s)
    found = fit.common_trends(normalize=leading)
    for name in ("c2", "c1", "weights2") if truth.s else ("c", "weights1"):
        errors = found.std_errors[name].to_numpy()
        gaps = np.abs(getattr(found, name) - getattr(true, name)).to_numpy()
        yield name, np.where(np.isnan(errors), np.nan, gaps < 1.96 * errors)


def refitted(truth, terms, nobs, seed):
    """A fit that leaves out the last rows of its data, and the options of its bootstrap."""
    data = truth.simulate(seed, nobs=nobs + STEPS)
    fit = cv.CVAR(data, **terms, sample=(None, data.index[-STEPS - 1])).fit(truth.r, truth.s)
    return fit, {"bootstrap": REPLICATIONS, "seed": seed, "n_jobs": 1}


def forecasts(truth, terms, nobs, seed):
    """Whether each interval holds the future value."""
    fit, options = refitted(truth, terms, nobs, seed)
    for name, given in (("Gaussian", {}), ("bootstrap", options)):
        found = fit.forecast(STEPS, **given)
        inside = ((found.lower < found.actual) & (found.actual < found.upper)).to_numpy()
        yield from ((f"forecast, {name}, h = {h}", inside[h - 1]) for h in (1, STEPS))


def main(study, samples):
    """Print the coverages."""
    warnings.simplefilter("ignore", cv.CointvarWarning)
    for name, truth, terms in truths():
        for nobs in (truth.nobs, 1000) if study is trends else (truth.nobs,):
            hits = defaultdict(list)
            for seed in range(samples):
                for key, inside in study(truth, terms, nobs, seed):
                    hits[key].append(inside)
            print(f"{name}, T = {nobs}, {samples} samples")
            for key, found in hits.items():
                shares = np.mean(found, axis=0)
                print(f"  {key:32}{np.nanmean(shares):.3f}  {np.nanmin(shares):.3f}", flush=True)


if __name__ == "__main__":
    studies = {study.__name__: study for study in (trends, forecasts)}
    main(studies[sys.argv[1]], int([*sys.argv, 200][2]))
