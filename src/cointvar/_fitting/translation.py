"""A hypothesis on the loadings of the I(2) trends, shown as one on tau."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from cointvar._design.specification import Specification
from cointvar._display import document
from cointvar._display.document import Block, Document, Facts, Paragraph, Table
from cointvar._display.result import Result
from cointvar._display.strict_json import plain, records
from cointvar._fitting import description
from cointvar._linalg.arrays import Array
from cointvar._restrictions import loadings


@dataclass(frozen=True, eq=False, repr=False)
class Translation(Result):
    """Restrictions on the loadings of the I(2) trends, written as restrictions on tau.

    `I2Fit.translation` returns this. It holds ``tau_c = (I - c_perp tau_perp') c``, which spans the
    variables' rows of tau. The loadings are normalised so that ``c_perp' tau_perp = I``, and c
    holds the other unit vectors (Boswijk and Paruolo 2017, equation 4). The theorems cited in the
    attributes are from that paper.
    """

    _spec: Specification
    _found: loadings.Translation

    @property
    def linear(self) -> bool:
        """Whether tau_c is linear in the free loadings (theorems 1 and 3) or not (theorem 2)."""
        return self._found.slopes is not None

    @property
    def c_perp(self) -> pd.DataFrame:
        """The matrix that normalises the loadings: (p, s2)."""
        return self._frame(self._found.c_perp)

    @property
    def phi(self) -> pd.DataFrame:
        """The loadings normalised by `c_perp`, which may differ from the fit's: (p, s2)."""
        return self._frame(self._found.loadings)

    @property
    def estimate(self) -> pd.DataFrame:
        """tau_c at the estimates: (p, r + s)."""
        return self._frame(self._found.estimate)

    @property
    def tau(self) -> pd.DataFrame | None:
        """tau_c as text, where ``phi[name, j]`` is a free loading; None unless it is `linear`."""
        found, names = self._found, self._spec.variables.names
        if found.slopes is None:
            return None
        labels = ["", *(f"phi[{names[i]}, {j + 1}]" for i, j in found.free)]
        parts = [found.constant, *found.slopes]

        def entry(i: int, j: int) -> str:
            terms = (
                (label, round(part[i, j], 12)) for label, part in zip(labels, parts, strict=True)
            )
            return " ".join(description.weighted_sum(terms))

        p, m = found.estimate.shape
        return self._frame([[entry(i, j) for j in range(m)] for i in range(p)])

    @property
    def conditions(self) -> pd.DataFrame:
        """The order and rank conditions of theorems 4 and 5: name, found, needed, holds."""
        table = pd.DataFrame(self._found.conditions)
        return table.assign(holds=table.found >= table.needed)

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary.

        Returns
        -------
        dict
            The result's values, in types that strict JSON allows. A number that is not available is
            None.
        """
        names = ("linear", "c_perp", "phi", "tau", "estimate")
        values = {name: plain(getattr(self, name)) for name in names}
        return values | {"conditions": records(self.conditions)}

    def _frame(self, values: Array | list[list[str]]) -> pd.DataFrame:
        frame = pd.DataFrame(values, list(self._spec.variables.names), copy=True)
        return frame.set_axis(frame.columns + 1, axis=1)

    def _blocks(self) -> list[Block]:
        if (tau := self.tau) is None:
            caption = "No linear form in tau was found for the loadings. At the estimates it spans"
            return [document.matrix(caption, self.estimate)]
        caption = "The restrictions on the loadings say that the variables' rows of tau span"
        rows = [[name, *cells] for name, cells in zip(tau.index, tau.to_numpy(), strict=True)]
        table = Table(caption, ["", *map(str, tau.columns)], rows)
        if not self._found.free:
            return [table]
        return [table, document.matrix("Here phi is the following basis of the loadings", self.phi)]

    def _document(self) -> Document:
        checks = [
            Paragraph(
                f"{c.name}: {c.found}, of {c.needed} needed; it {'holds' if c.holds else 'fails'}."
            )
            for c in self.conditions.itertuples()
        ]
        normalisation = document.matrix(
            "The loadings phi have c_perp' phi = I, for c_perp", self.c_perp
        )
        body = [Facts(description.facts(self._spec)), *self._blocks(), normalisation, *checks]
        return Document("Restrictions on the loadings, translated", body)
