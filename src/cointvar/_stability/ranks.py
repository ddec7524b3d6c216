"""The rank tests in growing windows."""

from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from cointvar._design import regressors, terms
from cointvar._design.designs import Designs
from cointvar._display import document
from cointvar._display.document import Document, Paragraph, Table, fixed, percent
from cointvar._display.strict_json import plain
from cointvar._errors import CointvarError, counted, require_choice
from cointvar._estimation import newton, search
from cointvar._estimation.profile import whiten
from cointvar._estimation.second_order import hypotheses, needs_search
from cointvar._estimation.two_step import TwoStep
from cointvar._fitting import description
from cointvar._fitting.methods import Method
from cointvar._fitting.solve import Solved, unrestricted
from cointvar._inference import searching
from cointvar._inference.bootstrap import Resampling
from cointvar._inference.engine import Engine
from cointvar._inference.sequence import first_accepted
from cointvar._linalg.arrays import Array
from cointvar._plots import paths
from cointvar._plots.chart import Chart, Panel, chosen
from cointvar._rank.decision import Decision, Ranks
from cointvar._rank.outcome import METHODS, Outcome, Request, first_order, second_order
from cointvar._restrictions.layout import Layout
from cointvar._stability.windows import MOST_WINDOWS, Plan, Recursive, Windows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# By default, about this many searches in all, and no fewer windows than this.
_SEARCHES, _FEWEST_WINDOWS = 160, 8


class RankPaths(NamedTuple):
    """Arrays of (windows, hypotheses), NaN where unknown, and the tests of the `whole` sample.

    `smallest` is the smaller of the p-values against the VAR and, in the I(2) model, given r.
    """

    statistics: Array
    critical_values: Array
    pvalues: Array
    smallest: Array
    whole: Outcome


def _rank_paths(windows: Windows, request: Request, compiled: bool) -> RankPaths:
    """The trace tests of the design's order.

    A window with all the model's terms uses the whole sample's asymptotic distribution. One with no
    shift or break uses that of the model without them. The other windows have no p-values.
    """
    design, spec = windows.design, windows.design.spec
    statistics = windows.sizes[:, None] * searching.run(
        partial(_losses, windows, request), compiled
    )
    points, pvalues, given_r = np.full((3, *statistics.shape), np.nan)
    names = [name for name, _, _ in terms.breaks(spec, np.arange(0))]
    breaks = np.array([column.source in names for column in design.columns])
    absent = windows.absent & (breaks | (np.arange(len(breaks)) >= len(design.z3)))

    # Only the distributions are needed, and the two-step method gives them without a search.
    test = first_order if design.order == 1 else second_order
    whole = test(design, replace(request, method="two_step"))
    served = [(~absent.any(axis=1), whole)]
    if names and (unbroken := (absent == breaks).all(axis=1)).any():
        plain = regressors.build(replace(spec, shifts=(), trend_breaks=()), design.order)
        served.append((unbroken, test(plain, whole.request)))
    for where, outcome in served:
        points[where] = outcome.trace.critical_values(request.level)
        for j, limit in enumerate(outcome.trace.laws):
            pvalues[where, j] = limit.sf(statistics[where, j]) if limit else np.nan
        for j, limit in enumerate(outcome.second.laws if design.order == 2 else ()):
            r = outcome.ranks[j][0]
            rise = statistics[where, j] - statistics[where, outcome.ranks.index((r, spec.p - r))]
            given_r[where, j] = limit.sf(rise) if limit else np.nan
    return RankPaths(statistics, points, pvalues, np.fmin(pvalues, given_r), whole)


def _losses(windows: Windows, request: Request, engine: Engine) -> Array:
    design, data = windows.design, windows.data
    if design.order == 1:
        return np.stack([data.levels.loss(r) for r in range(data.p)], axis=1)
    if request.method == "two_step":
        steps = [TwoStep(data, whiten(data), r) for r in range(data.p)]
        return np.stack([steps[r].loss(s) for r, s in hypotheses(data.p)], axis=1)
    rng = np.random.default_rng(request.resampling.seed)
    # The kernel can afford the search of a single fit in every window.
    effort = search.LIGHT if engine.minimise is newton.minimise else search.THOROUGH
    maxima = [
        unrestricted(Layout.of(design, r, s), data, effort, rng, engine.minimise)
        for r, s in hypotheses(data.p)
    ]
    return np.stack([np.where(m.converged, m.value, np.nan) for m in maxima], axis=1)


