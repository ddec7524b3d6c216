"""The choice of ranks that a table of tests makes, and the reasons to doubt it."""

from functools import cached_property

import numpy as np

from cointvar._design.feasibility import regressor_count
from cointvar._inference.sequence import Stop, first_accepted
from cointvar._linalg.arrays import Array, Flags
from cointvar._rank.outcome import Outcome

Ranks = tuple[int, int | None]

# For random walks and n coefficients in each equation, simulation puts the trace statistic near
# T / (T - 2n/3) times its limit. A sample is short if that triples the size of a 5% test.
_INFLATION, _NOMINAL, _TOLERATED = 2 / 3, 0.05, 0.15
_FAR_OUT = 1e-4


class Decision:
    """The p-values of an outcome, and where the sequences of its tests stop.

    The bootstrap decides each test for which it can; the asymptotic distribution decides the
    others. Every array has an entry for each hypothesis, which is NaN where it has no such test.
    """

    def __init__(self, outcome: Outcome) -> None:
        self.outcome, self.level = outcome, outcome.request.level

    @cached_property
    def asymptotic(self) -> Array:
        return self.outcome.trace.pvalues()

    @cached_property
    def resampled(self) -> Array:
        """The bootstrap p-values of the tests against the unrestricted VAR."""
        return self._resampled(self.outcome.trace.statistics, 0)

    @cached_property
    def second_resampled(self) -> Array:
        """The bootstrap p-values of the maximum-eigenvalue tests or, for I(2), of s given r."""
        found = self._resampled(self.outcome.second.statistics, 1)
        return found if self.outcome.design.order == 1 else np.where(self.s2 > 0, found, np.nan)

    @cached_property
    def max_statistics(self) -> Array:
        """In the I(2) model, the maximum-eigenvalue statistic of each hypothesis's r."""
        trace = np.append(self.outcome.trace.statistics[self.s2 == 0], 0.0)
        return -np.diff(trace)[[r for r, _ in self.outcome.ranks]]

    @cached_property
    def max_resampled(self) -> Array:
        """The bootstrap p-values of `max_statistics`, which have no asymptotic ones."""
        return self._resampled(self.max_statistics, 2)

    @cached_property
    def s2(self) -> Array:
        """The number of I(2) trends."""
        p = self.outcome.design.spec.p
        return np.array([0 if s is None else p - r - s for r, s in self.outcome.ranks])

    @cached_property
    def by_bootstrap(self) -> Flags:
        """Where the bootstrap has a p-value, from enough replications that it could reject."""
        flags = np.zeros(len(self.asymptotic), bool)
        for i, draws in enumerate(self.outcome.replications):
            flags[i] = np.isfinite(self.resampled[i] + draws.critical_value(self.level))
        return flags

    @cached_property
    def pvalues(self) -> Array:
        """The p-values, bootstrap or asymptotic, that decide the tests against the VAR."""
        return np.where(self.by_bootstrap, self.resampled, self.asymptotic)

    @cached_property
    def evidence(self) -> Array:
        """The deciding p-values in columns: against the VAR, of s given r, and against r + 1.

        The I(1) model has the first column alone.
        """
        if self.outcome.design.order == 1:
            return self.pvalues[:, None]
        given_r = np.where(self.by_bootstrap, self.second_resampled, self.outcome.second.pvalues())
        maximum = np.where(self.by_bootstrap, self.max_resampled, np.nan)
        return np.column_stack([self.pvalues, given_r, maximum])

    @cached_property
    def smallest(self) -> Array:
        """Each hypothesis's smallest p-value: it is rejected if any of its tests rejects it."""
        return np.fmin.reduce(self.evidence, axis=1)

    @cached_property
    def stop(self) -> Stop:
        """Where the tests against the unrestricted VAR stop."""
        return first_accepted(self.pvalues, self.level)

    @cached_property
    def recommendation(self) -> Stop:
        """Where the sequence stops: at the first hypothesis that none of its tests rejects."""
        return first_accepted(self.smallest, self.level)

    @property
    def asymptotic_recommendation(self) -> Stop:
        """Where the recommendation would be without the bootstrap."""
        if self.outcome.design.order == 1:
            return first_accepted(self.asymptotic, self.level)
        return first_accepted(np.fmin(self.asymptotic, self.outcome.second.pvalues()), self.level)

    @property
    def recommended(self) -> Ranks | None:
        return self.ranks(self.recommendation)

    @property
    def alternatives(self) -> list[int]:
        """The later hypotheses that no test rejects either."""
        later = range(self.recommendation.position + 1, len(self.smallest))
        return [i for i in later if self.smallest[i] > self.level]

    @property
    def short_sample(self) -> bool:
        """Whether the asymptotic test would reject a true r = 0 far too often."""
        spec, dist = self.outcome.design.spec, self.outcome.trace.laws[int(self.s2.argmin())]
        shrinkage = 1 - _INFLATION * regressor_count(spec) / spec.nobs
        return dist is not None and bool(dist.sf(shrinkage * dist.ppf(1 - _NOMINAL)) > _TOLERATED)

    def ranks(self, stop: Stop) -> Ranks | None:
        """The ranks at `stop`; past the last hypothesis, those of the unrestricted VAR."""
        design = self.outcome.design
        unrestricted = (design.spec.p, None if design.order == 1 else 0)
        return [*self.outcome.ranks, unrestricted][stop.position] if stop.decided else None

    def close_calls(self) -> list[int]:
        """List the hypotheses tested whose p-value is within simulation error of the level."""
        found = []
        for i, draws in enumerate(self.outcome.replications[: self.recommendation.position + 1]):
            if self.by_bootstrap[i]:
                count = len(draws.valid)
                error = np.sqrt(self.level * (1 - self.level) / count)
                # Few replications cannot give a small p-value, however far out the statistic is.
                far = self.pvalues[i] * (count + 1) < 1.5 and self.asymptotic[i] < _FAR_OUT
                found += [i] * bool(abs(self.smallest[i] - self.level) < 2 * error and not far)
        return found

    def _resampled(self, statistics: Array, which: int) -> Array:
        if not self.outcome.replications:
            return np.full(len(statistics), np.nan)
        pairs = zip(self.outcome.replications, statistics, strict=True)
        return np.array([draws.pvalue(statistic, which) for draws, statistic in pairs])
