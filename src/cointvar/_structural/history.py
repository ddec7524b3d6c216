"""The historical decomposition: the data as a baseline and the contribution of each shock."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointvar._design import dates
from cointvar._design.specification import Specification
from cointvar._display import document as blocks
from cointvar._display.document import Block, Document, Facts, Table, significant
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._dynamics.caption import Caption
from cointvar._dynamics.system import System
from cointvar._errors import CointvarError, listing, suggestion
from cointvar._estimation.resampling import propagate
from cointvar._forecasts.forecast import OF_SERIES, SERIES
from cointvar._forecasts.responses import require_difference, shock_label
from cointvar._linalg.arrays import Array
from cointvar._plots import bars
from cointvar._plots.chart import Chart, Panel, chosen
from cointvar._structural.responses import Identified
from cointvar._structural.scheme import BASELINE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ACCURACY = 1e-6
# A summary shows all of up to this many dates, and an even selection of more.
_SHOWN = 12


@dataclass(frozen=True, eq=False, repr=False)
class HistoricalDecomposition(Result):
    """The shocks' contributions to the data, from `StructuralShocks.historical_decomposition`.

    ``decomposition["m"]`` is a DataFrame with a row for each date, the column ``"baseline"`` and a
    column for each shock. The columns add up to m. The baseline is the model's path if no shock
    occurs from `start` on.

    Attributes
    ----------
    difference : int
        The order of the difference that is decomposed, which is 0 for the levels.
    """

    _caption: Caption
    _shocks: Identified
    _spec: Specification
    _data: Array
    _parts: Array
    difference: int

    def __iter__(self) -> Iterator[str]:
        return iter(self._spec.variables.names)

    def __getitem__(self, variable: str) -> pd.DataFrame:
        names = self._spec.variables.names
        if variable not in names:
            raise CointvarError(
                f"There is no variable {variable!r}.{suggestion(variable, names)} "
                f"The model has {listing(names)}."
            )
        columns = [BASELINE, *self._shocks.scheme.labels]
        return pd.DataFrame(self._parts[:, names.index(variable)], self._dates, columns, copy=True)

    @property
    def start(self) -> Any:
        """The first date whose shocks are counted."""
        return self._dates[0]

    @property
    def data(self) -> pd.DataFrame:
        """The series that are decomposed, from `start` to the end of the sample."""
        return pd.DataFrame(self._data, self._dates, list(self._spec.variables.names), copy=True)

    @property
    def table(self) -> pd.DataFrame:
        """All the parts, with a row for each date and a column for each variable and part."""
        parts = {name: self[name] for name in self._spec.variables.names}
        return pd.concat(parts, axis=1, names=["variable", "part"])

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that warn of limits to the interpretation of this result."""
        spec = self._spec
        found = [
            *self._caption.notes,
            f"The baseline is the model's path with no shocks from {spec.sample[0]} on. It "
            "includes the effects of the earlier data and of any deterministic terms and dummies.",
        ]
        groups = spec.exogenous, spec.regressors, spec.restricted_regressors
        if outside := [name for group in groups for name in group.names]:
            found.append(f"The baseline also follows the observed path of {listing(outside)}.")
        return tuple(found)

    def plot(self, variables: Any = None) -> "Figure":
        """Plot the shocks' contributions as stacked bars, with a panel for each variable.

        Parameters
        ----------
        variables : str or list of str, optional
            The variables to plot. By default all are shown, or the first ones if there are many.

        Returns
        -------
        matplotlib.figure.Figure
            The contributions, and a line for their sum: the data less the baseline.
        """
        names, omitted = chosen(self._spec.variables.names, variables, "variables")
        parts = [self[name].iloc[:, 1:].rename(columns=shock_label) for name in names]
        panels = [
            Panel(name, bars.contributions(own, "data less baseline"))
            for name, own in zip(names, parts, strict=True)
        ]
        return Chart(
            f"Historical decomposition{OF_SERIES[self.difference]}{omitted}", panels
        ).figure()

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The model, the start, the data and, under `parts`, each variable's decomposition. Each
            DataFrame becomes a dictionary with the keys `index`, `columns` and `data`.
        """
        spec = self._spec
        when = [spec.date(row) for row in range(spec.first, spec.last + 1)]
        parts = {name: self[name].set_axis(when) for name in spec.variables.names}
        return plain(
            {"model": self._caption.model, "start": when[0], "difference": self.difference}
            | {"data": self.data.set_axis(when), "parts": parts, "notes": self.notes}
        )

    @property
    def _dates(self) -> pd.Index:
        return self._spec.index[self._spec.first : self._spec.last + 1]

    def _document(self) -> Document:
        spec, stride = self._spec, -(-self._spec.nobs // _SHOWN)
        facts = [("Shocks", self._shocks.words), ("Start", spec.sample[0])]
        facts += [("Shown", f"one date in {stride}; the attribute table has all")] * (stride > 1)
        body: list[Block] = [Facts(self._caption.facts + facts)]
        heads = ["", "data", BASELINE, *map(shock_label, self._shocks.scheme.labels)]
        for i, name in enumerate(spec.variables.names):
            rows = [
                [
                    spec.date(spec.first + t),
                    *(significant(x, 6) for x in (self._data[t, i], self._parts[t, i, 0])),
                    *map(significant, self._parts[t, i, 1:]),
                ]
                for t in range((spec.nobs - 1) % stride, spec.nobs, stride)
            ]
            body.append(Table(name, heads, rows))
        title = f"Historical decomposition of the {SERIES[self.difference]}"
        return Document(title, body + blocks.notes(self.notes))


@np.errstate(over="ignore", invalid="ignore")
def decompose(
    caption: Caption, system: System, shocks: Identified, start: object, difference: object
) -> HistoricalDecomposition:
    """Decompose a `difference` of the data, counting the shocks from the date `start`."""
    whole, order = system.spec, require_difference(difference)
    # With one lag, the second difference at the first date needs a row that the model has not.
    earliest = whole.first + max(order - whole.lags, 0)
    first = (
        earliest
        if start is None
        else dates.locate(whole.index, start, "start", "first", whole.notes)
    )
    if not earliest <= first <= whole.last:
        raise CointvarError(
            f"start must lie between {whole.date(earliest)} and {whole.date(whole.last)}, the "
            f"dates for which there are shocks to decompose, not at {whole.date(first)}."
        )
    spec, skipped, b = replace(whole, first=first), first - whole.first, shocks.impact(system)
    p, lags, values = spec.p, spec.lags, spec.variables.values
    series = np.linalg.solve(b, shocks.fitted.estimates.residuals[skipped:].T)
    inputs = np.concatenate(
        [system.forcing(whole)[None, skipped:], series[..., None] * b.T[:, None]]
    )
    # The baseline starts from the data, and each shock's part from zero.
    past = np.zeros((1 + p, max(lags, order), p))
    past[0] = values[first - past.shape[1] : first]
    paths = propagate(system.var_coefs, past[:, -lags:], inputs)[:, lags:]
    parts = np.diff(np.concatenate([past, paths], axis=1), order, axis=1)[:, -spec.nobs :]
    levels = values[first - order : spec.last + 1]
    data = np.diff(levels, order, axis=0)
    rounding = _ACCURACY * system.sizes + 1e-9 * np.abs(levels).max(axis=0)
    if not (np.abs(parts.sum(axis=0) - data) <= rounding).all():
        raise CointvarError(
            f"With a root of modulus {np.abs(system.roots[0]):.3f} the parts grow so large that "
            "their sum is lost in rounding. Choose a later start, or check the ranks and the lags."
        )
    return HistoricalDecomposition(caption, shocks, spec, data, np.moveaxis(parts, 0, 2), order)
