"""Coordinates around a point in which the likelihood stays smooth where vectors meet.

The likelihood depends on the span of the vectors W = Q R. Write a change in them as
dW = (Q K + Q_perp X) R. It moves the span to that of Q + Q_perp X inv(I + K), which is far from
linear in dW if the vectors are nearly dependent, since K is then large. So a step aims at a turn of
the span and at a direction for each vector within it, and the parameters follow. Multiplied by
I + K, the equations for them are linear, and their solution passes through dependent vectors.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import flat, ridged, solution

_TINY = 1e-14


class Span(NamedTuple):
    """How each of d directions moves k vectors, at n points.

    Attributes
    ----------
    turn, mix : (n, d, q - k, k), (n, d, k, k)
        X and K.
    swing, stretch : (n, d, k, k), (n, d, 1, k)
        Each vector's relative change within the span: across the vector, and along it.
    dual_swing, duals : (n, d, j, k), (n, j, k)
        The change across some rows of inv(R), and those rows at unit length. A restriction on one
        vector of adjustments depends on the direction of its row.
    apart : (n,)
        About the least singular value of the vectors at unit length.
    """

    turn: Array
    mix: Array
    swing: Array
    stretch: Array
    dual_swing: Array
    duals: Array
    apart: Array

    @classmethod
    def of(cls, ruler: Array, vectors: Array, moves: Array, rows: Integers) -> "Span":
        """Measure `moves` (n or 1, d, m, k) of `vectors` (n, m, k) by `ruler` (n, q, m)."""
        k = vectors.shape[2]
        axes, triangle = np.linalg.qr(ruler @ vectors, mode="complete")
        triangle = ridged(triangle[:, :k])
        inverse, lengths = np.linalg.inv(triangle), np.linalg.norm(triangle, axis=1, keepdims=True)
        moves = (axes.mT @ ruler)[:, None] @ moves
        relative = times(moves, inverse)
        units, inside = triangle / lengths, moves[:, :, :k] / lengths[:, None]
        stretch = np.einsum("nij,ndij->ndj", units, inside)[:, :, None]
        duals = inverse[:, rows] / np.linalg.norm(inverse[:, rows], axis=2, keepdims=True)
        dual_swing = _across(-duals[:, None] @ relative[:, :, :k], duals, duals)
        swing = inside - units[:, None] * stretch
        apart = 1 / np.maximum(np.linalg.norm(lengths.mT * inverse, axis=(1, 2)), 1.0)
        return cls(relative[:, :, k:], relative[:, :, :k], swing, stretch, dual_swing, duals, apart)

    def along(self, weights: Array) -> "Span":
        """The same for the combinations `weights` (n, m, d) of the directions."""
        turn, mix, swing, stretch, dual_swing = (combined(weights, part) for part in self[:5])
        return Span(turn, mix, swing, stretch, dual_swing, self.duals, self.apart)

    def curvature(self, gradient: Array, caution: float) -> Array:
        """What these coordinates add to the Hessian (n, d, d), given the `gradient` (n, d).

        The directions must be orthonormal, where a swing counts `caution` times as much as a turn.
        """
        pull = self.along(gradient[:, None])
        products = self.turn.mT @ pull.turn + self.dual_swing.mT @ (caution * pull.dual_swing)
        shares = np.einsum("nij,ndij->ndj", caution * pull.swing[:, 0], self.swing)
        half = flat(products) @ flat(self.mix).mT + shares @ flat(self.stretch).mT
        return half + half.mT

    def equations(self, step: Array) -> list[Array]:
        """The linear equations for a change that has the coordinates `step` (n, d).

        For the turn and each kind of swing, these are the d coefficients and then the right side.
        """
        aim = self.along(step[:, None])
        carried = _across(aim.dual_swing @ self.mix, self.duals, self.duals)
        pairs = (
            (self.turn - aim.turn @ self.mix, aim.turn),
            (self.swing - aim.swing * self.stretch, aim.swing),
            (self.dual_swing - carried, aim.dual_swing),
        )
        return [np.concatenate(pair, axis=1) for pair in pairs]

    def weighted(self, equations: list[Array], change: Array) -> list[Array]:
        """Scale the `equations`, so that near `change` (n, d) their errors are the coordinates'."""
        turn, swing, dual_swing = equations
        mix, stretch = (combined(change[:, None], part) for part in (self.mix, self.stretch))
        same = np.eye(mix.shape[2])
        undo = solution(same + mix[:, 0], same)
        dual_swing = _across(times(dual_swing, undo), self.duals, self.duals + dual_swing[:, -1])
        return [times(turn, undo), swing / np.where(stretch == -1, _TINY, 1 + stretch), dual_swing]

    def projected(self, equations: list[Array], caution: float) -> Array:
        """Reduce the `equations` to one for each direction: (n, d, d + 1).

        Least squares would favour a singular I + K, which satisfies some of them trivially.
        """
        own = self.turn, self.swing, self.dual_swing
        turn, swing, dual_swing = (
            flat(a) @ flat(b).mT for a, b in zip(own, equations, strict=True)
        )
        return turn + caution * (swing + dual_swing)


def reach(spans: Sequence[Span], rest: Array, caution: float, step: Array, pushes: Array) -> Array:
    """The change that has the coordinates `step` (n, d), and its responses to `pushes` (n, d, k).

    `rest` (n, d, m) has the coordinates that are linear, and the result is (n, d, 1 + k). Solving
    a second time, with weights from the first solution, removes about nine tenths of the error.
    """
    if not spans:
        return np.concatenate([step[..., None], pushes], axis=2)
    linear = rest @ rest.mT + _TINY * np.eye(step.shape[1])
    linear = np.concatenate([linear, linear @ step[..., None]], axis=2)

    def solved(equations: list[list[Array]]) -> Array:
        pairs = zip(spans, equations, strict=True)
        system = sum((span.projected(own, caution) for span, own in pairs), linear)
        sides = np.concatenate([system[..., -1:], pushes], axis=2)
        return solution(system[..., :-1], sides)

    plain = [span.equations(step) for span in spans]
    first = solved(plain)
    return solved(
        [span.weighted(own, first[..., 0]) for span, own in zip(spans, plain, strict=True)]
    )


def _across(changes: Array, rows: Array, along: Array) -> Array:
    """Move `changes` (n, d, j, k) `along` (n, j, k), until they are orthogonal to the `rows`."""
    if not changes.size:
        return changes
    return changes - np.einsum("nji,ndji->ndj", rows, changes)[..., None] * along[:, None]


def times(stacks: Array, matrices: Array) -> Array:
    """Multiply the `stacks` (n, d, a, b) by `matrices` (n, b, c), in one product for each point."""
    n, d, a, b = stacks.shape
    return (stacks.reshape(n, d * a, b) @ matrices).reshape(len(matrices), d, a, matrices.shape[2])


def combined(weights: Array, stacks: Array) -> Array:
    """The sums of the `stacks` (n, d, a, b) with each row of `weights` (n, m, d)."""
    return (weights @ flat(stacks)).reshape(*weights.shape[:2], *stacks.shape[2:])


def gram(stacks: Array) -> Array:
    """The inner products (n, d, d) of the `stacks` (n, d, a, b)."""
    rows = flat(stacks)
    return rows @ rows.mT
