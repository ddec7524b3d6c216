"""AL1 and AL2 (Boswijk and Paruolo 2017, section 5).

::

    z0 = alpha (rho' tau' z2 + psi' z1) + lambda tau' z1 + e,   c' tau = I, c' psi = 0, d' rho = I

They take restrictions on the loadings tau_perp that are linear in this tau. A point holds all the
parameters, and c and d, which never change.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import complement, flat, scaled_complement
from cointvar._restrictions import loadings
from cointvar._restrictions.fitted import Fitted, estimates_at
from cointvar._switching.driver import Packing, Switching
from cointvar._switching.problem import Affine, Problem, span
from cointvar._switching.regressions import GivenTau, Gls, Parts, Samples
from cointvar._switching.shared_span import SharedSpan, in_parts


class Translated(NamedTuple):
    """Equation 9, vec tau = g + G phi, with its `c` (q, r + s); `c_perp` is in the data's units."""

    tau: Affine
    c: Array
    c_perp: Array

    @classmethod
    def of(cls, problem: Problem) -> "Translated | None":
        """Translate the problem's loadings, or return None if tau is not linear in them."""
        space, layout, (to, back) = problem.space, problem.layout, problem.maps["beta"]
        theta, sound = space.settle(space.random(24, np.random.default_rng(0)))
        if not sound.any():
            return None
        theta = theta[sound][:1]
        example = estimates_at(problem.design, layout, space.point(theta)[0])
        found = loadings.translate(Fitted(example, problem.hypothesis, None, (space, theta[0])))
        if found.slopes is None:
            return None
        p, width = found.constant.shape
        # c is orthogonal to c_perp, so that c' tau is the same for all loadings.
        sizes = np.linalg.norm(problem.data.r00[0], axis=0)
        c = scaled_complement(found.c_perp, sizes)
        c = back[:p].T @ c @ np.linalg.inv(found.constant.T @ c)
        # The rows of the restricted terms and exogenous series stay free (section 4.3).
        terms = np.setdiff1d(layout.z2_rows, np.arange(p))
        # Columns of like length keep the basis accurate, whatever the variables' units.
        origin = to[:, :p] @ found.constant
        scale = np.linalg.norm(origin, axis=0)
        moves = [flat(to[:, :p] @ found.slopes / scale), np.kron(to[:, terms].T, np.eye(width))]
        basis = np.vstack(moves)
        basis = span(basis.T / np.linalg.norm(basis, axis=1)).T
        return cls(Affine(origin / scale, basis), c * scale, found.c_perp)


class Alternating(Switching):
    """The algorithm AL1 if the tau-step also estimates delta, and AL2 if it holds delta fixed.

    Free loadings fix c (`translated`). Otherwise any c will do, and it is the start's tau.
    """

    def __init__(
        self, problem: Problem, shared: SharedSpan, translated: Translated | None, joint: bool
    ) -> None:
        super().__init__(problem)
        self.shared, self.translated, self.joint = shared, translated, joint
        p, q, r, m, tied = problem.p, problem.q, problem.r, problem.r + problem.s, shared.tied
        self.packing = Packing((q, m), (p, r), (tied, r), (q, r), (p, m), (q, m), (tied, r))

    def begin(self, data: Samples, model: Parts) -> Array:
        """Return the start. With free loadings, a tau-step imposes the hypothesis (5.2.3)."""
        problem, tau = self.problem, self.shared.arranged(self.problem, model)
        if self.translated is None:
            d = np.tile(np.eye(self.shared.tied, problem.r), (len(tau), 1, 1))
            return self._alpha_step(data, tau, data.z1.mT @ (data.z1 @ tau), d)
        c = np.tile(self.translated.c, (len(tau), 1, 1))
        turn = c.mT @ tau
        tau, d = tau @ np.linalg.inv(turn), np.linalg.qr(turn[:, : self.shared.tied, : problem.r]).Q
        rest = self.packing.split(self._alpha_step(data, tau, c, d))[1:]
        return self._step(data, self.packing.join(self.translated.tau.nearest(tau), *rest), True)

    def step(self, data: Samples, point: Array) -> Array:
        return self._step(data, point, self.joint)

    def model(self, data: Samples, point: Array) -> Parts:
        tau, alpha, rho, psi, lambda_, _, _ = self.packing.split(point)
        return in_parts(self.problem, alpha, rho, tau, psi, lambda_)

    def loss(self, data: Samples, point: Array) -> Array:
        return data.loss(self._errors(data, point))

    def normalised(self, data: Samples, point: Array) -> Array:
        return point

    def loadings(self, point: Array) -> Array | None:
        if self.translated is None:
            return None
        p, c_perp = self.problem.p, self.translated.c_perp
        tau = self.problem.maps["beta"][1][:p] @ self.packing.split(point)[0]
        sizes = np.linalg.norm(self.problem.data.r00[0], axis=0)[:, None]
        tau_perp = complement(tau * sizes) * sizes
        return tau_perp @ np.linalg.inv(c_perp.T @ tau_perp)

    def _step(self, data: Samples, point: Array, joint: bool) -> Array:
        """Take the tau-step of equation 25, and then the alpha-step."""
        tau, alpha, rho, _, lambda_, c, d = self.packing.split(point)
        errors, g = self._errors(data, point), self._directions(c)
        gls = Gls(errors)
        u1 = gls.kron(data.z2, alpha @ (self._tied @ rho).mT) + gls.kron(data.z1, lambda_)
        u2 = gls.kron(data.z1 @ (self.problem.outside(c) if joint else self._terms), alpha)
        phi = gls.changes(errors, g @ u1, u2)[0]
        return self._alpha_step(data, tau + (phi[:, None] @ g).reshape(tau.shape), c, d)

    def _alpha_step(self, data: Samples, tau: Array, c: Array, d: Array) -> Array:
        """Estimate the other parameters given tau, by reduced-rank regression (section 5.2.2)."""
        c_perp = self.problem.outside(c)
        given = GivenTau(data, tau @ self._tied, c_perp, tau, self.problem.r)
        alpha, rho, delta, lambda_ = given.estimates(d)
        return self.packing.join(tau, alpha, rho, c_perp @ delta, lambda_, c, d)

    def _directions(self, c: Array) -> Array:
        """Return G', the changes in tau that preserve the restrictions and the normalisation."""
        if self.translated is not None:
            return self.translated.tau.basis
        (n, q, m), moves = c.shape, []
        for at, h in self.shared.groups(m):
            rest = h @ complement(h.T @ c[:, :, : at.stop])
            moves.append(np.einsum("nia,jk->najik", rest, np.eye(m)[at]).reshape(n, -1, q * m))
        return np.concatenate(moves, axis=1)

    @cached_property
    def _terms(self) -> Array:
        """The deterministic columns of z1. Unless their part of psi moves with tau, AL2's steps
        depend on the origin of the variables, and are far too short where that is remote."""
        design = self.problem.design
        terms = [column.kind == "term" for column in design.z1]
        return self.problem.maps["psi"][0][:, design.z1_rows[terms]]

    @cached_property
    def _tied(self) -> Array:
        return np.eye(self.problem.r + self.problem.s, self.shared.tied)

    def _errors(self, data: Samples, point: Array) -> Array:
        tau, alpha, rho, psi, lambda_, _, _ = self.packing.split(point)
        pi, gamma = tau @ self._tied @ rho @ alpha.mT, psi @ alpha.mT + tau @ lambda_.mT
        return data.z0 - data.z2 @ pi - data.z1 @ gamma