@dataclass(frozen=True, eq=False, repr=False)
class RecursiveRanks(Recursive):
    """The rank tests in growing samples (windows), from `Fit.recursive_ranks`.

    The tables have a row for each window, and a column for each r or, in the I(2) model, (r, s).

    Attributes
    ----------
    method : str
        The estimator, ``"ml"`` or ``"two_step"``.
    concentrated : bool
        Whether the short-run coefficients were estimated once, from the whole sample.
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
        """The asymptotic critical values at `level`, or NaN where the distribution is unknown."""
        return self._dated(self._paths.critical_values, self._hypotheses)

    @property
    def pvalues(self) -> pd.DataFrame:
        """The asymptotic p-values, or NaN where the distribution is unknown."""
        return self._dated(self._paths.pvalues, self._hypotheses)

    @property
    def selected(self) -> pd.DataFrame:
        """The first ranks that the trace tests do not reject in each window: r, and for I(2) s."""
        return self._frame(self._choices(self._paths.pvalues))

    @property
    def recommended(self) -> pd.DataFrame:
        """The ranks in each window by the rule of `RankTest.recommended`, without a bootstrap.

        In the I(2) model they are the first that neither the trace test nor the test of s given r
        rejects. In the I(1) model they are those `selected`.
        """
        return self._frame(self._recommended)

    @property
    def conclusion(self) -> str:
        """How far the windows agree with the whole sample on the `recommended` ranks, in words."""
        chosen = self._recommended
        if (whole := chosen[-1]) is None:
            return "No ranks are recommended, since the tests lack p-values."
        said = (
            f"With asymptotic p-values, at the {percent(self.level)} level, the tests point to "
            f"{description.ranks(*whole)}"
        )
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
        rival = description.ranks(*max(others, key=others.count))
        return f"{said}. The most frequent other choice is {rival}."

    @property
    def notes(self) -> tuple[str, ...]:
        """Caveats about the p-values and the windows."""
        spec, paths = self._windows.design.spec, self._paths
        found = [
            "The p-values are asymptotic and hold for one window at a time. In short windows the "
            "tests can reject true ranks far too often, and have little power against false ones. "
            "A rank test with the double bootstrap is more reliable, and may choose other ranks "
            "for the whole sample: use rank_test(bootstrap=999, double=True), with the model's "
            "sample= for a window.",
            *paths.whole.laws.notes,
            *self._window_notes(),
        ]
        if self.concentrated:
            found.append(
                "With the short-run coefficients of the whole sample, the tests in short windows "
                "can instead reject true ranks far too seldom."
            )
        if paths.whole.laws.of and spec.shifts + spec.trend_breaks:
            found.append(
                "Windows with all the shifts and breaks have the whole sample's critical values, "
                "which are approximate there. Those with none have the critical values of the "
                "model without them, and the others have no p-values."
            )
        if failed := int(np.isnan(paths.statistics).sum()):
            found.append(f"The search did not converge for {counted(failed, 'statistic')}.")
        return tuple(found)

    def plot(self, hypotheses: Any = None) -> "Figure":
        """Plot the trace statistics divided by their critical values.

        Parameters
        ----------
        hypotheses : int, tuple or list, optional
            The values of r or, in the I(2) model, the pairs (r, s) to plot. The default is the
            ranks recommended for the whole sample and their two neighbours in the sequence.

        Returns
        -------
        matplotlib.figure.Figure
            The figure, which can be changed, shown or saved.
        """
        return ranks_chart(self, hypotheses).figure()

    def to_dict(self) -> dict[str, Any]:
        """Return the result in the types of strict JSON.

        Returns
        -------
        dict
            The statistics, critical values, p-values, selected and recommended ranks, and settings.
            A table has the keys ``index``, ``columns`` and ``data``.
        """
        values = self._values("method", "level", "statistics", "critical_values", "pvalues")
        for name in ("selected", "recommended"):
            ranks = getattr(self, name).astype(object)
            values[name] = plain(ranks.where(ranks.notna(), None))
        return values

    @property
    def _hypotheses(self) -> pd.Index:
        ranks = self._paths.whole.ranks
        if self._windows.design.order == 1:
            return pd.Index([r for r, _ in ranks], name="r")
        return pd.MultiIndex.from_tuples(ranks, names=["r", "s"])

    @property
    def _recommended(self) -> list[Ranks | None]:
        return self._choices(self._paths.smallest)

    def _choices(self, pvalues: Array) -> list[Ranks | None]:
        decision = Decision(self._paths.whole)
        return [decision.ranks(first_accepted(row, self.level)) for row in pvalues]

    def _frame(self, chosen: list[Ranks | None]) -> pd.DataFrame:
        names = self._hypotheses.names
        rows = [(ranks or (None, None))[: len(names)] for ranks in chosen]
        return self._dated(np.array(rows, float), list(names)).astype("Int64")

    def _document(self) -> Document:
        paths, order, chosen = self._paths, self._windows.design.order, self._recommended

        def label(ranks: tuple[int, int | None] | None) -> str:
            return "n/a" if ranks is None else ",".join(map(str, ranks[:order]))

        rejected = [paths.pvalues <= self.level, paths.smallest <= self.level]
        marks = np.select(rejected, ["*", "+"], " ")
        rows = [
            [
                self._date(i),
                label(chosen[i]),
                *(
                    fixed(x, 1) + mark
                    for x, mark in zip(paths.statistics[i], marks[i], strict=True)
                ),
            ]
            for i in self._printed()
        ]
        heads = [self._end, "ranks", *(f"{label(ranks)} " for ranks in paths.whole.ranks)]
        caption = "Statistics by r in selected windows (* rejected)"
        if order == 2:
            caption = "Statistics by r,s in selected windows (* rejected; + rejected only given r)"
        return Document(
            f"Recursive I({order}) rank tests",
            [
                self._facts(("Estimator", description.estimator(self.method))),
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
    compiled: bool,
) -> RecursiveRanks:
    """The tests in the windows of the `plan`; by default of the fit's `order` and `method`."""
    design = solved.fitted.estimates.design
    if order is not None:
        design = Designs(design.spec).of_order(order)
    if method is None:
        method = "two_step" if (solved.method, design.order) == ("two_step", 2) else "ml"
    request = Request(method, level, resampling)
    require_choice("method", request.method, METHODS)
    p, method = design.spec.p, "two_step" if request.method == "two_step" else "ml"
    if design.order == 1 and method == "two_step":
        raise CointvarError("method='two_step' is only for the I(2) tests. Leave `method` out.")
    searched = sum(needs_search(p, r, s) for r, s in hypotheses(p))
    most = MOST_WINDOWS
    if design.order == 2 and method == "ml" and searched:
        most = max(_SEARCHES // searched, _FEWEST_WINDOWS)
    windows, asked = plan.windows(design, most)
    paths = _rank_paths(windows, request, searching.require_compiled(compiled))
    return RecursiveRanks(windows, asked, bool(plan.concentrated), paths, method)


def ranks_chart(found: RecursiveRanks, hypotheses: Any = None) -> Chart:
    """Chart the trace statistics divided by their critical values."""
    ratios = found.statistics / found.critical_values
    known, scale = list(ratios), f"statistic / {percent(found.level)} crit. value"
    if hypotheses is None:
        picked = [ranks[0] if ranks[1] is None else ranks for ranks in found._recommended if ranks]
        last = known.index(picked[-1]) if picked and picked[-1] in known else len(known) - 1
        hypotheses = known[max(min(last + 2, len(known)) - 3, 0) :][:3]
    elif isinstance(hypotheses, tuple) and hypotheses in known:
        hypotheses = [hypotheses]
    shown, _ = chosen(known, hypotheses, "hypotheses")
    bound, labels = 1.0, (scale, "rejects above 1")
    if ratios[shown].isna().all(axis=None):
        ratios, bound, labels = found.statistics, np.nan, ("statistic", "")
    panels = [
        Panel(
            description.ranks(*(ranks if isinstance(ranks, tuple) else (ranks, None))),
            paths.against(ratios[ranks], bound, labels),
        )
        for ranks in shown
    ]
    title = f"Rank tests, by the {found._moving_end} of the window"
    return Chart(title, panels, 3 if len(panels) == 3 else None)
