"""Chang's (2000) residual-based fully modified VAR (Haldrup 1998, section 10).

The estimator's own tests are far from their level in samples of the usual size. So its estimates
come with the inference of another one: least squares with two extra lags, and a bootstrap-t.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
import scipy

from cointvar._design.frames import as_frame
from cointvar._design.span import complete_span
from cointvar._display import document
from cointvar._display.document import Document, Facts, Paragraph, Table, probability, significant
from cointvar._display.result import Result
from cointvar._display.strict_json import plain, records
from cointvar._errors import (
    CointvarError,
    counted,
    require_choice,
    require_integer,
    require_level,
    suggestion,
)
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.replications import Replications
from cointvar._linalg.arrays import Array
from cointvar._regression import lag_augmented, long_run
from cointvar._regression.equation import MAX_REGRESSORS, SPARE, require_independent
from cointvar._regression.estimates import influence
from cointvar._regression.fully_modified import checked_smoothing
from cointvar._regression.lag_augmented import EXTRA
from cointvar._regression.stationary import Directions
from cointvar._unitroot import trends
from cointvar._unitroot.kernels import Smoothing
from cointvar._unitroot.series import SHORTEST, sample_words
from cointvar._unitroot.trends import TRENDS, Trend, detrended

_OPTIONS = ("data", "lags", "trend", "bandwidth", "bootstrap", "resample", "seed", "n_jobs")
_KEY = (
    "The column 'RBFM' holds the fully modified estimates, which have no reliable standard errors. "
    "The other columns belong to least squares with two extra lags (Toda and Yamamoto 1995). If "
    "the VAR has enough lags without those two, it estimates the same coefficients less precisely, "
    "and is asymptotically normal whether the series are I(0), I(1) or I(2). The intervals are "
    "centred on that estimate. They and the p-values, of a zero coefficient, "
)
_LAG_LEVEL = 0.05
_CHANGING = (
    " If the variances change, however, this test rejects far too often, unless it has the wild "
    "bootstrap (bootstrap=999, resample='wild')."
)


@dataclass(frozen=True, eq=False, repr=False)
class ModifiedVAR(Result):
    """A VAR estimated by `rbfm_var`, as ``d2X = Pi X[-1] - Gamma dX[-1] + ... + e``.

    The inference is not that of the fully modified estimator. It comes from least squares with two
    extra lags, and does not cover the deterministic terms.

    Attributes
    ----------
    params : DataFrame
        The fully modified estimates, with a row for each regressor and a column for each equation.
    augmented, std_errors : DataFrame
        The least-squares estimates with two extra lags, and their standard errors, in that layout.
    resid : DataFrame
        The residuals of the fully modified estimates.
    details : mapping
        The settings of the estimate, such as its sample and lags.
    notes : tuple of str
        Notes on the sample and on the validity of the results.
    extra_lags_pvalue : float
        The p-value of the hypothesis that both extra lags are zero, on which the inference rests.
        It comes from the bootstrap or, without replications, from Rao's F approximation.
    """

    params: pd.DataFrame
    augmented: pd.DataFrame
    std_errors: pd.DataFrame
    resid: pd.DataFrame
    details: Mapping[str, object]
    notes: tuple[str, ...]
    _draws: Replications | None
    extra_lags_pvalue: float = np.nan

    @property
    def nobs(self) -> int:
        """The number of observations of the fully modified estimates."""
        return len(self.resid)

    @property
    def pi(self) -> pd.DataFrame:
        """The fully modified estimate of Pi, with a row for each equation."""
        return self._block(0)

    @property
    def gamma(self) -> pd.DataFrame:
        """The fully modified estimate of Gamma, which is minus the coefficients of dX[-1]."""
        return -self._block(1)

    @property
    def omega(self) -> pd.DataFrame:
        """The covariance matrix of `resid`, with the divisor `nobs`."""
        return self.resid.T @ self.resid / self.nobs

    @property
    def pvalues(self) -> pd.DataFrame:
        """The two-sided p-values of zero coefficients, from `augmented` and its t-ratios."""
        ratios = (self.augmented / self.std_errors).abs()
        if self._draws is None:
            return 2 * scipy.special.ndtr(-ratios)
        values = [self._draws.pvalue(t, j) for j, t in enumerate(ratios.to_numpy().ravel())]
        return pd.DataFrame(np.reshape(values, ratios.shape), ratios.index, ratios.columns)

    @property
    def table(self) -> pd.DataFrame:
        """A row for each equation and lagged regressor, with both estimates and a 95% interval."""
        frames = {"rbfm": self.params.loc[self.augmented.index], "augmented": self.augmented}
        frames |= {"std_error": self.std_errors, "pvalue": self.pvalues}
        columns = pd.DataFrame({name: _stacked(frame) for name, frame in frames.items()})
        return pd.concat([columns, self.conf_int()], axis=1)

    def conf_int(self, level: float = 0.05) -> pd.DataFrame:
        """Compute confidence intervals, centred on `augmented`, by the symmetric bootstrap-t.

        Parameters
        ----------
        level : float, default 0.05
            The significance level. The default gives 95% intervals.

        Returns
        -------
        DataFrame
            A row for each equation and lagged regressor, with the columns ``lower`` and ``upper``.
            They are NaN if there are too few replications for this level.
        """
        level, errors = require_level(level), self.std_errors
        reach = -scipy.special.ndtri(level / 2)
        if self._draws is not None:
            reach = self._draws.critical_values(level)[: errors.size].reshape(errors.shape)
        ends = {"lower": self.augmented - reach * errors, "upper": self.augmented + reach * errors}
        return pd.DataFrame({name: _stacked(frame) for name, frame in ends.items()})

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The contents of the result as plain Python values. A number that is not available is
            None.
        """
        names = ("params", "pi", "gamma", "omega", "resid", "nobs", "details", "notes")
        values = {name: plain(getattr(self, name)) for name in (*names, "extra_lags_pvalue")}
        return values | {"table": records(self.table.reset_index())}

    def _block(self, number: int) -> pd.DataFrame:
        names = self.params.columns
        block = self.params.iloc[number * len(names) : (number + 1) * len(names)]
        return pd.DataFrame(block.to_numpy().T, names, names)

    def _document(self) -> Document:
        facts = Facts([(key.capitalize(), str(value)) for key, value in self.details.items()])
        heads = ["", "RBFM", "augmented", "std. error", "p-value", "95% lower", "upper"]
        table, tables = self.table, []
        for name, column in self.params.items():
            rows = [
                [regressor, *map(significant, row[:3]), probability(row[3])]
                + [significant(end) for end in row[4:]]
                for regressor, *row in table.loc[name].itertuples()
            ]
            terms = column.iloc[len(rows) :].items()
            rows += [[term, significant(value), *[""] * 5] for term, value in terms]
            tables.append(Table(f"Equation for d2.{name}", heads, rows))
        source = (
            "come from the normal distribution."
            if self._draws is None
            else "come from a bootstrap of its t-ratios."
        )
        return Document(
            "RBFM-VAR, with lag-augmented inference",
            [facts, *tables, Paragraph(_KEY + source), *document.notes(self.notes)],
        )


