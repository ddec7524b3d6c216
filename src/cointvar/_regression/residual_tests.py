"""Residual-based tests for cointegration and multicointegration (Haldrup 1998, section 6.2)."""

import math
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from cointvar._design.span import complete_span
from cointvar._display import document
from cointvar._display.document import Document, Facts, Paragraph, Table, fixed, significant
from cointvar._errors import CointvarError, listing, require_choice, require_level
from cointvar._inference.bootstrap import require_enough_to_reject
from cointvar._inference.results import HypothesisTest
from cointvar._regression.equation import Equation, matched, specify
from cointvar._unitroot import trends
from cointvar._unitroot.kernels import Kernel, Rule
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.series import Series, Settings, one_column, run, size_note
from cointvar._unitroot.sieve import Sieve
from cointvar._unitroot.trends import Trend

# For each null: the name of the test, and its conclusions if it does not reject and if it does.
_I1, _I2 = "no cointegration: the errors are I(1)", "no cointegration: the errors are I(2)"
_MULTI = "no multicointegration: the errors are I(1)"
_WORDS = {
    _I1: (
        "Residual-based test for cointegration",
        "a unit root in the residuals is not rejected: the regression may be spurious.",
        "a unit root in the residuals is rejected: there is evidence of cointegration.",
    ),
    _I2: (
        "Residual-based test for cointegration from I(2) to I(1)",
        "I(2) errors are not rejected: there is no evidence that the I(2) trends cancel.",
        "I(2) errors are rejected: there is evidence that the errors are at most I(1). To see "
        "whether they are stationary, test with null='I(1)'.",
    ),
    _MULTI: (
        "One-step test for multicointegration",
        "a unit root in the residuals is not rejected: there is no evidence of "
        "multicointegration, though the flows may still cointegrate.",
        "a unit root in the residuals is rejected: there is evidence of multicointegration.",
    ),
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CointegrationTest(HypothesisTest):
    """A unit-root test of a regression's residuals, with that regression.

    No t-ratios are given, since those of least squares are in general not valid even if the series
    cointegrate.

    Attributes
    ----------
    params : Series
        The least-squares coefficients.
    resid : Series
        The least-squares residuals.
    spurious : bool
        True if a unit root in the residuals is not rejected at `level`.
    level : float
        The significance level of the test.
    rsquared, durbin_watson : float
        R-squared, about the mean if there is a constant, and the Durbin-Watson statistic. They
        describe the fit, and are not tests.
    """

    params: pd.Series
    resid: pd.Series
    spurious: bool
    level: float
    rsquared: float = math.nan
    durbin_watson: float = math.nan

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def _document(self) -> Document:
        facts, *_ = super()._document().blocks
        rows = [[name, significant(value)] for name, value in self.params.items()]
        table = Table("Least squares", ["", "coefficient"], rows)
        goodness = Facts(goodness_facts(self.rsquared, self.durbin_watson))
        blocks = facts, table, goodness, Paragraph(conclusion(self))
        return Document(self.name, [*blocks, *document.notes(self.notes)])


def conclusion(test: CointegrationTest) -> str:
    """State the conclusion of the test in a sentence."""
    return f"At the {100 * test.level:g}% level {_WORDS[test.null][1 if test.spurious else 2]}"


def goodness_facts(rsquared: float, durbin_watson: float) -> list[tuple[str, str]]:
    """Show R-squared, which with I(2) series is often too near 1 for four decimals."""
    share = ">0.9999" if rsquared > 0.9999 else fixed(rsquared, 4)
    return [("R-squared", share), ("Durbin-Watson", fixed(durbin_watson, 3))]


def cointegration_test(
    y: object,
    i1: object = None,
    i2: object = None,
    trend: Trend = "c",
    lags: int | None = None,
    *,
    polynomial: bool = False,
    level: float = 0.05,
    null: Literal["I(1)", "I(2)"] = "I(1)",
    method: Literal["adf", "pp"] = "adf",
    bandwidth: int | Rule | None = None,
    kernel: Kernel = "bartlett",
    bootstrap: int = 0,
    seed: int = 0,
) -> CointegrationTest:
    """Test the null of no cointegration by a unit-root test of least-squares residuals.

    The null is that the errors of ``y = b1' i1 + b2' i2 + trend + u`` are I(1), and the alternative
    is that they are I(0). This is Haldrup's (1994) test or, without `i2`, Engle and Granger's
    (1987).

    Parameters
    ----------
    y : Series or 1-D array
        The dependent variable, in levels.
    i1, i2 : DataFrame, Series or array, optional
        The I(1) regressors and the I(2) regressors, which must not cointegrate among themselves. At
        least one regressor is needed. Series with dates are matched to `y` by date.
    trend : {"n", "c", "ct", "ctt"}, default "c"
        The deterministic terms of the regression: none, a constant, a linear trend or a quadratic
        trend. They must cover any trend in the regressors.
    lags : int, optional
        The number of lagged differences of the residuals in the test. By default it is chosen by
        Akaike's criterion.
    polynomial : bool, default False
        Whether to add the first differences of `i2` to the regressors, named ``d.name``.
    level : float, default 0.05
        The significance level. The result is marked `spurious` if its p-value is above this level.
    null : {"I(1)", "I(2)"}, default "I(1)"
        The order of the errors under the null. With "I(2)" the alternative is that they are at most
        I(1), and the regression is that of the differences of y on those of `i2`.
    method : {"adf", "pp"}, default "adf"
        The augmented Dickey-Fuller test, or the semiparametric Z(t) of Phillips and Ouliaris
        (1990), which takes a `bandwidth` in place of `lags`.
    bandwidth : int, "andrews" or "newey_west", optional
        The bandwidth H if `method` is "pp", or the rule that chooses it.
        Lag j gets the kernel's weight at ``j / (H + 1)``. The default is
        ``ceil(4 (T / 100)^(1/4))``.
    kernel : {"bartlett", "parzen", "quadratic_spectral"}, default "bartlett"
        The kernel of the long-run variance, if `method` is "pp".
    bootstrap : int, default 0
        The number of replications of a sieve bootstrap, which then gives the p-value and the
        critical values. It allows for the serial correlation of the errors.
    seed : int, default 0
        The seed of the bootstrap.

    Returns
    -------
    CointegrationTest
        The test statistic of the residuals, with its finite-sample p-value and critical
        values, and the least-squares coefficients and residuals.

    Raises
    ------
    CointvarError
        If the sample is too short or has missing values inside it, or if the regressors are
        collinear or include a dummy.

    Examples
    --------
    >>> import numpy as np
    >>> from cointvar import regression
    >>> rng = np.random.default_rng(1)
    >>> x = rng.standard_normal(200).cumsum().cumsum()
    >>> y = 1 + 2 * x + rng.standard_normal(200)
    >>> regression.cointegration_test(y, i2=x).pvalue < 0.05
    True
    """
    require_choice("null", null, ("I(1)", "I(2)"))
    equation = specify(y, i1, i2, trend, polynomial)
    settings = Settings(lags, bandwidth, kernel, Sieve(bootstrap, seed))
    if null == "I(2)":
        return of_equation(_in_differences(equation), level, settings, method, _I2)
    return of_equation(equation, level, settings, method)


def multicointegration_test(
    y: object,
    x: object,
    trend: Trend = "ct",
    lags: int | None = None,
    *,
    flow: Literal["y", "x"] | None = None,
    level: float = 0.05,
    method: Literal["adf", "pp"] = "adf",
    bandwidth: int | Rule | None = None,
    kernel: Kernel = "bartlett",
    bootstrap: int = 0,
    seed: int = 0,
) -> CointegrationTest:
    """Test the null that I(1) flows do not multicointegrate.

    This is the one-step test of Engsted, Gonzalo and Haldrup (1997). It applies
    `cointegration_test` to ``sum(y) = b' sum(x) + g' flow + trend + u``.

    Parameters
    ----------
    y : Series or 1-D array
        The dependent flow, not cumulated.
    x : DataFrame, Series or array
        The other flows, not cumulated.
    trend : {"n", "c", "ct", "ctt"}, default "ct"
        The deterministic terms of the cumulated series: none, a constant, a linear trend or a
        quadratic trend. A nonzero mean in the flows gives a linear trend in their sums.
    lags : int, optional
        The number of lagged differences of the residuals in the test. By default it is chosen by
        Akaike's criterion.
    flow : {"y", "x"}, optional
        Which flows also enter as regressors. Since the flows cointegrate, one side is enough. The
        default is "y" if `x` is a single series (Haldrup 1998, eq. 52), and "x" otherwise.
    level : float, default 0.05
        The significance level. The result is marked `spurious` if its p-value is above this level.
    method : {"adf", "pp"}, default "adf"
        The augmented Dickey-Fuller test, or the semiparametric Z(t) of Phillips and Ouliaris
        (1990), which takes a `bandwidth` in place of `lags`.
    bandwidth : int, "andrews" or "newey_west", optional
        The bandwidth H if `method` is "pp", or the rule that chooses it.
        Lag j gets the kernel's weight at ``j / (H + 1)``. The default is
        ``ceil(4 (T / 100)^(1/4))``.
    kernel : {"bartlett", "parzen", "quadratic_spectral"}, default "bartlett"
        The kernel of the long-run variance, if `method` is "pp".
    bootstrap : int, default 0
        The number of replications of a sieve bootstrap, which then gives the p-value and the
        critical values. It allows for the serial correlation of the errors.
    seed : int, default 0
        The seed of the bootstrap.

    Returns
    -------
    CointegrationTest
        The test statistic of the residuals, with its finite-sample p-value and critical
        values, and the least-squares coefficients and residuals.

    Raises
    ------
    CointvarError
        If the sample is too short or has missing values inside it, or if the regressors are
        collinear or include a dummy.
    """
    dependent = one_column(y, "y")
    # The flows are checked as a regression of their own, so that errors name the user's series.
    specify(dependent, x, None, "n", False, "x")
    frame, notes = complete_span(pd.concat([dependent, matched(x, "x", dependent.index)], axis=1))
    if flow is None:
        flow = "y" if frame.shape[1] == 2 else "x"
    require_choice("flow", flow, ("y", "x"))
    sums = frame.cumsum().rename(columns="sum({})".format)
    flows = frame.iloc[:, :1] if flow == "y" else frame.iloc[:, 1:]
    equation = specify(sums.iloc[:, 0], flows, sums.iloc[:, 1:], trend, False)
    start = dependent.index.get_loc(frame.index[0]) + 1
    settings = Settings(lags, bandwidth, kernel, Sieve(bootstrap, seed))
    return of_equation(replace(equation, notes=notes, start=start), level, settings, method, _MULTI)


def of_equation(
    equation: Equation,
    level: float,
    settings: Settings | None = None,
    method: str = "adf",
    null: str = _I1,
    cell: Cell | None = None,
) -> CointegrationTest:
    """Test the residuals of a checked equation; `cell` overrides the count of its regressors."""
    y, level, settings = equation.y, require_level(level), settings or Settings()
    require_enough_to_reject(settings.sieve.replications, level)
    cell = (cell or _cell(equation))._replace(statistic=settings.statistic(method))
    resid = equation.residuals(equation.ols)
    details = {
        "dependent variable": y.name,
        "regressors": f"{cell.m1 + cell.differences} I(1) and {cell.m2} I(2)",
        "trend": trends.described(equation.trend),
    }
    series = Series(f"residuals of {y.name}", resid / np.abs(y.to_numpy()).max(), y.index)
    numbers = run(cell, series, settings, details)
    numbers.update(equation.goodness(equation.ols))
    return CointegrationTest(
        name=_WORDS[null][0] + ", semiparametric" * (method == "pp"),
        null=null,
        notes=equation.notes + size_note(cell, series, settings),
        params=pd.Series(equation.ols, equation.names, name="params"),
        resid=pd.Series(resid, y.index, name="resid"),
        spurious=numbers["pvalue"] > level,
        level=level,
        **numbers,
    )


def _in_differences(equation: Equation) -> Equation:
    """Return the regression whose errors are I(1) if those of `equation` are I(2).

    I(1) regressors are left out. Under this null their coefficients in levels diverge, so that
    their own stationary differences would dominate those of the residuals.
    """
    if not equation.i2.shape[1]:
        raise CointvarError(
            "null='I(2)' tests whether the I(2) regressors cancel the I(2) trend of y, but there "
            "are none. Give i2, or test y alone with cointvar.unitroot.dickey_pantula."
        )
    notes = equation.notes
    if equation.i1.shape[1]:
        names = listing(map(repr, equation.i1))
        notes += (
            f"An I(1) regressor cannot cancel an I(2) trend, so the test leaves out {names}.",
        )
    dy = equation.y.diff().iloc[1:].rename(f"d.{equation.y.name}")
    changes = specify(dy, equation.i2.diff().iloc[1:].add_prefix("d."), None, equation.drift, False)
    return replace(changes, start=equation.start + 1, notes=notes)


def _cell(equation: Equation) -> Cell:
    """Count the regressors by order; a difference of y or of an I(2) regressor adds no trend."""
    m1, m2 = equation.i1.shape[1], equation.i2.shape[1]
    shared = equation.differences_of(pd.concat([equation.y, equation.i2], axis=1))
    differences = min(int(shared.sum()), m2)
    return Cell("dickey_fuller", equation.trend, m1 - differences, m2, differences)
