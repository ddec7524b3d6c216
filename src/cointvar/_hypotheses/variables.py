"""Tests of weak exogeneity, and the table of standard tests for each variable."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from cointvar._display.document import Document, Facts, Paragraph, Table, fixed, notes, probability
from cointvar._display.result import Result
from cointvar._errors import CointvarError, require_choice
from cointvar._fitting.solve import NoEstimate, Solved, with_restrictions
from cointvar._hypotheses import comparison, double_bootstrap
from cointvar._hypotheses.comparison import collected, likelihood_ratio
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.chi_squared import LR, OVERSIZED
from cointvar._inference.results import HypothesisTest, HypothesisTests
from cointvar._linalg.arrays import Integers
from cointvar._restrictions import generic, language
from cointvar._restrictions.hypothesis import Restrictions, symbols_of
from cointvar._restrictions.layout import Layout
from cointvar._restrictions.statements import Form, Statement, echo, unweighted, written

# Each kind of test: its heading, and its null for one variable.
_KINDS = {
    "exclusion": ("exclusion", "{} is absent from the relations' levels, beta"),
    "exclusion_from_tau": ("exclusion, tau", "{} is absent from tau"),
    "stationarity": ("stationarity", "{} is stationary, around any restricted deterministic terms"),
    "at_most_i1": ("at most I(1)", "{} has no I(2) trend"),
    "weak_exogeneity": ("weak exogeneity", "{} adjusts to no relation"),
    "unit_vector": ("unit vector", "{} alone adjusts to one relation, a unit vector in alpha"),
}
_OVERSIZED = (
    "In samples of the usual size, these chi-squared p-values reject true hypotheses too often, "
    "and those of stationarity and of a unit vector can do so ten times as often as their level. "
    "Confirm a rejection by the bootstrap: call variable_tests(bootstrap=999) on the fit. For a "
    'single test, fit with restrict=tests[kind][name].details["restrict"], if it has that, and '
    "call bootstrap_lr_test(double=True)."
)
# Notes that the table prints once, and not for each test.
_SHARED = double_bootstrap.WEAK, double_bootstrap.SHORT


class VariableTests(Result, Mapping[str, HypothesisTests]):
    """Likelihood-ratio tests by kind and variable, as in ``tests["exclusion"]["m"].pvalue``.

    The kinds are ``"exclusion"``, ``"stationarity"``, ``"weak_exogeneity"`` and ``"unit_vector"``
    and, in the I(2) model, ``"exclusion_from_tau"`` and ``"at_most_i1"``. A hypothesis that the
    ranks make impossible, or always true, is left out. Each test has its hypothesis as text for
    `CVAR.fit` in ``details["restrict"]``, except stationarity in an I(2) model with a trend.
    After a bootstrap, each test that has a p-value is a `BootstrapTest`.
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
            heading, null = _KINDS[kind]
            valid = [test for test in tests.values() if not np.isnan(test.pvalue)]
            df = " or ".join(map(str, dict.fromkeys(test.df for test in valid)))
            rest = f" df = {df}; {valid[0].distribution}." if valid else ""
            meanings.append(Paragraph(f"{heading}: {null.format('it')}.{rest}"))
        doubts = [
            f"{_KINDS[kind][0]}, {name}: {note}"
            for kind, name, test in self._each()
            for note in test.notes
            if note not in (OVERSIZED, *_SHARED)
        ]
        if any(OVERSIZED in test.notes for _, _, test in self._each()):
            doubts.append(_OVERSIZED)
        doubts += [x for x in _SHARED if any(x in test.notes for _, _, test in self._each())]
        table = Table("Likelihood-ratio statistics [p-values]", heads, rows)
        return Document(title, [self._facts, table, *meanings, *notes(doubts)])


