"""The factors of many subsets of the same series, from products that they all share."""

import numpy as np

from cointvar._linalg.arrays import Array, Flags, Integers
from cointvar._many.factors import SUSPECT, movement, solve_upper
from cointvar._many.layout import Layout, term_values

# Products magnify rounding errors by the norm of the inverse correlation matrix. Where its trace
# is below this bound, about ten digits are left.
_MAGNIFIED = 1e5


class Products:
    """The correlations among the columns that `paths` (series, rows) bring to any subset."""

    def __init__(self, layout: Layout, paths: Array) -> None:
        lags, free, rows = layout.lags, len(layout.unrestricted), paths.shape[1]
        basis, scales = np.linalg.qr(
            term_values(layout.unrestricted + layout.restricted, rows - lags).T
        )
        with np.errstate(all="ignore"):
            changes = paths[:, 1:] - paths[:, :-1]
            lagged = [changes[:, lags - 1 - lag : -lag] for lag in range(1, lags)]
            columns = np.concatenate(
                [*lagged, paths[:, lags - 1 : -1], changes[:, lags - 1 :], basis.T[free:]]
            )
            weights = columns @ basis
            # The levels lose the restricted term too, or a large mean would make them collinear
            # with it. `factors` puts it back.
            levels = slice((lags - 1) * len(paths), lags * len(paths))
            weights[: levels.start, free:] = weights[levels.stop :, free:] = 0
            columns -= weights @ basis.T
            products = columns @ columns.T
            self._norms = np.sqrt(products.diagonal())
            self._correlations = products / self._norms / self._norms[:, None]
            self._movement = movement(paths, changes)
        self._layout, self._count = layout, len(paths)
        self._removed, self._term_scale = weights[levels, free:], scales.diagonal()[free:]

    def factors(self, subsets: Integers) -> tuple[Array, Flags]:
        """The factors of `subsets` (n, p), and which of them are accurate enough to use."""
        layout, m = self._layout, self._layout.z0.stop
        places = np.full((m, len(subsets)), len(self._norms) - 1)
        places[layout.series] = subsets.T + self._count * np.arange(layout.lags + 1)[:, None, None]
        with np.errstate(all="ignore"):
            upper = _cholesky(self._correlations[places[:, None], places]).transpose(2, 0, 1)
            inverse = solve_upper(upper, np.broadcast_to(np.eye(m), upper.shape))
            safe = np.einsum("nij,nij->n", inverse, inverse) < _MAGNIFIED
            upper *= self._norms[places].T[:, None]
            left = upper[:, layout.series, layout.series]
            safe &= (left > SUSPECT * self._movement[subsets][:, None]).all(axis=(1, 2))
            if layout.restricted:
                term = upper[:, :, layout.z2.start, None]
                upper[:, :, layout.levels] += term * self._removed[subsets].mT
                term *= self._term_scale
        return upper, safe


def _cholesky(matrices: Array) -> Array:
    """The upper factors of (m, m, n). One that is not positive definite gets NaN, and no error."""
    upper = np.zeros_like(matrices)
    for j in range(len(matrices)):
        row = matrices[j, j:] - np.einsum("in,ikn->kn", upper[:j, j], upper[:j, j:])
        upper[j, j:] = row / np.sqrt(row[0])
    return upper
