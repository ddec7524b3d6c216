"""The order of each series, from its own unit-root tests and from the tests in the system."""

from collections.abc import Iterator

import numpy as np

from cointvar._errors import listing
from cointvar._fitting.description import named
from cointvar._linalg.arrays import Array
from cointvar._report import parts
from cointvar._report.points import Point, Results, close

# A series that grows exponentially at least doubles, and its changes grow with it.
_GROWTH = 2.0


def verdicts(results: Results) -> dict[str, str]:
    """Each series' verdict, which names two orders if the test between them is close."""
    if (orders := results.get("integration_order")) is None:
        return {}
    found = dict(orders.verdicts)
    for name, tests in orders.tests.items():
        if found[name] in ("I(1)", "I(2)") and close(tests["dickey_pantula"].pvalue, orders.level):
            found[name] = "I(1) or I(2)"
        elif found[name] in ("I(0)", "I(1)") and close(tests["dickey_fuller"].pvalue, orders.level):
            found[name] = "I(0) or I(1)"
    return found


def looking(results: Results, verdict: str) -> list[str]:
    """The series that get this `verdict` when they are tested alone."""
    return [name for name, found in verdicts(results).items() if found == verdict]


def look(names: list[str]) -> str:
    return f"{named(names)} look{'s' * (len(names) == 1)}"


def carriers(results: Results) -> list[str] | None:
    """The variables in which the system's tests find an I(2) trend; None if it was not tested."""
    if not (tests := results.get("variable_tests", {}).get("at_most_i1")):
        return None
    return [name for name, test in tests.items() if test.pvalue <= results["rank_test"].level]


def needs_logs(values: Array) -> bool:
    """Whether a series looks like exponential growth in levels, and so is not in logs already."""
    if values.min() <= 0 or values.max() < _GROWTH * values.min():
        return False
    shocks, high = np.abs(np.diff(values, 2)), values[1:-1] > np.median(values[1:-1])
    return bool(high.any() and shocks[high].mean() > _GROWTH * shocks[~high].mean())


def finding(results: Results) -> Iterator[Point]:
    """Yield what the tests of single series say, and what the system adds or contradicts."""
    groups: dict[str, list[str]] = {}
    for name, verdict in (found := verdicts(results)).items():
        groups.setdefault(verdict, []).append(name)
    said = [f"{look(names)} {verdict}" for verdict, names in groups.items()]
    if len(groups) == 1 < len(found) == results["rank_test"]._outcome.design.spec.p:
        said = [f"all the series look {verdict}"]
    sentences = [f"Tested one at a time, {'; '.join(said)}."] * bool(said)
    system, conflict = _in_the_system(results, found)
    if system:
        sentences.append(f"In the system{', however' * conflict}, {listing(system)}.")
    if sentences:
        borderline = "close decision" * any(" or " in verdict for verdict in groups)
        weakness = "the tests disagree" * conflict or borderline
        yield Point("Series", " ".join(sentences), parts.ORDERS, weakness)


def _limits(results: Results, stationary: list[str]) -> str:
    """What speaks against the `stationary` variables making up the relations by themselves."""
    fit, level = results["fit"], results["rank_test"].level
    if len(stationary) > fit.r:
        return f" (though at most {fit.r} of them can be)"
    tests = results["variable_tests"].get("exclusion", {})
    others = [x for x in fit.omega if x not in stationary and x in tests]
    needed = [x for x in others if tests[x].pvalue <= level] * (len(stationary) == fit.r)
    return f" (though the exclusion of {named(needed)} is rejected)" * bool(needed)


def _in_the_system(results: Results, alone: dict[str, str]) -> tuple[list[str], bool]:
    """What the tests of each variable say of the orders, and whether they contradict `alone`."""
    said, level, conflict = [], results["rank_test"].level, False
    if (carrying := carriers(results)) is not None:
        said.append(f"an I(2) trend shows in {named(carrying) or 'no single variable'}")
        conflict = any(
            "I(2)" not in verdict if name in carrying else verdict == "I(2)"
            for name, verdict in alone.items()
        )
    tests = results.get("variable_tests", {}).get("stationarity", {})
    if allowed := [name for name, test in tests.items() if test.pvalue > level]:
        said.append(f"{named(allowed)} may be stationary{_limits(results, allowed)}")
        conflict |= any("I(0)" not in alone.get(name, "I(0)") for name in allowed)
    if denied := [name for name in tests if name not in allowed and alone.get(name) == "I(0)"]:
        said.append(f"stationarity is rejected for {named(denied)}")
    return said, conflict or bool(denied)
