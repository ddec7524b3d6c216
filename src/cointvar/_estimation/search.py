"""The search for the global maximum: informed starts, then random ones until they agree."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cointvar._estimation.newton import Ends, Minimiser
from cointvar._estimation.profile import Coordinates, Profile
from cointvar._linalg.arrays import Array, Flags, Integers

# Two end points count as the same maximum if their values of f differ by less than this.
SAME = 1e-9


class Effort(NamedTuple):
    """How hard to search.

    The first of the `rounds` of random starts is enough if every start ends at the same maximum.
    Otherwise rounds go on until `witnesses` starts have reached the best one.
    """

    rounds: tuple[int, ...]
    witnesses: int


THOROUGH = Effort((48, 96, 192, 384), witnesses=12)
# For bootstrap samples, which can also start from the parameters that made them.
LIGHT = Effort((12, 24, 48, 96), witnesses=4)


class Found(NamedTuple):
    """The best end point in each of n samples, and the values that all their starts reached.

    Attributes
    ----------
    value, iterations, converged : (n,)
    point : (n, ...)
    ends, minima : (n, starts)
        Each start's f, infinite if it was not needed, and whether that is a minimum.
    """

    value: Array
    point: Array
    iterations: Integers
    converged: Flags
    ends: Array
    minima: Flags

    @property
    def starts(self) -> Integers:
        return np.isfinite(self.ends).sum(axis=1)

    @property
    def agreeing(self) -> Integers:
        return (self.ends <= self.value[:, None] + SAME).sum(axis=1)

    def others(self, sample: int) -> Array:
        """The f of each other local minimum that was found, lowest first."""
        minima = np.sort(self.ends[sample, self.minima[sample]])
        return minima[np.diff(minima, prepend=self.value[sample]) > SAME]


def search_tau(
    profile: Profile,
    coords: Coordinates,
    informed: Array,
    effort: Effort,
    rng: np.random.Generator,
    minimise: Minimiser,
) -> Found:
    """Minimise the profile of every sample, given `informed` starts (n, k, q1, r + s)."""
    return search(
        informed,
        lambda samples: rng.standard_normal((len(samples), *informed.shape[2:])),
        lambda starts, samples: minimise(profile, coords, coords.conform(starts), samples),
        effort,
    )


def search(
    informed: Array,
    draw: Callable[[Integers], Array],
    descend: Callable[[Array, Integers], Ends],
    effort: Effort,
) -> Found:
    """Find the lowest minimum in each of n samples, from several starting values.

    Parameters
    ----------
    informed : (n, k, ...)
    draw : callable
        Draws a random starting value for each of a list of samples.
    descend : callable
        Minimises from the given starting values, each in its own sample.
    """
    n, k, *shape = informed.shape
    total = k + sum(effort.rounds)
    found = Found(
        np.full(n, np.inf),
        informed[:, 0].copy(),
        np.zeros(n, np.int64),
        np.zeros(n, bool),
        np.full((n, total), np.inf),
        np.zeros((n, total), bool),
    )
    unsettled, used = np.arange(n), 0
    for size in effort.rounds:
        starts = draw(unsettled.repeat(size)).reshape(len(unsettled), size, *shape)
        if not used:
            starts = np.concatenate([informed, starts], axis=1)
        count = starts.shape[1]
        ends = descend(starts.reshape(len(unsettled) * count, *shape), unsettled.repeat(count))
        found.ends[unsettled, used : used + count] = ends.value.reshape(-1, count)
        found.minima[unsettled, used : used + count] = ends.converged.reshape(-1, count)

        # At the same height, an end that has converged is the better one.
        rank = ends.value + SAME * ~ends.converged
        best = rank.reshape(-1, count).argmin(axis=1) + count * np.arange(len(unsettled))
        better = rank[best] < (found.value + SAME * ~found.converged)[unsettled]
        for kept, new in zip(found, ends, strict=False):
            kept[unsettled[better]] = new[best[better]]

        needed = effort.witnesses if used else count
        unsettled = unsettled[~(found.converged & (found.agreeing >= needed))[unsettled]]
        used += count
        if not len(unsettled):
            break
    return found
