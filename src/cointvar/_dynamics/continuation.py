"""Extending the dates, deterministic terms and exogenous series beyond the end of the data."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from cointvar._dates import calendars
from cointvar._design import dates
from cointvar._design.frames import as_frame
from cointvar._design.specification import Series, Specification
from cointvar._errors import CointvarError, counted, listing, suggestion

OUTSIDE = ("exogenous", "regressors", "restricted_regressors")


def later_dates(index: pd.Index, count: int) -> pd.Index:
    """`index` and `count` more dates. Labels that cannot be continued go on as +1, +2, ..."""
    if count <= 0:
        return index
    ahead = np.arange(1, count + 1)
    if isinstance(index, pd.PeriodIndex):
        ordinals = index.asi8[-1] + index.freq.n * ahead
        if calendars.frequency(index) == "trading days":
            often = np.bincount(index.asi8 % 7, minlength=7)
            days = index.asi8[-1] + np.arange(1, 7 * count + 1)
            ordinals = days[often[days % 7] > 0.2 * often.max()][:count]
        whole = np.concatenate([index.asi8, ordinals])
        return pd.PeriodIndex.from_ordinals(whole, freq=index.freq, name=index.name)
    if index.dtype.kind in "iu" and len(steps := np.unique(np.diff(index.to_numpy()))) <= 1:
        start, step = int(index[0]), int(steps[0]) if len(steps) else 1
        return pd.RangeIndex(start, start + step * (len(index) + count), step, name=index.name)
    return index.append(pd.Index([f"+{h}" for h in ahead], name=index.name))


def redated(spec: Specification, index: pd.Index) -> Specification:
    """`spec` on an `index` that is at least as long, with NaN for the series' new rows."""
    more = len(index) - len(spec.index)

    def padded(series: Series) -> Series:
        values = np.pad(series.values, [(0, more), (0, 0)], constant_values=np.nan)
        return Series(series.names, values)

    # A few days do not show which days the week has.
    calendar = dates.seasons(later_dates(index, 7)) if spec.period > 1 else None
    tied = calendar is not None and calendar[0] == spec.period
    seasons = calendar[1] if calendar and tied else np.arange(len(index)) % spec.period
    return replace(
        spec,
        index=index,
        seasons=seasons[: len(index)],
        variables=padded(spec.variables),
        exogenous=padded(spec.exogenous),
        regressors=padded(spec.regressors),
        restricted_regressors=padded(spec.restricted_regressors),
    )


def continued(
    spec: Specification, first: int, last: int, paths: Mapping[str, object] | None = None
) -> Specification:
    """`spec` with the rows `first` to `last` as its sample, however far they reach.

    `paths` holds values of the exogenous series and regressors, by the argument's name. At those
    rows they replace any values that the model has.
    """
    spec = redated(spec, later_dates(spec.index, last + 1 - len(spec.index)))
    spec = replace(spec, first=first, last=last)
    for argument, given in (paths or {}).items():
        if given is not None:
            spec = replace(spec, **{argument: _with_path(spec, argument, given)})  # type: ignore[arg-type]
    return spec


def require_paths(spec: Specification) -> None:
    """Raise an error that names any exogenous series or regressor with a missing value."""
    gaps, remedies = [], []
    for argument in OUTSIDE:
        names, values = getattr(spec, argument)
        top = spec.first - spec.lags * (argument == "exogenous")
        absent = ~np.isfinite(values[top : spec.last + 1])
        gaps += [
            f"{name!r} at {spec.date(top + int(column.argmax()))}"
            for name, column in zip(names, absent.T, strict=True)
            if column.any()
        ]
        remedies += [f"{argument}="] * bool(absent.any())
    if gaps:
        raise CointvarError(
            f"There is no value of {listing(gaps, 'or')}. The model has no equation for such a "
            f"series, so it needs the path up to {spec.date(spec.last)}. Give it as "
            f"{listing(remedies)}, or in further rows of the data, with the variables left empty."
        )


def _with_path(spec: Specification, argument: str, given: object) -> Series:
    """Insert a given path, matched by date or else starting at the first row of the sample."""
    names, values = getattr(spec, argument)
    if not names:
        raise CointvarError(f"The model has no {argument}. Leave {argument}= out.")
    frame = as_frame(given, argument, "column ")
    if frame.columns[0] == "column 1":
        if frame.shape[1] != len(names):
            raise CointvarError(
                f"{argument} has {counted(frame.shape[1], 'column')}, and the model has "
                f"{len(names)}: {listing(names)}. Give a column for each, or name the columns."
            )
        frame = frame.set_axis(list(names), axis=1)
    if not set(frame.columns) & set(names):
        raise CointvarError(
            f"{argument} has {listing(map(repr, frame.columns))}, and the model has "
            f"{listing(map(repr, names))}.{suggestion(frame.columns[0], names)}"
        )
    wanted = spec.index[spec.first : spec.last + 1]
    # Rows that are merely counted from 0 are the whole record if they reach the last date.
    numbered = frame.index.equals(pd.RangeIndex(len(frame)))
    if numbered and len(frame) <= spec.nobs:
        frame = frame.set_axis(wanted[: len(frame)])
    elif numbered and not (
        spec.index.equals(pd.RangeIndex(len(spec.index))) and len(frame) > spec.last
    ):
        raise CointvarError(
            f"{argument} has {len(frame)} rows without dates, for the {spec.nobs} from "
            f"{' to '.join(spec.sample)}. Give just those rows, or give them dates."
        )
    elif frame.index.dtype != wanted.dtype:
        raise CointvarError(
            f"The dates of {argument} (such as {dates.label(frame.index, 0)}) are not of the kind "
            f"that the model has (such as {spec.date(spec.first)}). Give both the same frequency."
        )
    new, values = frame.reindex(index=wanted, columns=list(names)).to_numpy(), values.copy()
    if np.isnan(new).all():
        raise CointvarError(
            f"{argument} has no value from {' to '.join(spec.sample)}, the dates that need one."
        )
    np.copyto(values[spec.first : spec.last + 1], new, where=~np.isnan(new))
    return Series(names, values)
