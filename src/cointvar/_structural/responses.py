"""Structural shocks as a kind of shock, to which the variables or the relations respond."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cointvar._dynamics.bands import Replica
from cointvar._dynamics.system import System, responses
from cointvar._forecasts.responses import Shocks
from cointvar._linalg.arrays import Array
from cointvar._restrictions.fitted import Fitted
from cointvar._structural import impact
from cointvar._structural.identification import Count
from cointvar._structural.impact import Solution
from cointvar._structural.persistence import WITH_DIFFERENCES
from cointvar._structural.scheme import Scheme

_OF_RELATIONS = ("relations", "relations' differences", "relations' second differences")
_LONG_RUN = (
    "Where the shocks rest on long-run effects, bands can cover less often than they claim: in "
    "simulations with 120 observations, some 95% bands covered less than 90%."
)
_NORMALISED = (
    "A relation's scale and sign come from the variable on which it is normalised. If that "
    "variable's true coefficient is small, the bands cover far too little. Normalise on a variable "
    "that is clearly present, with --normalize (normalize= in Python)."
)


@dataclass(frozen=True, eq=False)
class Identified(Shocks):
    """The `solution` of a scheme for a fit, and the means to find it again in a replication."""

    fitted: Fitted
    scheme: Scheme
    count: Count
    solution: Solution
    relations: bool = False

    @property
    def restrictions(self) -> str:
        """The whole scheme in one line."""
        scheme, p = self.scheme, len(self.scheme.labels)
        last = range(p - scheme.transitory, p)
        return "; ".join([*scheme.echo, *([f"{scheme.named(last)} transitory"] if last else [])])

    @property
    def words(self) -> str:
        scheme = f", with {self.restrictions}" if self.restrictions else ""
        return f"structural: one standard deviation{scheme}"

    @property
    def subject(self) -> str:
        return _OF_RELATIONS[self.difference] if self.relations else super().subject

    @property
    def errors(self) -> Array | None:
        """The residuals, transformed so that their covariance is B B' as the scheme says."""
        if not self.count.df:
            return None
        b, residuals = self.solution.effects[0], self.fitted.estimates.residuals
        centred = np.linalg.solve(b, (residuals - residuals.mean(axis=0)).T).T
        left, _, right = np.linalg.svd(centred, full_matrices=False)
        return np.sqrt(len(centred)) * left @ right @ b.T

    @property
    def doubts(self) -> tuple[str, ...]:
        return (_LONG_RUN,) * self.scheme.lasting + (_NORMALISED,) * self.relations

    @property
    def cautions(self) -> tuple[str, ...]:
        return (WITH_DIFFERENCES,) * (self.relations and "delta" in self.fitted.matrices)

    def labels(self, system: System) -> tuple[Sequence[str], Sequence[Any]]:
        relations = [f"relation {j + 1}" for j in range(system.r)]
        return relations if self.relations else system.spec.variables.names, self.scheme.labels

    def title(self, shock: Any) -> str:
        return f"shock {shock!r}" if isinstance(shock, str) else f"shock {shock}"

    def solve(self, system: System) -> Solution:
        """The solution for the fit's own system, or for that of a bootstrap sample."""
        if not isinstance(system, Replica):
            return self.solution
        return impact.repeat(self.scheme, self.count, system, self.solution.effects[0])

    def impact(self, system: System) -> Array:
        return self.solve(system).effects[0]

    def plain(self, system: System, steps: int) -> Array:
        found = responses(system.var_coefs, steps, self.difference)
        if not self.relations:
            return found
        p, fitted = system.spec.p, self.fitted
        matrices = system.matrices(fitted) if isinstance(system, Replica) else fitted.matrices
        total = matrices["beta"][:p].T @ found
        if "delta" in matrices:
            total += matrices["delta"][:p].T @ np.diff(found, axis=0, prepend=0.0)
        return total
