"""Simulation of the asymptotic distributions of the rank statistics.

They do not depend on r, so we take r = 0, with s random walks W1 and s2 cumulated ones, of W2.
In the limit the statistic is a sum of squares explained in two regressions of the shocks
(Johansen 1995; Paruolo 1996; Rahbek, Kongsted and Jorgensen 1999):

- all shocks on the levels (W1, cumulated W2, their terms), given the differences (W2, its terms);
- the shocks of W2 on the differences. This part alone is the test of s given r.

A trend that no restricted term takes up dominates one stochastic trend, and takes its place.
Where that could be an exogenous trend or one of the system's own, the result depends on which
(Harbo, Johansen, Nielsen and Rahbek 1998). It is taken to be exogenous, which gives the largest
critical values.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

import numpy as np

from cointvar._design.deterministic import CASES
from cointvar._inference import workers
from cointvar._inference.distribution import Distribution, from_sample
from cointvar._linalg.arrays import Array

# Richardson's weights for paths of n, n / 2 and n / 4 steps cancel errors in 1 / n and 1 / n**2.
_WEIGHTS = np.array([8.0, -6.0, 1.0]) / 3
_BATCH_NUMBERS = 400_000

Statistic = Literal["trace", "max_eigenvalue", "given_r"]


class Cell(NamedTuple):
    """Identifies one distribution. ``"given_r"`` has s = 0, and ``"max_eigenvalue"`` s2 = 0."""

    statistic: Statistic
    deterministic: str
    s: int
    s2: int


@dataclass(frozen=True)
class Extras:
    """The exogenous trends, and the breaks as sample fractions, that change a distribution."""

    exogenous_i1: int = 0
    exogenous_i2: int = 0
    shifts: tuple[float, ...] = ()
    trend_breaks: tuple[float, ...] = ()


def simulate(
    cells: Sequence[Cell], extras: Extras, *, steps: int, draws: int, seed: int, n_jobs: int
) -> dict[Cell, Distribution]:
    """Simulate `cells` from the same `draws` paths of `steps` steps, a multiple of 4.

    The mean and variance are extrapolated to infinitely many steps; the shape is that at `steps`.
    """
    walks = max(cell.s + cell.s2 for cell in cells) + extras.exogenous_i1 + extras.exogenous_i2
    size = max(1, _BATCH_NUMBERS // (walks * steps))
    jobs = workers.batches(partial(_draw, cells, extras, walks, steps), draws, size, [seed, walks])
    results = workers.run(jobs, n_jobs, "Simulating critical values")
    means, squares = np.sum([sums for _, sums in results], axis=0) / draws
    mean, variance = _WEIGHTS @ means, _WEIGHTS @ (squares - means**2)
    finest = np.concatenate([values for values, _ in results], axis=1)
    return {
        cell: from_sample(finest[i].astype(float), float(mean[i]), float(variance[i]))
        for i, cell in enumerate(cells)
    }


def _draw(
    cells: Sequence[Cell], extras: Extras, walks: int, steps: int, rng: np.random.Generator, n: int
) -> tuple[Array, Array]:
    """The statistics on the finest paths; their sums and sums of squares on all three."""
    shocks = rng.standard_normal((n, walks, steps))
    values = np.empty((3, len(cells), n))
    for grid in values:
        found = dict(_statistics(shocks, cells, extras))
        grid[:] = [found[cell] for cell in cells]
        shocks = (shocks[..., 0::2] + shocks[..., 1::2]) / np.sqrt(2)
    sums = np.stack([values.sum(axis=-1), (values**2).sum(axis=-1)])
    return values[0].astype(np.float32), sums


class _Moments:
    """Cross products of the shocks, their walks, their cumulated walks and the terms."""

    def __init__(self, shocks: Array, extras: Extras, cumulate: bool) -> None:
        n, walks, steps = shocks.shape
        u = (np.arange(steps) + 0.5) / steps
        terms = [u**0, u, u**2]
        terms += [np.clip((u - v) * steps + 0.5, 0, 1) for v in extras.shifts + extras.trend_breaks]
        terms += [np.maximum(u - v, 0) for v in extras.trend_breaks]
        walk = (shocks.cumsum(axis=-1) - shocks) / np.sqrt(steps)
        series = [np.broadcast_to(terms, (n, len(terms), steps)), shocks, walk]
        if cumulate:
            series.append(walk.cumsum(axis=-1) / steps)
        stacked = np.concatenate(series, axis=1)
        self.products = stacked @ stacked.mT

        # Positions in `products`. The powers of time come first, each at its exponent.
        counts = [3, len(extras.shifts), *[len(extras.trend_breaks)] * 2, walks, walks, walks]
        blocks = [block.tolist() for block in np.split(np.arange(sum(counts)), np.cumsum(counts))]
        self.shifts, self.break_steps, self.breaks = blocks[1:4]
        self.shocks, self.walks, self.cumulated = blocks[4:7]


def _statistics(
    shocks: Array, cells: Sequence[Cell], extras: Extras
) -> Iterator[tuple[Cell, Array]]:
    moments = _Moments(shocks, extras, bool(extras.exogenous_i2) or any(c.s2 for c in cells))
    groups: dict[tuple[str, int], list[Cell]] = {}
    for cell in cells:
        groups.setdefault((cell.deterministic, cell.s2), []).append(cell)
    for (deterministic, s2), group in groups.items():
        most = max(cell.s for cell in group)
        differences, levels = _explained(moments, extras, deterministic, most, s2)
        given_r = (differences[:, :s2] ** 2).sum(axis=(1, 2))
        for cell in group:
            z = levels[:, : s2 + cell.s, : levels.shape[-1] - most + cell.s]
            if cell.statistic == "trace":
                yield cell, given_r + np.einsum("nij,nij->n", z, z)
            elif cell.statistic == "max_eigenvalue":
                yield cell, np.linalg.eigvalsh(z @ z.mT)[:, -1]
            else:
                yield cell, given_r


def _explained(
    m: _Moments, extras: Extras, deterministic: str, s: int, s2: int
) -> tuple[Array, Array]:
    """The shocks' coordinates on the orthonormalised differences, and on the levels.

    Shocks are rows, those of W2 first. W1 comes last, so that a smaller s is a leading block.
    """
    case = CASES[deterministic]
    own = len(m.walks) - extras.exogenous_i1 - extras.exogenous_i2
    w1, w2, cumulated = m.walks[s2 : s2 + s], m.walks[:s2], m.cumulated[:s2]
    exogenous_differences = m.walks[own:] if extras.exogenous_i2 else []
    exogenous_levels = m.cumulated[own:] if extras.exogenous_i2 else m.walks[own:]
    drift = len(case.differences + case.unrestricted)
    if case.drifts and case.unrestricted and extras.exogenous_i2:
        exogenous_differences[0], exogenous_levels[0] = 1, 2
    elif case.drifts and extras.exogenous_i1:
        exogenous_levels[0] = drift
    elif case.drifts and case.unrestricted and s2:
        w2, cumulated = [1, *w2[:-1]], [2, *cumulated[:-1]]
    elif case.drifts and s:
        w1 = [drift, *w1[:-1]]
    differences = [*case.differences, *m.break_steps, *exogenous_differences, *w2]
    levels = [*case.levels, *m.shifts, *m.breaks, *exogenous_levels, *cumulated, *w1]

    order = np.array([*case.unrestricted, *differences, *levels, *m.shocks[: s2 + s]])
    factor = np.linalg.cholesky(m.products[:, order[:, None], order])
    first, second, last = np.cumsum([len(case.unrestricted), len(differences), len(levels)])
    return factor[:, last:, first:second], factor[:, last:, second:last]
