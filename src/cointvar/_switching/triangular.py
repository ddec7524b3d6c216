"""Triangular switching (Doornik 2017, sections 4.2 and 4.3.2).

::

    z0 = A W B' z2 - A V B' z1 + e,   A = (A2 : A1 : A0),   B = (B0 : B1 : B2)

        | 0  0  0 |        | V31  0    0   |
    W = | 0  0  0 |    V = | V21  V22  0   |
        | I  0  0 |        | V11  V12  V13 |

It takes linear restrictions on (A1 : A0) = (alpha1 : alpha) and on (B0 : B1) = tau, delta = 0 and
weak exogeneity. A point is A, B and V.
"""

import numpy as np
import scipy

from cointvar._linalg.arrays import Array, Flags
from cointvar._linalg.subspaces import complement, coordinates, flat, side_by_side
from cointvar._switching.driver import Packing, Switching
from cointvar._switching.problem import Affine, Problem
from cointvar._switching.regressions import Gls, Parts, Samples


class Triangular(Switching):
    """Triangular switching. A, B and V move in the directions `free_a`, `free_b` and `free_v`."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        p, q, r, s = problem.p, problem.q, problem.r, problem.s
        # Weak exogeneity needs zero rows in A2 V31, so A keeps to the span of the other variables.
        self.adjusting = problem.values("zeta").column(0) if r else np.eye(p)
        self.s2 = s2 = self.adjusting.shape[1] - r - s if r else 0
        # Step 1a: V13 has r rows, so no more than r columns of B2 reach the likelihood.
        self.b2 = b2 = min(r, q - problem.first - r - s) * problem.polynomial
        self.packing = Packing((p, s2 + s + r), (q, r + s + b2), (s2 + s + r, r + s + b2))

        self.w = np.eye(s2 + s + r, r + s + b2, -(s2 + s))
        self.v_entries = np.zeros(self.w.shape, bool)
        self.v_entries[:, :r] = self.v_entries[s2 + s :] = True
        if not problem.hypothesis.restricts("alpha1"):
            self.v_entries[s2:, r : r + s] = True
        elif not problem.polynomial:
            self.v_entries[:, r : r + s] = False

        self.a_rest = problem.values("alpha1", "alpha")
        self.free_a = _joined(_columns_in(self.adjusting, s2), self.a_rest)
        self.free_b = _joined(problem.relations, _columns_in(np.eye(q)[:, problem.first :], b2))
        self.free_v = np.eye(self.w.size)[self.v_entries.ravel()]

    def begin(self, data: Samples, model: Parts) -> Array:
        """Convert `model` to the triangular form of section 2.3, with V22 = I."""
        problem, r, s, s2 = self.problem, self.problem.r, self.problem.s, self.s2
        tau, known = model.tau, side_by_side(model.alpha1, model.alpha)
        a2 = self.adjusting @ complement(self.adjusting.T @ known)[:, :, :s2]
        a, tau_perp = side_by_side(a2, known), problem.outside(tau)
        psi = coordinates(model.psi, side_by_side(problem.differenced(tau), tau_perp))
        turn, v13 = np.linalg.qr(psi[:, r + s :])
        v = np.zeros((len(a), *self.w.shape))
        v[:, :, :r] = -coordinates(model.zeta, a)
        v[:, s2 : s2 + s, r : r + s] = np.eye(s)
        v[:, s2 + s :] -= side_by_side(psi[:, : r + s].mT, v13.mT)
        return self.packing.join(a, side_by_side(tau, tau_perp @ turn), v)

    def step(self, data: Samples, point: Array) -> Array:
        """Update B, V and A in turn by least squares (steps 1.1 to 1.4)."""
        a, b, v = self.packing.split(point)
        errors = self._errors(data, a, b, v)
        gls = Gls(errors)
        b = b + self.free_b.change(gls.changes(errors, self._by_b(gls, data, a, v))[0])
        v = self._v_step(gls, data, a, b, v, self.v_entries)
        a = self._a_step(gls, data, a, b, v)
        if self.s2 > self.problem.r:
            first = self.v_entries & (np.arange(v.shape[2]) < self.problem.r)
            v = self._v_step(Gls(self._errors(data, a, b, v)), data, a, b, v, first)
        return self.packing.join(a, b, v)

    def model(self, data: Samples, point: Array) -> Parts:
        (a, b, v), r, s, s2 = self.packing.split(point), self.problem.r, self.problem.s, self.s2
        # A0 V12 B1' belongs to psi, unless that must be zero.
        end = s2 + s if self.problem.polynomial else None
        alpha1 = a[..., s2:end] @ v[..., s2:end, r : r + s]
        psi = -b[..., r:] @ v[..., s2 + s :, r:].mT * self.problem.polynomial
        return Parts(a[..., s2 + s :], b[..., :r], psi, -a @ v[..., :r], alpha1, b[..., r : r + s])

    def loss(self, data: Samples, point: Array) -> Array:
        return data.loss(self._errors(data, *self.packing.split(point)))

    def directions(self) -> Array:
        """All the free parameters, as changes in a point: (d, size)."""
        return scipy.linalg.block_diag(self.free_a.basis, self.free_b.basis, self.free_v)

    def slopes(self, data: Samples, point: Array) -> tuple[Array, Array]:
        """The gradient of f along `directions`, and its expected curvature along each: (n, d)."""
        a, b, v = self.packing.split(point)
        errors = self._errors(data, a, b, v)
        gls = Gls(errors)
        by_a = self.free_a.basis @ _by_loadings(gls, self._regressors(data, b, v))
        by_v = self.free_v @ self._by_v(gls, data, a, b)
        every = np.concatenate([by_a, self._by_b(gls, data, a, v), by_v], axis=1)
        return -2 * gls.scores(errors, every), 2 * (every**2).sum(axis=2)

    def _v_step(
        self, gls: Gls, data: Samples, a: Array, b: Array, v: Array, entries: Flags
    ) -> Array:
        regressors, v = self._by_v(gls, data, a, b)[:, entries.ravel()], v.copy()
        v[:, entries] += gls.changes(self._errors(data, a, b, v), regressors)[0]
        return v

    def _a_step(self, gls: Gls, data: Samples, a: Array, b: Array, v: Array) -> Array:
        """Update A by regressing z0 on W B' z2 - V B' z1, including step 3a."""
        r, s2, errors = self.problem.r, self.s2, self._errors(data, a, b, v)
        a2, rest = a[:, :, :s2], a[:, :, s2:]
        x2, x = np.split(self._regressors(data, b, v), [s2], axis=2)
        # V31 has r columns, so no more than r combinations of A2 can be estimated.
        seen, unseen = np.split(np.linalg.qr(v[:, :s2, :r], mode="complete").Q, [r], axis=2)
        within = _columns_in(self.adjusting, seen.shape[2])
        by_a2 = within.basis @ _by_loadings(gls, x2 @ seen)
        phi2, phi = gls.changes(errors, by_a2, self.a_rest.basis @ _by_loadings(gls, x))
        a2, rest = a2 + within.change(phi2) @ seen.mT, rest + self.a_rest.change(phi)
        if s2 > r:
            # Of the bases of the complement, that nearest to the old one suits the line search.
            others = self.adjusting @ complement(self.adjusting.T @ side_by_side(a2 @ seen, rest))
            left, _, right = np.linalg.svd(others.mT @ a2 @ unseen)
            a2 = a2 @ seen @ seen.mT + others @ left @ right @ unseen.mT
        return side_by_side(a2, rest)

    def _regressors(self, data: Samples, b: Array, v: Array) -> Array:
        return data.z2 @ (b @ self.w.T) - data.z1 @ (b @ v.mT)

    def _errors(self, data: Samples, a: Array, b: Array, v: Array) -> Array:
        return data.z0 - self._regressors(data, b, v) @ a.mT

    def _by_b(self, gls: Gls, data: Samples, a: Array, v: Array) -> Array:
        return self.free_b.basis @ (gls.kron(data.z2, a @ self.w) - gls.kron(data.z1, a @ v))

    def _by_v(self, gls: Gls, data: Samples, a: Array, b: Array) -> Array:
        return gls.transposed(-data.z1 @ b, a)


def _by_loadings(gls: Gls, z: Array) -> Array:
    return gls.transposed(z, np.eye(gls.p))


def _columns_in(basis: Array, count: int) -> Affine:
    """Matrices whose `count` columns are free within the orthonormal `basis`."""
    return Affine(np.zeros((len(basis), count)), np.kron(basis.T, np.eye(count)))


def _joined(left: Affine, right: Affine) -> Affine:
    """Combine two sets of matrices into the set of those matrices side by side."""
    d, e = len(left.basis), len(right.basis)
    moves = side_by_side(left.change(np.eye(d + e, d)), right.change(np.eye(d + e, e, -d)))
    return Affine(side_by_side(left.origin, right.origin), flat(moves))
