"""The estimate of the impact matrix B, given the VAR: in closed form, or by a search."""

from typing import NamedTuple

import numpy as np

from cointvar._dynamics.system import System
from cointvar._errors import CointvarError
from cointvar._estimation.newton import Local, descend
from cointvar._linalg.arrays import Array, Integers
from cointvar._structural import identification
from cointvar._structural.identification import ZERO, Count
from cointvar._structural.scheme import Scheme

# The random starts for the data, and for a bootstrap sample, which also starts from the estimate.
_STARTS, _MOST_STARTS, _FEW_STARTS = 100, 2000, 7
# The search goes on until this many starts have reached the best maximum.
AGREEING = 5
# Two values of the objective, and the cosine of two columns and 1, count as equal within these.
_SAME_VALUE, _SAME_COLUMN = 1e-9, 1e-6


class Solution(NamedTuple):
    """Estimated shocks.

    Attributes
    ----------
    effects : (3, p, p)
        B, C1 B and C2 B, in the data's units; NaN if the search failed.
    loss : float
        log det(B B') - log det(Omega): the likelihood-ratio statistic over T.
    starts, agreeing : int
        The number of starts, and of those that reached the maximum; 0 for the closed form.
    """

    effects: Array
    loss: float = 0.0
    starts: int = 0
    agreeing: int = 0


def estimate(scheme: Scheme, count: Count, system: System, flipped: list[int]) -> Solution:
    """Estimate the shocks of a fit, and refuse a maximum that is not unique."""
    maps, factor = identification.effects(system), identification.root(system)
    rows = identification.equations(scheme, system, maps)
    if count.recursive:
        found = Solution(_closed_form(rows, count.ranks, factor))
    else:
        found = _thorough(scheme, count, *identification.allowed(rows, count.ranks, factor))
    effects = _effects(system, maps, factor @ found.effects)
    b, shocks = effects[0], np.arange(len(factor))
    signs = np.sign(np.where(b.diagonal(), b.diagonal(), b[np.abs(b).argmax(axis=0), shocks]))
    signs[flipped] *= -1
    return found._replace(effects=effects * signs + 0.0)


def repeat(scheme: Scheme, count: Count, system: System, near: Array) -> Solution:
    """Estimate the shocks of a bootstrap sample, each with the sign that is closest to `near`.

    A single entry would be a poor guide to the sign, since it may be close to zero.
    """
    maps, factor = identification.effects(system), identification.root(system)
    rows = identification.equations(scheme, system, maps)
    guide, loss = np.linalg.solve(factor, near / system.sizes[:, None]), 0.0
    if count.recursive:
        q = _closed_form(rows, count.ranks, factor)
    else:
        basis, owner = identification.allowed(rows, count.ranks, factor)
        random = _starts(basis, owner, _FEW_STARTS, np.random.default_rng(0))
        starts = np.vstack([(basis * guide[:, owner]).sum(axis=0), random])
        losses, ends = _maxima(basis, owner, starts)
        if not np.isfinite(losses.min()):
            return Solution(np.full(maps.shape, np.nan), np.nan)
        q, loss = ends[losses.argmin()], max(float(losses.min()), 0.0)
    q = q * np.where((q * guide).sum(axis=0) < 0, -1.0, 1.0)
    return Solution(_effects(system, maps, factor @ q), loss)


def _effects(system: System, maps: Array, b: Array) -> Array:
    """Return the effects of `b` in the data's units, with the restricted entries exactly zero."""
    found, floor = maps @ b, ZERO * identification.magnitudes(maps)[:, None, None]
    return (
        np.where(np.abs(found) > floor * np.abs(b).max(axis=0), found, 0.0) * system.sizes[:, None]
    )


def _closed_form(rows: Array, ranks: tuple[int, ...], factor: Array) -> Array:
    """Find the orthogonal Q, starting from the most restricted shock.

    Each column is the unit vector orthogonal to its restrictions and to the columns before it
    (Rubio-Ramírez, Waggoner and Zha 2010).
    """
    p = len(factor)
    stacked = np.zeros((p, p + rows.shape[1], p))
    stacked[:, p:] = rows @ factor
    for j in sorted(range(p), key=ranks.__getitem__, reverse=True):
        stacked[:, j] = np.linalg.svd(stacked[j], full_matrices=False).Vh[-1]
    return stacked[0, :p].T


