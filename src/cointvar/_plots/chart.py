"""What a plot shows, before it is laid out as one figure or as the tiles of a page."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from cointvar._display.document import Picture, Tile
from cointvar._errors import CointvarError, listing, suggestion
from cointvar._plots.drawing import Draw

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# More series than this are not legible on a page.
MOST_SERIES = 12


class Panel(NamedTuple):
    """One pair of axes. What `draw` labels goes into the chart's key."""

    title: str
    draw: Draw


@dataclass(frozen=True)
class Chart:
    """Panels, row by row. Without a number of `columns`, they are laid out by their count."""

    title: str
    panels: Sequence[Panel]
    columns: int | None = None
    square: bool = False

    def figure(self) -> "Figure":
        """All the panels in one figure."""
        from cointvar._plots import layout

        return layout.whole(self.title, self.panels, self.columns, self.square)

    def picture(self) -> Picture:
        """Each panel by itself, for a page that arranges them to suit its width."""

        def drawings() -> list[Tile]:
            from cointvar._plots import tiles

            return tiles.tiles(self.panels, self.square)

        return Picture(self.title, drawings, self.columns == 2 or len(self.panels) in (1, 2, 4))


def chosen(
    known: Sequence[Any], given: Any, argument: str, most: int = MOST_SERIES
) -> tuple[list[Any], str]:
    """Which of the `known` series to draw, and words for the title if the default omits some."""
    if given is None:
        omitted = f" (the first {most} of {len(known)} {argument})" if len(known) > most else ""
        return list(known[:most]), omitted
    several = hasattr(given, "__iter__") and not isinstance(given, str)
    wanted = list(given) if several else [given]
    offer = f"Choose from {listing(map(repr, known))}."
    if not wanted:
        raise CointvarError(f"{argument} is empty, so there is nothing to plot. {offer}")
    for name in wanted:
        if name not in list(known):
            hint = suggestion(name, map(str, known))
            raise CointvarError(f"{argument}: there is no {name!r} to plot.{hint} {offer}")
    return wanted, ""
