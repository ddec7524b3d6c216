"""Converting series to a lower frequency. An incomplete period is missing; nothing is filled in."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
import pandas as pd

from cointvar._dates import calendars
from cointvar._errors import CointvarError, counted, listing
from cointvar._files import joining, limits
from cointvar._files.dataset import Dataset
from cointvar._files.options import Options, option
from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._names import Names, tidy

_MONTHS = {"monthly": 1, "quarterly": 3, "half-yearly": 6, "annual": 12}
_CODES = {"daily": "D", "monthly": "M", "quarterly": "Q", "half-yearly": "2Q", "annual": "Y"}
_NOUNS = {"daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter"}
_NOUNS |= {"half-yearly": "half-year", "annual": "year"}
_RULES = {"mean": "mean", "sum": "sum", "first": "first value", "last": "last value"}
_DAY = 86400


def is_finer(index: pd.Index, frequency: str | None) -> bool:
    """Whether the periods of `index` are shorter than those of `frequency`."""
    if frequency is None or calendars.frequency(index) == "undated":
        return False
    days = {"daily": 1, "weekly": 7}.get(frequency) or 30 * _MONTHS[frequency]
    return calendars.days_in_period(index) < days


def converted(datasets: Sequence[Dataset], options: Options) -> list[Dataset]:
    """Bring every data set to the frequency that the `options` ask for, if they ask for one."""
    if options.frequency is None:
        return list(datasets)
    rules = _rules(datasets, options.aggregate)
    # Days are gathered into the same weeks as those of a weekly file.
    indexes = [dataset.frame.index for dataset in datasets]
    weeks = next((i.freqstr for i in indexes if calendars.frequency(i) == "weekly"), "W-SUN")
    code = _CODES.get(options.frequency, weeks)
    return [
        _converted(block, options.frequency, code, own)
        for dataset, own in zip(datasets, rules, strict=True)
        for block in _by_spacing(dataset, options.frequency)
    ]


def _own_dates(column: pd.Series) -> pd.Index | None:
    """The longer periods of a series that has values only every so often, as GDP among months."""
    index, seen = column.index, column.notna().to_numpy()
    if not 2 < seen.sum() <= len(seen) / 2 + 1 or not 1 <= calendars.days_in_period(index) < 360:
        return None
    unit = calendars.unit(index)
    moments = _day_of(index)[seen].astype("M8[D]")
    own = calendars.periods(moments, "days" if unit == "weeks" else unit)
    longer = calendars.days_in_period(own) > calendars.days_in_period(index)
    usual = calendars.frequency(own) in _NOUNS
    return own.rename("date") if longer and usual and own.is_unique else None


def _by_spacing(dataset: Dataset, frequency: str) -> list[Dataset]:
    """Split a table that mixes series of several frequencies into blocks, keeping their order."""
    if not is_finer(dataset.frame.index, frequency):
        return [dataset]
    series, frames = dict(dataset.series), []
    spacings = {name: _own_dates(column) for name, column in dataset.frame.items()}
    for plain, names in groupby(spacings, lambda name: spacings[name] is None):
        if plain:
            frames.append(dataset.frame[list(names)])
            continue
        for name in names:
            own, owner = spacings[name], dataset.sources[0]["file"]
            kind = calendars.frequency(own)
            if kind != frequency and not is_finer(own, frequency):
                fault = _too_coarse(f"the series {name!r} of {owner}", kind, frequency)
                series[name] = replace(series[name], fault=fault)
                continue
            note = f"read as {kind}, with one value in each {_NOUNS[kind]}."
            series[name] = replace(series[name], note=note)
            frames.append(dataset.frame[[name]].dropna().set_axis(own))
    if not frames:
        dataset = replace(dataset, series=series)
        dataset.require_sound(dataset.wanted())
    if len(frames) < 2:
        return [replace(dataset, frame=(frames or [dataset.frame])[0], series=series)]
    held = {name for frame in frames for name in frame}
    rest = {name: about for name, about in series.items() if name not in held}
    return [
        replace(
            dataset,
            frame=frame,
            series={name: series[name] for name in frame} | ({} if k else rest),
            further=dataset.further or k > 0,
        )
        for k, frame in enumerate(frames)
    ]


def _too_coarse(owner: str, own: str, frequency: str) -> str:
    return (
        f"The dates of {owner} are {own}, and cannot be made {frequency}, since nothing is "
        f"interpolated. Give {option('frequency')} the lowest frequency among the series."
    )


def _rules(datasets: Sequence[Dataset], given: Mapping[str, str]) -> list[dict[str, str]]:
    """Return the rule for each series of each data set."""
    rules = [dict.fromkeys(dataset.series, given.get("", "mean")) for dataset in datasets]
    known = [
        # A name that several files use may be prefixed with the file's name.
        Names(d.series, {f"{stem}_{name}": name for name in d.series} | d.aliases())
        for d, stem in zip(datasets, joining.stems(datasets), strict=True)
    ]
    for spelling, rule in given.items():
        holders = [k for k, names in enumerate(known) if tidy(spelling) in names]
        for k in holders:
            rules[k][known[k].resolve(tidy(spelling))] = rule
        if spelling and not holders:
            try:
                Names(name for dataset in datasets for name in dataset.wanted()).resolve(spelling)
            except CointvarError as error:
                raise CointvarError(
                    f"{option('aggregate')} takes the names that the series have in the files. "
                    f"{error}"
                ) from None
    return rules


def _converted(dataset: Dataset, frequency: str, code: str, rules: Mapping[str, str]) -> Dataset:
    index, owner = dataset.frame.index, dataset.sources[0]["file"]
    own, noun = calendars.frequency(index), _NOUNS[frequency]
    if own == "undated":
        raise CointvarError(
            f"{owner} has no dates, so it cannot be made {frequency}. Give it a column of dates, "
            f"or leave out {option('frequency')}."
        )
    if not is_finer(index, frequency):
        if own in (frequency, calendars.WEEKS_OF_YEAR * (frequency == "weekly")) or (
            own == "trading days" and frequency == "daily"
        ):
            every = index if frequency == "daily" else joining.completed(index, owner)
            return replace(dataset, frame=dataset.frame.reindex(every.rename("date")))
        raise CointvarError(_too_coarse(owner, own, frequency))
    by_months = isinstance(index, pd.PeriodIndex) and calendars.base(index) in ("M", "Q")
    if by_months and _MONTHS[frequency] % (calendars.days_in_period(index) // 30):
        raise CointvarError(
            f"The periods of {owner} ({own}) do not fit into a {noun}. Convert them to years with "
            f"{option('frequency', 'Y')}."
        )
    days = _days(dataset)
    periods, columns, series = _period_of(days, code), {}, dict(dataset.series)
    for name, column in dataset.frame.items():
        seen = column.notna().to_numpy()
        if not seen.any():
            columns[name] = pd.Series(np.nan, periods[:1])
            continue
        if own == "intraday" or calendars.days_in_period(index) < 1:
            whole = _whole_days(dataset, seen, f"The series {name!r} of {owner}")
            complete = _complete_in_days(np.unique(days[seen]), code)
            complete = np.setdiff1d(complete, periods[seen][~whole])
        elif own in ("daily", "trading days"):
            complete = _complete_in_days(days[seen], code)
        else:
            complete = _complete_in_periods(index, seen, code)
        values = column[seen].groupby(periods[seen]).agg(rules[name])
        columns[name] = values[values.index.isin(complete)]
        lost = np.setdiff1d(_every(periods[seen], code), complete)
        if frequency == "daily":
            lost = np.intersect1d(lost, periods[seen])
        how = _note(own, frequency, rules[name], _index(lost, code))
        series[name] = replace(series[name], note=how)
    frame = pd.DataFrame(columns).sort_index().dropna(how="all")
    if frame.empty:
        raise CointvarError(
            f"No series of {owner} is observed throughout a {noun}, so none can be made "
            f"{frequency}. Give longer series, or choose a higher {option('frequency')}."
        )
    ordinals = frame.index.to_numpy()
    if frequency != "daily" or not calendars.is_trading(np.unique(days)):
        ordinals = _every(ordinals, code)
    limits.require_shape(len(ordinals), frame.shape[1], owner)
    frame = frame.reindex(ordinals).set_axis(_index(ordinals, code).rename("date"))
    return replace(dataset, frame=frame, series=series, offsets=None)


def _note(own: str, frequency: str, rule: str, lost: pd.Index) -> str:
    noun = _NOUNS[frequency]
    note = f"converted from {own} to {frequency}, as the {_RULES[rule]} in each {noun}."
    if "week" in own:
        note += f" A week counts in the {noun} that holds its date."
    if len(lost):
        shown = [calendars.label(lost, row) for row in range(min(len(lost), 3))]
        more = [f"{len(lost) - 3} more"] if len(lost) > 3 else []
        note += f" There is no value for {counted(len(lost), f'incomplete {noun}')}: "
        note += f"{listing(shown + more)}."
    return note


def _index(ordinals: Integers, code: str) -> pd.PeriodIndex:
    return pd.PeriodIndex.from_ordinals(ordinals, freq=code)


def _every(ordinals: Integers, code: str) -> Integers:
    return np.arange(ordinals.min(), ordinals.max() + 1, 2 if code == "2Q" else 1)


def _period_of(days: Integers, code: str) -> Integers:
    if code == "2Q":
        return _period_of(days, "Q") // 2 * 2
    return _index(days, "D").asfreq(code).asi8


def _seconds(dataset: Dataset) -> tuple[Integers, Integers]:
    """Each row's time in seconds, as it passes and as the file's own clock shows it."""
    index = dataset.frame.index
    times = index.to_timestamp() if isinstance(index, pd.PeriodIndex) else index
    passing = times.tz_localize(None).to_numpy().astype("M8[s]").astype(np.int64)
    if times.tz is None or dataset.offsets is None:
        return passing, passing
    return passing, passing + dataset.offsets.reindex(index).to_numpy()


def _days(dataset: Dataset) -> Integers:
    """The day by which each row is assigned to a longer period."""
    index = dataset.frame.index
    if calendars.days_in_period(index) < 1:
        return _seconds(dataset)[1] // _DAY
    return _day_of(index)


def _day_of(index: pd.PeriodIndex) -> Integers:
    if calendars.base(index) == "W":
        return _index(index.asi8, index.freqstr.lstrip("0123456789")).asfreq("D", "end").asi8
    return index.asfreq("D", "start").asi8


def _complete_in_periods(index: pd.PeriodIndex, seen: Flags, code: str) -> Integers:
    """The periods in which every week, month or quarter is observed."""
    if calendars.frequency(index) == calendars.WEEKS_OF_YEAR:
        weeks = calendars.week_numbers(index.asi8)
        every = calendars.week_starts(np.arange(weeks[0] - 53, weeks[-1] + 54))
    else:
        step = index.freq.n
        wider = np.arange(index.asi8[0] - 53 * step, index.asi8[-1] + 54 * step, step)
        every = _day_of(_index(wider, index.freqstr))
    days = _day_of(index)[seen]
    return np.setdiff1d(_period_of(days, code), _period_of(np.setdiff1d(every, days), code))


def _complete_in_days(days: Integers, code: str) -> Integers:
    """The periods that these days cover. Between trading days, a short absence is a holiday."""
    if code == "D":
        return days
    every = np.arange(days[0] - 366, days[-1] + 367)
    if not calendars.is_trading(days):
        return np.setdiff1d(_period_of(days, code), _period_of(np.setdiff1d(every, days), code))
    counts = np.bincount(days % 7, minlength=7)
    every = every[counts[every % 7] > 0.2 * counts.max()]
    absent = np.setdiff1d(every, days)
    after = np.searchsorted(days, absent)
    inside = (after > 0) & (after < len(days))
    closure = days[np.minimum(after, len(days) - 1)] - days[after - 1]
    dates = _index(absent, "D")
    # Before the first day and after the last, only New Year's Day is known to be a holiday.
    new_year = (dates.month == 1) & ((dates.day == 1) | ((dates.day == 2) & (absent % 7 == 4)))
    holiday = np.where(inside, closure <= calendars.LONGEST_CLOSURE, new_year)
    periods, observed = np.unique(_period_of(days, code), return_counts=True)
    if not code.startswith("W"):
        due = pd.Series(_period_of(every, code)).value_counts().reindex(periods).to_numpy()
        periods = periods[2 * observed >= due]
    return np.setdiff1d(periods, _period_of(absent[~holiday], code))


def _whole_days(dataset: Dataset, seen: Flags, subject: str) -> Flags:
    """Whether each observation is on a day that has all the usual times of day."""
    passing, clock = (seconds[seen] for seconds in _seconds(dataset))
    day, time = np.unique(clock // _DAY, return_inverse=True)[1], clock % _DAY
    count = day.max() + 1
    times, often = np.unique(np.unique(clock) % _DAY, return_counts=True)
    usual = times[2 * often >= count]
    if isinstance(index := dataset.frame.index, pd.PeriodIndex):
        step = round(calendars.days_in_period(index) * _DAY)
        if count < 3 and not _DAY % step:
            usual = np.arange(time[0] % step, _DAY, step)
    on_time = np.isin(time, usual)
    if 2 * on_time.sum() < len(time):
        raise CointvarError(
            f"{subject} is not observed at fixed times of day, so it is not known which days are "
            f"complete. Convert it to daily data yourself, or leave out {option('frequency')}."
        )

    def per_day(weights: Flags | Array) -> Array:
        return np.bincount(day, weights.astype(float), count).astype(float)

    # The hour that the clocks skip is not missing, and the hour that they repeat is due twice.
    jumps = np.diff(clock - passing, prepend=clock[0] - passing[0])
    spacing = np.diff(usual).min(initial=_DAY)
    unbroken = np.diff(passing, prepend=passing[0]) <= np.where(jumps < 0, _DAY, spacing)
    return (per_day(on_time) + per_day(jumps * unbroken / spacing) >= len(usual))[day]
