"""Loadings that are only known to lie in a span S, as a subspace hypothesis for the kernel.

If S has h dimensions and holds c of the loadings, then S' tau has a rank of at most h - c. So
r + s - h + c vectors in the span of tau are orthogonal to S. They need not be vectors of beta or of
beta1: the profile f(tau) finds the best beta within the span.
"""

import numpy as np

from cointvar._design.compression import Compressed
from cointvar._estimation.estimates import relations
from cointvar._estimation.incidence import ConstrainedMinimiser, Incidence
from cointvar._estimation.profile import unwhitened, whiten, whitened
from cointvar._estimation.search import Effort, Found, search
from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import complement, flat
from cointvar._restrictions.layout import ADJUSTMENTS
from cointvar._restrictions.space import Space
from cointvar._restrictions.starts import Starts

_TOLERANCE = 1e-9


def common_span(space: Space, data: Compressed) -> Array | None:
    """A basis (p, h) of S, if the whole hypothesis is that some of the loadings lie in it."""
    layout, hypothesis = space.layout, space.hypothesis
    others = space.function or hypothesis.restricts("beta", "beta1", "psi", *ADJUSTMENTS)
    if others or not (space.tied and layout.r) or space.tied != hypothesis.loaded:
        return None
    # Under "constant" tau has a trend that beta may not have, so its vectors are not all alike.
    if data.q1 > data.shared or space.origin.any():
        return None
    ruler = space.rulers["tau_perp"]
    moves = ruler @ space.basis[:, layout.index["tau_perp"][:, space.tied]]
    moves = moves[np.flatnonzero(moves.any(axis=(1, 2)))]
    axes, values, _ = np.linalg.svd(np.hstack(list(moves)), full_matrices=False)
    span = axes[:, values > _TOLERANCE * values[0]]
    (h, c), w = (span.shape[1], len(space.tied)), layout.r + layout.s
    return np.linalg.solve(ruler, span) if len(moves) == h * c and w > h - c else None


class PartialLoadings:
    """The search under such a hypothesis, over the whitened tau of each sample."""

    def __init__(
        self, space: Space, data: Compressed, span: Array, minimise: ConstrainedMinimiser
    ) -> None:
        self.space, self.data, self.minimise = space, data, minimise
        layout, self.profile = space.layout, whiten(data)
        w, h = layout.r + layout.s, span.shape[1]
        self.count = w - h + len(space.tied)
        self.whitener = whitened(data, self.profile, np.eye(data.q1))
        self.normals = np.linalg.qr(np.linalg.inv(self.whitener).mT[:, :, : layout.p] @ span).Q
        conditions = flat(flat(self.normals[..., None, None] * np.eye(self.count, w)))
        # The vectors that are orthogonal to S may take in one another, and the others any vector.
        pairs = [(i, j) for i in range(w) for j in range(self.count if i < self.count else w)]
        shears = np.array(sorted(pairs, key=lambda pair: (pair[0], pair[0] == pair[1]))).T
        self.problem = Incidence(self.profile, conditions, w, layout.r, shears)

    def search(self, informed: list[Array], starts: Starts, effort: Effort) -> Found:
        """Search each sample from the `informed` values of theta, and from random ones."""
        every = np.arange(len(self.whitener))
        found = search(
            np.stack([self._start(theta, every) for theta in informed], axis=1),
            lambda samples: self._start(starts.mixed(samples), samples, drawn=True),
            lambda tau, samples: self.minimise(self.problem, tau, samples),
            effort,
        )
        return found._replace(point=self._theta(np.linalg.qr(found.point).Q))

    def _start(self, theta: Array, samples: Integers, drawn: bool = False) -> Array:
        """Make those vectors of tau orthogonal to S that are nearest to being so already."""
        layout, normals = self.space.layout, self.normals[samples]
        tau = self.space.point(theta)[:, layout.tau[layout.z1_rows]]
        tau = np.linalg.qr(self.whitener[samples] @ tau).Q
        cosines = normals.mT @ tau
        # Those starts would end in too few places, so half of the drawn ones take any vectors.
        turned = slice(None, None, 1 + drawn)
        tau[turned] = tau[turned] @ np.linalg.eigh((cosines.mT @ cosines)[turned]).eigenvectors
        tau[:, :, : self.count] -= normals @ (normals.mT @ tau[:, :, : self.count])
        return tau

    def _theta(self, tau: Array) -> Array:
        space, data, layout = self.space, self.data, self.space.layout
        beta, ordered, _ = relations(data, self.profile, tau, layout.r)
        x = layout.join(
            beta=layout.spread(np.linalg.solve(data.r22, beta), layout.z2_rows),
            beta1=layout.spread(
                unwhitened(data, self.profile, ordered)[:, :, layout.r :], layout.z1_rows
            ),
        )
        within = complement(self.normals.mT @ tau[:, :, self.count :])
        loadings = (self.whitener.mT @ self.normals @ within)[:, : layout.p]
        x[:, layout.index["tau_perp"][:, space.tied]] = loadings
        return space.coordinates(x)
