"""The cointegrating relations as series, and those among them that need no differences."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from cointvar._design import span, terms
from cointvar._design.specification import Series, Specification
from cointvar._dynamics import continuation, placement
from cointvar._dynamics.system import System
from cointvar._errors import CointvarError
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import complement, coordinates, leading_rows
from cointvar._restrictions.fitted import Fitted

# A relation needs the differences if they weigh more than this against its levels.
_NEEDED = 1e-7


class Split(NamedTuple):
    """The relations that need the differences, and the others with the differences removed.

    Attributes
    ----------
    polynomial, direct : list of int
        Columns of beta.
    beta, delta : (q, len(direct))
        The direct relations' coefficients of X* and dX*; `delta` has deterministic rows only.
    """

    polynomial: list[int]
    direct: list[int]
    beta: Array
    delta: Array


def extended(spec: Specification, rows: tuple[str, ...], lag: int = 0) -> Array:
    """X*[t - lag] over the sample, (nobs, q), for the names `rows`.

    The restricted regressors are dated t at every lag, as they are in the model.
    """
    now = np.arange(spec.first, spec.last + 1)
    t = now - lag
    known = {name: terms.power(n, t) for n, name in enumerate(terms.POWER_NAMES)}
    known |= {name: values for name, _, values in terms.breaks(spec, t)}
    dated = (spec.variables, t), (spec.exogenous, t), (spec.restricted_regressors, now)
    for (names, values), dates in dated:
        known |= dict(zip(names, values[dates].T, strict=True))
    return np.column_stack([known[name] for name in rows])


def series(spec: Specification, rows: tuple[str, ...], beta: Array, delta: Array | None) -> Array:
    """Compute beta' X*[t] + delta' dX*[t] over the sample: (nobs, columns)."""
    levels = extended(spec, rows)
    if delta is None or not delta.any():
        return levels @ beta
    return levels @ beta + (levels - extended(spec, rows, 1)) @ delta


def relations_of(fitted: Fitted, data: object) -> pd.DataFrame:
    """The stationary relations of a fit, over its sample or at the dates of `data`."""
    spec, rows = fitted.spec, fitted.estimates.design.rows
    beta, delta = fitted.matrices["beta"], fitted.matrices.get("delta")
    if data is not None:
        lag = int(delta is not None and bool(delta.any()))
        trend = spec.deterministic == "restricted_trend" and beta[rows.index("trend")].any()
        timed = ["trend"] * bool(trend) + ["breaks"] * bool(spec.shifts + spec.trend_breaks)
        spec = _sample(placement.placed(spec, data, timed), lag)
    values = series(spec, rows, beta, delta)
    dates = spec.index[spec.first : spec.last + 1]
    return pd.DataFrame(values, dates, pd.RangeIndex(1, values.shape[1] + 1))


def _sample(found: placement.Placed, lag: int) -> Specification:
    """The rows of new data at which the relations are computed, given the `lag` that they need."""
    spec = found.spec
    first = max(found.begun, spec.earliest + lag, spec.first * (spec.first <= spec.last))
    if first > spec.last:
        raise CointvarError("data must have at least 2 rows, for the differences in the relations.")
    names, values = spec.variables
    span.require_finite(values, names, spec.index, first - lag, spec.last)
    spec = replace(spec, first=first)
    unused = Series((), spec.regressors.values[:, :0])
    continuation.require_paths(replace(spec, lags=lag, regressors=unused), as_arguments=False)
    return spec


def split(system: System, rows: tuple[str, ...], matrices: Mapping[str, Array]) -> Split:
    """Haldrup's (1998) equations 70 and 71, in a basis that keeps the fit's own relations.

    Each direct relation is one of them, less the multiples of the polynomial ones that cancel its
    differences.
    """
    beta, spec, shocks = matrices["beta"], system.spec, system.sizes
    r = beta.shape[1]
    if "delta" not in matrices or not r:
        return Split([], list(range(r)), beta, np.zeros_like(beta))
    # The stochastic rows of X* come first.
    sizes = np.concatenate([shocks, _changes(spec)])
    m = len(sizes)
    # Unlike delta, these coefficients of dX* keep their accuracy whatever the units.
    psi = coordinates(-matrices["gamma"] / shocks[:, None], matrices["alpha"] / shocks[:, None]).T
    tau, scale = np.hstack([beta, matrices["beta1"]]), sizes[:, None]
    lengths = np.linalg.norm(scale * beta[:m], axis=0)
    needs = complement(scale * tau[:m]).T @ (scale * psi[:m]) / lengths
    _, values, axes = np.linalg.svd(needs)
    count = int((values > _NEEDED * values.max(initial=1.0)).sum())
    polynomial = leading_rows(axes[:count].T) if count else []
    direct = [j for j in range(r) if j not in polynomial]
    mix = np.eye(r)[:, direct]
    if count:
        cancel = np.linalg.solve(axes[:count, polynomial], axes[:count, direct])
        mix[polynomial] = -np.where(np.abs(cancel) > 1e-12, cancel, 0.0)
    mix *= lengths[direct] / lengths[:, None]
    # What is left of the differences is tau' dX*, which is stationary, and deterministic terms.
    delta = psi @ mix - tau @ coordinates(scale * (psi @ mix)[:m], scale * tau[:m])
    shifts = [name for name, power, _ in terms.breaks(spec, np.arange(0)) if not power]
    delta[[i < m or name in shifts for i, name in enumerate(rows)]] = 0.0
    return Split(polynomial, direct, beta @ mix, delta)


def _changes(spec: Specification) -> Array:
    """The typical change in each exogenous series."""
    values = spec.exogenous.values[spec.first - spec.lags : spec.last + 1]
    return np.sqrt((np.diff(values, axis=0) ** 2).mean(axis=0))
