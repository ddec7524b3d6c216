"""Forecast intervals eight steps ahead, free and in a scenario, and the scenario's own test.

Samples come from models fitted to the bundled data, and go on for eight more periods. The scenario
is the last variable's true path over those. For the power, that path is raised by three standard
errors of the free forecast.
"""

from collections.abc import Iterator
from functools import partial

from study import Design, Study

import cointvar as cv
from cointvar._dynamics import replicas

STEPS, REPLICATIONS = 8, 39
# Over so many samples, the compiled kernels repay their loading even with few replications.
replicas._WORTH_KERNELS = 0


def split(truth: cv.Fit, case: str, seed: int) -> tuple[cv.Fit, object]:
    data = truth.simulate(seed, nobs=120 + STEPS)
    model = cv.CVAR(data[:-STEPS], len(truth.var_coefs), case)
    return model.fit(truth.r, truth.s), data[-STEPS:]


def covered(truth: cv.Fit, case: str, seed: int) -> dict[str, float]:
    (fit, future), found = split(truth, case, seed), {}
    for name, given in (("Forecasts", None), ("Forecasts in a scenario", future.iloc[:, -1:])):
        for kind, count in (("Gaussian", 0), ("bootstrap", REPLICATIONS)):
            ahead = fit.forecast(STEPS, given=given, bootstrap=count, seed=seed, n_jobs=1)
            inside = ((ahead.lower < future) & (future < ahead.upper)).to_numpy()
            found[f"{name}, {kind}"] = inside[:, :-1].mean()
    return found


def tested(truth: cv.Fit, case: str, errors: float, seed: int) -> dict[str, float]:
    (fit, future), found = split(truth, case, seed), {}
    given = (future + errors * fit.forecast(STEPS).std_errors).iloc[:, -1:]
    for kind, count in (("asymptotic", 0), ("bootstrap", REPLICATIONS)):
        ahead = fit.forecast(STEPS, given=given, bootstrap=count, seed=seed, n_jobs=1)
        found[f"A scenario's distance, {kind}"] = ahead.scenario_test.pvalue
    return found


def studies() -> Iterator[Study]:
    macro, danish = partial(cv.datasets.load, "us_macro"), cv.datasets.load("denmark")
    real = macro(vars="y=log(realgdp), c=log(realcons), i=log(realinv)")
    nominal = macro(vars="m=log(m1), p=log(cpi), y=log(realgdp)")
    truths = {
        name: (cv.CVAR(data, 2, case).fit(*ranks), case)
        for name, data, case, ranks in (
            ("`denmark`", danish.drop(columns="lpy"), "restricted_constant", (1,)),
            ("US y, c, i", real, "restricted_trend", (1,)),
            ("US m, p, y", nominal, "restricted_trend", (1, 1)),
        )
    }
    designs = {name: Design(partial(covered, *x)) for name, x in truths.items()}
    yield Study("Forecast intervals", designs, 400, intervals=True)
    designs = {
        name: Design(partial(tested, *x, 0), partial(tested, *x, 3)) for name, x in truths.items()
    }
    yield Study("Scenarios", designs, 400)
