"""Conditioning forecasts on future values of the variables (Waggoner and Zha 1999).

The forecast errors are linear in the standardised future shocks u, and so are the conditions,
``A u = gap``. With ``A' = Q R``, the likeliest shocks that meet them are ``Q inv(R') gap``.
Only the part of u outside the span of Q remains uncertain.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cointvar._design import dates
from cointvar._design.specification import Specification
from cointvar._dynamics.continuation import OUTSIDE
from cointvar._dynamics.system import System, responses
from cointvar._errors import CointvarError, counted, listing, suggestion
from cointvar._linalg.arrays import Array, Integers

FORMS = ("{}", "d({})", "d2({})")
# The shocks' effects fill a square matrix of this order.
_MOST_SHOCKS = 3000
# A row with less than this share of its length left is fixed by the conditions.
_FIXED = 1e-10


@dataclass(frozen=True, eq=False)
class Scenario:
    """Conditions, each on one difference of one variable at one step, counted from 0."""

    differences: Integers
    steps: Integers
    variables: Integers
    values: Array

    @classmethod
    def of(cls, spec: Specification, given: object) -> "Scenario":
        """Read the user's conditions for the dates that are the sample of `spec`."""
        if spec.nobs * spec.p > _MOST_SHOCKS:
            raise CointvarError(
                f"A scenario for {counted(spec.p, 'variable')} can run for at most "
                f"{_MOST_SHOCKS // spec.p} steps, not {spec.nobs}. Use fewer steps."
            )
        found = sorted(_conditions(spec, given))
        if not found:
            raise CointvarError("given holds no value. Give at least one, or leave given= out.")
        differences, steps, variables, values = map(np.array, zip(*found, strict=True))
        return cls(differences, steps, variables, values)

    def frame(self, spec: Specification) -> pd.DataFrame:
        """The conditions by date and series, with NaN where a date is free."""
        columns: dict[str, Array] = {}
        for d, step, j, value in zip(
            self.differences, self.steps, self.variables, self.values, strict=True
        ):
            name = FORMS[d].format(spec.variables.names[j])
            columns.setdefault(name, np.full(spec.nobs, np.nan))[step] = value
        return pd.DataFrame(columns, spec.index[spec.first : spec.last + 1])

    def picked(self, levels: Array) -> Array:
        """Pick the conditioned entries from deviations in the `levels`, (steps, p, ...)."""
        found = np.empty((len(self.values), *levels.shape[2:]))
        for d in np.unique(self.differences):
            these = self.differences == d
            found[these] = differenced(levels, d)[self.steps[these], self.variables[these]]
        return found


@dataclass(frozen=True, eq=False)
class Conditioning:
    """How the conditions of a scenario move the forecasts of one system.

    Attributes
    ----------
    effects : (steps, p, steps p)
        The effect of each standardised shock on the levels.
    basis, triangle : (steps p, n), (n, n)
        Q and R, for the n conditions.
    """

    effects: Array
    basis: Array
    triangle: Array

    @classmethod
    def of(cls, system: System, scenario: Scenario, steps: int) -> "Conditioning":
        """Set up the conditioning over this many `steps`."""
        p = system.spec.p
        impacts = responses(system.var_coefs, steps - 1) @ np.linalg.cholesky(system.omega)
        effects = np.zeros((steps, p, steps, p))
        for start in range(steps):
            effects[start:, :, start] = impacts[: steps - start]
        stacked = effects.reshape(steps, p, steps * p)
        rows = scenario.picked(stacked)
        basis, triangle = np.linalg.qr(rows.T)
        lengths = np.linalg.norm(rows, axis=1)
        if len(rows) > steps * p or (np.abs(triangle.diagonal()) <= _FIXED * lengths).any():
            raise CointvarError(
                "Some conditions in given follow from the others or contradict them, as when a "
                "series and its difference are both given at the same dates. Leave one of them out."
            )
        return cls(stacked, basis, triangle)

    def distance(self, gap: Array) -> float:
        """The squared length of the smallest standardised shocks that close the `gap`."""
        return float((np.linalg.solve(self.triangle.T, gap) ** 2).sum())

    def shift(self, gap: Array) -> Array:
        """The effect of those shocks on the levels: (steps, p)."""
        return self.effects @ (self.basis @ np.linalg.solve(self.triangle.T, gap))

    def covariance(self, difference: int) -> Array:
        """What remains of the covariance of a difference's forecast errors: (steps, p, p)."""
        free = differenced(self.effects, difference)
        left = free - free @ self.basis @ self.basis.T
        left[np.linalg.norm(left, axis=2) <= _FIXED * np.linalg.norm(free, axis=2)] = 0.0
        return left @ left.mT


