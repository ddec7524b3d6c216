"""The result that the estimators of a cointegrating regression return."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from cointvar._display import document
from cointvar._display.document import (
    Document,
    Facts,
    Paragraph,
    Table,
    fixed,
    probability,
    significant,
)
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import require_level
from cointvar._inference.replications import Replications
from cointvar._linalg.arrays import Array
from cointvar._regression.bootstrap import Draws
from cointvar._regression.equation import Equation
from cointvar._regression.residual_tests import CointegrationTest, conclusion, goodness_facts
from cointvar._regression.stationary import Directions
from cointvar._unitroot import trends
from cointvar._unitroot.series import sample_words

_ASYMPTOTIC = (
    " The standard errors are asymptotic, and can be too small in samples of the usual size, above "
    "all if the errors are serially correlated."
)
_REMEDY = " Use bootstrap=999 for p-values and intervals that allow for this."
_REMEDIES = {"RBFM-OLS": " For integrated regressors of known orders, dols has a bootstrap."}
_RESAMPLED = (
    " The p-values and intervals come from the bootstrap, which allows for this. Even its "
    "intervals can be too narrow if the errors are close to having a unit root."
)


class Estimate(NamedTuple):
    """Coefficients and their covariance, with the rows used, the settings and any notes."""

    params: Array
    cov: Array
    rows: slice
    details: dict[str, object]
    notes: tuple[str, ...] = ()
    draws: Draws | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Regression(Result):
    """An estimated cointegrating regression, whose t-ratios are asymptotically normal.

    If the regression is `spurious`, the covariance, standard errors, t-ratios, p-values and
    confidence intervals are NaN and are not printed, unless the estimator was called with
    ``assume_cointegration=True``.

    Attributes
    ----------
    name : str
        The name of the estimator.
    params : Series
        The long-run coefficients, in this order: the I(1) regressors, any differences of I(2)
        regressors, the I(2) regressors and the deterministic terms.
    cov : DataFrame
        The covariance matrix of `params`.
    resid : Series
        The equilibrium error, which is y minus the long-run relation, at every date.
    nobs : int
        The number of observations used in the estimation.
    cointegration_test : CointegrationTest
        The test for a unit root in the least-squares residuals.
    details : mapping
        The settings of the estimate, such as its sample, leads and lags.
    notes : tuple of str
        Notes and warnings on the sample and on the validity of the results.
    rsquared, durbin_watson : float
        R-squared and the Durbin-Watson statistic of `resid`, less its mean if there is a constant.
        They describe the fit, and are not tests.
    """

    name: str
    params: pd.Series
    cov: pd.DataFrame
    resid: pd.Series
    nobs: int
    cointegration_test: CointegrationTest
    details: Mapping[str, object]
    notes: tuple[str, ...]
    rsquared: float = np.nan
    durbin_watson: float = np.nan
    _draws: Replications | None = field(default=None, kw_only=True)

    @property
    def spurious(self) -> bool:
        """True if `cointegration_test` does not reject a unit root in the residuals."""
        return self.cointegration_test.spurious

    @property
    def std_errors(self) -> pd.Series:
        """The standard errors, which are the square roots of the diagonal of `cov`."""
        return pd.Series(np.sqrt(np.diagonal(self.cov)), self.params.index, name="std_errors")

    @property
    def tvalues(self) -> pd.Series:
        """The t-ratios, which are the coefficients divided by their standard errors."""
        return (self.params / self.std_errors).rename("tvalues")

    @property
    def pvalues(self) -> pd.Series:
        """The two-sided p-values of the t-ratios, by the bootstrap or else the standard normal."""
        ratios = self.tvalues.abs().rename("pvalues")
        if self._draws is None:
            return 2 * scipy.special.ndtr(-ratios)
        values = [self._draws.pvalue(t, j) for j, t in enumerate(ratios)]
        return pd.Series(values, ratios.index, name="pvalues")

    def conf_int(self, level: float = 0.05) -> pd.DataFrame:
        """Compute confidence intervals: asymptotic ones or, after a bootstrap, by the bootstrap-t.

        Parameters
        ----------
        level : float, default 0.05
            The significance level. The default gives 95% intervals.

        Returns
        -------
        DataFrame
            A row for each coefficient, with the columns ``lower`` and ``upper``. They are NaN if
            a bootstrap has too few replications for this level.
        """
        points = -scipy.special.ndtri(require_level(level) / 2)
        if self._draws is not None:
            points = self._draws.critical_values(level)[: len(self.params)]
        reach = self.std_errors * points
        return pd.DataFrame({"lower": self.params - reach, "upper": self.params + reach})

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The contents of the result as plain Python values. A number that is not available is
            None.
        """
        names = [*self.__dataclass_fields__, "spurious", "std_errors", "tvalues", "pvalues"]
        return {name: plain(getattr(self, name)) for name in names if name != "_draws"}

    def _document(self) -> Document:
        test = self.cointegration_test
        facts = [(key.capitalize(), str(value)) for key, value in self.details.items()]
        facts += goodness_facts(self.rsquared, self.durbin_watson)
        facts += [("Residual ADF", f"{fixed(test.statistic)}, p-value {probability(test.pvalue)}")]
        heads = ["", "coefficient", "std. error", "t-ratio", "p-value"]
        rows = [
            [name, significant(value), significant(error), fixed(t), probability(p)]
            for (name, value), error, t, p in zip(
                self.params.items(), self.std_errors, self.tvalues, self.pvalues, strict=True
            )
        ]
        shown = 2 if self.std_errors.isna().all() else len(heads)
        table = Table("Long-run coefficients", heads[:shown], [row[:shown] for row in rows])
        remedy = _REMEDIES.get(self.name, _REMEDY) if self._draws is None else _RESAMPLED
        verdict = conclusion(test) + (_ASYMPTOTIC + remedy) * (shown > 2)
        return Document(
            self.name, [Facts(facts), table, Paragraph(verdict), *document.notes(self.notes)]
        )


