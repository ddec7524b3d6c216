"""Testing hypotheses in turn, from the most restricted, until one is not rejected."""

import math
from collections.abc import Iterable
from typing import NamedTuple


class Stop(NamedTuple):
    """Where a sequence of tests ends.

    Attributes
    ----------
    position : int
        The index of the first hypothesis not rejected, or their number if all are rejected.
    decided : bool
        False if the test at `position` has no p-value, so that nothing follows from it.
    """

    position: int
    decided: bool


def first_accepted(pvalues: Iterable[float], level: float) -> Stop:
    """Reject while the p-value is at most `level`."""
    position = 0
    for pvalue in pvalues:
        if not pvalue <= level:
            return Stop(position, not math.isnan(pvalue))
        position += 1
    return Stop(position, True)
