"""What a scheme asks of each shock in a given model, and whether that identifies the shocks.

The errors are e = B u with B B' = Omega. The responses to u tend to ((h + 1) C2 + C1) B, so every
restriction is linear in one column of B. C1 and C2 are singular, and so restrictions are counted
by their rank. All matrices here are for the variables divided by the errors' standard deviations.
"""

from typing import NamedTuple

import numpy as np
import scipy

from cointvar._dynamics import representation
from cointvar._dynamics.system import System
from cointvar._errors import CointvarError, counted, listing
from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import flat, side_by_side
from cointvar._structural.scheme import Scheme

# An effect below this share of its matrix's size is rounding error.
ZERO = 1e-9


class Count(NamedTuple):
    """Each shock's number of independent restrictions, and how many of them over-identify."""

    ranks: tuple[int, ...]
    df: int

    @property
    def recursive(self) -> bool:
        """Whether the ranks are p - 1, ..., 0 in some order, so that B has a closed form."""
        return sorted(self.ranks) == list(range(len(self.ranks)))


def effects(system: System) -> Array:
    """Return the matrices (..., 3, p, p) that take B to its effects: I, C1 and C2."""
    a, r, p = system.standard, system.r, system.spec.p
    maps = np.zeros((*a.shape[:-3], 3, p, p))
    maps[..., 0, :, :] = np.eye(p)
    if system.s2:
        terms = representation.expansion(a)
        maps[..., 2, :, :], maps[..., 1, :, :] = representation.impact(
            terms, representation.directions(terms, r, system.s2)
        )
        return maps
    # A bootstrap repeats this, and Granger's formula is quicker than the general one.
    left, _, right = np.linalg.svd(a.sum(axis=-3) - np.eye(p))
    alpha_perp, beta_perp = left[..., r:], right.mT[..., r:]
    slope = np.moveaxis(a, -3, -1) @ np.arange(1, a.shape[-3] + 1)
    maps[..., 1, :, :] = beta_perp @ np.linalg.solve(
        alpha_perp.mT @ slope @ beta_perp, alpha_perp.mT
    )
    return maps


def magnitudes(maps: Array) -> Array:
    """Return the size of each of the `effects`, against which a zero is judged."""
    largest = np.abs(maps).max(axis=(-2, -1))
    return np.where(largest, largest, 1.0)


def equations(scheme: Scheme, system: System, maps: Array) -> Array:
    """Return the rows to which each shock's column of B is orthogonal: (..., p, equations, p)."""
    p, weights = system.spec.p, scheme.weights * system.sizes[..., None, None, None, :]
    sizes = np.abs(weights).sum(axis=-1) @ magnitudes(maps)[..., None, :, None]
    rows = flat(weights) @ maps.reshape(*maps.shape[:-3], 1, 3 * p, p)
    return rows / np.where(sizes, sizes, 1.0)


def root(system: System) -> Array:
    """Return the Cholesky factor L of the errors' correlations, so that B = L Q."""
    sizes = system.sizes[..., None]
    return np.linalg.cholesky(system.omega / (sizes * sizes.mT))


def allowed(rows: Array, ranks: tuple[int, ...], factor: Array) -> tuple[Array, Integers]:
    """Return orthonormal bases of the columns of Q, side by side (..., p, n), and their shocks."""
    axes = np.linalg.svd(rows @ factor[..., None, :, :]).Vh
    bases = [axes[..., j, k:, :].mT for j, k in enumerate(ranks)]
    return side_by_side(*bases), np.repeat(np.arange(len(ranks)), [b.shape[-1] for b in bases])


