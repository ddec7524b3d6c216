"""New samples from a fitted model, with the data's initial values and outside series."""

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
        return self.design.spec.path + response(self.var_coefs, shocks - self.residuals)


def response(var_coefs: Array, impulses: Array) -> Array:
    """The path from rest, (n, lags + nobs, p), under `impulses` (n, nobs, p).

    `var_coefs` is one VAR, or a batch with one for each sample.
    """
    (n, nobs, p), lags = impulses.shape, var_coefs.shape[-3]
    path = np.concatenate([np.zeros((n, lags, p)), impulses], axis=1)
    stacked = var_coefs[..., ::-1, :, :].mT.reshape(-1, lags * p, p)
    for t in range(nobs):
        past = path[:, t : t + lags].reshape(len(stacked), -1, lags * p)
        path[:, lags + t] += (past @ stacked).reshape(n, p)
    return path


def factors(source: Source, shocks: Array) -> Array:
    """The design's triangular factor, (n, columns, columns), for `shocks` (n, nobs, p)."""
    return triangular_factor(source.design.matrix(source.paths(shocks)))
