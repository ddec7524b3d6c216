"""New samples from a fitted model, with the data's initial values and exogenous series."""

from dataclasses import dataclass

import numpy as np

from cointvar._design.regressors import Design
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import triangular_factor


@dataclass(frozen=True, eq=False)
class Source:
    """A fitted model as a source of samples.

    The data obey the fitted equation with the residuals as shocks. So a new sample is the data
    plus the VAR's response to the difference in shocks, and no other term needs simulating.

    Attributes
    ----------
    var_coefs : (lags, p, p)
    residuals : (nobs, p)
    """

    design: Design
    var_coefs: Array
    residuals: Array

    def paths(self, shocks: Array) -> Array:
        """The variables, (n, lags + nobs, p), under `shocks` (n, nobs, p)."""
        (lags, p, _), (n, nobs, _) = self.var_coefs.shape, shocks.shape
        # With the samples on the last axis, each date takes one product for them all.
        gaps = np.zeros((lags + nobs, p, n))
        gaps[lags:] = (shocks - self.residuals).transpose(1, 2, 0)
        line, stacked = gaps.reshape((lags + nobs) * p, n), np.hstack(list(self.var_coefs[::-1]))
        with np.errstate(over="ignore", invalid="ignore"):
            for t in range(nobs):
                gaps[lags + t] += stacked.dot(line[t * p : (t + lags) * p])
        return np.add(self.design.spec.path, gaps.transpose(2, 0, 1), order="C")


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


def factors(source: Source, shocks: Array) -> Array:
    """The design's triangular factor, (n, columns, columns), for `shocks` (n, nobs, p)."""
    return triangular_factor(source.design.matrix(source.paths(shocks)))
