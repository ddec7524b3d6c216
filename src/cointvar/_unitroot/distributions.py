"""The finite-sample law of a statistic: from its response surface, or simulated on demand."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from cointvar._linalg.arrays import Array
from cointvar._unitroot import surfaces
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.statistics import STATISTICS
from cointvar._unitroot.surfaces import SCORES

LEVELS = (0.01, 0.05, 0.1)
# A simulation on demand. Longer series have nearly the law of this length, at the same window / T.
_DRAWS, _LONGEST = 20_000, 400


@dataclass(frozen=True, eq=False)
class FiniteSampleDistribution:
    """Quantiles joined by lines in the normal score, so p-values and critical values agree.

    The outermost lines are extended: p-values below 0.001 are only orders of magnitude.
    """

    cell: Cell
    quantiles: Array
    source: str

    def pvalue(self, statistic: float | Array) -> Array:
        """The probability of a value further toward rejection."""
        straight = surfaces.straightened(self.cell, np.asarray(statistic))
        score = _extended(straight, self.quantiles, SCORES)
        return scipy.special.ndtr(-score if self._upper else score)

    def critical_value(self, level: float) -> float:
        """The statistic whose p-value is `level`."""
        score = scipy.special.ndtri(1 - level if self._upper else level)
        return float(_extended(score, SCORES, self.quantiles) ** (3 if self._upper else 1))

    @property
    def _upper(self) -> bool:
        return STATISTICS[self.cell.statistic].roots == 2


@lru_cache(maxsize=256)
def law(cell: Cell, length: int, window: int | None) -> FiniteSampleDistribution:
    """The law for series of this `length`; the window None stands for lags chosen by AIC."""
    quantiles = surfaces.lookup(cell, length, window)
    if quantiles is not None:
        return FiniteSampleDistribution(
            cell, quantiles, f"response surface of simulated quantiles, at T = {length}"
        )
    used = min(length, _LONGEST)
    scaled = None if window is None else round(window * used / length)
    quantiles = surfaces.simulate(cell, used, [scaled], _DRAWS)[0]
    return FiniteSampleDistribution(
        cell, quantiles, f"simulated for this case, {_DRAWS} draws at T = {used}"
    )


def _extended(x: Array, knots: Array, values: Array) -> Array:
    right = np.clip(np.searchsorted(knots, x), 1, len(knots) - 1)
    slopes = np.diff(values) / np.diff(knots)
    return values[right] + slopes[right - 1] * (x - knots[right])
