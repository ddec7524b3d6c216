"""Impulse responses to each kind of shock, and the shocks' shares in the variances."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, Literal, TypeVar

import numpy as np
import pandas as pd

from cointvar._display import document as blocks
from cointvar._display.document import Block, Document, Facts, Table, fixed, percent, significant
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._dynamics import bias
from cointvar._dynamics.bands import Bands, Method, Request, bands
from cointvar._dynamics.caption import Caption
from cointvar._dynamics.system import System, responses
from cointvar._errors import CointvarError, listing, require_choice
from cointvar._fitting.solve import Solved
from cointvar._forecasts import shares as angular
from cointvar._forecasts.forecast import OF_SERIES, SERIES
from cointvar._linalg.arrays import Array
from cointvar._plots import paths
from cointvar._plots.chart import Chart, Panel, chosen
from cointvar._restrictions.fitted import Fitted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Kind = Literal["plain", "orthogonalised", "generalised", "orthogonalized", "generalized"]
KINDS = ("plain", "orthogonalised", "generalised")
_SHOCKS = {
    "plain": "plain: one unit in one equation's error",
    "orthogonalised": "orthogonalised: one standard deviation, by Cholesky in the order",
    "generalised": "generalised: one standard deviation, with the expected values of other errors",
}
# A summary shows all of up to this many horizons, and a selection of more.
_SHOWN = 13
_Found = TypeVar("_Found", bound="ByHorizon")
_MOST_RESPONSES = 6
_WIDE = "These bands can be somewhat wider than their level requires."
_TOO_NARROW = (
    "In samples of the usual size these bands cover less often than they claim. Use the default "
    "ones, with interval='hall', which allow for the estimates' bias and skewness."
)


@dataclass(frozen=True, eq=False)
class Shocks:
    """A `kind` of shock, the variables' `ordering` in it, and the `difference` that responds.

    Given a batch of bootstrap systems, the methods return arrays with a further first axis.
    """

    kind: str
    ordering: tuple[int, ...]
    difference: int

    @property
    def words(self) -> str:
        """The definition of the shocks, as it is printed."""
        return _SHOCKS[self.kind]

    @property
    def subject(self) -> str:
        """What responds, as in "the responses of the levels"."""
        return SERIES[self.difference]

    @property
    def slow(self) -> bool:
        """Whether the results depend on the speed of adjustment even at short horizons."""
        return False

    def method(self, fitted: Fitted, shares: bool = False) -> Method:
        """How the default bands of the responses, or of the `shares`, are bootstrapped."""
        return Method(corrected=bias.exists(fitted))

    @property
    def interval_of_shares(self) -> str:
        """The kind of interval that the shares' angles take."""
        return "hall"

    def band_notes(self, shares: bool, default: bool) -> tuple[str, ...]:
        """Sentences on the bands of the responses or the `shares`, which may be the `default`."""
        if not default:
            return (_TOO_NARROW,)
        return (_WIDE,) * self.wide(shares)

    def wide(self, shares: bool) -> bool:
        """Whether such default bands have covered too often in simulations."""
        return self.difference > 0 and not shares

    @property
    def cautions(self) -> tuple[str, ...]:
        """Sentences on what the responses themselves depend on."""
        return ()

    def labels(self, system: System) -> tuple[Sequence[str], Sequence[Any]]:
        """The names of the series that respond, and of the shocks."""
        return system.spec.variables.names, system.spec.variables.names

    def title(self, shock: Any) -> str:
        """A shock's name in a sentence."""
        return f"the shock to {shock}"

    def impact(self, system: System) -> Array:
        """The e[t] that each shock stands for: (p, p), a column for each variable's shock."""
        omega = system.omega
        if self.kind == "plain":
            return np.eye(system.spec.p)
        if self.kind == "generalised":
            return omega / system.sizes[..., None, :]
        factor, (rows, columns) = np.empty_like(omega), np.ix_(self.ordering, self.ordering)
        factor[..., rows, columns] = np.linalg.cholesky(omega[..., rows, columns])
        return factor

    def plain(self, system: System, steps: int) -> Array:
        """Compute the responses to the errors from horizon 0: (steps + 1, series, p)."""
        return responses(system.var_coefs, steps, self.difference)

    def responses(self, system: System, steps: int) -> Array:
        """Compute the impulse responses from horizon 0: (steps + 1, series, shock)."""
        with np.errstate(over="ignore", invalid="ignore"):
            return self.plain(system, steps) @ self.impact(system)[..., None, :, :]

    def shares(self, system: System, steps: int) -> Array:
        """Compute the shares of the forecast error variance: (steps, series, shock)."""
        with np.errstate(over="ignore", invalid="ignore"):
            plain = self.plain(system, steps - 1)
            parts = ((plain @ self.impact(system)[..., None, :, :]) ** 2).cumsum(axis=-3)
            if self.kind != "generalised":
                return parts / parts.sum(axis=-1, keepdims=True)
            squares = (plain @ system.omega[..., None, :, :]) * plain
            return parts / squares.sum(axis=-1, keepdims=True).cumsum(axis=-3)


