"""A document as one page of HTML, which needs no other file, no network and no script."""

from importlib import resources

from cointvar._display.document import Document, Heading
from cointvar._display.html import anchor, escape, fragment

_FRAME = """<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<link rel="icon" href="data:,">
<style>
{style}</style>
</head>
<body>
<main>
<h1>{title}</h1>
{opening}
<nav aria-label="Contents"><p class="caption">Contents</p><ul>{contents}</ul></nav>
{body}
</main>
</body>
</html>
"""


def to_page(document: Document, contents_before: str) -> str:
    """Render the page; on a narrow screen the contents precede the heading `contents_before`."""
    blocks = list(document.blocks)
    at = blocks.index(Heading(contents_before))
    titles = [block.text for block in blocks if isinstance(block, Heading) and not block.minor]
    return _FRAME.format(
        title=escape(document.title),
        style=(resources.files(__package__) / "page.css").read_text("utf-8"),
        opening=fragment(blocks[:at], 2),
        contents="".join(f'<li><a href="#{anchor(x)}">{escape(x)}</a></li>' for x in titles),
        body=fragment(blocks[at:], 2),
    )
