"""The data as the sum of their I(2), I(1), stationary, deterministic and exogenous parts.

Every input to the equations has a permanent effect, through C2 and C1, and a transitory one,
through the stable roots. The transitory effect of the deterministic terms starts where an infinite
past would have left it. The deterministic part therefore has no transient, and the decaying effect
of the initial values belongs to the stationary part.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cointvar._design.regressors import Column
from cointvar._design.terms import POWER_NAMES
from cointvar._dynamics import continuation
from cointvar._dynamics.system import System
from cointvar._errors import CointvarError
from cointvar._estimation.estimates import companion
from cointvar._estimation.resampling import propagate
from cointvar._linalg.arrays import Array

_ACCURACY = 1e-6


@np.errstate(over="ignore", invalid="ignore")
def decompose(system: System, c2: Array, c1: Array) -> dict[str, Array]:
    """The parts over the sample, each (nobs, p). `c2` and `c1` are in standard units."""
    spec, sizes = system.spec, system.sizes
    p, lags, n = spec.p, spec.lags, spec.nobs
    state = spec.path[:lags][::-1].ravel() / np.tile(sizes, lags)
    # Initial values act as inputs in the first `lags` periods.
    inputs = np.stack(
        [np.hstack([*system.standard[j:], np.zeros((p, j * p))]) for j in range(lags)]
    )
    level = sum((c1 - j * c2) @ inputs[j] for j in range(lags))
    slope = c2 @ inputs.sum(axis=0)
    stable = np.eye(lags * p) - np.vstack([level - i * slope for i in range(lags)])
    step = companion(system.standard) @ stable

    def passing(start: Array, series: Array) -> Array:
        return propagate(step[None], start[None], series @ stable[:, :p].T)[1:, :p]

    def lasting(series: Array) -> Array:
        once = series.cumsum(axis=0)
        return once.cumsum(axis=0) @ c2.T + once @ c1.T

    def at_start(part: _Input) -> Array:
        effect = _settled(step, stable[:, :p], part.cycle, part.growth)
        for forcing in part.lead:
            effect = step @ effect + stable[:, :p] @ forcing
        return effect

    both = _inputs(system)
    (terms, outside), (from_terms, from_outside) = (x.sample for x in both), map(at_start, both)
    shocks = system.shocks(spec) / sizes
    initial = level @ state + np.outer(np.arange(1, n + 1), slope @ state)
    parts = {
        "i2": shocks.cumsum(axis=0).cumsum(axis=0) @ c2.T,
        "i1": shocks.cumsum(axis=0) @ c1.T,
        "stationary": passing(stable @ state - from_terms - from_outside, shocks),
        "deterministic": initial + lasting(terms) + passing(from_terms, terms),
    }
    if any(getattr(spec, argument).names for argument in continuation.OUTSIDE):
        parts["exogenous"] = lasting(outside) + passing(from_outside, outside)
    data = spec.path[lags:] / sizes
    if not np.abs(sum(parts.values()) - data).max() <= _ACCURACY * max(np.abs(data).max(), 1):
        raise CointvarError(
            f"With a root of modulus {np.abs(system.roots[0]):.3f} the parts grow so large that "
            "their sum is lost in rounding. Check the ranks, the lags and the deterministic terms."
        )
    return {name: part * sizes for name, part in parts.items()}


class _Input(NamedTuple):
    """The forcing of one part of the equations, in the sample and before it.

    Attributes
    ----------
    sample : (nobs, p)
    lead : (rows, p)
        The forcing just before the sample, back to any dummy that lies there.
    cycle, growth : (period, p), (p,)
        The forcing in the last cycle of seasons before `lead`, and its growth in a period.
    """

    sample: Array
    lead: Array
    cycle: Array
    growth: Array


def _inputs(system: System) -> tuple[_Input, _Input]:
    """The forcing of the deterministic terms, and that of the exogenous series and regressors.

    Series in the relations count from their first value, whose own effect is one more constant.
    """
    spec, effects = system.spec, system.effects.T / system.sizes
    columns, values = system.drivers(spec)
    term = np.array([c.kind == "term" for c in columns], bool)
    free = np.array([c.source in spec.regressors.names for c in columns], bool) & ~term
    held = values[0] * (np.array([not c.difference for c in columns], bool) & ~term & ~free)

    dummies = spec.impulses + spec.transitory + spec.shifts + spec.trend_breaks
    start = max(min((spec.first, *dummies)), spec.lags)
    lead = system.drivers(replace(spec, first=start))[1][: spec.first - start]
    plain = replace(spec, impulses=(), transitory=(), shifts=(), trend_breaks=())
    regular, cycle = system.drivers(continuation.continued(plain, start, start + spec.period - 1))
    known = {c.name: x for c, x in zip(regular, cycle.T, strict=True) if c.kind == "term"}
    past = np.zeros((spec.period, len(columns)))
    for j in np.flatnonzero(term):
        past[:, j] = known.get(columns[j].name, 0.0)
    trend = term & np.array(
        [c.source == POWER_NAMES[1] and not c.difference for c in columns], bool
    )
    terms = _Input(
        (values * term + held) @ effects,
        (np.where(term, lead, 0.0) + held) @ effects,
        (past - spec.period * trend + held) @ effects,
        trend @ effects,
    )
    lines = np.array([_line(system, c, x) for c, x in zip(columns, values.T, strict=True)])
    before, growth = lines.reshape(-1, 2).T
    outside = (values * ~term - held) @ effects
    return terms, _Input(outside, outside[:0], (before - held)[None] @ effects, growth @ effects)


def _line(system: System, column: Column, values: Array) -> tuple[float, float]:
    """Extend a column of an exogenous series or regressor into the past, as a straight line.

    Returns its value just before the sample, and its slope. The deterministic trend runs back
    for ever, so a series that stood still instead would leave its relation far from equilibrium.
    """
    spec = system.spec
    if column.kind == "term":
        return 0.0, 0.0
    if column.source in spec.regressors.names:
        t = np.arange(1, len(values) + 1)
        trending = spec.deterministic == "trend" and len(values) > 1
        slope = np.polyfit(t, values, 1)[0] if trending else 0.0
        return values.mean() - slope * t.mean(), slope
    if column.kind == "regressor":
        # The median is zero for a step dummy.
        slope = float(np.median(np.diff(values))) if len(values) > 1 else 0.0
        return values[0] - slope, slope
    series = spec.exogenous.values[:, spec.exogenous.names.index(column.source)]
    if system.order == 2:
        # The growth of an I(2) series wanders, so only its first value says what came before.
        slope = series[spec.first - 1] - series[spec.first - 2]
    else:
        end = min((spec.last + 1, *(d for d in spec.shifts + spec.trend_breaks if d > spec.first)))
        slope = np.diff(series[spec.first - spec.lags : end]).mean()
    return ((values[0] - slope, slope), (slope, 0.0), (0.0, 0.0))[column.difference]


def _settled(step: Array, entry: Array, cycle: Array, growth: Array) -> Array:
    """The sum over j >= 0 of step^j entry f[-j], where f repeats `cycle` about a linear trend."""
    period, identity = len(cycle), np.eye(len(step))
    values, slopes, power = np.zeros(len(step)), np.zeros(len(step)), identity
    for forcing in cycle[::-1]:
        values, slopes = values + power @ entry @ forcing, slopes + power @ entry @ growth
        power = power @ step
    if np.abs(np.linalg.eigvals(power) - 1).min() < 1e-10:
        raise CointvarError(
            "The process has a unit root at a seasonal frequency, so its seasonal pattern never "
            "settles and it has no decomposition of this kind."
        )
    drift = period * power @ np.linalg.solve(identity - power, slopes)
    return np.linalg.solve(identity - power, values - drift)
