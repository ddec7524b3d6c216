"""Intervals from bootstrap replications, and the words for them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from cointvar._analysis import reestimation
from cointvar._analysis.reestimation import Measure, Request
from cointvar._analysis.simulation import require_length
from cointvar._display.document import percent
from cointvar._errors import CointvarError, require_integer, require_level
from cointvar._inference.bootstrap import MOST_LOST, Resampling
from cointvar._inference.likelihood_ratio import Solved
from cointvar._linalg.arrays import Array


@dataclass(frozen=True, eq=False)
class Bands:
    """The limits (NaN if too many replications were lost), and how they were found."""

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
            return (f"{lost}. That is over {MOST_LOST:.0%}, so there are no intervals.",)
        return (f"{lost}; the intervals leave them out.",)

    def to_dict(self) -> dict[str, Any]:
        """How the limits were found."""
        asked = {
            name: getattr(self.request.resampling, name)
            for name in ("replications", "resample", "seed")
        }
        found = {"interval": self.interval, "failed": self.failed, "explosive": self.explosive}
        return {n: x.item() if isinstance(x, np.generic) else x for n, x in (asked | found).items()}


def requested(level: float, bootstrap: int, resample: str, seed: int, n_jobs: int) -> Request:
    """From a user's arguments, refusing too few replications for the `level`."""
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
    """Those of `measure`, which is `estimate` in the data; None without replications."""
    if not request.resampling.replications:
        return None
    require_length("bootstrap", request.resampling.replications, 1, estimate.size)
    found = reestimation.replicate(solved, request.resampling, measure, estimate.size)
    limits = np.full((2, *estimate.shape), np.nan)
    if found.usable:
        tails = [request.level / 2, 1 - request.level / 2]
        limits = np.quantile(found.valid, tails, axis=0, method="weibull").reshape(limits.shape)
    lower, upper = 2 * estimate - limits[::-1] if interval == "hall" else limits
    return Bands(lower, upper, request, interval, found.failed, found.explosive)


def require_miss(level: object) -> float:
    """The probability that an interval misses, which is easily taken for its coverage."""
    miss = require_level(level)
    if miss > 0.5:
        raise CointvarError(
            f"level is the probability that an interval misses. For {100 * miss:g}% intervals, "
            f"give {1 - miss:.6g}."
        )
    return miss
