"""The search for sparse, identified relations that the data accept, and its result."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import scipy

from cointvar._design.specification import Specification
from cointvar._display.document import (
    Block,
    Code,
    Document,
    Equations,
    Facts,
    Paragraph,
    fixed,
    notes,
    percent,
    probability,
)
from cointvar._display.result import Result
from cointvar._display.strict_json import plain, records
from cointvar._errors import CointvarError, counted, require_integer, require_level
from cointvar._fitting import description
from cointvar._fitting.solve import Solved, with_restrictions
from cointvar._hypotheses import comparison, patterns
from cointvar._hypotheses.patterns import Pattern
from cointvar._hypotheses.screening import SAME, Screen, Sets, criterion
from cointvar._hypotheses.solving import adjusting_variables
from cointvar._inference.workers import run
from cointvar._restrictions.hypothesis import Restrictions

MOST_ROWS, MOST_RELATIONS, _MOST_CANDIDATES = 14, 6, 20
_MOST_PATTERNS = 1 << MOST_ROWS
# By the order of the model: the share of the level at which the screening rejects, and how many
# more sets than were asked for may be estimated. The screening of an I(2) model is approximate.
_LENIENCY, _SPARE = {1: 0.2, 2: 0.02}, {1: 3, 2: 6}
# A set is estimated if its screening comes this close to the criterion of a set that is kept.
_MARGIN = {1: 0.0, 2: 1.0}
DESCRIPTIVE = (
    "P-values after a search are descriptive: the data chose these restrictions, so they cannot "
    "also confirm them."
)


class Candidate(NamedTuple):
    """One set of relations: its restrictions as text, their test, and the estimates."""

    restrict: str
    df: int
    statistic: float
    pvalue: float
    criterion: float
    beta: pd.DataFrame
    sums: list[list[str]]


@dataclass(frozen=True, eq=False, repr=False)
class RelationSearch(Result):
    """The sets of sparse, identified relations that `Fit.find_relations` found, best first.

    Attributes
    ----------
    level : float
        The significance level at which no set in `table` is rejected.
    patterns : int
        The number of patterns for a single relation that were tested.
    notes : tuple of str
        Cautions about the search.
    """

    level: float
    patterns: int
    notes: tuple[str, ...]
    _candidates: tuple[Candidate, ...]
    _facts: Facts
    _order: int

    @property
    def table(self) -> pd.DataFrame:
        """A row for each set: restrict (text for `CVAR.fit`), df, statistic, pvalue, criterion.

        The criterion is the likelihood-ratio statistic less 2 log T for each zero that is tested,
        and less (log T) / 2 for each equality of coefficients. The lowest comes first.
        """
        types = {"df": int, "statistic": float, "pvalue": float, "criterion": float}
        rows = [found[:5] for found in self._candidates]
        return pd.DataFrame(rows, columns=["restrict", *types]).astype(types)

    @property
    def betas(self) -> tuple[pd.DataFrame, ...]:
        """The estimate of beta under the restrictions in each row of `table`."""
        return tuple(found.beta.copy() for found in self._candidates)

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to values that can be written as strict JSON.

        Returns
        -------
        dict
            The rows of the table, the estimates of beta, the level, the number of patterns and the
            notes.
        """
        names = ("betas", "level", "patterns", "notes")
        return {"table": records(self.table)} | {name: plain(getattr(self, name)) for name in names}

    def _sets(self) -> Iterator[Block]:
        if not self._candidates:
            yield Paragraph(
                "The search found no over-identifying restrictions that the data accept at the "
                f"{percent(self.level)} level."
            )
        for number, found in enumerate(self._candidates, 1):
            caption = (
                f"Set {number}: LR = {fixed(found.statistic)} with {counted(found.df, 'degree')} "
                f"of freedom, p-value {probability(found.pvalue)}, criterion "
                f"{fixed(found.criterion)}"
            )
            lines = [[f"({j})", *terms] for j, terms in enumerate(found.sums, 1)]
            yield Equations(caption, lines)
            yield Code("\n".join(f"  {line}" for line in found.restrict.split("; ")))

    def _document(self) -> Document:
        key = (
            f"No set is rejected by its chi-squared test at the {percent(self.level)} level. The "
            "best has the lowest criterion: LR, less 2 log T for each zero that is tested and "
            "(log T) / 2 for each equality. The lines under a set are its restrictions."
        )
        if self._order == 2:
            key += " The relations are shown in levels, and may need differences to be stationary."
        blocks = [self._facts, *self._sets(), *[Paragraph(key)] * bool(self._candidates)]
        return Document("Search for sparse relations", [*blocks, *notes(self.notes)])


def find_relations(
    solved: Solved, candidates: int, level: float, homogeneity: object, compiled: bool
) -> RelationSearch:
    """Screen the sets of patterns, and estimate the best of them by maximum likelihood."""
    candidates, level = require_integer("candidates", candidates, 1), require_level(level)
    if candidates > _MOST_CANDIDATES:
        raise CointvarError(f"candidates must be at most {_MOST_CANDIDATES}, not {candidates}.")
    layout, said = solved.fitted.layout, [DESCRIPTIVE]
    if reason := obstacle(solved):
        raise CointvarError(reason)
    listed, reduced = _patterns(solved, homogeneity)
    sets, scores = _screened(solved, listed, level)
    found: list[Candidate] = []
    following = iter([*scores[1:], np.inf])

    def enough(new: Candidate | None) -> bool:
        if new and new.pvalue > level and not any(_same(new, old) for old in found):
            found[:] = sorted([*found, new], key=lambda each: each.criterion)[:candidates]
        bound = next(following) - _MARGIN[layout.order]
        return len(found) == candidates and found[-1].criterion < bound

    tried = sets[: candidates + _SPARE[layout.order]]
    jobs = [partial(_estimated, solved, x, compiled) for x in tried]
    run(jobs, 1, "Estimating the best sets of relations", until=enough)
    if reduced:
        said.append(
            f"Homogeneity would make more than {_MOST_PATTERNS} patterns, so only zeros were "
            "tried. Name smaller groups of series for it."
        )
    if solved.fitted.hypothesis:
        said.append("The search ignores the fit's own restrictions.")
    facts = Facts([*comparison.facts(solved).items, ("Patterns", f"{len(listed)} for a relation")])
    return RelationSearch(
        level, len(listed), tuple(said[not found :]), tuple(found), facts, layout.order
    )


