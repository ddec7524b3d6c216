"""The asymptotic distributions of the rank statistics, tabulated or simulated for a model."""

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
# Each row gives the largest number of trends, and the steps and draws that leave an error of about
# 0.5% in a 5% critical value.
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

# Where a deterministic trend replaces the only stochastic one, the distribution is chi-squared.
_CHI_SQUARED = {("constant", 1, 0): 1, ("trend", 1, 0): 1, ("unrestricted_constant", 0, 1): 2}


def rank(s: int, s2: int, deterministic: Deterministic = "restricted_trend") -> Distribution:
    """Return the asymptotic distribution of the rank (trace) statistic.

    It is valid for a system without exogenous series, shifts or trend breaks.

    Parameters
    ----------
    s : int
        The number of I(1) trends under the null hypothesis.
    s2 : int
        The number of I(2) trends. With 0, the statistic is the I(1) trace statistic.
    deterministic : str, default "restricted_trend"
        The deterministic terms, as in `CVAR`.

    Returns
    -------
    Distribution
        Its `sf` gives p-values, and its `ppf` gives critical values.

    Raises
    ------
    CointvarError
        If the tables do not cover these numbers of trends or these deterministic terms.

    Examples
    --------
    >>> import cointvar as cv
    >>> print(f"{cv.distributions.rank(1, 0, 'constant').ppf(0.95):.2f}")
    3.84
    """
    return lookup(_checked("trace", s, s2, deterministic))


def max_eigenvalue(s: int, deterministic: Deterministic = "restricted_trend") -> Distribution:
    """Return the asymptotic distribution of the I(1) maximum-eigenvalue statistic.

    It is valid for a system without exogenous series, shifts or trend breaks.

    Parameters
    ----------
    s : int
        The number of I(1) trends under the null hypothesis, which is p - r.
    deterministic : str, default "restricted_trend"
        The deterministic terms, as in `CVAR`.

    Returns
    -------
    Distribution
        Its `sf` gives p-values, and its `ppf` gives critical values.

    Raises
    ------
    CointvarError
        If the tables do not cover this number of trends or these deterministic terms.
    """
    return lookup(_checked("max_eigenvalue", s, 0, deterministic))


def _checked(statistic: Statistic, s: object, s2: object, deterministic: str) -> Cell:
    cell = Cell(statistic, deterministic, require_integer("s", s, 0), require_integer("s2", s2, 0))
    order = 2 if cell.s2 else 1
    require_case(deterministic, order)
    require_size(require_integer("The number of trends", cell.s + cell.s2, 1), "trends", order)
    return cell


def lookup(cell: Cell) -> Distribution:
    """Return the tabulated distribution of `cell`."""
    if cell.statistic == "given_r":
        # The differences form an I(1) system, whose terms are one power of time lower.
        case = CASES[cell.deterministic]
        lower = "restricted_constant" if case.differences else "none"
        cell = Cell("trace", "constant" if case.unrestricted else lower, cell.s2, 0)
    elif cell.deterministic == "unrestricted_constant" and not cell.s2:
        cell = cell._replace(deterministic="constant")
    dist = _parsed(",".join(map(str, cell)))
    if df := _CHI_SQUARED.get(cell[1:]):
        return Distribution(df, 2 * df, dist.draws, np.zeros_like(SCORES))
    return dist


@cache
def _lines() -> dict[str, str]:
    text = (resources.files(__package__) / "data" / FILE).read_text(encoding="ascii")
    return {",".join(line.split(",", 4)[:4]): line for line in text.splitlines()}


@cache
def _parsed(key: str) -> Distribution:
    _, _, draws, _, mean, variance, *bend = map(float, _lines()[key].split(",")[4:])
    return Distribution(mean, variance, int(draws), np.array(bend))


