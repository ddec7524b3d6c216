"""Restrictions on gamma and delta that the other restrictions make linear in x.

With h' tau = 0, gamma h = -alpha psi' h and h' delta = h' psi. With b' alpha = 0, b' gamma = 0 says
that b' zeta = 0 and b' alpha1 = 0. The search is far quicker and surer in these forms.
"""

import numpy as np

from cointvar._linalg.arrays import Array, Integers
from cointvar._restrictions.elimination import eliminate
from cointvar._restrictions.layout import Layout


def simplified(layout: Layout, rows: Array, on_gamma: Array) -> tuple[Array, Array]:
    """Move to the `rows` on x those of the equations `on_gamma` that are linear in x."""
    index, present = layout.index, layout.z1_rows
    gamma = np.arange(layout.p * len(present)).reshape(layout.p, -1)
    cases = (
        (gamma.T, layout.tau[present], index["psi"][present]),
        (gamma, index["alpha"], np.hstack([index["zeta"], index["alpha1"]])),
    )
    known: Array = np.zeros((0, on_gamma.shape[1]))
    added = []
    for entries, given, implied in cases:
        weights = _shared([_common(on_gamma, entries.T), _common(rows, given.T)], len(entries))
        known = np.vstack([known, _equations(weights, entries.T, on_gamma.shape[1])])
        added.append(_equations(weights, implied.T, rows.shape[1]))
    if not len(known):
        return rows, on_gamma
    known = _reduced(known)
    rest = _reduced(np.vstack([known, on_gamma]))[len(known) :]
    return _reduced(np.vstack([rows, *added])), rest


def hold_for_any_psi(layout: Layout, rows: Array, vectors: Integers) -> bool:
    """Whether the `rows` on these `vectors` (k, q1) of psi hold too when tau is added to them."""
    common = _common(rows, layout.tau[layout.z1_rows].T)
    weights = rows[:, vectors].reshape(-1, vectors.shape[1])
    return len(_reduced(np.vstack([common, weights]))) == len(common)


def _common(rows: Array, vectors: Integers) -> Array:
    """A basis of the weights w for which `rows` imply w' v = 0 for each of `vectors` (k, n)."""
    return _shared([_about(rows, vector) for vector in vectors], vectors.shape[1])


def _about(rows: Array, entries: Integers) -> Array:
    """The homogeneous equations on these `entries` alone that follow from `rows`."""
    size = rows.shape[1]
    rows, pivots = eliminate(rows, [np.setdiff1d(np.arange(size), entries)], np.ones(size))
    return _reduced(rows[pivots < 0][:, entries])


def _shared(spaces: list[Array], size: int) -> Array:
    """A basis of the intersection of the row spaces (Zassenhaus's method)."""
    found: Array = np.eye(size)
    for space in spaces:
        stacked = np.block([[found, found], [space, np.zeros_like(space)]])
        found = _about(stacked, np.arange(size, 2 * size))
    return found


def _equations(weights: Array, vectors: Integers, width: int) -> Array:
    rows = np.zeros((len(vectors), len(weights), width))
    for own, vector in zip(rows, vectors, strict=True):
        own[:, vector] = weights
    return rows.reshape(-1, width)


def _reduced(rows: Array) -> Array:
    """The rows in reduced form, without those that follow from earlier ones."""
    size = rows.shape[1]
    rows, pivots = eliminate(rows, [np.arange(size - 1), np.array([size - 1])], np.ones(size))
    return rows[pivots >= 0]
