"""The choice of ranks that a table of tests makes, and the reasons to doubt it."""

from functools import cached_property

import numpy as np

from cointvar._inference.rank_test import Outcome
from cointvar._inference.sequence import Stop, first_accepted
from cointvar._linalg.arrays import Array, Flags


class Decision:
    """The p-values of an outcome, and where the sequence of its tests stops.

    The bootstrap decides each test for which it can; the limit law decides the others.
    """

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.level = outcome, outcome.request.level

    @cached_property
    def asymptotic(self) -> Array:
        return self.outcome.trace.pvalues()

    @cached_property
    def resampled(self) -> Array:
        """Empty without a bootstrap."""
        pairs = zip(self.outcome.replications, self.outcome.trace.statistics, strict=False)
        return np.array([draws.pvalue(statistic) for draws, statistic in pairs])

    @cached_property
    def by_bootstrap(self) -> Flags:
        """Where the bootstrap has a p-value, from enough replications that it could reject."""
        flags = np.zeros(len(self.asymptotic), bool)
        for i, draws in enumerate(self.outcome.replications):
            flags[i] = np.isfinite(self.resampled[i] + draws.critical_value(self.level))
        return flags

    @cached_property
    def pvalues(self) -> Array:
        """Those that decide."""
        if not self.by_bootstrap.any():
            return self.asymptotic
        return np.where(self.by_bootstrap, self.resampled, self.asymptotic)

    @cached_property
    def stop(self) -> Stop:
        return first_accepted(self.pvalues, self.level)

    def ranks(self, stop: Stop) -> tuple[int, int | None] | None:
        """The ranks at `stop`; past the last hypothesis, those of the unrestricted VAR."""
        design = self.outcome.design
        unrestricted = (design.spec.p, None if design.order == 1 else 0)
        return [*self.outcome.ranks, unrestricted][stop.position] if stop.decided else None

    def close_calls(self) -> list[int]:
        """The tests on the path whose bootstrap p-value is within chance of the level."""
        return [
            i
            for i, draws in enumerate(self.outcome.replications[: self.stop.position + 1])
            if self.by_bootstrap[i]
            and abs(self.pvalues[i] - self.level)
            < 2 * np.sqrt(self.level * (1 - self.level) / len(draws.valid))
        ]
