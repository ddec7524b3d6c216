"""Samples that grow from one end of the data, as one batch."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cointvar._design.compression import Compressed, compress
from cointvar._design.regressors import Design
from cointvar._design.terms import POWER_NAMES
from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._linalg.subspaces import triangular_factor

# Shares of what a column has of its own in the whole sample. With less than _ABSENT in a window it
# has nothing there; _PROBE keeps the factor regular while that is found out.
_PROBE, _ABSENT = 1e-8, 1e-6
# The size of the observation that stands in for an absent column. Where restrictions keep that
# coefficient from zero it moves f by about its square; a smaller one would stall the search.
_STAND_IN = 1e-3


class Windows(NamedTuple):
    """n windows of a design, the whole sample last.

    Attributes
    ----------
    sizes : (n,)
        Their numbers of observations.
    absent : (n, columns)
        The columns that are zero in a window, or that the other terms explain there.
    """

    design: Design
    backward: bool
    sizes: Integers
    data: Compressed
    absent: Flags

    @property
    def rows(self) -> Integers:
        """The row of the data at each window's moving end."""
        spec = self.design.spec
        return spec.last + 1 - self.sizes if self.backward else spec.first - 1 + self.sizes

    def take(self, kept: Flags) -> "Windows":
        """Those windows that are `kept`."""
        data = replace(self.data, factor=self.data.factor[kept])
        return self._replace(sizes=self.sizes[kept], data=data, absent=self.absent[kept])


def windows(design: Design, backward: bool, sizes: Integers, concentrated: bool) -> Windows:
    """The windows of these increasing `sizes`, less any in which the variables are collinear.

    A dummy, shift or break may have nothing in a window. It then gets an observation of its own,
    tiny and zero in every other column, which sets its coefficient to zero and changes no other.
    So all windows have the same columns, and the same restrictions apply to them.

    If `concentrated`, z3 is regressed out once, over the whole sample (Hansen and Johansen 1999).
    That spreads a shift over all dates, so windows without it are left out.
    """
    k, step = len(design.z3), -1 if backward else 1
    factors, own = _factors(design.observed[::step], sizes), np.abs(design.factor.diagonal())
    order = np.argsort([_precedence(design, j) for j in range(len(own))], kind="stable")
    probed = _extended(factors[:, :, order], _PROBE * own[order] * np.ones((len(sizes), 1)))
    absent = (np.abs(probed.diagonal(0, 1, 2)) < _ABSENT * own[order])[:, np.argsort(order)]
    kept = ~absent[:, [column.kind == "variable" for column in design.columns]].any(axis=1)
    if concentrated:
        kept &= ~absent[:, k:].any(axis=1)
        rest = np.linalg.qr(design.observed).Q[::step, k:] @ design.factor[k:, k:]
        factors = np.pad(_factors(rest, sizes[kept]), [(0, 0), (k, 0), (k, 0)])
    else:
        factors = _extended(factors[kept], _STAND_IN * own * absent[kept])
    return Windows(design, backward, sizes[kept], compress(design, factors), absent[kept])


def _precedence(design: Design, j: int) -> int:
    """Of collinear columns the one that comes last by this counts as absent."""
    column = design.columns[j]
    if column.kind == "variable":
        return 3
    if j < len(design.z3) or (column.kind == "term" and column.source in POWER_NAMES):
        return 0
    return 1 if column.kind == "term" else 2


def _factors(columns: Array, sizes: Integers) -> Array:
    """Each window's triangular factor, from that of the one before."""
    factors: list[Array] = [np.zeros((columns.shape[1],) * 2)]
    for new in np.split(columns, sizes)[:-1]:
        factors.append(triangular_factor(np.vstack([factors[-1], new])))
    return np.array(factors[1:])


def _extended(factors: Array, diagonals: Array) -> Array:
    more = diagonals[:, :, None] * np.eye(factors.shape[-1])
    return triangular_factor(np.concatenate([factors, more], axis=1))
