"""Joining the series of several files on their dates."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from cointvar._dates import calendars
from cointvar._errors import CointvarError
from cointvar._files import limits
from cointvar._files.dataset import Dataset, Series
from cointvar._files.options import option

_LENGTHS = {"D": 1, "W": 7, "M": 30, "Q": 90, "half-yearly": 180}


def completed(index: pd.Index, owner: str) -> pd.Index:
    """Add the periods missing from a sorted index; a long gap in trading days is an error."""
    if not calendars.gaps(index):
        return index
    if calendars.frequency(index) == "trading days":
        calendars.require_complete(index, owner, from_file=True)
    ordinals = index.asi8
    if calendars.frequency(index) == calendars.WEEKS_OF_YEAR:
        first, last = calendars.week_numbers(ordinals[[0, -1]])
        every = calendars.week_starts(np.arange(first, last + 1))
        return pd.PeriodIndex.from_ordinals(every, freq="D")
    limits.require_shape((ordinals[-1] - ordinals[0]) // index.freq.n, 1, owner)
    every = np.arange(ordinals[0], ordinals[-1] + 1, index.freq.n)
    return pd.PeriodIndex.from_ordinals(every, freq=index.freq)


def join(datasets: Sequence[Dataset], gaps: str | None = None) -> Dataset:
    """Every series of `datasets`, over all their dates.

    A name that two files use for different values is prefixed with each file's name.
    """
    if gaps:
        _require_daily(datasets)
    datasets = [_with_clock_note(dataset) for dataset in datasets]
    if len(datasets) == 1:
        return replace(datasets[0], gaps=gaps)
    datasets = _on_one_clock(datasets)
    indexes = _common_calendar(datasets)
    index = indexes[0].append(indexes[1:]).unique().sort_values()
    index = (index if gaps else completed(index, "the joined files")).rename("date")
    limits.require_shape(len(index), sum(d.frame.shape[1] for d in datasets), "the joined files")
    frames = [d.frame.set_axis(i).reindex(index) for d, i in zip(datasets, indexes, strict=True)]
    holders: dict[str, list[pd.Series | None]] = {}
    for dataset, frame in zip(datasets, frames, strict=True):
        for name in (name for name, series in dataset.series.items() if not series.left_out):
            holders.setdefault(name, []).append(frame.get(name))
    clashing = {
        name
        for name, (first, *others) in holders.items()
        if any(first is None or not first.equals(other) for other in others)
    }
    columns, described = {}, dict[str, Series]()
    for dataset, frame, stem in zip(datasets, frames, stems(datasets), strict=True):
        for name, series in dataset.series.items():
            if series.left_out and name in holders:
                continue
            new = f"{stem}_{name}" if name in clashing else name
            described[new] = series
            if name in frame:
                columns[new] = frame[name]
    return Dataset(
        pd.DataFrame(columns, index=index),
        described,
        [source for d in datasets if not d.further for source in d.sources],
        list(dict.fromkeys(caution for dataset in datasets for caution in dataset.cautions)),
        list(dict.fromkeys(note for dataset in datasets for note in dataset.notes)),
        gaps=gaps,
        panel_columns={k: text for d in datasets for k, text in d.panel_columns.items()},
    )


def stems(datasets: Sequence[Dataset]) -> list[str]:
    """The prefix for each data set's names: its file's name, numbered if that is not unique."""
    names = [PurePath(d.sources[0]["file"]).name.partition(".")[0] for d in datasets]
    counts = Counter(names)
    return [f"{name}{k}" if counts[name] > 1 else name for k, name in enumerate(names, 1)]


def _require_daily(datasets: Sequence[Dataset]) -> None:
    for dataset in datasets:
        kind = calendars.frequency(dataset.frame.index)
        if kind == "undated" or calendars.days_in_period(dataset.frame.index) > 1:
            raise CointvarError(
                f"{option('gaps', 'drop')} is for daily or finer data, and the series of "
                f"{dataset.sources[0]['file']} are {kind}. Leave it out: without one of their "
                "periods, the lags would be wrong."
            )


def _with_clock_note(dataset: Dataset) -> Dataset:
    if not getattr(dataset.frame.index, "tz", None):
        return dataset
    note = f"The times of {dataset.sources[0]['file']} were moved to UTC, since its clock changes."
    return replace(dataset, notes=[*dataset.notes, note])


def _on_one_clock(datasets: Sequence[Dataset]) -> Sequence[Dataset]:
    """Move times of day to UTC if the files state different offsets from it."""
    zoned = [d.offsets for d in datasets if d.offsets is not None]
    if not zoned or pd.concat(zoned, ignore_index=True).nunique() == 1:
        return datasets
    moved = []
    for dataset in datasets:
        index, owner = dataset.frame.index, dataset.sources[0]["file"]
        if calendars.days_in_period(index) < 1 and not getattr(index, "tz", None):
            if dataset.offsets is None:
                raise CointvarError(
                    f"The times of {owner} have no time zone, unlike those of the other files. "
                    "Write their offset from UTC after them, as in 2021-10-25 09:00+02:00."
                )
            ahead = pd.Timedelta(seconds=int(dataset.offsets.iloc[0]))
            frame = dataset.frame.set_axis((_times(index) - ahead).tz_localize("UTC"))
            note = f"The times of {owner} were moved to UTC, to join them to the others."
            dataset = replace(dataset, frame=frame, notes=[*dataset.notes, note])
        moved.append(dataset)
    return moved


def _times(index: pd.Index) -> pd.DatetimeIndex:
    return index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index


def _common_calendar(datasets: Sequence[Dataset]) -> list[pd.Index]:
    indexes = [dataset.frame.index for dataset in datasets]
    files = [dataset.sources[0]["file"] for dataset in datasets]
    kinds = [calendars.frequency(index) for index in indexes]
    if "intraday" in kinds and all(calendars.days_in_period(i) < 1 for i in indexes):
        return [_times(index) for index in indexes]
    for file, kind in zip(files, kinds, strict=True):
        if kind == "undated":
            raise CointvarError(
                f"{file} has no dates, so it cannot be joined to other files. Give it a column "
                "of dates."
            )
        if kind != kinds[0] and {kind, kinds[0]} != {"daily", "trading days"}:
            longest = max(map(calendars.days_in_period, indexes))
            if len({"weekly", calendars.WEEKS_OF_YEAR} & set(kinds)) == 2:
                longest = max(longest, 30)
            code = next((c for c, days in _LENGTHS.items() if days >= longest), "Y")
            raise CointvarError(
                f"The dates of {files[0]} are {kinds[0]} and those of {file} are {kind}. "
                f"Convert them to one frequency with {option('frequency', code)}, which takes "
                f"means unless {option('aggregate')} says otherwise."
            )
    if kinds[0] == "weekly" and len({index.freqstr for index in indexes}) > 1:
        # Weeks that are dated by different weekdays meet in the week from Monday to Sunday.
        return [index.asfreq("D", "end").asfreq("W-SUN") for index in indexes]
    step, freq = indexes[0].freq.n, indexes[0].freq
    if len({index.asi8[0] % step for index in indexes}) > 1:
        if kinds[0] != "half-yearly":
            raise CointvarError(
                "The files have the same frequency, but their periods do not line up. "
                "Give them the same dates."
            )
        return [pd.PeriodIndex.from_ordinals(i.asi8 // step * step, freq=freq) for i in indexes]
    return indexes
