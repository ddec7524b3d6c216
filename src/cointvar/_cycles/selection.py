"""The choice of the number of common cycles, and among the cases of cofeatures."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy

from cointvar._cycles import bootstrap, nulls, sequences
from cointvar._cycles.bootstrap import Drawn
from cointvar._cycles.cofeatures import CASES
from cointvar._cycles.equilibria import Equilibria
from cointvar._cycles.forms import FORMS
from cointvar._cycles.setting import Setting
from cointvar._display import document as blocks
from cointvar._display.document import Block, Document, Facts, Paragraph, Table, fixed, probability
from cointvar._display.result import Result
from cointvar._display.strict_json import plain, records
from cointvar._errors import (
    CointvarError,
    counted,
    listing,
    require_choice,
    require_integer,
    require_level,
)
from cointvar._fitting.solve import Solved
from cointvar._inference.bootstrap import Resampling

_FALLBACK = "Where the bootstrap has no p-value, the sequence of tests uses the chi-squared one."


@dataclass(frozen=True, eq=False, repr=False)
class CofeatureRankTest(Result):
    """The tests Q1 of each cofeature rank against full rank (Paruolo 2003, section 6).

    The rank is the number of common cycles, which leaves p - rank cofeature vectors. `table` holds
    the tests, and `selected` the chosen rank.

    Attributes
    ----------
    level : float
        The significance level.
    sequence : str
        The direction of testing, ``"up"`` or ``"down"``.
    """

    level: float
    sequence: str
    _setting: Setting
    _resampling: Resampling = bootstrap.NONE
    _drawn: Mapping[int, Drawn] = field(default_factory=dict)

    @property
    def table(self) -> pd.DataFrame:
        """The tests, with a row for each rank below p.

        The columns are rank, vectors, eigenvalue, statistic, df, pvalue, trivial (the rank holds in
        any data set) and possible (it is compatible with the cointegration ranks). With a
        bootstrap there is also bootstrap_pvalue, which is NaN at trivial and impossible ranks.
        """
        problem = self._setting.problem
        ranks = np.arange(problem.p)
        statistics, df = map(np.array, zip(*map(problem.q1, ranks.tolist()), strict=True))
        gains = np.pad(problem.canonical.gains, (0, max(problem.p - problem.j, 0)))
        table = pd.DataFrame(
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
        return _with_bootstrap(table, self._resampling, self._drawn)

    @property
    def selected(self) -> int:
        """The selected number of common cycles, which is p if there is no cofeature vector."""
        problem = self._setting.problem
        return min(self._outcome.selected, default=min(problem.p, problem.j))

    @property
    def trivial(self) -> bool:
        """Whether the selected rank has cofeature vectors, but only those of any data set."""
        return self.selected == self._setting.problem.j < self._setting.problem.p

    @property
    def conclusion(self) -> str:
        """A sentence that states the selected rank."""
        way = sequences.words(self.sequence, self.level, self._outcome.level, bool(self._drawn))
        if self.selected == self._setting.problem.p:
            return f"{way} finds no cofeature vector."
        if self.trivial:
            return f"{way} finds only trivial cofeatures: {self._setting.meaning(self.selected)}."
        return f"{way} selects {self._setting.meaning(self.selected)}."

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that warn of limits to the interpretation of this result."""
        found = self._setting.notes()
        if least := self._setting.least_rank:
            found.append(
                f"The cointegration ranks rule out ranks below {least} (Paruolo 2003, proposition "
                "1), so the sequence of tests skips them."
            )
        return (*found, *_cautions(self._resampling, self._drawn, bool(self.table.df.any())))

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The model, the table of tests, the selected rank and the notes.
        """
        names = ("level", "sequence", "selected", "trivial", "conclusion", "notes")
        values = {name: plain(getattr(self, name)) for name in names}
        values["bootstrap"] = bootstrap.described(self._resampling)
        return self._setting.described | values | {"table": records(self.table)}

    @property
    def _tested(self) -> list[int]:
        problem = self._setting.problem
        return list(range(self._setting.least_rank, min(problem.p, problem.j)))

    @property
    def _facts(self) -> list[tuple[str, str]]:
        return [*self._setting.facts, *_bootstrap_facts(self._resampling)]

    @cached_property
    def _outcome(self) -> sequences.Outcome[int]:
        pvalues = dict(_deciding(self.table)[self._tested].items())
        zeros = {rank: set(range(rank, self._setting.problem.p)) for rank in pvalues}
        return sequences.run(pvalues, zeros, self.sequence, self.level)

    def _blocks(self) -> list[Block]:
        rows = [
            [
                *(str(row.rank), str(row.vectors), fixed(row.eigenvalue, 4)),
                *(fixed(row.statistic), str(row.df), *_pvalues(row)),
                ", ".join(
                    ["trivial"] * row.trivial
                    + ["ruled out"] * (not row.possible)
                    + ["selected"] * (row.rank == self.selected)
                ),
            ]
            for row in self.table.itertuples()
        ]
        heads = ["rank", "vectors", "eigenvalue", "Q1", "df", *_heads(self._resampling), ""]
        caption = "Each rank against full rank, with chi-squared p-values"
        if self._resampling.replications:
            caption = "Each rank against full rank, with chi-squared and bootstrap p-values"
        return [Table(caption, heads, rows), Paragraph(self.conclusion)]

    def _document(self) -> Document:
        body = [Facts(self._facts), *self._blocks(), *blocks.notes(self.notes)]
        return Document("Cofeature rank test", body)


def rank_test(
    setting: Setting, level: float, sequence: str, resampling: Resampling
) -> CofeatureRankTest:
    """Test each cofeature rank, resampling from each that takes part in the sequence."""
    test = CofeatureRankTest(level, sequence, setting, resampling)
    if not resampling.replications:
        return test
    ranks = test._tested
    sequences.require_replications(resampling.replications, len(ranks), sequence, level)
    each = [nulls.rank(setting.problem, rank, f"rank {rank}") for rank in ranks]
    return replace(test, _drawn=dict(zip(ranks, setting.replicate(each, resampling), strict=True)))


@dataclass(frozen=True, eq=False, repr=False)
class CofeatureSelection(Result):
    """Tests of which cases, a to e, have a given number of cofeature vectors.

    Case a is nested in all the others, and b and c are nested in e (Paruolo 2003, section 5).
    `table` holds the tests, and `selected` the chosen cases.

    Attributes
    ----------
    level : float
        The significance level.
    sequence : str
        The direction of testing, ``"up"`` or ``"down"``.
    form : str
        ``"correction"`` or ``"dynamics"``.
    vectors : int
        The number of cofeature vectors under each null hypothesis.
    """

    form: str
    vectors: int
    level: float
    sequence: str
    _equilibria: Equilibria
    _resampling: Resampling = bootstrap.NONE
    _drawn: Mapping[str, Drawn] = field(default_factory=dict)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each case: case, rank, statistic (Q1), df, pvalue, trivial and decision.

        With a bootstrap there is also bootstrap_pvalue, for the cases in the sequence of tests.
        """
        words = {True: "rejected", False: "not rejected", None: "not reached"}
        decisions = [
            self._untested(case) or words[self._outcome.rejected.get(case)] for case in CASES
        ]
        return self._tests.assign(decision=decisions).reset_index()

    @property
    def selected(self) -> tuple[str, ...]:
        """The most restrictive cases that were tested and not rejected; empty if there are none."""
        return self._outcome.selected

    @property
    def conclusion(self) -> str:
        """A sentence that states the selected cases."""
        vectors = counted(self.vectors, "cofeature vector")
        way = sequences.words(self.sequence, self.level, self._outcome.level, bool(self._drawn))
        if self.selected:
            cases = f"case{'s' * (len(self.selected) > 1)} {listing(self.selected)}"
            return f"{way} finds {vectors} in {cases}."
        but = ", apart from trivial ones" * bool(self._tests.trivial.any())
        return f"{way} finds no case with {vectors}{but}."

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that warn of limits to the interpretation of this result."""
        cautions = _cautions(self._resampling, self._drawn, bool(self._tests.df.any()))
        return (*self._settings["b"].general_notes(), *cautions)

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The model, the table of tests, the selected cases and the notes.
        """
        names = ("vectors", "level", "sequence", "selected", "conclusion", "notes")
        values = {name: plain(getattr(self, name)) for name in names}
        values["bootstrap"] = bootstrap.described(self._resampling)
        return self._equilibria.described(self.form) | values | {"table": records(self.table)}

    @cached_property
    def _settings(self) -> dict[str, Setting]:
        return {case: Setting(self._equilibria, self.form, case) for case in CASES}

    @cached_property
    def _zeros(self) -> dict[str, set[int]]:
        return {case: set(s.problem.tested.tolist()) for case, s in self._settings.items()}

    @cached_property
    def _tests(self) -> pd.DataFrame:
        rank = self._equilibria.design.spec.p - self.vectors
        rows = [(case, rank, *s.problem.q1(rank)) for case, s in self._settings.items()]
        tests = pd.DataFrame(rows, columns=["case", "rank", "statistic", "df"]).set_index("case")
        pvalues = np.where(tests.df > 0, scipy.special.chdtrc(tests.df, tests.statistic), np.nan)
        tests = tests.assign(pvalue=pvalues, trivial=tests.df == 0)
        return _with_bootstrap(tests, self._resampling, self._drawn)

    def _untested(self, case: str) -> str:
        """Why a case takes no part in the sequence; empty if it does."""
        if self._tests.trivial[case]:
            return "trivial"
        if self._tests["rank"][case] < self._settings[case].least_rank:
            return "ruled out"
        first = next(other for other in CASES if self._zeros[other] == self._zeros[case])
        return "" if first == case else f"same as {first}"

    @cached_property
    def _outcome(self) -> sequences.Outcome[str]:
        pvalues = {
            case: x for case, x in _deciding(self._tests).items() if not self._untested(case)
        }
        return sequences.run(pvalues, self._zeros, self.sequence, self.level)

    def _document(self) -> Document:
        rows = [
            [row.case, fixed(row.statistic), str(row.df), *_pvalues(row), row.decision]
            for row in self.table.itertuples()
        ]
        caption = f"The null of {counted(self.vectors, 'cofeature vector')}, against full rank"
        body: list[Block] = [
            Facts([*self._equilibria.facts(self.form), *_bootstrap_facts(self._resampling)]),
            Facts([("Case", setting.words) for setting in self._settings.values()]),
            Table(caption, ["case", "Q1", "df", *_heads(self._resampling), "decision"], rows),
        ]
        body += [Paragraph(self.conclusion), *blocks.notes(self.notes)]
        return Document("Cofeatures, case by case", body)


