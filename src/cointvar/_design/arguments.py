"""From the arguments of a model to its specification, refusing those that make no sense."""

import warnings
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from cointvar._dates import history
from cointvar._design import dates, span
from cointvar._design.deterministic import require_case
from cointvar._design.frames import as_frame
from cointvar._design.size_limits import require_size
from cointvar._design.specification import Series, Specification
from cointvar._errors import CointvarError, CointvarWarning, require_integer
from cointvar._linalg.arrays import Integers


def specify(
    data: object,
    *,
    lags: object,
    deterministic: str,
    seasonal: object,
    dummies: Mapping[str, object],
    exogenous: object,
    regressors: object,
    restricted_regressors: object,
    sample: object,
) -> Specification:
    """Check the arguments of `CVAR`; `dummies` holds its four lists of dates, by name."""
    k = require_integer("lags", lags, 1)
    require_case(deterministic, order=1)
    frame = as_frame(data)
    index = frame.index
    variables = _series(frame)
    read = history.notes(data, exogenous, regressors, restricted_regressors)
    future: dict[str, pd.DataFrame] = {}
    outside = aligned(exogenous, "exogenous", "exog", index, future, read)
    free = aligned(regressors, "regressors", "regressor", index, future, read)
    restricted = aligned(
        restricted_regressors, "restricted_regressors", "restricted", index, future, read
    )
    require_size(len(variables.names), "variables", order=1)
    require_size(len(outside.names), "exogenous series", order=1)
    lagged, current = _joined(variables, outside), _joined(free, restricted)
    require_distinct(lagged.names + current.names)

    first, last, notes = _sample(sample, index, k, lagged, current, read)
    period, seasons = seasons_of(seasonal, index)
    rows = {name: _rows(given, name, index, read) for name, given in dummies.items()}
    return Specification(
        index=index,
        variables=variables,
        exogenous=outside,
        regressors=free,
        restricted_regressors=restricted,
        lags=k,
        deterministic=deterministic,
        first=first,
        last=last,
        earliest=span.complete_from(lagged.values, first),
        period=period,
        seasons=seasons,
        impulses=rows["impulses"],
        transitory=rows["transitory"],
        shifts=rows["shifts"],
        trend_breaks=rows["trend_breaks"],
        notes=read + notes,
        future=future,
    )


def require_distinct(names: Sequence[str]) -> None:
    """Refuse a name that two of the model's series or terms share."""
    if len(set(names)) < len(names):
        raise CointvarError(
            f"The name {Counter(names).most_common(1)[0][0]!r} stands for two of the model's "
            "series or terms. Rename the column, or give it only once."
        )


def _series(frame: pd.DataFrame) -> Series:
    # With one layout in memory, equal data give results that are equal to the last digit.
    return Series(tuple(frame.columns), np.array(frame.to_numpy(), order="F"))


def _joined(a: Series, b: Series) -> Series:
    return Series(a.names + b.names, np.hstack([a.values, b.values])) if b.names else a


def aligned(
    given: object,
    argument: str,
    prefix: str,
    index: pd.Index,
    future: dict[str, pd.DataFrame] | None = None,
    read: Sequence[str] = (),
) -> Series:
    """Align further series with the data: by date if both have dates, and otherwise row by row.

    Their rows after the end of the data are put in `future`, under the argument's name. `read`
    has the notes of the data.
    """
    if given is None:
        return Series((), np.empty((len(index), 0)))
    frame = as_frame(given, argument, prefix, index, read)
    counted = [i.equals(pd.RangeIndex(len(i))) for i in (frame.index, index)]
    if any(counted):
        if len(frame) != len(index):
            raise CointvarError(
                f"{argument} has {len(frame)} rows and data has {len(index)}. "
                "Give both the same rows, or give both dates."
            )
        labelled = isinstance(given, pd.Series | pd.DataFrame)
        if labelled and not all(counted) and frame.index.dtype.kind == index.dtype.kind == "i":
            warnings.warn(
                f"The rows of {argument} are numbered from {frame.index[0]} and those of the "
                f"other series from {index[0]}. They are paired in order, not by number. To "
                "confirm that, renumber both with reset_index(drop=True).",
                CointvarWarning,
                stacklevel=4,
            )
    elif frame.index.dtype != index.dtype:
        raise CointvarError(
            f"The dates of {argument} (such as {dates.label(frame.index, 0)}) are not of the kind "
            f"that data has (such as {dates.label(index, 0)}). Give both the same frequency, "
            "for instance with frequency= in cointvar.read."
        )
    else:
        if future is not None and len(later := rows_after(frame, index)):
            future[argument] = later.copy()
        frame = frame.reindex(index)
    return _series(frame)