def variable_tests(
    solved: Solved, compiled: bool = False, resampling: Resampling | None = None
) -> VariableTests:
    """Test each hypothesis against the unrestricted model with the fit's ranks."""
    layout = solved.fitted.layout
    generic.require_size(Restrictions(layout))
    kinds: dict[str, dict[str, HypothesisTest]] = {kind: {} for kind in _KINDS}
    for kind, name, statement in hypotheses(layout):
        try:
            restricted = under(solved, statement, compiled)
            test = likelihood_ratio(restricted)
        except NoEstimate as error:
            test = HypothesisTest(
                name=LR,
                null=_KINDS[kind][1].format(name),
                statistic=np.nan,
                pvalue=np.nan,
                distribution=comparison.NO_MAXIMUM,
                notes=(str(error),),
            )
        except CointvarError:
            # The ranks rule the hypothesis out.
            continue
        if test.df == 0:
            continue
        test = replace(test, details={**test.details, **_text(kind, name, statement.forms, layout)})
        if resampling and resampling.replications and not np.isnan(test.pvalue):
            test = double_bootstrap.resampled(test, restricted, resampling)
        kinds[kind][name] = test
    collected = {
        kind: comparison.collected(_KINDS[kind][0].capitalize(), solved, tests)
        for kind, tests in kinds.items()
        if tests
    }
    return VariableTests(comparison.facts(solved), collected)


def hypotheses(layout: Layout) -> Iterator[tuple[str, str, Statement]]:
    """Each kind of test and variable, with its restrictions."""
    for kind, row, zeros in _zeros(layout):
        name = layout.rows[row]
        yield (
            kind,
            name,
            Statement("", [{int(k): 1.0} for k in zeros], _KINDS[kind][1].format(name)),
        )


def under(solved: Solved, statement: Statement, compiled: bool = False) -> Solved:
    """Fit the model of `solved` under one of the `hypotheses` alone."""
    hypothesis = Restrictions(solved.fitted.layout, (statement,), any_psi=True)
    return with_restrictions(solved, hypothesis, compiled)


def _text(kind: str, name: str, forms: Sequence[Form], layout: Layout) -> dict[str, str]:
    """The hypothesis in the language of restrictions, as a detail of its test."""
    if kind == "weak_exogeneity":
        return {"restrict": f"weakly_exogenous({written(name)})"}
    if kind == "stationarity" and len(layout.z1_rows) > layout.p + layout.exogenous:
        # The mean of the relation is free, which no linear restriction on delta can say.
        return {}
    return {"restrict": "; ".join(echo([Statement("", forms)], symbols_of(layout)))}


def _zeros(layout: Layout) -> Iterator[tuple[str, int, Integers]]:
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


def weak_exogeneity(
    solved: Solved, names: str | Sequence[str], resampling: Resampling
) -> HypothesisTests:
    """Test weak exogeneity jointly and, in the I(2) model, also one matrix at a time."""
    (r, s), layout = solved.fitted.ranks, solved.fitted.layout
    sums = _combinations(names, layout)
    parts = [name for name, count in (("alpha", r), ("alpha1", s)) if count]
    joint = with_restrictions(solved, f"weakly_exogenous({', '.join(sums)})")
    step = partial(
        comparison.step, call="weak_exogeneity(variables, bootstrap=999)", resampling=resampling
    )
    tests, before = {}, solved
    for name in parts if s is not None else ():
        forms = [f for weights in sums.values() for f in unweighted(layout.index[name], weights)]
        after = with_restrictions(before, before.fitted.hypothesis.adding([Statement(name, forms)]))
        tests[name], before = step(after, before), after
    if s is not None and r:
        tests["zeta"] = step(joint, before)
    return collected("Weak exogeneity", solved, tests | {"joint": step(joint, solved)})


def _combinations(given: object, layout: Layout) -> dict[str, dict[int, float]]:
    """Map each variable or weighted sum, as the language writes it, to its weights."""
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    known, symbols = layout.rows[: layout.p], symbols_of(layout)
    sums = [
        x
        for x in items
        if isinstance(x, str) and x not in known and set(x) & set("+-*\N{MINUS SIGN}")
    ]
    single = [item for item in items if not isinstance(item, str) or item not in sums]
    rows = variables(single, "variables", known) if single or not sums else []
    return {written(known[i]): {i: 1.0} for i in rows} | {
        text: language.combination(text, symbols) for text in sums
    }


def variables(given: object, argument: str, among: Sequence[str]) -> list[int]:
    """Return the positions in `among` of the `given` name or names, without duplicates."""
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not names:
        raise CointvarError(f"{argument} must name at least one variable.")
    for name in names:
        require_choice(f"Each of {argument}", name, among)
    return [among.index(name) for name in dict.fromkeys(names)]
