"""The long-run matrices of a fit, normalised and laid out over the rows of X*."""

from typing import NamedTuple

import numpy as np

from cointvar._estimation.estimates import Estimates
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import coordinates, leading_rows, project, scaled_complement

# A relation is solved for the first variables unless they are absent from it, so that its form
# can be foreseen. The other bases are solved for variables that weigh in them, to be readable.
_PRESENT, _WEIGHTY = 1e-7, 0.3


class Relations(NamedTuple):
    """alpha (p, r) and beta (q, r), with Pi = alpha beta'."""

    alpha: Array
    beta: Array


class Directions(NamedTuple):
    """The second layer of an I(2) fit, with -gamma = alpha delta' + zeta (beta : beta1)'."""

    gamma: Array
    beta1: Array
    tau_perp: Array
    alpha1: Array
    alpha2: Array
    delta: Array
    zeta: Array


def relations(estimates: Estimates) -> Relations:
    """alpha and beta, with an identity matrix in the leading rows of beta."""
    design = estimates.design
    beta: Array = np.zeros((len(design.rows), estimates.beta.shape[1]))
    beta[design.z2_rows] = estimates.beta
    beta, block = _normalised(beta, _shock_sizes(estimates), _PRESENT)
    return Relations(estimates.alpha @ block.T, beta)


def directions(estimates: Estimates, long_run: Relations) -> Directions:
    """The matrices that depend on gamma. Orthogonality is in the data's own units."""
    design, sizes = estimates.design, _shock_sizes(estimates)
    (alpha, beta), p, rows = long_run, len(sizes), design.z1_rows
    r = alpha.shape[1]

    # A restricted constant or a shift has no part in this: all is worked out on the columns of z1.
    levels = beta[rows]
    beta1 = _normalised(estimates.beta1 - project(estimates.beta1, levels), sizes, _WEIGHTY)[0]
    tau = np.hstack([levels, beta1])
    psi = coordinates(-estimates.gamma / sizes[:, None], alpha / sizes[:, None]).T
    delta = psi - project(psi, tau)
    # The equations for zeta hold exactly. Weighting them keeps those of small variables in sight.
    reach = np.linalg.norm(design.factor[:, len(design.z3) :][:, : len(rows)], axis=0)[:, None]
    zeta = coordinates(-reach * (estimates.gamma.T + delta @ alpha.T), reach * tau).T
    alpha1 = project(zeta[:, r:], alpha) - zeta[:, r:]
    alpha2 = scaled_complement(np.hstack([alpha, zeta[:, r:]]), 1 / sizes)
    alpha2 = _normalised(alpha2, sizes, _WEIGHTY)[0]
    tau_perp = _normalised(scaled_complement(estimates.tau[:p], sizes), 1 / sizes, _WEIGHTY)[0]

    def laid_out(matrix: Array) -> Array:
        out = np.zeros((len(design.rows), matrix.shape[1]))
        out[rows] = matrix
        return out

    # On a constant or a shift any gamma fits equally well; this one keeps the identity whole.
    gamma = -zeta[:, :r] @ beta.T
    gamma[:, rows] = estimates.gamma
    return Directions(gamma, laid_out(beta1), tau_perp, alpha1, alpha2, laid_out(delta), zeta)


def _shock_sizes(estimates: Estimates) -> Array:
    return np.sqrt(estimates.omega.diagonal())


def _normalised(basis: Array, scale: Array, share: float) -> tuple[Array, Array]:
    """`basis` with an identity matrix in some of the variables' rows, and the block it replaced."""
    rows = leading_rows(basis[: len(scale)] * scale[:, None], share)
    block = basis[rows]
    out = np.linalg.solve((block * scale[rows, None]).T, basis.T).T * scale[rows]
    out[rows] = np.eye(len(rows))
    return out, block
