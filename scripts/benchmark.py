"""Costs as ratios to other programs', measured side by side, warm, on one thread.

Run from the repository's root: python scripts/benchmark.py [PART ...]
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
import time as clock
from collections.abc import Callable
from functools import partial
from pathlib import Path

import growth
import many_systems_benchmark
import numpy as np
import pandas as pd
from models import adjustments, available, restricted
from scipy.signal import lfilter
from statsmodels.tsa.vector_ar.vecm import coint_johansen
from threadpoolctl import threadpool_limits
from timing import ROUNDS, against, peak_memory, python, seconds

import cointvar as cv
from cointvar._estimation.second_order import SecondOrder
from cointvar._inference import bootstrap
from cointvar._rank import statistics

NAME, MODEL = next(iter(available().items()))
JOHANSEN = partial(coint_johansen, MODEL.data.to_numpy(), 0, MODEL.lags - 1)

GRETL = """set verbose off
open data.csv --quiet
setobs 1 1 --special-time-series
list X = {names}
set stopwatch
loop 2000
    johansen {lags} X --crt --silent
endloop
printf "seconds %g\\n", $stopwatch / 2000
"""


def gretl(model: cv.CVAR) -> float:
    """The time of one of gretl's rank tests, by its own clock."""
    names = [f"x{i}" for i in range(model.data.shape[1])]
    with tempfile.TemporaryDirectory() as folder:
        model.data.to_csv(Path(folder, "data.csv"), index=False, header=names)
        script = Path(folder, "time.inp")
        script.write_text(GRETL.format(names=" ".join(names), lags=model.lags))
        output = subprocess.check_output(["gretlcli", "-b", script], cwd=folder, text=True)
    return float(output.rsplit("seconds ", 1)[1].split()[0])


def show(name: str, time: float, ratio: float | None = None, unit: str = "") -> None:
    share = "" if ratio is None else f"{ratio:10.3f} {unit}"
    print(f"{name:56}{1e3 * time:10.3f} ms{share}", flush=True)


def report(label: str, work: Callable[[], object], per: int = 1, rounds: int = ROUNDS) -> None:
    """Show the cost of each of the `per` jobs in `work`, in calls of statsmodels' test."""
    time, ratio = against(work, lambda: seconds(JOHANSEN, 30), rounds)
    show(label, time / per, ratio / per, "statsmodels calls")


def replications(null: bootstrap.Null, count: int) -> Callable[[], object]:
    return partial(bootstrap.replicate, [null], bootstrap.Resampling(count, "iid", 0, 1))


def structural() -> None:
    """Compare the processor time of bands for exactly identified shocks and for Cholesky's."""
    data = cv.datasets.load("denmark").drop(columns="lpy")
    fit = cv.CVAR(data, 2, "restricted_constant", seasonal=True).fit(1)
    shocks = fit.structural("long_run[lry, 2] = long_run[lry, 3] = long_run[ibo, 3] = 0", 1)
    calls = shocks.impulse_response, partial(fit.impulse_response, kind="orthogonalised")
    totals = [0.0, 0.0]
    for i in (0, 1) * 3:
        start = clock.process_time()
        calls[i](20, bootstrap=999, n_jobs=1)
        totals[i] += (clock.process_time() - start) / 3
    show(
        "999 replications: structural responses", totals[0], totals[0] / totals[1], "of Cholesky's"
    )