def rows_after(frame: pd.DataFrame, index: pd.Index) -> pd.DataFrame:
    """The rows of `frame` that come after the end of `index`, which is of the same kind."""
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
        return frame[frame.index > index[-1]]
    row = int(frame.index.get_indexer(index[-1:])[0])
    later = frame.iloc[row + 1 if row >= 0 else len(frame) :]
    return later[~later.index.isin(index)]


def _sample(
    sample: object, index: pd.Index, lags: int, lagged: Series, current: Series, read: Sequence[str]
) -> tuple[int, int, tuple[str, ...]]:
    """The first and last row of the dependent variable, and notes on any trimming."""
    if sample is None:
        sample = (None, None)
    if not isinstance(sample, tuple | list) or len(sample) != 2:
        raise CointvarError(
            f"sample must be (first date, last date), with None for an open end, not {sample!r}."
        )
    start = None if sample[0] is None else dates.locate(index, sample[0], "sample", "first", read)
    stop = None if sample[1] is None else dates.locate(index, sample[1], "sample", "last", read)
    if start is not None and stop is not None and start > stop:
        raise CointvarError(f"sample runs backwards, from {sample[0]} to {sample[1]}. Swap them.")
    begun, ended = span.observed_rows(lagged.values, lagged.names)
    others_begun, others_ended = span.observed_rows(current.values, current.names)
    first = max(begun + lags, others_begun) if start is None else start
    last = min(ended, others_ended) if stop is None else stop
    if start is not None and start < begun + lags:
        room = f"Start it at {dates.label(index, min(begun + lags, len(index) - 1))} or later"
        raise CointvarError(
            f"sample starts at {dates.label(index, start)}, but the data begin at "
            f"{dates.label(index, begun)} and the lags take {lags} of their rows. {room}."
        )
    if last < max(begun, others_begun):
        raise CointvarError(
            "There is no date in the sample at which all the series have values. "
            "Leave out those that begin late or end early."
        )

    notes: tuple[str, ...] = ()
    for series, top in ((lagged, first - lags), (current, first)):
        span.require_finite(series.values, series.names, index, top, last)
        ends = top if start is None else 0, last if stop is None else len(index)
        notes += span.trimming_note(series.values, series.names, index, *ends)
    return first, last, notes


def seasons_of(seasonal: object, index: pd.Index) -> tuple[int, Integers]:
    """The number of seasons that the argument `seasonal` asks for, and each row's from 0."""
    if isinstance(seasonal, bool | np.bool_) and not seasonal:
        return 1, np.zeros(len(index), dtype=np.int64)
    calendar = dates.seasons(index)
    if isinstance(seasonal, bool | np.bool_):
        if calendar is None or calendar[0] < 2:
            raise CointvarError(
                "seasonal=True needs dates with seasons, such as quarters or months. "
                "Give the period instead, as in seasonal=4."
            )
        return calendar
    period = require_integer("seasonal (True, False or a period)", seasonal, 2)
    if calendar is not None and calendar[0] == period:
        return calendar
    return period, np.arange(len(index)) % period


def _rows(given: object, argument: str, index: pd.Index, read: Sequence[str]) -> tuple[int, ...]:
    """The rows of one date or several, in order and each once."""
    if given is None:
        return ()
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return tuple(sorted({dates.locate(index, when, argument, notes=read) for when in several}))
