"""Delta-switching (Doornik 2017, sections 4.1 and 4.3.1).

::

    z0 = alpha (beta' z2 + delta tau_perp' z1) + zeta tau' z1 + e

It takes linear restrictions on tau = (beta : beta1), and delta = 0. A point is tau, so the line
search concentrates out everything else.
"""

import numpy as np

from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import side_by_side
from cointvar._switching.driver import Switching
from cointvar._switching.regressions import GivenTau, Gls, Parts, Samples


class Delta(Switching):
    def begin(self, data: Samples, model: Parts) -> Array:
        return model.tau

    def step(self, data: Samples, point: Array) -> Array:
        """Estimate tau and a free delta tau_perp' by GLS, given alpha, zeta and Omega (eq. 16)."""
        problem, model = self.problem, self.model(data, point)
        errors, alpha = data.errors(model), model.alpha
        gls = Gls(errors)
        by_tau = gls.kron(data.z2, side_by_side(alpha, 0 * model.alpha1))
        by_tau += gls.kron(data.z1, side_by_side(model.zeta, -model.alpha1))
        by_d = [gls.kron(data.z1[:, :, problem.first :], alpha)] * problem.polynomial
        phi = gls.changes(errors, problem.relations.basis @ by_tau, *by_d)[0]
        return point + problem.relations.change(phi)

    def model(self, data: Samples, point: Array) -> Parts:
        r, tau_perp = self.problem.r, self.problem.outside(point)
        alpha, _, delta, zeta = self._given(data, point, tau_perp).estimates(np.eye(r))
        beta, beta1 = point[..., :r], point[..., r:]
        return Parts(alpha, beta, tau_perp @ delta, zeta[..., :r], -zeta[..., r:], beta1)

    def loss(self, data: Samples, point: Array) -> Array:
        return self._given(data, point, self.problem.outside(point)).loss()

    def _given(self, data: Samples, tau: Array, tau_perp: Array) -> GivenTau:
        """Run the reduced-rank regression given tau (equation 17)."""
        return GivenTau(data, tau[..., : self.problem.r], tau_perp, tau, self.problem.r)