def build(folder: Path, n_jobs: int, fraction: float = 1.0) -> None:
    """Simulate every distribution with this `fraction` of the usual draws, and write the table."""
    header = [*Cell._fields, "seed", "steps", "draws", "error_95", "mean", "variance"]
    rows: list[list[object]] = [[*header, *(f"bend_{z:+.1f}" for z in SCORES)]]
    for trends, steps, draws in _TIERS:
        draws = round(draws * fraction)
        dists = simulation.simulate(
            _cells(trends), simulation.Extras(), steps=steps, draws=draws, seed=SEED, n_jobs=n_jobs
        )
        for cell, dist in sorted((_interpolated(dists, trends) | dists).items()):
            figures = [f"{dist.simulation_error:.2g}", f"{dist.mean:.7g}", f"{dist.variance:.6g}"]
            rows.append([*cell, SEED, steps, draws, *figures, *(f"{b:.3f}" for b in dist._bend)])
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
    dists: dict[Cell, Distribution], trends: tuple[int, ...]
) -> dict[Cell, Distribution]:
    """Interpolate the I(1) distributions, whose moments are nearly quadratic in the `trends`."""
    from scipy.interpolate import CubicSpline

    between = {}
    for first in (cell for cell in dists if (cell.s, cell.s2) == (trends[0], 0)):
        known = [dists[first._replace(s=n)] for n in trends]
        spline = CubicSpline(trends, [[dist.mean, dist.variance, *dist._bend] for dist in known])
        for n in range(trends[0], trends[-1]):
            mean, variance, *bend = spline(n)
            dist = Distribution(mean, variance, known[0].draws, np.array(bend))
            between[first._replace(s=n)] = dist
    return between


class RankDistributions(NamedTuple):
    """The distribution of each cell that has one, with their source and their assumptions."""

    of: Mapping[Cell, Distribution]
    source: str
    notes: tuple[str, ...]


def for_model(
    spec: Specification, order: int, cells: Sequence[Cell], n_jobs: int
) -> RankDistributions:
    """Look up or simulate the asymptotic distributions of `cells` in this model."""
    if spec.restricted_regressors.names:
        source = "none: the distribution depends on the restricted regressors"
        note = (
            "With restricted_regressors there are no asymptotic p-values. Use the bootstrap, or "
            "give the terms as shifts, trend_breaks or exogenous series."
        )
        return RankDistributions({}, source, (note,))
    notes = _regressor_notes(spec, order) + _exogenous_notes(spec, order)
    if not (spec.exogenous.names or spec.shifts or spec.trend_breaks):
        return RankDistributions({c: lookup(c) for c in cells}, "asymptotic, tabulated", notes)

    exogenous = len(spec.exogenous.names)
    _, steps, draws = next(size for size in _SIZES if spec.p + exogenous <= size[0])
    steps = max(steps, 4 * _SHORTEST_REGIME * len(spec.shifts + spec.trend_breaks))
    fraction = _fractions(spec, steps)
    extras = Extras(
        exogenous * (order == 1),
        exogenous * (order == 2),
        tuple(fraction[row] for row in spec.shifts),
        tuple(fraction[row] for row in spec.trend_breaks),
    )
    known = _simulated(tuple(cells), extras, steps, draws)
    if not known:
        known |= simulation.simulate(
            cells, extras, steps=steps, draws=draws, seed=SEED, n_jobs=n_jobs
        )
    return RankDistributions(known, f"asymptotic, simulated for this model ({draws} draws)", notes)


@cache
def _simulated(*_: object) -> dict[Cell, Distribution]:
    """Return the cache of one simulation, whose key does not include the number of workers."""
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
        f"The asymptotic p-values assume that the exogenous series are I({order}), weakly "
        "exogenous and not cointegrated among themselves."
    )
    if case.drifts and (order == 1 or case.unrestricted):
        note += (
            " With this deterministic case they also depend on which series trend, and are the "
            "largest that they could be. To avoid this, use 'restricted_trend' or the bootstrap."
        )
    return (note,)


def _regressor_notes(spec: Specification, order: int) -> tuple[str, ...]:
    """Warn of regressors that cumulate to a trend, since they change the distribution."""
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
