"""Likelihood-ratio tests of one hypothesis in many samples at once, with their bootstraps.

A search takes hardly longer for hundreds of samples than for one. So the samples are fitted as the
replications of a bootstrap are, from the true parameters and from random ones. Each sample then has
a whole bootstrap from its own restricted estimates, and those too are fitted together.
"""

from collections.abc import Callable, Sequence

import numpy as np
from scipy import stats

import cointvar as cv
from cointvar._design.compression import compress
from cointvar._design.regressors import Design
from cointvar._estimation import search
from cointvar._estimation.resampling import Source
from cointvar._fitting import solve
from cointvar._inference import bootstrap
from cointvar._inference.engine import compiled_engine
from cointvar._inference.replications import Replications
from cointvar._linalg.subspaces import log_determinant, triangular_factor
from cointvar._restrictions import maximum
from cointvar._restrictions.fitted import estimates_at

# The 5% level is exact with 19 replications, at some cost in power.
REPLICATIONS, BLOCK = 19, 25


def pvalues(
    branches: Sequence[solve.Solved],
    model: Callable[[int], cv.CVAR],
    block: int,
    resample: str = "iid",
    arranged: Callable[[Design], Design] = lambda design: design,
) -> np.ndarray:
    """The chi-squared and the bootstrap p-value, (BLOCK, 2), of each sample in a block of seeds.

    `branches` are fits of a pilot sample under the hypothesis, which is the union of theirs. Each
    sample's design is `arranged` as theirs is.
    """
    fits, rng, engine = (
        [x.fitted for x in branches],
        np.random.default_rng(block),
        compiled_engine(),
    )
    layout, base = fits[0].layout, fits[0].estimates.design
    seeds = range(block * BLOCK, (block + 1) * BLOCK)
    samples = [arranged(model(seed)._designs.of_order(layout.order)) for seed in seeds]
    data = compress(base, np.stack([sample.factor for sample in samples]))
    free = solve.unrestricted(layout, data, search.LIGHT, rng, engine.minimise)
    # In the I(1) model the kernel for subspaces gives the likelihood, but not alpha.
    kernels = engine.constrained if layout.order == 2 else None, engine.bilinear
    found = [
        maximum.maximise(space, data, free.tau, maximum.LIGHT, rng, theta, *kernels)
        for space, theta in (fit.place for fit in fits)
    ]
    ratios = [
        solve.ratio(fit.place[0], data, each, free, engine.minimise)
        for fit, each in zip(fits, found, strict=True)
    ]
    best, observed = np.argmin(ratios, axis=0), base.spec.nobs * np.min(ratios, axis=0)
    df = np.array([fit.df for fit in fits])[best]
    sound = [i for i, j in enumerate(best) if free.converged[i] and found[j].converged[i]]
    result = np.full((BLOCK, 2), np.nan)
    result[sound, 0] = stats.chi2.sf(observed[sound], df[sound])
    if not sound:
        return result

    factors = []
    for i in sound:
        space = fits[best[i]].place[0]
        theta = maximum.finish(space, compress(samples[i]), found[best[i]].point[[i]])
        own = estimates_at(samples[i], layout, space.point(theta[None])[0])
        value = log_determinant(triangular_factor(own.residuals)) - log_determinant(data.r00[i])
        np.testing.assert_allclose(value, found[best[i]].value[i], atol=1e-5)
        shocks = bootstrap.draw_shocks(own.residuals, resample, rng, REPLICATIONS)
        factors.append(engine.factors(Source(samples[i], own.var_coefs, own.residuals), shocks))
    usable = np.concatenate(
        [bootstrap.screen(samples[i], f)[0] for i, f in zip(sound, factors, strict=True)]
    )
    null = solve.null_of(fits[0], [fit.place[0] for fit in fits[1:]])
    draws = np.full((len(usable), 1), np.nan)
    draws[usable] = null.statistics(compress(base, np.vstack(factors)[usable]), rng, engine)
    for i, own in zip(sound, np.split(draws, len(sound)), strict=True):
        result[i, 1] = Replications(own, np.zeros(REPLICATIONS, bool)).pvalue(observed[i])
    return result


def by_seed(label: str, blocks: Callable[[int], np.ndarray], seed: int) -> dict[str, float]:
    """One sample's row, from a function that gives (and remembers) the p-values of a block."""
    asymptotic, resampled = blocks(seed // BLOCK)[seed % BLOCK]
    return {f"{label}, asymptotic": asymptotic, f"{label}, bootstrap": resampled}
