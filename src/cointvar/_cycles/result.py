"""The cofeatures of one case in one form: their rank, their estimates and tests on them."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import scipy

from cointvar._cycles import estimated_system, intervals, nulls, restricted, sequences
from cointvar._cycles.arguments import normalisation, vectors
from cointvar._cycles.bootstrap import NONE, Drawn, resampled
from cointvar._cycles.cofeatures import CASES
from cointvar._cycles.equilibria import Equilibria
from cointvar._cycles.estimate import Estimate
from cointvar._cycles.fit import ON_ERRORS, CofeatureFit
from cointvar._cycles.forms import FORMS
from cointvar._cycles.selection import CofeatureRankTest, rank_test
from cointvar._cycles.setting import Setting
from cointvar._display import document as blocks
from cointvar._display.document import Block, Document, Facts, Heading, Table, fixed, probability
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import (
    CointvarError,
    require_choice,
    require_integer,
    require_level,
)
from cointvar._fitting.coefficients import Matrices
from cointvar._fitting.solve import Solved
from cointvar._inference.bootstrap import Resample, Resampling
from cointvar._inference.results import HypothesisTest, HypothesisTests


@dataclass(frozen=True, eq=False, repr=False)
class Cofeatures(Result):
    """Combinations of a form's dependent variables that are innovations (Paruolo 2003).

    `Fit.cofeatures` returns this object. Its methods test for the number of cofeature vectors,
    estimate them and test hypotheses on them. `rank` always means the paper's s, the number of
    common cycles, which leaves p - rank cofeature vectors.
    """

    _setting: Setting
    _resampling: Resampling = NONE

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
        self,
        level: float = 0.05,
        sequence: sequences.Sequence = "up",
        *,
        bootstrap: int | None = None,
        resample: Resample | None = None,
        seed: int | None = None,
        n_jobs: int | None = None,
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
        bootstrap, resample, seed, n_jobs : optional
            The bootstrap, as in `Fit.cofeatures`. Those not given are taken from that call.

        Returns
        -------
        CofeatureRankTest
            The table of tests and the selected rank, which follows the bootstrap if there is one.
        """
        require_choice("sequence", sequence, sequences.SEQUENCES)
        resampling = self._asked(bootstrap, resample, seed, n_jobs)
        return rank_test(self._setting, require_level(level), sequence, resampling)

    def fit(
        self,
        rank: int,
        restrict: Any = None,
        *,
        normalize: str | Sequence[str | None] | None = None,
        seed: int = 0,
        bootstrap: int | None = None,
        resample: Resample | None = None,
        n_jobs: int | None = None,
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
            The seed for the random starting values of the search under restrictions, and for the
            bootstrap of `lr_test` and `joint_test`. With 0 it is that of `Fit.cofeatures`.
        bootstrap, resample, n_jobs : optional
            The bootstrap, as in `Fit.cofeatures`. Those not given are taken from that call.

        Returns
        -------
        CofeatureFit
            The vectors, their standard errors, the common cycles and the tests.
        """
        setting, problem = self._setting, self._setting.problem
        seed = require_integer("seed", seed, 0)
        rank, resampling = (
            setting.rank(rank),
            self._asked(bootstrap, resample, seed or None, n_jobs),
        )
        if resampling.replications:
            setting.require_possible(rank)
        chosen = normalisation(normalize, problem.regression.equations, problem.p - rank)
        hypothesis = restricted.hypothesis(problem, problem.p - rank, restrict)
        estimate = Estimate(problem, rank, hypothesis, chosen, resampling.seed)
        return CofeatureFit(setting.equilibria, setting, estimate, resampling)

    def span_test(
        self,
        H: Any,
        rank: int,
        *,
        bootstrap: int | None = None,
        resample: Resample | None = None,
        seed: int | None = None,
        n_jobs: int | None = None,
    ) -> HypothesisTest:
        """Test whether every cofeature vector lies in the span of `H`, given the rank (Q2).

        Parameters
        ----------
        H : array_like of shape (p, h), str or list of str
            At least p - `rank` independent columns, or the names of the equations that may enter
            the vectors. A pandas object labelled by equation is matched by name.
        rank : int
            The number of common cycles.
        bootstrap, resample, seed, n_jobs : optional
            The bootstrap, as in `Fit.cofeatures`. Those not given are taken from that call.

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
        resampling = self._asked(bootstrap, resample, seed, n_jobs)
        test = setting.test("Likelihood-ratio test, Q2", null, problem.q2(rank, h), rank)
        if not (test.df and resampling.replications):
            return test
        setting.require_possible(rank)
        [drawn] = setting.replicate([nulls.span(problem, rank, h)], resampling)
        return resampled(test, drawn, resampling)

    def known_test(
        self,
        K: Any,
        rank: int | None = None,
        *,
        bootstrap: int | None = None,
        resample: Resample | None = None,
        seed: int | None = None,
        n_jobs: int | None = None,
    ) -> HypothesisTests:
        """Test whether the columns of `K` are cofeature vectors.

        Parameters
        ----------
        K : array_like of shape (p, h), str or list of str
            The vectors, or the names of equations that are each a cofeature alone. A pandas object
            labelled by equation is matched by name.
        rank : int, optional
            The number of common cycles. The default is the highest rank that `K` allows, so that Q4
            and J2 have the same null hypothesis.
        bootstrap, resample, seed, n_jobs : optional
            The bootstrap, as in `Fit.cofeatures`. Those not given are taken from that call.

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
        resampling = self._asked(bootstrap, resample, seed, n_jobs)
        if resampling.replications and problem.j:
            setting.require_possible(rank)
            # J2 leaves the rank free, so its samples come from the highest.
            both = [
                nulls.known(problem, s, k, f"the known vectors at rank {s}")
                for s in sorted({rank, highest})
            ]
            drawn = setting.replicate(both, resampling)
            for which, (key, own) in enumerate(zip(outcomes, (0, 0, -1), strict=True)):
                if tests[key].df:
                    tests[key] = resampled(tests[key], drawn[own], resampling, which)
        return HypothesisTests("Known cofeature vectors", Facts(setting.facts), tests)

    @property
    def equation_tests(self) -> pd.DataFrame:
        """Tests of whether each equation alone is a cofeature.

        The columns are df, J2, J2_pvalue, Q4 and Q4_pvalue. If `Fit.cofeatures` was given a
        bootstrap there is also bootstrap_pvalue, which is the same for both statistics.
        """
        problem = self._setting.problem
        wald = np.array([problem.j2(unit[:, None])[0] for unit in np.eye(problem.p)])
        table = pd.DataFrame({"df": problem.j}, list(problem.regression.equations))
        for name, values in (("J2", wald), ("Q4", problem.nobs * np.log1p(wald / problem.nobs))):
            pvalues = scipy.special.chdtrc(problem.j, values) if problem.j else np.nan
            table[name], table[f"{name}_pvalue"] = values, pvalues
        if self._resampling.replications:
            found = {i: x.replications.pvalue(wald[i]) for i, x in self._equations_drawn.items()}
            table["bootstrap_pvalue"] = [found.get(i, np.nan) for i in range(problem.p)]
        return table

    @cached_property
    def _equations_drawn(self) -> dict[int, Drawn]:
        setting, problem = self._setting, self._setting.problem
        if not (self._resampling.replications and problem.j and setting.least_rank < problem.p):
            return {}
        names = enumerate(problem.regression.equations)
        each = [nulls.equation(problem, i, f"the null for {name} alone") for i, name in names]
        return dict(enumerate(setting.replicate(each, self._resampling)))

    def _asked(self, *given: Any) -> Resampling:
        """The bootstrap with the `given` arguments, and this analysis's own for each None."""
        pairs = zip(given, astuple(self._resampling), strict=True)
        return Resampling(*(own if x is None else x for x, own in pairs))

    @cached_property
    def _ranks(self) -> CofeatureRankTest:
        return rank_test(self._setting, 0.05, "up", self._resampling)

    def _notes(self, ranks: CofeatureRankTest) -> tuple[str, ...]:
        return (*ranks.notes, *(note for x in self._equations_drawn.values() for note in x.notes))

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that warn of limits to the interpretation of this result."""
        return self._notes(self._ranks)

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The model, the `rank_test` with its default arguments, and the `equation_tests`.
        """
        return self._values(self._ranks)

    def _values(self, ranks: CofeatureRankTest) -> dict[str, Any]:
        values = {
            "trivial": self.trivial,
            "rank_test": ranks,
            "equation_tests": self.equation_tests,
        }
        return self._setting.described | plain(values) | {"notes": list(self._notes(ranks))}

    def _blocks(self, ranks: CofeatureRankTest) -> list[Block]:
        setting = self._setting
        rows = [
            [
                *(setting.equilibria.dependent(self.form, row.Index), str(row.df)),
                *(fixed(row.J2), probability(row.J2_pvalue)),
                *(fixed(row.Q4), probability(row.Q4_pvalue)),
                *([probability(row.bootstrap_pvalue)] if self._resampling.replications else []),
            ]
            for row in self.equation_tests.itertuples()
        ]
        heads = ["", "df", "J2", "p-value", "Q4", "p-value"]
        heads += ["bootstrap"] * bool(self._resampling.replications)
        singly = [Table("The null that one equation alone is a cofeature", heads, rows)]
        head: list[Block] = [Facts(ranks._facts), *setting.equilibria.definitions(self.form)]
        return [*head, *ranks._blocks(), *singly * bool(setting.problem.j)]

    def _document(self) -> Document:
        return Document("Cofeatures", [*self._blocks(self._ranks), *blocks.notes(self.notes)])


def _sum(first: tuple[float, int], second: tuple[float, int]) -> tuple[float, int]:
    return first[0] + second[0], first[1] + second[1]


def cofeatures_of(solved: Solved, form: str, case: str, resampling: Resampling) -> Cofeatures:
    """Set up the cofeature analysis of a fit for one `form` and one `case`."""
    require_choice("form", form, FORMS[:2])
    require_choice("case", case, CASES)
    return Cofeatures(Setting(Equilibria(solved, form), form, case), resampling)


@dataclass(frozen=True, eq=False, repr=False)
class CofeatureReport(Result):
    """The tests of the rank and of each equation, and the steps that followed, if any."""

    cofeatures: Cofeatures
    rank_test: CofeatureRankTest
    fit: CofeatureFit | None
    known_test: HypothesisTests | None
    intervals: pd.DataFrame | None = None

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The tests and the estimates. A step that was not taken is None.
        """
        steps = {"fit": self.fit, "known_test": self.known_test}
        rows = None if self.intervals is None else intervals.described(self.intervals)
        return self.cofeatures._values(self.rank_test) | plain(steps) | {"intervals": rows}

    def _document(self) -> Document:
        body = self.cofeatures._blocks(self.rank_test)
        notes = list(self.cofeatures._notes(self.rank_test))
        if self.fit:
            body += [Heading(f"Estimates at rank {self.fit.rank}")]
            body += [Facts(list(self.fit._likelihood_facts())), *self.fit._blocks()]
            notes += self.fit.notes
            if self.intervals is None:
                notes.append(ON_ERRORS)
            else:
                body.append(intervals.table(self.intervals, self.rank_test.level))
                notes += [intervals.UNBOUNDED] * bool(np.isinf(self.intervals).any(axis=None))
        if self.known_test:
            body += [Heading("Known vectors")]
            for name, test in self.known_test.items():
                body.append(estimated_system.verdict(f"The null that {test.null}", test, name))
                notes += test.notes
        return Document("Cofeatures", [*body, *blocks.notes(list(dict.fromkeys(notes)))])
