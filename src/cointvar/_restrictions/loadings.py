"""Hypotheses on the loadings tau_perp, as hypotheses on tau (Boswijk and Paruolo 2017, 3 and 4).

For c_perp with c_perp' tau_perp = I, and c the other unit vectors, tau spans
tau_c = (I - c_perp tau_perp') c. If the restrictions let c_perp be fixed, that is linear in them.
"""

from typing import NamedTuple

import numpy as np

from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import complement, flat, leading_rows
from cointvar._restrictions.elimination import eliminate, solutions
from cointvar._restrictions.fitted import Fitted
from cointvar._restrictions.presentation import cleaned

_TOLERANCE = 1e-9


class Condition(NamedTuple):
    """A rank or order condition, which holds if `found` is at least `needed`."""

    name: str
    found: int
    needed: int


class Translation(NamedTuple):
    """tau_c at the estimate, and as an affine function of the free loadings if it is one.

    Attributes
    ----------
    c_perp, loadings : (p, s2)
        The normalisation, and the estimated loadings under it.
    estimate, constant : (p, r + s)
    slopes : (k, p, r + s)
        The derivatives of tau_c with respect to the `free` loadings, which are given as
        (row, vector). It is None if tau_c is not linear.
    """

    c_perp: Array
    loadings: Array
    estimate: Array
    constant: Array
    slopes: Array | None
    free: list[tuple[int, int]]
    conditions: list[Condition]


