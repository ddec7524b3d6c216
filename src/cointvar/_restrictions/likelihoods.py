"""The objective f, log|Omega| less that of the unrestricted VAR, with its exact derivatives.

`Joint` handles any hypothesis. `Profiled` is for I(2) models whose adjustments and psi are free:
with those concentrated out it is smaller, and stays smooth where alpha loses rank.
"""

from typing import NamedTuple

import numpy as np

from cointvar._design.compression import Compressed
from cointvar._estimation.derivatives import expand, regress
from cointvar._estimation.profile import whiten
from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.reduced_rank import reduced_rank
from cointvar._linalg.subspaces import (
    complement,
    coordinates,
    flat,
    ridged,
    side_by_side,
    triangular_factor,
)
from cointvar._restrictions.space import Space

# A condition whose slope in the adjustments is below this share of all slopes does not bind them.
_SLACK = 1e-12


class Expansion(NamedTuple):
    """The expansion of f in the first d parameters at n points; each array has a batch axis.

    Attributes
    ----------
    value, gradient, hessian : (), (d,), (d, d)
    slope : (entries,)
        The derivative with respect to each entry of x.
    motion, effect : (outer, outer)
        Squared lengths of a step: by how far it moves the vectors, and by how far it moves the
        model. A change of basis has motion and no effect.
    """

    value: Array
    gradient: Array
    hessian: Array
    slope: Array
    motion: Array
    effect: Array


