"""Doornik's (2017, section 6) experiment: how often each method misses the maximum.

Gaussian samples are drawn from each fitted model, and that model is estimated on them. A method
misses if it ends more than 0.001, in the LR statistic, from the best that any method found.

Run from the repository's root: python scripts/search_misses.py
"""

import argparse
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from models import DANISH_FILE, adjustments, available

import cointvar as cv
from cointvar._design.compression import Compressed, compress
from cointvar._estimation import search
from cointvar._estimation.resampling import Source, factors
from cointvar._estimation.second_order import SecondOrder, hypotheses, needs_search
from cointvar._fitting.solve import unrestricted
from cointvar._inference.engine import compiled_engine
from cointvar._linalg.arrays import Array
from cointvar._restrictions import maximum
from cointvar._restrictions.space import Space, data_rulers
from cointvar._switching.problem import Problem
from cointvar._switching.runner import Runner

MISS, BATCH = 1e-3, 250
# The last is the search of a bootstrap without its kernels.
SEARCHES = ("200_starts", "auto", "bootstrap", "numpy")
ALGORITHMS = ("delta", "tau", "triangular", "hybrid", "al1", "al2")
RESTRICTED = {
    "Danish": ("(a, -a, 0, 1, -1, *)", "(0, *, 1, -b, b, *)", "(0, 0, 1, *, 0, *)"),
    "US": ("(1, -1, *, *, 0, *)", "(0, 0, *, *, 1, *)"),
}


class Cell(NamedTuple):
    """One fitted model, in a `group` whose results are pooled."""

    group: str
    fit: cv.Fit
    batch: int = BATCH

    @property
    def s(self) -> int:
        return self.fit._solved.fitted.layout.s

    def samples(self, n: int) -> Compressed:
        """The first `n` of this model's samples."""
        found = self.fit._estimates
        rng = np.random.default_rng([self.fit.r, self.s, *self.group.encode()])
        shocks = (
            rng.standard_normal((n, *found.residuals.shape)) @ np.linalg.cholesky(found.omega).T
        )
        source = Source(found.design, found.var_coefs, found.residuals)
        return compress(found.design, factors(source, shocks))


def restrictions(name: str) -> str:
    return "; ".join(f"beta[:, {j}] = {vector}" for j, vector in enumerate(RESTRICTED[name], 1))


