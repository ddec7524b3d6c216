"""The VAR in levels as a difference equation: its paths and its responses."""

import numpy as np

from cointvar._linalg.arrays import Array


def propagate(var_coefs: Array, initial: Array, inputs: Array) -> Array:
    """X[t] = sum of var_coefs[i] X[t-1-i] + inputs[t], after the `initial` values.

    Parameters
    ----------
    var_coefs : (..., lags, p, p)
    initial : (..., lags, p)
        The earliest first.
    inputs : (..., n, p)

    Returns
    -------
    (..., lags + n, p), with the initial values. An explosive path may overflow.
    """
    lags, p, n = var_coefs.shape[-3], *inputs.shape[:-3:-1]
    batch = np.broadcast_shapes(var_coefs.shape[:-3], initial.shape[:-2], inputs.shape[:-2])
    path = np.empty((*batch, lags + n, p))
    path[..., :lags, :], path[..., lags:, :] = initial, inputs
    stacked = var_coefs[..., ::-1, :, :].mT.reshape(*var_coefs.shape[:-3], lags * p, p)
    line = path.reshape(*batch, 1, (lags + n) * p)
    with np.errstate(over="ignore", invalid="ignore"):
        for now in range(lags * p, (lags + n) * p, p):
            line[..., now : now + p] += line[..., now - lags * p : now] @ stacked
    return path


def responses(var_coefs: Array, steps: int, difference: int = 0) -> Array:
    """The effect of e[t] on a `difference` of X[t+h], h up to `steps`: (..., steps + 1, p, p)."""
    lags, p, _ = var_coefs.shape[-3:]
    impulses = np.zeros((p, difference + steps + 1, p))
    impulses[:, difference] = np.eye(p)
    paths = propagate(var_coefs[..., None, :, :, :], np.zeros((lags, p)), impulses)
    with np.errstate(over="ignore", invalid="ignore"):
        return np.moveaxis(np.diff(paths[..., lags:, :], difference, axis=-2), -3, -1)
