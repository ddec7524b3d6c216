"""What an analysis found, in plain sentences."""

from collections.abc import Iterator

from cointvar._display.document import fixed, percent, probability
from cointvar._errors import counted
from cointvar._fitting import description
from cointvar._fitting.description import named
from cointvar._hypotheses.double_bootstrap import SINGLE
from cointvar._report import parts, relations, series, stability
from cointvar._report.points import Point, Results, close, overruled, restriction_pvalue

_MOST_RELATIONS, _MOST_TERMS = 3, 9


def findings(results: Results, brief: bool) -> list[Point]:
    """Return the findings, beginning with the ranks, whose rivals a `brief` one leaves out."""
    makers = series.finding, _relations, _sparse, _variables, _restrictions, _cycles
    makers_too = stability.finding, _forecasts
    return [_ranks(results, brief), *(x for f in (*makers, *makers_too) for x in f(results))]


def rank_sentences(results: Results) -> tuple[str, str]:
    """Split the rank tests' conclusion into its decision and what else the data allow."""
    sentences = results["rank_test"].conclusion.split(". ")
    rest = ". ".join(sentences[2:])
    return ". ".join(sentences[:2]) + "." * bool(rest), rest


def written(sums: list[list[str]]) -> str:
    """Write relations in one line; the text is empty if they are too many or too long."""
    if len(sums) > _MOST_RELATIONS or max(map(len, sums)) > _MOST_TERMS:
        return ""
    return "; ".join(map(" ".join, sums))


def _ranks(results: Results, brief: bool) -> Point:
    text = rank_sentences(results)[0] if brief else results["rank_test"].conclusion
    if overruled(results):
        fit = results["fit"]
        text += f" The estimates below are at {description.ranks(fit.r, fit.s)} instead, as asked."
    undecided = results["rank_test"]._decision.recommended is None
    return Point("Ranks", text, parts.RANKS, "not tested" * undecided)


def _relations(results: Results) -> Iterator[Point]:
    if (fit := results.get("fit")) is None or not 0 < fit.r < len(fit.beta):
        return
    text = f"The fitted model has {counted(fit.r, 'stationary relation')}."
    if line := written(relations.sums(relations.shown(results))):
        subject = "this combination is" if fit.r == 1 else "these combinations are"
        polynomial = fit.s is not None and fit.delta.to_numpy().any()
        proviso = ", once terms in the differences are added" * bool(polynomial)
        text = f"In the fitted model {subject} stationary{proviso}: {line}."
    if fit.r > 1 and not fit.restrictions:
        text += " So is any combination of them: only restrictions identify them."
    yield Point("Relations" if fit.r > 1 else "Relation", text, parts.RELATIONS)


def _sparse(results: Results) -> Iterator[Point]:
    if (best := relations.best(results)) is None:
        return
    text = f"A search finds a sparser form ({relations.tested(best)})"
    differences = ", with terms in the differences" * (results["fit"].s is not None)
    text += f": {line}{differences}." if (line := written(best.sums)) else "."
    tests, level = (
        results.get("variable_tests", {}).get("exclusion", {}),
        results["rank_test"].level,
    )
    if lost := [x for x in tests if tests[x].pvalue <= level and not best.beta.loc[x].any()]:
        text += f" It leaves out {named(lost)}, whose exclusion is rejected when tested alone."
    terms = [x for x in tests if x != "const" and best.beta.loc[x].any()]
    if kept := [x for x in terms if tests[x].pvalue > level]:
        text += f" It keeps {named(kept)}, which can be left out only while other terms stay."
    yield Point("Sparse set", text, parts.RELATIONS, "found by a search")


def _variables(results: Results) -> Iterator[Point]:
    tests, level, said = results.get("variable_tests", {}), results["rank_test"].level, []
    for kind, some, none in (
        (
            "exclusion",
            "can be left out of the relations' levels",
            "every term is needed in the relations",
        ),
        ("weak_exogeneity", "may be weakly exogenous", "every variable adjusts"),
    ):
        if kind in tests:
            names = [name for name, test in tests[kind].items() if test.pvalue > level]
            said.append(f"{named(names)} {some}" if names else none)
    if said:
        text = f"Tested one at a time, {'; '.join(said)}."
        yield Point("Variables", text, parts.TESTS, "chi-squared tests")


def _restrictions(results: Results) -> Iterator[Point]:
    if (fit := results.get("fit")) is None or not fit.restrictions:
        return
    test, level = fit.lr_test, results["rank_test"].level
    text = "The restrictions do not constrain the likelihood, so there is nothing to test."
    weakness = ""
    if test.df:
        pvalue, kind = restriction_pvalue(results)
        verdict = "rejected" if pvalue <= level else "not rejected"
        text = (
            f"The restrictions are {verdict} at the {percent(level)} level (LR = "
            f"{fixed(test.statistic)} with {counted(test.df, 'degree')} of freedom, {kind} p-value "
            f"{probability(pvalue)})."
        )
        weakness = "close decision" if close(pvalue, level) else ""
        weakness = weakness or "chi-squared test" * (kind == "asymptotic")
        if kind == "bootstrap" and pvalue <= level and SINGLE in results["bootstrap_lr_test"].notes:
            weakness = weakness or "the bootstrap may reject too often"
    text += " The estimates here satisfy them."
    yield Point("Restrictions", text, parts.RESTRICTIONS, weakness)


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
    weakness = "chi-squared tests" * ("bootstrap_pvalue" not in test.table)
    if not weakness:
        deciding = test.table.bootstrap_pvalue[test.table["rank"] <= test.selected]
        weakness = "close decision" * any(close(pvalue, test.level) for pvalue in deciding)
    yield Point("Cycles", text, parts.CYCLES, weakness)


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
    yield Point("Forecasts", f"{span} {verdict}", parts.FORECASTS)
