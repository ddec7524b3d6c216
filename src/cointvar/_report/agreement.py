"""Whether the rank tests, the roots and the tests of each series agree, and what to try if not."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cointvar._errors import counted, listing
from cointvar._fitting import description, leftover_roots
from cointvar._rank.statistics import without_i2_trends
from cointvar._report import choices, parts, series
from cointvar._report.points import Caveat, Results
from cointvar._report.series import look, looking
from cointvar._report.syntax import Syntax

# A sentence, and the options of the analysis to compare with.
Doubt = tuple[str, dict[str, Any]]


def disagreements(results: Results, syntax: Syntax) -> Iterator[Caveat]:
    """Yield one caveat that lists every disagreement and what to try next."""
    if (ranks := results["rank_test"]._decision.recommended) is None:
        return
    if said := [*_on_i2_trends(results, syntax, *ranks), *_on_relations(results, syntax, ranks[0])]:
        text, affected = " ".join(text for text, _ in said), (parts.RANKS, parts.ORDERS)
        yield Caveat("Mixed evidence", text, parts.RANKS, affected, changes=said[0][1])


def _on_i2_trends(results: Results, syntax: Syntax, r: int, s: int | None) -> Iterator[Doubt]:
    design = results["rank_test"]._outcome.design
    spec, estimates = design.spec, without_i2_trends(design, r)
    s2, root = 0 if s is None else spec.p - r - s, leftover_roots.leftover(estimates)
    # In the I(2) form of a partial system, a series can be I(2) through the exogenous ones.
    inherited = design.order == 2 and bool(spec.exogenous.names)
    alone = [] if inherited and not s2 else looking(results, "I(2)")
    model = f"the I(1) model with r = {r}"
    signs = [f"{model} keeps a root of modulus {abs(root):.3f}"] if root else []
    signs += [f"{look(alone)} I(2) when tested alone"] if alone else []
    fewer = syntax.options(r=r - 1)
    if s2:
        free = np.abs(estimates.roots[~leftover_roots.imposed(estimates)])
        doubts = [f"the largest free root of {model} is only {free.max():.3f}"] * (not root)
        if results.get("integration_order") and not alone:
            clearly = " beyond doubt" * bool(looking(results, "I(1) or I(2)"))
            doubts.append(f"no series looks I(2){clearly} when tested alone")
        if series.carriers(results) == []:
            doubts.append("the tests of each variable find an I(2) trend in none")
        if doubts:
            support = ", and ".join(
                [f"The rank tests do not reject {description.i2_trends(s2)}", *signs]
            )
            text = (
                f"{support}, but {listing(doubts)}. "
                + "Tests of one series often miss an I(2) trend. " * bool(root)
                + "Slow adjustment, a break or a short sample can look like such a trend, so "
                f"compare the I(1) fit ({syntax.options(r=r)})."
            )
            yield text, {"r": r, "s": None}
    elif signs and s is None:
        needs = syntax.translated(leftover_roots.needs_for_second_order(spec))
        advice = f"Test for them with {syntax.options(order=2)}{needs}."
        if large := choices.too_large(spec):
            advice = "Test for them in a smaller system."
        advice += f" A root near one can also mean that r is too high: compare {fewer}." * bool(
            root and r
        )
        changes = {} if needs or large else {"order": 2, "r": None}
        yield f"I(2) trends are not tested, but {listing(signs)}. {advice}", changes
    elif signs:
        other = {"r": r, "s": spec.p - r - 1} if r < spec.p else {"r": r - 1, "s": 0}
        lower = f", and that with one relation fewer ({fewer})" * bool(root and r)
        text = (
            f"The rank tests point to no I(2) trend, but {listing(signs)}. Compare the fit with "
            f"one I(2) trend ({syntax.options(**other)}){lower}."
        )
        yield text, other


def _on_relations(results: Results, syntax: Syntax, r: int) -> Iterator[Doubt]:
    spec = results["rank_test"]._outcome.design.spec
    if (count := len(stationary := looking(results, "I(0)"))) > r:
        text = (
            f"Tested alone, {look(stationary)} stationary, which would make at least "
            f"{counted(count, 'stationary relation')}, but the rank tests do not reject "
            f"r = {r}. Compare the fit with {syntax.options(r=count)}."
        )
        yield text, {"r": count, "s": None}
    if r == spec.p and not spec.exogenous.names and (wandering := looking(results, "I(1)")):
        text = (
            f"The rank tests reject every unit root, but {look(wandering)} I(1) when tested alone. "
            "Tests of one series have less power and ignore dummies; compare "
            f"{syntax.options(r=r - 1)}."
        )
        yield text, {"r": r - 1, "s": None}
