"""Joining the series of several files on their dates."""

from collections import Counter
from collections.abc import Sequence
from pathlib import PurePath

import numpy as np
import pandas as pd

from cointvar._dates import calendars
from cointvar._errors import CointvarError
from cointvar._files import limits
from cointvar._files.dataset import Dataset, Series


def completed(index: pd.Index, owner: str) -> pd.Index:
    """Add the periods missing from a sorted index; a long gap in trading days is an error."""
    if not calendars.gaps(index):
        return index
    if calendars.frequency(index) == "trading days":
        calendars.require_complete(index, owner)
    ordinals = index.asi8
    limits.require_shape((ordinals[-1] - ordinals[0]) // index.freq.n, 1, owner)
    every = np.arange(ordinals[0], ordinals[-1] + 1, index.freq.n)
    return pd.PeriodIndex.from_ordinals(every, freq=index.freq)


def join(datasets: Sequence[Dataset]) -> Dataset:
    """Every series of `datasets`, over all their dates.

    A name that two files use for different values is prefixed with each file's name.
    """
    if len(datasets) == 1:
        return datasets[0]
    indexes = _common_calendar(datasets)
    index = indexes[0].append(indexes[1:]).unique().sort_values()
    index = completed(index, "the joined files").rename("date")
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
    for dataset, frame, stem in zip(datasets, frames, _stems(datasets), strict=True):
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
        [source for dataset in datasets for source in dataset.sources],
        list(dict.fromkeys(caution for dataset in datasets for caution in dataset.cautions)),
    )


def _stems(datasets: Sequence[Dataset]) -> list[str]:
    stems = [PurePath(d.sources[0]["file"]).name.partition(".")[0] for d in datasets]
    counts = Counter(stems)
    return [f"{stem}{k}" if counts[stem] > 1 else stem for k, stem in enumerate(stems, 1)]


def _common_calendar(datasets: Sequence[Dataset]) -> list[pd.Index]:
    indexes = [dataset.frame.index for dataset in datasets]
    files = [dataset.sources[0]["file"] for dataset in datasets]
    kinds = [calendars.frequency(index) for index in indexes]
    for file, kind in zip(files, kinds, strict=True):
        if kind == "undated":
            raise CointvarError(
                f"{file} has no dates, so it cannot be joined to other files. Give it a column "
                "of dates."
            )
        if kind != kinds[0] and {kind, kinds[0]} != {"daily", "trading days"}:
            raise CointvarError(
                f"The dates of {files[0]} are {kinds[0]} and those of {file} are {kind}. "
                "Convert them to one frequency first."
            )
    if kinds[0] == "weekly" and len({index.freqstr for index in indexes}) > 1:
        # Weeks that are dated by different weekdays meet in the week from Monday to Sunday.
        return [index.asfreq("D", "end").asfreq("W-SUN") for index in indexes]
    if kinds[0] == "intraday":
        return indexes
    step, freq = indexes[0].freq.n, indexes[0].freq
    if len({index.asi8[0] % step for index in indexes}) > 1:
        if kinds[0] != "half-yearly":
            raise CointvarError(
                "The files have the same frequency, but their periods do not line up. "
                "Give them the same dates."
            )
        return [pd.PeriodIndex.from_ordinals(i.asi8 // step * step, freq=freq) for i in indexes]
    return indexes
