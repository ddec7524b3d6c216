"""Tests of the null that a series has two unit roots, as surveyed by Haldrup (1998)."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from cointvar._display.document import Document, Heading, Paragraph
from cointvar._errors import require_choice, require_level
from cointvar._inference.bootstrap import require_enough_to_reject
from cointvar._inference.results import HypothesisTest
from cointvar._inference.sequence import first_accepted
from cointvar._unitroot import trends
from cointvar._unitroot.kernels import Kernel, Rule
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.series import Series, Settings, checked, run, size_note
from cointvar._unitroot.sieve import Sieve
from cointvar._unitroot.trends import TRENDS, Trend

JOINT_TESTS = {
    "hasza_fuller": "Hasza-Fuller F",
    "sen_dickey": "Sen-Dickey symmetric F",
    "haldrup_z": "Haldrup's Z(F)",
    "shin_kim": "Shin-Kim symmetric Z(F)",
}
# An initial slope above this many sigma T^(1/2), or level above this many sigma T^(3/2), moves
# the size of a test by about one percentage point.
_STEEP, _HIGH = 0.25, 0.1


def hasza_fuller(
    x: object, lags: int | None = None, trend: Trend = "c", *, bootstrap: int = 0, seed: int = 0
) -> HypothesisTest:
    """Test I(2) against I(1), I(0) or an explosive root by Hasza and Fuller's (1979) F test.

    The null is ``a1 = a2 = 0`` in the regression ``d2x_t = a1 x_{t-1} + a2 dx_{t-1} + lags of d2x_t
    + trend + e_t``.

    Parameters
    ----------
    x : Series or 1-D array
        The series in levels, with at least 20 observations. Missing values at either end are
        dropped.
    lags : int, optional
        The number of lagged second differences. By default it is chosen by Akaike's criterion.
    trend : {"n", "c", "ct", "ctt"}, default "c"
        The deterministic terms in the levels: none, a constant, a linear trend or a quadratic
        trend. They are included in the regression. Use "ct" for a series that grows.
    bootstrap : int, default 0
        The number of replications of a sieve bootstrap, which then gives the p-value and the
        critical values. It allows for the serial correlation of the errors.
    seed : int, default 0
        The seed of the bootstrap.

    Returns
    -------
    HypothesisTest
        The statistic, with its finite-sample p-value and critical values. A large statistic rejects
        the null that the series is I(2).

    Raises
    ------
    CointvarError
        If the series has missing values inside the sample, is deterministic, or is too short for
        the test.

    Examples
    --------
    >>> import cointvar as cv
    >>> from cointvar import unitroot
    >>> data = cv.datasets.load("us_money")
    >>> test = unitroot.hasza_fuller(data["y"], lags=4, trend="ct")
    >>> test.pvalue < 0.05  # I(2) is rejected for real income.
    True
    """
    return joint_test(
        "hasza_fuller", checked(x), Settings(lags, sieve=Sieve(bootstrap, seed)), trend
    )


def sen_dickey(
    x: object, lags: int | None = None, trend: Trend = "c", *, bootstrap: int = 0, seed: int = 0
) -> HypothesisTest:
    """Test the null that a series is I(2) by Sen and Dickey's (1987) symmetric F test.

    The series is detrended, and the regression of `hasza_fuller` is stacked on the same regression
    for the series reversed in time.

    Parameters
    ----------
    x : Series or 1-D array
        The series in levels, with at least 20 observations. Missing values at either end are
        dropped.
    lags : int, optional
        The number of lagged second differences. By default it is chosen by Akaike's criterion.
    trend : {"n", "c", "ct", "ctt"}, default "c"
        The deterministic terms in the levels: none, a constant, a linear trend or a quadratic
        trend. They are removed before the test. Use "ct" for a series that grows.
    bootstrap : int, default 0
        The number of replications of a sieve bootstrap, which then gives the p-value and the
        critical values. It allows for the serial correlation of the errors.
    seed : int, default 0
        The seed of the bootstrap.

    Returns
    -------
    HypothesisTest
        The statistic, with its finite-sample p-value and critical values. A large statistic rejects
        the null that the series is I(2).

    Raises
    ------
    CointvarError
        If the series has missing values inside the sample, is deterministic, or is too short for
        the test.
    """
    return joint_test("sen_dickey", checked(x), Settings(lags, sieve=Sieve(bootstrap, seed)), trend)


def haldrup_z(
    x: object,
    bandwidth: int | Rule | None = None,
    trend: Trend = "c",
    *,
    kernel: Kernel = "bartlett",
    bootstrap: int = 0,
    seed: int = 0,
) -> HypothesisTest:
    """Test the null that a series is I(2) by Haldrup's (1994) semiparametric Z(F) test.

    This is Hasza and Fuller's F test with a kernel correction for serial correlation in place of
    lags. The test rejects too often if the second differences have a negative moving-average
    component.

    Parameters
    ----------
    x : Series or 1-D array
        The series in levels, with at least 20 observations. Missing values at either end are
        dropped.
    bandwidth : int, "andrews" or "newey_west", optional
        The bandwidth H of the kernel, or the rule that chooses it.
        Lag j gets the kernel's weight at ``j / (H + 1)``. The default is
        ``ceil(4 (T / 100)^(1/4))``.
    trend : {"n", "c", "ct", "ctt"}, default "c"
        The deterministic terms in the levels: none, a constant, a linear trend or a quadratic
        trend. They are removed before the test. Use "ct" for a series that grows.
    kernel : {"bartlett", "parzen", "quadratic_spectral"}, default "bartlett"
        The kernel of the long-run variance.
    bootstrap : int, default 0
        The number of replications of a sieve bootstrap, which then gives the p-value and the
        critical values. It allows for the serial correlation of the errors.
    seed : int, default 0
        The seed of the bootstrap.

    Returns
    -------
    HypothesisTest
        The statistic, with its finite-sample p-value and critical values. A large statistic rejects
        the null that the series is I(2).

    Raises
    ------
    CointvarError
        If the series has missing values inside the sample, is deterministic, or is too short for
        the test.
    """
    settings = Settings(None, bandwidth, kernel, Sieve(bootstrap, seed))
    return joint_test("haldrup_z", checked(x), settings, trend)


def shin_kim(
    x: object,
    bandwidth: int | Rule | None = None,
    trend: Trend = "c",
    *,
    kernel: Kernel = "bartlett",
    bootstrap: int = 0,
    seed: int = 0,
) -> HypothesisTest:
    """Test the null that a series is I(2) by Shin and Kim's semiparametric symmetric test.

    This is Sen and Dickey's F test with a kernel correction for serial correlation in place of
    lags. The test rejects too often if the second differences have a negative moving-average
    component.

    Parameters
    ----------
    x : Series or 1-D array
        The series in levels, with at least 20 observations. Missing values at either end are
        dropped.
    bandwidth : int, "andrews" or "newey_west", optional
        The bandwidth H of the kernel, or the rule that chooses it.
        Lag j gets the kernel's weight at ``j / (H + 1)``. The default is
        ``ceil(4 (T / 100)^(1/4))``.
    trend : {"n", "c", "ct", "ctt"}, default "c"
        The deterministic terms in the levels: none, a constant, a linear trend or a quadratic
        trend. They are removed before the test. Use "ct" for a series that grows.
    kernel : {"bartlett", "parzen", "quadratic_spectral"}, default "bartlett"
        The kernel of the long-run variance.
    bootstrap : int, default 0
        The number of replications of a sieve bootstrap, which then gives the p-value and the
        critical values. It allows for the serial correlation of the errors.
    seed : int, default 0
        The seed of the bootstrap.

    Returns
    -------
    HypothesisTest
        The statistic, with its finite-sample p-value and critical values. A large statistic rejects
        the null that the series is I(2).

    Raises
    ------
    CointvarError
        If the series has missing values inside the sample, is deterministic, or is too short for
        the test.
    """
    settings = Settings(None, bandwidth, kernel, Sieve(bootstrap, seed))
    return joint_test("shin_kim", checked(x), settings, trend)


@dataclass(frozen=True, kw_only=True, repr=False)
class DickeyPantula(HypothesisTest):
    """The result of `dickey_pantula`, which holds both steps of the sequence.

    The statistic, p-value and critical values are those of the first step, which tests I(2) against
    I(1).

    Attributes
    ----------
    second_step : HypothesisTest
        The test of I(1) against I(0). It is valid only if the series is not I(2).
    order : int
        The first order of integration, of 2 and 1, that is not rejected at `level`, or 0 if both
        are rejected.
    level : float
        The significance level of each step.
    """

    second_step: HypothesisTest
    order: int
    level: float

    def _document(self) -> Document:
        steps = [super()._document(), self.second_step._document()]
        shown = steps[: 1 if self.order == 2 else 2]
        blocks = [block for step in shown for block in (Heading(step.title), *step.blocks)]
        verdict = Paragraph(
            f"At the {100 * self.level:g}% level the series is classified as I({self.order})."
        )
        return Document("Dickey-Pantula sequence", [*blocks, verdict])


def dickey_pantula(
    x: object,
    lags: int | None = None,
    trend: Trend = "c",
    *,
    method: Literal["adf", "pp"] = "adf",
    bandwidth: int | Rule | None = None,
    level: float = 0.05,
    kernel: Kernel = "bartlett",
    bootstrap: int = 0,
    seed: int = 0,
) -> DickeyPantula:
    """Find the order of integration of a series by Dickey and Pantula's (1987) sequence.

    The first step tests for a unit root in the differences, and the second for a unit root in the
    levels. The sequence has no power against an explosive root.

    Parameters
    ----------
    x : Series or 1-D array
        The series in levels, with at least 20 observations. Missing values at either end are
        dropped.
    lags : int, optional
        The number of lagged second differences, if `method` is "adf". The second step has one more
        lag, of the first differences. By default Akaike's criterion chooses the lags of each step.
    trend : {"n", "c", "ct", "ctt"}, default "c"
        The deterministic terms in the levels: none, a constant, a linear trend or a quadratic
        trend. In the first step, which is in differences, the trend is one degree lower. Use "ct"
        for a series that grows.
    method : {"adf", "pp"}, default "adf"
        Whether the steps are augmented Dickey-Fuller tests or Phillips-Perron tests.
    bandwidth : int, "andrews" or "newey_west", optional
        The bandwidth H if `method` is "pp", or the rule that chooses it.
        Lag j gets the kernel's weight at ``j / (H + 1)``. The default is
        ``ceil(4 (T / 100)^(1/4))``.
    level : float, default 0.05
        The significance level of each step.
    kernel : {"bartlett", "parzen", "quadratic_spectral"}, default "bartlett"
        The kernel of the long-run variance, if `method` is "pp".
    bootstrap : int, default 0
        The number of replications of a sieve bootstrap, which then gives the p-value and the
        critical values. It allows for the serial correlation of the errors.
    seed : int, default 0
        The seed of the bootstrap.

    Returns
    -------
    DickeyPantula
        The test of the first step, with the `second_step` and the chosen `order`.

    Raises
    ------
    CointvarError
        If the series has missing values inside the sample, is deterministic, or is too short for
        the test.

    Examples
    --------
    >>> import cointvar as cv
    >>> from cointvar import unitroot
    >>> data = cv.datasets.load("us_money")
    >>> unitroot.dickey_pantula(data["y"], trend="ct").order
    1
    """
    settings = Settings(lags, bandwidth, kernel, Sieve(bootstrap, seed))
    return sequence(checked(x), settings, trend, settings.statistic(method), level)


def joint_test(statistic: str, series: Series, settings: Settings, trend: Trend) -> HypothesisTest:
    """Run one of `JOINT_TESTS` on a checked series."""
    require_choice("trend", trend, TRENDS)
    cell = Cell(statistic, trend)
    details = {"series": series.name, "trend": trends.described(trend)}
    return HypothesisTest(
        name=f"{JOINT_TESTS[statistic]} test for two unit roots",
        null="the series is I(2)",
        notes=series.notes + start_note(series, trend) + size_note(cell, series, settings),
        **run(cell, series, settings, details),
    )


def sequence(
    series: Series, settings: Settings, trend: Trend, statistic: str, level: float
) -> DickeyPantula:
    """Run the Dickey-Pantula sequence on a series that has already been checked."""
    require_choice("trend", trend, TRENDS)
    level = require_level(level)
    require_enough_to_reject(settings.sieve.replications, level)
    title = "Augmented Dickey-Fuller" if statistic == "dickey_fuller" else "Phillips-Perron"
    details = {"series": series.name, "trend": trends.described(trend) + " in the levels"}
    cell, changes = Cell(statistic, trends.differenced(trend)), series.differenced()
    first = run(cell, changes, settings, details)
    notes = size_note(cell, changes, settings)
    levels = Cell(statistic, trend)
    second = HypothesisTest(
        name=f"{title} test of the levels",
        null="the series is I(1), against I(0)",
        notes=tuple(note for note in size_note(levels, series, settings) if note not in notes),
        **run(levels, series, replace(settings, extra_lags=1), details),
    )
    return DickeyPantula(
        name=f"{title} test of the differences",
        null="the series is I(2), against I(1)",
        notes=series.notes + start_note(series, trend) + notes,
        second_step=second,
        order=2 - first_accepted([first["pvalue"], second.pvalue], level).position,
        level=level,
        **first,
    )


def start_note(series: Series, trend: Trend) -> tuple[str, ...]:
    """Warn if the initial level or slope matters, as it can without a linear trend."""
    if trend not in ("n", "c"):
        return ()
    x = series.values
    spread = np.diff(x, 2).std() * np.sqrt(len(x))
    steep = abs(x[1] - x[0]) > _STEEP * spread
    high = trend == "n" and abs(x[0]) > _HIGH * spread * len(x)
    if not (steep or high):
        return ()
    return (
        f"With trend={trend!r} the p-values assume that the series starts "
        f"{'without a slope' if steep else 'near zero'}, but {series.name!r} does not. "
        "With trend='ct' the p-values are valid for any initial level and slope.",
    )
