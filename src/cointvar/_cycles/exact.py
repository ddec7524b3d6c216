"""The equilibrium forms and the cofeatures of given parameters, with no sample.

Every series in a form is linear in the last k values of X and the shock. So the form holds without
error in an artificial sample that has one row for each of those values, and no shocks.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from cointvar._cycles import forms
from cointvar._cycles.cofeatures import CASES, blocks
from cointvar._cycles.forms import FormRegression
from cointvar._cycles.relations import Relations, first_order, second_order, solved_for_leading
from cointvar._dynamics.system import System
from cointvar._errors import CointvarError, require_choice
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import coordinates

# In units of the shocks, a coefficient below this is a zero that rounding has missed.
_ZERO = 1e-10


class Exact:
    """One `form` of the VAR with the `var_coefs` (lags, p, p), less its deterministic terms.

    Attributes
    ----------
    regression : FormRegression
    coefficients : (p, m)
    """

    def __init__(
        self, form: str, relations: Relations, var_coefs: Array, names: tuple[str, ...]
    ) -> None:
        lags, p, _ = var_coefs.shape
        past = np.eye(lags * p).reshape(-1, lags, p).swapaxes(0, 1) * relations.sizes
        levels = np.concatenate([(past @ var_coefs.mT).sum(axis=0)[None], past])
        self.regression: FormRegression = forms.regression(form, relations, levels, names, ())
        impact = np.eye(p) if form == "correction" else relations.impact
        self._left = np.linalg.norm(impact * relations.sizes, axis=1)
        right = np.linalg.norm(self.regression.x, axis=0)
        standard = coordinates(self.regression.y / self._left, self.regression.x / right).T
        self._standard = np.where(np.abs(standard) > _ZERO, standard, 0.0)
        self.coefficients: Array = self._standard * self._left[:, None] / right
        self._right = right

    def vectors(self, case: str) -> Array:
        """The cofeature matrix (p + h, count) of this `case`, with an identity block."""
        tested, admitted = blocks(self.regression, case)
        axes, values, _ = np.linalg.svd(self._standard[:, tested])
        b1 = axes[:, int((values > _ZERO).sum()) :]
        b = np.vstack([b1, -self._standard[:, admitted].T @ b1])
        sizes = np.concatenate([self._left, self._right[admitted]])[:, None]
        b = solved_for_leading(b / sizes, self._left)
        return np.where(np.abs(b * sizes) > _ZERO * np.abs(b * sizes).max(axis=0), b, 0.0)


def equilibrium_coefficients(
    system: System, matrices: Mapping[str, pd.DataFrame], form: str
) -> pd.DataFrame:
    """Return the exact coefficients of one `form` of a process, by equation and regressor."""
    require_choice("form", form, forms.FORMS)
    found = _exact(system, matrices, form)
    regression = found.regression
    return pd.DataFrame(found.coefficients, list(regression.equations), regression.names)


def cofeature_vectors(
    system: System, matrices: Mapping[str, pd.DataFrame], form: str, case: str
) -> pd.DataFrame:
    """Return the exact cofeature matrix b of a process with these long-run `matrices`."""
    require_choice("form", form, forms.FORMS[:2])
    require_choice("case", case, CASES)
    found = _exact(system, matrices, "mixed" if form == "dynamics" else form)
    regression, b = found.regression, found.vectors(case)
    rows = [*regression.equations, *(regression.names[i] for i in blocks(regression, case)[1])]
    return pd.DataFrame(b, rows, pd.RangeIndex(1, b.shape[1] + 1))


def _exact(system: System, matrices: Mapping[str, pd.DataFrame], form: str) -> Exact:
    if system.spec.exogenous.names:
        raise CointvarError(
            "The exact forms are for processes without exogenous series. Use the fit's "
            "equilibrium_form and cofeatures."
        )
    p, sizes = system.spec.p, system.sizes
    given = {name: frame.to_numpy()[:p] for name, frame in matrices.items()}
    if "beta1" not in given:
        found = first_order(given["beta"], sizes)
    else:
        tau, open_ = np.hstack([given["beta"], given["beta1"]]), given["beta1"].shape[1]
        found = second_order(
            given["beta"], given["delta"], tau, given["tau_perp"], sizes, np.zeros(open_, bool)
        )
    return Exact(form, found, system.var_coefs, system.spec.variables.names)
