"""The shipped tables of the rank statistics' limit laws: building them, and looking one up."""

import csv
from functools import cache
from importlib import resources
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cointvar._design.deterministic import CASES, Deterministic, require_case
from cointvar._design.size_limits import MAX_VARIABLES, require_size
from cointvar._errors import require_integer
from cointvar._inference import limits
from cointvar._inference.law import SCORES, Distribution
from cointvar._inference.limits import Cell, Statistic

FILE = "rank.csv"
SEED = 1995


class _Tier(NamedTuple):
    trends: tuple[int, ...]
    steps: int
    draws: int


# More trends need longer paths, and fewer draws for the same relative error.
_TIERS = (
    _Tier(tuple(range(1, 6)), 400, 500_000),
    _Tier(tuple(range(6, 16)), 1000, 100_000),
    _Tier((16, 18, 21, 25, 30, 40, 50, 65, 80, 100), 4000, 20_000),
)

# Where a deterministic trend takes the place of the only stochastic one, the law is known exactly.
_CHI_SQUARED = {("constant", 1, 0): 1, ("trend", 1, 0): 1, ("unrestricted_constant", 0, 1): 2}


def rank(s: int, s2: int, deterministic: Deterministic = "restricted_trend") -> Distribution:
    """The limit law of the rank statistic with `s` I(1) trends and `s2` I(2) trends.

    With ``s2 = 0`` it is that of the I(1) trace statistic. It holds for a full system without
    shifts or breaks.
    """
    return lookup(_checked("trace", s, s2, deterministic))


def max_eigenvalue(s: int, deterministic: Deterministic = "restricted_trend") -> Distribution:
    """The limit law of the I(1) maximum-eigenvalue statistic, with ``s = p - r`` trends."""
    return lookup(_checked("max_eigenvalue", s, 0, deterministic))


def _checked(statistic: Statistic, s: object, s2: object, deterministic: str) -> Cell:
    cell = Cell(statistic, deterministic, require_integer("s", s, 0), require_integer("s2", s2, 0))
    order = 2 if cell.s2 else 1
    require_case(deterministic, order)
    require_size(require_integer("The number of trends", cell.s + cell.s2, 1), "trends", order)
    return cell


def lookup(cell: Cell) -> Distribution:
    """The shipped law of `cell`."""
    if cell.statistic == "given_r":
        # The differences form an I(1) system, whose terms are one power of time lower.
        case = CASES[cell.deterministic]
        lower = "restricted_constant" if case.differences else "none"
        cell = Cell("trace", "constant" if case.unrestricted else lower, cell.s2, 0)
    elif cell.deterministic == "unrestricted_constant" and not cell.s2:
        cell = cell._replace(deterministic="constant")
    law = _parsed(",".join(map(str, cell)))
    if df := _CHI_SQUARED.get(cell[1:]):
        return Distribution(df, 2 * df, law.draws, np.zeros_like(SCORES))
    return law


@cache
def _lines() -> dict[str, str]:
    text = (resources.files(__package__) / "data" / FILE).read_text(encoding="ascii")
    return {",".join(line.split(",", 4)[:4]): line for line in text.splitlines()}


@cache
def _parsed(key: str) -> Distribution:
    _, _, draws, _, mean, variance, *bend = map(float, _lines()[key].split(",")[4:])
    return Distribution(mean, variance, int(draws), np.array(bend))


def build(folder: Path, n_jobs: int, fraction: float = 1.0) -> None:
    """Simulate every law, with this `fraction` of the usual draws, and write the table."""
    header = [*Cell._fields, "seed", "steps", "draws", "error_95", "mean", "variance"]
    rows: list[list[object]] = [[*header, *(f"bend_{z:+.1f}" for z in SCORES)]]
    for trends, steps, draws in _TIERS:
        draws = round(draws * fraction)
        laws = limits.simulate(
            _cells(trends), limits.Extras(), steps=steps, draws=draws, seed=SEED, n_jobs=n_jobs
        )
        for cell, law in sorted((_interpolated(laws, trends) | laws).items()):
            figures = [f"{law.simulation_error:.2g}", f"{law.mean:.7g}", f"{law.variance:.6g}"]
            rows.append([*cell, SEED, steps, draws, *figures, *(f"{b:.3f}" for b in law._bend)])
    with (folder / FILE).open("w", newline="", encoding="ascii") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def _cells(trends: tuple[int, ...]) -> list[Cell]:
    cells = []
    for case in CASES:
        for n in trends:
            if case != "unrestricted_constant":
                cells += [Cell("trace", case, n, 0), Cell("max_eigenvalue", case, n, 0)]
            if case != "trend" and n <= MAX_VARIABLES[2]:
                cells += [Cell("trace", case, n - s2, s2) for s2 in range(1, n + 1)]
    return cells


def _interpolated(
    laws: dict[Cell, Distribution], trends: tuple[int, ...]
) -> dict[Cell, Distribution]:
    """The I(1) laws between the simulated `trends`, in which the moments are nearly quadratic."""
    from scipy.interpolate import CubicSpline

    between = {}
    for first in (cell for cell in laws if (cell.s, cell.s2) == (trends[0], 0)):
        known = [laws[first._replace(s=n)] for n in trends]
        spline = CubicSpline(trends, [[law.mean, law.variance, *law._bend] for law in known])
        for n in range(trends[0], trends[-1]):
            mean, variance, *bend = spline(n)
            law = Distribution(mean, variance, known[0].draws, np.array(bend))
            between[first._replace(s=n)] = law
    return between
