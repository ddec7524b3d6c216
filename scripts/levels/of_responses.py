"""The bands of impulse responses and variance shares, and the test of structural restrictions.

Samples have 120 observations, unless a design says otherwise, and come from models fitted to the
bundled data, whose ranks are taken as known. The errors are Gaussian or, in one design for the wild
bootstrap, share a GARCH(1, 1) volatility with the coefficients 0.15 and 0.75.

A coverage is the mean over the variables, the shocks and the horizons up to 12, without the
entries that are fixed. A true shock takes the sign of its estimate, since signs are a convention,
and a true relation takes the sign and the size b' Omega b of its estimate, as its bands say. Bands
from one model share their replications, and so this script calls the functions behind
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
from cointvar._dynamics import bands, replicas
from cointvar._forecasts import shares
from cointvar._forecasts.responses import KINDS, Shocks
from cointvar._structural.responses import profile

MACRO = partial(cv.datasets.load, "us_macro")
STEPS, NOBS = 12, 120
RELATIONS, THEIR_SHARES = (f"Structural {x} of the relations" for x in ("responses", "shares"))
# The fewest replications that give a single 95% interval, and an exact 5% test. A union needs more:
# it takes the outer of two noisy limits, and with 39 would cover two points more than with 999.
FOR_SINGLE, FOR_TESTS, FOR_UNIONS = 39, 19, 199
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
    rates = MACRO(vars="tbilrate, infl=400*diff(log(cpi)), unemp").dropna()
    level = {"lags": 2, "deterministic": "restricted_constant"}
    neutral = "long_run2[*, 2] = 0; long_run2[*, 3] = 0; long_run[y, 3] = 0"
    return {
        "`denmark`": model(danish, seasonal, (1,), zeros, 1, "ide"),
        "US y, c, i": model(real, {"lags": 2}, (1,), "long_run[y, 2] = 0", 1, "i"),
        "US m, p, y, I(2)": model(nominal, {"lags": 3}, (1, 1), neutral, 0, "p"),
        "US p, y, u": model(labour, {"lags": 2}, (2,), "impact[p, 3] = 0", 2, "unemp"),
        # The methods were chosen on the designs above, and this one checks them.
        "US i, dp, u": model(rates, level, (2,), "impact[infl, 3] = 0", 2, "unemp"),
    }


def draw(impact: np.ndarray, nobs: int, seed: int, garch: bool = False) -> np.ndarray:
    shocks, variance = np.random.default_rng(seed).standard_normal((nobs, len(impact))), 1.0
    for row in shocks if garch else ():
        row *= np.sqrt(variance)
        variance = 0.1 + 0.15 * (row**2).mean() + 0.75 * variance
    return shocks @ impact.T


def quantities(shocks: cv.StructuralShocks, system: Any) -> dict[str, np.ndarray]:
    """What has bands from the bias-corrected model, with the shares as angles."""
    order, own = tuple(range(system.spec.p)), shocks._shocks
    unit, effects = own.plain(system, STEPS), own.solve(system)[0]
    impacts = [Shocks(kind, order, 0).impact(system) for kind in KINDS[1:]]
    orthogonal, general, structural = (
        unit @ b[..., None, :, :] for b in (*impacts, effects[..., 0, :, :])
    )
    parts = [(x[..., :STEPS, :, :] ** 2).cumsum(axis=-3) for x in (orthogonal, general)]
    total, guide = parts[0].sum(axis=-1, keepdims=True), own.responses(shocks._system, STEPS - 1)
    return {
        "Plain responses": unit,
        "Orthogonalised responses": orthogonal,
        "Orthogonalised responses of the differences": np.diff(orthogonal, axis=-3, prepend=0),
        "Generalised responses": general,
        "Orthogonalised variance shares": shares.unsigned(parts[0] / total),
        "Generalised variance shares": shares.unsigned(parts[1] / total),
        "Structural matrices": effects,
        "Structural responses": structural,
        "Structural responses of the differences": np.diff(structural, axis=-3, prepend=0),
        "Structural variance shares": shares.angles(structural[..., :STEPS, :, :], guide),
        RELATIONS: replace(own, relations=True).plain(system, STEPS) @ effects[..., :1, :, :],
    }


def limits(shocks: cv.StructuralShocks, options: dict[str, Any]) -> dict[str, np.ndarray]:
    """The default bands of all the `quantities`, from one bootstrap."""
    found = quantities(shocks, shocks._system)
    names = np.repeat(list(found), [x.size for x in found.values()])
    plain, structural, angles = (
        np.char.find(names, x) >= 0 for x in ("Plain", "Structural", "shares")
    )

    def measure(again: Any, _: Any) -> np.ndarray:
        return np.hstack([x.reshape(len(x), -1) for x in quantities(shocks, again).values()])

    def scale(values: np.ndarray) -> np.ndarray:
        sizes, p = np.full(values.shape, np.nan), len(shocks.names)
        own = values[..., names == RELATIONS].reshape(*values.shape[:-1], -1, p)
        sizes[..., names == RELATIONS] = profile(own)[..., 0].repeat(p, axis=-1)
        return sizes

    both = bands.bands(
        shocks._solved,
        bands.requested(LEVEL, **options),
        measure,
        np.concatenate(list(found.values()), axis=None),
        "hall",
        bands.Method(corrected=True, reflected=structural, scale=scale),
        sized=~plain & ~angles,
        exceptions={"symmetric": structural & angles},
    )
    ends = np.array([both.lower, both.upper])
    ends = np.where(angles, shares.between(*ends), ends)
    return {name: ends[:, names == name].reshape(2, *x.shape) for name, x in found.items()}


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
    true = {
        name: np.sin(x) ** 2 if "shares" in name else x * signs if "Structural" in name else x
        for name, x in quantities(known, known._system).items()
    }
    true[RELATIONS] *= scales[:, None]
    true[THEIR_SHARES] = known.variance_decomposition(STEPS, relations=True).values

    rates = {}
    for resample in resamples:
        options = {"bootstrap": FOR_SINGLE, "resample": resample, "seed": seed, "n_jobs": 1}
        found = limits(shocks, options | {"bootstrap": FOR_UNIONS})
        own = shocks.variance_decomposition(STEPS, relations=True, **options)._bands
        found[THEIR_SHARES] = own.lower, own.upper
        for name, (lower, upper) in found.items():
            inside = ((lower <= true[name]) & (true[name] <= upper))[upper - lower > 1e-12]
            label = f"{name}, {own.request.resampling.kind} bootstrap"
            rates[label] = inside.mean() if inside.size else np.nan
    return rates


def single_intervals(model: Model, seed: int) -> dict[str, float]:
    """The two textbook intervals."""
    fit, rates = model.refit(draw(model.known.impact.to_numpy(), NOBS, seed)), {}
    true = model.truth.impulse_response(STEPS, "orthogonalised").values
    for interval in ("percentile", "basic"):
        options = {"bootstrap": FOR_SINGLE, "interval": interval, "seed": seed, "n_jobs": 1}
        own = fit.impulse_response(STEPS, "orthogonalised", **options)._bands
        inside = ((own.lower <= true) & (true <= own.upper))[own.upper - own.lower > 1e-12]
        rates[f'Orthogonalised responses, `interval="{interval}"`'] = inside.mean()
    return rates


def over_identified(model: Model, seed: int) -> dict[str, float]:
    """The default bands when the scheme has the further zero on impact."""
    scheme = [model.scheme, f"impact[{model.more}, 1] = 0"], model.transitory
    known = model.truth.structural(*scheme)
    shocks = model.refit(draw(known.impact.to_numpy(), NOBS, seed)).structural(*scheme)
    signs = np.sign(np.linalg.solve(shocks.impact, known.impact).diagonal())
    true = known.impulse_response(STEPS).values * signs
    own = shocks.impulse_response(STEPS, bootstrap=FOR_UNIONS, seed=seed, n_jobs=1)._bands
    inside = ((own.lower <= true) & (true <= own.upper))[own.upper - own.lower > 1e-12]
    return {"Structural responses, over-identified": inside.mean() if inside.size else np.nan}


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
    yield Study("Bands", designs, 600, intervals=True)
    # These methods have nothing to choose, and so need no further design as a check.
    first = dict([*known.items()][:-1])
    designs = {name: Design(partial(single_intervals, x)) for name, x in first.items()}
    yield Study("Single intervals", designs, 200, intervals=True)
    designs = {name: Design(partial(over_identified, x)) for name, x in first.items()}
    yield Study("Over-identified", designs, 150, intervals=True)

    for name, lasting, resample, samples in (
        ("Zeros on impact", False, "iid", 400),
        ("Long-run zeros, iid", True, "iid", 600),
        ("Long-run zeros, wild", True, "wild", 400),
    ):
        own = known if lasting else first
        tests = {n: partial(pvalues, model, lasting, resample) for n, model in own.items()}
        designs = {n: Design(partial(x, False), partial(x, True)) for n, x in tests.items()}
        yield Study(name, designs, samples)
