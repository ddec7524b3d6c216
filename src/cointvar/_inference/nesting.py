"""Whether one fitted model lies within another's hypothesis."""

import numpy as np

from cointvar._design.compression import compress
from cointvar._estimation import newton, search
from cointvar._estimation.search import Effort
from cointvar._inference.likelihood_ratio import unrestricted
from cointvar._linalg.subspaces import coordinates, triangular_factor
from cointvar._restrictions import maximum
from cointvar._restrictions.fitted import Fitted

# In units of the likelihood-ratio statistic.
_NO_LOSS = 1e-4


def same_sample(a: Fitted, b: Fitted) -> bool:
    """Whether both explain the same variables at the same dates."""
    first, second = (fit.estimates.design.spec for fit in (a, b))
    return (
        first.variables.names == second.variables.names
        and first.nobs == second.nobs
        and np.array_equal(first.path[first.lags :], second.path[second.lags :])
    )


def parameters(fitted: Fitted) -> int:
    """All the free coefficients of the equations."""
    return fitted.rank + fitted.layout.p * len(fitted.estimates.design.z3)


def contains(wide: Fitted, narrow: Fitted) -> bool:
    """Whether the hypothesis of `wide` can give the fitted values of `narrow`.

    It is fitted to data for which those are the least-squares fit, and must lose nothing. So no
    matter how the two were written down.
    """
    design, layout = wide.estimates.design, wide.layout
    regressors, z0 = design.observed[:, : -layout.p], design.observed[:, -layout.p :]
    fitted_values = z0 - narrow.estimates.residuals
    outside = fitted_values - regressors @ coordinates(fitted_values, regressors)
    if ((outside / narrow.units.shocks) ** 2).sum() > _NO_LOSS:
        return False
    errors = z0 - regressors @ coordinates(z0, regressors)
    data = compress(
        design, triangular_factor(np.hstack([regressors, fitted_values + errors]))[None]
    )
    rng = np.random.default_rng(0)
    free = unrestricted(layout, data, search.LIGHT, rng, newton.minimise)
    loss = free.value
    if wide.hypothesis:
        space, theta = wide.place
        loss = maximum.maximise(space, data, free.tau, Effort((48,), 1), rng, theta).value
    return bool(design.spec.nobs * loss[0] < _NO_LOSS)
