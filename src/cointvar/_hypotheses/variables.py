"""Tests of weak exogeneity, and the table of standard tests for each variable."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from cointvar._display.document import Document, Facts, Paragraph, Table, fixed, notes, probability
from cointvar._display.result import Result
from cointvar._errors import CointvarError, require_choice
from cointvar._fitting.solve import Solved, with_restrictions
from cointvar._hypotheses import comparison
from cointvar._hypotheses.comparison import collected, likelihood_ratio, step
from cointvar._inference.results import HypothesisTest, HypothesisTests
from cointvar._linalg.arrays import Integers
from cointvar._restrictions import generic
from cointvar._restrictions.hypothesis import Restrictions, symbols_of
from cointvar._restrictions.layout import Layout
from cointvar._restrictions.statements import Form, Statement, written

# Each kind of test: its heading, and its null for one variable.
_KINDS = {
    "exclusion": ("exclusion", "{} is absent from the relations' levels, beta"),
    "exclusion_from_tau": ("exclusion, tau", "{} is absent from tau"),
    "stationarity": ("stationarity", "{} is stationary, around any restricted deterministic terms"),
    "at_most_i1": ("at most I(1)", "{} has no I(2) trend"),
    "weak_exogeneity": ("weak exogeneity", "{} adjusts to no relation"),
    "unit_vector": ("unit vector", "{} alone adjusts to one relation, a unit vector in alpha"),
}


class VariableTests(Result, Mapping[str, HypothesisTests]):
    """Likelihood-ratio tests by kind and variable, as in ``tests["exclusion"]["m"].pvalue``.

    The kinds are ``"exclusion"``, ``"stationarity"``, ``"weak_exogeneity"`` and ``"unit_vector"``
    and, in the I(2) model, ``"exclusion_from_tau"`` and ``"at_most_i1"``. A hypothesis that the
    ranks make impossible, or always true, is left out.
    """

    def __init__(self, facts: Facts, kinds: Mapping[str, HypothesisTests]) -> None:
        self._facts, self._kinds = facts, dict(kinds)

    def __getitem__(self, kind: str) -> HypothesisTests:
        return self._kinds[kind]

    def __iter__(self) -> Iterator[str]:
        return iter(self._kinds)

    def __len__(self) -> int:
        return len(self._kinds)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each test: kind, variable, statistic, df, pvalue."""
        rows = [(kind, name, t.statistic, t.df, t.pvalue) for kind, name, t in self._each()]
        return pd.DataFrame(rows, columns=["kind", "variable", "statistic", "df", "pvalue"])

    def to_dict(self) -> dict[str, Any]:
        """Convert the tests to values that can be written as strict JSON.

        Returns
        -------
        dict
            Each test as a dictionary, keyed first by its kind and then by the variable.
        """
        return {kind: tests.to_dict() for kind, tests in self.items()}

    def _each(self) -> list[tuple[str, str, HypothesisTest]]:
        return [(kind, *named) for kind, tests in self.items() for named in tests.items()]

    def _document(self) -> Document:
        title = "Tests for each variable"
        if not self:
            return Document(title, [self._facts, Paragraph("No test applies at these ranks.")])

        def cell(test: HypothesisTest | None) -> str:
            return f"{fixed(test.statistic)} [{probability(test.pvalue)}]" if test else ""

        names = dict.fromkeys(name for _, name, _ in self._each())
        rows = [[name, *(cell(tests.get(name)) for tests in self.values())] for name in names]
        heads = ["", *(_KINDS[kind][0] for kind in self)]
        meanings = []
        for kind, tests in self.items():
            (heading, null), first = _KINDS[kind], next(iter(tests.values()))
            df = " or ".join(map(str, dict.fromkeys(test.df for test in tests.values())))
            meanings.append(
                Paragraph(f"{heading}: {null.format('it')}. df = {df}; {first.distribution}.")
            )
        doubts = [
            f"{_KINDS[kind][0]}, {name}: {note}"
            for kind, name, test in self._each()
            for note in test.notes
        ]
        table = Table("Likelihood-ratio statistics [p-values]", heads, rows)
        return Document(title, [self._facts, table, *meanings, *notes(doubts)])


def variable_tests(solved: Solved) -> VariableTests:
    """Test each hypothesis against the unrestricted model with the fit's ranks."""
    layout = solved.fitted.layout
    generic.require_size(Restrictions(layout))
    kinds: dict[str, dict[str, HypothesisTest]] = {kind: {} for kind in _KINDS}
    for kind, row, zeros in _hypotheses(layout):
        forms: list[Form] = [{int(k): 1.0} for k in zeros]
        name = layout.rows[row]
        null = _KINDS[kind][1].format(name)
        # The ranks may rule the hypothesis out.
        with suppress(CointvarError):
            hypothesis = Restrictions(layout, (Statement("", forms, null),))
            test = likelihood_ratio(with_restrictions(solved, hypothesis))
            if test.df:
                kinds[kind][name] = test
    collected = {
        kind: comparison.collected(_KINDS[kind][0].capitalize(), solved, tests)
        for kind, tests in kinds.items()
        if tests
    }
    return VariableTests(comparison.facts(solved), collected)


def _hypotheses(layout: Layout) -> Iterator[tuple[str, int, Integers]]:
    """Each kind of test and row of X*, with the entries that it sets to zero."""
    beta, beta1, psi, alpha = (layout.index[name] for name in ("beta", "beta1", "psi", "alpha"))
    stochastic = layout.p + layout.exogenous
    for row in range(len(layout.rows)):
        if layout.r:
            yield "exclusion", row, beta[row]
        if layout.s:
            yield "exclusion_from_tau", row, layout.tau[row]
    for row in range(layout.p):
        others = np.delete(np.arange(stochastic), row)
        if layout.r:
            yield "stationarity", row, np.append(beta[others, 0], psi[:stochastic, :1])
            yield "unit_vector", row, np.delete(alpha[:, 0], row)
        if layout.has_i2 and layout.tau.size:
            yield "at_most_i1", row, (beta1 if layout.s else beta)[others, 0]
        if layout.tau.size:
            yield "weak_exogeneity", row, symbols_of(layout).adjustments.index[row]


def weak_exogeneity(solved: Solved, names: str | Sequence[str]) -> HypothesisTests:
    """Test weak exogeneity jointly and, in the I(2) model, also one matrix at a time."""
    (r, s), known = solved.fitted.ranks, solved.fitted.spec.variables.names
    rows = [written(known[i]) for i in variables(names, "variables", known)]
    parts = [name for name, count in (("alpha", r), ("alpha1", s)) if count]
    joint = with_restrictions(solved, f"weakly_exogenous({', '.join(rows)})")
    tests, before = {}, solved
    for name in parts if s is not None else ():
        after = with_restrictions(before, "; ".join(f"{name}[{row}, *] = 0" for row in rows))
        tests[name], before = step(after, before), after
    if s is not None and r:
        tests["zeta"] = step(joint, before)
    return collected("Weak exogeneity", solved, tests | {"joint": step(joint, solved)})


def variables(given: object, argument: str, among: Sequence[str]) -> list[int]:
    """Return the positions in `among` of the `given` name or names, without duplicates."""
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not names:
        raise CointvarError(f"{argument} must name at least one variable.")
    for name in names:
        require_choice(f"Each of {argument}", name, among)
    return [among.index(name) for name in dict.fromkeys(names)]
