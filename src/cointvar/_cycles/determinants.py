"""The function log|C'C| and its derivatives, which make up every likelihood in this folder."""

import numpy as np

from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import flat, log_determinant, ridged


def relative(c: Array, moves: Array) -> tuple[Array, Array, Array]:
    """For C = QR: log|C'C|, and the parts of ``moves inv(R)`` along Q and outside it.

    Parameters
    ----------
    c : (n, rows, k)
    moves : (n, d, rows, k) or (d, rows, k)

    Returns
    -------
    value, inside, outside : (n,), (n, d, k, k), (n, d, rows, k)
    """
    q, r = np.linalg.qr(c)
    r = ridged(r)
    steps = moves @ np.linalg.inv(r)[:, None]
    inside = q.mT[:, None] @ steps
    return log_determinant(r), inside, steps - q[:, None] @ inside


def derivatives(inside: Array, outside: Array) -> tuple[Array, Array]:
    """The gradient (n, d) and the Hessian (n, d, d) along the moves that `relative` has split."""
    hessian = flat(outside) @ flat(outside).mT - flat(inside) @ flat(inside.mT).mT
    return 2 * np.trace(inside, axis1=2, axis2=3), 2 * hessian
