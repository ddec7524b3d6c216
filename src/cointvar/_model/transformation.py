"""The nominal-to-real transformation: its test, and the I(1) data that it gives."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointvar._display.document import Document, Paragraph
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import CointvarError, listing
from cointvar._inference.hypothesis import HypothesisTest
from cointvar._inference.methods import with_restrictions
from cointvar._model import comparison, submodels
from cointvar._restrictions.statements import written

if TYPE_CHECKING:
    from cointvar._model.i2_fit import I2Fit


@dataclass(frozen=True, eq=False, repr=False)
class Transformation(Result):
    """What `I2Fit.nominal_to_real` returns.

    Attributes
    ----------
    test : HypothesisTest
        Of the hypothesis that the transformation leaves no I(2) trend.
    fit : I2Fit
        The model under that hypothesis.
    """

    test: HypothesisTest
    fit: "I2Fit"
    _nominal: Sequence[int]
    _deflator: int

    @property
    def data(self) -> pd.DataFrame:
        """The transformed variables, such as ``m-p``, ``d(p)`` and ``y``, from the second date."""
        return self._transformed().iloc[:, : len(self.fit._names)]

    @property
    def exogenous(self) -> pd.DataFrame | None:
        """The exogenous series of a partial system, transformed likewise."""
        series = self._transformed().iloc[:, len(self.fit._names) :]
        return series if series.size else None

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON."""
        return {name: plain(getattr(self, name)) for name in ("test", "fit", "data", "exogenous")}

    def _transformed(self) -> pd.DataFrame:
        spec = self.fit._estimates.design.spec
        names = spec.variables.names + spec.exogenous.names
        values = np.hstack([spec.variables.values, spec.exogenous.values])
        price, name = values[:, self._deflator], names[self._deflator]
        data = pd.DataFrame(values, spec.index, copy=True)
        data[list(self._nominal)] -= price[:, None]
        data[self._deflator] = pd.Series(price, spec.index).diff()
        labels = [
            f"{other}-{name}" if i in self._nominal else other for i, other in enumerate(names)
        ]
        labels[self._deflator] = f"d({name})"
        return data.set_axis(labels, axis=1).iloc[1:]

    def _document(self) -> Document:
        test = replace(self.test, name="Nominal-to-real transformation")._document()
        meaning = f"Unless this is rejected, {listing(self.data.columns)} are at most I(1)"
        if self.exogenous is not None:
            meaning += f", if that holds for {listing(self.exogenous.columns)}, as is assumed"
        return Document(test.title, [*test.blocks, Paragraph(f"{meaning}.")])


def nominal_to_real(fit: "I2Fit", nominal: Iterable[str], deflator: str | None) -> Transformation:
    """The one I(2) trend is the system's own, or else that of its `nominal` exogenous series."""
    p, layout = len(fit._names), fit._solved.fitted.layout
    names = layout.rows[: p + layout.exogenous]
    rows = submodels.variables(nominal, "nominal", names)
    imported = max(rows) >= p
    if fit.s2 + imported != 1:
        raise CointvarError(
            f"The nominal-to-real transformation removes one I(2) trend, and this fit has {fit.s2}"
            f"{' besides that of the exogenous series' * imported}. Use ranks with "
            f"r + s = {p - 1 + imported}."
        )
    [base] = submodels.variables(deflator or names[rows[-1]], "deflator", names)
    if base not in rows:
        raise CointvarError(f"The deflator {deflator!r} must be one of the nominal variables.")
    if imported:
        text = " + ".join(f"tau[{written(names[i])}, *]" for i in rows) + " = 0"
    else:
        text = f"tau_perp[:, 1] = ({', '.join('01'[i in rows] for i in range(p))})"
    narrow = with_restrictions(fit._solved, text)
    return Transformation(comparison.step(narrow, fit._solved), type(fit)(narrow), rows, base)
