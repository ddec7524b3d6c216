"""Responses to plain, orthogonalised and generalised shocks, and their shares of the variance."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from cointvar._analysis.paths import responses
from cointvar._analysis.system import System
from cointvar._errors import CointvarError, listing, require_choice
from cointvar._linalg.arrays import Array

KINDS = ("plain", "orthogonalised", "generalised")


class Shocks(NamedTuple):
    """A `kind` of shock, the variables' `ordering` in it, and the `difference` that responds."""

    kind: str
    ordering: tuple[int, ...]
    difference: int

    def impact(self, omega: Array) -> Array:
        """The e[t] that each shock stands for: (p, p), a column for each variable's shock."""
        if self.kind == "plain":
            return np.eye(len(omega))
        if self.kind == "generalised":
            return omega / np.sqrt(omega.diagonal())
        factor, block = np.empty_like(omega), np.ix_(self.ordering, self.ordering)
        factor[block] = np.linalg.cholesky(omega[block])
        return factor

    def responses(self, system: System, steps: int) -> Array:
        """(steps + 1, variable, shock), from the horizon 0."""
        with np.errstate(over="ignore", invalid="ignore"):
            return responses(system.var_coefs, steps, self.difference) @ self.impact(system.omega)

    def shares(self, system: System, steps: int) -> Array:
        """Of the variance of the forecast error: (steps, variable, shock), from one step ahead."""
        plain = responses(system.var_coefs, steps - 1, self.difference)
        with np.errstate(over="ignore", invalid="ignore"):
            variance = ((plain @ system.omega) * plain).sum(axis=2, keepdims=True).cumsum(axis=0)
            return ((plain @ self.impact(system.omega)) ** 2).cumsum(axis=0) / variance


def checked(
    names: Sequence[str], kind: object, kinds: Sequence[str], ordering: object, difference: object
) -> Shocks:
    """From a user's arguments, in either spelling."""
    kind = kind.replace("ized", "ised") if isinstance(kind, str) else kind
    require_choice("kind", kind, kinds)
    if ordering is not None and kind != "orthogonalised":
        raise CointvarError(
            f"ordering belongs to kind='orthogonalised'; {kind} shocks do not depend on it. "
            "Leave it out, or give that kind."
        )
    order = list(ordering) if isinstance(ordering, Iterable) else names if ordering is None else []
    if sorted(map(str, order)) != sorted(names):
        raise CointvarError(f"ordering must list each of {listing(names)} once, not {ordering!r}.")
    rows = tuple(names.index(str(name)) for name in order)
    return Shocks(str(kind), rows, require_difference(difference))


def require_difference(difference: object) -> int:
    """0 for the levels, or 1 or 2."""
    if (
        isinstance(difference, bool)
        or not isinstance(difference, int | np.integer)
        or not 0 <= difference <= 2
    ):
        raise CointvarError(f"difference must be 0, for the levels, 1 or 2, not {difference!r}.")
    return int(difference)
