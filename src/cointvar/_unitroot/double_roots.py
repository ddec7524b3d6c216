"""Tests of the null that a series has two unit roots. Equations are Haldrup's (1998)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from cointvar._display.document import Document, Heading, Paragraph
from cointvar._errors import CointvarError, require_choice, require_level
from cointvar._inference.results import HypothesisTest
from cointvar._inference.sequence import first_accepted
from cointvar._unitroot import trends
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.series import Series, checked, checked_window, run
from cointvar._unitroot.statistics import STATISTICS
from cointvar._unitroot.trends import TRENDS, Trend

JOINT_TESTS = {
    "hasza_fuller": "Hasza-Fuller F",
    "sen_dickey": "Sen-Dickey symmetric F",
    "haldrup_z": "Haldrup's Z(F)",
    "shin_kim": "Shin-Kim symmetric Z(F)",
}
# An initial slope above this many sigma T^(1/2), or level above this many sigma T^(3/2), moves
# the size of a test by about a point.
_STEEP, _HIGH = 0.25, 0.1


def hasza_fuller(x: object, lags: int | None = None, trend: Trend = "c") -> HypothesisTest:
    """Hasza and Fuller's (1979) F test of I(2), against I(1), I(0) or an explosive root.

    It tests ``a1 = a2 = 0`` in ``d2x_t = a1 x_{t-1} + a2 dx_{t-1} + lags of d2x_t + trend + e_t``.

    Parameters
    ----------
    x : Series or 1-D array
    lags : int, optional
        Lagged second differences. By default Akaike's criterion chooses.
    trend : {"n", "c", "ct", "ctt"}
        The terms in the levels: none, a constant, a linear or a quadratic trend. For a series
        that grows use "ct".
    """
    return joint_test("hasza_fuller", checked(x), lags, trend)


def sen_dickey(x: object, lags: int | None = None, trend: Trend = "c") -> HypothesisTest:
    """Sen and Dickey's (1987) symmetric F test of I(2), with the arguments of `hasza_fuller`.

    The series is detrended, and its regression is stacked on that of the series reversed in time.
    """
    return joint_test("sen_dickey", checked(x), lags, trend)


def haldrup_z(x: object, bandwidth: int | None = None, trend: Trend = "c") -> HypothesisTest:
    """Haldrup's (1994) Z(F) test of I(2): Hasza and Fuller's, with a correction in place of lags.

    It rejects too often if the second differences have a negative moving-average part.

    Parameters
    ----------
    x : Series or 1-D array
    bandwidth : int, optional
        The last lag in Bartlett's window. By default ``ceil(4 (T / 100)^(1/4))``.
    trend : {"n", "c", "ct", "ctt"}
        The terms in the levels, which are removed first.
    """
    return joint_test("haldrup_z", checked(x), bandwidth, trend)


def shin_kim(x: object, bandwidth: int | None = None, trend: Trend = "c") -> HypothesisTest:
    """Shin and Kim's semiparametric form of `sen_dickey`, with the arguments of `haldrup_z`."""
    return joint_test("shin_kim", checked(x), bandwidth, trend)


@dataclass(frozen=True, kw_only=True, repr=False)
class DickeyPantula(HypothesisTest):
    """The sequence of `dickey_pantula`. As a test it is the first step: I(2) against I(1).

    Attributes
    ----------
    second_step : HypothesisTest
        I(1) against I(0). Its law holds only if the series is not I(2).
    order : int
        2, 1 or 0: the first order of integration that is not rejected at `level`.
    level : float
    """

    second_step: HypothesisTest
    order: int
    level: float

    def _document(self) -> Document:
        steps = [super()._document(), self.second_step._document()]
        shown = steps[: 1 if self.order == 2 else 2]
        blocks = [block for step in shown for block in (Heading(step.title), *step.blocks)]
        verdict = Paragraph(f"At the {100 * self.level:g}% level the series is I({self.order}).")
        return Document("Dickey-Pantula sequence", [*blocks, verdict])


def dickey_pantula(
    x: object,
    lags: int | None = None,
    trend: Trend = "c",
    *,
    method: Literal["adf", "pp"] = "adf",
    bandwidth: int | None = None,
    level: float = 0.05,
) -> DickeyPantula:
    """Dickey and Pantula's (1987) sequence: a unit root in the differences, then in the levels.

    It has no power against an explosive root.

    Parameters
    ----------
    x : Series or 1-D array
    lags : int, optional
        Lagged second differences; the second step has one more lagged first difference. By
        default Akaike's criterion chooses for each step.
    trend : {"n", "c", "ct", "ctt"}
        The terms in the levels. The first step has those of the differences, one power lower.
    method : {"adf", "pp"}
        Augmented Dickey-Fuller tests, or Phillips-Perron tests with this `bandwidth`.
    level : float
        The significance level of each step.
    """
    require_choice("method", method, ("adf", "pp"))
    if (bandwidth if method == "adf" else lags) is not None:
        takes, other = ("lags", "bandwidth") if method == "adf" else ("bandwidth", "lags")
        raise CointvarError(
            f"method={method!r} takes {takes}, not {other}. Leave {other} out, or change method."
        )
    return sequence(checked(x), lags if method == "adf" else bandwidth, trend, method, level)


def joint_test(statistic: str, series: Series, given: object, trend: Trend) -> HypothesisTest:
    """One of `JOINT_TESTS`, with the lags or bandwidth `given`."""
    require_choice("trend", trend, TRENDS)
    details = {"series": series.name, "trend": trends.described(trend)}
    return HypothesisTest(
        name=f"{JOINT_TESTS[statistic]} test for two unit roots",
        null="the series is I(2)",
        notes=series.notes + _start_note(series, trend),
        **run(Cell(statistic, trend), series, _window(statistic, given, series), details),
    )


def sequence(
    series: Series, given: object, trend: Trend, method: str, level: float
) -> DickeyPantula:
    """`dickey_pantula` of a checked series."""
    require_choice("trend", trend, TRENDS)
    level = require_level(level)
    statistic, title = (
        ("dickey_fuller", "Augmented Dickey-Fuller")
        if method == "adf"
        else ("phillips_perron", "Phillips-Perron")
    )
    window = _window(statistic, given, series)
    details = {"series": series.name, "trend": trends.described(trend) + " in the levels"}
    first = run(Cell(statistic, trends.differenced(trend)), series.differenced(), window, details)
    if window is not None and method == "adf":
        window += 1
    second = HypothesisTest(
        name=f"{title} test of the levels",
        null="the series is I(1), against I(0)",
        **run(Cell(statistic, trend), series, window, details),
    )
    return DickeyPantula(
        name=f"{title} test of the differences",
        null="the series is I(2), against I(1)",
        notes=series.notes + _start_note(series, trend),
        second_step=second,
        order=2 - first_accepted([first["pvalue"], second.pvalue], level).position,
        level=level,
        **first,
    )


def _window(statistic: str, given: object, series: Series) -> int | None:
    argument = "bandwidth" if STATISTICS[statistic].semiparametric else "lags"
    return checked_window(argument, given, len(series.values))


def _start_note(series: Series, trend: Trend) -> tuple[str, ...]:
    """Only a linear trend absorbs both initial values of an I(2) series."""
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
        f"{'without a slope' if steep else 'near zero'}, and {series.name!r} does not. "
        "Those of trend='ct' hold for any start.",
    )
