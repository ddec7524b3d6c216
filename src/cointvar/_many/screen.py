"""Screening a table: the rank test of every pair or triple, adjusted for the number of tests."""

import math
import warnings
from typing import Any, Literal

import numpy as np
import pandas as pd

from cointvar._design import span
from cointvar._design.deterministic import Deterministic
from cointvar._design.frames import as_frame
from cointvar._errors import (
    CointvarError,
    CointvarWarning,
    counted,
    listing,
    require_choice,
    require_integer,
)
from cointvar._inference import workers
from cointvar._linalg.arrays import Array
from cointvar._many import subsets
from cointvar._many.johansen import warn_of_collinearity
from cointvar._many.layout import Layout, checked_layout
from cointvar._many.subsets import Tested, Tile

MOST_TESTS = 2_000_000
_KINDS = {2: "pair", 3: "triple"}
_ADJUSTMENTS = {
    "by": "Benjamini and Yekutieli's (2001) method, which limits the expected share of false "
    "findings",
    "holm": "Holm's (1979) method, which limits the probability of any false finding",
}
_CAUTIONS = (
    "The p-values are asymptotic, and reject too often in short samples. Those below about 0.0002 "
    "extrapolate the simulated distribution, so the adjusted p-values are approximate. Confirm a "
    "finding with the bootstrap of the rank test.",
    "The test assumes that each series is I(1). A stationary series rejects rank 0 with any "
    "partner, and a cointegrated pair does so in any triple.",
)
_NO_TRENDS = (
    "This deterministic case allows no trend in the data, and series that drift reject rank 0 "
    "without being cointegrated. For such series, use restricted_trend."
)


def screen(
    data: Any,
    size: int = 2,
    lags: int = 2,
    deterministic: Deterministic = "restricted_constant",
    window: int | None = None,
    *,
    step: int = 1,
    min_nobs: int = 30,
    adjust: Literal["by", "holm"] = "by",
    n_jobs: int = -1,
) -> pd.DataFrame:
    """Test every pair or triple of a table's columns for cointegration.

    Each test is the I(1) trace test of rank 0, as `CVAR` gives it. The p-values are asymptotic, and
    reject too often in short samples. They assume that each series is I(1): a stationary series
    rejects with any partner.

    Parameters
    ----------
    data : DataFrame or 2-D array
        The series in levels. They may start and end at different dates, but may have no gaps. Each
        subset is tested on the dates that its series have in common.
    size : {2, 3}, default 2
        The number of series in each subset.
    lags : int, default 2
        The number of lags of the VAR in levels.
    deterministic : str, default "restricted_constant"
        The deterministic terms, as in `CVAR`. The default allows no trend in the data, and series
        that drift then reject without being cointegrated. For those, use ``"restricted_trend"``.
    window : int, optional
        The number of rows in a rolling window, initial lags included. A subset is tested in each
        window that all its series cover. By default there is one test of each subset.
    step : int, default 1
        The number of rows from one window to the next. The last window ends at the last row.
    min_nobs : int, default 30
        A subset with fewer observations, after the initial lags, is left out with a warning.
    adjust : {"by", "holm"}, default "by"
        The adjustment for the number of tests, over all subsets and windows. Benjamini and
        Yekutieli's (2001) method limits the expected share of false findings, and Holm's (1979) the
        probability of any. Both hold under any dependence among the tests.
    n_jobs : int, default -1
        The number of parallel workers; -1 uses every core. The result does not depend on it.

    Returns
    -------
    DataFrame
        A row for each test, with the smallest p-value first. ``series_1``, ``series_2``, ... name
        the series, and ``first``, ``last`` and ``nobs`` give the sample of the dependent variable.
        ``statistic``, ``pvalue`` and ``adjusted_pvalue`` test rank 0. ``next_pvalue`` tests rank at
        most 1, and is not adjusted. ``beta_1``, ``beta_2``, ... are the vector at rank 1, with
        ``beta_1 = 1``; ``beta_const`` or ``beta_trend`` is its restricted term. ``half_life`` is
        ``log(0.5) / log(abs(rho))`` periods, where rho is the coefficient in a regression of the
        relation on its own lag and the unrestricted terms; it is infinite if ``abs(rho) >= 1``.
        A subset with constant or collinear series has NaN, and does not count as a test.
        ``attrs["notes"]`` holds the cautions.

    Raises
    ------
    CointvarError
        If a series has a gap, if no subset can be tested, or if the subsets times the windows are
        more than 2,000,000.

    Examples
    --------
    >>> import cointvar as cv
    >>> len(cv.screen(cv.datasets.load("us_money")))
    10
    """
    if (size := require_integer("size", size, 2)) not in _KINDS:
        raise CointvarError(
            f"size must be 2, for pairs, or 3, for triples, not {size}. Test larger systems with "
            "cointvar.johansen."
        )
    layout, kind = checked_layout(size, lags, deterministic), _KINDS[size]
    require_choice("adjust", adjust, _ADJUSTMENTS)
    n_jobs = workers.require_jobs(n_jobs)
    least = max(require_integer("min_nobs", min_nobs, 1), layout.width) + layout.lags
    frame = as_frame(data)
    windows, length = _windows(layout, len(frame), window, step, least)
    possible = _require_within_limit(frame.shape[1], size, len(windows))
    least = least if window is None else length
    jobs = subsets.jobs(layout, _as_tile(frame), windows, length, least)
    parts = workers.run(jobs, n_jobs, f"Testing {kind}s")
    tested = Tested(*map(np.concatenate, zip(*parts, strict=True)))
    del parts
    if not len(tested.subsets):
        remedy = "a shorter window" if window else "fewer lags or a lower min_nobs"
        raise CointvarError(
            f"No {kind} of series has {least} dates in common. Use more data, or {remedy}."
        )
    table = _table(layout, frame, tested, adjust)
    omissions = _omissions(table, size, possible if window is None else len(table), least)
    for text in omissions:
        warnings.warn(text, CointvarWarning, stacklevel=2)
    if close := int(tested.close.sum()):
        warn_of_collinearity(close)
    method = (
        f"The adjusted p-values allow for all the tests by {_ADJUSTMENTS[adjust]} under any "
        "dependence among the tests."
    )
    drift = () if layout.unrestricted else (_NO_TRENDS,)
    table.attrs["notes"] = (method, *_CAUTIONS, *drift, *omissions)
    return table


