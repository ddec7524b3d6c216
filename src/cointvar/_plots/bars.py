"""Contributions of either sign as stacked bars over time."""

from typing import Any

import numpy as np
import pandas as pd

from cointvar._plots.drawing import BLACK, GREY, Draw
from cointvar._plots.paths import _FILLS, _HATCHES
from cointvar._plots.time_axis import places


def contributions(parts: pd.DataFrame, total: str) -> Draw:
    """Stack the positive `parts` above zero and the others below, with a line for their `total`."""

    def draw(axes: Any) -> None:
        x = np.asarray(axes.convert_xunits(_registered(axes, parts.index)), float)
        half = np.diff(x) / 2 if len(x) > 1 else np.array([0.5])
        edges = np.concatenate([x[:1] - half[0], x[:-1] + half[: len(x) - 1], x[-1:] + half[-1]])
        bases = np.zeros((2, len(parts)))
        for k, (name, part) in enumerate(parts.items()):
            look = {"facecolor": _FILLS[k % len(_FILLS)], "hatch": _HATCHES[k % len(_HATCHES)]}
            look |= {"edgecolor": "white"}
            tops = bases + np.stack([part.clip(lower=0), part.clip(upper=0)])
            for base, top, label in zip(bases, tops, (f" {name}", None), strict=True):
                axes.stairs(top, edges, baseline=base, fill=True, linewidth=0, label=label, **look)
            bases = tops
        axes.axhline(0, color=GREY, linewidth=0.6)
        dot = {"marker": "o", "markersize": 3} if len(x) == 1 else {}
        axes.plot(x, bases.sum(axis=0), color=BLACK, linewidth=1.1, label=total, **dot)
        low, high = bases[1].min(), bases[0].max()
        axes.set_ylim(low - 0.05 * (high - low), high + 0.05 * (high - low) or 1)

    return draw


def _registered(axes: Any, index: pd.Index) -> Any:
    """Place `index` on `axes`, which must know its units before it can turn dates into numbers."""
    x = places(axes, index)
    axes.xaxis.update_units(x)
    return x
