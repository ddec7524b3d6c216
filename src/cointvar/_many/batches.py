"""The reduced-rank regressions of a batch of systems: on the kernel if it is large."""

from functools import partial
from typing import NamedTuple

import numpy as np

from cointvar._estimation.systems import Regressor
from cointvar._inference.engine import Engine, attempt, compiled_engine, warn_of_slower_path
from cointvar._linalg.arrays import Array, Flags
from cointvar._many.factors import SUSPECT, batch_size, canonical, factorise, root_of_moves
from cointvar._many.layout import Layout, term_values

# The size alone chooses the kernel, not the cache, so that a call always gives the same digits.
# With more columns than `WIDEST`, its factors outgrow the processor's cache.
LARGE, WIDEST = 4000, 100
# The numbers in the systems that are solved together, and the kernel's lanes, which it should fill.
_NUMBERS, _LANES = 150_000, 16
# A canonical correlation this near to zero may be rounding alone, which gives the kernel no vector.
_NO_GAIN = 1e-20


class Batch(NamedTuple):
    """The results of `canonical`, and the numbers of failed and of nearly collinear systems."""

    arrays: list[Array]
    failed: int
    close: int


def solve(layout: Layout, data: Array) -> Batch:
    """Solve the systems in `data` (..., rows, p). Those that `CVAR` would refuse get NaN."""
    *batch, rows, p = data.shape
    systems = data.reshape(-1, rows, p)
    if len(systems) < LARGE or layout.width > WIDEST:
        found = _solve(layout, systems, None)
    else:
        found, reason = attempt(partial(_with_engine, layout, systems), compiled_engine())
        if reason:
            warn_of_slower_path(reason, "batch")
    return found._replace(arrays=[x.reshape(*batch, *x.shape[1:]) for x in found.arrays])


def _with_engine(layout: Layout, systems: Array, engine: Engine) -> Batch:
    return _solve(layout, systems, engine.regressions)


def _solve(layout: Layout, systems: Array, kernel: Regressor | None) -> Batch:
    """NumPy solves and checks the systems that the `kernel` leaves in doubt, or all of them."""
    n, rows, p = systems.shape
    found = [np.empty((n, *shape)) for shape in ((p,), (len(layout.rows), p), (p, p))]
    rest = np.flatnonzero(~_on_kernel(layout, systems, kernel, found)) if kernel else np.arange(n)
    size, failed, close = batch_size(layout, rows), 0, 0
    group = size * max(_NUMBERS // (size * layout.width**2), 1)
    for start in range(0, len(rest), group):
        some = rest[start : start + group]
        parts = [
            factorise(layout, np.ascontiguousarray(systems[some[i : i + size]].mT))
            for i in range(0, len(some), size)
        ]
        bad = np.concatenate([part.failed for part in parts])
        factors = np.concatenate([part.values for part in parts])
        for whole, values in zip(found, canonical(layout, factors), strict=True):
            values[bad] = np.nan
            whole[some] = values
        failed += int(bad.sum())
        close += sum(int(part.close.sum()) for part in parts)
    return Batch(found, failed, close)


def _on_kernel(layout: Layout, systems: Array, kernel: Regressor, found: list[Array]) -> Flags:
    """Fill in `found`, and flag the systems that are clear of the checks of `CVAR`."""
    n, rows, p = systems.shape
    terms = term_values(layout.unrestricted + layout.restricted, rows - layout.lags)
    clear, group = np.empty(n, bool), _LANES * max(_NUMBERS // (_LANES * rows * p), 1)
    for start in range(0, n, group):
        some = slice(start, start + group)
        own = kernel(systems[some], terms, len(layout.unrestricted))
        found[0][some], found[2][some] = own.gains, own.loadings
        found[1][some] = own.vectors[:, layout.rows]
        with np.errstate(all="ignore"):
            sound = own.left > SUSPECT * root_of_moves(own.moves, own.sizes)
        clear[some] = (sound & (own.gains > _NO_GAIN)).all(axis=1)
    return clear
