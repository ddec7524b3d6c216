"""From the estimated subspaces to every coefficient of the model, in the data's units."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cointvar._design.compression import Compressed
from cointvar._design.regressors import DIFFERENCE_WEIGHTS, Design
from cointvar._estimation.profile import Coordinates, Profile, unwhitened
from cointvar._estimation.two_step import TwoStep
from cointvar._linalg.arrays import Array
from cointvar._linalg.reduced_rank import reduced_rank
from cointvar._linalg.subspaces import complement, coordinates, side_by_side, triangular_factor


@dataclass(frozen=True, eq=False)
class Estimates:
    """One fitted model: z0 = alpha beta' z2 - gamma z1 + (...) z3 + e.

    Attributes
    ----------
    alpha, beta : (p, r), (q2, r)
        In no particular normalisation.
    beta1, gamma : (q1, s), (p, q1)
        Both have no entries in the I(1) form.
    """

    design: Design
    alpha: Array
    beta: Array
    beta1: Array
    gamma: Array

    def __post_init__(self) -> None:
        # With one layout in memory, a loaded fit repeats the original's results to the last digit.
        for name in ("alpha", "beta", "beta1", "gamma"):
            object.__setattr__(self, name, np.ascontiguousarray(getattr(self, name)))

    @cached_property
    def coefficients(self) -> Array:
        """The coefficients of z3, z1 and z2, side by side: (p, columns - p)."""
        long_run = np.hstack([-self.gamma, self.alpha @ self.beta.T])
        return with_short_run(self.design.factor, long_run)

    def errors(self, columns: Array) -> Array:
        """z0 less its fitted value, from the design's `columns` or from their factor."""
        p = len(self.alpha)
        return columns[:, -p:] - columns[:, :-p] @ self.coefficients.T

    @cached_property
    def residuals(self) -> Array:
        """The residuals, of shape (nobs, p)."""
        return self.errors(self.design.observed)

    @cached_property
    def omega(self) -> Array:
        errors = self.errors(self.design.factor)
        return errors.T @ errors / self.design.spec.nobs

    @property
    def llf(self) -> float:
        """The Gaussian log-likelihood, with its constant."""
        triangle = triangular_factor(self.errors(self.design.factor))
        return log_likelihood(triangle, self.design.spec.nobs)

    @cached_property
    def var_coefs(self) -> Array:
        """The VAR in levels, X[t] = sum of var_coefs[i] X[t-1-i] + ...: (lags, p, p)."""
        return levels_var(self.design, self.coefficients)

    @property
    def tau(self) -> Array:
        """(beta : beta1) over the columns of z1: (q1, r + s)."""
        return _tau(self.beta, self.beta1, self.design.shared)

    @property
    def unit_roots(self) -> int:
        """How many roots the ranks put at one."""
        p, r = self.alpha.shape
        return p - r + (p - r - self.beta1.shape[1] if self.design.order == 2 else 0)

    @cached_property
    def roots(self) -> NDArray[np.complex128]:
        """The companion matrix's eigenvalues, largest first."""
        return companion_roots(self.var_coefs, self.omega, self.unit_roots)

    @property
    def explosive_root(self) -> float | None:
        """The largest modulus of a root, if it is above one."""
        largest = float(np.abs(self.roots[0]))
        return largest if largest > 1 + 1e-6 else None


def with_short_run(factor: Array, long_run: Array) -> Array:
    """All the coefficients, given the `long_run` ones (..., p, q) and the design's `factor`.

    Those of z3 follow by least squares.
    """
    p, q = long_run.shape[-2:]
    k = factor.shape[-1] - q - p
    left = factor[..., :k, -p:] - factor[..., :k, k:-p] @ long_run.mT
    return side_by_side(np.linalg.solve(factor[..., :k, :k], left).mT, long_run)


def levels_var(design: Design, coefficients: Array) -> Array:
    """The VAR in levels, (..., lags, p, p), from the design's `coefficients` (..., p, k)."""
    p = design.spec.p
    polynomial = np.zeros((*coefficients.shape[:-2], design.spec.lags + 1, p, p))
    signed = side_by_side(coefficients, -np.eye(p))
    for j, column in enumerate(design.columns):
        if column.kind == "variable":
            for i, weight in enumerate(DIFFERENCE_WEIGHTS[column.difference]):
                polynomial[..., column.lag + i, :, column.variable] += weight * signed[..., j]
    return polynomial[..., 1:, :, :]


def companion(var_coefs: Array) -> Array:
    """The matrix (..., lags p, lags p) that takes (X[t-1], X[t-2], ...) one period on."""
    *batch, lags, p, _ = var_coefs.shape
    matrix = np.tile(np.eye(lags * p, k=-p), (*batch, 1, 1))
    matrix[..., :p, :] = var_coefs.swapaxes(-3, -2).reshape(*batch, p, lags * p)
    return matrix


def companion_roots(var_coefs: Array, omega: Array, unit_roots: int) -> NDArray[np.complex128]:
    """Return the companion roots, largest first, setting the `unit_roots` nearest one to one."""
    scale = np.sqrt(omega.diagonal())
    roots = np.linalg.eigvals(companion(var_coefs * scale / scale[:, None])).astype(complex)
    # Rounding splits a double root by the square root of its own size.
    roots[np.argsort(np.abs(roots - 1))[:unit_roots]] = 1.0
    return roots[np.lexsort((-roots.imag, -np.abs(roots)))]


