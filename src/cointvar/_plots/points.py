"""Drawings without a time axis: roots in the plane, and the replications of a bootstrap."""

from typing import Any

import numpy as np
import pandas as pd

from cointvar._display.document import percent
from cointvar._plots.drawing import BLACK, BLUE, GREY, RED, Draw


def roots(table: pd.DataFrame) -> Draw:
    """Draw the roots in `table` (real, imag, modulus, imposed) with the unit circle."""

    def draw(axes: Any) -> None:
        angles = np.linspace(0, 2 * np.pi, 181)
        axes.plot(np.cos(angles), np.sin(angles), color=GREY, linewidth=0.8)
        for rule in (axes.axhline, axes.axvline):
            rule(0, color="#D0D0D0", linewidth=0.5, zorder=1)
        outside = ~table.imposed & (table.modulus > 1)
        kinds = (
            (table.imposed, f"{table.imposed.sum()} imposed at one", "s", BLACK, "none"),
            (~table.imposed & ~outside, "estimated", "o", BLUE, BLUE),
            (outside, "explosive", "X", RED, RED),
        )
        for which, label, marker, edge, fill in kinds:
            if which.any():
                look = {"color": edge, "markerfacecolor": fill, "markersize": 5, "label": label}
                axes.plot(table.real[which], table.imag[which], marker, **look)
        reach = 1.12 * max(table.modulus.max(), 1)
        axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
        axes.set(xlabel="real part", ylabel="imaginary part")
        axes.locator_params(nbins=5, steps=[1, 5, 10])
        axes.grid(False)

    return draw


def replications(draws: pd.Series, statistic: float, point: float, level: float) -> Draw:
    """A histogram of the `draws`, with the data's `statistic` and the critical value `point`."""

    def draw(axes: Any) -> None:
        values = draws.dropna().to_numpy()
        bins = int(np.clip(np.sqrt(len(values)), 5, 40))
        counts, edges = np.histogram(values, bins)
        axes.stairs(counts, edges, fill=True, color="#9CC8E1", label="replications")
        if np.isfinite(point):
            dashed = {"color": RED, "linestyle": (0, (4, 2)), "linewidth": 1.1}
            axes.axvline(point, label=f"{percent(level)} critical value", **dashed)
        axes.axvline(statistic, color=BLACK, linewidth=1.6, label="the data's statistic")
        axes.margins(x=0.05)
        axes.set_xlabel("likelihood-ratio statistic")

    return draw
