"""Residual-based tests for cointegration and multicointegration (Haldrup 1998, section 6.2)."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pandas as pd

from cointvar._design.span import complete_span
from cointvar._display import document
from cointvar._display.document import Document, Paragraph, Table, significant
from cointvar._errors import require_choice, require_level
from cointvar._inference.results import HypothesisTest
from cointvar._regression.equation import Equation, matched, specify
from cointvar._unitroot import trends
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.series import Series, checked_window, one_column, run
from cointvar._unitroot.trends import Trend


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CointegrationTest(HypothesisTest):
    """The augmented Dickey-Fuller test of a regression's residuals, with that regression.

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
    """

    params: pd.Series
    resid: pd.Series
    spurious: bool
    level: float

    __eq__ = object.__eq__
    __hash__ = object.__hash__

    def _document(self) -> Document:
        facts, *_ = super()._document().blocks
        rows = [[name, significant(value)] for name, value in self.params.items()]
        table = Table("Least squares", ["", "coefficient"], rows)
        return Document(
            self.name, [facts, table, Paragraph(conclusion(self)), *document.notes(self.notes)]
        )


def conclusion(test: CointegrationTest) -> str:
    """State the conclusion of the test in a sentence."""
    at = f"At the {100 * test.level:g}% level"
    if test.spurious:
        return f"{at} a unit root in the residuals is not rejected: the regression may be spurious."
    return f"{at} a unit root in the residuals is rejected: there is evidence of cointegration."


def cointegration_test(
    y: object,
    i1: object = None,
    i2: object = None,
    trend: Trend = "c",
    lags: int | None = None,
    *,
    polynomial: bool = False,
    level: float = 0.05,
) -> CointegrationTest:
    """Test the null of no cointegration by a Dickey-Fuller test of least-squares residuals.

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

    Returns
    -------
    CointegrationTest
        The Dickey-Fuller statistic of the residuals, with its finite-sample p-value and critical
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
    return of_equation(specify(y, i1, i2, trend, polynomial), lags, level)


def multicointegration_test(
    y: object,
    x: object,
    trend: Trend = "ct",
    lags: int | None = None,
    *,
    flow: Literal["y", "x"] | None = None,
    level: float = 0.05,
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

    Returns
    -------
    CointegrationTest
        The Dickey-Fuller statistic of the residuals, with its finite-sample p-value and critical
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
    return replace(
        of_equation(replace(equation, notes=notes, start=start), lags, level),
        name="One-step test for multicointegration",
        null="no multicointegration: the errors are I(1)",
    )


def of_equation(
    equation: Equation, lags: object, level: float, cell: Cell | None = None
) -> CointegrationTest:
    """Test the residuals of a checked equation; `cell` overrides the count of its regressors."""
    y, level = equation.y, require_level(level)
    window = checked_window("lags", lags, len(y))
    cell = cell or _cell(equation)
    resid = equation.residuals(equation.ols)
    details = {
        "dependent variable": y.name,
        "regressors": f"{cell.m1 + cell.differences} I(1) and {cell.m2} I(2)",
        "trend": trends.described(equation.trend),
    }
    series = Series(f"residuals of {y.name}", resid / np.abs(y.to_numpy()).max(), y.index)
    numbers = run(cell, series, window, details)
    return CointegrationTest(
        name="Residual-based test for cointegration",
        null="no cointegration: the errors are I(1)",
        notes=equation.notes,
        params=pd.Series(equation.ols, equation.names, name="params"),
        resid=pd.Series(resid, y.index, name="resid"),
        spurious=numbers["pvalue"] > level,
        level=level,
        **numbers,
    )


def _cell(equation: Equation) -> Cell:
    """Count the regressors by order; a difference of y or of an I(2) regressor adds no trend."""
    m1, m2 = equation.i1.shape[1], equation.i2.shape[1]
    shared = equation.differences_of(pd.concat([equation.y, equation.i2], axis=1))
    differences = min(int(shared.sum()), m2)
    return Cell("dickey_fuller", equation.trend, m1 - differences, m2, differences)
