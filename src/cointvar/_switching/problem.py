"""One hypothesis as the algorithms see it: in whitened coordinates, block by block.

The coordinates of X* are those in which the data's z2, given z1, is orthonormal, and those of z0
give the unrestricted VAR Omega = I. So the variables' units drop out. First come the terms with no
column in z1 (a restricted constant, shifts); last, under ``"constant"``, the one with none in z2.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from cointvar._design.compression import Compressed, compress
from cointvar._design.regressors import Design
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import complement, flat, log_determinant, side_by_side
from cointvar._restrictions.fitted import Fitted, estimates_at
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.space import Space, data_rulers
from cointvar._restrictions.symmetry import Symmetry
from cointvar._switching.regressions import Parts, Samples

NEGLIGIBLE = 1e-8


class Affine(NamedTuple):
    """The matrices ``origin + H phi``: `origin` (rows, k), and orthonormal H' (d, rows k)."""

    origin: Array
    basis: Array

    def change(self, phi: Array) -> Array:
        """Return H phi, arranged as matrices (..., rows, k)."""
        return (phi @ self.basis).reshape(*phi.shape[:-1], *self.origin.shape)

    def nearest(self, matrices: Array) -> Array:
        return self.origin + self.change(flat(matrices - self.origin) @ self.basis.T)

    def column(self, j: int) -> Array:
        """An orthonormal basis (rows, m) of the directions in which column j can move."""
        return span(self.basis.reshape(len(self.basis), *self.origin.shape)[:, :, j].T)

    @property
    def separate(self) -> bool:
        """Whether the matrices are (H1 phi1 : H2 phi2 : ...), with nothing fixed or tied."""
        widths = [self.column(j).shape[1] for j in range(self.origin.shape[1])]
        return sum(widths) == len(self.basis) and not self.origin.any()


def span(vectors: Array) -> Array:
    """Return an orthonormal basis of `vectors` (rows, k), whose lengths are about one or zero."""
    left, values, _ = np.linalg.svd(vectors, full_matrices=False)
    return left[:, values > NEGLIGIBLE]


class Problem:
    """A `hypothesis` on a `design`, set up for the data and for simulated samples."""

    def __init__(self, design: Design, hypothesis: Restrictions) -> None:
        self.design, self.hypothesis, self.layout = design, hypothesis, hypothesis.layout
        self.data = data = compress(design)
        self.p, self.q, self.r, self.s = data.p, len(design.rows), self.layout.r, self.layout.s
        # The coordinates from `first` on are in z1, and those before `last` in z2.
        self.first, self.last = self.q - data.q1, data.q2

        to, back = np.zeros((2, self.q, self.q))
        to[: self.last, design.z2_rows] = data.r22[0]
        back[design.z2_rows, : self.last] = np.linalg.inv(data.r22[0])
        if self.last < self.q:
            # The drift has no level to give it a scale, so it takes the others' typical one.
            others = np.linalg.norm(data.r11[0] @ back[design.z1_rows, self.first : -1], axis=0)
            scale = np.linalg.norm(data.r11[0, :, -1]) / np.exp(np.log(others).mean())
            to[-1, design.z1_rows[-1]], back[design.z1_rows[-1], -1] = scale, 1 / scale
        differenced = to * (np.arange(self.q) >= self.first)[:, None]
        restored = back * np.isin(np.arange(self.q), design.z1_rows)[:, None]
        shocks = np.linalg.inv(data.r00[0]).T, data.r00[0].T
        # For each matrix, the maps to these coordinates and back.
        self.maps = {"beta": (to, back)} | dict.fromkeys(("beta1", "psi"), (differenced, restored))
        self.maps |= dict.fromkeys(("alpha", "alpha1", "zeta"), shocks)

    @cached_property
    def space(self) -> Space:
        return Space(self.hypothesis, data_rulers(self.layout, self.data))

    @cached_property
    def unrestricted(self) -> "Problem":
        return Problem(self.design, Restrictions(self.layout)) if self.hypothesis else self

    @cached_property
    def relations(self) -> Affine:
        """The values that tau = (beta : beta1) may take, ignoring normalisations of scale."""
        return self.values("beta", "beta1")

    @cached_property
    def adjustments(self) -> Affine:
        """The values that (alpha : zeta : alpha1) may take."""
        return self.values("alpha", "zeta", "alpha1")

    @cached_property
    def polynomial(self) -> bool:
        """Whether the relations include differences, which they do not under delta = 0."""
        return not self.hypothesis.restricts("psi")

    def values(self, *names: str) -> Affine:
        """The values that these matrices, side by side, may take."""
        x = np.vstack([self.space.origin, self.space.basis])
        points = side_by_side(*(self.maps[n][0] @ x[:, self.layout.index[n]] for n in names))
        return Affine(points[0], span(flat(points[1:]).T).T)

    def samples(self, data: Compressed) -> Samples:
        """Transform a batch of samples to the whitened coordinates."""
        back, z0 = self.maps["beta"][1], data.z0 @ self.maps["alpha"][0].T
        z1, z2 = data.z1 @ back[self.layout.z1_rows], data.z2 @ back[self.layout.z2_rows]
        return Samples(z0, z1, z2, log_determinant(z0[:, -self.p :]))

    def outside(self, tau: Array) -> Array:
        """Return tau_perp*, the complement of `tau` (..., q, k) among the differences."""
        rest = complement(tau[..., self.first :, :])
        return np.eye(self.q)[:, self.first :] @ rest[..., : rest.shape[-1] * self.polynomial]

    def differenced(self, vectors: Array) -> Array:
        """Set to zero the rows of `vectors` (..., q, k) that have no column in z1."""
        return vectors * (np.arange(self.q) >= self.first)[:, None]

    def tidy(self, model: Parts) -> Parts:
        """Rewrite each model with vectors of unit length, orthogonal where that is allowed."""
        x, index = self.space.point(self._theta(model)), self.layout.index
        return Parts(*(self.maps[name][0] @ x[:, index[name]] for name in Parts._fields))

    def fitted(self, model: Parts, loadings: Array | None, normalize: object) -> Fitted:
        """Convert the data's `model`, a batch of one, and any `loadings` tau_perp to a fit."""
        return self.fitted_at(self._theta(model, loadings), normalize)

    def fitted_at(self, theta: Array, normalize: object) -> Fitted:
        """Convert the free parameters `theta` (1, size) of the hypothesis to a fit."""
        found = estimates_at(self.design, self.layout, self.space.point(theta)[0])
        place = (self.space, theta[0]) if self.hypothesis else None
        return Fitted(found, self.hypothesis, normalize, place)

    @cached_property
    def _symmetry(self) -> Symmetry:
        return Symmetry(self.space)

    def _theta(self, model: Parts, loadings: Array | None = None) -> Array:
        x = self.layout.join(**{n: self.maps[n][1] @ m for n, m in model._asdict().items()})
        places = self.layout.index["tau_perp"]
        x[:, places] = self.space.example[places] if loadings is None else loadings
        return self._symmetry.tidy(self.space.coordinates(x))
