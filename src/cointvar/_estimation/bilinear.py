"""A regression whose coefficients are a product of two linear functions of its parameters.

The objective is f = log|I + E'E|, with E = Y - W A'. Each parameter adds multiples of some
*directions* to columns of W or of A, so its effect on E is a short sum of *terms* u v'. The first
columns of A are free, and are concentrated out. Quadratic conditions may bind the parameters.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cointvar._estimation.newton import Ends
from cointvar._linalg.arrays import Array, Integers

# Directions of unit length that differ by less than this are one direction.
_SAME = 1e-13


class Sparse(NamedTuple):
    """The nonzero `values` (m,) of an array with three axes, and their `places` (m, 3)."""

    places: Integers
    values: Array

    @classmethod
    def of(cls, dense: Array) -> "Sparse":
        return cls(np.argwhere(dense).astype(np.int64), dense[dense != 0])


class Bilinear(NamedTuple):
    """The problem in a batch of n samples, with d parameters and k columns in W and A.

    A last parameter, number d, is always 1.

    Attributes
    ----------
    y, left, right : (n, q, p), (n, q, m), (n, p, m)
        Y, the directions of W, and those of A.
    terms : Sparse
        By parameter, u and v. The first k of the u are the columns of W, and the others are its
        directions. The v count the columns of A and then its directions in the same way.
    conditions : Sparse
        By condition and two parameters. Each condition's sum of products must be zero.
    sizes : (k, free, inner, count)
        The columns, the free ones, the first parameters that move A alone, and the conditions.
    unseen : (d,)
        1 for a parameter that enters the conditions only, and 0 for the others.
    """

    y: Array
    left: Array
    right: Array
    terms: Sparse
    conditions: Sparse
    sizes: tuple[int, int, int, int]
    unseen: Array


# Takes a problem, starts, the sample of each, and the most iterations. A start or an end point
# has the d + 1 parameters, the damping of the steps, and the free columns of A one after another.
BilinearMinimiser = Callable[[Bilinear, Array, Integers, int], Ends]


def terms_of(d_w: Array, d_a: Array) -> tuple[Sparse, Array, Array]:
    """Split the parameters' changes in W (d + 1, q, k) and in A (d + 1, p, k) into terms.

    Also returns the directions of each, as columns.
    """
    k = d_w.shape[2]
    (left, by_w), (right, by_a) = _directions(d_w), _directions(d_a)
    dense = np.zeros((len(d_w), k + left.shape[1], k + right.shape[1]))
    dense[:, k:, :k], dense[:, :k, k:] = by_w.mT, by_a
    return Sparse.of(dense), left, right


def _directions(changes: Array) -> tuple[Array, Array]:
    """The distinct directions (rows, m) of the columns of `changes`, and each column's in those."""
    owners, columns = np.nonzero(changes.any(axis=1))
    vectors = changes[owners, :, columns]
    # The first large entry gives the sign: the largest could be either of two equal ones.
    large = np.abs(vectors) > 0.371 * np.abs(vectors).max(axis=1, keepdims=True)
    signs = np.sign(vectors[np.arange(len(vectors)), large.argmax(axis=1)])
    lengths = signs * np.linalg.norm(vectors, axis=1)
    units = vectors / lengths[:, None]
    first = [np.argmax(np.abs(units - unit).max(axis=1) < _SAME) for unit in units]
    kept, numbers = np.unique(np.array(first, int), return_inverse=True)
    weights = np.zeros((len(changes), changes.shape[2], len(kept)))
    weights[owners, columns, numbers] = lengths
    return units[kept].T, weights
