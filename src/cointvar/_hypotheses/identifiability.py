"""The tests of local non-identifiability of a vector (Boswijk and Doornik 2003, section 5)."""

from cointvar._errors import CointvarError, require_integer
from cointvar._fitting.solve import NoEstimate, Solved, with_restrictions
from cointvar._hypotheses.comparison import collected, likelihood_ratio, step
from cointvar._inference.results import HypothesisTests
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.statements import Statement


def non_identifiability(solved: Solved, vector: int) -> HypothesisTests:
    """Test whether a second relation meets the restrictions of `vector`, normalisation aside."""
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
    tests = {"alone": likelihood_ratio(alone)}
    for j in (j for j in range(r) if j != vector - 1):
        try:
            tests[f"with {j + 1}"] = step(
                with_restrictions(solved, hypothesis.adding([on(j)])), solved
            )
        except NoEstimate:
            raise
        except CointvarError:
            # That vector's own restrictions keep it apart.
            continue
    return collected(f"Local non-identifiability of vector {vector}", solved, tests)
