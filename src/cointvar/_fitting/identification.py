"""What a fit's restrictions identify."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from cointvar._display.document import Document, Facts, Table
from cointvar._display.result import Result
from cointvar._display.strict_json import plain, records
from cointvar._errors import counted
from cointvar._fitting import description
from cointvar._restrictions.fitted import Fitted

_VECTORS = ("beta", "alpha", "delta", "beta1", "alpha1", "tau_perp")


@dataclass(frozen=True, eq=False, repr=False)
class Identification(Result):
    """Local identification, by the rank of the Jacobian (Boswijk and Doornik 2003, theorem 1).

    `Fit.identification` returns this. Its `table` says whether each vector is identified, and `df`
    counts the over-identifying restrictions. The normalisation counts as a restriction.
    """

    _fitted: Fitted

    @property
    def table(self) -> pd.DataFrame:
        """The identification of each vector, one to a row.

        The columns are ``matrix``, ``vector``, ``free`` (the number of free entries), ``generic``
        (whether it is identified at almost every point) and ``at_estimate`` (whether it is
        identified at the estimate).
        """
        status = self._fitted.status
        rows = [
            (name, j + 1, int((~fixed).sum()), bool(generic.all()), bool(here.all()))
            for name in _VECTORS
            if name in status
            for j, (fixed, generic, here) in enumerate(
                zip(*(f.T for f in status[name]), strict=True)
            )
        ]
        types = {"matrix": str, "vector": int, "free": int, "generic": bool, "at_estimate": bool}
        return pd.DataFrame(rows, columns=list(types)).astype(types)

    @property
    def identified(self) -> bool:
        """Whether every vector is identified at the estimate."""
        return bool(self.table.at_estimate.all())

    @property
    def jacobian_rank(self) -> int:
        """The number of free parameters in pi and, in the I(2) model, gamma."""
        return self._fitted.rank

    @property
    def rank_at_estimate(self) -> int:
        """The rank of the Jacobian at the estimate.

        If it is below `jacobian_rank`, the chi-squared distribution of the test is not valid.
        """
        return self._fitted.rank_at_estimate

    @property
    def df(self) -> int:
        """The number of over-identifying restrictions."""
        return self._fitted.df

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary.

        Returns
        -------
        dict
            The result's values, in types that strict JSON allows. A number that is not available is
            None.
        """
        values = ("identified", "jacobian_rank", "rank_at_estimate", "df")
        return {name: plain(getattr(self, name)) for name in values} | {
            "table": records(self.table)
        }

    def _document(self) -> Document:
        facts = description.facts(self._fitted.estimates.design.spec)
        facts += [
            ("Jacobian's rank", f"{self.jacobian_rank}; at the estimate, {self.rank_at_estimate}"),
            ("Over-identifying", counted(self.df, "restriction")),
        ]
        rows = [
            [f"{row.matrix}[:, {row.vector}]", str(row.free)]
            + ["yes" if flag else "no" for flag in (row.generic, row.at_estimate)]
            for row in self.table.itertuples()
        ]
        heads = ["", "free entries", "generically", "at the estimate"]
        return Document(
            "Identification", [Facts(facts), Table("Is each vector identified?", heads, rows)]
        )
