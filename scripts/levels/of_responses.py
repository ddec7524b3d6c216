"""The bands of impulse responses and variance shares, and the test of structural restrictions.

Samples have 120 observations, unless a design says otherwise, and come from models fitted to the
bundled data, whose ranks are taken as known. The errors are Gaussian or, in one design for the wild
bootstrap, share a GARCH(1, 1) volatility with the coefficients 0.15 and 0.75.

A coverage is the mean over the variables, the shocks and the horizons up to 12, without the
entries that are fixed. A true shock takes the sign of its estimate, since signs are a convention,
and a true relation takes the sign and the size b' Omega b of its estimate, as its bands say. Bands
of one method share their replications, and so this script calls the functions behind
`impulse_response` directly.

The tests add a zero on impact to a Cholesky scheme, or to the model's long-run scheme. For the
power, that entry is half a standard deviation of its variable's error.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from study import LEVEL, Design, Study

import cointvar as cv
from cointvar._dynamics import bands, replicas
from cointvar._forecasts import shares
from cointvar._forecasts.responses import KINDS, Shocks

MACRO = partial(cv.datasets.load, "us_macro")
STEPS, NOBS = 12, 120
RELATIONS = "Structural responses of the relations"
# The fewest replications that give 95% bands, and an exact 5% test.
FOR_BANDS, FOR_TESTS = 39, 19
# Over so many samples, the compiled kernels repay their loading even with few replications.
replicas._WORTH_KERNELS = 0


class Model(NamedTuple):
    """A fit that is the truth, its exactly identifying `scheme`, and one `more` variable's zero."""

    truth: cv.Fit
    known: cv.StructuralShocks
    terms: dict[str, Any]
    scheme: str
    transitory: int
    more: str

    def refit(self, errors: np.ndarray) -> cv.Fit:
        data = self.truth.simulate(shocks=errors)
        return cv.CVAR(data, **self.terms).fit(self.truth.r, self.truth.s)


def models() -> dict[str, Model]:
    def model(data: Any, terms: dict[str, Any], ranks: tuple[int, ...], *scheme: Any) -> Model:
        truth = cv.CVAR(data, **terms).fit(*ranks)
        return Model(truth, truth.structural(*scheme[:2]), terms, *scheme)

    danish = cv.datasets.load("denmark").drop(columns="lpy")
    seasonal = {"lags": 2, "deterministic": "restricted_constant", "seasonal": True}
    zeros = "long_run[lry, 2] = long_run[lry, 3] = long_run[ibo, 3] = 0"
    real = MACRO(vars="y=log(realgdp), c=log(realcons), i=log(realinv)")
    nominal = MACRO(vars="m=log(m1), p=log(cpi), y=log(realgdp)")
    labour = MACRO(vars="p=log(cpi), y=log(realgdp), unemp")
    neutral = "long_run2[*, 2] = 0; long_run2[*, 3] = 0; long_run[y, 3] = 0"
    return {
        "`denmark`": model(danish, seasonal, (1,), zeros, 1, "ide"),
        "US y, c, i": model(real, {"lags": 2}, (1,), "long_run[y, 2] = 0", 1, "i"),
        "US m, p, y, I(2)": model(nominal, {"lags": 3}, (1, 1), neutral, 0, "p"),
        # The methods were chosen on the designs above, and this one checks them.
        "US p, y, u": model(labour, {"lags": 2}, (2,), "impact[p, 3] = 0", 2, "unemp"),
    }


def draw(impact: np.ndarray, nobs: int, seed: int, garch: bool = False) -> np.ndarray:
    shocks, variance = np.random.default_rng(seed).standard_normal((nobs, len(impact))), 1.0
    for row in shocks if garch else ():
        row *= np.sqrt(variance)
        variance = 0.1 + 0.15 * (row**2).mean() + 0.75 * variance
    return shocks @ impact.T


def ordinary(system: Any) -> dict[str, np.ndarray]:
    order = tuple(range(system.spec.p))
    plain, cholesky, general = (Shocks(kind, order, 0) for kind in KINDS)
    return {
        "Plain responses": plain.responses(system, STEPS),
        "Orthogonalised responses": cholesky.responses(system, STEPS),
        "Generalised responses": general.responses(system, STEPS),
        "Orthogonalised variance shares": cholesky.shares(system, STEPS),
        "Generalised variance shares": general.shares(system, STEPS),
    }


def structural(
    shocks: cv.StructuralShocks, guide: np.ndarray, system: Any
) -> dict[str, np.ndarray]:
    effects = shocks._shocks.solve(system)[0]
    responses = shocks._shocks.plain(system, STEPS) @ effects[..., :1, :, :]
    return {
        "Structural matrices": effects,
        "Structural responses": responses,
        "Structural variance shares": shares.angles(responses[..., :STEPS, :, :], guide),
    }


