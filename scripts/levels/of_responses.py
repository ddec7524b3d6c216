"""The bands of impulse responses and variance shares, and the test of structural restrictions.

Samples have 120 observations, unless a design says otherwise, and come from models fitted to the
bundled data, whose ranks are taken as known. The errors are Gaussian or, in one design for the wild
bootstrap, share a GARCH(1, 1) volatility with the coefficients 0.15 and 0.75.

A coverage is the mean over the variables, the shocks and the horizons up to 12, without the
entries that are fixed. A true shock takes the sign of its estimate, since signs are a convention.
All the bands of one sample share their replications, and so this script calls the functions behind
`impulse_response` directly.

The tests add a zero on impact to a Cholesky scheme, or to the model's long-run scheme. For the
power, that entry is half a standard deviation of its variable's error.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from study import LEVEL, Design, Study

import cointvar as cv
from cointvar._dynamics import bands
from cointvar._forecasts.responses import Shocks
from cointvar._inference.bootstrap import Resampling

MACRO = partial(cv.datasets.load, "us_macro")
STEPS, NOBS = 12, 120
# The fewest replications that give 95% bands, and an exact 5% test.
FOR_BANDS, FOR_TESTS = 39, 19
# Over so many samples, the compiled kernels repay their loading even with few replications.
bands._WORTH_KERNELS = 0


class Model(NamedTuple):
    """A fit that is the truth, its exactly identifying `scheme`, and one `more` variable's zero."""

    truth: cv.Fit
    terms: dict[str, Any]
    scheme: str
    transitory: int
    more: str

    def refit(self, errors: np.ndarray) -> cv.Fit:
        data = self.truth.simulate(shocks=errors)
        return cv.CVAR(data, **self.terms).fit(self.truth.r, self.truth.s)


def models() -> dict[str, Model]:
    def model(data: Any, terms: dict[str, Any], ranks: tuple[int, ...], *scheme: Any) -> Model:
        return Model(cv.CVAR(data, **terms).fit(*ranks), terms, *scheme)

    danish = cv.datasets.load("denmark").drop(columns="lpy")
    seasonal = {"lags": 2, "deterministic": "restricted_constant", "seasonal": True}
    zeros = "long_run[lry, 2] = long_run[lry, 3] = long_run[ibo, 3] = 0"
    real = MACRO(vars="y=log(realgdp), c=log(realcons), i=log(realinv)")
    nominal = MACRO(vars="m=log(m1), p=log(cpi), y=log(realgdp)")
    neutral = "long_run2[*, 2] = 0; long_run2[*, 3] = 0; long_run[y, 3] = 0"
    return {
        "`denmark`": model(danish, seasonal, (1,), zeros, 1, "ide"),
        "US y, c, i": model(real, {"lags": 2}, (1,), "long_run[y, 2] = 0", 1, "i"),
        "US m, p, y, I(2)": model(nominal, {"lags": 3}, (1, 1), neutral, 0, "p"),
    }


def draw(impact: np.ndarray, nobs: int, seed: int, garch: bool = False) -> np.ndarray:
    shocks, variance = np.random.default_rng(seed).standard_normal((nobs, len(impact))), 1.0
    for row in shocks if garch else ():
        row *= np.sqrt(variance)
        variance = 0.1 + 0.15 * (row**2).mean() + 0.75 * variance
    return shocks @ impact.T


def measures(fit: cv.Fit, shocks: cv.StructuralShocks, system: Any) -> dict[str, np.ndarray]:
    order, own = tuple(range(len(fit.omega))), shocks._shocks
    # The shocks are identified once, for all that follows.
    solution = own.solve(system)
    plain, omega = Shocks("plain", order, 0).responses(system, STEPS), system.omega
    cholesky, structural = plain @ np.linalg.cholesky(omega), plain @ solution.effects[0]
    relations = replace(own, relations=True).plain(system, STEPS) @ solution.effects[0]

    def shares(responses: np.ndarray) -> np.ndarray:
        parts = (responses[:STEPS] ** 2).cumsum(axis=0)
        return parts / parts.sum(axis=2, keepdims=True)

    return {
        "Plain responses": plain,
        "Orthogonalised responses": cholesky,
        "Generalised responses": plain @ omega / system.sizes,
        "Orthogonalised variance shares": shares(cholesky),
        "Structural matrices": solution.effects,
        "Structural responses": structural,
        "Structural responses of the relations": relations,
        "Structural variance shares": shares(structural),
    }


