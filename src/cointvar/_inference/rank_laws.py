"""Which limit law a model's rank statistics have: a shipped one, one simulated for it, or none."""

from collections.abc import Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from cointvar._design.deterministic import CASES
from cointvar._design.specification import Specification
from cointvar._errors import listing
from cointvar._inference import limits, rank_tables
from cointvar._inference.law import Distribution
from cointvar._inference.limits import Cell, Extras

# By the most trends that they serve: steps and draws that leave about 0.5% error in a 95% point.
_SIZES = ((3, 240, 40_000), (6, 400, 15_000), (20, 1000, 4000), (200, 4000, 1000))
# A regime shorter than this many steps cannot be told from its neighbours on the coarsest grid.
_SHORTEST_REGIME = 16
# The partial sums of independent noise hardly ever stray this far, in their own standard errors.
_PERSISTENT = 2.5


class Laws(NamedTuple):
    """The law of each cell that has one, where they come from, and what they assume."""

    of: Mapping[Cell, Distribution]
    source: str
    notes: tuple[str, ...]


def laws(spec: Specification, order: int, cells: Sequence[Cell], n_jobs: int) -> Laws:
    """The limit laws of `cells` in this model."""
    if spec.restricted_regressors.names:
        source = "none: the limit law depends on the restricted regressors"
        note = (
            "With restricted_regressors there are no asymptotic p-values. Use the bootstrap, or "
            "give the terms as shifts, trend_breaks or exogenous series."
        )
        return Laws({}, source, (note,))
    notes = _regressor_notes(spec, order) + _exogenous_notes(spec, order)
    if not (spec.exogenous.names or spec.shifts or spec.trend_breaks):
        return Laws({c: rank_tables.lookup(c) for c in cells}, "limit law, tabulated", notes)

    outside = len(spec.exogenous.names)
    _, steps, draws = next(size for size in _SIZES if spec.p + outside <= size[0])
    steps = max(steps, 4 * _SHORTEST_REGIME * len(spec.shifts + spec.trend_breaks))
    fraction = _fractions(spec, steps)
    extras = Extras(
        outside * (order == 1),
        outside * (order == 2),
        tuple(fraction[row] for row in spec.shifts),
        tuple(fraction[row] for row in spec.trend_breaks),
    )
    known = _simulated(tuple(cells), extras, steps, draws)
    if not known:
        known |= limits.simulate(
            cells, extras, steps=steps, draws=draws, seed=rank_tables.SEED, n_jobs=n_jobs
        )
    return Laws(known, f"limit law, simulated for this model ({draws} draws)", notes)


@cache
def _simulated(*_: object) -> dict[Cell, Distribution]:
    """The store of one simulation, which the number of workers has no part in naming."""
    return {}


def _fractions(spec: Specification, steps: int) -> dict[int, float]:
    """The share of the sample before each shift or break."""
    rows = sorted(spec.shifts + spec.trend_breaks)
    regimes = np.diff([spec.first, *rows, spec.last + 1]) / spec.nobs
    regimes = np.maximum(regimes, _SHORTEST_REGIME / steps)
    return dict(zip(rows, (regimes.cumsum() / regimes.sum()).tolist(), strict=False))


def _exogenous_notes(spec: Specification, order: int) -> tuple[str, ...]:
    if not spec.exogenous.names:
        return ()
    case = CASES[spec.deterministic]
    note = (
        f"The asymptotic p-values take the exogenous series to be I({order}), weakly exogenous "
        "and not cointegrated among themselves."
    )
    if case.drifts and (order == 1 or case.unrestricted):
        note += (
            " With this deterministic case they also depend on which series trend, and are the "
            "largest that they could be. 'restricted_trend' and the bootstrap have no such doubt."
        )
    return (note,)


def _regressor_notes(spec: Specification, order: int) -> tuple[str, ...]:
    """An unrestricted regressor that cumulates to a trend in the data changes the law."""
    names, values = spec.regressors
    if not names:
        return ()
    case, used = CASES[spec.deterministic], values[spec.first : spec.last + 1]
    if case.unrestricted or (order == 1 and case.differences):
        used = used - used.mean(axis=0)
    strays = np.abs(used.cumsum(axis=0)).max(axis=0) > _PERSISTENT * np.linalg.norm(used, axis=0)
    if not strays.any():
        return ()
    return (
        f"The asymptotic p-values do not allow for regressors that shift or trend, as "
        f"{listing(repr(names[j]) for j in np.flatnonzero(strays))} may. Use the bootstrap, or "
        "give such a term as a shift, a trend break or an exogenous series.",
    )
