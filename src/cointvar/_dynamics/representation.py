"""The common-trends representation of a VAR (Johansen 1992; Haldrup 1998, section 8).

    X[t] = C2 (e cumulated twice) + C1 (e cumulated) + stationary and deterministic terms

C2 and C1 are the coefficients of the poles of inv(A(z)) at z = 1. In the I(1) model C2 is zero
and C1 is the long-run impact matrix C. Complements and projections here are Euclidean, so callers
pass coefficients in standard units.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import scipy

from cointvar._dynamics.system import System
from cointvar._linalg.arrays import Array

# Given parameters have a unit root if a singular value is below this share of their size.
_ZERO = 1e-10
# Given parameters have no sampling error to judge by: such a root has a half-life of 14 periods.
_NEAR = 0.05


class Directions(NamedTuple):
    """What the two reduced ranks define; `alpha2` and `beta2` (..., p, s2) are orthonormal.

    Attributes
    ----------
    k, k1 : (..., p, p)
        bar(beta) bar(alpha)' and bar(beta1) bar(alpha1)'.
    first, second : (..., p), (..., p - r)
        The singular values of Pi and of alpha_perp' Gamma beta_perp.
    """

    alpha: Array
    beta: Array
    alpha_perp: Array
    beta1: Array
    alpha2: Array
    beta2: Array
    k: Array
    k1: Array
    first: Array
    second: Array


def expansion(var_coefs: Array) -> Array:
    """A0 to A3 in A(z) = A0 + A1 (1 - z) + A2 (1 - z)^2 + ...: (..., 4, p, p).

    A0 = -Pi, A1 = Pi + Gamma, A2 = I - sum Psi_i - Gamma and A3 = sum i Psi_i.
    """
    lags, p, _ = var_coefs.shape[-3:]
    j = np.arange(4)[:, None]
    weights = -((-1.0) ** j) * scipy.special.comb(np.arange(1, lags + 1), j)
    a = np.einsum("ji,...iab->...jab", weights, var_coefs)
    a[..., 0, :, :] += np.eye(p)
    return a


def directions(a: Array, r: int, s2: int) -> Directions:
    """Return the directions of the expansion `a`, which vary smoothly with `a` at fixed ranks."""
    s = a.shape[-1] - r - s2
    u, first, vt = np.linalg.svd(-a[..., 0, :, :])
    alpha_perp, beta_perp = u[..., r:], vt.mT[..., r:]
    xi, second, eta = np.linalg.svd(alpha_perp.mT @ a[..., 1, :, :] @ beta_perp)
    left, right = alpha_perp @ xi, beta_perp @ eta.mT
    with np.errstate(divide="ignore", invalid="ignore"):
        k = vt.mT[..., :r] / first[..., None, :r] @ u[..., :r].mT
        k1 = right[..., :s] / second[..., None, :s] @ left[..., :s].mT
    alpha, beta = u[..., :r] * first[..., None, :r], vt.mT[..., :r]
    return Directions(
        alpha, beta, alpha_perp, right[..., :s], left[..., s:], right[..., s:], k, k1, first, second
    )


def impact(a: Array, found: Directions) -> tuple[Array, Array]:
    """Return the impact matrices C2 and C1, each (..., p, p)."""
    _, a1, _, a3 = np.moveaxis(a, -3, 0)
    a2, k, k1, theta = a[..., 2, :, :], found.k, found.k1, _theta(a, found)
    c2 = found.beta2 @ np.linalg.solve(found.alpha2.mT @ theta @ found.beta2, found.alpha2.mT)
    m = a3 + a1 @ k @ a2 + a2 @ k @ a1 + a1 @ k @ a1 @ k @ a1 - theta @ k1 @ theta
    c1 = k1 + (k @ a1 - k1 @ theta) @ c2 + c2 @ (a1 @ k - theta @ k1) - c2 @ m @ c2
    return c2, c1


def ranks(a: Array) -> tuple[int, int]:
    """Return the ranks r and s2 of given parameters, allowing for rounding error."""
    floor, p = _ZERO * _size(a), a.shape[-1]
    r = int((directions(a, 0, p).first > floor).sum())
    return r, int((directions(a, r, p - r).second <= floor).sum())


def failure(a: Array, r: int, s2: int) -> str:
    """Name the rank-deficient matrix in the I(1) or I(2) condition, or return an empty string."""
    found, floor, s = directions(a, r, s2), _ZERO * _size(a), a.shape[-1] - r - s2
    if (found.first[:r] <= floor).any():
        return "alpha beta'"
    if (found.second[:s] <= floor).any():
        return "alpha_perp' Gamma beta_perp"
    if (np.linalg.svdvals(found.alpha2.T @ _theta(a, found) @ found.beta2) <= floor).any():
        return "alpha2' Theta beta2"
    return ""


def _theta(a: Array, found: Directions) -> Array:
    return a[..., 2, :, :] + a[..., 1, :, :] @ found.k @ a[..., 1, :, :]


def _size(a: Array) -> float:
    return max(1.0, float(np.abs(a[:2]).max()))


@dataclass(frozen=True)
class Conditions:
    """The check of the I(1) or I(2) condition, based on the roots that the ranks leave free.

    The condition's matrix is singular exactly if one of them is 1, and the roots, unlike that
    matrix, do not depend on units or normalisation.

    Attributes
    ----------
    order : int
        2 if there are I(2) trends, and otherwise 1.
    unit_roots : int
        The number of unit roots that the ranks impose.
    largest_root : float
        The largest modulus among the others; NaN if there are none.
    explosive : bool
        Whether `largest_root` is one or more.
    near_unit_root : complex or None
        A free root so close to one that the process may be integrated of a higher order.
    """

    order: int
    unit_roots: int
    largest_root: float
    explosive: bool
    near_unit_root: complex | None

    @property
    def holds(self) -> bool:
        """Whether the condition holds, with no further root that is explosive or close to one."""
        return not self.warnings

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences that explain why the condition fails or nearly fails; empty if it holds."""
        found = []
        if self.explosive:
            found.append(
                f"The I({self.order}) condition fails: a root of modulus {self.largest_root:.4f} "
                "is explosive or on the unit circle. The responses do not settle at the values "
                "that the trends give, and the stationary part is not stationary."
            )
        if self.near_unit_root is not None:
            found.append(
                f"A root of modulus {abs(self.near_unit_root):.3f} lies near one, besides the "
                f"{self.unit_roots} that the ranks impose. The process is near "
                f"I({self.order + bool(self.unit_roots)}), or its ranks are too high; the trends' "
                "matrices are then unreliable, and their standard errors are too small."
            )
        return tuple(found)


def check(system: System, near: complex | None) -> Conditions:
    """Check the unrestricted roots. For a fit, `near` is the root that its diagnostics flag."""
    free = np.delete(system.roots, np.flatnonzero(system.roots == 1)[: system.unit_roots])
    if not system.spec.nobs and len(free) and np.abs(free - 1).min() < _NEAR:
        near = complex(free[np.abs(free - 1).argmin()])
    largest = float(np.abs(free).max()) if len(free) else np.nan
    return Conditions(1 + bool(system.s2), system.unit_roots, largest, largest > 1 - 1e-9, near)
