"""The reasons to doubt an analysis, each with what can be done about it."""

from collections.abc import Iterator
from typing import Any

from cointvar._diagnostics.result import spurious
from cointvar._display.document import percent, probability
from cointvar._errors import counted, listing
from cointvar._fitting import description, leftover_roots
from cointvar._fitting.description import named
from cointvar._model.fit import solved_of
from cointvar._report import parts, remedies, series, stability
from cointvar._report.agreement import disagreements
from cointvar._report.points import Caveat, Results, close, overruled, restriction_pvalue
from cointvar._report.remedies import Remedy
from cointvar._report.syntax import Syntax

_SYSTEM = (parts.RANKS, *parts.OF_THE_FIT)
_FAULTS = {"autocorrelation": "autocorrelation", "arch": "ARCH", "normality": "normality"}
# A sample that begins after a break should keep this many observations.
_LEAST_AFTER = 60


def caveats(results: Results, syntax: Syntax, remedy: Remedy) -> list[Caveat]:
    """Return the caveats without repetition, the most serious first."""
    found = [*_restrictions(results), *_autocorrelation(results, syntax, remedy)]
    for maker in (_residuals, disagreements, _decision, _series, _lags, _stability, _notes):
        found += maker(results, syntax)
    return sorted({x.text: x for x in found}.values(), key=lambda x: not x.grave)


def superseded(results: Results) -> tuple[str, ...]:
    """Return the fit's notes on its roots, if the analysis's own caveats replace them."""
    fit, ranks = results.get("fit"), results["rank_test"]._decision.recommended
    if fit is None or ranks is None or overruled(results):
        return ()
    return leftover_roots.advice(solved_of(fit).fitted.estimates)


def _restrictions(results: Results) -> Iterator[Caveat]:
    if "fit" not in results or not results["fit"].restrictions:
        return
    level, asymptotic = results["rank_test"].level, results["fit"].lr_test.pvalue
    if restriction_pvalue(results)[0] <= level:
        text = "The data reject the restrictions, but the estimates impose them."
        affected = parts.RELATIONS, parts.CYCLES, parts.STABILITY, parts.FORECASTS
        yield Caveat("Restrictions", text, parts.RESTRICTIONS, affected, grave=True)
    elif asymptotic <= level:
        text = (
            f"The chi-squared test rejects the restrictions (p-value {probability(asymptotic)}), "
            "though the bootstrap does not."
        )
        yield Caveat("Restrictions", text, parts.RESTRICTIONS, [parts.RESTRICTIONS])


def _autocorrelation(results: Results, syntax: Syntax, remedy: Remedy) -> Iterator[Caveat]:
    if (found := results.get("diagnostics")) is None:
        return
    pvalue = probability(found.tests["autocorrelation"].pvalue)
    cure = ""
    if remedy.changes:
        robust = " that allows for changing variances" * ("resample" in remedy.changes)
        free = " and without the restrictions" * bool(results["fit"].restrictions)
        cure = (
            f" With {listing(remedy.words)}, at the same ranks{free}, a test{robust} finds none "
            f"(p-value {probability(remedy.pvalue)})."
        )
    affected = _SYSTEM * bool(cure)
    if spurious(found):
        text = (
            f"The residuals seem autocorrelated (p-value {pvalue}), but not by a test that allows "
            f"for changing variances (p-value {probability(found.robust_pvalue)}).{cure}"
        )
        yield Caveat("Autocorrelation", text, parts.DIAGNOSTICS, affected, False, remedy.changes)
    elif remedies.suspect(found):
        text = f"The residuals show signs of autocorrelation (p-value {pvalue}).{cure}"
        yield Caveat("Autocorrelation", text, parts.DIAGNOSTICS, _SYSTEM, False, remedy.changes)
    elif remedies.autocorrelated(found):
        advice = cure.lstrip() or "Try more lags, seasonal dummies, or dummies for large residuals."
        if remedy.words and not cure:
            advice = (
                f"It remains with {listing(remedy.words, 'or')}, so look for a break or an "
                "omitted variable."
            )
        text = (
            f"The residuals are autocorrelated (p-value {pvalue}), so no test of the system can be "
            f"relied on. {advice}"
        )
        yield Caveat("Autocorrelation", text, parts.DIAGNOSTICS, _SYSTEM, True, remedy.changes)


