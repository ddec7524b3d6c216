"""Newton steps for a restricted likelihood, excluding directions that leave the model unchanged.

Restrictions need not identify the model, so some steps only change its basis. The known ones are
left out from the start, and any others are found at each point. The *inner* parameters, which move
the adjustments alone, follow each step of the *outer* ones, as in variable projection. Where
conditions bind the adjustments, all the parameters are outer ones.
"""

import numpy as np

from cointvar._estimation.newton import Local
from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.subspaces import complement, ridged
from cointvar._restrictions.crossing import distance
from cointvar._restrictions.likelihoods import Joint, Profiled
from cointvar._restrictions.space import inverse
from cointvar._restrictions.symmetry import Symmetry

# A direction whose effect is below this share of its motion is a change of basis.
_IDLE = 1e-10
# The share of its motion that counts towards the length of a step, besides its effect.
_CAUTION = 0.3
# Where psi is kept orthogonal to tau, a short step in tau needs a long change of basis.
_CAUTION_IF_ORTHOGONAL = 1e-4
# Conditions on (alpha : alpha1) trap a run where that loses rank, which is no maximum.
_LOST_RANK = 1e-4
# A step from which the conditions are not regained this soon was too long.
_SETTLING_STEPS = 8


class Steps:
    """The local quadratic approximations of one likelihood, at batches of points."""

    def __init__(self, likelihood: Joint | Profiled, symmetry: Symmetry) -> None:
        self.likelihood, self.symmetry, self.space = likelihood, symmetry, symmetry.space
        # The number of directions with an effect at generic points, such as the first starts.
        # A hypothesis on a product may have branches, each with its own number.
        self._regular: int | None = 0 if self.space.bound else None

    def examine(self, nearness: float, theta: Array, samples: Integers) -> Local:
        """Expand f around `theta` (n, size). It is infinite where the hypothesis cannot be met.

        A run is told to stop when it comes within `nearness` of linearly dependent vectors, or
        loses a direction. With a `nearness` of zero it goes on in the directions that are left.
        """
        space, count = self.space, self.likelihood.count
        theta, sound = space.settle(self.symmetry.tidy(theta), _SETTLING_STEPS)
        theta = self.likelihood.polish(theta, samples)
        x, tangents = space.point(theta), space.tangents(theta)
        sound &= np.isfinite(x).all(axis=1)
        x[~sound] = space.example
        outer = count if space.bound else min(count, space.outer)
        across = self._across(x, samples, outer)
        tangents = across.mT @ tangents[:, :outer]
        value, gradient, hessian, slope, motion, effect = self.likelihood.expand(
            x, tangents, samples
        )
        if space.function:
            n, positions = space.nonlinear, space.function.positions
            bends = np.nan_to_num(space.function.curvatures(theta[:, :n]), False, 0, 0, 0)
            hessian[:, :n, :n] += np.einsum("nabe,ne->nab", bends, slope[:, positions])

        # The inner parameters' own Newton step, and their response to a step in the outer ones.
        d = tangents.shape[1]
        pulls = np.concatenate([gradient[:, d:, None], hessian[:, d:, :d]], axis=2)
        responses = -np.linalg.solve(ridged(hessian[:, d:, d:]), pulls)
        changes = pulls.mT @ responses
        gradient, hessian = (
            gradient[:, :d] + changes[:, 1:, 0],
            hessian[:, :d, :d] + changes[:, 1:, 1:],
        )

        turns = space.turns(x, tangents)
        frame = _whitener(motion + turns @ turns.mT)
        if space.conditions:
            frame, hessian = self._along_conditions(x, tangents, frame, gradient, hessian)
        shares, axes = np.linalg.eigh(frame.mT @ effect @ frame)
        active = shares > _IDLE
        caution = _CAUTION_IF_ORTHOGONAL if space.hypothesis.orthogonal else _CAUTION
        frame = frame @ axes * (active / np.sqrt(np.abs(shares) + caution))[:, None]
        if self._regular is None:
            self._regular = int(np.median(active[sound].sum(axis=1))) if sound.any() else 0

        stop = (distance(space, x) < nearness) | (
            active.sum(axis=1) < self._regular * bool(nearness)
        )
        if space.bound:
            adjusting = space.rulers["alpha"] @ x[:, space.layout.adjusting]
            stop |= np.linalg.svd(adjusting, compute_uv=False)[:, -1] < _LOST_RANK

        def move(step: Array) -> Array:
            out, taken = np.zeros_like(theta), frame @ step[..., None]
            out[:, :outer] = (across @ taken)[..., 0]
            out[:, outer:count] = responses[..., 0] + (responses[..., 1:] @ taken)[..., 0]
            return out

        return Local(
            theta,
            np.where(sound, value, np.inf),
            (gradient[:, None] @ frame)[:, 0],
            frame.mT @ hessian @ frame + ~active[..., None] * np.eye(d),
            move,
            changes[:, 0, 0],
            stop,
        )

    def _across(self, x: Array, samples: Integers, outer: int) -> Array:
        """The outer directions (n, outer, d) at right angles to the known changes of basis.

        The function's parameters keep their places.
        """
        space, first = self.space, self.space.nonlinear
        changes = self.symmetry.changes(x, with_psi=outer > space.levels)
        rest = complement(self.likelihood.normals(x, changes, samples)[:, :, first:outer].mT)
        across = np.zeros((len(x), outer, first + rest.shape[2]))
        across[:, :first, :first], across[:, first:, first:] = np.eye(first), rest
        return across

    def _along_conditions(
        self, x: Array, tangents: Array, frame: Array, gradient: Array, hessian: Array
    ) -> tuple[Array, Array]:
        """The steps that keep the conditions, and the Lagrangian's Hessian."""
        slopes = self.space.conditions.slopes(x, tangents)
        undo = inverse(frame.mT @ slopes)
        multipliers = -(undo @ frame.mT @ gradient[..., None])[..., 0]
        hessian = hessian + self.space.conditions.curvature(x, tangents, multipliers)
        return frame - frame @ frame.mT @ slopes @ undo, hessian


def _whitener(motion: Array) -> Array:
    """Return F such that F' motion F = I, as far as rounding allows."""
    scale = 1 / np.sqrt(np.maximum(motion.diagonal(0, 1, 2), 1e-200))
    unit = motion * scale[:, :, None] * scale[:, None] + 1e-11 * np.eye(motion.shape[1])
    return scale[:, :, None] * np.linalg.inv(np.linalg.cholesky(unit)).mT