def labelled(
    name: str,
    equation: Equation,
    estimate: Estimate,
    test: CointegrationTest,
    assume_cointegration: bool,
) -> Regression:
    """Build the result, without standard errors if cointegration is neither found nor assumed."""
    y, names, cov, notes = equation.y, equation.names, estimate.cov, estimate.notes
    if test.spurious and assume_cointegration:
        notes += ("The standard errors are valid only if the series cointegrate, as you assumed.",)
    elif test.spurious:
        cov = np.full_like(cov, np.nan)
        notes = (
            "No standard errors are given, because they are not valid in a spurious regression. "
            "If you know on other grounds that the series cointegrate, pass "
            "assume_cointegration=True.",
        )
    used = y.index[estimate.rows]
    details = {
        "dependent variable": y.name,
        "sample": sample_words(used),
        "trend": trends.described(equation.trend),
    }
    details |= estimate.details
    draws = None
    if estimate.draws is not None:
        details["bootstrap"], ratios = estimate.draws.words, estimate.draws.ratios
        draws = Replications(ratios, np.zeros(len(ratios), bool))
    return Regression(
        name,
        pd.Series(estimate.params, names, name="params"),
        pd.DataFrame(cov, names, names),
        pd.Series(equation.residuals(estimate.params), y.index, name="resid"),
        len(used),
        test,
        details,
        equation.notes + notes,
        **equation.goodness(estimate.params),
        _draws=draws,
    )


def cautions(equation: Equation) -> tuple[str, ...]:
    """Warn if regressors that an estimator takes to be integrated are not."""
    series = equation.regressors[:, : equation.i1.shape[1] + equation.i2.shape[1]]
    if not Directions.of(series, equation.trend).any_stationary:
        return ()
    return (
        "A regressor, or a combination of the regressors, appears to be stationary. This estimator "
        "assumes that none is, and is otherwise biased unless that one is strictly exogenous. "
        "rbfm_ols allows for it.",
    )


def influence(x: Array) -> Array:
    """Compute ``inv(X'X) X'`` (..., k, T) by QR; its product with its transpose is inv(X'X)."""
    q, r = np.linalg.qr(x)
    return np.linalg.solve(r, q.mT)