def _residuals(results: Results, syntax: Syntax) -> Iterator[Caveat]:
    if (found := results.get("diagnostics")) is None:
        return
    pvalues, here = {name: found.tests[name].pvalue for name in _FAULTS}, parts.DIAGNOSTICS
    if pvalues["arch"] <= found.level:
        text = (
            f"The residuals' variances change over time (p-value {probability(pvalues['arch'])}), "
            "so tests that assume otherwise reject too often."
        )
        affected, changes = [parts.TESTS, parts.FORECASTS], dict[str, Any]()
        if results["rank_test"]._outcome.request.resampling.resample != "wild":
            affected += [parts.RANKS, parts.RESTRICTIONS]
            changes = {"resample": "wild"}
        if not results["rank_test"]._outcome.replications:
            affected += [parts.RANKS, parts.RESTRICTIONS]
            changes = {"resample": "wild", "bootstrap": 999}
        text += f" Test the ranks with {syntax.options(**changes)}." * bool(changes)
        yield Caveat("Changing variance", text, here, affected, changes=changes)
    if pvalues["normality"] <= found.level:
        text = (
            f"The residuals are not normal (p-value {probability(pvalues['normality'])}). In long "
            "samples that does not harm the tests, but the forecast intervals assume normality."
        )
        yield Caveat("Non-normality", text, here, [parts.FORECASTS])
    if untested := [words for name, words in _FAULTS.items() if not pvalues[name] >= 0]:
        text = f"The sample is too short to test the residuals for {listing(untested, 'or')}."
        yield Caveat("Short sample", text, here, _SYSTEM)
    if count := found.large_residuals.date.nunique():
        text = f"Residuals are large at {counted(count, 'date')}."
        if dummies := remedies.dummies(found):
            text += f" If known events explain them, try {syntax.options(**dummies)}."
        yield Caveat("Outliers", text, here, [parts.RANKS], changes=dummies)


def _decision(results: Results, syntax: Syntax) -> Iterator[Caveat]:
    test = results["rank_test"]
    decision, level = test._decision, test.level
    if overruled(results) and (pvalue := _pvalue_of_fit(results)) <= level:
        text = f"The tests reject the ranks of the estimates (p-value {probability(pvalue)})."
        yield Caveat("Rejected ranks", text, parts.RANKS, parts.OF_THE_FIT, grave=True)
    said, at = [], decision.recommendation.position
    for i, pvalue in enumerate(decision.smallest[: at + 1]):
        if close(pvalue, level):
            verdict = "is only just rejected" if pvalue <= level else "is nearly rejected"
            ranks = description.ranks(*test._outcome.ranks[i])
            said.append(f"{ranks} {verdict} (p-value {probability(pvalue)})")
            rival = i if i < at else next(iter(decision.alternatives), len(decision.smallest))
    if said:
        p = test._outcome.design.spec.p
        r, s = [*test._outcome.ranks, (p, None)][rival]
        changes = {"r": r, "s": None if s == p - r else s}
        text = f"At the {percent(level)} level {listing(said)}."
        text += f" Compare the fit with {syntax.options(**changes)}."
        yield Caveat("Close decision", text, parts.RANKS, [parts.RANKS], changes=changes)


def _pvalue_of_fit(results: Results) -> float:
    """The smallest p-value of the fit's ranks; 1 if they are not among the hypotheses tested."""
    decision, fit = results["rank_test"]._decision, results["fit"]
    ranks = zip(decision.outcome.ranks, decision.s2, decision.smallest, strict=True)
    own = fit.r, 0 if fit.s is None else fit.s2
    return next((pvalue for (r, _), s2, pvalue in ranks if (r, s2) == own), 1.0)


