"""A document as text for a terminal."""

import re
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import zip_longest

from cointvar._display.document import (
    Code,
    Document,
    Equations,
    Facts,
    Heading,
    Printed,
    Table,
    unfolded,
)

WIDTH = 80
# A longer cell of a table takes several lines.
LONGEST_CELL = 36
# Controls, lone surrogates, line separators, and the marks that reverse the direction of writing.
_STEERING = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\u2028-\u202e\u2066-\u2069]")
# A line does not end inside "(r, s) = (1, 2)", a flag or "p-value", nor after a coefficient's sign.
UNBROKEN = re.compile(
    r"(\(r, s\)|\b[rsT]) = (\(\d+, \d+\)|\d+)|\(\d+, \d+\)|(?<!\S)--[a-z-]+\b|\bp-values?\b"
    r"|(?<= )[+-] \d[\d.]*"
)
_TIE = "\x00"
_ENCODING = ContextVar("encoding", default="utf-8")


@contextmanager
def printed_in(encoding: str) -> Iterator[None]:
    """Lay text out for an `encoding`: letters that it lacks are spelt out, and then measured."""
    token = _ENCODING.set(encoding)
    try:
        yield
    finally:
        _ENCODING.reset(token)


def to_text(document: Document) -> str:
    """The document in lines of at most `WIDTH` characters, where its words allow."""
    parts = [_underlined(document.title, "="), *map(_lines, unfolded(document.blocks))]
    return "\n\n".join("\n".join(line.rstrip(" ") for line in part) for part in parts)


def printable(text: str) -> str:
    """`text` with its control characters spelt out, so that a name cannot steer the terminal."""
    return _STEERING.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def code_lines(code: Code) -> list[str]:
    """The lines of `code`, printable but for their tabs."""
    return ["\t".join(map(printable, line.split("\t"))) for line in code.text.split("\n")]


def panels(table: Table, width: int) -> list[list[int]]:
    """The columns of `table` in groups that fit `width` characters, each with the row labels."""
    widths, stubs = _widths(table), list(range(table.stubs))
    found = [list(stubs)]
    for j in range(table.stubs, len(widths), table.together):
        group = range(j, j + table.together)
        if found[-1] != stubs and sum(widths[k] + 2 for k in [*found[-1], *group]) > width:
            found.append(list(stubs))
        found[-1] += group
    return found


def _shown(text: str) -> str:
    encoding = _ENCODING.get()
    return printable(text).encode(encoding, "backslashreplace").decode(encoding)


def _width(text: str) -> int:
    """Count the terminal columns of `text`; a wide character takes two and an accent none."""
    if text.isascii():
        return len(text)
    spacing = (c for c in text if not unicodedata.combining(c))
    return sum(1 + (unicodedata.east_asian_width(c) in "WF") for c in spacing)


def _cell(text: str) -> list[str]:
    text = _shown(text)
    return [text] if len(text) <= LONGEST_CELL else textwrap.wrap(text, LONGEST_CELL) or [""]


def _widths(table: Table) -> list[int]:
    columns = zip(table.header, *table.rows, strict=True)
    return [max(_width(line) for cell in column for line in _cell(cell)) for column in columns]


def _wrap(text: str, first: str = "") -> list[str]:
    lines = textwrap.wrap(
        UNBROKEN.sub(lambda found: found[0].replace(" ", _TIE), _shown(text)),
        WIDTH,
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_on_hyphens=False,
        break_long_words=False,
    )
    return [line.replace(_TIE, " ") for line in lines]


def _underlined(text: str, rule: str) -> Iterator[str]:
    yield from (lines := _wrap(text))
    yield rule * min(max(map(_width, lines), default=0), WIDTH)


def _lines(block: Printed) -> Iterator[str]:
    if isinstance(block, Facts):
        width = max(len(_shown(label)) for label, _ in block.items) + 2
        for label, value in block.items:
            yield from _wrap(value, _shown(label).ljust(width))
    elif isinstance(block, Table):
        yield from _wrap(block.caption)
        yield from _table(block)
    elif isinstance(block, Equations):
        yield from _wrap(block.caption)
        for terms in block.lines:
            yield from _equation(terms)
    elif isinstance(block, Heading) and block.minor:
        yield from _underlined(block.text, ".")
    elif isinstance(block, Heading):
        yield from ["", *_underlined(block.text, "-")]
    elif isinstance(block, Code):
        yield from code_lines(block)
    else:
        yield from _wrap(block.text)


def _equation(terms: Sequence[str]) -> Iterator[str]:
    line = " "
    for term in map(_shown, terms):
        if line.strip() and len(line) + 1 + len(term) > WIDTH:
            yield line
            line = " " * 5
        line += " " + term
    yield line


def _table(table: Table) -> Iterator[str]:
    widths = _widths(table)

    def padded(cell: str, j: int) -> str:
        gap = " " * (widths[j] - _width(cell))
        return cell + gap if j < table.stubs else gap + cell

    def lines(row: Sequence[str], panel: Sequence[int]) -> list[str]:
        parts = zip_longest(*(_cell(row[j]) for j in panel), fillvalue="")
        return ["  " + "  ".join(map(padded, cells, panel)) for cells in parts]

    for number, panel in enumerate(panels(table, WIDTH)):
        head = lines(table.header, panel)
        yield from [""] if number else []
        yield from [*head, "  " + "-" * (_width(head[0]) - 2)]
        for row in table.rows:
            yield from lines(row, panel)
