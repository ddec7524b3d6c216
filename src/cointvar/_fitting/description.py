"""What every result says of its model: the sample, terms, ranks, relations and estimator."""

from collections.abc import Iterable, Sequence
from math import isclose
from typing import Any

from cointvar._design.deterministic import CASES
from cointvar._design.specification import Specification
from cointvar._display.document import significant
from cointvar._errors import counted, listing
from cointvar._switching.options import TITLES

_MOST_NAMED = 8


def facts(spec: Specification, lags: str = "", deterministic: str = "") -> list[tuple[str, str]]:
    """Return the lines of a result's header; `lags` and `deterministic` replace their lines."""
    described = describe(spec)
    lines = [
        ("Variables", ", ".join(described["variables"])),
        ("Sample", f"{' to '.join(spec.sample)} (T = {spec.nobs})"),
        ("Lags", lags or f"{spec.lags}, in levels"),
        (
            "Deterministic",
            deterministic or f"{spec.deterministic}: {CASES[spec.deterministic].words}",
        ),
    ]
    if spec.period > 1:
        lines.append(("Seasonal", f"centred dummies for {spec.period} seasons"))
    lines += [
        (key.replace("_", " ").capitalize(), ", ".join(items))
        for key, items in _further_terms(spec).items()
        if items
    ]
    if spec.break_impulses is not None and spec.shifts + spec.trend_breaks:
        lines.append(("Break impulses", f"{spec.break_impulses} from each break's date on"))
    return lines


def details(spec: Specification) -> dict[str, object]:
    """Return the lines of the header as the `details` of a test."""
    return {label.lower(): text for label, text in facts(spec)}


def describe(spec: Specification) -> dict[str, Any]:
    """Describe the model for JSON, under the names of the arguments of `CVAR`."""
    return {
        "variables": list(spec.variables.names),
        "sample": list(spec.sample),
        "nobs": spec.nobs,
        "lags": spec.lags,
        "deterministic": spec.deterministic,
        "seasonal": spec.period if spec.period > 1 else False,
        **_further_terms(spec),
        "break_impulses": spec.break_impulses,
    }


def _further_terms(spec: Specification) -> dict[str, list[str]]:
    dated = ("impulses", "transitory", "shifts", "trend_breaks")
    series = ("exogenous", "regressors", "restricted_regressors")
    return {name: [spec.date(row) for row in getattr(spec, name)] for name in dated} | {
        name: list(getattr(spec, name).names) for name in series
    }


def ranks(r: int, s: int | None) -> str:
    """Write the ranks as ``r = 2`` or ``(r, s) = (2, 1)``."""
    return f"r = {r}" if s is None else f"(r, s) = ({r}, {s})"


def meaning(spec: Specification, r: int, s: int | None) -> str:
    """The model that has these ranks, as a noun phrase; without `s`, the I(1) model.

    It describes a model and not the series, since the ranks may have been given and not tested.
    """
    p, partial = spec.p, bool(spec.exogenous.names)
    if r == p:
        if partial:
            return (
                "a model in which each variable cointegrates with the exogenous series or is "
                "stationary, and has no stochastic trend besides theirs"
            )
        terms = " and restricted regressors" * bool(spec.restricted_regressors.names)
        return f"a VAR that is stationary, apart from its deterministic terms{terms}"
    s2 = 0 if s is None else p - r - s
    relations = counted(r, "stationary relation") if r else "no stationary relation"
    if not s2 and (s is None or not partial):
        if partial:
            trends = counted(p - r, "common trend")
            return f"an I(1) model with {relations}, and {trends} besides the exogenous series'"
        if not r:
            return "an I(1) model with no cointegration"
        return f"an I(1) model with {relations} and {counted(p - r, 'common trend')}"
    relations += " in levels and differences" * bool(r)
    first_order = [counted(s, "I(1) trend")] if s else []
    if partial:
        trends = listing([*first_order, i2_trends(s2)])
        return f"a model with {relations} and, besides the exogenous series' trends, {trends}"
    return f"an I(2) model with {listing([relations, *first_order, i2_trends(s2)])}"


def i2_trends(s2: int) -> str:
    """Write the number of I(2) trends, as in ``no I(2) trend`` or ``2 I(2) trends``."""
    return counted(s2, "I(2) trend") if s2 else "no I(2) trend"


def named(names: Sequence[object], most: int = _MOST_NAMED) -> str:
    """List names as in a sentence, ending a long list with a count of the rest."""
    if len(names) > most:
        names = [*names[: most - 1], f"{len(names) - most + 1} more"]
    return listing(names)


def weighted_sum(terms: Iterable[tuple[str, float]]) -> list[str]:
    """Write the terms of a sum such as ``m - 1.03 y + 6.1``, leaving out zeros."""
    written: list[str] = []
    for name, weight in terms:
        if weight:
            size = "" if name and isclose(abs(weight), 1) else significant(abs(weight))
            plus, minus = ("+ ", "- ") if written else ("", "-")
            written.append((minus if weight < 0 else plus) + " ".join(filter(None, [size, name])))
    return written or ["0"]


def search_words(starts: int, agreeing: int, gaps: Iterable[float]) -> str:
    """Describe a search; `gaps` are the other maxima's shortfalls in log-likelihood."""
    others = [significant(gap, 3) for gap in gaps]
    if not others:
        return f"{agreeing} of {starts} starts reached this maximum, and none found another"
    maxima = "local maximum lies" if len(others) == 1 else "local maxima lie"
    return (
        f"{agreeing} of {starts} starts reached this maximum; {len(others)} other {maxima} "
        f"below it, by {', '.join(others[:5])}{', ...' * (len(others) > 5)} in log-likelihood"
    )


def estimator(method: str) -> str:
    """The name of the estimator that `method` stands for."""
    if method in TITLES:
        return f"{TITLES[method]}: one run of a local method, which may stop at a local maximum"
    return "two-step" if method == "two_step" else "maximum likelihood"


def run_words(converged: bool, iterations: int, starts: int) -> str:
    """Say whether one run of a published algorithm converged, and in how many iterations."""
    start = "one start" if starts == 1 else f"the best of {starts} starts"
    end = "converged in" if converged else "not converged after"
    return f"{end} {counted(iterations, 'iteration')} from {start}"
