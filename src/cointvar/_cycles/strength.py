"""The strength of the common cycles, on which the distributions of the tests depend.

The estimated eigenvalue of a weak cycle is mostly noise. Samples drawn from the estimates would
have a stronger cycle than the data, and the test of the rank would reject too seldom.
"""

import numpy as np

from cointvar._cycles.cofeatures import Problem
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import coordinates

_PAIRS, _PILOT_NUMBERS, _STEPS = 32, 2e4, 4
# Each cycle keeps this share of its coefficients at least, so that the rank stays as it is.
_LEAST = 0.2


def corrected(problem: Problem, rank: int, coefficients: Array) -> Array:
    """The `coefficients` (p, m) with cycles whose estimates would be as strong as the data's.

    Each cycle is scaled until the mean of its odds lambda / (1 - lambda), in regressions with
    Gaussian errors, is the data's. The cofeature vectors stay the same.
    """
    regression, tested, j = problem.regression, problem.tested, problem.j
    if not rank:
        return coefficients
    z1, errors = problem.canonical.factor[:j, :j], problem.canonical.factor[j:, j:]
    left, roots, right = np.linalg.svd(z1 @ coefficients[:, tested].T @ np.linalg.inv(errors))
    lost = roots[:rank] - np.sqrt(_matched(problem, roots[:rank] ** 2))
    change = np.zeros(coefficients.T.shape)
    change[tested] = np.linalg.solve(z1, (left[:, :rank] * lost) @ right[:rank] @ errors)
    free = regression.others(tested)
    change[free] = -coordinates(regression.x[:, tested] @ change[tested], regression.x[:, free])
    return coefficients - change.T


def _matched(problem: Problem, odds: Array) -> Array:
    """The true odds at which the estimates average the data's, by iteration from these `odds`."""
    p, j, rank = problem.p, problem.j, len(odds)
    pairs = int(np.clip(_PILOT_NUMBERS / (j * p), 2, _PAIRS))
    noise = np.random.default_rng(0).standard_normal((pairs, j, p))
    # The divisor is that in the mean of an inverse Wishart matrix. Opposite draws cancel most of
    # the simulation error.
    freedom = max(problem.nobs - len(problem.regression.regressors) - p - 1, 1)
    noise = np.concatenate([noise, -noise]) / np.sqrt(freedom)
    seen, least = np.expm1(problem.canonical.gains[:rank]), _LEAST**2 * odds
    for _ in range(_STEPS):
        drawn = noise + np.eye(j, rank) * np.sqrt(odds) @ np.eye(rank, p)
        means = (np.linalg.svd(drawn, compute_uv=False)[:, :rank] ** 2).mean(axis=0)
        odds = np.sort(np.maximum(odds + seen - means, least))[::-1]
    return odds
