"""The slopes of the deterministic trends that a VAR gives its variables (Haldrup 1998, 8.3)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cointvar._display import document
from cointvar._display.document import Block, Document, Facts, Paragraph, Table, significant
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._dynamics import bias, representation
from cointvar._dynamics.bands import Bands, Request, require_memory
from cointvar._dynamics.replicas import replicate
from cointvar._dynamics.system import System, responses
from cointvar._errors import CointvarError
from cointvar._fitting import description
from cointvar._fitting.coefficients import Matrices, long_run_matrix
from cointvar._fitting.solve import Solved
from cointvar._linalg.arrays import Array, Flags
from cointvar._linalg.subspaces import side_by_side

# A share below this is rounding error.
_ROUNDING = 1e-8
_KEY = (
    "Each series has the deterministic part a + linear t + quadratic t^2, where t is 1 at the "
    "first row of the data. The relations are taken over the variables alone, without their trend "
    "term. Dummies and other regressors are left out."
)
_POINTS = (
    " These are point estimates; for the variables' intervals, use fit.trend_slopes(bootstrap=999)."
)
_KINDS = ("linear", "quadratic")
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
        The notes of the fit, and of any bootstrap.
    """

    linear: pd.DataFrame
    quadratic: pd.DataFrame
    notes: tuple[str, ...]
    _facts: Sequence[tuple[str, str]]
    _bands: Bands | None = None

    @property
    def level(self) -> float | None:
        """One minus the nominal coverage of `lower` and `upper`; None without a bootstrap."""
        return self._bands.request.level if self._bands else None

    @property
    def lower(self) -> Matrices | None:
        """The variables' lower limits, as in ``lower.linear``; None without a bootstrap."""
        return self._limits(self._bands.lower) if self._bands else None

    @property
    def upper(self) -> Matrices | None:
        """The variables' upper limits, laid out as `lower` is."""
        return self._limits(self._bands.upper) if self._bands else None

    def to_dict(self) -> dict[str, Any]:
        """Convert the result to a dictionary that can be written as strict JSON.

        Returns
        -------
        dict
            The attributes by name. A number that is not available is None.
        """
        names = (*_KINDS, "notes", "level", "lower", "upper")
        return plain({name: getattr(self, name) for name in names} | {"bootstrap": self._bands})

    def _limits(self, ends: Array) -> Matrices:
        frames = {}
        for name, end in zip(_KINDS, ends, strict=True):
            own = getattr(self, name).iloc[: len(end)]
            # A slope that is zero, or not available, is so in every sample.
            frames[name] = own.where(own.isna() | (own == 0), end)
        return Matrices(frames)

    def _document(self) -> Document:
        limits = [x for x in (self.lower, self.upper) if x is not None]
        frames = [x for name in _KINDS for x in (getattr(self, name), *(y[name] for y in limits))]
        heads = [head for name in _KINDS for head in (name, "lower", "upper")[: 1 + len(limits)]]
        tables = [
            Table(
                f"From {date}",
                ["", *heads],
                [
                    [
                        name,
                        *(significant(x.at[name, date]) if name in x.index else "" for x in frames),
                    ]
                    for name in self.linear.index
                ],
            )
            for date in self.linear
        ]
        key = Paragraph(
            _KEY + _OPEN * bool(self.linear.isna().any(axis=None)) + _POINTS * (not limits)
        )
        facts = [*self._facts, *([("Intervals", self._bands.words)] if self._bands else [])]
        blocks: list[Block] = [Facts(facts), *tables, key]
        return Document(
            "Slopes of the deterministic trends", [*blocks, *document.notes(self.notes)]
        )


def trend_slopes(solved: Solved, notes: tuple[str, ...], request: Request) -> TrendSlopes:
    """Solve the fitted VAR for the polynomial that its constant and trends drive."""
    fitted = solved.fitted
    spec, system = fitted.spec, System.of(fitted.estimates)
    if spec.exogenous.names:
        raise CointvarError(
            "The trends of a partial system depend on those of its exogenous series, which it does "
            "not model. Fit the full system."
        )
    a = representation.expansion(system.standard)
    if lacking := representation.failure(a, system.r, system.s2):
        raise CointvarError(
            f"The model has more unit roots than its ranks say, since {lacking} has too low a "
            "rank. Its trends are not determined. Lower the ranks, or loosen the restrictions."
        )
    vectors = {
        name: np.asarray(long_run_matrix(fitted, name))[: spec.p]
        for name in ("beta", "beta1")[: fitted.layout.order]
    }
    names = list(spec.variables.names)
    names += [f"{name}[:, {j + 1}]" for name, x in vectors.items() for j in range(x.shape[1])]
    found, undetermined = _slopes(system, vectors)
    if spec.deterministic in ("none", "restricted_constant") and not spec.trend_breaks:
        found[:] = 0.0

    # A relation's slope moves with its normalisation, which no bootstrap of this kind can follow.
    limits = _intervals(solved, request, found[:, : spec.p])
    found[0, undetermined] = np.nan
    dates = [spec.date(row) for row in (spec.first, *sorted(spec.trend_breaks))]
    facts = [*description.facts(spec), ("Ranks", description.ranks(*fitted.ranks))]
    b, c = (pd.DataFrame(x, names, dates) for x in found)
    notes += limits.notes if limits else ()
    return TrendSlopes(b, c, notes, facts, limits)


