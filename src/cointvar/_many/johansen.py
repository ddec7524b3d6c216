"""Johansen's I(1) rank test on arrays, for one system or a batch of them."""

import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from cointvar._design.deterministic import Deterministic
from cointvar._display.document import Document, Facts, Table, fixed, notes, probability
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import CointvarError, CointvarWarning, counted
from cointvar._linalg.arrays import Array
from cointvar._many import batches, single
from cointvar._many.layout import checked_layout, tails

ASYMPTOTIC = (
    "The p-values are asymptotic, and reject too often in short samples. "
    "CVAR(...).rank_test(1, bootstrap=999) gives bootstrap p-values for one system."
)


@dataclass(frozen=True, eq=False, repr=False)
class JohansenTest(Result):
    """The I(1) rank tests of one system or of a batch, as arrays. `johansen` returns it.

    The leading axes are those of the data. Along the last axis, position r of a statistic or a
    p-value belongs to the hypothesis that the rank is at most r. The p-values are asymptotic.

    Attributes
    ----------
    eigenvalues : ndarray, shape (..., p)
        The squared canonical correlations, largest first.
    trace, pvalues : ndarray, shape (..., p)
        The trace statistics and their p-values.
    max_eigenvalue : ndarray, shape (..., p)
        The maximum-eigenvalue statistics.
    beta : ndarray, shape (..., p, p) or (..., p + 1, p)
        The eigenvectors as columns, with a last row for a restricted constant or trend. They are
        scaled so that ``beta' S11 beta = I``, and their first row is not negative.
    alpha : ndarray, shape (..., p, p)
        Their loadings. The first r columns of `alpha` and `beta` are the estimates at rank r.
    failed : int
        The number of systems that could not be estimated. All their values are NaN.
    nobs : int
        The number of observations of the dependent variable.
    lags : int
        The number of lags of the VAR in levels.
    deterministic : str
        The name of the deterministic case.
    """

    eigenvalues: Array
    trace: Array
    pvalues: Array
    max_eigenvalue: Array
    beta: Array
    alpha: Array
    failed: int
    nobs: int
    lags: int
    deterministic: str

    @property
    def max_pvalues(self) -> Array:
        """The asymptotic p-values of the maximum-eigenvalue statistics, of shape (..., p)."""
        p = self.trace.shape[-1]
        return tails("max_eigenvalue", p, self.deterministic).sf(self.max_eigenvalue)

    def to_dict(self) -> dict[str, Any]:
        return dict(plain(vars(self) | {"max_pvalues": self.max_pvalues}))

    def _document(self) -> Document:
        *batch, p = self.trace.shape
        facts = [
            ("Observations", str(self.nobs)),
            ("Lags", str(self.lags)),
            ("Deterministic", self.deterministic),
        ]
        if batch:
            pvalues = self.pvalues.reshape(-1, p)
            facts += [("Systems", f"{len(pvalues):,}"), ("Not estimated", f"{self.failed:,}")]
            rows = [[str(r), f"{(pvalues[:, r] < 0.05).sum():,}"] for r in range(p)]
            caption = "Trace tests of rank at most r, not adjusted for the number of systems"
            table = Table(caption, ["r", "Rejections at 5%"], rows)
        else:
            columns = zip(self.eigenvalues, self.trace, self.pvalues, strict=True)
            rows = [
                [str(r), fixed(eigenvalue, 4), fixed(trace), probability(pvalue)]
                for r, (eigenvalue, trace, pvalue) in enumerate(columns)
            ]
            header = ["r", "Eigenvalue", "Trace", "p-value"]
            table = Table("Trace tests of rank at most r", header, rows)
        return Document("Johansen's I(1) rank test", [Facts(facts), table, *notes([ASYMPTOTIC])])


def johansen(
    x: Any, lags: int = 2, deterministic: Deterministic = "restricted_trend"
) -> JohansenTest:
    """Run Johansen's I(1) rank test on an array, or on a batch of arrays.

    The numbers are those of ``CVAR(x, lags, deterministic).rank_test(1)``, without labels, dummies
    or a bootstrap, and in much less time. The p-values are asymptotic.

    A batch of 4,000 systems or more runs on compiled code, unless the systems are very large. The
    first such batch after installation waits a few seconds for the compiler.

    Parameters
    ----------
    x : array_like, shape (..., T, p)
        The p variables in levels, with a row for each date, oldest first. Any leading axes hold
        separate systems. Dates are not read, and missing values are not trimmed.
    lags : int, default 2
        The number of lags of the VAR in levels.
    deterministic : str, default "restricted_trend"
        The deterministic terms, as in `CVAR`.

    Returns
    -------
    JohansenTest
        The eigenvalues, statistics, p-values, `beta` and `alpha`, with the leading axes of `x`.
        In a batch, a system with missing values or collinear series has NaN throughout, and is
        counted in `failed`.

    Raises
    ------
    CointvarError
        If the sample is too short, or if `x` is a single system that cannot be estimated.

    Examples
    --------
    >>> import numpy as np
    >>> import cointvar as cv
    >>> walks = np.random.default_rng(0).standard_normal((100, 200, 3)).cumsum(axis=1)
    >>> cv.johansen(walks).pvalues.shape
    (100, 3)
    """
    data = _as_array(x)
    *batch, rows, p = data.shape
    layout = checked_layout(p, lags, deterministic)
    layout.require_rows(rows, "Use more data or fewer lags, with a row for each date.")
    nobs = rows - layout.lags
    if batch:
        (gains, beta, alpha), failed, close = batches.solve(layout, data)
    else:
        gains, beta, alpha, collinear = single.solve(layout, data)
        failed, close = 0, int(collinear)
    if close:
        warn_of_collinearity(close)
    scale = np.copysign(math.sqrt(nobs), beta[..., :1, :])
    maximum = nobs * gains
    trace = np.add.accumulate(maximum[..., ::-1], -1)[..., ::-1]
    pvalues = tails("trace", p, deterministic).sf(trace)
    arrays = -np.expm1(-gains), trace, pvalues, maximum, beta * scale, alpha / scale
    return JohansenTest(*arrays, failed, nobs, layout.lags, deterministic)


def warn_of_collinearity(count: int) -> None:
    """Give the caller of the public function the note that `CVAR` has on `count` systems."""
    warnings.warn(
        f"In {counted(count, 'system')}, the past predicts a combination of the series almost "
        "exactly. If one series is computed from the others, leave it out.",
        CointvarWarning,
        stacklevel=3,
    )


def _as_array(x: Any) -> Array:
    try:
        data = np.asarray(x)
        if data.dtype.kind not in "biufO":
            raise TypeError
        data = data.astype(float, copy=False)
    except (TypeError, ValueError):
        raise CointvarError(
            "x must be an array of real numbers, with the same number of rows in every system. "
            "Leave out dates and text."
        ) from None
    if data.ndim < 2 or not data.shape[-1]:
        raise CointvarError(
            f"x must have a row for each date and a column for each variable, but its shape is "
            f"{data.shape}. Give an array of shape (T, p), or (..., T, p) for a batch."
        )
    return np.where(x.mask, np.nan, data) if isinstance(x, np.ma.MaskedArray) else data
