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

    `Fit.cofeatures` returns this object. Its methods test for the number of cofeature vectors,
    estimate them and test hypotheses on them. `rank` always means the paper's s, the number of
    common cycles, which leaves p - rank cofeature vectors.
    """

    _setting: Setting

    @property
    def form(self) -> str:
        """The equilibrium form, which is ``"correction"`` or ``"dynamics"``."""
        return self._setting.form

    @property
    def case(self) -> str:
        """The letter of the case in table 1 of Paruolo (2003)."""
        return self._setting.case

    @property
    def trivial(self) -> bool:
        """Whether some cofeature vectors would exist in any data set.

        This happens when the case restricts fewer regressors than there are equations.
        """
        return self._setting.problem.j < self._setting.problem.p

    @property
    def relations(self) -> Matrices:
        """The weights that define Y: `beta`, `beta1` and, in an I(2) model, `delta` and `beta2`."""
        return self._setting.equilibria.matrices()

    def rank_test(
        self, level: float = 0.05, sequence: sequences.Sequence = "up"
    ) -> CofeatureRankTest:
        """Choose the number of common cycles by testing each rank against full rank (Q1).

        Parameters
        ----------
        level : float, default 0.05
            The significance level.
        sequence : {"up", "down"}, default "up"
            Testing up starts at the lowest rank and selects the first that is not rejected. Testing
            down starts at the highest rank and stops before the first that is rejected; its tests
            share `level` equally.

        Returns
        -------
        CofeatureRankTest
            The table of tests and the selected rank.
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
        """Estimate the p - `rank` cofeature vectors by maximum likelihood.

        Parameters
        ----------
        rank : int
            The number of common cycles, which must be less than p.
        restrict : str, LinearRestriction, or a list of those, optional
            Linear restrictions on the matrix ``b``, or on its first p rows ``b1``, such as ``"b[:,
            1] = (0, 1, *); b[Y0_1, 2] = 0"``. By default there are none.
        normalize : str or sequence of str, optional
            For each vector, the equation whose coefficient is set to one. With None, for all
            vectors or for one of them, the equation is chosen automatically.
        seed : int, default 0
            The seed for the random starting values of the search under restrictions.

        Returns
        -------
        CofeatureFit
            The vectors, their standard errors, the common cycles and the tests.
        """
        setting, problem = self._setting, self._setting.problem
        rank, seed = setting.rank(rank), require_integer("seed", seed, 0)
        chosen = normalisation(normalize, problem.regression.equations, problem.p - rank)
        hypothesis = restricted.hypothesis(problem, problem.p - rank, restrict)
        estimate = Estimate(problem, rank, hypothesis, chosen, seed)
        return CofeatureFit(setting.equilibria, setting, estimate)

    def span_test(self, H: Any, rank: int) -> HypothesisTest:
        """Test whether every cofeature vector lies in the span of `H`, given the rank (Q2).

        Parameters
        ----------
        H : array_like of shape (p, h), str or list of str
            At least p - `rank` independent columns, or the names of the equations that may enter
            the vectors. A pandas object labelled by equation is matched by name.
        rank : int
            The number of common cycles.

        Returns
        -------
        HypothesisTest
            The likelihood-ratio test, with (p - h)(p - rank) degrees of freedom.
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
        """Test whether the columns of `K` are cofeature vectors.

        Parameters
        ----------
        K : array_like of shape (p, h), str or list of str
            The vectors, or the names of equations that are each a cofeature alone. A pandas object
            labelled by equation is matched by name.
        rank : int, optional
            The number of common cycles. The default is the highest rank that `K` allows, so that Q4
            and J2 have the same null hypothesis.

        Returns
        -------
        HypothesisTests
            The likelihood-ratio tests ``"Q3"``, which takes the rank as given, and ``"Q4"``, which
            tests the rank too; and ``"J2"``, the Wald test at full rank.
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
        """Tests of whether each equation alone is a cofeature.

        The columns are df, J2, J2_pvalue, Q4 and Q4_pvalue.
        """
        problem = self._setting.problem
        wald = np.array([problem.j2(unit[:, None])[0] for unit in np.eye(problem.p)])
        table = pd.DataFrame({"df": problem.j}, list(problem.regression.equations))
        for name, values in (("J2", wald), ("Q4", problem.nobs * np.log1p(wald / problem.nobs))):
            pvalues = scipy.special.chdtrc(problem.j, values) if problem.j else np.nan
            table[name], table[f"{name}_pvalue"] = values, pvalues
        return table

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that warn of limits to the interpretation of this result."""
        return self.rank_test().notes

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The model, the `rank_test` with its default arguments, and the `equation_tests`.
        """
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
    """Set up the cofeature analysis of a fit for one `form` and one `case`."""
    require_choice("form", form, FORMS[:2])
    require_choice("case", case, CASES)
    return Cofeatures(Setting(Equilibria(solved), form, case))


def vectors(given: object, argument: str, setting: Setting) -> tuple[Array, str]:
    """Return the user's vectors as a matrix (p, h), with a description of them.

    They may be `given` as an array, as pandas objects labelled by equation, or as the names of
    equations.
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
    """Map each vector that the user has normalised to the row that is set to one."""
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
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The tests and the estimates. A step that was not taken is None.
        """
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
