"""A chart as a matplotlib figure, and the look of its axes. Pyplot is not involved."""

import io
import threading
from collections.abc import Iterable, Sequence
from typing import Any

from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from cointvar._display.text import printable
from cointvar._plots.drawing import BLACK, GREY, Draw

# In inches, and the type in points.
WIDTH, HEIGHT, _TYPE = 3.6, 1.9, 8.5
# A user's name is never a formula.
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
_KEY: dict[str, Any] = {"frameon": False, "fontsize": _TYPE, "handlelength": 2.6}
# Matplotlib's settings belong to the whole process, so one thread draws at a time.
DRAWING = threading.RLock()


class Plot(Figure):
    """A figure that shows in a notebook, though pyplot does not hold it."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=110)
        return image.getvalue()

    def show(self, warn: bool = True) -> None:
        """Hand the figure to pyplot, which opens a window where there is a display."""
        from matplotlib import pyplot

        if self.canvas.manager is None:
            this: Any = lambda *_, **__: self  # noqa: E731
            pyplot.figure(FigureClass=this)
        pyplot.show()


def whole(
    title: str, panels: Sequence[tuple[str, Draw]], columns: int | None, square: bool
) -> Figure:
    """The panels in a grid, under the title and above the key."""
    with DRAWING:
        return _whole(title, panels, columns, square)


def _whole(
    title: str, panels: Sequence[tuple[str, Draw]], columns: int | None, square: bool
) -> Figure:
    count = len(panels)
    columns = min(columns or (1 if count < 3 else 2 if count < 7 else 3), count)
    rows = -(-count // columns)
    width, height = (7.2, 2.6) if columns == 1 else (WIDTH if columns < 4 else 2.6, HEIGHT)
    if square:
        width, height = 4.4, 4.0
    spacing = ConstrainedLayoutEngine(h_pad=0.07, w_pad=0.08)
    figure = Plot((width * columns, height * rows + 0.7), layout=spacing, facecolor="white")
    for number, (name, draw) in enumerate(panels, 1):
        axes = drawn(styled(figure.add_subplot(rows, columns, number)), draw)
        if (own := printable(name)) != title:
            axes.set_title(own, loc="left", fontsize=_TYPE + 1, color=BLACK, wrap=True, **_PLAIN)
    figure.suptitle(printable(title), fontsize=_TYPE + 2.5, color=BLACK, **_PLAIN)
    if entries := key_entries(figure.axes):
        add_key(figure, entries, loc="outside lower center", ncols=3 if width * columns < 5 else 6)
    return figure


def styled(axes: Any) -> Any:
    """Give new `axes` the look that all panels share."""
    axes.set_facecolor("white")
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set(color=GREY, linewidth=0.6)
    axes.tick_params(labelsize=_TYPE, labelcolor=BLACK, color=GREY, length=2.5, width=0.6, pad=2)
    axes.grid(axis="y", color="#E4E4E4", linewidth=0.5)
    axes.set_axisbelow(True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.get_offset_text().set(fontsize=_TYPE - 1, color=BLACK)
        axis.label.set(fontsize=_TYPE, color=BLACK)
    return axes


def drawn(axes: Any, draw: Draw) -> Any:
    """Draw a panel, with the margins and the vertical scale that it has unless it sets its own."""
    axes.margins(x=0.01, y=0.08)
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    numbers = ScalarFormatter()
    numbers.set_powerlimits((-4, 5))
    axes.yaxis.set_major_formatter(numbers)
    draw(axes)
    return axes


def key_entries(every: Iterable[Any]) -> dict[str, Any]:
    """An artist for each label. Matplotlib hides one that begins with _, so names get a space."""
    pairs = (pair for axes in every for pair in zip(*axes.get_legend_handles_labels(), strict=True))
    return {printable(label): artist for artist, label in pairs}


def add_key(figure: Figure, entries: dict[str, Any], **place: Any) -> None:
    """Explain the `entries` in a legend, in which their labels stay text."""
    legend = figure.legend(list(entries.values()), list(entries), **_KEY, **place)
    for text in legend.get_texts():
        text.set(color=BLACK, **_PLAIN)
