"""The responses of the VAR in levels to its shocks."""

import numpy as np

from cointvar._estimation.resampling import propagate
from cointvar._linalg.arrays import Array


def responses(var_coefs: Array, steps: int, difference: int = 0) -> Array:
    """The effect of e[t] on a `difference` of X[t+h], h up to `steps`: (..., steps + 1, p, p)."""
    lags, p, _ = var_coefs.shape[-3:]
    impulses = np.zeros((p, difference + steps + 1, p))
    impulses[:, difference] = np.eye(p)
    paths = propagate(var_coefs[..., None, :, :, :], np.zeros((lags, p)), impulses)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.moveaxis(np.diff(paths[..., lags:, :], difference, axis=-2), -3, -1)
