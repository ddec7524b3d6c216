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


def repeat(scheme: Scheme, count: Count, systems: System, near: Array) -> tuple[Array, Array]:
    """Return the `effects` and the `loss` of n bootstrap samples; NaN where the search failed.

    Each shock takes the sign that is closest to the impact matrix `near`. A single entry would be
    a poor guide to the sign, since it may be close to zero.
    """
    maps, factor = identification.effects(systems), identification.root(systems)
    rows, n = identification.equations(scheme, systems, maps), len(maps)
    guide, loss = np.linalg.solve(factor, near / systems.sizes[..., None]), np.zeros(n)
    if count.recursive:
        q = _closed_form(rows, count.ranks, factor)
    else:
        bases, owner = identification.allowed(rows, count.ranks, factor)
        random = _starts(bases.repeat(_FEW_STARTS, axis=0), owner, np.random.default_rng(0))
        informed = (bases * guide[..., owner]).sum(axis=1, keepdims=True)
        starts = np.concatenate([informed, random.reshape(n, _FEW_STARTS, -1)], axis=1)
        losses, ends = _maxima(bases, owner, starts)
        best = np.arange(n), losses.argmin(axis=1)
        q, loss = ends[best], np.where(np.isfinite(losses[best]), losses[best].clip(0), np.nan)
    q = q * np.where((q * guide).sum(axis=1, keepdims=True) < 0, -1.0, 1.0)
    effects = _effects(systems, maps, factor @ q)
    effects[np.isnan(loss)] = np.nan
    return effects, loss


def _effects(system: System, maps: Array, b: Array) -> Array:
    """Return the effects of `b` in the data's units, with the restricted entries exactly zero."""
    b = b[..., None, :, :]
    found, floor = maps @ b, ZERO * identification.magnitudes(maps)[..., None, None]
    present = np.abs(found) > floor * np.abs(b).max(axis=-2, keepdims=True)
    return np.where(present, found, 0.0) * system.sizes[..., None, :, None]


def _closed_form(rows: Array, ranks: tuple[int, ...], factor: Array) -> Array:
    """Find the orthogonal Q, starting from the most restricted shock.

    Each column is the unit vector orthogonal to its restrictions and to the columns before it
    (Rubio-Ramírez, Waggoner and Zha 2010).
    """
    q, rows = np.zeros_like(factor), rows @ factor[..., None, :, :]
    for j in sorted(range(len(ranks)), key=ranks.__getitem__, reverse=True):
        stacked = np.concatenate([q.mT, rows[..., j, :, :]], axis=-2)
        q[..., j] = np.linalg.svd(stacked, full_matrices=False).Vh[..., -1, :]
    return q


def _thorough(scheme: Scheme, count: Count, basis: Array, owner: Integers) -> Solution:
    """Search for Q until enough starts agree. The solution's `effects` hold Q."""
    rng, p = np.random.default_rng(0), len(basis)
    losses, ends, best = np.empty(0), np.empty((0, p, p)), np.empty(0, int)
    while len(best) < AGREEING and len(losses) < _MOST_STARTS:
        starts = _starts(basis[None].repeat(_STARTS, axis=0), owner, rng)
        [more], [theirs] = _maxima(basis[None], owner, starts[None])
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


def _starts(bases: Array, owner: Integers, rng: np.random.Generator) -> Array:
    """Draw a start for each of `bases`, from nearly orthogonal columns to wholly random ones."""
    n, p, _ = bases.shape
    starts, taken = np.zeros((n, len(owner))), np.zeros((n, p, p))
    freedom = 10.0 ** rng.uniform(-3, 1, (n, 1, 1))
    for j in np.argsort(np.bincount(owner), kind="stable"):
        own = bases[..., owner == j]
        overlap = own.mT @ taken @ own + freedom * np.eye(own.shape[2])
        weights = np.linalg.solve(overlap, rng.standard_normal((n, own.shape[2], 1)))
        weights /= np.linalg.norm(weights, axis=1, keepdims=True)
        starts[:, owner == j] = weights[..., 0]
        taken += own @ weights @ weights.mT @ own.mT
    return starts


def _maxima(bases: Array, owner: Integers, starts: Array) -> tuple[Array, Array]:
    """Minimise log det(Q Q') + tr inv(Q Q') - p in n samples, from `starts` (n, k, len(owner)).

    Returns the values, which are infinite where a start did not converge, and the matrices Q.
    """
    (n, k, _), p = starts.shape, bases.shape[1]
    place = np.eye(p)[owner]

    def examine(points: Array, samples: Integers) -> Local:
        basis = bases[samples]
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

    ends = descend(examine, starts.reshape(n * k, -1), np.arange(n).repeat(k))
    q = (bases[:, None] * ends.point.reshape(n, k, 1, -1)) @ place
    return np.where(ends.converged, ends.value, np.inf).reshape(n, k), q
