"""The common trends' matrices, and their standard errors by the delta method."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

import numpy as np
import scipy

from cointvar._design.regressors import Design
from cointvar._dynamics import representation
from cointvar._dynamics.replicas import outside
from cointvar._dynamics.system import System
from cointvar._errors import CointvarError, counted, listing, suggestion
from cointvar._linalg.arrays import Array, Flags
from cointvar._linalg.subspaces import coordinates, flat, leading_rows, triangular_factor

# Shocks with less weight than this in the trends cannot be normalised on.
_PRESENT = 1e-7
# The step of a central difference, in standard errors; and the shares that are only rounding.
_STEP, _STILL, _ROUNDING = 1e-4, 1e-7, 1e-12
# In standard errors.
_NEAR_ZERO = 100.0
# The central differences that are taken in one batch.
_TOGETHER = 64


class Trends:
    """C2 = loadings2 weights2' and, in the I(1) model, C1 = loadings1 weights1'.

    The weights of the trends of highest order have an identity matrix in the rows `leading`.
    Beside I(2) trends, the I(1) trends have the weights alpha1 and the loadings C1 bar(alpha1).
    """

    def __init__(self, system: System, matrices: Mapping[str, Array], normalize: object) -> None:
        self.system, self._given = system, matrices
        self._a = representation.expansion(system.standard)
        if lacking := representation.failure(self._a, system.r, system.s2):
            raise CointvarError(_failed(lacking, system))
        basis = self._weights(representation.directions(self._a, system.r, system.s2))
        self.leading = _leading(basis, system.spec.variables.names, normalize)
        self.standard = self._at(system, self._a, matrices)

    @property
    def matrices(self) -> dict[str, Array]:
        """The matrices in the units of the data, with rounding errors set to zero."""
        return {
            name: self._in_units(
                self.system, name, np.where(self._beyond(name, m, _ROUNDING), m, 0.0)
            )
            for name, m in self.standard.items()
        }

    def again(self, systems: System, given: Mapping[str, Array]) -> dict[str, Array]:
        """The matrices of a batch of bootstrap `systems`, normalised on the same variables."""
        found = self._at(systems, representation.expansion(systems.standard), given)
        return {name: self._in_units(systems, name, m) for name, m in found.items()}

    def errors(
        self, design: Design, spread: Mapping[str, Array], inflation: float
    ) -> dict[str, Array]:
        """Standard errors, NaN where an entry is fixed, from the long-run matrices' `spread`."""
        squares = {name: np.zeros_like(m) for name, m in self.standard.items()}
        moves = self._moves(design, spread, inflation)
        while some := list(islice(moves, _TOGETHER)):
            da = np.stack([move for move, _ in some])
            others = {
                name: np.stack([own.get(name, 0 * m) for _, own in some])
                for name, m in self._given.items()
                if name in ("alpha", "alpha1")
            }
            ahead, behind = (
                self._at(
                    self.system,
                    self._a + h * da,
                    {name: self._given[name] + h * m for name, m in others.items()},
                )
                for h in (_STEP, -_STEP)
            )
            for name, total in squares.items():
                total += (((ahead[name] - behind[name]) / (2 * _STEP)) ** 2).sum(axis=0)
        errors = {name: np.sqrt(total) for name, total in squares.items()}
        return {
            name: self._in_units(self.system, name, np.where(self._moving(name, e), e, np.nan))
            for name, e in errors.items()
        }

    def _weights(self, found: representation.Directions) -> Array:
        return found.alpha2 if self.system.s2 else found.alpha_perp

    def _at(self, system: System, a: Array, given: Mapping[str, Array]) -> dict[str, Array]:
        """Compute the trends' matrices at the expansion `a`, for the standardised variables."""
        sizes, leading = system.sizes[..., None], self.leading
        found = representation.directions(a, system.r, system.s2)
        c2, c1 = representation.impact(a, found)
        basis = self._weights(found)
        weights = np.linalg.solve(basis[..., leading, :].mT, basis.mT).mT
        weights[..., leading, :] = np.eye(len(leading))
        if not system.s2:
            pairs = weights[..., :0], c2[..., :0], weights, c1[..., leading]
        else:
            alpha1 = outside(given["alpha1"], given["alpha"])
            loadings = coordinates((c1 / sizes.mT).mT, alpha1).mT
            pairs = weights, c2[..., leading], alpha1 * sizes, loadings
        names = ("c2", "c1", "weights2", "loadings2", "weights1", "loadings1")
        return dict(zip(names, (c2, c1, *pairs), strict=True))

    def _in_units(self, system: System, name: str, matrix: Array) -> Array:
        sizes = system.sizes[..., None]
        if name.startswith("c"):
            return matrix * sizes / sizes.mT
        own = sizes.mT[..., self.leading] if name.endswith("2") == bool(system.s2) else 1.0
        factor = sizes / own
        return matrix / factor if name.startswith("weights") else matrix * factor

    def _beyond(self, name: str, values: Array, share: float) -> Flags:
        size = np.maximum(np.abs(self.standard[name]), np.abs(values))
        largest = size.max(initial=1.0) if name.startswith("c") else size.max(axis=0)
        return np.asarray(np.abs(values) > share * largest)

    def _moving(self, name: str, errors: Array) -> Flags:
        # In a long sample the estimate of a true zero is tiny, and so is its error.
        values = self.standard[name]
        tiny = self._beyond(name, values, _ROUNDING) & (np.abs(values) < _NEAR_ZERO * errors)
        return self._beyond(name, errors, _STILL) | tiny

    def _moves(
        self, design: Design, spread: Mapping[str, Array], inflation: float
    ) -> Iterator[tuple[Array, dict[str, Array]]]:
        """The change in the expansion, alpha and alpha1 with each independent error."""
        sizes, k, p = self.system.sizes, len(design.z3), design.spec.p
        # A column L^lag (1 - L)^difference X enters A(z) with a minus sign.
        enters, j = np.zeros((len(design.columns) - p, 4, p)), np.arange(4)
        for c, entry in zip(design.columns, enters, strict=False):
            if c.kind == "variable":
                weights = -((-1.0) ** (j - c.difference)) * scipy.special.comb(
                    c.lag, j - c.difference
                )
                entry[:, c.variable] = weights * sizes[c.variable]
        # The I(1) trends depend on A0 and A1 alone.
        terms = 4 if self.system.s2 else 2
        enters[:, terms:] = 0.0

        def change(rows: Array) -> Array:
            return (rows / sizes[:, None]).reshape(p, 4, p).swapaxes(0, 1)

        # The other coefficients are a regression given the long-run ones.
        own = np.linalg.solve(design.factor[:k, :k].T, flat(enters[:k]))
        whole = flat(enters[k:]) - design.factor[:k, k:-p].T @ own
        for i, move in enumerate(spread["coefficients"]):
            yield (
                change(move @ whole),
                {n: spread[n][i] for n in ("alpha", "alpha1") if n in spread},
            )
        own = own[own.any(axis=1)]
        for row in triangular_factor(own)[: terms * p]:
            for shock in inflation * np.linalg.cholesky(self.system.omega).T:
                yield change(np.outer(shock, row)), {}


