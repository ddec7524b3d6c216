"""A quick search among sets of patterns, by Johansen's reduced-rank regression.

In the canonical coordinates of that regression, with N = diag(1 - eigenvalue), the concentrated
likelihood is f(b) = log|b' N b| - log|b' b|. Given the other vectors, the best vector in a linear
space solves an eigenvalue problem, and the search switches between the vectors (Johansen and
Juselius 1994), for many sets at once.
"""

from typing import Any, NamedTuple

import numpy as np

from cointvar._design.compression import Compressed
from cointvar._linalg.arrays import Array, Flags, Integers

# The sets that are kept at each stage, and the patterns that are tried with each of them.
_KEPT, _TRIED = 24, 24
_MOST_SURVIVORS = 1500
_ROUGH, _FINE = 6, 150
# Statistics that differ by less than this belong to one hypothesis, written in two ways.
SAME = 1e-3
_RIDGE = 1e-11
# Vectors as near to dependence as this have merged, and the data do not identify them.
_MERGED = 1e-4


def criterion(statistic: Any, df: Any, equalities: Any, nobs: int) -> Any:
    """Schwarz's criterion, relative to the relations without restrictions.

    The information on beta grows as T squared, so a zero earns 2 log T. An equality earns a quarter
    of that, since many can be tried and some hold by chance.
    """
    return statistic - (2 * (df - equalities) + equalities / 2) * np.log(nobs)


class Sets(NamedTuple):
    """The numbers of the patterns (n, k), their vectors (n, q, k), and the test of each set."""

    members: Integers
    vectors: Array
    statistic: Array
    df: Integers

    def take(self, which: Integers | Flags) -> "Sets":
        return Sets._make(array[which] for array in self)


