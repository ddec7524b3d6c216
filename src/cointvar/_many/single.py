"""The regression of one system, in few calls, since they cost more than their arithmetic."""

import numpy as np
from scipy.linalg import blas, lapack

from cointvar._errors import CointvarError
from cointvar._linalg.arrays import Array
from cointvar._many.factors import LARGEST, SMALLEST, STILL, SUSPECT, factorise
from cointvar._many.layout import Layout, term_values


def solve(layout: Layout, x: Array) -> tuple[Array, Array, Array, bool]:
    """The results of `canonical` for `x` (rows, p), and whether it is nearly collinear."""
    close = False
    if (factor := _plain_factor(layout, x)) is None:
        checked = factorise(layout, x.T.copy()[None])
        if checked.reason:
            raise CointvarError(checked.reason)
        factor, close = checked.values[0], bool(checked.close[0])
    z2, z0 = layout.z2, layout.z0
    r20 = factor[z2, z0]
    left, values, _, failure = lapack.dgesvd(blas.dtrsm(1.0, factor[z0, z0], r20, 1), 1, 0)
    if failure:
        raise np.linalg.LinAlgError("SVD did not converge")
    vectors = blas.dtrsm(1.0, factor[z2, z2], left)
    if layout.restricted:
        vectors = vectors.take(layout.rows, 0)
    return np.log1p(values * values), vectors, r20.T.dot(left), close


def _plain_factor(layout: Layout, x: Array) -> Array | None:
    """The factor, in the upper triangle; None unless `factorise` would surely find no fault."""
    flat = x.ravel()
    # BLAS overflows without a warning, and nothing overflows after this test.
    if not (size := blas.ddot(flat, flat)) < LARGEST:
        return None
    lags, free, width = layout.lags, len(layout.unrestricted), layout.width
    changes = x[1:] - x[:-1]
    second, lagged = changes[1:] - changes[:-1], changes.T
    powers = term_values(layout.unrestricted + layout.restricted, len(x) - lags)
    parts = [powers[:free]]
    for lag in range(1, lags):
        parts.append(lagged[:, lags - 1 - lag : -lag])
    parts += powers[free:], x[lags - 1 : -1].T, lagged[:, lags - 1 :]
    columns = np.concatenate(parts, out=np.empty((width, len(x) - lags)))
    factor: Array = lapack.dgeqrf(columns.T, 32 * width, 1)[0][free:width, free:]
    moves, least = np.vecdot(second.T, second.T).tolist(), STILL * size + SMALLEST
    for left, move in zip(factor.diagonal()[layout.series.T].tolist(), moves, strict=True):
        if move < least or min(map(abs, left)) <= SUSPECT * move**0.5:
            return None
    return factor
