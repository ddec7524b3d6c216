"""The joint choice of the ranks and the deterministic case."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from cointvar._design.deterministic import CASES
from cointvar._display import document
from cointvar._display.document import (
    Document,
    Facts,
    Paragraph,
    Table,
    fixed,
    percent,
    probability,
)
from cointvar._display.result import Result
from cointvar._display.strict_json import plain, records
from cointvar._fitting import description
from cointvar._inference.sequence import Stop, first_accepted
from cointvar._rank.result import RankTest, selection

SEQUENCES = ("ranks", "cases")


@dataclass(frozen=True, eq=False, repr=False)
class DeterministicSelection(Result):
    """The joint choice of ranks and deterministic terms, from `CVAR.select_deterministic`.

    Attributes
    ----------
    rank_tests : mapping
        Each case's rank tests, the most restricted case first.
    sequence : str
        The order of testing. With ``"ranks"``, every case is tried before the ranks are raised.
        With ``"cases"``, all ranks are tried before moving to a less restricted case.
    """

    rank_tests: Mapping[str, RankTest]
    sequence: str

    @property
    def table(self) -> pd.DataFrame:
        """The rows of all the rank tables, with their `deterministic`, in the order of testing."""
        tables = {case: ranks.table for case, ranks in self.rank_tests.items()}
        stacked = pd.concat(tables, names=["deterministic", None]).loc[self._path]
        return stacked.reset_index(level=0).reset_index(drop=True)

    @property
    def deterministic(self) -> str | None:
        """The selected deterministic case.

        It is the least restricted case if every hypothesis is rejected, and None if the sequence
        reaches a test without a p-value.
        """
        return self._choice[0] if self._stop.decided else None

    @property
    def selected(self) -> tuple[int, int] | int | None:
        """The ranks selected, as in `RankTest.selected`."""
        return selection(self._ranks)

    @property
    def notes(self) -> tuple[str, ...]:
        """The notes of the rank tests, each labelled with its cases unless it applies to all."""
        cases: dict[str, list[str]] = {}
        for case, ranks in self.rank_tests.items():
            for note in ranks.notes:
                cases.setdefault(note, []).append(case)
        return tuple(
            note if len(some) == len(self.rank_tests) else f"({', '.join(some)}) {note}"
            for note, some in cases.items()
        )

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to values that can be written as strict JSON.

        Returns
        -------
        dict
            The sequence, the selected case and ranks, the notes, the rank tests and the table.
        """
        values = ("sequence", "deterministic", "selected", "notes", "rank_tests")
        return {name: plain(getattr(self, name)) for name in values} | {
            "table": records(self.table)
        }

    @property
    def _widest(self) -> RankTest:
        return list(self.rank_tests.values())[-1]

    @cached_property
    def _path(self) -> list[tuple[str, int]]:
        """Each test's case, and its row in that case's table."""
        rows = range(len(self._widest._outcome.ranks))
        path = [(case, row) for case in self.rank_tests for row in rows]
        return sorted(path, key=lambda test: test[1]) if self.sequence == "ranks" else path

    @cached_property
    def _pvalues(self) -> list[float]:
        return [self.rank_tests[case]._decision.pvalues[row] for case, row in self._path]

    @cached_property
    def _stop(self) -> Stop:
        return first_accepted(self._pvalues, self._widest.level)

    @property
    def _choice(self) -> tuple[str, int]:
        case, row = self._path[-1]
        return [*self._path, (case, row + 1)][self._stop.position]

    @property
    def _ranks(self) -> tuple[int, int | None] | None:
        return self._widest._decision.ranks(Stop(self._choice[1], self._stop.decided))

    def _document(self) -> Document:
        outcome, (case, _) = self._widest._outcome, self._choice
        spec, shown = outcome.design.spec, self._stop.position + 1
        rows = [
            [name, description.ranks(*outcome.ranks[row]), fixed(statistic), probability(pvalue)]
            for (name, row), statistic, pvalue in zip(
                self._path[:shown], self.table.statistic, self._pvalues, strict=False
            )
        ]
        verdict = "Nothing is selected: the last of these tests has no p-value."
        if self._ranks:
            found = "The first hypothesis that is not rejected is"
            if self._stop.position == len(self._path):
                found = "Every hypothesis is rejected, which leaves"
            verdict = (
                f"{found} {case} ({CASES[case].words}) with {description.ranks(*self._ranks)}, "
                f"which is {description.meaning(spec, *self._ranks)}."
            )
            advised = self.rank_tests[case]._decision.recommended
            if advised and advised != self._ranks:
                verdict += (
                    " With these deterministic terms, the recommended ranks are "
                    f"{description.ranks(*advised)}."
                )
        caption = (
            f"Tests in turn, until one is not rejected at the {percent(self._widest.level)} level"
        )
        pvalue = "bootstrap p" if outcome.replications else "p-value"
        facts = description.facts(spec, deterministic=", then ".join(self.rank_tests))
        if self._widest.order == 2:
            facts.append(("Estimator", description.estimator(self._widest.method)))
        return Document(
            f"I({outcome.design.order}) ranks and deterministic terms",
            [
                Facts(facts),
                Table(caption, ["deterministic", "ranks", "statistic", pvalue], rows, stubs=2),
                Paragraph(verdict),
                *document.notes(self.notes),
            ],
        )
