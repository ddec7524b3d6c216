"""The estimates of a fitted model, as labelled matrices."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointvar._design.regressors import Design
from cointvar._estimation.estimates import Estimates
from cointvar._estimation.second_order import Convergence
from cointvar._fitting.solve import Solved
from cointvar._linalg.arrays import Array
from cointvar._restrictions.fitted import Fitted

_SHARED = ("pi", "alpha", "beta", "gamma", "short_run", "phi")
# The matrices of a fit, by the order of its model.
MATRICES = {
    1: _SHARED,
    2: (*_SHARED, "tau", "tau_perp", "beta1", "alpha1", "alpha2", "delta", "zeta"),
}


class Matrices(Mapping[str, pd.DataFrame]):
    """A mapping from names to DataFrames that are laid out as a fit's matrices are.

    Each one is also an attribute, so ``errors.beta`` is the same as ``errors["beta"]``.

    Parameters
    ----------
    frames : mapping of str to DataFrame
        The matrices, by name.
    """

    def __init__(self, frames: Mapping[str, pd.DataFrame]) -> None:
        self._frames = dict(frames)

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self._frames[name]

    def __getattr__(self, name: str) -> pd.DataFrame:
        if name.startswith("_") or name not in self._frames:
            raise AttributeError(f"There is no matrix {name!r} here.")
        return self._frames[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._frames)

    def __len__(self) -> int:
        return len(self._frames)

    def __repr__(self) -> str:
        return "\n\n".join(f"{name}\n{frame}" for name, frame in self.items() if frame.size)

    def _repr_html_(self) -> str:
        return "\n".join(
            f"<p><b>{escape(name)}</b></p>\n{frame.to_html()}"
            for name, frame in self.items()
            if frame.size
        )


@dataclass(frozen=True, eq=False, repr=False)
class Coefficients:
    """The point estimates of a fit. Each matrix is returned as a new DataFrame."""

    _solved: Solved

    @property
    def method(self) -> str:
        """The estimator: ``"ml"`` (closed forms too), ``"two_step"`` or an algorithm's name."""
        return self._solved.method

    @property
    def convergence(self) -> Convergence:
        """Whether the search for the maximum converged, and what other maxima it found."""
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
        """The adjustment coefficients, with a column for each relation: (p, r)."""
        return self._matrix("alpha")

    @property
    def beta(self) -> pd.DataFrame:
        """The cointegrating vectors, (q, r), normalised as the restrictions and `normalize` say.

        By default it has an identity matrix on the first r variables that enter the relations.
        """
        return self._matrix("beta")

    @property
    def pi(self) -> pd.DataFrame:
        """The long-run matrix ``alpha beta'``: (p, q)."""
        return self._matrix("pi")

    @property
    def gamma(self) -> pd.DataFrame:
        """The identity less the sum of the lagged differences' matrices: (p, p)."""
        p = len(self._names)
        lagged = self.short_run.to_numpy().reshape(p, -1, p)
        return _by_equation(self._estimates.design, np.eye(p) - lagged.sum(axis=1), self._names)

    @property
    def short_run(self) -> pd.DataFrame:
        """The coefficients of the variables' lagged differences, second ones in an I(2) model."""
        return unrestricted_part(self._estimates.design, self._estimates.coefficients, own=True)

    @property
    def phi(self) -> pd.DataFrame:
        """The coefficients of the unrestricted terms, regressors and exogenous differences."""
        return unrestricted_part(self._estimates.design, self._estimates.coefficients, own=False)

    @property
    def omega(self) -> pd.DataFrame:
        """The covariance matrix of the residuals, with the divisor `nobs`: (p, p)."""
        return _by_equation(self._estimates.design, self._estimates.omega, self._names)

    @property
    def resid(self) -> pd.DataFrame:
        """The residuals, with their dates: (nobs, p)."""
        spec = self._estimates.design.spec
        dates = spec.index[spec.first : spec.last + 1]
        return pd.DataFrame(self._estimates.residuals, dates, list(self._names), copy=True)

    @property
    def r_squared(self) -> pd.Series:
        """The share of each dependent variable's variance, about its mean, that the model explains.

        The dependent variables are the differences or, in an I(2) model, the second differences.
        """
        total = self._estimates.design.observed[:, -len(self._names) :].var(axis=0)
        shares = 1 - self._estimates.omega.diagonal() / total
        return pd.Series(shares, list(self._names), name="r_squared")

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
        return long_run_matrix(self._solved.fitted, name)


def long_run_matrix(fitted: Fitted, name: str) -> pd.DataFrame:
    """Return the estimate of the named long-run matrix, with its labels."""
    found = fitted.matrices
    matrix = np.hstack([found["beta"], found["beta1"]]) if name == "tau" else found[name]
    return labelled(fitted.estimates.design, name, matrix)


def labelled(design: Design, name: str, matrix: NDArray[Any]) -> pd.DataFrame:
    """Label an array that has the layout of the named long-run matrix."""
    if name in ("pi", "gamma"):
        return _by_equation(design, matrix, design.rows)
    vectors = pd.RangeIndex(1, matrix.shape[1] + 1)
    return pd.DataFrame(matrix, list(design.rows[: len(matrix)]), vectors, copy=True)


def unrestricted_part(design: Design, values: Array, own: bool) -> pd.DataFrame:
    """The columns of `values` for the variables' `own` lagged differences, or the rest of z3."""
    chosen = [j for j, column in enumerate(design.z3) if (column.kind == "variable") == own]
    return _by_equation(design, values[:, chosen], (design.z3[j].name for j in chosen))


def _by_equation(design: Design, matrix: Array, columns: Iterable[str]) -> pd.DataFrame:
    return pd.DataFrame(matrix, list(design.spec.variables.names), list(columns), copy=True)
