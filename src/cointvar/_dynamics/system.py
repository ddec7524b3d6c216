"""A process in arrays: the VAR in levels, its ranks, and the terms and series that drive it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from cointvar._design import regressors
from cointvar._design.regressors import Column
from cointvar._design.specification import Specification
from cointvar._estimation.estimates import Estimates, companion_roots
from cointvar._estimation.resampling import propagate
from cointvar._linalg.arrays import Array


@dataclass(frozen=True, eq=False)
class System:
    """X[t] = sum of var_coefs[i] X[t-1-i] + effects D[t] + e[t], where e[t] has variance omega.

    Attributes
    ----------
    spec : Specification
        The dates, terms and initial values. Given parameters have an empty sample.
    order : int
        The form of the model whose columns, other than the variables', are D.
    effects : (p, columns of D)
    r, s2 : int
        The numbers of stationary relations and of I(2) trends.
    """

    spec: Specification
    order: int
    var_coefs: Array
    effects: Array
    omega: Array
    r: int
    s2: int

    @classmethod
    def of(cls, estimates: Estimates) -> "System":
        """Build the system of a fitted model."""
        design, (p, r) = estimates.design, estimates.alpha.shape
        effects = estimates.coefficients[:, [c.values is not None for c in design.columns[:-p]]]
        parameters = estimates.var_coefs, effects, estimates.omega
        return cls(design.spec, design.order, *parameters, r, estimates.unit_roots - (p - r))

    @cached_property
    def sizes(self) -> Array:
        """The standard deviations of the shocks (p,), used to make the arithmetic free of units."""
        return np.sqrt(self.omega.diagonal(0, -2, -1))

    @cached_property
    def standard(self) -> Array:
        """`var_coefs` for the variables divided by their `sizes`."""
        return self.var_coefs * self.sizes[..., None, None, :] / self.sizes[..., None, :, None]

    @cached_property
    def roots(self) -> NDArray[np.complex128]:
        """The companion matrix's eigenvalues, largest first, with those of the ranks exactly 1."""
        return companion_roots(self.var_coefs, self.omega, self.unit_roots)

    @property
    def unit_roots(self) -> int:
        return self.spec.p - self.r + self.s2

    def drivers(self, spec: Specification) -> tuple[list[Column], Array]:
        """The columns of D, and their values over the sample of `spec`: (nobs, columns)."""
        columns = [c for c in regressors.build(spec, self.order).columns if c.values is not None]
        return columns, np.array([c.values for c in columns]).reshape(-1, spec.nobs).T

    def forcing(self, spec: Specification) -> Array:
        """``effects D[t]`` over the sample of `spec`: (nobs, p)."""
        return self.drivers(spec)[1] @ self.effects.T

    def shocks(self, spec: Specification) -> Array:
        """The e[t] that the variables of `spec` imply: (nobs, p)."""
        path, lags = spec.path, spec.lags
        lagged = sum(path[lags - i : -i] @ a.T for i, a in enumerate(self.var_coefs, 1))
        return path[lags:] - lagged - self.forcing(spec)


def responses(var_coefs: Array, steps: int, difference: int = 0) -> Array:
    """The effect of e[t] on a `difference` of X[t+h], h up to `steps`: (..., steps + 1, p, p)."""
    lags, p, _ = var_coefs.shape[-3:]
    impulses = np.zeros((p, difference + steps + 1, p))
    impulses[:, difference] = np.eye(p)
    paths = propagate(var_coefs[..., None, :, :, :], np.zeros((lags, p)), impulses)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.moveaxis(np.diff(paths[..., lags:, :], difference, axis=-2), -3, -1)
