"""The residual bootstrap from a fitted null model (Cavaliere, Rahbek and Taylor 2012, 2014)."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from cointvar._design.compression import Compressed, compress
from cointvar._design.regressors import Design
from cointvar._estimation import newton, resampling
from cointvar._estimation.estimates import Estimates
from cointvar._estimation.incidence import ConstrainedMinimiser
from cointvar._estimation.resampling import Source
from cointvar._inference import workers
from cointvar._linalg.arrays import Array, Flags

Resample = Literal["iid", "wild"]
RESAMPLES = ("iid", "wild")

# A sample has exploded if its differences, which the null makes stationary, are this many times
# the size of the data's.
_EXPLODED = 1e3
# A column with less than this share left, given those before it, is lost in rounding.
_SINGULAR = 1e-13
# With more than this share of the replications lost, the rest are no fair sample.
MOST_LOST = 0.1
# A batch is kept short, so that Ctrl-C is prompt, and small, so that memory is flat.
_BATCH, _BATCH_WORK, _BATCH_NUMBERS, _LANES = 256, 2e9, 4e6, 16


class Engine(NamedTuple):
    """The routines in which a bootstrap spends its time. The last has no twin in NumPy."""

    factors: Callable[[Source, Array], Array]
    minimise: newton.Minimiser
    constrained: ConstrainedMinimiser | None = None


def compiled_engine() -> Engine:
    """The kernels, which compile on their first call."""
    from cointvar._estimation.kernels import incidence, newton, resampling

    return Engine(resampling.factors, newton.minimise, incidence.minimise)


NUMPY_ENGINE = Engine(resampling.factors, newton.minimise)

# From a batch of n samples to their statistics (n, k), NaN where they could not be computed.
Statistics = Callable[[Compressed, np.random.Generator, Engine], Array]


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
    """

    estimates: Estimates
    statistics: Statistics
    width: int
    key: tuple[int, ...]
    work: float


@dataclass(frozen=True, eq=False)
class Replications:
    """The bootstrap statistics of one hypothesis.

    Attributes
    ----------
    values : (replications, width)
        NaN in the replications that failed or exploded.
    exploded : (replications,)
    """

    values: Array
    exploded: Flags

    @property
    def valid(self) -> Array:
        return self.values[np.isfinite(self.values).all(axis=1)]

    @property
    def explosive(self) -> int:
        return int(self.exploded.sum())

    @property
    def failed(self) -> int:
        return len(self.values) - len(self.valid) - self.explosive

    @property
    def usable(self) -> bool:
        return len(self.valid) >= (1 - MOST_LOST) * len(self.values)

    def pvalue(self, observed: float, which: int = 0) -> float:
        """The data count as one more replication, so that it is never zero."""
        if not self.usable or np.isnan(observed):
            return np.nan
        return (1 + int((self.valid[:, which] >= observed).sum())) / (1 + len(self.valid))

    def critical_value(self, level: float, which: int = 0) -> float:
        """The value above which the p-value is at most `level`; NaN if none is."""
        beyond = int(level * (1 + len(self.valid)) + 1e-9)
        return float(np.sort(self.valid[:, which])[-beyond]) if self.usable and beyond else np.nan


def replicate(
    nulls: Sequence[Null],
    replications: int,
    resample: str,
    seed: int,
    n_jobs: int,
    engine: Engine | None = None,
) -> list[Replications]:
    """Resample from each of `nulls`. The result does not depend on `n_jobs`."""
    engine = engine or compiled_engine()
    jobs = []
    for null in nulls:
        source = Source(null.estimates.design, null.estimates.var_coefs, null.estimates.residuals)
        draw = partial(_batch, source, null, resample, engine)
        jobs.append(workers.batches(draw, replications, _batch_size(null), [seed, *null.key]))
    done = iter(workers.run([job for some in jobs for job in some], n_jobs, "Bootstrap"))
    batches = [[next(done) for _ in some] for some in jobs]
    return [Replications(*map(np.concatenate, zip(*some, strict=True))) for some in batches]


def draw_shocks(residuals: Array, resample: str, rng: np.random.Generator, n: int) -> Array:
    """The centred residuals drawn with replacement, or each given a random sign: (n, nobs, p)."""
    centred, nobs = residuals - residuals.mean(axis=0), len(residuals)
    if resample == "wild":
        return centred * (2.0 * rng.integers(2, size=(n, nobs, 1)) - 1)
    return centred.take(rng.integers(nobs, size=(n, nobs)), axis=0)


def _batch_size(null: Null) -> int:
    (nobs, columns), p = null.estimates.design.observed.shape, len(null.estimates.alpha)
    by_work = _BATCH_WORK / (null.work + nobs * columns**2)
    by_memory = _BATCH_NUMBERS / (nobs * p + columns**2)
    # Simulating a full set of lanes takes no longer than simulating one sample.
    size = int(min(_BATCH, by_memory, max(by_work, 1 if null.work > nobs * columns**2 else _LANES)))
    return size - size % _LANES if size > _LANES else max(size, 1)


def _batch(
    source: Source, null: Null, resample: str, engine: Engine, rng: np.random.Generator, n: int
) -> tuple[Array, Flags]:
    with np.errstate(over="ignore", invalid="ignore"):
        factors = engine.factors(source, draw_shocks(source.residuals, resample, rng, n))
    values, (sound, exploded) = np.full((n, null.width), np.nan), screen(source.design, factors)
    if sound.any():
        values[sound] = null.statistics(compress(source.design, factors[sound]), rng, engine)
    return values, exploded


def screen(design: Design, factors: Array) -> tuple[Flags, Flags]:
    """Which samples, with `factors` (n, columns, columns), are sound, and which exploded."""
    p = design.spec.p
    with np.errstate(over="ignore", invalid="ignore"):
        sizes = np.sqrt(np.einsum("nij,nij->nj", factors, factors))
        bound = _EXPLODED * np.linalg.norm(design.factor[:, -p:], axis=0)
        exploded = ~(sizes[:, -p:] <= bound).all(axis=1)
        regular = (np.abs(factors.diagonal(0, 1, 2)) > _SINGULAR * sizes).all(axis=1)
    return regular & ~exploded, exploded
