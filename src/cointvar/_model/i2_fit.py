"""A fitted I(2) model."""

from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from cointvar._display import document
from cointvar._display.document import Block
from cointvar._estimation import long_run
from cointvar._model import wording
from cointvar._model.fit import Fit, numbered


@dataclass(frozen=True, eq=False, repr=False)
class I2Fit(Fit):
    """A fitted I(2) model: what `CVAR.fit` returns when it is given `s`.

    ::

        d2X[t] = pi X*[t-1] - gamma dX*[t-1] + short_run (lagged d2X) + phi D[t] + e[t]
               = alpha (beta' X*[t-1] + delta' dX*[t-1]) + zeta tau' dX*[t-1] + ...
    """

    _MATRICES: ClassVar[tuple[str, ...]] = (
        *Fit._MATRICES,
        *("tau", "tau_perp", "beta1", "alpha1", "alpha2", "delta", "zeta"),
    )

    @property
    def s(self) -> int:
        """The number of I(1) trends."""
        return self._estimates.beta1.shape[1]

    @property
    def s2(self) -> int:
        """The number of I(2) trends, p - r - s."""
        return len(self._names) - self.r - self.s

    @property
    def gamma(self) -> pd.DataFrame:
        """``-(alpha delta' + zeta tau')``: (p, q)."""
        return self._by_equation(self._directions.gamma, self._estimates.design.rows)

    @property
    def phi(self) -> pd.DataFrame:
        """The coefficients of the unrestricted terms, regressors and exogenous differences."""
        phi, spec = super().phi, self._estimates.design.spec
        # A shift's lagged difference is one of its impulses, which gives back what gamma takes.
        for row in spec.shifts:
            phi[f"impulse_{spec.date(row + 1)}"] += self.gamma[f"shift_{spec.date(row)}"]
        return phi

    @property
    def beta1(self) -> pd.DataFrame:
        """The combinations that are I(1), orthogonal to `beta`: (q, s)."""
        return self._vectors(self._directions.beta1)

    @property
    def tau(self) -> pd.DataFrame:
        """``(beta : beta1)``, all the combinations free of I(2) trends: (q, r + s)."""
        return self._vectors(np.hstack([self._relations.beta, self._directions.beta1]))

    @property
    def tau_perp(self) -> pd.DataFrame:
        """The loadings of the I(2) trends: (p, s2)."""
        return self._vectors(self._directions.tau_perp)

    @property
    def alpha1(self) -> pd.DataFrame:
        """The shocks' weights in the I(1) trends, orthogonal to `alpha`: (p, s)."""
        return self._vectors(self._directions.alpha1)

    @property
    def alpha2(self) -> pd.DataFrame:
        """The shocks' weights in the I(2) trends, orthogonal to `alpha` and `alpha1`: (p, s2)."""
        return self._vectors(self._directions.alpha2)

    @property
    def delta(self) -> pd.DataFrame:
        """The coefficients of dX* in the stationary relations, orthogonal to `tau`: (q, r)."""
        return self._vectors(self._directions.delta)

    @property
    def zeta(self) -> pd.DataFrame:
        """The adjustment to ``tau' dX*``: (p, r + s)."""
        return self._vectors(self._directions.zeta)

    @cached_property
    def _directions(self) -> long_run.Directions:
        return long_run.directions(self._estimates, self._relations)

    def _long_run_blocks(self) -> list[Block]:
        blocks: list[Block] = []
        if self.r:
            sums = [self._polynomial(self.beta[j], self.delta[j]) for j in self.beta]
            blocks += [numbered("Stationary relations, beta'X + delta'dX", sums)]
            blocks += [self._alpha_block()]
        if self.s:
            sums = [wording.weighted_sum(vector.items()) for _, vector in self.beta1.items()]
            blocks += [numbered("Combinations that are I(1), beta1'X", sums)]
        if self.s2:
            blocks += [
                document.matrix("Loadings of the I(2) trends, tau_perp", self.tau_perp),
                document.matrix("Weights of the shocks in the I(2) trends, alpha2", self.alpha2),
            ]
        return blocks

    def _polynomial(self, beta: pd.Series, delta: pd.Series) -> list[str]:
        trending = self._estimates.design.spec.deterministic in ("constant", "restricted_trend")
        differences = [(f"d({name})", x) for name, x in delta.items()]
        if trending:
            differences.append(("", differences.pop(delta.index.get_loc("trend"))[1]))
        return wording.weighted_sum(self._terms(beta) + differences)
