"""The likelihood-ratio tests of restrictions. Samples come from models fitted to the bundled data.

For the size, the model was fitted under the hypothesis; for the power, without it. Each sample's
search starts from the true parameters and from random ones, as in a bootstrap. Closed forms get a
whole bootstrap in each sample. The others draw one replication from each sample's restricted fit,
and pool them (Giacomini, Politis and White 2013). The mean of a pool stands for each sample's
Bartlett factor too.
"""

from collections.abc import Iterator
from functools import cache, partial

import numpy as np
from scipy import stats
from study import Design, Study

import cointvar as cv
from cointvar._design.compression import compress
from cointvar._estimation import search
from cointvar._estimation.resampling import Source
from cointvar._fitting import solve
from cointvar._inference import bootstrap
from cointvar._inference.engine import compiled_engine
from cointvar._restrictions import maximum
from cointvar._restrictions.fitted import estimates_at

SAMPLES, REPLICATIONS = 200, 39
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
CLOSED_FORMS = {
    "`beta` (exclusion)": "beta[2, 1] = 0",
    "`alpha` (weak exogeneity)": "weakly_exogenous(3)",
}
SEARCHES = {
    "I(2), `beta` (exclusion)": "beta[3, 1] = 0",
    "I(2), known loadings": "tau_perp[:, 1] = (1, 1, 0)",
    "I(2), at most I(1)": "beta1[:, 1] = (0, 0, 1, *)",
    "I(2), partly known loadings": "tau_perp[:, 1] = (1, *, 0)",
    "I(2), `alpha` (weak exogeneity)": "weakly_exogenous(2)",
    "I(2), `alpha2`": "alpha2[:, 1] = (0, 1, 0)",
    "I(2), `gamma`": "gamma[1, 3] = 0",
    "I(2), `delta`": "delta[1, 1] = delta[2, 1]",
}


def labelled(name: str, *pvalues: float) -> dict[str, float]:
    kinds = "asymptotic", "bootstrap", "Bartlett-corrected"
    return {f"LR, {name}, {kind}": p for kind, p in zip(kinds, pvalues, strict=True)}


def whole(name: str, design: str, true: bool, seed: int) -> dict[str, float]:
    text, (_, *terms) = CLOSED_FORMS[name], FIRST_ORDER[design]
    sample = first_order(design, text if true else None).simulate(seed)
    fit = cv.CVAR(sample, *terms).fit(1, restrict=text)
    test = fit.bootstrap_lr_test(REPLICATIONS, seed, n_jobs=1)
    return labelled(f"I(1), {name}", fit.lr_test.pvalue, test.pvalue, test.bartlett_pvalue)


@cache
def first_order(design: str, text: str | None) -> cv.Fit:
    return cv.CVAR(*FIRST_ORDER[design]).fit(1, restrict=text)


@cache
def pooled(name: str, design: str, true: bool) -> np.ndarray:
    """The three p-values of each sample."""
    model, terms = cv.CVAR(*SECOND_ORDER[design]), SECOND_ORDER[design][1:]
    fit = model.fit(1, 1, restrict=SEARCHES[name])
    truth, fitted = fit if true else model.fit(1, 1), fit._solved.fitted
    (space, theta), layout, base = fitted.place, fitted.layout, fitted.estimates.design
    engine, rng = compiled_engine(), np.random.default_rng(0)
    samples = [
        cv.CVAR(truth.simulate(seed), *terms).fit(0, 0)._solved.fitted.estimates.design
        for seed in range(SAMPLES if true else SAMPLES // 4)
    ]
    data = compress(base, np.stack([sample.factor for sample in samples]))
    free = solve.unrestricted(layout, data, search.LIGHT, rng, engine.minimise)
    found = maximum.maximise(space, data, free.tau, maximum.LIGHT, rng, theta, engine.constrained)
    sound = found.converged & free.converged
    observed = np.where(sound, base.spec.nobs * (found.value - free.value), np.nan)
    factors = []
    for i in np.flatnonzero(sound):
        best = maximum.finish(space, compress(samples[i]), found.point[[i]])
        own = estimates_at(samples[i], layout, space.point(best[None])[0])
        shocks = bootstrap.draw_shocks(own.residuals, "iid", rng, 1)
        factors.append(engine.factors(Source(samples[i], own.var_coefs, own.residuals), shocks))
    draws = solve.null_of(fitted).statistics(compress(base, np.vstack(factors)), rng, engine)
    draws, df = draws[np.isfinite(draws)], fit.lr_test.df
    shares = np.where(sound, (1 + (draws >= observed[:, None]).sum(1)) / (1 + len(draws)), np.nan)
    corrected = observed * df / draws.mean()
    return np.column_stack([stats.chi2.sf(observed, df), shares, stats.chi2.sf(corrected, df)])


def from_pool(name: str, design: str, true: bool, seed: int) -> dict[str, float]:
    found = pooled(name, design, true)
    return labelled(name, *found[seed]) if seed < len(found) else {}


def studies() -> Iterator[Study]:
    for test, names, designs in (
        (whole, CLOSED_FORMS, FIRST_ORDER),
        (from_pool, SEARCHES, SECOND_ORDER),
    ):
        for name in names:
            pairs = {
                design: Design(*(partial(test, name, design, true) for true in (True, False)))
                for design in designs
            }
            yield Study(f"Restrictions: {name}", pairs, SAMPLES)
