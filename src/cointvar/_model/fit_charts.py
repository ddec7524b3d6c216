"""What the plots of the relations, the trends, the forecasts and the responses show."""

from typing import TYPE_CHECKING, Any

import scipy

from cointvar._display.document import percent
from cointvar._errors import CointvarError, require_choice, require_integer
from cointvar._plots import paths
from cointvar._plots.chart import Chart, Panel, chosen

if TYPE_CHECKING:
    from cointvar._model.common_trends import CommonTrends
    from cointvar._model.forecast import Forecast
    from cointvar._model.impulse_response import ImpulseResponse, VarianceDecomposition

_OF = ("", " of the differences", " of the second differences")
_PARTS = {"i2": "I(2) part", "i1": "I(1) part"}
_MOST_RESPONSES = 6


def of_trends(found: "CommonTrends", kind: str, variables: Any = None) -> Chart:
    """The chart of this `kind`."""
    require_choice("kind", kind, ("trends", "relations", "decomposition"))
    if kind == "decomposition":
        return decomposition(found, variables)
    if variables is not None:
        raise CointvarError(f"The {kind} mix all the variables. Leave `variables` out.")
    return trends(found) if kind == "trends" else relations(found)


def relations(found: "CommonTrends") -> Chart:
    """The stationary relations about their means, and then the combinations that are I(1)."""
    panels = [
        Panel(f"Stationary relation {j}", paths.line(series, around=series.mean()))
        for j, series in found.relations.items()
    ]
    panels += [Panel(f"I(1) combination {j}", paths.line(x)) for j, x in found.i1_relations.items()]
    if not panels:
        raise CointvarError("With r = 0 there is no relation to plot. Plot the trends instead.")
    panels, omitted = chosen(panels, None, "relations")
    return Chart(f"The relations{omitted}", panels)


def trends(found: "CommonTrends") -> Chart:
    """The cumulated shocks."""
    panels = [
        Panel(f"I({order}) trend {j}", paths.line(series, around=0))
        for order, frame in ((2, found.trends2), (1, found.trends1))
        for j, series in frame.items()
    ]
    if not panels:
        raise CointvarError("With r = p there is no trend to plot. Plot the relations instead.")
    panels, omitted = chosen(panels, None, "trends")
    return Chart(f"The common trends{omitted}", panels)


def decomposition(found: "CommonTrends", variables: Any = None) -> Chart:
    """A row for each variable, and a column for each part of it that is not zero throughout."""
    parts = found.decomposition
    names, omitted = chosen(list(found.c1), variables, "variables")
    kinds = [kind for kind in parts.columns.unique(0) if parts[kind].to_numpy().any()]
    panels = [
        Panel(f"{name}: {_PARTS.get(kind, f'{kind} part')}", paths.line(parts[kind, name]))
        for name in names
        for kind in kinds
    ]
    return Chart(f"Parts that add up to the data{omitted}", panels, len(kinds))


def forecasts(found: "Forecast", variables: Any = None, history: int | None = None) -> Chart:
    """A fan for each variable, after `history` observations."""
    mean, lower, upper, errors = found.mean, found.lower, found.upper, found.std_errors
    names, omitted = chosen(list(mean), variables, "variables")
    count = max(4 * len(mean), 20) if history is None else require_integer("history", history, 1)
    past, actual = found.history.iloc[-count:], found.actual
    # A bootstrap keeps one interval only.
    inner = [] if found._bands else [miss for miss in (0.2, 0.5) if miss > found.level]
    panels = []
    for name in names:
        bands = {found.level: (lower[name], upper[name])}
        for miss in inner:
            reach = -scipy.special.ndtri(miss / 2) * errors[name]
            bands[miss] = mean[name] - reach, mean[name] + reach
        labelled = {f"{percent(1 - miss)} interval": band for miss, band in bands.items()}
        panels.append(Panel(name, paths.fan(past[name], mean[name], labelled, actual[name])))
    return Chart(f"Forecasts{_OF[found.difference]}, with intervals{omitted}", panels)


def responses(found: "ImpulseResponse", variables: Any = None, shocks: Any = None) -> Chart:
    """A row for each variable, and a column for each shock."""
    frame, lower, upper = found.responses, found.lower, found.upper
    known = list(frame.columns.unique(0))
    rows, omitted = chosen(known, variables, "variables", _MOST_RESPONSES)
    columns, others = chosen(known, shocks, "shocks", _MOST_RESPONSES)
    label = f"{percent(1 - found.level)} bootstrap band, pointwise" if found.level else ""
    panels = []
    for name in rows:
        for shock in columns:
            at = shock, name
            band = None if lower is None or upper is None else (lower[at], upper[at])
            panels.append(Panel(f"{shock} \u2192 {name}", paths.response(frame[at], band, label)))
    title = f"Responses{_OF[found.difference]} to {found.kind} shocks{omitted or others}"
    return Chart(title, panels, len(columns) if len(columns) > 1 else None)


def shares(found: "VarianceDecomposition", variables: Any = None) -> Chart:
    """For each variable, the shocks' shares one upon another."""
    frame = found.shares
    names, omitted = chosen(list(frame.columns.unique(0)), variables, "variables")
    panels = [Panel(name, paths.stacked(frame[name])) for name in names]
    title = f"The shocks' shares in the forecast error variances{_OF[found.difference]}{omitted}"
    return Chart(title, panels)
