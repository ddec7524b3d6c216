"""Samples that grow from one end of the data, and what the results in them share."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from cointvar._design.compression import Compressed, compress
from cointvar._design.dates import locate
from cointvar._design.regressors import Design
from cointvar._design.terms import POWER_NAMES
from cointvar._display.document import Facts
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import CointvarError, counted, require_choice, require_integer
from cointvar._fitting import description
from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._linalg.subspaces import triangular_factor

# Shares of a column's independent variation in the whole sample. Below _ABSENT it is absent from
# a window; _PROBE keeps the factor nonsingular while that is checked.
_PROBE, _ABSENT = 1e-8, 1e-6
# The size of the observation that stands in for an absent column. Where restrictions keep that
# coefficient from zero it moves f by about its square; a smaller one would stall the search.
_STAND_IN = 1e-3
Direction = Literal["forward", "backward"]

# Without a given step, at most this many windows are estimated where a closed form serves.
MOST_WINDOWS = 250
_SHORTEST_SHARE, _PRINTED = 0.4, 9


class Windows(NamedTuple):
    """n windows of a design, the whole sample last.

    Attributes
    ----------
    sizes : (n,)
        Their numbers of observations.
    absent : (n, columns)
        The columns that are zero in a window, or that the other terms explain there.
    """

    design: Design
    backward: bool
    sizes: Integers
    data: Compressed
    absent: Flags

    @property
    def rows(self) -> Integers:
        """The row of the data at each window's moving end."""
        spec = self.design.spec
        return spec.last + 1 - self.sizes if self.backward else spec.first - 1 + self.sizes

    def take(self, kept: Flags) -> "Windows":
        """Those windows that are `kept`."""
        data = replace(self.data, factor=self.data.factor[kept])
        return self._replace(sizes=self.sizes[kept], data=data, absent=self.absent[kept])


def windows(design: Design, backward: bool, sizes: Integers, concentrated: bool) -> Windows:
    """The windows of these increasing `sizes`, less any in which the variables are collinear.

    A dummy, shift or break may be absent from a window. It then gets an observation of its own,
    tiny and zero in every other column, which sets its coefficient to zero and changes no other.
    So all windows have the same columns, and the same restrictions apply to them.

    If `concentrated`, z3 is regressed out once, over the whole sample (Hansen and Johansen 1999).
    That spreads a shift over all dates, so windows without it are left out.
    """
    k, step = len(design.z3), -1 if backward else 1
    factors, own = _factors(design.observed[::step], sizes), np.abs(design.factor.diagonal())
    order = np.argsort([_precedence(design, j) for j in range(len(own))], kind="stable")
    probed = _extended(factors[:, :, order], _PROBE * own[order] * np.ones((len(sizes), 1)))
    absent = (np.abs(probed.diagonal(0, 1, 2)) < _ABSENT * own[order])[:, np.argsort(order)]
    kept = ~absent[:, [column.kind == "variable" for column in design.columns]].any(axis=1)
    if concentrated:
        kept &= ~absent[:, k:].any(axis=1)
        rest = np.linalg.qr(design.observed).Q[::step, k:] @ design.factor[k:, k:]
        factors = np.pad(_factors(rest, sizes[kept]), [(0, 0), (k, 0), (k, 0)])
    else:
        factors = _extended(factors[kept], _STAND_IN * own * absent[kept])
    return Windows(design, backward, sizes[kept], compress(design, factors), absent[kept])


def _precedence(design: Design, j: int) -> int:
    """Rank column `j`; among collinear columns, the one ranked last counts as absent."""
    column = design.columns[j]
    if column.kind == "variable":
        return 3
    if j < len(design.z3) or (column.kind == "term" and column.source in POWER_NAMES):
        return 0
    return 1 if column.kind == "term" else 2


def _factors(columns: Array, sizes: Integers) -> Array:
    """Each window's triangular factor, from that of the one before."""
    factors: list[Array] = [np.zeros((columns.shape[1],) * 2)]
    for new in np.split(columns, sizes)[:-1]:
        factors.append(triangular_factor(np.vstack([factors[-1], new])))
    return np.array(factors[1:])


def _extended(factors: Array, diagonals: Array) -> Array:
    more = diagonals[:, :, None] * np.eye(factors.shape[-1])
    return triangular_factor(np.concatenate([factors, more], axis=1))


