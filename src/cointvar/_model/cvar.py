"""The model: a checked specification, from which tests and fits are computed."""

import warnings
from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
import pandas as pd

from cointvar._design.arguments import specify
from cointvar._design.designs import Designs
from cointvar._design.deterministic import CASES, Deterministic, require_case
from cointvar._design.feasibility import require_ranks
from cointvar._design.specification import Specification
from cointvar._display.document import Document, Facts, notes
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
from cointvar._inference.bootstrap import Resample, Resampling
from cointvar._lags import LagSelection, common_sample, compare_lags, usual_max_lags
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

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class CVAR:
    """A cointegrated vector autoregression, for I(1) or I(2) analysis.

    Parameters
    ----------
    data : DataFrame or 2-D array
        The p variables in levels, a row for each date. Missing values at the ends are trimmed.
    lags : int
        Lags of the VAR in levels. The I(2) model needs at least 2.
    deterministic : str
        ``"none"``, ``"restricted_constant"``, ``"constant"``, ``"unrestricted_constant"``,
        ``"restricted_trend"`` or, in the I(1) model only, ``"trend"``.
    seasonal : bool or int
        Centred seasonal dummies: True takes the period from the dates.
    impulses, transitory : dates
        Unrestricted dummies: 1 at the date; and 1 at the date, -1 at the next.
    shifts, trend_breaks : dates
        A step or a broken trend in the relations, with `lags` impulses from the date on.
    exogenous : DataFrame, Series or array
        Integrated, weakly exogenous series. They enter the relations, and have no equation.
    regressors : DataFrame, Series or array
        Unrestricted columns, entered as given.
    restricted_regressors : DataFrame, Series or array
        Columns that enter the relations as given, dated t. I(1) model only.
    sample : (first, last)
        The dates of the dependent variable; None leaves an end open.

    Raises
    ------
    CointvarError
        If the data cannot carry the model. The message names the cause and the mend.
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
        self._designs = Designs(spec)

    @property
    def data(self) -> pd.DataFrame:
        """The variables, at all the dates given."""
        names, values = self._spec.variables
        return pd.DataFrame(values, self._spec.index, list(names), copy=True)

    @property
    def lags(self) -> int:
        """Lags of the VAR in levels."""
        return self._spec.lags

    @property
    def deterministic(self) -> str:
        """The deterministic case."""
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
        """What was trimmed from the data, and what looks doubtful in them."""
        return self._spec.notes

    def plot(self, variables: Any = None, differences: int = 1) -> "Figure":
        """The data in levels, beside 0, 1 or 2 `differences`. `variables` names some to draw."""
        return data_chart(self, variables, differences).figure()

    def select_lags(self, max_lags: int | None = None, *, level: float = 0.05) -> LagSelection:
        """Compare 1 to `max_lags` lags on a common sample, by criteria and by LR tests.

        The default is 8 for quarterly data, 13 for monthly and 4 for others, or fewer where that
        leaves under three observations for each coefficient.
        """
        level = require_level(level)
        if max_lags is None:
            max_lags = usual_max_lags(self._spec)
        longest = common_sample(self._spec, require_integer("max_lags", max_lags, 1))
        return LagSelection(longest, compare_lags(longest), level)

    def rank_test(
        self,
        order: Literal[1, 2] = 2,
        *,
        method: Method = "ml",
        bootstrap: int = 0,
        resample: Resample = "iid",
        level: float = 0.05,
        seed: int = 0,
        n_jobs: int = -1,
    ) -> RankTest:
        """Test every rank against the unrestricted VAR, and select the first not rejected.

        Parameters
        ----------
        order : {1, 2}
            The I(1) model's tests of r, or the I(2) model's of (r, s).
        method : str or Algorithm
            ``"ml"`` or ``"auto"``: maximum likelihood by global search. ``"two_step"``: Johansen's
            (1995) statistics. Or one run of a paper's `Algorithm`, such as ``"delta"``.
        bootstrap : int
            Replications for each hypothesis, drawn from the estimates under it.
        resample : {"iid", "wild"}
            The wild bootstrap allows for heteroskedastic errors.
        level : float
            The significance level of each test.
        seed : int
            Fixes the result, whatever `n_jobs` is.
        n_jobs : int
            Workers for simulations; -1 uses every core.
        """
        request = Request(method, level, Resampling(bootstrap, resample, seed, n_jobs))
        return _ranks(self._designs, order, request)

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
        cases : sequence of str
            Two or more, which are tried from the most restricted. The default is no trend, linear
            trends and, in the I(2) model, quadratic ones: ``"restricted_constant"``,
            ``"constant"`` and ``"unrestricted_constant"``.
        sequence : {"ranks", "cases"}
            ``"ranks"`` tries every case before it raises the ranks (Johansen 1992). ``"cases"``
            tries all ranks before it widens the case (Haldrup 1998, note 36), and can take a
            trend for one more relation.

        The other parameters are those of `rank_test`.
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
        """Estimate the I(2) model H(r, s) or, without `s`, the I(1) model of rank r.

        Parameters
        ----------
        r : int
            Stationary relations, from 0 to p.
        s : int, optional
            I(1) trends, from 0 to p - r. The other p - r - s trends are I(2).
        restrict : str, LinearRestriction, NonlinearRestriction or a list of them
            As text, one restriction a line or between semicolons, such as
            ``"beta[:, 1] = (1, -1, a, -a, *); alpha[rb, *] = 0"``.
        normalize : sequence of str
            The variable that each relation is solved for, where the restrictions leave that open.
        method : str or Algorithm
            ``"auto"`` or ``"ml"``: the search for the global maximum. ``"two_step"``. Or one run of
            a paper's `Algorithm`, such as ``"delta"``, which may stop at a local maximum.
        seed : int
            Fixes the search's random starts.
        """
        return _fit(self._designs, r, s, restrict, normalize, method, seed)

    def __repr__(self) -> str:
        return to_text(Document("CVAR", [Facts(description.facts(self._spec)), *notes(self.notes)]))

    @property
    def _spec(self) -> Specification:
        return self._designs.spec


def specification_of(model: CVAR) -> Specification:
    """A `model`'s checked arguments, for the layers that come after this one."""
    return model._spec


def _ranks(designs: Designs, order: object, request: Request) -> RankTest:
    """`CVAR.rank_test`."""
    test = _rank_test(designs, order, request)
    _warn_unless_converged(test._outcome.searches, request.method)
    return test


def _ranks_and_case(
    designs: Designs, order: int, cases: Iterable[str] | None, sequence: str, request: Request
) -> DeterministicSelection:
    """`CVAR.select_deterministic`."""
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
    """`CVAR.fit`."""
    require_ranks(designs.spec.p, r, s)
    require_integer("seed", seed, 0)
    methods.require_order(method, 1 if s is None else 2)
    design = designs.of_order(1 if s is None else 2)
    hypothesis = Restrictions.of(Layout.of(design, int(r), s and int(s)), restrict)
    solved = methods.solve(design, hypothesis, method, seed, normalize)
    _warn_unless_converged([solved.convergence], method)
    return Fit(solved) if s is None else I2Fit(solved)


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
    """A row for each series, exogenous ones included: its level, and then its differences."""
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