def coverage(
    model: Model, nobs: int, resamples: tuple[str, ...], garch: bool, seed: int
) -> dict[str, float]:
    known = model.truth.structural(model.scheme, model.transitory)
    fit = model.refit(draw(known.impact.to_numpy(), nobs, seed, garch))
    shocks = fit.structural(model.scheme, model.transitory)
    true, found = measures(model.truth, known, known._system), measures(fit, shocks, shocks._system)
    signs = np.sign(np.linalg.solve(shocks.impact, known.impact).diagonal())
    ends = np.cumsum([x.size for x in found.values()])

    def measure(again: Any, _: Any) -> np.ndarray:
        return np.concatenate([x.ravel() for x in measures(fit, shocks, again).values()])

    rates = {}
    for resample in resamples:
        resampling = Resampling(FOR_BANDS, resample, seed, 1)
        draws = bands.replicate(fit._solved, resampling, measure, ends[-1])
        for name, own in zip(found, np.split(draws.valid, ends[:-1], axis=1), strict=True):
            sized = "Plain" not in name and "shares" not in name
            value = true[name] * (signs if sized and "Structural" in name else 1)
            label = f"{name}, {resampling.kind} bootstrap"
            rates[label] = np.nan
            if draws.usable:
                factor = bands.shrinkage(fit._solved) if sized else 1.0
                lower, upper = bands.limits(own, found[name], LEVEL, "hall", factor)
                rates[label] = ((lower <= value) & (value <= upper))[upper - lower > 1e-12].mean()
    return rates


def pvalues(model: Model, resample: Any, false: bool, seed: int) -> dict[str, float]:
    names = list(model.truth.omega)
    zero = f"impact[{model.more}, 1] = 0"
    cholesky = [f"impact[{x}, {j + 1}] = 0" for j in range(len(names)) for x in names[:j]]

    def shocks(scheme: list[str], transitory: int) -> cv.StructuralShocks:
        impact, size = model.truth.structural(scheme, transitory).impact, model.truth.omega
        impact.loc[model.more, 1] = false * np.sqrt(size.at[model.more, model.more]) / 2
        fit = model.refit(draw(impact.to_numpy(), NOBS, seed))
        return fit.structural([*scheme, zero], transitory)

    lasting = shocks([model.scheme], model.transitory)
    resampled = lasting.bootstrap_lr_test(FOR_TESTS, seed, resample=resample, n_jobs=1).pvalue
    if resample == "wild":
        return {"Shocks' long-run zeros, wild bootstrap": resampled}
    return {
        "Shocks' zeros on impact, asymptotic": shocks(cholesky, 0).lr_test.pvalue,
        "Shocks' long-run zeros, asymptotic": lasting.lr_test.pvalue,
        "Shocks' long-run zeros, bootstrap": resampled,
    }


def studies() -> Iterator[Study]:
    known, both = models(), ("iid", "wild")
    designs = {name: Design(partial(coverage, x, NOBS, both, False)) for name, x in known.items()}
    designs["`denmark`, T = 53"] = Design(
        partial(coverage, known["`denmark`"], 53, both[:1], False)
    )
    designs["`denmark`, GARCH"] = Design(
        partial(coverage, known["`denmark`"], NOBS, both[1:], True)
    )
    yield Study("Bands", designs, 200, intervals=True)

    for resample in both:
        tests = {name: partial(pvalues, model, resample) for name, model in known.items()}
        designs = {name: Design(partial(x, False), partial(x, True)) for name, x in tests.items()}
        yield Study(f"Over-identification, {resample}", designs, 200)
