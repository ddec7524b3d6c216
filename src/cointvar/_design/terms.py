"""The deterministic terms of a specification, as functions of the row number."""

import numpy as np

from cointvar._design.specification import Specification
from cointvar._linalg.arrays import Array, Integers

POWER_NAMES = ("const", "trend")


def power(exponent: int, t: Integers) -> Array:
    """The constant, or the trend, which is 1 at the first row of the data."""
    return (t + 1.0) ** exponent


def breaks(spec: Specification, t: Integers) -> list[tuple[str, int, Array]]:
    """Return the name, power of time and values of each step and broken trend, by date."""
    dated = sorted([(d, 0) for d in spec.shifts] + [(d, 1) for d in spec.trend_breaks])
    return [
        (f"{('shift', 'break')[n]}_{spec.date(d)}", n, np.where(t >= d, (t - d + 1.0) ** n, 0.0))
        for d, n in dated
    ]


def dummies(spec: Specification, t: Integers) -> list[tuple[str, Array]]:
    """Centred seasonals, impulses (those after a shift or break too) and transitory dummies."""
    seasonals = [
        (f"season_{j + 1}", (spec.seasons[t] == j) - 1 / spec.period)
        for j in range(spec.period - 1)
    ]
    impulses = [(f"impulse_{spec.date(d)}", 1.0 * (t == d)) for d in impulse_rows(spec)]
    blips = [(f"transitory_{spec.date(d)}", 1.0 * (t == d) - (t == d + 1)) for d in spec.transitory]
    return seasonals + impulses + blips


def impulse_rows(spec: Specification) -> list[int]:
    """Return the rows of the user's impulses, and `lags` more from each shift or break on."""
    lags = range(min(spec.lags, len(spec.index)))
    return sorted({*spec.impulses, *(d + i for d in spec.shifts + spec.trend_breaks for i in lags)})
