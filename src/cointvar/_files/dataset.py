"""All that was read from some files, and the choice of variables from it."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from cointvar._errors import CointvarError, CointvarWarning
from cointvar._files import expressions, grammar
from cointvar._linalg.arrays import Array
from cointvar._names import Names


@dataclass(frozen=True)
class Series:
    """What is known of a column besides its values.

    A `fault` is raised, and a `caution` warned of, only when the series is used. A column that
    is `left_out`, such as one of text, is at fault only when it is asked for by name.
    """

    aliases: Sequence[str] = ()
    fault: str = ""
    caution: str = ""
    left_out: bool = False


@dataclass(frozen=True)
class Dataset:
    """The sound series as a frame, every column by name, and what was inferred of each file."""

    frame: pd.DataFrame
    series: Mapping[str, Series]
    sources: Sequence[Mapping[str, str]]
    cautions: Sequence[str] = ()

    def select(self, text: str | None = None) -> pd.DataFrame:
        """The variables of a ``--vars`` list, or every series."""
        if text is None:
            self.require_sound(self.wanted())
            self.warn(list(self.series))
            return self.frame
        if not isinstance(text, str):
            raise CointvarError(f'vars must be text, such as "m=log(m1), cpi", not {text!r}.')
        names = Names(self.series, self.aliases())
        items = grammar.parse(text, names)
        steps = (step for item in items for step in item.steps if step.operation == "column")
        used = list(dict.fromkeys(names.resolve(step.argument) for step in steps))
        self.require_sound(used)
        self.warn(used)

        def column(spelling: str) -> Array:
            return self.frame[names.resolve(spelling)].to_numpy()

        return expressions.evaluate(items, self.frame.index, column)

    def aliases(self) -> dict[str, str]:
        """The further names that belong to one series only."""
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
        """Refuse the first of these series that is at fault."""
        for name in names:
            if self.series[name].fault:
                raise CointvarError(self.series[name].fault)

    def warn(self, names: Sequence[str]) -> None:
        """Warn of what is doubtful in the files and in these series."""
        for caution in filter(None, [*self.cautions, *(self.series[n].caution for n in names)]):
            warnings.warn(caution, CointvarWarning, stacklevel=4)
