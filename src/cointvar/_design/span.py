"""The usable rows of the data: missing values are trimmed at the ends, and refused inside."""

import numpy as np
import pandas as pd

from cointvar._dates import calendars
from cointvar._design.dates import label
from cointvar._errors import CointvarError, listing
from cointvar._linalg.arrays import Array


def observed_rows(values: Array, names: tuple[str, ...]) -> tuple[int, int]:
    """The row by which every column has begun, and the last before any has ended."""
    seen = ~np.isnan(values)
    if seen.all():
        return 0, len(values) - 1
    if empty := [names[j] for j in np.flatnonzero(~seen.any(axis=0))]:
        raise CointvarError(
            f"There are no values of {listing(map(repr, empty))} at the data's dates. "
            "Leave such a column out, or check its dates."
        )
    return int(seen.argmax(axis=0).max()), len(values) - 1 - int(seen[::-1].argmax(axis=0).max())


def complete_from(values: Array, row: int) -> int:
    """The first of the complete rows that come directly before `row`, or `row` if there is none."""
    gaps = np.flatnonzero(~np.isfinite(values[:row]).all(axis=1))
    return int(gaps[-1]) + 1 if len(gaps) else 0


def require_finite(
    values: Array, names: tuple[str, ...], index: pd.Index, first: int, last: int
) -> None:
    """Refuse a missing or infinite value in the rows `first` to `last`."""
    bad = ~np.isfinite(values[first : last + 1])
    if bad.any():
        row, column = np.argwhere(bad)[0]
        fault = "missing" if np.isnan(values[first + row, column]) else "infinite"
        others = f" (and {bad.sum() - 1} more of the values used)" if bad.sum() > 1 else ""
        holiday = fault == "missing" and calendars.days_in_period(index) <= 1
        sparse = fault == "missing" and float(bad[:, column].mean()) > 0.6
        raise CointvarError(
            f"{names[column]!r} is {fault} at {label(index, first + row)}{others}. "
            "Fill in the value, or choose a sample that does not use that date."
            + " For a holiday, read the files with --gaps drop (gaps='drop' in Python)." * holiday
            + " For mixed frequencies, use --frequency (frequency= in cointvar.read)." * sparse
        )


def require_variation(values: Array, names: tuple[str, ...]) -> None:
    """Refuse a constant column, and one whose squares floating point cannot hold."""
    constant = (values == values[:1]).all(axis=0)
    if constant.any():
        raise CointvarError(
            f"{names[int(constant.argmax())]!r} is constant over the sample. Leave it out."
        )
    require_scale(values, names)


def require_scale(values: Array, names: tuple[str, ...]) -> None:
    """Refuse a column of numbers so large or so small that their squares are out of range."""
    for name, size in zip(names, np.abs(values).max(axis=0, initial=0), strict=True):
        if size and not 1e-100 <= size <= 1e100:
            raise CointvarError(
                f"The values of {name!r} reach a size of {size:.3g}, outside the range from "
                "1e-100 to 1e100. Change its units."
            )


def trimming_note(
    values: Array, names: tuple[str, ...], index: pd.Index, first: int, last: int
) -> tuple[str, ...]:
    """A note of the columns that are missing just outside the rows `first` to `last`."""
    notes = []
    for row, edge, words in ((first - 1, first, "begins at"), (last + 1, last, "ends at")):
        if 0 <= row < len(values) and (missing := np.isnan(values[row])).any():
            ragged = listing(repr(names[j]) for j in np.flatnonzero(missing))
            notes.append(
                f"The record of {ragged} {words} {label(index, edge)}; "
                "the sample is trimmed to fit."
            )
    return tuple(notes)


def complete_span(frame: pd.DataFrame) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Return `frame` without its incomplete first and last rows, and notes on what was trimmed.

    Missing values inside the sample, infinite values and constant columns are refused.
    """
    values, names = frame.to_numpy(), tuple(frame.columns)
    first, last = observed_rows(values, names)
    if first > last:
        raise CointvarError("The columns have no dates in common. Leave out those that end early.")
    require_finite(values, names, frame.index, first, last)
    require_variation(values[first : last + 1], names)
    return frame.iloc[first : last + 1], trimming_note(values, names, frame.index, first, last)
