"""Drawings of series over time, or over horizons. Each function returns what draws one panel."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cointvar._plots.drawing import BLACK, BLUE, GREY, RED, Draw
from cointvar._plots.time_axis import places

_FILLS = ("#0072B2", "#E69F00", "#009E73", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#999999")
_SHADES = ("#D6E8F3", "#AED2E7", "#80B9D9")
_HATCHES = ("", "///", "...", "\\\\\\", "xxx")
_BOUND = {"color": RED, "linestyle": (0, (4, 2)), "linewidth": 0.9}

Band = tuple[pd.Series, pd.Series]


def line(series: pd.Series, *, around: float | None = None, label: str = "") -> Draw:
    """One series, with a rule at the value that it moves `around`, and a `label` for that."""

    def draw(axes: Any) -> None:
        _path(axes, series, color=BLUE)
        if around is not None:
            axes.axhline(around, color=GREY, linewidth=0.6, zorder=1.5, label=label or None)

    return draw


def against(series: pd.Series, bound: float, labels: tuple[str, str]) -> Draw:
    """Draw a statistic with its critical value `bound`, which is NaN if there is none."""

    def draw(axes: Any) -> None:
        _path(axes, series, color=BLUE, label=labels[0])
        if np.isfinite(bound):
            axes.axhline(bound, label=labels[1], **_BOUND)
        top = np.nanmax([0.0, bound, *series])
        axes.set_ylim(0, 1.1 * top or 1)

    return draw


def residuals(series: pd.Series, threshold: float) -> Draw:
    """Standardised residuals, with a ring around each that is beyond the `threshold`."""

    def draw(axes: Any) -> None:
        x, large = _path(axes, series, color=BLUE, linewidth=0.8), series.abs() > threshold
        axes.axhline(0, color=GREY, linewidth=0.6, zorder=1.5)
        axes.axhline(threshold, label=f"\u00b1{threshold:.2f} std. dev.", **_BOUND)
        axes.axhline(-threshold, **_BOUND)
        if large.any():
            rings = {"color": RED, "markerfacecolor": "none", "markersize": 5}
            axes.plot(x[large.to_numpy()], series[large].to_numpy(), "o", label="large", **rings)

    return draw


def fan(past: pd.Series, mean: pd.Series, bands: Mapping[str, Band], actual: pd.Series) -> Draw:
    """Forecasts that go on from the `past`, inside `bands`, the widest first."""

    def draw(axes: Any) -> None:
        x = places(axes, past.index.append(mean.index))
        last = past.to_numpy()[-1:]
        ahead = x[len(past) - len(last) :]
        axes.plot(x[: len(past)], past.to_numpy(), color=BLACK, linewidth=1.1, label="data")
        path = {"color": BLUE, "linewidth": 1.4, "linestyle": (0, (4, 1.2))}
        axes.plot(ahead, np.append(last, mean), label="forecast", **path)
        for shade, (label, band) in zip(_SHADES, bands.items(), strict=False):
            limits = (np.append(last, limit) for limit in band)
            axes.fill_between(ahead, *limits, color=shade, linewidth=0, label=label)
        if actual.notna().any():
            dots = {"color": RED, "markersize": 3, "label": "outcome"}
            axes.plot(x[len(past) :], actual.to_numpy(), "o", **dots)

    return draw


def response(series: pd.Series, band: Band | None, label: str) -> Draw:
    """A response by horizon, inside its `band`."""

    def draw(axes: Any) -> None:
        x = _path(axes, series, color=BLUE, linewidth=1.4)
        axes.axhline(0, color=GREY, linewidth=0.6, zorder=1.5)
        if band:
            limits = (limit.to_numpy() for limit in band)
            axes.fill_between(x, *limits, color="#C2DDED", linewidth=0, label=label)
        _horizons(axes)

    return draw


def stacked(shares: pd.DataFrame) -> Draw:
    """Shares by horizon, one upon another."""

    def draw(axes: Any) -> None:
        x, base = places(axes, shares.index), np.zeros(len(shares))
        edges = np.append(x, x[-1] + 1) - 0.5
        for k, (name, share) in enumerate(shares.items()):
            look = {"facecolor": _FILLS[k % len(_FILLS)], "hatch": _HATCHES[k % len(_HATCHES)]}
            top = base + share.to_numpy()
            look |= {"edgecolor": "white", "label": f" {name}"}
            axes.stairs(top, edges, baseline=base, fill=True, linewidth=0, **look)
            base = top
        axes.set_ylim(0, max(base.max(), 1))
        _horizons(axes)

    return draw


def _horizons(axes: Any) -> None:
    place = axes.get_subplotspec()
    if place is None or place.is_last_row():
        axes.set_xlabel("periods ahead")


def _path(axes: Any, series: pd.Series, **look: Any) -> Any:
    x, y = places(axes, series.index), series.to_numpy(float)
    # A line through one point, or between gaps, would not show.
    known = np.pad(np.isfinite(y), 1)
    if (alone := known[1:-1] & ~known[:-2] & ~known[2:]).any():
        look |= {"marker": "o", "markersize": 2.5, "markevery": alone.tolist()}
    axes.plot(x, y, **{"linewidth": 1.1} | look)
    return x
