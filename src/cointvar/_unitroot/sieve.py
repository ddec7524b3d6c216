"""The sieve bootstrap, which simulates the null with the serial correlation of the data."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import scipy

from cointvar._errors import require_integer
from cointvar._inference import workers
from cointvar._inference.replications import Replications
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import triangular_factor
from cointvar._unitroot import nulls, trends
from cointvar._unitroot.autoregression import most_lags
from cointvar._unitroot.distributions import LEVELS
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.statistics import STATISTICS, Window

# A batch of series holds about this many numbers.
_BATCH = 25_000
# `null_errors` replaces at most this share of the cosines.
_MOST_REPLACED = 0.06
# Akaike's criterion cuts off the slowly decaying lags that a moving average has.
_FURTHER_LAGS = 2


@dataclass(frozen=True)
class Sieve:
    """The checked arguments of the bootstrap. Zero replications means no bootstrap."""

    replications: int = 0
    seed: int = 0

    def __post_init__(self) -> None:
        workers.require_replications("bootstrap (the number of replications)", self.replications, 0)
        require_integer("seed", self.seed, 0)

    def judge(self, cell: Cell, x: Array, window: Window, statistic: float) -> dict[str, Any]:
        """Return the p-value, distribution and critical values for the `statistic` of `x`.

        The replications keep the data's lags. Choosing them again would take the sieve's noise for
        real lags, and so hide the bias that the data's shorter choice leaves.
        """
        (_, roots, semiparametric), trend = STATISTICS[cell.statistic], cell.own_trend
        for _ in range(roots):
            trend = trends.differenced(trend)
        # A root 1 - c / T damps the first c / pi cosines. At the 5% critical value, c is about
        # 2 pi times one more than the number of deterministic terms and regressors. A test with
        # lags depends less on the sieve, and gets half, which keeps more of a real moving average.
        slow = (1 + semiparametric) * (1 + trends.count(cell.trend) + cell.regressors)
        phi = null_errors(trends.detrended(np.diff(x, roots), trend), slow)
        draw = partial(nulls.draw, cell, len(x), [window], phi=phi)
        jobs = workers.batches(draw, self.replications, max(_BATCH // len(x), 1), (self.seed,))
        sign = 1 if roots == 2 else -1
        values = sign * np.hstack(workers.run(jobs, 1, "Bootstrap")).T
        found = Replications(values, np.zeros(len(values), bool))
        points = {level: sign * found.critical_value(level) for level in LEVELS}
        return {
            "pvalue": found.pvalue(sign * statistic),
            "distribution": f"sieve bootstrap with Gaussian AR({len(phi)}) errors, "
            f"{self.replications} replications, seed {self.seed}",
            "critical_values": {level: x for level, x in points.items() if np.isfinite(x)},
        }


def null_errors(u: Array, slow: int) -> Array:
    """Fit the autoregression of the differences `u` (T,) with little weight on `slow` cosines.

    The slowest are what a unit-root statistic measures. A fit that followed them would move the
    critical value with the statistic, which lowers both size and power. So, twice over, each gets
    the size that the last fit expects. That fills a shallow dip in the spectrum, not a deep one.
    """
    cosines = scipy.fft.dct(u, norm="ortho")
    slowest = cosines[: min(slow, round(_MOST_REPLACED * len(u)))]
    for _ in range(2):
        phi, squares = autoregression(u, 2.0)
        slowest[:] = np.copysign(np.sqrt(squares / len(u)) / (1 - phi.sum()), slowest)
        u = scipy.fft.idct(cosines, norm="ortho")
    return autoregression(u, 2.0, _FURTHER_LAGS)[0]


def autoregression(u: Array, penalty: float, further: int = 0) -> tuple[Array, float]:
    """Fit an autoregression to `u` (T,), and return its coefficients and sum of squared errors.

    Each lag costs `penalty` in the choice of their number, and any but zero is raised by `further`.
    The estimates are Yule and Walker's, which are always stationary.
    """
    most = most_lags(len(u))
    z = np.column_stack([u[most - j : len(u) - j] for j in (*range(1, most + 1), 0)])
    unexplained = np.cumsum(triangular_factor(z)[::-1, -1] ** 2)[::-1]
    lags = int((len(z) * np.log(unexplained) + penalty * np.arange(most + 1)).argmin())
    lags = min(lags + further, most) if lags else 0
    moments = np.array([u[j:] @ u[: len(u) - j] for j in range(lags + 1)])
    phi = scipy.linalg.solve_toeplitz(moments[:-1], moments[1:]) if lags else moments[:0]
    return phi, float(moments[0] - phi @ moments[1:])
