"""Costs as ratios to other programs', measured side by side, warm, on one thread.

Run from the repository's root: python scripts/benchmark.py
"""

import shutil
import subprocess
import sys
import tempfile
import time as clock
from collections.abc import Callable
from functools import partial
from pathlib import Path

from models import available, restricted
from statsmodels.tsa.vector_ar.vecm import coint_johansen
from threadpoolctl import threadpool_limits
from timing import against, peak_memory, python, seconds

import cointvar as cv
from cointvar._estimation.second_order import SecondOrder
from cointvar._inference import bootstrap
from cointvar._rank import statistics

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


def main() -> None:
    name, model = next(iter(available().items()))
    data = model.data
    johansen = partial(coint_johansen, data.to_numpy(), 0, model.lags - 1)

    def report(label: str, work: Callable[[], object], per: int = 1) -> None:
        time, ratio = against(work, lambda: seconds(johansen, 30))
        show(label, time / per, ratio / per, "statsmodels calls")

    print(f"{name} model: {data.shape[1]} variables, T = {model.nobs}")
    show("I(2) rank table, first call", seconds(model.rank_test))
    print("It compiled", "something." if "numba" in sys.modules else "nothing.")
    report("statsmodels' coint_johansen", johansen)
    report("I(1) rank test, from the data", lambda: cv.CVAR(data, model.lags).rank_test(1).table)

    first = replications(statistics.first_order_nulls(model._designs.of_order(1))[2], 4096)
    report("One replication, I(1), r = 2", first, 4096)
    if shutil.which("gretlcli"):
        time, ratio = against(first, partial(gretl, model))
        show("One replication, I(1), r = 2", time / 4096, ratio / 4096, "gretl calls")
    else:
        print("gretl is not installed.")
    models = SecondOrder(model._designs.of_order(2), ml=True, seed=0)
    for ranks, solution in models.table().items():
        if solution.found is not None:
            null = statistics.second_order_null(models, solution)
            report(f"One replication, I(2), (r, s) = {ranks}", replications(null, 512), 512)

    for label, fit in restricted().items():
        show(f"Restricted fit: {label}", seconds(fit))
        test = partial(fit().bootstrap_lr_test, n_jobs=1)
        report(f"One replication: {label}", partial(test, 128), 128)
        show(f"999 replications: {label}", seconds(partial(test, 999)))

    structural()
    for ranks in ((2,), (2, 1)):
        show(f"find_relations at the ranks {ranks}", seconds(model.fit(*ranks).find_relations))
    show("find_dummies", seconds(model.find_dummies))

    table = partial(model.rank_test, bootstrap=999)
    time, ratio = against(partial(table, n_jobs=2), lambda: seconds(partial(table, n_jobs=1)))
    show("I(2) rank table, 999 replications, two cores", time, 1 / ratio, "times one core's speed")

    pandas = partial(seconds, partial(python, "-c", "import pandas"))
    for program in ("import cointvar", "from cointvar import CVAR"):
        show(program, *against(partial(python, "-c", program), pandas), "imports of pandas")
    show("cointvar --help", against(partial(python, "-m", "cointvar", "--help"), lambda: 1)[0])
    for count in (999, 19_999):
        program = f"import models; models.available()[{name!r}].rank_test(bootstrap={count})"
        print(f"Peak memory, I(2) rank table, {count} replications: {peak_memory(program):.0f} MB")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