def cells(kind: str, names: list[str]) -> Iterator[Cell]:
    if kind == "adjustments":
        yield from (Cell(name, fit(), BATCH // 5) for name, fit in adjustments().items())
        return
    for name, model in available().items():
        if name not in names:
            continue
        if kind == "unrestricted":
            ranks = [(r, s) for r, s in hypotheses(5) if needs_search(5, r, s)]
            yield from (Cell(name, model.fit(r, s)) for r, s in ranks)
            continue
        if name == "Danish":
            # The published p-values come from money as it was before its correction.
            series = cv.read(DANISH_FILE)
            model = cv.CVAR(model.data.assign(m=series.lm3n - series.lpy), lags=2)
        r, text = len(RESTRICTED[name]), restrictions(name)
        yield from (Cell(f"{name}, restricted", model.fit(r, s, restrict=text)) for s in (0, 1))


def searched(fit: cv.Fit, method: str, data: Compressed, seed: int) -> tuple[Array, ...]:
    """f, whether it converged and the iterations, for one of the `SEARCHES`."""
    fitted, engine = fit._solved.fitted, compiled_engine()
    layout, rng = fitted.layout, np.random.default_rng([seed, SEARCHES.index(method)])
    truth, many = fitted.x[layout.tau[layout.z1_rows]], search.Effort((200,), 1)
    effort = {"auto": search.THOROUGH, "bootstrap": search.LIGHT}.get(method, many)
    if not fitted.hypothesis:
        if method == "auto":
            models = SecondOrder(fitted.estimates.design, True, seed, data)
            found = models.search(layout.r, layout.s, {}, engine.minimise)
            return found.value, found.converged, found.iterations
        free = unrestricted(layout, data, effort, rng, engine.minimise, truth)
        return free.value, free.converged, np.full(len(free.value), np.nan)

    if method == "auto":
        tau, each = unrestricted(layout, data, effort, rng, engine.minimise).tau, []
        for i in range(len(tau)):
            one = replace(data, factor=data.factor[[i]])
            space = Space(fitted.hypothesis, data_rulers(layout, one))
            found = maximum.maximise(space, one, tau[[i]], maximum.THOROUGH, rng)
            each.append((found.value[0], found.converged[0], found.iterations[0]))
        return tuple(np.array(each).T)
    tau = unrestricted(layout, data, search.LIGHT, rng, engine.minimise, truth).tau
    (space, theta), effort = fitted.place, many if method == "200_starts" else maximum.LIGHT
    kernels = () if method == "numpy" else (engine.constrained, engine.bilinear)
    found = maximum.maximise(space, data, tau, effort, rng, theta, *kernels)
    return found.value, found.converged, np.full(len(tau), np.nan)


def measure(cell: Cell, method: str, n: int, max_iterations: int) -> Array:
    """(n, 4): T f, whether it converged, the iterations, and the CPU seconds for a sample."""
    fit, data, rows = cell.fit, cell.samples(n), []
    if method in ALGORITHMS:
        problem = Problem(fit._estimates.design, fit._solved.fitted.hypothesis)
        runner = Runner(problem, cv.Algorithm(method, max_iterations=max_iterations))
    else:
        # The kernels compile outside the timing.
        searched(fit, "bootstrap", cell.samples(1), 0)
    for first in range(0, n, cell.batch):
        batch = replace(data, factor=data.factor[first : first + cell.batch])
        start = time.process_time()
        if method in ALGORITHMS:
            run = runner.run(batch, np.random.default_rng(first))
            value, *how = run.value, run.converged, run.iterations
        else:
            value, *how = searched(fit, method, batch, first)
        seconds = np.full(len(value), (time.process_time() - start) / len(value))
        rows.append(np.column_stack([fit.nobs * value, *how, seconds]))
    return np.vstack(rows)


def compared(
    cell: Cell, sizes: dict[str, int], max_iterations: int, keep: Path | None
) -> pd.DataFrame:
    """A row for each method and sample, with its gap to the best."""
    tables = []
    for method, n in sizes.items():
        if not n or (cell.fit.restrictions and method in ("tau", "al1", "al2")):
            continue
        limit = f" {max_iterations}" * (method in ALGORITHMS)
        name = f"{cell.group} {cell.fit.r} {cell.s} {method} {n}{limit}.npy"
        if keep and (keep / name).exists():
            values = np.load(keep / name)
        else:
            values = measure(cell, method, n, max_iterations)
            if keep:
                np.save(keep / name, values)
        table = pd.DataFrame(values, columns=["statistic", "converged", "iterations", "seconds"])
        tables.append(table.reset_index(names="sample").assign(method=method))
    table = pd.concat(tables, ignore_index=True).assign(model=cell.group, r=cell.fit.r, s=cell.s)
    return table.assign(gap=table.statistic - table.groupby("sample").statistic.transform("min"))


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """`unflagged` counts the misses of runs that report convergence."""
    missed, converged = ~(table.gap <= MISS), table.converged == 1
    table = table.assign(missed=missed, unflagged=missed & converged, unconverged=~converged)
    return table.groupby(["model", "method"], sort=False).agg(
        samples=("gap", "size"),
        missed=("missed", "sum"),
        unflagged=("unflagged", "sum"),
        unconverged=("unconverged", "sum"),
        largest_gap=("gap", "max"),
        median_iterations=("iterations", "median"),
        mean_iterations=("iterations", "mean"),
        ms=("seconds", lambda seconds: 1e3 * seconds.mean()),
    )


def on_the_data() -> None:
    """Each algorithm's iterations in each cell of the rank table, and its gap to the search."""
    for name, model in available().items():
        best = model.rank_test().table.set_index(["r", "s"]).statistic
        tests = {method: model.rank_test(method=method) for method in ALGORITHMS}
        columns = {
            "iterations": {m: t.search.iterations.to_numpy() for m, t in tests.items()},
            "gap": {m: t.table.statistic.to_numpy() - best.to_numpy() for m, t in tests.items()},
        }
        table = pd.concat({key: pd.DataFrame(c, best.index) for key, c in columns.items()}, axis=1)
        print(name, table[table.iterations.any(axis=1)].to_string(float_format="%.1e"), sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "kinds", nargs="*", default=["data", "unrestricted", "restricted", "adjustments"]
    )
    parser.add_argument("--models", nargs="*", default=list(RESTRICTED))
    parser.add_argument("--samples", type=int, default=1000, help="for each model and method")
    parser.add_argument("--sizes", nargs="*", default=[], metavar="METHOD=N", help="exceptions")
    parser.add_argument("--max-iterations", type=int, default=10_000)
    parser.add_argument("--keep", type=Path, help="a folder of finished parts, to resume from")
    given = parser.parse_args()
    sizes = dict.fromkeys(SEARCHES + ALGORITHMS, given.samples)
    sizes |= {method: int(n) for method, n in (item.split("=") for item in given.sizes)}
    for kind in given.kinds:
        if kind == "data":
            on_the_data()
            continue
        skipped = ("auto", *ALGORITHMS) if kind == "adjustments" else ("numpy",)
        own = {method: n for method, n in sizes.items() if method not in skipped}
        parts = [
            compared(cell, own, given.max_iterations, given.keep)
            for cell in cells(kind, given.models)
        ]
        table = pd.concat(parts)
        print(summary(table).round(3).to_string(), flush=True)
        misses = table[table.method.isin(SEARCHES) & ~(table.gap <= MISS)]
        if len(misses):
            print(misses[["model", "r", "s", "method", "sample", "converged", "gap"]].to_string())


if __name__ == "__main__":
    main()
