"""A fitted I(1) model, and what a fitted I(2) model shares with it."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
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
from cointvar._display.latex import to_latex
from cointvar._display.result import Result, Summary
from cointvar._display.strict_json import plain
from cointvar._dynamics import coefficient_intervals
from cointvar._dynamics.bands import INTERVALS, requested
from cointvar._dynamics.simulation import Shocks
from cointvar._errors import CointvarError, require_choice, require_integer
from cointvar._fitting import description, methods
from cointvar._fitting.coefficients import MATRICES, Coefficients, Matrices
from cointvar._fitting.identification import Identification
from cointvar._fitting.own_parameters import FunctionParameters, function_parameters
from cointvar._fitting.solve import Solved
from cointvar._fitting.standard_errors import fixed, is_quick, standard_errors
from cointvar._forecasts.forecast import Forecast, with_intervals
from cointvar._forecasts.responses import ImpulseResponse, Kind, VarianceDecomposition, with_bands
from cointvar._hypotheses import comparison, double_bootstrap, granger
from cointvar._hypotheses.identifiability import non_identifiability
from cointvar._hypotheses.sparse_relations import RelationSearch, find_relations
from cointvar._hypotheses.variables import VariableTests, variable_tests, weak_exogeneity
from cointvar._hypotheses.wald import wald_test
from cointvar._inference import bootstrap_test
from cointvar._inference.bootstrap import Resample, Resampling
from cointvar._inference.bootstrap_test import BootstrapTest
from cointvar._inference.results import HypothesisTest, HypothesisTests
from cointvar._inference.searching import require_compiled
from cointvar._model import fit_summary
from cointvar._model.process import Process
from cointvar._saving import file
from cointvar._saving.request import FitRequest
from cointvar._stability import breaks
from cointvar._stability.beta import RecursiveBeta, recursive_beta
from cointvar._stability.breaks import StabilityTest
from cointvar._stability.ranks import RecursiveRanks, recursive_ranks
from cointvar._stability.recursive_tests import RecursiveTests, recursive_tests
from cointvar._stability.windows import Direction, Plan
from cointvar._structural import scheme
from cointvar._structural.persistence import Persistence, persistence
from cointvar._structural.price_discovery import PriceDiscovery, price_discovery
from cointvar._structural.shocks import StructuralShocks, identify
from cointvar._trends.relations import relations_of
from cointvar._trends.result import CommonTrends, bootstrapped
from cointvar._trends.slopes import TrendSlopes, trend_slopes

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Coefficients, Result):
    """A fitted cointegrated VAR, as returned by `CVAR.fit`.

    The I(1) model is::

        dX[t] = pi X*[t-1] + short_run (lagged dX) + phi D[t] + e[t],    pi = alpha beta'

    X holds the p variables, and D the unrestricted terms. X* has q rows: X, the exogenous series
    and the terms that are restricted to the cointegrating relations.

    The estimates are DataFrames, such as `alpha`, `beta`, `pi`, `omega` and `resid`, and their
    standard errors are in `std_errors`. The methods test hypotheses, check the residuals and the
    stability of the model, and compute common trends, forecasts and impulse responses. Print the
    fit to see a summary.
    """

    _request: FitRequest = field(default_factory=FitRequest)

    @cached_property
    def lr_test(self) -> HypothesisTest:
        """The likelihood-ratio test of the restrictions, against the same ranks without them."""
        return comparison.likelihood_ratio(self._solved)

    def bootstrap_lr_test(
        self,
        replications: int = 999,
        seed: int = 0,
        *,
        resample: Resample = "iid",
        n_jobs: int = -1,
        double: bool = False,
    ) -> BootstrapTest:
        """Bootstrap the likelihood-ratio test of this fit's restrictions.

        Samples are simulated from this fit, and both the restricted and the unrestricted model are
        re-estimated on each of them.

        Parameters
        ----------
        replications : int, default 999
            The number of bootstrap samples.
        seed : int, default 0
            The seed of the random draws. The same seed gives the same result, whatever `n_jobs` is.
        resample : {"iid", "wild"}, default "iid"
            How the bootstrap draws its errors. ``"iid"`` draws the residuals with replacement.
            ``"wild"`` gives them random signs, which allows for heteroskedasticity.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.
        double : bool, default False
            Whether to remove the bias of the adjustment, which a first round of replications
            measures, before the samples are drawn. That keeps the test's level where a relation
            adjusts weakly, at some cost in power. It gives no Bartlett correction, and its wild
            draws correct the residuals for leverage.

        Returns
        -------
        BootstrapTest
            The statistic of `lr_test`, with its bootstrap p-value and Bartlett correction.
        """
        resampling = Resampling(
            require_integer("replications", replications, 1), resample, seed, n_jobs
        )
        if double and not np.isnan(self.lr_test.pvalue):
            return double_bootstrap.resampled(self.lr_test, self._solved, resampling)
        null = methods.restriction_null(self._solved) if self.lr_test.df else None
        single = bootstrap_test.resampled(self.lr_test, null, resampling)
        return double_bootstrap.recommended(single)

    def compare(
        self,
        other: "Fit",
        *,
        bootstrap: int = 0,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> HypothesisTest:
        """Test the smaller of two nested fits against the larger, by their likelihood ratio.

        Parameters
        ----------
        other : Fit
            A fit of the same variables over the same sample. Either fit may be the smaller one.
        bootstrap : int, default 0
            The number of replications of a double bootstrap, which then gives the p-value. Samples
            are simulated from the smaller fit, and both models are re-estimated on each. A test of
            the ranks of a fit that is not over-identified takes a single bootstrap.
        resample : {"iid", "wild"}, default "iid"
            How the bootstrap draws its errors, as in `bootstrap_lr_test`.
        seed : int, default 0
            The seed of the bootstrap.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        HypothesisTest
            The test; after a bootstrap, a `BootstrapTest`. If the ranks differ, the statistic has
            no chi-squared distribution, and the p-value is NaN without a bootstrap.

        Raises
        ------
        CointvarError
            If the variables or samples differ, or neither fit is nested in the other.
        """
        if not isinstance(other, Fit):
            raise CointvarError(f"compare takes another fit, not {other!r:.60}.")
        resampling = Resampling(bootstrap, resample, seed, n_jobs)
        return comparison.compare(self._solved, other._solved, resampling)

    def wald_test(self, restrictions: str, *, robust: bool = False) -> HypothesisTest:
        """Test linear restrictions with a Wald test, without re-estimating the model.

        Parameters
        ----------
        restrictions : str
            Linear restrictions on this fit's matrices as they are normalised, such as ``"beta[y, 1]
            = -1"``. Separate several by semicolons or line breaks.
        robust : bool, default False
            Whether to use a sandwich covariance, which allows the errors' variances to change.

        Returns
        -------
        HypothesisTest
            The Wald statistic, with its degrees of freedom and p-value.

        Raises
        ------
        CointvarError
            If a restriction involves a coefficient that is not identified, or contradicts the fit's
            own restrictions or normalisation.
        """
        return wald_test(self._solved.fitted, restrictions, robust)

    @property
    def std_errors(self) -> Matrices:
        """The default `standard_errors`, which are NaN for fixed and unidentified entries."""
        return self.standard_errors()

    def standard_errors(
        self, information: Literal["auto", "joint"] = "auto", *, small_sample: bool = True
    ) -> Matrices:
        """Compute the asymptotic standard errors of the estimates.

        Parameters
        ----------
        information : {"auto", "joint"}, default "auto"
            In an I(1) model that is identified by the restrictions on beta, ``"auto"`` treats the
            estimates of alpha and beta as independent, as they are asymptotically. ``"joint"``
            always inverts the whole information matrix, which gives larger standard errors in short
            samples.
        small_sample : bool, default True
            Whether an I(1) model's variances are divided by T less the coefficients per equation.
            With False the divisor is T, as in CATS and JMulTi. In an I(2) model it is always T.

        Returns
        -------
        Matrices
            A DataFrame for each matrix, laid out as its estimate is. An entry is NaN if the
            coefficient is fixed or not identified.
        """
        return standard_errors(self._solved.fitted, information, small_sample)

    def conf_int(
        self,
        level: float = 0.05,
        *,
        bootstrap: int = 999,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> pd.DataFrame:
        """Compute symmetric bootstrap-t intervals for the coefficients of the equations.

        They cover `alpha`, `pi`, `short_run` and `phi` and, in the I(2) model, `zeta`, `alpha1`
        and `gamma`. For a value in a vector such as `beta`, use `bootstrap_lr_test` instead. With
        about 50 observations they can cover a few percentage points too little.

        Parameters
        ----------
        level : float, default 0.05
            One minus the coverage of each interval, so that 0.05 gives 95% intervals.
        bootstrap : int, default 999
            The number of replications. Each re-estimates the model with this fit's ranks,
            restrictions and normalisation.
        resample, seed, n_jobs
            The settings of the bootstrap, as in `bootstrap_lr_test`.

        Returns
        -------
        DataFrame
            The columns ``estimate``, ``lower`` and ``upper``, with a row for each free, identified
            coefficient, by matrix, equation and column.
        """
        resampling = Resampling(bootstrap, resample, seed, n_jobs)
        return coefficient_intervals.conf_int(self._solved, level, resampling)

    @property
    def t_ratios(self) -> Matrices:
        """The estimates divided by their `std_errors`."""
        errors = self.std_errors
        return Matrices({name: getattr(self, name) / frame for name, frame in errors.items()})

    @property
    def fixed(self) -> Matrices:
        """For each long-run matrix, True where a restriction or normalisation fixes an entry."""
        return fixed(self._solved.fitted)

    @property
    def identification(self) -> Identification:
        """What the restrictions and the normalisation identify, vector by vector."""
        return Identification(self._solved.fitted)

    def function_parameters(self, names: Sequence[str] | None = None) -> FunctionParameters:
        """Return the estimated parameters of the fit's `NonlinearRestriction`.

        Parameters
        ----------
        names : sequence of str, optional
            A name for each parameter. The default is ``phi[0]``, ``phi[1]`` and so on.

        Returns
        -------
        FunctionParameters
            The estimates, with their covariance matrix and standard errors.
        """
        return function_parameters(self._solved, names, self.notes)

    def identification_test(
        self,
        vector: int = 1,
        *,
        bootstrap: int = 0,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> HypothesisTests:
        """Test whether a second relation also satisfies the restrictions on one vector of beta.

        If one does, the restrictions do not identify that vector. These are the tests of local
        non-identifiability of Boswijk and Doornik (2003, section 5). Identification is fragile
        unless they reject. The fit must have at least two relations.

        Parameters
        ----------
        vector : int, default 1
            The number of the vector, from 1 to r.
        bootstrap : int, default 0
            The number of replications of a double bootstrap, which then gives each p-value.
        resample : {"iid", "wild"}, default "iid"
            How the bootstrap draws its errors, as in `bootstrap_lr_test`.
        seed : int, default 0
            The seed of the bootstrap.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        HypothesisTests
            ``"alone"`` tests, against the model without restrictions, that two relations satisfy
            this vector's restrictions. ``"with k"`` tests that vector k of this fit satisfies them.
        """
        resampling = Resampling(bootstrap, resample, seed, n_jobs)
        return non_identifiability(self._solved, vector, resampling)

    def weak_exogeneity(
        self,
        variables: str | Sequence[str],
        *,
        bootstrap: int = 0,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> HypothesisTests:
        """Test whether some variables are weakly exogenous, given this fit's restrictions.

        A weakly exogenous variable does not adjust to any of the long-run relations.

        Parameters
        ----------
        variables : str or sequence of str
            The variables to test jointly. Each may be a combination, such as ``"rb - rm"``.
        bootstrap : int, default 0
            The number of replications of a double bootstrap, which then gives each p-value.
        resample : {"iid", "wild"}, default "iid"
            How the bootstrap draws its errors, as in `bootstrap_lr_test`.
        seed : int, default 0
            The seed of the bootstrap.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        HypothesisTests
            ``"joint"`` is the test of weak exogeneity. In the I(2) model its statistic is the sum
            of those of ``"alpha"``, ``"alpha1"`` and ``"zeta"``, each of which assumes the
            hypotheses before it (Paruolo and Rahbek 1999).
        """
        return weak_exogeneity(
            self._solved, variables, Resampling(bootstrap, resample, seed, n_jobs)
        )

    def variable_tests(
        self,
        *,
        compiled: bool = False,
        bootstrap: int = 0,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> VariableTests:
        """Run the standard tests on each variable in turn.

        The hypotheses are long-run exclusion, stationarity, weak exogeneity, a unit vector in alpha
        and, in the I(2) model, that the variable is at most I(1). They are tested at this fit's
        ranks, without its restrictions.

        Parameters
        ----------
        compiled : bool, default False
            Whether to search an I(2) model on the compiled code of the bootstraps. That is
            faster, but its first use after installation waits for the compiler.
        bootstrap : int, default 0
            The number of replications of a double bootstrap, which then gives each p-value.
        resample : {"iid", "wild"}, default "iid"
            How the bootstrap draws its errors, as in `bootstrap_lr_test`.
        seed : int, default 0
            The seed of the bootstrap.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        VariableTests
            The tests, by variable and hypothesis.
        """
        resampling = Resampling(bootstrap, resample, seed, n_jobs)
        return variable_tests(self._solved, require_compiled(compiled), resampling)

    def find_relations(
        self,
        *,
        candidates: int = 5,
        level: float = 0.05,
        homogeneity: Any = "auto",
        compiled: bool = False,
    ) -> RelationSearch:
        """Search for sparse, identified relations that the data accept.

        The search uses this fit's ranks and ignores its restrictions. It takes at most 6 relations
        among 14 series and restricted terms. P-values after a search are descriptive.

        Parameters
        ----------
        candidates : int, default 5
            The largest number of sets of relations to return, up to 20.
        level : float, default 0.05
            The significance level of the likelihood-ratio test that each set must pass.
        homogeneity : "auto", bool or lists of names, default "auto"
            Where to try equal and opposite coefficients, besides zeros. ``"auto"`` tries ``x - y``
            for series whose changes are of similar size. Groups of series in the same units, such
            as ``[["m", "p", "y"], ["rm", "rb"]]``, get ``x - y`` and ``x - y - z``. True makes all
            the series one group, and False tries only zeros.
        compiled : bool, default False
            Whether to search an I(2) model on the compiled code of the bootstraps. That is
            faster, but its first use after installation waits for the compiler.

        Returns
        -------
        RelationSearch
            The sets, best first. Its `table` has the text that imposes each, as `restrict`.
        """
        return find_relations(
            self._solved, candidates, level, homogeneity, require_compiled(compiled)
        )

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
        """Test that some variables do not Granger-cause others.

        The null hypothesis is that the past of `causes` is absent from the equations of `effects`.
        The fit must be of the I(1) model, without restrictions.

        Parameters
        ----------
        causes : str or sequence of str
            The variables whose past is excluded under the null hypothesis.
        effects : str or sequence of str, optional
            The variables from whose equations it is excluded. The default is all the others.
        bootstrap : int, default 0
            The number of bootstrap replications of the likelihood-ratio test; 0 means none.
        resample : {"iid", "wild"}, default "iid"
            How the bootstrap draws its errors. ``"iid"`` draws the residuals with replacement.
            ``"wild"`` gives them random signs, which allows for heteroskedasticity.
        seed : int, default 0
            The seed of the random draws. The same seed gives the same result, whatever `n_jobs` is.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        HypothesisTests
            The tests ``"wald"``, ``"lr"`` and, if replications were requested, ``"bootstrap"``.
        """
        return granger.granger_test(
            self._solved, causes, effects, bootstrap, resample, seed, n_jobs
        )

    def diagnostics(
        self,
        lags: int | None = None,
        *,
        arch_lags: int | None = None,
        portmanteau_lags: int | None = None,
        threshold: float | None = None,
        level: float = 0.05,
        shuffles: int | None = None,
        bootstrap: int = 0,
        seed: int = 0,
    ) -> Diagnostics:
        """Test the residuals for misspecification, and examine the outliers and the roots.

        Parameters
        ----------
        lags : int, optional
            The order of the autocorrelation tests. The default is 4, or less in a short sample.
        arch_lags : int, optional
            The order of the ARCH tests. The default is 2, or less in a short sample.
        portmanteau_lags : int, optional
            The order of the portmanteau tests. The default is 16 or four times the model's lags,
            whichever is more, up to a quarter of the sample; it is never below `lags`.
        threshold : float, optional
            The number of standard deviations above which a residual is listed as large. By default
            it is set so that normal errors exceed it anywhere in the sample with probability
            `level`.
        level : float, default 0.05
            The significance level of each test.
        shuffles : int, optional
            The number of random permutations of the residuals for the ARCH tests, and of random
            sign changes for `robust_pvalue`. The default is 499, unless the model is very large.
            With 0, the ARCH tests use the chi-squared distribution and `robust_pvalue` is NaN.
        bootstrap : int, default 0
            The number of replications of a bootstrap, which then gives the p-values of the tests of
            autocorrelation (wild) and of normality (normal errors), and the default `threshold`.
        seed : int, default 0
            The seed of the random draws.

        Returns
        -------
        Diagnostics
            The residual tests, the large residuals with dummies that would absorb them, and the
            roots.

        Examples
        --------
        >>> import cointvar as cv
        >>> data = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
        >>> model = cv.CVAR(data, lags=2, deterministic="restricted_constant", seasonal=True)
        >>> print(model.fit(r=1).diagnostics())
        Diagnostics of the I(1) model
        ...
        """
        tests = lags, arch_lags, threshold, level, shuffles
        return diagnose(self._solved.fitted, *tests, seed, portmanteau_lags, bootstrap)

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
        """Test for a break in the coefficients at an unknown date.

        Parameters
        ----------
        coefficients : {"adjustment", "beta"}, default "adjustment"
            The coefficients that may change. ``"adjustment"`` means alpha and, in the I(2) model,
            zeta, given the estimated relations.
        trim : float, default 0.2
            The share of the sample at each end that is excluded from the candidate break dates.
        bootstrap : int, default 499
            The number of bootstrap replications. With 0, the test of the adjustment uses the
            asymptotic distribution, and the test of beta has no p-value.
        resample : {"wild", "iid"}, default "wild"
            How the bootstrap draws its errors. ``"wild"`` gives the residuals random signs, so that
            a change in the variances is not mistaken for a break. ``"iid"`` draws them with
            replacement.
        level : float, default 0.05
            The significance level at which the conclusion is drawn.
        seed : int, default 0
            The seed of the random draws. The same seed gives the same result, whatever `n_jobs` is.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        StabilityTest
            The test, with the statistic at each candidate date in `path`, and the `date` at which
            it is largest.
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
        compiled: bool = False,
    ) -> RecursiveBeta:
        """Re-estimate beta in expanding windows, and test whether it is constant.

        Every window uses this fit's ranks and restrictions. The test is ``break_test("beta")``.

        Parameters
        ----------
        direction : {"forward", "backward"}, default "forward"
            Forward windows all begin at the first date of the sample, and backward windows all end
            at its last date.
        start : date, optional
            The date at which the shortest window ends (forward) or begins (backward). By default
            that window has about 40% of the sample, or more if the model needs it.
        step : int, optional
            The number of observations added from one window to the next. By default there are at
            most 250 windows, and fewer if each needs a numerical search.
        concentrated : bool, default False
            If True, the short-run coefficients are estimated once, from the whole sample, instead
            of in each window.
        scale : {"auto", "normalized", "aligned"}, default "auto"
            ``"normalized"`` uses the fit's normalisation in every window. ``"aligned"`` keeps the
            length of the fit's vectors instead. ``"auto"`` uses the normalisation unless that would
            reverse the sign of a vector in some window.
        bootstrap : int, default 499
            The number of bootstrap replications of the test. With 0 the test has no p-value.
        resample : {"wild", "iid"}, default "wild"
            How the bootstrap draws its errors. ``"wild"`` gives the residuals random signs, so that
            a change in the variances is not mistaken for a break. ``"iid"`` draws them with
            replacement.
        level : float, default 0.05
            The significance level of the test.
        seed : int, default 0
            The seed of the random draws. The same seed gives the same result, whatever `n_jobs` is.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.
        compiled : bool, default False
            Whether to search the windows on the compiled code of the bootstraps. That is
            faster, but its first use after installation waits for the compiler.

        Returns
        -------
        RecursiveBeta
            The estimates of beta in each window, and the test of constancy.
        """
        resampling = Resampling(bootstrap, resample, seed, n_jobs)
        plan = Plan(direction, start, step, concentrated)
        return recursive_beta(self._solved, plan, scale, level, resampling, compiled)

    def recursive_tests(
        self,
        direction: Direction = "forward",
        *,
        start: Any = None,
        step: int | None = None,
        concentrated: bool | None = None,
        bootstrap: int = 499,
        resample: Resample = "wild",
        level: float = 0.05,
        seed: int = 0,
        n_jobs: int = -1,
    ) -> RecursiveTests:
        """Test constancy in expanding windows, as Hansen and Johansen (1999) do, by bootstrap.

        The tests are of a constant beta, of a known beta (this fit's), of the eigenvalues, of the
        likelihood and of the one-step predictions.

        Parameters
        ----------
        direction : {"forward", "backward"}, default "forward"
            Forward windows share the sample's first date, and backward windows its last.
        start : date, optional
            The moving end of the shortest window, which by default has about 40% of the sample.
        step : int, optional
            The observations added from one window to the next. By default there are at most 50
            windows.
        concentrated : bool, optional
            If True, the short-run coefficients are estimated once, from the whole sample (the
            R-form of CATS). If False, in each window (its X-form). By default both are computed.
        bootstrap : int, default 499
            The number of bootstrap replications. With 0 there are paths, but no p-values.
        resample : {"wild", "iid"}, default "wild"
            How the errors are drawn for the tests of beta and the eigenvalues. ``"wild"`` allows
            for changing variances. The other two tests are of the variances too, and use ``"iid"``.
        level : float, default 0.05
            The significance level of each test.
        seed : int, default 0
            The seed of the random draws. The same seed gives the same result, whatever `n_jobs` is.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        RecursiveTests
            A table of the tests, and the path of each.
        """
        resampling = Resampling(bootstrap, resample, seed, n_jobs)
        return recursive_tests(
            self._solved, direction, start, step, concentrated, level, resampling
        )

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
        compiled: bool = False,
    ) -> RecursiveRanks:
        """Repeat the rank tests in expanding windows, ignoring this fit's restrictions.

        Parameters
        ----------
        direction : {"forward", "backward"}, default "forward"
            Forward windows all begin at the first date of the sample, and backward windows all end
            at its last date.
        order : {1, 2}, optional
            Whether to test the ranks of the I(1) or the I(2) model. The default is this fit's
            model.
        method : {"auto", "ml", "two_step"}, optional
            The statistics, as in `CVAR.rank_test`. The default is maximum likelihood, except that
            the I(2) tests of a two-step fit are two-step tests.
        start : date, optional
            The date at which the shortest window ends (forward) or begins (backward). By default
            that window has about 40% of the sample, or more if the model needs it.
        step : int, optional
            The number of observations added from one window to the next. By default there are at
            most 250 windows, and fewer if each needs a numerical search.
        concentrated : bool, default False
            If True, the short-run coefficients are estimated once, from the whole sample, instead
            of in each window.
        level : float, default 0.05
            The significance level of each test.
        seed : int, default 0
            The seed of the random draws. The same seed gives the same result, whatever `n_jobs` is.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.
        compiled : bool, default False
            Whether to search the windows on the compiled code of the bootstraps. That is
            faster, but its first use after installation waits for the compiler.

        Returns
        -------
        RecursiveRanks
            The rank tests in each window.
        """
        plan, resampling = (
            Plan(direction, start, step, concentrated),
            Resampling(0, "iid", seed, n_jobs),
        )
        return recursive_ranks(self._solved, plan, order, method, level, resampling, compiled)

    @cached_property
    def process(self) -> Process:
        """The `Process` with the fit's estimates, dates, deterministic terms and other series."""
        return Process._of(self._solved)

    def relations(self, data: Any = None) -> pd.DataFrame:
        """Compute the stationary relations as series, in the sample or on later data.

        Parameters
        ----------
        data : DataFrame or array, optional
            Other observations of the variables, and of any exogenous series in the relations. The
            trend and the breaks continue from their dates. The default is the fit's sample.

        Returns
        -------
        DataFrame
            A column for each relation, ``beta' X*[t]`` and, in the I(2) model, ``+ delta' dX*[t]``.

        Raises
        ------
        CointvarError
            If the place of the rows among the fit's matters, and nothing shows it.
        """
        return relations_of(self._solved.fitted, data)

    def trend_slopes(
        self,
        *,
        bootstrap: int = 0,
        level: float = 0.05,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> TrendSlopes:
        """Compute the slopes of the deterministic trends in the variables and the relations.

        Parameters
        ----------
        bootstrap : int, default 0
            The number of bootstrap replications, for intervals around the variables' slopes.
        level, resample, seed, n_jobs
            The settings of the intervals, as in `impulse_response`.

        Returns
        -------
        TrendSlopes
            The coefficients of t and of its square, in each regime between trend breaks.
        """
        request = requested(level, bootstrap, resample, seed, n_jobs)
        return trend_slopes(self._solved, self.notes, request)

    def common_trends(
        self,
        data: Any = None,
        *,
        normalize: Any = None,
        bootstrap: int = 0,
        level: float = 0.05,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> CommonTrends:
        """Compute the common stochastic trends, and decompose the data with them.

        Parameters
        ----------
        data : DataFrame or array, optional
            Other observations to decompose with the same estimates, as in `relations`. Their first
            `lags` rows are the initial values.
        normalize : str or sequence of str, optional
            One variable for each trend of the highest order. That variable's shock gets the weight
            1 in its own trend and 0 in the others. By default the variables are chosen
            automatically.
        bootstrap : int, default 0
            The number of bootstrap replications, for intervals around the impact matrices, weights
            and loadings. They resample the fit's own sample, also if `data` is given.
        level, resample, seed, n_jobs
            The settings of the intervals, as in `impulse_response`.

        Returns
        -------
        CommonTrends
            The long-run impact matrices C1 and C2, the weights and loadings of the trends, the
            stationary relations, and the components of the data.

        Warns
        -----
        CointvarWarning
            If the model has an explosive root, or a root near 1 that the ranks do not impose.

        Examples
        --------
        >>> import cointvar as cv
        >>> data = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
        >>> model = cv.CVAR(data, lags=2, deterministic="restricted_constant", seasonal=True)
        >>> model.fit(r=1).common_trends().c1.shape
        (4, 4)
        """
        request = requested(level, bootstrap, resample, seed, n_jobs)
        found = self.process._common_trends(data, normalize, self._solved.fitted)
        return bootstrapped(found, self._solved, request)

    def forecast(
        self,
        steps: int,
        data: Any = None,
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
        given: Any = None,
    ) -> Forecast:
        """Forecast the variables, with forecast intervals.

        The dates and the deterministic terms are extended automatically.

        Parameters
        ----------
        steps : int
            The number of periods to forecast.
        data : DataFrame or array, optional
            Later or revised observations, from whose end the forecasts start. The estimates stay
            the same. Further columns give new values of the exogenous series and regressors.
        level : float, default 0.05
            One minus the coverage of the intervals, so that 0.05 gives 95% intervals.
        origin : date, optional
            The date of the last observation on which the forecasts are based. The default is the
            end of the sample.
        difference : {0, 1, 2}, default 0
            Use 0 for the levels of the variables, 1 for their first differences and 2 for their
            second differences.
        exogenous, regressors, restricted_regressors : DataFrame, Series or array, optional
            The future values of these series, matched by date or, without dates, starting in the
            first forecast period. They are required if the model has such series and its own data
            do not reach that far.
        bootstrap : int, default 0
            The number of bootstrap replications, for intervals and a scenario's p-value that allow
            for estimation error. With 0 both are Gaussian, and take the estimates to be true.
        resample : {"iid", "wild"}, default "iid"
            How the bootstrap draws its errors. ``"iid"`` draws the residuals with replacement.
            ``"wild"`` gives them random signs, which allows for heteroskedasticity.
        seed : int, default 0
            The seed of the random draws. The same seed gives the same result, whatever `n_jobs` is.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.
        given : dict or DataFrame, optional
            A scenario: future values of some variables, on which the forecasts are conditioned over
            all dates at once. A list starts in the first forecast period, a single number holds
            throughout, and a Series, a dict or a DataFrame is matched by date. NaN leaves a date
            free. The names ``"d(x)"`` and ``"d2(x)"`` give the differences of a variable x.

        Returns
        -------
        Forecast
            The point forecasts and their intervals, by date and variable.

        Examples
        --------
        >>> import cointvar as cv
        >>> data = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
        >>> model = cv.CVAR(data, lags=2, deterministic="restricted_constant", seasonal=True)
        >>> model.fit(r=1).forecast(8).mean.shape
        (8, 4)
        """
        request = requested(level, bootstrap, resample, seed, n_jobs)
        result = self.process.forecast(
            steps,
            data,
            level=level,
            origin=origin,
            difference=difference,
            exogenous=exogenous,
            regressors=regressors,
            restricted_regressors=restricted_regressors,
            given=given,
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
        interval: Literal["hall", "basic", "percentile"] = "hall",
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> ImpulseResponse:
        """Compute the response of each variable to a shock in each equation.

        Parameters
        ----------
        steps : int
            The longest horizon. Responses are computed for the horizons 0 to `steps`.
        kind : {"plain", "orthogonalised", "generalised"}, default "plain"
            The definition of a shock. ``"plain"`` is one unit in one equation's error.
            ``"orthogonalised"`` is one standard deviation of a Cholesky shock. ``"generalised"`` is
            one standard deviation in one error, with the other errors at their expected values
            given it.
        ordering : sequence of str, optional
            The order of the variables in the Cholesky factorisation, for orthogonalised shocks. The
            default is their order in the model.
        difference : {0, 1, 2}, default 0
            Use 0 for the levels of the variables, 1 for their first differences and 2 for their
            second differences.
        bootstrap : int, default 0
            The number of bootstrap replications for pointwise confidence bands. Each one
            re-estimates the model with this fit's ranks and restrictions. With 0 there are no
            bands.
        level : float, default 0.05
            One minus the coverage of a band at each horizon, so that 0.05 gives 95% bands.
        interval : {"hall", "basic", "percentile"}, default "hall"
            ``"percentile"`` uses the quantiles of the replications, and ``"basic"`` reflects them
            about the estimate, as Hall proposed. Each covers too little in samples of the usual
            size, so ``"hall"`` takes their union, from samples of the bias-corrected model.
        resample : {"iid", "wild"}, default "iid"
            How the bootstrap draws its errors. ``"iid"`` draws the residuals with replacement.
            ``"wild"`` gives them random signs, which allows for heteroskedasticity.
        seed : int, default 0
            The seed of the random draws. The same seed gives the same result, whatever `n_jobs` is.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        ImpulseResponse
            The responses by horizon, variable and shock, with bands if they were requested.

        Examples
        --------
        >>> import cointvar as cv
        >>> data = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
        >>> model = cv.CVAR(data, lags=2, deterministic="restricted_constant", seasonal=True)
        >>> print(model.fit(r=1).impulse_response(12, "orthogonalised"))
        Impulse...
        """
        request = requested(level, bootstrap, resample, seed, n_jobs)
        require_choice("interval", interval, INTERVALS)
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
        """Compute each shock's share in the variance of the forecast errors.

        Parameters
        ----------
        steps : int
            The longest horizon. Shares are computed for forecasts 1 to `steps` periods ahead.
        kind : {"orthogonalised", "generalised"}, default "orthogonalised"
            Whether the shocks are Cholesky shocks or generalised shocks, as defined in
            `impulse_response`.
        ordering : sequence of str, optional
            The order of the variables in the Cholesky factorisation, for orthogonalised shocks. The
            default is their order in the model.
        difference : {0, 1, 2}, default 0
            Use 0 for the levels of the variables, 1 for their first differences and 2 for their
            second differences.
        bootstrap : int, default 0
            The number of bootstrap replications for pointwise confidence bands. Each one
            re-estimates the model with this fit's ranks and restrictions. With 0 there are no
            bands.
        level : float, default 0.05
            One minus the coverage of a band at each horizon, so that 0.05 gives 95% bands.
        resample : {"iid", "wild"}, default "iid"
            How the bootstrap draws its errors. ``"iid"`` draws the residuals with replacement.
            ``"wild"`` gives them random signs, which allows for heteroskedasticity.
        seed : int, default 0
            The seed of the random draws. The same seed gives the same result, whatever `n_jobs` is.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        VarianceDecomposition
            The shares by horizon, variable and shock. Any bands are formed as the default ones of
            `impulse_response` are.
        """
        request = requested(level, bootstrap, resample, seed, n_jobs)
        result = self.process.variance_decomposition(
            steps, kind, ordering=ordering, difference=difference
        )
        return with_bands(result, self._solved, request, steps, "hall")

    def structural(
        self,
        restrictions: str | Sequence[str] = "",
        transitory: int = 0,
        names: Sequence[str] | None = None,
        *,
        flip: Any = None,
        bootstrap: int = 0,
        level: float = 0.05,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> StructuralShocks:
        """Identify structural shocks by zeros in their impact and long-run effects.

        The errors are ``e[t] = B u[t]``, where the p shocks u are uncorrelated, with variance 1.

        Parameters
        ----------
        restrictions : str or sequence of str, optional
            Equations in the matrices ``impact``, ``long_run`` and, for an I(2) fit, ``long_run2``,
            with a variable and a shock in brackets: ``"impact[y, 2] = 0; long_run[y, 3] = 0"``.
            ``"long_run2[*, 2] = 0"`` keeps shock 2 out of the I(2) trends.
        transitory : int, default 0
            The number of shocks that have no long-run effect at all. They come last.
        names : sequence of str, optional
            A name for each shock, which the restrictions may use. The default is 1 to p.
        flip : int, str or list, optional
            Shocks whose sign is reversed. By default the diagonal of B is positive or, where that
            entry is restricted to zero, the largest entry of the column.
        bootstrap : int, default 0
            The number of bootstrap replications, for intervals around the matrices.
        level, resample, seed, n_jobs
            The settings of the intervals, as in `impulse_response`.

        Returns
        -------
        StructuralShocks
            The matrices, the dated shocks and the test of any over-identifying restrictions. Its
            methods give responses, variance shares and the historical decomposition.

        Raises
        ------
        CointvarError
            If the restrictions do not identify the shocks. The message names those that are not
            told apart, and says how many restrictions are missing.

        Examples
        --------
        >>> import cointvar as cv
        >>> data = cv.datasets.load("denmark")[["lrm", "lry", "ibo"]]
        >>> fit = cv.CVAR(data, lags=2, deterministic="restricted_constant").fit(r=1)
        >>> list(fit.structural("long_run[lry, 2] = 0", transitory=1).kinds)
        ['permanent', 'permanent', 'transitory']
        """
        request, process = requested(level, bootstrap, resample, seed, n_jobs), self.process
        given = scheme.read(self._names, process._system.order, restrictions, transitory, names)
        return identify(self._solved, process._caption, process._conditions, given, flip, request)

    def persistence(self, steps: int = 20) -> Persistence:
        """Measure how fast each stationary relation recovers from a shock to the whole system.

        Parameters
        ----------
        steps : int, default 20
            The longest horizon of the profiles. The half-lives do not depend on it.

        Returns
        -------
        Persistence
            Pesaran and Shin's (1996) persistence profiles, and their half-lives.
        """
        process = self.process
        return persistence(self._solved.fitted, process._system, process._caption, steps)

    def price_discovery(self) -> PriceDiscovery:
        """Split the variables into permanent and transitory components, and find which one leads.

        This needs an I(1) fit without exogenous series. The shares need one common trend.

        Returns
        -------
        PriceDiscovery
            Gonzalo and Granger's (1995) components and component shares, and the bounds of
            Hasbrouck's (1995) information shares.
        """
        process = self.process
        return price_discovery(self._solved.fitted, process._system, process._caption)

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
        """Simulate new data from the fitted model.

        The initial values, the deterministic terms, the exogenous series and the regressors are
        those of the data, so the same arguments of `CVAR` can be used on the result.

        Parameters
        ----------
        seed : int or numpy.random.Generator, default 0
            The seed of the random shocks, or the generator from which to draw them.
        nobs : int, optional
            The number of observations to simulate after the initial values. By default the result
            has the same rows as the data. A longer sample extends the dates and the deterministic
            terms.
        shocks : {"normal", "iid", "wild", "none"} or array, default "normal"
            ``"normal"`` draws Gaussian errors with covariance `omega`. ``"iid"`` draws a fit's
            centred residuals with replacement, and ``"wild"`` gives them random signs. ``"none"``
            sets the errors to zero. An array of shape (nobs, p) is used as the errors.
        exogenous, regressors, restricted_regressors : DataFrame, Series or array, optional
            The values of these series from the first date of the sample on. Give them to replace a
            fitted model's own series, or when those do not reach far enough.

        Returns
        -------
        DataFrame
            The variables in levels: the observed rows before the sample, and then the simulated
            rows.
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
        self,
        form: Form = "correction",
        restrict: Any = None,
        *,
        seed: int = 0,
        bootstrap: int = 0,
        resample: Resample = "iid",
        n_jobs: int = -1,
    ) -> EquilibriumForm:
        """Estimate the model's equations in stationary variables (Paruolo 2003, theorem 4).

        Parameters
        ----------
        form : {"correction", "mixed", "dynamics"}, default "correction"
            ``"correction"`` explains the differences of X (second differences in an I(2) model).
            ``"mixed"`` explains Y, the stationary transformation of X, by the same regressors.
            ``"dynamics"`` explains Y by its own lags.
        restrict : str, LinearRestriction or a list of them, optional
            Linear restrictions on ``alpha``, ``zeta`` and ``short_run``, by equation and column
            number, as in ``"alpha[m, 1] = 0; zeta[p, *] = 0"``.
        seed : int, default 0
            The seed of the random starting values of the search, and of the bootstrap.
        bootstrap : int, default 0
            The number of bootstrap replications for `lr_test`. Each estimates the
            relations again. With 0 the p-values are chi-squared, and reject too often.
        resample : {"iid", "wild"}, default "iid"
            Draw the residuals with replacement, or give them random signs, which allows for
            changing variances.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        EquilibriumForm
            The coefficients of the equations, with their standard errors.
        """
        resampling = Resampling(bootstrap, resample, seed, n_jobs)
        return estimate_form(self._solved, form, restrict, resampling)

    def cofeatures(
        self,
        form: Literal["correction", "dynamics"] = "correction",
        case: Case = "a",
        *,
        bootstrap: int = 0,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> Cofeatures:
        """Analyse common cycles: find combinations of the series that the past does not predict.

        Parameters
        ----------
        form : {"correction", "dynamics"}, default "correction"
            ``"correction"`` looks for combinations of the differences of X (second differences in
            an I(2) model). ``"dynamics"`` looks for combinations of Y, the stationary
            transformation of X. Y is built from orthogonal complements, so those results depend on
            the units of the variables.
        case : {"a", "b", "c", "d", "e"}, default "a"
            Which lagged terms may enter the combination. Case ``"a"`` is static and allows none.
            Case ``"b"`` allows the stationary relations Y0[t-1]; ``"c"`` allows Yb[t-1] and
            Y1[t-1], the differences of beta'X and beta1'X; ``"d"`` allows the lagged differences;
            and ``"e"`` allows the terms of both b and c.
        bootstrap : int, default 0
            The number of bootstrap replications for each test of the analysis. Each estimates the
            relations again. With 0 the p-values are chi-squared, and reject too often.
        resample : {"iid", "wild"}, default "iid"
            Draw the residuals with replacement, or give them random signs, which allows for
            changing variances.
        seed : int, default 0
            The seed of the random numbers.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        Cofeatures
            The analysis, from which the number of cofeature vectors is tested and the vectors are
            estimated.
        """
        return cofeatures_of(
            self._solved, form, case, Resampling(bootstrap, resample, seed, n_jobs)
        )

    def select_cofeatures(
        self,
        form: Literal["correction", "dynamics"] = "correction",
        sequence: sequences.Sequence = "up",
        *,
        vectors: int = 1,
        level: float = 0.05,
        bootstrap: int = 0,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> CofeatureSelection:
        """Select the most restrictive of the cofeature cases a to e that the data do not reject.

        The cases are defined in `cofeatures`.

        Parameters
        ----------
        form : {"correction", "dynamics"}, default "correction"
            ``"correction"`` looks for combinations of the differences of X (second differences in
            an I(2) model). ``"dynamics"`` looks for combinations of Y, the stationary
            transformation of X. Y is built from orthogonal complements, so those results depend on
            the units of the variables.
        sequence : {"up", "down"}, default "up"
            ``"up"`` starts from case a, and tests a case once all more restrictive ones are
            rejected. ``"down"`` starts from the least restrictive cases, and goes on for as long as
            they are not rejected.
        vectors : int, default 1
            The number of cofeature vectors under the null hypothesis of each test.
        level : float, default 0.05
            The significance level. When testing down, it is divided equally among the tests.
        bootstrap : int, default 0
            The number of bootstrap replications for each case. Each estimates the
            relations again. With 0 the p-values are chi-squared, and reject too often.
        resample : {"iid", "wild"}, default "iid"
            Draw the residuals with replacement, or give them random signs, which allows for
            changing variances.
        seed : int, default 0
            The seed of the random numbers.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        CofeatureSelection
            The tests and the selected cases.
        """
        resampling = Resampling(bootstrap, resample, seed, n_jobs)
        return select_cofeatures(self._solved, form, sequence, vectors, level, resampling)

    def plot(
        self, kind: Literal["relations", "trends", "residuals", "roots"] = "relations"
    ) -> "Figure":
        """Plot the relations, the common trends, the standardised residuals or the roots.

        Parameters
        ----------
        kind : {"relations", "trends", "residuals", "roots"}, default "relations"
            What to plot.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which can be saved with ``savefig``.
        """
        require_choice("kind", kind, ("relations", "trends", "residuals", "roots"))
        if kind == "relations" or kind == "trends":
            return self.common_trends().plot(kind)
        return self.diagnostics(shuffles=0).plot(kind)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Save the fit with its data as JSON, which `cointvar.load` reads in any later release.

        Parameters
        ----------
        path : str or path
            The file to write. An existing file is replaced only once the new one is complete.

        Raises
        ------
        CointvarError
            If the file cannot be written.
        """
        file.save(self._solved, self._request, path)

    @property
    def notes(self) -> tuple[str, ...]:
        """Cautions about the data, convergence, the roots and identification."""
        return fit_summary.notes(self)

    def to_dict(self) -> dict[str, Any]:
        """Convert the fit to a dictionary, where a matrix has `index`, `columns` and `data`.

        In a very large model without restrictions, ``std_errors``, ``fixed`` and ``identification``
        are None, because they are slow to compute. The attributes of those names still give them.

        Returns
        -------
        dict
            The result's values, in types that strict JSON allows. A number that is not available is
            None.
        """
        scalars = ("r", "s", "method", "nobs", "llf", "convergence", "restrictions", "lr_test")
        rest = ("omega", "var_coefs", "roots", "resid", "r_squared", "notes")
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

    def summary(self, *, full: bool = False) -> Summary:
        """Summarise the fit as text.

        Parameters
        ----------
        full : bool, default False
            Whether to show all the coefficients with their t-ratios, the correlations of the
            residuals and each equation's R-squared.

        Returns
        -------
        str
            The summary. A notebook displays it as HTML.
        """
        return Summary.of(fit_summary.document(self, full))

    def to_latex(self, *, full: bool = False) -> str:
        """Write the summary of the fit in LaTeX.

        Parameters
        ----------
        full : bool, default False
            Whether to show all the coefficients, as in `summary`.

        Returns
        -------
        str
            A fragment to include in a document that loads the booktabs package.
        """
        return to_latex(fit_summary.document(self, full))

    def _document(self) -> Document:
        return fit_summary.document(self)


def common_trends_of(fit: Fit) -> CommonTrends:
    """Return the common trends without warnings, for a report that prints them as notes."""
    return fit.process._common_trends(None, None, fit._solved.fitted, warn=False)


def solved_of(fit: Fit) -> Solved:
    """Return the solved model inside a fit, for the report and the command line."""
    return fit._solved
