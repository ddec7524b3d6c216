"""Several related tests as one result."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from cointvar._display.document import Document, Facts, Note, Table, fixed, notes, probability
from cointvar._display.result import Result
from cointvar._inference.hypothesis import HypothesisTest


class HypothesisTests(Result, Mapping[str, HypothesisTest]):
    """Related tests by name, as in ``tests["joint"].pvalue``."""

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
        """Each test by its name, in the types of strict JSON."""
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
