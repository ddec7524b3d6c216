"""Structural shocks as a kind of shock, to which the variables or the relations respond."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from cointvar._dynamics import bias
from cointvar._dynamics.bands import Method
from cointvar._dynamics.replicas import Replicas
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
_SCALE_FREE = (
    "The bands are for each relation up to its scale and sign: every replication's beta is "
    "rescaled to the estimate's size and sign. They leave out the error in the coefficient on "
    "which the relation is normalised, which can change the size and the sign of all its responses."
)


def profile(values: Array) -> Array:
    """The size of a relation's responses to all the shocks, which are on the last axis."""
    return np.asarray(np.linalg.norm(values, axis=-1, keepdims=True))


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
    def slow(self) -> bool:
        return self.relations or (self.scheme.lasting and bias.exists(self.fitted))

    def method(self, fitted: Fitted, shares: bool = False) -> Method:
        if self.relations and shares:
            # How fast a relation decays cancels from its shares.
            return Method(self.errors)
        scale = profile if self.relations else None
        return Method(self.errors, bias.exists(fitted), self.slow and not shares, scale)

    @property
    def interval_of_shares(self) -> str:
        return "percentile" if self.relations else "symmetric" if self.slow else "hall"

    def errors(self, truth: Replicas | None = None) -> Array | None:
        """The residuals, transformed to the covariance B B' of the fit or of `truth`."""
        return self._centred @ self.stretch(truth).T if self.count.df else None

    def stretch(self, truth: Replicas | None = None) -> Array:
        """The M nearest to I that gives M e the covariance B B' of the fit or of `truth`."""
        b = self.impact(truth)[0] if truth else self.solution.effects[0]
        shocks = np.linalg.solve(b, self._centred.T) / np.sqrt(len(self._centred))
        axes, sizes, _ = np.linalg.svd(shocks, full_matrices=False)
        return np.linalg.solve(b.T, (b @ (axes / sizes) @ axes.T).T).T

    @property
    def _centred(self) -> Array:
        residuals = self.fitted.estimates.residuals
        return residuals - residuals.mean(axis=0)

    def band_notes(self, shares: bool, default: bool) -> tuple[str, ...]:
        scale = (_SCALE_FREE,) * (self.relations and not shares)
        return super().band_notes(shares, default) + scale

    def wide(self, shares: bool) -> bool:
        return self.relations or super().wide(shares)

    @property
    def cautions(self) -> tuple[str, ...]:
        return (WITH_DIFFERENCES,) * (self.relations and "delta" in self.fitted.matrices)

    def labels(self, system: System) -> tuple[Sequence[str], Sequence[Any]]:
        relations = [f"relation {j + 1}" for j in range(system.r)]
        return relations if self.relations else system.spec.variables.names, self.scheme.labels

    def title(self, shock: Any) -> str:
        return f"shock {shock!r}" if isinstance(shock, str) else f"shock {shock}"

    def solve(self, system: System) -> tuple[Array, Array]:
        """The effects and the loss for the fit's own system, or for a batch of replications."""
        if not isinstance(system, Replicas):
            return self.solution.effects, np.array(self.solution.loss)
        return impact.repeat(self.scheme, self.count, system, self.solution.effects[0])

    def impact(self, system: System) -> Array:
        return self.solve(system)[0][..., 0, :, :]

    def plain(self, system: System, steps: int) -> Array:
        found = responses(system.var_coefs, steps, self.difference)
        if not self.relations:
            return found
        p, fitted = system.spec.p, self.fitted
        matrices = system.matrices(fitted) if isinstance(system, Replicas) else fitted.matrices
        total = matrices["beta"][..., None, :p, :].mT @ found
        if "delta" in matrices:
            total += matrices["delta"][..., None, :p, :].mT @ np.diff(found, axis=-3, prepend=0.0)
        if isinstance(system, Replicas):
            total *= self._rescaling(matrices["beta"])[:, None, :, None]
        return total

    def _rescaling(self, betas: Array) -> Array:
        """The factors (n, r) that give `betas` the estimate's b' Omega b, and its side.

        A normalising coefficient near zero would otherwise multiply a whole relation without limit.
        """
        omega = self.fitted.estimates.omega
        own = self.fitted.matrices["beta"][: len(omega)]
        ours, theirs, shared = (
            (a * (omega @ b)).sum(axis=-2) for a, b in ((own, own), (betas, betas), (betas, own))
        )
        # A relation among exogenous series alone has no such size.
        ratio = np.divide(ours, theirs, out=np.ones_like(theirs), where=theirs > 0)
        return np.where(shared < 0, -1.0, 1.0) * np.sqrt(ratio)
