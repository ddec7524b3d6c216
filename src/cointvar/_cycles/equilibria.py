"""The fixed cointegrating relations on which equilibrium forms and cofeatures are based."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cointvar._cycles import forms, relations
from cointvar._cycles.forms import FormRegression
from cointvar._cycles.relations import Relations
from cointvar._design.regressors import Column, Design
from cointvar._display.document import Equations
from cointvar._display.strict_json import plain
from cointvar._fitting import description
from cointvar._fitting.coefficients import Matrices, labelled
from cointvar._fitting.solve import Solved
from cointvar._inference.chi_squared import chi_squared
from cointvar._inference.results import HypothesisTest
from cointvar._linalg.arrays import Array, Flags
from cointvar._restrictions.layout import ADJUSTMENTS

FORM_WORDS = {
    "correction": "equilibrium correction",
    "dynamics": "equilibrium dynamics",
    "mixed": "mixed",
}
UNITS = (
    "{} on orthogonal complements, so the results depend on the variables' units. They change if "
    "one variable is rescaled, as from a fraction to a percentage."
)
_CONDITIONAL_ON = "with the relations fixed at superconsistent estimates (Paruolo 2003, appendix B)"


@dataclass(frozen=True, eq=False)
class Equilibria:
    """The stationary variables of a fit, for one `form`.

    The correction form keeps the vectors of beta1 that restrictions identify, since its tests do
    not depend on them. Y does, so the other forms make them orthogonal to beta.
    """

    solved: Solved
    form: str

    @property
    def design(self) -> Design:
        return self.solved.fitted.estimates.design

    @cached_property
    def relations(self) -> Relations:
        matrices, design = self.solved.fitted.matrices, self.design
        beta, sizes = matrices["beta"], np.sqrt(self.solved.fitted.estimates.omega.diagonal())
        if design.order == 1:
            return relations.first_order(beta, sizes)
        tau = np.zeros((len(beta), beta.shape[1] + matrices["beta1"].shape[1]))
        tau[design.z1_rows] = np.hstack([beta, matrices["beta1"]])[design.z1_rows]
        if self.turned:
            tau = relations.orthogonal_beta1(tau, beta.shape[1], sizes)
        delta, beta2 = matrices["delta"], matrices["tau_perp"]
        return relations.second_order(beta, delta, tau, beta2, sizes, self.identified)

    @property
    def series(self) -> tuple[str, ...]:
        return self.design.spec.variables.names + self.design.spec.exogenous.names

    def regression(self, form: str) -> FormRegression:
        levels, free = forms.observed(self.design)
        return forms.regression(form, self.relations, levels, self.series, free)

    def dated(self, values: Array, columns: Sequence[Any]) -> pd.DataFrame:
        spec = self.design.spec
        return pd.DataFrame(values, spec.index[spec.first : spec.last + 1], columns, copy=True)

    def matrices(self) -> Matrices:
        """Return the labelled matrices that define the stationary variables Y."""
        names = ("beta", "beta1") if self.design.order == 1 else ("beta", "delta", "beta1", "beta2")
        return Matrices({n: labelled(self.design, n, getattr(self.relations, n)) for n in names})

    def dependent(self, form: str, equation: str) -> str:
        """The series that an equation explains."""
        differenced = Column(equation, "variable", self.design.order).name
        return differenced if form == "correction" else equation

    def facts(self, form: str) -> list[tuple[str, str]]:
        return [*description.facts(self.design.spec), *self._choices(form)]

    def described(self, form: str) -> dict[str, Any]:
        """Describe the model, its ranks, the form and the relations for JSON output."""
        r, s = self.solved.fitted.ranks
        ranks = {"order": self.design.order, "r": r, "s": s}
        model = description.describe(self.design.spec)
        return {"model": model, **ranks, "form": form, "relations": plain(self.matrices())}

    def definitions(self, form: str) -> list[Equations]:
        """Write out the definitions of the parts of Y that the `form` uses."""
        found, rows, order = self.relations, self.design.rows, self.design.order

        def sums(weights: Array, times: int) -> list[list[tuple[str, float]]]:
            names = [Column(row, "variable", times).name for row in rows]
            if "const" in rows or self.design.spec.deterministic in (
                "constant",
                "restricted_trend",
            ):
                names = ["" if name in ("const", "d(trend)") else name for name in names]
            return [list(zip(names, vector, strict=False)) for vector in weights.T]

        levels = zip(sums(found.beta, 0), sums(found.delta, 1), strict=True)
        parts = {"Y0": [first + second for first, second in levels]}
        if order == 2:
            parts["Yb"] = sums(found.tau[:, : found.r], 1)
        if order == 2 or form != "correction":
            parts["Y1"] = sums(found.beta1, 1)
        if form != "correction":
            parts["Y2"] = sums(found.beta2, 2)
        lines = [
            [forms.label(part, j), "=", *description.weighted_sum(terms)]
            for part, vectors in parts.items()
            for j, terms in enumerate(vectors)
        ]
        return [Equations("Stationary variables", lines)] if lines else []

    def notes(self, form: str) -> list[str]:
        """Return the cautions that apply to every result in this `form`."""
        fitted, found = self.solved.fitted, list(self.design.spec.notes)
        if form != "correction":
            found.append(UNITS.format("The equilibrium dynamics rest"))
        if self.turned:
            found.append(
                "Y1 uses the identified vectors of beta1 less their projections on beta, as in "
                "Paruolo (2003). Otherwise the results would depend on how beta1 is identified."
            )
        if not self.solved.convergence.converged:
            found.append("The fit's search did not converge, so its relations may be wrong.")
        if root := fitted.estimates.explosive_root:
            found.append(
                f"The fit has an explosive root, of modulus {root:.4f}. The tests and standard "
                "errors assume that these variables are stationary."
            )
        if fitted.hypothesis.restricts(*ADJUSTMENTS):
            found.append(
                "Only the fit's relations are kept. Its restrictions on the adjustment "
                "coefficients are not imposed here."
            )
        if self.design.spec.restricted_regressors.names:
            found.append(
                "The restricted regressors are dated t both in Y0 and in its lags. The chi-squared "
                "distributions are valid only if they are deterministic or integrated."
            )
        return found

    def test(
        self,
        name: str,
        null: str,
        outcome: tuple[float, int],
        form: str,
        details: dict[str, object],
        notes: Sequence[str],
    ) -> HypothesisTest:
        """A chi-squared test with the statistic and degrees of freedom in `outcome`."""
        chosen = {label.lower(): text for label, text in self._choices(form)}
        details = description.details(self.design.spec) | chosen | details
        return chi_squared(name, null, *outcome, _CONDITIONAL_ON, details, notes)

    def _choices(self, form: str) -> list[tuple[str, str]]:
        fitted = self.solved.fitted
        ranks = f"I({self.design.order}), {description.ranks(*fitted.ranks)}"
        held = [("Relations", "; ".join(fitted.hypothesis.echo))] if fitted.hypothesis.echo else []
        return [("Ranks", ranks), *held, ("Form", FORM_WORDS[form])]

    @property
    def turned(self) -> bool:
        """Whether identified vectors of beta1 are made orthogonal to beta."""
        layout = self.solved.fitted.layout
        has_both = layout.order == 2 and layout.r > 0
        return self.form != "correction" and has_both and bool(self.identified.any())

    @cached_property
    def identified(self) -> Flags:
        """The vectors of beta1 that restrictions of their own identify."""
        fitted = self.solved.fitted
        own = np.array([fitted.hypothesis.touches(k) for k in fitted.layout.index["beta1"].T], bool)
        if "beta1" in fitted.presentation.free or not own.any():
            return np.zeros_like(own)
        return own & fitted.status["beta1"].at_estimate[: fitted.layout.p].all(axis=0)
