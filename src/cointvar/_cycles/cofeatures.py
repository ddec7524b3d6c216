"""Cofeatures as a reduced-rank regression (Paruolo 2003, sections 5 and 6).

    W[t] = sigma Z1[t] + Phi1 R[t] + phi D[t] + e[t],        rank(sigma) = s

The cofeature matrix b = (b1', b2')' makes b1' W[t] + b2' R[t] an innovation: b1' sigma = 0 and
b2 = -Phi1' b1. Against the regression of full rank, a given b has the likelihood ratio T f(b), with

    f(b) = log|b' S b| - log|b1' S00.1 b1|,        S the moments of (W, R) corrected for D.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from cointvar._cycles.forms import FormRegression
from cointvar._cycles.relations import Relations
from cointvar._linalg.arrays import Array, Integers
from cointvar._linalg.reduced_rank import ReducedRank, reduced_rank
from cointvar._linalg.subspaces import (
    coordinates,
    flat,
    scaled_complement,
    side_by_side,
    triangular_factor,
)

Case = Literal["a", "b", "c", "d", "e"]
# Table 1: the matrices that the cofeature vectors annihilate.
CASES = {
    "a": ("alpha", "zeta", "short_run"),
    "b": ("zeta", "short_run"),
    "c": ("alpha", "short_run"),
    "d": ("alpha", "zeta"),
    "e": ("short_run",),
}


def blocks(regression: FormRegression, case: str) -> tuple[Integers, Integers]:
    """The positions of Z1 and of R among the regressors."""
    tested = regression.of_kind(*CASES[case])
    return tested, regression.others(np.concatenate([tested, regression.of_kind("phi")]))


def least_rank(relations: Relations, form: str, case: str) -> int:
    """The lowest s that the cointegration ranks allow (proposition 1).

    In the correction form, alpha and the adjustment to Y1 have full rank together.
    """
    ranks = {"alpha": relations.r, "zeta": relations.beta1.shape[1] * (relations.order == 2)}
    return sum(ranks.get(kind, 0) for kind in CASES[case]) * (form == "correction")


@dataclass(frozen=True, eq=False)
class Problem:
    """One `case` of table 1 in a `regression`: p equations, j columns in Z1 and h in R.

    The unrestricted estimates and their spread are also computed for a batch of samples.
    """

    regression: FormRegression
    case: str

    @cached_property
    def tested(self) -> Integers:
        return blocks(self.regression, self.case)[0]

    @cached_property
    def admitted(self) -> Integers:
        return blocks(self.regression, self.case)[1]

    @property
    def rows(self) -> tuple[str, ...]:
        """The names of (W, R)."""
        return (*self.regression.equations, *(self.regression.names[i] for i in self.admitted))

    @property
    def p(self) -> int:
        return len(self.regression.equations)

    @property
    def j(self) -> int:
        return len(self.tested)

    @property
    def nobs(self) -> int:
        return self.regression.y.shape[-2]

    @cached_property
    def z(self) -> Array:
        """(W : R) corrected for D, compressed to (h + j + p, p + h); the last p rows are errors."""
        return side_by_side(self._factor[..., -self.p :], self._factor[..., : len(self.admitted)])

    @cached_property
    def sizes(self) -> Array:
        """The Euclidean norms of the columns of (W, R): (p + h,)."""
        return np.linalg.norm(self.z, axis=0)

    @cached_property
    def canonical(self) -> ReducedRank:
        """The reduced-rank regression of W on Z1, given R and D (equations 21 and 23)."""
        h = len(self.admitted)
        return ReducedRank(self._factor[..., h:, h:], self.j)

    def q1(self, s: int) -> tuple[float, int]:
        """The test of rank `s` against full rank, and its degrees of freedom."""
        return self.nobs * float(self.canonical.loss(s)), (self.p - s) * max(self.j - s, 0)

    def q2(self, s: int, h: Array) -> tuple[float, int]:
        """Test b1 = H phi at rank `s`, where `h` has p rows and at least p - s columns."""
        inside = self._regressed(h, h[:, :0]).loss(h.shape[1] - self.p + s)
        return self.beyond(s, float(inside)), (self.p - h.shape[1]) * (self.p - s)

    def q3(self, s: int, k: Array) -> tuple[float, int]:
        """Test b1 = (K : psi) at rank `s`, where `k` has at most p - s columns (equation 30)."""
        value = self._regressed(k, k[:, :0]).loss(0) + self._regressed(self._rest(k), k).loss(s)
        return self.beyond(s, float(value)), s * k.shape[1]

    def j2(self, k: Array) -> tuple[float, int]:
        """The Wald test of K' sigma = 0 at full rank: equation 28."""
        return float(self.wald(k)), self.j * k.shape[1]

    def wald(self, k: Array) -> Array:
        """The statistic J2, in one sample or in each of a batch."""
        return self.nobs * (self._regressed(k, k[:, :0]).explained ** 2).sum(axis=(-2, -1))

    def vectors(self, s: int) -> Array:
        """The estimate of b at rank `s`, in no particular normalisation: (p + h, p - s)."""
        return self.completed(_unpredicted(self.canonical, s))

    def vectors_within(self, s: int, h: Array) -> Array:
        """The estimate of b under the null of Q2."""
        inside = self._regressed(h, h[:, :0])
        return self.completed(h @ _unpredicted(inside, h.shape[1] - self.p + s))

    def vectors_with(self, s: int, k: Array) -> Array:
        """The estimate of b under the null of Q3."""
        rest = self._rest(k)
        return self.completed(np.hstack([k, rest @ _unpredicted(self._regressed(rest, k), s)]))

    def completed(self, b1: Array) -> Array:
        """The b that maximises the likelihood given its first p rows, `b1`."""
        w, r = self.z[..., : self.p], self.z[..., self.p :]
        return np.concatenate([b1, -coordinates(w @ b1, r)], axis=-2)

    def value(self, b: Array) -> float:
        """Evaluate f(b), which is the likelihood ratio against full rank divided by T."""
        whole, errors = (triangular_factor(z @ b).diagonal() for z in (self.z, self.z[-self.p :]))
        return 2 * float(np.log(np.abs(whole / errors)).sum())

    def beyond(self, s: int, value: float) -> float:
        """The likelihood ratio against rank `s` of a b at which f has this `value`."""
        return max(self.nobs * value - self.q1(s)[0], 0.0)

    def coefficients(self, b: Array) -> Array:
        """The regression's coefficients (p, m) that maximise the likelihood given `b`."""
        p = self.p
        given = np.linalg.solve(self._factor[:-p, :-p], self._predicted(b)[:, :p]).T
        return self.regression.completed(np.concatenate([self.admitted, self.tested]), given)

    def spread(self, b: Array, directions: Array) -> Array:
        """The responses of `b` to independent standard normal errors (proposition 12).

        The normalised b is free along the `directions` (d, p + h, p - s), and the responses have
        their shape. They are NaN if the information is singular.
        """
        back = np.linalg.inv(triangular_factor(self.z @ b) / np.sqrt(self.nobs))
        effects = flat(self._predicted(b)[..., None, :, :] @ directions @ back[..., None, :, :])
        if effects.shape[-1] < len(directions):
            return np.full((*b.shape[:-2], *directions.shape), np.nan)
        lengths = np.linalg.norm(effects, axis=-1, keepdims=True)
        axes, values, _ = np.linalg.svd(effects / lengths, full_matrices=False)
        values[values.min(axis=-1, initial=1.0) < 1e-10] = np.nan
        return np.tensordot((axes / values[..., None, :] / lengths).mT, directions, 1)

    @cached_property
    def _factor(self) -> Array:
        """The triangular factor of (R : Z1 : W), corrected for D."""
        columns = np.concatenate([self.admitted, self.tested])
        skip = len(self.regression.regressors) - len(columns)
        return self.regression.factor(columns)[..., skip:, skip:]

    def _predicted(self, b: Array) -> Array:
        """The fitted values of (W : R) given `b`, in the rows of `z`: (h + j, p + h)."""
        explained, errors = self.z[..., : -self.p, :], self.z[..., -self.p :, :]
        return explained - explained @ b @ coordinates(errors, errors @ b)

    def _rest(self, k: Array) -> Array:
        return scaled_complement(k, self.sizes[: self.p]) / self.sizes[: self.p, None] ** 2

    def _regressed(self, left: Array, given: Array) -> ReducedRank:
        """Run the reduced-rank regression of left' W on Z1, also correcting for given' W."""
        z1, w = self.canonical.factor[..., : self.j], self.canonical.factor[..., self.j :]
        return reduced_rank(w @ left, z1, w @ given)


def _unpredicted(found: ReducedRank, s: int) -> Array:
    """The combinations of the dependent variables that the regression of rank `s` leaves out."""
    return np.linalg.solve(found.factor[..., found.nx :, found.nx :], found.responses[..., s:])
