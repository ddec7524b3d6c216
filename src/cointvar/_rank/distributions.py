"""The limit distributions of the rank statistics: shipped tables, or simulated for a model."""

import csv
from collections.abc import Mapping, Sequence
from functools import cache
from importlib import resources
from pathlib import Path
from typing import NamedTuple

import numpy as np

from cointvar._design.deterministic import CASES, Deterministic, require_case
from cointvar._design.size_limits import MAX_VARIABLES, require_size
from cointvar._design.specification import Specification
from cointvar._errors import listing, require_integer
from cointvar._inference.distribution import SCORES, Distribution
from cointvar._rank import simulation
from cointvar._rank.simulation import Cell, Extras, Statistic

FILE = "rank.csv"
SEED = 1995
# By the most trends that they serve: steps and draws that leave about 0.5% error in a 95% point.
_SIZES = ((3, 240, 40_000), (6, 400, 15_000), (20, 1000, 4000), (200, 4000, 1000))
# A regime shorter than this many steps cannot be told from its neighbours on the coarsest grid.
_SHORTEST_REGIME = 16
# The partial sums of independent noise hardly ever stray this far, in their own standard errors.
_PERSISTENT = 2.5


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
        laws = simulation.simulate(
            _cells(trends), simulation.Extras(), steps=steps, draws=draws, seed=SEED, n_jobs=n_jobs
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


class RankDistributions(NamedTuple):
    """The law of each cell that has one, where they come from, and what they assume."""

    of: Mapping[Cell, Distribution]
    source: str
    notes: tuple[str, ...]


def for_model(
    spec: Specification, order: int, cells: Sequence[Cell], n_jobs: int
) -> RankDistributions:
    """The limit laws of `cells` in this model."""
    if spec.restricted_regressors.names:
        source = "none: the limit law depends on the restricted regressors"
        note = (
            "With restricted_regressors there are no asymptotic p-values. Use the bootstrap, or "
            "give the terms as shifts, trend_breaks or exogenous series."
        )
        return RankDistributions({}, source, (note,))
    notes = _regressor_notes(spec, order) + _exogenous_notes(spec, order)
    if not (spec.exogenous.names or spec.shifts or spec.trend_breaks):
        return RankDistributions({c: lookup(c) for c in cells}, "limit law, tabulated", notes)

    outside = len(spec.exogenous.names)
    _, steps, draws = next(size for size in _SIZES if spec.p + outside <= size[0])
    steps = max(steps, 4 * _SHORTEST_REGIME * len(spec.shifts + spec.trend_breaks))
    fraction = _fractions(spec, steps)
    extras = Extras(
        outside * (order == 1),
        outside * (order == 2),
        tuple(fraction[row] for row in spec.shifts),
        tuple(fraction[row] for row in spec.trend_breaks),
    )
    known = _simulated(tuple(cells), extras, steps, draws)
    if not known:
        known |= simulation.simulate(
            cells, extras, steps=steps, draws=draws, seed=SEED, n_jobs=n_jobs
        )
    return RankDistributions(known, f"limit law, simulated for this model ({draws} draws)", notes)


@cache
def _simulated(*_: object) -> dict[Cell, Distribution]:
    """The store of one simulation, which the number of workers has no part in naming."""
    return {}


def _fractions(spec: Specification, steps: int) -> dict[int, float]:
    """The share of the sample before each shift or break."""
    rows = sorted(spec.shifts + spec.trend_breaks)
    regimes = np.diff([spec.first, *rows, spec.last + 1]) / spec.nobs
    regimes = np.maximum(regimes, _SHORTEST_REGIME / steps)
    return dict(zip(rows, (regimes.cumsum() / regimes.sum()).tolist(), strict=False))


def _exogenous_notes(spec: Specification, order: int) -> tuple[str, ...]:
    if not spec.exogenous.names:
        return ()
    case = CASES[spec.deterministic]
    note = (
        f"The asymptotic p-values take the exogenous series to be I({order}), weakly exogenous "
        "and not cointegrated among themselves."
    )
    if case.drifts and (order == 1 or case.unrestricted):
        note += (
            " With this deterministic case they also depend on which series trend, and are the "
            "largest that they could be. 'restricted_trend' and the bootstrap have no such doubt."
        )
    return (note,)


def _regressor_notes(spec: Specification, order: int) -> tuple[str, ...]:
    """An unrestricted regressor that cumulates to a trend in the data changes the law."""
    names, values = spec.regressors
    if not names:
        return ()
    case, used = CASES[spec.deterministic], values[spec.first : spec.last + 1]
    if case.unrestricted or (order == 1 and case.differences):
        used = used - used.mean(axis=0)
    strays = np.abs(used.cumsum(axis=0)).max(axis=0) > _PERSISTENT * np.linalg.norm(used, axis=0)
    if not strays.any():
        return ()
    return (
        f"The asymptotic p-values do not allow for regressors that shift or trend, as "
        f"{listing(repr(names[j]) for j in np.flatnonzero(strays))} may. Use the bootstrap, or "
        "give such a term as a shift, a trend break or an exogenous series.",
    )
