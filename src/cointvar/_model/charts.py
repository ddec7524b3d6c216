"""What the plots of the data, the rank tests and the checks of a fit show."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from cointvar._display.document import percent, probability
from cointvar._errors import CointvarError, require_choice, require_integer
from cointvar._model import wording
from cointvar._plots import paths, points
from cointvar._plots.chart import MOST_SERIES, Chart, Panel, chosen

if TYPE_CHECKING:
    from cointvar._model.cvar import CVAR
    from cointvar._model.diagnostics import Diagnostics
    from cointvar._model.rank_result import RankTest
    from cointvar._model.recursive_beta import RecursiveBeta
    from cointvar._model.recursive_ranks import RecursiveRanks
    from cointvar._model.stability import StabilityTest

_ON_THE_WAY = 6


def data(model: "CVAR", variables: Any = None, differences: int = 1) -> Chart:
    """A row for each series, exogenous ones included: its level, and then its differences."""
    if require_integer("differences", differences, 0) > 2:
        raise CointvarError(f"differences must be 0, 1 or 2, not {differences}.")
    spec = model._spec
    both = np.hstack([spec.variables.values, spec.exogenous.values])
    frame = pd.DataFrame(both, spec.index, [*spec.variables.names, *spec.exogenous.names])
    names, omitted = chosen(list(frame), variables, "variables")
    panels = []
    for name in names:
        series = frame[name].iloc[spec.first - spec.lags : spec.last + 1]
        panels.append(Panel(name, paths.line(series)))
        for words in ("difference", "second difference")[:differences]:
            series = series.diff()
            panels.append(Panel(f"{name}, {words}", paths.line(series, around=0)))
    title = "The data in levels" + " and differences" * bool(differences) + omitted
    return Chart(title, panels, differences + 1 if differences else None)


def rank_draws(ranks: "RankTest", hypotheses: Any = None, most: int = _ON_THE_WAY) -> Chart:
    """The bootstrap of some `hypotheses`; by default the last that the sequence tests."""
    outcome, decision = ranks._outcome, ranks._decision
    if not outcome.replications:
        raise CointvarError(
            "These tests have no bootstrap distribution to plot. Use rank_test(bootstrap=999)."
        )
    known = [r if s is None else (r, s) for r, s in outcome.ranks]
    if hypotheses is None:
        hypotheses = known[: decision.stop.position + 1][-most:]
    elif isinstance(hypotheses, tuple) and hypotheses in known:
        hypotheses = [hypotheses]
    panels = []
    for i in map(known.index, chosen(known, hypotheses, "hypotheses")[0]):
        found, statistic = outcome.replications[i], outcome.trace.statistics[i]
        title = f"{wording.hypothesis(*outcome.ranks[i])}: p-value "
        title += probability(decision.resampled[i]) + ", selected" * (known[i] == ranks.selected)
        draws, point = pd.Series(found.valid[:, 0]), found.critical_value(ranks.level)
        panels.append(Panel(title, points.replications(draws, statistic, point, ranks.level)))
    return Chart("Bootstrap distributions of the rank statistics", panels)


def of_diagnostics(found: "Diagnostics", kind: str, variables: Any = None) -> Chart:
    """The chart of this `kind`."""
    require_choice("kind", kind, ("residuals", "roots"))
    if kind == "roots" and variables is not None:
        raise CointvarError("The roots belong to all the variables. Leave `variables` out.")
    return roots(found) if kind == "roots" else residuals(found, variables)


def residuals(found: "Diagnostics", variables: Any = None) -> Chart:
    """Each equation's standardised residuals."""
    frame = found.std_resid
    names, omitted = chosen(list(frame), variables, "variables")
    panels = [Panel(name, paths.residuals(frame[name], found.threshold)) for name in names]
    return Chart(f"Standardised residuals{omitted}", panels)


def roots(found: "Diagnostics") -> Chart:
    """The companion matrix's eigenvalues."""
    title = "Roots of the companion matrix"
    return Chart(title, [Panel(title, points.roots(found.roots))], square=True)


def break_path(test: "StabilityTest") -> Chart:
    """The statistic at each possible date of a break."""
    bound = test.critical_values.get(0.05, np.nan)
    draw = paths.against(test.path, bound, ("LR statistic", "5% point of its maximum"))
    title = "By the first date of the new regime"
    return Chart(test.name, [Panel(title, draw)])


def recursive_beta(found: "RecursiveBeta", vectors: Any = None) -> Chart:
    """The entries of beta that change from one window to another."""
    beta = found.beta
    numbers = list(beta.columns.unique(0))
    numbers, _ = chosen(numbers, vectors, "vectors", len(numbers))
    moving = beta.max() - beta.min() > 1e-9 * beta.abs().max()
    entries = [(j, row) for j in numbers for row in beta[j] if moving[j, row]]
    if not entries:
        raise CointvarError(
            "No entry of beta changes between the windows, so there is nothing to plot. Free some "
            "entries, or use more windows."
        )
    entries, omitted = chosen(entries, None, "entries", MOST_SERIES * (1 if vectors is None else 9))
    whole = beta.iloc[found.nobs.argmax()]
    panels = [
        Panel(
            f"Relation {j}: {row}",
            paths.line(beta[j, row], around=whole[j, row], label="whole sample"),
        )
        for j, row in entries
    ]
    return Chart(f"Estimates of beta, by the {found._moving_end} of the window{omitted}", panels)


def recursive_ranks(found: "RecursiveRanks", hypotheses: Any = None) -> Chart:
    """Statistics over their critical values; by default for the ranks that the whole sample
    selects, and their neighbours in the sequence."""
    ratios = found.statistics / found.critical_values
    known, scale = list(ratios), f"statistic / {percent(found.level)} point"
    if hypotheses is None:
        picked = [ranks[0] if ranks[1] is None else ranks for ranks in found._selected if ranks]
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
            wording.hypothesis(*(ranks if isinstance(ranks, tuple) else (ranks, None))),
            paths.against(ratios[ranks], bound, labels),
        )
        for ranks in shown
    ]
    title = f"Rank tests, by the {found._moving_end} of the window"
    return Chart(title, panels, 3 if len(panels) == 3 else None)
