"""The likelihood-ratio test of a fit, against no restrictions or against another fit."""

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from cointvar._errors import CointvarError, listing
from cointvar._inference import nesting, restriction_tests
from cointvar._inference.hypothesis import HypothesisTest
from cointvar._inference.restriction_tests import chi_squared
from cointvar._model import header, wording
from cointvar._model.coefficients import Coefficients

if TYPE_CHECKING:
    from cointvar._model.fit import Fit

LR = "Likelihood-ratio test"


def likelihood_ratio(fit: "Fit") -> HypothesisTest:
    """The fit's restrictions against none."""
    fitted = fit._solved.fitted
    df = fitted.df
    status = restriction_tests.standing(fitted.hypothesis) if df else ""
    return chi_squared(
        LR, _null(fit), fit._solved.statistic, df, status, details_of(fit), _doubts(fit)
    )


def step(narrow: "Fit", wide: "Fit") -> HypothesisTest:
    """Between two fits of one design, of which `narrow` was made by adding restrictions."""
    _require_likelihood(wide)
    small, large = narrow._solved.fitted, wide._solved.fitted
    statistic = narrow._solved.statistic - wide._solved.statistic
    return _between(narrow, wide, statistic, large.rank - small.rank)


def compare(fit: "Fit", other: "Fit") -> HypothesisTest:
    """The narrower of two fits against the wider."""
    if not isinstance(other, Coefficients):
        raise CointvarError(f"compare takes another fit, not {other!r:.60}.")
    _require_likelihood(fit, other)
    if not nesting.same_sample(fit._solved.fitted, other._solved.fitted):
        raise CointvarError(
            "The two fits do not explain the same variables over the same sample. With different "
            "lags, give both models the same sample=."
        )
    narrow, wide = sorted([fit, other], key=lambda f: nesting.parameters(f._solved.fitted))
    small, large = narrow._solved.fitted, wide._solved.fitted
    if not nesting.contains(large, small):
        raise CointvarError(
            "Neither fit is nested in the other, so they have no likelihood-ratio test. Test each "
            "against a model that holds both."
        )
    df = nesting.parameters(large) - nesting.parameters(small)
    test = _between(narrow, wide, 2 * (wide.llf - narrow.llf), df)
    if not narrow.restrictions or nesting.added(large, small):
        test = replace(test, null=_described(narrow))
    if (small.layout.r, small.layout.s2) == (large.layout.r, large.layout.s2):
        return test
    reason = "none: between different ranks the law is not chi-squared; use rank_test"
    return replace(test, df=None, pvalue=np.nan, critical_values={}, distribution=reason)


def _between(narrow: "Fit", wide: "Fit", statistic: float, df: int) -> HypothesisTest:
    notes = dict.fromkeys(_doubts(narrow) + _doubts(wide))
    if statistic < -1e-6:
        raise CointvarError(
            "The wider model fits worse than the narrower, so its search missed the maximum. "
            "Fit it again with method='auto' or another seed."
        )
    small, large = narrow._solved.fitted, wide._solved.fitted
    details, status = (
        details_of(narrow) | {"against": _described(wide)},
        nesting.standing(large, small),
    )
    if added := nesting.added(large, small):
        details["wider by"] = listing(added)
    return chi_squared(LR, _null(narrow), max(statistic, 0.0), df, status, details, list(notes))


def _require_likelihood(*fits: "Fit") -> None:
    if any(fit.method == "two_step" for fit in fits):
        raise CointvarError(
            "A likelihood-ratio test needs maximum likelihood. Fit with method='auto'."
        )


def _null(fit: "Fit") -> str:
    return "; ".join(fit.restrictions) or "no restrictions"


def _described(fit: "Fit") -> str:
    spec = fit._estimates.design.spec
    return (
        f"{wording.hypothesis(fit.r, fit.s)}, {spec.lags} lags, {spec.deterministic}; {_null(fit)}"
    )


def details_of(fit: "Fit") -> dict[str, object]:
    """The model's header and the ranks, as the `details` of a test."""
    return header.details(fit._estimates.design.spec) | {"ranks": wording.hypothesis(fit.r, fit.s)}


def _doubts(fit: "Fit") -> list[str]:
    fitted, doubts = fit._solved.fitted, []
    if not fit.convergence.converged:
        doubts.append("A search did not converge, so the statistic may be wrong.")
    if fit.convergence.path:
        doubts.append(
            f"method={fit.method!r} may have stopped at a local maximum, which would make the "
            "statistic wrong. Check with method='auto'."
        )
    if fitted.hypothesis and fitted.rank_at_estimate < fitted.rank:
        doubts.append(
            "The estimate is a singular point of the model, where the chi-squared law fails."
        )
    return doubts
