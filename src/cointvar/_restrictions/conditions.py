"""The bilinear conditions that a hypothesis may add to its linear restrictions.

Each is linear in a product L(x)' M(x) of two matrices that are linear in x: tau' tau_perp = 0,
(alpha : alpha1)' alpha2 = 0, tau' delta = 0, and restrictions on gamma.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import flat

# The least relative singular value that a basis is divided by.
_FLOOR = 1e-10


class Orthogonality(NamedTuple):
    """The vectors at the positions `left` (p, a) and `right` (p, b) must be at right angles.

    `units` (p, 1) makes the rows comparable. `spanning` is `right` with any vectors that are
    orthogonal to `left` already, and must keep its rank.
    """

    left: Integers
    right: Integers
    spanning: Integers
    units: Array

    def gaps(self, x: Array) -> Array:
        """The cosines (n, k) between the vectors, which must be zero."""
        left, right = self._sides(x)
        return flat(left.mT @ right * _cosine_scale(left, right))

    def slopes(self, x: Array, tangents: Array) -> Array:
        """The derivatives (n, d, k) of the `gaps`, where those are zero."""
        (left, right), (d_left, d_right) = self._sides(x[:, None]), self._sides(tangents)
        return flat((d_left.mT @ right + left.mT @ d_right) * _cosine_scale(left, right))

    def bend(self, x: Array, tangents: Array, multipliers: Array) -> Array:
        """B (n, d, d), where B + B' is the Hessian of the `gaps` weighted by `multipliers`."""
        scale, (d_left, d_right) = _cosine_scale(*self._sides(x)), self._sides(tangents)
        weights = multipliers.reshape(scale.shape) * scale
        return flat(d_left @ weights[:, None]) @ flat(d_right).mT

    def guide(self, x: Array, tangents: Array) -> tuple[Array, Array]:
        """Gaps and slopes that depend on the two spans alone.

        Steps that follow the vectors' own cosines tend to meet the condition by losing rank.
        """
        (left, d_left), (right, d_right) = (
            _orthonormal(x[:, None, k] * units, tangents[..., k] * units)
            for k, units in ((self.left, 1 / self.units), (self.spanning, self.units))
        )
        return flat(left.mT @ right)[:, 0], flat(d_left.mT @ right + left.mT @ d_right)

    def _sides(self, x: Array) -> tuple[Array, Array]:
        return x[..., self.left] / self.units, x[..., self.right] * self.units


class Product(NamedTuple):
    """The equations `rows` (k, a b + 1) on the entries of L' M, where `sides` gives L and M.

    `typical` (entries,) is the size of each entry of x, on which a gap is measured.
    """

    sides: Callable[[Array], tuple[Array, Array]]
    rows: Array
    typical: Array

    def gaps(self, x: Array) -> Array:
        """How far each equation is from holding (n, k), relative to the size of its terms."""
        left, right = self.sides(x)
        return (flat(left.mT @ right) @ self.rows[:, :-1].T - self.rows[:, -1]) * self._scale(x)

    def slopes(self, x: Array, tangents: Array) -> Array:
        """The derivatives (n, d, k) of the `gaps`, at a fixed scale."""
        (left, right), (d_left, d_right) = self.sides(x[:, None]), self.sides(tangents)
        changes = flat(d_left.mT @ right + left.mT @ d_right)
        return changes @ self.rows[:, :-1].T * self._scale(x)[:, None]

    def bend(self, x: Array, tangents: Array, multipliers: Array) -> Array:
        """B (n, d, d), where B + B' is the Hessian of the `gaps` weighted by `multipliers`."""
        d_left, d_right = self.sides(tangents)
        weights = (multipliers * self._scale(x)) @ self.rows[:, :-1]
        weights = weights.reshape(len(x), 1, d_left.shape[-1], d_right.shape[-1])
        return flat(d_left @ weights) @ flat(d_right).mT

    def guide(self, x: Array, tangents: Array) -> tuple[Array, Array]:
        """The gaps and their slopes."""
        return self.gaps(x), self.slopes(x, tangents)

    def _scale(self, x: Array) -> Array:
        left, right = map(np.abs, self.sides(np.abs(x) + self.typical))
        return 1 / (flat(left.mT @ right) @ np.abs(self.rows[:, :-1]).T)


class Conditions:
    """All the conditions of a hypothesis, side by side. It is false if there are none."""

    def __init__(self, parts: Sequence[Orthogonality | Product]) -> None:
        self.parts = parts

    def __bool__(self) -> bool:
        return bool(self.parts)

    def gaps(self, x: Array) -> Array:
        return np.hstack([part.gaps(x) for part in self.parts])

    def slopes(self, x: Array, tangents: Array) -> Array:
        return np.concatenate([part.slopes(x, tangents) for part in self.parts], axis=2)

    def guide(self, x: Array, tangents: Array) -> tuple[Array, Array]:
        gaps, slopes = zip(*(part.guide(x, tangents) for part in self.parts), strict=True)
        return np.hstack(gaps), np.concatenate(slopes, axis=2)

    def curvature(self, x: Array, tangents: Array, multipliers: Array) -> Array:
        """The Hessian (n, d, d) of the gaps, weighted by `multipliers` (n, k)."""
        cuts = np.cumsum([part.gaps(x[:1]).size for part in self.parts])[:-1]
        pairs = zip(self.parts, np.split(multipliers, cuts, axis=1), strict=True)
        bend = np.sum([part.bend(x, tangents, own) for part, own in pairs], axis=0)
        return np.asarray(bend + bend.mT)


def _lengths(vectors: Array) -> Array:
    return np.sqrt(np.maximum((vectors**2).sum(axis=-2, keepdims=True), 1e-150))


def _cosine_scale(left: Array, right: Array) -> Array:
    return 1 / (_lengths(left).mT * _lengths(right))


def _orthonormal(vectors: Array, moves: Array) -> tuple[Array, Array]:
    """An orthonormal basis of `vectors`, and the part of its `moves` that turns the span."""
    lengths = _lengths(vectors)
    basis, values, axes = np.linalg.svd(vectors / lengths, full_matrices=False)
    moves = moves @ (axes.mT / lengths.mT / np.maximum(values, _FLOOR)[..., None, :])
    return basis, moves - basis @ (basis.mT @ moves)
