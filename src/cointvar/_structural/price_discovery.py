"""Gonzalo and Granger's (1995) decomposition and shares, and Hasbrouck's (1995) shares."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointvar._display import document
from cointvar._display.document import Block, Document, Facts, Paragraph, Table, fixed
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._dynamics.caption import Caption
from cointvar._dynamics.system import System
from cointvar._errors import CointvarError, counted
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import complement
from cointvar._plots import paths
from cointvar._plots.chart import Chart, Panel, chosen
from cointvar._restrictions.fitted import Fitted
from cointvar._trends import relations

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The bounds take every set of markets that can come before each one.
_MOST_MARKETS = 12
_SINGULAR = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class PriceDiscovery(Result):
    """Permanent and transitory components and shares, as returned by `Fit.price_discovery`.

    The shares need one common trend, that is r = p - 1. The components exist at any rank.

    Attributes
    ----------
    permanent, transitory : DataFrame
        Gonzalo and Granger's components by date, which add up to the data. The transitory one is
        ``alpha inv(beta' alpha)`` times the stationary relations, with their restricted terms.
    """

    permanent: pd.DataFrame
    transitory: pd.DataFrame
    _caption: Caption
    _system: System
    _alpha: Array
    _beta: Array

    @property
    def component_shares(self) -> pd.Series:
        """Each variable's weight in the common trend. They add up to one, and may be negative."""
        weights = self._weights
        if abs(weights.sum()) <= _SINGULAR * np.abs(weights).sum():
            raise CointvarError(
                "The weights of the variables in the common trend add up to zero, so there are no "
                "component shares. Use the information shares."
            )
        return pd.Series(weights / weights.sum(), self.permanent.columns, name="share")

    @property
    def information_shares(self) -> pd.DataFrame:
        """The lower and upper bound of each variable's share in the variance of the trend's shock.

        The bounds are over all Cholesky orderings. The column midpoint lies halfway between.
        """
        lower, upper = self._bounds
        columns = {"lower": lower, "upper": upper, "midpoint": (lower + upper) / 2}
        return pd.DataFrame(columns, self.permanent.columns)

    @property
    def notes(self) -> tuple[str, ...]:
        """Cautions about the interpretation."""
        found, shares = list(self._caption.notes), self._shares
        found += dict.fromkeys(x for x in shares.values() if isinstance(x, str))
        if not isinstance(weights := shares["component_shares"], str):
            if (np.abs(self._beta.sum(axis=0)) > 1e-8 * np.abs(self._beta).sum(axis=0)).any():
                found.append(
                    "The relations are not spreads, so the trend does not move all the variables "
                    "alike. For prices of one asset, impose that with restrict=, as in "
                    "'beta[:, 1] = (1, -1, *)'."
                )
            if (weights < -_SINGULAR).any():
                found.append(
                    "A negative component share means that the adjustment coefficients do not all "
                    "have the signs of error correction, often by chance. Test them for zero."
                )
            found.append("These are point estimates, and the bounds are not confidence limits.")
        return tuple(found)

    def plot(self, variables: Any = None) -> "Figure":
        """Plot the permanent and the transitory component of each variable.

        Parameters
        ----------
        variables : str or list of str, optional
            The variables to plot. By default all are shown, or the first ones if there are many.

        Returns
        -------
        matplotlib.figure.Figure
            A row of two panels for each variable.
        """
        names, omitted = chosen(list(self.permanent), variables, "variables")
        panels = []
        for name in names:
            panels.append(Panel(f"{name}, permanent", paths.line(self.permanent[name])))
            panels.append(Panel(f"{name}, transitory", paths.line(self.transitory[name])))
        return Chart(f"Gonzalo and Granger's components{omitted}", panels, 2).figure()

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to values that can be written as strict JSON.

        Returns
        -------
        dict
            The model, the components, the shares and the notes. Shares that are not defined are
            None.
        """
        shares = {name: None if isinstance(x, str) else x for name, x in self._shares.items()}
        parts = {"permanent": self.permanent, "transitory": self.transitory}
        return plain({"model": self._caption.model, **shares, **parts, "notes": self.notes})

    @property
    def _weights(self) -> Array:
        (p, r), sizes = self._alpha.shape, self._system.sizes
        if p - r > 1:
            raise CointvarError(
                f"The shares need one common trend, and this model has {counted(p - r, 'trend')}. "
                f"For prices of one asset, fit r = {p - 1}."
            )
        return complement(self._alpha / sizes[:, None])[:, 0] / sizes

    @cached_property
    def _bounds(self) -> Array:
        weights, omega = self._weights, self._system.omega
        if (p := len(omega)) > _MOST_MARKETS:
            raise CointvarError(
                f"The bounds of the information shares take at most {_MOST_MARKETS} variables, "
                f"and this model has {p}. Use the component shares."
            )
        bounds = np.empty((2, p))
        for j in range(p):
            others = [i for i in range(p) if i != j]
            shares = [
                _share(weights, omega, [*before, j])
                for count in range(p)
                for before in combinations(others, count)
            ]
            bounds[:, j] = min(shares), max(shares)
        return bounds

    @cached_property
    def _shares(self) -> dict[str, Any]:
        """Each kind of shares, or the reason why there are none."""
        found: dict[str, Any] = {}
        for name in ("component_shares", "information_shares"):
            try:
                found[name] = getattr(self, name)
            except CointvarError as error:
                found[name] = str(error)
        return found

    def _document(self) -> Document:
        names, shares = list(self.permanent), self._shares
        columns = {"s.d. of transitory": list(map(document.significant, self.transitory.std()))}
        if not isinstance(shares["component_shares"], str):
            columns["component share"] = [fixed(x, 3) for x in shares["component_shares"]]
        if not isinstance(bounds := shares["information_shares"], str):
            columns["information share"] = [
                f"{fixed(row.lower, 3)} to {fixed(row.upper, 3)}" for row in bounds.itertuples()
            ]
        rows = list(zip(names, *columns.values(), strict=True))
        body: list[Block] = [Facts(self._caption.facts), Table("By variable", ["", *columns], rows)]
        if len(columns) > 1:
            key = (
                "The component share is a variable's weight in the common trend (Gonzalo and "
                "Granger 1995). The information share is its part in the variance of the trend's "
                "shock (Hasbrouck 1995), from the least to the most favourable ordering."
            )
            body.append(Paragraph(key))
        return Document("Price discovery", [*body, *document.notes(self.notes)])


def price_discovery(fitted: Fitted, system: System, caption: Caption) -> PriceDiscovery:
    """Split the data of an I(1) fit into their permanent and transitory components."""
    _require_defined(system)
    spec, r = system.spec, system.r
    alpha, whole = fitted.matrices["alpha"], fitted.matrices["beta"]
    beta = whole[: spec.p]
    sizes = system.sizes[:, None]
    cosines = np.linalg.qr(beta * sizes).Q.T @ np.linalg.qr(alpha / sizes).Q
    if np.linalg.matrix_rank(alpha / sizes) < r or np.linalg.svd(cosines).S[-1] <= _SINGULAR:
        raise CointvarError(
            "beta' alpha is singular, so Gonzalo and Granger's decomposition does not exist. Use "
            "common_trends(), whose decomposition does not need its inverse."
        )
    series = relations.series(spec, fitted.estimates.design.rows, whole, None)
    transitory = series @ np.linalg.solve(alpha.T @ beta, alpha.T)
    labels = spec.index[spec.first : spec.last + 1], list(spec.variables.names)
    parts = (pd.DataFrame(x, *labels) for x in (spec.path[spec.lags :] - transitory, transitory))
    return PriceDiscovery(next(parts), next(parts), caption, system, alpha, beta)


def _require_defined(system: System) -> None:
    """Refuse a model that has no such decomposition."""
    spec = system.spec
    if system.order == 2:
        raise CointvarError(
            "Price discovery is defined for the I(1) model. Use model.fit(r), or common_trends() "
            "for the trends of an I(2) model."
        )
    if spec.exogenous.names:
        raise CointvarError(
            "A partial system has no equations for its exogenous series, whose shocks drive the "
            "common trends too. Make them variables, with their rows of alpha restricted to zero."
        )
    if not 0 < system.r < spec.p:
        raise CointvarError(
            "Price discovery needs both a stationary relation and a common trend, and this model "
            f"has r = {system.r} for {counted(spec.p, 'variable')}. Use a rank between 0 and p."
        )


def _share(weights: Array, omega: Array, leading: list[int]) -> float:
    """The share of the last of the `leading` shocks, in an ordering that begins with them."""
    factor = np.linalg.cholesky(omega[np.ix_(leading, leading)])
    loading = np.linalg.solve(factor, (omega @ weights)[leading])[-1]
    return float(loading**2 / (weights @ omega @ weights))
