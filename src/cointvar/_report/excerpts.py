"""Adapt the printed blocks of a result for use in a longer document."""

from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

from cointvar._display.document import (
    Block,
    Details,
    Facts,
    Heading,
    Note,
    Paragraph,
    Table,
    unfolded,
)
from cointvar._display.result import Result
from cointvar._report.syntax import Syntax

# A table with more cells is folded away.
_MOST_CELLS = 260


def body(result: Result, known: Collection[tuple[str, str]]) -> list[Block]:
    """What `result` shows, less the facts that are `known` from the longer document's header."""
    blocks: list[Block] = []
    for block in result._document().blocks:
        if not isinstance(block, Facts):
            blocks.append(block)
        elif items := [item for item in block.items if item not in known]:
            blocks.append(Facts(items))
    return blocks


def keyed(blocks: Iterable[Block]) -> Iterator[Block]:
    """Yield the `blocks`, turning the paragraphs after a table into notes."""
    after = False
    for block in blocks:
        after = after or isinstance(block, Table)
        yield Note(block.text) if after and isinstance(block, Paragraph) else block


def folded(block: Block) -> Block:
    """Make the `block` collapsible if it is a large table."""
    if isinstance(block, Table) and len(block.rows) * len(block.header) > _MOST_CELLS:
        return Details(block.caption, [block])
    return block


def fold(caption: str, blocks: Iterable[Block], kept: bool = False) -> list[Block]:
    """Fold the `blocks` away, if there are any."""
    return [Details(caption, found, kept)] if (found := list(blocks)) else []


def tables(blocks: Iterable[Block]) -> list[Table]:
    return [block for block in blocks if isinstance(block, Table)]


def translated(block: Block, syntax: Syntax) -> Block:
    """Put any advice in the `block` into the reader's `syntax`."""
    if isinstance(block, Details):
        return replace(block, blocks=[translated(x, syntax) for x in block.blocks])
    if isinstance(block, Paragraph):
        return replace(block, text=syntax.translated(block.text))
    return block


def abridged(blocks: Iterable[Block]) -> list[Block]:
    """Leave out the details, and the minor headings that then have nothing under them."""
    found = [x for x in blocks if not isinstance(x, Details) or x.kept]
    flat = [*unfolded(found), Heading("")]
    return [
        block
        for block, following in pairwise(flat)
        if not (isinstance(block, Heading) and isinstance(following, Heading))
        or (following.minor and not block.minor)
    ]
