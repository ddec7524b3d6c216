"""The adjustments that are best for given relations, found through their restrictions' multipliers.

With W = Q R, the adjustments A move only the part D = Q'E of the errors, and can give it any value
that their linear restrictions allow. So the work grows with the number of restrictions, which is
usually far below the number of free coefficients.
"""

import numpy as np

from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import complement, flat, solution
from cointvar._restrictions.charts import combined, times
from cointvar._restrictions.space import Space

# A condition whose slope in the adjustments is below this share of all slopes does not bind them.
_SLACK = 1e-12
_TINY = 1e-14


class Adjustments:
    """The linear restrictions on A' (k, p), given the other parameters.

    Attributes
    ----------
    normals : (c, k, p)
        A change in A' must be orthogonal to these.
    alike : bool
        Whether all the vectors have the same restrictions.
    singled : array of int
        The vectors that are restricted, unless they are alike.
    reader : (inner parameters, k, p)
        Its inner products with such a change are the changes in the parameters.
    """

    def __init__(self, space: Space) -> None:
        self.space, self.inner, layout = space, slice(space.outer, space.inner), space.layout
        self.reader, ruler = (
            layout.adjustments(space.reader.T[self.inner]).mT,
            space.rulers["alpha"],
        )
        free = layout.adjustments(space.basis[self.inner]).mT @ ruler.T
        clusters, shape = np.abs(layout.adjustments(1.0 * space.clusters))[0], free.shape[1:]
        normals = [np.zeros((0, *shape))]
        for own in np.unique(clusters)[:, None] == clusters:
            moves = flat(free[:, own])
            found = complement(moves[moves.any(axis=1)].T).T
            normals.append(np.zeros((len(found), *shape)))
            normals[-1][:, own] = found.reshape(len(found), own.sum(), layout.p)
        self.normals = np.concatenate(normals)
        common = np.linalg.matrix_rank(np.vstack([np.zeros(layout.p), *self.normals]))
        self.alike = common * shape[0] == len(self.normals)
        self.singled = np.flatnonzero(self.normals.any(axis=(0, 2)) & (not self.alike))
        self.normals = self.normals @ ruler

    def held(self, x: Array, left: Array, right: Array, conditioned: bool) -> Array:
        """An orthonormal basis (n, c, k, p) of ``left normals right``, perhaps with some zeros.

        If `conditioned`, it has the normals of the conditions too, which are linear in A.
        """
        normals, kept = self.normals[None], np.ones((len(x), len(self.normals)), bool)
        if conditioned:
            slopes = self.space.conditions.slopes(x, self.space.basis[None])
            axes, values, _ = np.linalg.svd(slopes[:, self.inner], full_matrices=False)
            binding = values > _SLACK * np.linalg.norm(slopes, axis=(1, 2))[:, None]
            more = combined(axes.mT, self.reader[None])
            normals = np.concatenate([normals.repeat(len(x), axis=0), more], axis=1)
            kept = np.hstack([kept, binding])
        normals = left[:, None] @ times(normals, right)
        return (np.linalg.qr(flat(normals).mT).Q.mT * kept[..., None]).reshape(normals.shape)


def responses(pulls: Array, inside: Array, held: Array) -> Array:
    """Newton's step in D for each of the half gradients `pulls` (n, d, k, p), keeping `held`.

    In units where Omega = I, half the Hessian takes V to V - D (V'D + D'V), with D = `inside`. In
    the axes of D D' that couples the entries of V D' only in pairs.
    """
    if not (count := held.shape[1]):
        return -pulls
    values, axes = np.linalg.eigh(inside @ inside.mT)
    rows, columns = values[:, None, :, None], values[:, None, None, :]
    inside, given = axes.mT @ inside, axes.mT[:, None] @ np.concatenate([held, pulls], axis=1)
    gaps, products = 1 - rows - columns, times(given, inside.mT)
    pairs = ((1 - rows) * products.mT + rows * products) / np.where(gaps, gaps, _TINY)
    solved = (given + times(pairs, inside)) / np.maximum(1 - rows, _TINY)
    system = flat(given[:, :count]) @ flat(solved).mT
    multipliers = solution(system[:, :, :count], system[:, :, count:])
    return axes[:, None] @ (combined(multipliers.mT, solved[:, :count]) - solved[:, count:])
