"""The likelihood-ratio test of a fit, against no restrictions or against another fit."""

from dataclasses import replace

import numpy as np

from cointvar._errors import CointvarError, listing
from cointvar._inference import nesting, restriction_tests
from cointvar._inference.hypothesis import HypothesisTest
from cointvar._inference.likelihood_ratio import Solved
from cointvar._inference.restriction_tests import chi_squared
from cointvar._model import header, wording

LR = "Likelihood-ratio test"


def likelihood_ratio(solved: Solved) -> HypothesisTest:
    """The fit's restrictions against none."""
    fitted = solved.fitted
    df = fitted.df
    status = restriction_tests.standing(fitted.hypothesis) if df else ""
    return chi_squared(
        LR, _null(solved), solved.statistic, df, status, details_of(solved), _doubts(solved)
    )


def step(narrow: Solved, wide: Solved) -> HypothesisTest:
    """Between two fits of one design, of which `narrow` was made by adding restrictions."""
    _require_likelihood(wide)
    small, large = narrow.fitted, wide.fitted
    statistic = narrow.statistic - wide.statistic
    return _between(narrow, wide, statistic, large.rank - small.rank)


def compare(solved: Solved, other: Solved) -> HypothesisTest:
    """The narrower of two fits against the wider."""
    _require_likelihood(solved, other)
    if not nesting.same_sample(solved.fitted, other.fitted):
        raise CointvarError(
            "The two fits do not explain the same variables over the same sample. With different "
            "lags, give both models the same sample=."
        )
    narrow, wide = sorted([solved, other], key=lambda f: nesting.parameters(f.fitted))
    small, large = narrow.fitted, wide.fitted
    if not nesting.contains(large, small):
        raise CointvarError(
            "Neither fit is nested in the other, so they have no likelihood-ratio test. Test each "
            "against a model that holds both."
        )
    df = nesting.parameters(large) - nesting.parameters(small)
    test = _between(narrow, wide, 2 * (large.estimates.llf - small.estimates.llf), df)
    if not narrow.fitted.hypothesis.echo or nesting.added(large, small):
        test = replace(test, null=_described(narrow))
    if (small.layout.r, small.layout.s2) == (large.layout.r, large.layout.s2):
        return test
    reason = "none: between different ranks the law is not chi-squared; use rank_test"
    return replace(test, df=None, pvalue=np.nan, critical_values={}, distribution=reason)


def _between(narrow: Solved, wide: Solved, statistic: float, df: int) -> HypothesisTest:
    notes = dict.fromkeys(_doubts(narrow) + _doubts(wide))
    if statistic < -1e-6:
        raise CointvarError(
            "The wider model fits worse than the narrower, so its search missed the maximum. "
            "Fit it again with method='auto' or another seed."
        )
    small, large = narrow.fitted, wide.fitted
    details, status = (
        details_of(narrow) | {"against": _described(wide)},
        nesting.standing(large, small),
    )
    if added := nesting.added(large, small):
        details["wider by"] = listing(added)
    return chi_squared(LR, _null(narrow), max(statistic, 0.0), df, status, details, list(notes))


def _require_likelihood(*fits: Solved) -> None:
    if any(solved.method == "two_step" for solved in fits):
        raise CointvarError(
            "A likelihood-ratio test needs maximum likelihood. Fit with method='auto'."
        )


def _null(solved: Solved) -> str:
    return "; ".join(solved.fitted.hypothesis.echo) or "no restrictions"


def _described(solved: Solved) -> str:
    spec, ranks = solved.fitted.spec, wording.hypothesis(*solved.fitted.ranks)
    return f"{ranks}, {spec.lags} lags, {spec.deterministic}; {_null(solved)}"


def details_of(solved: Solved) -> dict[str, object]:
    """The model's header and the ranks, as the `details` of a test."""
    return header.details(solved.fitted.spec) | {"ranks": wording.hypothesis(*solved.fitted.ranks)}


def _doubts(solved: Solved) -> list[str]:
    fitted, doubts = solved.fitted, []
    if not solved.convergence.converged:
        doubts.append("A search did not converge, so the statistic may be wrong.")
    if solved.convergence.path:
        doubts.append(
            f"method={solved.method!r} may have stopped at a local maximum, which would make the "
            "statistic wrong. Check with method='auto'."
        )
    if fitted.hypothesis and fitted.rank_at_estimate < fitted.rank:
        doubts.append(
            "The estimate is a singular point of the model, where the chi-squared law fails."
        )
    return doubts
