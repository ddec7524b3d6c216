"""The matrices that a fit reports, normalised as far as its hypothesis allows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cointvar._errors import CointvarError, listing, suggestion
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import (
    WEIGHTY,
    coordinates,
    leading_rows,
    project,
    scaled_complement,
)
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.symmetry import Symmetry

# A relation is solved for the first variables unless they are absent from it, so that its form
# can be foreseen. The other vectors are solved for variables with large coefficients, for clarity.
_PRESENT = 1e-7
_ROUNDING = 1e-12


class Units(NamedTuple):
    """The sizes of the errors (p,) and of the columns of z1 (q1,), used to scale the arithmetic."""

    shocks: Array
    differences: Array


class Presentation:
    """The normalisation of one fit. The first call chooses the rows, and later calls keep them.

    Attributes
    ----------
    free : set of str
        The matrices whose basis the restrictions leave wholly open. They get an identity block.
        In the others, each vector without a scale gets a unit entry.
    """

    def __init__(
        self, hypothesis: Restrictions, symmetry: Symmetry | None, normalize: object
    ) -> None:
        self.hypothesis, self.layout = hypothesis, hypothesis.layout
        self.free = {"beta", "beta1", "tau_perp", "alpha2"}
        self._rows: dict[object, list[int]] = {}
        # The keys of rows that the user chose, until they have been checked.
        self._chosen: set[object] = set()
        self._projects = symmetry is None or symmetry.admits("alpha1", "alpha")
        if symmetry is not None:
            alone = {
                g.vectors[0] for g in hypothesis.groups if len(g.vectors) == 1 and not len(g.rows)
            }
            for name in set(self.free):
                count = self.layout.index[name].shape[1]
                if not (
                    symmetry.mixes(name, name) and all((name, j) in alone for j in range(count))
                ):
                    self.free.remove(name)
            if not (self._projects and symmetry.mixes("beta1", "beta")):
                self.free.discard("beta1")
            self.free |= {name for name, given in hypothesis.complements.items() if not given}
            self._prefer_own_loadings(symmetry.space.example)
        if normalize is not None:
            self._choose(normalize)

    def __call__(self, x: Array, units: Units) -> dict[str, Array]:
        """The matrices at `x` (entries,), laid out over the rows of X*."""
        layout, x = self.layout, self._scaled(x, units.shocks)
        coefficients = layout.adjustments(x) @ layout.relations(x).T
        pi = x[layout.index["alpha"]] @ x[layout.index["beta"]].T
        beta, alpha = self._relations(x, units.shocks)
        out = {"beta": beta, "alpha": alpha, "pi": pi, "coefficients": coefficients}
        if layout.order == 2:
            out |= self._second_layer(
                x, alpha, beta, -coefficients[:, : len(layout.z1_rows)], units
            )
        return {name: matrix + 0.0 for name, matrix in out.items()}

    def beta(self, x: Array, sizes: Array) -> Array:
        """Return only the normalised beta at `x`, for errors of these `sizes`."""
        return self._relations(self._scaled(x, sizes), sizes)[0]

    def _relations(self, x: Array, sizes: Array) -> tuple[Array, Array]:
        layout = self.layout
        alpha, beta = x[layout.index["alpha"]], x[layout.index["beta"]]
        if "beta" in self.free:
            beta, block = self._normalised("beta", beta, sizes, _PRESENT)
            alpha = alpha @ block.T
        if self.hypothesis:
            beta[: layout.p] = cleaned(beta[: layout.p], sizes)
        return beta, alpha

    def _second_layer(
        self, x: Array, alpha: Array, beta: Array, gamma: Array, units: Units
    ) -> dict[str, Array]:
        """The matrices that depend on gamma. Orthogonality is in the data's own units."""
        layout, sizes, rows, r = self.layout, units.shocks, self.layout.z1_rows, self.layout.r
        # A restricted constant or a shift has no part in this: it has no column in z1.
        beta1 = x[layout.index["beta1"][rows]]
        if "beta1" in self.free:
            beta1 = beta1 - project(beta1, beta[rows])
            beta1 = self._normalised("beta1", beta1, sizes, WEIGHTY)[0]
        if self.hypothesis:
            beta1[: layout.p] = cleaned(beta1[: layout.p], sizes)
        tau = np.hstack([beta[rows], beta1])
        psi = coordinates(-gamma / sizes[:, None], alpha / sizes[:, None]).T
        # Restrictions to zero hold exactly, in whichever basis they leave open.
        present = x[layout.index["psi"][rows]] != 0
        if not self.hypothesis.derived:
            present[:] = present.any()
        elif "beta" in self.free:
            present = present.any(axis=1, keepdims=True)
        delta = (psi - project(psi, tau)) * present
        # The equations for zeta hold exactly. Weights stop small variables from being swamped.
        reach = units.differences[:, None]
        # psi is delta as it would be for variables of like size, so that tests of it are unit-free.
        if delta.any():
            psi = psi - project(reach * psi, reach * x[layout.tau[rows]]) / reach
        zeta = coordinates(-reach * (gamma.T + delta @ alpha.T), reach * tau).T
        alpha1 = (
            project(zeta[:, r:], alpha) - zeta[:, r:]
            if self._projects
            else x[layout.index["alpha1"]]
        )
        for row in self.hypothesis.gamma_rows:
            if len(entry := np.flatnonzero(row[:-1])) == 1:
                gamma.flat[entry] = row[-1] / row[entry]
        # On a constant or a shift any gamma fits equally well; this one keeps the I(2) identity.
        whole = -zeta[:, :r] @ beta.T
        whole[:, rows] = gamma
        return {
            "gamma": whole,
            "delta": layout.spread(delta, rows),
            "psi": layout.spread(psi * delta.any(), rows),
            "zeta": zeta,
            "beta1": layout.spread(beta1, rows),
            "tau_perp": self._complement("tau_perp", x, x[layout.tau[: layout.p]], 1 / sizes),
            "alpha1": alpha1,
            "alpha2": self._complement("alpha2", x, np.hstack([alpha, zeta[:, r:]]), sizes),
        }

    def _complement(self, name: str, x: Array, across: Array, scale: Array) -> Array:
        """Return tau_perp or alpha2, with its free vectors zero where the others are normalised."""
        layout, vectors = self.layout, np.zeros((self.layout.p, self.layout.s2))
        given = [] if name in self.free else self.hypothesis.complements[name]
        vectors[:, given] = x[layout.index[name][:, given]]
        rows = self._leading(("given", name), vectors[:, given], scale, WEIGHTY)
        taken = np.hstack([across, np.eye(layout.p)[:, rows]])
        rest = self._normalised(name, scaled_complement(taken, 1 / scale), scale, WEIGHTY)[0]
        vectors[:, [j for j in range(layout.s2) if j not in given]] = cleaned(rest, scale)
        return vectors

    def _scaled(self, x: Array, sizes: Array) -> Array:
        """Rescale each group of vectors in `x` so that it satisfies its normalisation."""
        x, kept = x.copy(), iter(range(self.layout.size, len(x)))
        for group in self.hypothesis.groups:
            family, j = group.vectors[0]
            if len(group.rows):
                scale = x[next(kept)]
            elif family in self.free or j not in self.hypothesis.complements.get(family, [j]):
                continue
            else:
                vector = x[self.layout.index[family][:, [j]]]
                weights = 1 / sizes if family == "tau_perp" else sizes
                share = _PRESENT if family == "beta" else WEIGHTY
                [row] = self._leading((family, j), vector, weights, share)
                scale = vector[row, 0]
            x[group.direct] /= scale
            x[group.inverse] *= scale
        return x

    def _leading(self, key: object, basis: Array, scale: Array, share: float) -> list[int]:
        standard = basis[: len(scale)] * scale[:, None]
        if key not in self._rows:
            self._rows[key] = leading_rows(standard, share)
        elif key in self._chosen:
            self._chosen.remove(key)
            block = np.linalg.qr(standard).Q[self._rows[key]]
            if np.linalg.svd(block, compute_uv=False).min(initial=1.0) < _PRESENT:
                names = listing(self.layout.rows[i] for i in self._rows[key])
                raise CointvarError(
                    f"normalize: the relations cannot be solved for {names}, since the estimates "
                    "or the restrictions leave a zero or a singular block there. Name other "
                    "variables."
                )
        return self._rows[key]

    def _normalised(
        self, key: str, basis: Array, scale: Array, share: float
    ) -> tuple[Array, Array]:
        """`basis` with an identity matrix in some variables' rows, and the block it replaced."""
        rows = self._leading(key, basis, scale, share)
        block = basis[rows]
        out = np.linalg.solve((block * scale[rows, None]).T, basis.T).T * scale[rows]
        out[rows] = np.eye(len(rows))
        return out, block

    def _prefer_own_loadings(self, example: Array) -> None:
        """Normalise a loading where the others are zero (Boswijk and Paruolo 2017, theorem 3)."""
        present = example[self.layout.index["tau_perp"]] != 0
        for j in self.hypothesis.loaded:
            if len(own := np.flatnonzero(present[:, j] & (present.sum(axis=1) == 1))):
                self._rows["tau_perp", j] = [int(own[0])]

    def _choose(self, normalize: object) -> None:
        layout, variables = self.layout, self.layout.rows[: self.layout.p]
        names = [normalize] if isinstance(normalize, str) else normalize
        if not isinstance(names, Sequence) or len(names) != layout.r:
            raise CointvarError(
                f"normalize must name one variable for each of the {layout.r} relations, "
                f"not {normalize!r}."
            )
        for name in names:
            if name not in variables and (name is not None or "beta" in self.free):
                raise CointvarError(
                    f"normalize: there is no variable {name!r}.{suggestion(name, variables)} "
                    f"The model has {listing(variables)}."
                )
        rows = {j: variables.index(name) for j, name in enumerate(names) if name is not None}
        if "beta" in self.free:
            chosen: dict[object, list[int]] = {"beta": list(rows.values())}
        else:
            chosen = {("beta", j): [row] for j, row in rows.items()}
            unscaled = {g.vectors[0] for g in self.hypothesis.groups if not len(g.rows)}
            if fixed := [j + 1 for j in rows if ("beta", j) not in unscaled]:
                raise CointvarError(
                    f"normalize: the restrictions fix the scale of vector {listing(fixed)} "
                    "already. Put None in that place of the list."
                )
        self._rows |= chosen
        self._chosen = set(chosen)


def cleaned(basis: Array, scale: Array) -> Array:
    """Set to zero the entries of `basis` that differ from zero only by rounding."""
    standard = np.abs(basis * scale[:, None])
    return np.where(standard > _ROUNDING * standard.max(axis=0), basis, 0.0)
