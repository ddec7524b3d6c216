"""A horizontal axis of dates, or of row labels where the data have no dates."""

from typing import Any

import numpy as np
import pandas as pd

# Matplotlib's dates end at the years 1 and 9999, and an axis needs room around its data.
_YEARS = range(1000, 9000)


def places(axes: Any, index: pd.Index) -> Any:
    """Where the rows of `index` lie on `axes`, whose ticks this sets to suit them.

    A period lies at its start, so that ``axes.axvline(pd.Timestamp("2008"))`` meets 2008Q1.
    """
    from matplotlib import dates, ticker

    dated = isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)
    if dated and all(year in _YEARS for year in index.year[[0, -1]]):
        locator: Any = dates.AutoDateLocator(minticks=2, maxticks=7)  # type: ignore[no-untyped-call]
        labels: Any = dates.ConciseDateFormatter(locator)  # type: ignore[no-untyped-call]
        axes.xaxis.set(major_locator=locator, major_formatter=labels)
        if isinstance(index, pd.DatetimeIndex):
            return index.tz_localize(None).to_numpy()
        # By way of seconds: pandas 2 has no timestamps before 1677.
        return index.asfreq("s", "start").asi8.astype("datetime64[s]")
    axes.xaxis.set_major_locator(ticker.MaxNLocator(6, integer=True, steps=[1, 2, 4, 5, 10]))
    if dated:
        return np.asarray(index.year + (index.month - 1) / 12)
    return index.to_numpy(float) if index.dtype.kind in "iuf" else np.arange(1, len(index) + 1)
