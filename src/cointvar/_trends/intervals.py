"""Bootstrap intervals for the common trends' matrices."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from cointvar._dynamics import bias
from cointvar._dynamics.bands import Bands, Method, Request, bands
from cointvar._dynamics.replicas import Measure, Replicas, Sampler
from cointvar._fitting.solve import Solved
from cointvar._linalg.arrays import Array, Flags
from cointvar._linalg.subspaces import coordinates, flat
from cointvar._restrictions.fitted import Fitted
from cointvar._restrictions.generic import require_size
from cointvar._trends.matrices import Trends

_WEIGHTS = "The weights have percentile intervals in place of the union."
_BESIDE = " Those of the I(1) trends come from samples of the fit itself."
_LOADINGS = " The loadings of those trends have percentile intervals too."
_UNBOUNDED = (
    "The loadings of the I(1) trends divide by the size of their weights, whose bootstrap errors "
    "can be as large as the estimates. The intervals of these loadings are therefore unbounded, "
    "and are null in JSON. The intervals of C1 do not depend on that size."
)
_COVERAGE = "In simulations, 95% intervals of this kind have covered 93 to 98% of the time."


def bootstrap(solved: Solved, request: Request, trends: Trends) -> Bands | None:
    """Return intervals for the entries of all the matrices in one row, or None if not requested."""
    if not request.resampling.replications:
        return None
    # The standard errors tell which entries are fixed, so their limit on size applies.
    require_size(solved.fitted.hypothesis)
    matrices, second = trends.matrices, bool(trends.system.s2)
    owner = np.repeat(list(matrices), [m.size for m in matrices.values()])
    measure, estimate = partial(_again, solved.fitted, trends), _joined(matrices)
    # These are ratios, whose long tails a union would count twice.
    ratios = {"percentile": np.isin(owner, ["weights2", "loadings1"] if second else "weights1")}
    method = Method(corrected=bias.exists(solved.fitted))
    found = bands(solved, request, measure, estimate, "hall", method, exceptions=ratios)
    if not (found and second and matrices["weights1"].size) or np.isnan(found.lower).all():
        return found
    weights = owner == "weights1"
    measure = partial(_with_error, measure, weights, matrices["weights1"])
    own = bands(solved, request, measure, np.append(estimate[weights], 0.0), "percentile")
    if not own or np.isnan(own.lower).all():
        return own and replace(
            own, lower=estimate * np.nan, upper=estimate * np.nan, interval="hall"
        )
    lower, upper = found.lower.copy(), found.upper.copy()
    lower[weights], upper[weights] = own.lower[:-1], own.upper[:-1]
    # No interval of a ratio that is always bounded can hold its level (Dufour 1997).
    if own.upper[-1] >= 1:
        lower[owner == "loadings1"], upper[owner == "loadings1"] = -np.inf, np.inf
    failed, explosive = max(found.failed, own.failed), max(found.explosive, own.explosive)
    return replace(found, lower=lower, upper=upper, failed=failed, explosive=explosive)


def notes(trends: Trends, found: Bands) -> list[str]:
    """Say which intervals are not unions, why any are unbounded, and how often they cover."""
    beside = bool(trends.system.s2 and trends.standard["weights1"].size)
    unbounded = bool(np.isinf(found.lower).any())
    kinds = _WEIGHTS + _BESIDE * beside + _LOADINGS * (beside and not unbounded)
    # With no relations and trends of one order only, all the weights are fixed.
    return [kinds] * (beside or trends.system.r > 0) + [_UNBOUNDED] * unbounded + [_COVERAGE]


def separated(row: Array, like: Mapping[str, Array]) -> dict[str, Array]:
    """Cut a `row` of limits into matrices with the names and shapes of `like`."""
    pieces = np.split(row, np.cumsum([m.size for m in like.values()])[:-1])
    return {name: x.reshape(m.shape) for (name, m), x in zip(like.items(), pieces, strict=True)}


def _joined(matrices: Mapping[str, Array]) -> Array:
    return np.concatenate([flat(m) for m in matrices.values()], axis=-1)


def _again(fitted: Fitted, trends: Trends, again: Replicas, _: object) -> Array:
    # Only the I(1) trends beside I(2) trends depend on how the relations are normalised.
    return _joined(trends.again(again, again.matrices(fitted) if again.s2 else {}))


def _with_error(
    measure: Measure, these: Flags, weights: Array, again: Replicas, sampler: Sampler
) -> Array:
    """The I(1) trends' weights, and the size of their error as a share of the fit's `weights`.

    An error of one, reversed, would leave some trend without any weight along the estimates.
    """
    found = measure(again, sampler)[:, these]
    errors = coordinates(np.nan_to_num(found).reshape(-1, *weights.shape) - weights, weights)
    return np.column_stack([found, np.abs(np.linalg.eigvals(errors)).max(axis=1)])
