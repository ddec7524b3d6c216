"""For each kernel, a small problem and the test of its answer by the NumPy routines."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from cointvar._design.compression import compress
from cointvar._design.regressors import build
from cointvar._design.specification import Series, Specification
from cointvar._estimation import derivatives, resampling
from cointvar._estimation.bilinear import Bilinear, BilinearMinimiser, Sparse, terms_of
from cointvar._estimation.incidence import ConstrainedMinimiser, Incidence
from cointvar._estimation.newton import Ends, Minimiser
from cointvar._estimation.profile import Coordinates, Profile, whiten
from cointvar._estimation.resampling import Source
from cointvar._estimation.systems import Regressor
from cointvar._estimation.two_step import TwoStep
from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._linalg.reduced_rank import reduced_rank
from cointvar._linalg.subspaces import side_by_side, triangular_factor

# More problems than there are lanes, and more dates than are folded at a time.
_COUNT, _NOBS = 19, 60
_P, _LAGS, _R, _S = 4, 2, 2, 1
_TOLERANCE = 1e-9


def factors(kernel: Callable[[Source, Array], Array]) -> bool:
    """Whether it gives NumPy's triangular factors, whose rows have no fixed sign."""
    source, shocks = _model("restricted_trend")
    found, right = kernel(source, shocks), resampling.factors(source, shocks)
    sizes = np.linalg.norm(right, axis=1, keepdims=True)
    signs = np.sign(found.diagonal(0, 1, 2) * right.diagonal(0, 1, 2))[:, :, None]
    return bool((np.abs(signs * found - right) <= _TOLERANCE * sizes).all())


def minimise(kernel: Minimiser) -> bool:
    """Whether every start ends at a minimum of NumPy's profile, in both kinds of coordinates."""
    for deterministic in ("restricted_trend", "constant"):
        profile, coords, starts, samples = _search(deterministic)
        ends = kernel(profile, coords, starts, samples)
        if not _at_minima(profile.take(samples), coords, ends, coords.coordinates[0] >= 0):
            return False
    return True


def constrained(kernel: ConstrainedMinimiser) -> bool:
    """The same, on condition that the last row of tau is zero."""
    profile, coords, starts, samples = _search("restricted_trend")
    (_, q, w), starts[:, -1] = starts.shape, 0.0
    conditions = np.zeros((len(profile.a0), q, w * w))
    conditions[:, -1] = np.eye(w).ravel()
    # Each vector may take in the others, except that beta keeps to itself; then it is scaled.
    pairs = [(i, j) for i in range(w) for j in range(_R if i < _R else w)]
    shears = np.array(sorted(pairs, key=lambda pair: (pair[0], pair[0] == pair[1]))).T
    ends = kernel(Incidence(profile, conditions, _R, _R, shears), starts, samples)
    # With that row zero, the last direction is the one that would change it.
    free = coords.coordinates[0] < q - w - 1
    obeyed = bool((np.abs(ends.point[:, -1]) <= _TOLERANCE).all())
    return obeyed and _at_minima(profile.take(samples), coords, ends, free)


def regressions(kernel: Regressor) -> bool:
    """Whether it gives NumPy's regressions with a restricted trend, and the figures for checks."""
    x = np.random.default_rng(0).standard_normal((_COUNT, 2 + _NOBS, _P)).cumsum(axis=1)
    terms, changes = np.arange(1.0, _NOBS + 1) ** np.arange(2)[:, None], np.diff(x, axis=1)
    z3, z2 = side_by_side(terms[:1].T, changes[:, :-1]), side_by_side(terms[1:].T, x[:, 1:-1])
    found, fit = kernel(x, terms, 1), reduced_rank(changes[:, 1:], z2, z3)
    signs = np.sign(found.loadings[:, :1] * fit.loadings[:, :1, :_P])
    pivots = triangular_factor(side_by_side(z3, z2, changes[:, 1:])).diagonal(0, 1, 2)
    left = np.abs(np.delete(pivots, [0, 1 + _P], axis=1)).reshape(_COUNT, 3, _P).min(axis=1)
    right = fit.gains, signs * fit.vectors[..., :_P], signs * fit.loadings[..., :_P], left
    squares = (np.diff(changes, axis=1) ** 2).sum(axis=1), (x**2).sum(axis=1)
    pairs = zip(found, (*right, *squares), strict=True)
    return all(np.allclose(a, b, _TOLERANCE, _TOLERANCE) for a, b in pairs)