def ranks() -> None:
    show("I(2) rank table, first call", seconds(MODEL.rank_test))
    print("It compiled", "something." if "numba" in sys.modules else "nothing.")
    report("statsmodels' coint_johansen", JOHANSEN)
    report(
        "I(1) rank test, from the data", lambda: cv.CVAR(MODEL.data, MODEL.lags).rank_test(1).table
    )
    first = replications(statistics.first_order_nulls(MODEL._designs.of_order(1))[2], 4096)
    report("One replication, I(1), r = 2", first, 4096)
    if shutil.which("gretlcli"):
        time, ratio = against(first, partial(gretl, MODEL))
        show("One replication, I(1), r = 2", time / 4096, ratio / 4096, "gretl calls")
    else:
        print("gretl is not installed.")
    models = SecondOrder(MODEL._designs.of_order(2), ml=True, seed=0)
    for cell, solution in models.table().items():
        if solution.found is not None:
            null = statistics.second_order_null(models, solution)
            report(f"One replication, I(2), (r, s) = {cell}", replications(null, 512), 512)
    table = partial(MODEL.rank_test, bootstrap=999)
    time, ratio = against(partial(table, n_jobs=2), lambda: seconds(partial(table, n_jobs=1)))
    show("I(2) rank table, 999 replications, two cores", time, 1 / ratio, "times one core's speed")


def restrictions() -> None:
    for label, fit in (restricted() | adjustments()).items():
        show(f"Restricted fit: {label}", seconds(fit))
        test = partial(fit().bootstrap_lr_test, 199, n_jobs=1)
        report(f"One replication: {label}", test, 199, rounds=3)


def html(analysis: cv.Analysis) -> str:
    return analysis.report().to_html()


def analyses() -> None:
    structural()
    for cell in ((2,), (2, 1)):
        show(f"find_relations at the ranks {cell}", seconds(MODEL.fit(*cell).find_relations))
    show("find_dummies", seconds(MODEL.find_dummies))
    for lags in (2, 3):
        analysis = cv.analyze(cv.datasets.load("us_money"), lags, n_jobs=1)
        report(f"The report on us_money with {lags} lags", partial(html, analysis), rounds=3)


def twelve_variables() -> partial[cv.Fit]:
    """Six integrated and six stationary series, fitted with zeros in both alpha and beta."""
    shocks = np.random.default_rng(0).standard_normal((100, 12))
    series = lfilter([1.0], [1.0, -0.9], shocks, axis=0)
    series[:, :6] = series[:, :6].cumsum(axis=0)
    names, restrict = [f"x{i}" for i in range(1, 13)], []
    for j, other in enumerate(names[6:], 1):
        restrict += [f"beta[{name}, {j}] = {int(name == names[j - 1])}" for name in names[:6]]
        restrict += [f"alpha[{other}, {j}] = 0", f"beta[{other}, {j}] = 0"]
    return partial(cv.CVAR(pd.DataFrame(series, columns=names), 5).fit, 6, restrict=restrict)


def large() -> None:
    # Compiling and loading are not part of any row.
    MODEL.rank_test(bootstrap=19, n_jobs=1)
    for p in (10, 15):
        model = cv.CVAR(growth.sample(p, 200))
        plain = seconds(SecondOrder(model._designs.of_order(2), ml=True, seed=0).table)
        time = seconds(model.rank_test)
        show(f"I(2) rank table, {p} variables", time, plain / time, "times NumPy's speed")
    report("A restricted fit of 12 variables", twelve_variables(), rounds=1)


def starting() -> None:
    pandas = partial(seconds, partial(python, "-c", "import pandas"))
    for program in ("import cointvar", "from cointvar import CVAR"):
        show(program, *against(partial(python, "-c", program), pandas), "imports of pandas")
    show("cointvar --help", against(partial(python, "-m", "cointvar", "--help"), lambda: 1)[0])
    for count in (999, 19_999):
        program = f"import models; models.available()[{NAME!r}].rank_test(bootstrap={count})"
        print(f"Peak memory, I(2) rank table, {count} replications: {peak_memory(program):.0f} MB")


PARTS = {part.__name__: part for part in (ranks, restrictions, analyses, large, starting)}
PARTS["many"] = many_systems_benchmark.main


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"Some of: {', '.join(PARTS)}.")
    names = parser.parse_args().parts or PARTS
    if unknown := set(names) - set(PARTS):
        parser.error(f"There is no part {', '.join(sorted(unknown))}.")
    print(f"{NAME} model: {MODEL.data.shape[1]} variables, T = {MODEL.nobs}")
    for name in names:
        PARTS[name]()


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
