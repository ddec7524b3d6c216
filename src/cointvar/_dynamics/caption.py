"""The description of the model that heads its trends, forecasts and impulse responses."""

from typing import Any, NamedTuple

import numpy as np

from cointvar._dynamics.representation import expansion, failure
from cointvar._dynamics.system import System
from cointvar._fitting import description


class Caption(NamedTuple):
    """A model's header lines, its JSON description, its notes and the last row of its sample."""

    facts: list[tuple[str, str]]
    model: dict[str, Any]
    notes: tuple[str, ...]
    last: int


def caption(system: System, restrictions: tuple[str, ...] = (), converged: bool = True) -> Caption:
    """Describe a fitted model or, if `system` has no sample, a process with given parameters."""
    spec, r = system.spec, system.r
    s = spec.p - r - system.s2 if system.order == 2 or system.s2 else None
    if spec.nobs:
        facts, model = description.facts(spec), description.describe(spec)
    else:
        terms = [name for j, name in enumerate(("constant", "trend")) if system.effects[:, j].any()]
        terms += [f"{spec.period} seasons"] * (spec.period > 1)
        facts = [
            ("Variables", ", ".join(spec.variables.names)),
            ("Parameters", "given"),
            ("Lags", f"{spec.lags}, in levels"),
            ("Deterministic", ", ".join(terms) or "none"),
        ]
        model = {"variables": list(spec.variables.names), "lags": spec.lags, "terms": terms}
    facts.append(("Ranks", description.ranks(r, s)))
    facts += [("Restrictions", "; ".join(restrictions))] * bool(restrictions)
    notes = [
        "The search did not converge, so the estimates used here may not maximise the likelihood."
    ] * (not converged)
    higher = not spec.nobs and bool(failure(expansion(system.standard), r, system.s2))
    notes += ["The process is integrated of order 3 or more; s2 counts those trends too."] * higher
    # Rounding splits a multiple unit root that the ranks do not count.
    if np.abs(system.roots[0]) > 1 + (1e-3 if higher else 1e-6):
        notes.append(
            f"The process is explosive: it has a root of modulus {np.abs(system.roots[0]):.4f}, "
            "which dominates at long horizons."
        )
    return Caption(
        facts, model | {"r": r, "s": s, "restrictions": list(restrictions)}, tuple(notes), spec.last
    )
