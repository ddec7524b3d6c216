"""A fitted I(1) model, and what a fitted I(2) model shares with it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointvar._display import document
from cointvar._display.document import Block, Document, Equations, Facts, Paragraph, fixed
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._estimation import long_run
from cointvar._estimation.estimates import Estimates
from cointvar._estimation.second_order import Convergence
from cointvar._linalg.arrays import Array
from cointvar._model import header, wording


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """A fitted cointegrated VAR: what `CVAR.fit` returns.

    The I(1) model is ``dX[t] = pi X*[t-1] + short_run (lagged dX) + phi D[t] + e[t]``, with
    ``pi = alpha beta'``. X* is X with its q - p restricted terms. Each matrix is a new DataFrame.

    Attributes
    ----------
    method : str
        ``"ml"`` or ``"two_step"``.
    convergence : Convergence
        What the search for the maximum found.
    """

    _estimates: Estimates
    method: str
    convergence: Convergence

    _MATRICES: ClassVar[tuple[str, ...]] = ("pi", "alpha", "beta", "gamma", "short_run", "phi")

    @property
    def r(self) -> int:
        """The number of stationary relations."""
        return self._estimates.alpha.shape[1]

    @property
    def s(self) -> int | None:
        """The number of I(1) trends in an I(2) model; None in an I(1) model."""
        return None

    @property
    def nobs(self) -> int:
        """T, the number of observations of the dependent variable."""
        return self._estimates.design.spec.nobs

    @property
    def llf(self) -> float:
        """The Gaussian log-likelihood, with its constant."""
        return self._estimates.llf

    @property
    def alpha(self) -> pd.DataFrame:
        """The adjustment to each relation: (p, r)."""
        return self._vectors(self._relations.alpha)

    @property
    def beta(self) -> pd.DataFrame:
        """The relations, (q, r), with an identity matrix on the first r variables.

        A variable that is absent from the relations is passed over.
        """
        return self._vectors(self._relations.beta)

    @property
    def pi(self) -> pd.DataFrame:
        """``alpha beta'``: (p, q)."""
        design = self._estimates.design
        pi = np.zeros((design.spec.p, len(design.rows)))
        pi[:, design.z2_rows] = self._estimates.alpha @ self._estimates.beta.T
        return self._by_equation(pi, design.rows)

    @property
    def gamma(self) -> pd.DataFrame:
        """The identity less the sum of the lagged differences' matrices: (p, p)."""
        p = len(self._names)
        lagged = self.short_run.to_numpy().reshape(p, -1, p)
        return self._by_equation(np.eye(p) - lagged.sum(axis=1), self._names)

    @property
    def short_run(self) -> pd.DataFrame:
        """The coefficients of the variables' lagged differences, second ones in an I(2) model."""
        return self._unrestricted(own=True)

    @property
    def phi(self) -> pd.DataFrame:
        """The coefficients of the unrestricted terms, regressors and exogenous differences."""
        return self._unrestricted(own=False)

    @property
    def omega(self) -> pd.DataFrame:
        """The residuals' covariance, divided by `nobs`: (p, p)."""
        return self._by_equation(self._estimates.omega, self._names)

    @property
    def resid(self) -> pd.DataFrame:
        """The residuals, with their dates: (nobs, p)."""
        spec = self._estimates.design.spec
        dates = spec.index[spec.first : spec.last + 1]
        return pd.DataFrame(self._estimates.residuals, dates, list(self._names), copy=True)

    @property
    def var_coefs(self) -> Array:
        """The VAR in levels: ``var_coefs[i]`` multiplies ``X[t-1-i]``; (lags, p, p)."""
        return self._estimates.var_coefs.copy()

    @property
    def roots(self) -> NDArray[np.complex128]:
        """The companion matrix's eigenvalues, largest first, with those imposed exactly 1."""
        return self._estimates.roots.copy()

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats."""
        notes = list(self._estimates.design.spec.notes)
        if not self.convergence.converged:
            notes.append(
                "The search did not converge, so these may not be the maximum-likelihood "
                "estimates. Try another seed, or other ranks."
            )
        if root := self._estimates.explosive_root:
            notes.append(
                f"The fitted model is explosive: it has a root of modulus {root:.4f}. "
                "Check the ranks, the lags and the deterministic terms."
            )
        return tuple(notes)

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON; a matrix has `index`, `columns` and `data`."""
        scalars = ("r", "s", "method", "nobs", "llf", "convergence")
        rest = ("omega", "var_coefs", "roots", "resid", "notes")
        design = self._estimates.design
        return {"model": header.describe(design.spec), "order": design.order} | {
            name: plain(getattr(self, name)) for name in (*scalars, *self._MATRICES, *rest)
        }

    @cached_property
    def _relations(self) -> long_run.Relations:
        return long_run.relations(self._estimates)

    @property
    def _names(self) -> tuple[str, ...]:
        return self._estimates.design.spec.variables.names

    def _vectors(self, matrix: Array) -> pd.DataFrame:
        rows = list(self._estimates.design.rows[: len(matrix)])
        return pd.DataFrame(matrix, rows, pd.RangeIndex(1, matrix.shape[1] + 1), copy=True)

    def _by_equation(self, matrix: Array, columns: Iterable[str]) -> pd.DataFrame:
        return pd.DataFrame(matrix, list(self._names), list(columns), copy=True)

    def _unrestricted(self, own: bool) -> pd.DataFrame:
        z3 = self._estimates.design.z3
        chosen = [j for j, column in enumerate(z3) if (column.kind == "variable") == own]
        return self._by_equation(
            self._estimates.coefficients[:, chosen], (z3[j].name for j in chosen)
        )

    def _terms(self, vector: pd.Series) -> list[tuple[str, float]]:
        constant = self._estimates.design.spec.deterministic == "restricted_constant"
        return [("" if constant and name == "const" else name, x) for name, x in vector.items()]

    def _document(self) -> Document:
        design, found = self._estimates.design, self.convergence
        ranks = wording.hypothesis(self.r, self.s)
        facts = header.facts(design.spec)
        facts += [("Ranks", f"{ranks}: {wording.meaning(design.spec.p, self.r, self.s)}")]
        estimator = "two-step" if self.method == "two_step" else "maximum likelihood"
        facts += [("Estimator", estimator), ("Log-likelihood", fixed(self.llf, 3))]
        if found.iterations:
            gaps = (self.llf - other for other in found.other_maxima)
            facts += [("Search", wording.search_words(found.starts, found.agreeing_starts, gaps))]
        blocks = [Facts(facts), *self._long_run_blocks(), self._roots_block()]
        return Document(f"I({design.order}) model", [*blocks, *document.notes(self.notes)])

    def _long_run_blocks(self) -> list[Block]:
        if not self.r:
            return []
        sums = [wording.weighted_sum(self._terms(vector)) for _, vector in self.beta.items()]
        return [numbered("Stationary relations, beta'X", sums), self._alpha_block()]

    def _alpha_block(self) -> Block:
        return document.matrix("Adjustment to each relation, alpha", self.alpha)

    def _roots_block(self) -> Block:
        imposed = self._estimates.unit_roots
        others = np.abs(np.delete(self.roots, np.flatnonzero(self.roots == 1)[:imposed]))[:4]
        rest = f"; the largest others have moduli {', '.join(f'{x:.3f}' for x in others)}"
        return Paragraph(f"Roots: the ranks put {imposed} at one{rest if len(others) else ''}.")


def numbered(caption: str, sums: Sequence[Sequence[str]]) -> Equations:
    """Weighted sums, numbered as their vectors are."""
    return Equations(caption, [[f"({i})", *terms] for i, terms in enumerate(sums, 1)])