def bilinear(kernel: BilinearMinimiser) -> bool:
    """Whether it finds the best approximation W A' of rank two, with a unit vector in A."""
    rng, q, samples = np.random.default_rng(0), _P + 1, np.arange(_COUNT) % 3
    y = np.eye(q, _P) * [3.0, 2.0, 0.2, 0.1] + 0.1 * rng.standard_normal((3, q, _P))
    # The second column of A, then W by rows, then the constant.
    d = _P + 2 * q
    units, d_a, condition = np.eye(d + 1), np.zeros((d + 1, _P, 2)), np.zeros((1, d + 1, d + 1))
    d_a[:, :, 1], condition[0] = units[:, :_P], np.diag([1.0] * _P + [0.0] * 2 * q + [-1.0])
    terms, *directions = terms_of(units[:, _P:d].reshape(-1, q, 2), d_a)
    left, right = (np.tile(each, (3, 1, 1)) for each in directions)
    problem = Bilinear(y, left, right, terms, Sparse.of(condition), (2, 1, _P, 1), np.zeros(d))
    starts = np.hstack([np.eye(_P)[1], np.eye(q, 2).ravel(), np.ones(2 + _P)])
    scatter = 0.1 * rng.standard_normal((_COUNT, len(starts))) * (np.arange(len(starts)) < d)
    ends = kernel(problem, starts + scatter, samples, 50)
    if not (ends.converged.all() and np.isfinite(ends.point).all()):
        return False
    w, a = ends.point[:, _P:d].reshape(-1, q, 2), ends.point[:, [range(-_P, 0), range(_P)]]
    errors = np.linalg.svd(y[samples] - w @ a, compute_uv=False)
    best = np.log1p(np.linalg.svd(y, compute_uv=False)[samples, 2:] ** 2).sum(axis=1)
    gaps = ends.value - best, np.log1p(errors**2).sum(axis=1) - best, (a[:, 1] ** 2).sum(axis=1) - 1
    return bool((np.abs(gaps) <= _TOLERANCE).all())


def _at_minima(profile: Profile, coords: Coordinates, ends: Ends, free: Flags) -> bool:
    """Whether the `ends` have NumPy's f, which no step in the `free` coordinates would lower."""
    if not (ends.converged.all() and np.isfinite(ends.point).all()):
        return False
    value, gradient, hessian = derivatives.evaluate(profile, coords, *coords.frame(ends.point))
    curvature, axes = np.linalg.eigh(hessian[:, free][:, :, free])
    gain = ((gradient[:, None, free] @ axes)[:, 0] ** 2 / curvature).sum(axis=1)
    same = np.abs(value - ends.value) <= _TOLERANCE
    return bool((curvature > 0).all() and (same & (gain <= _TOLERANCE)).all())


def _search(deterministic: str) -> tuple[Profile, Coordinates, Array, Integers]:
    """Three samples, and starts scattered around their two-step estimates."""
    source, shocks = _model(deterministic)
    data = compress(source.design, resampling.factors(source, shocks[:3]))
    profile, samples = whiten(data), np.arange(_COUNT) % 3
    coords, tau = Coordinates.of(profile, _R, _S), TwoStep(data, profile, _R).tau(_S)[samples]
    scatter = np.random.default_rng(1).standard_normal(tau.shape)
    return profile, coords, coords.conform(np.linalg.qr(tau).Q + 0.1 * scatter), samples


def _model(deterministic: str) -> tuple[Source, Array]:
    """Two stationary series, an I(1) and an I(2) one, and shocks for new samples of them."""
    rows, shocks = _LAGS + _NOBS, np.random.default_rng(0).standard_normal((1 + _COUNT, _NOBS, _P))
    var_coefs = np.stack([np.diag([0.2, -0.3, 1.0, 2.0]), np.diag([0.0, 0.1, 0.0, -1.0])])
    var_coefs[0, 2, :2] = 0.5, -0.4
    path = resampling.propagate(var_coefs, np.zeros((_LAGS, _P)), shocks[0])
    none = Series((), np.empty((rows, 0)))
    spec = Specification(
        index=pd.RangeIndex(rows),
        variables=Series(tuple(f"x{i}" for i in range(_P)), path),
        exogenous=none,
        regressors=none,
        restricted_regressors=none,
        lags=_LAGS,
        deterministic=deterministic,
        first=_LAGS,
        last=rows - 1,
        earliest=0,
        period=1,
        seasons=np.zeros(rows, np.int64),
        impulses=(),
        transitory=(),
        shifts=(),
        trend_breaks=(),
        notes=(),
    )
    return Source(build(spec, 2), var_coefs, shocks[0]), shocks[1:]
