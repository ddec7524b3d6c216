"""A cointegrated VAR with given parameters."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointvar._analysis import parameters, shocks, simulation, vectors
from cointvar._analysis.continuation import OUTSIDE, continued, require_paths
from cointvar._analysis.forecasting import Horizon
from cointvar._analysis.system import System
from cointvar._analysis.trends import Trends
from cointvar._display import document as blocks
from cointvar._display.document import Document, Facts
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import CointvarWarning
from cointvar._linalg.arrays import Array
from cointvar._model.bands import require_miss
from cointvar._model.common_trends import CommonTrends
from cointvar._model.conditions import Conditions, check
from cointvar._model.forecast import Forecast
from cointvar._model.impulse_response import ImpulseResponse, VarianceDecomposition
from cointvar._model.process_cycles import ProcessCycles
from cointvar._model.process_header import Caption, caption
from cointvar._model.uncertainty import Matrices
from cointvar._restrictions.fitted import Fitted

Shocks: TypeAlias = Literal["normal", "iid", "wild", "none"] | Array | pd.DataFrame
Kind = Literal["plain", "orthogonalised", "generalised", "orthogonalized", "generalized"]


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Process(ProcessCycles, Result):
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
    def phi(self) -> pd.DataFrame:
        """The coefficients of all the terms and outside series, restricted or not."""
        spec, effects = self._system.spec, self._system.effects
        columns = self._system.drivers(continued(spec, spec.first, spec.first))[0]
        frame = pd.DataFrame(effects, list(self.names), [c.name for c in columns], copy=True)
        if spec.deterministic == "restricted_trend":
            frame = frame.rename(columns={"trend": "trend[-1]"})
        frame = frame.rename(columns={"d(trend)[-1]": "const"})
        return frame if spec.nobs else frame.loc[:, effects.any(axis=0)]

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

    def forecast(
        self,
        steps: int,
        data: Any = None,
        *,
        level: float = 0.05,
        origin: Any = None,
        difference: int = 0,
        exogenous: Any = None,
        regressors: Any = None,
        restricted_regressors: Any = None,
    ) -> Forecast:
        """Forecasts from the end of `data`; see `Fit.forecast`.

        Without `data` they start from the initial values or, for ``fit.process``, where the fit's
        do. Dated data take their place among the process's own dates, if it has any.
        """
        system, level = self._on(data), require_miss(level)
        steps = simulation.require_length("steps", steps, 1, system.spec.p**2)
        paths = dict(zip(OUTSIDE, (exogenous, regressors, restricted_regressors), strict=True))
        horizon = Horizon.of(system, steps, origin, shocks.require_difference(difference), paths)
        mean, covariance = horizon.path(system), horizon.covariance()
        simulation.require_finite(
            np.hstack([mean, covariance.diagonal(0, 1, 2) ** 0.5]), "forecast"
        )
        return Forecast(self._caption, horizon, mean, covariance, level)

    def impulse_response(
        self, steps: int, kind: Kind = "plain", *, ordering: Any = None, difference: int = 0
    ) -> ImpulseResponse:
        """The responses at the horizons 0 to `steps`; see `Fit.impulse_response`."""
        chosen = shocks.checked(self.names, kind, shocks.KINDS, ordering, difference)
        steps = simulation.require_length("steps", steps, 0, len(self.names) ** 2)
        simulation.require_finite(values := chosen.responses(self._system, steps), "response")
        return ImpulseResponse(self._caption, self._system, chosen, values)

    def variance_decomposition(
        self,
        steps: int,
        kind: Kind = "orthogonalised",
        *,
        ordering: Any = None,
        difference: int = 0,
    ) -> VarianceDecomposition:
        """The shocks' shares in the forecast errors; see `Fit.variance_decomposition`."""
        chosen = shocks.checked(self.names, kind, shocks.KINDS[1:], ordering, difference)
        steps = simulation.require_length("steps", steps, 1, len(self.names) ** 2)
        simulation.require_finite(chosen.responses(self._system, steps - 1), "response")
        values = chosen.shares(self._system, steps)
        return VarianceDecomposition(self._caption, self._system, chosen, values)

    def common_trends(self, data: Any = None, *, normalize: Any = None) -> CommonTrends:
        """C2, C1 and the trends, with the series that `data` give; see `Fit.common_trends`."""
        return self._common_trends(data, normalize)

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON; a matrix has `index`, `columns` and `data`."""
        names = ("r", "s", "s2", "var_coefs", "phi", "omega", "roots", "matrices")
        return plain({"model": self._caption.model} | {n: getattr(self, n) for n in names})

    @classmethod
    def _of(cls, system: System, **known: object) -> Self:
        """A fit's process, with the cached properties that the fit knows better."""
        process = cls.__new__(cls)
        vars(process).update(known, _system=system)
        return process

    @cached_property
    def _long_run(self) -> tuple[tuple[str, ...], Mapping[str, Array]]:
        """The names of X*, and the matrices over them."""
        return self.names, vectors.matrices(self._system)

    @cached_property
    def _caption(self) -> Caption:
        return caption(self._system)

    @cached_property
    def _conditions(self) -> Conditions:
        return check(self._system, None)

    def _on(self, data: object) -> System:
        if data is None:
            return self._system
        return replace(self._system, spec=parameters.with_data(self._system.spec, data))

    def _common_trends(
        self, data: object, normalize: object, fitted: Fitted | None = None
    ) -> CommonTrends:
        system = self._on(data)
        require_paths(system.spec)
        trends = Trends(system, self._long_run[1], normalize)
        for text in self._conditions.warnings:
            warnings.warn(text, CointvarWarning, stacklevel=3)
        return CommonTrends(self._caption, trends, self._long_run, self._conditions, fitted)

    def _document(self) -> Document:
        names = list(self.names)
        frames = {
            f"The VAR in levels, lag {i}": pd.DataFrame(a, names, names)
            for i, a in enumerate(self._system.var_coefs, 1)
        }
        frames |= {"Terms and outside series": self.phi, "The shocks' covariance": self.omega}
        tables = [blocks.matrix(title, frame) for title, frame in frames.items() if frame.size]
        caveats = blocks.notes(self._caption.notes)
        return Document("Process", [Facts(self._caption.facts), *tables, *caveats])
