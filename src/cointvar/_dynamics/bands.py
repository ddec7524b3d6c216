"""Bootstrap intervals, re-estimating a fit with the same ranks, restrictions and estimator."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from cointvar._design.compression import Compressed, compress
from cointvar._design.regressors import Design
from cointvar._design.specification import Series
from cointvar._display.document import percent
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
from cointvar._restrictions.fitted import Fitted, estimates_at

# A function that computes the statistics of interest from a re-estimated system.
Measure = Callable[[System, np.random.Generator], Array]

# With fewer replications, loading the compiled kernels takes longer than it saves.
_WORTH_KERNELS = 200
_BATCH, _BATCH_NUMBERS = 64, 4e6
# The replications' values are held up to four times over, which then takes 800 MB.
_MOST_VALUES = 25_000_000
# The replications that 95% intervals need.
_FEWEST = 39
INTERVALS = {
    "hall": "the union of Hall's and the percentile intervals",
    "basic": "Hall's basic intervals",
    "percentile": "percentile intervals",
}


class Request(NamedTuple):
    """The settings for bootstrap intervals whose nominal coverage is 1 - `level`."""

    level: float
    resampling: Resampling


@dataclass(frozen=True, eq=False)
class Replica(System):
    """A bootstrap sample's system. Under restrictions, its `estimates` are at the point `x`."""

    estimates: Estimates
    x: Array | None

    def matrices(self, fitted: Fitted) -> Mapping[str, Array]:
        """Return beta and the other long-run matrices, normalised as those of `fitted` are."""
        x = Fitted(self.estimates, fitted.hypothesis).x if self.x is None else self.x
        return fitted.presentation(x, fitted.units)


def replicate(
    solved: Solved,
    resampling: Resampling,
    measure: Measure,
    width: int,
    errors: Array | None = None,
) -> Replications:
    """Compute the `width` values of `measure` in each replication, whatever `n_jobs` is.

    `measure` is given a `Replica`. The samples draw on `errors`, by default the residuals.
    """
    found = solved.fitted.estimates
    kernels = found.design.order == 2 and resampling.replications >= _WORTH_KERNELS
    engine = compiled_engine() if kernels else NUMPY_ENGINE
    source = Source(found.design, found.var_coefs, found.residuals)
    errors = found.residuals if errors is None else errors
    draw = partial(_batch, solved, source, errors, resampling.resample, measure, width)
    size = int(np.clip(_BATCH_NUMBERS / found.design.observed.size, 1, _BATCH))
    plan = Plan(draw, resampling.replications, size, [resampling.seed])
    return collect([plan], engine, resampling.n_jobs)[0]


def _batch(
    solved: Solved,
    source: Source,
    errors: Array,
    resample: str,
    measure: Measure,
    width: int,
    engine: Engine,
    rng: np.random.Generator,
    n: int,
) -> tuple[Array, Flags]:
    # A stream of its own leaves the other draws as they would be without the blocks.
    blocks = rng.spawn(1)[0]
    with np.errstate(over="ignore", invalid="ignore"):
        paths = source.paths(bootstrap.draw_shocks(errors, resample, rng, n))
        designs = [_on(source.design, path) for path in paths]
        factors = np.stack([design.factor for design in designs])
    sound, exploded = bootstrap.screen(source.design, factors)
    values, kept = np.full((n, width), np.nan), np.flatnonzero(sound)
    if len(kept):
        data = compress(source.design, factors[kept])
        fits = _estimates(solved, [designs[i] for i in kept], data, rng, engine)
        for i, (estimate, converged) in zip(kept, fits, strict=True):
            if converged:
                found, x = estimate()
                parameters = vars(System.of(found))
                if resample == "wild":
                    parameters["omega"] = _block_covariance(found.residuals, blocks)
                # A singular matrix makes this replication one of those that failed.
                with suppress(np.linalg.LinAlgError):
                    values[i] = measure(Replica(**parameters, estimates=found, x=x), rng).ravel()
    return values, exploded


