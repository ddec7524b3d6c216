"""Fitting a hypothesis, and its likelihood ratio against the same ranks without restrictions."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from cointvar._design.compression import Compressed, compress
from cointvar._design.regressors import Design
from cointvar._errors import CointvarError
from cointvar._estimation import estimates, search
from cointvar._estimation.newton import Minimiser
from cointvar._estimation.profile import Coordinates, unwhitened, whiten, whitened
from cointvar._estimation.search import Effort, Found, search_tau
from cointvar._estimation.second_order import Convergence, SecondOrder, convergence, needs_search
from cointvar._estimation.two_step import TwoStep
from cointvar._inference import searching
from cointvar._inference.bootstrap import Null
from cointvar._inference.engine import NUMPY_ENGINE, Engine
from cointvar._linalg.arrays import Array, Flags
from cointvar._restrictions import closed_form, generic, maximum
from cointvar._restrictions.fitted import Fitted, estimates_at, row_sizes
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.layout import Layout
from cointvar._restrictions.space import Space, data_rulers
from cointvar._switching.options import Algorithm


class NoEstimate(CointvarError):
    """The search reached no point that meets the restrictions, although there are such points."""


class Solved(NamedTuple):
    """A fitted model, how it was found, and its likelihood-ratio `statistic`."""

    fitted: Fitted
    convergence: Convergence
    statistic: float
    method: str
    seed: int
    algorithm: Algorithm | None = None


class Unrestricted(NamedTuple):
    """The unrestricted maxima of n samples: the objective f, convergence and tau (n, q, r + s)."""

    value: Array
    converged: Flags
    tau: Array


def estimate(
    design: Design,
    hypothesis: Restrictions,
    method: str,
    seed: int,
    normalize: object = None,
    compiled: bool = False,
) -> Solved:
    """Estimate the model that `hypothesis` describes, on the kernels if `compiled`."""
    layout = hypothesis.layout
    if hypothesis:
        generic.require_possible(hypothesis, row_sizes(design))
        return restricted(design, hypothesis, seed, normalize, compiled)
    if layout.order == 1:
        found, how = estimates.first_order(design, compress(design), layout.r), Convergence()
    else:
        models = SecondOrder(design, method != "two_step", seed)
        solve = partial(models.solve, layout.r, layout.s, {})
        solution = searching.run(lambda engine: solve(engine.minimise), compiled)
        found, how = models.estimates(solution), models.convergence(solution)
    name = method if method == "two_step" else "ml"
    return Solved(Fitted(found, hypothesis, normalize), how, 0.0, name, seed)


def restricted(
    design: Design,
    hypothesis: Restrictions,
    seed: int,
    normalize: object = None,
    compiled: bool = False,
) -> Solved:
    """Estimate the model under restrictions that are already known to be feasible.

    If `compiled`, the kernels search an I(2) model, and NumPy does so only if they find no maximum.
    """
    layout, data, nobs = hypothesis.layout, compress(design), design.spec.nobs
    space = Space(hypothesis, data_rulers(layout, data))

    def maxima(engine: Engine) -> tuple[Found, float]:
        rng = np.random.default_rng(seed)
        free = unrestricted(layout, data, search.THOROUGH, rng, engine.minimise)
        # In one sample the kernel for subspaces would gain too little to repay its compilation.
        effort, kernel = maximum.THOROUGH, engine.bilinear
        found = maximum.maximise(space, data, free.tau, effort, rng, bilinear=kernel)
        found = found._replace(converged=found.converged & free.converged)
        if not np.isfinite(found.value[0]):
            return found, np.nan
        return found, nobs * float(ratio(space, data, found, free, engine.minimise)[0])

    found, statistic = searching.run(maxima, compiled := compiled and layout.order == 2)
    if compiled and not found.converged[0]:
        found, statistic = maxima(NUMPY_ENGINE)
    if not np.isfinite(found.value[0]):
        raise NoEstimate(
            "No start of the search led to estimates that meet these restrictions, so there is no "
            "fit and no test. Try another seed, or write the hypothesis in another way."
        )
    theta = maximum.finish(space, data, found.point)
    model = estimates_at(design, layout, space.point(theta[None])[0])
    fitted = Fitted(model, hypothesis, normalize, (space, theta))
    return Solved(fitted, convergence(found, data, nobs), statistic, "ml", seed)


def unrestricted(
    layout: Layout,
    data: Compressed,
    effort: Effort,
    rng: np.random.Generator,
    minimise: Minimiser,
    informed: Array | None = None,
) -> Unrestricted:
    """Find each sample's unrestricted maximum; `informed` is a starting tau (q1, r + s)."""
    r, s, done = layout.r, layout.s, np.ones(len(data.factor), bool)
    if layout.order == 1:
        beta = layout.spread(data.levels.vectors[:, :, :r], layout.z2_rows)
        return Unrestricted(data.levels.loss(r), done, beta)
    profile = whiten(data)
    steps, coords = TwoStep(data, profile, r), Coordinates.of(profile, r, s)
    value, tau, beta = steps.loss(s), steps.tau(s), data.levels.vectors[:, :, :r]
    if needs_search(layout.p, r, s):
        starts = [tau] + (
            [] if informed is None else [coords.arrange(whitened(data, profile, informed))]
        )
        found = search_tau(profile, coords, np.stack(starts, axis=1), effort, rng, minimise)
        beta, tau, _ = estimates.relations(data, profile, found.point, r)
        value, done, beta = found.value, found.converged, np.linalg.solve(data.r22, beta)
    beta1 = layout.spread(unwhitened(data, profile, tau)[:, :, r:], layout.z1_rows)
    return Unrestricted(
        value, done, np.concatenate([layout.spread(beta, layout.z2_rows), beta1], 2)
    )


