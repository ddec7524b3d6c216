"""The objective f, log|Omega| less that of the unrestricted VAR, with its exact derivatives.

`Joint` handles any hypothesis. `Profiled` is for I(2) models whose adjustments and psi are free:
with those concentrated out it is smaller, and stays smooth where alpha loses rank.
"""

from collections.abc import Callable
from copy import copy
from functools import cached_property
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
    log_determinant,
    ridged,
    triangular_factor,
)
from cointvar._restrictions.adjustments import Adjustments, responses
from cointvar._restrictions.charts import Span, combined, gram, times
from cointvar._restrictions.space import Space


class Expansion(NamedTuple):
    """The expansion of f in d directions at n points; each array has a batch axis.

    Attributes
    ----------
    value, gradient, hessian : (), (d,), (d, d)
    slope : (entries,)
        The derivative with respect to each entry of x. Only a function's entries are needed.
    effect : (d, m)
        How each direction moves the model, besides turning the spans. A change of basis does not.
    other_gain : ()
        What the adjustments' own Newton step gains.
    errors : callable
        From a step (d,) to E and its expected change, (2, q, p).
    """

    value: Array
    gradient: Array
    hessian: Array
    slope: Array
    effect: Array
    other_gain: Array
    errors: Callable[[Array], Array]


class Joint:
    """f = log|I + E'E|, where E = Y - W A' is the whitened error in the coefficients, W = R G."""

    def __init__(self, space: Space, data: Compressed) -> None:
        self.space, self.layout, self.adjustments = space, space.layout, Adjustments(space)
        self.count = space.size if space.binding else space.outer
        q, self.r00 = data.q1 + data.q2, data.r00
        self.factor, self.whitener = data.factor[:, :q, :q], np.linalg.inv(data.r00)
        self.y = data.z0[:, :q] @ self.whitener

    @cached_property
    def maps(self) -> list[Array]:
        """The derivatives of G and of A with respect to x."""
        entries = np.eye(len(self.space.origin))
        return [flat(f(entries)) for f in (self.layout.relations, self.layout.adjustments)]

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
        x, errors = np.nan_to_num(space.point(theta)), np.zeros_like(self.y[samples])
        return JointPoints(self, theta, x, samples, errors, conditioned=False).theta

    def errors(self, theta: Array, samples: Integers) -> Array:
        """Return E (n, q, p)."""
        x = np.nan_to_num(self.space.point(theta))
        coefficients = self.layout.relations(x) @ self.layout.adjustments(x).mT
        return self.y[samples] - self.factor[samples] @ coefficients @ self.whitener[samples]

    def at(self, theta: Array, x: Array, samples: Integers, errors: Array) -> "JointPoints":
        """Estimate the adjustments at these points, whose E is expected to be near `errors`."""
        return JointPoints(self, theta, x, samples, errors, self.space.binding)

    def finish(self, theta: Array) -> Array:
        """Return `theta` unchanged, since no parameter has been concentrated out."""
        return theta


