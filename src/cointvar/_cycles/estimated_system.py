"""The attributes and text that equilibrium forms and cofeature estimates share."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

import pandas as pd

from cointvar._cycles.equilibria import Equilibria
from cointvar._cycles.forms import FormRegression
from cointvar._display.document import Block, Equations, Paragraph, fixed, probability
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._estimation.estimates import log_likelihood
from cointvar._estimation.search import Found
from cointvar._estimation.second_order import Convergence
from cointvar._fitting import description
from cointvar._fitting.coefficients import Matrices
from cointvar._inference.bootstrap_test import BootstrapTest
from cointvar._inference.results import HypothesisTest
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import triangular_factor


class EstimatedSystem(Result):
    """A form's equations, estimated with the fit's relations held fixed."""

    _equilibria: Equilibria

    @property
    @abstractmethod
    def _parts(self) -> tuple[FormRegression, Array, Found | None]:
        """The regression, its coefficients (p, m), and the search for them if there was one."""

    @property
    def coefficients(self) -> pd.DataFrame:
        """The estimates, with a row for each equation and a column for each regressor."""
        return self._by_equation(self._parts[1])

    @property
    def relations(self) -> Matrices:
        """The weights that define Y: `beta`, `beta1` and, in an I(2) model, `delta` and `beta2`."""
        return self._equilibria.matrices()

    @property
    def dependent(self) -> pd.DataFrame:
        """The series that the equations explain, with their dates."""
        return self._dated(self._parts[0].y)

    @property
    def regressors(self) -> pd.DataFrame:
        """The right-hand side, at the dates of the equations."""
        return self._equilibria.dated(self._parts[0].x, self._parts[0].names)

    @property
    def fitted(self) -> pd.DataFrame:
        """The fitted values, which equal `dependent` minus `resid`."""
        return self._dated(self._parts[0].x @ self._parts[1].T)

    @property
    def resid(self) -> pd.DataFrame:
        """The residuals, with their dates."""
        return self.dependent - self.fitted

    @property
    def omega(self) -> pd.DataFrame:
        """The covariance matrix of the residuals, with `nobs` as the divisor."""
        resid = self.resid
        return resid.T @ resid / self.nobs

    @property
    def nobs(self) -> int:
        """T, the number of observations of the dependent variable."""
        return len(self._parts[0].y)

    @property
    def llf(self) -> float:
        """The Gaussian log-likelihood of `dependent`, with its constant."""
        return log_likelihood(triangular_factor(self.resid.to_numpy()), self.nobs)

    @property
    def convergence(self) -> Convergence:
        """The outcome of the numerical search for the maximum of the likelihood."""
        if (found := self._parts[2]) is None:
            return Convergence()
        others = self.llf - self.nobs / 2 * (found.others(0) - found.value[0])
        counts = found.iterations, found.starts, found.agreeing
        iterations, starts, agreeing = (int(count[0]) for count in counts)
        converged = bool(found.converged[0])
        return Convergence(converged, iterations, starts, agreeing, tuple(others.tolist()))

    def _by_equation(self, values: Array) -> pd.DataFrame:
        regression = self._parts[0]
        return pd.DataFrame(values, list(regression.equations), regression.names, copy=True)

    def _dated(self, values: Array) -> pd.DataFrame:
        return self._equilibria.dated(values, list(self._parts[0].equations))

    def _values(self, *names: str) -> dict[str, Any]:
        shared = ("nobs", "llf", "convergence", "restrictions", "lr_test", "coefficients")
        rest = ("std_errors", "omega", "dependent", "resid", "notes")
        return {name: plain(getattr(self, name)) for name in (*shared, *names, *rest)}

    def _likelihood_facts(self) -> Iterator[tuple[str, str]]:
        yield "Log-likelihood", fixed(self.llf, 3)
        if (found := self.convergence).iterations:
            gaps = (self.llf - other for other in found.other_maxima)
            yield "Search", description.search_words(found.starts, found.agreeing_starts, gaps)

    def _search_notes(self) -> list[str]:
        unsure = (
            "The search did not converge, so the likelihood ratio may be too large. Try another "
            "seed; if that fails too, the restricted likelihood may have no maximum."
        )
        return [] if self.convergence.converged else [unsure]


def restrictions(lines: tuple[str, ...]) -> list[Block]:
    """The restrictions as equations."""
    return [Equations("Restrictions", [line.split(" ") for line in lines])] if lines else []


def verdict(subject: str, test: HypothesisTest, name: str = "LR") -> Paragraph:
    """Report the statistic and p-value of a test in one sentence."""
    if not test.df:
        return Paragraph(f"{subject}: nothing to test, as there are no degrees of freedom.")
    source = f"chi-squared({test.df}), p-value"
    if isinstance(test, BootstrapTest):
        source = f"{source} {test.details['chi-squared p-value']}, bootstrap p-value"
    return Paragraph(
        f"{subject}: {name} = {fixed(test.statistic, 3)}, {source} {probability(test.pvalue)}."
    )
