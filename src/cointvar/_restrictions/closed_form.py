"""I(1) hypotheses that one reduced-rank regression solves (Boswijk and Doornik 2003, 4.1-4.2).

They are alpha = A zeta with beta = (b : H phi): a common restriction on alpha, some known vectors,
and a common restriction on the other vectors.
"""

from typing import NamedTuple

import numpy as np

from cointvar._design.compression import Compressed
from cointvar._linalg.arrays import Array
from cointvar._linalg.reduced_rank import reduced_rank
from cointvar._linalg.subspaces import complement, coordinates, side_by_side, triangular_factor
from cointvar._restrictions.space import Space

_TOLERANCE = 1e-10


class ClosedForm(NamedTuple):
    """The known vectors b (q, k) and their numbers, H (q, m) independent of b, and A (p, n)."""

    known: Array
    numbers: list[int]
    common: Array
    adjusting: Array


def recognise(space: Space) -> ClosedForm | None:
    """Return the matrices of the hypothesis if it has a closed form, and None otherwise."""
    layout = space.layout
    if layout.order == 2 or layout.s or space.function or space.origin.any() or not layout.r:
        return None
    betas, alphas = ([_span(space, name, j) for j in range(layout.r)] for name in ("beta", "alpha"))
    numbers = [j for j, span in enumerate(betas) if span.shape[1] == 1]
    others = [span for span in betas if span.shape[1] > 1]
    separate = sum(span.shape[1] for span in betas + alphas) == space.size
    if not (
        separate and _same(others, space.rulers["beta"]) and _same(alphas, space.rulers["alpha"])
    ):
        return None
    known = np.hstack([betas[0][:, :0], *(betas[j] for j in numbers)])
    common, ruler = (others or [known[:, :0]])[0], space.rulers["beta"]
    _, values, right = np.linalg.svd(
        complement(ruler @ known).T @ ruler @ common, full_matrices=False
    )
    return ClosedForm(known, numbers, common @ right[values > _TOLERANCE].T, alphas[0])


def solve(form: ClosedForm, space: Space, data: Compressed) -> tuple[Array, Array]:
    """Return the objective f (n,) and theta (n, size) at the maximum likelihood in each sample."""
    layout, n = space.layout, len(data.factor)
    z0, levels = data.z0, data.z2 @ np.eye(len(layout.rows))[layout.z2_rows]
    # Split z0 into what may adjust and what may not, and condition on the second.
    whitener = np.linalg.inv(data.r00)
    allowed, triangle = np.linalg.qr(whitener.mT @ form.adjusting)
    y, given = z0 @ whitener @ allowed, z0 @ whitener @ complement(allowed)
    beta = np.empty((n, len(layout.rows), layout.r))
    beta[:, :, form.numbers] = form.known
    if free := [j for j in range(layout.r) if j not in form.numbers]:
        fit = reduced_rank(y, levels @ form.common, side_by_side(given, levels @ form.known))
        beta[:, :, free] = form.common @ fit.vectors[:, :, : len(free)]
    weights = coordinates(y, side_by_side(levels @ beta, given))[:, : layout.r].mT
    alpha = form.adjusting @ np.linalg.solve(triangle, weights)
    errors = triangular_factor((z0 - levels @ beta @ alpha.mT) @ whitener)
    value = 2 * np.log(np.abs(errors.diagonal(0, 1, 2))).sum(axis=1)
    return value, space.coordinates(layout.join(alpha=alpha, beta=beta))


def _span(space: Space, name: str, j: int) -> Array:
    """Return a basis of the values that one vector can take, orthonormal in its own metric."""
    directions = space.basis[:, space.layout.index[name][:, j]].T
    _, values, right = np.linalg.svd(space.rulers[name] @ directions, full_matrices=False)
    kept = values > _TOLERANCE
    return directions @ right[kept].T / values[kept]


def _same(spans: list[Array], ruler: Array) -> bool:
    projections = [(ruler @ span) @ (ruler @ span).T for span in spans]
    return all(np.abs(other - projections[0]).max() < _TOLERANCE for other in projections)