class JointPoints:
    """`Joint` at n points, after a step of generalised least squares in the free adjustments.

    The attributes `a`, `e` and `held` are in `units` (n, p, p) in which Omega = I.
    """

    def __init__(
        self,
        joint: Joint,
        theta: Array,
        x: Array,
        samples: Integers,
        errors: Array,
        conditioned: bool,
    ) -> None:
        self.joint, self.factor, layout = joint, joint.factor[samples], joint.layout
        adjustments, whitener, r00 = joint.adjustments, joint.whitener[samples], joint.r00[samples]
        self.g = layout.relations(x)
        self.w = self.factor @ self.g
        self.basis, triangle = np.linalg.qr(self.w)
        self.inverse = np.linalg.inv(ridged(triangle))
        e = joint.y[samples] - self.w @ (layout.adjustments(x).mT @ whitener)
        step = self.basis.mT @ e
        self.held = np.zeros((len(x), 0, *step.shape[1:]))
        if conditioned or len(adjustments.normals):
            # Under common restrictions, the weights of the unrestricted regression are exact.
            exact = adjustments.alike and not conditioned
            root = _root(e - self.basis @ step if exact else errors)
            scale = np.linalg.inv(root)
            held = adjustments.held(x, self.inverse.mT, (root @ r00).mT, conditioned)
            step -= combined(flat(step @ scale)[:, None] @ flat(held).mT, held)[:, 0] @ root
            self.held = times(held, scale.mT)
        change = flat(self.inverse @ step @ r00) @ flat(adjustments.reader).T
        self.theta, self.x = theta.copy(), x + change @ joint.space.basis[adjustments.inner]
        self.theta[:, adjustments.inner] += change

        self.errors = e - self.basis @ step
        self.root = _root(self.errors)
        scale = np.linalg.inv(self.root)
        self.units, self.e = whitener @ scale, self.errors @ scale
        self.a, self.held = (
            self.units.mT @ layout.adjustments(self.x),
            times(self.held, self.root.mT),
        )

    def below(self, highest: Array) -> tuple[Integers, "JointPoints"]:
        """Select the points where f is not above `highest` (n,), or else just the first."""
        above = log_determinant(self.root) > highest
        above[0] &= not above.all()
        rows, own = np.flatnonzero(~above), copy(self)
        if above.any():
            vars(own).update({k: v[rows] for k, v in vars(self).items() if k != "joint"})
        return rows, own

    def motion(self, tangents: Array) -> tuple[list[Span], Array]:
        """How `tangents` (n or 1, d, entries) move the span of W, and E through the adjustments."""
        moves = self.joint.layout.relations(tangents)
        z = self._adjusted(tangents)[1]
        if self.joint.space.binding:
            z = z + times(self.factor[:, None] @ moves, self.a.mT)
        return [Span.of(self.factor, self.g, moves, self.joint.adjustments.singled)], flat(z)

    def expand(self, tangents: Array) -> Expansion:
        """Expand f along `tangents` (n, d, entries). Unless conditions bind them, A follows."""
        joint, e, basis = self.joint, self.e, self.basis
        d_w = self.factor[:, None] @ joint.layout.relations(tangents)
        (d_a, adjusted), z = self._adjusted(tangents), times(d_w, -self.a.mT)
        if adjusted.size:
            z -= adjusted
        turned, pushed = e.mT[:, None] @ z, d_w.mT @ e[:, None]
        symmetric = turned + turned.mT
        gradient, hessian = 2 * turned.trace(0, 2, 3), 2 * gram(z) - gram(symmetric)
        if adjusted.size:
            cross = 2 * flat(pushed) @ flat(d_a).mT
            hessian -= cross + cross.mT

        effect, gain, steps = flat(z), np.zeros(len(e)), None
        if not joint.space.binding:
            inside, moved = basis.mT @ e, basis.mT[:, None] @ z
            pulls = moved - inside[:, None] @ symmetric + self.inverse.mT[:, None] @ pushed
            pulls = np.concatenate([inside[:, None], pulls], axis=1)
            steps = responses(pulls, inside, self.held)
            changes = 2 * flat(pulls) @ flat(steps).mT
            gradient, hessian = gradient + changes[:, 1:, 0], hessian + changes[:, 1:, 1:]
            effect, gain = flat(moved) @ flat(self.held).mT, changes[:, 0, 0]

        def errors(step: Array) -> Array:
            change = combined(step[:, None], z)[:, 0]
            if steps is not None:
                change += basis @ (steps[:, 0] + combined(step[:, None], steps[:, 1:])[:, 0])
            return np.stack([self.errors, change @ self.root], axis=1)

        slope = np.zeros_like(self.x)
        if joint.space.function:
            by_g, by_a = self.factor.mT @ e @ self.a, self.units @ e.mT @ self.w
            slope = -2 * (flat(by_g) @ joint.maps[0].T + flat(by_a) @ joint.maps[1].T)
        return Expansion(log_determinant(self.root), gradient, hessian, slope, effect, gain, errors)

    def _adjusted(self, tangents: Array) -> tuple[Array, Array]:
        """The changes in A' and in W A' that A makes; they are empty if it does not move."""
        space = self.joint.space
        if not (space.binding or space.function or space.hypothesis.links):
            return (np.zeros((len(self.x), tangents.shape[1], 0, 0)),) * 2
        d_a = self.joint.layout.adjustments(tangents).mT @ self.units[:, None]
        return d_a, self.w[:, None] @ d_a


def _root(errors: Array) -> Array:
    """The triangular factor of I + E'E."""
    n, _, p = errors.shape
    return triangular_factor(np.concatenate([np.broadcast_to(np.eye(p), (n, p, p)), errors], 1))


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

    def errors(self, theta: Array, samples: Integers) -> Array:
        """Return no errors, since the adjustments have a closed form."""
        return np.zeros((len(theta), 0, 0))

    def at(self, theta: Array, x: Array, samples: Integers, errors: Array) -> "ProfiledPoints":
        """Return these points as they are."""
        return ProfiledPoints(self, theta, x, samples)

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


class ProfiledPoints(NamedTuple):
    """`Profiled` at n points."""

    profiled: Profiled
    theta: Array
    x: Array
    samples: Integers

    def below(self, highest: Array) -> tuple[Integers, "ProfiledPoints"]:
        """Select all the points, since f is found only together with its derivatives."""
        return np.arange(len(self.x)), self

    def motion(self, tangents: Array) -> tuple[list[Span], Array]:
        """How `tangents` (n or 1, d, entries) move the spans of tau and beta, and nothing else."""
        own, layout = self.profiled, self.profiled.layout
        spans = [
            Span.of(ruler[self.samples], self.x[:, index], tangents[:, :, index], np.arange(0))
            for ruler, index in ((own.g1, layout.tau), (own.g2, layout.index["beta"]))
        ]
        return spans, np.zeros((len(self.x), tangents.shape[1], 0))

    def expand(self, tangents: Array) -> Expansion:
        """Expand f to the second order along `tangents` (n, d, entries)."""
        own, _, x, samples = self
        layout, (g, c), (n, d, _) = own.layout, own.pairs, tangents.shape
        tau, count = x[:, layout.tau], layout.index["beta"].size
        g1, g2 = own.g1[samples], own.g2[samples]
        first = regress(g1 @ tau, g1, own.y1[samples])
        second = regress(g2 @ tau[:, :, : layout.r], g2, own.y2[samples])
        value, by_entry, hessian = expand(
            first, second, own.a0[samples], layout.r, own.pairs, count
        )
        slope = np.zeros_like(x)
        slope[:, layout.tau[g, c]] = by_entry
        moves = tangents[:, :, layout.tau[g, c]]
        gradient, hessian = (moves @ by_entry[..., None])[..., 0], moves @ hessian @ moves.mT
        effect, none = np.zeros((n, d, 0)), np.zeros((n, 2, 0, 0))
        return Expansion(value, gradient, hessian, slope, effect, np.zeros(n), lambda _: none)