def count(scheme: Scheme, system: System) -> Count:
    """Count the restrictions, and refuse a scheme that is impossible or does not identify."""
    p = system.spec.p
    if lacking := representation.failure(
        representation.expansion(system.standard), system.r, system.s2
    ):
        raise CointvarError(
            f"The shocks' long-run effects are not defined: over the modelled variables, {lacking} "
            "has a lower rank than the model says. Lower the ranks, or loosen the restrictions "
            "of the fit."
        )
    maps = effects(system)
    long_run = (maps / magnitudes(maps)[:, None, None])[1:].reshape(-1, p)
    lasting = _rank(long_run)
    if scheme.transitory > p - lasting:
        raise CointvarError(_too_many_transitory(scheme.transitory, p - lasting, system))
    rows = equations(scheme, system, maps)
    ranks = tuple(map(_rank, rows))
    basis, owner = allowed(rows, ranks, root(system))
    # What holds at a random point holds at almost every point.
    weights = np.random.default_rng(0).standard_normal(len(owner))
    q = (basis * weights) @ np.eye(p)[owner]
    _require_regular(scheme, q)
    moves = np.einsum("ak,bk->kab", basis, q[:, owner])
    unseen = _null((moves + moves.mT).reshape(len(owner), -1).T)
    if len(unseen):
        turns = np.linalg.solve(q, (basis * unseen[:, None, :]) @ np.eye(p)[owner])
        idle = scheme.given + scheme.transitory * lasting > sum(ranks)
        passing = [_rank(np.vstack([own, long_run])) == _rank(own) for own in rows]
        raise CointvarError(_not_identified(scheme, turns, passing, ranks if idle else ()))
    return Count(ranks, p * (p + 1) // 2 - len(owner))


def _rank(rows: Array) -> int:
    return int((np.linalg.svdvals(rows) > ZERO).sum())


def _null(matrix: Array) -> Array:
    return np.linalg.svd(matrix).Vh[_rank(matrix) :]


def _require_regular(scheme: Scheme, q: Array) -> None:
    """Refuse restrictions under which even a random `q` is singular."""
    if not len(null := _null(q)):
        return
    if len(empty := np.flatnonzero(~q.any(axis=0))):
        raise CointvarError(
            f"The restrictions leave {scheme.named(empty)} with no effect on any variable. A shock "
            f"can take at most {counted(len(q) - 1, 'independent restriction')}; remove some."
        )
    crowded = np.flatnonzero(np.abs(null).max(axis=0) > 1e-6)
    raise CointvarError(
        f"The restrictions confine {scheme.named(crowded)} to "
        f"{counted(len(crowded) - len(null), 'direction')}, so the impact matrix would be "
        "singular. Remove some of the restrictions on them."
    )


def _too_many_transitory(asked: int, most: int, system: System) -> str:
    why = f"That is the cointegration rank, r = {system.r}."
    if most < system.r:
        why = (
            f"That is fewer than r = {system.r}, because a shock in the span of alpha moves the "
            "levels for good if it enters a relation that needs the differences."
        )
    return (
        f"transitory={asked} is too many: at most {counted(most, 'shock')} can be transitory in "
        f"this model. {why} Ask for at most {most}."
    )


def _not_identified(
    scheme: Scheme, turns: Array, passing: list[bool], ranks: tuple[int, ...]
) -> str:
    """Describe the rotations `turns` (missing, p, p) of the shocks that break no restriction.

    `passing` flags the transitory shocks. The `ranks` are given if some restrictions are redundant.
    """
    mixed = np.abs(turns).max(axis=0) > 1e-7 * np.abs(turns).max()
    number, group = scipy.sparse.csgraph.connected_components(mixed, directed=False)
    groups = [own for k in range(number) if len(own := np.flatnonzero(group == k)) > 1]
    text = (
        "The shocks are not identified: the restrictions do not tell apart "
        f"{', nor '.join(map(scheme.named, groups))}. "
        f"Add {counted(len(turns), 'more restriction')} on these shocks."
    )
    if any(all(passing[j] for j in own) for own in groups):
        text += " Transitory shocks can be told apart only by restrictions on impact."
    if ranks:
        text += (
            " Some of those given follow from the others or from the model, whose ranks and "
            f"restrictions tie the effects together: the shocks have {listing(ranks)} independent "
            "ones."
        )
    return text
