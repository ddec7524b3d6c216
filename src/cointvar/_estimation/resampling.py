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
        lags, p, _ = self.var_coefs.shape
        gap = np.concatenate([np.zeros((len(shocks), lags, p)), shocks - self.residuals], axis=1)
        stacked = self.var_coefs[::-1].mT.reshape(lags * p, p)
        for t in range(len(self.residuals)):
            gap[:, lags + t] += gap[:, t : t + lags].reshape(len(gap), -1) @ stacked
        return self.design.spec.path + gap


def factors(source: Source, shocks: Array) -> Array:
    """The design's triangular factor, (n, columns, columns), for `shocks` (n, nobs, p)."""
    return triangular_factor(source.design.matrix(source.paths(shocks)))