def _thorough(scheme: Scheme, count: Count, basis: Array, owner: Integers) -> Solution:
    """Search for Q until enough starts agree. The solution's `effects` hold Q."""
    rng, p = np.random.default_rng(0), len(basis)
    losses, ends, best = np.empty(0), np.empty((0, p, p)), np.empty(0, int)
    while len(best) < AGREEING and len(losses) < _MOST_STARTS:
        more, theirs = _maxima(basis, owner, _starts(basis, owner, _STARTS, rng))
        losses, ends = np.append(losses, more), np.concatenate([ends, theirs])
        best = np.flatnonzero(np.isfinite(losses) & (losses <= losses.min() + _SAME_VALUE))
    remedy = (
        f"A scheme in which the shocks have {', '.join(map(str, range(p - 1, -1, -1)))} "
        "independent restrictions, in any order, has a single solution; this one has "
        f"{', '.join(map(str, count.ranks))}."
    )
    if not len(best):
        raise CointvarError(f"None of {len(losses)} starts reached a maximum. {remedy}")
    if not count.df and losses.min() > _SAME_VALUE:
        raise CointvarError(
            "No impact matrix with these restrictions reproduces the errors' covariance matrix, "
            f"although their number is right. {remedy}"
        )
    units = ends[best] / np.linalg.norm(ends[best], axis=1, keepdims=True)
    cosines = np.abs((units * units[0]).sum(axis=1)).min(axis=0)
    if len(differing := np.flatnonzero(cosines < 1 - _SAME_COLUMN)):
        raise CointvarError(
            "The shocks are identified only locally: several impact matrices fit equally well, "
            f"and they differ in {scheme.named(differing)}. Add 1 more restriction on these "
            f"shocks, or move one. {remedy}"
        )
    return Solution(ends[losses.argmin()], max(float(losses.min()), 0.0), len(losses), len(best))


def _starts(basis: Array, owner: Integers, n: int, rng: np.random.Generator) -> Array:
    """Draw n starts, which range from nearly orthogonal columns to wholly random ones."""
    starts, taken = np.zeros((n, len(owner))), np.zeros((n, len(basis), len(basis)))
    freedom = 10.0 ** rng.uniform(-3, 1, (n, 1, 1))
    for j in np.argsort(np.bincount(owner), kind="stable"):
        own = basis[:, owner == j]
        overlap = own.T @ taken @ own + freedom * np.eye(own.shape[1])
        weights = np.linalg.solve(overlap, rng.standard_normal((n, own.shape[1], 1)))
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
        starts[:, owner == j] = weights[..., 0]
        taken += own @ weights @ weights.mT @ own.T
    return starts


def _maxima(basis: Array, owner: Integers, starts: Array) -> tuple[Array, Array]:
    """Minimise log det(Q Q') + tr inv(Q Q') - p from each of `starts` (n, len(owner)).

    Returns the values, which are infinite where a start did not converge, and the matrices Q.
    """
    p = len(basis)
    place = np.eye(p)[owner]

    def examine(points: Array, _: Integers) -> Local:
        q = (basis * points[:, None, :]) @ place
        size = np.linalg.slogdet(q).logabsdet
        regular = np.isfinite(size)
        inverse = np.linalg.inv(np.where(regular[:, None, None], q, np.eye(p)))
        # Given the columns' directions, their best lengths give each shock the variance 1.
        lengths = np.linalg.norm(inverse, axis=2)
        inverse, points = inverse / lengths[..., None], points * lengths[:, owner]
        value = np.where(regular, 2 * (size + np.log(lengths).sum(axis=1)), np.inf)
        # A step is relative to its column's length, since a false restriction makes some long.
        reach = np.sqrt(points**2 @ place)[:, owner]
        # Parameter k multiplies Q by I + v[:, k] e', where e picks its shock.
        spread, v = inverse @ inverse.mT, inverse @ basis * reach[:, None]
        m, n = v[:, owner], (spread @ v)[:, owner]
        curvature = m * n.mT + m.mT * n - m * m.mT + spread[:, owner][:, :, owner] * (v.mT @ v)
        return Local(points, value, 2 * (m - n).diagonal(0, 1, 2), 2 * curvature, reach.__mul__)

    ends = descend(examine, starts, np.arange(len(starts)))
    return np.where(ends.converged, ends.value, np.inf), (basis * ends.point[:, None, :]) @ place
