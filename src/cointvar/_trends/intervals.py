"""Bootstrap intervals for the common trends' matrices."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from cointvar._dynamics import bias
from cointvar._dynamics.bands import Bands, Method, Request, bands
from cointvar._dynamics.replicas import Replicas
from cointvar._fitting.solve import Solved
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import flat
from cointvar._restrictions.fitted import Fitted
from cointvar._restrictions.generic import require_size
from cointvar._trends.matrices import Trends

_WEIGHTS = "The weights have percentile intervals in place of the union."
_BESIDE = " Those of the I(1) trends come from samples of the fit itself."
_LOADINGS = (
    "The loadings of the I(1) trends divide by the size of their weights, which is often poorly "
    "determined. In simulations, their 95% intervals covered under 90% of the time in one model, "
    "and over 98% in another. The intervals of C1 are more reliable."
)


def bootstrap(solved: Solved, request: Request, trends: Trends) -> Bands | None:
    """Return intervals for the entries of all the matrices in one row, or None if not requested."""
    if not request.resampling.replications:
        return None
    # The standard errors tell which entries are fixed, so their limit on size applies.
    require_size(solved.fitted.hypothesis)
    matrices, second = trends.matrices, bool(trends.system.s2)
    owner = np.repeat(list(matrices), [m.size for m in matrices.values()])
    measure, estimate = partial(_again, solved.fitted, trends), _joined(matrices)
    # The weights of highest order are ratios, whose long tails a union would count twice.
    ratios = {"percentile": owner == ("weights2" if second else "weights1")}
    # These loadings divide by alpha1, whose size is overestimated as that of alpha is.
    method = Method(corrected=bias.exists(solved.fitted), reflected=(owner == "loadings1") & second)
    found = bands(solved, request, measure, estimate, "hall", method, exceptions=ratios)
    if not (found and second and matrices["weights1"].size) or np.isnan(found.lower).all():
        return found
    weights = owner == "weights1"
    own = bands(solved, request, measure, estimate, "percentile")
    if not own or np.isnan(own.lower).all():
        return own and replace(own, interval="hall")
    lower, upper = np.where(weights, [own.lower, own.upper], [found.lower, found.upper])
    failed, explosive = max(found.failed, own.failed), max(found.explosive, own.explosive)
    return replace(found, lower=lower, upper=upper, failed=failed, explosive=explosive)


def notes(trends: Trends) -> list[str]:
    """Say which matrices take other intervals than the union, and which can miss their level."""
    beside = bool(trends.system.s2 and trends.standard["weights1"].size)
    # With no relations and trends of one order only, all the weights are fixed.
    return [_WEIGHTS + _BESIDE * beside] * (beside or trends.system.r > 0) + [_LOADINGS] * beside


def separated(row: Array, like: Mapping[str, Array]) -> dict[str, Array]:
    """Cut a `row` of limits into matrices with the names and shapes of `like`."""
    pieces = np.split(row, np.cumsum([m.size for m in like.values()])[:-1])
    return {name: x.reshape(m.shape) for (name, m), x in zip(like.items(), pieces, strict=True)}


def _joined(matrices: Mapping[str, Array]) -> Array:
    return np.concatenate([flat(m) for m in matrices.values()], axis=-1)


def _again(fitted: Fitted, trends: Trends, again: Replicas, _: object) -> Array:
    # Only the I(1) trends beside I(2) trends depend on how the relations are normalised.
    return _joined(trends.again(again, again.matrices(fitted) if again.s2 else {}))
