"""An estimated cofeature matrix."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import pandas as pd

from cointvar._cycles import estimated_system, intervals, nulls, restricted
from cointvar._cycles.bootstrap import NONE, Drawn, resampled, words
from cointvar._cycles.equilibria import Equilibria
from cointvar._cycles.estimate import Estimate
from cointvar._cycles.estimated_system import EstimatedSystem
from cointvar._cycles.forms import FormRegression
from cointvar._cycles.setting import Setting
from cointvar._display import document as blocks
from cointvar._display.document import Block, Document, Equations, Facts
from cointvar._estimation.search import Found
from cointvar._fitting import description
from cointvar._inference.bootstrap import Resample, Resampling
from cointvar._inference.results import HypothesisTest
from cointvar._linalg.arrays import Array, Flags

ON_ERRORS = (
    "The standard errors treat the estimated relations as known, and are too small if the sample "
    "is short or a common cycle is weak. For intervals that allow for both, use "
    "conf_int(bootstrap=999) on the estimate, or --intervals with --bootstrap on the command line."
)
_CONSERVATIVE = (
    "In short samples the bootstrap of J1 can reject true hypotheses too seldom, as little as half "
    "as often as it should, because the distribution of J1 depends on entries that are poorly "
    "estimated. That of the likelihood ratio comes nearer to its level: give these restrictions to "
    "fit(rank, restrict, bootstrap=999), and read its lr_test."
)
_JOINTLY = (
    "If a common cycle is weak, the bootstrap test of the rank and the restrictions together "
    "rejects true hypotheses somewhat too seldom. Their separate bootstraps are nearer to the "
    "level."
)


@dataclass(frozen=True, eq=False, repr=False)
class CofeatureFit(EstimatedSystem):
    """The estimated cofeature vectors at one rank, as returned by `Cofeatures.fit`.

    It holds the `vectors` and their standard errors, the common `cycles` and their `loadings`, and
    the tests of the rank and the restrictions. `coefficients`, `fitted` and `resid` belong to the
    correction form or the mixed form, restricted to have these vectors. The p-values of `lr_test`
    and `joint_test` are from the bootstrap if `Cofeatures.fit` was given one.
    """

    _equilibria: Equilibria
    _setting: Setting
    _estimate: Estimate
    _resampling: Resampling = NONE

    @property
    def rank(self) -> int:
        """The number of common cycles."""
        return self._estimate.rank

    @property
    def trivial(self) -> bool:
        """Whether this many cofeature vectors would exist in any data set."""
        return self.rank >= self._setting.problem.j

    @property
    def vectors(self) -> pd.DataFrame:
        """The cofeature matrix b, with a column for each vector: (p + h, p - rank).

        The first p rows, b1, belong to the dependent variables. The other h rows belong to the
        regressors that the case leaves free.
        """
        return self._by_vector(self._estimate.b)

    @property
    def std_errors(self) -> pd.DataFrame:
        """The standard errors of `vectors` (Paruolo 2003, proposition 12); NaN if fixed."""
        return self._by_vector(self._estimate.std_errors)

    @property
    def t_ratios(self) -> pd.DataFrame:
        """The entries of `vectors` divided by their standard errors."""
        return self.vectors / self.std_errors

    @property
    def innovations(self) -> pd.DataFrame:
        """The cofeature relations less their deterministic terms, dated: (nobs, p - rank)."""
        return self.resid @ self.vectors.iloc[: self._setting.problem.p]

    @property
    def cycles(self) -> pd.DataFrame:
        """The common cycles, dated: (nobs, rank). Each is the part of one equation that the
        tested regressors predict, beyond what the free ones do."""
        names = self.loadings.columns
        return self._equilibria.dated(self._estimate.cycles, names)

    @property
    def loadings(self) -> pd.DataFrame:
        """The weight of each of the `cycles` in each equation: (p, rank)."""
        equations, (rows, loadings) = self._parts[0].equations, self._estimate.loadings
        return pd.DataFrame(loadings, list(equations), [equations[i] for i in rows], copy=True)

    @property
    def restrictions(self) -> tuple[str, ...]:
        """The restrictions, as equations."""
        return self._estimate.hypothesis.echo

    @property
    def lr_test(self) -> HypothesisTest:
        """The likelihood-ratio test of the restrictions, given the rank.

        The tests Q2 and Q3 of Paruolo (2003) are special cases.
        """
        null = "; ".join(self.restrictions) or "no restrictions"
        return self._ratio(f"{null}, at rank {self.rank}", self._outcome, 0)

    @property
    def joint_test(self) -> HypothesisTest:
        """The likelihood-ratio test of the rank and the restrictions together, against full rank.

        The tests Q1 and Q4 of Paruolo (2003) are special cases.
        """
        (first, first_df), (second, second_df) = self._setting.problem.q1(self.rank), self._outcome
        null = "; ".join([self._setting.meaning(self.rank), *self.restrictions])
        return self._ratio(null, (first + second, first_df + second_df), 1)

    def wald_test(
        self,
        restrictions: Any,
        *,
        bootstrap: int = 0,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> HypothesisTest:
        """Test linear restrictions on the normalised `vectors` with the Wald test J1.

        Parameters
        ----------
        restrictions : str, LinearRestriction, or a list of those
            Restrictions on ``b``, or on its first p rows ``b1``, such as ``"b[2, 1] = 0"``.
        bootstrap : int, default 0
            The number of bootstrap replications, each of which estimates the relations again. With
            0 the p-values are chi-squared, and reject too often in short samples.
        resample : {"iid", "wild"}, default "iid"
            Draw the residuals with replacement, or give them random signs, which allows for
            changing variances.
        seed : int, default 0
            The seed for the random numbers.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core. It does not affect the result.

        Returns
        -------
        HypothesisTest
            The statistic, which depends on the normalisation, and its p-value.

        Raises
        ------
        CointvarError
            If the restrictions contradict those of the estimate or its normalisation, or if the
            information matrix is singular.
        """
        found = self._estimate
        more = restricted.hypothesis(found.problem, found.b.shape[1], restrictions)
        resampling = Resampling(bootstrap, resample, seed, n_jobs)
        test = self._test("Wald test, J1", "; ".join(more.echo), found.wald(more))
        test = replace(test, notes=(*test.notes, *[_CONSERVATIVE] * bool(test.df)))
        if not (test.df and bootstrap):
            return test
        self._setting.require_possible(self.rank)
        [drawn] = self._setting.replicate([nulls.further_vectors(found, more)], resampling)
        return resampled(test, drawn, resampling)

    def conf_int(
        self,
        level: float = 0.05,
        *,
        bootstrap: int = 0,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> pd.DataFrame:
        """Compute confidence intervals for the free entries of `vectors`.

        A bootstrap interval holds the values around the estimate that the likelihood ratio of that
        entry does not reject, at the bootstrap's critical value. A limit is infinite if no value
        on that side is rejected, as happens when a common cycle is weak or when a vector could have
        a zero where it is normalised.

        Parameters
        ----------
        level : float, default 0.05
            The significance level. The default gives 95% intervals.
        bootstrap : int, default 0
            The number of bootstrap replications, each of which estimates the relations again. With
            0 the intervals come from the standard errors, and can be too narrow in short samples.
        resample : {"iid", "wild"}, default "iid"
            Draw the residuals with replacement, or give them random signs, which allows for
            changing variances.
        seed : int, default 0
            The seed for the random numbers.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core. It does not affect the result.

        Returns
        -------
        DataFrame
            A row for each vector and series that is not fixed, with the columns ``lower`` and
            ``upper``. They are NaN if the information matrix is singular, or if the bootstrap lost
            too many replications.
        """
        resampling = Resampling(bootstrap, resample, seed, n_jobs)
        return intervals.of_vectors(self._setting, self._estimate, level, resampling)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that warn of limits to the interpretation of this result."""
        return tuple(dict.fromkeys((*self.joint_test.notes, *self.lr_test.notes)))

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The model, the vectors, their standard errors, the cycles and the tests. Each DataFrame
            becomes a dictionary with the keys `index`, `columns` and `data`.
        """
        own = ("rank", "trivial", "joint_test", "loadings", "cycles", "innovations", "vectors")
        return self._setting.described | self._values(*own)

    @cached_property
    def _parts(self) -> tuple[FormRegression, Array, Found | None]:
        found = self._estimate
        return found.problem.regression, found.coefficients, found.found

    @property
    def _outcome(self) -> tuple[float, int]:
        return self._estimate.statistic, self._estimate.df

    def _by_vector(self, values: Array | Flags) -> pd.DataFrame:
        numbers = pd.RangeIndex(1, values.shape[1] + 1)
        return pd.DataFrame(values, list(self._setting.problem.rows), numbers, copy=True)

    def _test(self, name: str, null: str, outcome: tuple[float, int]) -> HypothesisTest:
        return self._setting.test(name, null, outcome, self.rank, self._search_notes())

    @cached_property
    def _drawn(self) -> Drawn:
        null = nulls.restricted_vectors(self._estimate)
        return self._setting.replicate([null], self._resampling)[0]

    @cached_property
    def _drawn_jointly(self) -> Drawn:
        null = nulls.vectors_and_rank(self._estimate)
        return self._setting.replicate([null], self._resampling)[0]

    def _ratio(self, null: str, outcome: tuple[float, int], which: int) -> HypothesisTest:
        test = self._test("Likelihood-ratio test", null, outcome)
        if not (test.df and self._resampling.replications):
            return test
        if which and self._estimate.df:
            test = replace(test, notes=(*test.notes, _JOINTLY))
        drawn = self._drawn_jointly if which else self._drawn
        return resampled(test, drawn, self._resampling, which)

    def _blocks(self) -> list[Block]:
        p, form, vectors = self._setting.problem.p, self._setting.form, self.vectors
        names = [self._equilibria.dependent(form, name) for name in vectors.index[:p]]
        names += list(vectors.index[p:])
        lines = [
            [f"({j})", *description.weighted_sum(zip(names, vectors[j], strict=True))]
            for j in vectors
        ]
        body = estimated_system.restrictions(self.restrictions)
        if self.restrictions:
            body.append(estimated_system.verdict("The restrictions, at this rank", self.lr_test))
        subject = "The rank and the restrictions" if self.restrictions else "The rank"
        frames = vectors, self.std_errors, self._by_vector(self._estimate.fixed)
        return [
            *body,
            estimated_system.verdict(f"{subject}, against full rank", self.joint_test),
            Equations("Combinations that are innovations, apart from deterministic terms", lines),
            blocks.matrix_with_errors("The cofeature matrix, b", *frames),
        ]

    def _document(self) -> Document:
        setting = self._setting
        facts = [*setting.facts, ("Cofeatures", setting.meaning(self.rank))]
        if self._resampling.replications:
            facts.append(("Bootstrap", words(self._resampling)))
        head = [Facts([*facts, *self._likelihood_facts()])]
        body = [*head, *self._equilibria.definitions(setting.form), *self._blocks()]
        notes = *self.notes, ON_ERRORS
        return Document("Cofeature vectors", [*body, *blocks.notes(notes)])
