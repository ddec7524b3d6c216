"""A hypothesis as a map from free parameters theta to the model's vector x.

Normalisations are left out: a group's right-hand sides are multiplied by a free number t, kept
at the end of x. So the search is over directions, and a vector can pass through a zero in the
entry on which it is normalised.
"""

from functools import cached_property

import numpy as np

from cointvar._design.compression import Compressed
from cointvar._estimation.profile import whiten
from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._linalg.subspaces import flat
from cointvar._restrictions.elimination import solutions
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.layout import ADJUSTMENTS, Layout

# The metric of each matrix: a map from its vectors to coordinates in which length is meaningful.
Rulers = dict[str, Array]

_SETTLING_STEPS, _SETTLED = 40, 1e-13
# Relative singular values: of a dependent condition, and of loadings that have lost their rank.
_DEPENDENT, _COLLAPSED = 1e-9, 1e-6


class Contradiction(Exception):
    """No parameters satisfy the restrictions."""


def data_rulers(layout: Layout, data: Compressed) -> Rulers:
    """Return metrics that measure length by the variation in the first sample of `data`."""
    pick = np.eye(len(layout.rows))
    differences = data.r11[0] @ pick[layout.z1_rows]
    levels = (
        np.linalg.solve(whiten(data).link[0], differences) if layout.order == 2 else differences
    )
    shocks = np.linalg.inv(data.r00[0]).T
    sizes = np.linalg.norm(data.r00[0], axis=0)
    rulers = {"beta": data.r22[0] @ pick[layout.z2_rows], "beta1": levels, "psi": differences}
    return rulers | {"tau_perp": np.diag(1 / sizes)} | dict.fromkeys(ADJUSTMENTS, shocks)


def plain_rulers(layout: Layout, sizes: Array) -> Rulers:
    """Return diagonal metrics, in which each row of X* is weighted by its size."""
    rulers = dict.fromkeys(("beta", "beta1", "psi"), np.diag(sizes))
    return rulers | dict.fromkeys(("tau_perp", *ADJUSTMENTS), np.diag(1 / sizes[: layout.p]))