def rbfm_var(
    *args: Any,
    data: object = None,
    lags: int = 2,
    trend: Trend = "c",
    bandwidth: int | None = None,
    bootstrap: int = 999,
    resample: Literal["iid", "wild"] = "iid",
    seed: int = 0,
    n_jobs: int = 1,
    **kwargs: object,
) -> ModifiedVAR:
    """Estimate a VAR with any mixture of I(0), I(1) and I(2) series, without choosing its ranks.

    The estimates are those of Chang's (2000) residual-based fully modified VAR. The p-values and
    intervals are those of least squares with two extra lags, from a bootstrap-t.

    Parameters
    ----------
    *args
        `data`, `lags` and `trend`, which may be given by position in this order.
    data : DataFrame or array
        The series in levels, one in each column. It is required.
    lags : int, default 2
        The number of lags of the VAR in levels, at least 2. The errors must be serially
        uncorrelated at this lag length.
    trend : {"n", "c", "ct", "ctt"}, default "c"
        The unrestricted deterministic terms of each equation: none, a constant, a linear trend or a
        quadratic trend.
    bandwidth : int, optional
        The last lag that has a weight in Parzen's kernel. The default is
        ``ceil(8 (T / 100)^(1/3))``.
    bootstrap : int, default 999
        The number of replications. With 0, the normal and F distributions are used.
    resample : {"iid", "wild"}, default "iid"
        Whether the residuals are drawn with replacement, or given random signs, which allows for
        changing variances.
    seed : int, default 0
        The seed of the bootstrap.
    n_jobs : int, default 1
        The number of workers, or -1 for all cores. It has no effect on the results.
    **kwargs
        Further arguments are refused.

    Returns
    -------
    ModifiedVAR
        Both estimates of each coefficient, with its p-value and confidence interval.

    Raises
    ------
    CointvarError
        If the sample is too short or has missing values inside it, or if the series are collinear.

    Examples
    --------
    >>> import cointvar as cv
    >>> from cointvar import regression
    >>> fit = regression.rbfm_var(cv.datasets.load("us_money")[["m", "p"]], lags=3, bootstrap=99)
    >>> fit.pi.shape
    (2, 2)
    """
    data, lags, trend = _positional(args, kwargs, (data, lags, trend))
    require_choice("trend", trend, TRENDS)
    lags = require_integer("lags", lags, 2)
    resampling, given = Resampling(bootstrap, resample, seed, n_jobs), as_frame(data)
    frame, notes = complete_span(given)
    names, x, start = list(frame), frame.to_numpy(), given.index.get_loc(frame.index[0]) + 1
    rows = [f"{('', 'd.')[d]}{name}[-1]" for d in (0, 1) for name in names]
    rows += [f"d2.{name}[-{j}]" for j in range(1, lags - 1) for name in names]
    _require_estimable(x, names, lags, trend)

    # The correction needs d2X[-1], which with two lags costs one more observation.
    first, p = max(lags, 3), len(names)
    lagged, d2x = np.split(lag_augmented.columns(x, lags, first), [-p], axis=1)
    time = start + np.arange(first, len(x), dtype=float)
    z = np.hstack([lagged, np.vander(time, trends.count(trend), increasing=True)])
    smoothing = checked_smoothing(bandwidth, len(x))
    params = _modified(x, z, d2x, trend, smoothing)

    augmented = lag_augmented.estimates(x, lags, trend)
    draws = lag_augmented.bootstrap(x, lags, trend, resampling) if bootstrap else None
    details = {"sample": sample_words(frame.index[first:]), "lags": lags}
    details |= {"trend": trends.described(trend)}
    details |= {"long-run variance": smoothing.words(float(smoothing.bandwidth))}
    details |= {"augmented sample": sample_words(frame.index[lags + EXTRA :])}
    pvalue = augmented.f_pvalue if draws is None else draws.pvalue(float(augmented.extra), -1)
    test = f"the {'F' if draws is None else 'bootstrap'} test that both are zero"
    shown = "no p-value" if np.isnan(pvalue) else f"p-value {probability(pvalue)}"
    details |= {"extra lags": f"{shown} in {test}"}
    if pvalue <= _LAG_LEVEL:
        notes += (
            f"The two extra lags are jointly significant at the {_LAG_LEVEL:.0%} level, so {lags} "
            "lags appear to be too few. The two columns then estimate different coefficients, and "
            "the intervals and p-values are not valid. Use more lags."
            + _CHANGING
            * (draws is None or resample != "wild"),
        )
    if draws is None:
        notes += (
            "Without the bootstrap the tests of the coefficients and of the extra lags reject too "
            "often, above all if the variances change. Use bootstrap=999, with resample='wild' if "
            "they do.",
        )
    else:
        details["bootstrap"] = f"{bootstrap} {resampling.kind} replications, seed {seed}"
        if not draws.usable:
            notes += ("Too many bootstrap samples were explosive for any p-value or interval.",)
    return ModifiedVAR(
        pd.DataFrame(params, [*rows, *trends.NAMES[: trends.count(trend)]], names),
        pd.DataFrame(augmented.params, rows, names),
        pd.DataFrame(augmented.errors, rows, names),
        pd.DataFrame(d2x - z @ params, frame.index[first:], names),
        details,
        notes,
        draws,
        pvalue,
    )


