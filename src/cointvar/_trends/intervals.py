"""Bootstrap intervals for the common trends' matrices."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from cointvar._dynamics.bands import Bands, Replica, Request, bands
from cointvar._dynamics.system import System
from cointvar._errors import CointvarError
from cointvar._fitting.solve import Solved
from cointvar._linalg.arrays import Array
from cointvar._restrictions.fitted import Fitted
from cointvar._restrictions.generic import require_size
from cointvar._trends.matrices import Trends


def bootstrap(solved: Solved, request: Request, trends: Trends) -> Bands | None:
    """Return intervals for the entries of all the matrices in one row, or None if not requested."""
    if not request.resampling.replications:
        return None
    # The standard errors tell which entries are fixed, so their limit on size applies.
    require_size(solved.fitted.hypothesis)
    names = trends.system.spec.variables.names
    measure = partial(_again, solved.fitted, [names[i] for i in trends.leading])
    return bands(solved, request, measure, _joined(trends.matrices), "hall")


def separated(row: Array, like: Mapping[str, Array]) -> dict[str, Array]:
    """Cut a `row` of limits into matrices with the names and shapes of `like`."""
    pieces = np.split(row, np.cumsum([m.size for m in like.values()])[:-1])
    return {name: x.reshape(m.shape) for (name, m), x in zip(like.items(), pieces, strict=True)}


def _joined(matrices: Mapping[str, Array]) -> Array:
    return np.concatenate([m.ravel() for m in matrices.values()])


def _again(fitted: Fitted, normalize: list[str], again: System, _: object) -> Array:
    # Only the I(1) trends beside I(2) trends depend on how the relations are normalised.
    given = again.matrices(fitted) if again.s2 and isinstance(again, Replica) else {}
    try:
        return _joined(Trends(again, given, normalize).matrices)
    except CointvarError as error:
        # A singular matrix counts as a failed replication.
        raise np.linalg.LinAlgError from error
