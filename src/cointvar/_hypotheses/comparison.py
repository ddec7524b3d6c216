"""The likelihood-ratio test of a fit, against no restrictions or a fit in which it is nested."""

from dataclasses import replace

import numpy as np

from cointvar._design.compression import compress
from cointvar._design.specification import Specification
from cointvar._display.document import Facts, fixed, probability
from cointvar._errors import CointvarError, counted, listing
from cointvar._estimation import newton, search
from cointvar._estimation.search import Effort
from cointvar._fitting import description
from cointvar._fitting.refitting import ROUNDING, same_ranks
from cointvar._fitting.solve import Solved, unrestricted
from cointvar._hypotheses import double_bootstrap
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.chi_squared import (
    CONJECTURED,
    FIRST_ORDER,
    LR,
    OVERSIZED,
    chi_squared,
    standing,
)
from cointvar._inference.results import HypothesisTest, HypothesisTests
from cointvar._linalg.subspaces import coordinates, triangular_factor
from cointvar._restrictions import maximum
from cointvar._restrictions.fitted import Fitted
from cointvar._restrictions.statements import written

NO_MAXIMUM = "none: the search did not converge, so the statistic may be wrong"
# How restrictions on the matrices that depend on a normalisation are read.
_READINGS = {
    "alpha2": "alpha2 is orthogonal to alpha and alpha1. Its restrictions hold for some basis of "
    "that space, which is the one reported.",
    "delta": "delta is orthogonal to tau over all the rows, deterministic terms included, so its "
    "restrictions depend on the units of the variables{}. Each vector has the scale of its "
    "relation, in a basis of beta that is free unless restrictions fix it.",
    "gamma": "gamma multiplies -dX*[t-1] in the equations for d2X[t], with the levels dated t-1. "
    "Its restrictions do not depend on how the relations are normalised{}.",
}
_ORIGINS = "the origins of the series, such as the base year of a logged index"
_NO_CONSTANT = (
    "delta = 0 also sets each relation's constant, which is the trend's row of delta, to zero. The "
    f"test therefore depends on {_ORIGINS}."
)
_DIFFERENCES_ALONE = (
    " To leave the constant free, impose tau[trend, *] = 0, and test {} against that model with "
    "compare()."
)
_BRANCHES = (
    "Restrictions on delta or gamma can often be met in several ways, each with its own degrees of "
    "freedom. The test has those of the way that fits best."
)
_MANY_MAXIMA = (
    "Under such restrictions on delta the likelihood can have a maximum that few starts reach. "
    "Fit with other seeds too, and keep the highest likelihood."
)
_NESTED = (
    "In samples of the usual size, the chi-squared p-value rejects true hypotheses too often, and "
    "some of them several times as often as its level. Confirm a rejection by the bootstrap: {}."
)
_OTHER_RANKS = (
    "none: the statistic is not chi-squared when the ranks differ; use rank_test, or compare with "
    "bootstrap=999"
)
_HELD = (
    "The wider model's further series keep their observed values in every replication, so the "
    "bootstrap leaves out any feedback from the variables to them."
)
# In units of the likelihood-ratio statistic. Rounding leaves about 1e-12. An estimate that is free
# to miss a true restriction comes within x of it with a chance of about sqrt(x).
_NO_LOSS = 1e-8
# An impulse dummy absorbs a single error, so the statistic depends on the errors' distribution even
# in large samples. Breaks bring such dummies too.
_PROVISOS = {
    "dummies": "the errors are Gaussian",
    "breaks": "the errors are Gaussian",
    "regressors": "the added regressors are stationary",
    "series in the relations": "the added series are weakly exogenous",
}


def likelihood_ratio(solved: Solved) -> HypothesisTest:
    """Test the fit's restrictions against the unrestricted model with the same ranks."""
    fitted = solved.fitted
    df = fitted.df
    status = standing(fitted.hypothesis) if df else ""
    notes = _doubts(solved) + readings(fitted)
    test = chi_squared(LR, _null(solved), solved.statistic, df, status, details_of(solved), notes)
    test = _qualified(test, solved)
    return test if np.isnan(test.pvalue) else replace(test, notes=(*test.notes, OVERSIZED))


def readings(fitted: Fitted) -> list[str]:
    """Say under which normalisation any restrictions on alpha2, delta and gamma are read."""
    hypothesis, layout = fitted.hypothesis, fitted.layout
    origins = {
        "delta": f", and on {_ORIGINS}" * hypothesis.delta_needs_origins,
        "gamma": f", but those on the trend's column depend on {_ORIGINS}"
        * hypothesis.gamma_needs_origins,
    }
    said = [_READINGS[name].format(origins.get(name, "")) for name in hypothesis.derived]
    if hypothesis.delta_needs_origins and len(hypothesis.zero_deltas) == layout.r:
        series = layout.rows[: layout.p + layout.exogenous]
        text = "; ".join(f"delta[{written(name)}, *] = 0" for name in series)
        said.append(_NO_CONSTANT + _DIFFERENCES_ALONE.format(text) * layout.has_i2)
    branches = hypothesis.orthogonal or len(hypothesis.gamma_rows) > 0
    return said + [_BRANCHES] * branches + [_MANY_MAXIMA] * hypothesis.orthogonal


