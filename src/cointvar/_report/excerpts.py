"""A result's own blocks, as a part of a longer document."""

from collections.abc import Collection

from cointvar._display.document import Block, Facts
from cointvar._display.result import Result


def body(result: Result, known: Collection[tuple[str, str]]) -> list[Block]:
    """What `result` shows, less the facts that are `known` from the longer document's header."""
    blocks: list[Block] = []
    for block in result._document().blocks:
        if not isinstance(block, Facts):
            blocks.append(block)
        elif items := [item for item in block.items if item not in known]:
            blocks.append(Facts(items))
    return blocks
