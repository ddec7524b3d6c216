"""A chart as a matplotlib figure, or as tiles of SVG. Pyplot and its windows are not involved."""

import io
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import MaxNLocator, ScalarFormatter

from cointvar._display.document import Tile
from cointvar._display.text import printable
from cointvar._plots.drawing import BLACK, GREY, Draw

# In inches, and the type in points.
_WIDTH, _HEIGHT, _TYPE = 3.6, 1.9, 8.5
# A user's name is never a formula.
_PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
_KEY: dict[str, Any] = {"frameon": False, "fontsize": _TYPE, "handlelength": 2.6}
# The same report gives the same bytes, whatever the user's own settings.
_PAGE = {"svg.hashsalt": "cointvar", "svg.fonttype": "none"}
_NOT_STYLE = ("backend", "interactive", "toolbar", "webagg", "date.epoch", "_internal")
# Matplotlib's settings belong to the whole process, so one thread draws at a time.
_DRAWING = threading.RLock()


@contextmanager
def _page_settings() -> Iterator[None]:
    """Change the settings that differ from a page's, and put back those alone."""
    settings: Any = matplotlib.rcParams
    defaults: Any = matplotlib.rcParamsDefault
    wanted = {key: defaults[key] for key in defaults if not key.startswith(_NOT_STYLE)} | _PAGE
    with _DRAWING:
        own = {key: settings[key] for key in wanted if settings[key] != wanted[key]}
        try:
            settings.update({key: wanted[key] for key in own})
            yield
        finally:
            # Another thread may have made a setting of its own meanwhile.
            settings.update({key: x for key, x in own.items() if settings[key] == wanted[key]})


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
    with _DRAWING:
        return _whole(title, panels, columns, square)


def _whole(
    title: str, panels: Sequence[tuple[str, Draw]], columns: int | None, square: bool
) -> Figure:
    count = len(panels)
    columns = min(columns or (1 if count < 3 else 2 if count < 7 else 3), count)
    rows = -(-count // columns)
    width, height = (7.2, 2.6) if columns == 1 else (_WIDTH if columns < 4 else 2.6, _HEIGHT)
    if square:
        width, height = 4.4, 4.0
    spacing = ConstrainedLayoutEngine(h_pad=0.07, w_pad=0.08)
    figure = Plot((width * columns, height * rows + 0.7), layout=spacing, facecolor="white")
    for number, (name, draw) in enumerate(panels, 1):
        axes = _drawn(figure.add_subplot(rows, columns, number), draw)
        if (own := printable(name)) != title:
            axes.set_title(own, loc="left", fontsize=_TYPE + 1, color=BLACK, wrap=True, **_PLAIN)
    figure.suptitle(printable(title), fontsize=_TYPE + 2.5, color=BLACK, **_PLAIN)
    if entries := _entries(figure.axes):
        _key(figure, entries, loc="outside lower center", ncols=3 if width * columns < 5 else 6)
    return figure


def tiles(panels: Sequence[tuple[str, Draw]], square: bool) -> list[Tile]:
    """A drawing of each panel, without its title; then one of the key, if there is any."""
    height, drawn = _WIDTH * 0.75 if square else _HEIGHT, []
    with _page_settings():
        for _, draw in panels:
            axes = Figure((_WIDTH, height)).add_axes((0.145, 0.14, 0.81, 0.77))
            drawn.append(_drawn(axes, draw))
            if axes.get_xlabel():
                axes.set_position((0.145, 0.43 / height, 0.81, 0.93 - 0.43 / height))
        found = [Tile(name, _svg(a.figure)) for (name, _), a in zip(panels, drawn, strict=True)]
        if entries := _entries(drawn):
            key = Figure((_WIDTH, 0.06 + 0.19 * -(-len(entries) // 2)))
            _key(key, entries, loc="center left", ncols=2, borderaxespad=0, columnspacing=1.2)
            found.append(Tile("", _svg(key)))
    return found


def _drawn(axes: Any, draw: Draw) -> Any:
    axes.set_facecolor("white")
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set(color=GREY, linewidth=0.6)
    axes.tick_params(labelsize=_TYPE, labelcolor=BLACK, color=GREY, length=2.5, width=0.6, pad=2)
    axes.grid(axis="y", color="#E4E4E4", linewidth=0.5)
    axes.set_axisbelow(True)
    axes.margins(x=0.01, y=0.08)
    axes.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    numbers = ScalarFormatter()
    numbers.set_powerlimits((-4, 5))
    axes.yaxis.set_major_formatter(numbers)
    draw(axes)
    for axis in (axes.xaxis, axes.yaxis):
        axis.get_offset_text().set(fontsize=_TYPE - 1, color=BLACK)
        axis.label.set(fontsize=_TYPE, color=BLACK)
    return axes


def _entries(drawn: Iterable[Any]) -> dict[str, Any]:
    """An artist for each label. Matplotlib hides one that begins with _, so names get a space."""
    pairs = (pair for axes in drawn for pair in zip(*axes.get_legend_handles_labels(), strict=True))
    return {printable(label): artist for artist, label in pairs}


def _key(figure: Figure, entries: dict[str, Any], **place: Any) -> None:
    legend = figure.legend(list(entries.values()), list(entries), **_KEY, **place)
    for text in legend.get_texts():
        text.set(color=BLACK, **_PLAIN)


def _svg(figure: Figure) -> str:
    text = io.StringIO()
    figure.savefig(
        text, format="svg", metadata=dict.fromkeys(["Creator", "Date", "Format", "Type"])
    )
    svg = text.getvalue()
    return svg[svg.index("<svg") :]
