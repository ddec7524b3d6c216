"""What all systems of one size share: the places of their columns, and their distributions."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from cointvar._design import terms
from cointvar._design.deterministic import CASES, require_case
from cointvar._design.size_limits import MAX_REGRESSORS, require_size
from cointvar._errors import CointvarError, counted, require_integer
from cointvar._linalg.arrays import Array, Integers
from cointvar._rank.distributions import lookup
from cointvar._rank.simulation import Cell, Statistic

# Wider than the range of any distribution's knots, so that several can share one axis.
_APART = 32.0


class Layout(NamedTuple):
    """The columns of the I(1) form, in the order of `Design`.

    They are the unrestricted terms, the lagged differences, the restricted term, the lagged levels
    and the differences. A *factor* is their triangular factor, less the rows and columns of the
    unrestricted terms, and the slices refer to it.
    """

    p: int
    lags: int
    deterministic: str
    unrestricted: tuple[int, ...]
    restricted: tuple[int, ...]
    z2: slice
    levels: slice
    z0: slice
    # The columns of a factor that hold series: (lags + 1, p).
    series: Integers
    # The rows of beta that put the restricted term last.
    rows: Integers

    @property
    def width(self) -> int:
        """The number of columns, which is also the least number of observations."""
        return len(self.unrestricted) + int(self.z0.stop)

    @property
    def term_names(self) -> list[str]:
        return [terms.POWER_NAMES[n] for n in self.restricted]

    def require_rows(self, rows: int, remedy: str) -> None:
        """Refuse a sample of too few `rows`, initial lags included."""
        if rows < self.width + self.lags:
            raise CointvarError(
                f"{rows} observations are too few for {counted(self.p, 'variable')} with "
                f"{counted(self.lags, 'lag')} ({self.width + self.lags} needed). {remedy}"
            )


def checked_layout(p: int, lags: object, deterministic: str) -> Layout:
    """The layout for a user's arguments."""
    # The full checks would take a noticeable share of a single test's time.
    if type(lags) is int and lags > 0 and type(deterministic) is str:
        return _layout(p, lags, deterministic)
    require_case(deterministic, order=1)
    return _layout(p, require_integer("lags", lags, 1), deterministic)


@lru_cache(maxsize=64)
def _layout(p: int, lags: int, deterministic: str) -> Layout:
    require_case(deterministic, order=1)
    require_size(p, "variables", order=1)
    case = CASES[deterministic]
    free, q = case.unrestricted + case.differences, len(case.levels)
    if (count := p * lags + len(free) + q) > MAX_REGRESSORS:
        raise CointvarError(
            f"{count} regressors in each equation are above the limit of {MAX_REGRESSORS}. "
            "Use fewer lags or variables."
        )
    start, stop = p * (lags - 1), p * lags + q
    series = np.r_[:start, start + q : stop + p].reshape(lags + 1, p)
    blocks = slice(start, stop), slice(start + q, stop), slice(stop, stop + p)
    return Layout(p, lags, deterministic, free, case.levels, *blocks, series, np.r_[q : q + p, :q])


@lru_cache(maxsize=8)
def term_values(layout_terms: tuple[int, ...], nobs: int) -> Array:
    """These powers of time: (terms, nobs). With a trend, a free constant absorbs its origin."""
    return np.array([terms.power(n, np.arange(nobs)) for n in layout_terms]).reshape(-1, nobs)


class Tails(NamedTuple):
    """The distributions of a statistic at the ranks 0 to p - 1, evaluated in one step."""

    shapes: Array
    rates: Array
    offsets: Array
    knots: Array
    bends: Array

    def sf(self, statistics: Array) -> Array:
        """`Distribution.sf` for statistics of shape (..., p)."""
        special = scipy.special
        lower = special.ndtri(special.gammaincc(self.shapes, statistics * self.rates))
        places = self.offsets - np.minimum(np.maximum(lower, -_APART / 4), _APART / 4)
        return special.ndtr(np.interp(places, self.knots, self.bends) + lower)


@lru_cache(maxsize=64)
def tails(statistic: Statistic, p: int, deterministic: str) -> Tails:
    """The tabulated distributions that `CVAR.rank_test` uses."""
    found = [lookup(Cell(statistic, deterministic, p - r, 0)) for r in range(p)]
    means, variances = np.array([(d.mean, d.variance) for d in found]).T
    offsets = _APART * np.arange(p, dtype=float)
    # Beyond its own knots, each correction stays level.
    knots = np.array([[-_APART / 3, *d._knots, _APART / 3] for d in found]) + offsets[:, None]
    bends = np.array([np.pad(d._bend, 1, mode="edge") for d in found])
    return Tails(means**2 / variances, means / variances, offsets, knots.ravel(), bends.ravel())