def translate(fitted: Fitted) -> Translation:
    """Express the restrictions that involve only the loadings as restrictions on tau."""
    layout, p, s2 = fitted.layout, fitted.layout.p, fitted.layout.s2
    positions, rows = layout.index["tau_perp"].T.ravel(), fitted.hypothesis.rows
    own = rows[:, positions].any(axis=1) & ~np.delete(rows[:, :-1], positions, axis=1).any(axis=1)
    rows = rows[own][:, [*positions, -1]]
    loadings, sizes = fitted.matrices["tau_perp"], fitted.units.shocks

    origin, basis, _ = _affine(rows)
    c_perp: Array = np.eye(p)[:, leading_rows(loadings / sizes[:, None])]
    normalised = None if fitted.hypothesis.function else _normalisation(rows, fitted, c_perp)
    if normalised:
        c_perp, (origin, basis, free) = normalised
    block = c_perp.T @ loadings
    loadings = cleaned(loadings @ np.linalg.inv(block), 1 / sizes)
    c = np.delete(np.eye(p), leading_rows(c_perp, 1e-3), axis=1)
    tau = c - c_perp @ loadings.T @ c
    moves = basis.reshape(len(basis), s2, p)

    # Theorem 4, with the Jacobian of equation 13; scales that are still free are not counted.
    unscaled = (
        0
        if normalised
        else sum(
            g.vectors[0][0] == "tau_perp" and not len(g.rows) for g in fitted.hypothesis.groups
        )
    )
    count, m = len(basis) - unscaled, layout.r + layout.s
    conditions = [
        Condition("Order: room for the free loadings", m * s2, count),
        Condition("Rank: Jacobian of tau by the free loadings", _rank(flat(moves @ tau)), count),
        _remaining(fitted, c, tau),
    ]
    if not normalised:
        return Translation(c_perp, loadings, tau, tau, None, [], conditions)
    constant = c - c_perp @ origin.reshape(s2, p) @ c
    entries = [(int(k % p), int(k // p)) for k in free]
    return Translation(c_perp, loadings, tau, constant, -c_perp @ moves @ c, entries, conditions)


def _affine(rows: Array) -> tuple[Array, Array, Integers]:
    size = rows.shape[1] - 1
    # Each equation is solved for its last entry, so that the earliest stay free.
    solved = solutions(rows, [np.array([k]) for k in reversed(range(size))], np.ones(size))
    if solved is None:
        raise ArithmeticError
    return solved


def _normalisation(
    rows: Array, fitted: Fitted, fallback: Array
) -> tuple[Array, tuple[Array, Array, Integers]] | None:
    """Find a c_perp that makes the hypothesis linear (theorems 1 and 3), and its loadings."""
    p, s2 = fallback.shape
    origin, basis, _ = _affine(rows)
    spans = np.vstack([origin, basis]).reshape(-1, s2, p).transpose(1, 0, 2)
    # A vector without restrictions, or with only those of all, can be cleared in any rows.
    open_ = [
        j
        for j in range(s2)
        if "tau_perp" in fitted.presentation.free or j not in fitted.hypothesis.loaded
    ]
    c_perp = fallback.copy()
    for j in (j for j in range(s2) if j not in open_):
        others = np.vstack(
            [spans[k] for k in range(s2) if k != j and k not in open_] or [np.zeros((1, p))]
        )
        candidates = _affine(np.column_stack([others, np.zeros(len(others))]))[1]
        seen = np.abs(candidates @ fitted.matrices["tau_perp"][:, j]) > 0
        seen &= np.abs(candidates @ spans[j].T).max(axis=1) > _TOLERANCE
        if not seen.any():
            return None
        # The user's own normalisation is kept where it is one of them.
        constant = np.abs(candidates @ basis.reshape(-1, s2, p)[:, j].T).max(axis=1, initial=0) == 0
        c_perp[:, j] = candidates[np.argmax(seen * (1 + constant))]
        c_perp[:, j] /= c_perp[:, j] @ spans[j][0] or 1.0
    if 0 < len(open_) < s2:
        closed = [j for j in range(s2) if j not in open_]
        rest = fitted.matrices["tau_perp"] @ complement(
            fitted.matrices["tau_perp"].T @ c_perp[:, closed]
        )
        # Rows in which the restricted vectors are fixed keep the hypothesis linear.
        still = ~np.any([spans[j][1:].any(axis=0) for j in closed], axis=0)
        weighty = rest / fitted.units.shocks[:, None] * np.where(still, 1.0, 1e-6)[:, None]
        c_perp[:, open_] = np.eye(p)[:, leading_rows(weighty)]
        # Clear these in the restricted vectors' rows, where those are fixed.
        fixed = origin.reshape(s2, p)[closed]
        c_perp[:, open_] -= c_perp[:, closed] @ fixed @ c_perp[:, open_]

    identity = np.column_stack([np.kron(np.eye(s2), c_perp.T), np.eye(s2).ravel()])
    for given in (rows, _homogeneous(rows, p, s2)):
        try:
            solved = _affine(np.vstack([given, identity]))
        except ArithmeticError:
            continue
        # The normalisation must only choose a basis: it may lose none of the spans.
        if _spans(*solved[:2], p, s2) == _spans(origin, basis, p, s2):
            return c_perp, solved
    return None


def _homogeneous(rows: Array, p: int, s2: int) -> Array:
    """Eliminate each vector's normalisation from `rows`, unless a row links two vectors."""
    owners = (rows[:, :-1] != 0).reshape(len(rows), s2, p).sum(axis=2) > 0
    if (owners.sum(axis=1) > 1).any():
        return rows
    parts = []
    for j in range(s2):
        reduced, pivots = eliminate(rows[owners[:, j]], [np.array([p * s2])], np.ones(p * s2 + 1))
        parts.append(reduced[pivots < 0])
    return np.vstack(parts)


def _spans(origin: Array, basis: Array, p: int, s2: int) -> int:
    """Return the dimension of the set of subspaces that these loadings can span."""
    point = (origin + np.random.default_rng(0).standard_normal(len(basis)) @ basis).reshape(s2, p)
    return _rank(flat(basis.reshape(len(basis), s2, p) @ complement(point.T)))


def _remaining(fitted: Fitted, c: Array, tau: Array) -> Condition:
    """Check the rank condition of theorem 5, under c' psi = 0 and d' rho = I (equations 22, 23)."""
    r, beta = fitted.layout.r, fitted.matrices["beta"][: len(c)]
    rho = np.linalg.solve(c.T @ tau, c.T @ beta)
    found = r * (_rank(rho.T) + _rank(c.T @ tau))
    return Condition("Rank: the other parameters, given tau", found, r * (r + tau.shape[1]))


def _rank(rows: Array) -> int:
    lengths = np.linalg.norm(rows, axis=1, keepdims=True)
    rows = (rows / np.maximum(lengths, 1e-300))[lengths[:, 0] > _TOLERANCE * lengths.max(initial=0)]
    return int(np.linalg.matrix_rank(rows, _TOLERANCE)) if rows.size else 0
