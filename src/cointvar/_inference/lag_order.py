"""Unrestricted VARs of each lag length on one sample, and the criteria that compare them."""

from dataclasses import replace

import numpy as np
import scipy

from cointvar._design import dates, regressors
from cointvar._design.collinearity import require_full_rank
from cointvar._design.feasibility import regressor_count, require_feasible
from cointvar._design.specification import Specification
from cointvar._errors import CointvarError
from cointvar._estimation.estimates import log_likelihood
from cointvar._linalg.arrays import Array

CRITERIA = ("aic", "hq", "bic")


def common_sample(spec: Specification, max_lags: int) -> Specification:
    """`spec` with `max_lags` lags, on as much of its sample as they leave."""
    longest = replace(spec, lags=max_lags, first=max(spec.first, spec.earliest + max_lags))
    require_feasible(longest)
    return longest


def usual_max_lags(spec: Specification) -> int:
    """Two years of quarters, 13 months or 4 of anything else, as far as the sample has room.

    Beyond 2 lags, room is three observations for each coefficient of an equation.
    """
    calendar = dates.seasons(spec.index)
    for lags in range({4: 8, 12: 13}.get(calendar[0] if calendar else 1, 4), 1, -1):
        try:
            longest = common_sample(spec, lags)
        except CointvarError:
            continue
        if lags == 2 or longest.nobs >= 3 * regressor_count(longest):
            return lags
    return 1


def compare(longest: Specification) -> dict[str, Array]:
    """For 1 to `longest.lags` lags: the criteria, and the LR test against one lag fewer."""
    p, nobs = longest.p, longest.nobs
    lags = np.arange(1, longest.lags + 1)
    llf, parameters = np.empty((2, len(lags)))
    for i, k in enumerate(lags):
        design = regressors.build(replace(longest, lags=int(k)), order=1)
        require_full_rank(design)
        llf[i] = log_likelihood(design.factor[-p:, -p:], nobs)
        parameters[i] = p * (len(design.columns) - p)
    log_determinant = -2 * llf / nobs - p * (1 + np.log(2 * np.pi))
    penalties = (2, 2 * np.log(np.log(nobs)), np.log(nobs))
    criteria = {
        name: log_determinant + penalty * parameters / nobs
        for name, penalty in zip(CRITERIA, penalties, strict=True)
    }
    statistic, df = 2 * np.diff(llf, prepend=np.nan), np.diff(parameters, prepend=np.nan)
    tests = {"statistic": statistic, "df": df, "pvalue": scipy.special.chdtrc(df, statistic)}
    return {"lags": lags, "llf": llf, **criteria, **tests}