def log_likelihood(triangle: Array, nobs: int) -> float:
    """The log-likelihood maximised over Omega, given the triangular factor of the residuals."""
    log_determinant = 2 * np.log(np.abs(triangle.diagonal()) / np.sqrt(nobs)).sum()
    return float(-nobs / 2 * (log_determinant + len(triangle) * (1 + np.log(2 * np.pi))))


def first_order(design: Design, data: Compressed, r: int) -> Estimates:
    """Estimate the I(1) model of rank `r` (Johansen 1991) from `data`, a batch of one sample."""
    alpha, beta = data.levels.loadings[0, :, :r], data.levels.vectors[0, :, :r]
    return Estimates(design, alpha, beta, np.empty((0, 0)), np.empty((data.p, 0)))


def from_two_step(design: Design, steps: TwoStep, s: int) -> Estimates:
    """The two-step estimates, which keep the first step's beta and alpha_perp."""
    beta = steps.data.levels.vectors[0, :, : steps.r]
    beta1 = unwhitened(steps.data, steps.profile, steps.tau(s))[0, :, steps.r :]
    return _given_subspaces(design, steps.data, steps.alpha_perp[0], beta, beta1)


def from_tau(design: Design, data: Compressed, profile: Profile, tau: Array, r: int) -> Estimates:
    """The estimates that maximise the likelihood at the whitened `tau` (1, q1, r + s)."""
    beta, ordered, alpha_perp = relations(data, profile, tau, r)
    beta1 = unwhitened(data, profile, ordered)[0, :, r:]
    beta = np.linalg.solve(data.r22[0], beta[0])
    return _given_subspaces(design, data, alpha_perp[0], beta, beta1)


def relations(data: Compressed, profile: Profile, tau: Array, r: int) -> tuple[Array, Array, Array]:
    """The best beta within each `tau`, that tau as (beta : beta1), and alpha_perp; all whitened.

    One reduced-rank regression: z0 on the levels that tau allows and the differences outside it.
    """
    n, q, free = len(tau), data.shared, data.q2 - data.shared
    tied = Coordinates.of(profile, r, tau.shape[2] - r).tied
    allowed = np.zeros((n, data.q2, free + tied))
    allowed[:, :free, :free] = np.eye(free)
    allowed[:, free:, free:] = tau[:, :q, :tied]
    # In these coordinates the orthonormalised z1 and z2 are columns of the identity.
    outside = complement(profile.link @ tau)
    k = outside.shape[2]
    y = np.concatenate([outside.mT @ profile.y1, data.levels.explained], axis=1)
    y = np.concatenate([y, np.broadcast_to(np.eye(data.p), (n, data.p, data.p))], axis=1)
    x = np.zeros((n, y.shape[1], k + free + tied))
    x[:, :k, :k] = np.eye(k)
    x[:, k : k + data.q2, k:] = allowed
    fit = reduced_rank(y, x, np.empty((n, y.shape[1], 0)))
    weights = fit.vectors[:, k:, :r]
    beta = allowed @ weights
    inside = weights[:, free:]
    ordered = tau[:, :, :tied] @ side_by_side(inside, complement(inside))
    alpha_perp = complement(fit.loadings[:, :, :r])
    return beta, side_by_side(ordered, tau[:, :, tied:]), alpha_perp


def _tau(beta: Array, beta1: Array, shared: int) -> Array:
    padding = [(0, 0)] * (beta.ndim - 2) + [(0, beta1.shape[-2] - shared), (0, 0)]
    return side_by_side(np.pad(beta[..., -shared:, :], padding), beta1)


def _given_subspaces(
    design: Design, data: Compressed, alpha_perp: Array, beta: Array, beta1: Array
) -> Estimates:
    alpha, gamma = adjustments(data, alpha_perp[None], beta[None], beta1[None])
    return Estimates(design, alpha[0], beta, beta1, gamma[0])


def adjustments(
    data: Compressed, alpha_perp: Array, beta: Array, beta1: Array
) -> tuple[Array, Array]:
    """Estimate each sample's alpha and gamma by least squares, given beta, beta1 and `alpha_perp`.

    With alpha_perp whitened, alpha_perp' z0 is regressed on tau' z1 alone, and the other
    equations on beta' z2, all of z1 and the errors of the first (Johansen 1995).
    """
    z1, z2, units = data.z1, data.z2, data.r00
    z0 = data.z0 @ np.linalg.inv(units)
    r, tau = beta.shape[2], _tau(beta, beta1, data.shared)
    along = complement(alpha_perp)
    marginal = tau @ coordinates(z0 @ alpha_perp, z1 @ tau)
    errors = z0 @ alpha_perp - z1 @ marginal
    conditional = coordinates(z0 @ along, side_by_side(z1, z2 @ beta, errors))
    back = np.linalg.solve(side_by_side(along, alpha_perp), units)
    gamma = -side_by_side(conditional[:, : data.q1], marginal) @ back
    return (conditional[:, data.q1 : data.q1 + r] @ back[:, :r]).mT, gamma.mT
