"""The triangular, delta and tau forms of one I(2) model (Doornik 2017, sections 2 and 3).

All are in the data's units and over all q rows of X*, and orthogonality is in those units too.
"""

from typing import NamedTuple

import numpy as np
import scipy

from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import coordinates, project


class Model(NamedTuple):
    """Pi = alpha beta' and Gamma = -(alpha d' + zeta tau'), where d is orthogonal to tau.

    Attributes
    ----------
    sizes : (q,)
        The sizes of the rows of X*. With those of the errors, `shocks`, they keep the arithmetic
        accurate, and determine the rows to normalise on.
    """

    alpha: Array
    tau: Array
    d: Array
    zeta: Array
    omega: Array
    sizes: Array

    @property
    def shocks(self) -> Array:
        return np.sqrt(self.omega.diagonal())


class Delta(NamedTuple):
    """z0 = alpha (beta' z2 + delta tau_perp' z1) + zeta tau' z1 + e."""

    alpha: Array
    beta: Array
    delta: Array
    tau_perp: Array
    zeta: Array
    tau: Array

    def coefficients(self) -> tuple[Array, Array]:
        """Return the matrices Pi and Gamma that the delta form implies."""
        gamma = -self.alpha @ self.delta @ self.tau_perp.T - self.zeta @ self.tau.T
        return self.alpha @ self.beta.T, gamma


class Tau(NamedTuple):
    """z0 = alpha (rho' tau' z2 + psi' z1) + w kappa' tau' z1 + e.

    Here w = Omega alpha_perp inv(alpha_perp' Omega alpha_perp).
    """

    alpha: Array
    rho: Array
    tau: Array
    psi: Array
    kappa: Array
    alpha_perp: Array
    omega: Array

    def coefficients(self) -> tuple[Array, Array]:
        """Return the matrices Pi and Gamma that the tau form implies."""
        gamma = -self.alpha @ self.psi.T - _oblique(self) @ self.kappa.T @ self.tau.T
        return self.alpha @ self.rho.T @ self.tau.T, gamma


class Triangular(NamedTuple):
    """z0 = A W B' z2 - A V B' z1 + e, with A = (A2 : A1 : A0) and B = (B0 : B1 : B2)."""

    A: Array
    B: Array
    W: Array
    V: Array

    def coefficients(self) -> tuple[Array, Array]:
        """Return the matrices Pi and Gamma that the triangular form implies."""
        return self.A @ self.W @ self.B.T, self.A @ self.V @ self.B.T


def delta(model: Model) -> Delta:
    """Return the delta form. tau_perp has an identity block, so delta' is some rows of d."""
    tau_perp, rows = identified_complement(model.tau, model.sizes)
    beta = model.tau[:, : model.alpha.shape[1]]
    return Delta(model.alpha, beta, model.d[rows].T, tau_perp, model.zeta, model.tau)


def tau(model: Model) -> Tau:
    """Return the tau form, in which rho = (I : 0)' because tau begins with beta."""
    alpha_perp = identified_complement(model.alpha, model.shocks)[0]
    # The part of zeta along alpha, in the metric of Omega, goes to psi.
    root = np.linalg.cholesky(model.omega / np.outer(model.shocks, model.shocks))
    zeta, alpha = (
        np.linalg.solve(root, m / model.shocks[:, None]) for m in (model.zeta, model.alpha)
    )
    psi = model.d + model.tau @ coordinates(zeta, alpha).T
    rho = np.eye(model.tau.shape[1], model.alpha.shape[1])
    return Tau(model.alpha, rho, model.tau, psi, model.zeta.T @ alpha_perp, alpha_perp, model.omega)


def triangular(model: Model) -> Triangular:
    """Return the triangular form with W11 = I, V22 = I and orthogonal blocks in A (section 2.5)."""
    (p, r), (q, m), form = model.alpha.shape, model.tau.shape, delta(model)
    a1 = project(model.zeta[:, r:], model.alpha) - model.zeta[:, r:]
    known = np.hstack([model.zeta[:, r:], model.alpha])
    a = np.hstack([identified_complement(known, 1 / model.shocks)[0], a1, model.alpha])
    v = np.zeros((p, q))
    v[:, :m] = -np.linalg.solve(a / model.shocks[:, None], model.zeta / model.shocks[:, None])
    v[: p - r, r:m], v[p - r :, m:] = np.eye(p - r, m - r, m - p), -form.delta
    return Triangular(a, np.hstack([model.tau, form.tau_perp]), np.eye(p, q, r - p), v)


def orthogonal(model: Model) -> Triangular:
    """Make A and B orthogonal by QL and QR, which keep the zeros of W and V (section 2.4)."""
    form = triangular(model)
    (a, lower), (b, upper) = _qr(form.A[:, ::-1]), _qr(form.B)
    a, lower = a[:, ::-1], lower[::-1, ::-1]
    # A reversed view may round differently in products than the copy that a pickle holds.
    return Triangular(a.copy(), b, lower @ form.W @ upper.T, lower @ form.V @ upper.T)


def _oblique(form: Tau) -> Array:
    spread = form.omega @ form.alpha_perp
    moments = form.alpha_perp.T @ spread
    scale = np.sqrt(moments.diagonal())
    return np.linalg.solve(moments / np.outer(scale, scale), (spread / scale).T).T / scale


def _qr(a: Array) -> tuple[Array, Array]:
    """Return the QR factors with a positive diagonal, taking large rows first for accuracy."""
    order = np.argsort(-np.abs(a / np.linalg.norm(a, axis=0)).max(axis=1))
    q, r = np.linalg.qr(a[order])
    signs = np.where(r.diagonal() < 0, -1.0, 1.0)
    return q[np.argsort(order)] * signs, r * signs[:, None]


def identified_complement(a: Array, scale: Array) -> tuple[Array, Integers]:
    """The complement of `a` with an identity matrix in some rows, and those rows.

    They are the rows that weigh most once multiplied by `scale`, so that combinations of the
    columns stay accurate however the variables' units differ.
    """
    n, k = a.shape
    order = (
        np.argsort(scipy.linalg.lu(a / scale[:, None], p_indices=True)[0]) if k else np.arange(n)
    )
    others, rows = order[:k], np.sort(order[k:])
    basis = np.eye(n)[:, rows]
    basis[others] = -np.linalg.solve(a[others].T, a[rows].T)
    return basis, rows
