"""The deterministic terms of a specification, as functions of the row number."""

from dataclasses import replace

import numpy as np

from cointvar._design.specification import Specification
from cointvar._errors import require_integer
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
    """Return the rows of the user's impulses, and of those from each shift or break on."""
    run = range(min(spec.impulses_per_break, len(spec.index)))
    return sorted({*spec.impulses, *(d + i for d in spec.shifts + spec.trend_breaks for i in run)})


def with_break_impulses(spec: Specification, count: object) -> Specification:
    """Check the argument `break_impulses` of `CVAR`, and put it in the specification."""
    if count is None:
        return spec
    return replace(spec, break_impulses=require_integer("break_impulses", count, 0))


def shifts_without_difference(spec: Specification) -> list[int]:
    """List the shifts whose lagged difference, which the I(2) model needs, is not an impulse."""
    impulses = impulse_rows(spec)
    return [row for row in spec.shifts if row + 1 not in impulses]
