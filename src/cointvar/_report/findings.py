"""What an analysis found, in plain sentences."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from cointvar._display.document import fixed, percent, probability, significant
from cointvar._errors import counted, listing
from cointvar._fitting import description
from cointvar._fitting.description import named
from cointvar._model import fit_summary
from cointvar._report import parts

Results = Mapping[str, Any]

_MOST_RELATIONS, _MOST_TERMS, _MOST_MOVES = 3, 9, 6
_STANDARD = {
    "stationarity": "stationarity of {}",
    "at_most_i1": "no I(2) trend in {}",
    "exclusion": "exclusion of {} from the relations' levels",
    "weak_exogeneity": "weak exogeneity of {}",
}


class Point(NamedTuple):
    """A sentence or two under a `label`, and the `part` of the report that they rest on."""

    label: str
    text: str
    part: str


def findings(results: Results) -> list[Point]:
    """Return the findings, beginning with the ranks."""
    makers = _ranks, _series, _relations, _variables, _restrictions, _cycles, _stability, _forecasts
    return [point for maker in makers for point in maker(results)]


def overruled(results: Results) -> bool:
    """Whether the fit has other ranks than the tests recommend."""
    fit, ranks = results.get("fit"), results["rank_test"]._decision.recommended
    if fit is None or ranks is None:
        return False
    (r, s), p = ranks, len(fit.omega)
    return (r, 0 if s is None else p - r - s) != (fit.r, 0 if fit.s is None else fit.s2)


def restriction_pvalue(results: Results) -> tuple[float, str]:
    """Return the restrictions' p-value, from the bootstrap if there is one, and its kind."""
    if (test := results.get("bootstrap_lr_test")) and test.critical_values:
        return test.pvalue, "bootstrap"
    return results["fit"].lr_test.pvalue, "asymptotic"


def _ranks(results: Results) -> Iterator[Point]:
    text = results["rank_test"].conclusion
    if overruled(results):
        fit = results["fit"]
        text += f" The estimates below are at {description.ranks(fit.r, fit.s)} instead, as asked."
    yield Point("Ranks", text, parts.RANKS)


def _series(results: Results) -> Iterator[Point]:
    if orders := results.get("integration_order"):
        groups: dict[str, list[str]] = {}
        for name, verdict in orders.verdicts.items():
            groups.setdefault(verdict, []).append(name)
        said = [f"{named(x)} look{'s' * (len(x) == 1)} {verdict}" for verdict, x in groups.items()]
        if len(groups) == 1 < len(orders.verdicts) == results["rank_test"]._outcome.design.spec.p:
            said = [f"all the series look {verdict}"]
        yield Point("Single series", f"Tested one at a time, {'; '.join(said)}.", parts.ORDERS)


def _relations(results: Results) -> Iterator[Point]:
    if (fit := results.get("fit")) is None or not 0 < fit.r < len(fit.omega):
        return
    sums = [description.weighted_sum(fit_summary.levels(fit, fit.beta[j])) for j in fit.beta]
    polynomial = fit.s is not None and fit.delta.to_numpy().any()
    if fit.r > _MOST_RELATIONS or max(map(len, sums)) > _MOST_TERMS:
        text = f"The fitted model has {counted(fit.r, 'stationary relation')}."
    else:
        subject = "this combination is" if fit.r == 1 else "these combinations are"
        proviso = ", once terms in the differences are added" * bool(polynomial)
        written = "; ".join(map(" ".join, sums))
        text = f"In the fitted model {subject} stationary{proviso}: {written}."
    if fit.r > 1 and not fit.restrictions:
        text += " Any combination of them is stationary too: only restrictions identify them."
    yield Point("Relations" if fit.r > 1 else "Relation", text, parts.RELATIONS)


def _variables(results: Results) -> Iterator[Point]:
    if not (tests := results.get("variable_tests")):
        return
    level, said = results["rank_test"].level, []
    for kind, words in _STANDARD.items():
        if names := [name for name, test in tests.get(kind, {}).items() if test.pvalue > level]:
            said.append(words.format(named(names)))
    text = f"Not rejected, when each is tested alone: {'; '.join(said)}."
    if not said:
        kinds = [words.format("a variable") for kind, words in _STANDARD.items() if kind in tests]
        text = f"Rejected in every case: {'; '.join(kinds)}."
    yield Point("Variables", text, parts.TESTS)


def _restrictions(results: Results) -> Iterator[Point]:
    if (fit := results.get("fit")) is None or not fit.restrictions:
        return
    test, level = fit.lr_test, results["rank_test"].level
    text = "The restrictions do not constrain the likelihood, so there is nothing to test."
    if test.df:
        pvalue, kind = restriction_pvalue(results)
        verdict = "rejected" if pvalue <= level else "not rejected"
        text = (
            f"The restrictions are {verdict} at the {percent(level)} level (LR = "
            f"{fixed(test.statistic)} with {counted(test.df, 'degree')} of freedom, {kind} p-value "
            f"{probability(pvalue)})."
        )
    yield Point("Restrictions", f"{text} The estimates here satisfy them.", parts.RESTRICTIONS)


def _cycles(results: Results) -> Iterator[Point]:
    if (test := results.get("cofeatures")) is None:
        return
    fit = results["fit"]
    changes = "differences" if fit.s is None else "second differences"
    if test.table.trivial.all():
        text = "The equations have no regressors, so there are no cycles to test."
    elif test.trivial:
        text = (
            "There is no evidence of common cycles, beyond those that follow from having fewer "
            "regressors than equations."
        )
    elif not (count := len(fit.omega) - test.selected):
        text = (
            f"There is no evidence of common cycles: the past helps to predict the {changes} in "
            "every combination."
        )
    elif not test.selected:
        text = f"The past does not help to predict the {changes}: there are no cycles."
    else:
        text = (
            f"The {changes} share {counted(test.selected, 'common cycle')}: the past does not help "
            f"to predict {counted(count, 'combination')} of them."
        )
    yield Point("Cycles", text, parts.CYCLES)


def _stability(results: Results) -> Iterator[Point]:
    tests = [results.get("break_test"), getattr(results.get("recursive_beta"), "constancy", None)]
    if said := [test.conclusion for test in tests if test and np.isfinite(test.pvalue)]:
        yield Point("Stability", " ".join(said), parts.STABILITY)


def _forecasts(results: Results) -> Iterator[Point]:
    if (found := results.get("forecast")) is None:
        return
    spec, now = found._horizon.spec, found.history.iloc[-1]
    span = f"From {spec.date(spec.first - 1)} to {spec.date(spec.last)}"
    groups = {"a rise in": found.lower.iloc[-1] > now, "a fall in": found.upper.iloc[-1] < now}
    clear = [f"{words} {named(list(now.index[x]))}" for words, x in groups.items() if x.any()]
    intervals = f"the {percent(1 - found.level)} intervals"
    verdict = f"{intervals} point to {', and to '.join(clear)}."
    if not clear:
        verdict = f"{intervals} all allow for no change."
    text = f"{span} {verdict}"
    if len(now) <= _MOST_MOVES:
        ends = zip(now.index, now, found.mean.iloc[-1], strict=True)
        moves = [f"{name} from {significant(a)} to {significant(b)}" for name, a, b in ends]
        text = f"{span} the forecasts move {listing(moves)}. T{verdict[1:]}"
    yield Point("Forecasts", text, parts.FORECASTS)
