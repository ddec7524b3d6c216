"""The Bartlett correction of the I(1) trace test (Johansen 2002).

The statistic is divided by its approximate mean relative to the asymptotic one. That factor is
a (1 + b / T), where a belongs to n = p - r random walks and b to the short-run dynamics.
"""

from collections.abc import Iterator

import numpy as np
import scipy

from cointvar._design.compression import compress
from cointvar._design.regressors import Design
from cointvar._design.specification import Specification
from cointvar._errors import CointvarError, listing
from cointvar._estimation.estimates import Estimates, first_order
from cointvar._linalg.arrays import Array

MOST_TRENDS_PER_DATE = 0.3
# Above this factor a root is so near one that an expansion in 1 / T is a poor guide.
_LARGE = 1.5

# The coefficients of `surface_terms` in log a, from scripts/bartlett_factor.py.
_WALKS = {
    "none": (0.522, 0.196, 1.66, 0.06, 0.852, -0.637),
    "restricted_constant": (0.568, -0.099, 2.193, -0.282, 2.623, -0.106),
    "restricted_trend": (0.631, -0.586, 3.189, -0.678, 4.982, 0.145),
}
# The coefficients of 1, 1 / n, 1 / n**2 and 1 / n**3 in the functions h and g within b. Their
# sources are in docs/rank-tests.md; the restricted trend's are not checked against the paper.
_H_AND_G = {
    "none": ((0, 0, 0, 0), (-0.506, 0.020, 0.070, -0.144)),
    "restricted_constant": ((0, 0, 0.197, 0.036), (-0.496, 0.166, 0.079, -0.076)),
    "restricted_trend": ((0, 0, 3.218, -1.401), (-1.499, 1.663, -1.091, 0.304)),
}


def require_defined(design: Design) -> None:
    """Refuse a model that the correction does not cover."""
    if obstacle := _obstacle(design):
        remedy = "order=1, or the bootstrap" if design.order == 2 else "the bootstrap"
        raise CointvarError(
            f"The Bartlett correction is not defined for {obstacle}. Use {remedy}: "
            "--bootstrap 999 (bootstrap=999 in Python)."
        )


def _obstacle(design: Design) -> str:
    spec = design.spec
    restricted = spec.restricted_regressors.values[spec.first : spec.last + 1]
    if design.order == 2:
        return "the I(2) model"
    if spec.deterministic not in _H_AND_G:
        cases = listing(map(repr, _H_AND_G))
        return f"deterministic={spec.deterministic!r}, but only for {cases}"
    if spec.exogenous.names:
        return "a model with exogenous series"
    if spec.trend_breaks:
        return "a model with trend breaks"
    steps = np.count_nonzero(np.diff(restricted, axis=0), axis=0) == 1
    return "" if steps.all() else "a model with restricted regressors other than steps"


def factors(design: Design) -> Array:
    """Compute the factor at each rank below p, from that rank's estimates; NaN if it has none."""
    data = compress(design)
    return np.array([_factor(first_order(design, data, r)) for r in range(design.spec.p)])


def surface_terms(n: int, nobs: int) -> Array:
    """The regressors of log a, for `n` random walks. All vanish as the sample grows."""
    x = n / nobs
    return np.array([x, x**2, x**3, 1 / nobs, x / nobs, 1 / (n * nobs)])


def _factor(estimates: Estimates) -> float:
    spec = estimates.design.spec
    n, case = spec.p - estimates.alpha.shape[1], spec.deterministic
    if n > MOST_TRENDS_PER_DATE * spec.nobs:
        return np.nan
    c1, c2, c3 = traces(*stationary_system(estimates))
    h, g = np.array(_H_AND_G[case]) @ float(n) ** -np.arange(4)
    b = c1 * (1 + h) + (n * c2 + 2 * (c3 + c1 * (case == "restricted_trend"))) * g / n**2
    factor = np.exp(surface_terms(n, spec.nobs) @ _WALKS[case]) * (1 + b / spec.nobs)
    return float(factor) if factor > 0 else np.nan


def stationary_system(estimates: Estimates) -> tuple[Array, Array, Array]:
    """Return P, Q and alpha, where Y = (beta'X, dX, its lags) follows Y[t] = P Y[t-1] + Q e[t].

    The variables are transformed so that the errors have the identity as their covariance.
    """
    design, (p, r) = estimates.design, estimates.alpha.shape
    root = np.linalg.cholesky(estimates.omega)
    beta = root.T @ estimates.beta[[c.kind == "variable" for c in design.z2]]
    lengths = np.linalg.norm(beta, axis=0)
    alpha = np.linalg.solve(root, estimates.alpha) * lengths
    later = np.cumsum(estimates.var_coefs[:0:-1], axis=0)[::-1]
    first_rows = np.hstack([alpha, *np.linalg.solve(root, -later @ root)])
    size = first_rows.shape[1]
    q = np.vstack([(beta / lengths).T, np.eye(size - r, p)])
    carried = scipy.linalg.block_diag(np.eye(r), np.eye(size - r, k=-p))
    return carried + q @ first_rows, q, alpha


def traces(transition: Array, q: Array, alpha: Array) -> tuple[float, float, float]:
    """Return c1, c2 and c3 of the `stationary_system`; they are NaN if it is not stable."""
    if not len(transition):
        return 0.0, 0.0, 0.0
    roots, vectors = np.linalg.eig(transition)
    if np.abs(roots).max() >= 1:
        return np.nan, np.nan, np.nan
    one = np.eye(len(roots))
    variance = scipy.linalg.solve_discrete_lyapunov(transition, q @ q.T)
    total = np.linalg.solve(one - transition, q)
    of_trends = total - total @ alpha @ np.linalg.pinv(alpha)
    v_psi, v_both = (np.linalg.solve(variance, m @ m.T).T for m in (of_trends, total))
    # In the basis of the eigenvectors, the paper's Kronecker products are diagonal.
    own = np.linalg.solve(vectors, v_psi @ vectors).diagonal()
    sums = (roots / (1 - np.outer(roots, roots))).sum(axis=1)
    c3 = own @ ((1 - roots) * sums + roots / (1 + roots))
    return float(v_psi.trace()), float(len(roots) - v_both.trace()), float(c3.real)


def notes(spec: Specification, found: Array) -> Iterator[str]:
    """Yield the cautions about the factors that were `found`."""
    yield (
        "The Bartlett correction can go too far, above all if a further root is near one, and the "
        "test then rejects true ranks too seldom. The bootstrap is more reliable: --bootstrap 999 "
        "(bootstrap=999 in Python)."
    )
    if spec.shifts or spec.restricted_regressors.names:
        yield (
            "The theory of the Bartlett correction does not cover level shifts. As in CATS, the "
            "factor is that of a model without them, at this model's estimates."
        )
    short = spec.p - np.arange(spec.p) > MOST_TRENDS_PER_DATE * spec.nobs
    for where, words in (
        (short, "is not available at r = {}, as the sample is too short for so many trends"),
        (
            np.isnan(found) & ~short,
            "is not defined at r = {}, where the estimates have a further root near or outside "
            "the unit circle",
        ),
        (
            found > _LARGE,
            f"has a factor above {_LARGE} at r = {{}}, where it is unreliable: the sample is "
            "short, or a further root is near one",
        ),
    ):
        if where.any():
            ranks = listing(np.flatnonzero(where))
            yield f"The Bartlett correction {words.format(ranks)}. Use the bootstrap."
