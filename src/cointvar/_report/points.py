"""A finding, a caveat, and what both need to know of the results."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

Results = Mapping[str, Any]

# A p-value within this factor of the level makes a close decision.
_CLOSE = 2


class Point(NamedTuple):
    """A finding under a `label`, the `part` of the report that it rests on, and its `weakness`."""

    label: str
    text: str
    part: str
    weakness: str = ""


class Caveat(NamedTuple):
    """A doubt on the findings of the parts that it `affects`, and the `changes` that address it.

    A `grave` one means that those findings cannot be relied on.
    """

    label: str
    text: str
    part: str
    affects: Sequence[str] = ()
    grave: bool = False
    changes: Mapping[str, Any] = {}


def close(pvalue: float, level: float) -> bool:
    """Whether a decision is too close to be stated flatly."""
    return bool(level / _CLOSE < pvalue < level * _CLOSE)


def overruled(results: Results) -> bool:
    """Whether the fit has other ranks than the tests recommend."""
    fit, ranks = results.get("fit"), results["rank_test"]._decision.recommended
    if fit is None or ranks is None:
        return False
    (r, s), p = ranks, len(fit.omega)
    return (r, 0 if s is None else p - r - s) != (fit.r, 0 if fit.s is None else fit.s2)


def restriction_pvalue(results: Results) -> tuple[float, str]:
    """Return the restrictions' p-value, from the bootstrap if there is one, and its kind."""
    test, level = results.get("bootstrap_lr_test"), results["rank_test"].level
    # A bootstrap that is too small to reject at the level decides nothing.
    if test and test.critical_values and (test.draws.count() + 1) * level > 1 - 1e-9:
        return test.pvalue, "bootstrap"
    return results["fit"].lr_test.pvalue, "asymptotic"
