"""The parameters of a `NonlinearRestriction`, and their covariance (Boswijk and Doornik 2003)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cointvar._display import document
from cointvar._display.document import Document, Facts, Paragraph, Table, fixed, significant
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import CointvarError, counted, listing
from cointvar._fitting import description
from cointvar._fitting.solve import Solved
from cointvar._fitting.standard_errors import inflation_of

# A parameter that moves by less than this share along the flat directions is identified.
_STILL = 1e-6
_KEY = (
    "The covariance is the inverse of the information matrix of all the long-run parameters "
    '(Boswijk and Doornik 2003, equation 26), as in standard_errors("joint"). These standard '
    "errors can be much larger than the fit's default ones, in std_errors. In samples of the usual "
    "size they are still too small, so test a value by imposing it and using bootstrap_lr_test, "
    "with resample='wild' if the variances change. If other values give the same matrices, as "
    "after a change of sign under a square, these are one of the solutions."
)
_SECOND_ORDER = (
    "In the I(2) model the t-ratios need not be normal, even in long samples (Boswijk and Paruolo "
    "2017, section 6)."
)


@dataclass(frozen=True, eq=False, repr=False)
class FunctionParameters(Result):
    """The estimated parameters of a `NonlinearRestriction`, from `Fit.function_parameters`.

    Attributes
    ----------
    params : Series
        The values at which the function gives the fitted matrices.
    cov : DataFrame
        Their covariance matrix. It is NaN for a parameter that is not identified at the estimate.
    notes : tuple of str
        Notes on the validity of the results.
    """

    params: pd.Series
    cov: pd.DataFrame
    notes: tuple[str, ...]
    _facts: Sequence[tuple[str, str]]

    @property
    def std_errors(self) -> pd.Series:
        """The standard errors, which are the square roots of the diagonal of `cov`."""
        return pd.Series(np.sqrt(np.diagonal(self.cov)), self.params.index, name="std_errors")

    @property
    def t_ratios(self) -> pd.Series:
        """The parameters divided by their standard errors."""
        return (self.params / self.std_errors).rename("t_ratios")

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The attributes by name. A number that is not available is None.
        """
        names = ("params", "cov", "std_errors", "t_ratios", "notes")
        return {name: plain(getattr(self, name)) for name in names}

    def _document(self) -> Document:
        rows = [
            [str(name), significant(value), significant(error), fixed(t)]
            for (name, value), error, t in zip(
                self.params.items(), self.std_errors, self.t_ratios, strict=True
            )
        ]
        table = Table("Estimates", ["", "estimate", "std. error", "t-ratio"], rows)
        blocks = Facts(self._facts), table, Paragraph(_KEY)
        return Document(
            "Parameters of the nonlinear restriction", [*blocks, *document.notes(self.notes)]
        )


def function_parameters(
    solved: Solved, names: Sequence[str] | None, notes: tuple[str, ...]
) -> FunctionParameters:
    """Read the function's parameters off a solved model, keeping the fit's `notes`."""
    fitted = solved.fitted
    if fitted.hypothesis.function is None:
        raise CointvarError(
            "This fit has no NonlinearRestriction, and so no parameters of a function. Its "
            "estimates are its matrices, such as beta, with their std_errors."
        )
    count = len(fitted.hypothesis.function.start)
    labels = _labels(names, count)
    every, sizes = fitted.parameter_directions()
    directions = every[:, :count]
    spread, flat = directions[: len(sizes)] / sizes[:, None], directions[len(sizes) :]
    lost = np.linalg.norm(flat, axis=0) > _STILL * np.linalg.norm(directions, axis=0)
    cov = np.where(lost | lost[:, None], np.nan, inflation_of(fitted) ** 2 * spread.T @ spread)
    if lost.any():
        unknown = listing(label for label, gone in zip(labels, lost, strict=True) if gone)
        notes += (
            f"The model does not identify {unknown}: other values fit equally well. Fix a "
            "parameter in the function, or normalise its vectors.",
        )
    notes += (_SECOND_ORDER,) * fitted.layout.has_i2
    facts = [*description.facts(fitted.spec), ("Ranks", description.ranks(*fitted.ranks))]
    params = pd.Series(fitted.place[1][:count], labels, name="params", copy=True)
    return FunctionParameters(params, pd.DataFrame(cov, labels, labels), notes, facts)


def _labels(names: Sequence[str] | None, count: int) -> list[str]:
    if names is None:
        return [f"phi[{j}]" for j in range(count)]
    labels = [str(name) for name in np.atleast_1d(names)]
    if not len(set(labels)) == len(labels) == count:
        raise CointvarError(
            f"names must hold {counted(count, 'distinct name')}, one for each parameter of the "
            f"function, not {names!r}."
        )
    return labels
