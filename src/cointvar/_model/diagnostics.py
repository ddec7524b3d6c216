"""What the residuals and the roots say of a fit."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from cointvar._analysis import leftover_roots, outliers
from cointvar._display.document import Document, Facts
from cointvar._display.result import Result
from cointvar._display.strict_json import plain, records
from cointvar._errors import CointvarError, require_level
from cointvar._estimation.estimates import Estimates
from cointvar._inference.collection import HypothesisTests
from cointvar._linalg.arrays import Array
from cointvar._model import charts, diagnostics_report, header
from cointvar._model.residual_checks import Battery, battery
from cointvar._restrictions.fitted import Fitted

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Diagnostics(Result):
    """What `Fit.diagnostics` returns.

    Attributes
    ----------
    level : float
        The significance level of the `conclusion`.
    threshold : float
        The size, in standard deviations, above which a residual is large.
    """

    _estimates: Estimates
    _battery: Battery
    level: float
    threshold: float

    @property
    def tests(self) -> HypothesisTests:
        """The system's tests: ``"autocorrelation"``, ``"normality"`` and ``"arch"``."""
        facts = Facts(header.facts(self._estimates.design.spec))
        return HypothesisTests("Tests of the residuals", facts, self._battery.system)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each of the `tests`: statistic, df, pvalue."""
        return self.tests.table

    @property
    def by_equation(self) -> pd.DataFrame:
        """A row for each variable: std, skewness, kurtosis, and each test with its ``_pvalue``."""
        return pd.DataFrame(self._battery.equations, self._names, copy=True)

    @property
    def by_lag(self) -> pd.DataFrame:
        """The system's autocorrelation test of the lags up to each: statistic, df,
        df_denominator, pvalue."""
        tests = self._battery.by_lag
        columns = ["statistic", "df", "df_denominator", "pvalue"]
        return pd.DataFrame(tests, pd.RangeIndex(1, len(tests) + 1, name="lags"), columns)

    @property
    def robust_pvalue(self) -> float:
        """That of the system's autocorrelation test, if the variances may change over time."""
        return self._battery.robust_pvalue

    @property
    def std_resid(self) -> pd.DataFrame:
        """The residuals over their standard deviations, with their dates."""
        spec = self._estimates.design.spec
        return pd.DataFrame(self._standard, spec.index[spec.first : spec.last + 1], self._names)

    @property
    def large_residuals(self) -> pd.DataFrame:
        """A row for each, by date: date, variable, size, and the dummy that it suggests."""
        spec, standard = self._estimates.design.spec, self._standard
        t, j = np.nonzero(np.abs(standard) > self.threshold)
        dummies = [self._suggested.get(position) for position in t.tolist()]
        words = [
            diagnostics_report.arguments({d.argument: [spec.date(spec.first + d.position)]})
            if d
            else ""
            for d in dummies
        ]
        names = [self._names[i] for i in j]
        dates = spec.index[spec.first + t]
        return pd.DataFrame(
            {"date": dates, "variable": names, "size": standard[t, j], "dummy": words}
        )

    @property
    def dummies(self) -> dict[str, list[str]]:
        """The model's ``impulses`` and ``transitory`` dummies with the suggested ones, as arguments
        of `CVAR`. An argument without dates is left out."""
        spec = self._estimates.design.spec
        rows = {"impulses": set(spec.impulses), "transitory": set(spec.transitory)}
        for argument, position in self._suggested.values():
            rows[argument].add(spec.first + position)
        return {name: [*map(spec.date, sorted(some))] for name, some in rows.items() if some}

    @property
    def roots(self) -> pd.DataFrame:
        """The companion matrix's eigenvalues, largest first: real, imag, modulus, imposed."""
        roots, imposed = self._estimates.roots, leftover_roots.imposed(self._estimates)
        columns = {"real": roots.real, "imag": roots.imag, "modulus": np.abs(roots)}
        return pd.DataFrame(columns | {"imposed": imposed}, copy=True)

    @property
    def conclusion(self) -> str:
        """What was found, in words."""
        return diagnostics_report.conclusion(self)

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats, and what to do about the findings."""
        return diagnostics_report.notes(self)

    def plot(
        self, kind: Literal["residuals", "roots"] = "residuals", variables: Any = None
    ) -> "Figure":
        """The standardised residuals of some `variables`, or the roots in the unit circle."""
        return charts.of_diagnostics(self, kind, variables).figure()

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON."""
        values = ("level", "threshold", "tests", "by_equation", "by_lag", "std_resid", "dummies")
        verdict = ("robust_pvalue", "conclusion", "notes")
        return (
            {"model": header.describe(self._estimates.design.spec)}
            | {name: plain(getattr(self, name)) for name in (*values, *verdict)}
            | {name: records(getattr(self, name)) for name in ("large_residuals", "roots")}
        )

    @property
    def _names(self) -> list[str]:
        return list(self._estimates.design.spec.variables.names)

    @property
    def _standard(self) -> Array:
        return self._estimates.residuals / np.sqrt(self._estimates.omega.diagonal())

    @cached_property
    def _suggested(self) -> dict[int, outliers.Dummy]:
        return outliers.suggest(self._estimates.design, self._standard, self.threshold)

    def _document(self) -> Document:
        return diagnostics_report.document(self)


def diagnose(
    fitted: Fitted,
    lags: int | None,
    arch_lags: int | None,
    threshold: object,
    level: float,
    shuffles: int | None,
    seed: int,
) -> Diagnostics:
    """The diagnostics of a fit, with the usual `threshold` if that is None."""
    estimates, tests = fitted.estimates, battery(fitted, lags, arch_lags, shuffles, seed)
    level = require_level(level)
    if threshold is None:
        threshold = outliers.usual_threshold(estimates.residuals.size, tests.spare, level)
    if isinstance(threshold, bool) or not isinstance(threshold, Real) or not float(threshold) > 0:
        raise CointvarError(
            f"threshold must be a number of standard deviations, such as 3.5, not {threshold!r}."
        )
    return Diagnostics(estimates, tests, level, float(threshold))