class Joint:
    """f = log|I + E'E|, where E = Y - W A' is the whitened error in the coefficients, W = R G."""

    def __init__(self, space: Space, data: Compressed) -> None:
        self.space, self.layout, self.count = space, space.layout, space.size
        q = data.q1 + data.q2
        self.factor, self.whitener = data.factor[:, :q, :q], np.linalg.inv(data.r00)
        self.y = data.z0[:, :q] @ self.whitener
        entries = np.eye(len(space.origin))
        self._maps = [flat(f(entries)) for f in (self.layout.relations, self.layout.adjustments)]

    def begin(self, theta: Array, samples: Integers) -> Array:
        """Complete the starting values by estimating psi and the adjustments given tau."""
        space, layout, q1 = self.space, self.layout, len(self.layout.z1_rows)
        theta = theta.copy()
        theta[:, space.levels : space.inner] = 0.0
        if space.outer > space.levels:
            x = np.nan_to_num(space.point(theta))
            factor, y = self.factor[samples], self.y[samples]
            w = factor[:, :, q1:] @ x[:, layout.index["beta"][layout.z2_rows]]
            alpha = np.linalg.pinv(w[:, q1:]) @ y[:, q1:]
            psi = np.linalg.solve(
                factor[:, :q1, :q1], (y - w @ alpha)[:, :q1] @ np.linalg.pinv(alpha)
            )
            if space.hypothesis.orthogonal:
                tau = x[:, layout.tau[layout.z1_rows]]
                psi -= tau @ np.linalg.pinv(tau) @ psi
            x[:, layout.index["psi"][layout.z1_rows]] = psi
            theta[:, space.levels : space.outer] = space.coordinates(x)[
                :, space.levels : space.outer
            ]
        return self._regress(self._regress(theta, samples, weighted=False), samples)

    def polish(self, theta: Array, samples: Integers) -> Array:
        """Improve the free adjustment coefficients, keeping any conditions on them."""
        return self._regress(theta, samples, conditioned=self.space.bound)

    def _regress(
        self, theta: Array, samples: Integers, weighted: bool = True, conditioned: bool = False
    ) -> Array:
        """Take one step of generalised least squares in the free adjustment coefficients."""
        space, inner = self.space, slice(self.space.outer, self.space.inner)
        x = np.nan_to_num(space.point(theta))
        w, _, e, root = self._errors(x, samples, weighted)
        d_a = root[:, None] @ self.layout.adjustments(space.basis[inner])
        z = flat(w[:, None] @ d_a.mT)
        information, score = z @ z.mT, z @ flat(e)[..., None]
        if conditioned:
            # Given the other parameters the conditions are linear, so the step keeps them exactly.
            slopes = space.conditions.slopes(x, space.basis[None])
            axes, values, _ = np.linalg.svd(slopes[:, inner], full_matrices=False)
            binding = values > _SLACK * np.linalg.norm(slopes, axis=(1, 2))[:, None]
            held = axes * binding[:, None] @ axes.mT
            free = np.eye(held.shape[1]) - held
            information, score = free @ information @ free + held, free @ score
        theta = theta.copy()
        theta[:, inner] += np.linalg.solve(ridged(information), score)[..., 0]
        return theta

    def finish(self, theta: Array) -> Array:
        """Return `theta` unchanged, since no parameter has been concentrated out."""
        return theta

    def normals(self, x: Array, changes: Array, samples: Integers) -> Array:
        """The inner products of `changes` (n, k, entries) with each parameter's direction.

        Changes in the relations are measured in relative terms, and in the loadings absolutely.
        """
        space, factor, loadings = (
            self.space,
            self.factor[samples],
            self.layout.positions("tau_perp", "alpha2"),
        )
        w = factor @ self.layout.relations(x)
        moved: Array = (factor.mT @ factor)[:, None] @ self.layout.relations(changes)
        moved = flat(moved @ np.linalg.inv(ridged(w.mT @ w))[:, None])
        relations = moved @ flat(self.layout.relations(space.basis)).T
        return relations + changes[:, :, loadings] @ space.reader[loadings]

    def expand(self, x: Array, tangents: Array, samples: Integers) -> Expansion:
        """Expand f along the outer `tangents` (n, outer, entries) and the inner parameters."""
        space, layout, outer, factor = (
            self.space,
            self.layout,
            tangents.shape[1],
            self.factor[samples],
        )
        w, a, e, root = self._errors(x, samples)
        d_w = factor[:, None] @ layout.relations(tangents)
        moves = (tangents, space.basis[None, space.size if space.bound else space.outer :])
        d_a = np.concatenate([root[:, None] @ layout.adjustments(m) for m in moves], axis=1)
        z = -w[:, None] @ d_a.mT
        z[:, :outer] -= d_w @ a.mT[:, None]
        turned = e.mT[:, None] @ z
        symmetric, z = flat(turned + turned.mT), flat(z)
        information = z @ z.mT
        hessian = 2 * information - symmetric @ symmetric.mT
        cross = 2 * flat(e.mT[:, None] @ d_w) @ flat(d_a).mT
        hessian[:, :outer] -= cross
        hessian[:, :, :outer] -= cross.mT
        by_g, by_a = factor.mT @ e @ a, root.mT @ e.mT @ w
        slope = -2 * (flat(by_g) @ self._maps[0].T + flat(by_a) @ self._maps[1].T)

        basis, triangle = np.linalg.qr(w)
        relative = d_w @ np.linalg.inv(ridged(triangle))[:, None]
        moved, inside = flat(relative), flat(basis.mT[:, None] @ relative)
        motion = moved @ moved.mT + information[:, :outer, :outer]
        shared = information[:, outer:, :outer]
        absorbed = shared.mT @ np.linalg.solve(ridged(information[:, outer:, outer:]), shared)
        value = -2 * np.linalg.slogdet(root @ np.linalg.inv(self.whitener[samples]).mT).logabsdet
        gradient = 2 * (z @ flat(e)[..., None])[..., 0]
        return Expansion(
            value, gradient, hessian, slope, motion, motion - inside @ inside.mT - absorbed
        )

    def _errors(
        self, x: Array, samples: Integers, weighted: bool = True
    ) -> tuple[Array, Array, Array, Array]:
        """Return W, then A and E in units where Omega = I, and the map of A to those units."""
        w = self.factor[samples] @ self.layout.relations(x)
        whitener, a = self.whitener[samples], self.layout.adjustments(x)
        e = self.y[samples] - w @ a.mT @ whitener
        if weighted:
            scale = np.linalg.inv(triangular_factor(side_by_side(np.eye(self.layout.p), e.mT).mT))
            e, whitener = e @ scale, whitener @ scale
        return w, whitener.mT @ a, e, whitener.mT


