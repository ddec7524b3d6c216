"""Intervals for the matrices of the common trends: of 1.96 standard errors, and by the bootstrap.

Samples of 120 observations come from models fitted to the bundled data, whose ranks are taken as
known. A figure is the mean over the free entries of a matrix. The weights and loadings are those of
the trends of the highest order, normalised as the true ones are, unless the label names the I(1)
trends. The bootstrap has 39 replications, and takes the first three designs.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from study import Design, Study

import cointvar as cv


def covered(
    truth: cv.Fit, true: cv.CommonTrends, case: str, bootstrap: int, seed: int
) -> dict[str, float]:
    order = 2 if truth.s else 1
    top = getattr(true, f"weights{order}")
    fit = cv.CVAR(truth.simulate(seed, nobs=120), 2, case).fit(truth.r, truth.s)
    normalize = [name for j in top for name in top.index[top[j] == 1]]
    found = fit.common_trends(normalize=normalize, bootstrap=bootstrap, seed=seed, n_jobs=1)
    labels = {
        "c1": "Long-run impact C or C1",
        f"weights{order}": "Weights of the common trends",
        f"loadings{order}": "Loadings of the common trends",
    }
    values: dict[str, pd.DataFrame] = {name: getattr(true, name) for name in true.std_errors}
    if truth.s:
        labels |= {
            "c2": "Long-run impact C2",
            "weights1": "Weights of the I(1) trends beside I(2) trends",
            "loadings1": "Loadings of the I(1) trends beside I(2) trends",
        }
        # The one I(1) trend takes its scale from beta1, which each fit normalises for itself.
        scale = truth.beta1[1][fit.beta1[1] == 1].item()
        values |= {"weights1": true.weights1 * scale, "loadings1": true.loadings1 / scale}
    shares, lower, upper = {}, found.lower, found.upper
    for name, label in labels.items():
        if lower is None or upper is None:
            estimate, reach = getattr(found, name), 1.96 * found.std_errors[name]
            low, high = estimate - reach, estimate + reach
        else:
            low, high = lower[name], upper[name]
        inside = ((low < values[name]) & (values[name] < high)).to_numpy()[low.notna()]
        shares[label + ", bootstrap" * bool(bootstrap)] = inside.mean() if inside.size else np.nan
    return shares


def studies() -> Iterator[Study]:
    macro, danish = partial(cv.datasets.load, "us_macro"), cv.datasets.load("denmark")
    samples = {}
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
        samples[name] = partial(covered, truth, truth.common_trends(), case)
    for title, bootstrap, count in (("standard errors", 0, 5), ("bootstrap", 39, 3)):
        designs = {name: Design(partial(samples[name], bootstrap)) for name in [*samples][:count]}
        yield Study(f"Common trends, {title}", designs, 200, intervals=True)
