"""Newton steps for a restricted likelihood, excluding directions that leave the model unchanged.

Restrictions need not identify the model, so some steps only change its basis. The known ones are
left out from the start, and any others are found at each point. The *inner* parameters, which move
the adjustments alone, follow each step of the *outer* ones, as in variable projection, and the
steps are curved as `charts` describes, if vectors can meet. Where conditions bind the adjustments,
all the parameters are outer ones, and the steps are straight.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._linalg.subspaces import complement, flat
from cointvar._restrictions.charts import Span, gram, reach
from cointvar._restrictions.crossing import distance
from cointvar._restrictions.layout import ADJUSTMENTS, RELATIONS
from cointvar._restrictions.likelihoods import Joint, Profiled
from cointvar._restrictions.space import inverse
from cointvar._restrictions.symmetry import Symmetry

# A direction whose effect is below this share of its length is a change of basis.
_IDLE = 1e-10
# The share of a change of basis that counts towards the length of a curved or a straight step.
_CAUTION, _CAUTION_IF_STRAIGHT = 0.01, 0.3
# Where psi is kept orthogonal to tau, a short step in tau needs a long change of basis.
_CAUTION_IF_ORTHOGONAL = 1e-4
# The share of a change of scale that counts, if the adjustments can make up for it.
_SCALING = 1e-6
# Vectors are usually this far from dependence, or more. At the second, f is lost in rounding.
_USUAL, _DEPENDENT = 1e-2, 1e-7
# Conditions on (alpha : alpha1) trap a run where that loses rank, which is no maximum.
LOST_RANK = 1e-4
# A step from which the conditions are not regained this soon was too long.
_SETTLING_STEPS = 8


class Trial(NamedTuple):
    """Points `theta` (n, size) to be examined.

    The conditions are to be regained in the directions `along` (n, k, outer), if any are given.
    `errors` (n, q, p) are those expected there.
    """

    theta: Array
    along: Array | None
    errors: Array


class Move(NamedTuple):
    """A step from each of n points, of which any share can be taken; all have a batch axis.

    Attributes
    ----------
    theta : (size,)
    frame : (outer, d)
        The directions in theta of the coordinates.
    step : (d,)
    normals : (d, k)
        The directions in which the conditions are regained.
    errors : (2, q, p)
        The errors at `theta`, and their expected change.
    rest, spans
        What the coordinates measure, as in `charts.reach`.
    """

    theta: Array
    frame: Array
    step: Array
    normals: Array
    errors: Array
    rest: Array
    spans: list[Span]

    @property
    def arrays(self) -> list[Array]:
        return [*self[:-1], *(part for span in self.spans for part in span)]

    def take(self, rows: Integers | Flags) -> "Move":
        """Select these points from the batch."""
        theta, frame, step, normals, errors, rest = (part[rows] for part in self[:-1])
        spans = [Span(*(part[rows] for part in span)) for span in self.spans]
        return Move(theta, frame, step, normals, errors, rest, spans)


class Examined(NamedTuple):
    """f around each of n points, in d coordinates in which a unit step is a long one.

    The points are these `rows` of a trial. `move` takes steps (n, d) to a `Move`, and `other_gain`
    is what the adjustments' own step gains. The rest is as in `newton.Local`.
    """

    rows: Integers
    point: Array
    value: Array
    gradient: Array
    hessian: Array
    move: Callable[[Array], Move]
    other_gain: Array
    stop: Flags


class Steps:
    """The local quadratic approximations of one likelihood, at batches of points."""

    def __init__(self, likelihood: Joint | Profiled, symmetry: Symmetry) -> None:
        self.likelihood, self.symmetry, self.space = likelihood, symmetry, symmetry.space
        # Vectors that are kept apart need no curves, unless psi, a constant or a shift joins them.
        alone = isinstance(likelihood, Profiled) or self.space.layout.order == 1
        apart = symmetry.separates and not len(self.space.layout.undifferenced)
        self.straight = self.space.binding or (apart and alone)
        self.caution = _CAUTION_IF_STRAIGHT if self.straight else _CAUTION
        if self.space.hypothesis.orthogonal:
            self.caution = _CAUTION_IF_ORTHOGONAL
        # A change of scale moves no direction. Unless it is left out, it needs a length of its own.
        layout, hypothesis, self._scales = self.space.layout, self.space.hypothesis, 0.0
        free = sum(group.vectors[0][0] in RELATIONS for group in hypothesis.groups)
        if free < layout.r + layout.s and not self.straight:
            self._scales = _CAUTION_IF_STRAIGHT if hypothesis.restricts(*ADJUSTMENTS) else _SCALING
        # A restricted psi can bring a relation near to the span of tau, where K is a poor ruler.
        self._tied_psi = hypothesis.restricts("psi") and not self.straight
        # The number of directions with an effect at generic points, such as the first starts.
        # A hypothesis on a product may have branches, each with its own number.
        self._regular: int | None = 0 if self.space.bound else None
        self._usual: float | None = None

    def start(self, theta: Array, samples: Integers) -> Trial:
        """The starting values `theta` (n, size) as a trial."""
        return Trial(theta, None, self.likelihood.errors(theta, samples))

    def taken(self, move: Move, share: Array) -> Trial:
        """Where this `share` (n,) of each `move` leads."""
        theta, step = move.theta.copy(), share[:, None] * move.step
        changes = move.frame @ reach(move.spans, move.rest, self.caution, step, move.normals)
        theta[:, : changes.shape[1]] += changes[..., 0]
        errors = move.errors[:, 0] + share[:, None, None] * move.errors[:, 1]
        return Trial(theta, changes[..., 1:].mT, errors)

    def examine(self, nearness: float, trial: Trial, samples: Integers, highest: Array) -> Examined:
        """Expand f around each `trial` point. It is infinite where the hypothesis cannot be met.

        A run is told to stop when it comes within `nearness` of linearly dependent vectors, or
        loses a direction. With a `nearness` of zero it goes on in the directions that are left.
        Points where f is above `highest` (n,) may be left out.
        """
        space = self.space
        theta, sound = space.settle(trial.theta, _SETTLING_STEPS, trial.along)
        theta = self.symmetry.tidy(theta)
        x = space.point(theta)
        sound &= np.isfinite(x).all(axis=1)
        x[~sound] = space.example
        rows, points = self.likelihood.at(theta, x, samples, trial.errors).below(highest)
        theta, x, sound = points.theta, points.x, sound[rows]
        tangents = space.tangents(theta)[:, : self.likelihood.count]
        frame, spans, rest = self._frame(x, tangents, *points.motion(tangents))
        tangents, curved = frame.mT @ tangents, [] if self.straight else spans
        value, gradient, hessian, slope, effect, gain, errors = points.expand(tangents)
        n, d = gradient.shape
        if space.function:
            own, positions = frame[:, : space.nonlinear], space.function.positions
            bends = space.function.curvatures(theta[:, : space.nonlinear])
            bends = np.einsum(
                "nabe,ne->nab", np.nan_to_num(bends, False, 0, 0, 0), slope[:, positions]
            )
            hessian += own.mT @ bends @ own

        allowed, normals, axes = None, np.zeros((n, d, 0)), None
        if space.conditions:
            # The gradient and Hessian of the Lagrangian, and the steps that keep the conditions.
            slopes = space.conditions.slopes(x, tangents)
            undo = inverse(slopes)
            multipliers = -undo @ gradient[..., None]
            hessian += space.conditions.curvature(x, tangents, multipliers[..., 0])
            gradient, normals = gradient + (slopes @ multipliers)[..., 0], slopes @ undo
            allowed = np.eye(d) - normals
        for span in curved:
            hessian += span.curvature(gradient, self.caution)

        apart = self._apart(spans, sound)
        sound &= apart > _DEPENDENT
        stop = (distance(space, x) if space.binding else apart) < nearness
        if allowed is not None or self._regular != d or not nearness:
            effect = sum((gram(span.turn) for span in spans), effect @ effect.mT)
            own, active = self._effective(effect, allowed, sound)
            axes, gradient = own, (gradient[:, None] @ own)[:, 0]
            hessian = own.mT @ hessian @ own + ~active[..., None] * np.eye(d)
            stop |= active.sum(axis=1) < (self._regular or 0) * bool(nearness)
        if space.binding:
            adjusting = space.rulers["alpha"] @ x[:, space.layout.adjusting]
            stop |= np.linalg.svd(adjusting, compute_uv=False)[:, -1] < LOST_RANK

        def move(step: Array) -> Move:
            step = step if axes is None else (axes @ step[..., None])[..., 0]
            return Move(theta, frame, step, normals, errors(step), rest, curved)

        value = np.where(sound, value, np.inf)
        return Examined(rows, theta, value, gradient, hessian, move, gain, stop)

    def _frame(
        self, x: Array, tangents: Array, spans: list[Span], adjusted: Array
    ) -> tuple[Array, list[Span], Array]:
        """Steps (n, outer, d) of unit length, at right angles to the known changes of basis.

        Also returns how they move the `spans`, and whatever else counts towards their length.
        """
        space, outer, weight = self.space, tangents.shape[1], np.sqrt(self.caution)
        turns = space.turns(x, tangents)
        if self._scales:
            stretches = [np.sqrt(self._scales) * flat(span.stretch) for span in spans]
            adjusted = np.concatenate([adjusted, *stretches], axis=2)
        mixes = np.concatenate([*(flat(span.mix) for span in spans), turns], axis=2)
        changes = self.symmetry.changes(x, with_psi=outer > space.levels) @ space.reader[:, :outer]
        swings = [flat(part) for span in spans for part in (span.swing, span.dual_swing)]
        within = mixes
        if self._tied_psi:
            within = np.concatenate([*swings, *(flat(span.stretch) for span in spans), turns], 2)
        across = complement(within @ (changes @ within).mT)
        inside = [mixes] if self.straight else [*swings, turns]
        moves = [*(flat(span.turn) for span in spans), adjusted, *(weight * m for m in inside)]
        moved = across.mT @ np.concatenate(moves, axis=2)
        frame = across @ _whitener(moved @ moved.mT)
        rest = frame.mT @ np.concatenate([adjusted, weight * turns], axis=2)
        return frame, [span.along(frame.mT) for span in spans], rest

    def _apart(self, spans: list[Span], sound: Flags) -> Array:
        """How far the vectors are from dependence, allowing for any that the data make usual."""
        apart = np.min([span.apart for span in spans], axis=0)
        if self._usual is None and sound.any():
            self._usual = min(float(apart[sound].max()) / _USUAL, 1.0)
        return np.asarray(apart / (self._usual or 1.0))

    def _effective(self, effect: Array, allowed: Array | None, sound: Flags) -> tuple[Array, Flags]:
        """Axes (n, d, d) for the `allowed` steps, with zeros for those that have no `effect`."""
        shares, axes = np.linalg.eigh(effect if allowed is None else allowed @ effect @ allowed)
        active = shares > _IDLE
        if self._regular is None:
            self._regular = int(np.median(active[sound].sum(axis=1))) if sound.any() else 0
        return (axes if allowed is None else allowed @ axes) * active[:, None], active


def _whitener(motion: Array) -> Array:
    """Return F such that F' motion F = I, as far as rounding allows."""
    scale = 1 / np.sqrt(np.maximum(motion.diagonal(0, 1, 2), 1e-200))
    d = motion.shape[1]
    unit = motion * scale[:, :, None] * scale[:, None] + 1e-14 * (10 + d) * np.eye(d)
    return scale[:, :, None] * np.linalg.inv(np.linalg.cholesky(unit)).mT
