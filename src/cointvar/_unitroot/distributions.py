"""The finite-sample distribution of a statistic, from a response surface or a new simulation."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from cointvar._linalg.arrays import Array
from cointvar._unitroot import surfaces
from cointvar._unitroot.kernels import Smoothing
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.statistics import STATISTICS, Window
from cointvar._unitroot.surfaces import SCORES

LEVELS = (0.01, 0.05, 0.1)
# The draws and the greatest length of a simulation on demand. A longer series has nearly the same
# distribution as one of this length, if the ratio of the window to T is the same.
_DRAWS, _LONGEST = 20_000, 400


@dataclass(frozen=True, eq=False)
class FiniteSampleDistribution:
    """A distribution that interpolates its quantiles linearly in the normal score.

    P-values and critical values therefore agree. The tails are extrapolated, so a p-value below
    0.001 gives only an order of magnitude.
    """

    cell: Cell
    quantiles: Array
    source: str

    def pvalue(self, statistic: float | Array) -> Array:
        """Return the probability under the null of a value at least as extreme as `statistic`."""
        straight = surfaces.straightened(self.cell, np.asarray(statistic))
        score = _extended(straight, self.quantiles, SCORES)
        return scipy.special.ndtr(-score if self._upper else score)

    def critical_value(self, level: float) -> float:
        """Return the value of the statistic whose p-value is `level`."""
        score = scipy.special.ndtri(1 - level if self._upper else level)
        return float(_extended(score, SCORES, self.quantiles) ** (3 if self._upper else 1))

    @property
    def _upper(self) -> bool:
        return STATISTICS[self.cell.statistic].roots == 2


@lru_cache(maxsize=256)
def law(cell: Cell, length: int, window: Window | None) -> FiniteSampleDistribution:
    """Return the distribution at this `length`; a `window` of None means that AIC chooses lags."""
    quantiles = None if isinstance(window, Smoothing) else surfaces.lookup(cell, length, window)
    if quantiles is not None:
        return FiniteSampleDistribution(
            cell, quantiles, f"response surface of simulated quantiles, at T = {length}"
        )
    used = min(length, _LONGEST)
    quantiles = surfaces.simulate(cell, used, [_scaled(window, used / length)], _DRAWS)[0]
    return FiniteSampleDistribution(
        cell, quantiles, f"simulated for this case, {_DRAWS} draws at T = {used}"
    )


def _scaled(window: Window | None, share: float) -> Window | None:
    if not isinstance(window, Smoothing):
        return None if window is None else round(window * share)
    width = window.bandwidth
    return window if isinstance(width, str) else window._replace(bandwidth=width * share)


def _extended(x: Array, knots: Array, values: Array) -> Array:
    right = np.clip(np.searchsorted(knots, x), 1, len(knots) - 1)
    slopes = np.diff(values) / np.diff(knots)
    return values[right] + slopes[right - 1] * (x - knots[right])
