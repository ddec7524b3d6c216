"""The long-run parameters of a model as one vector x, in which its coefficients are bilinear.

The coefficients of (z1 : z2) are G A', with relations G and adjustments A:

    I(1):  G = beta                                A = alpha
    I(2):  G = | psi   beta  beta1 |  rows of z1   A = (alpha : zeta : -alpha1)
               | beta  0     0     |  rows of z2

The loadings tau_perp are in x too. They enter only through the condition tau' tau_perp = 0.
So does alpha2, through (alpha : alpha1)' alpha2 = 0, if the hypothesis restricts it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cointvar._design.regressors import Design
from cointvar._linalg.arrays import Array, Integers

RELATIONS = ("beta", "beta1", "psi")
ADJUSTMENTS = ("alpha", "alpha1", "zeta")


@dataclass(frozen=True, eq=False)
class Layout:
    """Where each matrix lies in x.

    Attributes
    ----------
    rows : tuple of str
        The names of X*; the first p are the variables.
    z1_rows, z2_rows : array of int
        The row of X* that each column of z1 and of z2 belongs to.
    exogenous : int
        How many exogenous series follow the variables in X*.
    with_alpha2 : bool
        Whether x ends with alpha2. The other matrices have the same positions either way.
    """

    rows: tuple[str, ...]
    z1_rows: Integers
    z2_rows: Integers
    p: int
    r: int
    s: int
    order: int
    exogenous: int = 0
    with_alpha2: bool = False

    @classmethod
    def of(cls, design: Design, r: int, s: int | None) -> "Layout":
        rows = design.rows, design.z1_rows, design.z2_rows
        return cls(*rows, design.spec.p, r, s or 0, design.order, len(design.spec.exogenous.names))

    @property
    def s2(self) -> int:
        return self.p - self.r - self.s if self.order == 2 else 0

    @property
    def has_i2(self) -> bool:
        """Whether the model allows I(2) trends: its own, or those of exogenous series."""
        return self.order == 2 and bool(self.s2 or self.exogenous)

    @cached_property
    def index(self) -> dict[str, Integers]:
        """The position in x of each entry of each matrix."""
        q, p, r, s, polynomial = len(self.rows), self.p, self.r, self.s, self.r * (self.order - 1)
        shapes = {"beta": (q, r), "beta1": (q, s), "tau_perp": (p, self.s2), "psi": (q, polynomial)}
        shapes |= {"alpha": (p, r), "alpha1": (p, s), "zeta": (p, polynomial)}
        shapes |= {"alpha2": (p, self.s2 * self.with_alpha2)}
        index, start = {}, 0
        for name, (rows, columns) in shapes.items():
            index[name] = start + np.arange(rows * columns).reshape(columns, rows).T
            start += rows * columns
        return index

    @cached_property
    def size(self) -> int:
        return sum(block.size for block in self.index.values())

    @cached_property
    def tau(self) -> Integers:
        """The positions of (beta : beta1)."""
        return np.hstack([self.index["beta"], self.index["beta1"]])

    @cached_property
    def adjusting(self) -> Integers:
        """The positions of (alpha : alpha1)."""
        return np.hstack([self.index["alpha"], self.index["alpha1"]])

    @property
    def undifferenced(self) -> Integers:
        """The rows that the I(2) model has in levels only: a restricted constant, and shifts."""
        return np.setdiff1d(self.z2_rows, self.z1_rows) if self.order == 2 else np.arange(0)

    @property
    def constant_row(self) -> int | None:
        """The trend's row in the I(2) model, which in delta and gamma multiplies a constant."""
        terms = self.z1_rows[self.z1_rows >= self.p + self.exogenous] if self.order == 2 else ()
        return next((int(i) for i in terms if self.rows[i] == "trend"), None)

    @property
    def dimension(self) -> int:
        """The number of free parameters in (Pi, Gamma) at these ranks, without restrictions."""
        q1, q2 = len(self.z1_rows), len(self.z2_rows)
        return (self.p + q2 - self.r) * self.r + self.p * q1 - self.s2 * (q1 - self.r - self.s)

    def positions(self, *names: str) -> Integers:
        """Return the positions in x of all the entries of the named matrices."""
        return np.concatenate([self.index[name].ravel() for name in names])

    @cached_property
    def absent(self) -> Integers:
        """The entries that are zero because their row has no column in z1, or none in z2."""
        missing = {"beta": self.z2_rows, "beta1": self.z1_rows, "psi": self.z1_rows}
        return np.concatenate([np.delete(self.index[n], k, 0).ravel() for n, k in missing.items()])

    def relations(self, x: Array) -> Array:
        """Return the relations G (..., q1 + q2, k) for `x` (..., size or more)."""
        beta, beta1, psi = (x[..., self.index[name]] for name in RELATIONS)
        q1, polynomial = len(self.z1_rows), psi.shape[-1]
        g = np.zeros((*x.shape[:-1], q1 + len(self.z2_rows), self.r + polynomial + self.s))
        g[..., q1:, : self.r] = beta[..., self.z2_rows, :]
        differences = np.concatenate([psi, beta[..., :polynomial], beta1], axis=-1)
        g[..., :q1, self.r - polynomial :] = differences[..., self.z1_rows, :]
        return g

    def adjustments(self, x: Array) -> Array:
        """Return the adjustments A (..., p, k) for `x` (..., size or more)."""
        alpha, alpha1, zeta = (x[..., self.index[name]] for name in ADJUSTMENTS)
        return np.concatenate([alpha, zeta, -alpha1], axis=-1)

    def join(self, **matrices: Array) -> Array:
        """Build the x that holds these `matrices`, with zeros for the others."""
        batch = next(iter(matrices.values())).shape[:-2]
        x = np.zeros((*batch, self.size))
        for name, matrix in matrices.items():
            x[..., self.index[name]] = matrix
        return x

    def spread(self, matrix: Array, rows: Integers) -> Array:
        """Place `matrix` (..., len(rows), k) in these `rows` of X*, with zeros in the others."""
        out = np.zeros((*matrix.shape[:-2], len(self.rows), matrix.shape[-1]))
        out[..., rows, :] = matrix
        return out
