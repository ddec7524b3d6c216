"""How often the first set of `find_relations` is the true one, and how long the search takes.

    python scripts/relation_search.py [samples]

Each design has five variables and 200 observations, and is fitted with two lags at its true ranks.
The I(2) design, which is slower, gets half of the samples.
A set has the true zeros if each of its relations has exactly the terms of some true relation, and
it has no more terms than the true set. It is exact if its equalities are the true ones too.
"""

import sys
import time

import numpy as np
import pandas as pd
import scipy.linalg

import cointvar as cv

NOBS, BURN = 200, 50
# The relations, their df, the deterministic case and the number of I(2) trends.
DESIGNS = {
    "I(1), r = 1": ([[1, -0.6, 0, 1.5, 0]], 2, "restricted_constant", 0),
    "I(1), r = 2": ([[1, -1, 0, 0, 0], [0, 0, 1, -0.5, 0.7]], 6, "restricted_trend", 0),
    "I(1), r = 3": ([[1, 0, 0, -0.5, 0], [0, 1, 0, 0, -1], [0, 0, 1, 0.8, 0.6]], 3, "constant", 0),
    "I(2), (r, s) = (2, 2)": ([[1, 0, -0.5, 0, 0], [0, 1, 0, 0.7, 0]], 6, "restricted_trend", 1),
}


def sample(rng: np.random.Generator, beta: np.ndarray, s2: int) -> pd.DataFrame:
    """Mix stationary AR(1) relations, with coefficient 0.6, and trends that beta annihilates."""
    r, p = beta.shape
    parts = rng.standard_normal((NOBS + BURN, p)) @ np.linalg.cholesky(0.7 * np.eye(p) + 0.3).T
    for t in range(1, len(parts)):
        parts[t, :r] += 0.6 * parts[t - 1, :r]
    parts[:, r:] = parts[:, r:].cumsum(axis=0)
    parts[:, p - s2 :] = 0.3 * parts[:, p - s2 :].cumsum(axis=0)
    trends = np.linalg.svd(beta)[2][r:]
    if s2:
        trends = np.linalg.qr(np.ones((p - r, p - r)) + np.eye(p - r)[::-1]).Q[::-1] @ trends
    levels = np.linalg.solve(np.vstack([beta, trends]), parts.T).T
    return pd.DataFrame(levels[BURN - 2 :], columns=list("vwxyz"))


def has_true_zeros(found: pd.DataFrame, beta: np.ndarray) -> bool:
    present = found.drop(index="const", errors="ignore").to_numpy() != 0
    truth = np.pad(beta.T, [(0, len(present) - beta.shape[1]), (0, 0)])
    for terms in present.T:
        weights = scipy.linalg.null_space(truth[~terms])
        if weights.shape[1] != 1 or (np.abs(truth[terms] @ weights) < 1e-9).any():
            return False
    return bool(present.sum() == np.count_nonzero(beta))


def is_exact(found: pd.DataFrame, beta: np.ndarray, extra: int) -> bool:
    """Whether a set with the true zeros, and `extra` more df than the true set, is that set."""
    for vector in found.to_numpy()[: beta.shape[1]].T:
        true = (beta.T @ scipy.linalg.null_space(beta.T[vector == 0]))[:, 0]
        tied = (vector[:, None] == -vector) & (vector != 0)
        if np.abs((true[:, None] + true)[tied]).max(initial=0) > 1e-9:
            return False
    return not extra


def main(samples: int) -> None:
    print("| Design | True zeros | Exact | Seconds |\n|---|---|---|---|")
    for name, (vectors, df, case, s2) in DESIGNS.items():
        beta, zeros, exact = np.array(vectors), 0, 0
        ranks = (len(beta), 5 - len(beta) - s2) if s2 else (len(beta),)
        count = samples // 2 if s2 else samples
        for seed in range(1000, 1000 + count):
            fit = cv.CVAR(sample(np.random.default_rng(seed), beta, s2), 2, case).fit(*ranks)
            found = fit.find_relations(candidates=1)
            if found.betas and has_true_zeros(found.betas[0], beta):
                zeros += 1
                exact += is_exact(found.betas[0], beta, found.table.df[0] - df)
        start = time.process_time()
        fit.find_relations()
        seconds = time.process_time() - start
        row = f"| {name} | {zeros / count:.0%} | {exact / count:.0%} | {seconds:.1f} |"
        print(row, flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