def _intervals(solved: Solved, request: Request, estimate: Array) -> Bands | None:
    """Symmetric percentile-t intervals for the variables' slopes, or None if not requested.

    A slope is much like a mean, whose long-run variance is poorly estimated and too small.
    """
    if not (resampling := request.resampling).replications:
        return None
    require_memory(resampling, estimate.size)
    truth = bias.corrected(solved, resampling) if bias.exists(solved.fitted) else None
    centre = _slopes(truth, {})[0] if truth else estimate

    def ratios(again: System, _: object) -> Array:
        return np.abs(_slopes(again, {})[0] - centre) / _spread(again)

    found = replicate(solved, resampling, ratios, estimate.size, truth=truth)
    points = found.critical_values(request.level).reshape(estimate.shape)
    reach = points * _spread(System.of(solved.fitted.estimates))
    ends = estimate - reach, estimate + reach
    return Bands(*ends, request, "studentised", found.failed, found.explosive, bool(truth))


def _spread(system: System) -> Array:
    """How far the shocks move each variable over the sample, as an s.d.: (..., 1, p, 1).

    What follows the growth of the I(2) trends is left out, as it adds nothing to a slope's error.
    """
    nobs, omega = system.spec.nobs, system.omega
    with np.errstate(over="ignore", invalid="ignore"):
        moves = responses(system.var_coefs, nobs - 1)
        variances = (moves @ omega[..., None, :, :] * moves).sum(axis=(-3, -1))
        if system.s2:
            a = representation.expansion(system.standard)
            alpha2 = representation.directions(a, system.r, system.s2).alpha2
            weights = alpha2 / system.sizes[..., None]
            shared = moves.sum(axis=-3) @ omega @ weights
            slopes = np.linalg.solve(nobs * weights.mT @ omega @ weights, shared.mT).mT
            variances = np.maximum(
                variances - (shared * slopes).sum(axis=-1), _ROUNDING * variances
            )
    return np.sqrt(variances)[..., None, :, None]


def _slopes(system: System, vectors: Mapping[str, Array]) -> tuple[Array, Flags]:
    """The slopes (..., 2, series, regimes), and flags for the linear ones that are undetermined."""
    a0, a1, a2, _ = np.moveaxis(representation.expansion(system.standard), -3, 0)
    p, zero, breaks = system.spec.p, np.zeros_like(a0), sorted(system.spec.trend_breaks)
    # A(L) (a + b t + c t^2), by the powers 0, 1 and 2 of t.
    left, values, right = np.linalg.svd(
        np.block([[a0, a1, 2 * a2 - a1], [zero, a0, 2 * a1], [zero, zero, a0]])
    )
    rank, right = 3 * p - system.unit_roots, right.mT
    forcing = np.stack([_forcing(system, breaks[:j]) for j in range(1 + len(breaks))], axis=-1)
    solution = right[..., p:, :rank] @ (left[..., :rank].mT @ forcing / values[..., :rank, None])
    weights = side_by_side(np.eye(p), *vectors.values()).mT * system.sizes[..., None, :]
    floor = _ROUNDING * np.linalg.norm(weights, axis=-1, keepdims=True)
    found = np.stack([weights @ x for x in np.split(solution, 2, axis=-2)], axis=-3)
    least = floor * np.linalg.norm(solution, axis=-2, keepdims=True)
    # The solutions without forcing have a slope along the loadings of the I(2) trends.
    free = np.linalg.norm(weights @ right[..., p : 2 * p, rank:], axis=-1) > floor[..., 0]
    return np.where(np.abs(found) > least[..., None, :, :], found, 0.0), free


def _forcing(system: System, breaks: Sequence[int]) -> Array:
    """The standardised equations' coefficients (..., 3 p) of 1, t and t^2, after these `breaks`."""
    spec = system.spec
    columns, values = system.drivers(spec)
    sources = {"const", "trend", *(f"break_{spec.date(row)}" for row in breaks)}
    used = [column.kind == "term" and column.source in sources for column in columns]
    # At the end of the sample every term lies on its last straight line.
    before, last = (system.effects[..., used] @ row / system.sizes for row in values[-2:, used])
    slope = last - before
    return np.concatenate([last - slope * (spec.last + 1), slope, 0 * slope], axis=-1)
