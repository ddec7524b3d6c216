"""The tests of Granger non-causality in an I(1) fit."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy

from cointvar._display.document import fixed, probability
from cointvar._errors import CointvarError, listing, require_integer
from cointvar._inference import causality, restriction_tests
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.collection import HypothesisTests
from cointvar._inference.likelihood_ratio import Solved
from cointvar._inference.restriction_tests import chi_squared
from cointvar._model.comparison import LR, details_of
from cointvar._model.submodels import collected, variables


def granger_test(
    solved: Solved,
    causes: object,
    effects: object,
    replications: int,
    resample: str,
    seed: int,
    n_jobs: int,
) -> HypothesisTests:
    """The Wald and likelihood-ratio tests of non-causality."""
    design, r = solved.fitted.estimates.design, solved.fitted.layout.r
    names = design.spec.variables.names
    if design.order == 2 or solved.fitted.hypothesis.echo:
        raise CointvarError(
            "granger_test needs an I(1) fit without restrictions: use model.fit(r)."
        )
    require_integer("bootstrap (the number of replications)", replications, 0)
    sources = variables(causes, "causes", names)
    rest = [name for i, name in enumerate(names) if i not in sources]
    targets = variables(rest if effects is None else effects, "effects", names)
    if both := [repr(names[i]) for i in sources if i in targets]:
        raise CointvarError(
            f"{listing(both)} cannot be both a cause and an effect. Leave it out of one."
        )
    if not r and design.spec.lags == 1:
        raise CointvarError("With one lag and r = 0 no variable's past enters. Use more lags.")

    found = causality.test(design, r, sources, targets, require_integer("seed", seed, 0))
    null = (
        f"the past of {listing(names[i] for i in sources)} is absent from the equations of "
        f"{listing(names[i] for i in targets)}"
    )
    status, notes = "established", []
    if 0 < r < len(names):
        status = "established only under a condition (Toda and Phillips 1993)"
        notes.append(
            "The law is chi-squared if the effects' rows of alpha, or the causes' rows of beta, "
            "have full row rank. Where both vanish it is not, and the two tests differ even in "
            "large samples (Boswijk and Doornik 2003, section 4.5)."
        )
    best, details = found.best, details_of(solved)
    df = best.fitted.df
    notes += _branches(found)
    tests = {
        "wald": chi_squared("Wald test", null, found.wald, found.rank, status, details, notes),
        "lr": chi_squared(LR, null, best.statistic, df, status, details, notes),
    }
    if 0 < r < min(len(sources), len(targets)):
        reason = "none: with r below the sizes of both groups, the restrictions are singular"
        tests["wald"] = replace(
            tests["wald"], pvalue=np.nan, critical_values={}, distribution=reason
        )
    if replications:
        resampling = Resampling(replications, resample, seed, n_jobs)
        tests["bootstrap"] = restriction_tests.resampled(tests["lr"], found.null, resampling)
    return collected("Granger non-causality", solved, tests)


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
