"""Large residuals, and the dummies that would remove them."""

from typing import NamedTuple

import numpy as np
import scipy

from cointvar._design.regressors import Design
from cointvar._linalg.arrays import Array, Flags

# A dummy with less than this left, given the other terms, is in the model already.
_COVERED = 1e-8


class Dummy(NamedTuple):
    """An argument of `CVAR`, and the observation that it is dated at."""

    argument: str
    position: int


def dummied(design: Design) -> Flags:
    """Flag the observations (T,) that a dummy of one or two dates covers."""
    taken = np.zeros(design.spec.nobs, bool)
    for column in design.z3:
        if column.values is not None and np.count_nonzero(column.values) <= 2:
            taken |= column.values != 0
    return taken


def usual_threshold(count: int, spare: int, level: float) -> float:
    """Return the Bonferroni bound, in standard deviations, for the largest of `count` residuals.

    Normal residuals with `spare` degrees of freedom exceed it with a probability of about `level`.
    """
    return float(
        np.sqrt(spare * scipy.special.betainccinv(0.5, max(spare - 1, 1) / 2, level / count))
    )


def suggest(design: Design, standard: Array, threshold: float) -> dict[int, Dummy]:
    """A dummy for each observation at which one of the `standard` residuals (T, p) is large.

    A transitory dummy is chosen where it explains more of the whole system than an impulse does,
    and leaves neither of its dates large. No suggestion is collinear with the model's terms or
    with the other suggestions.
    """
    nobs, white = len(standard), np.linalg.qr(standard).Q
    sizes = np.abs(standard).max(axis=1)
    fixed = [c.values for c in design.columns if c.values is not None]
    basis = np.linalg.qr(np.array(fixed).reshape(-1, nobs).T).Q
    chosen: dict[int, Dummy] = {}

    def gain(t: int) -> float:
        """Return what a transitory dummy at t explains, or 0 if it is not suitable."""
        if t < 0 or t + 1 == nobs or {t, t + 1} & set(chosen):
            return 0.0
        if np.abs(standard[t] + standard[t + 1]).max() / 2 > threshold:
            return 0.0
        return float(((white[t] - white[t + 1]) ** 2).sum() / 2)

    for t in np.argsort(-sizes)[: (sizes > threshold).sum()].tolist():
        if t in chosen:
            continue
        start = max(t, t - 1, key=gain)
        dates = [start, start + 1] if gain(start) > (white[t] ** 2).sum() else [t]
        column = np.zeros(nobs)
        column[dates] = [1.0, -1.0][: len(dates)]
        column -= basis @ (basis.T @ column)
        if (left := np.linalg.norm(column)) > _COVERED:
            basis = np.column_stack([basis, column / left])
            dummy = Dummy("transitory" if len(dates) == 2 else "impulses", dates[0])
            chosen |= dict.fromkeys(dates, dummy)
    return {t: dummy for t, dummy in chosen.items() if sizes[t] > threshold}