def verdict(solved: Solved) -> list[str]:
    """The paragraphs in which a fit's summary reports the test of its restrictions."""
    test = likelihood_ratio(solved)
    line = f"LR = {fixed(test.statistic, 3)} with {counted(test.df or 0, 'degree')} of freedom"
    if not np.isnan(test.pvalue):
        line += f", p-value {probability(test.pvalue)}"
    caution = f" {OVERSIZED}" * (OVERSIZED in test.notes)
    return [f"{line}. Distribution: {test.distribution}.{caution}", *readings(solved.fitted)]


def meeting(fitted: Fitted) -> list[str]:
    """Describe a maximum at which restricted relations nearly coincide, if this is one."""
    if not (vectors := fitted.meeting):
        return []
    how = "nearly coincide" if len(vectors) == 2 else "are nearly linearly dependent"
    return [
        f"At this maximum, relations {listing(j + 1 for j in vectors)} {how}. The data do not tell "
        "them apart under these restrictions, so their own coefficients in alpha and beta mean "
        "little, although pi and the likelihood are right. Restrict one of them in another way."
    ]


def _qualified(test: HypothesisTest, *fits: Solved) -> HypothesisTest:
    """Remove the p-value if a search failed."""
    if not test.df or all(solved.convergence.converged for solved in fits):
        return test
    return replace(test, pvalue=np.nan, critical_values={}, distribution=NO_MAXIMUM)


def step(narrow: Solved, wide: Solved, call: str, resampling: Resampling) -> HypothesisTest:
    """Test `narrow` against `wide`, from which it was made by adding restrictions.

    The asymptotic result names the `call` that gives its bootstrap.
    """
    _require_likelihood(wide)
    small, large = narrow.fitted, wide.fitted
    test = _between(narrow, wide, narrow.statistic - wide.statistic, large.rank - small.rank)
    # Without restrictions, the statistic has the global maximum whatever method fitted `wide`.
    return finished(test, narrow, wide if large.hypothesis else None, call, resampling)


def compare(solved: Solved, other: Solved, resampling: Resampling) -> HypothesisTest:
    """Test the more restricted of two nested fits against the other."""
    _require_likelihood(solved, other)
    if not _same_sample(solved.fitted, other.fitted):
        raise CointvarError(
            "The two fits do not explain the same variables over the same sample. With different "
            "lags, give both models the same sample=."
        )
    narrow, wide = sorted([solved, other], key=lambda f: _parameters(f.fitted))
    small, large = narrow.fitted, wide.fitted
    if not _contains(large, small):
        raise CointvarError(
            "Neither fit is nested in the other, so they have no likelihood-ratio test. Test each "
            "against a model that nests both."
        )
    df = _parameters(large) - _parameters(small)
    test = _between(narrow, wide, 2 * (large.estimates.llf - small.estimates.llf), df)
    if not narrow.fitted.hypothesis.echo or _added_terms(large, small):
        test = replace(test, null=_described(narrow))
    if same_ranks(narrow, wide):
        return finished(test, narrow, wide, "compare(other, bootstrap=999)", resampling)
    details = {**test.details, "wider by": listing([*_added_terms(large, small), "ranks"])}
    test = replace(test, df=None, pvalue=np.nan, critical_values={}, details=details)
    if test.distribution == NO_MAXIMUM:
        return test
    if resampling.replications:
        return _resampled(test, narrow, wide, resampling)
    return replace(test, distribution=_OTHER_RANKS)


def finished(
    test: HypothesisTest, narrow: Solved, wide: Solved | None, call: str, resampling: Resampling
) -> HypothesisTest:
    """Bootstrap a chi-squared `test` that has a p-value, or name the `call` that does."""
    if np.isnan(test.pvalue):
        return test
    if resampling.replications:
        return _resampled(test, narrow, wide, resampling)
    return replace(test, notes=(*test.notes, _NESTED.format(call)))


def _resampled(
    test: HypothesisTest, narrow: Solved, wide: Solved | None, resampling: Resampling
) -> HypothesisTest:
    small, large = narrow.fitted.spec, (wide or narrow).fitted.spec
    if large.lags < small.lags:
        raise CointvarError(
            "The wider model has fewer lags, and contains the other only through regressors that "
            "a bootstrap would hold fixed. Give it those lags with lags=, or leave bootstrap out."
        )
    notes = [_HELD] * bool(_series(large) - _series(small))
    test = replace(test, notes=(*test.notes, *notes))
    return double_bootstrap.resampled(test, narrow, resampling, wide)


