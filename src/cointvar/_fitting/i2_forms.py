"""An I(2) fit in the triangular, delta or tau form, or in that of Boswijk and Paruolo."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from cointvar._display import document
from cointvar._display.document import Document, Equations, Facts, Paragraph, Table
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import CointvarError, require_choice
from cointvar._fitting import description, normalised_form
from cointvar._fitting.coefficients import Coefficients, Matrices, labelled, long_run_matrix
from cointvar._fitting.normalised_form import Normalised
from cointvar._fitting.solve import Solved
from cointvar._linalg.arrays import Array
from cointvar._restrictions.fitted import row_sizes
from cointvar._switching import representations
from cointvar._switching.representations import Delta, Model, Tau, Triangular

_NORMALISED = "boswijk_paruolo"
_TRIANGULAR = ("A W B' X*[-1]", "- A V B' dX*[-1]")
# For each form: how to compute it, its title, its equation's terms, and what identifies it.
_FORMS: dict[str, tuple[Any, str, tuple[str, ...], str]] = {
    "triangular": (
        representations.triangular,
        "Triangular form",
        _TRIANGULAR,
        "A0 is alpha, B0 is beta and B1 is beta1. W11 and V22 are identity matrices, the blocks of "
        "A are orthogonal to one another, and B2 is orthogonal to tau.",
    ),
    "orthogonal": (
        representations.orthogonal,
        "Triangular form, orthogonal",
        _TRIANGULAR,
        "A and B are orthogonal matrices. A0 spans alpha, B0 spans beta, and (B0 : B1) spans tau.",
    ),
    "delta": (
        representations.delta,
        "Delta form",
        ("alpha (beta' X*[-1]", "+ delta tau_perp' dX*[-1])", "+ zeta tau' dX*[-1]"),
        "tau_perp is the complement of tau over all the rows of X*.",
    ),
    "tau": (
        representations.tau,
        "Tau form",
        ("alpha (rho' tau' X*[-1]", "+ psi' dX*[-1])", "+ w kappa' tau' dX*[-1]"),
        "Here w = omega alpha_perp inv(alpha_perp' omega alpha_perp).",
    ),
    _NORMALISED: (
        normalised_form.normalised,
        "Boswijk and Paruolo's form",
        ("alpha (rho' tau' X*[-1]", "+ psi' dX*[-1])", "+ lambda tau' dX*[-1]"),
        "It is identified by c' tau = I, c' psi = 0 and d' rho = I. Then psi = c_perp delta', and "
        "the loadings have c_perp' tau_perp = I. The standard errors invert the information matrix "
        "(Boswijk and Paruolo 2017, section 5.3). The t-ratios of rho, tau, psi, delta and "
        "tau_perp are known to be normal in long samples only if s = 0. In samples of the usual "
        "size the standard errors are too small, and far too small if the variances change. Where "
        "it matters, test by bootstrap_lr_test, in that case with resample='wild'.",
    ),
}


@dataclass(frozen=True, eq=False, repr=False)
class Representation(Result):
    """The parameters of an I(2) fit in one `form`, as returned by `I2Fit.representation`.

    Each of its `matrices` is an attribute too: ``A B W V`` in the triangular forms;
    ``alpha beta delta tau_perp zeta tau`` in the delta form;
    ``alpha rho tau psi kappa alpha_perp omega`` in the tau form; and
    ``alpha rho tau psi delta lambda_ tau_perp c c_perp d`` in Boswijk and Paruolo's.
    """

    form: str
    _solved: Solved
    _notes: tuple[str, ...]
    _arrays: Delta | Tau | Triangular | Normalised

    @property
    def matrices(self) -> Matrices:
        """The form's parameters, by name."""
        return Matrices({name: self._labelled(name) for name in self._arrays._fields})

    @cached_property
    def std_errors(self) -> Matrices:
        """The standard errors of Boswijk and Paruolo's form, which are NaN for a fixed entry.

        The mapping is empty for the other forms.
        """
        if not isinstance(self._arrays, Normalised):
            return Matrices({})
        errors = normalised_form.standard_errors(
            self._solved.fitted, _model(self._solved), self._arrays
        )
        return Matrices({name: self._labelled(name, values) for name, values in errors.items()})

    @property
    def pi(self) -> pd.DataFrame:
        """Pi as this form's matrices give it: (p, q)."""
        return labelled(self._solved.fitted.estimates.design, "pi", self._arrays.coefficients()[0])

    @property
    def gamma(self) -> pd.DataFrame:
        """Gamma as this form's matrices give it: (p, q)."""
        return labelled(
            self._solved.fitted.estimates.design, "gamma", self._arrays.coefficients()[1]
        )

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_") or name not in self._arrays._fields:
            raise AttributeError(f"This form has no matrix {name!r}.")
        return self._labelled(name)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._arrays._fields]

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary, where a matrix has `index`, `columns` and `data`.

        Returns
        -------
        dict
            The result's values, in types that strict JSON allows. A number that is not available is
            None.
        """
        fitted = self._solved.fitted
        facts = {
            "form": self.form,
            "r": fitted.layout.r,
            "s": fitted.layout.s,
            "method": self._solved.method,
        }
        frames: dict[str, Any] = {**self.matrices, "pi": self.pi, "gamma": self.gamma}
        if self.std_errors:
            frames["std_errors"] = dict(self.std_errors)
        return {"model": description.describe(fitted.spec), **plain(facts | frames)}

    def _labelled(self, name: str, values: Array | None = None) -> pd.DataFrame:
        design = self._solved.fitted.estimates.design
        values = getattr(self._arrays, name) if values is None else values
        layout, names, rows = self._solved.fitted.layout, design.spec.variables.names, design.rows
        r, s = layout.r, layout.s
        a = _blocks(A2=layout.p - r - s, A1=s, A0=r)
        b = _blocks(B0=r, B1=s, B2=len(rows) - r - s)
        index, columns = (list(range(1, n + 1)) for n in values.shape)
        labels: dict[str, tuple[Any, Any]] = {
            "A": (names, a),
            "B": (rows, b),
            "omega": (names, names),
            **dict.fromkeys(("W", "V"), (a, b)),
            **dict.fromkeys(("delta", "rho", "kappa", "d"), (index, columns)),
        }
        index, columns = labels.get(name, (rows[: len(values)], columns))
        return pd.DataFrame(values + 0.0, list(index), list(columns), copy=True)

    def _table(self, name: str, frame: pd.DataFrame) -> Table:
        if name not in self.std_errors:
            return document.matrix(name, frame)
        frame, errors = (x.rename(index=str) for x in (frame, self.std_errors[name]))
        return document.matrix_with_errors(name.rstrip("_"), frame, errors, errors.isna())

    def _document(self) -> Document:
        fitted, (_, title, terms, remark) = self._solved.fitted, _FORMS[self.form]
        facts = description.facts(fitted.spec)
        facts += [("Ranks", description.ranks(*fitted.ranks))]
        facts += [("Estimator", description.estimator(self._solved.method))]
        equation = Equations("The long-run part of the model", [["d2X =", *terms, "+ ..."]])
        tables = [self._table(name, m) for name, m in self.matrices.items() if m.size]
        return Document(
            title,
            [Facts(facts), equation, Paragraph(remark), *tables, *document.notes(self._notes)],
        )


def in_form(
    solved: Solved, form: str, notes: tuple[str, ...], c: object = None, d: object = None
) -> Representation:
    """Write a solved I(2) model in the named `form`, keeping the fit's `notes`."""
    require_choice("form", form, _FORMS)
    model = _model(solved)
    if form == _NORMALISED:
        found = normalised_form.normalised(model, solved.fitted.spec.variables.names, c, d)
        return Representation(form, solved, notes, normalised_form.tidied(model, found))
    if c is not None or d is not None:
        raise CointvarError(f"c and d belong to form={_NORMALISED!r}. Use it, or leave them out.")
    return Representation(form, solved, notes, _FORMS[form][0](model))


def _model(solved: Solved) -> Model:
    fitted = solved.fitted
    frames = (long_run_matrix(fitted, name) for name in ("alpha", "tau", "delta", "zeta"))
    alpha, tau, d, zeta, omega = map(np.asarray, (*frames, Coefficients(solved).omega))
    return Model(alpha, tau, d, zeta, omega, row_sizes(fitted.estimates.design))


def _blocks(**widths: int) -> list[str]:
    """Label each column by its block and its number in the block: ``A1.1``, ``A1.2`` and so on."""
    return [f"{name}.{j + 1}" for name, width in widths.items() for j in range(width)]
