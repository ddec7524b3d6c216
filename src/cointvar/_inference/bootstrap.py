"""The residual bootstrap from a fitted null model (Cavaliere, Rahbek and Taylor 2012, 2014)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple, cast

import numpy as np

from cointvar._design.compression import Compressed, compress
from cointvar._design.regressors import Design
from cointvar._errors import CointvarError, require_choice, require_integer
from cointvar._estimation.estimates import Estimates
from cointvar._estimation.resampling import Source
from cointvar._inference import workers
from cointvar._inference.engine import Engine, compiled_engine
from cointvar._inference.replications import MOST_VALUES, Plan, Replications, collect
from cointvar._linalg.arrays import Array, Flags

Resample = Literal["iid", "wild"]
RESAMPLES = ("iid", "wild")

# A sample has exploded if its differences, which the null makes stationary, are this many times
# the size of the data's.
_EXPLODED = 1e3
# A column with less than this share left, given those before it, is lost in rounding.
_SINGULAR = 1e-13
# A batch is kept short, so that Ctrl-C is prompt, and small, so that memory is flat.
_BATCH, _BATCH_WORK, _BATCH_NUMBERS, _LANES = 256, 2e9, 4e6, 16
# Enough dates for a 5% tail. A short sample gives a quarter of its own, which are still near.
_NEIGHBOURS = 40


# From a batch of n samples to their statistics (n, k), NaN where they could not be computed.
Statistics = Callable[[Compressed, np.random.Generator, Engine], Array]


@dataclass(frozen=True)
class Resampling:
    """The checked arguments of a bootstrap. Zero replications means no bootstrap."""

    replications: int
    resample: str
    seed: int
    n_jobs: int

    def __post_init__(self) -> None:
        workers.require_replications("bootstrap (the number of replications)", self.replications, 0)
        require_choice("resample", self.resample, RESAMPLES)
        require_integer("seed", self.seed, 0)
        workers.require_jobs(self.n_jobs)

    @property
    def kind(self) -> str:
        """`resample` as it is printed."""
        return "wild" if self.resample == "wild" else "i.i.d."


def require_enough_to_reject(count: int, level: float) -> None:
    """Refuse `count` replications if their smallest p-value is above the `level` of a verdict."""
    if count and (count + 1) * level < 1 - 1e-9:
        raise CointvarError(
            f"bootstrap={count} is too few replications to reject at the level {level:.3g}. "
            f"Use {math.ceil(1 / level - 1e-9) - 1} or more."
        )


class Null(NamedTuple):
    """A hypothesis to resample from.

    Attributes
    ----------
    width : int
        How many statistics `statistics` gives.
    key : tuple of int
        Sets its random numbers apart from those of other hypotheses.
    work : float
        Roughly the arithmetic operations that `statistics` takes for one sample.
    together : int
        How many batches `statistics` should get at once. Each keeps its own random stream, so the
        samples stay the same.
    source : Source, optional
        The model that the samples come from, if not the `estimates`, whose residuals are drawn.
    """

    estimates: Estimates
    statistics: Statistics
    width: int
    key: tuple[int, ...]
    work: float
    together: int = 1
    source: Source | None = None


def replicate(
    nulls: Sequence[Null], resampling: Resampling, engine: Engine | None = None
) -> list[Replications]:
    """Resample from each of `nulls`. The result does not depend on `n_jobs`."""
    if resampling.replications > (most := MOST_VALUES // max(sum(x.width for x in nulls), 1)):
        raise CointvarError(
            f"{resampling.replications:,} replications of {len(nulls)} hypotheses would take too "
            f"much memory. Use at most {most:,}."
        )
    plans = []
    for null in nulls:
        fit = null.estimates
        source = null.source or Source(fit.design, fit.var_coefs, fit.residuals)
        draw = partial(_batch, source, null, resampling.resample)
        size = _batch_size(null) * _together(null)
        plans.append(Plan(draw, resampling.replications, size, [resampling.seed, *null.key]))
    return collect(plans, engine or compiled_engine(), resampling.n_jobs)


def draw_shocks(residuals: Array, resample: str, rng: np.random.Generator, n: int) -> Array:
    """The centred residuals drawn with replacement, or each given a random sign: (n, nobs, p)."""
    centred, nobs = residuals - residuals.mean(axis=0), len(residuals)
    if resample == "wild":
        return centred * (2.0 * rng.integers(2, size=(n, nobs, 1)) - 1)
    return centred.take(rng.integers(nobs, size=(n, nobs)), axis=0)


def draw_shocks_for(
    design: Design, residuals: Array, resample: str, rng: np.random.Generator, n: int
) -> Array:
    """As `draw_shocks`, for statistics that depend on the errors that dummies absorb.

    Random signs would leave a dummy's date its one residual in every sample, which is zero if the
    model has that dummy. So it draws among the nearest other dates, whose variance is like its own.
    """
    shocks = draw_shocks(residuals, resample, rng, n)
    if resample != "wild" or design.absorbed.all():
        return shocks
    others = np.flatnonzero(~design.absorbed)
    count = min(_NEIGHBOURS, math.ceil(len(others) / 4))
    for date in np.flatnonzero(design.absorbed):
        near = others[np.argsort(np.abs(others - date), kind="stable")[:count]]
        shocks[:, date] = residuals[rng.choice(near, n)] * rng.choice([-1.0, 1.0], (n, 1))
    return shocks


def _batch_size(null: Null) -> int:
    nobs, columns = null.estimates.design.observed.shape
    by_work = _BATCH_WORK / (null.work + nobs * columns**2)
    by_memory = _room(null)
    # Simulating a full set of lanes takes no longer than simulating one sample.
    size = int(min(_BATCH, by_memory, max(by_work, 1 if null.work > nobs * columns**2 else _LANES)))
    return size - size % _LANES if size > _LANES else max(size, 1)


def _room(null: Null) -> float:
    """How many samples the memory of a batch holds."""
    (nobs, columns), p = null.estimates.design.observed.shape, len(null.estimates.alpha)
    return _BATCH_NUMBERS / (nobs * p + columns**2)


def _together(null: Null) -> int:
    return max(1, min(null.together, int(min(_BATCH, _room(null))) // _batch_size(null)))


def _shocks(null: Null, resample: str, rng: np.random.Generator, n: int) -> Array:
    """The shocks of one job, from the streams that its batches would have had as separate jobs."""
    residuals, together = null.estimates.residuals, _together(null)
    if together == 1:
        return draw_shocks(residuals, resample, rng, n)
    own, size, parts = (
        cast(np.random.SeedSequence, rng.bit_generator.seed_seq),
        _batch_size(null),
        [],
    )
    for number, first in enumerate(range(0, n, size), together * own.spawn_key[0]):
        stream = np.random.default_rng(np.random.SeedSequence(own.entropy, spawn_key=(number,)))
        parts.append(draw_shocks(residuals, resample, stream, min(size, n - first)))
    return np.concatenate(parts)


def _batch(
    source: Source, null: Null, resample: str, engine: Engine, rng: np.random.Generator, n: int
) -> tuple[Array, Flags]:
    with np.errstate(over="ignore", invalid="ignore"):
        factors = engine.factors(source, _shocks(null, resample, rng, n))
    values, (sound, exploded) = np.full((n, null.width), np.nan), screen(source.design, factors)
    if sound.any():
        values[sound] = null.statistics(compress(source.design, factors[sound]), rng, engine)
    return values, exploded


def screen(design: Design, factors: Array) -> tuple[Flags, Flags]:
    """Flag the usable samples and the explosive ones, from `factors` (n, columns, columns)."""
    p = design.spec.p
    with np.errstate(over="ignore", invalid="ignore"):
        sizes = np.sqrt(np.einsum("nij,nij->nj", factors, factors))
        bound = _EXPLODED * np.linalg.norm(design.factor[:, -p:], axis=0)
        exploded = ~(sizes[:, -p:] <= bound).all(axis=1)
        regular = (np.abs(factors.diagonal(0, 1, 2)) > _SINGULAR * sizes).all(axis=1)
    return regular & ~exploded, exploded
