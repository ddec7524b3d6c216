"""The sizes of the unit-root and residual tests in the cases that scripts/levels leaves out.

These are every stored response surface, further errors without and with the bootstrap, and the
verdicts.

Run from the repository's root: python scripts/unit_root_size.py
"""

import argparse
from collections import Counter
from functools import partial

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from cointvar import unitroot
from cointvar._inference import workers
from cointvar._linalg.arrays import Array
from cointvar._unitroot import nulls, surfaces, trends
from cointvar._unitroot.autoregression import usual_bandwidth
from cointvar._unitroot.distributions import law
from cointvar._unitroot.nulls import Cell
from cointvar._unitroot.series import Series, Settings, run
from cointvar._unitroot.sieve import Sieve
from cointvar._unitroot.statistics import STATISTICS

# The moving-average and the autoregressive polynomial of the errors.
ERRORS = {
    "independent": ([1], [1]),
    "MA 0.5": ([1, 0.5], [1]),
    "MA -0.8": ([1, -0.8], [1]),
    "MA -0.5": ([1, -0.5], [1]),
    "MA -0.4 at lag 4": ([1, 0, 0, 0, -0.4], [1]),
    "AR 0.8": ([1], [1, -0.8]),
    "ARMA 0.3, -0.6": ([1, -0.6], [1, -0.3]),
}
# The errors and sample sizes of the bootstrap's further cases.
FURTHER = (
    ("independent", 60),
    ("independent", 200),
    ("MA -0.5", 60),
    ("MA -0.5", 120),
    ("AR 0.8", 120),
    ("MA 0.5", 120),
    ("ARMA 0.3, -0.6", 200),
    ("MA -0.4 at lag 4", 200),
    ("MA -0.8", 200),
)
PROCESSES = {
    "I(0), root 0.7": [1, -0.7],
    "I(1)": [1, -1],
    "I(2)": [1, -2, 1],
    "root 1.03": [1, -1.03],
}


def series(
    cell: Cell, length: int, errors: str, tie: float, rng: np.random.Generator, n: int
) -> Array:
    """Series or residuals under the null; `tie` correlates u with the last regressor."""
    e = rng.standard_normal((n, 1 + cell.m1 + cell.m2, length))
    e[:, 0] = lfilter(*ERRORS[errors], np.sqrt(1 - tie**2) * e[:, 0] + tie * e[:, -1])
    walks = e.cumsum(axis=-1)
    y = walks[:, 0]
    if not cell.regressors:
        return y.cumsum(axis=-1) if STATISTICS[cell.statistic].roots == 2 else y
    i1, i2 = walks[:, 1 : 1 + cell.m1 + cell.differences], walks[:, 1 + cell.m1 :].cumsum(axis=-1)
    q = np.linalg.qr(trends.detrended(np.concatenate([i1, i2], axis=1), cell.trend).mT).Q
    y = trends.detrended(y, cell.trend)
    return y - (q @ (q.mT @ y[..., None]))[..., 0]


def size(
    cell: Cell, length: int, draws: int, errors: str = "independent", tie: float = 0.0
) -> float:
    """The percentage rejected, with the default lags or bandwidth."""
    window = usual_bandwidth(length) if STATISTICS[cell.statistic].semiparametric else None
    seed = (2, surfaces.cells().index(cell))
    jobs = workers.batches(partial(series, cell, length, errors, tie), draws, 125, seed)
    values = np.concatenate([nulls.evaluate(cell, job(), window) for job in jobs])
    return 100 * float(np.mean(law(cell, length, window).pvalue(values) <= 0.05))


def line(label: str, figures: list[float] | list[str]) -> None:
    cells = (f"{f:>13}" if isinstance(f, str) else f"{f:13.1f}" for f in figures)
    print(f"{label:38}{''.join(cells)}", flush=True)


def independent(length: int, draws: int) -> None:
    line("Independent errors", list(trends.TRENDS))
    for name in STATISTICS:
        line(name, [size(Cell(name, trend), length, draws) for trend in trends.TRENDS])
    # The first step of Dickey and Pantula is a test of the differences.
    for name in ("dickey_fuller", "phillips_perron"):
        lower = map(trends.differenced, trends.TRENDS)
        line(f"{name}, differences", [size(Cell(name, t), length - 1, draws) for t in lower])
    residuals = [
        [size(c, length, draws) for c in surfaces.cells() if c.regressors and c.trend == trend]
        for trend in trends.TRENDS
    ]
    line(f"residual ADF, least of {len(residuals[0])} cases", [min(r) for r in residuals])
    line("residual ADF, most", [max(r) for r in residuals])


def dependent(length: int, draws: int) -> None:
    names = ["MA 0.5", "MA -0.8"]
    line("Trend ct", names)
    cells = {name: Cell(name, "ct") for name in STATISTICS} | {
        "dickey_fuller, differences": Cell("dickey_fuller", "c"),
        "phillips_perron, differences": Cell("phillips_perron", "c"),
        "residual ADF, m1 = m2 = 1": Cell("dickey_fuller", "ct", 1, 1),
    }
    for label, cell in cells.items():
        line(label, [size(cell, length, draws, errors) for errors in names])
    line("u correlated with d2x2, trend c", ["0.5", "0.9"])
    for label, differences in (("without dx2", 0), ("polynomial", 1)):
        cell = Cell("dickey_fuller", "c", 1, 1, differences)
        line(label, [size(cell, length, draws, tie=tie) for tie in (0.5, 0.9)])


def bootstrap(_: int, draws: int) -> None:
    """The sizes without and with 19 replications, which give an exact 5% test."""
    cells = {
        "ADF": Cell("dickey_fuller", "ct"),
        "PP": Cell("phillips_perron", "ct"),
        "resid.": Cell("dickey_fuller", "ct", 1, 1),
    }
    line("Trend ct", [name + form for name in cells for form in ("", " boot")])
    for errors, length in FURTHER:
        figures = []
        for cell in cells.values():
            samples = series(cell, length, errors, 0.0, np.random.default_rng(4), draws // 10)
            checked = [Series("x", x / np.abs(x).max(), pd.RangeIndex(length)) for x in samples]
            for count in (0, 19):
                tests = (
                    run(cell, x, Settings(sieve=Sieve(count, seed)), {})
                    for seed, x in enumerate(checked)
                )
                figures.append(100 * float(np.mean([test["pvalue"] <= 0.05 for test in tests])))
        line(f"{errors}, T = {length}", figures)


def verdicts(_: int, draws: int) -> None:
    names, draws = ["I(0)", "I(1)", "I(2)", "explosive"], draws // 25
    line("Verdicts without and with 99 replications", names * 2)
    for label, polynomial in PROCESSES.items():
        for length in (60, 120, 200):
            e = np.random.default_rng(3).standard_normal((draws, length))
            figures = []
            for count in (0, 99):
                counts = Counter(
                    verdict
                    for seed, x in enumerate(lfilter([1], polynomial, e))
                    for verdict in unitroot.integration_order(
                        x, bootstrap=count, seed=seed
                    ).verdicts.values()
                )
                figures += [100 * counts[name] / draws for name in names]
            line(f"{label}, T = {length}", figures)


def main() -> None:
    parts = {part.__name__: part for part in (independent, dependent, bootstrap, verdicts)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    parser.add_argument("--length", type=int, default=200)
    parser.add_argument("--draws", type=int, default=10_000)
    arguments = parser.parse_args()
    for name in [arguments.only] if arguments.only else parts:
        parts[name](arguments.length, arguments.draws)


if __name__ == "__main__":
    main()
