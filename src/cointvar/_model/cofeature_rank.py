"""The test of the number of common cycles."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy

from cointvar._cycles import sequences
from cointvar._display import document as blocks
from cointvar._display.document import Block, Document, Facts, Paragraph, Table, fixed, probability
from cointvar._display.result import Result
from cointvar._display.strict_json import plain, records
from cointvar._model.cofeature_setting import Setting


@dataclass(frozen=True, eq=False, repr=False)
class CofeatureRankTest(Result):
    """Q1 at every rank, each against full rank (Paruolo 2003, section 6).

    The rank is the number of common cycles, which leaves p - rank cofeature vectors.
    """

    level: float
    sequence: str
    _setting: Setting

    @property
    def table(self) -> pd.DataFrame:
        """A row for each rank below p: rank, vectors, eigenvalue, statistic, df, pvalue, whether it
        is `trivial`, which holds in any data, and whether it is `possible` at the fit's ranks."""
        problem = self._setting.problem
        ranks = np.arange(problem.p)
        statistics, df = map(np.array, zip(*map(problem.q1, ranks.tolist()), strict=True))
        gains = np.pad(problem.canonical.gains, (0, max(problem.p - problem.j, 0)))
        return pd.DataFrame(
            {
                "rank": ranks,
                "vectors": problem.p - ranks,
                "eigenvalue": -np.expm1(-gains),
                "statistic": statistics,
                "df": df,
                "pvalue": np.where(df > 0, scipy.special.chdtrc(df, statistics), np.nan),
                "trivial": df == 0,
                "possible": ranks >= self._setting.least_rank,
            }
        )

    @property
    def selected(self) -> int:
        """The rank at which the sequence ends; p if there is no cofeature vector."""
        problem = self._setting.problem
        return min(self._outcome.selected, default=min(problem.p, problem.j))

    @property
    def trivial(self) -> bool:
        """Whether the selected rank has cofeature vectors, but only those that any data have."""
        return self.selected == self._setting.problem.j < self._setting.problem.p

    @property
    def conclusion(self) -> str:
        """The choice in words."""
        way = sequences.words(self.sequence, self.level, self._outcome.level)
        if self.selected == self._setting.problem.p:
            return f"{way} finds no cofeature vector."
        if self.trivial:
            return f"{way} finds only trivial cofeatures: {self._setting.meaning(self.selected)}."
        return f"{way} selects {self._setting.meaning(self.selected)}."

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats."""
        found = self._setting.notes()
        if least := self._setting.least_rank:
            found.append(
                f"The cointegration ranks rule out ranks below {least} (Paruolo 2003, proposition "
                "1), so the sequence passes over those."
            )
        return tuple(found)

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON."""
        names = ("level", "sequence", "selected", "trivial", "conclusion", "notes")
        values = {name: plain(getattr(self, name)) for name in names}
        return self._setting.described | values | {"table": records(self.table)}

    @cached_property
    def _outcome(self) -> sequences.Outcome[int]:
        table = self.table
        pvalues = dict(table.pvalue[table.possible & ~table.trivial].items())
        zeros = {rank: set(range(rank, len(table))) for rank in pvalues}
        return sequences.run(pvalues, zeros, self.sequence, self.level)

    def _blocks(self) -> list[Block]:
        rows = [
            [
                *(str(row.rank), str(row.vectors), fixed(row.eigenvalue, 4)),
                *(fixed(row.statistic), str(row.df), probability(row.pvalue)),
                ", ".join(
                    ["trivial"] * row.trivial
                    + ["ruled out"] * (not row.possible)
                    + ["selected"] * (row.rank == self.selected)
                ),
            ]
            for row in self.table.itertuples()
        ]
        heads = ["rank", "vectors", "eigenvalue", "Q1", "df", "p-value", ""]
        caption = "Each rank against full rank, with chi-squared p-values"
        return [Table(caption, heads, rows), Paragraph(self.conclusion)]

    def _document(self) -> Document:
        body = [Facts(self._setting.facts), *self._blocks(), *blocks.notes(self.notes)]
        return Document("Cofeature rank test", body)