def null_of(best: Fitted, branches: Sequence[Space] = ()) -> Null:
    """Set up the bootstrap under the fit `best`, searching any other `branches` too."""
    space, theta = best.place
    work = 1.5e8 if space.outer > 1 else 1e6
    statistics = partial(_replicated, best, theta, tuple(branches))
    # The kernels need many starts at once to fill their lanes.
    return Null(best.estimates, statistics, 1, (3,), work, together=1 if space.function else 5)


def _replicated(
    best: Fitted,
    theta: Array,
    branches: Sequence[Space],
    data: Compressed,
    rng: np.random.Generator,
    engine: Engine,
) -> Array:
    layout, space = best.layout, best.place[0]
    truth = best.x[layout.tau[layout.z1_rows]]
    free = unrestricted(layout, data, search.LIGHT, rng, engine.minimise, truth)
    ratios = np.full((1 + len(branches), len(data.factor)), np.inf)
    converged = np.zeros(ratios.shape, bool)
    for i, each in enumerate((space, *branches)):
        informed = None if i else theta
        found = maximum.maximise(
            each, data, free.tau, maximum.LIGHT, rng, informed, engine.constrained, engine.bilinear
        )
        ratios[i], converged[i] = ratio(each, data, found, free, engine.minimise), found.converged
    sound = free.converged & np.take_along_axis(converged, ratios.argmin(axis=0)[None], 0)[0]
    return np.where(sound, best.estimates.design.spec.nobs * ratios.min(axis=0), np.nan)[:, None]


def ratio(
    space: Space, data: Compressed, found: Found, free: Unrestricted, minimise: Minimiser
) -> Array:
    """Return the LR statistic over T, restarting the unrestricted search at the restricted fit."""
    layout, lowest = space.layout, free.value
    if layout.order == 2 and needs_search(layout.p, layout.r, layout.s):
        profile = whiten(data)
        coords = Coordinates.of(profile, layout.r, layout.s)
        tau = np.nan_to_num(space.point(found.point))[:, layout.tau[layout.z1_rows]]
        starts = coords.conform(coords.arrange(whitened(data, profile, tau)))
        lowest = np.fmin(lowest, minimise(profile, coords, starts, np.arange(len(starts))).value)
    return np.maximum(found.value - lowest, 0.0)


def with_restrictions(solved: Solved, more: str | Restrictions, compiled: bool = False) -> Solved:
    """Re-estimate the model with `more` restrictions as text, or under a whole new hypothesis."""
    own = solved.fitted.hypothesis
    if isinstance(more, str):
        more = own.adding(Restrictions.of(own.layout, more).statements)
    return estimate(solved.fitted.estimates.design, more, "ml", solved.seed, None, compiled)


def searches(solved: Solved) -> bool:
    """Return whether re-estimating the fit's beta on another sample needs a numerical search."""
    fitted, layout = solved.fitted, solved.fitted.layout
    if fitted.hypothesis:
        return closed_form.recognise(fitted.place[0]) is None
    return (
        layout.order == 2
        and solved.method != "two_step"
        and needs_search(layout.p, layout.r, layout.s)
    )
