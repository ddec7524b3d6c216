"""Bases, complements and projections of column spaces."""

import numpy as np
import scipy

from cointvar._linalg.arrays import Array

# A vector is normalised on the first variable whose weight is at least this share of the largest.
WEIGHTY = 0.3


def complement(a: Array) -> Array:
    """An orthonormal basis (..., n, n - k) of the directions orthogonal to `a` (..., n, k)."""
    return np.linalg.qr(a, mode="complete").Q[..., a.shape[-1] :]


def scaled_complement(a: Array, scale: Array) -> Array:
    """A basis of the complement of `a` (n, k), accurate where its rows differ widely in size.

    `scale` (n,) brings the rows of `a` to like sizes.
    """
    return complement(a * scale[:, None]) * scale[:, None]


def coordinates(y: Array, x: Array) -> Array:
    """Least-squares coefficients (..., k, m) of `y` (..., n, m) on `x` (..., n, k)."""
    q, r = np.linalg.qr(x)
    return np.linalg.solve(r, q.mT @ y)


def project(y: Array, x: Array) -> Array:
    """`y` (n, m) projected on the span of `x` (n, k), whose rows may differ widely in size."""
    if not x.shape[1]:
        return np.zeros_like(y)
    # Householder's method keeps small rows accurate if the large rows and columns come first.
    order = np.argsort(-np.abs(x).max(axis=1))
    basis = np.empty_like(x)
    basis[order] = scipy.linalg.qr(x[order], mode="economic", pivoting=True)[0]
    return basis @ (basis.T @ y)


def leading_rows(a: Array, share: float = WEIGHTY) -> list[int]:
    """Choose the earliest k linearly independent rows of `a` (n, k).

    A row is passed over if it adds less than `share` of what the best one would add.
    """
    rest, rows = np.linalg.qr(a).Q, []
    for _ in range(a.shape[1]):
        lengths = np.linalg.norm(rest, axis=1)
        row = int(np.argmax(lengths >= share * lengths.max()))
        rows.append(row)
        rest = rest - np.outer(rest @ rest[row], rest[row]) / lengths[row] ** 2
    return sorted(rows)


def side_by_side(*blocks: Array) -> Array:
    """The matrix (a : b : ...), with the batch axes broadcast."""
    batch = np.broadcast_shapes(*(block.shape[:-2] for block in blocks))
    return np.concatenate([np.broadcast_to(b, batch + b.shape[-2:]) for b in blocks], axis=-1)


def triangular_factor(a: Array) -> Array:
    """R in a = QR: the same cross products as `a` (..., n, k), in k rows."""
    return np.asarray(np.linalg.qr(a, mode="r"))


def log_determinant(triangle: Array) -> Array:
    """log|R'R| for the triangular R (..., k, k)."""
    return 2 * np.log(np.abs(triangle.diagonal(0, -2, -1))).sum(axis=-1)


def flat(matrices: Array) -> Array:
    """Each of `matrices` (..., n, k) as a row of n k entries."""
    return matrices.reshape(*matrices.shape[:-2], matrices.shape[-2] * matrices.shape[-1])


def ridged(matrices: Array) -> Array:
    """Add a tiny ridge to square `matrices`, so that rounding cannot make them singular."""
    diagonal = np.abs(matrices.diagonal(0, -2, -1))
    floor = 1e-14 * diagonal + 1e-28 * diagonal.max(axis=-1, keepdims=True, initial=1e-100)
    return matrices + floor[..., None] * np.eye(matrices.shape[-1])


def solution(matrices: Array, sides: Array) -> Array:
    """Solve square systems, by least squares if any of the batch is singular."""
    try:
        return np.linalg.solve(matrices, sides)
    except np.linalg.LinAlgError:
        return np.linalg.pinv(np.nan_to_num(matrices, posinf=0, neginf=0)) @ sides