class Space:
    """The free parameters theta: the nonlinear function's, and then orthogonal linear ones.

    A unit change in a linear one moves a vector by one, or by the length of its fixed part.

    Attributes
    ----------
    nonlinear, levels, outer, size : int
        Where in theta these end: the function's parameters; those of tau and its loadings; those
        of psi; and those that move the adjustments alone.
    origin, basis : (entries,), (size, entries)
    reader : (entries, size)
        The map from a change in x to the nearest change in theta.
    clusters : (entries,)
        Equal for entries of vectors that move together. Normalisations can give two clusters very
        different sizes, so no rounding error may pass from one to another.
    tied : list of int
        The loadings that have free parameters, to which tau must be kept orthogonal.
    """

    def __init__(self, hypothesis: Restrictions, rulers: Rulers) -> None:
        self.hypothesis, self.layout, self.rulers = hypothesis, hypothesis.layout, rulers
        self.function = hypothesis.function
        self.normalised = [group for group in hypothesis.groups if len(group.rows)]
        layout = self.layout

        rows, self.tied = self._equations(), []
        origin, basis, free = self._solved(rows)
        for j in hypothesis.loaded:
            positions = layout.index["tau_perp"][:, j]
            span = np.vstack([origin, basis])[:, positions]
            span = span[span.any(axis=1)]
            if len(span) == 1:
                # A known direction makes the condition on tau linear.
                more = np.zeros((layout.tau.shape[1], rows.shape[1]))
                np.put_along_axis(more, layout.tau[: layout.p].T, span, axis=1)
                rows = np.vstack([rows, more])
            else:
                self.tied.append(j)
        origin, basis, free = self._solved(rows)

        self.nonlinear = len(self.function.start) if self.function else 0
        ends = [layout.size - len(layout.positions("psi", *ADJUSTMENTS))]
        ends += [layout.size - len(layout.positions(*ADJUSTMENTS))]
        self.clusters = _clusters(layout, basis)
        cuts = np.searchsorted(free, ends)
        parts = list(map(self._orthonormal, np.split(basis, cuts), np.split(free, cuts)))
        self.levels, self.outer, self.size = self.nonlinear + np.cumsum([len(p) for p in parts])
        basis = np.vstack([np.zeros((self.nonlinear, len(origin))), *parts])
        owners = np.concatenate([np.full(self.nonlinear, -1), self.clusters[free]])
        reader = self.measured(np.eye(len(origin))) @ np.linalg.pinv(self.measured(basis))
        reader *= self.clusters[:, None] == owners
        self.origin = origin - origin @ reader @ basis
        reach = self._reach(basis)
        self._anchored, reach = reach > 0, np.where(reach > 0, reach, 1.0)
        self.basis, self.reader = basis * reach[:, None], reader / reach

    def point(self, theta: Array) -> Array:
        """Return x (n, entries) for `theta` (n, size)."""
        x = self.origin + theta @ self.basis
        if self.function:
            x[:, self.function.positions] = self.function(theta[:, : self.nonlinear])
        return x

    def tangents(self, theta: Array) -> Array:
        """Return the derivatives of x with respect to theta, as (n or 1, size, entries)."""
        if not self.function:
            return self.basis[None]
        tangents = np.tile(self.basis, (len(theta), 1, 1))
        slopes = self.function.slopes(theta[:, : self.nonlinear])
        tangents[:, : self.nonlinear, self.function.positions] = np.nan_to_num(
            slopes, False, 0, 0, 0
        )
        return tangents

    def coordinates(self, x: Array) -> Array:
        """The linear part of the theta that comes nearest to each of `x` (n, entries or size)."""
        size = self.layout.size
        return (x[..., :size] - self.origin[:size]) @ self.reader[:size]

    def measured(self, x: Array) -> Array:
        """Map all the entries of `x` (..., entries) to coordinates in which length is Euclidean."""
        blocks = [ruler @ x[..., self.layout.index[name]] for name, ruler in self.rulers.items()]
        return np.concatenate([flat(block) for block in blocks], axis=-1)

    def random(self, n: int, rng: np.random.Generator) -> Array:
        """Draw n random values of theta, on the scale of any entries that are fixed."""
        theta = rng.standard_normal((n, self.size))
        # Where a normalisation had to be kept, long vectors stand for directions near its zero.
        theta *= np.where(self._anchored, np.exp(rng.standard_normal((n, 1))), 1)
        if self.function:
            spread = np.abs(self.function.start) + 1
            theta[:, : self.nonlinear] *= spread * np.exp(rng.uniform(-3, 2, (n, 1)))
            theta[:, : self.nonlinear] += self.function.start
        return theta

    @cached_property
    def example(self) -> Array:
        """A generic x, which satisfies the linear restrictions and no further ones."""
        theta = self.random(1, np.random.default_rng(0))
        theta[:, : self.nonlinear] = self.function.start if self.function else 0.0
        return self.point(theta)[0]

    def conditions(self, x: Array, tangents: Array) -> tuple[Array, Array, Array]:
        """The k cosines between tau and the tied loadings, which must be zero.

        Returns them (n, k), their derivatives (n, d, k), and the factors that made them cosines.
        """
        (tau, loadings), (d_tau, d_loadings) = self.pair(x[:, None]), self.pair(tangents)
        squares = [np.maximum((v**2).sum(axis=2, keepdims=True), 1e-150) for v in (tau, loadings)]
        scale = 1 / np.sqrt(squares[0].mT * squares[1])
        cosines = tau.mT @ loadings * scale
        growth = ((tau * d_tau).sum(axis=2, keepdims=True) / squares[0]).mT
        growth = growth + (loadings * d_loadings).sum(axis=2, keepdims=True) / squares[1]
        slopes = (d_tau.mT @ loadings + tau.mT @ d_loadings) * scale - cosines * growth
        return flat(cosines[:, 0]), flat(slopes), scale[:, 0]

    def pair(self, x: Array) -> tuple[Array, Array]:
        """Return the variables' rows of tau, and the tied loadings, in comparable units."""
        units = self.rulers["tau_perp"].diagonal()[:, None]
        tau = x[..., self.layout.tau[: self.layout.p]] / units
        return tau, x[..., self.layout.index["tau_perp"][:, self.tied]] * units

    def settle(self, theta: Array) -> tuple[Array, Flags]:
        """Move `theta` to where tau is orthogonal to the loadings, and flag the valid results."""
        theta, x = theta.copy(), self.point(theta)
        sound = np.asarray(np.isfinite(x).all(axis=1))
        unsettled = np.flatnonzero(sound) if self.tied else np.arange(0)
        for _ in range(_SETTLING_STEPS if self.tied else 0):
            x = np.nan_to_num(self.point(theta[unsettled]))
            gaps, slopes, _ = self.conditions(x, self.tangents(theta[unsettled])[:, : self.levels])
            far = np.abs(gaps).max(axis=1, initial=0) > _SETTLED
            if not len(unsettled := unsettled[far]):
                break
            step = (gaps[far, None] @ inverse(slopes[far]))[:, 0]
            lengths = np.linalg.norm(step, axis=1, keepdims=True)
            theta[unsettled, : self.levels] -= step / np.maximum(lengths, 1.0)
        sound[unsettled] = False
        if self.tied:
            # Loadings that have become dependent restrict tau less than the hypothesis does.
            loadings = self.point(theta)[
                :, self.layout.index["tau_perp"][:, self.hypothesis.loaded]
            ]
            sound &= independence(self.rulers["tau_perp"] @ np.nan_to_num(loadings)) > _COLLAPSED
        return theta, sound

    def _reach(self, basis: Array) -> Array:
        """For each parameter, the length of what is fixed in the vectors that it moves."""
        reach = np.zeros(self.size)
        for name, ruler in self.rulers.items():
            positions = self.layout.index[name]
            shares = ((ruler @ basis[:, positions]) ** 2).sum(axis=1)
            lengths = np.linalg.norm(ruler @ self.origin[positions], axis=0)
            reach += (shares * (shares > 1e-12)) @ lengths
        return reach

    def _equations(self) -> Array:
        layout, given = self.layout, self.hypothesis.rows
        entries = layout.size + len(self.normalised)
        rows = np.zeros((len(given), entries + 1))
        rows[:, : layout.size], rows[:, -1] = given[:, :-1], given[:, -1]
        for t, group in enumerate(self.normalised, layout.size):
            rows[group.rows, t], rows[group.rows, -1] = -rows[group.rows, -1], 0.0
        unrestricted = np.delete(layout.index["tau_perp"], self.hypothesis.loaded, axis=1).ravel()
        elsewhere = self.function.positions if self.function else unrestricted
        zeros = np.unique(np.concatenate([layout.absent, unrestricted, elsewhere]))
        return np.vstack([rows, np.eye(entries, entries + 1)[zeros]])

    def _solved(self, rows: Array) -> tuple[Array, Array, Integers]:
        layout, scale = self.layout, np.ones(rows.shape[1] - 1)
        for name, ruler in self.rulers.items():
            lengths = np.linalg.norm(ruler, axis=0)
            scale[layout.index[name]] = 1 / np.where(lengths, lengths, 1.0)[:, None]
        # Adjustments are solved for first, so that those left free move nothing else.
        order = [np.arange(layout.size, len(scale)), layout.positions(*ADJUSTMENTS)]
        solved = solutions(rows, [*order, np.arange(layout.size)], scale)
        if solved is None or not solved[1][:, layout.size :].any(axis=0).all():
            raise Contradiction
        return solved

    def _orthonormal(self, basis: Array, free: Integers) -> Array:
        if not len(basis):
            return basis
        mixture = np.linalg.inv(np.linalg.qr(self.measured(basis).T).R).T
        return mixture * (self.clusters[free, None] == self.clusters[free]) @ basis


def _clusters(layout: Layout, basis: Array) -> Integers:
    labels = np.arange(basis.shape[1])
    vectors = [vector for block in layout.index.values() for vector in block.T]
    for joined in (*vectors, *map(np.flatnonzero, basis)):
        labels[np.isin(labels, labels[joined])] = labels[joined].min()
    return labels


def inverse(slopes: Array) -> Array:
    """Return the pseudo-inverse of the conditions' derivatives, which may be linearly dependent."""
    return np.linalg.pinv(slopes, _DEPENDENT)


def independence(vectors: Array) -> Array:
    """The least singular value of `vectors` (..., n, k), each scaled to unit length."""
    if vectors.shape[-1] > vectors.shape[-2]:
        return np.zeros(vectors.shape[:-2])
    lengths = np.maximum(np.linalg.norm(vectors, axis=-2, keepdims=True), 1e-300)
    return np.linalg.svd(vectors / lengths, compute_uv=False).min(axis=-1, initial=1.0)
