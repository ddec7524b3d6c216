"""What every result says of its model: the variables, the sample, the lags and the terms."""

from typing import Any

from cointvar._design.deterministic import CASES
from cointvar._design.specification import Specification


def facts(spec: Specification, lags: str = "", deterministic: str = "") -> list[tuple[str, str]]:
    """The header's lines. A result that compares `lags` or `deterministic` cases words its own."""
    described = describe(spec)
    lines = [
        ("Variables", ", ".join(described["variables"])),
        ("Sample", f"{' to '.join(spec.sample)} (T = {spec.nobs})"),
        ("Lags", lags or f"{spec.lags}, in levels"),
        (
            "Deterministic",
            deterministic or f"{spec.deterministic}: {CASES[spec.deterministic].words}",
        ),
    ]
    if spec.period > 1:
        lines.append(("Seasonal", f"centred dummies for {spec.period} seasons"))
    lines += [
        (key.replace("_", " ").capitalize(), ", ".join(items))
        for key, items in _further_terms(spec).items()
        if items
    ]
    return lines


def details(spec: Specification) -> dict[str, object]:
    """The same as the `details` of a test."""
    return {label.lower(): text for label, text in facts(spec)}


def describe(spec: Specification) -> dict[str, Any]:
    """The same for JSON, under the names of the arguments of `CVAR`."""
    return {
        "variables": list(spec.variables.names),
        "sample": list(spec.sample),
        "nobs": spec.nobs,
        "lags": spec.lags,
        "deterministic": spec.deterministic,
        "seasonal": spec.period if spec.period > 1 else False,
        **_further_terms(spec),
    }


def _further_terms(spec: Specification) -> dict[str, list[str]]:
    dated = ("impulses", "transitory", "shifts", "trend_breaks")
    series = ("exogenous", "regressors", "restricted_regressors")
    return {name: [spec.date(row) for row in getattr(spec, name)] for name in dated} | {
        name: list(getattr(spec, name).names) for name in series
    }
