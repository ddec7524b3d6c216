"""The I(2) models of one data set: each H(r, s) in closed form, in two steps or by search."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from cointvar._design.compression import Compressed, compress
from cointvar._design.regressors import Design
from cointvar._estimation import estimates, newton
from cointvar._estimation.estimates import Estimates
from cointvar._estimation.profile import Coordinates, whiten
from cointvar._estimation.search import THOROUGH, Found, search_tau
from cointvar._estimation.two_step import TwoStep
from cointvar._linalg.arrays import Array

Ranks = tuple[int, int]


@dataclass(frozen=True)
class Convergence:
    """How the search for the maximum likelihood ended. A closed form counts as one start.

    Attributes
    ----------
    converged : bool
        Whether the gradient vanishes at the estimate, and the curvature is that of a maximum. For
        a switching algorithm, whether its stopping rule was met.
    iterations : int
        The number of iterations from the starting value that led to the estimate.
    starts, agreeing_starts : int
        How many starts were tried, and how many of them reached the estimate.
    other_maxima : tuple of float
        The log-likelihoods of the other local maxima that were found, highest first.
    path : tuple of float
        For a switching algorithm, the log-likelihood at the start and after each iteration.
    """

    converged: bool = True
    iterations: int = 0
    starts: int = 1
    agreeing_starts: int = 1
    other_maxima: tuple[float, ...] = ()
    path: tuple[float, ...] = field(default=(), repr=False)


def convergence(found: Found, data: Compressed, nobs: int) -> Convergence:
    """Summarise the search in the single sample that `data` holds."""
    others = estimates.log_likelihood(data.r00[0], nobs) - nobs / 2 * found.others(0)
    return Convergence(
        bool(found.converged[0]),
        int(found.iterations[0]),
        int(found.starts[0]),
        int(found.agreeing[0]),
        tuple(others.tolist()),
    )


class Solution(NamedTuple):
    """One H(r, s): its statistic against the unrestricted VAR, and its whitened (beta : beta1)."""

    r: int
    s: int
    statistic: float
    tau: Array
    found: Found | None


def needs_search(p: int, r: int, s: int) -> bool:
    """Whether maximum likelihood differs from the two-step estimator."""
    return r > 0 and r + s < p


def hypotheses(p: int) -> list[Ranks]:
    """Every (r, s) short of the unrestricted VAR, in the order of testing."""
    return [(r, s) for r in range(p) for s in range(p - r + 1)]


class SecondOrder:
    """Solves the hypotheses of one design, by maximum likelihood if `ml` and else in two steps.

    `search` alone also takes a batch of `samples` in place of the design's data.
    """

    def __init__(
        self, design: Design, ml: bool, seed: int, samples: Compressed | None = None
    ) -> None:
        self.design, self.ml, self.seed = design, ml, seed
        self.data = samples or compress(design)
        self.profile = whiten(self.data)
        self.steps = [TwoStep(self.data, self.profile, r) for r in range(self.data.p + 1)]

    def table(self, minimise: newton.Minimiser = newton.minimise) -> dict[Ranks, Solution]:
        """Every hypothesis. Each starts from those nested in it, so none can fit worse."""
        solved: dict[Ranks, Solution] = {}
        for r, s in hypotheses(self.data.p):
            solved[r, s] = self.solve(r, s, solved, minimise)
        return solved

    def solve(
        self,
        r: int,
        s: int,
        solved: Mapping[Ranks, Solution],
        minimise: newton.Minimiser = newton.minimise,
    ) -> Solution:
        """H(r, s), with the help of the hypotheses that are `solved` already."""
        nobs, steps = self.design.spec.nobs, self.steps[r]
        if not (self.ml and needs_search(self.data.p, r, s)):
            return Solution(r, s, nobs * float(steps.loss(s)[0]), steps.tau(s), None)
        found = self.search(r, s, solved, minimise)
        tau = estimates.relations(self.data, self.profile, found.point, r)[1]
        return Solution(r, s, nobs * float(found.value[0]), tau, found)

    def search(
        self, r: int, s: int, solved: Mapping[Ranks, Solution], minimise: newton.Minimiser
    ) -> Found:
        """The maximum of H(r, s) in each sample."""
        coords = Coordinates.of(self.profile, r, s)
        informed = np.stack([self.steps[r].tau(s), *self._nested(r, s, solved)], axis=1)
        rng = np.random.default_rng([self.seed, r, s])
        return search_tau(self.profile, coords, informed, THOROUGH, rng, minimise)

    def estimates(self, solution: Solution) -> Estimates:
        """All the coefficients of a solution."""
        if solution.found is None:
            return estimates.from_two_step(self.design, self.steps[solution.r], solution.s)
        return estimates.from_tau(self.design, self.data, self.profile, solution.tau, solution.r)

    def convergence(self, solution: Solution) -> Convergence:
        """How a solution was found."""
        found = solution.found
        return (
            Convergence() if found is None else convergence(found, self.data, self.design.spec.nobs)
        )

    def _nested(self, r: int, s: int, solved: Mapping[Ranks, Solution]) -> list[Array]:
        """A tau for each largest model within H(r, s), at which H(r, s) fits at least as well."""

        def tau(r: int, s: int) -> Array:
            return solved[r, s].tau if (r, s) in solved else self.steps[r].tau(s)

        # A new relation can do the work of any one column of beta1, so the last is not missed.
        starts = [tau(r - 1, s + 1), tau(r - 1, s + 2)[:, :, :-1]]
        if s:
            place = Coordinates.of(self.profile, r, s - 1).tied
            starts.append(np.insert(tau(r, s - 1), place, self.steps[r].tau(s)[:, :, r], axis=2))
        return starts
