"""Intervals for the matrices of the common trends: of 1.96 standard errors, and by the bootstrap.

Samples of 120 observations come from models fitted to the bundled data, whose ranks are taken as
known. A figure is the mean over the free entries of a matrix. The weights and loadings are those of
the trends of the highest order, normalised as the true ones are, unless the label names the I(1)
trends. The slopes are those of the variables. In an I(2) fit only an I(1) variable has one, and so
these fits restrict a variable to be I(1).
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
from study import Design, Study

import cointvar as cv
from cointvar._dynamics import replicas
from cointvar._trends.intervals import separated

# Over so many samples, the compiled kernels repay their loading even with few replications.
replicas._WORTH_KERNELS = 0
# A union takes the outer of two noisy limits, so with fewer it would cover more than with 999.
FOR_UNIONS, FOR_SINGLE = 199, 39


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
    if bootstrap:
        # `lower` would compute the standard errors, only to find which entries are fixed.
        ends = found._bands.lower, found._bands.upper
        lower, upper = (separated(x, found._trends.standard) for x in ends)
    else:
        errors = found.std_errors
        lower, upper = (
            {n: getattr(found, n) + z * errors[n] for n in labels} for z in (-1.96, 1.96)
        )
    shares = {}
    for name, label in labels.items():
        low, value, high = (np.asarray(x[name]) for x in (lower, values, upper))
        free = ~np.isnan(low + true.std_errors[name].to_numpy())
        inside = ((low < value) & (value < high))[free]
        shares[label + ", bootstrap" * bool(bootstrap)] = inside.mean() if inside.size else np.nan
    return shares


def slopes(
    truth: cv.Fit, true: cv.TrendSlopes, case: str, restrict: str | None, seed: int
) -> dict[str, float]:
    fit = cv.CVAR(truth.simulate(seed, nobs=120), 2, case).fit(truth.r, truth.s, restrict=restrict)
    found, p = fit.trend_slopes(bootstrap=FOR_SINGLE, seed=seed, n_jobs=1), len(truth.omega)
    low, value, high = (
        np.hstack([x.linear, x.quadratic])[:p] for x in (found.lower, true, found.upper)
    )
    inside = ((low < value) & (value < high))[low < high]
    label = f"Slopes of the deterministic trends{' in I(2) fits' * bool(truth.s)}, bootstrap"
    return {label: inside.mean() if inside.size else np.nan}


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
        # Most kinds of interval were chosen on the designs above, and this one checks them.
        (
            "US m, p, c",
            macro(vars="m=log(m1), p=log(cpi), c=log(realcons)"),
            "restricted_trend",
            (1, 1),
        ),
    ):
        truth = cv.CVAR(data, 2, case).fit(*ranks)
        samples[name] = partial(covered, truth, truth.common_trends(), case)
    designs = {name: Design(partial(samples[name], 0)) for name in [*samples][:-1]}
    yield Study("Common trends, standard errors", designs, 200, intervals=True)
    designs = {name: Design(partial(sample, FOR_UNIONS)) for name, sample in samples.items()}
    yield Study("Common trends, bootstrap", designs, 400, intervals=True)

    real = macro(vars="y=log(realgdp), c=log(realcons), i=log(realinv)")
    designs = {}
    for name, data, case, r in (
        ("`denmark`", danish.drop(columns="lpy"), "restricted_trend", 1),
        ("US y, c, i", real, "restricted_trend", 1),
        ("US y, c, i, quadratic", real, "trend", 2),
    ):
        truth = cv.CVAR(data, 2, case).fit(r)
        designs[name] = Design(partial(slopes, truth, truth.trend_slopes(), case, None))
    yield Study("Slopes, I(1)", designs, 300, intervals=True)

    designs = {}
    for name, series in (
        ("US m, p, y", "m=log(m1), p=log(cpi), x=log(realgdp)"),
        ("US m, p, c", "m=log(m1), p=log(cpi), x=log(realcons)"),
        ("US p, y, u", "p=log(cpi), x=log(realgdp), unemp"),
    ):
        restrict = "tau_perp[x, *] = 0"
        truth = cv.CVAR(macro(vars=series), 2).fit(1, 1, restrict=restrict)
        sample = partial(slopes, truth, truth.trend_slopes(), "restricted_trend", restrict)
        designs[name] = Design(sample)
    yield Study("Slopes, I(2)", designs, 400, intervals=True)
