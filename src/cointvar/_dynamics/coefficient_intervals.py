"""Symmetric bootstrap-t intervals for the coefficients of a fit's equations.

The vectors have none. Their entries are ratios, and no interval that is always bounded holds its
level if the denominator may be near zero (Dufour 1997).
"""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from cointvar._display.document import Document, Note, Paragraph, Table, percent, significant
from cointvar._dynamics.bands import require_miss
from cointvar._dynamics.replicas import Replicas, replicate
from cointvar._errors import CointvarError
from cointvar._estimation.estimates import Estimates
from cointvar._fitting.solve import Solved
from cointvar._fitting.standard_errors import standard_errors
from cointvar._inference import symmetric
from cointvar._inference.bootstrap import Resampling
from cointvar._linalg.arrays import Array, Flags
from cointvar._linalg.subspaces import triangular_factor
from cointvar._restrictions.fitted import Fitted

NAMES = ("alpha", "zeta", "alpha1", "pi", "gamma", "short_run", "phi")
_ON_VECTORS = (
    "The vectors, such as beta, have no such intervals, because bounded ones cannot hold their "
    "level where a vector is poorly determined. To test a value in a vector, impose it with "
    "--restrict and use --bootstrap."
)


def conf_int(solved: Solved, level: float, resampling: Resampling) -> pd.DataFrame:
    """Return the estimate and the limits of each free, identified coefficient."""
    level, fitted = require_miss(level), solved.fitted
    errors = standard_errors(fitted, "auto")
    free = {name: errors[name].notna().to_numpy(bool) for name in NAMES if name in errors}
    labels = [
        (name, errors[name].index[i], errors[name].columns[j])
        for name, flags in free.items()
        for i, j in np.argwhere(flags)
    ]
    if not labels:
        raise CointvarError(
            "This fit's equations have no free coefficients, and so no intervals. Fit it with "
            "more lags or a higher rank."
        )
    symmetric.require_replications(resampling.replications, level, len(labels))
    found = fitted.estimates
    estimate = values(fitted, free, fitted.x, found.coefficients)
    measure = partial(_ratios, fitted, free, estimate)
    draws = replicate(solved, resampling, measure, len(labels))
    points = symmetric.critical_values(draws, level, found.explosive_root)
    reach = points * _scales(fitted, free, found.design.factor, found.residuals)
    index = pd.MultiIndex.from_tuples(labels, names=["matrix", "equation", "column"])
    ends = {"estimate": estimate, "lower": estimate - reach, "upper": estimate + reach}
    return pd.DataFrame(ends, index)


def document(table: pd.DataFrame, level: float, resampling: Resampling) -> Document:
    """Lay out the `table` of `conf_int` for the command line."""
    tables = [
        Table(
            str(name),
            ["equation", "column", *table.columns],
            [[*map(str, key[1:]), *map(significant, ends)] for key, *ends in rows.itertuples()],
            stubs=2,
        )
        for name, rows in table.groupby("matrix", sort=False)
    ]
    method = Paragraph(
        f"These are {percent(1 - level)} symmetric bootstrap-t intervals, from "
        f"{resampling.replications} {resampling.kind} replications with seed {resampling.seed}, "
        "less any that failed. With about 50 observations they can cover a few percentage points "
        "too little."
    )
    return Document("Intervals for the coefficients", [method, *tables, Note(_ON_VECTORS)])


def values(fitted: Fitted, free: Mapping[str, Flags], x: Array, coefficients: Array) -> Array:
    """The `free` entries of a model with the long run `x`, normalised as `fitted` is."""
    return _entries(fitted, free, fitted.presentation(x, fitted.units), coefficients)


def _ratios(
    fitted: Fitted, free: Mapping[str, Flags], estimate: Array, again: Replicas, _: object
) -> Array:
    design, rows = fitted.estimates.design, []
    for i, factor in enumerate(triangular_factor(design.matrix(again.paths))):
        own = again.take(i)
        x = own.x
        if not fitted.hypothesis:
            x = fitted.point_of(Estimates(design, own.alpha, own.beta, own.beta1, own.gamma))
        gaps = values(fitted, free, x, own.coefficients) - estimate
        rows.append(np.abs(gaps) / _scales(fitted, free, factor, own.residuals))
    return np.array(rows)


def _scales(fitted: Fitted, free: Mapping[str, Flags], factor: Array, residuals: Array) -> Array:
    """The standard errors of least squares at full rank, apart from a common factor.

    The fit's own would take a hundred times as long. An adjustment takes that of the series on
    which its vector is normalised.
    """
    design, layout, p = fitted.estimates.design, fitted.layout, fitted.layout.p
    k, q1 = len(design.z3), len(design.z1)
    columns = np.linalg.norm(np.linalg.inv(factor[:-p, :-p]), axis=1)
    errors = np.outer(np.linalg.norm(residuals, axis=0), columns)
    pi = layout.spread(errors[:, k + q1 :].T, layout.z2_rows).T
    found = {"pi": pi, "alpha": pi[:, _leading(fitted, "beta")]}
    if layout.order == 2:
        gamma = layout.spread(errors[:, k : k + q1].T, layout.z1_rows).T
        tau = _leading(fitted, "beta") + _leading(fitted, "beta1")
        found |= {"gamma": gamma, "zeta": gamma[:, tau], "alpha1": gamma[:, tau[layout.r :]]}
    return _entries(fitted, free, found, errors)


def _leading(fitted: Fitted, name: str) -> list[int]:
    """The variable whose coefficient is nearest to one in each of the named vectors."""
    vectors = fitted.matrices[name][: fitted.layout.p]
    return [int(i) for i in np.abs(np.abs(vectors) - 1).argmin(axis=0)]


def _entries(
    fitted: Fitted, free: Mapping[str, Flags], long_run: Mapping[str, Array], columns: Array
) -> Array:
    """Join the `free` entries of the `long_run` matrices, and of z3's among all the `columns`."""
    own = np.array([c.kind == "variable" for c in fitted.estimates.design.z3], bool)
    z3 = columns[:, : len(own)]
    every = {**long_run, "short_run": z3[:, own], "phi": z3[:, ~own]}
    return np.concatenate([every[name][flags] for name, flags in free.items()])