def _series(spec: Specification) -> set[str]:
    return {*spec.exogenous.names, *spec.regressors.names, *spec.restricted_regressors.names}


def _between(narrow: Solved, wide: Solved, statistic: float, df: int) -> HypothesisTest:
    notes = dict.fromkeys(_doubts(narrow) + _doubts(wide) + readings(narrow.fitted))
    if statistic < -ROUNDING:
        raise CointvarError(
            "The wider model fits worse than the narrower, so its search missed the maximum. "
            "Fit it again with method='auto' or another seed."
        )
    small, large = narrow.fitted, wide.fitted
    details, status = (
        details_of(narrow) | {"against": _described(wide)},
        _standing(large, small),
    )
    if added := _added_terms(large, small):
        details["wider by"] = listing(added)
    test = chi_squared(LR, _null(narrow), max(statistic, 0.0), df, status, details, list(notes))
    return _qualified(test, narrow, wide)


def _require_likelihood(*fits: Solved) -> None:
    if any(solved.method == "two_step" for solved in fits):
        raise CointvarError(
            "A likelihood-ratio test needs maximum likelihood. Fit with method='auto'."
        )


def _null(solved: Solved) -> str:
    return "; ".join(solved.fitted.hypothesis.echo) or "no restrictions"


def _described(solved: Solved) -> str:
    spec, ranks = solved.fitted.spec, description.ranks(*solved.fitted.ranks)
    return f"{ranks}, {counted(spec.lags, 'lag')}, {spec.deterministic}; {_null(solved)}"


def details_of(solved: Solved) -> dict[str, object]:
    """The model's header and the ranks, as the `details` of a test."""
    return description.details(solved.fitted.spec) | {
        "ranks": description.ranks(*solved.fitted.ranks)
    }


def _doubts(solved: Solved) -> list[str]:
    fitted, doubts = solved.fitted, meeting(solved.fitted)
    if not solved.convergence.converged:
        doubts.append("A search did not converge, so the statistic may be wrong.")
    if solved.convergence.path:
        doubts.append(
            f"method={solved.method!r} may have stopped at a local maximum, which would make the "
            "statistic wrong. Check with method='auto'."
        )
    if fitted.hypothesis and fitted.rank_at_estimate < fitted.rank:
        doubts.append(
            "The estimate is a singular point of the model, where the chi-squared distribution "
            "is not valid."
        )
    return doubts


def collected(title: str, solved: Solved, tests: dict[str, HypothesisTest]) -> HypothesisTests:
    """Collect several tests under the fit's header."""
    return HypothesisTests(title, facts(solved), tests)


def facts(solved: Solved) -> Facts:
    """The model's header, with the ranks."""
    ranks = ("Ranks", description.ranks(*solved.fitted.ranks))
    return Facts([*description.facts(solved.fitted.spec), ranks])


def _same_sample(a: Fitted, b: Fitted) -> bool:
    """Whether both explain the same variables at the same dates."""
    first, second = (fit.estimates.design.spec for fit in (a, b))
    return (
        first.variables.names == second.variables.names
        and first.nobs == second.nobs
        and np.array_equal(first.path[first.lags :], second.path[second.lags :])
    )


def _parameters(fitted: Fitted) -> int:
    """Count the free coefficients of the equations."""
    return fitted.rank + fitted.layout.p * len(fitted.estimates.design.z3)


def _added_terms(wide: Fitted, narrow: Fitted) -> list[str]:
    """The kinds of term in which the two models' specifications differ."""
    large, small = _terms(wide), _terms(narrow)
    return [kind for kind in large if large[kind] != small[kind]]


def _standing(wide: Fitted, narrow: Fitted) -> str:
    """Say whether the test between two nested fits of equal ranks is proved to be chi-squared."""
    own = [standing(f.hypothesis) for f in (narrow, wide) if f.hypothesis]
    terms = _added_terms(wide, narrow)
    if CONJECTURED in own or (terms and narrow.layout.has_i2):
        return CONJECTURED
    if not terms:
        return own[0] if own else FIRST_ORDER
    if needs := dict.fromkeys(_PROVISOS[kind] for kind in terms if kind in _PROVISOS):
        return f"only if {' and '.join(needs)}"
    return "established for lags and deterministic terms at a given rank (Johansen 1996)"


def _contains(wide: Fitted, narrow: Fitted) -> bool:
    """Whether the hypothesis of `wide` can give the fitted values of `narrow`.

    It is fitted to artificial data whose least-squares fit equals those values, and must lose no
    likelihood. The answer therefore does not depend on how the restrictions were written.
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
        "dummies": (dates[:2], spec.break_impulses if any(dates[2:]) else None),
        "breaks": dates[2:],
        "regressors": set(spec.regressors.names),
        "series in the relations": {*spec.exogenous.names, *spec.restricted_regressors.names},
    }
