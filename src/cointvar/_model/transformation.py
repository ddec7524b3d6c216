"""The nominal-to-real transformation: its test, and the I(1) data that it gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from cointvar._display.document import Document, Paragraph
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import listing
from cointvar._inference.hypothesis import HypothesisTest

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
        spec = self.fit._estimates.design.spec
        names, values = spec.variables
        price, name = values[:, self._deflator], names[self._deflator]
        data = pd.DataFrame(values, spec.index, copy=True)
        data[list(self._nominal)] -= price[:, None]
        data[self._deflator] = pd.Series(price, spec.index).diff()
        labels = [
            f"{other}-{name}" if i in self._nominal else other for i, other in enumerate(names)
        ]
        labels[self._deflator] = f"d({name})"
        return data.set_axis(labels, axis=1).iloc[1:]

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON."""
        return {name: plain(getattr(self, name)) for name in ("test", "fit", "data")}

    def _document(self) -> Document:
        test = replace(self.test, name="Nominal-to-real transformation")._document()
        meaning = Paragraph(
            f"Unless this is rejected, {listing(self.data.columns)} are at most I(1)."
        )
        return Document(test.title, [*test.blocks, meaning])
