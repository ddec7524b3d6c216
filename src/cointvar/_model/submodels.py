"""The tests that add restrictions to a fit: weak exogeneity and non-identifiability."""

from collections.abc import Iterable, Sequence

from cointvar._display.document import Facts
from cointvar._errors import CointvarError, require_choice, require_integer
from cointvar._inference.collection import HypothesisTests
from cointvar._inference.hypothesis import HypothesisTest
from cointvar._inference.likelihood_ratio import Solved
from cointvar._inference.methods import with_restrictions
from cointvar._model import header, wording
from cointvar._model.comparison import likelihood_ratio, step
from cointvar._restrictions.hypothesis import Hypothesis
from cointvar._restrictions.statements import Statement, written


def weak_exogeneity(solved: Solved, names: str | Sequence[str]) -> HypothesisTests:
    """The joint test, after its parts in the I(2) model."""
    (r, s), known = solved.fitted.ranks, solved.fitted.spec.variables.names
    rows = [written(known[i]) for i in variables(names, "variables", known)]
    parts = [name for name, count in (("alpha", r), ("alpha1", s)) if count]
    joint = with_restrictions(solved, f"weakly_exogenous({', '.join(rows)})")
    tests, before = {}, solved
    for name in parts if s is not None else ():
        after = with_restrictions(before, "; ".join(f"{name}[{row}, *] = 0" for row in rows))
        tests[name], before = step(after, before), after
    if s is not None and r:
        tests["zeta"] = step(joint, before)
    return collected("Weak exogeneity", solved, tests | {"joint": step(joint, solved)})


def non_identifiability(solved: Solved, vector: int) -> HypothesisTests:
    """That a second relation meets the restrictions of `vector`, other than its normalisation."""
    hypothesis, r = solved.fitted.hypothesis, solved.fitted.layout.r
    if r < 2 or require_integer("vector", vector, 1) > r:
        raise CointvarError(
            f"This fit has r = {r}. The test needs two relations or more, and one of their numbers."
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
        alone = with_restrictions(solved, Hypothesis(hypothesis.layout, (on(0), on(1))))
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
        except CointvarError:
            # That vector's own restrictions keep it apart.
            continue
    return collected(f"Local non-identifiability of vector {vector}", solved, tests)


def variables(given: object, argument: str, among: Sequence[str]) -> list[int]:
    """The positions `among` some names of the one or several that are `given`, each once."""
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not names:
        raise CointvarError(f"{argument} must name at least one variable.")
    for name in names:
        require_choice(f"Each of {argument}", name, among)
    return [among.index(name) for name in dict.fromkeys(names)]


def collected(title: str, solved: Solved, tests: dict[str, HypothesisTest]) -> HypothesisTests:
    """Several tests under the fit's header."""
    return HypothesisTests(title, facts(solved), tests)


def facts(solved: Solved) -> Facts:
    """The model's header, with the ranks."""
    ranks = ("Ranks", wording.hypothesis(*solved.fitted.ranks))
    return Facts([*header.facts(solved.fitted.spec), ranks])
