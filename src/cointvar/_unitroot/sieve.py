"""The sieve bootstrap, which simulates the null with the serial correlation of the data."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from cointvar._errors import require_integer
from cointvar._inference import workers
from cointvar._inference.replications import Replications
from cointvar._linalg.arrays import Array
from cointvar._unitroot import errors, nulls, trends
from cointvar._unitroot.distributions import LEVELS
from cointvar._unitroot.errors import Arma
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.statistics import STATISTICS, Window

# A batch of series holds about this many numbers.
_BATCH = 25_000
# The errors start this many periods early, to be near their stationary distribution.
_WARM_UP = 50
# Under a unit root, T (rho - 1) exceeds this in at most 1% of samples (Fuller 1976).
_EXPLOSIVE = 2.0


@dataclass(frozen=True)
class Sieve:
    """The checked arguments of the bootstrap. Zero replications means no bootstrap."""

    replications: int = 0
    seed: int = 0

    def __post_init__(self) -> None:
        workers.require_replications("bootstrap (the number of replications)", self.replications, 0)
        require_integer("seed", self.seed, 0)

    def judge(
        self, cell: Cell, x: Array, window: Window, chosen: bool, statistic: float
    ) -> dict[str, Any]:
        """Return the p-value, distribution and critical values for the `statistic` of `x`.

        `chosen` says that `window` is the number of lags that Akaike's criterion chose.
        """
        roots = STATISTICS[cell.statistic].roots
        y, trend = (x, cell.trend) if roots == 1 else (np.diff(x), trends.differenced(cell.trend))
        terms = trends.count(trend) + cell.regressors
        model, rho = errors.beside_the_root(y, "n" if cell.regressors else trend, terms)
        if roots == 2 and len(y) * (rho - 1) > _EXPLOSIVE and model.theta:
            # The differences of an explosive series have a moving-average root at one, and
            # replications with that would hide the explosive root.
            model = Arma(np.zeros(0), 0.0)
        draw = partial(_draw, cell, len(x), window, chosen, model)
        jobs = workers.batches(draw, self.replications, max(_BATCH // len(x), 1), (self.seed,))
        sign = 1 if roots == 2 else -1
        values = sign * np.concatenate(workers.run(jobs, 1, "Bootstrap"))[:, None]
        found = Replications(values, np.zeros(len(values), bool))
        points = {level: sign * found.critical_value(level) for level in LEVELS}
        return {
            "pvalue": found.pvalue(sign * statistic),
            "distribution": f"sieve bootstrap with {model} Gaussian errors, "
            f"{self.replications} replications, seed {self.seed}",
            "critical_values": {level: x for level, x in points.items() if np.isfinite(x)},
        }


def _draw(
    cell: Cell,
    length: int,
    window: Window,
    chosen: bool,
    model: Arma,
    rng: np.random.Generator,
    n: int,
) -> Array:
    """Simulate `n` statistics, whose lags are `chosen` anew if the data's were.

    Under negative correlation a choice of too few lags gives a large statistic. Replications would
    make that choice more often than an over-differenced series does, and leave no power against
    it. So the lags are chosen without that part of the model, and its effect on each statistic is
    added at the data's own lags.
    """
    shocks = rng.standard_normal((n, 1 + cell.m1 + cell.m2, _WARM_UP + length))
    x = nulls.series(cell, model.filtered(shocks)[..., _WARM_UP:])
    negative = model.phi.sum() < 0
    if not (chosen and (model.theta or negative)):
        return nulls.evaluate(cell, x, None if chosen else window)
    rest = shocks if negative else Arma(model.phi, 0.0).filtered(shocks)
    plain = nulls.series(cell, rest[..., _WARM_UP:])
    effect = nulls.evaluate(cell, x, window) - nulls.evaluate(cell, plain, window)
    return nulls.evaluate(cell, plain, None) + effect
