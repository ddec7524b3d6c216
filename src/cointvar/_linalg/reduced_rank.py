"""Reduced-rank regression (Anderson 1951), by QR and SVD."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import side_by_side, triangular_factor


@dataclass(frozen=True)
class ReducedRank:
    """The regression of y on x at every rank; the leading columns belong to the lower ranks.

    Attributes
    ----------
    factor : (..., nx + ny, nx + ny)
        The triangular factor of (x : y).
    nx : int
    """

    factor: Array
    nx: int

    @cached_property
    def explained(self) -> Array:
        """y on the orthonormalised x, in units of the full-rank residuals: (..., nx, ny)."""
        ryy = self.factor[..., self.nx :, self.nx :]
        return self.factor[..., : self.nx, self.nx :] @ np.linalg.inv(ryy)

    @cached_property
    def gains(self) -> Array:
        """The fall in log|Omega| from each further rank, -log(1 - eigenvalue), largest first."""
        return np.log1p(np.linalg.svd(self.explained, compute_uv=False) ** 2)

    @property
    def directions(self) -> Array:
        """The canonical directions among the orthonormalised x: (..., nx, nx)."""
        return self._canonical[0]

    @property
    def responses(self) -> Array:
        """The canonical directions of y, in units of the full-rank residuals: (..., ny, ny)."""
        return self._canonical[1]

    @property
    def vectors(self) -> Array:
        """The canonical combinations of x, each of unit sum of squares: (..., nx, nx)."""
        return np.linalg.solve(self.factor[..., : self.nx, : self.nx], self.directions)

    @property
    def loadings(self) -> Array:
        """The coefficients of y on the canonical combinations of x: (..., ny, nx)."""
        return self.factor[..., : self.nx, self.nx :].mT @ self.directions

    @cached_property
    def _canonical(self) -> tuple[Array, Array]:
        left, _, right = np.linalg.svd(self.explained)
        return left, right.mT

    def loss(self, rank: int) -> Array:
        """log|Omega| at this rank, less its value at full rank."""
        return self.gains[..., rank:].sum(axis=-1)


def reduced_rank(y: Array, x: Array, given: Array) -> ReducedRank:
    """Regress `y` on `x` with reduced rank and on `given` freely; all are (..., rows, columns)."""
    skip = given.shape[-1]
    factor = triangular_factor(side_by_side(given, x, y))
    return ReducedRank(factor[..., skip:, skip:], x.shape[-1])
