"""A fit with the bias of its adjustment removed, as a source of bootstrap samples.

Beta is chosen to make the adjustment look as strong as it can, so a short sample overstates it,
often twofold. The stronger the adjustment, the less the estimates move from window to window. So
samples from the fit itself would be steadier than the data, and tests would reject too often.
"""

import numpy as np

from cointvar._design.compression import compress
from cointvar._estimation import resampling
from cointvar._estimation.estimates import Estimates, companion_roots, levels_var
from cointvar._estimation.resampling import Source
from cointvar._fitting.weakening import EXPLOSIVE, LEAST
from cointvar._inference.bootstrap import draw_shocks, screen
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import coordinates, triangular_factor
from cointvar._restrictions.fitted import Fitted

_PILOT, _PILOT_NUMBERS = 48, 2e6


def corrected(fitted: Fitted, rng: np.random.Generator) -> Source:
    """The fit with less adjustment along each canonical direction.

    The odds lambda / (1 - lambda) of each eigenvalue fall by as much as their mean in some samples
    from the fit exceeds the data's. The relations and the span of alpha stay as they are, and the
    coefficients of the other stationary terms follow by least squares. If that model would be
    explosive, the result is the fit itself.
    """
    estimates, r = fitted.estimates, fitted.layout.r
    design, p = estimates.design, fitted.layout.p
    plain = Source(design, estimates.var_coefs, estimates.residuals)
    if not r or not (bias := _bias(plain, r, rng)).any():
        return plain
    k, relations = len(design.z3), fitted.layout.relations(fitted.x)
    lost = _lost(estimates, relations[:, :r], fitted.layout.adjustments(fitted.x)[:, :r], bias)

    weights = np.zeros((len(design.columns) - p, k + relations.shape[1]))
    weights[:k, :k], weights[k:, k:] = np.eye(k), relations
    own, others = weights[:, k : k + r], np.delete(weights, np.s_[k : k + r], axis=1)
    x = design.factor[:, :-p]
    change = (own - others @ coordinates(x @ own, x @ others)) @ lost.T
    var_coefs = levels_var(design, estimates.coefficients - change.T)
    if abs(companion_roots(var_coefs, estimates.omega, estimates.unit_roots)[0]) > EXPLOSIVE:
        return plain
    return Source(design, var_coefs, estimates.residuals + design.observed[:, :-p] @ change)


def _bias(source: Source, r: int, rng: np.random.Generator) -> Array:
    """By how much the r largest odds in samples from the `source` exceed the data's, if at all."""
    design = source.design
    # Long samples, which would fill the memory, have little bias and little spread.
    count = int(np.clip(_PILOT_NUMBERS / design.observed.size, 1, _PILOT))
    with np.errstate(all="ignore"):
        factors = resampling.factors(source, draw_shocks(source.residuals, "wild", rng, count))
    if not (sound := screen(design, factors)[0]).any():
        return np.zeros(r)
    drawn, seen = (
        np.expm1(compress(design, each).levels.gains[:, :r]).mean(axis=0)
        for each in (factors[sound], None)
    )
    return np.asarray(np.maximum(drawn - seen, 0.0))


def _lost(estimates: Estimates, relations: Array, alpha: Array, bias: Array) -> Array:
    """The part (p, r) of `alpha` whose removal lowers the odds of its `relations` by `bias`."""
    design = estimates.design
    first, p = len(design.z3 + design.z1), len(alpha)
    levels = triangular_factor(design.factor[first:, len(design.z3) : -p] @ relations)
    errors = triangular_factor(estimates.errors(design.factor))
    _, roots, axes = np.linalg.svd(np.linalg.solve(errors.T, alpha) @ levels.T, full_matrices=False)
    with np.errstate(divide="ignore", invalid="ignore"):
        kept = np.sqrt(np.fmax(1 - bias / roots**2, LEAST**2))
    return np.asarray(alpha @ np.linalg.solve(levels, (axes.T * (1 - kept)) @ axes @ levels).T)
