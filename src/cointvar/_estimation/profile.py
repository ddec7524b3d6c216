"""The I(2) likelihood as a function of tau alone.

In units where the unrestricted VAR has Omega = I, let A be the residual moments of z0 given
tau' z1, and B those given z1 and tau' z2. Every other parameter follows from a reduced-rank
regression, which leaves

    f(tau) = log|B| - sum of log(nu) over the p - r largest roots of B v = nu A v.

T f at its minimum is the likelihood-ratio statistic of H(r, s) against the unrestricted VAR.
Throughout this layer tau is *whitened*: its coordinates are those of the orthonormalised z2, so
the units of the variables drop out.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from cointvar._design.compression import Compressed
from cointvar._linalg.arrays import Array, Flags, Integers


class Profile(NamedTuple):
    """The moments of a batch of samples that the concentrated likelihood f depends on.

    Attributes
    ----------
    y1 : (n, q1, p)
        z0 on the orthonormalised z1.
    y2 : (n, shared, p)
        z0 on the orthonormalised columns of z2 that have a difference in z1.
    link : (n, q1, q1)
        Triangular; takes tau to the coordinates of the orthonormalised z1.
    a0 : (n, p, p)
        The residual moments of z0 given all of z1.
    """

    y1: Array
    y2: Array
    link: Array
    a0: Array

    def take(self, samples: Integers | Flags) -> "Profile":
        """Select these samples from the batch."""
        return Profile(*(array[samples] for array in self))


def whiten(data: Compressed) -> Profile:
    """The profile of a batch of compressed samples."""
    q, y2 = data.shared, data.levels.explained
    link = np.zeros_like(data.r11)
    link[:, :q, :q] = data.r11[:, :q, :q] @ np.linalg.inv(data.r22[:, -q:, -q:])
    if data.q1 > q:
        # The drift has no level to give it a scale, so it takes the others' typical one.
        link[:, q, q] = np.exp(np.log(np.abs(link.diagonal(0, 1, 2)[:, :q])).mean(axis=1))
    y1 = data.z0[:, : data.q1] @ np.linalg.inv(data.r00)
    return Profile(y1, np.ascontiguousarray(y2[:, -q:]), link, np.eye(data.p) + y2.mT @ y2)


def whitened(data: Compressed, profile: Profile, tau: Array) -> Array:
    """`tau` (q1, m), given in the data's units, in the coordinates of each sample."""
    return np.linalg.solve(profile.link, data.r11 @ tau)


def unwhitened(data: Compressed, profile: Profile, tau: Array) -> Array:
    """The whitened `tau` (n, q1, m) in the data's units."""
    return np.linalg.solve(data.r11, profile.link @ tau)


@dataclass(frozen=True)
class Coordinates:
    """The shape of tau under H(r, s), and coordinates for the taus near a given one.

    Only the first `tied` columns of tau may enter beta, and they are zero below row `shared`.
    That is all of tau, except under ``"constant"``, where beta has no trend: there the last column
    alone has one. A coordinate moves one column in one direction orthogonal to those before it.
    """

    q1: int
    shared: int
    r: int
    s: int

    @classmethod
    def of(cls, profile: Profile, r: int, s: int) -> "Coordinates":
        return cls(profile.y1.shape[1], profile.y2.shape[1], r, s)

    @property
    def width(self) -> int:
        return self.r + self.s

    @property
    def tied(self) -> int:
        return self.width - (self.q1 > self.shared and self.s > 0)

    @cached_property
    def coordinates(self) -> Integers:
        """Each coordinate's direction and column, (2, d); those of the tied columns come first."""
        n = self.shared - self.tied
        pairs = [(g, c) for g in range(n) for c in range(self.tied)]
        for c in range(self.tied, self.width):
            pairs += [(n + g, c) for g in range(self.q1 - self.width)]
        return np.ascontiguousarray(np.array(pairs, dtype=np.int64).T)

    def arrange(self, tau: Array) -> Array:
        """`tau` (n, q1, r + s) with beta1 turned so that the tied columns have their zeros."""
        if self.tied == self.width:
            return tau
        beta1 = tau[:, :, self.r :]
        turn = np.linalg.qr(beta1[:, -1:].mT, mode="complete").Q[:, :, ::-1]
        return np.concatenate([tau[:, :, : self.r], beta1 @ turn], axis=2)

    def conform(self, tau: Array) -> Array:
        """`tau` (n, q1, r + s) with the zeros that the hypothesis asks for."""
        tau = np.array(tau, order="C")
        tau[:, self.shared :, : self.tied] = 0.0
        return tau

    def frame(self, tau: Array) -> tuple[Array, Array]:
        """`tau` orthonormalised, and the directions in which it can move."""
        basis = np.linalg.qr(tau[:, :, : self.tied], mode="complete").Q
        directions = basis[:, :, self.tied : self.shared]
        if self.tied < self.width:
            basis = np.linalg.qr(tau, mode="complete").Q
            directions = np.concatenate([directions, basis[:, :, self.width :]], axis=2)
        return basis[:, :, : self.width], directions

    def move(self, directions: Array, step: Array) -> Array:
        """The change in tau that the coordinates `step` (n, d) stand for."""
        weights = np.zeros((len(step), directions.shape[2], self.width))
        weights[:, self.coordinates[0], self.coordinates[1]] = step
        return directions @ weights
