"""Newton's method on a restricted likelihood, from each of a batch of starts to its maximum."""

from collections.abc import Callable

import numpy as np

from cointvar._estimation import newton
from cointvar._estimation.newton import Ends
from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._restrictions import crossing
from cointvar._restrictions.steps import Steps

# About how many numbers each array of derivatives may have, which bounds the memory.
_ROOM = 1_000_000
# The bound on a step grows by the first factor, or by the second after a failure. A step that
# fails is cut by the third. Curved valleys make bolder rules fail more often than they gain.
_GROW, _REGROW, _SHRINK = 1.5, 1.3, 0.4
# How near to dependent vectors a run may come in each stage, and how far beyond them it starts
# again. Curved steps pass most such points by themselves, so they are stopped later.
_NEARNESS, _BEYOND = (1e-4, 1e-4, 1e-5), 0.1
# In units of f: how near to the best a run that ended at a meeting of vectors must be to go on,
# and to count as the same maximum.
_CONTENDING, _SAME = 1e-5, 1e-7
# Rounding grows as the vectors approach, so for those runs Newton's method sees f times this.
_COARSE = 1e-4


class Descent:
    """Takes starts (runs, size) and the sample of each to their `Ends`.

    `prepared` completes a start from its tau, and `first` has a start for each sample.
    """

    def __init__(
        self, steps: Steps, prepared: Callable[[Array, Integers], Array], first: Array
    ) -> None:
        self.steps, self.prepared, self.meetings = steps, prepared, Ends.before(first)

    def __call__(self, theta: Array, samples: Integers) -> Ends:
        space, ends, going = self.steps.space, Ends.before(theta), np.arange(len(theta))
        stages, beyond = (crossing.NEARNESS, 0.0) if space.binding else (_NEARNESS, _BEYOND)
        near = np.zeros(len(theta), bool)
        for nearness in stages:
            if near.any():
                mirrored = crossing.mirrored(space, theta[near], beyond)
                theta[near] = self.prepared(mirrored, samples[going[near]])
            leg, stopped = descend(self.steps, theta, samples[going], nearness)
            on = np.isfinite(leg.value) & ~leg.converged
            leg.iterations[:] += ends.iterations[going]
            better = leg.value < ends.value[going] + _CONTENDING * leg.converged
            for kept, new in zip(ends, leg, strict=True):
                kept[going[better]] = new[better]
            near = self._near(leg, on, nearness if space.binding else crossing.MEETING)
            # Relations can be nearly dependent through psi too, and those runs go straight on.
            on = near | (stopped & (not space.binding))
            theta, going, near = leg.point[on], going[on], near[on]
            if not len(going):
                break
        if not space.binding:
            left = np.isfinite(ends.value) & ~ends.converged
            going = np.flatnonzero(self._near(ends, left, crossing.MEETING))
        self._conclude(ends, going, samples)
        return ends

    def _near(self, ends: Ends, among: Flags, limit: float) -> Flags:
        """Flag those `among` the `ends` whose vectors are within `limit` of dependence."""
        space, near = self.steps.space, among.copy()
        if near.any():
            near[among] = crossing.distance(space, space.point(ends.point[among])) < limit
        return near

    def _conclude(self, ends: Ends, going: Integers, samples: Integers) -> None:
        """Finish the runs `going`, which ended at a meeting of vectors, where a maximum may be.

        Only those that may be the best in their `samples` go on, within `ends`.
        """
        found = self.meetings
        best = found.value.copy()
        np.minimum.at(best, samples, ends.value)
        going = going[ends.value[going] < best[samples[going]] + _CONTENDING]
        leg = descend(self.steps, ends.point[going], samples[going], 0.0, _COARSE)[0]
        for k in sorted(np.flatnonzero(leg.converged), key=lambda k: leg.value[k]):
            run, sample, value = going[k], samples[going[k]], leg.value[k]
            if value < found.value[sample] - _SAME:
                found.value[sample], found.point[sample] = value, leg.point[k]
            if value < found.value[sample] + _SAME:
                ends.value[run], ends.point[run] = found.value[sample], found.point[sample]
                ends.converged[run] = True
                ends.iterations[run] += leg.iterations[k]


def descend(
    steps: Steps, starts: Array, samples: Integers, nearness: float, weight: float = 1.0
) -> tuple[Ends, Flags]:
    """Minimise f to the tolerance that `newton.descend` has for `weight` times f.

    Also flags the runs that were told to stop.
    """
    ends, stopped, layout = Ends.before(starts), np.zeros(len(starts), bool), steps.space.layout
    numbers = len(starts) * steps.likelihood.count * layout.p * len(layout.rows) * layout.order
    groups = min(len(starts), 1 + numbers // _ROOM)
    for runs in np.array_split(np.arange(len(starts)), groups) if groups else ():
        own, stopped[runs] = _together(steps, starts[runs], samples[runs], nearness, weight)
        for kept, new in zip(ends, own, strict=True):
            kept[runs] = new
    return ends, stopped


def _together(
    steps: Steps, starts: Array, samples: Integers, nearness: float, weight: float
) -> tuple[Ends, Flags]:
    n, ends, stopped = len(starts), Ends.before(starts), np.zeros(len(starts), bool)
    share, length, radius = np.ones(n), np.zeros(n), np.full(n, newton.LONGEST_STEP)
    active, trial, last = np.arange(n), steps.start(starts, samples), None
    while True:
        highest = ends.value[active] + newton.NOISE / weight
        local = steps.examine(nearness, trial, samples[active], highest)
        runs = active[local.rows]
        growth = np.where(share[runs] < 1, _REGROW, _GROW)
        bound = np.minimum(growth * radius[runs], newton.LONGEST_STEP)
        step, gain, convex = newton.bounded_step(local.gradient, local.hessian, bound)
        done = convex & (weight * (gain + np.abs(local.other_gain)) < newton.TOLERANCE)

        # Each step counts as failed, and then those that succeeded start afresh.
        ends.iterations[active] += 1
        share[active] *= _SHRINK
        radius[active] = share[active] * length[active]
        better = np.isfinite(local.value) & (local.value <= highest[local.rows])
        on = runs[better]
        ends.value[on], ends.point[on] = local.value[better], local.point[better]
        ends.converged[on], stopped[on] = (done & ~local.stop)[better], local.stop[better]
        share[on], length[on] = 1.0, np.linalg.norm(step[better], axis=1)
        radius[on] = np.where(done | local.stop, 0.0, bound)[better]

        going = (ends.iterations[active] < newton.MAX_ITERATIONS) & (radius[active] > newton.STUCK)
        if not going.any():
            return ends, stopped
        move = local.move(step)
        if last is not None and len(on) < len(active):
            for kept, new in zip(last.arrays, move.arrays, strict=True):
                kept[local.rows[better]] = new if better.all() else new[better]
            move = last
        active, last = active[going], move if going.all() else move.take(going)
        trial = steps.taken(last, share[active])
