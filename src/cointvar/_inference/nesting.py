"""Whether one fitted model lies within another's hypothesis, and the law of their ratio."""

import numpy as np

from cointvar._design.compression import compress
from cointvar._estimation import newton, search
from cointvar._estimation.search import Effort
from cointvar._inference import restriction_tests
from cointvar._inference.likelihood_ratio import unrestricted
from cointvar._linalg.subspaces import coordinates, triangular_factor
from cointvar._restrictions import maximum
from cointvar._restrictions.fitted import Fitted

# In units of the likelihood-ratio statistic. Rounding leaves about 1e-12. An estimate that is free
# to miss a true restriction comes within x of it with a chance of about sqrt(x).
_NO_LOSS = 1e-8
# A dummy of one date takes up one error, whose law does not average out. Breaks bring dummies too.
_PROVISOS = {
    "dummies": "the errors are Gaussian",
    "breaks": "the errors are Gaussian",
    "regressors": "the added regressors are stationary",
    "series in the relations": "the added series are weakly exogenous",
}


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


def added(wide: Fitted, narrow: Fitted) -> list[str]:
    """The kinds of term in which the two models' specifications differ."""
    large, small = _terms(wide), _terms(narrow)
    return [kind for kind in large if large[kind] != small[kind]]


def standing(wide: Fitted, narrow: Fitted) -> str:
    """Whether the chi-squared law between two nested fits of the same ranks has been proved."""
    own = [restriction_tests.standing(f.hypothesis) for f in (narrow, wide) if f.hypothesis]
    terms = added(wide, narrow)
    if restriction_tests.CONJECTURED in own or (terms and narrow.layout.has_i2):
        return restriction_tests.CONJECTURED
    if not terms:
        return own[0] if own else restriction_tests.FIRST_ORDER
    if needs := dict.fromkeys(_PROVISOS[kind] for kind in terms if kind in _PROVISOS):
        return f"only if {' and '.join(needs)}"
    return "established for lags and deterministic terms at a given rank (Johansen 1996)"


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


def _terms(fitted: Fitted) -> dict[str, object]:
    spec = fitted.estimates.design.spec
    dates = [
        set(map(spec.date, rows))
        for rows in (spec.impulses, spec.transitory, spec.shifts, spec.trend_breaks)
    ]
    return {
        "lags": spec.lags,
        "deterministic terms": (spec.deterministic, spec.period),
        "dummies": dates[:2],
        "breaks": dates[2:],
        "regressors": set(spec.regressors.names),
        "series in the relations": {*spec.exogenous.names, *spec.restricted_regressors.names},
    }
