"""The variables that relations are best solved for: those that weigh in them and adjust to them.

Variable i corrects the share -alpha[i] beta[i] of a deviation, and its weight is |beta[i]| times
the variation of its level. Its score is that share times the square root of that weight, and
depends on neither the units nor the normalisation.
"""

from itertools import combinations
from math import comb

import numpy as np

from cointvar._linalg.arrays import Array
from cointvar._restrictions.fitted import Fitted, row_sizes

_MOST_SUBSETS = 5000


def adjusting_block(fitted: Fitted) -> list[int]:
    """Choose r variables to normalise a space of relations on; minors replace the entries."""
    alpha, beta, sizes = _arrays(fitted)
    (p, r), pull, weights = alpha.shape, -alpha @ beta.T, beta * sizes[:, None]
    weights = np.linalg.qr(weights).Q

    def best(subsets: list[list[int]]) -> list[int]:
        rows = np.array(subsets)
        volumes = np.linalg.svd(weights[rows], compute_uv=False).prod(axis=1)
        shares = np.linalg.det(pull[rows[:, :, None], rows[:, None]])
        return subsets[_largest(shares * np.sqrt(volumes))]

    if comb(p, r) <= _MOST_SUBSETS:
        return best([list(rows) for rows in combinations(range(p), r)])
    chosen: list[int] = []
    for _ in range(r):
        chosen = best([[*chosen, i] for i in range(p) if i not in chosen])
    return sorted(chosen)


def adjusting_variables(fitted: Fitted) -> list[int]:
    """Choose a variable for each identified relation, a different one wherever that is possible."""
    alpha, beta, sizes = _arrays(fitted)
    r, present, weights = alpha.shape[1], beta != 0, np.abs(beta) * sizes[:, None]
    pull = np.where(present, -alpha * beta * np.sqrt(weights / weights.max(axis=0)), -np.inf)
    chosen: dict[int, int] = {}
    # Relations with few variables have little choice, so they choose first.
    for j in np.lexsort((-pull.max(axis=0), present.sum(axis=0))).tolist():
        rows = np.flatnonzero(present[:, j]).tolist()
        rows = [i for i in rows if i not in chosen.values()] or rows
        chosen[j] = rows[_largest(pull[rows, j])]
    return [chosen[j] for j in range(r)]


def _arrays(fitted: Fitted) -> tuple[Array, Array, Array]:
    p, matrices = fitted.layout.p, fitted.matrices
    return matrices["alpha"], matrices["beta"][:p], row_sizes(fitted.estimates.design)[:p]


def _largest(pulls: Array) -> int:
    """The strongest correction or, if nothing corrects, the strongest reaction."""
    return int(pulls.argmax() if pulls.max() > 1e-9 * np.abs(pulls).max() else pulls.argmin())
