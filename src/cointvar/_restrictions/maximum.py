"""The global maximum of a restricted likelihood, in each of a batch of samples."""

from functools import partial

import numpy as np

from cointvar._design.compression import Compressed
from cointvar._estimation import newton
from cointvar._estimation.bilinear import BilinearMinimiser
from cointvar._estimation.incidence import ConstrainedMinimiser
from cointvar._estimation.search import Effort, Found, search
from cointvar._linalg.arrays import Array, Integers
from cointvar._restrictions import closed_form, crossing
from cointvar._restrictions.layout import ADJUSTMENTS
from cointvar._restrictions.likelihoods import Joint, Profiled
from cointvar._restrictions.partial_loadings import PartialLoadings, common_span
from cointvar._restrictions.product import ProductSearch
from cointvar._restrictions.space import Space
from cointvar._restrictions.starts import Starts
from cointvar._restrictions.steps import Steps
from cointvar._restrictions.subspace import Subspace, is_subspace
from cointvar._restrictions.symmetry import Symmetry

THOROUGH = Effort((64, 96, 192, 384), witnesses=12)
LIGHT = Effort((10, 16, 32, 64), witnesses=4)


def likelihood_of(space: Space, data: Compressed) -> Joint | Profiled:
    """Choose the form of the likelihood with the fewest parameters that the hypothesis allows."""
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
    kernel: ConstrainedMinimiser | None = None,
    bilinear: BilinearMinimiser | None = None,
) -> Found:
    """Maximise the likelihood in each sample, in closed form if possible and otherwise by search.

    Parameters
    ----------
    unrestricted : (n, q, r + s)
        Each sample's estimate of (beta : beta1) without restrictions.
    informed : (size,) or (n, size), optional
        Parameters to start from.
    kernel, bilinear : optional
        The compiled routines: for subspaces of tau, and for other hypotheses without a function.
    """
    n = len(data.factor)
    if form := closed_form.recognise(space):
        value, theta = closed_form.solve(form, space, data)
        done = np.ones(n, bool)
        return Found(value, theta, np.zeros(n, np.int64), done, value[:, None], done[:, None])

    starts, every = Starts(space, unrestricted, rng), np.arange(n)
    first = starts.leaning(every, np.full(n, 1e-8))
    if space.function:
        first[:, : space.nonlinear] = space.function.start
    given = [] if informed is None else [np.broadcast_to(informed, first.shape)]
    if kernel and is_subspace(space):
        subspace = Subspace(space, data, kernel)
        return search(np.stack([first, *given], axis=1), starts.mixed, subspace.descend, effort)
    if kernel and (span := common_span(space, data)) is not None:
        return PartialLoadings(space, data, span, kernel).search([first, *given], starts, effort)

    likelihood, symmetry = likelihood_of(space, data), Symmetry(space)
    steps = Steps(likelihood, symmetry)
    meetings = _Meetings(steps, first)

    def prepared(theta: Array, samples: Integers, drawn: bool = False) -> Array:
        theta = symmetry.tidy(theta)
        if space.tied:
            theta = space.settle(theta)[0]
        if drawn and space.tied:
            theta[::2] = space.settle(starts.given_loadings(theta[::2], samples[::2]))[0]
        theta = likelihood.begin(theta, samples)
        return space.settle(starts.shaken(theta) if drawn else theta)[0] if space.bound else theta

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
        meetings.conclude(ends, going, samples)
        return ends

    if bilinear and not space.function:
        product = ProductSearch(symmetry, starts, data, bilinear)
        return product.search([product.prepared(first, every), *given], effort, descend)
    return search(
        np.stack([prepared(first, every), *given], axis=1),
        lambda samples: prepared(starts.mixed(samples), samples, drawn=True),
        descend,
        effort,
    )


class _Meetings:
    """Ends the runs that came to a meeting of vectors from both sides, so that a maximum is there.

    Rounding grows as the vectors approach, so these runs converge to a coarser tolerance.
    """

    # In units of f: how near to the best a run must be to go on, and to count as the same maximum.
    CONTENDING, SAME = 1e-5, 1e-7
    # Newton's method sees f times this.
    COARSE = 1e-4

    def __init__(self, steps: Steps, first: Array) -> None:
        self.steps, self.found = steps, newton.Ends.before(first)

    def conclude(self, ends: newton.Ends, going: Integers, samples: Integers) -> None:
        """Continue those runs `going` that may be the best in their `samples`, within `ends`."""
        best = self.found.value.copy()
        np.minimum.at(best, samples, ends.value)
        going = going[ends.value[going] < best[samples[going]] + self.CONTENDING]
        leg = newton.descend(self._examine, ends.point[going], samples[going])
        for k in sorted(np.flatnonzero(leg.converged), key=lambda k: leg.value[k]):
            run, sample, value = going[k], samples[going[k]], leg.value[k] / self.COARSE
            if value < self.found.value[sample] - self.SAME:
                self.found.value[sample], self.found.point[sample] = value, leg.point[k]
            if value < self.found.value[sample] + self.SAME:
                ends.value[run], ends.point[run] = (
                    self.found.value[sample],
                    self.found.point[sample],
                )
                ends.converged[run] = True
                ends.iterations[run] += leg.iterations[k]

    def _examine(self, theta: Array, samples: Integers) -> newton.Local:
        local = self.steps.examine(0.0, theta, samples)
        return local._replace(
            value=self.COARSE * local.value,
            gradient=self.COARSE * local.gradient,
            hessian=self.COARSE * local.hessian,
            other_gain=self.COARSE * local.other_gain,
        )


def finish(space: Space, data: Compressed, theta: Array) -> Array:
    """Complete one sample's best `theta` (1, size), and return it in a well-conditioned basis."""
    symmetry = Symmetry(space)
    theta = likelihood_of(space, data).finish(theta)
    return symmetry.tidy(symmetry.tidy(theta))[0]