def obstacle(solved: Solved) -> str:
    """Why this fit's relations cannot be searched; empty if they can."""
    r, rows = solved.fitted.layout.r, len(solved.fitted.layout.z2_rows)
    if not r:
        return "With r = 0 there is no relation to search for. Fit the model with r = 1 or more."
    if r >= rows - (solved.fitted.spec.deterministic == "restricted_constant"):
        return "At full rank every combination is stationary, so there is nothing to search for."
    if rows > MOST_ROWS or r > MOST_RELATIONS:
        return (
            f"The search takes at most {MOST_RELATIONS} relations among {MOST_ROWS} series and "
            f"restricted terms, and this model has {r} among {rows}. Search in a smaller system."
        )
    return ""


def _patterns(solved: Solved, homogeneity: object) -> tuple[list[Pattern], bool]:
    """The patterns that can identify a relation, and whether homogeneity had to be left out."""
    layout, design = solved.fitted.layout, solved.fitted.estimates.design
    series, rows = layout.p + layout.exogenous, len(layout.z2_rows)
    levels = design.observed[:, -layout.p - rows : -layout.p][:, np.argsort(layout.z2_rows)]
    changes = np.diff(levels[:, :series], axis=0).std(axis=0)
    joint = patterns.differences(homogeneity, layout.rows[:series], changes)
    # Whether an intercept is zero depends on the units of the series.
    constant = design.spec.deterministic == "restricted_constant"
    kept = layout.rows.index("const") if constant else None

    def listed(joint: list[patterns.Term]) -> list[Pattern]:
        every = patterns.patterns(series, len(layout.rows), kept, joint)
        inside = set(layout.z2_rows.tolist())
        return list(islice((x for x in every if inside >= {t[0] for t in x}), _MOST_PATTERNS + 1))

    if reduced := len(found := listed(joint)) > _MOST_PATTERNS:
        found = listed([])
    return [x for x in found if len(x) <= rows - layout.r + 1 and min(x[0]) < layout.p], reduced


def _screened(
    solved: Solved, listed: list[Pattern], level: float
) -> tuple[list[list[Pattern]], list[float]]:
    """The sets that survive the screening, best first, and their criteria in it."""
    fitted, layout, nobs = solved.fitted, solved.fitted.layout, solved.fitted.spec.nobs
    bases = patterns.bases(listed, len(layout.rows))[:, layout.z2_rows]
    degrees = np.arange(1, layout.r * len(layout.rows) + 1)
    bounds = np.append(np.inf, scipy.special.chdtri(degrees, level * _LENIENCY[layout.order]))
    screen = Screen(fitted.data, nobs, layout.r, bases, bounds)
    stages: list[Sets] = []

    def advance() -> None:
        stages.append(screen.extended(stages[-1], stages[0]) if stages else screen.singles())

    run([advance] * layout.r, 1, "Screening sets of relations")
    best = screen.finalists(stages[-1])
    scores = screen.criteria(best)
    return [[listed[i] for i in each] for each in best.members], scores.tolist()


def _estimated(solved: Solved, found: list[Pattern], compiled: bool) -> Candidate | None:
    """Fit one set; the result is None if the estimates are not an identified maximum."""
    layout, spec = solved.fitted.layout, solved.fitted.spec
    text = patterns.restriction(found, [min(x[0]) for x in found], len(layout.rows))
    try:
        fit = with_restrictions(solved, Restrictions.of(layout, text), compiled)
    except (CointvarError, np.linalg.LinAlgError):
        return None
    test, matrices = comparison.likelihood_ratio(fit), fit.fitted.matrices
    if not (test.df and fit.convergence.converged and fit.fitted.beta_status.at_estimate.all()):
        return None
    rows = adjusting_variables(fit.fitted)
    order = np.argsort(rows, kind="stable")
    vectors = (matrices["beta"] / matrices["beta"][rows, range(layout.r)])[:, order] + 0.0
    rows, beta = sorted(rows), pd.DataFrame(vectors, list(layout.rows), range(1, layout.r + 1))
    text = patterns.restriction([found[j] for j in order], rows, len(layout.rows))
    sums = [led_by(spec, beta[j], layout.rows[row]) for j, row in zip(beta, rows, strict=True)]
    equalities = sum(len(term) - 1 for pattern in found for term in pattern)
    score = float(criterion(test.statistic, test.df, equalities, spec.nobs))
    return Candidate(text, test.df, test.statistic, test.pvalue, score, beta, sums)


def led_by(spec: Specification, vector: pd.Series, first: str) -> list[str]:
    """Write a relation's terms in levels, beginning with the variable that it is solved for."""
    constant = spec.deterministic == "restricted_constant"
    terms = sorted(vector.items(), key=lambda term: term[0] != first)
    return description.weighted_sum(
        ("" if constant and name == "const" else str(name), x) for name, x in terms
    )


def _same(a: Candidate, b: Candidate) -> bool:
    return a.df == b.df and abs(a.statistic - b.statistic) < SAME
