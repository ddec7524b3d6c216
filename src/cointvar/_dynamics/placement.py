"""Finding the place of new data among a model's own rows, on which its trend and dummies depend."""

import warnings
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from cointvar._design import dates, span
from cointvar._design.frames import as_frame
from cointvar._design.specification import Series, Specification
from cointvar._design.terms import POWER_NAMES
from cointvar._dynamics import continuation, later_dates
from cointvar._dynamics.continuation import OUTSIDE
from cointvar._dynamics.later_dates import Joined
from cointvar._dynamics.system import System
from cointvar._errors import CointvarError, CointvarWarning, counted, listing
from cointvar._linalg.arrays import Array

# In standard deviations of a series' changes.
_REVISION = 3.0


class Placed(NamedTuple):
    """New data in a model's specification, whose `last` is their last complete row.

    Attributes
    ----------
    spec : Specification
        Its `earliest` lies before `begun` if the new data continue the model's own.
    begun : int
        The first complete row of the new data.
    known : bool
        Whether the rows have a place among the model's. If not, `spec` has no dummies or seasons.
    """

    spec: Specification
    begun: int
    known: bool = True
    notes: tuple[str, ...] = ()


def on_data(system: System, data: object) -> tuple[System, Placed]:
    """`system` with `data` for its variables, and all the sample that they allow."""
    own = system.spec
    columns = system.drivers(continuation.continued(own, own.first, own.first))[0]
    trend = [c.source == POWER_NAMES[1] and c.kind == "term" and not c.difference for c in columns]
    timed = ["trend"] * bool(system.effects[:, np.array(trend, bool)].any())
    timed += ["seasonal dummies"] * (own.period > 1)
    found = placed(own, data, timed + ["breaks"] * bool(own.shifts + own.trend_breaks))
    spec = found.spec
    if spec.last - spec.earliest + 1 < spec.lags:
        raise CointvarError(f"data must have at least {counted(spec.lags, 'row')}, for the lags.")
    first = min(max(found.begun + spec.lags, spec.first), spec.last + 1)
    names, values = spec.variables
    span.require_finite(values, names, spec.index, first - spec.lags, spec.last)
    spec, effects = replace(spec, first=first), system.effects
    if not found.known:
        kept = {c.name for c in system.drivers(continuation.continued(spec, first, first))[0]}
        effects = effects[:, np.array([c.name in kept for c in columns], bool)]
    elif own.nobs:
        found = found._replace(notes=found.notes + _revisions(system, spec))
    return replace(system, spec=spec, effects=effects), found


def placed(own: Specification, data: object, timed: list[str]) -> Placed:
    """Put `data` in place of the variables of `own`, and of any other series that they hold.

    `timed` names the terms that make the result depend on the place of the rows.
    """
    frame = _columns(own, data)
    if own.nobs or isinstance(own.index, pd.PeriodIndex):
        found = _by_date(own, frame.index) if _comparable(own, frame.index) else None
        found = found or _by_value(own, frame, timed)
    else:
        found = _by_number(own, frame.index, timed)
    if found is None:
        return _filled(_alone(own, frame.index), frame, 0, joins=False)._replace(known=False)
    (index, gap), top = found
    result = _filled(continuation.redated(own, index), frame, top, joins=gap != "estimated")
    if gap == "exact" or not (timed or result.spec.earliest < result.begun):
        return result
    ends = f"between {dates.label(own.index, -1)} and {dates.label(frame.index, 0)}"
    if gap == "holidays":
        return result._replace(notes=(f"The weekdays {ends} are taken to be holidays.",))
    note = (
        f"The number of rows {ends} is not known, and is estimated as {top - len(own.index)}. It "
        f"matters for the model's {listing(timed)}. For exact results, give the data from "
        f"{dates.label(own.index, -1)} on."
    )
    warnings.warn(note, CointvarWarning, stacklevel=5)
    return result._replace(notes=(note,))


def _revisions(system: System, new: Specification) -> tuple[str, ...]:
    """A note of the series that differ from the model's own by far more than a revision would."""
    old, far = system.spec, []
    for argument in ("variables", "exogenous"):
        (names, before), after = getattr(old, argument), getattr(new, argument).values
        usual = np.diff(before[old.first - 1 : old.last + 1], axis=0).std(axis=0)
        gaps = np.abs(after[: len(before)] - before)[new.first - new.lags : new.last + 1]
        far += [
            name
            for name, gap, size in zip(names, gaps.T, usual, strict=True)
            if (gap > _REVISION * size).sum() > np.isfinite(gap).sum() / 2
        ]
    note = (
        f"The new values of {listing(far)} differ greatly from those that were fitted at the same "
        "dates. If their units or their base year changed, the estimates do not apply to them."
    )
    return (note,) * bool(far)


