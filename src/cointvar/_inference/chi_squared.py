"""Likelihood-ratio and Wald tests of restrictions, and what is known of their distributions."""

from collections.abc import Mapping, Sequence

import numpy as np
import scipy

from cointvar._inference.results import HypothesisTest
from cointvar._linalg.arrays import Array
from cointvar._linalg.subspaces import flat
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.layout import ADJUSTMENTS, Layout

LEVELS = (0.1, 0.05, 0.01)
LR = "Likelihood-ratio test"
OVERSIZED = (
    "In samples of the usual size, the chi-squared p-value rejects true restrictions too often: "
    "only slightly for some hypotheses, but ten times as often as its level for others. Confirm a "
    "rejection by the bootstrap: bootstrap_lr_test() on the fit with these restrictions, or "
    "--bootstrap on the command line."
)
CONJECTURED = "conjectured: no general proof covers it (Boswijk and Paruolo 2017, section 6)"
FIRST_ORDER = "established (Boswijk and Doornik 2003, theorem 2)"


def standing(hypothesis: Restrictions) -> str:
    """Say whether the likelihood-ratio statistic is proved to be chi-squared, and by whom."""
    layout = hypothesis.layout
    kinds = {name for name, index in layout.index.items() if hypothesis.touches(index)}
    if hypothesis.derived or (layout.has_i2 and (hypothesis.function or hypothesis.links)):
        return CONJECTURED
    if layout.has_i2 and kinds == {"psi"}:
        return "established for delta = 0 (Boswijk 2010)"
    parts = [name for name in ADJUSTMENTS if layout.index[name].size][: len(kinds)]
    if layout.has_i2 and kinds and kinds == set(parts) and _is_common(hypothesis, parts):
        return "established for weak exogeneity (Paruolo and Rahbek 1999; Kurita 2012)"
    return standing_of(layout, kinds)


def _is_common(hypothesis: Restrictions, names: Sequence[str]) -> bool:
    """Whether the restrictions say that b' M = 0 for some b, where M joins the named matrices."""
    rows, index = hypothesis.rows, np.hstack([hypothesis.layout.index[name] for name in names])
    weights = flat(rows[:, index].swapaxes(0, 1))
    return not rows[:, -1].any() and np.linalg.matrix_rank(weights) * index.shape[1] == len(rows)


def standing_of(layout: Layout, kinds: set[str]) -> str:
    """Say whether a test of linear restrictions on the matrices `kinds` is proved chi-squared."""
    if layout.order == 1 or (not layout.has_i2 and kinds <= {"alpha", "beta"}):
        return FIRST_ORDER
    if not (layout.s or layout.exogenous) and kinds <= {"beta", "tau_perp"}:
        return "established, as s = 0 (Boswijk and Paruolo 2017, section 6)"
    if kinds == {"beta"}:
        return "established for restrictions on beta (Johansen 1995; Haldrup 1998, section 9.4)"
    return CONJECTURED


def chi_squared(
    name: str,
    null: str,
    statistic: float,
    df: int,
    status: str,
    details: Mapping[str, object],
    notes: Sequence[str] = (),
) -> HypothesisTest:
    """Build a chi-squared test, which has no p-value if it has no degrees of freedom."""
    points = {level: float(scipy.special.chdtri(df, level)) for level in LEVELS if df}
    return HypothesisTest(
        name=name,
        null=null,
        statistic=statistic,
        df=df,
        pvalue=float(scipy.special.chdtrc(df, statistic)) if df else np.nan,
        distribution=f"chi-squared, {status}" if df else "none: nothing is over-identified",
        critical_values=points,
        details=details,
        notes=tuple(notes),
    )


def wald(gaps: Array, spread: Array) -> tuple[float, int]:
    """Return the Wald statistic of `gaps` (n,), with covariance spread' spread, and its rank."""
    lengths = np.linalg.norm(spread, axis=0)
    _, values, axes = np.linalg.svd(spread / lengths, full_matrices=False)
    kept = values > 1e-8 * values.max(initial=0)
    return float((((axes[kept] @ (gaps / lengths)) / values[kept]) ** 2).sum()), int(kept.sum())