def select_cofeatures(
    solved: Solved, form: str, sequence: str, vectors: int, level: float, resampling: Resampling
) -> CofeatureSelection:
    """Choose among the cases of cofeatures in one `form` of a fit."""
    require_choice("form", form, FORMS[:2])
    require_choice("sequence", sequence, sequences.SEQUENCES)
    if (vectors := require_integer("vectors", vectors, 1)) > (p := solved.fitted.spec.p):
        raise CointvarError(
            f"vectors = {vectors} is more than the {counted(p, 'equation')} can have. Use at "
            f"most {p}."
        )
    level, equilibria = require_level(level), Equilibria(solved, form)
    found = CofeatureSelection(form, vectors, level, sequence, equilibria, resampling)
    if not resampling.replications:
        return found
    cases, settings = [case for case in CASES if not found._untested(case)], found._settings
    sequences.require_replications(resampling.replications, len(cases), sequence, level)
    each = [nulls.rank(settings[case].problem, p - vectors, f"case {case}") for case in cases]
    drawn = settings["a"].replicate(each, resampling)
    return replace(found, _drawn=dict(zip(cases, drawn, strict=True)))


def _with_bootstrap(
    table: pd.DataFrame, resampling: Resampling, drawn: Mapping[Any, Drawn]
) -> pd.DataFrame:
    if resampling.replications:
        found = {key: x.replications.pvalue(table.statistic[key]) for key, x in drawn.items()}
        place = table.columns.get_loc("pvalue") + 1
        table.insert(place, "bootstrap_pvalue", pd.Series(found, dtype=float))
    return table


def _deciding(table: pd.DataFrame) -> pd.Series:
    """The p-values that a sequence of tests follows."""
    return table.get("bootstrap_pvalue", table.pvalue).fillna(table.pvalue)


def _cautions(resampling: Resampling, drawn: Mapping[Any, Drawn], tested: bool) -> list[str]:
    if not resampling.replications:
        return [bootstrap.LIBERAL] * tested
    lost = any(not x.replications.usable for x in drawn.values())
    return [note for x in drawn.values() for note in x.notes] + [_FALLBACK] * lost


def _bootstrap_facts(resampling: Resampling) -> list[tuple[str, str]]:
    return [("Bootstrap", bootstrap.words(resampling))] * bool(resampling.replications)


def _heads(resampling: Resampling) -> list[str]:
    return ["p-value", *["bootstrap"] * bool(resampling.replications)]


def _pvalues(row: Any) -> list[str]:
    names = [name for name in ("pvalue", "bootstrap_pvalue") if name in row._fields]
    return [probability(getattr(row, name)) for name in names]
