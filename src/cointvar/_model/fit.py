"""A fitted I(1) model, and what a fitted I(2) model shares with it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd

from cointvar._cycles import sequences
from cointvar._cycles.cofeatures import Case
from cointvar._cycles.equilibrium_form import EquilibriumForm, estimate_form
from cointvar._cycles.forms import Form
from cointvar._cycles.result import Cofeatures, cofeatures_of
from cointvar._cycles.selection import CofeatureSelection, select_cofeatures
from cointvar._diagnostics.result import Diagnostics, diagnose
from cointvar._display.document import Document
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._dynamics.bands import requested
from cointvar._dynamics.simulation import Shocks
from cointvar._errors import CointvarError, require_choice, require_integer
from cointvar._fitting import description, methods
from cointvar._fitting.coefficients import MATRICES, Coefficients, Matrices
from cointvar._fitting.identification import Identification
from cointvar._fitting.solve import Solved
from cointvar._fitting.standard_errors import fixed, is_quick, standard_errors
from cointvar._forecasts.forecast import Forecast, with_intervals
from cointvar._forecasts.responses import ImpulseResponse, Kind, VarianceDecomposition, with_bands
from cointvar._hypotheses import comparison, granger
from cointvar._hypotheses.identifiability import non_identifiability
from cointvar._hypotheses.variables import VariableTests, variable_tests, weak_exogeneity
from cointvar._hypotheses.wald import wald_test
from cointvar._inference import bootstrap_test
from cointvar._inference.bootstrap import Resample, Resampling
from cointvar._inference.bootstrap_test import BootstrapTest
from cointvar._inference.results import HypothesisTest, HypothesisTests
from cointvar._model import fit_summary
from cointvar._model.process import Process
from cointvar._stability import breaks
from cointvar._stability.beta import RecursiveBeta, recursive_beta
from cointvar._stability.breaks import StabilityTest
from cointvar._stability.ranks import RecursiveRanks, recursive_ranks
from cointvar._stability.windows import Direction, Plan
from cointvar._trends.result import CommonTrends

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Coefficients, Result):
    """A fitted cointegrated VAR: what `CVAR.fit` returns.

    The I(1) model is ``dX[t] = pi X*[t-1] + short_run (lagged dX) + phi D[t] + e[t]``, with
    ``pi = alpha beta'``. X* is X with its q - p restricted terms.
    """

    @cached_property
    def lr_test(self) -> HypothesisTest:
        """The restrictions against the same ranks without any."""
        return comparison.likelihood_ratio(self._solved)

    def bootstrap_lr_test(
        self,
        replications: int = 999,
        seed: int = 0,
        *,
        resample: Resample = "iid",
        n_jobs: int = -1,
    ) -> BootstrapTest:
        """`lr_test` with its p-value from samples drawn from this fit, each searched in turn."""
        resampling = Resampling(
            require_integer("replications", replications, 1), resample, seed, n_jobs
        )
        null = methods.restriction_null(self._solved) if self.lr_test.df else None
        return bootstrap_test.resampled(self.lr_test, null, resampling)

    def compare(self, other: "Fit") -> HypothesisTest:
        """The likelihood-ratio test between two fits, one of them nested in the other."""
        if not isinstance(other, Fit):
            raise CointvarError(f"compare takes another fit, not {other!r:.60}.")
        return comparison.compare(self._solved, other._solved)

    def wald_test(self, restrictions: str) -> HypothesisTest:
        """A Wald test of linear `restrictions` on this fit's matrices, as they are normalised."""
        return wald_test(self._solved.fitted, restrictions)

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
        return standard_errors(self._solved.fitted, information)

    @property
    def t_ratios(self) -> Matrices:
        """The estimates over their `std_errors`."""
        errors = self.std_errors
        return Matrices({name: getattr(self, name) / frame for name, frame in errors.items()})

    @property
    def fixed(self) -> Matrices:
        """True where a restriction or the normalisation fixes an entry."""
        return fixed(self._solved.fitted)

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
        return non_identifiability(self._solved, vector)

    def weak_exogeneity(self, variables: str | Sequence[str]) -> HypothesisTests:
        """Whether these `variables` adjust to nothing, given this fit's restrictions.

        ``"joint"`` is the test. In the I(2) model it is the sum of ``"alpha"``, ``"alpha1"`` and
        ``"zeta"``, each of which assumes those before it (Paruolo and Rahbek 1999).
        """
        return weak_exogeneity(self._solved, variables)

    def variable_tests(self) -> VariableTests:
        """Exclusion, stationarity, weak exogeneity and a unit vector in alpha, for every variable.

        In the I(2) model, also whether it is at most I(1). The tests are at this fit's ranks,
        without its restrictions.
        """
        return variable_tests(self._solved)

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
        return granger.granger_test(
            self._solved, causes, effects, bootstrap, resample, seed, n_jobs
        )

    def diagnostics(
        self,
        lags: int | None = None,
        *,
        arch_lags: int | None = None,
        threshold: float | None = None,
        level: float = 0.05,
        shuffles: int | None = None,
        seed: int = 0,
    ) -> Diagnostics:
        """Test the residuals, list the large ones with their dummies, and look at the roots.

        Parameters
        ----------
        lags, arch_lags : int
            The orders of autocorrelation and of ARCH: 4 and 2, or less if the sample is short.
        threshold : float
            The standard deviations above which a residual is large. By default, normal errors
            pass it anywhere in the sample with a chance of `level`.
        shuffles : int
            Random orders of the residuals, for the ARCH tests, and random signs, for
            `robust_pvalue`: 499, unless the model is very large. With 0 the ARCH tests use the
            chi-squared law, and `robust_pvalue` is NaN.
        """
        return diagnose(self._solved.fitted, lags, arch_lags, threshold, level, shuffles, seed)

    def break_test(
        self,
        coefficients: Literal["adjustment", "beta"] = "adjustment",
        *,
        trim: float = breaks.TRIM,
        bootstrap: int = 499,
        resample: Resample = "wild",
        level: float = 0.05,
        seed: int = 0,
        n_jobs: int = -1,
    ) -> StabilityTest:
        """The sup-LR test for a break at an unknown date.

        Parameters
        ----------
        coefficients : {"adjustment", "beta"}
            The adjustment is alpha and, in the I(2) model, zeta, given the estimated relations.
        trim : float
            The share of the sample, at each end, in which no break is sought.
        bootstrap : int
            Replications; with 0 the p-value is from the limit law, and beta has none.
        resample : {"wild", "iid"}
            The wild bootstrap does not take a change in the variances for a break.
        """
        resampling = Resampling(bootstrap, resample, seed, n_jobs)
        return breaks.break_test(self._solved.fitted, coefficients, trim, level, resampling)

    def recursive_beta(
        self,
        direction: Direction = "forward",
        *,
        start: Any = None,
        step: int | None = None,
        concentrated: bool = False,
        scale: Literal["auto", "normalized", "aligned"] = "auto",
        bootstrap: int = 499,
        resample: Resample = "wild",
        level: float = 0.05,
        seed: int = 0,
        n_jobs: int = -1,
    ) -> RecursiveBeta:
        """Estimate beta, with this fit's ranks and restrictions, in growing windows; and test that
        it is constant.

        Parameters
        ----------
        direction : {"forward", "backward"}
            Forward windows share the sample's first date, and backward ones its last.
        start : date
            The other end of the shortest window. By default that has about 40% of the sample.
        step : int
            Observations added from one window to the next. By default there are at most 250
            windows, and fewer where each takes a search.
        concentrated : bool
            Whether the short-run coefficients are estimated once, from the whole sample.
        scale : {"auto", "normalized", "aligned"}
            ``"normalized"`` is the fit's normalisation, and ``"aligned"`` keeps the length of the
            fit's vectors instead. ``"auto"`` takes the first unless that would flip their signs.
        bootstrap, resample, level, seed, n_jobs
            For the test, which is ``break_test("beta")``.
        """
        resampling = Resampling(bootstrap, resample, seed, n_jobs)
        plan = Plan(direction, start, step, concentrated)
        return recursive_beta(self._solved, plan, scale, level, resampling)

    def recursive_ranks(
        self,
        direction: Direction = "forward",
        *,
        order: Literal[1, 2] | None = None,
        method: Literal["auto", "ml", "two_step"] | None = None,
        start: Any = None,
        step: int | None = None,
        concentrated: bool = False,
        level: float = 0.05,
        seed: int = 0,
        n_jobs: int = -1,
    ) -> RecursiveRanks:
        """The rank tests of this fit's model in growing windows. Its restrictions play no part.

        `order` and `method` are as in `CVAR.rank_test`, and by default those of this fit. The
        windows are chosen as in `recursive_beta`.
        """
        plan, resampling = (
            Plan(direction, start, step, concentrated),
            Resampling(0, "iid", seed, n_jobs),
        )
        return recursive_ranks(self._solved, plan, order, method, level, resampling)

    @cached_property
    def process(self) -> Process:
        """The estimates as given parameters, with the fit's dates, terms and outside series."""
        return Process._of(self._solved)

    def common_trends(self, *, normalize: Any = None) -> CommonTrends:
        """C2 and C1, the trends' weights and loadings, the relations, and the data's parts.

        `normalize` names a variable for each trend of the highest order: its shock has the weight
        1 in that trend, and 0 in the others. An explosive root, or a further one near 1, gives a
        `CointvarWarning`.
        """
        return self.process._common_trends(None, normalize, self._solved.fitted)

    def forecast(
        self,
        steps: int,
        *,
        level: float = 0.05,
        origin: Any = None,
        difference: int = 0,
        exogenous: Any = None,
        regressors: Any = None,
        restricted_regressors: Any = None,
        bootstrap: int = 0,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> Forecast:
        """Dated forecasts, 1 to `steps` periods ahead, with the terms carried forward.

        Parameters
        ----------
        level : float
            The probability that an interval misses.
        origin : date, optional
            The last observation to use; by default the end of the sample.
        difference : {0, 1, 2}
            Forecast the levels, or their first or second differences.
        exogenous, regressors, restricted_regressors : optional
            The paths of these series, by date or from the first date of the forecast. They are
            needed unless the model's own reach that far.
        bootstrap : int
            Replications, for intervals that allow for the errors of estimation. Without them the
            intervals are Gaussian, and take the estimates for the truth.
        """
        request = requested(level, bootstrap, resample, seed, n_jobs)
        result = self.process.forecast(
            steps,
            level=level,
            origin=origin,
            difference=difference,
            exogenous=exogenous,
            regressors=regressors,
            restricted_regressors=restricted_regressors,
        )
        return with_intervals(result, self._solved, request)

    def impulse_response(
        self,
        steps: int,
        kind: Kind = "plain",
        *,
        ordering: Any = None,
        difference: int = 0,
        bootstrap: int = 0,
        level: float = 0.05,
        interval: Literal["hall", "percentile"] = "hall",
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> ImpulseResponse:
        """The variables' responses to each equation's shock, at the horizons 0 to `steps`.

        Parameters
        ----------
        kind : {"plain", "orthogonalised", "generalised"}
            A unit in one error; a standard deviation of the Cholesky shocks; or a standard
            deviation in one error, with the others' expected values given it.
        ordering : sequence of str, optional
            The variables in the order of the Cholesky factor; by default the data's.
        difference : {0, 1, 2}
            The responses of the levels, or of their first or second differences.
        bootstrap : int
            Replications for pointwise bands, each with this fit's ranks and restrictions.
        level : float
            The probability that a band misses at one horizon.
        interval : {"hall", "percentile"}
            The replications' quantiles, reflected about the estimate or as they are.
        """
        request = requested(level, bootstrap, resample, seed, n_jobs)
        require_choice("interval", interval, ("hall", "percentile"))
        result = self.process.impulse_response(
            steps, kind, ordering=ordering, difference=difference
        )
        return with_bands(result, self._solved, request, steps, interval)

    def variance_decomposition(
        self,
        steps: int,
        kind: Kind = "orthogonalised",
        *,
        ordering: Any = None,
        difference: int = 0,
        bootstrap: int = 0,
        level: float = 0.05,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> VarianceDecomposition:
        """Each shock's share in the variance of the forecast errors, 1 to `steps` periods ahead.

        The arguments are those of `impulse_response`. Plain shocks have no shares, and the bands
        are the replications' quantiles.
        """
        request = requested(level, bootstrap, resample, seed, n_jobs)
        result = self.process.variance_decomposition(
            steps, kind, ordering=ordering, difference=difference
        )
        return with_bands(result, self._solved, request, steps, "percentile")

    def simulate(
        self,
        seed: int | np.random.Generator = 0,
        *,
        nobs: int | None = None,
        shocks: Shocks = "normal",
        exogenous: Any = None,
        regressors: Any = None,
        restricted_regressors: Any = None,
    ) -> pd.DataFrame:
        """New data of the model's shape, on which the same arguments of `CVAR` work again.

        The rows before the sample, the terms and the outside series are those of the data.

        Parameters
        ----------
        seed : int or Generator
        nobs : int, optional
            Another length for the sample, with the dates and terms carried forward.
        shocks : {"normal", "iid", "wild", "none"} or (nobs, p) array
            Gaussian with covariance `omega`; the centred residuals, drawn with replacement or
            given random signs; zeros; or these very shocks.
        exogenous, regressors, restricted_regressors : optional
            Their paths from the sample's first date, where the model's own should not be used or
            do not reach.
        """
        return self.process.simulate(
            seed,
            nobs=nobs,
            shocks=shocks,
            exogenous=exogenous,
            regressors=regressors,
            restricted_regressors=restricted_regressors,
        )

    def equilibrium_form(
        self, form: Form = "correction", restrict: Any = None, *, seed: int = 0
    ) -> EquilibriumForm:
        """The model's equations in stationary variables, with standard errors (theorem 4).

        Parameters
        ----------
        form : str
            ``"correction"`` explains the differences of X, second ones in an I(2) model, and
            ``"mixed"`` explains Y by the same regressors. ``"dynamics"`` explains Y by its lags.
        restrict : str, LinearRestriction, or a list of those
            Linear restrictions on ``alpha``, ``zeta`` and ``short_run``, by equation and column
            number, as in ``"alpha[m, 1] = 0; zeta[p, *] = 0"``.
        seed : int
            Fixes the search's random starts.
        """
        return estimate_form(self._solved, form, restrict, seed)

    def cofeatures(
        self, form: Literal["correction", "dynamics"] = "correction", case: Case = "a"
    ) -> Cofeatures:
        """Combinations of the differences of X, or of Y, that the past does not predict.

        Parameters
        ----------
        form : str
            ``"correction"`` for the differences, and ``"dynamics"`` for Y. The dynamics rest on
            orthogonal complements, so their tests depend on the variables' units.
        case : str
            ``"a"`` is static. The dynamic cases admit some of the past: ``"b"`` Y0[t-1], ``"c"``
            Yb[t-1] and Y1[t-1], ``"d"`` the lagged differences, and ``"e"`` those of b and c.
        """
        return cofeatures_of(self._solved, form, case)

    def select_cofeatures(
        self,
        form: Literal["correction", "dynamics"] = "correction",
        sequence: sequences.Sequence = "up",
        *,
        vectors: int = 1,
        level: float = 0.05,
    ) -> CofeatureSelection:
        """The narrowest of the cases a to e that have this many cofeature `vectors`.

        Testing ``"up"`` starts from case a and widens it while it is rejected. Testing ``"down"``
        starts from the widest cases and narrows them while they stand; its tests share the `level`.
        """
        return select_cofeatures(self._solved, form, sequence, vectors, level)

    def plot(
        self, kind: Literal["relations", "trends", "residuals", "roots"] = "relations"
    ) -> "Figure":
        """The relations, the common trends, the standardised residuals, or the roots."""
        require_choice("kind", kind, ("relations", "trends", "residuals", "roots"))
        if kind == "relations" or kind == "trends":
            return self.common_trends().plot(kind)
        return self.diagnostics(shuffles=0).plot(kind)

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats."""
        return fit_summary.notes(self)

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON; a matrix has `index`, `columns` and `data`."""
        scalars = ("r", "s", "method", "nobs", "llf", "convergence", "restrictions", "lr_test")
        rest = ("omega", "var_coefs", "roots", "resid", "notes")
        design, quick = self._estimates.design, is_quick(self._solved.fitted)
        inferred = ("std_errors", "fixed", "identification")
        return (
            {"model": description.describe(design.spec), "order": design.order}
            | {
                name: plain(getattr(self, name))
                for name in (*scalars, *MATRICES[design.order], *rest)
            }
            | {name: plain(getattr(self, name)) if quick else None for name in inferred}
        )

    def _document(self) -> Document:
        return fit_summary.document(self)


def solved_of(fit: Fit) -> Solved:
    """What a `fit` wraps, for the layers that come after this one."""
    return fit._solved
