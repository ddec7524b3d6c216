"""The series that were read from one or more files, and the selection of variables."""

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

    The error `fault` is raised, and the warning `caution` issued, only when the series is used.
    A column that is `left_out`, such as one of text, is an error only if it is selected by name.
    """

    aliases: Sequence[str] = ()
    fault: str = ""
    caution: str = ""
    left_out: bool = False


@dataclass(frozen=True)
class Dataset:
    """The usable series, a record of every column, and how each file was read."""

    frame: pd.DataFrame
    series: Mapping[str, Series]
    sources: Sequence[Mapping[str, str]]
    cautions: Sequence[str] = ()

    def select(self, text: str | None = None) -> pd.DataFrame:
        """Return the variables of a ``--vars`` list, or every series if `text` is None."""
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
