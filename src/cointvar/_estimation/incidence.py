"""Linear restrictions on (beta : beta1), as conditions on a span and on coordinates within it.

Write the whitened vectors as Q M, with Q orthonormal and M block triangular. The likelihood depends
on Q alone, and the restrictions are C vec(Q M) = 0. In these terms nothing happens where the
vectors become dependent: M is singular there, and Newton's method passes through.
"""

from collections.abc import Callable
from typing import NamedTuple

from cointvar._estimation.newton import Ends
from cointvar._estimation.profile import Profile
from cointvar._linalg.arrays import Array, Integers


class Incidence(NamedTuple):
    """The problem in a batch of n samples, with q rows and w = r + s vectors.

    Attributes
    ----------
    profile : Profile
        With q rows throughout; beta alone enters B.
    conditions : (n, q, k w)
        The k orthonormal matrices to which Q M must be orthogonal, side by side.
    r, roots : int
        The number of beta's vectors, and of small roots: r again, or p in the I(1) model.
    shears : (2, m)
        Each vector that the restrictions allow to take in a multiple of another, or of itself,
        and that other.
    """

    profile: Profile
    conditions: Array
    r: int
    roots: int
    shears: Integers


# Takes a problem, starting values (n, q, w) that meet its conditions, and the sample of each.
ConstrainedMinimiser = Callable[[Incidence, Array, Integers], Ends]
