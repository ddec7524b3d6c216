"""Checks that a specification can be estimated from its sample, without any linear algebra."""

from dataclasses import replace

from cointvar._design import span, terms
from cointvar._design.deterministic import CASES, require_case
from cointvar._design.size_limits import MAX_REGRESSORS, require_size
from cointvar._design.specification import Specification
from cointvar._errors import CointvarError, counted, require_integer


def require_feasible(spec: Specification) -> None:
    """Refuse too short a sample, a date that lies outside it, and a constant series."""
    if spec.shifts + spec.trend_breaks and (spec.break_impulses or 0) >= spec.nobs > 0:
        raise CointvarError(
            f"break_impulses={spec.break_impulses} is too many for a sample of {spec.nobs} "
            f"observations. The usual number is 1, or the {counted(spec.lags, 'lag')} of the model."
        )
    _require_observations(spec)
    _require_dates(spec)
    if (count := regressor_count(spec)) > MAX_REGRESSORS:
        raise CointvarError(
            f"{count} regressors in each equation are above the limit of {MAX_REGRESSORS}. "
            "Use fewer lags, variables or dummies."
        )
    for names, values in (spec.variables, spec.exogenous):
        span.require_variation(values[spec.first - spec.lags : spec.last + 1], names)
    for names, values in (spec.regressors, spec.restricted_regressors):
        span.require_scale(values[spec.first : spec.last + 1], names)


def require_second_order(spec: Specification) -> None:
    """Refuse a specification that has no I(2) form."""
    require_case(spec.deterministic, order=2)
    require_size(spec.p, "variables", order=2)
    require_size(len(spec.exogenous.names), "exogenous series", order=2)
    if spec.lags < 2:
        raise CointvarError(
            "The I(2) model needs at least 2 lags, and this one has 1. "
            "Use lags=2, or the I(1) model."
        )
    if spec.restricted_regressors.names:
        raise CointvarError(
            "restricted_regressors belong to the I(1) model only. For the I(2) model, give them "
            "as shifts, trend_breaks or exogenous series."
        )
    if rows := terms.shifts_without_difference(spec):
        raise CointvarError(
            f"In the I(2) model the shift in {spec.date(rows[0])} needs an impulse in the next "
            f"period, which break_impulses={spec.break_impulses} leaves out. Use "
            "break_impulses=2 or more, or the I(1) model."
        )


def require_ranks(p: int, r: object, s: object) -> None:
    """Refuse ranks that `p` variables cannot have."""
    if (relations := require_integer("r", r, 0)) > p:
        raise CointvarError(
            f"r = {r} is impossible with {counted(p, 'variable')}. Use r from 0 to {p}."
        )
    if s is not None and relations + require_integer("s", s, 0) > p:
        raise CointvarError(
            f"r = {r} and s = {s} are impossible with {counted(p, 'variable')}, since r + s "
            f"cannot exceed {p}. With r = {r}, use s from 0 to {p - relations}."
        )


def regressor_count(spec: Specification) -> int:
    """Count the coefficients in one equation of the unrestricted VAR."""
    case = CASES[spec.deterministic]
    return (
        spec.p * spec.lags
        + len(spec.exogenous.names) * (spec.lags + 1)
        + len(case.levels + case.differences + case.unrestricted)
        + len(spec.regressors.names + spec.restricted_regressors.names)
        + len(spec.shifts + 2 * spec.trend_breaks + spec.transitory)
        + len(terms.impulse_rows(spec))
        + (spec.period - 1)
    )


def _shortfall(spec: Specification) -> int:
    """Count the observations lacking, given that omega needs p residual degrees of freedom."""
    return regressor_count(spec) + spec.p - spec.nobs


def _require_observations(spec: Specification) -> None:
    if (shortfall := _shortfall(spec)) <= 0:
        return
    # A sample that begins as early as it can gains a row for each lag dropped.
    gains = spec.first == spec.earliest + spec.lags
    rows = spec.nobs + spec.lags
    shorter = (
        replace(spec, lags=k, first=spec.earliest + k if gains else spec.first)
        for k in range(min(spec.lags - 1, rows), 0, -1)
    )
    most = next((other.lags for other in shorter if _shortfall(other) <= 0), 0)
    remedy = f"Use at most {counted(most, 'lag')}." if most else "Use more data or fewer variables."
    raise CointvarError(
        f"{max(rows, 0)} observations are too few for {counted(spec.p, 'variable')} with "
        f"{counted(spec.lags, 'lag')} ({rows + shortfall} needed). {remedy}"
    )


def _require_dates(spec: Specification) -> None:
    # A level takes one observation on each side of its break, and a slope two.
    taken = max(spec.impulses_per_break, 1)
    margins = {
        "impulses": (spec.impulses, 0, 0),
        "transitory": (spec.transitory, 0, 1),
        "shifts": (spec.shifts, 1, taken),
        "trend_breaks": (spec.trend_breaks, 2, taken + 1),
    }
    for argument, (rows, before, after) in margins.items():
        for row in rows:
            if not spec.first + before <= row <= spec.last - after:
                where = "too near an end of" if spec.first <= row <= spec.last else "outside"
                raise CointvarError(
                    f"{argument}: {spec.date(row)} is {where} the sample, which runs from "
                    f"{spec.date(spec.first)} to {spec.date(spec.last)}. Use a date from "
                    f"{spec.date(spec.first + before)} to {spec.date(spec.last - after)}."
                )
    if both := set(spec.shifts) & set(spec.trend_breaks):
        raise CointvarError(
            f"{spec.date(min(both))} is in both shifts and trend_breaks. A trend break lets the "
            "level shift too: leave the date out of shifts."
        )
