"""A hypothesis as a map from free parameters theta to the model's vector x.

Normalisations are left out: a group's right-hand sides are multiplied by a free number t, kept
at the end of x. So the search is over directions, and a vector can pass through a zero in the
entry on which it is normalised.
"""

from functools import cached_property, partial

import numpy as np

from cointvar._design.compression import Compressed
from cointvar._estimation.profile import whiten
from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._linalg.subspaces import flat
from cointvar._restrictions.conditions import Conditions, Orthogonality, Product
from cointvar._restrictions.elimination import eliminate, solutions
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
    rulers |= {"tau_perp": np.diag(1 / sizes), "alpha2": np.diag(sizes)}
    return rulers | dict.fromkeys(ADJUSTMENTS, shocks)


def plain_rulers(layout: Layout, sizes: Array) -> Rulers:
    """Return diagonal metrics, in which each row of X* is weighted by its size."""
    rulers = dict.fromkeys(("beta", "beta1", "psi"), np.diag(sizes))
    rulers["alpha2"] = np.diag(sizes[: layout.p])
    return rulers | dict.fromkeys(("tau_perp", *ADJUSTMENTS), np.diag(1 / sizes[: layout.p]))


class Space:
    """The free parameters theta: the nonlinear function's, and then orthogonal linear ones.

    A unit change in a linear one moves a vector by one, or by the length of its fixed part.

    Attributes
    ----------
    nonlinear, levels, outer, inner, size : int
        Where in theta these end: the function's parameters; those of tau and its loadings; those
        of psi; those that move the adjustments alone; and those of alpha2.
    origin, basis : (entries,), (size, entries)
    reader : (entries, size)
        The map from a change in x to the nearest change in theta.
    clusters : (entries,)
        Equal for entries of vectors that move together. Normalisations can give two clusters very
        different sizes, so no rounding error may pass from one to another.
    tied : list of int
        The loadings whose span has free parameters, to which tau must be kept orthogonal.
    conditions : Conditions
        That, and the other equations that are not linear in x.
    bound, binding : bool
        Whether the conditions involve psi or the adjustments, and not only tau; and whether they
        involve the adjustments.
    """

    def __init__(self, hypothesis: Restrictions, rulers: Rulers) -> None:
        self.hypothesis, self.layout, self.rulers = hypothesis, hypothesis.layout, rulers
        self.function = hypothesis.function
        self.normalised = [group for group in hypothesis.groups if len(group.rows)]
        layout = self.layout

        rows, parts = self._equations(), []
        origin, basis, free = self._solved(rows)
        tied: dict[str, list[int]] = {name: [] for name in hypothesis.complements}
        for name, across in (("tau_perp", layout.tau[: layout.p]), ("alpha2", layout.adjusting)):
            index, given = layout.index[name], hypothesis.complements[name]
            known = _known_spans(np.vstack([origin, basis])[:, index], given)
            # A vector in a known span makes its conditions linear.
            for direction in (direction for span in known.values() for direction in span):
                more = np.zeros((across.shape[1], rows.shape[1]))
                np.put_along_axis(more, across.T, direction[None], axis=1)
                rows = np.vstack([rows, more])
            tied[name] = [j for j in given if j not in known and across.size]
            if tied[name]:
                units = rulers[name].diagonal()[:, None]
                parts.append(Orthogonality(across, index[:, tied[name]], index[:, given], units))
        products = self._products(rows.shape[1] - 1)
        self.tied, self.bound = tied["tau_perp"], bool(tied["alpha2"] or products)
        self.binding = bool(tied["alpha2"] or len(hypothesis.gamma_rows))
        self.conditions = Conditions([*parts, *products])
        origin, basis, free = self._solved(rows)

        self.nonlinear = len(self.function.start) if self.function else 0
        later = "psi", *ADJUSTMENTS, "alpha2"
        ends = [layout.size - len(layout.positions(*later[k:])) for k in (0, 1, -1)]
        self.clusters = _clusters(layout, basis)
        cuts = np.searchsorted(free, ends)
        blocks = list(map(self._orthonormal, np.split(basis, cuts), np.split(free, cuts)))
        counts = self.nonlinear + np.cumsum([len(block) for block in blocks])
        self.levels, self.outer, self.inner, self.size = counts
        basis = np.vstack([np.zeros((self.nonlinear, len(origin))), *blocks])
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

    def turns(self, x: Array, tangents: Array) -> Array:
        """The relative changes (n, d, k) of the restricted vectors of tau_perp and alpha2."""
        changes: list[Array] = [np.zeros((len(x), tangents.shape[1], 0))]
        for name, given in self.hypothesis.complements.items():
            if not given:
                continue
            ruler, positions = self.rulers[name], self.layout.index[name][:, given]
            lengths = np.linalg.norm(ruler @ x[:, None, positions], axis=2, keepdims=True)
            changes.append(flat(ruler @ tangents[:, :, positions] / lengths))
        return np.concatenate(changes, axis=2)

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

    def settle(
        self, theta: Array, steps: int = _SETTLING_STEPS, along: Array | None = None
    ) -> tuple[Array, Flags]:
        """Move `theta` to where the conditions hold, and flag the valid results.

        The steps are the shortest ones, or combine the directions `along` (n, k, first parameters).
        """
        theta, x = theta.copy(), self.point(theta)
        sound = np.asarray(np.isfinite(x).all(axis=1))
        if not self.conditions:
            return theta, sound
        unsettled, moving = np.flatnonzero(sound), self.size if self.bound else self.levels
        moving = moving if along is None else along.shape[2]
        for _ in range(steps):
            x = np.nan_to_num(self.point(theta[unsettled]))
            worst = np.abs(self.conditions.gaps(x)).max(axis=1, initial=0)
            # A last step from a small gap leaves only rounding, which Newton's method needs.
            if (on := worst > _SETTLED / 100).any():
                tangents = self.tangents(theta[unsettled[on]])[:, :moving]
                if along is not None:
                    tangents = along[unsettled[on]] @ tangents
                gaps, slopes = self.conditions.guide(x[on], tangents)
                step = gaps[:, None] @ inverse(slopes)
                step /= np.maximum(np.linalg.norm(step, axis=2, keepdims=True), 1.0)
                step = step if along is None else step @ along[unsettled[on]]
                theta[unsettled[on], :moving] -= step[:, 0]
            if not len(unsettled := unsettled[worst > _SETTLED]):
                break
        sound[unsettled] = False
        x = np.nan_to_num(self.point(theta))
        for name, given in self.hypothesis.complements.items():
            # Vectors that have become dependent restrict the model less than the hypothesis does.
            if given:
                vectors = self.rulers[name] @ x[:, self.layout.index[name][:, given]]
                sound &= independence(vectors) > _COLLAPSED
        if self.bound:
            # The conditions may also be met by a model of lower ranks.
            for name, positions in (("alpha", self.layout.adjusting), ("beta1", self.layout.tau)):
                values = np.linalg.svd(self.rulers[name] @ x[:, positions], compute_uv=False)
                sound &= values.min(axis=1, initial=1.0) > _DEPENDENT
        return theta, sound

    def _typical(self, entries: int) -> Array:
        """The size of each entry of x that gives its vector a length of one."""
        typical = np.ones(entries)
        for name, ruler in self.rulers.items():
            lengths = np.linalg.norm(ruler, axis=0)
            typical[self.layout.index[name]] = 1 / np.where(lengths, lengths, 1.0)[:, None]
        return typical

    def _products(self, entries: int) -> list[Product]:
        layout, typical, found = self.layout, self._typical(entries), []
        if self.hypothesis.orthogonal:
            count = layout.r * (layout.r + layout.s)
            found.append(Product(partial(_tau_and_psi, layout), np.eye(count, count + 1), typical))
        if len(rows := self.hypothesis.gamma_rows):
            found.append(Product(partial(_factors_of_gamma, layout), rows, typical))
        return found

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
        complements = self.hypothesis.complements.items()
        unrestricted = np.hstack([np.delete(layout.index[n], k, 1) for n, k in complements]).ravel()
        elsewhere = self.function.positions if self.function else unrestricted
        zeros = np.unique(np.concatenate([layout.absent, unrestricted, elsewhere]))
        return np.vstack([rows, np.eye(entries, entries + 1)[zeros]])

    def _solved(self, rows: Array) -> tuple[Array, Array, Integers]:
        layout, scale = self.layout, self._typical(rows.shape[1] - 1)
        # Adjustments are solved for first, so that those left free move nothing else.
        order = [np.arange(layout.size, len(scale)), layout.positions(*ADJUSTMENTS)]
        solved = solutions(rows, [*order, np.arange(layout.size)], scale)
        impossible = not self.hypothesis.gamma_rows[:, :-1].any(axis=1).all()
        if impossible or solved is None or not solved[1][:, layout.size :].any(axis=0).all():
            raise Contradiction
        return solved

    def _orthonormal(self, basis: Array, free: Integers) -> Array:
        if not len(basis):
            return basis
        mixture = np.linalg.inv(np.linalg.qr(self.measured(basis).T).R).T
        return mixture * (self.clusters[free, None] == self.clusters[free]) @ basis


