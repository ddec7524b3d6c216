"""Estimated roots that are close to one although the ranks do not impose them."""

import numpy as np

from cointvar._design.specification import Specification
from cointvar._design.terms import shifts_without_difference
from cointvar._estimation.estimates import Estimates
from cointvar._linalg.arrays import Flags

# The estimate of a unit root seldom falls short of one by more than 30 / T. In a short sample that
# would take in ordinary roots too.
_SHORTFALL, _FARTHEST = 30.0, 0.15


def imposed(estimates: Estimates) -> Flags:
    """Flag the unit roots that the ranks impose."""
    ones = estimates.roots == 1
    return ones & (ones.cumsum() <= estimates.unit_roots)


def leftover(estimates: Estimates) -> complex | None:
    """The free root that is nearest to one, if it is near enough to be a unit root."""
    free = estimates.roots[~imposed(estimates)]
    near = free[np.abs(free - 1) < min(_FARTHEST, _SHORTFALL / estimates.design.spec.nobs)]
    return complex(near[np.abs(near - 1).argmin()]) if len(near) else None


def advice(estimates: Estimates) -> tuple[str, ...]:
    """Return a note on what a `leftover` root may mean, or no note if there is no such root."""
    if (root := leftover(estimates)) is None:
        return ()
    spec, r = estimates.design.spec, estimates.alpha.shape[1]
    found = f"A root of modulus {abs(root):.3f} is left besides those that the ranks put at one."
    if estimates.design.order == 2:
        lower = r + estimates.beta1.shape[1] > 0
        return (f"{found} {'The ranks may be too high' if lower else 'The series may be I(3)'}.",)
    causes = (
        "The rank r may be too high, or the series may be I(2)" if r else "The series may be I(2)"
    )
    given = needs_for_second_order(spec)
    return (f"{found} {causes}: run the I(2) test, rank_test(order=2){given}.",)


def needs_for_second_order(spec: Specification) -> str:
    """What must change before the I(2) test can run, as a clause; empty if nothing must."""
    needs = [
        *["at least 2 lags"] * (spec.lags < 2),
        *["deterministic='restricted_trend'"] * (spec.deterministic == "trend"),
        *["no restricted_regressors"] * bool(spec.restricted_regressors.names),
        *["break_impulses=2"] * bool(spec.lags > 1 and shifts_without_difference(spec)),
    ]
    return f", in a model with {' and '.join(needs)}" if needs else ""
