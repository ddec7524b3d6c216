"""A document as text for a terminal."""

import textwrap
import unicodedata
from collections.abc import Iterator, Sequence

from cointvar._display.document import Block, Document, Equations, Facts, Heading, Table

WIDTH = 80


def to_text(document: Document) -> str:
    """The document in lines of at most `WIDTH` characters, where its words allow."""
    title = printable(document.title)
    parts = [f"{title}\n{'=' * min(len(title), WIDTH)}"]
    parts += ["\n".join(line.rstrip() for line in _lines(block)) for block in document.blocks]
    return "\n\n".join(parts)


def printable(text: str) -> str:
    """`text` with its control characters spelt out, so that a name cannot steer the terminal."""
    return "".join(
        c.encode("unicode_escape").decode() if unicodedata.category(c) == "Cc" else c for c in text
    )


def _wrap(text: str, first: str = "") -> list[str]:
    return textwrap.wrap(
        printable(text),
        WIDTH,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_on_hyphens=False,
        break_long_words=False,
    )


def _lines(block: Block) -> Iterator[str]:
    if isinstance(block, Facts):
        width = max(len(label) for label, _ in block.items) + 2
        for label, value in block.items:
            yield from _wrap(value, printable(label).ljust(width))
    elif isinstance(block, Table):
        yield from _wrap(block.caption)
        yield from _table(block)
    elif isinstance(block, Equations):
        yield from _wrap(block.caption)
        for terms in block.lines:
            yield from _equation(terms)
    elif isinstance(block, Heading):
        yield from ["", printable(block.text), "-" * min(len(block.text), WIDTH)]
    else:
        yield from _wrap(block.text)


def _equation(terms: Sequence[str]) -> Iterator[str]:
    line = " "
    for term in map(printable, terms):
        if line.strip() and len(line) + 1 + len(term) > WIDTH:
            yield line
            line = " " * 5
        line += " " + term
    yield line


def _table(table: Table) -> Iterator[str]:
    """A wide table is cut into panels, each with the row labels."""
    cells = [[printable(cell) for cell in row] for row in [table.header, *table.rows]]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    stubs = list(range(table.stubs))
    panels = [list(stubs)]
    for j in range(table.stubs, len(widths), table.together):
        group = range(j, j + table.together)
        if panels[-1] != stubs and sum(widths[k] + 2 for k in [*panels[-1], *group]) > WIDTH:
            panels.append(list(stubs))
        panels[-1] += group
    for number, panel in enumerate(panels):
        head, *body = [
            "  " + "  ".join(f"{row[j]:{'<' if j in stubs else '>'}{widths[j]}}" for j in panel)
            for row in cells
        ]
        yield from [""] if number else []
        yield from [head, "  " + "-" * (len(head) - 2), *body]
