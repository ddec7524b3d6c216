"""A saved fit whose restrictions were given by a Python function, which a file cannot hold.

Standard errors need only the function's value and derivatives at the estimate. The degrees of
freedom and the identification need them at one generic point too. Every search needs the function.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from cointvar._errors import CointvarError
from cointvar._estimation.estimates import Estimates
from cointvar._linalg.arrays import Array
from cointvar._restrictions import generic
from cointvar._restrictions.fitted import Fitted, row_sizes
from cointvar._restrictions.hypothesis import symbols_of
from cointvar._restrictions.matrices import Function
from cointvar._restrictions.space import Space
from cointvar._saving.values import from_array, to_array

ABSENT = (
    "This needs the model to be estimated again under its NonlinearRestriction, whose Python "
    "function a saved fit does not hold. Give the function when you load the fit, as in "
    "cv.load(path, function=f)."
)
# Generic points are drawn within a share of the start, so around this one they all coincide.
_TINY = 1e-100


class Tangent(Function):
    """The tangent plane of a function at the parameters `at`, valid within `reach` of them."""

    def __init__(self, like: Function, at: Array, stored: dict[str, Any]) -> None:
        vars(self).update(vars(like))
        matrices = [stored["matrices"][name] for name in self.names]
        slopes = [stored["derivatives"][name] for name in self.names]
        self.start, count = at, len(self.positions)
        self._value = to_array(np.concatenate([np.ravel(m) for m in matrices]), count)
        self._slopes = to_array(
            np.hstack([np.reshape(m, (len(at), -1)) for m in slopes]), len(at), count
        )
        self.reach, self.furthest = np.full(len(at), np.inf), np.zeros(len(at))

    def __call__(self, parameters: Array) -> Array:
        return self._value + self._moves(parameters) @ self._slopes

    def slopes(self, parameters: Array) -> Array:
        shape = self._moves(parameters).shape
        return np.broadcast_to(self._slopes, (*shape, len(self.positions))).copy()

    def curvatures(self, parameters: Array) -> Array:
        raise CointvarError(ABSENT)

    def _moves(self, parameters: Array) -> Array:
        moves = parameters - self.start
        sizes = np.abs(moves).reshape(-1, len(self.start)).max(axis=0, initial=0)
        if (sizes > self.reach).any():
            raise CointvarError(ABSENT)
        self.furthest = np.fmax(self.furthest, sizes)
        return moves


class FittedWithoutFunction(Fitted):
    """A fit whose function is a `Tangent`, which refuses to go further than derivatives need."""

    def __init__(
        self,
        estimates: Estimates,
        normalize: object,
        found: tuple[Space, Array],
        elsewhere: dict[str, Any],
    ) -> None:
        space = found[0]
        function = cast(Tangent, space.function)
        super().__init__(estimates, space.hypothesis, normalize, found)
        self._elsewhere = Tangent(function, np.full(space.nonlinear, _TINY), elsewhere)
        self._local.slopes(lambda x: {})
        function.reach = 2 * function.furthest

    @cached_property
    def _generic(self) -> generic.Generic:
        hypothesis = replace(self.hypothesis, function=self._elsewhere)
        return generic.ordinary(hypothesis, row_sizes(self.estimates.design), self.x)


def from_function(fitted: Fitted) -> dict[str, Any]:
    """Store the function's parameters, and its values and derivatives at the two points."""
    (space, theta), elsewhere = fitted.place, fitted._generic.jacobian
    return {
        "matrices": list(cast(Function, space.function).names),
        "parameters": from_array(theta[: space.nonlinear]),
        "at_estimate": _tangent(space, theta),
        "at_generic_point": _tangent(elsewhere.space, elsewhere.theta),
    }


def constant(stored: dict[str, Any]) -> Callable[[Array], dict[str, Any]]:
    """A function that gives the stored matrices, which shows the parser their names and shapes."""
    return _Constant({name: stored["at_estimate"]["matrices"][name] for name in stored["matrices"]})


def require_same(function: Function, parameters: Array, stored: dict[str, Any]) -> None:
    """Refuse a function that does not give the saved values and derivatives at the estimate."""
    if set(function.names) == set(stored["matrices"]):
        saved = Tangent(function, parameters, stored["at_estimate"])
        pairs = (f(parameters) for f in (function, saved, function.slopes, saved.slopes))
        value, old_value, slopes, old_slopes = pairs
        scale = np.abs(old_slopes).max(axis=1, keepdims=True)
        if np.allclose(value, old_value, 1e-9, 0) and np.allclose(
            slopes, old_slopes, 1e-5, 1e-7 * scale
        ):
            return
    raise CointvarError(
        "function is not the one with which this fit was estimated: at the saved parameters it "
        "gives other matrices or other derivatives. Give the original function, or leave it out."
    )


class _Constant:
    def __init__(self, matrices: dict[str, Any]) -> None:
        self._matrices = matrices

    def __call__(self, parameters: Array) -> dict[str, Any]:
        return self._matrices


def _tangent(space: Space, theta: Array) -> dict[str, Any]:
    function = cast(Function, space.function)
    at, matrices = theta[: space.nonlinear], symbols_of(space.layout).matrices
    shapes = {name: matrices[name].index.shape for name in function.names}
    cuts = np.cumsum([rows * columns for rows, columns in shapes.values()])[:-1]

    def by_name(entries: Array) -> dict[str, Any]:
        return {
            name: from_array(part.reshape(*entries.shape[:-1], *shape))
            for (name, shape), part in zip(shapes.items(), np.split(entries, cuts, -1), strict=True)
        }

    slopes = np.nan_to_num(function.slopes(at), nan=0, posinf=0, neginf=0)
    return {"matrices": by_name(function(at)), "derivatives": by_name(slopes)}
