"""Bootstrap intervals, re-estimating a fit with the same ranks, restrictions and estimator."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from cointvar._design.compression import Compressed, compress
from cointvar._design.regressors import Design
from cointvar._design.specification import Series
from cointvar._display.document import percent
from cointvar._dynamics.simulation import require_length
from cointvar._dynamics.system import System
from cointvar._errors import CointvarError, require_integer, require_level
from cointvar._estimation import estimates, search
from cointvar._estimation.estimates import Estimates
from cointvar._estimation.profile import Coordinates, whiten, whitened
from cointvar._estimation.resampling import Source
from cointvar._estimation.two_step import TwoStep
from cointvar._fitting.solve import Solved, searches, unrestricted
from cointvar._inference import bootstrap
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.engine import NUMPY_ENGINE, Engine, compiled_engine
from cointvar._inference.replications import MOST_LOST, Plan, Replications, collect
from cointvar._linalg.arrays import Array, Flags
from cointvar._restrictions import maximum
from cointvar._restrictions.fitted import estimates_at

# A function that computes the statistics of interest from a re-estimated system.
Measure = Callable[[System, np.random.Generator], Array]

# With fewer replications, loading the compiled kernels takes longer than it saves.
_WORTH_KERNELS = 200
_BATCH, _BATCH_NUMBERS = 64, 4e6


class Request(NamedTuple):
    """The settings for bootstrap intervals whose nominal coverage is 1 - `level`."""

    level: float
    resampling: Resampling


def replicate(solved: Solved, resampling: Resampling, measure: Measure, width: int) -> Replications:
    """Compute the `width` values of `measure` in each replication, whatever `n_jobs` is."""
    found = solved.fitted.estimates
    kernels = found.design.order == 2 and resampling.replications >= _WORTH_KERNELS
    engine = compiled_engine() if kernels else NUMPY_ENGINE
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
    coords = Coordinates.of(profile, r, s)
    tau = coords.conform(coords.arrange(whitened(data, profile, free.tau[:, rows])))
    for i, design in enumerate(designs):
        own = compress(design), profile.take(np.array([i])), tau[[i]]
        yield partial(estimates.from_tau, design, *own, r), free.converged[i]


def _closed_form(design: Design, r: int, s: int) -> Estimates:
    data = compress(design)
    if design.order == 1:
        return estimates.first_order(design, data, r)
    return estimates.from_two_step(design, TwoStep(data, whiten(data), r), s)


@dataclass(frozen=True, eq=False)
class Bands:
    """Bootstrap limits and their method. The limits are NaN if too many replications failed."""

    lower: Array
    upper: Array
    request: Request
    interval: str
    failed: int
    explosive: int

    @property
    def words(self) -> str:
        resampling, name = (
            self.request.resampling,
            "Hall's" if self.interval == "hall" else "percentile",
        )
        return (
            f"{percent(1 - self.request.level)}, {name} intervals from {resampling.replications} "
            f"{resampling.resample} bootstrap replications, seed {resampling.seed}"
        )

    @property
    def notes(self) -> tuple[str, ...]:
        if not self.failed + self.explosive:
            return ()
        lost = f"Of the replications, {self.failed} failed and {self.explosive} exploded"
        if np.isnan(self.lower).all():
            return (f"{lost}. That is more than {MOST_LOST:.0%}, so there are no intervals.",)
        return (f"{lost}; they are excluded from the intervals.",)

    def to_dict(self) -> dict[str, Any]:
        """Describe the bootstrap and count the replications that were excluded."""
        asked = {
            name: getattr(self.request.resampling, name)
            for name in ("replications", "resample", "seed")
        }
        found = {"interval": self.interval, "failed": self.failed, "explosive": self.explosive}
        return {n: x.item() if isinstance(x, np.generic) else x for n, x in (asked | found).items()}


def requested(level: float, bootstrap: int, resample: str, seed: int, n_jobs: int) -> Request:
    """Check the user's bootstrap arguments, and refuse too few replications for the `level`."""
    level, count = require_miss(level), require_integer("bootstrap", bootstrap, 0)
    if 0 < count < (least := int(np.ceil(2 / level - 1 - 1e-9))):
        raise CointvarError(
            f"{count} replications cannot give {100 * (1 - level):g}% intervals, which need at "
            f"least {least}. Use more, such as 999."
        )
    return Request(level, Resampling(count, resample, seed, n_jobs))


def bands(
    solved: Solved, request: Request, measure: Measure, estimate: Array, interval: str
) -> Bands | None:
    """Return bootstrap intervals for `measure` around its `estimate`, or None if not requested."""
    if not request.resampling.replications:
        return None
    require_length("bootstrap", request.resampling.replications, 1, estimate.size)
    found = replicate(solved, request.resampling, measure, estimate.size)
    limits = np.full((2, *estimate.shape), np.nan)
    if found.usable:
        tails = [request.level / 2, 1 - request.level / 2]
        limits = np.quantile(found.valid, tails, axis=0, method="weibull").reshape(limits.shape)
    lower, upper = 2 * estimate - limits[::-1] if interval == "hall" else limits
    return Bands(lower, upper, request, interval, found.failed, found.explosive)


def require_miss(level: object) -> float:
    """Check `level`, which is one minus the coverage and is easily mistaken for the coverage."""
    miss = require_level(level)
    if miss > 0.5:
        raise CointvarError(
            f"level is the probability that an interval misses. For {100 * miss:g}% intervals, "
            f"give {1 - miss:.6g}."
        )
    return miss
