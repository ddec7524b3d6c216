"""The choice of lag length, among unrestricted VARs on one sample."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import scipy

from cointvar._design import dates, regressors
from cointvar._design.collinearity import require_full_rank
from cointvar._design.feasibility import regressor_count, require_feasible
from cointvar._design.regressors import Design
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
from cointvar._estimation.estimates import levels_var, log_likelihood
from cointvar._estimation.resampling import Source
from cointvar._fitting import description
from cointvar._inference.bootstrap import (
    Resampling,
    draw_shocks_for,
    require_enough_to_reject,
    screen,
)
from cointvar._inference.engine import NUMPY_ENGINE, Engine
from cointvar._inference.replications import Batch, Plan, collect
from cointvar._linalg.arrays import Array
from cointvar._linalg.leverage import rescaled
from cointvar._linalg.subspaces import coordinates, log_determinant, triangular_factor
from cointvar._linalg.wilks import rao_f

CRITERIA = ("aic", "hq", "bic")
_BATCH, _BATCH_NUMBERS = 128, 2e6
_ON_TESTS = (
    "The chi-squared p-values are too small, and far too small with many variables or lags in a "
    "short sample, so testing down by them tends to choose too many lags. "
)
# What to rely on, by the resampling of the bootstrap if there is one.
_REMEDIES = {
    None: "Rely on the F p-values, which correct the same statistics for the size of the sample "
    "(Rao's approximation), or on those of select_lags(bootstrap=999). If the errors' variances "
    "change, all of these are far too small, unless the bootstrap has resample='wild'.",
    "iid": "Rely on the bootstrap or the F p-values. If the errors' variances change, these are "
    "far too small as well; use resample='wild' then.",
    "wild": "If the errors' variances change, the F p-values are far too small as well. Rely on "
    "the wild bootstrap, which allows for short samples and for changing variances.",
}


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
    spread = -2 * llf / nobs - p * (1 + np.log(2 * np.pi))
    penalties = (2, 2 * np.log(np.log(nobs)), np.log(nobs))
    criteria = {
        name: spread + penalty * parameters / nobs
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


def bootstrap_plan(longest: Specification, lags: int, request: Resampling) -> Plan:
    """Plan the LR statistics of lag number `lags`, in samples from the VAR with one lag fewer."""
    shorter, longer = (regressors.build(replace(longest, lags=k), 1) for k in (lags - 1, lags))
    p = longest.p
    z, changes = np.hsplit(shorter.observed, [-p])
    found = coordinates(changes, z)
    var_coefs = np.pad(levels_var(shorter, found.T), [(0, 1), (0, 0), (0, 0)])
    residuals = changes - z @ found
    errors = rescaled(residuals, z) if request.resample == "wild" else residuals
    draw = partial(_batch, shorter, Source(longer, var_coefs, residuals), errors, request.resample)
    size = int(np.clip(_BATCH_NUMBERS / longer.observed.size, 1, _BATCH))
    return Plan(draw, request.replications, size, [request.seed, 17, lags])


def _batch(
    shorter: Design,
    source: Source,
    errors: Array,
    resample: str,
    _: Engine,
    rng: np.random.Generator,
    n: int,
) -> Batch:
    longer, p, values = source.design, shorter.spec.p, np.full((n, 1), np.nan)
    with np.errstate(over="ignore", invalid="ignore"):
        paths = source.paths(draw_shocks_for(longer, errors, resample, rng, n))
        factors = triangular_factor(longer.matrix(paths))
    sound, exploded = screen(longer, factors)
    without = triangular_factor(shorter.matrix(paths[sound, 1:]))
    gains = log_determinant(without[:, -p:, -p:]) - log_determinant(factors[sound, -p:, -p:])
    values[sound, 0] = longer.spec.nobs * gains
    return values, exploded


def select_lags(longest: Specification, level: float, request: Resampling) -> "LagSelection":
    """Compare 1 to all the lags of `longest` and, given replications, bootstrap the tests."""
    require_enough_to_reject(request.replications, level)
    columns = compare_lags(longest)
    if not request.replications:
        return LagSelection(longest, columns, level)
    plans = [bootstrap_plan(longest, k, request) for k in range(2, longest.lags + 1)]
    draws = collect(plans, NUMPY_ENGINE, request.n_jobs)
    pvalues = [each.pvalue(x) for each, x in zip(draws, columns["statistic"][1:], strict=True)]
    columns["bootstrap_pvalue"] = np.array([np.nan, *pvalues])
    return LagSelection(longest, columns, level, request)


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
    _request: Resampling | None = None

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
        With replications there is a further column, ``bootstrap_pvalue``.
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
        request = self._request
        return {
            "model": description.describe(self._longest),
            "level": self.level,
            "selected": self.selected,
            "table": records(self.table),
            "bootstrap": None
            if request is None
            else {
                "replications": int(request.replications),
                "resample": request.resample,
                "seed": int(request.seed),
            },
        }

    def _tested_down(self, column: str) -> int:
        return int(np.flatnonzero(self._columns[column] <= self.level).max(initial=0)) + 1

    def _document(self) -> Document:
        chosen, request = self.selected, self._request if self._longest.lags > 1 else None
        pvalues = {"pvalue": "p-value", "f_pvalue": "F p-value"}
        pvalues |= {"bootstrap_pvalue": "bootstrap"} if request else {}
        rows = [
            [
                str(row["lags"]),
                fixed(row["llf"]),
                *(fixed(row[c], 3) + " *"[row["lags"] == chosen[c]] for c in CRITERIA),
                *(
                    [fixed(row["statistic"]), fixed(row["df"], 0)]
                    + [probability(row[name]) for name in pvalues]
                    if row["lags"] > 1
                    else [""] * (2 + len(pvalues))
                ),
            ]
            for row in self.table.to_dict(orient="records")
        ]
        heads = ["lags", "log-lik.", *(c.upper() + " " for c in CRITERIA), "LR", "df"]
        heads += pvalues.values()
        verdict = (
            f"Akaike's criterion chooses {chosen['aic']}, Hannan and Quinn's {chosen['hq']}, and "
            f"Schwarz's {chosen['bic']}. Testing down at the {percent(self.level)} level chooses "
            f"{chosen['lr']} by the chi-squared p-values, and {self._tested_down('f_pvalue')} by "
            "the F p-values."
        )
        facts = description.facts(self._longest, lags=f"1 to {self._longest.lags}, on this sample")
        notes = list(self._longest.notes)
        if len(rows) > 1:
            notes.append(_ON_TESTS + _REMEDIES[request.resample if request else None])
        if request:
            drawn = f"{request.replications} {request.kind} replications, seed {request.seed}"
            facts = [*facts, ("Bootstrap", drawn)]
            verdict += (
                " The bootstrap lost too many replications to give every p-value."
                if np.isnan(self._columns["bootstrap_pvalue"][1:]).any()
                else f" By the bootstrap it chooses {self._tested_down('bootstrap_pvalue')}."
            )
        tables = [Table("Criteria (* lowest), and LR tests of one lag fewer", heads, rows)]
        if request:
            # With a further column, the criteria and the tests do not fit side by side.
            tests = [[row[0], *row[5:]] for row in rows[1:]]
            tables = [Table("Criteria (* lowest)", heads[:5], [row[:5] for row in rows])]
            tables += [Table("LR tests of one lag fewer", ["lags", *heads[5:]], tests)]
        return Document(
            "Lag length", [Facts(facts), *tables, Paragraph(verdict), *document.notes(notes)]
        )
