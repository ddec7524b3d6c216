"""A cointegrated VAR with given parameters."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointvar._analysis import parameters, simulation, vectors
from cointvar._analysis.continuation import OUTSIDE
from cointvar._analysis.system import System
from cointvar._display.document import Document, Facts
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._linalg.arrays import Array
from cointvar._model.uncertainty import Matrices

Shocks = Literal["normal", "iid", "wild", "none"] | Array | pd.DataFrame


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Process(Result):
    """``X[t] = sum of var_coefs[i] X[t-1-i] + constant + trend t + seasonal + e[t]``.

    `Process.i1` and `Process.i2` take the equilibrium-correction forms instead. The ranks follow
    from the parameters. ``fit.process`` has the fit's estimates, dates, terms and outside series.

    Parameters
    ----------
    var_coefs : (lags, p, p)
    omega : (p, p), optional
        The covariance of e; by default the identity.
    constant, trend : (p,), optional
        t is 1 at the first row of the data.
    seasonal : (seasons, p), optional
        What each season adds to the equations. Without dates, the first row is in season 1.
    names : sequence of str, optional
        By default x1, x2, ...
    initial : (lags, p), optional
        The first rows of the data; by default zeros.
    start : str or Period, optional
        The date of the first row, such as ``"1970Q1"``.
    """

    _system: System

    def __init__(
        self,
        var_coefs: Any,
        omega: Any = None,
        *,
        constant: Any = None,
        trend: Any = None,
        seasonal: Any = None,
        names: Sequence[str] | None = None,
        initial: Any = None,
        start: Any = None,
    ) -> None:
        given = constant, trend, seasonal, names, initial, start
        object.__setattr__(self, "_system", parameters.system(var_coefs, omega, *given))

    @classmethod
    def i1(
        cls, alpha: Any, beta: Any, short_run: Any = None, omega: Any = None, **rest: Any
    ) -> Self:
        """``dX[t] = alpha beta' X[t-1] + short_run (lagged dX) + ... + e[t]``.

        `alpha` and `beta` are (p, r), or zero vectors for r = 0. `short_run` is a list of (p, p)
        matrices, or those side by side. The `rest` are the arguments of `Process`.
        """
        pi = parameters.long_run(alpha, beta)
        return cls(parameters.levels_form(pi, None, short_run), omega, **rest)

    @classmethod
    def i2(
        cls,
        alpha: Any,
        beta: Any,
        gamma: Any,
        short_run: Any = None,
        omega: Any = None,
        **rest: Any,
    ) -> Self:
        """``d2X[t] = alpha beta' X[t-1] - gamma dX[t-1] + short_run (lagged d2X) + ... + e[t]``.

        The arguments are as in `i1`, and `gamma` is (p, p).
        """
        pi, gamma = parameters.long_run(alpha, beta), parameters.numbers("gamma", gamma)
        return cls(parameters.levels_form(pi, gamma, short_run), omega, **rest)

    @property
    def names(self) -> tuple[str, ...]:
        """The variables."""
        return self._system.spec.variables.names

    @property
    def lags(self) -> int:
        """Lags of the VAR in levels."""
        return self._system.spec.lags

    @property
    def r(self) -> int:
        """The number of stationary relations."""
        return self._system.r

    @property
    def s(self) -> int:
        """The number of I(1) trends."""
        return len(self.names) - self.r - self.s2

    @property
    def s2(self) -> int:
        """The number of I(2) trends."""
        return self._system.s2

    @property
    def var_coefs(self) -> Array:
        """The VAR in levels: ``var_coefs[i]`` multiplies ``X[t-1-i]``; (lags, p, p)."""
        return self._system.var_coefs.copy()

    @property
    def omega(self) -> pd.DataFrame:
        """The covariance of the shocks: (p, p)."""
        return pd.DataFrame(self._system.omega, list(self.names), list(self.names), copy=True)

    @property
    def roots(self) -> NDArray[np.complex128]:
        """The companion matrix's eigenvalues, largest first, with the unit roots exactly 1."""
        return self._system.roots.copy()

    @property
    def matrices(self) -> Matrices:
        """`pi`, `alpha` and `beta`, and the other long-run matrices of an I(2) fit if it is one."""
        rows, found = self._long_run
        return Matrices(
            {
                name: pd.DataFrame(
                    matrix,
                    list(rows[: len(matrix)]),
                    list(rows) if name in ("pi", "gamma") else range(1, matrix.shape[1] + 1),
                    copy=True,
                )
                for name, matrix in found.items()
                if name != "coefficients"
            }
        )

    def simulate(
        self,
        seed: int | np.random.Generator = 0,
        *,
        nobs: int | None = None,
        shocks: Shocks = "normal",
        exogenous: Any = None,
        regressors: Any = None,
        restricted_regressors: Any = None,
    ) -> pd.DataFrame:
        """The initial values and `nobs` new rows after them; see `Fit.simulate`."""
        paths = dict(zip(OUTSIDE, (exogenous, regressors, restricted_regressors), strict=True))
        return simulation.simulate(self._system, seed, nobs, shocks, paths)

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON; a matrix has `index`, `columns` and `data`."""
        names = ("names", "lags", "r", "s", "s2", "var_coefs", "omega", "roots", "matrices")
        return {name: plain(getattr(self, name)) for name in names}

    @classmethod
    def _of(cls, system: System, rows: tuple[str, ...], matrices: Mapping[str, Array]) -> Self:
        process = cls.__new__(cls)
        vars(process).update(_system=system, _long_run=(rows, matrices))
        return process

    @cached_property
    def _long_run(self) -> tuple[tuple[str, ...], Mapping[str, Array]]:
        """The names of X*, and the matrices over them."""
        return self.names, vectors.matrices(self._system)

    def _document(self) -> Document:
        return Document("Process", [Facts([("Variables", ", ".join(self.names))])])
