"""The stored response surfaces, which give each quantile as a function of T and the window."""

import csv
from collections.abc import Iterable, Sequence
from functools import cache, partial
from importlib import resources
from pathlib import Path
from zlib import crc32

import numpy as np
import scipy

from cointvar._inference import workers
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import coordinates
from cointvar._unitroot import nulls
from cointvar._unitroot.autoregression import most_lags, usual_bandwidth
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.statistics import STATISTICS, Window
from cointvar._unitroot.trends import TRENDS

FILE = "surfaces.csv"
SEED = 1979
# The normal scores of the quantiles that are kept.
SCORES = np.arange(-3.0, 3.25, 0.5)
MAX_M1, MAX_M2 = 4, 2
_TERMS = (
    *("1", "u", "u2", "u3", "b", "b2", "b3", "ub", "u2b", "ub2"),
    *("odd_u", "odd_u2", "odd_ub", "chosen_u", "chosen_u2", "chosen_u3", "chosen_uk"),
)
# The number of draws for each length of series.
_SERIES = dict.fromkeys((19, 22, 26, 31, 37, 45, 56, 72, 100, 150, 250), 25_000)
_SERIES |= {500: 15_000, 1000: 5_000}
_RESIDUALS = dict.fromkeys((25, 29, 35, 43, 54, 72, 100, 150, 180), 10_000)
_RESIDUALS |= {250: 6_000, 330: 8_000, 500: 4_000}
# Long lags are slow to simulate, so the effect of lags / T is estimated only up to this length.
_WIDE_UNTIL = 150
# A batch of series holds this many numbers, so that it stays in the processor's cache.
_BATCH = 25_000


def cells() -> list[Cell]:
    """List the cases that have a stored response surface."""
    regressors = [
        (m1, m2, differences)
        for m1 in range(MAX_M1 + 1)
        for m2 in range(MAX_M2 + 1)
        for differences in sorted({0, m2})
        if m1 + m2
    ]
    return [Cell(name, trend) for name in STATISTICS for trend in TRENDS] + [
        Cell("dickey_fuller", trend, *counts) for counts in regressors for trend in TRENDS
    ]


def lookup(cell: Cell, length: int, window: int | None) -> Array | None:
    """Return the `straightened` quantiles at `SCORES`, or None if no surface covers the case."""
    widest = length // 5
    if not STATISTICS[cell.statistic].semiparametric:
        widest = min(widest, max(_WIDE_UNTIL // 5, length // 20))
    if cell not in _table() or length < min(_draws(cell)) or (window or 0) > widest:
        return None
    return _table()[cell] @ _terms(cell, length, window)


def straightened(cell: Cell, values: Array) -> Array:
    """Take the cube root of an F statistic, to make it nearly normal; leave a t-ratio as it is."""
    return np.cbrt(values) if STATISTICS[cell.statistic].roots == 2 else values


def simulate(
    cell: Cell, length: int, windows: Sequence[Window | None], draws: int, n_jobs: int = 1
) -> Array:
    """Simulate the `straightened` quantiles (windows, scores) from the cell's own random stream."""
    seed = (SEED, crc32(",".join(map(str, cell)).encode()), length)
    draw = partial(nulls.draw, cell, length, windows)
    jobs = workers.batches(draw, draws, max(_BATCH // length, 1), seed)
    values = np.hstack(workers.run(jobs, n_jobs, "Simulating critical values"))
    return np.quantile(straightened(cell, values), scipy.special.ndtr(SCORES), axis=1).T


def build(folder: Path, n_jobs: int, fraction: float = 1.0) -> None:
    """Simulate every cell, with this `fraction` of the usual draws, and write the table."""
    write(folder, ((cell, grid(cell, n_jobs, fraction)) for cell in cells()), fraction)


def grid(cell: Cell, n_jobs: int, fraction: float) -> Array:
    """The simulated quantiles (points, scores) at each length and window of the cell's grid."""
    return np.vstack(
        [
            simulate(cell, length, _windows(cell, length), round(draws * fraction), n_jobs)
            for length, draws in _draws(cell).items()
        ]
    )


def write(folder: Path, grids: Iterable[tuple[Cell, Array]], fraction: float) -> None:
    """Fit the surfaces by weighted least squares, and write a row for each quantile.

    `misfit` is the root mean square of its residuals, in simulation standard errors.
    """
    rows: list[Sequence[object]] = [[*Cell._fields, "seed", "draws", "score", "misfit", *_TERMS]]
    tails = scipy.special.ndtr(SCORES) * scipy.special.ndtr(-SCORES)
    score_errors = np.sqrt(2 * np.pi * tails * np.exp(SCORES**2))
    for cell, quantiles in grids:
        draws = {length: round(n * fraction) for length, n in _draws(cell).items()}
        points = [(length, window) for length in draws for window in _windows(cell, length)]
        terms = np.array([_terms(cell, *point) for point in points])
        # A quantile's error is that of its score, times the slope of one in the other.
        slopes = np.gradient(quantiles, SCORES, axis=1)
        roots = np.sqrt([[draws[length]] for length, _ in points])
        weights = roots / slopes.mean(axis=1, keepdims=True)
        used = terms.any(axis=0)
        fitted = np.zeros((len(_TERMS), len(SCORES)))
        fitted[used] = coordinates(weights * quantiles, weights * terms[:, used])
        errors = (quantiles - terms @ fitted) * roots / (slopes * score_errors)
        misfits = np.sqrt((errors**2).mean(axis=0))
        for score, misfit, row in zip(SCORES, misfits, fitted.T, strict=True):
            figures = [f"{round(value, 4) + 0:g}" for value in row]
            rows.append([*cell, SEED, sum(draws.values()), score, f"{misfit:.1f}", *figures])
    with (folder / FILE).open("w", newline="", encoding="ascii") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def _draws(cell: Cell) -> dict[int, int]:
    return _RESIDUALS if cell.regressors else _SERIES


def _windows(cell: Cell, length: int) -> list[int | None]:
    widest = length // 5
    if STATISTICS[cell.statistic].semiparametric:
        return [*sorted({0, 1, usual_bandwidth(length), length // 10, length // 7, widest})]
    wide = {length // 10, length // 7, widest} if length <= _WIDE_UNTIL else {7}
    return [None, *sorted({0, 1, 2} | wide)]


def _terms(cell: Cell, length: int, window: int | None) -> Array:
    """Evaluate `_TERMS`, which let odd and even lags differ, as they do in short series."""
    u, b, k = 20 / length, 5 * (window or 0) / length, 5 * most_lags(length) / length
    odd = 0 if STATISTICS[cell.statistic].semiparametric else (window or 0) % 2
    smooth = [1, u, u**2, u**3, b, b**2, b**3, u * b, u**2 * b, u * b**2]
    chosen = [(window is None) * u * term for term in (1, u, u**2, k)]
    return np.array([*smooth, odd * u, odd * u**2, odd * u * b, *chosen])


@cache
def _table() -> dict[tuple[object, ...], Array]:
    text = (resources.files(__package__) / "data" / FILE).read_text(encoding="ascii")
    rows = [line.split(",") for line in text.splitlines()[1:]]
    figures = np.array([row[-len(_TERMS) :] for row in rows], dtype=float)
    keys = [(row[0], row[1], *map(int, row[2:5])) for row in rows[:: len(SCORES)]]
    return dict(zip(keys, figures.reshape(len(keys), len(SCORES), -1), strict=True))
