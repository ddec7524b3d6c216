"""Stock and Watson's (1993) triangular I(2) system, estimated by dynamic OLS."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cointvar._design.arguments import require_distinct
from cointvar._design.frames import as_frame
from cointvar._display.document import Block, Document, Heading
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import CointvarError, require_choice
from cointvar._linalg.arrays import Array
from cointvar._regression import residual_tests
from cointvar._regression.dynamic_ols import dynamic
from cointvar._regression.equation import Equation, matched, specify
from cointvar._regression.estimates import Estimate, Regression, labelled
from cointvar._unitroot import trends
from cointvar._unitroot.kernels import Kernel, Rule
from cointvar._unitroot.sieve import Sieve
from cointvar._unitroot.trends import TRENDS, Trend


@dataclass(frozen=True, eq=False, repr=False)
class TriangularSystem(Result):
    """The estimated equations of a triangular I(2) system, from `triangular_system`.

    Attributes
    ----------
    equations : mapping
        A `Regression` for each equation. The equation of a series in x0 has that series' name, and
        holds its rows of A1, A3 and A2. The equation of a series in x1 is named ``d.name``, and
        holds its row of A4.
    """

    equations: Mapping[str, Regression]

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The contents of the result as plain Python values. A number that is not available is
            None.
        """
        return {"equations": plain(self.equations)}

    def _document(self) -> Document:
        blocks: list[Block] = []
        for name, equation in self.equations.items():
            blocks += [Heading(f"Equation for {name}"), *equation._document().blocks]
        return Document("Triangular system, by dynamic OLS", blocks)


def triangular_system(
    x0: object,
    x1: object,
    x2: object,
    trend: Trend = "ct",
    lags: int | None = None,
    leads: int | None = None,
    *,
    bandwidth: int | Rule | None = None,
    kernel: Kernel = "bartlett",
    prewhiten: bool = True,
    level: float = 0.05,
    assume_cointegration: bool = False,
    bootstrap: int = 0,
    seed: int = 0,
) -> TriangularSystem:
    """Estimate Stock and Watson's (1993) triangular I(2) system by dynamic OLS.

    The system has stationary errors u (Haldrup 1998, eq. 57)::

        x0_t = A1 x1_t + A2 x2_t + A3 dx2_t + u0_t
        dx1_t = A4 dx2_t + u1_t
        d2x2_t = u2_t

    Parameters
    ----------
    x0 : DataFrame, Series or array
        The dependent variables, one for each of the r stationary relations.
    x1 : DataFrame, Series, array or None
        One series for each of the s I(1) trends, or None if there are none. A series may be I(2) if
        it cointegrates with `x2` to I(1).
    x2 : DataFrame, Series or array
        One series for each I(2) trend.
    trend : {"n", "c", "ct", "ctt"}, default "ct"
        The deterministic terms in the levels: none, a constant, a linear trend or a quadratic
        trend. In the equations of dx1 the trend is one degree lower.
    lags, leads : int, optional
        The numbers of lags and of leads of the differenced regressors. By default each is chosen by
        Schwarz's criterion, equation by equation.
    bandwidth : int, "andrews" or "newey_west", optional
        The bandwidth H of the long-run variance, or the rule that chooses it. Lag j gets the
        kernel's weight at ``j / (H + 1)``. The default is Andrews's (1991) rule or, without
        `prewhiten`, Newey and West's (1994).
    kernel : {"bartlett", "parzen", "quadratic_spectral"}, default "bartlett"
        The kernel of the long-run variance.
    prewhiten : bool, default True
        Whether to remove first-order autocorrelation before the kernel is applied (Andrews and
        Monahan 1992), and to correct the variance for degrees of freedom.
    level : float, default 0.05
        The significance level of the residual-based test for cointegration.
    assume_cointegration : bool, default False
        Whether to give standard errors even if a unit root in the residuals is not rejected.
    bootstrap : int, default 0
        The number of replications of a sieve bootstrap, which then gives the coefficients' p-values
        and intervals. The asymptotic intervals can be too narrow.
    seed : int, default 0
        The seed of the bootstrap.

    Returns
    -------
    TriangularSystem
        A `Regression` for each equation of x0 and of dx1.

    Raises
    ------
    CointvarError
        If the sample is too short or has missing values inside it, or if the regressors are
        collinear or include a dummy.
    """
    require_choice("trend", trend, TRENDS)
    if x2 is None:
        raise CointvarError("x2 needs a series for each I(2) trend. If there are none, use dols.")
    left = as_frame(x0, "x0", "x0_")
    middle, right = matched(x1, "x1", left.index), matched(x2, "x2", left.index)
    require_distinct([*left, *middle, *right, *middle.add_prefix("d."), *right.add_prefix("d.")])
    fit = partial(
        dynamic,
        lags=lags,
        leads=leads,
        sieve=Sieve(bootstrap, seed),
        bandwidth=bandwidth,
        kernel=kernel,
        prewhiten=prewhiten,
    )

    def result(shown: Equation, estimate: Estimate, tested: Equation) -> Regression:
        test = residual_tests.of_equation(tested, level)
        return labelled("Dynamic OLS", shown, estimate, test, assume_cointegration)

    changes, equations = {}, {}
    a4 = np.empty((middle.shape[1], right.shape[1]))
    for row, name in enumerate(middle):
        equation = _in_differences(middle[name], right, trend)
        estimate, _ = fit(equation)
        a4[row] = estimate.params[: right.shape[1]]
        changes[equation.y.name] = result(equation, estimate, equation)
    own_trends = middle - right.to_numpy() @ a4.T
    for name in left:
        shown = specify(left[name], middle if len(a4) else None, right, trend, True)
        equation = specify(left[name], own_trends if len(a4) else None, right, trend, True)
        estimate, sums = fit(equation)
        estimate = _in_levels(estimate, a4)
        if len(a4):
            combined = _in_differences((middle @ sums[: len(a4)]).rename("x1"), right, trend)
            estimate = _with_first_step(estimate, combined, len(a4), fit)
        equations[name] = result(shown, estimate, equation)
    return TriangularSystem(equations | changes)


