"""A restriction tau = H phi that is common to all of tau, with rho free in beta = tau rho."""

from typing import NamedTuple

import numpy as np

from cointvar._estimation.profile import Coordinates
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import complement, side_by_side
from cointvar._switching.problem import NEGLIGIBLE, Problem, span
from cointvar._switching.regressions import Parts


class SharedSpan(NamedTuple):
    """The first `tied` columns of tau may enter beta, and lie in `inner`; the others in `outer`.

    All are tied, except under ``"constant"``: beta has no trend there, so the last column alone
    has one. `inner` and `outer` are orthonormal, (q, .).
    """

    tied: int
    inner: Array
    outer: Array

    @classmethod
    def of(cls, problem: Problem) -> "SharedSpan | None":
        """Return the spans, or None unless the restrictions are common to all of tau."""
        r, s, relations = problem.r, problem.s, problem.relations
        spans = [relations.column(j) for j in range(r + s)]
        if not relations.separate or not (_alike(spans[:r]) and _alike(spans[r:])):
            return None
        if not (r and s):
            return cls(r, spans[0], spans[0])
        inner, outer = spans[0], spans[-1]
        drift = span(outer[problem.last :].T)
        if not _alike([span(problem.differenced(inner)), outer @ complement(drift)]):
            return None
        return cls(r + s - drift.shape[1], inner, outer)

    def groups(self, width: int) -> list[tuple[slice, Array]]:
        """The columns of a tau of this `width`, by the span that they lie in."""
        return [(slice(0, self.tied), self.inner), (slice(self.tied, width), self.outer)]

    def arranged(self, problem: Problem, model: Parts) -> Array:
        """Return the tau of `model`, in a basis whose tied columns come first."""
        r, tau = problem.r, model.tau
        if r and self.tied < tau.shape[-1]:
            tau = Coordinates(problem.q, problem.last, r, problem.s).arrange(tau)
        lift = self.inner @ np.linalg.pinv(problem.differenced(self.inner), NEGLIGIBLE)
        tau[:, :, r : self.tied] = lift @ tau[:, :, r : self.tied]
        return tau


def in_parts(
    problem: Problem, alpha: Array, rho: Array, tau: Array, psi: Array, zeta: Array
) -> Parts:
    """Convert alpha (rho' tau' z2 + psi' z1) + zeta tau' z1 to `Parts`; rho covers tied columns."""
    (tied, r), width = rho.shape[-2:], tau.shape[-1]
    turn = np.zeros((*rho.shape[:-2], width, width)) + np.eye(width)
    turn[..., :tied, :tied] = side_by_side(rho, complement(rho))
    tau, zeta = tau @ turn, np.linalg.solve(turn, zeta.mT).mT
    beta1 = problem.differenced(tau[..., r:])
    return Parts(alpha, tau[..., :r], psi, zeta[..., :r], -zeta[..., r:], beta1)


def _alike(spans: list[Array]) -> bool:
    projections = [basis @ basis.T for basis in spans]
    return all(np.abs(other - projections[0]).max() < NEGLIGIBLE for other in projections)
