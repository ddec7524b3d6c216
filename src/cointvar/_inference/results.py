"""The result of a single test, and of several related ones."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import pandas as pd

from cointvar._display.document import Document, Facts, Note, Table, fixed, notes, probability
from cointvar._display.result import Result
from cointvar._display.strict_json import plain


@dataclass(frozen=True, kw_only=True, repr=False)
class HypothesisTest(Result):
    """The result of testing one hypothesis.

    Attributes
    ----------
    name : str
        The name of the test.
    null : str
        The null hypothesis in words.
    statistic : float
        The value of the test statistic.
    df : int or None
        The degrees of freedom, or None if the distribution has none.
    pvalue : float
        The p-value, or NaN if the test has no valid distribution.
    distribution : str
        Where the distribution comes from, or why there is none.
    critical_values : mapping
        The critical value at each significance level, such as 0.05.
    details : mapping
        The settings of the test, such as its sample and lags.
    notes : tuple of str
        Cautions about the interpretation of the test.
    """

    name: str
    null: str
    statistic: float
    df: int | None = None
    pvalue: float
    distribution: str
    critical_values: Mapping[float, float] = field(default_factory=dict)
    details: Mapping[str, object] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to values that can be written as strict JSON.

        Returns
        -------
        dict
            The attributes by name. A number that is not available is None.
        """
        return {f.name: plain(getattr(self, f.name)) for f in fields(self)}

    def _document(self) -> Document:
        facts = [("Null", self.null)]
        facts += [(key[:1].upper() + key[1:], str(value)) for key, value in self.details.items()]
        facts += [("Statistic", fixed(self.statistic, 3))]
        if self.df is not None:
            facts += [("Degrees of freedom", str(self.df))]
        facts += [("P-value", probability(self.pvalue))]
        if self.critical_values:
            points = (f"{fixed(x)} ({100 * a:g}%)" for a, x in self.critical_values.items())
            facts += [("Critical values", ", ".join(points))]
        facts += [("Distribution", self.distribution)]
        return Document(self.name, [Facts(facts), *notes(self.notes)])


class HypothesisTests(Result, Mapping[str, HypothesisTest]):
    """A mapping from names to related `HypothesisTest` results, as in ``tests["joint"].pvalue``."""

    def __init__(self, title: str, facts: Facts, tests: Mapping[str, HypothesisTest]) -> None:
        self._title, self._facts, self._tests = title, facts, dict(tests)

    def __getitem__(self, name: str) -> HypothesisTest:
        return self._tests[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._tests)

    def __len__(self) -> int:
        return len(self._tests)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each test: statistic, df, pvalue."""
        rows = [(test.statistic, test.df, test.pvalue) for test in self.values()]
        return pd.DataFrame(rows, list(self), ["statistic", "df", "pvalue"])

    def to_dict(self) -> dict[str, Any]:
        """Convert the tests to values that can be written as strict JSON.

        Returns
        -------
        dict
            Each test as a dictionary, keyed by its name.
        """
        return {name: test.to_dict() for name, test in self.items()}

    def _document(self) -> Document:
        rows = [
            [name, fixed(test.statistic, 3), str(test.df), probability(test.pvalue)]
            for name, test in self.items()
        ]
        meanings = [
            Note(f"{name}: {test.null}. Distribution: {test.distribution}.")
            for name, test in self.items()
        ]
        caveats = list(dict.fromkeys(note for test in self.values() for note in test.notes))
        table = Table("Tests", ["", "statistic", "df", "p-value"], rows)
        return Document(self._title, [self._facts, table, *meanings, *notes(caveats)])
