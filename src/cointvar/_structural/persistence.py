"""Persistence profiles of the stationary relations (Pesaran and Shin 1996), and half-lives."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointvar._display import document
from cointvar._display.document import Document, Facts, Paragraph, Table, fixed
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._dynamics.caption import Caption
from cointvar._dynamics.system import System, responses
from cointvar._errors import CointvarError, listing
from cointvar._fitting.identification import Identification
from cointvar._forecasts.horizons import require_horizon
from cointvar._linalg.arrays import Array
from cointvar._plots import paths
from cointvar._plots.chart import Chart, Panel, chosen
from cointvar._restrictions.fitted import Fitted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Half-lives are sought up to this horizon, however few steps are shown.
_FARTHEST = 1000
WITH_DIFFERENCES = (
    "Each relation is beta'X + delta'dX, with delta orthogonal to tau. Other choices of delta are "
    "stationary too, and this one changes with the variables' units, as do these figures."
)


@dataclass(frozen=True, eq=False, repr=False)
class Persistence(Result):
    """How fast each stationary relation recovers from a shock, as returned by `Fit.persistence`.

    Attributes
    ----------
    profiles : DataFrame
        A row for each horizon from 0, and a column for each relation. An entry is the variance of
        the relation's response to a shock to the whole system, relative to that on impact.
    half_lives : Series
        The horizon, in periods, after which a profile stays below one half, by linear
        interpolation. It is infinite if that takes more than 1,000 periods.
    notes : tuple of str
        Cautions about the interpretation.
    """

    profiles: pd.DataFrame
    half_lives: pd.Series
    notes: tuple[str, ...]
    _caption: Caption

    def plot(self, relations: Any = None) -> "Figure":
        """Plot the profiles by horizon.

        Parameters
        ----------
        relations : int or list of int, optional
            The relations to plot, numbered from 1. By default all are shown.

        Returns
        -------
        matplotlib.figure.Figure
            A panel for each relation.
        """
        numbers, omitted = chosen(list(self.profiles), relations, "relations")
        panels = [
            Panel(
                f"Relation {j}: half-life {_periods(self.half_lives[j])}",
                paths.response(self.profiles[j], None, ""),
            )
            for j in numbers
        ]
        return Chart(f"Persistence profiles{omitted}", panels).figure()

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to values that can be written as strict JSON.

        Returns
        -------
        dict
            The model, the profiles, the half-lives in the order of the relations, and the notes.
        """
        found = {"profiles": self.profiles, "half_lives": self.half_lives.to_numpy()}
        return plain({"model": self._caption.model, **found, "notes": self.notes})

    def _document(self) -> Document:
        rows = [[str(h), *(fixed(x, 3) for x in row)] for h, *row in self.profiles.itertuples()]
        rows.append(["half-life", *map(_periods, self.half_lives)])
        table = Table("Profile of each relation", ["horizon", *map(str, self.profiles)], rows)
        key = Paragraph(
            "A profile is the variance of a relation's response to a shock to the whole system, "
            "relative to that on impact. The half-life is the number of periods after which it "
            "stays below one half. If the decay is geometric, the response itself takes twice as "
            "long to halve."
        )
        body = [Facts(self._caption.facts), table, key, *document.notes(self.notes)]
        return Document("Persistence profiles", body)


def persistence(fitted: Fitted, system: System, caption: Caption, steps: object) -> Persistence:
    """Profile each ``beta'X + delta'dX``, as the fit normalises it."""
    p, r, second = system.spec.p, system.r, fitted.layout.order == 2
    last = require_horizon(steps, 0, p)
    if not r:
        raise CointvarError("With r = 0 there is no stationary relation to profile. Use r > 0.")
    beta, delta = fitted.matrices["beta"], fitted.matrices["delta"] if second else None
    profiles = _profiles(system, beta[:p], None if delta is None else delta[:p], last)
    notes = list(caption.notes)
    if r > 1 and not (fitted.hypothesis.echo and _identified(fitted)):
        notes.append(
            "Any combination of the relations is stationary too, and has another profile. These "
            "follow the fit's normalisation; restrictions that identify beta give them a meaning."
        )
    if delta is not None:
        notes.append(WITH_DIFFERENCES)
    if outside := system.spec.exogenous.names:
        notes.append(f"The shocks are those of the variables, with {listing(outside)} held fixed.")
    numbers = pd.RangeIndex(1, r + 1, name="relation")
    return Persistence(
        pd.DataFrame(profiles[: last + 1], pd.RangeIndex(last + 1, name="horizon"), numbers),
        pd.Series([half_life(column) for column in profiles[: _FARTHEST + 1].T], numbers),
        tuple(notes),
        caption,
    )


def half_life(profile: Array) -> float:
    """The horizon at which a `profile` falls below one half for the last time."""
    if np.isnan(profile[0]):
        return np.nan
    h = int(np.flatnonzero(~(profile <= 0.5))[-1])
    if h == len(profile) - 1:
        return np.inf
    return h + float((profile[h] - 0.5) / (profile[h] - profile[h + 1]))


def _identified(fitted: Fitted) -> bool:
    table = Identification(fitted).table
    return bool(table.at_estimate.iloc[: fitted.layout.r].all())


def _profiles(system: System, beta: Array, delta: Array | None, steps: int) -> Array:
    horizon = max(steps, _FARTHEST)
    with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
        moves = beta.T @ responses(system.var_coefs, horizon)
        if delta is not None:
            moves += delta.T @ responses(system.var_coefs, horizon, 1)
        variances = (moves @ system.omega * moves).sum(axis=2)
        return variances / variances[0]


def _periods(half: float) -> str:
    return f"over {_FARTHEST}" if np.isinf(half) else fixed(half, 1)
