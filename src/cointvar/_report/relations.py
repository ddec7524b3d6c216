"""The relations as an analysis shows them: solved for variables that adjust, and made sparse."""

from collections.abc import Iterator, Mapping
from typing import Any

from cointvar._display.document import Equations, probability
from cointvar._errors import CointvarError, counted
from cointvar._hypotheses.solving import adjusting_block
from cointvar._hypotheses.sparse_relations import Candidate, led_by, obstacle
from cointvar._model import fit_summary
from cointvar._model.cvar import CVAR
from cointvar._model.fit import Fit, solved_of
from cointvar._report.step import Step, attempt, take
from cointvar._restrictions.fitted import Fitted
from cointvar._saving.request import FitRequest

# By the order of the model: with more rows in beta, a search would hold up the analysis.
_MOST_SEARCHED = {1: 10, 2: 8}


def normalized(model: CVAR, fit: Fit, options: Mapping[str, Any]) -> Step:
    """The fit, solving each relation for a variable that weighs in it and adjusts to it."""
    fitted = (solved := solved_of(fit)).fitted
    if not 0 < fit.r < fitted.layout.p or "beta" not in fitted.presentation.free:
        return Step()
    names = [fitted.layout.rows[i] for i in adjusting_block(fitted)]

    def refit(**given: Any) -> Fit:
        if fitted.hypothesis or solved.algorithm:
            return model.fit(**given)
        # The estimates are the same, so no search is needed.
        again = solved._replace(fitted=Fitted(fitted.estimates, fitted.hypothesis, names))
        return type(fit)(again, FitRequest.of(None, names))

    try:
        return take(refit, "model.fit", **options, normalize=names)
    except CointvarError:
        return Step()


def too_large(fit: Fit) -> bool:
    """Whether an analysis leaves the search for sparse relations to the user."""
    layout = solved_of(fit).fitted.layout
    return len(layout.z2_rows) > _MOST_SEARCHED[layout.order]


def searched(fit: Fit, candidates: int, level: float, **more: bool) -> Step:
    """Search for sparse relations, unless the user has restrictions or the model is large."""
    if fit.restrictions or obstacle(solved_of(fit)) or too_large(fit):
        return Step()
    options = {"candidates": candidates, "level": level, **more}
    return attempt(
        "Searching for relations", lambda: take(fit.find_relations, "fit.find_relations", **options)
    )


def shown(results: Mapping[str, Any]) -> Fit:
    """The fit in the normalisation in which it is shown."""
    return results.get("normalized_fit", results["fit"])


def sums(fit: Fit) -> list[list[str]]:
    """The terms in levels of each relation, led by the variable that it is solved for."""
    spec = solved_of(fit).fitted.spec
    return [led_by(spec, vector, _lead(fit, j)) for j, vector in fit.beta.items()]


def equations(fit: Fit) -> Iterator[Equations]:
    """The fit's equations, with each relation led by the variable that it is solved for."""
    for number, block in enumerate(fit_summary.relations(fit)):
        if number or not fit.r:
            yield block
            continue
        pairs = zip(block.lines, sums(fit), strict=True)
        yield Equations(block.caption, [[x[0], *own, *x[1 + len(own) :]] for x, own in pairs])


def best(results: Mapping[str, Any]) -> Candidate | None:
    """The best set of sparse relations, if a search found one."""
    found = results.get("relation_search")
    return found._candidates[0] if found and found._candidates else None


def tested(found: Candidate) -> str:
    """The test of a sparse set, in a few words."""
    return f"{counted(found.df, 'restriction')}, descriptive p-value {probability(found.pvalue)}"


def _lead(fit: Fit, j: Any) -> str:
    vector = fit.beta[j].iloc[: len(fit.omega)]
    return next(iter(vector.index[(vector - 1).abs() < 1e-12]), "")
