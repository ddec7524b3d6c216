"""A document as an HTML fragment, for notebooks and for the report's page."""

import html
import re
from base64 import b64encode
from collections.abc import Sequence

from cointvar._display.document import (
    Block,
    Code,
    Details,
    Document,
    Equations,
    Facts,
    Heading,
    Note,
    Picture,
    Points,
    Table,
)
from cointvar._display.text import UNBROKEN, code_lines, printable

# These classes keep MathJax from reading $x$ as a formula.
_OPEN = '<div class="cointvar tex2jax_ignore mathjax_ignore">'
_LONGEST_UNBROKEN = 20


def to_html(document: Document) -> str:
    """The document as a ``div``."""
    return f"{_OPEN}\n<h3>{escape(document.title)}</h3>\n{fragment(document.blocks, 4)}\n</div>"


def fragment(blocks: Sequence[Block], depth: int) -> str:
    """The `blocks`, with headings of this `depth`."""
    return "\n".join(_block(block, depth) for block in blocks)


def escape(text: str) -> str:
    """`text`, which stays text inside an element or an attribute."""
    return html.escape(printable(text))


def anchor(heading: str) -> str:
    """The id of a heading."""
    return re.sub("[^a-z0-9]+", "-", heading.lower())


def _prose(text: str) -> str:
    return UNBROKEN.sub(r'<span class="whole">\g<0></span>', escape(text))


def _block(block: Block, depth: int) -> str:
    if isinstance(block, Facts):
        return _facts(block)
    if isinstance(block, Table):
        return _table(block)
    if isinstance(block, Equations):
        lines = (" ".join(f"<span>{escape(term)}</span>" for term in line) for line in block.lines)
        body = "".join(f"<div><code>{line}</code></div>" for line in lines)
        return f'<div class="equations"><p class="caption">{escape(block.caption)}</p>{body}</div>'
    if isinstance(block, Picture):
        return _picture(block)
    if isinstance(block, Details):
        body = fragment(block.blocks, depth)
        return f"<details><summary>{escape(block.caption)}</summary>\n{body}\n</details>"
    if isinstance(block, Code):
        text = "\n".join(html.escape(line, quote=False) for line in code_lines(block))
        return f"<pre><code>{text}</code></pre>"
    if isinstance(block, Heading):
        tag, name = f"h{depth + block.minor}", "" if block.minor else f' id="{anchor(block.text)}"'
        return f"<{tag}{name}>{escape(block.text)}</{tag}>"
    kind = ' class="note"' if isinstance(block, Note) else ""
    return f"<p{kind}>{_prose(block.text)}</p>"


def _facts(facts: Facts) -> str:
    kind, labels = "facts", [escape(label) for label, _ in facts.items]
    texts = [text for _, text in facts.items]
    if isinstance(facts, Points):
        kind += " doubts" if facts.doubts else " findings"
        pairs = zip(facts.parts, labels, strict=True)
        labels = [f'<a href="#{anchor(part)}">{label}</a>' for part, label in pairs]
        for i, grade in enumerate(facts.grades):
            if grade:
                texts[i] = texts[i].removeprefix(f"[{grade}] ")
                style = anchor(grade.partition(":")[0])
                labels[i] += f' <small class="{style}">{escape(grade)}</small>'
    rows = (
        f'<tr><th scope="row">{label}</th><td style="text-align:left">{_prose(text)}</td></tr>'
        for label, text in zip(labels, texts, strict=True)
    )
    return f'<table class="{kind}">{"".join(rows)}</table>'


def _table(table: Table) -> str:
    def cell(i: int, j: int, text: str) -> str:
        tag, scope = ("th", ' scope="row"') if j < table.stubs else ("td", "")
        mark = f' class="{table.marks[i, j]}"' if (i, j) in table.marks else ""
        # A star hangs beside its column, so that the digits stay in line.
        body = re.sub(r"(?<=\d)\*$", '<span class="star">*</span>', escape(text))
        return f"<{tag}{scope}{mark}{_long(text)}>{body}</{tag}>"

    kinds = [' class="stub"' * (j < table.stubs) for j in range(len(table.header))]
    heads = "".join(
        f'<th scope="col"{kind}{_long(text)}>{escape(text)}</th>'
        for kind, text in zip(kinds, table.header, strict=True)
    )
    rows = "".join(
        f"<tr>{''.join(cell(i, j, text) for j, text in enumerate(row))}</tr>"
        for i, row in enumerate(table.rows)
    )
    # The caption stands outside, so that it wraps on a phone while the table scrolls.
    caption = escape(table.caption)
    return (
        f'<div class="table"><p class="caption">{_prose(table.caption)}</p><div class="scroll">'
        f'<table aria-label="{caption}"><thead><tr>{heads}</tr></thead><tbody>{rows}</tbody>'
        "</table></div></div>"
    )


def _long(cell: str) -> str:
    return " data-long" * (len(cell) > _LONGEST_UNBROKEN)


def _picture(picture: Picture) -> str:
    tiles, keys = [], []
    for title, svg in picture.tiles():
        # As an image, a drawing shares no ids or styles with the page.
        source = "data:image/svg+xml;base64," + b64encode(svg.encode()).decode()
        if name := escape(title):
            head = f"<p>{name}</p>" * (title != picture.caption)
            tiles.append(f'<div>{head}<img alt="Plot of {name}" src="{source}"></div>')
        else:
            keys.append(f'<img class="key" alt="Key to the plots" src="{source}">')
    return (
        f'<figure><figcaption class="caption">{escape(picture.caption)}</figcaption>'
        f'<div class="tiles{" pairs" * picture.pairs}">{"".join(tiles)}</div>'
        f"{''.join(keys)}</figure>"
    )
