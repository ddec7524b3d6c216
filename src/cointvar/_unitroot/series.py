"""Checks of a user's series, and the steps that all the unit-root tests share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from cointvar._design.dates import label
from cointvar._design.frames import as_frame
from cointvar._design.span import complete_span
from cointvar._errors import CointvarError, counted, require_choice, require_integer
from cointvar._linalg.arrays import Array
from cointvar._unitroot.autoregression import (
    choose_lags,
    columns,
    factor,
    most_lags,
    usual_bandwidth,
)
from cointvar._unitroot.distributions import LEVELS, law
from cointvar._unitroot.kernels import Smoothing, checked_rule
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.sieve import Sieve
from cointvar._unitroot.statistics import STATISTICS, Window, unaugmented

SHORTEST = 20
# This many lags are enough to detect a monthly pattern that repeats exactly.
_SEASONS = 12
# A first autocorrelation below minus this suggests a negative moving average.
_NEGATIVE = 0.2
_REMEDY = "The sieve bootstrap, bootstrap=999, comes nearer to the level, but has less power."
_SEMIPARAMETRIC_NOTE = (
    "A semiparametric test misses its level if the errors are serially correlated. It can reject "
    "too seldom or too often if the correlation is positive, and rejects far too often if they "
    f"have a negative moving average. {_REMEDY}"
)
_GENERAL_NOTE = (
    "The p-value is that for independent errors. With serial correlation the test can reject too "
    f"seldom or, under a negative moving average, too often. {_REMEDY}"
)
_PARAMETRIC_NOTE = (
    "The differences are negatively correlated. That is expected if the null is false, but if it "
    f"is true the test rejects too often. {_REMEDY}"
)
_SIEVE_NOTE = (
    "Even with the bootstrap, the test rejects too often if the errors have a negative moving "
    "average that is strong, or seasonal, or that the sample is too short to show. In a short "
    "sample, above all with strong positive correlation, it can reject too seldom."
)


@dataclass(frozen=True, eq=False)
class Series:
    """A checked series, scaled so that its rounding errors are those of a number near 1.

    Differencing has taken `lost` of the user's observations.
    """

    name: str
    values: Array
    index: pd.Index
    notes: tuple[str, ...] = ()
    lost: int = 0

    def differenced(self) -> "Series":
        return replace(self, values=np.diff(self.values), index=self.index[1:], lost=self.lost + 1)


@dataclass(frozen=True)
class Settings:
    """The user's arguments on serial correlation. Each test reads those that concern it."""

    lags: object = None
    bandwidth: object = None
    kernel: str = "bartlett"
    sieve: Sieve = field(default_factory=Sieve)
    extra_lags: int = 0

    def statistic(self, method: str) -> str:
        """Name the test of one root that `method` selects, and refuse the other's arguments."""
        require_choice("method", method, ("adf", "pp"))
        given = {"lags": self.lags is not None}
        if method == "adf":
            given = {"bandwidth": self.bandwidth is not None, "kernel": self.kernel != "bartlett"}
        for other in (name for name, there in given.items() if there):
            raise CointvarError(
                f"method={method!r} takes {'lags' if method == 'adf' else 'bandwidth'}, not "
                f"{other}. Omit {other}, or change the method."
            )
        return "dickey_fuller" if method == "adf" else "phillips_perron"

    def window(self, statistic: str, series: Series) -> Window | None:
        """Return the checked window of a statistic; None means that AIC chooses the lags."""
        length = len(series.values) + series.lost
        if not STATISTICS[statistic].semiparametric:
            lags = checked_window("lags", self.lags, length)
            return None if lags is None else lags + self.extra_lags
        if rule := checked_rule(self.kernel, self.bandwidth):
            return Smoothing(self.kernel, rule)
        width = checked_window("bandwidth", self.bandwidth, length)
        width = usual_bandwidth(len(series.values)) if width is None else width
        return width if self.kernel == "bartlett" else Smoothing(self.kernel, width)


def one_column(data: object, argument: str) -> pd.DataFrame:
    """Convert `data` to a frame, and refuse it if it has more than one series."""
    frame = as_frame(data, argument, argument)
    if frame.shape[1] > 1:
        raise CointvarError(
            f"{argument} must be one series, but it has {frame.shape[1]} columns. Choose one, as "
            f"in data[{frame.columns[0]!r}]."
        )
    return frame


