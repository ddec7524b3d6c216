"""The tests that add restrictions to a fit: weak exogeneity and non-identifiability."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from cointvar._display.document import Facts
from cointvar._errors import CointvarError, require_choice, require_integer
from cointvar._inference.collection import HypothesisTests
from cointvar._inference.hypothesis import HypothesisTest
from cointvar._model import header, wording
from cointvar._model.comparison import step
from cointvar._restrictions.hypothesis import Hypothesis
from cointvar._restrictions.statements import Statement, written

if TYPE_CHECKING:
    from cointvar._model.fit import Fit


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


def variables(fit: "Fit", given: object, argument: str, among: Sequence[str] = ()) -> list[int]:
    """The numbers of one variable or of several, each once; or of those `among` other names."""
    among = among or fit._names
    names = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not names:
        raise CointvarError(f"{argument} must name at least one variable.")
    for name in names:
        require_choice(f"Each of {argument}", name, among)
    return [among.index(name) for name in dict.fromkeys(names)]


def collected(title: str, fit: "Fit", tests: dict[str, HypothesisTest]) -> HypothesisTests:
    """Several tests under the fit's header."""
    return HypothesisTests(title, facts(fit), tests)


def facts(fit: "Fit") -> Facts:
    """The model's header, with the ranks."""
    ranks = ("Ranks", wording.hypothesis(fit.r, fit.s))
    return Facts([*header.facts(fit._estimates.design.spec), ranks])
