"""The global maximum of a restricted likelihood, in each of a batch of samples."""

from functools import partial

import numpy as np

from cointvar._design.compression import Compressed
from cointvar._estimation import newton
from cointvar._estimation.search import Effort, Found, search
from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import complement, flat
from cointvar._restrictions import closed_form, crossing
from cointvar._restrictions.layout import ADJUSTMENTS
from cointvar._restrictions.likelihoods import Joint, Profiled
from cointvar._restrictions.space import Space
from cointvar._restrictions.steps import Steps
from cointvar._restrictions.symmetry import Symmetry

THOROUGH = Effort((64, 96, 192, 384), witnesses=12)
LIGHT = Effort((10, 16, 32, 64), witnesses=4)


def likelihood_of(space: Space, data: Compressed) -> Joint | Profiled:
    """The smallest form of the likelihood that the hypothesis allows."""
    if space.layout.order == 2 and not space.hypothesis.restricts("psi", *ADJUSTMENTS):
        return Profiled(space, data)
    return Joint(space, data)


def maximise(
    space: Space,
    data: Compressed,
    unrestricted: Array,
    effort: Effort,
    rng: np.random.Generator,
    informed: Array | None = None,
) -> Found:
    """Search each sample, unless a closed form serves.

    Parameters
    ----------
    unrestricted : (n, q, r + s)
        Each sample's estimate of (beta : beta1) without restrictions.
    informed : (size,), optional
        Parameters to start from in every sample.
    """
    n = len(data.factor)
    if form := closed_form.recognise(space):
        value, theta = closed_form.solve(form, space, data)
        done = np.ones(n, bool)
        return Found(value, theta, np.zeros(n, np.int64), done, value[:, None], done[:, None])

    likelihood, starts = likelihood_of(space, data), _Starts(space, unrestricted, rng)
    every, symmetry = np.arange(n), Symmetry(space)
    steps = Steps(likelihood, symmetry)
    first = starts.leaning(every, np.full(n, 1e-8))
    if space.function:
        first[:, : space.nonlinear] = space.function.start

    def prepared(theta: Array, samples: Integers) -> Array:
        return likelihood.begin(space.settle(symmetry.tidy(theta))[0], samples)

    def descend(theta: Array, samples: Integers) -> newton.Ends:
        ends, going = newton.Ends.before(theta), np.arange(len(theta))
        for nearness in crossing.NEARNESS:
            leg = newton.descend(partial(steps.examine, nearness), theta, samples[going])
            leg.iterations[:] += ends.iterations[going]
            better = leg.converged | (leg.value < ends.value[going])
            for kept, new in zip(ends, leg, strict=True):
                kept[going[better]] = new[better]
            near = np.isfinite(leg.value) & ~leg.converged
            near[near] = crossing.distance(space, space.point(leg.point[near])) < nearness
            if not len(going := going[near]):
                break
            theta = prepared(crossing.mirrored(space, leg.point[near]), samples[going])
        return ends

    known = [prepared(first, every)]
    known += [] if informed is None else [np.tile(informed, (n, 1))]
    return search(
        np.stack(known, axis=1),
        lambda samples: prepared(starts.mixed(samples), samples),
        descend,
        effort,
    )


def finish(space: Space, data: Compressed, theta: Array) -> Array:
    """The one sample's best `theta` (1, size), complete and in its tidiest basis: (size,)."""
    symmetry = Symmetry(space)
    theta = likelihood_of(space, data).finish(theta)
    return symmetry.tidy(symmetry.tidy(theta))[0]


class _Starts:
    """Random vectors that meet the restrictions, and lean towards the unrestricted estimates."""

    def __init__(self, space: Space, unrestricted: Array, rng: np.random.Generator) -> None:
        self.space, self.rng, layout = space, rng, space.layout
        self.linear = slice(space.nonlinear, space.levels)
        points = np.vstack(
            [space.origin, space.basis[self.linear] * space.reach[self.linear, None]]
        )
        outside = []
        for name, span in (("beta", unrestricted[:, :, : layout.r]), ("beta1", unrestricted)):
            ruler = space.rulers[name]
            vectors = ruler @ points[:, layout.index[name]]
            if vectors.size and (name == "beta" or layout.order == 2):
                outside.append(flat(complement(ruler @ span).mT[:, None] @ vectors))
        away = np.concatenate([np.zeros((len(unrestricted), len(points), 0)), *outside], axis=2)
        # In units of the vectors' own lengths, whether or not a normalisation fixes those.
        away /= np.sqrt(np.mean(space.reach[self.linear] ** 2)) if len(points) > 1 else 1.0
        costs, self.axes = np.linalg.eigh(away[:, 1:] @ away[:, 1:].mT)
        self.costs = np.maximum(costs, 0)
        self.pull = -(away[:, :1] @ away[:, 1:].mT @ self.axes)[:, 0]

    def leaning(self, samples: Integers, freedom: Array) -> Array:
        """Starts that leave the estimated spans by about the square root of `freedom`."""
        space, theta = self.space, self.space.random(len(samples), self.rng)
        axes, reach = self.axes[samples], space.reach[self.linear]
        stiffness = self.costs[samples] + freedom[:, None]
        along = ((theta[:, self.linear] / reach)[:, None] @ axes)[:, 0]
        along = along * np.sqrt(freedom[:, None] / stiffness) + self.pull[samples] / stiffness
        theta[:, self.linear] = (axes @ along[..., None])[..., 0] * reach
        return theta

    def mixed(self, samples: Integers) -> Array:
        """Starts of which about half lean, some more and some less."""
        return self.leaning(samples, 10 ** self.rng.uniform(-3, 2, len(samples)))