class Profiled:
    """The concentrated likelihood of `_estimation.profile`, in which beta alone enters B."""

    def __init__(self, space: Space, data: Compressed) -> None:
        self.space, self.layout, self.data, self.count = space, space.layout, data, space.levels
        layout, profile = self.layout, whiten(data)
        q, width = layout.tau.shape
        self.y1, self.a0, self.y2 = profile.y1, profile.a0, data.levels.explained
        self.g1, self.g2 = (
            data.r11 @ np.eye(q)[layout.z1_rows],
            data.r22 @ np.eye(q)[layout.z2_rows],
        )
        self.pairs = np.array([np.tile(np.arange(q), width), np.arange(width).repeat(q)])

    def begin(self, theta: Array, samples: Integers) -> Array:
        """Return `theta` unchanged, since only tau needs a starting value."""
        return theta

    polish = begin

    def normals(self, x: Array, changes: Array, samples: Integers) -> Array:
        """The inner products of `changes` (n, k, entries) with each parameter's direction."""
        return changes @ self.space.reader

    def finish(self, theta: Array) -> Array:
        """Complete the first sample's `theta` (1, size) with the parameters concentrated out."""
        space, layout, data = self.space, self.layout, self.data
        x, r = space.point(theta)[0], layout.r
        z0, z1, z2 = data.z0[0], data.z1[0], data.z2[0]
        beta, tau = x[layout.index["beta"][layout.z2_rows]], x[layout.tau[layout.z1_rows]]
        outside = np.linalg.solve(data.r11[0], complement(data.r11[0] @ tau))
        vectors = reduced_rank(z0, np.hstack([z2 @ beta, z1 @ outside]), z1 @ tau).vectors[:, :r]
        x[layout.index["psi"][layout.z1_rows]] = outside @ vectors[r:] @ np.linalg.inv(vectors[:r])
        a = coordinates(z0, np.hstack([z1, z2]) @ layout.relations(x)).T
        x[layout.index["alpha"]], x[layout.index["zeta"]] = a[:, :r], a[:, r : 2 * r]
        x[layout.index["alpha1"]] = -a[:, 2 * r :]
        return np.hstack([theta[:, : space.levels], space.coordinates(x[None])[:, space.levels :]])

    def expand(self, x: Array, tangents: Array, samples: Integers) -> Expansion:
        """Expand f to the second order along `tangents` (n, outer, entries)."""
        layout, (g, c) = self.layout, self.pairs
        tau, count = x[:, layout.tau], layout.index["beta"].size
        g1, g2 = self.g1[samples], self.g2[samples]
        first = regress(g1 @ tau, g1, self.y1[samples])
        second = regress(g2 @ tau[:, :, : layout.r], g2, self.y2[samples])
        value, by_entry, hessian = expand(
            first, second, self.a0[samples], layout.r, self.pairs, count
        )

        motion, effect = np.zeros((2, *hessian.shape))
        for fit, whole, n in ((first, g1, len(g)), (second, g2, count)):
            columns = fit.precision[:, c[:n, None], c[:n]]
            motion[:, :n, :n] += (whole.mT @ whole)[:, g[:n, None], g[:n]] * columns
            effect[:, :n, :n] += fit.gg[:, g[:n, None], g[:n]] * columns
        slope = np.zeros_like(x)
        slope[:, layout.tau[g, c]] = by_entry
        d = tangents[:, :, layout.tau[g, c]]
        gradient = (d @ by_entry[..., None])[..., 0]
        return Expansion(
            value, gradient, d @ hessian @ d.mT, slope, d @ motion @ d.mT, d @ effect @ d.mT
        )
