"""A chart as tiles of SVG, one for each panel, for a page."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache
from typing import Any

import matplotlib
from matplotlib.backends.backend_svg import RendererSVG
from matplotlib.figure import Figure
from matplotlib.textpath import text_to_path
from matplotlib.ticker import AutoLocator, ScalarFormatter
from matplotlib.transforms import offset_copy

from cointvar._display.document import Tile
from cointvar._plots.drawing import Draw
from cointvar._plots.layout import DRAWING, HEIGHT, WIDTH, add_key, drawn, key_entries, styled

# The same report gives the same bytes, whatever the user's own settings.
_PAGE = {"svg.hashsalt": "cointvar", "svg.fonttype": "none"}
_NOT_STYLE = ("backend", "interactive", "toolbar", "webagg", "date.epoch", "_internal")
# In points, from an axis to its label, past the ticks' numbers.
_BELOW, _BESIDE = 17, 29


def tiles(panels: Sequence[tuple[str, Draw]], square: bool) -> list[Tile]:
    """A drawing of each panel, without its title; then one of the key, if there is any."""
    height, found = WIDTH * 0.75 if square else HEIGHT, []
    entries: dict[str, Any] = {}
    with _page_settings():
        axes = _axes(height)
        for name, draw in panels:
            try:
                entries |= key_entries([drawn(axes, draw)])
                bottom, top = (0.43 / height, 0.93) if axes.get_xlabel() else (0.14, 0.91)
                axes.set_position((0.145, bottom, 0.81, top - bottom))
                found.append(Tile(name, _svg(axes.figure)))
                _wipe(axes)
            except BaseException:
                _axes.cache_clear()
                raise
        if entries:
            key = Figure((WIDTH, 0.06 + 0.19 * -(-len(entries) // 2)))
            add_key(key, entries, loc="center left", ncols=2, borderaxespad=0, columnspacing=1.2)
            found.append(Tile("", _svg(key)))
    return found


@cache
def _axes(height: float) -> Any:
    """The axes on which all tiles take turns, since axes and ticks cost more to make than to draw.

    Their texts have fixed places: to find places, matplotlib would lay the ticks out again.
    """
    figure = Figure((WIDTH, height))
    axes = styled(figure.add_axes((0, 0, 1, 1)))
    axes.set_title("", y=1)
    below = offset_copy(axes.transAxes, figure, y=-_BELOW, units="points")
    beside = offset_copy(axes.transAxes, figure, x=-_BESIDE, units="points")
    axes.xaxis.set_label_coords(0.5, 0, below)
    axes.yaxis.set_label_coords(0, 0.5, beside)
    return axes


def _wipe(axes: Any) -> None:
    """Undo all that a panel may do to `axes`. Their own `clear` would discard the ticks too."""
    for artist in (*axes.lines, *axes.collections, *axes.patches, *axes.texts):
        artist.remove()
    axes.relim()
    axes.set(xlim=(0, 1), ylim=(0, 1), autoscale_on=True, aspect="auto", xlabel="", ylabel="")
    axes.set_prop_cycle(None)
    axes.xaxis.set(major_locator=AutoLocator(), major_formatter=ScalarFormatter())
    axes.grid(True, axis="y")


@contextmanager
def _page_settings() -> Iterator[None]:
    """Change the settings that differ from a page's, and put back those alone."""
    settings: Any = matplotlib.rcParams
    defaults: Any = matplotlib.rcParamsDefault
    wanted = {key: defaults[key] for key in defaults if not key.startswith(_NOT_STYLE)} | _PAGE
    with DRAWING:
        own = {key: settings[key] for key in wanted if settings[key] != wanted[key]}
        try:
            settings.update({key: wanted[key] for key in own})
            yield
        finally:
            # Another thread may have made a setting of its own meanwhile.
            settings.update({key: x for key, x in own.items() if settings[key] == wanted[key]})


class _Renderer(RendererSVG):
    """Measures a text once for all tiles, whose ticks mostly have the same labels."""

    def get_text_width_height_descent(self, s: str, prop: Any, ismath: Any) -> Any:
        return _measured(s, prop.copy(), ismath)


@lru_cache(maxsize=1024)
def _measured(text: str, font: Any, ismath: Any) -> Any:
    return text_to_path.get_text_width_height_descent(text, font, ismath)


def _svg(figure: Figure) -> str:
    text, unsigned = io.StringIO(), dict.fromkeys(["Creator", "Date", "Format", "Type"])
    # SVG counts in points.
    figure.set_dpi(72)
    renderer: Any = _Renderer(*figure.bbox.size, text, metadata=unsigned)  # type: ignore[no-untyped-call]
    figure.draw(renderer)
    renderer.finalize()
    svg = text.getvalue()
    return svg[svg.index("<svg") :]
