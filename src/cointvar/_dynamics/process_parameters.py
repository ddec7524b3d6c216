"""The parameters of a process, as labelled matrices."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from cointvar._display import document as blocks
from cointvar._display.document import Document, Facts
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._dynamics import placement, representation
from cointvar._dynamics.caption import Caption, caption
from cointvar._dynamics.continuation import continued
from cointvar._dynamics.representation import Conditions, check
from cointvar._dynamics.system import System
from cointvar._fitting import leftover_roots
from cointvar._fitting.coefficients import Matrices
from cointvar._fitting.solve import Solved
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import coordinates
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.layout import Layout
from cointvar._restrictions.presentation import Presentation, Units


@dataclass(frozen=True, eq=False, repr=False, init=False)
class ProcessParameters(Result):
    """The parameters of a process. Each matrix is returned as a copy."""

    _system: System

    @property
    def names(self) -> tuple[str, ...]:
        """The names of the variables."""
        return self._system.spec.variables.names

    @property
    def lags(self) -> int:
        """The number of lags of the VAR in levels."""
        return self._system.spec.lags

    @property
    def r(self) -> int:
        """The number of stationary relations."""
        return self._system.r

    @property
    def s(self) -> int:
        """The number of I(1) trends."""
        return len(self.names) - self.r - self.s2

    @property
    def s2(self) -> int:
        """The number of I(2) trends."""
        return self._system.s2

    @property
    def var_coefs(self) -> Array:
        """The VAR in levels: ``var_coefs[i]`` multiplies ``X[t-1-i]``; (lags, p, p)."""
        return self._system.var_coefs.copy()

    @property
    def omega(self) -> pd.DataFrame:
        """The covariance of the shocks: (p, p)."""
        return pd.DataFrame(self._system.omega, list(self.names), list(self.names), copy=True)

    @property
    def phi(self) -> pd.DataFrame:
        """The coefficients of deterministic terms, exogenous series and regressors.

        Both restricted and unrestricted terms are included.
        """
        spec, effects = self._system.spec, self._system.effects
        columns = self._system.drivers(continued(spec, spec.first, spec.first))[0]
        frame = pd.DataFrame(effects, list(self.names), [c.name for c in columns], copy=True)
        if spec.deterministic == "restricted_trend":
            frame = frame.rename(columns={"trend": "trend[-1]"})
        frame = frame.rename(columns={"d(trend)[-1]": "const"})
        return frame if spec.nobs else frame.loc[:, effects.any(axis=0)]

    @property
    def roots(self) -> NDArray[np.complex128]:
        """The companion matrix's eigenvalues, largest first, with the unit roots exactly 1."""
        return self._system.roots.copy()

    @property
    def matrices(self) -> Matrices:
        """The long-run matrices `pi`, `alpha` and `beta`, and the further ones of an I(2) model."""
        rows, found = self._long_run
        return Matrices(
            {
                name: pd.DataFrame(
                    matrix,
                    list(rows[: len(matrix)]),
                    list(rows) if name in ("pi", "gamma") else range(1, matrix.shape[1] + 1),
                    copy=True,
                )
                for name, matrix in found.items()
                if name not in ("coefficients", "psi")
            }
        )

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The ranks, the coefficients, the covariance, the roots and the long-run matrices. Each
            DataFrame becomes a dictionary with the keys `index`, `columns` and `data`.
        """
        names = ("r", "s", "s2", "var_coefs", "phi", "omega", "roots", "matrices")
        return plain({"model": self._caption.model} | {n: getattr(self, n) for n in names})

    @classmethod
    def _of(cls, solved: Solved) -> Self:
        """Build the process of a fit, keeping the fit's own long-run matrices and description."""
        fitted, process = solved.fitted, cls.__new__(cls)
        system = System.of(fitted.estimates)
        vars(process).update(
            _system=system,
            _long_run=(fitted.estimates.design.rows, fitted.matrices),
            _caption=caption(system, fitted.hypothesis.echo, solved.convergence.converged),
            _conditions=check(system, leftover_roots.leftover(fitted.estimates)),
        )
        return process

    def _on(self, data: object) -> tuple[System, Caption]:
        """The system with `data`, if any are given, for its variables; and its description."""
        system, header = self._system, self._caption
        if data is None:
            return system, header
        moved, found = placement.on_data(system, data)
        span = f"{moved.spec.date(found.begun)} to {moved.spec.date(moved.spec.last)}"
        return moved, header._replace(
            facts=header.facts + [("Applied to", span)] * bool(system.spec.nobs),
            notes=header.notes + found.notes,
            last=header.last if found.known else -1,
        )

    @cached_property
    def _long_run(self) -> tuple[tuple[str, ...], Mapping[str, Array]]:
        """The names of X*, and the matrices over them."""
        return self.names, _long_run_matrices(self._system)

    @cached_property
    def _caption(self) -> Caption:
        return caption(self._system)

    @cached_property
    def _conditions(self) -> Conditions:
        return check(self._system, None)

    def _document(self) -> Document:
        names = list(self.names)
        frames = {
            f"The VAR in levels, lag {i}": pd.DataFrame(a, names, names)
            for i, a in enumerate(self._system.var_coefs, 1)
        }
        frames |= {
            "Deterministic and exogenous terms": self.phi,
            "The shocks' covariance": self.omega,
        }
        tables = [blocks.matrix(title, frame) for title, frame in frames.items() if frame.size]
        caveats = blocks.notes(self._caption.notes)
        return Document("Process", [Facts(self._caption.facts), *tables, *caveats])


def _long_run_matrices(system: System) -> dict[str, Array]:
    """alpha, beta and pi and, if there are I(2) trends, gamma and its parts; each has p rows."""
    a, sizes = representation.expansion(system.standard), system.sizes[:, None]
    p, r, order = system.spec.p, system.r, 1 + bool(system.s2)
    found, rows = representation.directions(a, r, system.s2), np.arange(p)
    s = found.beta1.shape[1] * (order - 1)
    layout = Layout(system.spec.variables.names, rows[: p * (order - 1)], rows, p, r, s, order)
    x = layout.join(alpha=found.alpha * sizes, beta=found.beta / sizes)
    if order == 2:
        gamma = a[0] + a[1]
        psi = coordinates(-gamma, found.alpha).T
        zeta = -(gamma + found.alpha @ psi.T) @ np.hstack([found.beta, found.beta1]) * sizes
        x += layout.join(
            psi=psi / sizes, beta1=found.beta1 / sizes, zeta=zeta[:, :r], alpha1=-zeta[:, r:]
        )
    present = Presentation(Restrictions.of(layout, None), None, None)
    return present(x, Units(system.sizes, system.sizes))
