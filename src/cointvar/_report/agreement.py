"""Check whether the rank tests, the roots and the unit-root tests of each series agree."""

from collections.abc import Iterator

import numpy as np

from cointvar._errors import counted, listing
from cointvar._fitting import description, leftover_roots
from cointvar._rank.statistics import without_i2_trends
from cointvar._report import choices, parts
from cointvar._report.findings import Point, Results


def disagreements(results: Results) -> Iterator[Point]:
    """Yield one caveat that lists every disagreement and what to try next."""
    if (ranks := results["rank_test"]._decision.recommended) is None:
        return
    if said := [*_on_i2_trends(results, *ranks), *_on_relations(results, ranks[0])]:
        yield Point("Mixed evidence", " ".join(said), parts.RANKS)


def _on_i2_trends(results: Results, r: int, s: int | None) -> Iterator[str]:
    design = results["rank_test"]._outcome.design
    spec, estimates = design.spec, without_i2_trends(design, r)
    s2, root = 0 if s is None else spec.p - r - s, leftover_roots.leftover(estimates)
    # In the I(2) form of a partial system, a series can be I(2) through the exogenous ones.
    inherited = design.order == 2 and bool(spec.exogenous.names)
    alone = [] if inherited and not s2 else _looking(results, "I(2)")
    model = f"the I(1) model with r = {r}"
    signs = [f"{model} keeps a root of modulus {abs(root):.3f}"] if root else []
    signs += [f"{_look(alone)} I(2) when tested alone"] if alone else []
    if s2:
        free = np.abs(estimates.roots[~leftover_roots.imposed(estimates)])
        doubts = [f"the largest free root of {model} is only {free.max():.3f}"] * (not root)
        if results.get("integration_order") and not alone:
            doubts.append("no series looks I(2) when tested alone")
        if doubts:
            support = ", and ".join(
                [f"The rank tests do not reject {description.i2_trends(s2)}", *signs]
            )
            yield (
                f"{support}, but {listing(doubts)}. "
                + "Tests of one series often miss an I(2) trend. " * bool(root)
                + "Slow adjustment, a break or a short sample can look like an I(2) trend, so "
                f"compare the I(1) fit (--r {r}), and try --shifts or --trend-breaks at known "
                "changes of regime."
            )
    elif signs and s is None:
        needs = leftover_roots.needs_for_second_order(spec)
        advice = f"Test for them with --order 2{needs}."
        if choices.too_large(spec):
            advice = "Test for them in a smaller system."
        lower = f" A root near one can also mean that r is too high: compare --r {r - 1}."
        yield f"I(2) trends are not tested, but {listing(signs)}. {advice}" + lower * bool(
            root and r
        )
    elif signs:
        other = f"--r {r} --s {spec.p - r - 1}" if r < spec.p else f"--r {r - 1} --s 0"
        lower = f", and that with one relation fewer (--r {r - 1})" * bool(root and r)
        yield (
            f"The rank tests point to no I(2) trend, but {listing(signs)}. Compare the fit with "
            f"one I(2) trend ({other}){lower}."
        )


def _on_relations(results: Results, r: int) -> Iterator[str]:
    spec = results["rank_test"]._outcome.design.spec
    if len(stationary := _looking(results, "I(0)")) > r:
        yield (
            f"Tested alone, {_look(stationary)} stationary, which would make at least "
            f"{counted(len(stationary), 'stationary relation')}, but the rank tests do not reject "
            f"r = {r}. Compare the fit with --r {len(stationary)}."
        )
    if r == spec.p and not spec.exogenous.names and (wandering := _looking(results, "I(1)")):
        yield (
            f"The rank tests reject every unit root, but {_look(wandering)} I(1) when tested "
            f"alone. Tests of one series have less power and ignore dummies; compare --r {r - 1}."
        )


def _looking(results: Results, verdict: str) -> list[str]:
    orders = results.get("integration_order")
    return [name for name, found in orders.verdicts.items() if found == verdict] if orders else []


def _look(names: list[str]) -> str:
    return f"{description.named(names)} look{'s' * (len(names) == 1)}"