def checked(x: object) -> Series:
    """Drop missing values at the ends, and refuse an incomplete, short or deterministic series."""
    frame, notes = complete_span(one_column(x, "x"))
    name, values = frame.columns[0], frame.to_numpy()[:, 0]
    if len(values) < SHORTEST:
        raise CointvarError(
            f"{len(values)} observations of {name!r} are too few for a unit-root test "
            f"({SHORTEST} needed). Use a longer sample."
        )
    values = values / np.abs(values).max()
    # Detrending first would hide an exact fit from some of the tests.
    with _refusing_exact_fits(name):
        factor(columns(values, 2, min(most_lags(len(values)), _SEASONS), "ctt"))
    return Series(name, values, frame.index, notes)


def checked_window(argument: str, value: object, length: int) -> int | None:
    """Check that the sample is long enough for the user's lags or bandwidth, if given."""
    if value is None:
        return None
    window = require_integer(argument, value, 0)
    needed = max(3 * window, 2 * window + 12)
    if length < needed:
        most = min(length // 3, (length - 12) // 2)
        given, remedy = (
            (counted(window, "lag"), f"at most {counted(most, 'lag')}")
            if argument == "lags"
            else (f"a bandwidth of {window}", f"a bandwidth of at most {most}")
        )
        raise CointvarError(
            f"{length} observations are too few for {given} ({needed} needed). Use {remedy}."
        )
    return window


def sample_words(index: pd.Index) -> str:
    """Describe a sample by its first date, last date and number of observations."""
    return f"{label(index, 0)} to {label(index, -1)} (T = {len(index)})"


def run(cell: Cell, series: Series, settings: Settings, details: dict[str, Any]) -> dict[str, Any]:
    """Compute the fields of a `HypothesisTest`, adding the window and sample to `details`."""
    compute, roots, semiparametric = STATISTICS[cell.statistic]
    x, length = series.values, len(series.values)
    window = settings.window(cell.statistic, series)
    with _refusing_exact_fits(series.name):
        used = int(choose_lags(x, roots, cell.own_trend)) if window is None else window
        statistic = float(compute(x, used, cell.own_trend))
    details = details | {"sample": sample_words(series.index)}
    if semiparametric:
        details |= _smoothing_details(cell, x, used)
    else:
        details |= {"lags": used, "lags chosen by": "AIC" if window is None else "the user"}
    found = {"statistic": statistic, "details": details}
    if settings.sieve.replications:
        return found | settings.sieve.judge(cell, x, used, window is None, statistic)
    distribution = law(cell, length, window)
    return found | {
        "pvalue": float(distribution.pvalue(statistic)),
        "distribution": distribution.source,
        "critical_values": {level: distribution.critical_value(level) for level in LEVELS},
    }


def size_note(cell: Cell, series: Series, settings: Settings) -> tuple[str, ...]:
    """Say where serial correlation moves the size of the test."""
    _, roots, semiparametric = STATISTICS[cell.statistic]
    if settings.sieve.replications:
        return (_SIEVE_NOTE,)
    if semiparametric:
        return (_SEMIPARAMETRIC_NOTE,)
    e = np.diff(series.values, roots)
    e = e - e.mean()
    return (_PARAMETRIC_NOTE if e[1:] @ e[:-1] < -_NEGATIVE * e @ e else _GENERAL_NOTE,)


def _smoothing_details(cell: Cell, x: Array, window: Window) -> dict[str, object]:
    kernel, given = window if isinstance(window, Smoothing) else ("bartlett", window)
    if not isinstance(given, str):
        return {"bandwidth": given, "kernel": kernel}
    width = Smoothing(kernel, given).width(unaugmented(cell.statistic, x, cell.own_trend)[2])
    return {"bandwidth": round(float(width), 2), "kernel": kernel, "bandwidth rule": given}


@contextmanager
def _refusing_exact_fits(name: str) -> Iterator[None]:
    try:
        yield
    except np.linalg.LinAlgError:
        raise CointvarError(
            f"{name!r} has no random variation: it is an exact function of its own past or of "
            "time, as a dummy or a trend is. Leave it out."
        ) from None