def _leading(basis: Array, names: Sequence[str], normalize: object) -> list[int]:
    count = basis.shape[1]
    if normalize is None:
        return leading_rows(basis) if count else []
    chosen = [normalize] if isinstance(normalize, str) else normalize
    if not isinstance(chosen, Sequence) or len(chosen) != count:
        raise CointvarError(
            f"normalize must name {counted(count, 'variable')}, one for each trend of the highest "
            f"order, not {normalize!r}."
        )
    for name in chosen:
        if name not in names:
            raise CointvarError(
                f"normalize: there is no variable {name!r}.{suggestion(name, names)} "
                f"The model has {listing(names)}."
            )
    rows = [names.index(name) for name in chosen]
    if np.linalg.svdvals(basis[rows]).min(initial=1.0) < _PRESENT:
        raise CointvarError(
            f"normalize: the shocks to {listing(chosen)} do not drive {counted(count, 'trend')} "
            "apart, since their weights are zero or in proportion. Name other variables."
        )
    return rows


def _failed(matrix: str, system: System) -> str:
    if matrix.startswith("alpha2"):
        return (
            f"The I(2) condition fails: {matrix} is singular, so the process is integrated of "
            "order 3 or more. It has no C2 or C1."
        )
    partial = " over the variables themselves" if system.spec.exogenous.names else ""
    return (
        f"The I({1 + bool(system.s2)}) condition fails: {matrix}{partial} has a lower rank than "
        "the model says, so there are more unit roots than its trends account for. Lower the "
        "ranks, or loosen the restrictions."
    )
