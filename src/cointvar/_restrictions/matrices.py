"""Restrictions given as matrices or as a Python function."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from math import prod
from typing import Any, NoReturn

import numpy as np

from cointvar._errors import CointvarError, counted, listing, require_choice, require_integer
from cointvar._linalg.arrays import Array, Integers
from cointvar._restrictions.statements import Form, Statement, Symbols


@dataclass(frozen=True, eq=False)
class LinearRestriction:
    """A linear restriction given as matrices, for the `restrict` argument of `CVAR.fit`.

    It is either ``b = H phi + h``, where phi is free, or ``R b = q``. Here b is one vector of the
    named matrix, each of its vectors, or all of them stacked. The arrays are checked when the
    model is fitted.

    Parameters
    ----------
    matrix : str or sequence of str
        The matrix to restrict: ``"beta"`` or ``"alpha"`` or, in the I(2) model, ``"tau"``,
        ``"beta1"``, ``"alpha1"``, ``"tau_perp"``, ``"alpha2"``, ``"delta"`` or ``"gamma"``, whose
        vectors are its columns. Several matrices are stacked in order.
    vector : int, optional
        The number of the vector to restrict, counted from 1. By default the size of the arrays
        decides: b is either each vector in turn, with its own phi, or all the vectors stacked.
    H : array_like, optional
        A matrix with a row for each entry of b and a column for each free parameter. If only `h`
        is given, b is fully known.
    h : array_like, optional
        The fixed part of b in ``b = H phi + h``. The default is zero.
    R : array_like, optional
        A matrix with a row for each equation and a column for each entry of b. It cannot be
        combined with `H` or `h`.
    q : array_like, optional
        The right-hand side of ``R b = q``. The default is zero.

    Examples
    --------
    >>> import cointvar as cv
    >>> money = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
    >>> model = cv.CVAR(money, lags=2, deterministic="restricted_constant", seasonal=True)
    >>> unit_elasticity = cv.LinearRestriction("beta", R=[1, 1, 0, 0, 0])
    >>> model.fit(r=1, restrict=unit_elasticity).lr_test.df
    1
    """

    matrix: str | Sequence[str]
    vector: int | None = None
    H: Any = field(default=None, kw_only=True)
    h: Any = field(default=None, kw_only=True)
    R: Any = field(default=None, kw_only=True)
    q: Any = field(default=None, kw_only=True)


@dataclass(frozen=True, eq=False)
class NonlinearRestriction:
    """A restriction that gives whole matrices as a smooth function of free parameters.

    Pass it as the `restrict` argument of `CVAR.fit`, alone or in a list with linear restrictions
    on other matrices. A model can have only one.

    Parameters
    ----------
    function : callable
        A function that takes a 1-D array of parameters and returns a dict of matrices, such as
        ``{"beta": ...}``. The matrices that it leaves out are free, unless other restrictions
        apply to them.
    start : sequence of float
        Parameter values at which the function gives matrices of full rank. The search starts from
        these values and from random values around them.
    """

    function: Callable[[Array], Mapping[str, Any]]
    start: Sequence[float]


def as_statement(given: LinearRestriction, number: int, symbols: Symbols) -> Statement:
    """Convert a `LinearRestriction`, which is item `number` of its list, to equations."""
    place = f"Restriction {number}, on {given.matrix!r}"

    def refuse(message: str) -> NoReturn:
        raise CointvarError(f"{place}: {message}")

    spans, ties = given.H is not None or given.h is not None, given.R is not None
    if spans == ties or (given.q is not None and not ties):
        refuse("Give either H and h, or R and q.")
    weights, offset = (given.H, given.h) if spans else (given.R, given.q)
    offset = None if offset is None else finite_array(offset, place).ravel()
    if weights is None and offset is not None:
        weights = np.empty((len(offset), 0))
    weights = finite_array(weights, place)
    weights = weights.reshape((-1, 1) if spans else (1, -1)) if weights.ndim < 2 else weights
    offset = np.zeros(len(weights)) if offset is None else offset
    if weights.ndim > 2 or len(offset) != len(weights):
        refuse(
            f"{'H and h' if spans else 'R and q'} must be a matrix and a vector with the same "
            "number of rows."
        )

    choices = _targets(given, symbols)
    length = weights.shape[not spans]
    if not choices[0].size or length not in (sizes := [choice.shape[0] for choice in choices]):
        refuse(
            f"The arrays describe {counted(length, 'coefficient')}, but must describe "
            f"{listing(dict.fromkeys(sizes), 'or')}. Change their size."
            if choices[0].size
            else "The matrix has no vectors at these ranks. Change the ranks, or leave it out."
        )
    # In a computed basis, entries that should be zero may hold rounding error.
    weights = weights * (
        np.abs(weights) > 1e-14 * np.abs(weights).max(int(ties), keepdims=True, initial=0)
    )
    forms: list[Form] = []
    for j, positions in enumerate(choices[sizes.index(length)].T.tolist()):
        for i, (row, constant) in enumerate(zip(weights.tolist(), offset.tolist(), strict=True)):
            keys = [(number, j, k) for k in range(len(row))] if spans else positions
            form: Form = {positions[i]: -1.0, None: constant} if spans else {None: -constant}
            forms.append(form | dict(zip(keys, row, strict=True)))
    return Statement(place, forms)


class Function:
    """A validated nonlinear restriction, as a map to the entries of x at `positions`."""

    def __init__(self, given: NonlinearRestriction, symbols: Symbols) -> None:
        self._function = given.function
        self.start = finite_array(given.start, "The start of the NonlinearRestriction").ravel()
        first = given.function(self.start.copy())
        if not isinstance(first, Mapping) or not first or not len(self.start):
            raise CointvarError(
                "A NonlinearRestriction needs at least one parameter, and a function that returns "
                "a dict of matrices, such as {'beta': ...}."
            )
        for name, value in first.items():
            require_choice("A matrix of the NonlinearRestriction", name, symbols.matrices)
            value = finite_array(value, f"The NonlinearRestriction's {name} at its start")
            shape = symbols.matrices[name].index.shape
            if value.shape != shape and (*value.shape, 1) != shape:
                raise CointvarError(
                    f"The NonlinearRestriction gives {name} the shape {value.shape}. It must be "
                    f"{shape}, with the rows {', '.join(symbols.matrices[name].rows)}."
                )
        self.names, self._shapes = tuple(first), [np.shape(value) for value in first.values()]
        self.positions = np.concatenate([symbols.matrices[n].index.ravel() for n in self.names])
        # A start so near zero that doubling it moves nothing says nothing of the parameter's size.
        here, size = self(self.start), np.abs(self.start)
        idle = (np.abs(self(self.start + np.diag(size)) - here) <= 1e-6 * np.abs(here)).all(axis=1)
        self.scales = np.where(idle & (size < 1e-4), 1.0, size)

    def __call__(self, parameters: Array) -> Array:
        """Evaluate the entries for `parameters` (..., n), with NaN where they are not defined."""
        points = parameters.reshape(-1, len(self.start)).copy()
        blocks = [np.full((len(points), *shape), np.nan) for shape in self._shapes]
        named = list(zip(self.names, blocks, strict=True))
        with np.errstate(all="ignore"):
            for i, point in enumerate(points):
                try:
                    matrices = self._function(point)
                except (ArithmeticError, ValueError):
                    continue
                for name, block in named:
                    block[i] = matrices[name]
        out = np.hstack([block.reshape(len(block), prod(block.shape[1:])) for block in blocks])
        return out.reshape(*parameters.shape[:-1], len(self.positions))

    def slopes(self, parameters: Array) -> Array:
        """Return the function's derivatives (..., n, entries), by central differences."""
        sizes = 1e-6 * self._sizes(parameters)[..., None]
        here, moves = parameters[..., None, :], sizes * np.eye(len(self.start))
        return (self(here + moves) - self(here - moves)) / (2 * sizes)

    def curvatures(self, parameters: Array) -> Array:
        """Return the function's second derivatives (..., n, n, entries), by differences."""
        n, sizes = len(self.start), 1e-4 * self._sizes(parameters)
        (i, j), here = np.triu_indices(n), parameters[..., None, :]
        # The second difference along a + b is aa + 2 ab + bb, and so 4 aa along a + a.
        moves = sizes[..., None, :] * (np.eye(n)[i] + np.eye(n)[j])
        bends = self(here + moves) + self(here - moves) - 2 * self(here)
        own = bends[..., i == j, :] / 4
        out = np.empty((*parameters.shape, n, len(self.positions)))
        out[..., i, j, :] = out[..., j, i, :] = (bends - own[..., i, :] - own[..., j, :]) / 2
        return out / (sizes[..., None] * sizes[..., None, :])[..., None]

    def _sizes(self, parameters: Array) -> Array:
        return np.abs(parameters) + self.scales


def _targets(given: LinearRestriction, symbols: Symbols) -> list[Integers]:
    """List the positions that b may stand for, with a column for each use of the restriction."""
    names = [given.matrix] if isinstance(given.matrix, str) else list(given.matrix)
    for name in names or [""]:
        require_choice("The matrix of a LinearRestriction", name, symbols.matrices)
    blocks = [symbols.matrices[name].index for name in names]
    if given.vector is not None:
        if require_integer("vector", given.vector, 1) > (count := min(b.shape[1] for b in blocks)):
            raise CointvarError(
                f"There is no vector {given.vector} of {listing(names)}: at these ranks the number "
                f"of vectors is {count}. Change the vector's number or the ranks."
            )
        blocks = [block[:, [given.vector - 1]] for block in blocks]
    stacked = np.concatenate([block.T.ravel() for block in blocks])[:, None]
    return [blocks[0], stacked] if len(blocks) == 1 else [stacked]


def finite_array(value: object, place: str) -> Array:
    """Convert `value` to an array of finite numbers, or raise an error that names its `place`."""
    try:
        array = np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        array = np.array(np.nan)
    if not np.isfinite(array).all():
        raise CointvarError(f"{place}: The values must be arrays of finite numbers.")
    return array
