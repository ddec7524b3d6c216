"""The standard tests of each variable, in the I(1) model of every rank."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from cointvar._design.regressors import Design
from cointvar._design.specification import Specification
from cointvar._display.document import Block, Document, Facts, Table, fixed, notes, probability
from cointvar._display.result import Result
from cointvar._display.strict_json import records
from cointvar._errors import CointvarError
from cointvar._fitting import description
from cointvar._fitting.solve import estimate
from cointvar._hypotheses.variables import VariableTests, variable_tests
from cointvar._inference.results import HypothesisTest
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.layout import Layout

_CAPTIONS = {
    "exclusion": "Exclusion: it is absent from the relations",
    "stationarity": "Stationarity, around any restricted deterministic terms",
    "weak_exogeneity": "Weak exogeneity: it adjusts to no relation",
    "unit_vector": "Unit vector in alpha: it alone adjusts to one relation",
}
_CAUTION = (
    "Each row takes its rank as known. The p-values are from the chi-squared distribution, and are "
    "too small in short samples. To confirm a rejection, use fit(r).variable_tests(bootstrap=999); "
    "on the command line, fit with --restrict, --bootstrap and --double."
)


class VariableTestsByRank(Result, Mapping[int, VariableTests]):
    """The `VariableTests` at each rank, as in ``tests[2]["exclusion"]["m"].pvalue``.

    `CVAR.variable_tests` returns this. Its `table` has all the tests, and its summary shows how
    each conclusion depends on the rank.
    """

    def __init__(self, spec: Specification, ranks: Mapping[int, VariableTests]) -> None:
        self._spec, self._ranks = spec, dict(ranks)

    def __getitem__(self, r: int) -> VariableTests:
        return self._ranks[r]

    def __iter__(self) -> Iterator[int]:
        return iter(self._ranks)

    def __len__(self) -> int:
        return len(self._ranks)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each test: r, kind, variable, statistic, df, pvalue."""
        tables = {r: tests.table for r, tests in self.items() if tests}
        return pd.concat(tables, names=["r"]).reset_index(level="r").reset_index(drop=True)

    def to_dict(self) -> dict[str, Any]:
        """Convert the tests to values that can be written as strict JSON.

        Returns
        -------
        dict
            The model, and the rows of `table`.
        """
        return {"model": description.describe(self._spec), "table": records(self.table)}

    def _document(self) -> Document:
        body: list[Block] = [Facts(description.facts(self._spec))]
        for kind, caption in _CAPTIONS.items():
            if found := {r: tests[kind] for r, tests in self.items() if kind in tests}:
                body.append(_table(f"{caption}. LR statistics [p-values]", found))
        return Document("Tests for each variable, at each rank", [*body, *notes([_CAUTION])])


def _table(caption: str, found: Mapping[int, Mapping[str, HypothesisTest]]) -> Table:
    names = list(dict.fromkeys(name for tests in found.values() for name in tests))
    rows = []
    for r, tests in found.items():
        df = " or ".join(dict.fromkeys(str(test.df) for test in tests.values()))
        each = [tests.get(name) for name in names]
        rows.append([str(r), df, *(fixed(test.statistic) if test else "" for test in each)])
        rows.append(["", "", *(f"[{probability(test.pvalue)}]" if test else "" for test in each)])
    return Table(caption, ["r", "df", *names], rows, stubs=2)


def across_ranks(design: Design) -> VariableTestsByRank:
    """Test each variable at the ranks 1 to p - 1, and at p too in a partial system."""
    spec = design.spec
    ranks = range(1, spec.p + bool(spec.exogenous.names))
    if not ranks:
        raise CointvarError("Tests for each variable need at least two series. Add another.")
    fits = {r: estimate(design, Restrictions(Layout.of(design, r, None)), "ml", 0) for r in ranks}
    return VariableTestsByRank(spec, {r: variable_tests(fit) for r, fit in fits.items()})
