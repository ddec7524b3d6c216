"""Statistics for a break at each date, and the distribution of their maximum.

Each takes the design's columns in a batch of samples, (n, T, columns). A date is the number of
the last observation before the break.
"""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
import scipy

from cointvar._design.compression import compress
from cointvar._design.regressors import Design
from cointvar._design.terms import POWER_NAMES
from cointvar._estimation.estimates import Estimates
from cointvar._estimation.resampling import Source
from cointvar._inference.bootstrap import Resampling, draw_shocks
from cointvar._inference.engine import NUMPY_ENGINE, Engine
from cointvar._inference.replications import Batch, Plan, Replications, collect
from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import side_by_side
from cointvar._restrictions.fitted import Fitted

Path = Callable[[Array], Array]

_BATCH, _BATCH_NUMBERS = 128, 1e6
# A ridge: a combination with less than this share of its variation in a regime adds nothing.
_EMPTY = 1e-12
_CELLS = 400


def relations(fitted: Fitted) -> Array:
    """Return the weights (q1 + q2, k) on (z1 : z2) that give the stationary terms.

    These are beta'X or, in the I(2) model, beta'X + delta'dX and tau'dX.
    """
    return fitted.layout.relations(fitted.x)


def regressors(design: Design, weights: Array, columns: Array) -> Array:
    """Return z3 and the relations, which are the regressors once the relations are known."""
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
    explained = _explained(w, basis, p, dates)
    return -design.spec.nobs * np.linalg.slogdet(np.eye(p) - explained).logabsdet


def beta_path(design: Design, r: int, dates: Integers, columns: Array) -> Array:
    """The score statistic of a change in beta after each of `dates`: (n, dates).

    It is the squared length of the scores summed up to that date, in units of the whole sample's
    information (Nyblom 1989; Hansen 1992). The relations' constant and trend have scores too, where
    the model has them. The I(2) model's gamma is left free, as in the first of its two steps.

    The likelihood ratio is no alternative: where adjustment is slow, each regime's own beta fits
    spuriously well, by more than the bootstrap reproduces.
    """
    k = len(design.z2) + design.spec.p
    basis, triangle = np.linalg.qr(columns)
    fit = compress(design, triangle).levels
    alpha, left = fit.loadings[..., :r], fit.factor[..., fit.nx :].copy()
    left[:, : fit.nx] -= fit.directions[..., :r] @ alpha.mT
    # In units in which Omega = I, the scores need only the errors along alpha.
    errors, root = np.linalg.qr(left)
    along = basis[..., -k:] @ errors @ np.linalg.qr(np.linalg.solve(root.mT, alpha)).Q
    w = np.linalg.qr(columns[..., breaking(design)]).Q
    scores = (w[..., None] * along[:, :, None]).cumsum(axis=1)[:, dates]
    return np.asarray(design.spec.nobs * (scores**2).sum(axis=(2, 3)))


def breaking(design: Design) -> list[int]:
    """The columns whose coefficients change with beta: the constant, the trend and z2."""
    first = len(design.z3 + design.z1)
    powers = [
        j
        for j, column in enumerate(design.columns[:first])
        if column.kind == "term" and column.source in POWER_NAMES
    ]
    return [*powers, *range(first, first + len(design.z2))]


def _explained(w: Array, basis: Array, p: int, dates: Integers) -> Array:
    """What `w` (n, T, k), cut off after each of `dates`, explains of the residuals' moments.

    `basis` is orthonormal, as `w` is: the regressors, and then the `p` residuals. The `dates` are
    evenly spaced. Returns (n, dates, p, p).
    """
    (n, _, k), both = w.shape, side_by_side(w, basis)
    head, rest = slice(dates[0] + 1), slice(dates[0] + 1, dates[-1] + 1)
    blocks = (n, len(dates) - 1, dates[1] - dates[0] if len(dates) > 1 else 1)
    later = w[:, rest].reshape(*blocks, k).mT @ both[:, rest].reshape(*blocks, both.shape[2])
    sums = np.concatenate([(w[:, head].mT @ both[:, head])[:, None], later], axis=1).cumsum(axis=1)
    own, shared, scores = sums[..., :k], sums[..., k:-p], sums[..., -p:]
    return scores.mT @ np.linalg.solve(own - shared @ shared.mT + _EMPTY * np.eye(k), scores)


