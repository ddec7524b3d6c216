"""The standard errors of a fit."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from cointvar._errors import require_choice
from cointvar._fitting.coefficients import MATRICES, Matrices, labelled, unrestricted_part
from cointvar._linalg.arrays import Array
from cointvar._restrictions.fitted import Fitted

# Above this many long-run entries, standard errors take seconds and wait until they are asked for.
_QUICK = 600


def is_quick(fitted: Fitted) -> bool:
    """Whether a summary may show the standard errors without being asked for them."""
    return bool(fitted.hypothesis) or fitted.layout.size <= _QUICK


def fixed(fitted: Fitted) -> Matrices:
    """Flag the entries that a restriction or the normalisation fixes."""
    return _long_run(fitted, {name: entries.fixed for name, entries in fitted.status.items()})


def standard_errors(fitted: Fitted, information: str, small_sample: bool = True) -> Matrices:
    """Compute the standard errors of the long-run, short-run and unrestricted coefficients."""
    require_choice("information", information, ("auto", "joint"))
    design, spread = fitted.estimates.design, spread_of(fitted, information, small_sample)
    errors = {
        name: np.where(
            entries.at_estimate & ~entries.fixed, np.linalg.norm(spread[name], axis=0), np.nan
        )
        for name, entries in fitted.status.items()
    }
    if design.order == 2:
        errors["gamma"][:, fitted.layout.undifferenced] = np.nan

    others = _of_sums(fitted, spread, small_sample, np.eye(len(design.z3)))
    short_run, phi = (unrestricted_part(design, others, own) for own in (True, False))
    for row in design.spec.shifts if design.order == 2 else ():
        phi[f"impulse_{design.spec.date(row + 1)}"] = np.nan
    return Matrices({**_long_run(fitted, errors), "short_run": short_run, "phi": phi})


def of_first_order_gamma(fitted: Fitted) -> Array:
    """Compute the standard errors (p, p) of the I(1) model's gamma, a sum over the lags."""
    design = fitted.estimates.design
    sums = np.arange(design.spec.p)[:, None] == [column.variable for column in design.z3]
    return _of_sums(fitted, spread_of(fitted, "auto"), True, 1.0 * sums)


def _of_sums(fitted: Fitted, spread: Mapping[str, Array], small_sample: bool, sums: Array) -> Array:
    """The standard errors (p, n) of n weighted `sums` of each equation's coefficients of z3.

    Those are a regression given the long-run coefficients, whose errors pass into them.
    """
    design = fitted.estimates.design
    k, p = len(design.z3), design.spec.p
    inverse = sums @ np.linalg.inv(design.factor[:k, :k])
    passed = spread["coefficients"] @ (inverse @ design.factor[:k, k:-p]).T
    variances = (
        fitted.estimates.omega.diagonal() * (inflation_of(fitted) if small_sample else 1) ** 2
    )
    return np.sqrt(np.outer(variances, (inverse**2).sum(axis=1)) + (passed**2).sum(axis=0))


def inflation_of(fitted: Fitted) -> float:
    """Return the degrees-of-freedom correction of the standard errors; it is 1 in an I(2) model."""
    design = fitted.estimates.design
    spent = (len(design.z3) + fitted.rank // design.spec.p) * (design.order == 1)
    return float(np.sqrt(design.spec.nobs / (design.spec.nobs - spent)))


def spread_of(fitted: Fitted, information: str, small_sample: bool = True) -> dict[str, Array]:
    """Return `Fitted.spread` with the `information` and the correction of the standard errors."""
    spread = fitted.spread(block=information == "auto" and fitted.separates)
    inflation = inflation_of(fitted) if small_sample else 1.0
    return {name: inflation * moves for name, moves in spread.items()}


def _long_run(fitted: Fitted, arrays: Mapping[str, NDArray[Any]]) -> Matrices:
    arrays = dict(arrays)
    if "beta1" in arrays:
        arrays["tau"] = np.hstack([arrays["beta"], arrays["beta1"]])
    design = fitted.estimates.design
    return Matrices(
        {n: labelled(design, n, arrays[n]) for n in MATRICES[design.order] if n in arrays}
    )
