"""The changes of basis that leave a restricted model, and its restrictions, as they are.

Besides changes of scale, each adds a multiple of one vector to another and makes up for it in the
adjustments. The search uses them to keep vectors apart, which would otherwise drift together until
rounding hid the difference.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import combinations
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import ridged
from cointvar._restrictions.space import Space

# target += c source, and with it: (matrix of the source's number, matrix of the target's, sign).
_KINDS = {
    ("beta", "beta"): (("alpha", "alpha", -1), ("zeta", "zeta", -1)),
    ("beta1", "beta"): (("zeta", "alpha1", 1),),
    ("beta1", "beta1"): (("alpha1", "alpha1", -1),),
    ("psi", "beta"): (("zeta", "alpha", -1),),
    ("psi", "beta1"): (("alpha1", "alpha", 1),),
    ("tau_perp", "tau_perp"): (),
    ("alpha2", "alpha2"): (),
}
_TOLERANCE = 1e-9


class Shear(NamedTuple):
    """x[to] += c signs x[from_], which adds c times the vector `source` to the vector `target`."""

    target: tuple[str, int]
    source: tuple[str, int]
    to: Integers
    from_: Integers
    signs: Array


# A fit asks several times for the symmetry of one space.
_SHEARS: WeakKeyDictionary[Space, list[Shear]] = WeakKeyDictionary()


class Symmetry:
    """The changes of basis (`shears`) that preserve the restrictions of a hypothesis."""

    def __init__(self, space: Space) -> None:
        self.space = space
        if space not in _SHEARS:
            _SHEARS[space] = [shear for shear in self._candidates() if self._allowed(shear)]
        self.shears = _SHEARS[space]
        self._pairs = {(shear.target, shear.source) for shear in self.shears}
        self._groups = [g for g in space.hypothesis.groups if self._counts(g.vectors[0])]

    def mixes(self, target: str, source: str) -> bool:
        """Whether every vector of `source` can be added to every other of `target`."""
        index = self.space.layout.index
        return all(
            ((target, j), (source, k)) in self._pairs
            for j in range(index[target].shape[1])
            for k in range(index[source].shape[1])
            if (target, j) != (source, k)
        )

    @property
    def separates(self) -> bool:
        """Whether `tidy` can make each two vectors of (beta : beta1) orthogonal."""
        layout = self.space.layout
        vectors = [
            *(("beta", j) for j in range(layout.r)),
            *(("beta1", j) for j in range(layout.s)),
        ]
        return all({pair, pair[::-1]} & self._pairs for pair in combinations(vectors, 2))

    def admits(self, target: str, source: str) -> bool:
        """Whether the restrictions on `target` hold for the vectors of `source` too."""
        index = self.space.layout.index
        return all(self._keeps(a, b, 1.0) for a in index[target].T for b in index[source].T)

    def tidy(self, theta: Array) -> Array:
        """Rewrite each model with vectors of unit length, orthogonal where that is allowed."""
        space, index = self.space, self.space.layout.index
        x = np.nan_to_num(space.point(theta))
        for own, places, ruler in self._tidying:
            vectors = x[:, places] @ ruler.T
            products = vectors[:, 1:] @ vectors.mT
            weights = -np.linalg.solve(ridged(products[:, :, 1:]), products[:, :, :1])[..., 0]
            for shear, weight in zip(own, weights.T, strict=True):
                x[:, shear.to] += weight[:, None] * shear.signs * x[:, shear.from_]
        for group in self._groups:
            family, j = group.vectors[0]
            positions = index[family][:, j]
            length = np.linalg.norm(x[:, positions] @ space.rulers[family].T, axis=1, keepdims=True)
            scale = np.where(length > 0, length, 1.0) ** (-1 if positions[0] in group.direct else 1)
            x[:, group.direct] *= scale
            x[:, group.inverse] /= scale
        return np.hstack([theta[:, : space.nonlinear], space.coordinates(x)[:, space.nonlinear :]])

    @cached_property
    def _tidying(self) -> list[tuple[list[Shear], Integers, Array]]:
        """Each target's shears, the places of it and of their sources, and its metric."""
        index, found = self.space.layout.index, []
        # If each of two vectors may be added to the other, only the later one is changed.
        shears = [s for s in self.shears if s.target > s.source or s[1::-1] not in self._pairs]
        for target in dict.fromkeys(shear.target for shear in shears):
            own = [shear for shear in shears if shear.target == target]
            places = np.array([index[name][:, j] for name, j in (target, *(s.source for s in own))])
            found.append((own, places, self.space.rulers[target[0]]))
        return found

    def changes(self, x: Array, with_psi: bool) -> Array:
        """How x moves in each change of basis or of scale: (n, changes, entries)."""
        space = self.space
        shears = [s for s in self.shears if with_psi or s.target[0] != "psi"]
        groups = self._groups
        if not space.binding:
            # Any restricted vectors of alpha2 are known, and take no steps.
            shears = [s for s in shears if s.target[0] != "alpha2"]
            groups = [g for g in groups if g.vectors[0][0] != "alpha2"]
        changes = np.zeros((len(x), len(shears) + len(groups), x.shape[1]))
        for i, shear in enumerate(shears):
            changes[:, i, shear.to] = shear.signs * x[:, shear.from_]
        for i, group in enumerate(groups, len(shears)):
            changes[:, i, group.direct] = x[:, group.direct]
            changes[:, i, group.inverse] = -x[:, group.inverse]
        return changes

    def _counts(self, vector: tuple[str, int]) -> bool:
        """Whether `vector` is a parameter, which an unrestricted vector of loadings is not."""
        given = self.space.hypothesis.complements.get(vector[0])
        return given is None or vector[1] in given

    def _candidates(self) -> Iterator[Shear]:
        layout = self.space.layout
        for (target, source), others in _KINDS.items():
            for j, k in np.ndindex(layout.index[target].shape[1], layout.index[source].shape[1]):
                if (target, j) == (source, k):
                    continue
                parts = [(target, j, source, k, 1), *((a, k, b, j, sign) for a, b, sign in others)]
                parts += [("psi", j, "psi", k, 1)] * (target == "beta")
                columns = [
                    (layout.index[a][:, m], layout.index[b][:, n], sign)
                    for a, m, b, n, sign in parts
                    if layout.index[a].size
                ]
                to, from_ = (np.concatenate([column[i] for column in columns]) for i in (0, 1))
                signs = np.concatenate([np.full(len(a), float(sign)) for a, _, sign in columns])
                present = ~np.isin(to, layout.absent)
                yield Shear((target, j), (source, k), to[present], from_[present], signs[present])

    def _allowed(self, shear: Shear) -> bool:
        space = self.space
        if space.layout.order == 1 and shear.target[0] != "beta":
            return False
        if shear.target[0] == "psi" and space.hypothesis.orthogonal:
            return False
        if not (self._counts(shear.target) and self._counts(shear.source)):
            return False
        return self._keeps(shear.to, shear.from_, shear.signs)

    def _keeps(self, to: Integers, from_: Integers, signs: Array | float) -> bool:
        """Whether the restrictions survive x[to] += signs x[from_]."""
        space = self.space
        if space.function and np.isin(to, space.function.positions).any():
            return False
        change = np.zeros_like(space.example)
        change[to] = signs * space.example[from_]
        parts = change * (np.unique(space.clusters[to])[:, None] == space.clusters)
        inside = parts @ space.reader @ space.basis
        outside, whole = (
            np.linalg.norm(space.measured(v), axis=1) for v in (parts - inside, parts)
        )
        return bool(np.all(outside <= _TOLERANCE * whole))
