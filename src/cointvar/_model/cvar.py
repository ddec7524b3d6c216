"""The model: a checked specification, from which tests and fits are computed."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
import pandas as pd

from cointvar._design.arguments import specify
from cointvar._design.designs import Designs
from cointvar._design.deterministic import CASES, Deterministic, require_case
from cointvar._design.feasibility import require_ranks
from cointvar._design.specification import Specification
from cointvar._design.terms import with_break_impulses
from cointvar._diagnostics.dummy_search import DummySearch, find_dummies
from cointvar._display.document import Document, Facts, notes
from cointvar._display.html import to_html
from cointvar._display.text import to_text
from cointvar._errors import (
    CointvarError,
    CointvarWarning,
    require_choice,
    require_integer,
    require_level,
)
from cointvar._estimation.second_order import Convergence
from cointvar._fitting import description, methods
from cointvar._fitting.methods import Method
from cointvar._hypotheses import lag_augmented
from cointvar._hypotheses.across_ranks import VariableTestsByRank, across_ranks
from cointvar._inference.bootstrap import Resample, Resampling
from cointvar._inference.results import HypothesisTests
from cointvar._lags import LagSelection, common_sample, select_lags, usual_max_lags
from cointvar._model.fit import Fit
from cointvar._model.i2_fit import I2Fit
from cointvar._plots import paths
from cointvar._plots.chart import Chart, Panel, chosen
from cointvar._rank.decision import Decision
from cointvar._rank.deterministic import SEQUENCES, DeterministicSelection
from cointvar._rank.outcome import Request, first_order, second_order
from cointvar._rank.result import RankTest
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.layout import Layout
from cointvar._saving.request import FitRequest

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class CVAR:
    """A cointegrated vector autoregression, for I(1) or I(2) analysis.

    Creating the model checks the data and the specification, and estimates nothing. Choose the lag
    length with `select_lags` and the ranks with `rank_test`, and then estimate with `fit`.

    Parameters
    ----------
    data : DataFrame or 2-D array
        The p variables in levels, with a column for each variable and a row for each date. Missing
        values at either end are trimmed.
    lags : int, default 2
        The number of lags of the VAR in levels. The I(2) model needs at least 2.
    deterministic : str, default "restricted_trend"
        The deterministic terms. ``"none"`` has none. ``"restricted_constant"`` has a constant in
        the cointegrating relations only. ``"constant"`` allows linear trends in the data but not in
        the relations, and ``"restricted_trend"`` allows them in both. ``"unrestricted_constant"``
        equals ``"constant"`` in the I(1) model, and allows quadratic trends in the I(2) model.
        ``"trend"``, for the I(1) model only, has an unrestricted constant and trend.
    seasonal : bool or int, default False
        Whether to include centred seasonal dummies. True takes the number of seasons from the
        dates, and an integer gives it directly.
    impulses : date or sequence of dates, optional
        Each date gets an unrestricted dummy that is 1 at that date and 0 elsewhere.
    transitory : date or sequence of dates, optional
        Each date gets an unrestricted dummy that is 1 at that date and -1 at the next.
    shifts, trend_breaks : date or sequence of dates, optional
        Each date starts a step dummy (`shifts`) or a broken trend (`trend_breaks`) in the
        cointegrating relations. Unrestricted impulse dummies are added from that date on.
    break_impulses : int, optional
        The number of those impulse dummies for each shift or trend break. The default is `lags`.
        With 1, a shift is specified as in CATS.
    exogenous : DataFrame, Series or array, optional
        Integrated, weakly exogenous series. They enter the cointegrating relations and the
        short-run dynamics, and have no equations of their own.
    regressors : DataFrame, Series or array, optional
        Further regressors, which enter every equation as given, without restrictions.
    restricted_regressors : DataFrame, Series or array, optional
        Regressors that enter only the cointegrating relations, as given and without a lag. They are
        available in the I(1) model only.
    sample : (first, last), optional
        The first and last dates of the dependent variable; the lags come from before `first`. None
        in either place, like the default, uses all the available data at that end.

    Raises
    ------
    CointvarError
        If the model cannot be estimated from these data. The message says why, and how to fix it.

    Examples
    --------
    >>> import cointvar as cv
    >>> data = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
    >>> model = cv.CVAR(data, lags=2, deterministic="restricted_constant", seasonal=True)
    >>> model.nobs
    53
    """

    def __init__(
        self,
        data: Any,
        lags: int = 2,
        deterministic: Deterministic = "restricted_trend",
        *,
        seasonal: bool | int = False,
        impulses: Any = (),
        transitory: Any = (),
        shifts: Any = (),
        trend_breaks: Any = (),
        break_impulses: int | None = None,
        exogenous: Any = None,
        regressors: Any = None,
        restricted_regressors: Any = None,
        sample: tuple[Any, Any] | None = None,
    ) -> None:
        spec = specify(
            data,
            lags=lags,
            deterministic=deterministic,
            seasonal=seasonal,
            dummies={
                "impulses": impulses,
                "transitory": transitory,
                "shifts": shifts,
                "trend_breaks": trend_breaks,
            },
            exogenous=exogenous,
            regressors=regressors,
            restricted_regressors=restricted_regressors,
            sample=sample,
        )
        self._designs = Designs(with_break_impulses(spec, break_impulses))

    @property
    def data(self) -> pd.DataFrame:
        """The variables in levels, at all the dates given, including any outside the sample."""
        names, values = self._spec.variables
        return pd.DataFrame(values, self._spec.index, list(names), copy=True)

    @property
    def lags(self) -> int:
        """The number of lags of the VAR in levels."""
        return self._spec.lags

    @property
    def deterministic(self) -> str:
        """The name of the deterministic case, such as ``"restricted_trend"``."""
        return self._spec.deterministic

    @property
    def nobs(self) -> int:
        """T, the number of observations of the dependent variable."""
        return self._spec.nobs

    @property
    def sample(self) -> tuple[Any, Any]:
        """The first and last date of the dependent variable."""
        return self._spec.index[self._spec.first], self._spec.index[self._spec.last]

    @property
    def notes(self) -> tuple[str, ...]:
        """Notes on observations that were trimmed, and on series that are nearly collinear."""
        return self._spec.notes

    def plot(self, variables: Any = None, differences: int = 1) -> "Figure":
        """Plot the data in levels and in differences.

        Parameters
        ----------
        variables : str or sequence of str, optional
            The variables or exogenous series to plot. By default all are plotted or, in a large
            model, the first few.
        differences : {0, 1, 2}, default 1
            The highest order of differences to show beside the levels.

        Returns
        -------
        matplotlib.figure.Figure
            A figure with a panel for the level and for each difference of each series.
        """
        return data_chart(self, variables, differences).figure()

    def select_lags(
        self,
        max_lags: int | None = None,
        *,
        level: float = 0.05,
        bootstrap: int = 0,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> LagSelection:
        """Compare lag lengths by information criteria and likelihood-ratio tests.

        Unrestricted VARs with 1 to `max_lags` lags are estimated on a common sample.

        Parameters
        ----------
        max_lags : int, optional
            The longest lag length. The default is 8 for quarterly data, 13 for monthly data and 4
            otherwise. It is lowered if it would leave fewer than three observations for each
            coefficient of an equation.
        level : float, default 0.05
            The significance level of each test.
        bootstrap : int, default 0
            The number of bootstrap replications of each test, from the VAR with one lag fewer.
            They add the column ``bootstrap_pvalue`` to the table.
        resample : {"iid", "wild"}, default "iid"
            How the bootstrap draws its errors. ``"wild"`` allows for heteroskedasticity.
        seed : int, default 0
            The seed of the random draws. The same seed gives the same result, whatever `n_jobs` is.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        LagSelection
            The criteria and tests in `table`, and the lag length that each chooses in `selected`.

        Examples
        --------
        >>> import cointvar as cv
        >>> data = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
        >>> model = cv.CVAR(data, lags=2, deterministic="restricted_constant", seasonal=True)
        >>> sorted(model.select_lags(max_lags=4).selected)
        ['aic', 'bic', 'hq', 'lr']
        """
        level = require_level(level)
        if max_lags is None:
            max_lags = usual_max_lags(self._spec)
        longest = common_sample(self._spec, require_integer("max_lags", max_lags, 1))
        return select_lags(longest, level, Resampling(bootstrap, resample, seed, n_jobs))

    def granger_test(
        self,
        causes: str | Sequence[str],
        effects: str | Sequence[str] | None = None,
        extra_lags: int = 1,
        *,
        bootstrap: int = 0,
        resample: Resample = "iid",
        seed: int = 0,
        n_jobs: int = -1,
    ) -> HypothesisTests:
        """Test Granger non-causality without choosing ranks (Toda and Yamamoto 1995).

        The unrestricted VAR in levels is estimated with extra lags, which are not tested.

        Parameters
        ----------
        causes : str or sequence of str
            The variables whose past is absent under the null hypothesis.
        effects : str or sequence of str, optional
            The variables in whose equations it is absent. The default is all the others.
        extra_lags : int, default 1
            The highest order of integration: 1 for I(1) series and 2 for I(2) series.
        bootstrap : int, default 0
            The number of bootstrap replications. With 0 the p-value is from the chi-squared
            distribution alone, which rejects too often in samples of the usual size.
        resample : {"iid", "wild"}, default "iid"
            How the bootstrap draws its errors. ``"wild"`` allows for heteroskedasticity.
        seed : int, default 0
            The seed of the random draws. The same seed gives the same result, whatever `n_jobs` is.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        HypothesisTests
            The test ``"wald"`` and, given replications, the test ``"bootstrap"``.
        """
        request = Resampling(bootstrap, resample, seed, n_jobs)
        return lag_augmented.granger_test(self._spec, causes, effects, extra_lags, request)

    def find_dummies(
        self, *, level: float | None = None, shifts: bool = True, seed: int = 0
    ) -> DummySearch:
        """Search for impulses, transitory dummies and shifts, by indicator saturation.

        Every date is tried in the unrestricted VAR, so the ranks need not be known. The model's own
        dummies are kept.

        Parameters
        ----------
        level : float, optional
            The significance level of the test of each impulse and transitory dummy. The default,
            0.3 / T, adds about one false dummy in every two samples with normal errors.
        shifts : bool, default True
            Whether to search for shifts too. Their tests do not depend on `level`.
        seed : int, default 0
            The seed of the simulation that gives the critical value for shifts.

        Returns
        -------
        DummySearch
            What was found, in `table`, and as arguments of `CVAR` in `dummies`.

        Examples
        --------
        >>> import cointvar as cv
        >>> data = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
        >>> found = cv.CVAR(data, seasonal=True).find_dummies()
        >>> model = cv.CVAR(data, seasonal=True, **found.dummies)
        """
        return find_dummies(self._designs.of_order(1), level, shifts, seed)

    def rank_test(
        self,
        order: Literal[1, 2] = 2,
        *,
        method: Method = "ml",
        bartlett: bool = False,
        bootstrap: int = 0,
        resample: Resample = "iid",
        level: float = 0.05,
        seed: int = 0,
        n_jobs: int = -1,
        double: bool = False,
    ) -> RankTest:
        """Test the cointegration ranks.

        Each hypothesis is tested against the unrestricted VAR, starting from the most restricted,
        and the first that is not rejected is selected.

        Parameters
        ----------
        order : {1, 2}, default 2
            Use 1 to test the rank r of the I(1) model, and 2 to test the ranks (r, s) of the I(2)
            model.
        method : str or Algorithm, default "ml"
            ``"ml"`` and ``"auto"`` give likelihood-ratio tests, searching for the global maximum
            where there is no closed form. ``"two_step"`` gives Johansen's (1995) I(2) statistics.
            An `Algorithm`, or its name such as ``"delta"``, runs that published algorithm once.
        bartlett : bool, default False
            Whether to add the I(1) trace tests with Johansen's (2002) small-sample correction to
            the table. They do not change the recommended rank.
        bootstrap : int, default 0
            The number of bootstrap replications for each hypothesis, simulated from the estimates
            under that hypothesis. With 0, only asymptotic p-values are computed.
        resample : {"iid", "wild"}, default "iid"
            How the bootstrap draws its errors. ``"iid"`` draws the residuals with replacement.
            ``"wild"`` gives them random signs, which allows for heteroskedasticity.
        level : float, default 0.05
            The significance level of each test.
        seed : int, default 0
            The seed of the random draws. The same seed gives the same result, whatever `n_jobs` is.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.
        double : bool, default False
            Whether to use the double bootstrap, which allows for weak relations. It removes the
            bias of the adjustment before the samples are drawn, and takes each distribution given
            the strength of the last relation. It suits short samples, but has less power against
            a false I(2) trend, and does not take the two-step I(2) statistics.

        Returns
        -------
        RankTest
            The statistics and p-values of all the hypotheses, and the `recommended` ranks.

        Examples
        --------
        >>> import cointvar as cv
        >>> data = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
        >>> model = cv.CVAR(data, lags=2, deterministic="restricted_constant", seasonal=True)
        >>> ranks = model.rank_test(order=1)
        >>> ranks.table["statistic"].round(2).tolist()
        [49.14, 19.06, 8.69, 2.35]
        """
        resampling = Resampling(bootstrap, resample, seed, n_jobs)
        return _ranks(self._designs, order, Request(method, level, resampling, bartlett, double))

    def variable_tests(self) -> VariableTestsByRank:
        """Run the standard tests on each variable, in the I(1) model of every rank.

        The hypotheses are long-run exclusion, stationarity, weak exogeneity and a unit vector in
        alpha. The table shows which conclusions depend on the choice of rank.

        Returns
        -------
        VariableTestsByRank
            The result of `Fit.variable_tests` at each rank from 1 to p - 1 or, with exogenous
            series, to p.
        """
        return across_ranks(self._designs.of_order(1))

    def select_deterministic(
        self,
        order: Literal[1, 2] = 2,
        *,
        cases: Iterable[Deterministic] | None = None,
        sequence: Literal["ranks", "cases"] = "ranks",
        method: Method = "ml",
        bootstrap: int = 0,
        resample: Resample = "iid",
        level: float = 0.05,
        seed: int = 0,
        n_jobs: int = -1,
    ) -> DeterministicSelection:
        """Select the ranks and the deterministic case together, by one sequence of rank tests.

        Parameters
        ----------
        order : {1, 2}, default 2
            Use 1 to test the rank r of the I(1) model, and 2 to test the ranks (r, s) of the I(2)
            model.
        cases : sequence of str, optional
            Two or more deterministic cases, which are tried starting from the most restricted. The
            default is ``"restricted_constant"`` (no trends), ``"constant"`` (linear trends) and, in
            the I(2) model, ``"unrestricted_constant"`` (quadratic trends).
        sequence : {"ranks", "cases"}, default "ranks"
            ``"ranks"`` tries every case before it raises the ranks (Johansen 1992). ``"cases"``
            tries all ranks before it moves to the next case (Haldrup 1998, note 36), and can
            mistake a deterministic trend for one more relation.
        method : str or Algorithm, default "ml"
            ``"ml"`` and ``"auto"`` give likelihood-ratio tests, searching for the global maximum
            where there is no closed form. ``"two_step"`` gives Johansen's (1995) I(2) statistics.
            An `Algorithm`, or its name such as ``"delta"``, runs that published algorithm once.
        bootstrap : int, default 0
            The number of bootstrap replications for each hypothesis, simulated from the estimates
            under that hypothesis. With 0, only asymptotic p-values are computed.
        resample : {"iid", "wild"}, default "iid"
            How the bootstrap draws its errors. ``"iid"`` draws the residuals with replacement.
            ``"wild"`` gives them random signs, which allows for heteroskedasticity.
        level : float, default 0.05
            The significance level of each test.
        seed : int, default 0
            The seed of the random draws. The same seed gives the same result, whatever `n_jobs` is.
        n_jobs : int, default -1
            The number of parallel workers; -1 uses every core.

        Returns
        -------
        DeterministicSelection
            The rank tests in each case, and the selected case and ranks.
        """
        request = Request(method, level, Resampling(bootstrap, resample, seed, n_jobs))
        return _ranks_and_case(self._designs, order, cases, sequence, request)

    @overload
    def fit(
        self,
        r: int,
        s: None = None,
        *,
        restrict: Any = ...,
        normalize: Any = ...,
        method: Method = ...,
        seed: int = ...,
    ) -> Fit: ...
    @overload
    def fit(
        self,
        r: int,
        s: int,
        *,
        restrict: Any = ...,
        normalize: Any = ...,
        method: Method = ...,
        seed: int = ...,
    ) -> I2Fit: ...
    def fit(
        self,
        r: int,
        s: int | None = None,
        *,
        restrict: Any = None,
        normalize: Any = None,
        method: Method = "auto",
        seed: int = 0,
    ) -> Fit:
        """Estimate the I(1) model of rank r or, if `s` is given, the I(2) model H(r, s).

        Parameters
        ----------
        r : int
            The number of stationary (cointegrating) relations, from 0 to p. With r = p the model is
            the unrestricted VAR.
        s : int, optional
            The number of I(1) trends in the I(2) model, from 0 to p - r. The other p - r - s trends
            are I(2). Leave it out to estimate the I(1) model.
        restrict : str, LinearRestriction, NonlinearRestriction or a list of them, optional
            Restrictions to impose. In text they are separated by line breaks or semicolons, as in
            ``"beta[:, 1] = (1, -1, a, -a, *); alpha[rb, *] = 0"``.
        normalize : str or sequence of str, optional
            The variable that has the coefficient 1 in each relation, where the restrictions leave
            that open. By default the first r variables that enter the relations are used.
        method : str or Algorithm, default "auto"
            ``"auto"`` and ``"ml"`` give maximum likelihood, searching for the global maximum where
            there is no closed form. ``"two_step"`` is Johansen's (1995) estimator of the I(2) model
            without restrictions. An `Algorithm`, or its name such as ``"delta"``, runs that
            published algorithm once, and may stop at a local maximum.
        seed : int, default 0
            The seed of the random starting values of the search for the maximum.

        Returns
        -------
        Fit or I2Fit
            The estimated model, which is an `I2Fit` if `s` is given.

        Raises
        ------
        CointvarError
            If the ranks or the restrictions are impossible, or the method does not apply.

        Warns
        -----
        CointvarWarning
            If the estimation does not converge.

        Examples
        --------
        >>> import cointvar as cv
        >>> data = cv.datasets.load("denmark")[["lrm", "lry", "ibo", "ide"]]
        >>> model = cv.CVAR(data, lags=2, deterministic="restricted_constant", seasonal=True)
        >>> fit = model.fit(r=1)
        >>> fit.beta[1].round(2).tolist()
        [1.0, -1.03, 5.21, -4.22, -6.06]
        >>> model.fit(r=1, restrict="beta[:, 1] = (1, -1, *, *, *)").lr_test.df
        1
        """
        return _fit(self._designs, r, s, restrict, normalize, method, seed)

    def __repr__(self) -> str:
        return to_text(self._document())

    def _repr_html_(self) -> str:
        return to_html(self._document())

    def _document(self) -> Document:
        return Document("CVAR", [Facts(description.facts(self._spec)), *notes(self.notes)])

    @property
    def _spec(self) -> Specification:
        return self._designs.spec


def specification_of(model: CVAR) -> Specification:
    """Return the checked specification of a model, for the report and the command line."""
    return model._spec


def _ranks(designs: Designs, order: object, request: Request) -> RankTest:
    """Carry out `CVAR.rank_test`."""
    test = _rank_test(designs, order, request)
    _warn_unless_converged(test._outcome.searches, request.method)
    return test


def _ranks_and_case(
    designs: Designs, order: int, cases: Iterable[str] | None, sequence: str, request: Request
) -> DeterministicSelection:
    """Carry out `CVAR.select_deterministic`."""
    require_choice("sequence", sequence, SEQUENCES)
    each = {
        case: Designs(replace(designs.spec, deterministic=case)) for case in _cases(cases, order)
    }
    tests = {case: _rank_test(form, order, request) for case, form in each.items()}
    searches = [found for test in tests.values() for found in test._outcome.searches]
    _warn_unless_converged(searches, request.method)
    return DeterministicSelection(tests, sequence)


def _fit(
    designs: Designs,
    r: int,
    s: int | None,
    restrict: object,
    normalize: object,
    method: object,
    seed: int,
) -> Fit:
    """Carry out `CVAR.fit`."""
    require_ranks(designs.spec.p, r, s)
    require_integer("seed", seed, 0)
    methods.require_order(method, 1 if s is None else 2)
    design = designs.of_order(1 if s is None else 2)
    hypothesis = Restrictions.of(Layout.of(design, int(r), s and int(s)), restrict)
    solved = methods.solve(design, hypothesis, method, seed, normalize)
    _warn_unless_converged([solved.convergence], method)
    return (Fit if s is None else I2Fit)(solved, FitRequest.of(restrict, normalize))


def _rank_test(designs: Designs, order: object, request: Request) -> RankTest:
    design = designs.of_order(order)
    methods.require_order(request.method, design.order)
    compute = first_order if design.order == 1 else second_order
    return RankTest(Decision(compute(design, request)))


def _cases(given: Iterable[str] | None, order: int) -> list[str]:
    """The cases to compare, most restricted first."""
    if given is None:
        given = ("restricted_constant", "constant", *["unrestricted_constant"] * (order == 2))
    named = [given] if isinstance(given, str) or not isinstance(given, Iterable) else list(given)
    for case in named:
        require_case(case, order)
    if len(set(named)) < 2:
        raise CointvarError(f"cases must name two or more deterministic cases, not {named!r}.")
    return [case for case in CASES if case in named]


def _warn_unless_converged(searches: Iterable[Convergence], method: object) -> None:
    if not all(found.converged for found in searches):
        algorithm = methods.algorithm_of(method)
        what = f"method={algorithm.name!r}" if algorithm else "The search for the maximum"
        warnings.warn(
            f"{what} did not converge; see the result's notes.", CointvarWarning, stacklevel=4
        )


def data_chart(model: CVAR, variables: Any = None, differences: int = 1) -> Chart:
    """Chart the level and the differences of each variable and exogenous series, one to a row."""
    if require_integer("differences", differences, 0) > 2:
        raise CointvarError(f"differences must be 0, 1 or 2, not {differences}.")
    spec = model._spec
    both = np.hstack([spec.variables.values, spec.exogenous.values])
    frame = pd.DataFrame(both, spec.index, [*spec.variables.names, *spec.exogenous.names])
    names, omitted = chosen(list(frame), variables, "variables")
    panels = []
    for name in names:
        series = frame[name].iloc[spec.first - spec.lags : spec.last + 1]
        panels.append(Panel(name, paths.line(series)))
        for words in ("difference", "second difference")[:differences]:
            series = series.diff()
            panels.append(Panel(f"{name}, {words}", paths.line(series, around=0)))
    title = "The data in levels" + " and differences" * bool(differences) + omitted
    return Chart(title, panels, differences + 1 if differences else None)
