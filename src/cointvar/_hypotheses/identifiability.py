"""The tests of local non-identifiability of a vector (Boswijk and Doornik 2003, section 5)."""

from dataclasses import replace

import numpy as np

from cointvar._errors import CointvarError, require_integer
from cointvar._fitting.solve import NoEstimate, Solved, with_restrictions
from cointvar._hypotheses.comparison import collected, finished, likelihood_ratio, step
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.chi_squared import OVERSIZED
from cointvar._inference.results import HypothesisTests
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.statements import Statement

_CAUTION = "A false rejection makes identification look safer than it is."


def non_identifiability(solved: Solved, vector: int, resampling: Resampling) -> HypothesisTests:
    """Test whether a second relation meets the restrictions of `vector`, normalisation aside."""
    tests, call = {}, f"identification_test({vector}, bootstrap=999)"
    for name, narrow in submodels(solved, vector).items():
        if name == "alone":
            test = likelihood_ratio(narrow)
            # That note names bootstrap_lr_test, which does not apply to this hypothesis.
            test = replace(test, notes=tuple(note for note in test.notes if note != OVERSIZED))
            test = finished(test, narrow, None, call, resampling)
        else:
            test = step(narrow, solved, call, resampling)
        asymptotic = not (resampling.replications or np.isnan(test.pvalue))
        tests[name] = replace(test, notes=test.notes + (_CAUTION,) * asymptotic)
    return collected(f"Local non-identifiability of vector {vector}", solved, tests)


def submodels(solved: Solved, vector: int) -> dict[str, Solved]:
    """Fit each hypothesis under which `vector` is not identified."""
    hypothesis, r = solved.fitted.hypothesis, solved.fitted.layout.r
    if r < 2 or require_integer("vector", vector, 1) > r:
        raise CointvarError(
            f"This fit has r = {r}. The test needs at least two relations, and vector must be "
            "between 1 and r."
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
        alone = with_restrictions(solved, Restrictions(hypothesis.layout, (on(0), on(1))))
    except NoEstimate:
        raise
    except CointvarError:
        raise CointvarError(
            f"No second relation can meet the restrictions of vector {vector}, so they identify it "
            "at every point and there is nothing to test."
        ) from None
    fits = {"alone": alone}
    for j in (j for j in range(r) if j != vector - 1):
        try:
            fits[f"with {j + 1}"] = with_restrictions(solved, hypothesis.adding([on(j)]))
        except NoEstimate:
            raise
        except CointvarError:
            # That vector's own restrictions keep it apart.
            continue
    return fits
