"""The dummies that indicator saturation finds, with their text and plot."""

import shlex
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointvar._design.designs import Designs
from cointvar._design.regressors import Design
from cointvar._design.specification import Specification
from cointvar._diagnostics.outliers import Dummy
from cointvar._diagnostics.result import dummy_arguments
from cointvar._diagnostics.saturation import (
    OUTLIER_SHIFT_LEVEL,
    SHIFT_DRAWS,
    SHIFT_LEVEL,
    Chosen,
    Saturation,
    spare_observations,
)
from cointvar._display import document as blocks
from cointvar._display.document import Block, Document, Equations, Facts, Paragraph, Table, fixed
from cointvar._display.result import Result
from cointvar._display.strict_json import plain, records
from cointvar._errors import CointvarError, counted, listing, require_integer, require_level
from cointvar._fitting import description
from cointvar._linalg.arrays import Array
from cointvar._plots import paths
from cointvar._plots.chart import Chart, Panel, chosen
from cointvar._plots.drawing import RED, Draw
from cointvar._plots.time_axis import places

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KINDS = {"impulses": "impulse", "transitory": "transitory", "shifts": "shift"}
_STYLES = {"impulse": "dotted", "transitory": "dashed", "shift": "solid"}
_COLUMNS = ("kind", "statistic", "df", "critical_value", "variable", "size")
# The expected number of false impulses, and of false transitory dummies, at the default level.
_FALSE = 0.3
_LEAST_SPARE, _HIGHEST_LEVEL = 9, 0.1