def _columns(own: Specification, data: object) -> pd.DataFrame:
    frame, names = as_frame(data, "data", "column ", own.index, own.notes), own.variables.names
    if frame.columns[0] == "column 1" and frame.shape[1] == len(names):
        frame = frame.set_axis(list(names), axis=1)
    if absent := [name for name in names if name not in frame]:
        raise CointvarError(
            f"data lacks {listing(map(repr, absent))}. Give a column for each variable of the "
            f"model: {listing(names)}."
        )
    return frame


def _is_dated(index: pd.Index) -> bool:
    return isinstance(index, pd.PeriodIndex | pd.DatetimeIndex)


def _comparable(own: Specification, given: pd.Index) -> bool:
    """Whether the labels of `given` say where its rows lie. Counting from 0 says nothing."""
    if _is_dated(own.index) or _is_dated(given):
        return _is_dated(own.index) and _is_dated(given)
    if own.index.dtype.kind in "iu" and given.dtype.kind in "iu":
        return not given.equals(pd.RangeIndex(len(given)))
    return bool(given.isin(own.index).any()) and own.index.dtype == given.dtype


def _by_date(own: Specification, given: pd.Index) -> tuple[Joined, int]:
    """An index that continues the model's through `given`, and the row at which that begins."""
    index = own.index
    both = (
        f"The dates of data, from {dates.label(given, 0)} to {dates.label(given, -1)}, do not "
        f"follow those of the model, from {dates.label(index, 0)} to {dates.label(index, -1)}."
    )
    if _is_dated(index) and index.dtype != given.dtype:
        raise CointvarError(f"{both} Give data of the same frequency.")
    rows = index.get_indexer(given)
    shared = np.flatnonzero(rows >= 0)
    top = int(rows[shared[0]] - shared[0]) if len(shared) else len(index)
    overlap = index[max(top, 0) : top + len(given)]
    theirs = given[max(-top, 0) :][: len(overlap)]
    if len(overlap) and (differ := np.asarray(overlap != theirs)).any():
        row = int(differ.argmax())
        raise CointvarError(
            f"{both} They have {dates.label(theirs, row)} where the model has "
            f"{dates.label(overlap, row)}. Give the same dates, or only the later ones."
        )
    if not len(shared) and index.is_monotonic_increasing and given[0] < index[-1]:
        raise CointvarError(f"{both} Give data that reach the model's dates, or later ones.")
    later = given[len(index) - top :]
    if not len(shared) and not later_dates.is_even(index):
        # The model's own future values may show which days were holidays.
        index = continuation.known_dates(own, [])
        index = index[: max(len(own.index), int(index.searchsorted(given[0], side="right")))]
        later = given[given > index[-1]]
    found = later_dates.joined(index, later)
    if found is None or (own.nobs and _other_weekdays(own.index, later)):
        raise CointvarError(f"{both} Give data of the same frequency.")
    return found, top if len(shared) else len(found.dates) - len(given)


def _other_weekdays(index: pd.Index, later: pd.Index) -> bool:
    """Whether many of the `later` days are days of the week on which `index` has no row."""
    if not len(later) or not later_dates.is_trading(index):
        return False
    return bool(np.isin(later.asi8 % 7, index.asi8 % 7, invert=True).mean() > 0.1)


def _by_value(
    own: Specification, frame: pd.DataFrame, timed: list[str]
) -> tuple[Joined, int] | None:
    """Place rows without comparable dates where they repeat the model's own data."""
    top = _offset(own, frame[list(own.variables.names)].to_numpy()) if own.nobs else 0
    if top is not None and (timed or not _is_dated(frame.index)):
        return Joined(continuation.dates_ahead(own, top + len(frame) - len(own.index), [])), top
    outside = any(getattr(own, argument).names for argument in OUTSIDE)
    whole = len(frame) >= len(own.index) and not _is_dated(frame.index)
    if not timed and not (whole and outside):
        return None
    remedy = _remedy(own.index, len(frame))
    if not whole:
        raise CointvarError(
            f"The rows of data cannot be placed among those of the model, and their place matters "
            f"for its {listing(timed)}. {remedy}"
        )
    warnings.warn(
        "The rows of data have no dates and differ from the model's own. They are taken to begin "
        f"at its first row, {dates.label(own.index, 0)}. If they begin elsewhere, the result is "
        f"not valid. {remedy}",
        CointvarWarning,
        stacklevel=6,
    )
    return Joined(continuation.dates_ahead(own, len(frame) - len(own.index), [])), 0


