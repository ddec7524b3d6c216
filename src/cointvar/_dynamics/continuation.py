"""Extending the dates, deterministic terms and exogenous series beyond the end of the data."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from cointvar._design import dates
from cointvar._design.arguments import rows_after
from cointvar._design.frames import as_frame
from cointvar._design.specification import Series, Specification
from cointvar._dynamics.later_dates import has_holidays, is_even, is_trading, joined, later_dates
from cointvar._errors import CointvarError, counted, listing, suggestion
from cointvar._linalg.arrays import Integers

OUTSIDE = ("exogenous", "regressors", "restricted_regressors")


def known_dates(spec: Specification, frames: Sequence[pd.DataFrame]) -> pd.Index:
    """Extend an uneven index by the later dates of the model's other series, and of `frames`.

    They show which days are holidays, and what follows times or labels that have no next one.
    """
    index = spec.index
    if is_even(index) or (is_trading(index) and not has_holidays(index)):
        return index
    given = [rows_after(frame, index) for frame in frames if frame.index.dtype == index.dtype]
    for frame in (*spec.future.values(), *given):
        later = frame.index[~frame.index.isin(index)].rename(index.name)
        if later.dtype != index.dtype:
            continue
        if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex):
            later = later[later > index[-1]]
        if is_trading(index):
            later = later[np.isin(later.asi8 % 7, index.asi8 % 7)]
            # Days that begin after a long gap do not show what lies in it.
            if (found := joined(index, later)) is None or found.gap == "estimated":
                continue
        index = index.append(later)
    return index


def dates_ahead(spec: Specification, count: int, frames: Sequence[pd.DataFrame]) -> pd.Index:
    """The dates of `spec` and `count` more, which are the `known_dates` as far as those go."""
    if count <= 0:
        return spec.index
    index = known_dates(spec, frames)[: len(spec.index) + count]
    return later_dates(index, len(spec.index) + count - len(index))


def redated(spec: Specification, index: pd.Index) -> Specification:
    """`spec` on an `index` that is at least as long. New rows are NaN, or the model's `future`."""
    count = len(spec.index)

    def padded(argument: str) -> Series:
        names, values = getattr(spec, argument)
        values = np.pad(values, [(0, len(index) - count), (0, 0)], constant_values=np.nan)
        if argument in spec.future:
            values[count:] = spec.future[argument].reindex(index[count:]).to_numpy()
        return Series(names, values)

    seasons = _calendar_seasons(index, spec.period)
    if seasons is None and spec.nobs and _calendar_seasons(spec.index, spec.period) is not None:
        raise CointvarError(
            "The later dates include a day of the week for which the model has no seasonal dummy. "
            "Leave such rows out."
        )
    return replace(
        spec,
        index=index,
        seasons=np.arange(len(index)) % spec.period if seasons is None else seasons,
        **{argument: padded(argument) for argument in ("variables", *OUTSIDE)},  # type: ignore[arg-type]
    )


def _calendar_seasons(index: pd.Index, period: int) -> Integers | None:
    """Each row's season in the calendar, if that has `period` of them."""
    # A few days do not show which days the week has.
    calendar = dates.seasons(later_dates(index, 7)) if period > 1 else None
    return calendar[1][: len(index)] if calendar and calendar[0] == period else None


def continued(
    spec: Specification, first: int, last: int, paths: Mapping[str, object] | None = None
) -> Specification:
    """`spec` with the rows `first` to `last` as its sample, however far they reach.

    `paths` holds values of the exogenous series and regressors, by the argument's name. At those
    rows they replace any values that the model has.
    """
    frames = {
        argument: as_frame(given, argument, "column ", spec.index, spec.notes)
        for argument, given in (paths or {}).items()
        if given is not None
    }
    spec = redated(spec, dates_ahead(spec, last + 1 - len(spec.index), list(frames.values())))
    spec = replace(spec, first=first, last=last)
    for argument, frame in frames.items():
        spec = replace(spec, **{argument: _with_path(spec, argument, frame)})  # type: ignore[arg-type]
    return spec


def require_paths(spec: Specification, as_arguments: bool = True) -> None:
    """Raise an error that names any exogenous series or regressor with a missing value.

    `as_arguments` says whether the call takes their paths as arguments, or only in its data.
    """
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
    if gaps and not as_arguments:
        raise CointvarError(
            f"There is no value of {listing(gaps, 'or')}. Give it in data, as a column beside the "
            "variables."
        )
    if gaps:
        raise CointvarError(
            f"There is no value of {listing(gaps, 'or')}. The model has no equation for such a "
            f"series, so it needs the path up to {spec.date(spec.last)}. Give it in "
            "further rows of the data, with the variables left empty, or in Python as "
            f"{listing(remedies)}."
        )


def _with_path(spec: Specification, argument: str, frame: pd.DataFrame) -> Series:
    """Insert a given path, matched by date or else starting at the first row of the sample."""
    names, values = getattr(spec, argument)
    if not names:
        raise CointvarError(f"The model has no {argument}. Leave {argument}= out.")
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
    # After new data, the model lacks the values before the forecasts too.
    earlier = frame.reindex(index=spec.index[: spec.first], columns=list(names)).to_numpy()
    np.copyto(values[: spec.first], earlier, where=np.isnan(values[: spec.first]))
    return Series(names, values)
