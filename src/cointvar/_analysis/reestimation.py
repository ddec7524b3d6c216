"""A fit estimated again on bootstrap samples, with its ranks, restrictions and estimator."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from cointvar._analysis.recursion import searches
from cointvar._analysis.system import System
from cointvar._design.compression import Compressed, compress
from cointvar._design.regressors import Design
from cointvar._design.specification import Series
from cointvar._estimation import estimates, search
from cointvar._estimation.estimates import Estimates
from cointvar._estimation.profile import Chart, whiten, whitened
from cointvar._estimation.resampling import Source
from cointvar._estimation.two_step import TwoStep
from cointvar._inference import bootstrap
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.engine import Engine
from cointvar._inference.likelihood_ratio import Solved, unrestricted
from cointvar._inference.replications import Plan, Replications, collect
from cointvar._linalg.arrays import Array, Flags
from cointvar._restrictions import maximum
from cointvar._restrictions.fitted import estimates_at

# From a re-estimated system to the numbers that are wanted of it.
Measure = Callable[[System, np.random.Generator], Array]

# Fewer searches than this are over before the kernels have loaded.
_WORTH_KERNELS = 200
_BATCH, _BATCH_NUMBERS = 64, 4e6


class Request(NamedTuple):
    """A bootstrap for intervals that miss with probability `level`."""

    level: float
    resampling: Resampling


def replicate(solved: Solved, resampling: Resampling, measure: Measure, width: int) -> Replications:
    """The `width` numbers of `measure` in each replication. They do not depend on the workers."""
    found = solved.fitted.estimates
    kernels = found.design.order == 2 and resampling.replications >= _WORTH_KERNELS
    engine = bootstrap.compiled_engine() if kernels else bootstrap.NUMPY_ENGINE
    source = Source(found.design, found.var_coefs, found.residuals)
    draw = partial(_batch, solved, source, resampling.resample, measure, width)
    size = int(np.clip(_BATCH_NUMBERS / found.design.observed.size, 1, _BATCH))
    plan = Plan(draw, resampling.replications, size, [resampling.seed])
    return collect([plan], engine, resampling.n_jobs)[0]


def _batch(
    solved: Solved,
    source: Source,
    resample: str,
    measure: Measure,
    width: int,
    engine: Engine,
    rng: np.random.Generator,
    n: int,
) -> tuple[Array, Flags]:
    with np.errstate(over="ignore", invalid="ignore"):
        paths = source.paths(bootstrap.draw_shocks(source.residuals, resample, rng, n))
        designs = [_on(source.design, path) for path in paths]
        factors = np.stack([design.factor for design in designs])
    sound, exploded = bootstrap.screen(source.design, factors)
    values, kept = np.full((n, width), np.nan), np.flatnonzero(sound)
    if len(kept):
        data = compress(source.design, factors[kept])
        fits = _estimates(solved, [designs[i] for i in kept], data, rng, engine)
        for i, (found, converged) in zip(kept, fits, strict=True):
            if converged:
                values[i] = measure(System.of(found()), rng).ravel()
    return values, exploded


def _on(design: Design, path: Array) -> Design:
    spec = design.spec
    values = spec.variables.values.copy()
    values[spec.first - spec.lags : spec.last + 1] = path
    return replace(design, spec=replace(spec, variables=Series(spec.variables.names, values)))


def _estimates(
    solved: Solved,
    designs: list[Design],
    data: Compressed,
    rng: np.random.Generator,
    engine: Engine,
) -> Iterator[tuple[Callable[[], Estimates], bool]]:
    """The searches run as one batch; each sample's coefficients follow if its search converged."""
    fitted, layout = solved.fitted, solved.fitted.layout
    r, s, rows = layout.r, layout.s, layout.z1_rows
    if not (fitted.hypothesis or searches(solved)):
        yield from ((partial(_closed_form, design, r, s), True) for design in designs)
        return
    free = unrestricted(
        layout, data, search.LIGHT, rng, engine.minimise, fitted.x[layout.tau[rows]]
    )
    if fitted.hypothesis:
        space, theta = fitted.place
        found = maximum.maximise(
            space, data, free.tau, maximum.LIGHT, rng, theta, engine.constrained
        )

        def restricted(i: int) -> Estimates:
            best = maximum.finish(space, compress(designs[i]), found.point[[i]])
            return estimates_at(designs[i], layout, space.point(best[None])[0])

        yield from ((partial(restricted, i), ok) for i, ok in enumerate(found.converged))
        return
    profile = whiten(data)
    chart = Chart.of(profile, r, s)
    tau = chart.conform(chart.arrange(whitened(data, profile, free.tau[:, rows])))
    for i, design in enumerate(designs):
        own = compress(design), profile.take(np.array([i])), tau[[i]]
        yield partial(estimates.from_tau, design, *own, r), free.converged[i]


def _closed_form(design: Design, r: int, s: int) -> Estimates:
    data = compress(design)
    if design.order == 1:
        return estimates.first_order(design, data, r)
    return estimates.from_two_step(design, TwoStep(data, whiten(data), r), s)