class Screen:
    """The search over the patterns with these `bases` (n, q, m), in the order of z2's columns.

    A set survives if its statistic is below `bounds[df]`, and the lowest `criterion` is best.
    """

    def __init__(self, data: Compressed, nobs: int, r: int, bases: Array, bounds: Array) -> None:
        self.nobs, self.r, self.bounds, self.bases = nobs, r, bounds, bases
        gains = data.levels.gains[0]
        self.weights = np.exp(-np.pad(gains, (0, data.q2 - len(gains))))
        used = np.abs(bases).sum(axis=1) > 0
        canonical = data.levels.directions[0].T @ data.r22[0] @ bases
        self.spans = np.linalg.qr(canonical).Q * used[:, None]
        self.df = data.q2 - used.sum(axis=1) - (r - 1)
        self.entries = np.count_nonzero(bases, axis=(1, 2))
        self.equalities = self.entries - used.sum(axis=1)
        draws = np.random.default_rng(0).standard_normal((len(bases), bases.shape[2], 1))
        self.generic = (bases @ draws)[:, :, 0]

    def singles(self) -> Sets:
        """Test each pattern with the other relations free, and return the survivors, best first."""
        # Start near the relations' space: the first r coordinates, weighted by their strength.
        strength = np.sqrt(np.maximum(1 / self.weights - 1, 1e-8))
        inside = np.arange(len(strength)) < self.r
        start = _best(
            self.spans, np.diag(inside / strength**2), np.diag(~inside + 1e-6 * inside / strength)
        )
        members = np.arange(len(start))[:, None]
        return self._best_of(self._switch(members, start[:, :, None], 3), _MOST_SURVIVORS)

    def extended(self, sets: Sets, singles: Sets) -> Sets:
        """Add to each of the best `sets` each of the best patterns that leave it identified."""
        members, vectors, seen = [], [], set()
        for own, start in zip(sets.members[:_KEPT], sets.vectors[:_KEPT], strict=True):
            larger = np.hstack([np.tile(own, (len(singles.df), 1)), singles.members])
            for i in np.flatnonzero(self._identified(larger))[:_TRIED]:
                if (key := frozenset(larger[i].tolist())) not in seen:
                    seen.add(key)
                    members.append(larger[i])
                    vectors.append(np.hstack([start, singles.vectors[i]]))
        if not members:
            return sets.take(np.zeros(len(sets.df), bool))
        return self._best_of(self._switch(np.array(members), np.array(vectors), _ROUGH), 4 * _KEPT)

    def finalists(self, sets: Sets) -> Sets:
        """The over-identified `sets`, best first, with one set for each distinct hypothesis."""
        sets = sets.take(np.flatnonzero(sets.df > 0)[: 4 * _KEPT])
        if not len(sets.df):
            return sets
        sets = self._switch(sets.members, sets.vectors, _FINE)
        sets = sets.take(np.linalg.svd(sets.vectors, compute_uv=False)[:, -1] > _MERGED)
        kept: list[int] = []
        simplicity = (x[sets.members].sum(axis=1) for x in (self.entries, self.equalities))
        for i in np.lexsort(tuple(simplicity)):
            gaps = np.abs(sets.statistic[kept] - sets.statistic[i])
            if not ((gaps < SAME) & (sets.df[kept] == sets.df[i])).any():
                kept.append(int(i))
        return self._best_of(sets.take(np.array(kept, int)), len(kept))

    def criteria(self, sets: Sets) -> Array:
        equalities = self.equalities[sets.members].sum(axis=1)
        return criterion(sets.statistic, sets.df, equalities, self.nobs)

    def _best_of(self, sets: Sets, most: int) -> Sets:
        sets = sets.take(sets.statistic <= self.bounds[sets.df])
        score = np.round(self.criteria(sets), 4)
        return sets.take(np.lexsort((self.entries[sets.members].sum(axis=1), score))[:most])

    def _identified(self, members: Integers) -> Flags:
        """Check the rank condition of Johansen (1995, theorem 1) at random coefficients."""
        vectors, sound = self.generic[members].mT, np.ones(len(members), bool)
        for j in range(members.shape[1]):
            own, others = self.bases[members[sound, j]], np.delete(vectors[sound], j, axis=2)
            # The columns of a basis are orthogonal, since no two terms share a row.
            sizes = np.maximum((own**2).sum(axis=1), 1)[:, :, None]
            left = others - own @ (own.mT @ others / sizes)
            sound[sound] = np.linalg.eigvalsh(left.mT @ left)[:, 0] > 1e-10
        return sound

    def _switch(self, members: Integers, vectors: Array, rounds: int) -> Sets:
        """Maximise the likelihood of each set, whose relations without a pattern are free."""
        k, moments = members.shape[1], np.diag(self.weights)
        vectors, value = vectors.copy(), np.full(len(members), np.inf)
        going, identity = np.arange(len(members)), np.eye(len(moments))
        for _ in range(rounds):
            b = self._completed(vectors[going])
            for j in range(k):
                others = np.delete(b, j, axis=2)
                b[:, :, j] = _best(
                    self.spans[members[going, j]], _given(identity, others), _given(moments, others)
                )
            vectors[going], basis = b[:, :, :k], np.linalg.qr(self._completed(b[:, :, :k])).Q
            new = np.linalg.slogdet(basis.mT @ moments @ basis).logabsdet
            gain, value[going] = value[going] - new, new
            going = going[self.nobs * gain > 1e-7]
            if self.r == 1 or not len(going):
                break
        statistic = np.maximum(self.nobs * (value - np.log(self.weights[: self.r]).sum()), 0.0)
        return Sets(members, vectors, statistic, self.df[members].sum(axis=1))

    def _completed(self, vectors: Array) -> Array:
        """Append the best free relations to the `vectors` (n, q, k)."""
        if (k := vectors.shape[2]) == self.r:
            return vectors
        rest = np.linalg.qr(vectors, mode="complete").Q[:, :, k:]
        left = rest.mT @ _given(np.diag(self.weights), vectors) @ rest
        free = rest @ np.linalg.eigh(left).eigenvectors[:, :, : self.r - k]
        return np.concatenate([vectors, free], axis=2)


def _given(moments: Array, vectors: Array) -> Array:
    """The `moments` (q, q), corrected for the combinations `vectors` (n, q, k)."""
    cross = moments @ np.linalg.qr(vectors).Q
    inner = cross.mT @ np.linalg.solve(moments, cross)
    return moments - cross @ np.linalg.solve(inner, cross.mT)


def _best(spans: Array, above: Array, below: Array) -> Array:
    """The unit vector b in each of the `spans` that maximises b' above b / b' below b."""
    ridge = _RIDGE * np.eye(spans.shape[2])
    inverse = np.linalg.inv(np.linalg.cholesky(spans.mT @ below @ spans + ridge))
    axes = spans @ inverse.mT
    # The shift ranks the padding below every direction that the pattern allows.
    padding = np.eye(spans.shape[2]) * (np.abs(spans).sum(axis=1, keepdims=True) == 0)
    best = axes @ np.linalg.eigh(axes.mT @ above @ axes - padding).eigenvectors[:, :, -1:]
    return best[:, :, 0] / np.linalg.norm(best, axis=1)
