"""Residuals that are corrected for the leverage of their observations."""

import numpy as np

from cointvar._linalg.arrays import Array

# An observation with less than this left of its variance is fitted exactly, as by an impulse.
_EXACT = 1e-8


def leverages(regressors: Array) -> Array:
    """The weight (n,) of each observation in its own fitted value, for `regressors` (n, k)."""
    return np.asarray((np.linalg.qr(regressors).Q ** 2).sum(axis=1))


def rescaled(residuals: Array, regressors: Array) -> Array:
    """Divide the `residuals` (n, p) by one less their leverage in the `regressors` (n, k).

    This is HC3 of MacKinnon and White (1985). Least squares shrinks the residuals most where the
    regressors are large. In a VAR that is where the errors are large too, so a wild bootstrap of
    the raw residuals understates a change in variance, and rejects too often.
    """
    left = 1 - leverages(regressors)[:, None]
    return residuals * (left > _EXACT) / np.maximum(left, _EXACT)
