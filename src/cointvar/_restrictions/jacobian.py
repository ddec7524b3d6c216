"""The Jacobian of the coefficients with respect to the free parameters.

Its rank counts the parameters, its null space shows what is not identified, and its singular
values give the information (Boswijk and Doornik 2003, section 3; Boswijk and Paruolo 2017, 5.3).
"""

from collections.abc import Callable, Mapping
from functools import cached_property

import numpy as np

from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import flat
from cointvar._restrictions.space import Space, inverse

_RANK = 1e-10
_STEP = 1e-5

Matrices = Mapping[str, Array]


class Jacobian:
    """The Jacobian at `theta` (size,), with the coefficients C scaled as ``left C' right``."""

    def __init__(self, space: Space, theta: Array, left: Array, right: Array) -> None:
        self.space, self.theta, layout = space, theta, space.layout
        x, tangents = space.point(theta[None]), space.tangents(theta[None])
        g, a = left @ layout.relations(x[0]), layout.adjustments(x[0]).T @ right
        moves = tangents[0]
        effects = flat(
            left @ layout.relations(moves) @ a + g @ layout.adjustments(moves).mT @ right
        )
        # Loadings have no effect of their own; they are measured by their relative change.
        turns = space.turns(x, tangents)[0]
        lengths = np.linalg.norm(np.hstack([effects, turns]), axis=1)
        directions = np.diag(1 / np.where(lengths > 0, lengths, 1.0))
        if space.conditions:
            slopes = directions @ space.conditions.slopes(x, tangents)[0]
            kept, axes = np.linalg.eigh(np.eye(len(slopes)) - slopes @ inverse(slopes))
            directions = axes[:, kept > 0.5].T @ directions
        scaled = directions @ effects
        axes, self.values, _ = np.linalg.svd(scaled, full_matrices=len(scaled) > scaled.shape[1])
        self.directions = axes.T @ directions

    @cached_property
    def rank(self) -> int:
        return int((self.values > _RANK * self.values.max(initial=0)).sum())

    def slopes(self, present: Callable[[Array], Matrices]) -> dict[str, Array]:
        """The derivatives (d, rows, columns) of matrices along the Jacobian's singular directions.

        The first `rank` change the coefficients, by `values`; the others do not.
        """
        here = present(self.space.point(self.theta[None])[0])
        count = len(self.directions)
        out: dict[str, Array] = {name: np.empty((count, *m.shape)) for name, m in here.items()}
        ahead, behind = (
            self.space.point(self.theta + h * self.directions) for h in (_STEP, -_STEP)
        )
        for i, (after, before) in enumerate(
            zip(map(present, ahead), map(present, behind), strict=True)
        ):
            for name, slopes in out.items():
                slopes[i] = (after[name] - before[name]) / (2 * _STEP)
        return out