def _in_differences(y: pd.Series, x2: pd.DataFrame, trend: Trend) -> Equation:
    dy, dx2 = y.diff().rename(f"d.{y.name}"), x2.diff().add_prefix("d.")
    # The row that differencing loses needs no note.
    return replace(specify(dy, dx2, None, trends.differenced(trend), False), notes=())


def _in_levels(estimate: Estimate, a4: Array) -> Estimate:
    """Transform the estimate from the regressors (x1 - A4 x2, dx2, x2) to (x1, dx2, x2)."""
    (s, s2), change = a4.shape, np.eye(len(estimate.params))
    change[s + s2 : s + 2 * s2, :s] = -a4.T
    if (draws := estimate.draws) is not None:
        draws = draws._replace(errors=draws.errors @ change.T, cov=change @ draws.cov @ change.T)
    params, cov = change @ estimate.params, change @ estimate.cov @ change.T
    return estimate._replace(params=params, cov=cov, draws=draws)


def _with_first_step(
    estimate: Estimate, combined: Equation, s: int, fit: Callable[..., tuple[Estimate, Array]]
) -> Estimate:
    """Add to the covariance of A3 the error in A4, which is of the same order.

    It enters through the leads and lags of ``dx1 - A4 dx2``, weighted by the sums of their
    coefficients; `combined` is the equation of dx1 so weighted.
    """
    s2, cov = combined.i1.shape[1], estimate.cov.copy()
    cov[s : s + s2, s : s + s2] += fit(combined, sieve=Sieve())[0].cov[:s2, :s2]
    return estimate._replace(cov=cov)
