"""What the recursive results share: the choice of windows, and how they are described."""

from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from cointvar._analysis.windows import Windows, windows
from cointvar._design.dates import locate
from cointvar._design.regressors import Design
from cointvar._display.document import Facts
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import CointvarError, counted, require_choice, require_integer
from cointvar._linalg.arrays import Array, Integers
from cointvar._model import header

Direction = Literal["forward", "backward"]

# Without a given step, at most this many windows are estimated where a closed form serves.
MOST_WINDOWS = 250
_SHORTEST_SHARE, _PRINTED = 0.4, 9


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
        row, backward = locate(spec.index, self.start, "start"), self.direction == "backward"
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
        """``"forward"`` or ``"backward"``."""
        return "backward" if self._windows.backward else "forward"

    @property
    def nobs(self) -> pd.Series:
        """The observations in each window."""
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
        return Facts([*header.facts(found.design.spec), *lines])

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
        return {"model": header.describe(self._windows.design.spec)} | values
