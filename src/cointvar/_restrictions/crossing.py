"""Continuing a search past the points where restricted vectors become linearly dependent.

Two vectors whose restrictions overlap can approach one another while their span, and so the
likelihood, stays regular. The maximum may then lie beyond the point where they meet. Curved steps
pass most such points, and straight ones none. A start that is held up at one is reflected in it.
"""

import numpy as np

from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import complement, side_by_side
from cointvar._restrictions.space import Space, independence

# How near to dependence a run may come in each stage.
NEARNESS = (2e-2, 2e-3, 2e-4, 5e-5)
# Estimated vectors that are this near to dependence are reported as meeting.
MEETING = 1e-3


def distance(space: Space, x: Array) -> Array:
    """Measure how far the vectors in `x` (n, entries) are from being linearly dependent."""
    return np.min([independence(vectors) for vectors in _spans(space, x)], axis=0)


def meeting(space: Space, x: Array) -> list[int]:
    """Return the vectors of beta in `x` (entries,) that are nearly linearly dependent, if any."""
    beta = _spans(space, x)[0]
    if independence(beta) > MEETING:
        return []
    weights = np.abs(np.linalg.svd(beta / np.linalg.norm(beta, axis=0)).Vh[-1])
    return [int(j) for j in np.flatnonzero(weights > np.sqrt(MEETING))]


def mirrored(space: Space, theta: Array, beyond: float = 0.0) -> Array:
    """Reflect each `theta` (n, size) in the nearest point where its vectors are dependent.

    A point that would end less than `beyond` from there goes on to that distance.
    """
    x, tangents = space.point(theta), space.tangents(theta)[:, : space.levels]
    out, nearest = theta.copy(), np.full(len(theta), np.inf)
    for vectors, moves in zip(_spans(space, x), _spans(space, tangents, 0.0), strict=True):
        if not vectors.shape[2]:
            continue
        lengths = np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-150)
        left, values, right = np.linalg.svd(vectors / lengths, full_matrices=False)
        # The smallest combination must vanish, apart from what the others can offset.
        rest = complement(left[:, :, :-1])
        slopes = (moves @ (right[:, -1:] / lengths).mT[:, None])[..., 0] @ rest
        gap = values[:, -1:, None] * left[:, None, :, -1] @ rest
        step = (gap @ np.linalg.pinv(slopes, 1e-6))[:, 0]
        step *= 1 + np.maximum(beyond / np.maximum(values[:, -1:], 1e-150), 1.0)
        # A dependence in beta shows in tau too, a little more strongly; correct it in beta.
        chosen = values[:, -1] < nearest / 10
        out[chosen, : space.levels] = (theta[:, : space.levels] - step)[chosen]
        nearest = values[:, -1]
    return out


def _spans(space: Space, x: Array, unit: float = 1.0) -> list[Array]:
    """Return beta and, if needed, tau together with the terms that enter in levels only."""
    layout, extra = space.layout, len(space.layout.undifferenced)
    spans: list[Array] = [space.rulers["beta"] @ x[..., layout.index["beta"]]]
    if layout.order == 2 and (layout.s or extra):
        tau = space.rulers["beta1"] @ x[..., layout.tau]
        terms = side_by_side(spans[0][..., :extra, :], np.zeros((extra, layout.s)))
        tau = np.concatenate([terms, tau], axis=-2)
        spans.append(side_by_side(tau, unit * np.eye(tau.shape[-2], extra)))
    return spans
