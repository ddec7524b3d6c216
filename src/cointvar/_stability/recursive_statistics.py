"""The recursive statistics of Hansen and Johansen (1999), in a batch of samples.

All come from the regression of rank r of z0 on z2, given z3 and z1. In the I(2) model that is the
first of Johansen's two steps, which leaves gamma free.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import scipy

from cointvar._design.regressors import Design
from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.reduced_rank import ReducedRank
from cointvar._linalg.subspaces import complement, log_determinant, triangular_factor

# Every window has this share of the whole sample's moments added. That settles the coefficient of
# a dummy or shift that is absent from it, and changes no other.
_RIDGE = 1e-11


@dataclass(frozen=True, eq=False)
class Recursion:
    """n samples, each in m windows that begin with its first row.

    Attributes
    ----------
    basis, triangle : (n, T, columns), (n, columns, columns)
        The QR factors of the design's columns, reversed in time if the windows grow backward.
    sizes : (m,)
        The windows' numbers of observations; the last is T.
    concentrated : bool
        Whether z3 is regressed out once, over the whole sample.
    """

    design: Design
    r: int
    basis: Array
    triangle: Array
    sizes: Integers
    concentrated: bool

    def beta(self) -> Array:
        """The score statistic of a constant beta (Nyblom 1989), (n, m).

        With f the part of the levels outside the relations and e the errors, both at the whole
        sample's estimates, it is the squared length of the window's sum of f e' inv(Omega) alpha,
        in units of the whole sample's information.
        """
        q, whole = self._levels.nx, self._whole
        z2, z0 = self._levels.factor[..., :q], self._levels.factor[..., q:]
        alpha, beta = whole.loadings[..., : self.r], whole.vectors[..., : self.r]
        errors = z0 - z2 @ (beta @ alpha.mT)[:, None]
        root = triangular_factor(errors[:, -1])
        along = np.linalg.solve(root, np.linalg.qr(np.linalg.solve(root.mT, alpha)).Q)
        scores = (z2 @ whole.vectors[:, None, :, self.r :]).mT @ errors @ along[:, None]
        return np.asarray(self._nobs * (scores**2).sum(axis=(2, 3)))

    def known_beta(self, beta: Array | None) -> Array:
        """The LR statistic in each window that beta is `beta` (n, q2, r), or the whole sample's."""
        levels, q = self._levels, self._levels.nx
        beta = self._whole.vectors[..., : self.r] if beta is None else beta
        omitted = complement(levels.factor[..., :q, :q] @ beta[:, None]).mT @ levels.explained
        loss = np.linalg.slogdet(np.eye(q - self.r) + omitted @ omitted.mT).logabsdet
        return np.asarray(np.maximum(self.sizes * (loss - levels.loss(self.r)), 0.0))

    @property
    def eigenvalues(self) -> Array:
        """The r largest eigenvalues of the rank test: (n, m, r)."""
        return self._odds / (1 + self._odds)

    def fluctuations(self) -> Array:
        """Those of xi = log(lambda / (1 - lambda)): of their sum, then of each. (n, m, 1 + r).

        The error in xi is the mean of (2 sqrt(lambda) u v - lambda (u^2 + v^2)) / (lambda (1 -
        lambda)), where u and v are the canonical variates, so its long-run variance is the scale.
        """
        q, p, whole = self._levels.nx, self.design.spec.p, self._whole
        z = self.basis[..., -p - q :] @ whole.factor
        v = z[..., :q] @ whole.vectors[..., : self.r]
        u = z[..., q:] @ np.linalg.solve(whole.factor[:, q:, q:], whole.responses[..., : self.r])
        u *= np.sign((u * v).sum(axis=1, keepdims=True)) / np.linalg.norm(u, axis=1, keepdims=True)
        roots = self.eigenvalues[:, -1:]
        terms = (2 * np.sqrt(roots) * u * v - roots * (u**2 + v**2)) / (roots * (1 - roots))
        xi, terms = (
            np.concatenate([x.sum(axis=2, keepdims=True), x], axis=2)
            for x in (np.log(self._odds), self._nobs * terms)
        )
        moves = self.sizes[:, None] * np.abs(xi - xi[:, -1:])
        return np.asarray(moves / np.sqrt(self._nobs * _long_run_variance(terms))[:, None])

    def likelihood(self) -> Array:
        """The fluctuation of log|Omega|, less its bias in a window of that length: (n, m)."""
        p, levels = self.design.spec.p, self._levels
        value = log_determinant(levels.factor[..., -p:, -p:]) + levels.loss(self.r)
        # The mean of the log determinant of a Wishart matrix, apart from a constant.
        halves = np.maximum(self._freedom[:, None] - np.arange(p), 1) / 2
        value = value - scipy.special.digamma(halves).sum(axis=1)
        return np.asarray(self.sizes / np.sqrt(2 * p * self._nobs) * np.abs(value - value[:, -1:]))

    def prediction(self) -> Array:
        """Each observation after the shortest window, predicted from the longest one before it.

        Returns (n, T - sizes[0]): the errors' squared lengths in that window's Omega, scaled for
        the estimated coefficients so that their mean is near p.
        """
        p, q, levels = self.design.spec.p, self._levels.nx, self._levels
        k, factors = self._factors.shape[-1] - p - q, self._factors
        # What is left of z0 at rank r, as weights on (z2 : z0) and then on all the columns.
        long_run = levels.vectors[..., : self.r] @ levels.loadings[..., : self.r].mT
        weights = np.concatenate(
            [-long_run, np.broadcast_to(np.eye(p), (*factors.shape[:2], p, p))], 2
        )
        weights = weights @ np.linalg.inv(triangular_factor(levels.factor @ weights))
        short_run = np.linalg.solve(factors[..., :k, :k], factors[..., :k, k:] @ weights)
        weights = np.concatenate([-short_run, weights], axis=2)
        columns = self.basis[..., self._skip :] @ self.triangle[:, self._skip :, self._skip :]
        scales = np.maximum(self._freedom - p - 1, 1) * self._freedom / self.sizes
        spans = enumerate(pairwise(self.sizes))
        lengths = [
            scales[j] * ((columns[:, a:b] @ weights[:, j]) ** 2).sum(2) for j, (a, b) in spans
        ]
        return np.concatenate(lengths, axis=1)

    @property
    def _nobs(self) -> int:
        return self.design.spec.nobs

    @property
    def _skip(self) -> int:
        return len(self.design.z3) * self.concentrated

    @property
    def _freedom(self) -> Array:
        """Each window's observations less the mean number of coefficients in an equation."""
        design, r = self.design, self.r
        own = len(design.z3 + design.z1) - self._skip + r + r * (len(design.z2) - r) / design.spec.p
        return self.sizes * (1 - self._skip / self._nobs) - own

    @cached_property
    def _factors(self) -> Array:
        """The windows' triangular factors. Moments of orthonormal columns lose little accuracy."""
        blocks = np.split(self.basis[..., self._skip :], self.sizes[:-1], axis=1)
        moments = np.stack([block.mT @ block for block in blocks], axis=1).cumsum(axis=1)
        roots = np.linalg.cholesky(moments + _RIDGE * np.eye(moments.shape[-1]))
        return roots.mT @ self.triangle[:, None, self._skip :, self._skip :]

    @cached_property
    def _levels(self) -> ReducedRank:
        k = len(self.design.z2) + self.design.spec.p
        return ReducedRank(self._factors[..., -k:, -k:], len(self.design.z2))

    @cached_property
    def _whole(self) -> ReducedRank:
        k = len(self.design.z2) + self.design.spec.p
        return ReducedRank(self.triangle[:, -k:, -k:], len(self.design.z2))

    @cached_property
    def _odds(self) -> Array:
        return np.expm1(self._levels.gains[..., : self.r])


def _long_run_variance(terms: Array) -> Array:
    """Of each of `terms` (n, T, k), whose means are zero, with Newey and West's (1994) lags."""
    nobs = terms.shape[1]
    lags = int(4 * (nobs / 100) ** (2 / 9))
    total = (terms**2).sum(axis=1)
    for lag in range(1, lags + 1):
        total += 2 * (1 - lag / (lags + 1)) * (terms[:, lag:] * terms[:, :-lag]).sum(axis=1)
    return np.asarray(total / nobs)
