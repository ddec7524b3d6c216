"""Adapt the printed blocks of a result for use in a longer document."""

from collections.abc import Collection, Iterable, Iterator

from cointvar._display.document import (
    Block,
    Details,
    Facts,
    Heading,
    Note,
    Paragraph,
    Points,
    Table,
)
from cointvar._display.result import Result
from cointvar._report.findings import Point

# A table with more cells is folded away.
_MOST_CELLS = 260


def opening(findings: list[Point], caveats: list[Point]) -> list[Block]:
    """The findings and the caveats, under their headings."""

    def listed(points: list[Point], doubts: bool) -> Points:
        return Points([(x.label, x.text) for x in points], [x.part for x in points], doubts)

    none = Paragraph("None of the checks that were made raises a doubt.")
    doubts = listed(caveats, True) if caveats else none
    return [Heading("Findings"), listed(findings, False), Heading("Caveats"), doubts]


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


def later_tables_folded(blocks: Iterable[Block], shown: int, caption: str) -> Iterator[Block]:
    """Yield the `blocks`, with the tables after the first `shown` in one collapsible group."""
    found = list(blocks)
    later = [i for i, block in enumerate(found) if isinstance(block, Table)][shown:]
    for i, block in enumerate(found):
        if i not in later:
            yield block
        elif i == later[0]:
            yield Details(caption, [found[k] for k in later])
