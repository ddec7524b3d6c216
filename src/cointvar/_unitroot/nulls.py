"""Draws of a statistic under its null, with normal errors and zero initial values."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cointvar._linalg.arrays import Array
from cointvar._unitroot.autoregression import choose_lags
from cointvar._unitroot.statistics import STATISTICS, Window
from cointvar._unitroot.trends import Trend, detrended


class Cell(NamedTuple):
    """A case with its own null distribution: a statistic of a series or of regression residuals.

    `m1` counts the I(1) regressors with a trend of their own, `m2` the I(2) regressors, and
    `differences` those of the latter whose differences are regressors too.
    """

    statistic: str
    trend: Trend
    m1: int = 0
    m2: int = 0
    differences: int = 0

    @property
    def regressors(self) -> int:
        return self.m1 + self.m2 + self.differences

    @property
    def own_trend(self) -> Trend:
        """The deterministic terms of the test; residuals are already detrended and need none."""
        return "n" if self.regressors else self.trend


def draw(
    cell: Cell, length: int, windows: Sequence[Window | None], rng: np.random.Generator, n: int
) -> Array:
    """Simulate `n` statistics for each window; a window of None means that AIC chooses the lags."""
    x = series(cell, rng.standard_normal((n, 1 + cell.m1 + cell.m2, length)))
    return np.array([evaluate(cell, x, window) for window in windows])


def evaluate(cell: Cell, x: Array, window: Window | None) -> Array:
    """Compute the statistics (n,) of the series or residuals `x` (n, T)."""
    compute, roots, _ = STATISTICS[cell.statistic]
    if window is not None:
        return compute(x, window, cell.own_trend)
    chosen, values = choose_lags(x, roots, cell.own_trend), np.empty(len(x))
    for lags in np.unique(chosen):
        values[chosen == lags] = compute(x[chosen == lags], int(lags), cell.own_trend)
    return values


def series(cell: Cell, errors: Array) -> Array:
    """Build the series or residuals (n, T) from `errors` (n, 1 + regressors, T)."""
    walks, length = errors.cumsum(axis=-1), errors.shape[-1]
    if not cell.regressors:
        return walks[:, 0].cumsum(axis=-1) if STATISTICS[cell.statistic].roots == 2 else walks[:, 0]
    i2 = walks[:, 1 + cell.m1 :].cumsum(axis=-1)
    z = np.concatenate([walks[:, : 1 + cell.m1 + cell.differences], i2], axis=1)
    z = detrended(z.reshape(-1, length), cell.trend).reshape(z.shape)
    y, x = z[:, :1], z[:, 1:]
    return (y - np.linalg.solve(x @ x.mT, x @ y.mT).mT @ x)[:, 0]