def _positional(
    args: tuple[Any, ...], kwargs: Mapping[str, object], named: tuple[Any, ...]
) -> tuple[Any, ...]:
    """Bind data, lags and trend. The released signature of `rbfm_var` has to keep its ``*args``."""
    for name in kwargs:
        raise CointvarError(f"rbfm_var has no argument {name!r}.{suggestion(name, _OPTIONS)}")
    given = named[0] is not None, named[1] != 2, named[2] != "c"
    bound = (*args, *named[len(args) :])
    if len(args) > len(named) or any(given[: len(args)]) or bound[0] is None:
        raise CointvarError(
            "Call rbfm_var(data, lags, trend), giving each once and any other argument by name."
        )
    return bound


def _require_estimable(x: Array, names: list[str], lags: int, trend: Trend) -> None:
    length, p = x.shape
    if p > MAX_REGRESSORS:
        raise CointvarError(f"There are {p} series, but the limit is {MAX_REGRESSORS}. Use fewer.")
    needed = max((lags + EXTRA) * (p + 1) + trends.count(trend) + p + SPARE, SHORTEST + lags)
    if length < needed:
        raise CointvarError(
            f"{length} observations are too few for {counted(p, 'variable')} with {lags} lags and "
            f"two extra ones ({needed} needed). Use fewer variables or lags."
        )
    require_independent(x, names, trend)
    z = lag_augmented.columns(x, lags + EXTRA, lags + EXTRA)
    require_independent(z, names * (lags + EXTRA + 1), trend, " through lags")