def limits(
    fit: cv.Fit, measures: Callable[[Any], dict], request: bands.Request, method: bands.Method
) -> dict[str, np.ndarray]:
    found = measures(fit.process._system)
    sized = [np.full(x.shape, "Plain" not in n and "shares" not in n) for n, x in found.items()]
    estimate, sized = (np.concatenate(list(x), axis=None) for x in (found.values(), sized))

    def measure(again: Any, _: Any) -> np.ndarray:
        return np.hstack([x.reshape(len(x), -1) for x in measures(again).values()])

    angles = [np.full(x.size, n == "Structural variance shares") for n, x in found.items()]
    options = {"sized": sized, "exceptions": {"symmetric": np.concatenate(angles)}}
    both = bands.bands(fit._solved, request, measure, estimate, "hall", method, **options)
    ends = np.split([both.lower, both.upper], np.cumsum([x.size for x in found.values()]), axis=1)
    return {n: own.reshape(2, *x.shape) for (n, x), own in zip(found.items(), ends, strict=False)}


def coverage(
    model: Model, nobs: int, resamples: tuple[str, ...], garch: bool, seed: int
) -> dict[str, float]:
    known = model.known
    fit = model.refit(draw(known.impact.to_numpy(), nobs, seed, garch))
    shocks = fit.structural(model.scheme, model.transitory)
    signs = np.sign(np.linalg.solve(shocks.impact, known.impact).diagonal())
    omega = fit.omega.to_numpy()
    b, b0 = (x.beta.to_numpy()[: len(omega)] for x in (fit, model.truth))
    scales = np.sign(np.diag(b.T @ omega @ b0)) * np.sqrt(
        np.diag(b.T @ omega @ b) / np.diag(b0.T @ omega @ b0)
    )
    true = ordinary(known._system) | {
        "Structural matrices": known._shocks.solution.effects * signs,
        "Structural responses": known.impulse_response(STEPS).values * signs,
        "Structural variance shares": known.variance_decomposition(STEPS).values,
        RELATIONS: known.impulse_response(STEPS, relations=True).values * signs * scales[:, None],
    }
    identified = partial(structural, shocks, shocks.impulse_response(STEPS - 1).values)

    rates = {}
    for resample in resamples:
        options = {"bootstrap": FOR_BANDS, "resample": resample, "seed": seed, "n_jobs": 1}
        request = bands.requested(LEVEL, **options)
        found = limits(fit, ordinary, request, bands.Method())
        found |= limits(fit, identified, request, shocks._shocks.method)
        found["Structural variance shares"] = shares.between(*found["Structural variance shares"])
        own = shocks.impulse_response(STEPS, relations=True, **options)._bands
        found[RELATIONS] = own.lower, own.upper
        for name, (lower, upper) in found.items():
            inside = ((lower <= true[name]) & (true[name] <= upper))[upper - lower > 1e-12]
            label = f"{name}, {request.resampling.kind} bootstrap"
            rates[label] = inside.mean() if inside.size else np.nan
    return rates


def single_intervals(model: Model, seed: int) -> dict[str, float]:
    """The two intervals whose union is the default."""
    fit, rates = model.refit(draw(model.known.impact.to_numpy(), NOBS, seed)), {}
    true = model.truth.impulse_response(STEPS, "orthogonalised").values
    for interval in ("percentile", "basic"):
        options = {"bootstrap": FOR_BANDS, "interval": interval, "seed": seed, "n_jobs": 1}
        own = fit.impulse_response(STEPS, "orthogonalised", **options)._bands
        inside = ((own.lower <= true) & (true <= own.upper))[own.upper - own.lower > 1e-12]
        rates[f'Orthogonalised responses, `interval="{interval}"`'] = inside.mean()
    return rates


def pvalues(model: Model, lasting: bool, resample: Any, false: bool, seed: int) -> dict[str, float]:
    names, size = list(model.truth.omega), model.truth.omega.at[model.more, model.more]
    cholesky = [f"impact[{x}, {j + 1}] = 0" for j in range(len(names)) for x in names[:j]]
    scheme, transitory = ([model.scheme], model.transitory) if lasting else (cholesky, 0)
    impact = (model.known if lasting else model.truth.structural(cholesky)).impact
    impact.loc[model.more, 1] = false * np.sqrt(size) / 2
    fit = model.refit(draw(impact.to_numpy(), NOBS, seed))
    shocks = fit.structural([*scheme, f"impact[{model.more}, 1] = 0"], transitory)
    resampled = shocks.bootstrap_lr_test(FOR_TESTS, seed, resample=resample, n_jobs=1).pvalue
    name = "Shocks' long-run zeros" if lasting else "Shocks' zeros on impact"
    if resample == "wild":
        return {f"{name}, wild bootstrap": resampled}
    return {f"{name}, asymptotic": shocks.lr_test.pvalue, f"{name}, bootstrap": resampled}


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
    designs = {name: Design(partial(single_intervals, x)) for name, x in known.items()}
    yield Study("Single intervals", designs, 200, intervals=True)

    for name, lasting, resample, samples in (
        ("Zeros on impact", False, "iid", 400),
        ("Long-run zeros, iid", True, "iid", 400),
        ("Long-run zeros, wild", True, "wild", 600),
    ):
        tests = {n: partial(pvalues, model, lasting, resample) for n, model in known.items()}
        designs = {n: Design(partial(x, False), partial(x, True)) for n, x in tests.items()}
        yield Study(name, designs, samples)
