"""The main job in one call: choose the lags, test the ranks, and fit the model selected."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cointvar._design.size_limits import MAX_VARIABLES
from cointvar._display.document import Block, Document, Heading, Paragraph
from cointvar._display.result import Result
from cointvar._display.strict_json import plain
from cointvar._errors import CointvarError, counted
from cointvar._inference import lag_order
from cointvar._model.cvar import CVAR
from cointvar._model.fit import Fit
from cointvar._model.lag_result import LagSelection
from cointvar._model.rank_result import RankTest


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Result):
    """The steps of an analysis, and the `choices` between them in words."""

    lag_selection: LagSelection | None
    rank_test: RankTest
    fit: Fit | None
    choices: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON; a step that was not taken is None."""
        return {name: plain(getattr(self, name)) for name in self.__dataclass_fields__}

    def _document(self) -> Document:
        blocks: list[Block] = []
        said: set[str] = set()
        for step in (self.lag_selection, self.rank_test, self.fit):
            if step is None:
                continue
            part = step._document()
            fresh = [b for b in part.blocks if not (isinstance(b, Paragraph) and b.text in said)]
            said |= {b.text for b in part.blocks if isinstance(b, Paragraph)}
            blocks += [Heading(part.title), *fresh]
        blocks += [Heading("What was chosen, and why"), *map(Paragraph, self.choices)]
        return Document("Cointegration analysis", blocks)


def analyze(
    data: Any,
    lags: int | None,
    terms: Mapping[str, Any],
    *,
    max_lags: int | None = None,
    order: int | None = None,
    **test: Any,
) -> Analysis:
    """Analyse ``CVAR(data, lags, **terms)``; `test` holds the arguments of its `rank_test`.

    Where `lags` or `order` is None it is chosen.
    """
    if lags is not None and max_lags is not None:
        raise CointvarError(
            f"--max-lags bounds a choice of lags, but {lags} are given, by --lags or by the "
            "example. Leave one of the two out."
        )
    model, comparison = CVAR(data, 1 if lags is None else lags, **terms), None
    obstacle = _obstacle(model) if order is None else ""
    choices = [f"Lags: {lags}, as given."]
    if lags is None:
        if max_lags is None:
            max_lags = min(lag_order.usual_max_lags(model._spec), _room(model, terms))
        comparison = model.select_lags(max_lags)
        best, most = comparison.selected["hq"], len(comparison.table)
        needs_two = order == 2 or (order is None and not obstacle and most > 1)
        model = CVAR(data, max(best, 1 + needs_two), **terms)
        choice = (
            f"Lags: {model.lags}. Hannan and Quinn's criterion chooses {best} out of 1 to {most}"
        )
        choices = [choice + (", but the I(2) model needs 2." if model.lags > best else ".")]
    if order is None:
        obstacle = obstacle or ("it needs at least 2 lags" if model.lags < 2 else "")
        if obstacle:
            choices.append(f"The I(2) model is not tested, since {obstacle}.")
        order = 1 if obstacle else 2

    ranks = model.rank_test(order, **test)  # type: ignore[arg-type]
    choices.append(ranks.conclusion)
    fit = _fit(model, ranks, test.get("seed", 0))
    if fit is not None and fit.s is None and ranks.order == 2:
        choices.append("With no I(2) trend, the estimates are those of the I(1) model.")
    return Analysis(comparison, ranks, fit, tuple(choices))


def _obstacle(model: CVAR) -> str:
    """Why the model has no I(2) form at any lag length; empty if it has one."""
    spec = model._spec
    if max(spec.p, len(spec.exogenous.names)) > MAX_VARIABLES[2]:
        return f"it takes at most {counted(MAX_VARIABLES[2], 'variable')}"
    if spec.deterministic == "trend":
        return "it has no unrestricted trend"
    return "it takes no restricted regressors" if spec.restricted_regressors.names else ""


def _room(model: CVAR, terms: Mapping[str, Any]) -> int:
    """The most lags that leave a given start of the sample where it is."""
    spec, sample = model._spec, terms.get("sample")
    return spec.first - spec.earliest if sample and sample[0] is not None else spec.nobs


def _fit(model: CVAR, ranks: RankTest, seed: int) -> Fit | None:
    if isinstance(selected := ranks.selected, int):
        return model.fit(selected)
    if selected is None:
        return None
    r, s = selected
    if r + s == model._spec.p:
        return model.fit(r)
    return model.fit(r, s, method=ranks.method, seed=seed)
