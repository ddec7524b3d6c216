"""Running a bootstrap's batches, and what is done when too many replications are lost."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from cointvar._errors import CointvarWarning
from cointvar._inference import workers
from cointvar._inference.engine import NUMPY_ENGINE, Engine, warn_of_slower_path, with_fallback
from cointvar._linalg.arrays import Array, Flags

# With more than this share of the replications lost, the rest are not a representative sample.
MOST_LOST = 0.1
# The replications' values are held up to four times over, which then takes 800 MB.
MOST_VALUES = 25_000_000
_IF_EXPLOSIVE = (
    " Look for explosive roots in the fitted model, and check its lags, ranks and deterministic "
    "terms."
)
_IF_FAILED = (
    " A replication fails if its sample is singular or its estimation does not converge. Try a "
    "smaller model, or the default method if you chose another."
)

# The values of n replications, (n, width), and which of them exploded.
Batch = tuple[Array, Flags]


class Plan(NamedTuple):
    """One bootstrap: ``draw(engine, rng, n)`` for `total` replications, `size` at a time."""

    draw: Callable[[Engine, np.random.Generator, int], Batch]
    total: int
    size: int
    seed: Sequence[int]


@dataclass(frozen=True, eq=False)
class Replications:
    """The bootstrap statistics of one hypothesis.

    Attributes
    ----------
    values : (replications, width)
        NaN in the replications that failed, exploded or were skipped.
    exploded : (replications,)
    skipped : int
        How many, at the end, were not run, because too many had been lost for any result.
    """

    values: Array
    exploded: Flags
    skipped: int = 0

    @property
    def valid(self) -> Array:
        return self.values[np.isfinite(self.values).all(axis=1)]

    @property
    def explosive(self) -> int:
        return int(self.exploded.sum())

    @property
    def failed(self) -> int:
        return len(self.values) - len(self.valid) - self.explosive - self.skipped

    @property
    def usable(self) -> bool:
        return _bearable(len(self.values) - len(self.valid), len(self.values))

    def pvalue(self, observed: float, which: int = 0) -> float:
        """Return the p-value, counting the data as one more replication so that it is never 0."""
        if not self.usable or np.isnan(observed):
            return np.nan
        return (1 + int((self.valid[:, which] >= observed).sum())) / (1 + len(self.valid))

    def critical_value(self, level: float, which: int = 0) -> float:
        """The value above which the p-value is at most `level`; NaN if none is."""
        return float(self.critical_values(level)[which])

    def critical_values(self, level: float) -> Array:
        """The `critical_value` of every column: (width,)."""
        valid = self.valid
        if self.usable and (beyond := int(level * (1 + len(valid)) + 1e-9)):
            return np.sort(valid, axis=0)[-beyond]
        return np.full(self.values.shape[1], np.nan)


def collect(plans: Sequence[Plan], engine: Engine, n_jobs: int) -> list[Replications]:
    """The replications of each of `plans`, which do not depend on `n_jobs`.

    A plan stops at the first batch after which it can no longer be usable, and is tried again on
    NumPy. If that saves it, NumPy runs the later plans too. If not, there is a warning.
    """
    done: list[Replications] = []
    while len(done) < len(plans):
        done += _until_lost(plans[len(done) :], engine, n_jobs)
        last = engine
        while not done[-1].usable and (plainer := _plainer(last, done[-1])) != last:
            done[-1:], last = _until_lost([plans[len(done) - 1]], plainer, n_jobs), plainer
        if done[-1].usable and last != engine:
            warn_of_slower_path("the kernels lost replications that NumPy does not lose")
            engine = last
    if lost := [found for found in done if not found.usable]:
        warnings.warn(_losses(lost, len(done)), CointvarWarning, stacklevel=2)
    return done


def _bearable(lost: int, total: int) -> bool:
    return total - lost >= (1 - MOST_LOST) * total


def _plainer(engine: Engine, found: Replications) -> Engine:
    """`engine` with NumPy's routines in place of those that may have caused the losses."""
    if _bearable(found.explosive, len(found.values)):
        return NUMPY_ENGINE
    # Samples explode before any search, so the slow searches in NumPy would show nothing.
    return engine._replace(factors=NUMPY_ENGINE.factors)


def _until_lost(plans: Sequence[Plan], engine: Engine, n_jobs: int) -> list[Replications]:
    """The results of `plans`, up to and including the first that is not usable."""
    jobs, owners = [], []
    for i, (draw, total, size, seed) in enumerate(plans):
        some = workers.batches(partial(with_fallback, draw, engine), total, size, seed)
        jobs += some
        owners += [i] * len(some)
    batches: list[list[Batch]] = [[] for _ in plans]
    lost, owner = [0] * len(plans), iter(owners)

    def hopeless(result: tuple[Batch, str]) -> bool:
        (batch, reason), i = result, next(owner)
        if reason:
            warn_of_slower_path(reason)
        batches[i].append(batch)
        lost[i] += int((~np.isfinite(batch[0]).all(axis=1)).sum())
        return not _bearable(lost[i], plans[i].total)

    workers.run(jobs, n_jobs, "Bootstrap", until=hopeless)
    return [_joined(some, plan.total) for some, plan in zip(batches, plans, strict=True) if some]


def _joined(batches: Sequence[Batch], total: int) -> Replications:
    values, exploded = map(np.concatenate, zip(*batches, strict=True))
    if skipped := total - len(values):
        values = np.vstack([values, np.full((skipped, values.shape[1]), np.nan)])
        exploded = np.pad(exploded, (0, skipped))
    return Replications(values, exploded, skipped)


def _losses(lost: Sequence[Replications], hypotheses: int) -> str:
    failed, explosive = sum(d.failed for d in lost), sum(d.explosive for d in lost)
    run, skipped = sum(len(d.values) - d.skipped for d in lost), sum(d.skipped for d in lost)
    where = f" at {len(lost)} of the {hypotheses} hypotheses" * (hypotheses > 1)
    return (
        f"The bootstrap gives no result{where}, because it lost over {MOST_LOST:.0%} of its "
        f"replications: of {run} that were run, {failed} failed and {explosive} were explosive."
        + f" The other {skipped} were not run." * bool(skipped)
        + (_IF_EXPLOSIVE if explosive > failed else _IF_FAILED)
    )
