"""Ranks and relations in plain words."""

from collections.abc import Iterable, Sequence
from math import isclose

from cointvar._algorithms.options import TITLES
from cointvar._display.document import significant
from cointvar._errors import counted, listing

_MOST_NAMED = 8


def hypothesis(r: int, s: int | None) -> str:
    """``r = 2``, or ``(r, s) = (2, 1)``."""
    return f"r = {r}" if s is None else f"(r, s) = ({r}, {s})"


def meaning(p: int, r: int, s: int | None) -> str:
    """What the ranks say of `p` series; without `s`, those of the I(1) model."""
    if r == p:
        return "the series are stationary, apart from their deterministic terms"
    s2 = 0 if s is None else p - r - s
    if not s2:
        if not r:
            return "the series are I(1), with no cointegration"
        relations, trends = counted(r, "stationary relation"), counted(p - r, "common trend")
        return f"the series are I(1) and cointegrated, with {relations} and {trends}"
    trends = counted(s2, "I(2) trend") + (f" and {counted(s, 'I(1) trend')}" if s else "")
    if r:
        relations = counted(r, "stationary relation")
        return (
            f"the series are I(2), driven by {trends}, with {relations} in levels and differences"
        )
    if s:
        return f"the series are I(2), driven by {trends}, with no stationary relation"
    return "the series are I(2), with no cointegration"


def named(names: Sequence[object]) -> str:
    """A `listing` that stays short."""
    if len(names) > _MOST_NAMED:
        names = [*names[: _MOST_NAMED - 1], f"{len(names) - _MOST_NAMED + 1} more"]
    return listing(names)


def weighted_sum(terms: Iterable[tuple[str, float]]) -> list[str]:
    """The terms of ``m - 1.03 y + 6.1``, leaving out zeros. A constant has no name."""
    written: list[str] = []
    for name, weight in terms:
        if weight:
            size = "" if name and isclose(abs(weight), 1) else significant(abs(weight))
            plus, minus = ("+ ", "- ") if written else ("", "-")
            written.append((minus if weight < 0 else plus) + " ".join(filter(None, [size, name])))
    return written or ["0"]


def search_words(starts: int, agreeing: int, gaps: Iterable[float]) -> str:
    """What a search found. `gaps` are how far the other maxima lie below, in log-likelihood."""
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
    """How one run of a paper's algorithm went."""
    start = "one start" if starts == 1 else f"the winner of {starts} starts"
    end = "converged in" if converged else "not converged after"
    return f"{end} {counted(iterations, 'iteration')} from {start}"
