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


@dataclass(frozen=True)
class Sieve:
    """The checked arguments of the bootstrap. Zero replications means no bootstrap."""

    replications: int = 0
    seed: int = 0

    def __post_init__(self) -> None:
        require_integer("bootstrap (the number of replications)", self.replications, 0)
        require_integer("seed", self.seed, 0)

    def judge(
        self, cell: Cell, x: Array, window: Window | None, statistic: float
    ) -> dict[str, Any]:
        """Return the p-value, distribution and critical values for the `statistic` of `x`."""
        roots, trend = STATISTICS[cell.statistic].roots, cell.own_trend
        for _ in range(roots):
            trend = trends.differenced(trend)
        phi, _ = autoregression(trends.detrended(np.diff(x, roots), trend), 2.0)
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


def autoregression(u: Array, penalty: float) -> tuple[Array, float]:
    """Fit an autoregression to `u` (T,), and return its coefficients and sum of squared errors.

    Each lag costs `penalty` in the choice of their number. The estimates are Yule and Walker's,
    which are always stationary.
    """
    most = most_lags(len(u))
    z = np.column_stack([u[most - j : len(u) - j] for j in (*range(1, most + 1), 0)])
    unexplained = np.cumsum(triangular_factor(z)[::-1, -1] ** 2)[::-1]
    lags = int((len(z) * np.log(unexplained) + penalty * np.arange(most + 1)).argmin())
    moments = np.array([u[j:] @ u[: len(u) - j] for j in range(lags + 1)])
    phi = scipy.linalg.solve_toeplitz(moments[:-1], moments[1:]) if lags else moments[:0]
    return phi, float(moments[0] - phi @ moments[1:])
