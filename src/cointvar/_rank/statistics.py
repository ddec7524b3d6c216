"""The rank statistics in a batch of samples, and the null models that bootstrap them."""

from functools import partial

import numpy as np

from cointvar._design.compression import Compressed, compress
from cointvar._design.regressors import Design
from cointvar._estimation.estimates import Estimates, first_order
from cointvar._estimation.profile import Coordinates, whiten, whitened
from cointvar._estimation.search import LIGHT, search_tau
from cointvar._estimation.second_order import SecondOrder, Solution, needs_search
from cointvar._estimation.two_step import TwoStep
from cointvar._inference.bootstrap import Null
from cointvar._inference.engine import Engine
from cointvar._linalg.arrays import Array
from cointvar._switching.runner import Runner


def trace_and_maximum(data: Compressed, nobs: int, r: int) -> Array:
    """Johansen's trace and maximum-eigenvalue statistics of rank `r`: (n, 2)."""
    return nobs * np.stack([data.levels.loss(r), data.levels.gains[:, r]], axis=1)


def of_second_order(data: Compressed, nobs: int, r: int, loss: Array) -> Array:
    """The statistics of an H(r, s) with this `loss`: against the VAR, given r, against r + 1."""
    return nobs * np.stack([loss, loss - data.levels.loss(r), data.levels.gains[:, r]], axis=1)


def without_i2_trends(design: Design, r: int) -> Estimates:
    """The estimates at rank `r` with no further rank restriction, in the design's own form."""
    if design.order == 1:
        return first_order(design, compress(design), r)
    models = SecondOrder(design, ml=False, seed=0)
    return models.estimates(models.solve(r, design.spec.p - r, {}))


def first_order_nulls(design: Design) -> list[Null]:
    """The I(1) model at each rank below p."""
    data = compress(design)
    return [
        Null(
            first_order(design, data, r),
            partial(_first_order, design.spec.nobs, r),
            width=2,
            key=(1, r),
            work=0,
        )
        for r in range(data.p)
    ]


def second_order_null(models: SecondOrder, solution: Solution) -> Null:
    """Make `solution` a bootstrap null, whose samples are estimated as the data were."""
    r, s, nobs = solution.r, solution.s, models.design.spec.nobs
    estimates = models.estimates(solution)
    if solution.found is None:
        if needs_search(models.data.p, r, s):
            # With samples from the two-step estimates, the test of s given r rejects too often.
            best = SecondOrder(models.design, ml=True, seed=models.seed)
            estimates = best.estimates(best.solve(r, s, {}))
        return Null(estimates, partial(_two_step, nobs, r, s), 3, (2, r, s), work=0)
    d, p = Coordinates.of(models.profile, r, s).coordinates.shape[1], models.data.p
    work = 400 * (d**3 / 3 + d**2 * r * (p - r) + 60 * p**3)
    return Null(estimates, partial(_maximum, nobs, r, s, estimates.tau), 3, (2, r, s), work)


def _first_order(nobs: int, r: int, data: Compressed, *_: object) -> Array:
    return trace_and_maximum(data, nobs, r)


def _two_step(nobs: int, r: int, s: int, data: Compressed, *_: object) -> Array:
    return of_second_order(data, nobs, r, TwoStep(data, whiten(data), r).loss(s))


def _maximum(
    nobs: int,
    r: int,
    s: int,
    tau: Array,
    data: Compressed,
    rng: np.random.Generator,
    engine: Engine,
) -> Array:
    profile = whiten(data)
    informed = np.stack([TwoStep(data, profile, r).tau(s), whitened(data, profile, tau)], axis=1)
    found = search_tau(
        profile, Coordinates.of(profile, r, s), informed, LIGHT, rng, engine.minimise
    )
    return of_second_order(data, nobs, r, np.where(found.converged, found.value, np.nan))


def rank_null(runner: Runner, estimates: Estimates) -> Null:
    """Make H(r, s) a bootstrap null, whose samples are estimated with the same algorithm."""
    key = (2, runner.problem.r, runner.problem.s)
    return Null(estimates, partial(_after_run, runner), 3, key, runner.work)


def _after_run(runner: Runner, data: Compressed, rng: np.random.Generator, _: Engine) -> Array:
    run, problem = runner.run(data, rng), runner.problem
    loss = np.where(run.converged, run.value, np.nan)
    return of_second_order(data, problem.design.spec.nobs, problem.r, loss)
