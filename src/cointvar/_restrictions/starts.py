"""Starting values for a restricted search."""

import numpy as np

from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import complement, flat
from cointvar._restrictions.space import Space, inverse


class Starts:
    """Random vectors that satisfy the restrictions, shrunk towards the unrestricted estimates."""

    def __init__(self, space: Space, unrestricted: Array, rng: np.random.Generator) -> None:
        self.space, self.rng, layout = space, rng, space.layout
        self.linear = slice(space.nonlinear, space.levels)
        points = np.vstack([space.origin, space.basis[self.linear]])
        outside = []
        for name, span in (("beta", unrestricted[:, :, : layout.r]), ("beta1", unrestricted)):
            ruler = space.rulers[name]
            vectors = ruler @ points[:, layout.index[name]]
            if vectors.size and (name == "beta" or layout.order == 2):
                # In units of each vector's own length, which a normalisation may have fixed.
                lengths = np.linalg.norm(vectors, axis=1).max(axis=0)
                vectors = vectors / np.where(lengths > 0, lengths, 1.0)
                outside.append(flat(complement(ruler @ span).mT[:, None] @ vectors))
        away = np.concatenate([np.zeros((len(unrestricted), len(points), 0)), *outside], axis=2)
        costs, self.axes = np.linalg.eigh(away[:, 1:] @ away[:, 1:].mT)
        self.costs = np.maximum(costs, 0)
        self.pull = -(away[:, :1] @ away[:, 1:].mT @ self.axes)[:, 0]

    def leaning(self, samples: Integers, freedom: Array) -> Array:
        """Draw starts that differ from the estimated spans by about ``sqrt(freedom)``."""
        theta = self.space.random(len(samples), self.rng)
        axes = self.axes[samples]
        stiffness = self.costs[samples] + freedom[:, None]
        along = (theta[:, None, self.linear] @ axes)[:, 0]
        along = along * np.sqrt(freedom[:, None] / stiffness) + self.pull[samples] / stiffness
        theta[:, self.linear] = (axes @ along[..., None])[..., 0]
        return theta

    def mixed(self, samples: Integers) -> Array:
        """Draw starts of which about half are shrunk towards the estimates, to varying degrees."""
        return self.leaning(samples, 10 ** self.rng.uniform(-3, 2, len(samples)))

    def given_loadings(self, theta: Array, samples: Integers) -> Array:
        """Draw tau again, among the values that are orthogonal to the loadings in `theta`.

        The steps that first made them orthogonal end in too few places to reach every maximum.
        """
        space = self.space
        own = np.arange(space.nonlinear, space.levels)
        own = own[~space.basis[own][:, space.layout.positions("tau_perp")].any(axis=1)]
        x = np.nan_to_num(space.point(theta))
        slopes = space.conditions.parts[0].slopes(x, space.basis[None, own])
        step = (self.mixed(samples) - theta)[:, None, own]
        theta = theta.copy()
        theta[:, own] += (step - step @ slopes @ inverse(slopes))[:, 0]
        return theta

    def shaken(self, theta: Array) -> Array:
        """Disturb psi and the adjustments to varying degrees, to reach each branch of a product."""
        theta, part = theta.copy(), slice(self.space.levels, self.space.inner)
        noise = self.rng.standard_normal(theta[:, part].shape)
        size = np.sqrt((theta[:, part] ** 2).mean(axis=1, keepdims=True))
        theta[:, part] += noise * size * 10 ** self.rng.uniform(-3, 0, (len(theta), 1))
        return theta
