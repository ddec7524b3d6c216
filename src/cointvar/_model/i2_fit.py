"""A fitted I(2) model."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import pandas as pd

from cointvar._errors import CointvarError
from cointvar._model import representation, transformation
from cointvar._model.fit import Fit
from cointvar._model.representation import Representation
from cointvar._model.transformation import Transformation
from cointvar._model.translation import Translation
from cointvar._restrictions import loadings


@dataclass(frozen=True, eq=False, repr=False)
class I2Fit(Fit):
    """A fitted I(2) model: what `CVAR.fit` returns when it is given `s`.

    ::

        d2X[t] = pi X*[t-1] - gamma dX*[t-1] + short_run (lagged d2X) + phi D[t] + e[t]
               = alpha (beta' X*[t-1] + delta' dX*[t-1]) + zeta tau' dX*[t-1] + ...
    """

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
        return self._matrix("gamma")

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
        """The I(1) combinations, (q, s); orthogonal to `beta` unless restrictions prevent it."""
        return self._matrix("beta1")

    @property
    def tau(self) -> pd.DataFrame:
        """``(beta : beta1)``, all the combinations free of I(2) trends: (q, r + s)."""
        return self._matrix("tau")

    @property
    def tau_perp(self) -> pd.DataFrame:
        """The loadings of the I(2) trends: (p, s2)."""
        return self._matrix("tau_perp")

    @property
    def alpha1(self) -> pd.DataFrame:
        """The shocks' weights in the I(1) trends, (p, s); orthogonal to `alpha` likewise."""
        return self._matrix("alpha1")

    @property
    def alpha2(self) -> pd.DataFrame:
        """The shocks' weights in the I(2) trends, orthogonal to `alpha` and `alpha1`: (p, s2)."""
        return self._matrix("alpha2")

    @property
    def delta(self) -> pd.DataFrame:
        """The coefficients of dX* in the stationary relations, orthogonal to `tau`: (q, r)."""
        return self._matrix("delta")

    @property
    def zeta(self) -> pd.DataFrame:
        """The adjustment to ``tau' dX*``: (p, r + s)."""
        return self._matrix("zeta")

    @property
    def translation(self) -> Translation:
        """The restrictions on the loadings `tau_perp`, as restrictions on `tau`."""
        if not self._solved.fitted.hypothesis.loaded:
            raise CointvarError(
                "This fit has no restrictions on tau_perp to translate. Give some, as in "
                "restrict='tau_perp[:, 1] = (1, 1, 0)'."
            )
        return Translation(self._estimates.design.spec, loadings.translate(self._solved.fitted))

    def representation(
        self, form: Literal["triangular", "orthogonal", "delta", "tau"] = "triangular"
    ) -> Representation:
        """This model in one of the forms of Doornik (2017). All have the same `pi` and `gamma`.

        ``"triangular"`` is identified as in his section 2.5, and ``"orthogonal"`` is the triangular
        form with orthogonal A and B.
        """
        return representation.in_form(self._solved, form, self.notes)

    def nominal_to_real(
        self, nominal: Sequence[str], deflator: str | None = None
    ) -> "Transformation":
        """Test that the one I(2) trend is in the `nominal` variables alone, and in each alike.

        If so, their differences from the `deflator` (by default the last of them), its growth
        rate and the other variables are I(1), and the result has them as data (Kongsted 2005).
        In a partial system with s2 = 0, the trend is that of the exogenous series among them.
        """
        return transformation.nominal_to_real(self, nominal, deflator)
