"""What a full summary adds: the other coefficients with t-ratios, and how the equations fit."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from cointvar._display.document import Block, Note, Table, fixed, significant
from cointvar._fitting import standard_errors
from cointvar._fitting.coefficients import Coefficients

# Each matrix is printed with a column for each equation or, if it has no equations, each vector.
_CAPTIONS = {
    "beta": "The relations' levels, beta",
    "delta": "The relations' differences, delta",
    "beta1": "Combinations that are I(1), beta1",
    "alpha": "Adjustment to each relation, alpha",
    "zeta": "Adjustment to the differences tau'dX, zeta",
    "pi": "The long-run matrix Pi = alpha beta'",
    "gamma": "Gamma = {gamma}",
    "short_run": "Lagged differences, short_run",
    "phi": "Deterministic terms, dummies and other regressors, phi",
}
_GAMMA = {
    1: "I less the sum of the lagged differences' matrices",
    2: "-(alpha delta' + zeta tau'), the coefficients of -dX*[t-1]",
}
_BY_EQUATION = ("pi", "gamma", "short_run", "phi")


def all_coefficients(fit: Coefficients) -> Iterator[Block]:
    """Yield every matrix with its t-ratios, and then the tables of the residuals."""
    fitted, design = fit._solved.fitted, fit._estimates.design
    errors = dict(standard_errors.standard_errors(fitted, "auto"))
    held = dict(standard_errors.fixed(fitted))
    equations = [column.name for column in design.z0]
    # With one lag, the gamma of the I(1) model is the identity.
    if design.order == 1 and design.spec.lags > 1:
        errors["gamma"] = 0 * fit.gamma + standard_errors.of_first_order_gamma(fitted)
    for name, caption in _CAPTIONS.items():
        if name in errors and (values := getattr(fit, name)).size:
            frames = [values, values / errors[name], held.get(name, values.isna())]
            if name in _BY_EQUATION:
                caption = caption.format(gamma=_GAMMA[design.order])
                caption += ", with a column for each equation"
                frames = [frame.T.set_axis(equations, axis=1) for frame in frames]
            yield _with_t_ratios(f"{caption} [t-ratios]", *frames)
    divisor = "T less the coefficients per equation" if design.order == 1 else "T"
    yield Note(f"The t-ratios use the residual variances with the divisor {divisor}.")
    yield from _residuals(fit)


def _with_t_ratios(
    caption: str, values: pd.DataFrame, ratios: pd.DataFrame, held: pd.DataFrame
) -> Table:
    rows = []
    for name, row in values.iterrows():
        marks = [
            "fixed" if still else "n/a" if np.isnan(t) else f"[{fixed(t)}]"
            for t, still in zip(ratios.loc[name], held.loc[name], strict=True)
        ]
        rows += [[str(name), *map(significant, row)], ["", *marks]]
    return Table(caption, ["", *map(str, values.columns)], rows)


def _residuals(fit: Coefficients) -> Iterator[Block]:
    design, omega = fit._estimates.design, fit._estimates.omega
    names, sizes = design.spec.variables.names, np.sqrt(omega.diagonal())
    correlations = omega / np.outer(sizes, sizes)
    rows = [
        [name, *(fixed(x, 3) if j <= i else "" for j, x in enumerate(correlations[i]))]
        for i, name in enumerate(names)
    ]
    yield Table("Correlations of the residuals", ["", *names], rows)
    rows = [
        [column.name, significant(size), fixed(share, 3)]
        for column, size, share in zip(design.z0, sizes, fit.r_squared, strict=True)
    ]
    yield Table("The fit of each equation", ["", "residual std. dev.", "R-squared"], rows)
