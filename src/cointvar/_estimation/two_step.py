"""Johansen's (1995) two-step estimator of the I(2) model.

The first step is the I(1) fit. The second regresses alpha_perp' z0 on the differences, with
reduced rank but for beta' z1. Where r = 0 or s2 = 0 this is maximum likelihood.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cointvar._design.compression import Compressed
from cointvar._estimation.profile import Coordinates, Profile
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import complement


@dataclass(frozen=True)
class TwoStep:
    """Both steps at the rank `r`, for a batch of samples and for every s."""

    data: Compressed
    profile: Profile
    r: int

    def loss(self, s: int) -> Array:
        """The statistic of H(r, s) against the unrestricted VAR, over T (Haldrup 1998, eq. 82)."""
        return self.data.levels.loss(self.r) + self.loss_given_r(s)

    def loss_given_r(self, s: int) -> Array:
        """The statistic of H(r, s) against the I(1) model of rank r, over T (eq. 81)."""
        return self._second[0][:, s:].sum(axis=1)

    def tau(self, s: int) -> Array:
        """(beta : beta1), whitened: (n, q1, r + s)."""
        if not s:
            return self._beta.copy()
        beta1 = np.linalg.solve(self.profile.link, self._second[1][:, :, :s])
        return Coordinates.of(self.profile, self.r, s).arrange(
            np.concatenate([self._beta, beta1], axis=2)
        )

    @property
    def alpha_perp(self) -> Array:
        """The first step's alpha_perp, whitened, with uncorrelated residuals of unit variance."""
        levels = self.data.levels
        return (levels.responses * np.exp(-levels.gains / 2)[:, None, :])[:, :, self.r :]

    @cached_property
    def _beta(self) -> Array:
        q = self.data.shared
        beta = np.zeros((len(self.data.factor), self.data.q1, self.r))
        beta[:, :q] = self.data.levels.directions[:, -q:, : self.r]
        return beta

    @cached_property
    def _second(self) -> tuple[Array, Array]:
        """The gain in fit from each further s, and its direction among the orthonormalised z1."""
        rest = complement(self.profile.link @ self._beta)
        explained = rest.mT @ self.profile.y1 @ self.alpha_perp
        left, values, _ = np.linalg.svd(explained, full_matrices=False)
        return np.log1p(values**2), rest @ left
