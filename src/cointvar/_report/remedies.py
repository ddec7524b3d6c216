"""Try the usual remedies for autocorrelation, so that a report suggests only one that works."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from cointvar._design import dates
from cointvar._design.designs import Designs
from cointvar._diagnostics.residual_tests import robust_pvalue
from cointvar._diagnostics.result import Diagnostics, diagnose, spurious
from cointvar._errors import CointvarError, counted
from cointvar._fitting.solve import estimate
from cointvar._model.cvar import CVAR, specification_of
from cointvar._model.fit import solved_of
from cointvar._report.points import close
from cointvar._report.step import Record, on_kernels, progress
from cointvar._restrictions.hypothesis import Restrictions
from cointvar._restrictions.layout import Layout

MOST_DUMMIES = 8
# By the order of the model: with more variables the trials take too long.
_MOST_VARIABLES = {1: 20, 2: 8}


class Remedy(NamedTuple):
    """The `changes` that remove the autocorrelation, in `words`, and the p-value after them.

    If nothing removes it there are no changes, and the words name what was tried.
    """

    words: tuple[str, ...] = ()
    changes: Mapping[str, Any] = {}
    pvalue: float = np.nan


def autocorrelated(found: Diagnostics) -> bool:
    """Whether the residuals have autocorrelation that changing variances do not account for."""
    return found.tests["autocorrelation"].pvalue <= found.level and not spurious(found)


def suspect(found: Diagnostics) -> bool:
    """Whether the test for autocorrelation only just passes."""
    pvalue = found.tests["autocorrelation"].pvalue
    return pvalue > found.level and close(pvalue, found.level)


def dummies(found: Diagnostics) -> dict[str, Any]:
    """The dummies for the large residuals, with the model's own, if they are few enough."""
    few = len(found.large_residuals) and sum(map(len, found.dummies.values())) <= MOST_DUMMIES
    return dict(found.dummies) if few and found.large_residuals.dummy.any() else {}


def remedy(analysis: Record, found: Diagnostics | None) -> Remedy:
    """Estimate the model at the same ranks with each remedy, simplest first."""
    if found is None or not (autocorrelated(found) or suspect(found) or spurious(found)):
        return Remedy()
    spec, layout = specification_of(analysis.model), _layout(analysis)
    if spec.p > _MOST_VARIABLES[layout.order]:
        return Remedy()
    calendar = dates.seasons(spec.index)
    seasons = spec.period == 1 and calendar is not None and calendar[0] > 1
    terms: list[tuple[str, dict[str, Any]]] = [("seasonal dummies", {"seasonal": True})] * seasons
    terms += [("dummies for the large residuals", dummies(found))] * bool(dummies(found))
    lags: list[Any] = [(counted(k, "lag"), {"lags": k}) for k in (spec.lags + 1, spec.lags + 2)]
    trials = [[x] for x in (*terms, lags[0])] + [terms] * (len(terms) > 1) + [[lags[1]]]
    trials += [[term, more] for more in lags for term in terms]
    if doubtful := not autocorrelated(found):
        # Weak signs are no reason to enlarge the model, unless the seasons clearly explain them.
        trials = trials[: int(seasons)]
    tried: dict[str, None] = {}
    with progress("Trying remedies for the autocorrelation"):
        for trial in trials:
            words = tuple(name for name, _ in trial)
            changes = {name: x for _, some in trial for name, x in some.items()}
            with suppress(CointvarError, np.linalg.LinAlgError):
                after = _diagnosed(analysis, changes, found)
                pvalue = after.tests["autocorrelation"].pvalue
                if doubtful and (suspect(after) or not pvalue > found.level):
                    break
                if pvalue > found.level:
                    return Remedy(words, {"lags": spec.lags} | changes, pvalue)
                if spurious(after):
                    wild = {"lags": spec.lags} | changes | {"resample": "wild"}
                    return Remedy(words, wild, after.robust_pvalue)
                tried |= dict.fromkeys(words)
    return Remedy(tuple(tried))


def _layout(analysis: Record) -> Layout:
    return solved_of(analysis.steps["fit"].result).fitted.layout


def _diagnosed(analysis: Record, changes: dict[str, Any], before: Diagnostics) -> Diagnostics:
    """The diagnostics after the `changes`; with shuffles only if `spurious` may then be true."""
    own, seed = _layout(analysis), analysis.options["seed"]
    model = CVAR(analysis.model.data, **{"lags": analysis.model.lags, **analysis.terms} | changes)
    design = Designs(specification_of(model)).of_order(own.order)
    free = Restrictions(Layout.of(design, own.r, own.s))
    fitted = estimate(design, free, "ml", seed, compiled=on_kernels(analysis)).fitted
    after = diagnose(fitted, None, None, None, before.level, 0, seed)
    if after.tests["autocorrelation"].pvalue <= before.level:
        lags, count = len(after._battery.by_lag), before._battery.shuffles
        if robust_pvalue(fitted, lags, count, seed) > before.level:
            return diagnose(fitted, None, None, None, before.level, None, seed)
    return after
