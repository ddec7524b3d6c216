"""Statistics for a break at each date, in the adjustment and in beta, and their bootstrap.

Each takes the design's columns in a batch of samples, (n, T, columns). Entry t of its path is for
a break between the observations t and t + 1.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from cointvar._design.regressors import Design
from cointvar._estimation.estimates import Estimates
from cointvar._estimation.resampling import Source
from cointvar._inference import workers
from cointvar._inference.bootstrap import Replications, draw_shocks
from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import complement, ridged, side_by_side
from cointvar._restrictions.fitted import Fitted

Path = Callable[[Array], Array]

_BATCH, _BATCH_NUMBERS = 128, 1e6
# A regime with less than this share of a relation's variation says nothing of its coefficient.
_EMPTY = 1e-9


def relations(fitted: Fitted) -> Array:
    """The weights on (z1 : z2) of the stationary terms: beta'X, or in the I(2) model
    beta'X + delta'dX and tau'dX; (q1 + q2, k)."""
    return fitted.layout.relations(fitted.x)


def regressors(design: Design, weights: Array, columns: Array) -> Array:
    """z3 and the relations: what each equation is a regression on, once those are known."""
    k = len(design.z3)
    return side_by_side(columns[..., :k], columns[..., k : -design.spec.p] @ weights)


def adjustment_path(design: Design, weights: Array, dates: Integers, columns: Array) -> Array:
    """The LR statistic of a break in the coefficients of the relations, at `dates`: (n, dates).

    The relations are measured from their unrestricted deterministic terms. Otherwise a change in
    alpha would move the intercept too, by an amount that depends on the origin of the data.
    """
    p, k = design.spec.p, weights.shape[1]
    x = regressors(design, weights, columns)
    terms = x[..., [j for j, column in enumerate(design.z3) if column.kind == "term"]]
    w = np.linalg.qr(side_by_side(terms, x[..., -k:])).Q[..., -k:]
    basis = np.linalg.qr(side_by_side(x, columns[..., -p:])).Q
    sums = _cumulated(w, side_by_side(w, basis), dates)
    own, explained, scores = sums[..., :k], sums[..., k:-p], sums[..., -p:]
    moments = own - explained @ explained.mT
    before, after = (np.linalg.slogdet(m) for m in (moments, moments - scores @ scores.mT))
    sound = (after.sign > 0) & (np.linalg.eigvalsh(moments)[..., 0] > _EMPTY)
    with np.errstate(invalid="ignore"):
        return np.where(sound, design.spec.nobs * (before.logabsdet - after.logabsdet), np.nan)


def beta_path(estimates: Estimates, columns: Array) -> Array:
    """Nyblom's statistic for beta, as in Hansen and Johansen (1999): (n, T - 1).

    It is the squared length of the cumulated score, in units of the whole sample's information.
    The score multiplies the errors of alpha' inv(Omega) z0 by the levels outside the relations,
    both corrected for the other regressors.
    """
    design, (p, r), q2 = estimates.design, estimates.alpha.shape, len(estimates.beta)
    basis, triangle = np.linalg.qr(columns)
    outside = complement(triangle[:, -p - q2 : -p, -p - q2 : -p] @ estimates.beta)
    levels = basis[..., -p - q2 : -p] @ outside
    along = np.linalg.qr(np.linalg.solve(ridged(triangle[:, -p:, -p:]).mT, estimates.alpha)).Q
    nobs = design.spec.nobs
    scores = _cumulated(levels, basis[..., -p:] @ along[..., :r], np.arange(nobs - 1))
    return nobs * (scores**2).sum(axis=(2, 3))


def _cumulated(a: Array, b: Array, dates: Integers) -> Array:
    """The sums of a[t] b[t]' up to each of the consecutive `dates`: (n, dates, ka, kb)."""
    products = a[:, dates, :, None] * b[:, dates, None, :]
    products[:, 0] += a[:, : dates[0]].mT @ b[:, : dates[0]]
    return products.cumsum(axis=1)


def replicate(
    estimates: Estimates, path: Path, replications: int, resample: str, seed: int, n_jobs: int
) -> Replications:
    """The largest value on the `path` in samples drawn from the `estimates`."""
    source = Source(estimates.design, estimates.var_coefs, estimates.residuals)
    size = _BATCH_NUMBERS / (estimates.design.observed.size * estimates.design.spec.p)
    draw = partial(_batch, source, path, resample)
    jobs = workers.batches(draw, replications, int(np.clip(size, 1, _BATCH)), [seed, 4])
    values = np.concatenate(workers.run(jobs, n_jobs, "Bootstrap"))
    return Replications(values[:, None], np.zeros(len(values), bool))


def _batch(source: Source, path: Path, resample: str, rng: np.random.Generator, n: int) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):
        columns = source.design.matrix(
            source.paths(draw_shocks(source.residuals, resample, rng, n))
        )
        sound = np.isfinite((columns**2).sum(axis=(1, 2)))
    values = np.full(n, np.nan)
    if sound.any():
        values[sound] = np.fmax.reduce(path(columns[sound]), axis=1)
    return values