def _series(results: Results, syntax: Syntax) -> Iterator[Caveat]:
    if not (explosive := series.looking(results, "explosive")):
        return
    spec = results["rank_test"]._outcome.design.spec
    paths = dict(zip(spec.variables.names, spec.path.T, strict=True))
    advice = f"A bend in the trend can look the same: try {syntax.name('trend_breaks')} there."
    if growing := [name for name in explosive if series.needs_logs(paths[name])]:
        advice = f"The changes of {named(growing)} grow with the level, so take logs."
    text = f"The model does not allow {named(explosive)} to be explosive. {advice}"
    yield Caveat("Explosive series", text, parts.ORDERS, [parts.RANKS, parts.ORDERS])


def _lags(results: Results, syntax: Syntax) -> Iterator[Caveat]:
    lags = results["rank_test"]._outcome.design.spec.lags
    if (found := results.get("lag_selection")) and lags < (least := min(found.selected.values())):
        text = f"Every criterion selects at least {least} lags, but the model has {lags}."
        yield Caveat("Lags", text, parts.LAGS, _SYSTEM, changes={"lags": least})


def _stability(results: Results, syntax: Syntax) -> Iterator[Caveat]:
    level, spec = results["rank_test"].level, results["rank_test"]._outcome.design.spec
    if not (broken := [x for x in stability.tests(results).values() if x.pvalue <= level]):
        return
    date = stability.date_of(results, clearest := min(broken, key=lambda test: test.pvalue))
    after = spec.last + 1 - spec.index.get_loc(clearest.date)
    whole = spec.last + 1 == len(spec.index) and not (spec.shifts or spec.trend_breaks)
    changes = {"sample": (date, spec.date(spec.last))} if whole and after >= _LEAST_AFTER else {}
    shorter = syntax.options(**changes) or f"a shorter sample ({syntax.name('sample')})"
    text = (
        f"The estimates mix the regimes before and after {date}. Try {shorter} or, if only the "
        f"relations' means have moved, {syntax.options(shifts=[date])}."
    )
    affected = [part for part in _SYSTEM if part != parts.STABILITY]
    # Dummies outside a new sample would be refused.
    dated = spec.impulses or spec.transitory
    yield Caveat("Break", text, parts.STABILITY, affected, changes={} if dated else changes)


def _notes(results: Results, syntax: Syntax) -> Iterator[Caveat]:
    test, fit = results["rank_test"], results.get("fit")
    own = test._outcome.design.spec.notes
    yield from (Caveat("Data", syntax.translated(note), parts.DATA) for note in own)
    for note in (syntax.translated(note) for note in test.notes if note not in own):
        if "too short" in note:
            changes = {"bootstrap": 999}
            yield Caveat("Short sample", note, parts.RANKS, [parts.RANKS], True, changes)
        elif "maxima" in note:
            yield Caveat("Several maxima", note, parts.RANKS)
        else:
            # The bootstrap corrects the asymptotic tests, so their disagreement is no doubt on it.
            harmless = note.startswith(("Without the bootstrap", "The bootstrap holds"))
            yield Caveat("Rank tests", note, parts.RANKS, [parts.RANKS] * (not harmless))
    if fit is None:
        return
    if others := fit.convergence.other_maxima:
        gap = fit.llf - max(others)
        text = (
            f"The fit's likelihood has {len(others) + 1} local maxima. The estimates are at the "
            f"highest found; the next is {gap:.3g} lower in log-likelihood"
        )
        text += ", which is close: other estimates fit almost as well." if gap < 2 else "."
        yield Caveat("Several maxima", text, parts.RELATIONS, [parts.RELATIONS] * (gap < 2))
    if notes := [note for note in fit.notes if note not in (*own, *superseded(results))]:
        grave = (
            bool(solved_of(fit).fitted.estimates.explosive_root) or not fit.convergence.converged
        )
        affected = parts.OF_THE_FIT if grave else [parts.RELATIONS]
        text = syntax.translated(" ".join(notes))
        yield Caveat("Estimates", text, parts.RELATIONS, affected, grave)
