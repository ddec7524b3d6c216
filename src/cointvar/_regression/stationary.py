"""How clearly each combination of some series is stationary.

A fully modified correction should vanish in the stationary directions. Its kernel estimate does so
only once the bandwidth is far longer than their memory, and until then it adds a bias.
"""

import math
from typing import NamedTuple

import numpy as np

from cointvar._linalg.arrays import Array
from cointvar._unitroot import nulls, trends
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.trends import Trend, detrended

# What each deterministic term, and each further series searched over, adds to the square of a
# Dickey-Fuller critical value.
_PER_TERM, _PER_SERIES = 3.0, 4.5


class Directions(NamedTuple):
    """Orthonormal combinations (T, m) of detrended series, the least persistent first.

    `squares` (m,) holds the squares of their Dickey-Fuller statistics, or 0 for a positive one. It
    is of the order of T in a stationary direction, and bounded in the others.
    """

    series: Array
    squares: Array
    trend: Trend

    @classmethod
    def of(cls, x: Array, trend: Trend) -> "Directions":
        """Find the directions of `x` (T, m), whose differences are orthogonal too."""
        basis = np.linalg.qr(detrended(x.T, trend).T).Q
        series = basis @ np.linalg.svd(np.diff(basis, axis=0), full_matrices=False).Vh.T
        return cls(series, np.array([min(_ratio(each), 0.0) ** 2 for each in series.T]), trend)

    @property
    def shares(self) -> Array:
        """The share of the correction to keep, which tends to 1 if integrated and to 0 if not.

        Near a unit root it leaves about the bias of least squares. Dropping the correction after a
        test, in contrast, would leave the largest biases on either side of its critical value.
        """
        return self._usual / np.maximum(self.squares, self._usual)

    @property
    def doubts(self) -> Array:
        """The expected square of the error in `shares`, whose right value is 1 at a unit root.

        The chance of that falls with the likelihood ratio against it, once that is unusual. In a
        stationary direction the right share offsets the bias of least squares (Stambaugh 1999).
        """
        chance = np.exp(np.minimum(self._usual - self.squares, 0) / 2)
        needed = (1 + trends.count(self.trend)) / np.maximum(self.squares, self._usual)
        return chance * (1 - self.shares) ** 2 + (1 - chance) * (self.shares - needed) ** 2

    @property
    def _usual(self) -> float:
        return _PER_TERM * trends.count(self.trend) + math.log(len(self.series))

    @property
    def any_stationary(self) -> bool:
        """Whether a direction is stationary beyond doubt, at a level that falls as T grows."""
        length, m = self.series.shape
        bound = _PER_TERM * (1 + trends.count(self.trend)) + _PER_SERIES * (m - 1)
        return bool(self.squares.max() > bound + 2 * math.log(length))


def _ratio(x: Array) -> float:
    try:
        return float(nulls.evaluate(Cell("dickey_fuller", "n"), x[None], None)[0])
    except np.linalg.LinAlgError:
        # An exact function of its own past, such as a power of time, has no unit root to reject.
        return 0.0