def replicate(estimates: Estimates, path: Path, resampling: Resampling) -> Replications:
    """The largest value on the `path` in samples drawn from the `estimates`."""
    source = Source(estimates.design, estimates.var_coefs, estimates.residuals)
    size = _BATCH_NUMBERS / (estimates.design.observed.size * estimates.design.spec.p)
    draw = partial(_batch, source, path, resampling.resample)
    plan = Plan(draw, resampling.replications, int(np.clip(size, 1, _BATCH)), [resampling.seed, 4])
    return collect([plan], NUMPY_ENGINE, resampling.n_jobs)[0]


def _batch(
    source: Source, path: Path, resample: str, _: Engine, rng: np.random.Generator, n: int
) -> Batch:
    values = np.full((n, 1), np.nan)
    # An explosive fit can overflow, or leave nothing but rounding; such replications are lost.
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        levels = source.paths(draw_shocks(source.residuals, resample, rng, n))
        values[:, 0] = path(source.design.matrix(levels)).max(axis=1)
    return values, np.zeros(n, bool)


def limit_pvalue(x: float, df: int, first: float, last: float) -> float:
    """The asymptotic probability that the statistic exceeds `x` at some sample fraction between
    `first` and `last`.

    In the time log(u / (1 - u)), the root of the statistic is the length of a stationary
    Ornstein-Uhlenbeck process in `df` dimensions. Its chance of staying below the root of `x`
    follows from the eigenvalues of its generator (DeLong 1981), here on a grid.
    """
    pointwise = float(scipy.special.chdtrc(df, x))
    duration = float(scipy.special.logit(last) - scipy.special.logit(first))
    if not 1e-13 < pointwise < 1 - 1e-9:
        # Beyond the grid's accuracy, the leading term of the upper tail serves.
        return min(1.0, pointwise * (1 + duration * max(x - df, 0) / 2))
    edges = np.linspace(np.sqrt(scipy.special.chdtri(df, 1 - 1e-12)), np.sqrt(x), _CELLS + 1)
    width, centres = edges[1] - edges[0], (edges[1:] + edges[:-1]) / 2
    at_edges, at_centres = ((df - 1) * np.log(v) - v**2 / 2 for v in (edges, centres))
    inward, outward = np.exp(at_edges[:-1] - at_centres), np.exp(at_edges[1:] - at_centres)
    between = np.sqrt(outward[:-1] * inward[1:])
    # Nothing leaves at the bottom, and the top absorbs at half a cell's distance.
    inward[0], outward[-1] = 0.0, 2 * outward[-1]
    rates, modes = scipy.linalg.eigh_tridiagonal(inward + outward, -between)
    mass = np.exp(at_centres - scipy.special.logsumexp(at_centres))
    # Each mode's mass times its rate is its flux through the top, which keeps a far tail accurate.
    flux = (np.sqrt(mass) @ modes) * modes[-1] * np.sqrt(mass[-1]) * outward[-1]
    time = duration / (2 * width**2)
    escaped = float(flux @ scipy.special.exprel(-rates * time)) * time
    return min(1.0, pointwise + (1 - pointwise) * escaped)


def limit_critical_value(level: float, df: int, first: float, last: float) -> float:
    """Return the `x` at which `limit_pvalue` equals `level`."""
    from scipy.optimize import brentq

    low, high = scipy.special.chdtri(df, [min(1.01 * level, 1.0), level / 1e4])
    return float(brentq(lambda x: limit_pvalue(x, df, first, last) - level, low, high, xtol=1e-4))
