"""Checking the parameters that a user gives, and building a system from them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from cointvar._design.arguments import require_distinct
from cointvar._design.size_limits import require_size
from cointvar._design.specification import Series, Specification
from cointvar._dynamics import continuation, representation
from cointvar._dynamics.system import System
from cointvar._errors import CointvarError, counted
from cointvar._linalg.arrays import Array


def numbers(argument: str, given: object, *shape: int | str) -> Array:
    """Convert `given` to finite floats of this shape; a string in `shape` allows any length."""
    try:
        array = np.asarray(given)
        values = array.astype(float) if array.dtype.kind in "biufO" else None
    except (TypeError, ValueError):
        values = None
    if values is None or not np.isfinite(values).all():
        raise CointvarError(f"{argument} must be an array of finite real numbers.")
    if shape:
        found = values.shape
        values = values.reshape((1,) * (len(shape) - values.ndim) + values.shape)
        lengths = zip(shape, values.shape, strict=False)
        if values.ndim > len(shape) or any(a != b for a, b in lengths if isinstance(a, int)):
            wanted = ", ".join(map(str, shape))
            raise CointvarError(f"{argument} must have the shape ({wanted}), not {found}.")
    return values


def long_run(alpha: object, beta: object) -> Array:
    """Return Pi = alpha beta'. A single vector may be given as a one-dimensional array."""
    a, b = (
        m[:, None] if (m := numbers(name, given)).ndim == 1 else m
        for name, given in (("alpha", alpha), ("beta", beta))
    )
    if a.ndim != 2 or a.shape != b.shape:
        raise CointvarError(
            f"alpha and beta must both have the shape (p, r), not {a.shape} and {b.shape}. Give "
            "the coefficients of a restricted constant or trend, times alpha, as constant= or "
            "trend=."
        )
    return a @ b.T


def levels_form(pi: Array, gamma: object, short_run: object) -> Array:
    """Return the VAR in levels implied by the I(2) form, or by the I(1) form if `gamma` is None."""
    p, order = len(pi), 1 if gamma is None else 2
    lagged = np.empty((0, p, p)) if short_run is None else numbers("short_run", short_run)
    if lagged.ndim == 2 and len(lagged) == p and not lagged.shape[1] % p:
        lagged = lagged.reshape(p, lagged.shape[1] // p, p).swapaxes(0, 1)
    lagged = numbers("short_run", lagged if lagged.size else np.empty((0, p, p)), "lags", p, p)
    polynomial = np.concatenate([np.eye(p)[None], -lagged])
    for step in range(order):
        if step:
            polynomial[1] += numbers("gamma", gamma, p, p)
        polynomial = np.diff(polynomial, axis=0, prepend=0, append=0)
    polynomial[1] -= pi
    return -polynomial[1:]


def system(
    var_coefs: object,
    omega: object,
    constant: object,
    trend: object,
    seasonal: object,
    names: Sequence[str] | None,
    initial: object,
    start: Any,
) -> System:
    """Check the arguments of `Process`."""
    coefs = numbers("var_coefs", var_coefs, "lags", "p", "p")
    lags, p, _ = coefs.shape
    if coefs.shape[2] != p or not coefs.size:
        shape = numbers("var_coefs", var_coefs).shape
        raise CointvarError(f"var_coefs must have the shape (lags, p, p), not {shape}.")
    require_size(p, "variables", order=1)
    mean, slope = (
        np.zeros(p) if given is None else numbers(name, given, p)
        for name, given in (("constant", constant), ("trend", trend))
    )
    seasons = np.zeros((1, p)) if seasonal is None else numbers("seasonal", seasonal, "seasons", p)
    if seasonal is not None and len(seasons) < 2:
        raise CointvarError("seasonal must have a row for each of two or more seasons.")
    first = np.zeros((lags, p)) if initial is None else numbers("initial", initial, lags, p)
    none = Series((), np.empty((lags, 0)))
    spec = Specification(
        pd.RangeIndex(lags),
        *(Series(_names(names, p), first), none, none, none),
        lags=lags,
        deterministic="trend",
        first=lags,
        last=lags - 1,
        earliest=0,
        period=len(seasons),
        seasons=np.arange(lags) % len(seasons),
        impulses=(),
        transitory=(),
        shifts=(),
        trend_breaks=(),
        notes=(),
    )
    if start is not None:
        spec = continuation.redated(spec, _dates(start, lags))
    effects = np.vstack([mean + seasons.mean(axis=0), slope, seasons[:-1] - seasons[-1]]).T
    unranked = System(spec, 1, coefs, effects, _covariance(omega, p), p, 0)
    r, s2 = representation.ranks(representation.expansion(unranked.standard))
    return replace(unranked, r=r, s2=s2)


def _names(names: object, p: int) -> tuple[str, ...]:
    if names is None:
        return tuple(f"x{j + 1}" for j in range(p))
    several = names if isinstance(names, Iterable) and not isinstance(names, str) else [names]
    texts = tuple(map(str, several))
    if len(texts) != p:
        raise CointvarError(f"names must name each of the {counted(p, 'variable')}, not {names!r}.")
    require_distinct(texts)
    return texts


def _dates(start: Any, count: int) -> pd.Index:
    try:
        first = start if isinstance(start, pd.Period) else pd.Period(str(start))
        return pd.period_range(first, periods=count)
    except (TypeError, ValueError):
        raise CointvarError(
            f"start must be a period, such as '1970', '1970Q1' or '1970-01', not {start!r}."
        ) from None


def _covariance(omega: object, p: int) -> Array:
    matrix = np.eye(p) if omega is None else numbers("omega", omega, p, p)
    if (matrix.diagonal() > 0).all():
        sizes = np.sqrt(matrix.diagonal())
        correlation = matrix / sizes / sizes[:, None]
        if np.allclose(correlation, correlation.T) and np.linalg.eigvalsh(correlation)[0] > 1e-14:
            return (matrix + matrix.T) / 2
    raise CointvarError("omega must be a covariance matrix: symmetric and positive definite.")
