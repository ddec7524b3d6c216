"""The switching algorithms of the I(1) model (Boswijk and Doornik 2003, sections 4.3 and 4.4)."""

import numpy as np

from cointvar._linalg.arrays import Array
from cointvar._linalg.reduced_rank import reduced_rank
from cointvar._linalg.subspaces import complement, coordinates
from cointvar._switching.driver import Packing, Switching
from cointvar._switching.problem import NEGLIGIBLE, Problem
from cointvar._switching.regressions import Gls, Parts, Samples


def first_order(alpha: Array, beta: Array) -> Parts:
    """Return the parameters of the I(1) model z0 = alpha beta' z2 + e."""
    return Parts(alpha, beta, beta[..., :0], alpha[..., :0], alpha[..., :0], beta[..., :0])


def given_beta(data: Samples, beta: Array) -> Parts:
    """Return the I(1) model for this `beta`, with alpha estimated by least squares."""
    return first_order(coordinates(data.z0, data.z2 @ beta).mT, beta)


class Linear(Switching):
    """Boswijk's (1995) switching under vec alpha' = G psi + g and vec beta = H phi + h.

    A point holds both alpha and beta.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.packing = Packing((problem.p, problem.r), (problem.q, problem.r))

    def begin(self, data: Samples, model: Parts) -> Array:
        return self.packing.join(model.alpha, model.beta)

    def step(self, data: Samples, point: Array) -> Array:
        """Estimate phi given psi and Omega, and then psi given the new phi and the same Omega."""
        alpha, beta = self.packing.split(point)
        h, g = self.problem.relations, self.problem.adjustments
        errors = data.errors(first_order(alpha, beta))
        gls = Gls(errors)
        beta = beta + h.change(gls.changes(errors, h.basis @ gls.kron(data.z2, alpha))[0])
        errors = data.errors(first_order(alpha, beta))
        by_alpha = gls.transposed(data.z2 @ beta, np.eye(gls.p))
        alpha = alpha + g.change(gls.changes(errors, g.basis @ by_alpha)[0])
        return self.packing.join(alpha, beta)

    def model(self, data: Samples, point: Array) -> Parts:
        return first_order(*self.packing.split(point))


class Vectorwise(Switching):
    """Johansen's (1995) switching under beta = (H1 phi1 : ... : Hr phir), with alpha free.

    A point holds beta alone.
    """

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        relations = problem.relations
        self.spans = [relations.column(j) for j in range(problem.r)]
        # The span of an unidentified vector overlaps the others', and the overlap has no effect.
        beta = relations.change(np.random.default_rng(0).standard_normal(len(relations.basis)))
        self.ranks = [
            int(np.linalg.matrix_rank(complement(np.delete(beta, j, 1)).T @ h, NEGLIGIBLE))
            for j, h in enumerate(self.spans)
        ]

    def begin(self, data: Samples, model: Parts) -> Array:
        return model.beta

    def step(self, data: Samples, point: Array) -> Array:
        """Estimate each vector in turn by a regression of rank one, given the others."""
        beta = point.copy()
        for j, (h, rank) in enumerate(zip(self.spans, self.ranks, strict=True)):
            others = np.delete(beta, j, axis=2)
            h = h @ np.linalg.svd(complement(others).mT @ h).Vh[:, :rank].mT
            phi = reduced_rank(data.z0, data.z2 @ h, data.z2 @ others).vectors[:, :, :1]
            # The line search needs the new vector at the old one's length and sign.
            old = h.mT @ beta[:, :, [j]]
            phi *= np.copysign(np.sqrt((old.mT @ old) / (phi.mT @ phi)), old.mT @ phi)
            beta[:, :, [j]] += h @ (phi - old)
        return beta

    def model(self, data: Samples, point: Array) -> Parts:
        return given_beta(data, point)
