"""The whole analysis in one call: unit-root tests, lag selection, rank tests and estimation."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from cointvar._design.deterministic import Deterministic
from cointvar._display.document import Block, Document, Equations, Facts, Heading, Paragraph, notes
from cointvar._display.latex import to_latex
from cointvar._display.result import Result, Summary
from cointvar._display.strict_json import plain
from cointvar._errors import CointvarError, listing, require_choice, require_level
from cointvar._fitting import description
from cointvar._fitting.methods import Method
from cointvar._hypotheses.sparse_relations import RelationSearch
from cointvar._inference.bootstrap import Resample
from cointvar._lags import LagSelection
from cointvar._model.cvar import CVAR, specification_of
from cointvar._model.fit import Fit
from cointvar._rank.decision import Ranks
from cointvar._rank.result import RankTest, evidence
from cointvar._report import choices, excerpts, parts, relations
from cointvar._report.caveats import superseded
from cointvar._report.overview import Overview
from cointvar._report.points import Point
from cointvar._report.report import Report
from cointvar._report.reproduction import Origin
from cointvar._report.step import Record, Step, Written, attempt, literal, observed, progress, take
from cointvar._unitroot.order import IntegrationOrder, integration_order

_STEPS: tuple[str, ...] = (
    "integration_order",
    "lag_selection",
    "rank_test",
    "fit",
    "unrestricted_fit",
)
_STEPS += ("normalized_fit", "relation_search")
_TITLE = "Cointegration analysis"


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Result):
    """The tests, estimates and findings that `analyze` returns.

    Each step is an attribute, which is None if the step was not taken.

    Attributes
    ----------
    model : CVAR
        The model, with the lag length that was given or chosen.
    """

    model: CVAR
    _choices: tuple[str, ...]
    _steps: Mapping[str, Step]
    _terms: Mapping[str, Any]
    _options: Mapping[str, Any]
    _origin: Origin = field(default_factory=Origin)

    @property
    def choices(self) -> tuple[str, ...]:
        """Sentences that say which lags, order and ranks were chosen, and why."""
        return tuple(map(self._origin.syntax.translated, self._choices))

    @property
    def integration_order(self) -> IntegrationOrder | None:
        """The unit-root tests of each series, over the model's sample and its initial values."""
        return self._steps["integration_order"].result

    @property
    def lag_selection(self) -> LagSelection | None:
        """The comparison of lag lengths, or None if `lags` was given."""
        return self._steps["lag_selection"].result

    @property
    def rank_test(self) -> RankTest:
        """The tests of the ranks."""
        return self._steps["rank_test"].result

    @property
    def fit(self) -> Fit | None:
        """The estimates at the ranks given or recommended, under any restrictions."""
        return self._steps["fit"].result

    @property
    def unrestricted_fit(self) -> Fit | None:
        """The estimates without the restrictions, or None if no restrictions were imposed."""
        return self._steps["unrestricted_fit"].result

    @property
    def normalized_fit(self) -> Fit | None:
        """`fit`, with each relation solved for a variable that weighs in it and adjusts to it.

        It is None if the ranks or the restrictions leave no such choice.
        """
        return self._steps["normalized_fit"].result

    @property
    def relation_search(self) -> RelationSearch | None:
        """The best set of sparse relations; None with restrictions, or in a large model."""
        return self._steps["relation_search"].result

    @property
    def findings(self) -> tuple[str, ...]:
        """What the tests show, in plain sentences."""
        return tuple(point.text for point in self._overview.findings)

    @property
    def caveats(self) -> tuple[str, ...]:
        """The reasons to doubt the findings, each with what to try next."""
        return tuple(point.text for point in self._overview.caveats)

    def report(self, steps: int = 8) -> Report:
        """Run the diagnostics, further tests and forecasts, and collect them in a report.

        Parameters
        ----------
        steps : int, default 8
            The number of periods to forecast.

        Returns
        -------
        Report
            The findings, tables and plots. `Report.save` writes them to a file.
        """
        return Report._of(self._record, steps, self._origin)

    def summary(self, full: bool = False) -> Summary:
        """The findings, the caveats, the rank table and the relations, as text.

        Parameters
        ----------
        full : bool
            Whether to add the tables of every step.

        Returns
        -------
        str
        """
        return Summary.of(self._document(full))

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of strict JSON.

        Returns
        -------
        dict
            The result of each step (None if it was not taken), the choices, the findings and the
            caveats.
        """
        names = (*_STEPS, "choices", "findings", "caveats")
        return {name: plain(getattr(self, name)) for name in names}

    def to_latex(self) -> str:
        """Return the tables of every step as LaTeX.

        Returns
        -------
        str
            A fragment for a document that loads the booktabs package.
        """
        return to_latex(self._document(full=True))

    @property
    def _results(self) -> dict[str, Any]:
        return {name: step.result for name, step in self._steps.items() if step.result is not None}

    @property
    def _record(self) -> Record:
        return Record(self.model, self.choices, self._steps, self._terms, self._options)

    @property
    def _overview(self) -> Overview:
        return Overview(self._record, self._results, self._origin.syntax)

    def _made_by(self, origin: Origin) -> "Analysis":
        return replace(self, _origin=origin)

    def _document(self, full: bool = False) -> Document:
        results, test, overview = self._results, self.rank_test, self._overview
        facts, doubts = description.facts(specification_of(self.model)), overview.caveats
        found = [point for point in overview.findings if point.part != parts.RELATIONS]
        chosen = " ".join(choice for choice in self.choices if choice != test.conclusion)
        found.append(Point("Choices", chosen, parts.LAGS))
        blocks: list[Block] = [Facts(facts), *overview.blocks(found, graded=False)]
        if not full:
            blocks += [Heading("Ranks and relations"), evidence(test._decision, test.order == 1)]
            if self.fit is not None and self.fit.r:
                blocks.append(next(relations.equations(relations.shown(results))))
            if best := relations.best(results):
                caption = f"The best sparse set{', in levels' * (results['fit'].s is not None)}"
                lines = [[f"({j})", *terms] for j, terms in enumerate(best.sums, 1)]
                blocks.append(Equations(f"{caption} ({relations.tested(best)})", lines))
            return Document(_TITLE, blocks)
        said = [
            *(point.text for point in doubts),
            *map(overview.syntax.translated, superseded(results)),
        ]
        repeated = [Paragraph(test.conclusion), *notes(said)]
        fit = relations.shown(results) if self.fit is not None else None
        for step in (self.integration_order, self.lag_selection, test, fit, self.relation_search):
            if step is not None:
                own = (excerpts.translated(x, overview.syntax) for x in excerpts.body(step, facts))
                fresh = (block for block in own if block not in repeated)
                blocks += [Heading(step._document().title), *fresh]
        return Document(_TITLE, blocks)


def analyze(
    data: Any,
    lags: int | None = None,
    deterministic: Deterministic = "restricted_trend",
    *,
    max_lags: int | None = None,
    order: Literal[1, 2] | None = None,
    r: int | None = None,
    s: int | None = None,
    restrict: Any = None,
    method: Method = "auto",
    bootstrap: int = 999,
    resample: Resample = "iid",
    level: float = 0.05,
    seed: int = 0,
    n_jobs: int = -1,
    sequence: Literal["recommended", "joint"] = "recommended",
    **terms: Any,
) -> Analysis:
    """Test each series for unit roots, choose the lags, test the ranks, and fit the model.

    ``analyze(data).report().save("report.html")`` is what ``cointvar analyze -o`` does.

    Parameters
    ----------
    data : DataFrame or array
        The series in levels, with one column for each variable, as for `CVAR`.
    lags : int, optional
        The lag length of the VAR in levels. By default the Hannan-Quinn criterion chooses it, and
        it is raised to 2 if the I(2) model needs that.
    deterministic : str, default "restricted_trend"
        The deterministic terms, as for `CVAR`.
    max_lags : int, optional
        The longest lag length to compare. The default depends on the sample. It cannot be given
        together with `lags`.
    order : {1, 2}, optional
        Whether to test the ranks of the I(1) or the I(2) model. The default is 2 if the model has
        an I(2) form, and 1 otherwise.
    r, s : int, optional
        The ranks to fit, as for `CVAR.fit`. By default the rank tests choose them.
    restrict : str or sequence, optional
        Restrictions to impose and test, in any form that `CVAR.fit` accepts.
    method : str, default "auto"
        The estimator of the I(2) model, as for `CVAR.rank_test`.
    bootstrap : int, default 999
        The number of bootstrap replications for the rank tests and, in the report, for the test of
        the restrictions. With 0 their p-values are asymptotic.
    resample : {"iid", "wild"}, default "iid"
        How those bootstraps draw errors. The wild bootstrap allows for changing variances.
    level : float, default 0.05
        The significance level of the tests.
    seed : int, default 0
        The seed of the random numbers.
    n_jobs : int, default -1
        The number of workers; -1 uses all cores. It does not change the results.
    sequence : {"recommended", "joint"}, default "recommended"
        Whether to fit `RankTest.recommended`, or `RankTest.selected`, where the joint tests stop.
    **terms
        Other arguments of `CVAR`, such as `seasonal`, `impulses` and `sample`.

    Returns
    -------
    Analysis
        The result of each step, with the findings and caveats in words.

    Raises
    ------
    CointvarError
        If an argument is not valid, or the model cannot be estimated from these data.

    Examples
    --------
    >>> import cointvar as cv
    >>> data = cv.datasets.load("denmark")[["lrm", "lry", "ibo"]]
    >>> analysis = cv.analyze(data, 2, "restricted_constant", order=1, r=1, bootstrap=0)
    >>> analysis.fit.beta.shape
    (4, 1)
    """
    _require_sense(lags, max_lags, r, s, terms)
    require_choice("sequence", sequence, choices.SEQUENCES)
    level, terms = require_level(level), {"deterministic": deterministic, **terms}
    restrict = None if isinstance(restrict, str | list | tuple) and not restrict else restrict
    test: dict[str, Any] = {"method": method, "bootstrap": bootstrap, "resample": resample}
    test |= {"level": level, "seed": seed, "n_jobs": n_jobs}
    given: dict[str, Any] = {"lags": lags, "max_lags": max_lags, "order": order, "r": r, "s": s}
    given |= {"restrict": restrict, "sequence": sequence if sequence == "joint" else None}

    steps, reason = dict.fromkeys(_STEPS, Step()), f"Lags: {lags}, as given."
    if lags is None:
        steps["lag_selection"] = choices.compare_lags(data, terms, max_lags, level)
        lags, reason = choices.lags(
            steps["lag_selection"].result, order or (s is not None) * 2 or None
        )
    model = CVAR(data, lags, **terms)
    tested, obstacle = choices.order(model) if order is None else (order, "")
    if r is not None:
        # Fit before the bootstrap, so that a mistake in the restrictions shows at once.
        steps |= _fits(model, (r, s), restrict, test)
    with progress("Testing the ranks"):
        steps["rank_test"] = take(model.rank_test, "model.rank_test", order=tested, **test)

    ranks, remark = choices.ranks(steps["rank_test"].result, sequence)
    if r is not None:
        remark = f"The estimates are at {description.ranks(r, s)}, as given."
    elif ranks:
        steps |= _fits(model, ranks, restrict, test, selected=True)
    if steps["fit"].result is not None:
        steps["relation_search"] = relations.searched(steps["fit"].result, 1, level)
    steps["integration_order"] = _orders(model, level)
    said = reason, obstacle, steps["rank_test"].result.conclusion, remark
    said_too = steps["integration_order"].reason
    options = {name: value for name, value in given.items() if value is not None} | test
    return Analysis(model, tuple(filter(None, [*said, said_too])), steps, terms, options)


def _require_sense(lags: Any, max_lags: Any, r: Any, s: Any, terms: Mapping[str, Any]) -> None:
    for name in terms:
        known = {**inspect.signature(CVAR).parameters, **inspect.signature(analyze).parameters}
        require_choice("An argument's name", name, (key for key in known if key != "terms"))
    if lags is not None and max_lags is not None:
        raise CointvarError(
            f"--max-lags (max_lags= in Python) limits the choice of lags, but the lag length is "
            f"already set to {lags}, by --lags or by the example. Leave one of the two out."
        )
    if r is None and s is not None:
        raise CointvarError("s is given without r. Give both, or leave the ranks to the tests.")


def _fits(
    model: CVAR,
    ranks: Ranks,
    restrict: Any,
    test: Mapping[str, Any],
    selected: bool = False,
) -> dict[str, Step]:
    r, s = ranks
    options: dict[str, Any] = {"r": r} if s is None else {"r": r, "s": s, "method": test["method"]}
    options["seed"] = test["seed"]
    with progress("Estimating"):
        free = take(model.fit, "model.fit", **options)
        if restrict is None:
            return {
                "fit": free,
                "normalized_fit": relations.normalized(model, free.result, options),
            }
        try:
            fit = take(model.fit, "model.fit", **options, restrict=restrict)
        except CointvarError as error:
            raise choices.misfit(error, ranks) if selected else error from None
        solved = relations.normalized(model, fit.result, options | {"restrict": restrict})
    return {"fit": fit, "unrestricted_fit": free, "normalized_fit": solved}


def _orders(model: CVAR, level: float) -> Step:
    """Run the unit-root tests on the series that allow them; the `reason` names the others."""
    spec, doing = specification_of(model), "Testing each series"
    data, code = observed(model)

    def tested(names: list[str]) -> Step:
        some = Written(data[names], code + f"[{literal(names)}]" * (len(names) < spec.p))
        name = "cv.unitroot.integration_order"
        return attempt(doing, lambda: take(integration_order, name, some, level=level))

    if not (whole := tested(list(data))).reason:
        return whole
    refused = [name for name in data if tested([name]).reason]
    rest = [name for name in data if name not in refused]
    reason = f"The order of integration of {listing(refused)} is not tested. {whole.reason}"
    return (tested(rest) if rest else whole)._replace(reason=reason)
