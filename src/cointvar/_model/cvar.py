"""The model: a checked specification, from which tests and fits are computed."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, overload

import pandas as pd

from cointvar._design.arguments import specify
from cointvar._design.deterministic import Deterministic
from cointvar._design.forms import Forms
from cointvar._design.specification import Specification
from cointvar._display.document import Document, Facts, notes
from cointvar._display.text import to_text
from cointvar._errors import require_integer, require_level
from cointvar._inference import lag_order, rank_test
from cointvar._inference.bootstrap import Resample, Resampling
from cointvar._inference.methods import Method
from cointvar._model import charts, header, requests
from cointvar._model.fit import Fit
from cointvar._model.i2_fit import I2Fit
from cointvar._model.joint_result import DeterministicSelection
from cointvar._model.lag_result import LagSelection
from cointvar._model.rank_result import RankTest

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
        self._forms = Forms(spec)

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
        return charts.data(self, variables, differences).figure()

    def select_lags(self, max_lags: int | None = None, *, level: float = 0.05) -> LagSelection:
        """Compare 1 to `max_lags` lags on a common sample, by criteria and by LR tests.

        The default is 8 for quarterly data, 13 for monthly and 4 for others, or fewer where that
        leaves under three observations for each coefficient.
        """
        level = require_level(level)
        if max_lags is None:
            max_lags = lag_order.usual_max_lags(self._spec)
        longest = lag_order.common_sample(self._spec, require_integer("max_lags", max_lags, 1))
        return LagSelection(longest, lag_order.compare(longest), level)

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
        request = rank_test.Request(method, level, Resampling(bootstrap, resample, seed, n_jobs))
        return requests.ranks(self._forms, order, request)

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
        request = rank_test.Request(method, level, Resampling(bootstrap, resample, seed, n_jobs))
        return requests.ranks_and_case(self._forms, order, cases, sequence, request)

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
        return requests.fit(self._forms, r, s, restrict, normalize, method, seed)

    def __repr__(self) -> str:
        return to_text(Document("CVAR", [Facts(header.facts(self._spec)), *notes(self.notes)]))

    @property
    def _spec(self) -> Specification:
        return self._forms.spec


def specification_of(model: CVAR) -> Specification:
    """A `model`'s checked arguments, for the layers that come after this one."""
    return model._spec
