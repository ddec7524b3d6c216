"""Indicator saturation of the unrestricted VAR (Hendry, Johansen and Santos 2008).

A dummy's *gain* is the fall in log|Omega| that it brings, and its *price* is the critical value of
that gain. Blocks of impulses give a first set of dummies. Then single dummies are added, dropped
and exchanged for as long as that lowers log|Omega| plus the prices, so the search cannot cycle.
"""

from collections.abc import Iterable, Iterator
from math import ceil
from typing import NamedTuple

import numpy as np
import scipy

from cointvar._design.compression import compress
from cointvar._design.regressors import Design
from cointvar._design.terms import impulse_rows
from cointvar._diagnostics.outliers import Dummy
from cointvar._estimation.estimates import first_order
from cointvar._estimation.resampling import Source
from cointvar._linalg.arrays import Array

Chosen = frozenset[Dummy]

# Random walks fit steps by chance, so the critical values for shifts are simulated.
SHIFT_LEVEL, OUTLIER_SHIFT_LEVEL, SHIFT_DRAWS = 0.05, 0.025, 99
_BATCH = 33
MOST_DUMMIES = 100
# A shorter regime than this, besides the shift's own impulses, is a run of outliers.
_SHORTEST_REGIME = 4
# A dummy with less than this left, given the other regressors, is in the model already.
_COVERED = 1e-7
_IMPROVEMENT = 1e-9
_TINY = np.finfo(float).tiny


class Regression(NamedTuple):
    """Orthonormal bases of a VAR's regressors (T, k) and residuals (T, p), and its log|Omega|."""

    basis: Array
    white: Array
    log_determinant: float

    @classmethod
    def of(cls, columns: Array, p: int) -> "Regression":
        """Regress the last `p` of the `columns` on the others."""
        q, r = np.linalg.qr(columns)
        return cls(q[:, :-p], q[:, -p:], 2 * float(np.log(np.abs(r.diagonal()[-p:]) + _TINY).sum()))


