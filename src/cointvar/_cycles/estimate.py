"""The cofeature matrix at one rank: estimated, normalised, and with its common cycles."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from cointvar._cycles.cofeatures import Problem
from cointvar._cycles.hypotheses import Linear
from cointvar._cycles.normalisation import normalised
from cointvar._cycles.relations import solved_for_leading
from cointvar._cycles.restricted import Restricted
from cointvar._errors import CointvarError
from cointvar._estimation.search import Found
from cointvar._linalg.arrays import Array, Flags
from cointvar._linalg.subspaces import coordinates, leading_rows, scaled_complement


class Estimate:
    """The `problem` at a `rank`, under a `hypothesis`; `chosen` is as in `normalised`.

    Attributes
    ----------
    b : (p + h, p - rank)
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
        self.problem, self.rank, self.hypothesis = problem, rank, hypothesis
        self.found: Found | None = None
        self.statistic, self.df, b = 0.0, 0, problem.vectors(rank)
        if len(hypothesis.rows):
            space = Restricted(problem, hypothesis)
            # Restrictions that only identify leave the span where it is.
            if space.df:
                b, self.found = space.maximise(b, seed)
                self.statistic, self.df = problem.beyond(rank, problem.value(b)), space.df
        names = problem.regression.equations
        self.b, self._directions, self.rows = normalised(
            b, hypothesis.rows, problem.sizes, names, chosen
        )

    @property
    def fixed(self) -> Flags:
        """The entries of b that a restriction or the normalisation fixes."""
        return np.asarray(~self._directions.any(axis=0))

    @cached_property
    def spread(self) -> Array:
        """The responses (d, p + h, p - rank) of b to d independent standard normal errors."""
        return self.problem.spread(self.b, self._directions)

    def require_regular(self) -> None:
        if np.isnan(self.spread).any():
            raise CointvarError(
                "The information matrix of the cofeature vectors is singular here, so there "
                "is no Wald test. Use restrict= for a likelihood-ratio test, or lower the rank."
            )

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
