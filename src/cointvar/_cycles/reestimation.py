"""A fit's relations, estimated again in a batch of samples and normalised as the fit's are."""

from dataclasses import replace

import numpy as np

from cointvar._cycles.equilibria import Equilibria
from cointvar._cycles.relations import Relations
from cointvar._design.compression import Compressed
from cointvar._estimation import search
from cointvar._estimation.profile import unwhitened, whiten
from cointvar._estimation.two_step import TwoStep
from cointvar._fitting.solve import Solved, searches, unrestricted
from cointvar._inference.engine import Engine
from cointvar._linalg.arrays import Array, Flags
from cointvar._linalg.reduced_rank import reduced_rank
from cointvar._linalg.subspaces import complement, coordinates, side_by_side
from cointvar._restrictions import maximum


def relations(
    equilibria: Equilibria, data: Compressed, rng: np.random.Generator, engine: Engine
) -> tuple[Relations, Flags]:
    """The relations in each of n samples, with a leading axis, and whether its search converged.

    They have the fit's ranks, restrictions and estimator and normalisation, so that a
    hypothesis on the entries of Y means the same in every sample.
    """
    solved, like = equilibria.solved, equilibria.relations
    design, sizes, p, r = equilibria.design, like.sizes, len(like.sizes), like.r
    if solved.fitted.hypothesis:
        beta, beta1, psi, converged = _restricted(solved, data, rng, engine)
    else:
        beta, beta1, psi, converged = _unrestricted(solved, data, rng, engine)
        scaled = _basis_like(beta, like.beta, sizes)
        beta, psi = beta @ scaled, psi @ scaled
    if like.order == 1:
        beta1 = np.zeros((len(beta), *like.beta1.shape))
        beta1[:, :p] = _complement(beta[:, :p], sizes)
        tau = side_by_side(beta, beta1 @ _basis_like(beta1, like.beta1, sizes))
        return replace(like, beta=beta, tau=tau), converged
    tau = side_by_side(beta, beta1) * np.isin(np.arange(len(design.rows)), design.z1_rows)[:, None]
    if equilibria.turned:
        tau[..., r:] = _orthogonal(tau[..., r:], tau[..., :r], p)
    kept = np.concatenate([np.ones(r, bool), equilibria.identified])
    rest = _orthogonal(tau[..., ~kept], tau[..., kept], p)
    tau[..., ~kept] = rest @ _basis_like(rest, like.tau[:, ~kept], sizes)
    beta2 = _complement(tau[:, :p], sizes)
    beta2 = beta2 @ _basis_like(beta2, like.beta2, 1 / sizes)
    return Relations(2, beta, _orthogonal(psi, tau, p), tau, beta2, sizes), converged


def _unrestricted(
    solved: Solved, data: Compressed, rng: np.random.Generator, engine: Engine
) -> tuple[Array, Array, Array, Flags]:
    """Beta, beta1 and delta up to a combination of tau, in no particular basis."""
    layout = solved.fitted.layout
    r, z1_rows, z2_rows = layout.r, layout.z1_rows, layout.z2_rows
    if searches(solved):
        start = solved.fitted.x[layout.tau[z1_rows]]
        _, converged, tau = unrestricted(layout, data, search.LIGHT, rng, engine.minimise, start)
        beta, outside = tau[:, z2_rows, :r], complement(data.r11 @ tau[:, z1_rows])
        outside = np.linalg.solve(data.r11, outside)
        x = side_by_side(data.z2 @ beta, data.z1 @ outside)
        weights = reduced_rank(data.z0, x, data.z1 @ tau[:, z1_rows]).vectors[..., :r]
        psi = outside @ weights[:, r:] @ np.linalg.inv(weights[:, :r])
        return tau[..., :r], tau[..., r:], layout.spread(psi, z1_rows), converged
    beta = data.levels.vectors[..., :r]
    beta1 = psi = beta[:, :0]
    if layout.order == 2:
        steps = TwoStep(data, whiten(data), r)
        beta1 = unwhitened(data, steps.profile, steps.tau(layout.s))[..., r:]
        z0 = data.z0 @ np.linalg.inv(data.r00)
        x = side_by_side(data.z2 @ beta, data.z1, z0 @ steps.alpha_perp)
        weights = coordinates(z0 @ complement(steps.alpha_perp), x)
        psi = weights[:, r : r + data.q1] @ np.linalg.inv(weights[:, :r])
    beta1, psi = layout.spread(beta1, z1_rows), layout.spread(psi, z1_rows)
    return layout.spread(beta, z2_rows), beta1, psi, np.ones(len(beta), bool)


def _restricted(
    solved: Solved, data: Compressed, rng: np.random.Generator, engine: Engine
) -> tuple[Array, Array, Array, Flags]:
    """Beta, beta1 and delta under the restrictions. The searches run as one batch."""
    fitted, layout = solved.fitted, solved.fitted.layout
    space, theta = fitted.place
    start = fitted.x[layout.tau[layout.z1_rows]]
    free = unrestricted(layout, data, search.LIGHT, rng, engine.minimise, start)
    found = maximum.maximise(
        space, data, free.tau, maximum.LIGHT, rng, theta, engine.constrained, engine.bilinear
    )
    matrices = [fitted.matrices] * len(found.point)
    for i in np.flatnonzero(found.converged):
        best = maximum.finish(space, replace(data, factor=data.factor[[i]]), found.point[[i]])
        matrices[i] = fitted.presentation(space.point(best[None])[0], fitted.units)
    names = ("beta", "beta1", "delta") if layout.order == 2 else ("beta",) * 3
    beta, beta1, delta = (np.stack([each[name] for each in matrices]) for name in names)
    return beta, beta1, delta, found.converged


def _basis_like(vectors: Array, like: Array, sizes: Array) -> Array:
    """The matrices (n, k, k) that give `vectors` (n, q, k) the normalisation of `like` (q, k).

    That is its identity block if it has one, and otherwise the basis nearest to it.
    """
    p, k = len(sizes), like.shape[1]
    units = (like[:p, None] == np.eye(k)).all(axis=2)
    if units.any(axis=0).all():
        return np.linalg.inv(vectors[:, units.argmax(axis=0)])
    return coordinates(like[:p] * sizes[:, None], vectors[:, :p] * sizes[:, None])


def _complement(vectors: Array, sizes: Array) -> Array:
    return complement(vectors * sizes[:, None]) * sizes[:, None]


def _orthogonal(y: Array, x: Array, p: int) -> Array:
    return y - x @ coordinates(y[:, :p], x[:, :p])
