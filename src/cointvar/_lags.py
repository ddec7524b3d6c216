"""The choice of lag length, among unrestricted VARs on one sample."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import scipy

from cointvar._design import dates, regressors
from cointvar._design.collinearity import require_full_rank
from cointvar._design.feasibility import regressor_count, require_feasible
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
from cointvar._errors import CointvarError
from cointvar._estimation.estimates import log_likelihood
from cointvar._fitting import description
from cointvar._linalg.arrays import Array
from cointvar._linalg.wilks import rao_f

CRITERIA = ("aic", "hq", "bic")
_ON_TESTS = (
    "The chi-squared p-values are too small, and far too small with many variables or lags in a "
    "short sample, so testing down by them tends to choose too many lags. These tests have no "
    "bootstrap. Rely on the F p-values, which correct the same statistics for the size of the "
    "sample (Rao's approximation). Both assume that the errors' variances are constant."
)


def common_sample(spec: Specification, max_lags: int) -> Specification:
    """Return `spec` with `max_lags` lags, on the part of its sample that those lags leave."""
    longest = replace(spec, lags=max_lags, first=max(spec.first, spec.earliest + max_lags))
    require_feasible(longest)
    return longest


def usual_max_lags(spec: Specification) -> int:
    """Return the default `max_lags`: 8 for quarterly data, 13 for monthly and otherwise 4.

    It is lowered until the model is feasible and, above 2 lags, has three observations for each
    coefficient of an equation.
    """
    calendar = dates.seasons(spec.index)
    for lags in range({4: 8, 12: 13}.get(calendar[0] if calendar else 1, 4), 1, -1):
        try:
            longest = common_sample(spec, lags)
        except CointvarError:
            continue
        if lags == 2 or longest.nobs >= 3 * regressor_count(longest):
            return lags
    return 1


def compare_lags(longest: Specification) -> dict[str, Array]:
    """Compute each lag length's information criteria, and its LR test against one lag fewer."""
    p, nobs = longest.p, longest.nobs
    lags = np.arange(1, longest.lags + 1)
    llf, parameters = np.empty((2, len(lags)))
    for i, k in enumerate(lags):
        design = regressors.build(replace(longest, lags=int(k)), order=1)
        require_full_rank(design)
        llf[i] = log_likelihood(design.factor[-p:, -p:], nobs)
        parameters[i] = p * (len(design.columns) - p)
    log_determinant = -2 * llf / nobs - p * (1 + np.log(2 * np.pi))
    penalties = (2, 2 * np.log(np.log(nobs)), np.log(nobs))
    criteria = {
        name: log_determinant + penalty * parameters / nobs
        for name, penalty in zip(CRITERIA, penalties, strict=True)
    }
    statistic, df = 2 * np.diff(llf, prepend=np.nan), np.diff(parameters, prepend=np.nan)
    tests = {"statistic": statistic, "df": df, "pvalue": scipy.special.chdtrc(df, statistic)}
    corrected = [
        rao_f(ratio / nobs, p, int(added) // p, nobs - int(total) // p).pvalue
        for ratio, added, total in zip(statistic[1:], df[1:], parameters[1:], strict=True)
    ]
    tests["f_pvalue"] = np.array([np.nan, *corrected])
    return {"lags": lags, "llf": llf, **criteria, **tests}


@dataclass(frozen=True, eq=False, repr=False)
class LagSelection(Result):
    """A comparison of lag lengths on a common sample, as returned by `CVAR.select_lags`.

    `table` holds the information criteria and likelihood-ratio tests of the unrestricted VARs,
    and `selected` holds the lag length that each of them chooses.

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
        """A row for each lag length: lags, llf, aic, hq, bic, statistic, df, pvalue, f_pvalue.

        A criterion is log|Omega| plus its penalty over T. The last four columns are the
        likelihood-ratio test of one lag fewer against this many. Its chi-squared ``pvalue`` is too
        small in samples of the usual size, which ``f_pvalue`` corrects by Rao's F approximation.
        """
        return pd.DataFrame(dict(self._columns))

    @property
    def selected(self) -> dict[str, int]:
        """The lags chosen by "aic", "hq", "bic" and "lr", which tests down from the longest."""
        chosen = {name: int(self._columns[name].argmin()) + 1 for name in CRITERIA}
        return chosen | {"lr": self._tested_down("pvalue")}

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary, where ``model`` is the VAR with the most lags.

        Returns
        -------
        dict
            The result's values, in types that strict JSON allows. A number that is not available is
            None.
        """
        return {
            "model": description.describe(self._longest),
            "level": self.level,
            "selected": self.selected,
            "table": records(self.table),
        }

    def _tested_down(self, column: str) -> int:
        return int(np.flatnonzero(self._columns[column] <= self.level).max(initial=0)) + 1

    def _document(self) -> Document:
        chosen = self.selected
        rows = [
            [
                str(row["lags"]),
                fixed(row["llf"]),
                *(fixed(row[c], 3) + " *"[row["lags"] == chosen[c]] for c in CRITERIA),
                *(
                    [fixed(row["statistic"]), fixed(row["df"], 0)]
                    + [probability(row[name]) for name in ("pvalue", "f_pvalue")]
                    if row["lags"] > 1
                    else [""] * 4
                ),
            ]
            for row in self.table.to_dict(orient="records")
        ]
        heads = ["lags", "log-lik.", *(c.upper() + " " for c in CRITERIA), "LR", "df"]
        heads += ["p-value", "F p-value"]
        verdict = (
            f"Akaike's criterion chooses {chosen['aic']}, Hannan and Quinn's {chosen['hq']}, and "
            f"Schwarz's {chosen['bic']}. Testing down at the {percent(self.level)} level chooses "
            f"{chosen['lr']} by the chi-squared p-values, and {self._tested_down('f_pvalue')} by "
            "the F p-values."
        )
        return Document(
            "Lag length",
            [
                Facts(
                    description.facts(
                        self._longest, lags=f"1 to {self._longest.lags}, on this sample"
                    )
                ),
                Table("Criteria (* lowest), and LR tests of one lag fewer", heads, rows),
                Paragraph(verdict),
                *document.notes([*self._longest.notes, *[_ON_TESTS] * (len(rows) > 1)]),
            ],
        )
