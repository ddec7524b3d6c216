"""The combinations of X* that make up the stationary variables Y of Paruolo (2003, section 3).

    I(1):  Y0 = beta' X*                  Y1 = beta1' dX
    I(2):  Y0 = beta' X* + delta' dX*     Y1 = beta1' dX*     Y2 = beta2' d2X

Orthogonality is over the p variables. A fit's delta and beta1 are orthogonal over the trends' rows
too, whose estimates converge only at the rate root T: the tests would no longer be chi-squared,
and would change when a linear trend is added to the data.
"""

from dataclasses import dataclass

import numpy as np

from cointvar._linalg.arrays import Array, Flags
from cointvar._linalg.subspaces import coordinates, leading_rows, project, scaled_complement

_CLOSE, _SINGULAR = 1e-4, 1e-10


@dataclass(frozen=True, eq=False)
class Relations:
    """The weights in Y, over the q rows of X*; the first p rows are the variables.

    In a bootstrap the matrices have a leading axis for the samples.

    Attributes
    ----------
    beta, delta : (q, r)
    tau : (q, r + s)
        (beta : beta1), with zeros in the rows that have no difference.
    beta2 : (p, s2)
        In the I(1) model delta is zero, beta1 is the complement of beta, and s2 = 0.
    sizes : (p,)
        The standard deviations of the shocks, which keep the arithmetic accurate.
    """

    order: int
    beta: Array
    delta: Array
    tau: Array
    beta2: Array
    sizes: Array

    @property
    def r(self) -> int:
        return self.beta.shape[-1]

    @property
    def beta1(self) -> Array:
        return self.tau[..., self.r :]

    @property
    def impact(self) -> Array:
        """The effect of the shocks on Y, which is the matrix D of theorem 4: (p, p)."""
        p = len(self.sizes)
        return np.hstack([(self.beta + self.delta)[:p], self.beta1[:p], self.beta2]).T


def first_order(beta: Array, sizes: Array) -> Relations:
    """Return the weights in Y for an I(1) model with the cointegrating vectors `beta` (q, r)."""
    p = len(sizes)
    outside = np.pad(scaled_complement(beta[:p], sizes), [(0, len(beta) - p), (0, 0)])
    tau = np.hstack([beta, solved_for_leading(outside, sizes)])
    return Relations(1, beta, np.zeros_like(beta), tau, np.empty((p, 0)), sizes)


def orthogonal_beta1(tau: Array, r: int, sizes: Array) -> Array:
    """`tau` (q, r + s) with each vector of beta1 less its projection on beta (condition c)."""
    return np.hstack([tau[:, :r], _orthogonal(tau[:, r:], tau[:, :r], sizes)])


def second_order(
    beta: Array, delta: Array, tau: Array, beta2: Array, sizes: Array, identified: Flags
) -> Relations:
    """Return the weights in Y for an I(2) model, keeping the `identified` vectors of beta1."""
    kept, tau = np.concatenate([np.ones(beta.shape[1], bool), identified]), tau.copy()
    tau[:, ~kept] = solved_for_leading(_orthogonal(tau[:, ~kept], tau[:, kept], sizes), sizes)
    # The loadings of several trends are nearly collinear if one variable dwarfs the rest.
    if not independent(beta2 * sizes[:, None], _CLOSE):
        beta2 = solved_for_leading(beta2, sizes)
    delta = _orthogonal(delta, tau, sizes)
    if not beta2.size:
        # Then tau spans all the variables, and what is left of them is rounding error.
        delta[: len(sizes)] = 0.0
    return Relations(2, beta, delta, tau, beta2, sizes)


def solved_for_leading(basis: Array, sizes: Array) -> Array:
    """Normalise `basis` (q, k) on an identity matrix in its first rows of substantial weight."""
    standard = basis[: len(sizes)] * sizes[:, None]
    # With vectors of like lengths, a rounding error in a long one cannot pass for a pivot.
    rows, basis = leading_rows(standard), basis / np.linalg.norm(standard, axis=0)
    solved = np.linalg.solve((basis[rows] * sizes[rows, None]).T, basis.T).T * sizes[rows]
    solved[rows] = np.eye(len(rows))
    return solved


def independent(vectors: Array, margin: float = _SINGULAR) -> bool:
    """Whether the columns of `vectors`, whose rows are of like sizes, are linearly independent."""
    lengths = np.linalg.norm(vectors, axis=0)
    if not lengths.all():
        return False
    return bool(np.linalg.svd(vectors / lengths, compute_uv=False).min(initial=1.0) > margin)


def _orthogonal(y: Array, x: Array, sizes: Array) -> Array:
    """`y` less the combination of `x` that leaves it orthogonal to `x` over the variables."""
    p, scale = len(sizes), sizes[:, None]
    return y - x @ coordinates(scale * project(y[:p], x[:p]), scale * x[:p])
