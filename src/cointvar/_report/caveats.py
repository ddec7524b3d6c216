"""The reasons to doubt an analysis, each with what can be done about it."""

from collections.abc import Iterator

from cointvar._diagnostics.result import spurious
from cointvar._display.document import percent, probability
from cointvar._errors import counted, listing
from cointvar._fitting import description, leftover_roots
from cointvar._fitting.description import named
from cointvar._model.fit import solved_of
from cointvar._report import parts
from cointvar._report.agreement import disagreements
from cointvar._report.findings import Point, Results, overruled, restriction_pvalue

# A p-value within this factor of the level makes a close decision.
_CLOSE = 2
_MOST_DUMMIES = 8
_FAULTS = {
    "autocorrelation": (
        "Autocorrelation",
        "The residuals are autocorrelated (p-value {}), which undermines every test here. Try "
        "more lags, or dummies for large residuals.",
    ),
    "arch": (
        "Changing variance",
        "The residuals' variances change over time (p-value {}), so asymptotic tests reject too "
        "often.",
    ),
    "normality": (
        "Non-normality",
        "The residuals are not normal (p-value {}). The tests remain valid in long samples, but "
        "the forecast intervals do not allow for non-normal errors.",
    ),
}


def caveats(results: Results) -> list[Point]:
    """Return the caveats without repetition, the most serious first."""
    makers = _restrictions, _residuals, disagreements, _decision, _series, _lags, _stability, _notes
    return list({point.text: point for maker in makers for point in maker(results)}.values())


def superseded(results: Results) -> tuple[str, ...]:
    """Return the fit's notes on its roots, if the analysis's own caveats replace them."""
    fit, ranks = results.get("fit"), results["rank_test"]._decision.recommended
    if fit is None or ranks is None or overruled(results):
        return ()
    return leftover_roots.advice(solved_of(fit).fitted.estimates)


def _restrictions(results: Results) -> Iterator[Point]:
    if "fit" not in results or not results["fit"].restrictions:
        return
    level, asymptotic = results["rank_test"].level, results["fit"].lr_test.pvalue
    if restriction_pvalue(results)[0] <= level:
        text = "The data reject the restrictions, but the estimates impose them."
        yield Point("Restrictions", text, parts.RESTRICTIONS)
    elif asymptotic <= level:
        text = (
            f"The chi-squared test rejects the restrictions (p-value {probability(asymptotic)}), "
            "though the bootstrap does not."
        )
        yield Point("Restrictions", text, parts.RESTRICTIONS)


def _residuals(results: Results) -> Iterator[Point]:
    if (found := results.get("diagnostics")) is None:
        return
    wild = results["rank_test"]._outcome.request.resampling.resample == "wild"
    for name, (label, text) in _FAULTS.items():
        if name == "autocorrelation" and spurious(found):
            text = (
                "The residuals seem autocorrelated (p-value {}), but not by a test that allows for "
                f"changing variances (p-value {probability(found.robust_pvalue)})."
            )
        if (pvalue := found.tests[name].pvalue) <= found.level:
            advice = " Test the ranks with --resample wild." * (name == "arch" and not wild)
            yield Point(label, text.format(probability(pvalue)) + advice, parts.DIAGNOSTICS)
    if untested := [name for name in _FAULTS if not found.tests[name].pvalue >= 0]:
        faults = listing((name.replace("arch", "ARCH") for name in untested), "or")
        text = f"The sample is too short to test the residuals for {faults}."
        yield Point("Short sample", text, parts.DIAGNOSTICS)
    if count := found.large_residuals.date.nunique():
        text = f"Residuals are large at {counted(count, 'date')}."
        if 0 < sum(map(len, found.dummies.values())) <= _MOST_DUMMIES:
            flags = " ".join(f"--{name} {','.join(x)}" for name, x in found.dummies.items())
            text += f" If known events explain them, try {flags}."
        yield Point("Outliers", text, parts.DIAGNOSTICS)