def _windows(
    layout: Layout, rows: int, window: int | None, step: int, least: int
) -> tuple[range, int]:
    """The first row of each window, and their length."""
    step = require_integer("step", step, 1)
    if window is None:
        if step != 1:
            raise CointvarError("step moves a rolling window. Give window too, or leave step out.")
        layout.require_rows(rows, "Use more data or fewer lags.")
        return range(1), rows
    if (length := require_integer("window", window, 1)) > rows:
        raise CointvarError(f"window={length} is longer than the {rows} rows. Use a shorter one.")
    layout.require_rows(length, "Use a longer window or fewer lags.")
    if length < least:
        raise CointvarError(
            f"window={length} leaves {length - layout.lags} observations after the lags, fewer "
            f"than min_nobs={least - layout.lags}. Use a longer window, or lower min_nobs."
        )
    return range((rows - length) % step, rows - length + 1, step), length


def _require_within_limit(series: int, size: int, windows: int) -> int:
    """The number of tests if all the series cover all the rows."""
    kind, count = _KINDS[size], math.comb(series, size)
    if not count:
        raise CointvarError(f"A {kind} needs {size} series, and there are {series}. Add series.")
    if count * windows > MOST_TESTS:
        rolling = f" in {windows:,} windows" if windows > 1 else ""
        raise CointvarError(
            f"The {kind}s of {series:,} series{rolling} make {count * windows:,} tests, above the "
            f"limit of {MOST_TESTS:,}. Use fewer series{' or a larger step' * (windows > 1)}."
        )
    return count * windows


def _as_tile(frame: pd.DataFrame) -> Tile:
    values, spans = frame.to_numpy(), []
    for j, name in enumerate(frame.columns):
        first, last = span.observed_rows(values[:, j : j + 1], (name,))
        span.require_finite(values[:, j : j + 1], (name,), frame.index, first, last)
        spans.append((first, last + 1))
    return Tile(values.T, np.arange(len(spans)), *np.array(spans).T)


def _table(layout: Layout, frame: pd.DataFrame, tested: Tested, adjust: str) -> pd.DataFrame:
    statistic, pvalue, next_pvalue, *beta, half_life = tested.figures.T
    order = np.lexsort((-statistic, pvalue))
    starts, stops = tested.starts[order] + layout.lags, tested.stops[order]
    names = [*range(1, layout.p + 1), *layout.term_names]
    columns = {
        **{f"series_{j + 1}": frame.columns[at[order]] for j, at in enumerate(tested.subsets.T)},
        "first": frame.index[starts],
        "last": frame.index[stops - 1],
        "nobs": stops - starts,
        "statistic": statistic[order],
        "pvalue": pvalue[order],
        "adjusted_pvalue": _adjusted(pvalue[order], adjust),
        "next_pvalue": next_pvalue[order],
        **{f"beta_{name}": values[order] for name, values in zip(names, beta, strict=True)},
        "half_life": half_life[order],
    }
    return pd.DataFrame(columns, copy=False)


def _adjusted(pvalues: Array, method: str) -> Array:
    """Adjust `pvalues`, which are in rising order with any NaN last."""
    n = int(np.isfinite(pvalues).sum())
    ranks, adjusted = np.arange(1, n + 1), pvalues.copy()
    if method == "holm":
        adjusted[:n] = np.maximum.accumulate(pvalues[:n] * ranks[::-1])
    else:
        scaled = pvalues[:n] * (n * (1 / ranks).sum() / ranks)
        adjusted[:n] = np.minimum.accumulate(scaled[::-1])[::-1]
    return np.minimum(adjusted, 1.0)


def _omissions(table: pd.DataFrame, size: int, expected: int, least: int) -> list[str]:
    texts = []
    if short := expected - len(table):
        texts.append(
            f"The table leaves out {counted(short, _KINDS[size])} with fewer than {least} dates "
            "in common."
        )
    if len(failed := table[table["statistic"].isna()]):
        example = listing(map(repr, failed.iloc[0, :size]))
        texts.append(
            f"{counted(len(failed), 'test')} could not be made, since a series is constant, a "
            f"straight line, collinear with the others or of an extreme size. The first is of "
            f"{example}. Such rows have no figures, and come last."
        )
    return texts
