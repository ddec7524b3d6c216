"""The check of the I(1) or I(2) condition."""

from dataclasses import dataclass

import numpy as np

from cointvar._analysis.system import System

# Given parameters have no sampling error to judge by: such a root has a half-life of 14 periods.
_NEAR = 0.05


@dataclass(frozen=True)
class Conditions:
    """Whether the roots that the ranks leave free are clear of the unit circle.

    The condition's matrix is singular exactly if one of them is 1, and the roots, unlike that
    matrix, do not depend on units or normalisation.

    Attributes
    ----------
    order : int
        2 if there are I(2) trends, and otherwise 1.
    unit_roots : int
        How many roots the ranks put at one.
    largest_root : float
        The largest modulus among the others; NaN if there are none.
    explosive : bool
        Whether that is one or more.
    near_unit_root : complex or None
        One of them that is so near to one that the process may be of a higher order.
    """

    order: int
    unit_roots: int
    largest_root: float
    explosive: bool
    near_unit_root: complex | None

    @property
    def holds(self) -> bool:
        """Whether there is nothing to warn of."""
        return not self.warnings

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is doubtful, in words."""
        found = []
        if self.explosive:
            found.append(
                f"The I({self.order}) condition fails: a root of modulus {self.largest_root:.4f} "
                "is explosive or on the unit circle. The responses do not settle at the values "
                "that the trends give, and the stationary part is not stationary."
            )
        if self.near_unit_root is not None:
            found.append(
                f"A root of modulus {abs(self.near_unit_root):.3f} lies near one, besides the "
                f"{self.unit_roots} that the ranks put there. The process is near "
                f"I({self.order + bool(self.unit_roots)}), or its ranks are too high; the trends' "
                "matrices are then fragile, and their standard errors too small."
            )
        return tuple(found)


def check(system: System, near: complex | None) -> Conditions:
    """`near` is the root that a fit's diagnostics would flag; given parameters have their own."""
    free = np.delete(system.roots, np.flatnonzero(system.roots == 1)[: system.unit_roots])
    if not system.spec.nobs and len(free) and np.abs(free - 1).min() < _NEAR:
        near = complex(free[np.abs(free - 1).argmin()])
    largest = float(np.abs(free).max()) if len(free) else np.nan
    return Conditions(1 + bool(system.s2), system.unit_roots, largest, largest > 1 - 1e-9, near)
