"""The choice of lag length."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cointvar._design.specification import Specification
from cointvar._display import document
from cointvar._display.document import (
    Document,
    Facts,
    Paragraph,
    Table,
    fixed,
    percent,
    probability,
)
from cointvar._display.result import Result
from cointvar._display.strict_json import records
from cointvar._inference.lag_order import CRITERIA
from cointvar._linalg.arrays import Array
from cointvar._model import header


@dataclass(frozen=True, eq=False, repr=False)
class LagSelection(Result):
    """Unrestricted VARs of each lag length on a common sample: what `CVAR.select_lags` returns.

    Attributes
    ----------
    level : float
        The significance level of the likelihood-ratio tests.
    """

    _longest: Specification
    _columns: Mapping[str, Array]
    level: float

    @property
    def nobs(self) -> int:
        """The size of the common sample."""
        return self._longest.nobs

    @property
    def table(self) -> pd.DataFrame:
        """A row for each lag length: lags, llf, aic, hq, bic, statistic, df, pvalue.

        A criterion is log|Omega| plus its penalty over T. The last three columns are the
        likelihood-ratio test of one lag fewer against this many.
        """
        return pd.DataFrame(dict(self._columns))

    @property
    def selected(self) -> dict[str, int]:
        """The lags chosen by "aic", "hq", "bic" and "lr", which tests down from the longest."""
        chosen = {name: int(self._columns[name].argmin()) + 1 for name in CRITERIA}
        needed = np.flatnonzero(self._columns["pvalue"] <= self.level)
        return chosen | {"lr": int(needed.max(initial=0)) + 1}

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON; `model` is that with the most lags."""
        return {
            "model": header.describe(self._longest),
            "level": self.level,
            "selected": self.selected,
            "table": records(self.table),
        }

    def _document(self) -> Document:
        chosen = self.selected
        rows = [
            [
                str(row["lags"]),
                fixed(row["llf"]),
                *(fixed(row[c], 3) + " *"[row["lags"] == chosen[c]] for c in CRITERIA),
                *(
                    [fixed(row["statistic"]), fixed(row["df"], 0), probability(row["pvalue"])]
                    if row["lags"] > 1
                    else [""] * 3
                ),
            ]
            for row in self.table.to_dict(orient="records")
        ]
        heads = ["lags", "log-lik.", *(c.upper() + " " for c in CRITERIA), "LR", "df", "p-value"]
        verdict = (
            f"Akaike's criterion chooses {chosen['aic']}, Hannan and Quinn's {chosen['hq']}, and "
            f"Schwarz's {chosen['bic']}. Testing down at the {percent(self.level)} level chooses "
            f"{chosen['lr']}."
        )
        return Document(
            "Lag length",
            [
                Facts(
                    header.facts(self._longest, lags=f"1 to {self._longest.lags}, on this sample")
                ),
                Table("Criteria (* lowest), and LR tests of one lag fewer", heads, rows),
                Paragraph(verdict),
                *document.notes(self._longest.notes),
            ],
        )
