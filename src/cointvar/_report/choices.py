"""What an analysis chooses where the user does not: the lags, the order and the ranks."""

from collections.abc import Mapping
from typing import Any

from cointvar._design.size_limits import MAX_VARIABLES
from cointvar._design.terms import shifts_without_difference
from cointvar._errors import CointvarError, counted
from cointvar._fitting import description
from cointvar._lags import LagSelection, usual_max_lags
from cointvar._model.cvar import CVAR, specification_of
from cointvar._rank.decision import Ranks
from cointvar._rank.result import RankTest
from cointvar._report.step import Step, take

SEQUENCES = ("recommended", "joint")


def compare_lags(data: Any, terms: Mapping[str, Any], most: int | None, level: float) -> Step:
    """Compare 1 to `most` lags; the default maximum does not move a given start of the sample."""
    model = CVAR(data, 1, **terms)
    if most is None:
        spec, sample = specification_of(model), terms.get("sample")
        room = spec.first - spec.earliest if sample and sample[0] is not None else spec.nobs
        most = min(usual_max_lags(spec), room)
    return take(model.select_lags, "cv.CVAR(data, lags=1, **terms).select_lags", most, level=level)


def lags(comparison: LagSelection, order: int | None) -> tuple[int, str]:
    """Return the Hannan-Quinn lag length, raised if the I(2) model needs it, and the reason."""
    best, most = comparison.selected["hq"], len(comparison.table)
    needs_two = order == 2 or (order is None and not _obstacle(comparison._longest) and most > 1)
    chosen = max(best, 1 + needs_two)
    words = f"Lags: {chosen}. Hannan and Quinn's criterion chooses {best} out of 1 to {most}"
    return chosen, words + (", but the I(2) model needs 2." if chosen > best else ".")


def order(model: CVAR) -> tuple[int, str]:
    """Return 2 if the model has an I(2) form, and otherwise 1 with the reason."""
    obstacle = _obstacle(specification_of(model)) or (
        "it needs at least 2 lags" if model.lags < 2 else ""
    )
    return (1, f"The I(2) model is not tested, since {obstacle}.") if obstacle else (2, "")


def ranks(test: RankTest, sequence: str = "recommended") -> tuple[Ranks | None, str]:
    """The ranks to fit, which are those of the I(1) model if the tests leave no I(2) trend."""
    decision, spec = test._decision, test._outcome.design.spec
    found = decision.ranks(decision.stop) if sequence == "joint" else decision.recommended
    if found is None:
        return None, "No model is fitted. Give the ranks with --r (r= in Python)."
    (r, s), remarks = found, []
    if found != decision.recommended:
        where = description.ranks(r, s)
        remarks.append(f"The estimates are at {where}, where the joint tests stop, as asked.")
    if s == spec.p - r and spec.exogenous.names:
        remarks.append(
            "The estimates keep the I(2) form, since the exogenous series may be I(2). If they "
            "are I(1), use --order 1 (order=1 in Python)."
        )
    elif s == spec.p - r:
        s = None
        remarks.append("With no I(2) trend, the estimates are those of the I(1) model.")
    return (r, s), " ".join(remarks)


def misfit(error: CointvarError, at: Ranks) -> CointvarError:
    """Explain that the restrictions cannot be imposed at the ranks that the tests chose."""
    return CointvarError(
        f"The restrictions cannot be imposed at {description.ranks(*at)}, which the tests choose "
        f"(--r and --s, or r= and s= in Python, give other ranks). {error}"
    )


def too_large(spec: Any) -> bool:
    """Whether there are too many series for the I(2) model."""
    return max(spec.p, len(spec.exogenous.names)) > MAX_VARIABLES[2]


def _obstacle(spec: Any) -> str:
    """Why the model has no I(2) form at any lag length; empty if it has one."""
    if too_large(spec):
        return f"it allows at most {counted(MAX_VARIABLES[2], 'variable')}"
    if spec.deterministic == "trend":
        return "it allows no unrestricted trend"
    if spec.break_impulses is not None and shifts_without_difference(spec):
        return "it needs at least 2 impulses with each shift"
    return "it allows no restricted regressors" if spec.restricted_regressors.names else ""
