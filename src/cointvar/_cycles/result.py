"""The cofeatures of one case in one form: their rank, their estimates and tests on them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from cointvar._cycles import estimated_system, restricted, sequences
from cointvar._cycles.cofeatures import CASES
from cointvar._cycles.equilibria import Equilibria
from cointvar._cycles.estimate import Estimate
from cointvar._cycles.fit import CofeatureFit
from cointvar._cycles.forms import FORMS
from cointvar._cycles.relations import independent
from cointvar._cycles.selection import CofeatureRankTest
from cointvar._cycles.setting import Setting
from cointvar._display import document as blocks
from cointvar._display.document import Block, Document, Facts, Heading, Table, fixed, probability
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import (
    CointvarError,
    counted,
    listing,
    require_choice,
    require_integer,
    require_level,
)
from cointvar._fitting import description
from cointvar._fitting.coefficients import Matrices
from cointvar._fitting.solve import Solved
from cointvar._inference.results import HypothesisTest, HypothesisTests
from cointvar._linalg.arrays import Array
from cointvar._restrictions.matrices import finite_array


@dataclass(frozen=True, eq=False, repr=False)
class Cofeatures(Result):
    """Combinations of a form's dependent variables that are innovations (Paruolo 2003).

    This is what `Fit.cofeatures` returns. Every `rank` here is the paper's s, the number of common
    cycles; it leaves p - rank cofeature vectors.
    """

    _setting: Setting

    @property
    def form(self) -> str:
        """``"correction"`` or ``"dynamics"``."""
        return self._setting.form

    @property
    def case(self) -> str:
        """The letter of the case in the paper's table 1."""
        return self._setting.case

    @property
    def trivial(self) -> bool:
        """Whether the case restricts fewer regressors than there are equations, so that any data
        have some cofeature vectors."""
        return self._setting.problem.j < self._setting.problem.p

    @property
    def relations(self) -> Matrices:
        """The weights in Y: `beta` and `beta1`, and in an I(2) model `delta` and `beta2`."""
        return self._setting.equilibria.matrices()

    def rank_test(
        self, level: float = 0.05, sequence: sequences.Sequence = "up"
    ) -> CofeatureRankTest:
        """Q1 at every rank.

        Testing ``"up"`` starts at the lowest rank and stops at the first that is not rejected.
        Testing ``"down"`` starts at the highest and stops before the first that is; its tests share
        the `level` equally.
        """
        require_choice("sequence", sequence, sequences.SEQUENCES)
        return CofeatureRankTest(require_level(level), sequence, self._setting)

    def fit(
        self,
        rank: int,
        restrict: Any = None,
        *,
        normalize: str | Sequence[str | None] | None = None,
        seed: int = 0,
    ) -> CofeatureFit:
        """The p - `rank` cofeature vectors, by maximum likelihood.

        Parameters
        ----------
        restrict : str, LinearRestriction, or a list of those
            Linear restrictions on the matrix ``b``, or on ``b1``, its first p rows; as in
            ``"b[:, 1] = (0, 1, *); b[Y0_1, 2] = 0"``.
        normalize : str or sequence of str, optional
            The equation in which each vector has a one; None leaves a vector to the default.
        seed : int
            Fixes the search's random starts.
        """
        setting, problem = self._setting, self._setting.problem
        rank, seed = setting.rank(rank), require_integer("seed", seed, 0)
        chosen = normalisation(normalize, problem.regression.equations, problem.p - rank)
        hypothesis = restricted.hypothesis(problem, problem.p - rank, restrict)
        estimate = Estimate(problem, rank, hypothesis, chosen, seed)
        return CofeatureFit(setting.equilibria, setting, estimate)

    def span_test(self, H: Any, rank: int) -> HypothesisTest:
        """Q2: that every cofeature vector lies in the span of `H`, given the `rank`.

        `H` is (p, h), or the names of the equations that the vectors may hold.
        """
        setting, problem = self._setting, self._setting.problem
        rank, (h, words) = setting.rank(rank), vectors(H, "H", setting)
        if h.shape[1] < problem.p - rank:
            raise CointvarError(
                f"H spans too little for {setting.meaning(rank)}: it needs {problem.p - rank} "
                f"columns, and has {h.shape[1]}. For some known vectors, use known_test."
            )
        null = f"the cofeature vectors lie in the span of {words}, at rank {rank}"
        return setting.test("Likelihood-ratio test, Q2", null, problem.q2(rank, h), rank)

    def known_test(self, K: Any, rank: int | None = None) -> HypothesisTests:
        """Whether the columns of `K` (p, h), or the equations that it names, are cofeature vectors.

        ``"Q3"`` takes the `rank` as given, and ``"Q4"`` tests it too. ``"J2"`` is the Wald test
        at full rank. By default the rank is the highest that `K` allows, so that Q4 and J2 have the
        same null.
        """
        setting, problem = self._setting, self._setting.problem
        k, words = vectors(K, "K", setting)
        highest = min(problem.p - k.shape[1], problem.j)
        if (rank := highest if rank is None else setting.rank(rank)) > highest:
            raise CointvarError(
                f"K has {k.shape[1]} vectors, too many for {setting.meaning(rank)}. Use a rank "
                f"up to {highest}."
            )
        null = f"{words} {'is a cofeature vector' if k.shape[1] == 1 else 'are cofeature vectors'}"
        q1, q3 = problem.q1(rank), problem.q3(rank, k)
        outcomes = {
            "Q3": ("Likelihood-ratio", f"{null}, at rank {rank}", q3),
            "Q4": ("Likelihood-ratio", f"{null} and the rank is {rank}", _sum(q1, q3)),
            "J2": ("Wald", null, problem.j2(k)),
        }
        tests = {
            key: setting.test(f"{kind} test, {key}", text, outcome, rank)
            for key, (kind, text, outcome) in outcomes.items()
        }
        return HypothesisTests("Known cofeature vectors", Facts(setting.facts), tests)

    @property
    def equation_tests(self) -> pd.DataFrame:
        """Whether each equation alone is a cofeature: df, J2, J2_pvalue, Q4 and Q4_pvalue."""
        problem = self._setting.problem
        wald = np.array([problem.j2(unit[:, None])[0] for unit in np.eye(problem.p)])
        table = pd.DataFrame({"df": problem.j}, list(problem.regression.equations))
        for name, values in (("J2", wald), ("Q4", problem.nobs * np.log1p(wald / problem.nobs))):
            pvalues = scipy.special.chdtrc(problem.j, values) if problem.j else np.nan
            table[name], table[f"{name}_pvalue"] = values, pvalues
        return table

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats."""
        return self.rank_test().notes

    def to_dict(self) -> dict[str, Any]:
        """The default `rank_test` and the `equation_tests`, in the types of strict JSON."""
        return self._values(self.rank_test())

    def _values(self, ranks: CofeatureRankTest) -> dict[str, Any]:
        values = {
            "trivial": self.trivial,
            "rank_test": ranks,
            "equation_tests": self.equation_tests,
        }
        return self._setting.described | plain(values) | {"notes": list(ranks.notes)}

    def _blocks(self, ranks: CofeatureRankTest) -> list[Block]:
        setting = self._setting
        rows = [
            [
                *(setting.equilibria.dependent(self.form, row.Index), str(row.df)),
                *(fixed(row.J2), probability(row.J2_pvalue)),
                *(fixed(row.Q4), probability(row.Q4_pvalue)),
            ]
            for row in self.equation_tests.itertuples()
        ]
        heads = ["", "df", "J2", "p-value", "Q4", "p-value"]
        singly = [Table("The null that one equation alone is a cofeature", heads, rows)]
        head: list[Block] = [Facts(setting.facts), *setting.equilibria.definitions(self.form)]
        return [*head, *ranks._blocks(), *singly * bool(setting.problem.j)]

    def _document(self) -> Document:
        ranks = self.rank_test()
        return Document("Cofeatures", [*self._blocks(ranks), *blocks.notes(ranks.notes)])


def _sum(first: tuple[float, int], second: tuple[float, int]) -> tuple[float, int]:
    return first[0] + second[0], first[1] + second[1]


def cofeatures_of(solved: Solved, form: str, case: str) -> Cofeatures:
    """One `case` in one `form` of a fit."""
    require_choice("form", form, FORMS[:2])
    require_choice("case", case, CASES)
    return Cofeatures(Setting(Equilibria(solved), form, case))


def vectors(given: object, argument: str, setting: Setting) -> tuple[Array, str]:
    """Vectors (p, h) over the equations, and the same in words.

    They are `given` as an array, as pandas objects labelled by equation, or as equations' names.
    """
    names, sizes = setting.problem.regression.equations, setting.problem.sizes
    given = [given] if isinstance(given, str) else given
    if isinstance(given, list | tuple) and any(isinstance(item, str) for item in given):
        matrix: Array = np.eye(len(names))[:, _places(given, argument, names)]
    else:
        if isinstance(given, pd.Series | pd.DataFrame) and given.index.inferred_type == "string":
            rows, values = (
                _places(list(given.index), argument, names),
                finite_array(given, argument),
            )
            given = np.eye(len(names))[:, rows] @ values
        matrix = finite_array(given, argument)
    matrix = matrix[:, None] if matrix.ndim == 1 else matrix
    if matrix.ndim != 2 or len(matrix) != len(names) or not matrix.size:
        raise CointvarError(
            f"{argument} must have a row for each of {listing(names)}, and its vectors as columns; "
            f"its shape is {matrix.shape}."
        )
    if matrix.shape[1] > len(names) or not independent(matrix * sizes[: len(names), None]):
        raise CointvarError(
            f"The vectors of {argument} are zero or linearly dependent. Leave some out."
        )
    series = [setting.equilibria.dependent(setting.form, name) for name in names]
    sums = (
        " ".join(description.weighted_sum(zip(series, vector, strict=True))) for vector in matrix.T
    )
    return matrix, listing(sums)


def normalisation(given: object, names: Sequence[str], count: int) -> dict[int, int]:
    """The row of each vector's one, where the user has chosen it."""
    if given is None:
        return {}
    items = [given] if isinstance(given, str) else given
    if not isinstance(items, Sequence) or len(items) != count:
        raise CointvarError(
            f"normalize must name one equation for each cofeature vector, not {given!r}. This rank "
            f"has {counted(count, 'vector')}."
        )
    named = {j: name for j, name in enumerate(items) if name is not None}
    return dict(zip(named, _places(list(named.values()), "normalize", names), strict=True))