def checked_shocks(
    names: Sequence[str], kind: object, kinds: Sequence[str], ordering: object, difference: object
) -> Shocks:
    """Check the user's choice of shocks, accepting British or American spelling."""
    kind = kind.replace("ized", "ised") if isinstance(kind, str) else kind
    require_choice("kind", kind, kinds)
    if ordering is not None and kind != "orthogonalised":
        raise CointvarError(
            f"ordering applies only to kind='orthogonalised'; {kind} shocks do not depend on it. "
            "Leave it out, or give that kind."
        )
    order = list(ordering) if isinstance(ordering, Iterable) else names if ordering is None else []
    if sorted(map(str, order)) != sorted(names):
        raise CointvarError(f"ordering must list each of {listing(names)} once, not {ordering!r}.")
    rows = tuple(names.index(str(name)) for name in order)
    return Shocks(str(kind), rows, require_difference(difference))


def require_difference(difference: object) -> int:
    """Check that `difference` is 0 (the levels), 1 or 2."""
    if (
        isinstance(difference, bool)
        or not isinstance(difference, int | np.integer)
        or not 0 <= difference <= 2
    ):
        raise CointvarError(f"difference must be 0, for the levels, 1 or 2, not {difference!r}.")
    return int(difference)


@dataclass(frozen=True, eq=False, repr=False)
class ByHorizon(Result):
    """A value for each horizon, variable and shock."""

    _caption: Caption
    _system: System
    _shocks: Shocks
    _values: Array
    _bands: Bands | None = None

    # The title, the name of the frame, the first horizon, and the columns' outer and inner level.
    _LAYOUT: ClassVar[tuple[str, str, int, tuple[str, str]]]

    @property
    def kind(self) -> str:
        """The shocks: ``"plain"``, ``"orthogonalised"``, ``"generalised"`` or ``"structural"``."""
        return self._shocks.kind

    @property
    def ordering(self) -> tuple[str, ...] | None:
        """The variables in the order of the Cholesky factor, if the shocks are orthogonalised."""
        names = tuple(self._system.spec.variables.names[i] for i in self._shocks.ordering)
        return names if self.kind == "orthogonalised" else None

    @property
    def difference(self) -> int:
        """The order of the difference of the variables, which is 0 for the levels."""
        return self._shocks.difference

    @property
    def values(self) -> Array:
        """The estimates as an array indexed by horizon, variable and shock."""
        return self._values.copy()

    @property
    def level(self) -> float | None:
        """One minus the nominal pointwise coverage of the bands; None without a bootstrap."""
        return self._bands.request.level if self._bands else None

    @property
    def lower(self) -> pd.DataFrame | None:
        """The bands' lower limits, laid out as the estimates are; None without a bootstrap."""
        return self._frame(self._bands.lower) if self._bands else None

    @property
    def upper(self) -> pd.DataFrame | None:
        """The bands' upper limits, laid out as the estimates are; None without a bootstrap."""
        return self._frame(self._bands.upper) if self._bands else None

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that warn of limits to the interpretation of this result."""
        found = [*self._caption.notes, *(self._bands.notes if self._bands else ())]
        found += self._shocks.cautions
        if self._bands:
            shares = isinstance(self, VarianceDecomposition)
            default = shares or self._bands.interval == "hall"
            found += self._shocks.band_notes(shares, default)
        if outside := self._system.spec.exogenous.names:
            found.append(f"The path of {listing(outside)} is held fixed, and has no shock.")
        return tuple(found)

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The model, the kind of shock, the estimates and any bands. Each DataFrame becomes a
            dictionary with the keys `index`, `columns` and `data`.
        """
        names = ("kind", "ordering", "difference", "level", self._LAYOUT[1], "lower", "upper")
        own = {name: getattr(self, name) for name in (*names, "notes")}
        return plain({"model": self._caption.model, "bootstrap": self._bands} | own)

    @abstractmethod
    def _cell(self, value: float) -> str: ...

    def _frame(self, values: Array) -> pd.DataFrame:
        _, _, first, levels = self._LAYOUT
        labels = dict(zip(("variable", "shock"), self._shocks.labels(self._system), strict=True))
        columns = pd.MultiIndex.from_product([labels[level] for level in levels], names=levels)
        cells = (values.mT if levels[0] == "shock" else values).reshape(len(values), -1)
        horizons = pd.RangeIndex(first, first + len(values), name="horizon")
        return pd.DataFrame(cells, horizons, columns, copy=True)

    def _document(self) -> Document:
        title, _, first, levels = self._LAYOUT
        frame = self._frame(self._values)
        facts = [("Shocks", f"{self._shocks.words} {', '.join(self.ordering or ())}".strip())]
        facts += [("Bands", self._bands.words)] if self._bands else []
        shown = frame.index
        if len(frame) > _SHOWN:
            stride = 4 * -(-len(frame) // 40)
            shown = shown[(shown <= 4) | (shown % stride == 0) | (shown == shown[-1])]
        body: list[Block] = [Facts(self._caption.facts + facts)]
        frames = [frame, self.lower, self.upper] if self._bands else [frame]
        inner = frame.columns.unique(1)
        heads = [h for name in inner for h in (str(name), "lower", "upper")[: len(frames)]]
        for name in frame.columns.unique(0):
            cells = np.stack([f[name].to_numpy() for f in frames if f is not None], axis=2)
            rows = [[str(h), *map(self._cell, cells[h - first].ravel())] for h in shown]
            lead = (
                f"Responses to {self._shocks.title(name)}"
                if levels[0] == "shock"
                else f"The shocks' shares in {name}"
            )
            body.append(Table(lead, ["horizon", *heads], rows, together=len(frames)))
        return Document(f"{title} of the {self._shocks.subject}", body + blocks.notes(self.notes))


@dataclass(frozen=True, eq=False, repr=False)
class ImpulseResponse(ByHorizon):
    """Impulse responses, as returned by `Fit.impulse_response`.

    `responses` has a row for each horizon and a column for each shock and variable. After a
    bootstrap, `lower` and `upper` hold pointwise bands in the same layout.
    """

    _LAYOUT = ("Impulse responses", "responses", 0, ("shock", "variable"))

    @property
    def responses(self) -> pd.DataFrame:
        """The responses from horizon 0; ``responses["m"]`` holds those to the shock to m."""
        return self._frame(self._values)

    def plot(self, variables: Any = None, shocks: Any = None) -> "Figure":
        """Plot the responses, with a row for each variable and a column for each shock.

        Parameters
        ----------
        variables : str or list of str, optional
            The responding variables. By default up to six are shown.
        shocks : str or list of str, optional
            The shocks, as they are named in `responses`. By default up to six are shown.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which can be changed or saved.
        """
        return _responses_chart(self, variables, shocks).figure()

    def _cell(self, value: float) -> str:
        return significant(value)


@dataclass(frozen=True, eq=False, repr=False)
class VarianceDecomposition(ByHorizon):
    """A forecast error variance decomposition, as returned by `Fit.variance_decomposition`.

    `shares` has a row for each horizon and a column for each variable and shock. After a bootstrap,
    `lower` and `upper` hold pointwise bands in the same layout.
    """

    _LAYOUT = ("Forecast error variances", "shares", 1, ("variable", "shock"))

    @property
    def shares(self) -> pd.DataFrame:
        """The shares from horizon 1; ``shares["m"]`` divides the error variance of m by shock."""
        return self._frame(self._values)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that warn of limits to the interpretation of this result."""
        overlap = "Generalised shocks are correlated, so their shares need not add up to one."
        return super().notes + (overlap,) * (self.kind == "generalised")

    def plot(self, variables: Any = None) -> "Figure":
        """Plot the shares of the shocks, stacked, with a panel for each variable.

        Parameters
        ----------
        variables : str or list of str, optional
            The variables to plot. By default all are shown, or the first ones if there are many.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which can be changed or saved.
        """
        return _shares_chart(self, variables).figure()

    def _cell(self, value: float) -> str:
        return fixed(value, 3)


def with_bands(
    found: _Found, solved: Solved, request: Request, steps: int, interval: str
) -> _Found:
    """A fit's responses or shares with bands, if the `request` has replications."""
    if not request.resampling.replications:
        return found
    shocks, shares = found._shocks, isinstance(found, VarianceDecomposition)
    method = shocks.method(solved.fitted, shares)
    if interval != "hall":
        # The textbook intervals need a correction only where they would otherwise be far off.
        method = Method(method.errors, method.corrected and shocks.slow)
    # Long-run restrictions can turn a shock so far that its responses change their sign.
    guide = shocks.responses(found._system, steps - 1) if shares and shocks.slow else None

    def measure(again: System, _: object) -> Array:
        if guide is not None:
            return angular.angles(shocks.responses(again, steps - 1), guide)
        if shares:
            return angular.unsigned(shocks.shares(again, steps))
        return shocks.responses(again, steps)

    sized, estimate = not shares and shocks.kind != "plain", measure(found._system, None)
    interval = shocks.interval_of_shares if shares else interval
    limits = bands(solved, request, measure, estimate, interval, method, sized=sized)
    if limits and shares:
        lower, upper = angular.between(limits.lower, limits.upper)
        limits = replace(limits, lower=lower, upper=upper)
    return replace(found, _bands=limits)


def _responses_chart(found: ImpulseResponse, variables: Any = None, shocks: Any = None) -> Chart:
    """A row for each variable, and a column for each shock."""
    frame, lower, upper = found.responses, found.lower, found.upper
    rows, omitted = chosen(list(frame.columns.unique(1)), variables, "variables", _MOST_RESPONSES)
    columns, others = chosen(list(frame.columns.unique(0)), shocks, "shocks", _MOST_RESPONSES)
    label = f"{percent(1 - found.level)} bootstrap band, pointwise" if found.level else ""
    panels = []
    for name in rows:
        for shock in columns:
            at = shock, name
            band = None if lower is None or upper is None else (lower[at], upper[at])
            draw = paths.response(frame[at], band, label)
            panels.append(Panel(f"{shock_label(shock)} \u2192 {name}", draw))
    title = f"Responses{_of_series(found)} to {found.kind} shocks{omitted or others}"
    return Chart(title, panels, len(columns) if len(columns) > 1 else None)


def _shares_chart(found: VarianceDecomposition, variables: Any = None) -> Chart:
    """Chart the stacked shares of the shocks for each variable."""
    frame = found.shares
    names, omitted = chosen(list(frame.columns.unique(0)), variables, "variables")
    panels = [Panel(name, paths.stacked(frame[name].rename(columns=shock_label))) for name in names]
    title = f"The shocks' shares in the forecast error variances{_of_series(found)}{omitted}"
    return Chart(title, panels)


def shock_label(shock: Any) -> str:
    """Label a shock in a chart, where its bare number would be obscure."""
    return shock if isinstance(shock, str) else f"shock {shock}"


def _of_series(found: ByHorizon) -> str:
    subject = found._shocks.subject
    return OF_SERIES[found.difference] if subject in SERIES else f" of the {subject}"
