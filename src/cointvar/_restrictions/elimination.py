"""Gauss-Jordan elimination, which keeps the zeros of restrictions exact where an SVD would not."""

from collections.abc import Iterable

import numpy as np

from cointvar._linalg.arrays import Array, Integers

# A difference below this share of its terms is rounding error, and is set to zero.
_CANCELLED = 1e-11


def eliminate(rows: Array, groups: Iterable[Integers], scale: Array) -> tuple[Array, Integers]:
    """Solve `rows` for unknowns of each of the `groups` in turn; `scale` is each unknown's size.

    Returns the reduced rows, and the unknown that each was solved for: -1 if it has none of them.
    """
    rows, pivots = rows.astype(float), np.full(len(rows), -1)
    for group in groups:
        for i in np.flatnonzero(pivots < 0):
            if not rows[i, group].any():
                continue
            pivots[i] = j = group[np.argmax(np.abs(rows[i, group]) * scale[group])]
            rows[i] /= rows[i, j]
            others = np.flatnonzero(rows[:, j])
            if not len(others := others[others != i]):
                continue
            taken = np.outer(rows[others, j], rows[i])
            left = rows[others] - taken
            rows[others] = np.where(np.abs(left) <= _CANCELLED * np.abs(taken), 0.0, left)
    return rows, pivots


def solutions(
    rows: Array, groups: list[Integers], scale: Array
) -> tuple[Array, Array, Integers] | None:
    """Solve ``rows[:, :-1] x = rows[:, -1]``, or return None if there is no solution.

    Returns one solution, a basis (d, size) of the directions, and the unknown that each stands for.
    """
    rows, pivots = eliminate(rows, groups, scale)
    if rows[pivots < 0, -1].any():
        return None
    rows, pivots = rows[pivots >= 0], pivots[pivots >= 0]
    size = rows.shape[1] - 1
    free = np.setdiff1d(np.arange(size), pivots)
    origin, basis = np.zeros(size), np.eye(size)[free]
    origin[pivots], basis[:, pivots] = rows[:, -1], -rows[:, free].T
    return origin, basis, free
