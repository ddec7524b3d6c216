"""The generic properties of a hypothesis, which are found at random parameter values.

Data would add near-singularities of their own (Boswijk and Doornik 2003, section 3.1).
Restrictions may be written for variables of any size, so two sets of units are tried.
"""

from bisect import bisect_left
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from cointvar._errors import CointvarError
from cointvar._linalg.arrays import Array
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.jacobian import Jacobian
from cointvar._restrictions.space import Contradiction, Space, independence, plain_rulers
from cointvar._restrictions.symmetry import Symmetry

MAX_ENTRIES = 2500
_TRIES, _DEPENDENT = 24, 1e-10
# How far from the estimate its branch is examined. Branches that bind the adjustments lie closer.
_NEARBY = {False: 0.05, True: 1e-4}


class Generic(NamedTuple):
    """The Jacobian at a generic point, and the `sizes` (q,) of the rows of X* there."""

    jacobian: Jacobian
    sizes: Array


def require_size(hypothesis: Restrictions) -> None:
    """Raise an error if the model's Jacobian would take too much time or memory."""
    if (size := hypothesis.layout.size) > MAX_ENTRIES:
        raise CointvarError(
            f"The long-run matrices have {size} entries, above the limit of {MAX_ENTRIES} for "
            "restrictions and standard errors. Use fewer variables or lower ranks."
        )


def require_possible(hypothesis: Restrictions, sizes: Array) -> None:
    """Raise an error at the first restriction that is contradictory or lowers a rank."""
    require_size(hypothesis)
    if not _fault(hypothesis, sizes):
        return

    def fault(count: int) -> str:
        first = hypothesis.statements[:count]
        return _fault(
            Restrictions(hypothesis.layout, first, hypothesis.function, hypothesis.any_psi), sizes
        )

    count = bisect_left(range(len(hypothesis.statements)), True, key=lambda n: bool(fault(n)))
    if not count:
        raise CointvarError(f"The NonlinearRestriction, near its start: {fault(0)}")
    hypothesis.statements[count - 1].refuse(fault(count))


def ordinary(hypothesis: Restrictions, sizes: Array, estimate: Array) -> Generic:
    """Evaluate the Jacobian at a few random points, and return the one of highest rank."""
    found = []
    for units in (np.ones_like(sizes), sizes)[bool(hypothesis.derived) :]:
        space, layout = Space(hypothesis, plain_rulers(hypothesis.layout, units)), hypothesis.layout
        left = np.diag(np.concatenate([units[layout.z1_rows], units[layout.z2_rows]]))
        right = np.diag(1 / units[: layout.p])
        points = _points(space, estimate)[:2]
        found += [Generic(Jacobian(space, theta, left, right), units) for theta in points]
        if found and found[0].jacobian.rank == layout.dimension:
            break
    return max(found, key=lambda generic: generic.jacobian.rank)


def _points(space: Space, near: Array | None = None) -> Array:
    rng = np.random.default_rng(0)
    theta = space.random(_TRIES, rng)
    if space.function:
        start = space.function.start
        noise = rng.standard_normal((_TRIES, len(start)))
        theta[:, : len(start)] = start + 0.1 * noise * space.function.scales
    if space.conditions and near is not None:
        # Conditions may give the hypothesis several branches: keep the estimate's.
        own = np.hstack(
            [theta[:1, : space.nonlinear], space.coordinates(near[None])[:, space.nonlinear :]]
        )
        part = slice(space.nonlinear, space.size if space.bound else space.levels)
        theta[:, part] = Symmetry(space).tidy(own)[:, part] + _NEARBY[space.bound] * theta[:, part]
    theta, sound = space.settle(theta)
    return theta[sound]


def _fault(hypothesis: Restrictions, sizes: Array) -> str:
    """Describe what is wrong with the hypothesis, or return "" if nothing is."""
    faults = []
    for units in (np.ones_like(sizes), sizes):
        try:
            space = Space(hypothesis, plain_rulers(hypothesis.layout, units))
        except Contradiction:
            return "This contradicts itself or the restrictions before it. Drop one of them."
        x = space.point(_points(space))
        if not len(x) and space.bound:
            faults.append(
                "No model with these ranks meets this together with any restrictions before it. "
                "Drop a restriction, or change the ranks."
            )
        elif not len(x):
            faults.append(
                "No tau of full rank is orthogonal to such loadings. Drop a restriction on tau or "
                "on tau_perp."
                if space.tied
                else "The function is not defined there. Give other starting values."
            )
        else:
            faults.append(next(_collapses(space, x), ""))
        if not faults[-1]:
            return ""
    return faults[0]


def _collapses(space: Space, x: Array) -> Iterator[str]:
    layout, index = space.layout, space.layout.index
    spans = {
        "beta": ("beta", index["beta"], "r"),
        "alpha": ("alpha", index["alpha"], "r"),
        "tau_perp": ("tau_perp", index["tau_perp"][:, space.hypothesis.loaded], "s2"),
        "alpha2": ("alpha2", index["alpha2"][:, space.hypothesis.weighted], "s2"),
        "tau": ("beta", layout.tau, "r + s"),
        "(alpha : alpha1)": ("alpha", layout.adjusting, "r + s"),
    }
    for name, (ruler, positions, rank) in spans.items():
        variables = (space.rulers[ruler] @ x[:, positions])[:, : layout.p]
        if independence(variables).max() < _DEPENDENT:
            yield (
                f"With this restriction, the variables' rows of {name} cannot have rank "
                f"{positions.shape[1]}, which forces a lower {rank}. Drop a restriction, or change "
                "the ranks."
            )
