"""Checks of a user's series, and the steps that all the unit-root tests share."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from cointvar._design.dates import label
from cointvar._design.frames import as_frame
from cointvar._design.span import complete_span
from cointvar._errors import CointvarError, counted, require_integer
from cointvar._linalg.arrays import Array
from cointvar._unitroot.autoregression import (
    choose_lags,
    columns,
    factor,
    most_lags,
    usual_bandwidth,
)
from cointvar._unitroot.distributions import LEVELS, law
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.statistics import STATISTICS

SHORTEST = 20
# This many lags are enough to detect a monthly pattern that repeats exactly.
_SEASONS = 12


@dataclass(frozen=True, eq=False)
class Series:
    """A checked series, scaled so that its rounding errors are those of a number near 1."""

    name: str
    values: Array
    index: pd.Index
    notes: tuple[str, ...] = ()

    def differenced(self) -> "Series":
        return replace(self, values=np.diff(self.values), index=self.index[1:])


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


def run(cell: Cell, series: Series, window: int | None, details: dict[str, Any]) -> dict[str, Any]:
    """Compute the fields of a `HypothesisTest`, adding the window and sample to `details`."""
    compute, roots, semiparametric = STATISTICS[cell.statistic]
    x, length = series.values, len(series.values)
    if semiparametric and window is None:
        window = usual_bandwidth(length)
    with _refusing_exact_fits(series.name):
        used = int(choose_lags(x, roots, cell.own_trend)) if window is None else window
        statistic = float(compute(x, used, cell.own_trend))
    chosen = {"lags": used, "lags chosen by": "AIC" if window is None else "the user"}
    distribution = law(cell, length, window)
    return {
        "statistic": statistic,
        "pvalue": float(distribution.pvalue(statistic)),
        "distribution": distribution.source,
        "critical_values": {level: distribution.critical_value(level) for level in LEVELS},
        "details": details
        | {"sample": sample_words(series.index)}
        | ({"bandwidth": used} if semiparametric else chosen),
    }


@contextmanager
def _refusing_exact_fits(name: str) -> Iterator[None]:
    try:
        yield
    except np.linalg.LinAlgError:
        raise CointvarError(
            f"{name!r} has no random variation: it is an exact function of its own past or of "
            "time, as a dummy or a trend is. Leave it out."
        ) from None
