"""The estimates under a hypothesis: their matrices, identification and standard errors."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from cointvar._design.compression import compress
from cointvar._design.regressors import Design
from cointvar._design.specification import Specification
from cointvar._estimation.estimates import Estimates
from cointvar._linalg.arrays import Array, Flags
from cointvar._linalg.subspaces import complement, coordinates, flat, triangular_factor
from cointvar._restrictions import crossing, generic
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.jacobian import Jacobian
from cointvar._restrictions.layout import Layout
from cointvar._restrictions.presentation import Presentation, Units
from cointvar._restrictions.space import Space, data_rulers
from cointvar._restrictions.symmetry import Symmetry

# A derivative below this share of its matrix's is zero: central differences leave about 1e-9.
_STILL = 1e-6
_COVECTORS = ("beta", "beta1", "delta", "psi", "alpha2")


class Status(NamedTuple):
    """Whether each entry is fixed, identified generically, and identified at the estimate."""

    fixed: Flags
    generic: Flags
    at_estimate: Flags


class Fitted:
    """The `estimates` under a `hypothesis`; with restrictions, they are `theta` in its `space`."""

    def __init__(
        self,
        estimates: Estimates,
        hypothesis: Restrictions,
        normalize: object = None,
        found: tuple[Space, Array] | None = None,
    ) -> None:
        self.estimates, self.hypothesis, self.layout = estimates, hypothesis, hypothesis.layout
        self.data, self._found = compress(estimates.design), found
        self.units = Units(
            np.sqrt(estimates.omega.diagonal()), np.linalg.norm(self.data.z1[0], axis=0)
        )
        self.presentation = Presentation(
            hypothesis, Symmetry(found[0]) if found else None, normalize
        )
        self.x = found[0].point(found[1][None])[0] if found else self.point_of(estimates)
        self.matrices = self.presentation(self.x, self.units)

    @property
    def spec(self) -> Specification:
        return self.estimates.design.spec

    @property
    def ranks(self) -> tuple[int, int | None]:
        """(r, s), where s is None in the I(1) model."""
        return self.layout.r, self.layout.s if self.layout.order == 2 else None

    @cached_property
    def place(self) -> tuple[Space, Array]:
        """The parameter space of the hypothesis, and the coordinates of the estimate in it."""
        if self._found:
            return self._found
        generic.require_size(self.hypothesis)
        space = Space(self.hypothesis, data_rulers(self.layout, self.data))
        return space, Symmetry(space).tidy(space.coordinates(self.x[None]))[0]

    @property
    def rank(self) -> int:
        """The number of free parameters in the long-run coefficients."""
        return self._generic.jacobian.rank if self.hypothesis else self.layout.dimension

    @property
    def df(self) -> int:
        """The number of over-identifying restrictions."""
        return self.layout.dimension - self.rank

    @property
    def rank_at_estimate(self) -> int:
        return min(self.rank, self._local.rank)

    @property
    def meeting(self) -> list[int]:
        """The restricted relations that are nearly linearly dependent at the estimate, if any."""
        return crossing.meeting(self._found[0], self.x) if self._found else []

    @cached_property
    def status(self) -> dict[str, Status]:
        """For each matrix, which of its entries are fixed and which are identified."""
        return self._status(self._generic_slopes, lambda: self._local_slopes)

    @property
    def beta_status(self) -> Status:
        """``status["beta"]``, at a small part of the cost of all the matrices."""

        def slopes(jacobian: Jacobian, sizes: Array) -> dict[str, Array]:
            return jacobian.slopes(lambda x: {"beta": self.presentation.beta(x, sizes)})

        plain = slopes(self._generic.jacobian, self._generic.sizes[: self.layout.p])
        return self._status(plain, lambda: slopes(self._local, self.units.shocks))["beta"]

    def _status(
        self, slopes: dict[str, Array], local: Callable[[], dict[str, Array]]
    ) -> dict[str, Status]:
        sizes, rank = self._generic.sizes, self._generic.jacobian.rank
        status = {}
        for name in slopes:
            value = self._generic_matrices[name]
            fixed = _still(
                slopes[name], slopes[name], value, _scale(name, value, sizes, self.layout)
            )
            known = _still(
                slopes[name][rank:], slopes[name], value, _scale(name, value, sizes, self.layout)
            )
            here = known
            if self.rank_at_estimate < self.rank:
                own, value = local()[name], self.matrices[name]
                scale = _scale(name, value, row_sizes(self.estimates.design), self.layout)
                here = known & _still(own[self.rank_at_estimate :], own, value, scale)
            status[name] = Status(fixed, known, here | fixed)
        return status

    def spread(self, block: bool) -> dict[str, Array]:
        """Each matrix's response (k, rows, columns) to k independent standard normal errors.

        With `block`, the information between alpha and beta is set to its asymptotic value, zero.
        """
        rank = self.rank_at_estimate
        weights = 1 / self._local.values[:rank, None, None]
        spread = {name: slopes[:rank] * weights for name, slopes in self._local_slopes.items()}
        if not block:
            return spread
        # The errors that move beta alone, and those that move alpha alone.
        alone, count = [], self._beta_ranks[0]
        for held, kept in (("alpha", count), ("beta", rank - count)):
            moves = spread[held][:, ~self.status[held].fixed]
            alone.append(np.linalg.svd(moves / np.linalg.norm(moves, axis=0)).U[:, rank - kept :])
        return {name: np.tensordot(np.hstack(alone).T, moves, 1) for name, moves in spread.items()}

    def parameter_directions(self) -> tuple[Array, Array]:
        """Directions (d, size) in theta, and the root of the information along the first ones.

        The likelihood is flat along the others.
        """
        return self._local.directions, self._local.values[: self.rank_at_estimate]

    @property
    def separates(self) -> bool:
        """Whether this is an I(1) model in which beta's own restrictions identify everything.

        Then beta converges faster than alpha (Boswijk and Doornik 2003, equation 21).
        """
        if self.layout.order == 2 or self.hypothesis.links or not self.layout.r:
            return False
        if not all(self.status[name].at_estimate.all() for name in ("alpha", "beta")):
            return False
        alpha = np.linalg.matrix_rank(self._standard("alpha"), _STILL)
        return self._beta_ranks[0] == self._beta_ranks[1] == self.rank - alpha

    @cached_property
    def _beta_ranks(self) -> tuple[int, int]:
        """The number of directions in which beta can move, and the number in which its span can."""
        beta = self._generic.sizes[:, None] * self._generic_matrices["beta"]
        moves = self._standard("beta").reshape(-1, *beta.shape)
        spans = flat(moves), flat(complement(beta).T @ moves)
        first, second = (int(np.linalg.matrix_rank(m, _STILL)) if m.size else 0 for m in spans)
        return first, second

    def _standard(self, name: str) -> Array:
        value = self._generic_matrices[name]
        scale = _scale(name, value, self._generic.sizes, self.layout)
        return flat(self._generic_slopes[name] * scale / np.abs(value * scale).max(axis=0))

    @cached_property
    def _generic(self) -> generic.Generic:
        generic.require_size(self.hypothesis)
        return generic.ordinary(self.hypothesis, row_sizes(self.estimates.design), self.x)

    def _plainly(self, x: Array) -> dict[str, Array]:
        sizes = self._generic.sizes
        return self.presentation(x, Units(sizes[: self.layout.p], sizes[self.layout.z1_rows]))

    @cached_property
    def _generic_matrices(self) -> dict[str, Array]:
        jacobian = self._generic.jacobian
        return self._plainly(jacobian.space.point(jacobian.theta[None])[0])

    @cached_property
    def _generic_slopes(self) -> dict[str, Array]:
        return self._generic.jacobian.slopes(self._plainly)

    @cached_property
    def _local(self) -> Jacobian:
        design, q = self.estimates.design, self.data.q1 + self.data.q2
        root = triangular_factor(self.estimates.errors(design.factor)) / np.sqrt(design.spec.nobs)
        return Jacobian(*self.place, self.data.factor[0, :q, :q], np.linalg.inv(root))

    @cached_property
    def _local_slopes(self) -> dict[str, Array]:
        return self._local.slopes(partial(self.presentation, units=self.units))

    def point_of(self, found: Estimates) -> Array:
        """Return estimates without restrictions, of this or another sample, as a point x."""
        layout, sizes = self.layout, self.units.shocks[:, None]
        x = layout.join(alpha=found.alpha, beta=layout.spread(found.beta, layout.z2_rows))
        if layout.order == 2:
            reach = self.units.differences[:, None]
            psi = coordinates(-found.gamma / sizes, found.alpha / sizes).T
            zeta = coordinates(-reach * (found.gamma.T + psi @ found.alpha.T), reach * found.tau).T
            psi, beta1 = (layout.spread(matrix, layout.z1_rows) for matrix in (psi, found.beta1))
            x += layout.join(
                psi=psi, beta1=beta1, zeta=zeta[:, : layout.r], alpha1=-zeta[:, layout.r :]
            )
        return x


def estimates_at(design: Design, layout: Layout, x: Array) -> Estimates:
    """Return the estimates of the whole model at the point `x` (entries,)."""
    gamma = -(layout.adjustments(x) @ layout.relations(x).T)[:, : len(layout.z1_rows)]
    beta, beta1 = x[layout.index["beta"][layout.z2_rows]], x[layout.index["beta1"][layout.z1_rows]]
    return Estimates(design, x[layout.index["alpha"]], beta, beta1, gamma)


def row_sizes(design: Design) -> Array:
    """Measure the variation of each row of X*, in levels where it enters in levels."""
    data, sizes = compress(design), np.ones(len(design.rows))
    sizes[design.z1_rows] = np.linalg.norm(data.r11[0], axis=0)
    sizes[design.z2_rows] = np.linalg.norm(data.r22[0], axis=0)
    return sizes


def _scale(name: str, value: Array, sizes: Array, layout: Layout) -> Array:
    """Return the factors that make the entries of a matrix free of the units of X*."""
    rows = sizes[: len(value), None]
    if name in ("pi", "gamma"):
        return sizes / rows
    if name == "coefficients":
        return sizes[np.concatenate([layout.z1_rows, layout.z2_rows])] / rows
    return rows if name in _COVECTORS else 1 / rows


def _still(slopes: Array, every: Array, value: Array, scale: Array) -> Flags:
    """Flag the entries whose `slopes` are negligible relative to the rest of their columns."""
    size = np.maximum(np.abs(value), np.linalg.norm(every, axis=0)) * scale
    return np.linalg.norm(slopes, axis=0) * scale <= _STILL * size.max(axis=0, initial=0)
