"""The common trends of a process: their matrices, and the data seen through them."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from cointvar._analysis import decomposition
from cointvar._analysis.relations import Split, series, split
from cointvar._analysis.system import System
from cointvar._analysis.trends import Trends
from cointvar._display.document import Document
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import CointvarError, listing
from cointvar._linalg.arrays import Array
from cointvar._model import fit_charts, trends_report, uncertainty
from cointvar._model.coefficients import Matrices
from cointvar._model.conditions import Conditions
from cointvar._model.process_header import Caption
from cointvar._restrictions.fitted import Fitted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MATRICES = ("c2", "c1", "weights2", "loadings2", "weights1", "loadings1")
_SERIES = ("trends2", "trends1", "relations", "polynomial_relations", "direct_relations")
# With more variables, standard errors take seconds and wait until they are asked for.
_QUICK = 12


@dataclass(frozen=True, eq=False, repr=False)
class CommonTrends(Result):
    """``X[t] = c2 (e cumulated twice) + c1 (e cumulated) + stationary and deterministic terms``.

    Names that end in 2 belong to the I(2) trends, and are empty or zero if there are none. Series
    run over the sample.

    Attributes
    ----------
    conditions : Conditions
        The check of the I(1) or I(2) condition.
    """

    _caption: Caption
    _trends: Trends
    _long_run: tuple[tuple[str, ...], Mapping[str, Array]]
    conditions: Conditions
    _fitted: Fitted | None = None

    @property
    def c(self) -> pd.DataFrame:
        """The long-run impact matrix of an I(1) process, which is its `c1`: (p, p)."""
        if self._system.s2:
            raise CointvarError("With I(2) trends there is no single matrix C. Use c2 and c1.")
        return self.c1

    @property
    def c2(self) -> pd.DataFrame:
        """The response at horizon h tends to ``(h + 1) c2 + c1``; a column for each shock."""
        return self._matrix("c2")

    @property
    def c1(self) -> pd.DataFrame:
        """The coefficients of the shocks cumulated once: (p, p)."""
        return self._matrix("c1")

    @property
    def weights2(self) -> pd.DataFrame:
        """The shocks' weights in the I(2) trends, alpha2: (p, s2)."""
        return self._matrix("weights2")

    @property
    def loadings2(self) -> pd.DataFrame:
        """The I(2) trends' loadings, with ``c2 = loadings2 weights2'``: (p, s2)."""
        return self._matrix("loadings2")

    @property
    def weights1(self) -> pd.DataFrame:
        """The shocks' weights in the I(1) trends: alpha_perp or, beside I(2) trends, alpha1."""
        return self._matrix("weights1")

    @property
    def loadings1(self) -> pd.DataFrame:
        """``c1 bar(weights1)``; without I(2) trends, ``c1 = loadings1 weights1'``: (p, s)."""
        return self._matrix("loadings1")

    @property
    def std_errors(self) -> Matrices:
        """Of those matrices, by the delta method: NaN where an entry is fixed or not identified."""
        frames = {name: self._labelled(name, m) for name, m in self._errors.items()}
        return Matrices(frames | ({} if self._system.s2 else {"c": frames["c1"]}))

    @property
    def t_ratios(self) -> Matrices:
        """The estimates over their `std_errors`."""
        return Matrices({name: getattr(self, name) / e for name, e in self.std_errors.items()})

    @property
    def trends2(self) -> pd.DataFrame:
        """The I(2) trends: ``weights2' e``, cumulated twice."""
        return self._dated(self._cumulated.cumsum(axis=0) @ self._trends.matrices["weights2"])

    @property
    def trends1(self) -> pd.DataFrame:
        """The I(1) trends: ``weights1' e``, cumulated."""
        return self._dated(self._cumulated @ self._trends.matrices["weights1"])

    @property
    def relations(self) -> pd.DataFrame:
        """The r stationary relations: ``beta' X*[t]`` and, in the I(2) model, ``delta' dX*[t]``."""
        matrices = self._long_run[1]
        return self._series(matrices["beta"], matrices.get("delta"))

    @property
    def polynomial_relations(self) -> pd.DataFrame:
        """As few of the `relations` as hold all the need for differences."""
        return self.relations.iloc[:, self._split.polynomial]

    @property
    def direct_relations(self) -> pd.DataFrame:
        """The other relations, rid of the differences by multiples of the polynomial ones."""
        found = self._split
        return self._series(found.beta, found.delta).set_axis(self.direct_beta.columns, axis=1)

    @property
    def direct_beta(self) -> pd.DataFrame:
        """The coefficients of X* in the `direct_relations`, which have an intercept besides."""
        numbers = [j + 1 for j in self._split.direct]
        return pd.DataFrame(self._split.beta, list(self._long_run[0]), numbers, copy=True)

    @property
    def i1_relations(self) -> pd.DataFrame:
        """``beta1' X*[t]``, which is I(1) though X is I(2); the I(1) model has none."""
        matrices = self._long_run[1]
        return self._series(matrices.get("beta1", matrices["beta"][:, :0]), None)

    @property
    def decomposition(self) -> pd.DataFrame:
        """Parts that add up to the data; ``decomposition["i2"]`` has a column for each variable.

        They are ``"i2"``, ``"i1"``, ``"stationary"``, ``"deterministic"`` and, in a model with
        outside series, ``"exogenous"``.
        """
        standard, names = self._trends.standard, list(self._system.spec.variables.names)
        parts = decomposition.decompose(self._observed, standard["c2"], standard["c1"])
        frames = {name: self._dated(part).set_axis(names, axis=1) for name, part in parts.items()}
        return pd.concat(frames, axis=1, names=["part", "variable"])

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats."""
        system = self._system
        found = [n for n in self._caption.notes if "explosive" not in n]
        found += self.conditions.warnings
        if system.s2 and self.weights1.size:
            found.append(
                "The I(1) trends' weights and loadings rest on orthogonality, and so depend on "
                "the variables' units. C2, C1 and the I(2) trends do not."
            )
        if outside := system.spec.exogenous.names:
            found.append(f"These are the trends given {listing(outside)}, which may have others.")
        return tuple(found)

    def plot(
        self,
        kind: Literal["trends", "relations", "decomposition"] = "trends",
        variables: Any = None,
    ) -> "Figure":
        """The trends, the relations, or the `decomposition` of some `variables`."""
        return fit_charts.of_trends(self, kind, variables).figure()

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON; a frame has `index`, `columns` and `data`."""
        dated = dict.fromkeys((*_SERIES, "i1_relations", "decomposition"))
        # Without data there are no series, and an explosive process may have no parts.
        with suppress(CointvarError):
            for name in dated:
                dated[name] = getattr(self, name)
        checked = plain(self.conditions) | {"holds": self.conditions.holds}
        return plain(
            {"model": self._caption.model, "conditions": checked}
            | {name: getattr(self, name) for name in (*_MATRICES, "direct_beta", "notes")}
            | {"std_errors": self.std_errors if self._quick else None}
            | dated
        )

    @property
    def _system(self) -> System:
        return self._trends.system

    @property
    def _quick(self) -> bool:
        return self._fitted is not None and self._system.spec.p <= _QUICK

    @property
    def _identified(self) -> bool:
        """Whether the I(1) trends' weights are."""
        if self._fitted is None or not self._system.s2:
            return True
        return bool(self._fitted.status["alpha1"].at_estimate.all())

    @property
    def _observed(self) -> System:
        if not self._system.spec.nobs:
            raise CointvarError(
                "Series need data, beyond the initial values. Give them, as in "
                "process.common_trends(process.simulate(nobs=200))."
            )
        return self._system

    @cached_property
    def _cumulated(self) -> Array:
        return self._observed.shocks(self._system.spec).cumsum(axis=0)

    @cached_property
    def _split(self) -> Split:
        return split(self._system, *self._long_run)

    @cached_property
    def _errors(self) -> dict[str, Array]:
        if (fitted := self._fitted) is None:
            raise CointvarError(
                "A Process takes its parameters as given, so they have no standard errors. Use "
                "fit.common_trends()."
            )
        spread, inflation = uncertainty.spread_of(fitted, "auto"), uncertainty.inflation_of(fitted)
        errors = self._trends.errors(fitted.estimates.design, spread, inflation)
        if not self._identified:
            errors["weights1"][:] = errors["loadings1"][:] = np.nan
        return errors

    def _matrix(self, name: str) -> pd.DataFrame:
        return self._labelled(name, self._trends.matrices[name])

    def _labelled(self, name: str, matrix: Array) -> pd.DataFrame:
        names = list(self._system.spec.variables.names)
        columns = names if name.startswith("c") else pd.RangeIndex(1, matrix.shape[1] + 1)
        return pd.DataFrame(matrix, names, columns, copy=True)

    def _series(self, beta: Array, delta: Array | None) -> pd.DataFrame:
        return self._dated(series(self._observed.spec, self._long_run[0], beta, delta))

    def _dated(self, values: Array) -> pd.DataFrame:
        spec = self._system.spec
        dates = spec.index[spec.first : spec.last + 1]
        return pd.DataFrame(values, dates, pd.RangeIndex(1, values.shape[1] + 1))

    def _document(self) -> Document:
        return trends_report.document(self)
