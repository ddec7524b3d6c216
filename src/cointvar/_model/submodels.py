"""The tests that a fit offers of itself, of its submodels and against other fits."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
import scipy

from cointvar._display.document import Facts, fixed, probability
from cointvar._errors import CointvarError, listing, require_choice, require_integer
from cointvar._inference import causality, nesting, restriction_tests
from cointvar._inference.collection import HypothesisTests
from cointvar._inference.hypothesis import HypothesisTest
from cointvar._inference.likelihood_ratio import Solved
from cointvar._inference.restriction_tests import chi_squared
from cointvar._model import header, wording
from cointvar._model.coefficients import Coefficients
from cointvar._restrictions.hypothesis import Hypothesis
from cointvar._restrictions.statements import Statement, written

if TYPE_CHECKING:
    from cointvar._model.fit import Fit

_LR = "Likelihood-ratio test"


def likelihood_ratio(fit: "Fit") -> HypothesisTest:
    """The fit's restrictions against none."""
    fitted = fit._solved.fitted
    df = fitted.df
    status = restriction_tests.standing(fitted.hypothesis) if df else ""
    return chi_squared(
        _LR, _null(fit), fit._solved.statistic, df, status, _details(fit), _doubts(fit)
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


def weak_exogeneity(fit: "Fit", names: str | Sequence[str]) -> HypothesisTests:
    """The joint test, after its parts in the I(2) model."""
    rows = [written(fit._names[i]) for i in variables(fit, names, "variables")]
    parts = [name for name, count in (("alpha", fit.r), ("alpha1", fit.s)) if count]
    joint = fit._restricted(f"weakly_exogenous({', '.join(rows)})")
    tests, before = {}, fit
    for name in parts if fit.s is not None else ():
        after = before._restricted("; ".join(f"{name}[{row}, *] = 0" for row in rows))
        tests[name], before = step(after, before), after
    if fit.s is not None and fit.r:
        tests["zeta"] = step(joint, before)
    return collected("Weak exogeneity", fit, tests | {"joint": step(joint, fit)})


def non_identifiability(fit: "Fit", vector: int) -> HypothesisTests:
    """That a second relation meets the restrictions of `vector`, other than its normalisation."""
    hypothesis = fit._solved.fitted.hypothesis
    if fit.r < 2 or require_integer("vector", vector, 1) > fit.r:
        raise CointvarError(
            f"This fit has r = {fit.r}. The test needs two relations or more, and one of their "
            "numbers."
        )
    own, beta = hypothesis.own_restrictions(vector - 1), hypothesis.layout.index["beta"]
    if not len(own):
        raise CointvarError(
            f"Vector {vector} has no linear restrictions of its own to identify it."
        )

    def on(j: int) -> Statement:
        forms = [dict(zip(beta[:, j].tolist(), row.tolist(), strict=True)) for row in own]
        return Statement(f"The restrictions of vector {vector}, on vector {j + 1}", forms)

    try:
        alone = fit._restricted(Hypothesis(hypothesis.layout, (on(0), on(1))))
    except CointvarError:
        raise CointvarError(
            f"No second relation can meet the restrictions of vector {vector}, so they identify it "
            "at every point and there is nothing to test."
        ) from None
    tests = {"alone": alone.lr_test}
    for j in (j for j in range(fit.r) if j != vector - 1):
        try:
            tests[f"with {j + 1}"] = step(fit._restricted(hypothesis.adding([on(j)])), fit)
        except CointvarError:
            # That vector's own restrictions keep it apart.
            continue
    return collected(f"Local non-identifiability of vector {vector}", fit, tests)


def granger(
    fit: "Fit",
    causes: object,
    effects: object,
    replications: int,
    resample: str,
    seed: int,
    n_jobs: int,
) -> HypothesisTests:
    """The Wald and likelihood-ratio tests of non-causality."""
    design, names = fit._estimates.design, fit._names
    if design.order == 2 or fit.restrictions:
        raise CointvarError(
            "granger_test needs an I(1) fit without restrictions: use model.fit(r)."
        )
    require_integer("bootstrap (the number of replications)", replications, 0)
    sources = variables(fit, causes, "causes")
    rest = [name for i, name in enumerate(names) if i not in sources]
    targets = variables(fit, rest if effects is None else effects, "effects")
    if both := [repr(names[i]) for i in sources if i in targets]:
        raise CointvarError(
            f"{listing(both)} cannot be both a cause and an effect. Leave it out of one."
        )
    if not fit.r and design.spec.lags == 1:
        raise CointvarError("With one lag and r = 0 no variable's past enters. Use more lags.")

    found = causality.test(design, fit.r, sources, targets, require_integer("seed", seed, 0))
    null = (
        f"the past of {listing(names[i] for i in sources)} is absent from the equations of "
        f"{listing(names[i] for i in targets)}"
    )
    status, notes = "established", []
    if 0 < fit.r < len(names):
        status = "established only under a condition (Toda and Phillips 1993)"
        notes.append(
            "The law is chi-squared if the effects' rows of alpha, or the causes' rows of beta, "
            "have full row rank. Where both vanish it is not, and the two tests differ even in "
            "large samples (Boswijk and Doornik 2003, section 4.5)."
        )
    best, details = found.best, _details(fit)
    df = best.fitted.df
    notes += _branches(found)
    tests = {
        "wald": chi_squared("Wald test", null, found.wald, found.rank, status, details, notes),
        "lr": chi_squared(_LR, null, best.statistic, df, status, details, notes),
    }
    if 0 < fit.r < min(len(sources), len(targets)):
        reason = "none: with r below the sizes of both groups, the restrictions are singular"
        tests["wald"] = replace(
            tests["wald"], pvalue=np.nan, critical_values={}, distribution=reason
        )
    if replications:
        arguments = found.null, replications, resample, seed, n_jobs
        tests["bootstrap"] = restriction_tests.resampled(tests["lr"], *arguments)
    return collected("Granger non-causality", fit, tests)


def _branches(found: causality.Causality) -> Iterator[str]:
    """Caveats that come from the null's being a union of linear hypotheses."""

    def pvalue(solved: Solved) -> float:
        return float(scipy.special.chdtrc(solved.fitted.df, solved.statistic))

    best = found.best
    if not all(solved.convergence.converged for solved in (best, *found.others)):
        yield "A search did not converge, so the LR statistic may be too large."
    if best.fitted.df < found.restrictions:
        yield (
            f"The restricted estimate does not meet that condition: {best.fitted.df} restrictions "
            f"make the {found.restrictions} coefficients zero there. The LR test counts those, and "
            "the Wald test's law is in doubt."
        )
    if (rival := max([best, *found.others], key=pvalue)) is not best:
        yield (
            "Other zeros in alpha and beta give non-causality too, with "
            f"LR = {fixed(rival.statistic, 3)}, df = {rival.fitted.df} and the larger p-value "
            f"{probability(pvalue(rival))}. Reject only if that does."
        )


def variables(fit: "Fit", given: object, argument: str, among: Sequence[str] = ()) -> list[int]:
    """The numbers of one variable or of several, each once; or of those `among` other names."""
    among = among or fit._names
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not names:
        raise CointvarError(f"{argument} must name at least one variable.")
    for name in names:
        require_choice(f"Each of {argument}", name, among)
    return [among.index(name) for name in dict.fromkeys(names)]


def _between(narrow: "Fit", wide: "Fit", statistic: float, df: int) -> HypothesisTest:
    notes = dict.fromkeys(_doubts(narrow) + _doubts(wide))
    if statistic < -1e-6:
        raise CointvarError(
            "The wider model fits worse than the narrower, so its search missed the maximum. "
            "Fit it again with method='auto' or another seed."
        )
    small, large = narrow._solved.fitted, wide._solved.fitted
    details, status = (
        _details(narrow) | {"against": _described(wide)},
        nesting.standing(large, small),
    )
    if added := nesting.added(large, small):
        details["wider by"] = listing(added)
    return chi_squared(_LR, _null(narrow), max(statistic, 0.0), df, status, details, list(notes))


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


def _details(fit: "Fit") -> dict[str, object]:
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


def collected(title: str, fit: "Fit", tests: dict[str, HypothesisTest]) -> HypothesisTests:
    """Several tests under the fit's header."""
    return HypothesisTests(title, facts(fit), tests)


def facts(fit: "Fit") -> Facts:
    """The model's header, with the ranks."""
    ranks = ("Ranks", wording.hypothesis(fit.r, fit.s))
    return Facts([*header.facts(fit._estimates.design.spec), ranks])