def _block_covariance(residuals: Array, rng: np.random.Generator) -> Array:
    """Estimate Omega from a resample of the `residuals`, in circular blocks.

    Random signs leave e e' unchanged, so a wild sample's own Omega has almost no sampling error.
    Blocks keep the clustering of large errors (Brüggemann, Jentsch and Trenkler 2016).
    """
    nobs = len(residuals)
    length = round(nobs ** (1 / 3))
    starts = rng.integers(nobs, size=(-(-nobs // length), 1))
    drawn = residuals[(starts + np.arange(length)).ravel()[:nobs] % nobs]
    return drawn.T @ drawn / nobs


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
) -> Iterator[tuple[Callable[[], tuple[Estimates, Array | None]], bool]]:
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
            space, data, free.tau, maximum.LIGHT, rng, theta, engine.constrained, engine.bilinear
        )

        def restricted(i: int) -> tuple[Estimates, Array]:
            best = maximum.finish(space, compress(designs[i]), found.point[[i]])
            x = space.point(best[None])[0]
            return estimates_at(designs[i], layout, x), x

        yield from ((partial(restricted, i), ok) for i, ok in enumerate(found.converged))
        return
    profile = whiten(data)
    coords = Coordinates.of(profile, r, s)
    tau = coords.conform(coords.arrange(whitened(data, profile, free.tau[:, rows])))

    def searched(i: int) -> tuple[Estimates, None]:
        own = compress(designs[i]), profile.take(np.array([i])), tau[[i]]
        return estimates.from_tau(designs[i], *own, r), None

    yield from ((partial(searched, i), ok) for i, ok in enumerate(free.converged))


def _closed_form(design: Design, r: int, s: int) -> tuple[Estimates, None]:
    data = compress(design)
    if design.order == 1:
        return estimates.first_order(design, data, r), None
    return estimates.from_two_step(design, TwoStep(data, whiten(data), r), s), None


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
        resampling = self.request.resampling
        return (
            f"{percent(1 - self.request.level)}, {INTERVALS[self.interval]} from "
            f"{resampling.replications} {resampling.resample} bootstrap replications, "
            f"seed {resampling.seed}"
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
    solved: Solved,
    request: Request,
    measure: Measure,
    estimate: Array,
    interval: str,
    *,
    sized: bool = False,
    shares: bool = False,
    errors: Array | None = None,
) -> Bands | None:
    """Return bootstrap intervals for `measure` around its `estimate`, or None if not requested.

    The values are `sized` if they are proportional to the errors' standard deviations, and
    `shares` if they lie between 0 and 1. `errors` are as for `replicate`.
    """
    if not request.resampling.replications:
        return None
    if (count := request.resampling.replications) * estimate.size > _MOST_VALUES:
        most = _MOST_VALUES // estimate.size
        raise CointvarError(
            f"bootstrap = {count} would take too much memory, with {estimate.size} values in each "
            f"replication. Use {f'at most {most}, or ' * (most >= _FEWEST)}fewer steps."
        )
    found = replicate(solved, request.resampling, measure, estimate.size, errors)
    ends = np.full((2, *estimate.shape), np.nan)
    if found.usable:
        factor = shrinkage(solved) if sized else 1.0
        ends = limits(found.valid, estimate, request.level, interval, factor)
    lower, upper = ends.clip(0, 1) if shares else ends
    return Bands(lower, upper, request, interval, found.failed, found.explosive)


def shrinkage(solved: Solved) -> float:
    """T over the residuals' degrees of freedom: the factor by which Omega is too small."""
    design = solved.fitted.estimates.design
    spent = len(design.z3) + solved.fitted.layout.dimension / design.spec.p
    return design.spec.nobs / (design.spec.nobs - spent)


def limits(draws: Array, estimate: Array, level: float, interval: str, factor: float) -> Array:
    """Return the lower and upper limits, (2, *estimate.shape), from `draws` (n, estimate.size).

    The estimate is too small by the square root of `factor`, and the draws twice over. The
    percentile interval suits a skewed estimate, and its reflection a biased one. Responses are
    both, and in samples of the usual size only the union of the two holds its level.
    """
    tails = np.quantile(draws, [level / 2, 1 - level / 2], axis=0, method="weibull")
    percentile = factor * tails.reshape(2, *estimate.shape)
    basic = 2 * np.sqrt(factor) * estimate - percentile[::-1]
    if interval == "hall":
        return np.stack([np.minimum(percentile[0], basic[0]), np.maximum(percentile[1], basic[1])])
    return basic if interval == "basic" else percentile


def require_miss(level: object) -> float:
    """Check `level`, which is one minus the coverage and is easily mistaken for the coverage."""
    miss = require_level(level)
    if miss > 0.5:
        raise CointvarError(
            f"level is the probability that an interval misses. For {100 * miss:g}% intervals, "
            f"give {1 - miss:.6g}."
        )
    return miss
