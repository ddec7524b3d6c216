"""The likelihood-ratio tests of restrictions. Samples come from models fitted to the bundled data.

For the size, the model was fitted under the hypothesis; for the power, without it. Each sample gets
the thorough search of a fit, and then its own bootstrap, as in `bootstrap_lr_test`. To save time,
the searches of many samples run as one batch. The mean of so few replications is a noisy Bartlett
factor, so the corrected statistic is referred to the F distribution, which allows for that noise.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

import numpy as np
from scipy import stats
from study import Design, Study

import cointvar as cv
from cointvar._design import regressors
from cointvar._design.compression import compress
from cointvar._design.specification import Series
from cointvar._estimation import search
from cointvar._estimation.resampling import Source
from cointvar._fitting import solve
from cointvar._inference import bootstrap
from cointvar._inference.engine import compiled_engine
from cointvar._inference.replications import Replications
from cointvar._linalg.arrays import Array
from cointvar._restrictions import maximum
from cointvar._restrictions.fitted import Fitted, estimates_at

SAMPLES, REPLICATIONS, BATCH = 1000, 19, 25
MACRO = partial(cv.datasets.load, "us_macro")
NOMINAL = MACRO(vars="m=log(m1), p=log(cpi), y=log(realgdp)")
FIRST_ORDER = {
    "US money": (cv.datasets.load("us_money"), 3, "restricted_trend"),
    "US y, c, i": (MACRO(vars="y=log(realgdp), c=log(realcons), i=log(realinv)"), 2, "constant"),
    "`denmark`": (cv.datasets.load("denmark").drop(columns="lpy"), 2, "restricted_constant"),
}
SECOND_ORDER = {
    "US m, p, y": (NOMINAL, 3, "restricted_trend"),
    "the same to 1989": (NOMINAL.loc[:"1989Q4"], 2, "restricted_trend"),
    "US m, p, i": (cv.datasets.load("us_money")[["m", "p", "i"]], 2, "restricted_trend"),
}
# Those with a variable's number are also the hypotheses of `variable_tests`.
HYPOTHESES = {
    "I(1), `beta` (exclusion)": "beta[2, 1] = 0",
    "I(1), `alpha` (weak exogeneity)": "weakly_exogenous(3)",
    "I(2), `beta` (exclusion)": "beta[3, 1] = 0",
    "I(2), known loadings": "tau_perp[:, 1] = (1, 1, 0)",
    "I(2), at most I(1)": "beta1[:, 1] = (0, 0, 1, *)",
    "I(2), partly known loadings": "tau_perp[:, 1] = (1, 1, *)",
    "I(2), `alpha` (weak exogeneity)": "weakly_exogenous(2)",
    "I(2), `alpha2`": "alpha2[:, 1] = (0, 1, 0)",
}


@cache
def fit_of(design: str, text: str | None) -> cv.Fit:
    if design in FIRST_ORDER:
        return cv.CVAR(*FIRST_ORDER[design]).fit(1, restrict=text)
    return cv.CVAR(*SECOND_ORDER[design]).fit(1, 1, restrict=text)


def samples_of(truth: Fitted, rng: np.random.Generator) -> Iterator[regressors.Design]:
    """A batch of Gaussian samples, with the data's initial values."""
    model, spec = truth.estimates, truth.spec
    errors = rng.multivariate_normal(np.zeros(spec.p), model.omega, (BATCH, spec.nobs))
    for path in Source(model.design, model.var_coefs, model.residuals).paths(errors):
        variables = Series(spec.variables.names, path)
        yield replace(model.design, spec=replace(spec, variables=variables))


def statistics(
    null: Fitted, factors: Array, rng: np.random.Generator, truth: Array | None = None
) -> tuple[Array, Array]:
    """Each sample's LR statistic and restricted estimate: as a fit, or as a replication."""
    layout, space, engine = null.layout, null.place[0], compiled_engine()
    data, fitting = compress(null.estimates.design, factors), truth is None
    efforts = [each.THOROUGH if fitting else each.LIGHT for each in (search, maximum)]
    tau = None if truth is None else space.point(truth)[:, layout.tau[layout.z1_rows]]
    free = solve.unrestricted(layout, data, efforts[0], rng, engine.minimise, tau)
    kernels = engine.constrained, engine.bilinear
    found = maximum.maximise(space, data, free.tau, efforts[1], rng, truth, *kernels)
    ratios = null.spec.nobs * solve.ratio(space, data, found, free, engine.minimise)
    return np.where(found.converged & free.converged, ratios, np.nan), found.point


@cache
def batch_of(text: str, design: str, true: bool, number: int) -> Array:
    """The three p-values of each sample in one batch."""
    null, rng = fit_of(design, text)._solved.fitted, np.random.default_rng(number)
    samples = list(samples_of(null if true else fit_of(design, None)._solved.fitted, rng))
    observed, points = statistics(null, np.stack([sample.factor for sample in samples]), rng)
    space, parts = null.place[0], []
    for i, sample in enumerate(samples):
        points[i] = maximum.finish(space, compress(sample), points[[i]])
        own = estimates_at(sample, null.layout, space.point(points[[i]])[0])
        shocks = bootstrap.draw_shocks(own.residuals, "iid", rng, REPLICATIONS)
        source = Source(sample, own.var_coefs, own.residuals)
        parts.append(compiled_engine().factors(source, shocks))
    screens = [bootstrap.screen(*pair) for pair in zip(samples, parts, strict=True)]
    sound, exploded = np.array(screens).swapaxes(0, 1)
    draws = np.full(sound.shape, np.nan)
    draws[sound] = statistics(null, np.array(parts)[sound], rng, points[sound.nonzero()[0]])[0]

    rows, df = [], null.df
    for statistic, values, lost in zip(observed, draws, exploded, strict=True):
        found = Replications(values[:, None], lost)
        ratio = statistic / found.valid.mean() if found.usable else np.nan
        corrected = stats.f.sf(ratio, df, df * len(found.valid))
        rows.append([stats.chi2.sf(statistic, df), found.pvalue(statistic), corrected])
    return np.array(rows)


def pvalues(name: str, text: str, design: str, true: bool, seed: int) -> dict[str, float]:
    found = batch_of(text, design, true, seed // BATCH)[seed % BATCH]
    kinds = "asymptotic", "bootstrap", "Bartlett-corrected"
    return {f"LR, {name}, {kind}": p for kind, p in zip(kinds, found, strict=True)}


def studies(hypotheses: dict[str, str] = HYPOTHESES) -> Iterator[Study]:
    for name, text in hypotheses.items():
        pairs = {
            design: Design(*(partial(pvalues, name, text, design, true) for true in (True, False)))
            for design in (FIRST_ORDER if name.startswith("I(1)") else SECOND_ORDER)
        }
        yield Study(f"Restrictions: {name}", pairs, SAMPLES)
