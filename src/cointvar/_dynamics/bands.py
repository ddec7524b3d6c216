"""Bootstrap intervals: the user's request, the limits and their description."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cointvar._display.document import percent
from cointvar._dynamics import bias
from cointvar._dynamics.replicas import Measure, Replicas, Sampler, replicate
from cointvar._errors import CointvarError, require_integer, require_level
from cointvar._fitting.solve import Solved
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.engine import NUMPY_ENGINE
from cointvar._inference.replications import MOST_LOST, MOST_VALUES, Replications
from cointvar._linalg.arrays import Array, Flags

# The replications that 95% intervals need.
_FEWEST = 39
INTERVALS = {
    "hall": "the union of Hall's and the percentile intervals",
    "basic": "Hall's basic intervals",
    "percentile": "percentile intervals",
}
_WORDS = INTERVALS | {
    "symmetric": "intervals that are symmetric in the shares' angles",
    "studentised": "symmetric percentile-t intervals",
}


class Request(NamedTuple):
    """The settings for bootstrap intervals whose nominal coverage is 1 - `level`."""

    level: float
    resampling: Resampling


@dataclass(frozen=True, eq=False)
class Bands:
    """Bootstrap limits and their method. The limits are NaN if too many replications failed."""

    lower: Array
    upper: Array
    request: Request
    interval: str
    failed: int
    explosive: int
    corrected: bool = False

    @property
    def words(self) -> str:
        resampling = self.request.resampling
        return (
            f"{percent(1 - self.request.level)}, {_WORDS[self.interval]} from "
            f"{resampling.replications} {resampling.resample} bootstrap replications"
            f"{' of the bias-corrected model' * self.corrected}, "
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
        found["bias_corrected"] = self.corrected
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


class Method(NamedTuple):
    """How a bootstrap departs from resampling the fit and its residuals.

    Attributes
    ----------
    errors : callable
        Gives the errors to draw on, or None for the residuals. It is passed the system that the
        samples come from, or None if that is the fit.
    corrected : bool
        Whether the samples come from the fit less its bias.
    reflected : bool or flags
        Whether Hall's interval reflects the coefficients, and not the values.
    scale : callable, optional
        From values to the sizes to which their errors are proportional, or NaN. The union then
        takes in a third interval, from the errors relative to those sizes.
    """

    errors: Callable[[Replicas | None], Array | None] = lambda _: None
    corrected: bool = False
    reflected: bool | Flags = False
    scale: Callable[[Array], Array] | None = None


def bands(
    solved: Solved,
    request: Request,
    measure: Measure,
    estimate: Array,
    interval: str,
    method: Method | None = None,
    *,
    sized: bool | Flags = False,
    exceptions: Mapping[str, Flags] | None = None,
) -> Bands | None:
    """Return bootstrap intervals for `measure` around its `estimate`, or None if not requested.

    The values are `sized` if they are proportional to the errors' standard deviations. The
    `exceptions` flag the values that take another kind of interval.
    """
    resampling, size, method = request.resampling, estimate.size, method or Method()
    if not resampling.replications:
        return None
    reflected = bool(np.any(method.reflected))
    require_memory(resampling, width := size * (1 + reflected))
    truth, centre = None, estimate
    if method.corrected and (truth := bias.corrected(solved, resampling)):
        sampler = Sampler(solved, "iid", NUMPY_ENGINE, np.random.default_rng(0))
        centre = measure(truth, sampler).reshape(estimate.shape)
        if not np.isfinite(centre).all():
            truth, centre = None, estimate
    if reflected:
        measure = bias.with_reflections(measure, truth, size)
    found = replicate(solved, resampling, measure, width, method.errors(truth), truth=truth)
    # The estimate is too small by the square root of this factor, and the draws twice over.
    factor, shape = np.where(sized, shrinkage(solved), 1.0), estimate.shape
    estimate, centre = np.sqrt(factor) * estimate, np.sqrt(factor) * centre
    percentile, *mirrored = factor * tails(found, request.level).reshape(2, -1, *shape).swapaxes(
        0, 1
    )
    basic = estimate + centre - percentile[::-1]
    basic = np.where(method.reflected, mirrored[0], basic) if mirrored else basic

    def draws() -> Array:
        return factor * found.valid[:, :size].reshape(-1, *shape)

    def limits(kind: str) -> Array:
        if kind == "symmetric" and found.usable:
            reach = _quantiles(np.abs(draws() - centre), [1 - request.level])[0]
            return np.stack([estimate - reach, estimate + reach])
        if kind != "hall":
            return basic if kind == "basic" else percentile
        # The percentile interval suits a skewed estimate, and its reflection a biased one.
        # Responses are both, and in samples of the usual size only the union holds its level.
        both = _union(percentile, basic)
        if method.scale and found.usable:
            scaled = _studentised(draws(), estimate, centre, method.scale, request.level)
            return _union(both, np.where(np.isnan(scaled), both, scaled))
        return both

    ends = limits(interval)
    for kind, these in (exceptions or {}).items():
        ends = np.where(these, limits(kind), ends)
    lower, upper = ends
    return Bands(lower, upper, request, interval, found.failed, found.explosive, bool(truth))


def _union(one: Array, other: Array) -> Array:
    return np.stack([np.minimum(one[0], other[0]), np.maximum(one[1], other[1])])


def _studentised(
    draws: Array, estimate: Array, centre: Array, scale: Callable[[Array], Array], level: float
) -> Array:
    """Hall's interval from the errors of `draws` about `centre`, relative to their `scale`."""
    # Averaging with the estimate's scale keeps a draw whose scale is near zero from dominating.
    with np.errstate(over="ignore", invalid="ignore"):
        own = scale(estimate)
        errors = (draws - centre) * 2 * own / (scale(draws) + own)
        return estimate - _quantiles(errors, [1 - level / 2, level / 2])


def _quantiles(draws: Array, shares: list[float]) -> Array:
    return np.quantile(draws, shares, axis=0, method="weibull")


def require_memory(resampling: Resampling, width: int) -> None:
    """Refuse more replications of `width` values each than memory can be expected to hold."""
    if (count := resampling.replications) * width > MOST_VALUES:
        most = MOST_VALUES // width
        raise CointvarError(
            f"bootstrap = {count} would take too much memory, with {width} values in each "
            f"replication. Use {f'at most {most}, or ' * (most >= _FEWEST)}fewer steps."
        )


def tails(found: Replications, level: float) -> Array:
    """Return the lower and upper quantile of each value, (2, width); NaN if too many were lost."""
    if not found.usable:
        return np.full((2, found.values.shape[1]), np.nan)
    return _quantiles(found.valid, [level / 2, 1 - level / 2])


def shrinkage(solved: Solved) -> float:
    """T over the residuals' degrees of freedom: the factor by which Omega is too small."""
    design = solved.fitted.estimates.design
    spent = len(design.z3) + solved.fitted.layout.dimension / design.spec.p
    return design.spec.nobs / (design.spec.nobs - spent)


def require_miss(level: object) -> float:
    """Check `level`, which is one minus the coverage and is easily mistaken for the coverage."""
    miss = require_level(level)
    if miss > 0.5:
        raise CointvarError(
            f"level is the probability that an interval misses. For {100 * miss:g}% intervals, "
            f"give {1 - miss:.6g}."
        )
    return miss