class Plan(NamedTuple):
    """The arguments that choose the windows."""

    direction: str
    start: Any
    step: int | None
    concentrated: bool

    def windows(self, design: Design, most: int) -> tuple[Windows, int]:
        """The windows that can be estimated, and how many were asked for; by default `most`."""
        require_choice("direction", self.direction, ("forward", "backward"))
        if not isinstance(self.concentrated, bool | np.bool_):
            raise CointvarError(f"concentrated must be True or False, not {self.concentrated!r}.")
        nobs, shortest = design.spec.nobs, self._shortest(design)
        step = -((shortest - nobs) // (most - 1)) if self.step is None else self.step
        sizes = np.append(np.arange(shortest, nobs, require_integer("step", step, 1)), nobs)
        return windows(design, self.direction == "backward", sizes, self.concentrated), len(sizes)

    def _shortest(self, design: Design) -> int:
        spec, fewest = design.spec, len(design.columns)
        if spec.nobs <= fewest:
            raise CointvarError(
                f"The model needs all of its {spec.nobs} observations, so no shorter window can be "
                "estimated. Use fewer lags, or more data."
            )
        if self.start is None:
            usual = max(int(_SHORTEST_SHARE * spec.nobs), 2 * fewest)
            return min(usual, (spec.nobs + fewest) // 2)
        row, backward = (
            locate(spec.index, self.start, "start", notes=spec.notes),
            self.direction == "backward",
        )
        ends = (
            (spec.first + 1, spec.last + 1 - fewest)
            if backward
            else (spec.first + fewest - 1, spec.last - 1)
        )
        if not ends[0] <= row <= ends[1]:
            raise CointvarError(
                f"start is the date at which the shortest window {'begins' if backward else 'ends'}"
                f", and a window needs {fewest} of the {spec.nobs} observations. Use a date from "
                f"{spec.date(ends[0])} to {spec.date(ends[1])}, not {spec.date(row)}."
            )
        return spec.last + 1 - row if backward else row + 1 - spec.first


@dataclass(frozen=True, eq=False, repr=False)
class Recursive(Result):
    """Results by window. A window is dated by its moving end: its last date if the recursion
    runs forward, and its first if backward."""

    _windows: Windows
    _asked: int
    concentrated: bool

    @property
    def direction(self) -> str:
        """The direction in which the windows grow, ``"forward"`` or ``"backward"``."""
        return "backward" if self._windows.backward else "forward"

    @property
    def nobs(self) -> pd.Series:
        """The number of observations in each window."""
        return self._dated(self._windows.sizes[:, None], ["nobs"])["nobs"]

    def _dated(self, values: Array | Integers, columns: Any) -> pd.DataFrame:
        """A row for each window, in the order of time."""
        dates = self._windows.design.spec.index[self._windows.rows]
        return pd.DataFrame(values, dates, columns, copy=True)[
            :: -1 if self._windows.backward else 1
        ]

    def _date(self, window: int) -> str:
        return self._windows.design.spec.date(self._windows.rows[window])

    @property
    def _end(self) -> str:
        return "begin" if self._windows.backward else "end"

    @property
    def _moving_end(self) -> str:
        return "first date" if self._windows.backward else "last date"

    def _printed(self) -> list[int]:
        """A few windows, from the shortest to the whole sample."""
        count = len(self._windows.sizes)
        return np.linspace(0, count - 1, min(count, _PRINTED)).round().astype(int).tolist()

    def _facts(self, *more: tuple[str, str]) -> Facts:
        found = self._windows
        span = (
            f"{len(found.sizes)}, {self.direction}: they {self._end} from {self._date(0)} "
            f"(T = {found.sizes[0]}) to {self._date(-1)}"
        )
        short_run = "from the whole sample" if self.concentrated else "estimated in each window"
        lines = [*more, ("Windows", span), ("Short run", short_run)]
        return Facts([*description.facts(found.design.spec), *lines])

    def _window_notes(self) -> list[str]:
        if not (lost := self._asked - len(self._windows.sizes)):
            return []
        cause = "lack a shift or break, or " * self.concentrated
        return [
            f"Left out: {counted(lost, 'window')} that {cause}cannot be estimated, because the "
            "variables are collinear there or the search did not converge."
        ]

    def _values(self, *names: str) -> dict[str, Any]:
        shared = ("direction", "concentrated", "nobs", "conclusion", "notes")
        values = {name: plain(getattr(self, name)) for name in (*shared, *names)}
        return {"model": description.describe(self._windows.design.spec)} | values
