"""The compressed data, and the two regressions that every algorithm is made of."""

from typing import NamedTuple

import numpy as np

from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._linalg.reduced_rank import ReducedRank, reduced_rank
from cointvar._linalg.subspaces import (
    coordinates,
    flat,
    log_determinant,
    side_by_side,
    triangular_factor,
)

# Damps the directions that change nothing. A damped step still cannot lower the likelihood.
_RIDGE = 1e-11


class Parts(NamedTuple):
    """z0 = alpha (beta' z2 + psi' z1) + zeta beta' z1 - alpha1 beta1' z1 + e, in a batch.

    In the I(1) model, all but `alpha` and `beta` have no columns.
    """

    alpha: Array
    beta: Array
    psi: Array
    zeta: Array
    alpha1: Array
    beta1: Array

    @property
    def tau(self) -> Array:
        return side_by_side(self.beta, self.beta1)


class Samples(NamedTuple):
    """A batch of samples compressed by QR (Doornik 2017, section 4.1).

    Attributes
    ----------
    z0, z1, z2 : (n, rows, p), (n, rows, q), (n, rows, q)
        The regressors are zero in the last p rows, and where X* has no such column.
    floor : (n,)
        log|Omega| of the unrestricted VAR.
    """

    z0: Array
    z1: Array
    z2: Array
    floor: Array

    def take(self, which: Integers | Flags) -> "Samples":
        return Samples(*(array[which] for array in self))

    def errors(self, model: Parts) -> Array:
        """The residuals of `model`: (..., rows, p)."""
        errors = self.z0 - self.z2 @ model.beta @ model.alpha.mT
        if not model.psi.shape[-1] + model.beta1.shape[-1]:
            return errors
        gamma = model.beta1 @ model.alpha1.mT - model.psi @ model.alpha.mT
        return errors + self.z1 @ (gamma - model.beta @ model.zeta.mT)

    def loss(self, errors: Array) -> Array:
        """Return the objective f: log|Omega| of these `errors`, less the unrestricted VAR's."""
        return log_determinant(triangular_factor(errors)) - self.floor


class Gls:
    """Generalised least squares, with Omega held at the moments of `errors` (n, rows, p)."""

    def __init__(self, errors: Array) -> None:
        self.root, self.p = np.linalg.inv(triangular_factor(errors)), errors.shape[-1]

    def kron(self, z: Array, loadings: Array) -> Array:
        """The weighted regressors of the entries of X in ``z X loadings'``, row by row.

        For `z` (n, rows, a) and `loadings` (n, p, b), they are (n, a b, observations).
        """
        return self._products("nat,nbp->nabtp", z, loadings)

    def transposed(self, z: Array, loadings: Array) -> Array:
        """Return the weighted regressors of the entries of X in ``z X' loadings'``."""
        return self._products("nat,nbp->nbatp", z, loadings)

    def scores(self, errors: Array, regressors: Array) -> Array:
        """The cross products (n, d) of `regressors` with the weighted `errors`."""
        return (regressors @ flat(errors[:, : -self.p] @ self.root)[..., None])[..., 0]

    def changes(self, errors: Array, *blocks: Array) -> list[Array]:
        """The coefficients of `errors` on each of the `blocks` of regressors, all at once.

        Regressing the errors gives the change in the parameters, so rounding in the moments
        cannot move the point to which an algorithm converges.
        """
        regressors = np.concatenate(blocks, axis=1)
        found = solve_moments(regressors @ regressors.mT, self.scores(errors, regressors))
        return np.split(found, np.cumsum([block.shape[1] for block in blocks])[:-1], axis=1)

    def _products(self, order: str, z: Array, loadings: Array) -> Array:
        left, right = z[:, : -self.p].mT, loadings.mT @ self.root
        (n, a, rows), b = left.shape, right.shape[1]
        return np.einsum(order, left, right).reshape(n, a * b, rows * self.p)


def solve_moments(moments: Array, scores: Array) -> Array:
    """Solve normal equations that may be singular, as (n, d). This overwrites `moments`."""
    each = np.arange(moments.shape[-1])
    moments[:, each, each] += _RIDGE * moments[:, each, each] + 1e-200
    return np.linalg.solve(moments, scores[..., None])[..., 0]


class GivenTau:
    """z0 = alpha (rho' levels' z2 + delta outside' z1) + zeta tau' z1 + e, by reduced rank `r`.

    `outside` completes tau among the differences, and has no columns where delta = 0.
    """

    def __init__(self, data: Samples, levels: Array, outside: Array, tau: Array, r: int) -> None:
        self.data, self.r, self.count = data, r, levels.shape[-1]
        self.x, self.given = side_by_side(data.z2 @ levels, data.z1 @ outside), data.z1 @ tau
        self.fit: ReducedRank = reduced_rank(data.z0, self.x, self.given)

    def loss(self) -> Array:
        """Return the objective f at the maximum of the likelihood given tau."""
        full_rank = log_determinant(self.fit.factor[..., self.fit.nx :, self.fit.nx :])
        return full_rank + self.fit.loss(self.r) - self.data.floor

    def estimates(self, d: Array | None = None) -> tuple[Array, Array, Array, Array]:
        """Return alpha, rho, delta' and zeta, normalised by d' rho = I if `d` is given."""
        weights, alpha = self.fit.vectors[..., : self.r], self.fit.loadings[..., : self.r]
        zeta = coordinates(self.data.z0 - self.x @ weights @ alpha.mT, self.given).mT
        if d is not None:
            block = d.mT @ weights[..., : self.count, :]
            alpha, weights = alpha @ block.mT, weights @ np.linalg.inv(block)
        return alpha, weights[..., : self.count, :], weights[..., self.count :, :], zeta
