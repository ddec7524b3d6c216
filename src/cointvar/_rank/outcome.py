"""The statistics, distributions and bootstrap replications of one model's rank tests."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cointvar._design.compression import compress
from cointvar._design.regressors import Design
from cointvar._errors import CointvarError, require_level
from cointvar._estimation.second_order import Convergence, SecondOrder, Solution, needs_search
from cointvar._fitting import methods
from cointvar._inference import bootstrap
from cointvar._inference.bootstrap import Null, Resampling
from cointvar._inference.distribution import Distribution
from cointvar._inference.replications import Replications
from cointvar._linalg.arrays import Array
from cointvar._rank import bartlett, distributions, double_bootstrap, searches, statistics
from cointvar._rank.simulation import Cell
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.layout import Layout
from cointvar._switching.problem import Problem
from cointvar._switching.runner import Runner

METHODS = methods.METHODS


@dataclass(frozen=True)
class Request:
    """The arguments of a rank test, checked."""

    method: methods.Method
    level: float
    resampling: Resampling
    bartlett: bool = False
    double: bool = False

    def __post_init__(self) -> None:
        methods.algorithm_of(self.method)
        require_level(self.level)
        for name, value in (("bartlett", self.bartlett), ("double", self.double)):
            if not isinstance(value, bool | np.bool_):
                raise CointvarError(f"{name} must be True or False, not {value!r}.")
        if self.double and not self.resampling.replications:
            raise CointvarError("double=True applies only to a bootstrap. Add bootstrap=999.")


class Tests(NamedTuple):
    """One kind of statistic for each hypothesis, with its asymptotic distribution, if any."""

    statistics: Array
    laws: Sequence[Distribution | None]

    def pvalues(self) -> Array:
        pairs = zip(self.laws, self.statistics, strict=True)
        return np.array([dist.sf(x) if dist and not np.isnan(x) else np.nan for dist, x in pairs])

    def critical_values(self, level: float) -> Array:
        return np.array([dist.ppf(1 - level) if dist else np.nan for dist in self.laws])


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
        The maximum-eigenvalue tests in the I(1) model. In the I(2) model they are the tests of
        s given r, which have no distribution at s2 = 0.
    replications, explosive_roots : list
        Empty without a bootstrap. A root is None unless the null's estimates are explosive.
    factors : array or None
        The Bartlett factors of the trace statistics, if they were requested.
    """

    design: Design
    request: Request
    ranks: Sequence[tuple[int, int | None]]
    trace: Tests
    second: Tests
    laws: distributions.RankDistributions
    searches: Sequence[Convergence]
    replications: Sequence[Replications]
    explosive_roots: Sequence[float | None]
    factors: Array | None = None

    @property
    def corrected(self) -> Tests | None:
        """The trace tests with the Bartlett correction, if it was requested."""
        if self.factors is None:
            return None
        return Tests(self.trace.statistics / self.factors, self.trace.laws)


def first_order(design: Design, request: Request) -> Outcome:
    """Johansen's (1991) trace and maximum-eigenvalue tests."""
    if request.bartlett:
        bartlett.require_defined(design)
    spec, data = design.spec, compress(design)
    ranks = range(spec.p)
    both = np.concatenate([statistics.trace_and_maximum(data, spec.nobs, r) for r in ranks])
    trace = [Cell("trace", spec.deterministic, spec.p - r, 0) for r in ranks]
    maximum = [cell._replace(statistic="max_eigenvalue") for cell in trace]
    dists = distributions.for_model(spec, 1, trace + maximum, request.resampling.n_jobs)
    return Outcome(
        design,
        request,
        [(r, None) for r in ranks],
        Tests(both[:, 0], [dists.of.get(cell) for cell in trace]),
        Tests(both[:, 1], [dists.of.get(cell) for cell in maximum]),
        dists,
        [Convergence()] * spec.p,
        *_resample(
            statistics.first_order_nulls(design) if request.resampling.replications else [],
            both,
            request,
        ),
        bartlett.factors(design) if request.bartlett else None,
    )


def second_order(design: Design, request: Request) -> Outcome:
    """Test every H(r, s) against the unrestricted VAR, and against the I(1) model of rank r."""
    if request.bartlett:
        bartlett.require_defined(design)
    if request.double and request.method == "two_step":
        raise CointvarError(
            "The double bootstrap leaves the two-step I(2) tests almost no power. Use it with the "
            "default method, which is maximum likelihood."
        )
    spec, p = design.spec, design.spec.p
    models = SecondOrder(design, request.method in ("auto", "ml"), request.resampling.seed)
    table = searches.table(models)
    solved = {ranks: _cell(models, found, request) for ranks, found in table.items()}
    statistics = np.array([cell.statistic for cell in solved.values()])
    given_r = statistics - [solved[r, p - r].statistic for r, _ in solved]
    maximum = spec.nobs * models.data.levels.gains[0, [r for r, _ in solved]]
    observed = np.column_stack([statistics, given_r, maximum])
    trace = [Cell("trace", spec.deterministic, s, p - r - s) for r, s in solved]
    marginal = [Cell("given_r", spec.deterministic, 0, cell.s2) for cell in trace]
    needed = trace + sorted({cell for cell in marginal if cell.s2})
    dists = distributions.for_model(spec, 2, needed, request.resampling.n_jobs)
    return Outcome(
        design,
        request,
        list(solved),
        Tests(statistics, [dists.of.get(cell) for cell in trace]),
        Tests(given_r, [dists.of.get(cell) for cell in marginal]),
        dists,
        [cell.convergence for cell in solved.values()],
        *_resample([cell.null for cell in solved.values() if cell.null], observed, request),
    )


class _Tested(NamedTuple):
    """The test of one H(r, s), which has a `null` model only if it is to be bootstrapped."""

    statistic: float
    convergence: Convergence
    null: Null | None


def _cell(models: SecondOrder, solution: Solution, request: Request) -> _Tested:
    """Use `solution`, or the requested switching algorithm where there is no closed form."""
    design, r, s = models.design, solution.r, solution.s
    algorithm = methods.algorithm_of(request.method)
    if not (algorithm and needs_search(design.spec.p, r, s)):
        null = (
            statistics.second_order_null(models, solution)
            if request.resampling.replications
            else None
        )
        return _Tested(solution.statistic, models.convergence(solution), null)
    runner = Runner(Problem(design, Restrictions(Layout.of(design, r, s))), algorithm)
    fitted, value, convergence = methods.on_data(runner, request.resampling.seed)
    null = (
        statistics.rank_null(runner, fitted.estimates) if request.resampling.replications else None
    )
    return _Tested(design.spec.nobs * value, convergence, null)


def _resample(
    nulls: Sequence[Null], observed: Array, request: Request
) -> tuple[list[Replications], list[float | None]]:
    if not nulls:
        return [], []
    if request.double:
        replications = double_bootstrap.replicate(nulls, observed, request.resampling)
    else:
        replications = bootstrap.replicate(nulls, request.resampling)
    return replications, [null.estimates.explosive_root for null in nulls]