def _places(given: Sequence[object], argument: str, names: Sequence[str]) -> list[int]:
    for name in given:
        require_choice(f"Each name in {argument}", name, names)
    return [names.index(str(name)) for name in given]


@dataclass(frozen=True, eq=False, repr=False)
class CofeatureReport(Result):
    """The tests of the rank and of each equation, and the steps that followed, if any."""

    cofeatures: Cofeatures
    rank_test: CofeatureRankTest
    fit: CofeatureFit | None
    known_test: HypothesisTests | None

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON; a step that was not taken is None."""
        steps = {"fit": self.fit, "known_test": self.known_test}
        return self.cofeatures._values(self.rank_test) | plain(steps)

    def _document(self) -> Document:
        body, notes = self.cofeatures._blocks(self.rank_test), list(self.rank_test.notes)
        if self.fit:
            body += [Heading(f"Estimates at rank {self.fit.rank}")]
            body += [Facts(list(self.fit._likelihood_facts())), *self.fit._blocks()]
            notes += self.fit.notes
        if self.known_test:
            body += [Heading("Known vectors")]
            for name, test in self.known_test.items():
                body.append(estimated_system.verdict(f"The null that {test.null}", test, name))
                notes += test.notes
        return Document("Cofeatures", [*body, *blocks.notes(list(dict.fromkeys(notes)))])