def _decision(results: Results) -> Iterator[Point]:
    test = results["rank_test"]
    decision, level = test._decision, test.level
    if overruled(results) and (pvalue := _pvalue_of_fit(results)) <= level:
        text = f"The tests reject the ranks of the estimates (p-value {probability(pvalue)})."
        yield Point("Ranks", text, parts.RANKS)
    said = []
    for i, pvalue in enumerate(decision.smallest[: decision.recommendation.position + 1]):
        if level / _CLOSE < pvalue < level * _CLOSE:
            verdict = "is only just rejected" if pvalue <= level else "is nearly rejected"
            ranks = description.ranks(*test._outcome.ranks[i])
            said.append(f"{ranks} {verdict} (p-value {probability(pvalue)})")
    if said:
        text = f"At the {percent(level)} level {listing(said)}. See whether the findings hold at "
        flags = "--r and --s" if test.order == 2 else "--r"
        yield Point("Close decision", f"{text}other ranks, with {flags}.", parts.RANKS)


def _pvalue_of_fit(results: Results) -> float:
    """The smallest p-value of the fit's ranks; 1 if they are not among the hypotheses tested."""
    decision, fit = results["rank_test"]._decision, results["fit"]
    ranks = zip(decision.outcome.ranks, decision.s2, decision.smallest, strict=True)
    own = fit.r, 0 if fit.s is None else fit.s2
    return next((pvalue for (r, _), s2, pvalue in ranks if (r, s2) == own), 1.0)


def _series(results: Results) -> Iterator[Point]:
    if (orders := results.get("integration_order")) is None:
        return
    if explosive := [name for name, verdict in orders.verdicts.items() if verdict == "explosive"]:
        text = f"Tested alone, {named(explosive)} may be explosive, which the model does not allow"
        yield Point("Single series", f"{text}. If growth is exponential, take logs.", parts.ORDERS)


def _lags(results: Results) -> Iterator[Point]:
    lags = results["rank_test"]._outcome.design.spec.lags
    if (found := results.get("lag_selection")) and lags < (least := min(found.selected.values())):
        text = f"Every criterion selects at least {least} lags, but the model has {lags}."
        yield Point("Lags", text, parts.LAGS)


def _stability(results: Results) -> Iterator[Point]:
    level = results["rank_test"].level
    tests = [results.get("break_test"), getattr(results.get("recursive_beta"), "constancy", None)]
    if broken := [test for test in tests if test and test.pvalue <= level]:
        spec = results["rank_test"]._outcome.design.spec
        dates = dict.fromkeys(spec.date(spec.index.get_loc(test.date)) for test in broken)
        text = (
            f"The coefficients seem to change near {listing(dates)}, so the estimates mix regimes. "
            "Try a shorter --sample, or --shifts or --trend-breaks."
        )
        yield Point("Break", text, parts.STABILITY)


def _notes(results: Results) -> Iterator[Point]:
    test, fit = results["rank_test"], results.get("fit")
    own = test._outcome.design.spec.notes
    yield from (Point("Data", note, parts.DATA) for note in own)
    for note in test.notes:
        if note not in own:
            yield Point("Several maxima" if "maxima" in note else "Rank tests", note, parts.RANKS)
    if fit is None:
        return
    if others := fit.convergence.other_maxima:
        gap = fit.llf - max(others)
        text = (
            f"The fit's likelihood has {len(others) + 1} local maxima. The estimates are at the "
            f"highest found; the next is {gap:.3g} lower in log-likelihood"
        )
        close = ", which is close: other estimates fit almost as well." if gap < 2 else "."
        yield Point("Several maxima", text + close, parts.RELATIONS)
    if notes := [note for note in fit.notes if note not in (*own, *superseded(results))]:
        yield Point("Estimates", " ".join(notes), parts.RELATIONS)
