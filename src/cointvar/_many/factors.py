"""The triangular factors of a batch of systems by QR, and the reduced-rank regression on them."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack

from cointvar._design.arguments import specify
from cointvar._design.collinearity import require_full_rank
from cointvar._design.feasibility import require_feasible
from cointvar._design.regressors import build
from cointvar._errors import CointvarError
from cointvar._linalg.arrays import Array, Flags
from cointvar._many.layout import Layout, term_values

# A column whose residual is below this share of its movement gets the full checks of `CVAR`.
# It is just above the share at which those checks begin.
SUSPECT = 2.1e-2
# So does a series whose sums of squares are beyond these bounds. The first is relative.
STILL, SMALLEST, LARGEST = 1e-25, 1e-180, 1e199
# The numbers in the regressors of one batch, which should stay in the processor's cache.
_BATCH = 100_000


class Factors(NamedTuple):
    """Factors (n, m, m), of which those that `failed` are stand-ins.

    `close` marks the systems that `CVAR` notes as nearly collinear, and `reason` is its message
    for the first system that it refuses.
    """

    values: Array
    failed: Flags
    close: Flags
    reason: str


def batch_size(layout: Layout, rows: int) -> int:
    """The number of systems to give `factorise` at a time."""
    return max(_BATCH // (rows * layout.width), 1)


def movement(paths: Array, changes: Array) -> Array:
    """The norm of each series' second difference; NaN for one that `CVAR` may refuse outright."""
    second = changes[..., 1:] - changes[..., :-1]
    return root_of_moves(np.vecdot(second, second), np.vecdot(paths, paths))


def root_of_moves(moves: Array, sizes: Array) -> Array:
    """`movement`, from the sums of squares of the second differences and of the levels."""
    moves[(moves < STILL * sizes + SMALLEST) | (sizes > LARGEST)] = np.nan
    return np.sqrt(moves)


def factorise(layout: Layout, paths: Array) -> Factors:
    """Factorise the regressors of `paths` (n, p, rows), and check them as `CVAR` does."""
    n, p, rows = paths.shape
    lags, free, width = layout.lags, len(layout.unrestricted), layout.width
    columns = np.empty((n, width, rows - lags))
    powers = term_values(layout.unrestricted + layout.restricted, rows - lags)
    own = columns[:, free:]
    with np.errstate(all="ignore"):
        changes = paths[..., 1:] - paths[..., :-1]
        columns[:, :free] = powers[:free]
        for lag in range(1, lags):
            own[:, (lag - 1) * p : lag * p] = changes[..., lags - 1 - lag : -lag]
        if layout.restricted:
            own[:, layout.z2.start] = powers[free]
        own[:, layout.levels] = paths[..., lags - 1 : -1]
        own[:, layout.z0] = changes[..., lags - 1 :]
        # Each transpose is in Fortran's order, so LAPACK works in place.
        for i in range(n):
            lapack.dgeqrf(columns[i].T, 32 * width, 1)
        values = own[..., free:width].mT * _upper(width - free)
        left = np.abs(values.diagonal(0, 1, 2).take(layout.series, 1))
        clear = left > SUSPECT * movement(paths, changes)[:, None]
    failed, close, reason = np.zeros(n, bool), np.zeros(n, bool), ""
    if np.count_nonzero(clear) < clear.size:
        for i in np.flatnonzero(~clear.all(axis=(1, 2))).tolist():
            try:
                close[i] = _is_close(layout, paths[i].T)
            except CointvarError as error:
                failed[i], values[i], reason = True, _upper(width - free), reason or str(error)
    return Factors(values, failed, close, reason)


@lru_cache(maxsize=8)
def _upper(size: int) -> Array:
    return np.triu(np.ones((size, size)))


def _is_close(layout: Layout, x: Array) -> bool:
    """Whether `CVAR` notes that `x` is nearly collinear. Its refusals are raised."""
    if not (finite := np.isfinite(x)).all():
        row, column = np.argwhere(~finite)[0]
        raise CointvarError(
            f"Row {row + 1} of column {column + 1} is missing or infinite. Fill in the value, or "
            "give only complete rows."
        )
    spec = specify(
        x,
        lags=layout.lags,
        deterministic=layout.deterministic,
        seasonal=False,
        dummies=dict.fromkeys(("impulses", "transitory", "shifts", "trend_breaks"), ()),
        exogenous=None,
        regressors=None,
        restricted_regressors=None,
        sample=None,
    )
    require_feasible(spec)
    return bool(require_full_rank(build(spec, 1)))


def canonical(layout: Layout, factors: Array) -> tuple[Array, Array, Array]:
    """The `gains`, `vectors` and `loadings` of `ReducedRank`, from one SVD for each factor.

    The vectors have the restricted term last.
    """
    z2, z0 = layout.z2, layout.z0
    r22, r20, r00 = factors[:, z2, z2], factors[:, z2, z0], factors[:, z0, z0]
    explained = solve_upper(r00.mT[:, ::-1, ::-1], r20.mT[:, ::-1])[:, ::-1].mT
    left, values, _ = np.linalg.svd(explained, full_matrices=False)
    vectors = solve_upper(r22, left)
    return np.log1p(values * values), vectors.take(layout.rows, axis=1), r20.mT @ left


def solve_upper(upper: Array, right: Array) -> Array:
    """Back substitution, with the batch as the inner loop."""
    a, x = upper.transpose(1, 2, 0).copy(), right.transpose(1, 2, 0).copy()
    for i in reversed(range(len(a))):
        x[i] /= a[i, i]
        x[:i] -= a[:i, i, None] * x[i]
    return x.transpose(2, 0, 1)
