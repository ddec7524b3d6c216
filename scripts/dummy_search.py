"""How often `find_dummies` finds and names a planted event, and how many false dummies it adds.

Samples come from models fitted to generated or bundled data. Each event is put at a random
date in the middle 80% of the sample, in a random equation or variable, and its size is 6 residual
standard deviations. An outlier is one error; a transitory shock is reversed in the next error; a
shift moves the variable's level for good. The last two are tried in every fourth sample.

Run from the repository's root: python scripts/dummy_search.py
"""

import argparse
import time
import warnings

import numpy as np
import pandas as pd

import cointvar as cv

SIZE = 6
MONEY, DENMARK = cv.datasets.load("us_money"), cv.datasets.load("denmark").drop(columns="lpy")
# Five variables. Each of three relations closes half of its gap in a period.
BETA = np.vstack([np.eye(3), [[-1, -1, 0], [0, 1, -1]]])
FAST = cv.Process.i1(-0.5 * np.eye(5, 3), BETA, 0.2 * np.eye(5))
DESIGNS = {
    "fast adjustment": (FAST.simulate(nobs=200), {}, (3,)),
    "US money, I(2)": (MONEY, {"lags": 3}, (1, 2)),
    "denmark": (DENMARK, {"deterministic": "restricted_constant"}, (1,)),
}


def one_sample(truth: cv.Fit, terms: dict, seed: int) -> dict[str, float]:
    rng, (nobs, p) = np.random.default_rng(seed), truth.resid.shape
    errors = rng.standard_normal((nobs, p)) @ np.linalg.cholesky(truth.omega).T
    t, j = rng.integers(nobs // 10, nobs - nobs // 10), rng.integers(p)
    date, size = truth.resid.index[t], SIZE * np.sqrt(truth.omega.iat[j, j])
    event = np.zeros((nobs, p))
    event[t, j] = size
    clean = truth.simulate(shocks=errors)
    shifted = clean.copy()
    shifted.loc[date:, clean.columns[j]] += size

    start = time.process_time()
    false = cv.CVAR(clean, **terms).find_dummies(seed=seed).table
    row = {"seconds": time.process_time() - start, "false dummies": len(false)}
    row["false shifts"] = (false.kind == "shift").sum()
    events = {
        "impulse": truth.simulate(shocks=errors + event),
        "transitory": truth.simulate(shocks=errors + event - np.roll(event, 1, axis=0)),
        "shift": shifted,
    }
    for kind, data in list(events.items())[: 1 if seed % 4 else None]:
        found = cv.CVAR(data, **terms).find_dummies(seed=seed).table
        there = found.kind[found.date == date]
        row |= {
            f"{kind}, dated": float(len(there) > 0),
            f"{kind}, named": float(kind in set(there)),
        }
    return row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--samples", type=int, default=100)
    samples = parser.parse_args().samples
    warnings.simplefilter("ignore", cv.CointvarWarning)
    table = {}
    for name, (data, terms, ranks) in DESIGNS.items():
        truth = cv.CVAR(data, **terms).fit(*ranks)
        table[name] = pd.DataFrame([one_sample(truth, terms, i) for i in range(samples)]).mean()
    print(pd.DataFrame(table).round(3).to_string())


if __name__ == "__main__":
    main()
