"""The series that were read from one or more files, and the selection of variables."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from cointvar._dates import calendars, history
from cointvar._errors import CointvarError, CointvarWarning, counted, listing
from cointvar._files import expressions, grammar
from cointvar._files.options import option
from cointvar._linalg.arrays import Array
from cointvar._names import Names


@dataclass(frozen=True)
class Series:
    """What is known of a column besides its values.

    The error `fault` is raised, and the warning `caution` issued, only when the series is used.
    A column that is `left_out`, such as one of text, is used only if it is selected by name.
    `note` says how the series was converted, in words that follow "was" or "were".
    """

    aliases: Sequence[str] = ()
    fault: str = ""
    caution: str = ""
    left_out: bool = False
    note: str = ""


@dataclass(frozen=True)
class Dataset:
    """The usable series, a record of every column, and how each file was read.

    `notes` say which rows were kept. `conditions` are the columns of `where` that were found.
    `offsets` has each row's seconds ahead of UTC, if the times of day state that. `gaps` is
    "drop" while the incomplete dates are still to be dropped. `further` marks
    the blocks of a file after its first. `panel_columns` has advice for a user who names a
    column that holds the series of several units.
    """

    frame: pd.DataFrame
    series: Mapping[str, Series]
    sources: Sequence[Mapping[str, str]]
    cautions: Sequence[str] = ()
    notes: Sequence[str] = ()
    conditions: Sequence[str] = ()
    offsets: pd.Series | None = None
    gaps: str | None = None
    further: bool = False
    panel_columns: Mapping[str, str] = field(default_factory=dict)

    def select(self, text: str | None = None) -> pd.DataFrame:
        """Return the variables of a ``--vars`` list, or every series if `text` is None."""
        names = Names(self.series, self.aliases())
        used = self._used(text)
        self.require_sound(used)
        # A series that is left out has a warning only to say so.
        named = [name for name in used if not self.series[name].left_out]
        self.warn(list(self.series) if text is None else named)
        kept = self.observed(used)
        if text is None:
            return kept.recorded(kept.frame[used], used)

        def column(spelling: str) -> Array:
            return kept.frame[names.resolve(spelling)].to_numpy()

        items = grammar.parse(text, names)
        return kept.recorded(expressions.evaluate(items, kept.frame.index, column), used)

    def _used(self, text: str | None) -> list[str]:
        if text is None:
            return self.wanted()
        if not isinstance(text, str):
            raise CointvarError(f'vars must be text, such as "m=log(m1), cpi", not {text!r}.')
        names = Names(self.series, self.aliases())
        try:
            items = grammar.parse(text, names)
            steps = (step for item in items for step in item.steps if step.operation == "column")
            return list(dict.fromkeys(names.resolve(step.argument) for step in steps))
        except CointvarError as error:
            for column, advice in self.panel_columns.items():
                if f"no series named {column!r}" in str(error):
                    raise CointvarError(f"{error}{advice}") from None
            raise

    def for_lists(self, texts: Iterable[str | None]) -> "Dataset":
        """Drop the gaps, if asked, so that all these lists of variables get the same dates."""
        if self.gaps != "drop":
            return self
        used = list(dict.fromkeys(name for text in texts for name in self._used(text)))
        self.require_sound(used)
        return self.observed(used)

    def observed(self, names: Sequence[str]) -> "Dataset":
        """If gaps are to be dropped, keep the dates on which all these series are observed."""
        if self.gaps != "drop":
            return self
        seen = self.frame[names].notna().to_numpy()
        kept = np.flatnonzero(seen.all(axis=1))
        if len(kept) < 2:
            raise CointvarError(
                f"The series {listing(map(repr, names[:8]))}{' and the others' * (len(names) > 8)} "
                f"are observed together on {counted(len(kept), 'date')}. Choose series that "
                f"overlap with {option('vars')}."
            )
        frame = self.frame.iloc[kept]
        lost = np.setdiff1d(np.flatnonzero(seen.any(axis=1)), kept)
        note = "Only the dates on which every series is observed were kept, and they count as "
        note += "consecutive periods."
        if len(lost):
            note += f" That dropped {counted(len(lost), 'date')}, the first being "
            note += f"{calendars.label(self.frame.index, lost[0])}."
        if gap := calendars.gaps(frame.index):
            note += f" The dates that remain {gap.sentence}."
            if calendars.days_in_period(frame.index) < 1:
                frame = frame.set_axis(frame.index.to_timestamp())
            else:
                frame = frame.rename_axis(history.CONSECUTIVE)
        return replace(self, frame=frame, notes=[*self.notes, note], gaps=None)

    def recorded(self, frame: pd.DataFrame, used: Sequence[str]) -> pd.DataFrame:
        """Attach to `frame` the notes on the files and on the series that it `used`."""
        alike: dict[str, list[str]] = {}
        for name in used:
            alike.setdefault(self.series[name].note, []).append(repr(name))
        own = [
            f"{listing(names)} {'was' if len(names) == 1 else 'were'} {note}"
            for note, names in alike.items()
            if note
        ]
        return history.record(frame, [*own, *self.notes])

    def aliases(self) -> dict[str, str]:
        """Map each alternative name that belongs to only one series to that series."""
        owners: dict[str, set[str]] = {}
        for name, series in self.series.items():
            for alias in filter(None, series.aliases):
                owners.setdefault(alias, set()).add(name)
        return {
            a: min(names) for a, names in owners.items() if len(names) == 1 and a not in self.series
        }

    def wanted(self) -> list[str]:
        """The series that are used when none are named."""
        return [name for name, series in self.series.items() if not series.left_out]

    def require_sound(self, names: Sequence[str]) -> None:
        """Raise the error of the first of these series that could not be read."""
        for name in names:
            if self.series[name].fault:
                raise CointvarError(self.series[name].fault)

    def warn(self, names: Sequence[str]) -> None:
        """Issue the warnings about the files and about these series."""
        for caution in filter(None, [*self.cautions, *(self.series[n].caution for n in names)]):
            warnings.warn(caution, CointvarWarning, stacklevel=4)
