"""What a result shows, before any format is chosen. Every string in it is plain text."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal, NamedTuple

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Facts:
    """Labelled one-line facts, as in a header."""

    items: Sequence[tuple[str, str]]


@dataclass(frozen=True)
class Points(Facts):
    """Findings or, with `doubts`, caveats. `parts` names the heading that each rests on.

    A finding's text may begin with its entry in `grades`, in brackets, which HTML sets apart.
    """

    parts: Sequence[str]
    doubts: bool = False
    grades: Sequence[str] = ()


Mark = Literal["passed", "chosen", "beyond"]


@dataclass(frozen=True)
class Table:
    """Cells already formatted. The first `stubs` columns label the rows.

    A wide table may be cut between the other columns only after each `together` of them.
    `marks` show the path of a sequence of tests, by row and column. They only stress what the cells
    say, so a format may ignore them.
    """

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    stubs: int = 1
    together: int = 1
    marks: Mapping[tuple[int, int], Mark] = field(default_factory=dict)


@dataclass(frozen=True)
class Paragraph:
    """A paragraph of running text."""

    text: str


@dataclass(frozen=True)
class Note(Paragraph):
    """A caveat, or the key to a table, which may be set in smaller type."""


@dataclass(frozen=True)
class Equations:
    """Equations, each a list of terms; a line may break between terms only."""

    caption: str
    lines: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Heading:
    """The title of a part of a long document or, if `minor`, of a part of that."""

    text: str
    minor: bool = False


@dataclass(frozen=True)
class Code:
    """A program or a command, to be copied as it stands."""

    text: str


class Tile(NamedTuple):
    """One SVG drawing with its title, which is empty for a legend."""

    title: str
    svg: str


@dataclass(frozen=True)
class Picture:
    """Drawings under one caption. Only HTML shows them, so they are drawn on demand.

    `pairs` belong side by side, two to a row.
    """

    caption: str
    tiles: Callable[[], Sequence[Tile]]
    pairs: bool = False


@dataclass(frozen=True)
class Details:
    """Blocks that few readers need, which HTML folds away. Short text has only the `kept`."""

    caption: str
    blocks: Sequence["Block"]
    kept: bool = False


Printed = Facts | Table | Paragraph | Equations | Heading | Code
Block = Printed | Picture | Details


@dataclass(frozen=True)
class Document:
    """A title over blocks."""

    title: str
    blocks: Sequence[Block]


def unfolded(blocks: Sequence[Block]) -> list[Printed]:
    """The blocks as paper or a terminal takes them: without folds or pictures."""
    flat = []
    for block in blocks:
        if isinstance(block, Details):
            flat += unfolded(block.blocks)
        elif not isinstance(block, Picture):
            flat.append(block)
    return flat


def fixed(value: float, decimals: int = 2) -> str:
    """A statistic, with ``n/a`` for one that is not available."""
    return "n/a" if math.isnan(value) else f"{value:.{decimals}f}"


def significant(value: float, digits: int = 4) -> str:
    """A coefficient, whose size depends on the user's units."""
    return "n/a" if math.isnan(value) else f"{value + 0.0:.{digits}g}"


def probability(value: float) -> str:
    """A p-value, which is never printed as zero."""
    return "<0.001" if value < 0.001 else fixed(value, 3)


def percent(share: float) -> str:
    """A level of significance, as ``5%``."""
    return f"{100 * share:g}%"


def matrix(caption: str, frame: "pd.DataFrame") -> Table:
    """A labelled matrix of coefficients."""
    rows = [
        [str(name), *map(significant, row)]
        for name, row in zip(frame.index, frame.to_numpy(), strict=True)
    ]
    return Table(caption, ["", *map(str, frame.columns)], rows)


def matrix_with_errors(
    caption: str, frame: "pd.DataFrame", errors: "pd.DataFrame", held: "pd.DataFrame"
) -> Table:
    """Tabulate coefficients with their standard errors, or ``fixed`` where `held` is true."""

    def cells(name: str, j: int) -> list[str]:
        error = errors.at[name, j]
        mark = "n/a" if math.isnan(error) else f"({significant(error, 3)})"
        return [significant(frame.at[name, j]), "fixed" if held.at[name, j] else mark]

    rows = [[name, *(cell for j in frame for cell in cells(name, j))] for name in frame.index]
    heads = ["", *(head for j in frame for head in (str(j), "(s.e.)"))]
    return Table(caption, heads, rows, together=2)


def notes(texts: Sequence[str]) -> list[Block]:
    """Caveats, as the last paragraphs of a result."""
    return [Note(f"Note: {text}") for text in texts]