def differenced(deviations: Array, difference: int) -> Array:
    """A difference over time, along the first axis, of deviations that were zero before."""
    zeros = np.zeros((difference, *deviations.shape[1:]))
    return np.diff(np.concatenate([zeros, deviations]), difference, axis=0)


def _conditions(spec: Specification, given: object) -> Iterator[tuple[int, int, int, float]]:
    if isinstance(given, pd.Series) and given.name is not None:
        given = given.to_frame()
    if not isinstance(given, Mapping | pd.DataFrame):
        raise CointvarError(
            "given must be a DataFrame, or a dict from names to values, as in "
            f"given={{{spec.variables.names[0]!r}: [1.0, 1.1]}}."
        )
    # A variable's own name goes before the difference of another that is spelt alike.
    series = {
        FORMS[d].format(name): (d, j)
        for d in (2, 1, 0)
        for j, name in enumerate(spec.variables.names)
    }
    for name, path in given.items():
        if str(name) not in series:
            raise _unknown(spec, str(name))
        (d, j), seen = series[str(name)], set()
        for step, value in _values(spec, str(name), path):
            if step in seen:
                raise CointvarError(
                    f"given has several values of {name!r} in {spec.date(spec.first + step)}. "
                    "Give one value for each period of the model."
                )
            seen.add(step)
            yield d, step, j, value


def _unknown(spec: Specification, name: str) -> CointvarError:
    for argument in OUTSIDE:
        if name in getattr(spec, argument).names:
            return CointvarError(
                f"The model has no equation for {name!r}, so it cannot be part of a scenario. Give "
                f"its path in further rows of the data or, in Python, as {argument}=."
            )
    names = spec.variables.names
    return CointvarError(
        f"given names {name!r}, which is not a variable.{suggestion(name, names)} Use "
        f"{listing(map(repr, names), 'or')}, or a difference such as 'd({names[0]})'."
    )


def _values(spec: Specification, name: str, path: Any) -> Iterator[tuple[int, float]]:
    """The steps at which a series is given, with its values there."""
    dated = isinstance(path, Mapping) or (
        isinstance(path, pd.Series) and not path.index.equals(pd.RangeIndex(len(path)))
    )
    try:
        raw = [x for _, x in path.items()] if dated else path
        values = np.array(raw, float)
    except (TypeError, ValueError):
        values = np.array(np.inf)
    if values.ndim > 1 or np.isinf(values).any():
        raise CointvarError(
            f"The values of {name!r} in given must be finite numbers, with NaN for a free date."
        )
    if not values.ndim:
        values = np.full(spec.nobs, values)
    known = np.flatnonzero(~np.isnan(values))
    if dated:
        whens = [when for when, _ in path.items()]
        yield from ((_step(spec, name, whens[i]), float(values[i])) for i in known)
    elif len(known) and known[-1] >= spec.nobs:
        raise CointvarError(
            f"given has {counted(int(known[-1]) + 1, 'value')} of {name!r} for "
            f"{counted(spec.nobs, 'step')}. Later conditions move earlier forecasts, so forecast "
            "that many steps."
        )
    else:
        yield from ((int(i), float(values[i])) for i in known)


def _step(spec: Specification, name: str, when: object) -> int:
    window = spec.index[spec.first : spec.last + 1]
    try:
        return dates.locate(window, when, "given", notes=spec.notes)
    except CointvarError:
        raise CointvarError(
            f"given has a value of {name!r} at {when}, which is not one of the dates to forecast, "
            f"{' to '.join(spec.sample)}. Leave it out, or forecast more steps if it is later."
        ) from None
