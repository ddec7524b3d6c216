"""The estimates of a fitted model, as labelled matrices."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointvar._estimation.estimates import Estimates
from cointvar._estimation.second_order import Convergence
from cointvar._inference.likelihood_ratio import Solved
from cointvar._linalg.arrays import Array


@dataclass(frozen=True, eq=False, repr=False)
class Coefficients:
    """The part of a fit that needs no inference. Each matrix is a new DataFrame."""

    _solved: Solved

    @property
    def method(self) -> str:
        """``"ml"``, ``"two_step"`` or an algorithm's name. A closed form counts as ``"ml"``."""
        return self._solved.method

    @property
    def convergence(self) -> Convergence:
        """What the search for the maximum found."""
        return self._solved.convergence

    @property
    def restrictions(self) -> tuple[str, ...]:
        """The restrictions, as equations."""
        return self._solved.fitted.hypothesis.echo

    @property
    def r(self) -> int:
        """The number of stationary relations."""
        return self._estimates.alpha.shape[1]

    @property
    def s(self) -> int | None:
        """The number of I(1) trends in an I(2) model; None in an I(1) model."""
        return None

    @property
    def nobs(self) -> int:
        """T, the number of observations of the dependent variable."""
        return self._estimates.design.spec.nobs

    @property
    def llf(self) -> float:
        """The Gaussian log-likelihood, with its constant."""
        return self._estimates.llf

    @property
    def alpha(self) -> pd.DataFrame:
        """The adjustment to each relation: (p, r)."""
        return self._matrix("alpha")

    @property
    def beta(self) -> pd.DataFrame:
        """The relations, (q, r), normalised as the restrictions and `normalize` say.

        Where they leave it open, there is an identity matrix on the first r variables present.
        """
        return self._matrix("beta")

    @property
    def pi(self) -> pd.DataFrame:
        """``alpha beta'``: (p, q)."""
        return self._matrix("pi")

    @property
    def gamma(self) -> pd.DataFrame:
        """The identity less the sum of the lagged differences' matrices: (p, p)."""
        p = len(self._names)
        lagged = self.short_run.to_numpy().reshape(p, -1, p)
        return self._by_equation(np.eye(p) - lagged.sum(axis=1), self._names)

    @property
    def short_run(self) -> pd.DataFrame:
        """The coefficients of the variables' lagged differences, second ones in an I(2) model."""
        return self._unrestricted(own=True)

    @property
    def phi(self) -> pd.DataFrame:
        """The coefficients of the unrestricted terms, regressors and exogenous differences."""
        return self._unrestricted(own=False)

    @property
    def omega(self) -> pd.DataFrame:
        """The residuals' covariance, divided by `nobs`: (p, p)."""
        return self._by_equation(self._estimates.omega, self._names)

    @property
    def resid(self) -> pd.DataFrame:
        """The residuals, with their dates: (nobs, p)."""
        spec = self._estimates.design.spec
        dates = spec.index[spec.first : spec.last + 1]
        return pd.DataFrame(self._estimates.residuals, dates, list(self._names), copy=True)

    @property
    def var_coefs(self) -> Array:
        """The VAR in levels: ``var_coefs[i]`` multiplies ``X[t-1-i]``; (lags, p, p)."""
        return self._estimates.var_coefs.copy()

    @property
    def roots(self) -> NDArray[np.complex128]:
        """The companion matrix's eigenvalues, largest first, with those imposed exactly 1."""
        return self._estimates.roots.copy()

    @property
    def _estimates(self) -> Estimates:
        return self._solved.fitted.estimates

    @property
    def _names(self) -> tuple[str, ...]:
        return self._estimates.design.spec.variables.names

    def _matrix(self, name: str) -> pd.DataFrame:
        return self._labelled(name, self._solved.fitted.matrices[name])

    def _labelled(self, name: str, matrix: NDArray[Any]) -> pd.DataFrame:
        rows = self._estimates.design.rows
        if name in ("pi", "gamma"):
            return self._by_equation(matrix, rows)
        vectors = pd.RangeIndex(1, matrix.shape[1] + 1)
        return pd.DataFrame(matrix, list(rows[: len(matrix)]), vectors, copy=True)

    def _by_equation(self, matrix: Array, columns: Iterable[str]) -> pd.DataFrame:
        return pd.DataFrame(matrix, list(self._names), list(columns), copy=True)

    def _unrestricted(self, own: bool, values: Array | None = None) -> pd.DataFrame:
        values = self._estimates.coefficients if values is None else values
        z3 = self._estimates.design.z3
        chosen = [j for j, column in enumerate(z3) if (column.kind == "variable") == own]
        return self._by_equation(values[:, chosen], (z3[j].name for j in chosen))
