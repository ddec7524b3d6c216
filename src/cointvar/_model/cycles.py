"""The part of a fit that gives its equilibrium forms and common cycles."""

from typing import Any, Literal

from cointvar._cycles import adjustment
from cointvar._cycles.cofeatures import CASES, Case
from cointvar._cycles.forms import FORMS, Form
from cointvar._cycles.sequences import SEQUENCES, Sequence
from cointvar._errors import CointvarError, counted, require_choice, require_integer, require_level
from cointvar._model.coefficients import Coefficients
from cointvar._model.cofeature_cases import CofeatureSelection
from cointvar._model.cofeature_setting import Setting
from cointvar._model.cofeatures import Cofeatures
from cointvar._model.equilibria import Equilibria
from cointvar._model.equilibrium_form import EquilibriumForm


class Cycles(Coefficients):
    """A fit's equilibrium forms and common cycles, with its relations held fixed (Paruolo 2003).

    They are stated in the stationary variables::

        I(1):  Y0 = beta' X*                Y1 = beta_perp' dX
        I(2):  Y0 = beta' X* + delta' dX*   Y1 = beta1' dX*   Y2 = beta2' d2X   Yb = beta' dX*
    """

    def equilibrium_form(
        self, form: Form = "correction", restrict: Any = None, *, seed: int = 0
    ) -> EquilibriumForm:
        """The model's equations in stationary variables, with standard errors (theorem 4).

        Parameters
        ----------
        form : str
            ``"correction"`` explains the differences of X, second ones in an I(2) model, and
            ``"mixed"`` explains Y by the same regressors. ``"dynamics"`` explains Y by its lags.
        restrict : str, LinearRestriction, or a list of those
            Linear restrictions on ``alpha``, ``zeta`` and ``short_run``, by equation and column
            number, as in ``"alpha[m, 1] = 0; zeta[p, *] = 0"``.
        seed : int
            Fixes the search's random starts.
        """
        require_choice("form", form, FORMS)
        equilibria, seed = Equilibria(self), require_integer("seed", seed, 0)
        regression = equilibria.regression(form)
        hypothesis = adjustment.hypothesis(regression, restrict)
        return EquilibriumForm(
            form, equilibria, adjustment.Adjustment(regression, hypothesis, seed)
        )

    def cofeatures(
        self, form: Literal["correction", "dynamics"] = "correction", case: Case = "a"
    ) -> Cofeatures:
        """Combinations of the differences of X, or of Y, that the past does not predict.

        Parameters
        ----------
        form : str
            ``"correction"`` for the differences, and ``"dynamics"`` for Y. The dynamics rest on
            orthogonal complements, so their tests depend on the variables' units.
        case : str
            ``"a"`` is static. The dynamic cases admit some of the past: ``"b"`` Y0[t-1], ``"c"``
            Yb[t-1] and Y1[t-1], ``"d"`` the lagged differences, and ``"e"`` those of b and c.
        """
        require_choice("form", form, FORMS[:2])
        require_choice("case", case, CASES)
        return Cofeatures(Setting(Equilibria(self), form, case))

    def select_cofeatures(
        self,
        form: Literal["correction", "dynamics"] = "correction",
        sequence: Sequence = "up",
        *,
        vectors: int = 1,
        level: float = 0.05,
    ) -> CofeatureSelection:
        """The narrowest of the cases a to e that have this many cofeature `vectors`.

        Testing ``"up"`` starts from case a and widens it while it is rejected. Testing ``"down"``
        starts from the widest cases and narrows them while they stand; its tests share the `level`.
        """
        require_choice("form", form, FORMS[:2])
        require_choice("sequence", sequence, SEQUENCES)
        if (vectors := require_integer("vectors", vectors, 1)) > (p := len(self._names)):
            raise CointvarError(
                f"vectors = {vectors} is more than the {counted(p, 'equation')} can have. Use at "
                f"most {p}."
            )
        return CofeatureSelection(form, vectors, require_level(level), sequence, Equilibria(self))
