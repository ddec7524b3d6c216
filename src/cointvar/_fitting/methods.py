"""The `method` argument, and fits and bootstraps that use a published algorithm."""

from functools import partial
from typing import Literal

import numpy as np

from cointvar._design.compression import Compressed
from cointvar._design.regressors import Design
from cointvar._errors import CointvarError, listing, require_choice
from cointvar._estimation import newton, search
from cointvar._estimation.estimates import log_likelihood
from cointvar._estimation.second_order import Convergence, needs_search
from cointvar._fitting.solve import Solved, estimate, null_of, unrestricted
from cointvar._inference.bootstrap import Null
from cointvar._inference.engine import Engine
from cointvar._linalg.arrays import Array
from cointvar._restrictions import generic
from cointvar._restrictions.fitted import Fitted, row_sizes
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._switching.options import FIRST_ORDER, TITLES, Algorithm, Name
from cointvar._switching.problem import Problem
from cointvar._switching.runner import Runner

Method = Literal["auto", "ml", "two_step"] | Name | Algorithm
# The methods that are not a published algorithm.
METHODS = ("auto", "ml", "two_step")


def algorithm_of(method: object) -> Algorithm | None:
    """Return the published algorithm that `method` names, or None if it names another method."""
    if isinstance(method, Algorithm):
        return method
    require_choice("method", method, (*METHODS, *TITLES))
    return Algorithm(method) if method in TITLES else None  # type: ignore[arg-type]


def require_order(method: object, order: int) -> None:
    """Refuse a `method` that belongs to the other model."""
    algorithm = algorithm_of(method)
    if order == 1 and method == "two_step":
        raise CointvarError(
            "method='two_step' belongs to the I(2) model. The I(1) model is estimated in "
            "closed form: leave `method` out."
        )
    if algorithm and algorithm.order != order:
        others = [name for name in TITLES if (name in FIRST_ORDER) == (order == 1)]
        raise CointvarError(
            f"method={algorithm.name!r} belongs to the I({algorithm.order}) model. For the "
            f"I({order}) model, use method={listing(map(repr, [*others, 'auto']), 'or')}."
        )


def solve(
    design: Design, hypothesis: Restrictions, method: object, seed: int, normalize: object = None
) -> Solved:
    """Estimate `hypothesis`. Without restrictions, a model that has a closed form gets that."""
    layout, algorithm = hypothesis.layout, algorithm_of(method)
    if hypothesis and method == "two_step":
        raise CointvarError("method='two_step' takes no restrictions. Use method='auto'.")
    if algorithm and hypothesis.derived:
        raise CointvarError(
            f"method={algorithm.name!r} cannot impose these restrictions on "
            f"{listing(hypothesis.derived)}. Use method='auto'."
        )
    iterates = hypothesis or (layout.order == 2 and needs_search(layout.p, layout.r, layout.s))
    if not (algorithm and iterates and layout.r + layout.s):
        name = "two_step" if method == "two_step" else "ml"
        return estimate(design, hypothesis, name, seed, normalize)
    if hypothesis:
        generic.require_possible(hypothesis, row_sizes(design))
    runner = Runner(Problem(design, hypothesis), algorithm)
    fitted, value, convergence = on_data(runner, seed, normalize)
    statistic, rng = 0.0, np.random.default_rng(seed)
    if hypothesis:
        # Against the global maximum, a run that stops short can only make the statistic too large.
        free = unrestricted(
            layout, runner.problem.data, search.THOROUGH, rng, newton.minimise, _tau(fitted)
        )
        statistic = design.spec.nobs * max(value - float(free.value[0]), 0.0)
    return Solved(fitted, convergence, statistic, algorithm.name, seed, algorithm)


def on_data(
    runner: Runner, seed: int, normalize: object = None
) -> tuple[Fitted, float, Convergence]:
    """Run the algorithm on the data, and return its estimates, objective f and convergence."""
    problem, nobs = runner.problem, runner.problem.design.spec.nobs
    run = runner.run(problem.data, np.random.default_rng([seed, problem.r, problem.s]))
    path = log_likelihood(problem.data.r00[0], nobs) - nobs / 2 * run.paths[0]
    fitted = runner.fitted(run, normalize)
    # If vectors are nearly collinear, rounding can move the estimates from the end of the run.
    converged = bool(run.converged[0] and abs(fitted.estimates.llf - path[-1]) < 1e-5)
    how = Convergence(converged, len(path) - 1, runner.starts, path=tuple(path.tolist()))
    return fitted, float(run.value[0]), how


def restriction_null(solved: Solved) -> Null:
    """Set up the bootstrap of a restricted fit, estimating each sample as the data were."""
    fitted = solved.fitted
    if solved.algorithm is None:
        return null_of(fitted)
    runner = Runner(Problem(fitted.estimates.design, fitted.hypothesis), solved.algorithm)
    return Null(fitted.estimates, partial(_ratio, runner, _tau(fitted)), 1, (3,), runner.work)


def _tau(fitted: Fitted) -> Array:
    return fitted.x[fitted.layout.tau[fitted.layout.z1_rows]]


def _ratio(
    runner: Runner, tau: Array, data: Compressed, rng: np.random.Generator, engine: Engine
) -> Array:
    layout, nobs = runner.problem.layout, runner.problem.design.spec.nobs
    free = unrestricted(layout, data, search.LIGHT, rng, engine.minimise, tau)
    run = runner.run(data, rng)
    gap = nobs * run.value - nobs * free.value
    return np.where(free.converged & run.converged, np.maximum(gap, 0.0), np.nan)[:, None]
