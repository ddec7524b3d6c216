"""The data reduced to a triangular QR factor, so that later work does not grow with the sample."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cointvar._design.regressors import Design
from cointvar._linalg.arrays import Array
from cointvar._linalg.reduced_rank import ReducedRank


@dataclass(frozen=True)
class Compressed:
    """(z1 : z2 : z0), corrected for z3, as its triangular factor (Doornik 2017, section 4.1).

    Regressions among the column blocks `z1`, `z2` and `z0` equal those on the full data.

    Attributes
    ----------
    factor : (..., q1 + q2 + p, q1 + q2 + p)
    q1, q2 : int
        The columns of z1 and of z2.
    shared : int
        The first `shared` columns of z1 are the differences of the last `shared` of z2.
    """

    factor: Array
    q1: int
    q2: int
    shared: int

    @property
    def p(self) -> int:
        return self.factor.shape[-1] - self.q1 - self.q2

    @property
    def z1(self) -> Array:
        return self.factor[..., : self.q1]

    @property
    def z2(self) -> Array:
        return self.factor[..., self.q1 : -self.p]

    @property
    def z0(self) -> Array:
        return self.factor[..., -self.p :]

    @property
    def r11(self) -> Array:
        return self.z1[..., : self.q1, :]

    @property
    def r22(self) -> Array:
        return self.z2[..., self.q1 : -self.p, :]

    @property
    def r00(self) -> Array:
        return self.z0[..., -self.p :, :]

    @cached_property
    def levels(self) -> ReducedRank:
        """Johansen's I(1) regression: z0 on z2, given z1."""
        return ReducedRank(self.factor[..., self.q1 :, self.q1 :], self.q2)


def compress(design: Design, factors: Array | None = None) -> Compressed:
    """Compress a batch of `factors`, corrected for z3; the default is the data's own factor."""
    skip = len(design.z3)
    factors = design.factor[None] if factors is None else factors
    corrected = np.ascontiguousarray(factors[:, skip:, skip:])
    return Compressed(corrected, len(design.z1), len(design.z2), design.shared)