def _remedy(index: pd.Index, count: int) -> str:
    last = dates.label(index, -1)
    if _is_dated(index):
        return f"Give the rows dates, or begin them with the model's own last row, of {last}."
    if later_dates.is_even(index) and index[1] - index[0] == 1:
        return (
            f"Number them as the model's rows are, which end at {last}. For the rows that come "
            f"next, use pd.DataFrame(data, index=range({index[-1] + 1}, {index[-1] + 1 + count})) "
            "on an array, or set_axis on a DataFrame."
        )
    return f"Begin them with the model's own last row, {last}."


def _offset(own: Specification, new: Array) -> int | None:
    """The model's row at which `new` begins, if there is just one at which their values agree."""
    old = own.variables.values
    complete = np.flatnonzero(np.isfinite(new).all(axis=1))
    if not len(complete):
        return 0
    # A simulation has the model's initial values, and no others.
    if own.first <= len(new) and np.array_equal(new[: own.first], old[: own.first], equal_nan=True):
        return 0
    tops = {*(np.flatnonzero((old == new[complete[0]]).all(axis=1)) - complete[0]).tolist()}
    tops |= {*(own.last - np.flatnonzero((new == old[own.last]).all(axis=1))).tolist()}
    found = [top for top in tops if _agree(old, new, top)]
    return int(found[0]) if len(found) == 1 else None


def _agree(old: Array, new: Array, top: int) -> bool:
    """Whether `new`, from the row `top` of `old` on, has the same values wherever both have one."""
    old = old[max(top, 0) : top + len(new)]
    return not (np.abs(old - new[max(-top, 0) :][: len(old)]) > 0).any()


def _by_number(own: Specification, given: pd.Index, timed: list[str]) -> tuple[Joined, int]:
    """Place data in an undated process: at its first row, unless they are numbered from later."""
    numbered = given.dtype.kind in "iu" and given[0] > 1 and (np.diff(given) == 1).all()
    if timed and numbered:
        return _by_date(own, given)
    return Joined(later_dates.later_dates(given, own.lags - len(given))), 0


def _alone(own: Specification, index: pd.Index) -> Specification:
    """`own` on rows that have no place among its own, and so without its data or dated terms."""
    blank: dict[str, Any] = dict.fromkeys(("impulses", "transitory", "shifts", "trend_breaks"), ())
    for argument in ("variables", *OUTSIDE):
        names = getattr(own, argument).names
        blank[argument] = Series(names, np.full((len(index), len(names)), np.nan))
    seasons = np.zeros(len(index), np.int64)
    return replace(own, index=index, first=0, period=1, seasons=seasons, future={}, **blank)


def _filled(spec: Specification, frame: pd.DataFrame, top: int, joins: bool) -> Placed:
    """Write `frame` into `spec` from the row `top`. Rows before the model's first are left out."""
    frame, top = frame.iloc[max(-top, 0) :], max(top, 0)
    rows, (names, old) = slice(top, top + len(frame)), spec.variables
    values = np.full_like(old, np.nan)
    values[rows] = frame[list(names)].to_numpy()
    begun, ended = span.observed_rows(values, names)
    if begun > ended:
        raise CointvarError("data has no row in which every variable has a value.")
    earliest = begun
    # Revised data, or another path, must not take their lags from the model's own.
    if joins and spec.nobs and _agree(old, values, 0):
        values[:begun] = np.where(np.isnan(values[:begun]), old[:begun], values[:begun])
        earliest = span.complete_from(values, begun)
    series = {"variables": Series(names, values)}
    for argument in OUTSIDE:
        names, values = getattr(spec, argument)
        new, values = frame.reindex(columns=list(names)).to_numpy(float), values.copy()
        np.copyto(values[rows], new, where=~np.isnan(new))
        series[argument] = Series(names, values)
    return Placed(replace(spec, last=ended, earliest=earliest, **series), begun)  # type: ignore[arg-type]