def _known_spans(values: Array, given: list[int]) -> dict[int, Array]:
    """A basis (k, p) of each `given` vector's `values` (n, p, s2), where k vectors fill it."""
    every, spans = [np.arange(p := values.shape[1])], {}
    for j in given:
        rows, pivots = eliminate(values[:, :, j], every, np.ones(p))
        spans[j] = rows[pivots >= 0]

    def within(inner: Array, outer: Array) -> bool:
        return bool(
            (eliminate(np.vstack([outer, inner]), every, np.ones(p))[1][len(outer) :] < 0).all()
        )

    return {j: s for j, s in spans.items() if sum(within(t, s) for t in spans.values()) >= len(s)}


def _tau_and_psi(layout: Layout, x: Array) -> tuple[Array, Array]:
    return x[..., layout.tau[layout.z1_rows]], x[..., layout.index["psi"][layout.z1_rows]]


def _factors_of_gamma(layout: Layout, x: Array) -> tuple[Array, Array]:
    return -layout.adjustments(x).mT, layout.relations(x)[..., : len(layout.z1_rows), :].mT


def _clusters(layout: Layout, basis: Array) -> Integers:
    labels = np.arange(basis.shape[1])
    vectors = [vector for block in layout.index.values() for vector in block.T]
    for joined in (*vectors, *map(np.flatnonzero, basis)):
        if len(own := set(labels[joined].tolist())) > 1:
            renamed = np.arange(len(labels))
            renamed[list(own)] = min(own)
            labels = renamed[labels]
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
