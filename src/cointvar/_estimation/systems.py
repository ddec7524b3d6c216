"""What the kernel for a batch of separate I(1) systems returns."""

from collections.abc import Callable
from typing import NamedTuple

from cointvar._linalg.arrays import Array


class Regressions(NamedTuple):
    """The reduced-rank regressions of n systems, and the figures that show which are sound.

    Attributes
    ----------
    gains, vectors, loadings : (n, p), (n, q, p), (n, p, p)
        As in `ReducedRank`, with any restricted term in the first row of the vectors.
    left : (n, p)
        The least norm that a column of each series has, given the columns before it.
    moves, sizes : (n, p)
        Each series' sum of squares, in second differences and in levels.
    """

    gains: Array
    vectors: Array
    loadings: Array
    left: Array
    moves: Array
    sizes: Array


# Takes the levels (n, rows, p), the deterministic terms (k, nobs), and how many are unrestricted.
Regressor = Callable[[Array, Array, int], Regressions]
