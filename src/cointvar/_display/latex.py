"""A document as a LaTeX fragment, which needs the booktabs package."""

import re
from collections.abc import Sequence

from cointvar._display.document import Block, Document, Equations, Facts, Heading, Table
from cointvar._display.text import printable

_ESCAPES = str.maketrans(
    {c: "\\" + c for c in "&%$#_{}"}
    # After a row's end, a bare bracket or star would be read as its option.
    | {c: "{" + c + "}" for c in "[]*"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def to_latex(document: Document) -> str:
    """The document as paragraphs and ``tabular`` environments."""
    return "\n\n\\medskip\n".join([_bold(document.title), *map(_block, document.blocks)]) + "\n"


def _bold(text: str) -> str:
    return rf"\noindent\textbf{{{_escape(text)}}}"


def _escape(text: str) -> str:
    return re.sub(r"^-(?=[\d ])", "$-$", printable(text).translate(_ESCAPES))


def _row(cells: Sequence[str]) -> str:
    return " & ".join(map(_escape, cells)) + r" \\"


def _tabular(columns: str, lines: Sequence[str]) -> str:
    return "\n".join([rf"\noindent\begin{{tabular}}{{{columns}}}", *lines, r"\end{tabular}"])


def _block(block: Block) -> str:
    if isinstance(block, Facts):
        return _tabular(r"lp{0.7\linewidth}", [_row(item) for item in block.items])
    if isinstance(block, Table):
        columns = "l" * block.stubs + "r" * (len(block.header) - block.stubs)
        rules = [r"\toprule", _row(block.header), r"\midrule"]
        body = _tabular(columns, [*rules, *map(_row, block.rows), r"\bottomrule"])
        return f"\\noindent {_escape(block.caption)}\n\n{body}"
    if isinstance(block, Equations):
        lines = [" ".join(map(_escape, terms)) + r" \\" for terms in block.lines]
        body = _tabular(r"p{0.9\linewidth}", lines)
        return f"\\noindent {_escape(block.caption)}\n\n{body}"
    if isinstance(block, Heading):
        return _bold(block.text)
    return r"\noindent " + _escape(block.text)
