"""Hypotheses that only confine (beta : beta1) to a linear subspace, set up for the kernel."""

import numpy as np

from cointvar._design.compression import Compressed
from cointvar._estimation.incidence import ConstrainedMinimiser, Incidence
from cointvar._estimation.newton import Ends
from cointvar._estimation.profile import Profile, whiten
from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import complement, flat, side_by_side
from cointvar._restrictions.layout import ADJUSTMENTS
from cointvar._restrictions.space import Space, independence

_TOLERANCE = 1e-9
# Vectors that end as near to dependence as this no longer satisfy the hypothesis.
_COLLAPSED = 1e-7


def is_subspace(space: Space) -> bool:
    """Whether the hypothesis only confines (beta : beta1) to a linear subspace."""
    others = space.function or space.tied or space.hypothesis.restricts("psi", *ADJUSTMENTS)
    return not (others or space.origin.any()) and (space.layout.order == 2 or not space.layout.s)


class Subspace:
    """A linear-subspace hypothesis on tau, in the whitened coordinates of each sample.

    In the I(2) model a constant or a shift has no difference, so a relation may come near to being
    that term alone. Each is made one more vector of tau, with a dummy for its difference: then
    that point is a dependence of vectors like any other, and can be passed.
    """

    def __init__(self, space: Space, data: Compressed, minimise: ConstrainedMinimiser) -> None:
        self.space, self.minimise, layout = space, minimise, space.layout
        n, (q, self.width), r = len(data.factor), layout.tau.shape, layout.r
        self.whitener, profile = _whitening(space, data)
        self.extra = len(layout.undifferenced)

        # The directions that the restrictions allow, and any of those terms in any later vector.
        given = self._whitened(space.basis[: space.levels], 0)
        given[:, :, self.width :] = 0.0
        w = given.shape[2]
        units = np.eye(q * w).reshape(q, w, q * w)[: self.extra, r:].reshape(-1, q * w)
        _, values, axes = np.linalg.svd(np.vstack([flat(given), units]), full_matrices=False)
        spanning = axes[values > _TOLERANCE * values[0]].reshape(-1, q, w)
        carry = self.whitener @ np.linalg.inv(self.whitener[0])
        normals = complement(flat(carry[:, None] @ spanning).mT)
        conditions = normals.reshape(n, q, w, -1).swapaxes(2, 3).reshape(n, q, -1)
        roots = r if layout.order == 2 else layout.p
        shears = _shears(spanning, normals[0].reshape(q, w, -1), r)
        self.problem = Incidence(profile, conditions, r, roots, shears)

    def descend(self, theta: Array, samples: Integers) -> Ends:
        """Minimise f from each starting value in `theta` (n, size), on its own sample."""
        space, x = self.space, self.space.point(theta)
        ends = self.minimise(self.problem, self._whitened(x, samples), samples)
        sound = independence(ends.point) > _COLLAPSED
        x[:, space.layout.tau] = (
            np.linalg.inv(self.whitener)[samples] @ ends.point[..., : self.width]
        )
        value = np.where(sound, ends.value, np.inf)
        return Ends(value, space.coordinates(x), ends.iterations, ends.converged & sound)

    def _whitened(self, x: Array, samples: Integers | int) -> Array:
        tau = self.whitener[samples] @ x[:, self.space.layout.tau]
        tau[:, : self.extra, self.space.layout.r :] = 0.0
        return side_by_side(tau, np.eye(tau.shape[1], self.extra))


def _whitening(space: Space, data: Compressed) -> tuple[Array, Profile]:
    """The map from the rows of X* to whitened coordinates, and the profile in those."""
    layout, n, p = space.layout, len(data.factor), data.p
    q, q1 = len(layout.rows), data.q1
    whitener, link = np.zeros((n, q, q)), np.tile(np.eye(q), (n, 1, 1))
    y1, y2 = np.zeros((2, n, q, p))
    whitener[:, : data.q2] = data.r22 @ np.eye(q)[layout.z2_rows]
    y2[:, : data.q2] = data.levels.explained
    if layout.order == 1:
        return whitener, Profile(y1, y2, link, np.tile(np.eye(p), (n, 1, 1)))
    own = whiten(data)
    whitener[:, -q1:] = np.linalg.solve(own.link, data.r11 @ np.eye(q)[layout.z1_rows])
    y1[:, -q1:], link[:, -q1:, -q1:] = own.y1, own.link
    return whitener, Profile(y1, y2, link, own.a0)


def _shears(spanning: Array, normals: Array, r: int) -> Integers:
    """Pairs (target, source) for which the restrictions on the target hold for the source too."""
    products = np.einsum("qjk,aqi->jiak", normals, spanning)
    allowed = (np.abs(products) < _TOLERANCE).sum(axis=(2, 3)) == products[0, 0].size
    allowed[:r, r:] = False
    targets, sources = np.nonzero(allowed)
    return np.array([targets, sources])[:, np.lexsort((targets == sources, targets))]
