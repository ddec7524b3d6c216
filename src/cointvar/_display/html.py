"""A document as an HTML fragment, for notebooks."""

from collections.abc import Sequence
from html import escape

from cointvar._display.document import Block, Document, Equations, Facts, Heading, Table


def to_html(document: Document) -> str:
    """The document as a ``div``, whose classes keep MathJax from reading ``$x$`` as a formula."""
    body = "\n".join(map(_block, document.blocks))
    return (
        '<div class="cointvar tex2jax_ignore mathjax_ignore">\n'
        f"<h3>{escape(document.title)}</h3>\n{body}\n</div>"
    )


def _row(cells: Sequence[str], headings: int) -> str:
    tags = ["th" if j < headings else "td" for j in range(len(cells))]
    inner = "".join(f"<{tag}>{escape(cell)}</{tag}>" for tag, cell in zip(tags, cells, strict=True))
    return f"<tr>{inner}</tr>"


def _block(block: Block) -> str:
    if isinstance(block, Facts):
        return f"<table>{''.join(_row(item, 1) for item in block.items)}</table>"
    if isinstance(block, Table):
        return (
            f"<table><caption>{escape(block.caption)}</caption>"
            f"<thead>{_row(block.header, len(block.header))}</thead>"
            f"<tbody>{''.join(_row(row, block.stubs) for row in block.rows)}</tbody></table>"
        )
    if isinstance(block, Equations):
        items = "".join(f"<li><code>{escape(' '.join(line))}</code></li>" for line in block.lines)
        return f"<p>{escape(block.caption)}</p><ul>{items}</ul>"
    tag = "h4" if isinstance(block, Heading) else "p"
    return f"<{tag}>{escape(block.text)}</{tag}>"
