"""The normalisation of cofeature vectors by the restrictions, and then by ones and zeros.

The bases b M that satisfy the restrictions form an affine set of matrices M. Each vector in turn
gets a one, and the others a zero in that row, for as long as the set allows it. Without
restrictions this gives an identity matrix, as in Paruolo (2003, proposition 12).
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cointvar._cycles.relations import independent, solved_for_leading
from cointvar._errors import CointvarError
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import WEIGHTY, complement, flat, leading_rows
from cointvar._restrictions.elimination import solutions

_ZERO = 1e-9


class Normalised(NamedTuple):
    """`b` (n, count), the `directions` (d, n, count) in which it is free, and the `rows` (R : q)
    that it meets: the restrictions, and the ones and zeros."""

    b: Array
    directions: Array
    rows: Array


class _Bases(NamedTuple):
    """The matrices `origin` (n, count) plus any combination of the orthonormal `moves`."""

    origin: Array
    moves: Array

    def movable(self, i: int, j: int) -> bool:
        return bool(np.linalg.norm(self.moves[:, i, j]) > _ZERO)

    def meeting(self, weights: Array, target: float) -> "_Bases":
        """Keep the bases whose entries sum to `target`, with `weights` of unit length."""
        slopes = flat(self.moves) @ weights.ravel()
        if np.linalg.norm(slopes) <= _ZERO:
            return self
        # The other vectors' moves are left alone, since their scales may be far from this one's.
        on = np.abs(slopes) > 1e-4 * _ZERO
        slopes, moves = slopes[on], self.moves[on]
        step = slopes * (target - np.vdot(weights, self.origin)) / (slopes @ slopes)
        rest = np.tensordot(complement(slopes[:, None]).T, moves, 1)
        origin = self.origin + np.tensordot(step, moves, 1)
        return _Bases(origin, np.concatenate([self.moves[~on], rest]))

    def reach(self, j: int) -> Array:
        """An orthonormal basis of the values that vector `j` takes."""
        own = self.origin[:, j]
        values = np.vstack([own / (np.linalg.norm(own) or 1.0), self.moves[:, :, j]])
        axes, lengths, _ = np.linalg.svd(values.T, full_matrices=False)
        return axes[:, lengths > _ZERO]

    @property
    def has_basis(self) -> bool:
        rng, count = np.random.default_rng(0), self.origin.shape[1]
        reaches = [self.reach(j) for j in range(count)]
        return independent(np.column_stack([x @ rng.standard_normal(x.shape[1]) for x in reaches]))


def normalised(
    b: Array, rows: Array, sizes: Array, names: Sequence[str], chosen: Mapping[int, int]
) -> Normalised:
    """The basis of the span of `b` (n, count) that meets the restrictions `rows` (R : q).

    Parameters
    ----------
    sizes : (n,)
        The sizes of the series that the rows of b multiply.
    names : sequence of str
        The names of the first rows, on which the vectors may be normalised.
    chosen : mapping
        For each vector that the user has normalised, the row that is set to one.
    """
    count, scale = b.shape[1], sizes.repeat(b.shape[1])
    if not len(rows) and not chosen:
        return _identity_block(b, sizes[: len(names)])
    span = np.linalg.qr(b * sizes[:, None]).Q
    bases = _Bases(np.zeros_like(b), span @ np.eye(count**2).reshape(-1, count, count))
    held = list(rows)

    def meeting(row: Array) -> _Bases:
        length = np.linalg.norm(row[:-1] / scale)
        return bases.meeting((row[:-1] / scale / length).reshape(b.shape), row[-1] / length)

    def settle(i: int, j: int, value: float) -> bool:
        nonlocal bases
        row = np.append(np.arange(b.size) == i * count + j, value)
        if settled := bases.movable(i, j) and (narrower := meeting(row)).has_basis:
            bases = narrower
            held.append(row)
        return settled

    for row in rows:
        bases = meeting(row)
    scaling = rows[rows[:, -1] != 0]
    scaled = scaling[:, :-1].reshape(-1, *b.shape).any(axis=(0, 1))
    met = scaling[:, :-1] @ (bases.origin.ravel() / scale) / scaling[:, -1]
    if not (bases.has_basis and np.allclose(met, 1, atol=1e-3)):
        raise CointvarError(
            "The estimate has a zero where the restrictions normalise it. Normalise on another "
            "entry, or leave the scale unrestricted."
        )

    taken: list[int] = []
    for j in sorted(range(count), key=lambda j: (j not in chosen, bases.reach(j).shape[1])):
        weights = np.linalg.norm(bases.reach(j)[: len(names)], axis=1)
        weights[taken] *= 1e-3
        i = chosen.get(j, int(np.argmax(weights >= WEIGHTY * weights.max())))
        if j in chosen or not scaled[j]:
            settled = settle(i, j, 1.0)
            if j in chosen and not settled and abs(bases.origin[i, j] / sizes[i] - 1) > 1e-6:
                raise CointvarError(
                    f"normalize: vector {j + 1} cannot be solved for {names[i]}, since the "
                    "restrictions or the other vectors fix that entry. Name another, or None."
                )
        taken.append(i)
        for other in set(range(count)) - {j}:
            settle(i, other, 0.0)
    for value, (i, j) in ((v, entry) for v in (0.0, 1.0) for entry in np.ndindex(b.shape)):
        settle(i, j, value)

    every = np.reshape(held, (-1, b.size + 1))
    allowed = solutions(every, [np.arange(b.size)], 1 / scale)
    assert allowed is not None
    origin, directions, free = allowed
    exact = origin + (bases.origin.ravel() / scale)[free] @ directions
    return Normalised(exact.reshape(b.shape), directions.reshape(-1, *b.shape), every)


def _identity_block(b: Array, sizes: Array) -> Normalised:
    """Normalise an unrestricted `b` on an identity matrix, in a single step."""
    fixed = np.zeros(b.shape, bool)
    fixed[leading_rows(b[: len(sizes)] * sizes[:, None])] = True
    b, entries = solved_for_leading(b, sizes), np.eye(b.size)
    rows = np.column_stack([entries, b.ravel()])[fixed.ravel()]
    return Normalised(b, entries[~fixed.ravel()].reshape(-1, *b.shape), rows)
