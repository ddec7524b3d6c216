"""The likelihood ratio of one entry of the cofeature matrix, and the intervals that it gives.

A normalised entry is a ratio of estimates. Where a cycle is weak, or the normalisation nearly
singular, its t-ratio is far from pivotal, and no interval that is always bounded holds its level
(Dufour 1997). The likelihood ratio does not depend on the normalisation.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cointvar._cycles import restricted
from cointvar._cycles.cofeatures import Problem
from cointvar._cycles.estimate import Estimate
from cointvar._cycles.forms import FormRegression
from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._linalg.subspaces import flat

# The tangents of these angles are the steps outwards, in units of the distance at which a quadratic
# profile has its limit. The last is over 600, and stands for infinity.
_ANGLES = np.array([1.5, 2, 2.5, 3, 3.4, 3.7, 3.9, 3.996]) * np.pi / 8
_NEAR, _STEPS, _TOLERANCE, _MOST_NUMBERS = 3, 40, 1e-6, 5e5


class _Space(NamedTuple):
    """The `moves` of b with their `labels`, as in `restricted.minima`, for the `entries` of one
    group of vectors. The first move is that group at the estimate."""

    entries: Flags
    moves: Array
    labels: Integers


class Profiles:
    """The profile likelihoods of the free entries of an estimate, which are taken row by row."""

    def __init__(self, found: Estimate) -> None:
        self.found, self.entries = found, np.flatnonzero(~found.fixed)
        self._spaces = list(self._by_group())

    def ratios_in(self, samples: FormRegression) -> Array:
        """The likelihood ratio of each entry's estimate in each of n `samples`: (n, entries)."""
        problem, count = Problem(samples, self.found.problem.case), len(self.entries)
        which, entries = np.divmod(np.arange(len(samples.y) * count), count)
        values = self._values(problem, which, entries, np.zeros(len(which))).reshape(-1, count)
        return np.maximum(problem.nobs * (values - self.found.values_in(samples)[:, None]), 0)

    def limits(self, points: Array) -> Array:
        """Where each entry, falling and rising, first has the ratio in `points`: (2, entries)."""
        found, count = self.found, len(self.entries)
        problem, least = found.problem, found.problem.value(found.b)
        entries, targets = np.tile(np.arange(count), 2), np.sqrt(np.tile(points, 2))
        errors = found.std_errors.ravel()[self.entries]
        reach = np.concatenate([-errors, errors]) * targets

        def excess(angles: Array, on: Integers) -> Array:
            values = self._values(problem, 0 * on, entries[on], reach[on] * np.tan(angles))
            return np.sqrt(np.maximum(problem.nobs * (values - least), 0)) - targets[on]

        every, steps = np.arange(2 * count), np.append(0, _ANGLES)
        path = np.tile(-targets[:, None], len(steps))
        for stage in np.split(np.arange(1, len(steps)), [_NEAR]):
            if len(on := every[(path <= 0).all(axis=1)]):
                values = excess(np.tile(steps[stage], len(on)), on.repeat(len(stage)))
                path[on[:, None], stage] = values.reshape(len(on), -1)
        crossing = (path > 0).argmax(axis=1) - np.array([[1], [0]])
        bounded = (path > 0).any(axis=1)
        ends, heights = steps[crossing], path[every, crossing]
        on, angles = every[bounded], np.zeros(len(every))
        for _ in range(_STEPS):
            if not len(on):
                break
            # False position, damped as by Anderson and Bjorck (1973).
            (a, b), (below, above) = ends[:, on], heights[:, on]
            angles[on] = (a * above - b * below) / (above - below)
            new = excess(angles[on], on)
            side = (new > 0).astype(int)
            damping = 1 - new / heights[side, on]
            heights[1 - side, on] *= np.where(damping > 0, damping, 0.5)
            ends[side, on], heights[side, on] = angles[on], new
            on = on[np.abs(new) > _TOLERANCE]
        gaps = reach * np.where(bounded, np.tan(angles), np.inf)
        return found.b.ravel()[self.entries] + gaps.reshape(2, count)

    def _by_group(self) -> Iterator[_Space]:
        """Only an entry's own group is normalised, so that no other need approach infinity."""
        found, b = self.found, self.found.b
        space = restricted.Restricted(found.problem, found.hypothesis)
        for number, group in enumerate(space.groups):
            own = found.directions[(found.directions * group).any(axis=(1, 2))]
            others = space.labels != number
            moves = np.concatenate([[b * group], own, np.concatenate(space.blocks)[others]])
            labels = np.concatenate([np.full(1 + len(own), number), space.labels[others]])
            yield _Space(group[self.entries % b.shape[1]], moves, labels)

    def _values(self, problem: Problem, which: Integers, entries: Integers, gaps: Array) -> Array:
        """The least f in the samples `which`, with these `entries` at the estimate plus `gaps`."""
        found, values = self.found, np.empty(len(which))
        z = problem.z.reshape(-1, *problem.z.shape[-2:])
        free = problem.vectors(found.rank).reshape(-1, *found.b.shape)
        spans = np.stack(np.broadcast_arrays(found.b, free), axis=1)
        for space in self._spaces:
            chosen = np.flatnonzero(space.entries[entries])
            size = max(int(_MOST_NUMBERS / space.moves.size), 1)
            for start in range(0, len(chosen), size):
                part = chosen[start : start + size]
                values[part] = restricted.minima(
                    z[which[part]],
                    problem.p,
                    self._held(space, self.entries[entries[part]], gaps[part]),
                    np.delete(space.labels, 1),
                    len(found.directions) - 1,
                    spans[which[part]],
                ).value
        return values

    def _held(self, space: _Space, entries: Integers, gaps: Array) -> Array:
        """For each of `entries`, the moves that keep it at the estimate plus its gap.

        The move that changes it most corrects the others, and is then left out.
        """
        moves, rows = space.moves, np.arange(len(entries))
        slopes = flat(moves).T[entries]
        lengths = np.linalg.norm(flat(moves * self.found.problem.sizes[:, None]), axis=1)
        pivots = 1 + (np.abs(slopes) / lengths)[:, 1:].argmax(axis=1)
        slopes[:, 0] = -gaps
        shares = slopes / slopes[rows, pivots, None]
        held = moves - shares[..., None, None] * moves[pivots, None]
        return held[np.arange(len(moves)) != pivots[:, None]].reshape(-1, *moves[1:].shape)
