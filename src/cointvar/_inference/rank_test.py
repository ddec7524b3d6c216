"""The rank tests of one model as columns of numbers: statistics, limit laws and bootstrap."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cointvar._design.compression import compress
from cointvar._design.regressors import Design
from cointvar._errors import require_choice, require_integer, require_level
from cointvar._estimation.second_order import Convergence, SecondOrder
from cointvar._inference import bootstrap, rank_laws, rank_statistics, workers
from cointvar._inference.bootstrap import Null, Replications
from cointvar._inference.law import Distribution
from cointvar._inference.limits import Cell
from cointvar._linalg.arrays import Array

METHODS = ("auto", "ml", "two_step")


@dataclass(frozen=True)
class Request:
    """The arguments of a rank test, checked."""

    method: str
    bootstrap: int
    resample: str
    level: float
    seed: int
    n_jobs: int

    def __post_init__(self) -> None:
        require_integer("bootstrap (the number of replications)", self.bootstrap, 0)
        require_choice("resample", self.resample, bootstrap.RESAMPLES)
        require_level(self.level)
        require_integer("seed", self.seed, 0)
        workers.require_jobs(self.n_jobs)


class Tests(NamedTuple):
    """One kind of statistic for each hypothesis, with its limit law where it has one."""

    statistics: Array
    laws: Sequence[Distribution | None]

    def pvalues(self) -> Array:
        pairs = zip(self.laws, self.statistics, strict=True)
        return np.array([law.sf(x) if law else np.nan for law, x in pairs])

    def critical_values(self, level: float) -> Array:
        return np.array([law.ppf(1 - level) if law else np.nan for law in self.laws])


@dataclass(frozen=True, eq=False)
class Outcome:
    """All the tests of one model. Each sequence has an entry for each hypothesis.

    Attributes
    ----------
    ranks : list of (r, s)
        In the order of testing; s is None in the I(1) model.
    trace : Tests
        Against the unrestricted VAR.
    second : Tests
        I(1): the maximum-eigenvalue tests. I(2): the tests of s given r, with no law at s2 = 0.
    replications, explosive_roots : list
        Empty without a bootstrap. A root is None unless the null's estimates are explosive.
    """

    design: Design
    request: Request
    ranks: Sequence[tuple[int, int | None]]
    trace: Tests
    second: Tests
    laws: rank_laws.Laws
    searches: Sequence[Convergence]
    replications: Sequence[Replications]
    explosive_roots: Sequence[float | None]


def first_order(design: Design, request: Request) -> Outcome:
    """Johansen's (1991) trace and maximum-eigenvalue tests."""
    spec, data = design.spec, compress(design)
    ranks = range(spec.p)
    both = np.concatenate([rank_statistics.trace_and_maximum(data, spec.nobs, r) for r in ranks])
    trace = [Cell("trace", spec.deterministic, spec.p - r, 0) for r in ranks]
    maximum = [cell._replace(statistic="max_eigenvalue") for cell in trace]
    laws = rank_laws.laws(spec, 1, trace + maximum, request.n_jobs)
    return Outcome(
        design,
        request,
        [(r, None) for r in ranks],
        Tests(both[:, 0], [laws.of.get(cell) for cell in trace]),
        Tests(both[:, 1], [laws.of.get(cell) for cell in maximum]),
        laws,
        [Convergence()] * spec.p,
        *_resample(rank_statistics.first_order_nulls(design) if request.bootstrap else [], request),
    )


def second_order(design: Design, request: Request) -> Outcome:
    """Every H(r, s) against the unrestricted VAR, and against the I(1) model of rank r."""
    spec, p = design.spec, design.spec.p
    models = SecondOrder(design, request.method != "two_step", request.seed)
    solved = models.table()
    statistics = np.array([solution.statistic for solution in solved.values()])
    given_r = statistics - [solved[r, p - r].statistic for r, _ in solved]
    trace = [Cell("trace", spec.deterministic, s, p - r - s) for r, s in solved]
    marginal = [Cell("given_r", spec.deterministic, 0, cell.s2) for cell in trace]
    needed = trace + sorted({cell for cell in marginal if cell.s2})
    laws = rank_laws.laws(spec, 2, needed, request.n_jobs)
    nulls = [
        rank_statistics.second_order_null(models, solution)
        for solution in (solved.values() if request.bootstrap else ())
    ]
    return Outcome(
        design,
        request,
        list(solved),
        Tests(statistics, [laws.of.get(cell) for cell in trace]),
        Tests(given_r, [laws.of.get(cell) for cell in marginal]),
        laws,
        [models.convergence(solution) for solution in solved.values()],
        *_resample(nulls, request),
    )


def _resample(
    nulls: Sequence[Null], request: Request
) -> tuple[list[Replications], list[float | None]]:
    if not nulls:
        return [], []
    replications = bootstrap.replicate(
        nulls, request.bootstrap, request.resample, request.seed, request.n_jobs
    )
    return replications, [null.estimates.explosive_root for null in nulls]
