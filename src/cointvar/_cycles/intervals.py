"""Confidence intervals for a form's coefficients and for the cofeature vectors."""

from typing import Any

import numpy as np
import pandas as pd
import scipy

from cointvar._cycles import nulls
from cointvar._cycles.adjustment import Adjustment
from cointvar._cycles.bootstrap import replicate
from cointvar._cycles.equilibria import Equilibria
from cointvar._cycles.estimate import Estimate
from cointvar._cycles.profiles import Profiles
from cointvar._cycles.setting import Setting
from cointvar._display.document import Table, percent, significant
from cointvar._display.strict_json import records
from cointvar._dynamics.bands import require_miss
from cointvar._inference import symmetric
from cointvar._inference.bootstrap import Resampling

UNBOUNDED = (
    "An infinite limit means that no value on that side of the estimate is rejected. That happens "
    "if a common cycle is weak, if the vector may have a zero where it is normalised, or if the "
    "relations are poorly estimated. A lower rank or another normalisation may give finite limits."
)


def of_form(
    equilibria: Equilibria, found: Adjustment, level: float, resampling: Resampling
) -> pd.DataFrame:
    """Symmetric intervals from the standard errors, by the bootstrap-t if it is asked for."""
    regression, free = found.regression, ~found.fixed
    level = _checked(level, resampling, int(free.sum()))
    points = -scipy.special.ndtri(level / 2)
    if resampling.replications and free.any():
        [drawn] = replicate(equilibria, equilibria.form, [nulls.form_errors(found)], resampling)
        points = symmetric.critical_values(drawn.replications, level, drawn.root)
    limits = found.coefficients[free] + np.outer([-1, 1], points * found.std_errors[free])
    index = pd.MultiIndex.from_product(
        [regression.equations, regression.names], names=["equation", "regressor"]
    )
    return pd.DataFrame(limits.T, index[free.ravel()], ["lower", "upper"])


def of_vectors(
    setting: Setting, found: Estimate, level: float, resampling: Resampling
) -> pd.DataFrame:
    """Intervals from the standard errors or, with a bootstrap, from the likelihood ratio."""
    free = ~found.fixed
    level, errors = _checked(level, resampling, int(free.sum())), found.std_errors[free]
    limits = found.b[free] + np.outer([1, -1], scipy.special.ndtri(level / 2) * errors)
    if resampling.replications and free.any() and np.isfinite(errors).all():
        setting.require_possible(found.rank)
        profiles = Profiles(found)
        [drawn] = setting.replicate([nulls.vector_entries(profiles)], resampling)
        points = symmetric.critical_values(drawn.replications, level, drawn.root)
        limits = profiles.limits(points) if np.isfinite(points).all() else np.nan * limits
    rows, vectors = np.nonzero(free)
    index = pd.MultiIndex.from_arrays(
        [vectors + 1, np.array(found.problem.rows)[rows]], names=["vector", "series"]
    )
    table = pd.DataFrame(limits.T, index, ["lower", "upper"])
    return table.iloc[np.argsort(vectors, kind="stable")]


def table(found: pd.DataFrame, level: float) -> Table:
    """The bootstrap intervals of cofeature vectors, as they are printed."""
    rows = [
        [str(vector), series, *map(significant, limits)]
        for (vector, series), *limits in found.itertuples()
    ]
    caption = f"{percent(1 - level)} intervals from the likelihood ratio, by bootstrap"
    return Table(caption, ["vector", "series", "lower", "upper"], rows, stubs=2)


def described(found: pd.DataFrame) -> list[dict[str, Any]]:
    """The same in JSON output, which has no infinity: such a limit is None, and not `bounded`."""
    return records(found.assign(bounded=~np.isinf(found).any(axis=1)).reset_index())


def _checked(level: object, resampling: Resampling, width: int) -> float:
    miss = require_miss(level)
    if resampling.replications:
        symmetric.require_replications(resampling.replications, miss, width)
    return miss
