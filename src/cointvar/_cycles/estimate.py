"""The cofeature matrix at one rank: estimated, normalised, and with its common cycles."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property

import numpy as np

from cointvar._cycles.bootstrap import one_by_one
from cointvar._cycles.cofeatures import Problem
from cointvar._cycles.forms import FormRegression
from cointvar._cycles.hypotheses import Linear
from cointvar._cycles.normalisation import normalised
from cointvar._cycles.relations import solved_for_leading
from cointvar._cycles.restricted import Restricted
from cointvar._errors import CointvarError
from cointvar._estimation.search import Found
from cointvar._inference.chi_squared import wald
from cointvar._linalg.arrays import Array, Flags
from cointvar._linalg.subspaces import coordinates, flat, leading_rows, scaled_complement


class Estimate:
    """The `problem` at a `rank`, under a `hypothesis`; `chosen` is as in `normalised`.

    Attributes
    ----------
    b : (p + h, p - rank)
    directions : (d, p + h, p - rank)
        Those in which b is free.
    rows : array
        (R : q): the restrictions and the normalisation.
    statistic, df : float, int
        The likelihood ratio against the same rank without restrictions.
    found : Found or None
        The search, if one was needed.
    """

    def __init__(
        self, problem: Problem, rank: int, hypothesis: Linear, chosen: Mapping[int, int], seed: int
    ) -> None:
        self.problem, self.rank, self.hypothesis, self.seed = problem, rank, hypothesis, seed
        self.found: Found | None = None
        self.statistic, self.df, b = 0.0, 0, problem.vectors(rank)
        if len(hypothesis.rows):
            space = Restricted(problem, hypothesis)
            # Restrictions that only identify leave the span where it is.
            if space.df:
                b, self.found = space.maximise(b, seed)
                self.statistic, self.df = problem.beyond(rank, problem.value(b)), space.df
        names = problem.regression.equations
        self.b, self.directions, self.rows = normalised(
            b, hypothesis.rows, problem.sizes, names, chosen
        )

    @property
    def fixed(self) -> Flags:
        """The entries of b that a restriction or the normalisation fixes."""
        return np.asarray(~self.directions.any(axis=0))

    @cached_property
    def spread(self) -> Array:
        """The responses (d, p + h, p - rank) of b to d independent standard normal errors."""
        return self.problem.spread(self.b, self.directions)

    @property
    def std_errors(self) -> Array:
        """The standard errors of b, NaN where an entry is fixed."""
        return np.where(self.fixed, np.nan, np.linalg.norm(self.spread, axis=0))

    def wald(self, more: Linear) -> tuple[float, int]:
        """The Wald statistic J1 of `more` restrictions, and its degrees of freedom."""
        if np.isnan(self.spread).any():
            raise CointvarError(
                "The information matrix of the cofeature vectors is singular here, so there "
                "is no Wald test. Use restrict= for a likelihood-ratio test, or lower the rank."
            )
        return more.wald(self.rows, self.b.ravel(), lambda w: flat(self.spread) @ w.T)

    def ratios_in(self, sample: FormRegression) -> list[float]:
        """The likelihood ratios in another `sample`, given the rank and against full rank."""
        problem = Problem(sample, self.problem.case)
        if (b := self._again(problem, self.b)) is None:
            return [np.nan, np.nan]
        ratio = problem.beyond(self.rank, problem.value(b))
        return [ratio, ratio + problem.q1(self.rank)[0]]

    def wald_in(self, samples: FormRegression, tested: Array, truth: Array) -> Array:
        """J1 of the `tested` rows in each of n `samples`: (n, 1)."""
        b, spread = self._estimates_in(samples, truth)
        gaps, spread = flat(b) @ tested[:, :-1].T - tested[:, -1], flat(spread) @ tested[:, :-1].T
        values = np.full((len(b), 1), np.nan)
        for i in np.flatnonzero(np.isfinite(spread).all(axis=(1, 2))):
            values[i] = wald(gaps[i], spread[i])[0]
        return values

    def values_in(self, samples: FormRegression) -> Array:
        """The least f in each of n `samples` made by this estimate; NaN if the search fails."""
        if not self.df:
            return Problem(samples, self.problem.case).canonical.loss(self.rank)
        ratios = one_by_one(self.ratios_in, 2, samples)
        return ratios[:, 1] / self.problem.nobs

    def _estimates_in(self, samples: FormRegression, truth: Array) -> tuple[Array, Array]:
        """`b` and `spread` in n `samples`, normalised as here. A failure has a spread of NaN."""
        problem, count = Problem(samples, self.problem.case), self.b.shape[1]
        b, failed = problem.vectors(self.rank), np.zeros(len(samples.y), bool)
        for i in range(len(b) if self.df else 0):
            found = None
            with suppress(CointvarError, np.linalg.LinAlgError):
                found = self._again(Problem(samples.take(i), problem.case), truth)
            b[i], failed[i] = truth if found is None else found, found is None
        bases = b[:, None] @ np.eye(count**2).reshape(-1, count, count)
        lengths = np.linalg.norm(self.rows[:, :-1] / self.hypothesis.scale, axis=1)
        rows = self.rows / lengths[:, None]
        weights = np.linalg.pinv(rows[:, :-1] @ flat(bases).mT) @ rows[:, -1]
        b = b @ weights.reshape(-1, count, count)
        spread = problem.spread(b, self.directions)
        spread[failed] = np.nan
        return b, spread

    def _again(self, problem: Problem, truth: Array) -> Array | None:
        """The estimate in a sample made by the `truth`, in any basis; None if the search fails."""
        b = problem.vectors(self.rank)
        if not self.df:
            return b
        b, found = Restricted(problem, self.hypothesis).maximise(b, self.seed, truth)
        return b if found is None or found.converged[0] else None

    @cached_property
    def coefficients(self) -> Array:
        """The coefficients of the whole regression, given the cofeature vectors: (p, m)."""
        return self.problem.coefficients(self.b)

    @cached_property
    def loadings(self) -> tuple[list[int], Array]:
        """The equations that stand for the cycles, and the paper's varphi (p, rank) for those."""
        sizes = self.problem.sizes[: self.problem.p]
        varphi = scaled_complement(self.b[: self.problem.p], sizes)
        return leading_rows(varphi / sizes[:, None]), solved_for_leading(varphi, 1 / sizes)

    @property
    def cycles(self) -> Array:
        """The common cycles tau' Z1, corrected for R and D: (nobs, rank)."""
        regression, tested = self.problem.regression, self.problem.tested
        cycles = regression.x[:, tested] @ self.coefficients[self.loadings[0]][:, tested].T
        free = regression.x[:, regression.others(tested)]
        return cycles - free @ coordinates(cycles, free)