def _modified(x: Array, z: Array, d2x: Array, trend: Trend, smoothing: Smoothing) -> Array:
    """Correct the normal equations of w = (X[-1], dX[-1]), the first columns of `z`.

    Chang's v = (d2X[-1], dX[-1] - N dX[-2]) spans the same space as dw whatever N is, and the
    correction depends on that space alone. The errors need none for serial correlation.
    """
    n, p = d2x.shape
    weights, w = influence(z), z[:, : 2 * p]
    dw = np.hstack([np.diff(x, d, axis=0)[-n - 1 : -1] for d in (1, 2)])
    dw = detrended(dw.T, trends.drift(trend)).T
    v = np.linalg.qr(dw).Q
    errors = d2x - z @ (weights @ d2x)
    _, delta, omega, _ = long_run.covariances(np.hstack([v, errors]), smoothing)
    gamma = np.linalg.solve(omega[: 2 * p, : 2 * p], omega[: 2 * p, 2 * p :])
    bias = n * dw.T @ v @ delta[: 2 * p, : 2 * p].T @ gamma

    found = Directions.of(w, trend)
    correction = np.zeros_like(weights @ d2x)
    correction[: 2 * p] = found.shares[:, None] * (
        found.series.T @ v @ gamma - np.linalg.solve(detrended(w.T, trend) @ found.series, bias)
    )
    return weights @ (d2x - influence(np.hstack([found.series, z[:, 2 * p :]])).T @ correction)


def _stacked(frame: pd.DataFrame) -> pd.Series:
    index = pd.MultiIndex.from_product(
        [frame.columns, frame.index], names=["equation", "regressor"]
    )
    return pd.Series(frame.to_numpy().T.ravel(), index)
