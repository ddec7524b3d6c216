"""Finding the columns that others explain, in levels or through lags and differences."""

import numpy as np

from cointvar._design.regressors import Column, Design
from cointvar._design.specification import Specification
from cointvar._errors import CointvarError, listing
from cointvar._linalg.arrays import Array

# Bounds on a column's residual, as a share of its own variation from date to date.
_EXACT = 2e-5
_ROUNDED = 2e-2
_CLOSE = 1e-3
# A deterministic term has no noise, so only floating-point error is allowed for.
_TERM = 1e-6
_FLOATING = 1e-13
# With fewer residual degrees of freedom, a column can look collinear by chance.
_SPARE = 10


def require_full_rank(design: Design) -> tuple[str, ...]:
    """Refuse collinear columns by name. Returns notes of those that are nearly collinear."""
    columns, factor = design.columns, design.factor
    sizes = _sizes(design, factor)
    left = np.abs(np.diagonal(factor)) / sizes
    notes = []
    for j in np.flatnonzero(left < _ROUNDED):
        if columns[j].kind == "term" and left[j] >= _EXACT:
            continue
        weights = np.append(-np.linalg.solve(factor[:j, :j], factor[:j, j]), 1.0)
        shares = np.abs(weights) * _reach(columns, sizes, factor)[: j + 1] / sizes[j]
        involved = [columns[i] for i in np.flatnonzero(shares > max(1e-3, 20 * left[j]))]
        involved = involved or [columns[j]]
        spare = design.spec.nobs - j
        rounding = _rounding(design.spec, columns, weights) * np.sqrt(spare) * (spare >= _SPARE)
        if left[j] < _EXACT or abs(factor[j, j]) < rounding:
            raise CointvarError(_refusal(involved))
        if left[j] < _CLOSE and spare >= _SPARE:
            notes.append(
                f"The past of {_names(involved)} predicts a combination of them almost exactly. "
                "If one is computed from the others, leave it out."
            )
    return tuple(dict.fromkeys(notes))


def _sizes(design: Design, factor: Array) -> Array:
    """Return the norm against which each column's residual is judged.

    For a series it is the norm of the second difference, which no level or trend can inflate.
    """
    spec = design.spec
    movement: dict[str, float] = {}
    for names, values in (spec.variables, spec.exogenous):
        used = values[spec.first - spec.lags : spec.last + 1]
        lengths = np.linalg.norm(used[2:] - 2 * used[1:-1] + used[:-2], axis=0)
        straight = lengths <= _FLOATING * np.linalg.norm(used, axis=0)
        if straight.any():
            raise CointvarError(
                f"{names[int(straight.argmax())]!r} is a straight line over the sample. Leave it "
                "out; `deterministic` sets the model's trend."
            )
        movement.update(zip(names, lengths, strict=True))

    sizes = np.linalg.norm(factor, axis=0)
    for j, column in enumerate(design.columns):
        if not sizes[j]:
            raise CointvarError(f"{column.name!r} is zero over the sample. Leave it out.")
        if column.kind == "term":
            sizes[j] *= _TERM
        elif column.kind == "regressor" and column.values is not None:
            sizes[j] = max(np.linalg.norm(np.diff(column.values)), _TERM * sizes[j])
        else:
            sizes[j] = movement[column.source]
    return sizes


def _reach(columns: tuple[Column, ...], sizes: Array, factor: Array) -> Array:
    """Return how much a unit weight on each column changes a linear combination."""
    return np.where([c.kind == "term" for c in columns], np.linalg.norm(factor, axis=0), sizes)


def _rounding(spec: Specification, columns: tuple[Column, ...], weights: Array) -> float:
    """A bound on the standard deviation that rounding alone gives the weighted sum of columns."""
    blocks = (spec.variables, spec.exogenous, spec.regressors, spec.restricted_regressors)
    steps = {
        name: _last_decimal(values[spec.first : spec.last + 1, j])
        for names, values in blocks
        for j, name in enumerate(names)
    }
    variance = sum(
        (weight * steps.get(column.source, 0.0)) ** 2 * 2**column.difference / 12
        for column, weight in zip(columns, weights, strict=False)
    )
    return 1.5 * float(np.sqrt(variance))


def _last_decimal(values: Array) -> float:
    """The step to which `values` are rounded; 0 for dummies and for unrounded numbers."""
    if len(np.unique(values)) > 5:
        for decimals in range(10):
            scaled = values * 10.0**decimals
            if (np.abs(scaled - np.round(scaled)) <= 1e-15 * np.abs(scaled)).all():
                return 10.0**-decimals
    return 0.0


def _names(columns: list[Column]) -> str:
    return listing(map(repr, dict.fromkeys(column.source for column in columns)))


def _refusal(involved: list[Column]) -> str:
    series = [c for c in involved if c.kind != "term"]
    terms = [c for c in involved if c.kind == "term"]
    if not series:
        return (
            f"The terms {_names(terms)} are collinear over the sample. Leave one out, or move "
            "dates that lie close together further apart."
        )
    with_terms = f", with the model's {_names(terms)}" if terms else ""
    if len({c.source for c in series}) == 1:
        return (
            f"{_names(series)} has no variation of its own: it follows exactly from its past"
            f"{with_terms}. Leave it out."
            if len(series) > 1
            else f"{_names(series)} is collinear{with_terms[1:] or ' with the other terms'}. "
            "Leave it out."
        )
    how = "one is a linear combination of the rest"
    if len({(c.difference, c.lag) for c in series}) > 1:
        how = "one follows from the rest through lags or differences"
    return (
        f"{_names(series)} are collinear: {how}{with_terms}, exactly or up to rounding. "
        "Leave one of them out."
    )
