"""The global maximum of a restricted likelihood, in each of a batch of samples."""

import numpy as np

from cointvar._design.compression import Compressed
from cointvar._estimation.bilinear import BilinearMinimiser
from cointvar._estimation.incidence import ConstrainedMinimiser
from cointvar._estimation.search import Effort, Found, search
from cointvar._linalg.arrays import Array, Integers
from cointvar._restrictions import closed_form
from cointvar._restrictions.descent import Descent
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
# The fewest starts in a round on the kernel for subspaces, where they cost little.
_CHEAP_STARTS = 16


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
        effort = effort._replace(rounds=tuple(max(n, _CHEAP_STARTS) for n in effort.rounds))
        return search(np.stack([first, *given], axis=1), starts.mixed, subspace.descend, effort)
    if kernel and (span := common_span(space, data)) is not None:
        return PartialLoadings(space, data, span, kernel).search([first, *given], starts, effort)

    likelihood, symmetry = likelihood_of(space, data), Symmetry(space)

    def prepared(theta: Array, samples: Integers, drawn: bool = False) -> Array:
        theta = symmetry.tidy(theta)
        if space.tied:
            theta = space.settle(theta)[0]
        if drawn and space.tied:
            theta[::2] = space.settle(starts.given_loadings(theta[::2], samples[::2]))[0]
        theta = likelihood.begin(theta, samples)
        return space.settle(starts.shaken(theta) if drawn else theta)[0] if space.bound else theta

    descend = Descent(Steps(likelihood, symmetry), prepared, first)
    if bilinear and not space.function:
        product = ProductSearch(starts, data, bilinear)
        return product.search([product.prepared(first, every), *given], effort, descend)
    return search(
        np.stack([prepared(first, every), *given], axis=1),
        lambda samples: prepared(starts.mixed(samples), samples, drawn=True),
        descend,
        effort,
    )


def finish(space: Space, data: Compressed, theta: Array) -> Array:
    """Complete one sample's best `theta` (1, size), and return it in a well-conditioned basis."""
    symmetry = Symmetry(space)
    theta = likelihood_of(space, data).finish(theta)
    return symmetry.tidy(symmetry.tidy(theta))[0]
