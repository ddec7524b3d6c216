"""A fitted I(1) model, and what a fitted I(2) model shares with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from cointvar._display.document import Document
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._inference import likelihood_ratio, methods, restriction_tests
from cointvar._inference.bootstrap import Resample
from cointvar._inference.bootstrap_test import BootstrapTest
from cointvar._inference.collection import HypothesisTests
from cointvar._inference.hypothesis import HypothesisTest
from cointvar._model import (
    comparison,
    fit_charts,
    fit_report,
    granger,
    header,
    submodels,
    uncertainty,
)
from cointvar._model.checks import Checks
from cointvar._model.cycles import Cycles
from cointvar._model.dynamics import Dynamics
from cointvar._model.identification import Identification
from cointvar._model.uncertainty import Matrices
from cointvar._model.variable_tests import VariableTests, variable_tests
from cointvar._restrictions.hypothesis import Hypothesis

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Above this many long-run entries, standard errors take seconds and wait until they are asked for.
_QUICK = 600


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Dynamics, Checks, Cycles, Result):
    """A fitted cointegrated VAR: what `CVAR.fit` returns.

    The I(1) model is ``dX[t] = pi X*[t-1] + short_run (lagged dX) + phi D[t] + e[t]``, with
    ``pi = alpha beta'``. X* is X with its q - p restricted terms.
    """

    _MATRICES: ClassVar[tuple[str, ...]] = ("pi", "alpha", "beta", "gamma", "short_run", "phi")

    @cached_property
    def lr_test(self) -> HypothesisTest:
        """The restrictions against the same ranks without any."""
        return comparison.likelihood_ratio(self)

    def bootstrap_lr_test(
        self,
        replications: int = 999,
        seed: int = 0,
        *,
        resample: Resample = "iid",
        n_jobs: int = -1,
    ) -> BootstrapTest:
        """`lr_test` with its p-value from samples drawn from this fit, each searched in turn."""
        null = methods.restriction_null(self._solved) if self.lr_test.df else None
        return restriction_tests.resampled(self.lr_test, null, replications, resample, seed, n_jobs)

    def compare(self, other: "Fit") -> HypothesisTest:
        """The likelihood-ratio test between two fits, one of them nested in the other."""
        return comparison.compare(self, other)

    def wald_test(self, restrictions: str) -> HypothesisTest:
        """A Wald test of linear `restrictions` on this fit's matrices, as they are normalised."""
        return uncertainty.wald_test(self, restrictions)

    @property
    def std_errors(self) -> Matrices:
        """`standard_errors` by their default: NaN where an entry is fixed or not identified."""
        return self.standard_errors()

    def standard_errors(self, information: Literal["auto", "joint"] = "auto") -> Matrices:
        """Asymptotic standard errors, laid out as the matrices are.

        In an I(1) model that the restrictions on beta identify, ``"auto"`` treats alpha and beta as
        independent, as they are in the limit. ``"joint"`` always inverts the whole information
        matrix, which gives larger errors in short samples.
        """
        return uncertainty.standard_errors(self, information)

    @property
    def t_ratios(self) -> Matrices:
        """The estimates over their `std_errors`."""
        errors = self.std_errors
        return Matrices({name: getattr(self, name) / frame for name, frame in errors.items()})

    @property
    def fixed(self) -> Matrices:
        """True where a restriction or the normalisation fixes an entry."""
        return uncertainty.fixed(self)

    @property
    def identification(self) -> Identification:
        """What the restrictions and the normalisation identify, vector by vector."""
        return Identification(self._solved.fitted)

    def identification_test(self, vector: int = 1) -> HypothesisTests:
        """Whether another relation meets this `vector`'s restrictions too, leaving it unidentified.

        These are the tests of local non-identifiability of Boswijk and Doornik (2003, section 5):
        ``"alone"``, against the model without restrictions, and ``"with k"``, that vector k of this
        model meets them. Identification is fragile unless they reject.
        """
        return submodels.non_identifiability(self, vector)

    def weak_exogeneity(self, variables: str | Sequence[str]) -> HypothesisTests:
        """Whether these `variables` adjust to nothing, given this fit's restrictions.

        ``"joint"`` is the test. In the I(2) model it is the sum of ``"alpha"``, ``"alpha1"`` and
        ``"zeta"``, each of which assumes those before it (Paruolo and Rahbek 1999).
        """
        return submodels.weak_exogeneity(self, variables)

    def variable_tests(self) -> VariableTests:
        """Exclusion, stationarity, weak exogeneity and a unit vector in alpha, for every variable.

        In the I(2) model, also whether it is at most I(1). The tests are at this fit's ranks,
        without its restrictions.
        """
        return variable_tests(self)

    def granger_test(
        self,
        causes: str | Sequence[str],
        effects: str | Sequence[str] | None = None,
        *,
        bootstrap: int = 0,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> HypothesisTests:
        """Whether the past of `causes` is absent from the equations of `effects`, or of all others.

        For an I(1) fit without restrictions. The tests are ``"wald"``, ``"lr"`` and, given a number
        of replications, ``"bootstrap"``.
        """
        return granger.granger_test(self, causes, effects, bootstrap, resample, seed, n_jobs)

    def plot(
        self, kind: Literal["relations", "trends", "residuals", "roots"] = "relations"
    ) -> "Figure":
        """The relations, the common trends, the standardised residuals, or the roots."""
        return fit_charts.of_fit(self, kind).figure()

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats."""
        return fit_report.notes(self)

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON; a matrix has `index`, `columns` and `data`."""
        scalars = ("r", "s", "method", "nobs", "llf", "convergence", "restrictions", "lr_test")
        rest = ("omega", "var_coefs", "roots", "resid", "notes")
        design = self._estimates.design
        inferred = ("std_errors", "fixed", "identification")
        return (
            {"model": header.describe(design.spec), "order": design.order}
            | {name: plain(getattr(self, name)) for name in (*scalars, *self._MATRICES, *rest)}
            | {name: plain(getattr(self, name)) if self._quick else None for name in inferred}
        )

    @property
    def _quick(self) -> bool:
        fitted = self._solved.fitted
        return bool(fitted.hypothesis) or fitted.layout.size <= _QUICK

    def _restricted(self, more: object) -> Self:
        """This model with `more` restrictions, given as text or as a hypothesis."""
        own = self._solved.fitted.hypothesis
        if not isinstance(more, Hypothesis):
            more = own.adding(Hypothesis.of(own.layout, more).statements)
        return type(self)(
            likelihood_ratio.solve(self._estimates.design, more, "ml", self._solved.seed)
        )

    def _document(self) -> Document:
        return fit_report.document(self)