class Saturation:
    """The search in one model. `level` is that of the test of each impulse or transitory dummy."""

    def __init__(self, design: Design, level: float, shifts: bool, seed: int) -> None:
        spec = design.spec
        self.design, self.level, self._run = design, level, spec.impulses_per_break
        self.spare = spare_observations(design)
        self._own = np.isin(np.arange(spec.first, spec.last + 1), impulse_rows(spec))
        self._shift_dates = np.arange(_SHORTEST_REGIME, spec.nobs - self._run - _SHORTEST_REGIME)
        self.prices = {
            kind: np.full(spec.nobs, self._price(self.spare + spec.p))
            for kind in ("impulses", "transitory")
        }
        self._premium = np.inf
        self._costs: dict[Chosen, float] = {}
        if shifts and len(self._shift_dates):
            price, self._premium = self._shift_prices(seed)
            self.prices["shifts"] = np.full(spec.nobs, price)

    def search(self) -> Chosen:
        """Return a set of dummies that no single change improves."""
        chosen = self._improved(self._from_blocks())
        outliers = [dummy.position for dummy in chosen if dummy.argument != "shifts"]
        if outliers and np.isfinite(self._premium):
            # An outlier gives a shift its date, so the shift need not pay for the search again.
            known = self.prices["impulses"][outliers] + self._premium
            self.prices["shifts"][outliers] = np.minimum(self.prices["shifts"][outliers], known)
            self._costs.clear()
            chosen = self._improved(chosen)
        self._costs.clear()
        return _simplest(chosen)

    def columns(self, dummy: Dummy) -> Array:
        """The regressors (T, m) that `dummy` adds to the model; a shift's step is the last."""
        t = np.arange(self.design.spec.nobs) - dummy.position
        if dummy.argument != "shifts":
            return (1.0 * (t == 0) - (t == 1) * (dummy.argument == "transitory"))[:, None]
        impulses = [t == i for i in range(self._run) if not self._own[dummy.position + i]]
        return np.column_stack([*impulses, t > 0]).astype(float)

    def regression(self, chosen: Chosen) -> Regression:
        """The VAR with the `chosen` dummies."""
        added = [self.columns(dummy) for dummy in sorted(chosen)]
        return Regression.of(np.hstack([*added, self.design.observed]), self.design.spec.p)

    def has_room(self, chosen: Chosen) -> bool:
        """Whether one more dummy would leave two thirds of the spare observations."""
        return len(chosen) < MOST_DUMMIES and self._width(chosen) < self.spare // 3

    def penalty(self, chosen: Chosen) -> float:
        """Sum the prices, which rise as the dummies use up degrees of freedom."""
        total = sum(float(self.prices[kind][t]) for kind, t in sorted(chosen))
        return total * self.spare / (self.spare - (self._width(chosen) - 1) / 2)

    def _width(self, chosen: Chosen) -> int:
        return sum(1 + self._run * (dummy.argument == "shifts") for dummy in chosen)

    def _is_better(self, new: Chosen, old: Chosen) -> bool:
        """Compare by refitting, since near an exact fit the gains are only rounding errors."""
        return new != old and self._cost(new) < self._cost(old) - _IMPROVEMENT

    def _cost(self, chosen: Chosen) -> float:
        if chosen not in self._costs:
            self._costs[chosen] = self.regression(chosen).log_determinant + self.penalty(chosen)
        return self._costs[chosen]

    def _price(self, df: int) -> float:
        """The critical gain of one regressor, with `df` residual degrees of freedom before it."""
        p = self.design.spec.p
        return -float(np.log(scipy.special.betaincinv((df - p) / 2, p / 2, self.level)))

    def _from_blocks(self) -> Chosen:
        """Give every date of one block an impulse, and keep the significant ones of each block."""
        basis, white, _ = self.regression(frozenset())
        nobs, k = basis.shape
        excess = np.empty(nobs)
        for block in np.array_split(np.arange(nobs), max(2, ceil(1.5 * nobs / self.spare))):
            x, y = basis[block], white[block]
            # The ridge lets a block hold a regressor that is zero outside it.
            weights = np.linalg.solve((1 + _COVERED) * np.eye(k) - x.T @ x, x.T)
            errors = y + x @ (weights @ y)
            squares = (1 + _COVERED) * np.eye(y.shape[1]) - y.T @ errors
            sizes = (errors * np.linalg.solve(squares, errors.T).T).sum(axis=1)
            gains = np.log1p(np.abs(sizes) / (1 + (x * weights.T).sum(axis=1)))
            excess[block] = gains - self._price(nobs - len(block) - k + 1)
        dates = np.argsort(-excess)[: (excess > 0).sum()].tolist()
        chosen = self._with_impulses(frozenset(), dates)
        # A wrong value is dealt with first, or steps would stand in for the lags that it spoils.
        for t in dates[:MOST_DUMMIES]:
            chosen = min(chosen, self._with_run(chosen, t), key=self._cost)
        return chosen

    def _improved(self, chosen: Chosen) -> Chosen:
        while True:
            start = chosen
            while self._is_better(larger := self._with_best(chosen), chosen):
                chosen = larger
            for dummy in sorted(chosen):
                if dummy in chosen:
                    best = min(self._without(chosen, dummy), key=self._cost)
                    if self._is_better(best, chosen):
                        chosen = best
            if chosen == start:
                return chosen

    def _with_best(self, chosen: Chosen) -> Chosen:
        """Add the dummy whose gain most exceeds its price, if there is one."""
        if not self.has_room(chosen):
            return chosen
        fit, options = self.regression(chosen), [(self.penalty(chosen) - _IMPROVEMENT, chosen)]
        for kind, prices in self.prices.items():
            if kind == "shifts":
                gains = self._shift_gains(fit)
            else:
                gains = _single_gains(fit, kind == "transitory")
            t = int((gains - prices[: len(gains)]).argmax())
            larger = chosen | {Dummy(kind, t)}
            if gains[t] > 0 and self._width(larger) <= self.spare // 2:
                options.append((self.penalty(larger) - gains[t], larger))
        return min(options, key=lambda option: option[0])[1]

    def _without(self, chosen: Chosen, dummy: Dummy) -> Iterator[Chosen]:
        """Drop `dummy`, alone or with its neighbours, and try others in their place."""
        near = {d for d in chosen if abs(d.position - dummy.position) <= max(self._run, 1)}
        for rest in dict.fromkeys([chosen - {dummy}, chosen - near]):
            yield self._with_best(rest)
        yield self._with_run(chosen, dummy.position)

    def _with_run(self, chosen: Chosen, start: int) -> Chosen:
        """Put impulses at `start` and at every date that has it as a lag.

        One wrong value in the data pulls the lags' coefficients to zero. The later dates then fit
        well, and no one of them gains from an impulse until the others have theirs.
        """
        dates = range(start, min(start + self.design.spec.lags + 1, self.design.spec.nobs))
        kept = frozenset(d for d in chosen if d.position not in dates)
        return self._with_impulses(kept, dates)

    def _with_impulses(self, chosen: Chosen, dates: Iterable[int]) -> Chosen:
        """Add an impulse at each of the `dates` that the model does not cover yet."""
        for t in dates:
            if self.has_room(chosen) and _single_gains(self.regression(chosen), False)[t] > 0:
                chosen |= {Dummy("impulses", t)}
        return chosen

    def _shift_gains(self, fit: Regression) -> Array:
        """The gain of a shift at each date, with its impulses; zero where there can be none."""
        dates, both, k = self._shift_dates, np.hstack(fit[:2]), fit.basis.shape[1]
        rows = dates[:, None] + np.arange(self._run)
        new = ~self._own[rows]
        after = np.cumsum(both[::-1], axis=0)[::-1]
        sums = np.concatenate([both[rows] * new[..., None], after[dates + 1, None]], axis=1)
        products = np.tile(np.eye(self._run + 1), (len(dates), 1, 1))
        products[:, -1, -1] = len(both) - dates - 1
        products[:, -1, 1:-1] = products[:, 1:-1, -1] = new[:, 1:]
        before = np.linalg.det(products - sums[..., :k] @ sums[..., :k].mT)
        left = np.linalg.det(products - sums @ sums.mT)
        gains, free = np.zeros(len(both)), before > _COVERED
        gains[dates[free]] = -np.log(np.maximum(left[free] / before[free], 1e-15))
        return gains

    def _shift_prices(self, seed: int) -> tuple[float, float]:
        """Simulate the critical gain of a shift at any date, and over an impulse at a given one.

        The samples come from the model of rank 0 with Gaussian errors.
        """
        design, rng = self.design, np.random.default_rng(seed)
        null = first_order(design, compress(design), 0)
        source, root = (
            Source(design, null.var_coefs, null.residuals),
            np.linalg.cholesky(null.omega),
        )
        largest, extra = [], []
        for _ in range(SHIFT_DRAWS // _BATCH):
            for path in source.paths(rng.standard_normal((_BATCH, *null.residuals.shape)) @ root.T):
                fit = Regression.of(design.matrix(path), design.spec.p)
                gains = self._shift_gains(fit)
                largest.append(gains.max())
                extra.append((gains - _single_gains(fit, False))[self._shift_dates])
        price = np.sort(largest)[-round(SHIFT_LEVEL * (SHIFT_DRAWS + 1))]
        return price, float(np.quantile(extra, 1 - OUTLIER_SHIFT_LEVEL)) if self._run else np.inf


def spare_observations(design: Design) -> int:
    """Count the observations beyond the least with which the unrestricted VAR can be estimated."""
    return design.spec.nobs - len(design.columns)


def _simplest(chosen: Chosen) -> Chosen:
    """Write a transitory dummy with an impulse at one of its dates as two impulses."""
    for dummy in sorted(chosen):
        pair = {Dummy("impulses", dummy.position + i) for i in (0, 1)}
        if dummy.argument == "transitory" and pair & chosen:
            return _simplest(chosen - {dummy} | pair)
    return chosen


def _single_gains(fit: Regression, transitory: bool) -> Array:
    """The gain of an impulse or a transitory dummy at each date; zero where there can be none."""
    x, e = (np.diff(rows, axis=0) if transitory else rows for rows in fit[:2])
    room = 1 + transitory - (x**2).sum(axis=1)
    share = (e**2).sum(axis=1) / np.where(room > _COVERED, room, np.inf)
    return -np.log(np.maximum(1 - share, 1e-15))
