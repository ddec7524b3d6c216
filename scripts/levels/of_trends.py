"""Intervals of 1.96 standard errors for the matrices of the common trends.

Samples of 120 observations come from models fitted to the bundled data, whose ranks are taken as
known. A figure is the mean over the free entries of a matrix. The weights are those of the trends
of the highest order, normalised as the true ones are.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from study import Design, Study

import cointvar as cv


def covered(truth: cv.Fit, true: cv.CommonTrends, case: str, seed: int) -> dict[str, float]:
    weights = "weights2" if truth.s else "weights1"
    top = getattr(true, weights)
    fit = cv.CVAR(truth.simulate(seed, nobs=120), 2, case).fit(truth.r, truth.s)
    found = fit.common_trends(normalize=[name for j in top for name in top.index[top[j] == 1]])
    labels = {"c1": "Long-run impact C or C1", weights: "Weights of the common trends"}
    labels |= {"c2": "Long-run impact C2"} if truth.s else {}
    shares = {}
    for name, label in labels.items():
        errors = found.std_errors[name].to_numpy()
        gaps = np.abs(getattr(found, name) - getattr(true, name)).to_numpy()
        shares[label] = float((gaps < 1.96 * errors)[~np.isnan(errors)].mean())
    return shares


def studies() -> Iterator[Study]:
    macro, danish = partial(cv.datasets.load, "us_macro"), cv.datasets.load("denmark")
    designs = {}
    for name, data, case, ranks in (
        ("`denmark`", danish.drop(columns="lpy"), "restricted_constant", (1,)),
        (
            "US y, c, i",
            macro(vars="y=log(realgdp), c=log(realcons), i=log(realinv)"),
            "constant",
            (1,),
        ),
        (
            "US m, p, y",
            macro(vars="m=log(m1), p=log(cpi), y=log(realgdp)"),
            "restricted_trend",
            (1, 1),
        ),
        (
            "US m, p, i",
            macro(vars="m=log(m1), p=log(cpi), i=tbilrate/400"),
            "restricted_trend",
            (1, 1),
        ),
        ("US p, y, u", macro(vars="p=log(cpi), y=log(realgdp), unemp"), "restricted_trend", (1, 1)),
    ):
        truth = cv.CVAR(data, 2, case).fit(*ranks)
        designs[name] = Design(partial(covered, truth, truth.common_trends(), case))
    yield Study("Common trends", designs, 200, intervals=True)
