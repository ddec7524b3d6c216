"""The intervals of a fit's matrices: of 1.96 standard errors, and those of `conf_int`.

A figure is the mean over a matrix's free entries, and the truth is normalised as each sample's fit
is. The bootstrap has 19 replications, which give a symmetric 95% interval, and is wild where the
errors triple. One design has the restriction that the third variable is weakly exogenous.
"""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
from of_restrictions import FIRST_ORDER, REPLICATIONS, SECOND_ORDER
from samples import MODELS, TRIPLING, covered, ranks_of, shocks
from study import Design, Study

import cointvar as cv
from cointvar._dynamics import coefficient_intervals, replicas
from cointvar._fitting.standard_errors import of_first_order_gamma

RESTRICTED = ", restricted"
VECTORS = "beta1", "alpha2"
# Over so many samples, the compiled kernels repay their loading even with few replications.
replicas._WORTH_KERNELS = 0


def fit_to(data: object, design: str) -> cv.Fit:
    """With seasonal dummies, `denmark` and the sample to 1989 too have unrestricted terms."""
    name = design.removesuffix(TRIPLING).removesuffix(RESTRICTED)
    seasonal = name in ("`denmark`", "the same to 1989")
    model = cv.CVAR(MODELS[name][0] if data is None else data, *MODELS[name][1:], seasonal=seasonal)
    text = "weakly_exogenous(3)" if design.endswith(RESTRICTED) else None
    return model.fit(*ranks_of(name), restrict=text)


@cache
def truth_of(design: str) -> cv.Fit:
    return fit_to(None, design)


def coverages(design: str, seed: int) -> dict[str, float]:
    truth = truth_of(design)
    fit = fit_to(truth.simulate(shocks=shocks(design, truth.omega, truth.nobs, seed)), design)
    fitted, true, errors = fit._solved.fitted, truth._solved.fitted, fit.std_errors
    names = [name for name in (*coefficient_intervals.NAMES, *VECTORS) if name in errors]
    free = {name: errors[name].notna().to_numpy(bool) for name in names}
    values = {
        name: coefficient_intervals.values(fitted, {name: x}, true.x, true.estimates.coefficients)
        for name, x in free.items()
        if x.any()
    }
    ratios = {
        name: (getattr(fit, name).to_numpy()[free[name]] - x) / errors[name].to_numpy()[free[name]]
        for name, x in values.items()
    }
    if fit.s is None:
        ratios["gamma"] = (fit.gamma - truth.gamma) / of_first_order_gamma(fitted)
    row = {f"Interval from the standard error, `{name}`": covered(x) for name, x in ratios.items()}

    resample = "wild" if design.endswith(TRIPLING) else "iid"
    table = fit.conf_int(bootstrap=REPLICATIONS, resample=resample, seed=seed, n_jobs=1)
    for name, ends in table.groupby("matrix", sort=False):
        inside = (ends.lower <= values[name]) & (values[name] <= ends.upper)
        row[f"`conf_int`, `{name}`"] = inside.mean() if ends.lower.notna().all() else np.nan
    return row


def dummies(design: str, seed: int) -> dict[str, float]:
    """An impulse where the errors are small, and a transitory dummy where they have tripled."""
    truth = truth_of(design)
    dates = truth.resid.index
    terms = {"impulses": [dates[len(dates) // 3]], "transitory": [dates[-len(dates) // 8]]}
    data = truth.simulate(shocks=shocks(design + TRIPLING, truth.omega, truth.nobs, seed))
    fit = cv.CVAR(data, *MODELS[design][1:], seasonal=design == "`denmark`", **terms).fit(1)
    ends = fit.conf_int(bootstrap=REPLICATIONS, resample="wild", seed=seed, n_jobs=1).loc["phi"]
    ends = ends[~ends.index.get_level_values("column").isin(truth.phi.columns)]
    inside = (
        ((ends.lower <= 0) & (ends.upper >= 0)).mean() if ends.notna().all(axis=None) else np.nan
    )
    return {"`conf_int`, dummies, errors tripling, wild": inside}


def studies() -> Iterator[Study]:
    names = [*FIRST_ORDER, "US y, c, i" + TRIPLING, "`denmark`" + RESTRICTED, *SECOND_ORDER]
    # The last two are near a bound of the range, and take four times the samples.
    counts = dict.fromkeys(SECOND_ORDER, 400) | {"`denmark`" + RESTRICTED: 4000, "US m, p, i": 1600}
    designs = {x: Design(partial(coverages, x), None, counts.get(x, 0)) for x in names}
    yield Study("Matrices", designs, 1000, intervals=True)
    yield Study("Dummies", {x: Design(partial(dummies, x)) for x in FIRST_ORDER}, 500, True)
