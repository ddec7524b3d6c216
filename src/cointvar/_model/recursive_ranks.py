"""The rank tests in growing windows."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointvar._analysis import recursion
from cointvar._analysis.recursion import RankPaths
from cointvar._design.forms import Forms
from cointvar._display import document
from cointvar._display.document import Document, Paragraph, Table, fixed, percent
from cointvar._display.strict_json import plain
from cointvar._errors import CointvarError, counted, require_choice
from cointvar._estimation.second_order import hypotheses, needs_search
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.decision import Decision
from cointvar._inference.likelihood_ratio import Solved
from cointvar._inference.methods import Method
from cointvar._inference.rank_test import METHODS, Request
from cointvar._inference.sequence import first_accepted
from cointvar._model import charts, wording
from cointvar._model.recursive import MOST_WINDOWS, Plan, Recursive

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# By default, about this many searches in all, and no fewer windows than this.
_SEARCHES, _FEWEST_WINDOWS = 160, 8


@dataclass(frozen=True, eq=False, repr=False)
class RecursiveRanks(Recursive):
    """What `Fit.recursive_ranks` returns.

    The tables have a row for each window, and a column for each r or, in the I(2) model, (r, s).

    Attributes
    ----------
    method : str
        ``"ml"`` or ``"two_step"``.
    """

    _paths: RankPaths
    method: str

    @property
    def level(self) -> float:
        """The significance level of each test."""
        return self._paths.whole.request.level

    @property
    def statistics(self) -> pd.DataFrame:
        """The trace statistics, each against the window's unrestricted VAR."""
        return self._dated(self._paths.statistics, self._hypotheses)

    @property
    def critical_values(self) -> pd.DataFrame:
        """From the limit laws; NaN in a window that has none."""
        return self._dated(self._paths.critical_values, self._hypotheses)

    @property
    def pvalues(self) -> pd.DataFrame:
        """From the same laws."""
        return self._dated(self._paths.pvalues, self._hypotheses)

    @property
    def selected(self) -> pd.DataFrame:
        """The first ranks not rejected in each window: r, and in the I(2) model s."""
        names = self._hypotheses.names
        rows = [(ranks or (None, None))[: len(names)] for ranks in self._selected]
        return self._dated(np.array(rows, float), list(names)).astype("Int64")

    @property
    def conclusion(self) -> str:
        """How far the windows agree with the whole sample, in words."""
        chosen = self._selected
        if (whole := chosen[-1]) is None:
            return "No ranks are selected, since the tests lack p-values."
        said = f"At the {percent(self.level)} level the tests select {wording.hypothesis(*whole)}"
        decided = [ranks for ranks in chosen if ranks]
        if (agreeing := decided.count(whole)) == len(decided):
            return f"{said} in every window{' that has p-values' * (None in chosen)}."
        shorter = counted(len(decided) - 1, "shorter window")
        said += f" in the whole sample, and in {agreeing - 1} of {shorter}"
        since = max(i for i, ranks in enumerate(chosen) if ranks != whole) + 1
        if since < len(chosen) - 1:
            onward = "earlier" if self._windows.backward else "later"
            said += f", among them all that {self._end} in {self._date(since)} or {onward}"
        others = [ranks for ranks in decided if ranks != whole]
        rival = wording.hypothesis(*max(others, key=others.count))
        return f"{said}. The most frequent other choice is {rival}."

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats."""
        spec, paths = self._windows.design.spec, self._paths
        found = [
            "The p-values are asymptotic and hold for one window at a time. In short windows the "
            "tests reject true ranks too often, and have little power against false ones.",
            *paths.whole.laws.notes,
            *self._window_notes(),
        ]
        if paths.whole.laws.of and spec.shifts + spec.trend_breaks:
            found.append(
                "Windows with all the shifts and breaks have the whole sample's critical values, "
                "which are approximate there. Those with none have the law of the model without "
                "them, and the others have no p-values."
            )
        if failed := int(np.isnan(paths.statistics).sum()):
            found.append(f"The search did not converge for {counted(failed, 'statistic')}.")
        return tuple(found)

    def plot(self, hypotheses: Any = None) -> "Figure":
        """The statistics of these r or (r, s) over their critical values.

        By default, of the ranks that the whole sample selects, and of their two neighbours.
        """
        return charts.recursive_ranks(self, hypotheses).figure()

    def to_dict(self) -> dict[str, Any]:
        """The result in the types of strict JSON; a table has `index`, `columns` and `data`."""
        values = self._values("method", "level", "statistics", "critical_values", "pvalues")
        selected = self.selected.astype(object)
        return values | {"selected": plain(selected.where(selected.notna(), None))}

    @property
    def _hypotheses(self) -> pd.Index:
        ranks = self._paths.whole.ranks
        if self._windows.design.order == 1:
            return pd.Index([r for r, _ in ranks], name="r")
        return pd.MultiIndex.from_tuples(ranks, names=["r", "s"])

    @property
    def _selected(self) -> list[tuple[int, int | None] | None]:
        decision = Decision(self._paths.whole)
        return [decision.ranks(first_accepted(row, self.level)) for row in self._paths.pvalues]

    def _document(self) -> Document:
        paths, order, chosen = self._paths, self._windows.design.order, self._selected

        def label(ranks: tuple[int, int | None] | None) -> str:
            return "n/a" if ranks is None else ",".join(map(str, ranks[:order]))

        rows = [
            [
                self._date(i),
                label(chosen[i]),
                *(
                    fixed(x, 1) + " *"[int(pvalue <= self.level)]
                    for x, pvalue in zip(paths.statistics[i], paths.pvalues[i], strict=True)
                ),
            ]
            for i in self._printed()
        ]
        heads = [self._end, "selected", *(f"{label(ranks)} " for ranks in paths.whole.ranks)]
        caption = f"Statistics of each {'r' if order == 1 else 'r,s'} in some windows (* rejected)"
        return Document(
            f"Recursive I({order}) rank tests",
            [
                self._facts(("Estimator", wording.estimator(self.method))),
                Table(caption, heads, rows, stubs=2),
                Paragraph(self.conclusion),
                *document.notes(self.notes),
            ],
        )


def recursive_ranks(
    solved: Solved,
    plan: Plan,
    order: int | None,
    method: Method | None,
    level: float,
    resampling: Resampling,
) -> RecursiveRanks:
    """The tests in the windows of the `plan`; by default of the fit's `order` and `method`."""
    design = solved.fitted.estimates.design
    if order is not None:
        design = Forms(design.spec).of_order(order)
    if method is None:
        method = "two_step" if (solved.method, design.order) == ("two_step", 2) else "ml"
    request = Request(method, level, resampling)
    require_choice("method", request.method, METHODS)
    p, method = design.spec.p, "two_step" if request.method == "two_step" else "ml"
    if design.order == 1 and method == "two_step":
        raise CointvarError("method='two_step' belongs to the I(2) tests. Leave `method` out.")
    searched = sum(needs_search(p, r, s) for r, s in hypotheses(p))
    most = MOST_WINDOWS
    if design.order == 2 and method == "ml" and searched:
        most = max(_SEARCHES // searched, _FEWEST_WINDOWS)
    windows, asked = plan.windows(design, most)
    paths = recursion.ranks(windows, request)
    return RecursiveRanks(windows, asked, bool(plan.concentrated), paths, method)
