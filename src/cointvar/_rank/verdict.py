"""What the rank tests show, in words: what they reject, what they do not, and what else fits."""

from collections.abc import Iterable, Iterator

import numpy as np

from cointvar._design.feasibility import regressor_count
from cointvar._display.document import percent, probability
from cointvar._errors import counted
from cointvar._fitting import description
from cointvar._inference.sequence import first_accepted
from cointvar._rank.decision import Decision

_MOST_ALTERNATIVES = 4
_TESTS = ("the joint test", "the test of s given r", "the test against r + 1")


def conclusion(decision: Decision) -> str:
    """The evidence for the recommended ranks, and the others that the data allow."""
    outcome, at = decision.outcome, decision.recommendation.position
    if (ranks := decision.recommended) is None:
        return (
            f"No ranks are selected: the test of {description.ranks(*outcome.ranks[at])} "
            "has no p-value."
        )
    said = [
        f"The tests point to {description.ranks(*ranks)}, which is "
        f"{description.meaning(outcome.design.spec, *ranks)}.",
        f"At the {percent(decision.level)} level they {_decisions(decision)}.",
        *_others(decision),
        *_corrected(decision),
    ]
    return " ".join(said)


def short_sample(decision: Decision) -> tuple[str, ...]:
    """A warning against the asymptotic p-values, if the sample is too short for them."""
    if not decision.short_sample:
        return ()
    spec = decision.outcome.design.spec
    return (
        f"The sample is too short for the asymptotic tests: with {spec.nobs} observations for "
        f"{counted(regressor_count(spec), 'coefficient')} in each of "
        f"{counted(spec.p, 'equation')}, they reject true ranks far too often and so find too "
        "many relations. Use the bootstrap: --bootstrap 999 (bootstrap=999 in Python).",
    )


def level_cautions(decision: Decision) -> Iterator[str]:
    """Say how far the p-values without a bootstrap can be trusted, unless `short_sample` does."""
    if decision.by_bootstrap.any() or np.isnan(decision.asymptotic).all():
        return
    if not decision.short_sample:
        yield (
            "In samples of the usual size the asymptotic tests can reject true ranks too often, "
            "above all if the differences are persistent. The bootstrap is more reliable: "
            "--bootstrap 999 (bootstrap=999 in Python)."
        )
    if decision.outcome.factors is not None:
        yield "With persistent differences, the Bartlett-corrected tests can reject too seldom."


def named(decision: Decision, positions: Iterable[int], most: int = 8) -> str:
    """Name the hypotheses at `positions`, as in ``(r, s) = (1, 0) and (2, 0)``."""
    ranks = [decision.outcome.ranks[i] for i in positions]
    names = [str(r) if s is None else f"({r}, {s})" for r, s in ranks]
    lead = ("r = ", "(r, s) = ")[decision.outcome.design.order - 1]
    return lead * bool(names) + description.named(names, most)


def _decisions(decision: Decision) -> str:
    at = decision.recommendation.position
    if at == len(decision.outcome.ranks):
        return "reject every smaller r"
    (r, s), s2 = decision.outcome.ranks[at], int(decision.s2[at])
    rejected = ["r = 0" if r == 1 else f"every r below {r}"] * bool(r)
    if s:
        more = f"more than {description.i2_trends(s2)}" if s2 else "any I(2) trend"
        own = " besides the exogenous series'" * bool(decision.outcome.design.spec.exogenous.names)
        rejected.append(f"{more}{own} at r = {r}")
    kind = "bootstrap" if decision.by_bootstrap[at] else "asymptotic"
    several = np.isfinite(decision.evidence[at]).sum() > 1
    evidence = f"({'smallest ' * bool(several)}{kind} p-value {probability(decision.smallest[at])})"
    these = "this rank" if s is None else "these ranks"
    if not rejected:
        return f"do not reject {these} {evidence}"
    return f"reject {', and '.join(rejected)}, but not {these} {evidence}"


def _corrected(decision: Decision) -> Iterator[str]:
    """Say where the Bartlett-corrected tests stop, since they do not decide the rank."""
    if tests := decision.outcome.corrected:
        ranks = decision.ranks(first_accepted(tests.pvalues(), decision.level))
        if ranks == decision.recommended:
            yield "The tests with the Bartlett correction point to the same rank."
        elif ranks:
            yield f"With the Bartlett correction the tests point to r = {ranks[0]} instead."


def _others(decision: Decision) -> Iterator[str]:
    at, others = decision.recommendation.position, decision.alternatives
    if others:
        some = named(decision, others, _MOST_ALTERNATIVES + 1)
        yield f"Not rejecting is weak evidence, and the data also allow {some}."
        plain = [decision.outcome.ranks[i][0] for i in others if not decision.s2[i]]
        if decision.s2[at] and plain:
            yield f"The smallest r that they allow without an I(2) trend is {plain[0]}."
    elif at < len(decision.outcome.ranks):
        yield "Not rejecting is weak evidence: the tests have little power against slow adjustment."
    if (first := decision.ranks(decision.stop)) and first != decision.recommended:
        pvalues = decision.evidence[decision.stop.position]
        which = int(np.nanargmin(pvalues))
        yield (
            "The joint tests alone would stop at "
            f"{description.ranks(*first)}, which {_TESTS[which]} rejects "
            f"(p-value {probability(pvalues[which])})."
        )
