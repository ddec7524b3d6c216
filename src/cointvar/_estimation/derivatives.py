"""The profile f with its exact gradient and Hessian; docs/methods.md has the derivation.

A and B are each the residual moments of some y on some w = w(tau). Regressing y and the
directions of movement on w gives all that their first and second derivatives need.
"""

from typing import NamedTuple

import numpy as np

from cointvar._estimation.profile import Coordinates, Profile
from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import triangular_factor


class ProfileRegression(NamedTuple):
    """The directions g and y regressed on w; every array has a leading batch axis.

    Attributes
    ----------
    precision : (m, m)
        inv(w'w).
    g_on_w, y_on_w : (m, n), (m, p)
    gg, gy, yy : (n, n), (n, p), (p, p)
        Cross products of the residuals.
    """

    precision: Array
    g_on_w: Array
    y_on_w: Array
    gg: Array
    gy: Array
    yy: Array


def evaluate(
    profile: Profile, coords: Coordinates, tau: Array, directions: Array
) -> tuple[Array, Array, Array]:
    """f (n,), its gradient (n, d) and its Hessian (n, d, d), in these coordinates."""
    r, q, tied = coords.r, coords.shared, coords.tied
    first = regress(profile.link @ tau, profile.link @ directions, profile.y1)
    second = regress(tau[:, :q, :tied], directions[:, :q, : q - tied], profile.y2)
    return expand(first, second, profile.a0, r, coords.coordinates, (q - tied) * tied)


def expand(
    first: ProfileRegression,
    second: ProfileRegression,
    a0: Array,
    r: int,
    pairs: Integers,
    count: int,
) -> tuple[Array, Array, Array]:
    """Compute f and its derivatives from A = a0 + first.yy and B = I + second.yy.

    Each of the `pairs` is a direction and a column; only the first `count` of them move B.
    """
    lower = np.linalg.cholesky(a0 + first.yy)
    inverse = np.linalg.inv(lower)
    b = np.eye(lower.shape[-1]) + second.yy
    nu, rotation = np.linalg.eigh(inverse @ b @ inverse.mT)
    nu = np.maximum(nu, 1e-300)
    v = inverse.mT @ rotation
    value = np.linalg.slogdet(b).logabsdet - np.log(nu[:, r:]).sum(axis=1)

    # A enters through the large roots' vectors, and B through the small ones'.
    gradient, hessian = _log_determinant(first, v[:, :, r:], pairs)
    small = v[:, :, :r] / np.sqrt(nu[:, None, :r])
    gradient_b, hessian_b = _log_determinant(second, small, pairs[:, :count])
    gradient[:, :count] += gradient_b
    hessian[:, :count, :count] += hessian_b

    # The two sets of vectors also turn into one another.
    low, high = nu[:, None, :r, None], nu[:, None, None, r:]
    da, db = _coupling(first, v, r, pairs), _coupling(second, v, r, pairs[:, :count])
    da[:, :count] -= db / high
    entries = da.shape[2] * da.shape[3]
    turn = (da / np.sqrt(np.maximum(1 - low / high, 1e-14))).reshape(*da.shape[:2], entries)
    stretch = (db / np.sqrt(low * high)).reshape(*db.shape[:2], entries)
    hessian -= 2 * turn @ turn.mT
    hessian[:, :count, :count] -= 2 * stretch @ stretch.mT
    return value, gradient, hessian


def regress(w: Array, g: Array, y: Array) -> ProfileRegression:
    """Regress the directions `g` and `y` on `w`; all are (n, rows, columns)."""
    m, n = w.shape[2], g.shape[2]
    factor = triangular_factor(np.concatenate([w, g, y], axis=2))
    inverse = np.linalg.inv(factor[:, :m, :m])
    on_w = inverse @ factor[:, :m, m:]
    left = factor[:, m:, m:].mT @ factor[:, m:, m:]
    return ProfileRegression(
        inverse @ inverse.mT,
        on_w[:, :, :n],
        on_w[:, :, n:],
        left[:, :n, :n],
        left[:, :n, n:],
        left[:, n:, n:],
    )


def _log_determinant(fit: ProfileRegression, v: Array, pairs: Integers) -> tuple[Array, Array]:
    """The derivatives of log|v' M v| for fixed v, where v' M v = I and M moves as `fit.yy`."""
    g, c = pairs
    gv, cv = fit.gy @ v, fit.y_on_w @ v
    dd, cc, dc = gv @ gv.mT, cv @ cv.mT, gv @ cv.mT
    swapped = dc[:, g[:, None], c]
    mixed = fit.g_on_w[:, c[:, None], g] * swapped
    hessian = fit.gg[:, g[:, None], g] * cc[:, c[:, None], c]
    hessian -= dd[:, g[:, None], g] * (fit.precision + cc)[:, c[:, None], c]
    hessian += mixed + mixed.mT - swapped * swapped.mT
    return -2 * dc[:, g, c], 2 * hessian


def _coupling(fit: ProfileRegression, v: Array, r: int, pairs: Integers) -> Array:
    """Minus the derivatives of v[:, i]' M v[:, j], for i < r <= j: (n, d, r, p - r)."""
    gv, cv = (fit.gy @ v)[:, pairs[0]], (fit.y_on_w @ v)[:, pairs[1]]
    return gv[..., :r, None] * cv[..., None, r:] + cv[..., :r, None] * gv[..., None, r:]
