"""The slopes of the deterministic trends that a VAR gives its variables (Haldrup 1998, 8.3)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cointvar._display import document
from cointvar._display.document import Block, Document, Facts, Paragraph, Table, significant
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._dynamics import representation
from cointvar._dynamics.system import System
from cointvar._errors import CointvarError
from cointvar._fitting import description
from cointvar._fitting.coefficients import long_run_matrix
from cointvar._linalg.arrays import Array
from cointvar._restrictions.fitted import Fitted

# A share below this is rounding error.
_ROUNDING = 1e-8
_KEY = (
    "Each series has the deterministic part a + linear t + quadratic t^2, where t is 1 at the "
    "first row of the data. The relations are taken over the variables alone, without their trend "
    "term. These are point estimates. Dummies and other regressors are left out."
)
_OPEN = (
    " The linear slope of an I(2) series is not available, because it depends on the initial "
    "values and not on the parameters alone."
)


@dataclass(frozen=True, eq=False, repr=False)
class TrendSlopes(Result):
    """The deterministic trends ``a + linear t + quadratic t^2``, from `Fit.trend_slopes`.

    Attributes
    ----------
    linear, quadratic : DataFrame
        A row for each variable, and for each vector of beta and beta1 over the variables. There is
        a column for each regime between trend breaks, named by its first date. The linear slope of
        an I(2) variable is NaN, because it depends on the initial values.
    notes : tuple of str
        The notes of the fit.
    """

    linear: pd.DataFrame
    quadratic: pd.DataFrame
    notes: tuple[str, ...]
    _facts: Sequence[tuple[str, str]]

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The attributes by name. A number that is not available is None.
        """
        return {name: plain(getattr(self, name)) for name in ("linear", "quadratic", "notes")}

    def _document(self) -> Document:
        tables = [
            Table(
                f"From {date}",
                ["", "linear", "quadratic"],
                [
                    [name, significant(b), significant(c)]
                    for (name, b), c in zip(column.items(), self.quadratic[date], strict=True)
                ],
            )
            for date, column in self.linear.items()
        ]
        key = Paragraph(_KEY + _OPEN * bool(self.linear.isna().any(axis=None)))
        blocks: list[Block] = [Facts(self._facts), *tables, key]
        return Document(
            "Slopes of the deterministic trends", [*blocks, *document.notes(self.notes)]
        )


def trend_slopes(fitted: Fitted, notes: tuple[str, ...]) -> TrendSlopes:
    """Solve the fitted VAR for the polynomial that its constant and trends drive."""
    spec, system = fitted.spec, System.of(fitted.estimates)
    if spec.exogenous.names:
        raise CointvarError(
            "The trends of a partial system depend on those of its exogenous series, which it does "
            "not model. Fit the full system."
        )
    a, p = representation.expansion(system.standard), spec.p
    if lacking := representation.failure(a, system.r, system.s2):
        raise CointvarError(
            f"The model has more unit roots than its ranks say, since {lacking} has too low a "
            "rank. Its trends are not determined. Lower the ranks, or loosen the restrictions."
        )
    # A(L) (a + b t + c t^2), by the powers 0, 1 and 2 of t.
    zero = np.zeros((p, p))
    left, values, right = np.linalg.svd(
        np.block([[a[0], a[1], 2 * a[2] - a[1]], [zero, a[0], 2 * a[1]], [zero, zero, a[0]]])
    )
    rank, starts = 3 * p - system.unit_roots, [spec.first, *sorted(spec.trend_breaks)]
    forcing = np.column_stack([_forcing(system, starts[1:][:j]) for j in range(len(starts))])
    solution = right[:rank].T @ (left[:, :rank].T @ forcing / values[:rank, None])

    names, rows = list(spec.variables.names), [np.eye(p)]
    for name in ("beta", "beta1")[: fitted.layout.order]:
        rows.append(np.asarray(long_run_matrix(fitted, name))[:p].T)
        names += [f"{name}[:, {j + 1}]" for j in range(len(rows[-1]))]
    weights = np.vstack(rows) * system.sizes
    lengths = np.linalg.norm(weights, axis=1, keepdims=True)
    floor = _ROUNDING * lengths * np.linalg.norm(solution[p:], axis=0)
    b, c = (np.where(np.abs(x) > floor, x, 0.0) for x in weights @ solution[p:].reshape(2, p, -1))
    if spec.deterministic in ("none", "restricted_constant") and not spec.trend_breaks:
        b, c = np.zeros_like(b), np.zeros_like(c)
    # The solutions without forcing have a slope along the loadings of the I(2) trends.
    b[np.linalg.norm(weights @ right[rank:, p : 2 * p].T, axis=1) > _ROUNDING * lengths[:, 0]] = (
        np.nan
    )
    dates = [spec.date(row) for row in starts]
    facts = [*description.facts(spec), ("Ranks", description.ranks(*fitted.ranks))]
    return TrendSlopes(pd.DataFrame(b, names, dates), pd.DataFrame(c, names, dates), notes, facts)


def _forcing(system: System, breaks: Sequence[int]) -> Array:
    """The standardised equations' coefficients (3 p,) of 1, t and t^2, after these `breaks`."""
    spec = system.spec
    columns, values = system.drivers(spec)
    sources = {"const", "trend", *(f"break_{spec.date(row)}" for row in breaks)}
    used = [column.kind == "term" and column.source in sources for column in columns]
    # At the end of the sample every term lies on its last straight line.
    before, last = values[-2:, used] @ system.effects[:, used].T / system.sizes
    slope = last - before
    return np.concatenate([last - slope * (spec.last + 1), slope, np.zeros(spec.p)])
