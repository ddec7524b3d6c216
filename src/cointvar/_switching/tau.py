"""Tau-switching (Johansen 1997), with the line search of Doornik (2017).

With a = inv(Omega) alpha inv(alpha' inv(Omega) alpha), the model is two independent equations:

    a' z0          = rho' tau' z2 + psi' z1 + e1
    alpha_perp' z0 = kappa' tau' z1 + e2

It takes restrictions common to all of tau. A point is tau.
"""

import numpy as np

from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import flat, triangular_factor
from cointvar._switching.driver import Switching
from cointvar._switching.problem import Problem
from cointvar._switching.regressions import GivenTau, Parts, Samples, solve_moments
from cointvar._switching.shared_span import SharedSpan, in_parts


class Tau(Switching):
    def __init__(self, problem: Problem, shared: SharedSpan) -> None:
        super().__init__(problem)
        self.shared, width = shared, problem.r + problem.s
        each = np.eye(width)
        self.basis = np.vstack([np.kron(h.T, each[at]) for at, h in shared.groups(width)])

    def begin(self, data: Samples, model: Parts) -> Array:
        return self.shared.arranged(self.problem, model)

    def step(self, data: Samples, point: Array) -> Array:
        """GLS for tau in both equations, given alpha, rho, kappa and Omega, with psi free."""
        problem, r, tied = self.problem, self.problem.r, self.shared.tied
        alpha, rho, psi, zeta = self._estimates(data, point)
        rho = np.eye(r + problem.s, tied) @ rho
        relations = data.z2 @ point @ rho + data.z1 @ psi
        errors = data.z0 - relations @ alpha.mT - data.z1 @ point @ zeta.mT

        # In these bases of a and alpha_perp, both equations have errors of unit variance.
        root = np.linalg.inv(triangular_factor(errors))
        turn, triangle = np.linalg.qr(root.mT @ alpha, mode="complete")
        e1, e2 = np.split(errors @ root @ turn, [r], axis=2)
        rho, kappa = rho @ triangle[:, :r].mT, zeta.mT @ root @ turn[:, :, r:]

        # The compressed z1 fills its leading rows: without them, z2 is corrected for z1.
        q1 = problem.q - problem.first
        z1, z2, e1 = data.z1, data.z2[:, q1:], e1[:, q1:]
        moments = _kron(z2.mT @ z2, rho @ rho.mT) + _kron(z1.mT @ z1, kappa @ kappa.mT)
        scores = flat(z2.mT @ e1 @ rho.mT + z1.mT @ e2 @ kappa.mT)
        phi = solve_moments(self.basis @ moments @ self.basis.T, scores @ self.basis.T)
        return point + (phi @ self.basis).reshape(point.shape)

    def model(self, data: Samples, point: Array) -> Parts:
        alpha, rho, psi, zeta = self._estimates(data, point)
        return in_parts(self.problem, alpha, rho, point, psi, zeta)

    def loss(self, data: Samples, point: Array) -> Array:
        return self._given(data, point, self.problem.outside(point)).loss()

    def _estimates(self, data: Samples, tau: Array) -> tuple[Array, Array, Array, Array]:
        tau_perp = self.problem.outside(tau)
        alpha, rho, delta, zeta = self._given(data, tau, tau_perp).estimates()
        return alpha, rho, tau_perp @ delta, zeta

    def _given(self, data: Samples, tau: Array, tau_perp: Array) -> GivenTau:
        return GivenTau(data, tau[..., : self.shared.tied], tau_perp, tau, self.problem.r)


def _kron(a: Array, b: Array) -> Array:
    size = a.shape[1] * b.shape[1]
    return np.einsum("nij,nkl->nikjl", a, b).reshape(len(a), size, size)
