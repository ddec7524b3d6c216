"""What a result shows, before any format is chosen. Every string in it is plain text."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Facts:
    """Labelled one-line facts, as in a header."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Table:
    """Cells already formatted. The first `stubs` columns label the rows.

    A wide table may be cut between the other columns only after each `together` of them.
    """

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    stubs: int = 1
    together: int = 1


@dataclass(frozen=True)
class Paragraph:
    """Sentences."""

    text: str


@dataclass(frozen=True)
class Equations:
    """Equations, each a list of terms; a line may break between terms only."""

    caption: str
    lines: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Heading:
    """The title of a part of a long document."""

    text: str


Block = Facts | Table | Paragraph | Equations | Heading


@dataclass(frozen=True)
class Document:
    """A title over blocks."""

    title: str
    blocks: Sequence[Block]


def fixed(value: float, decimals: int = 2) -> str:
    """A statistic, with ``n/a`` for one that is not available."""
    return "n/a" if math.isnan(value) else f"{value:.{decimals}f}"


def significant(value: float, digits: int = 4) -> str:
    """A coefficient, whose size depends on the user's units."""
    return "n/a" if math.isnan(value) else f"{value + 0.0:.{digits}g}"


def probability(value: float) -> str:
    """A p-value, which is never printed as zero."""
    return "<0.001" if value < 0.001 else fixed(value, 3)


def matrix(caption: str, frame: "pd.DataFrame") -> Table:
    """A labelled matrix of coefficients."""
    rows = [
        [str(name), *map(significant, row)]
        for name, row in zip(frame.index, frame.to_numpy(), strict=True)
    ]
    return Table(caption, ["", *map(str, frame.columns)], rows)


def notes(texts: Sequence[str]) -> list[Block]:
    """Caveats, as the last paragraphs of a result."""
    return [Paragraph(f"Note: {text}") for text in texts]