@dataclass(frozen=True, eq=False, repr=False)
class DummySearch(Result):
    """The outliers and shifts that `CVAR.find_dummies` found.

    `table` describes them, and ``CVAR(data, ..., **found.dummies)`` adds them to the model.
    """

    _search: Saturation
    _found: Chosen
    _seed: int

    @property
    def level(self) -> float:
        """The significance level of the test of each impulse and transitory dummy."""
        return self._search.level

    @property
    def dummies(self) -> dict[str, list[str]]:
        """The model's own and the new ``impulses``, ``transitory`` and ``shifts``, for `CVAR`.

        An argument without dates is left out.
        """
        described = description.describe(_with_dummies(self._spec, self._found))
        return {name: described[name] for name in _KINDS if described[name]}

    @property
    def table(self) -> pd.DataFrame:
        """A row for each new dummy: date, kind, statistic, df, critical_value, variable, size.

        The statistic is the likelihood ratio for dropping the dummy from all the equations.
        ``variable`` is the equation in which it matters most, and ``size`` its coefficient there,
        in residual standard deviations. For a shift these two describe the step.
        """
        table = pd.DataFrame(self._rows, columns=list(_COLUMNS))
        table.insert(
            0, "date", self._spec.index[[self._spec.first + d.position for d in self._dated]]
        )
        return table

    @property
    def conclusion(self) -> str:
        """What was found, in words."""
        kinds = [dummy.argument for dummy in self._found]
        words = {"impulses": "impulse", "transitory": "transitory shock", "shifts": "shift"}
        if not kinds:
            return f"The search finds no {listing((words[k] for k in self._search.prices), 'or')}."
        found = [counted(kinds.count(kind), words[kind]) for kind in _KINDS if kind in kinds]
        return f"The search finds {listing(found)}."

    @property
    def notes(self) -> tuple[str, ...]:
        """Cautions about the search, and about the use of its result."""
        return (*self._spec.notes, *self._cautions())

    def plot(self, variables: Any = None) -> "Figure":
        """Plot the residuals of the VAR without the new dummies, and mark the dates found.

        Parameters
        ----------
        variables : str or list of str, optional
            The variables whose residuals are plotted; by default the first 12.

        Returns
        -------
        matplotlib.figure.Figure
            A panel of standardised residuals for each variable.
        """
        spec = self._spec
        errors = self._residuals(frozenset())
        dates, names = spec.index[spec.first : spec.last + 1], list(spec.variables.names)
        frame = pd.DataFrame(errors / np.sqrt((errors**2).mean(axis=0)), dates, names)
        names, omitted = chosen(names, variables, "variables")
        panels = [Panel(name, _marked(frame[name], self._dated)) for name in names]
        return Chart(f"Standardised residuals without the new dummies{omitted}", panels).figure()

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of strict JSON.

        Returns
        -------
        dict
            The model, the settings, the dummies, the rows of `table`, the conclusion and the notes.
        """
        values = ("level", "dummies", "conclusion", "notes")
        return {
            "model": description.describe(self._spec),
            "seed": self._seed,
            **{name: plain(getattr(self, name)) for name in values},
            "table": records(self.table),
        }

    @property
    def _spec(self) -> Specification:
        return self._search.design.spec

    @property
    def _dated(self) -> list[Dummy]:
        return sorted(self._found, key=lambda dummy: dummy[::-1])

    @cached_property
    def _rows(self) -> list[tuple[object, ...]]:
        rows: list[tuple[object, ...]] = []
        search, spec = self._search, self._spec
        whole, errors = search.regression(self._found), self._residuals(self._found)
        sizes = np.sqrt((errors**2).sum(axis=0) / (spec.nobs - whole.basis.shape[1]))
        for dummy in self._dated:
            rest, columns = self._found - {dummy}, search.columns(dummy)
            without = search.regression(rest)
            columns -= without.basis @ (without.basis.T @ columns)
            effects = np.linalg.lstsq(columns, self._residuals(rest))[0][-1] / sizes
            gain = without.log_determinant - whole.log_determinant
            price = search.penalty(self._found) - search.penalty(rest)
            j, test = np.abs(effects).argmax(), (spec.nobs * gain, spec.p * columns.shape[1])
            largest = spec.variables.names[j], effects[j]
            rows.append((_KINDS[dummy.argument], *test, spec.nobs * price, *largest))
        return rows

    def _residuals(self, dummies: Chosen) -> Array:
        white = self._search.regression(dummies).white
        return white @ (white.T @ self._search.design.observed[:, -self._spec.p :])

    def _cautions(self) -> Iterator[str]:
        if not self._search.has_room(self._found):
            yield (
                "The search stopped at its limit on the number of dummies, so there may be more. "
                "So many outliers suggest heavy tails or changing variances: use a lower level, "
                "or the wild bootstrap in place of dummies."
            )
        if self._found:
            yield (
                f"With normal errors, about {2 * self.level * self._spec.nobs:.1f} impulses and "
                "transitory dummies in a sample are false at this level. Heavy tails, changing "
                "variances, missing seasonals or too few lags give more. Prefer dates with a "
                "known cause."
            )
        if "shifts" in self._search.prices and any(d.argument == "impulses" for d in self._found):
            yield (
                "Where adjustment is slow, a shift is often found only as an impulse. If a "
                "relation has a new mean after such a date, use that date as a shift."
            )
        if any(dummy.argument == "shifts" for dummy in self._found):
            yield (
                "A shift's date is an estimate, and is often a period or two early. The rank tests "
                "take it as known, and so reject too often. "
                "A change in growth looks like a shift here: if the series' slopes "
                "change at that date, use it as a trend break instead."
            )

    def _document(self) -> Document:
        spec, shifts = self._spec, "not searched for"
        if "shifts" in self._search.prices:
            shifts = (
                f"{SHIFT_LEVEL:.0%} for all dates together, and {OUTLIER_SHIFT_LEVEL:.1%} at an "
                f"outlier's date; from {SHIFT_DRAWS} simulated samples, seed {self._seed}"
            )
        facts = [
            ("Level", f"{self.level:.2g} for each impulse and transitory dummy"),
            ("Level for shifts", shifts),
        ]
        body: list[Block] = [Facts([*description.facts(spec), *facts]), Paragraph(self.conclusion)]
        if self._found:
            rows = [
                [spec.date(spec.first + dummy.position), kind, name, fixed(size), *map(fixed, test)]
                for dummy, (kind, name, size, *test) in zip(
                    self._dated,
                    self.table[
                        ["kind", "variable", "size", "statistic", "critical_value"]
                    ].to_numpy(),
                    strict=True,
                )
            ]
            caption = (
                "Each dummy's largest coefficient, in residual standard deviations, and its LR "
                "test in the unrestricted VAR"
            )
            heads = ["date", "kind", "equation", "size", "LR", "critical value"]
            terms = [f"{part}," for part in dummy_arguments(self.dummies).split(", ")]
            flags = [
                f"--{name} {shlex.quote(','.join(dates[i : i + 5]))}"
                for name, dates in self.dummies.items()
                for i in range(0, len(dates), 5)
            ]
            body += [
                Table(caption, heads, rows, stubs=3),
                Equations(
                    "With the model's own dummies, as arguments of CVAR and as flags",
                    [[*terms[:-1], terms[-1][:-1]], flags],
                ),
            ]
        return Document("Search for dummies", [*body, *blocks.notes(self.notes)])


def find_dummies(design: Design, level: float | None, shifts: bool, seed: int) -> DummySearch:
    """Check the arguments of `CVAR.find_dummies`, and search."""
    nobs, seed = design.spec.nobs, require_integer("seed", seed, 0)
    if (lacking := _LEAST_SPARE - spare_observations(design)) > 0:
        raise CointvarError(
            f"A sample of {nobs} observations is too short to search this model for dummies "
            f"({nobs + lacking} needed). Use fewer lags or variables."
        )
    if level is not None and require_level(level) > _HIGHEST_LEVEL:
        raise CointvarError(
            f"level={level} would add about {2 * level * nobs:.0f} false dummies, since every date "
            f"is tested. Use at most {_HIGHEST_LEVEL}; the default is {_FALSE / nobs:.2g}."
        )
    if not isinstance(shifts, bool | np.bool_):
        raise CointvarError(
            f"shifts must be True or False, not {shifts!r}. Give known dates to CVAR instead."
        )
    search = Saturation(design, _FALSE / nobs if level is None else level, bool(shifts), seed)
    found = search.search()
    try:
        Designs(_with_dummies(design.spec, found))
    except CointvarError as error:
        raise CointvarError(
            "The model cannot be estimated with the dummies that the search found. Check the data "
            f"for a wrong value, or for a series that moves at only a few dates. {error}"
        ) from None
    return DummySearch(search, found, seed)


def _with_dummies(spec: Specification, found: Chosen) -> Specification:
    rows: dict[str, Any] = {}
    for name in _KINDS:
        new = (spec.first + dummy.position for dummy in found if dummy.argument == name)
        rows[name] = tuple(sorted({*getattr(spec, name), *new}))
    return replace(spec, **rows)


def _marked(residuals: pd.Series, dummies: list[Dummy]) -> Draw:
    def draw(axes: Any) -> None:
        paths.line(residuals, around=0)(axes)
        x = places(axes, residuals.index)
        for argument, position in dummies:
            kind = _KINDS[argument]
            axes.axvline(x[position], color=RED, linewidth=0.8, linestyle=_STYLES[kind], label=kind)

    return draw
