"""The part of a process that gives its equilibrium forms and cofeatures, exactly."""

from typing import TYPE_CHECKING, Literal, cast

import numpy as np
import pandas as pd

from cointvar._cycles import relations
from cointvar._cycles.cofeatures import CASES, Case, blocks
from cointvar._cycles.exact import Exact
from cointvar._cycles.forms import FORMS, Form
from cointvar._errors import CointvarError, require_choice

if TYPE_CHECKING:
    from cointvar._model.process import Process


class ProcessCycles:
    """What `Fit.equilibrium_form` and `Fit.cofeatures` estimate, from given parameters."""

    def equilibrium_coefficients(self, form: Form = "correction") -> pd.DataFrame:
        """The coefficients of a form, by equation and regressor, less its deterministic terms."""
        require_choice("form", form, FORMS)
        found = _exact(cast("Process", self), form)
        regression = found.regression
        return pd.DataFrame(found.coefficients, list(regression.equations), regression.names)

    def cofeature_vectors(
        self, form: Literal["correction", "dynamics"] = "correction", case: Case = "a"
    ) -> pd.DataFrame:
        """The cofeature matrix b, which has no columns if the process has no such cofeature."""
        require_choice("form", form, FORMS[:2])
        require_choice("case", case, CASES)
        found = _exact(cast("Process", self), "mixed" if form == "dynamics" else form)
        regression, b = found.regression, found.vectors(case)
        rows = [*regression.equations, *(regression.names[i] for i in blocks(regression, case)[1])]
        return pd.DataFrame(b, rows, pd.RangeIndex(1, b.shape[1] + 1))


def _exact(process: "Process", form: str) -> Exact:
    if process._system.spec.exogenous.names:
        raise CointvarError(
            "The exact forms are for processes without exogenous series. Use the fit's "
            "equilibrium_form and cofeatures."
        )
    p, sizes = len(process.names), np.sqrt(np.diag(process.omega))
    given = {name: frame.to_numpy()[:p] for name, frame in process.matrices.items()}
    if "beta1" not in given:
        found = relations.first_order(given["beta"], sizes)
    else:
        tau, open_ = np.hstack([given["beta"], given["beta1"]]), given["beta1"].shape[1]
        found = relations.second_order(
            given["beta"], given["delta"], tau, given["tau_perp"], sizes, np.zeros(open_, bool)
        )
    return Exact(form, found, process.var_coefs, process.names)
