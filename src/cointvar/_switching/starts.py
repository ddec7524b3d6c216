"""Starting values (Doornik 2017, sections 4.1 and 4.2.2), and how they meet restrictions."""

import numpy as np

from cointvar._linalg.arrays import Array
from cointvar._linalg.reduced_rank import reduced_rank
from cointvar._linalg.subspaces import complement, flat, side_by_side
from cointvar._switching.delta import Delta
from cointvar._switching.driver import iterate
from cointvar._switching.first_order import given_beta
from cointvar._switching.options import Algorithm
from cointvar._switching.problem import Problem
from cointvar._switching.regressions import Gls, Parts, Samples
from cointvar._switching.shared_span import SharedSpan
from cointvar._switching.tau import Tau

_TRIAL_ITERATIONS = 3
# The number of rounds and the shift of the inverse iteration that finds the nearest vectors.
_ROUNDS, _SHIFT = 8, 1e-3


def unrestricted(problem: Problem, data: Samples, line_search: bool) -> Parts:
    """The I(1) estimates; in the I(2) model, the better of two starts after three iterations.

    Both take alpha and beta from a reduced-rank regression: the first with Gamma free, as in the
    two-step estimator, and the second with Gamma = alpha psi', which suits s = 0.
    """
    free, r, n = problem.unrestricted, problem.r, len(data.z0)
    z1, z2 = data.z1[:, :, free.first :], data.z2[:, :, : free.last]
    fits = reduced_rank(data.z0, z2, z1), reduced_rank(data.z0, side_by_side(z2, z1), z1[:, :, :0])
    betas = [np.eye(free.q, free.last) @ fit.vectors[:, : free.last, :r] for fit in fits]
    if problem.layout.order == 1:
        return given_beta(data, betas[0])

    both = data.take(np.tile(np.arange(n), 2))
    alpha, beta = np.concatenate([fit.loadings[:, :, :r] for fit in fits]), np.concatenate(betas)
    beta, beta_perp = np.linalg.qr(beta).Q, free.outside(beta)
    # Equation 18.
    marginal = reduced_rank(both.z0 @ complement(alpha), both.z1 @ beta_perp, both.z1 @ beta)
    beta1 = beta_perp @ np.linalg.qr(marginal.vectors[:, :, : free.s]).Q

    shared = SharedSpan.of(free)
    assert shared is not None
    switching = Tau(free, shared)
    options = Algorithm("tau", line_search=line_search, max_iterations=_TRIAL_ITERATIONS)
    run = iterate(
        switching, both, switching.begin(both, relations_only(free, beta, beta1)), options
    )
    best = run.point[np.arange(n) + n * (run.value[n:] < run.value[:n])]
    return free.tidy(switching.model(data, best))


def restricted(problem: Problem, data: Samples, estimate: Parts) -> Parts:
    """The model at the restricted vectors that lie nearest to the spans of `estimate`."""
    if not problem.hypothesis:
        return estimate
    r, values = problem.r, problem.relations
    moves = np.concatenate([values.origin[None], values.change(np.eye(len(values.basis)))])
    away = [flat(complement(estimate.beta).mT[:, None] @ moves[:, :, :r])]
    if problem.s:
        away += [flat(problem.unrestricted.outside(estimate.tau).mT[:, None] @ moves[:, :, r:])]
    offset, slopes = np.split(np.concatenate(away, axis=2), [1], axis=1)
    inverse = np.linalg.inv(slopes @ slopes.mT + _SHIFT * np.eye(slopes.shape[1]))
    tau = estimate.tau
    for _ in range(_ROUNDS):
        phi = flat(tau - values.origin)[:, None] @ values.basis.T
        tau = values.origin + values.change(((_SHIFT * phi - offset @ slopes.mT) @ inverse)[:, 0])
        # This also keeps apart the vectors that share a span.
        tau = problem.tidy(relations_only(problem, tau[:, :, :r], tau[:, :, r:])).tau
    return completed(problem, data, tau)


def completed(problem: Problem, data: Samples, tau: Array) -> Parts:
    """The model at `tau`, with adjustments that meet their restrictions."""
    order = problem.layout.order
    model = given_beta(data, tau) if order == 1 else Delta(problem).model(data, tau)
    if not problem.hypothesis.restricts("alpha", "alpha1", "zeta"):
        return model
    values, gls, count = problem.adjustments, Gls(data.errors(model)), model.zeta.shape[2]
    x: Array = data.z2 @ model.beta + (data.z1 @ model.psi if count else 0.0)
    x = side_by_side(x, data.z1 @ model.beta[:, :, :count], -data.z1 @ model.beta1)
    regressors = values.basis @ gls.transposed(x, np.eye(problem.p))
    found = values.origin + values.change(gls.changes(data.z0 - x @ values.origin.T, regressors)[0])
    alpha, zeta, alpha1 = np.split(found, [problem.r, problem.r + count], axis=2)
    return model._replace(alpha=alpha, zeta=zeta, alpha1=alpha1)


def relations_only(problem: Problem, beta: Array, beta1: Array) -> Parts:
    """Return a model with this `beta` and `beta1`, whose other parameters are all zero."""
    shapes = {name: problem.layout.index[name].shape for name in Parts._fields}
    zeros = Parts(*(np.zeros((len(beta), *shape)) for shape in shapes.values()))
    return zeros._replace(beta=beta, beta1=beta1)
