"""A document as LaTeX: a fragment, which needs the booktabs package, or a whole article."""

import re
import unicodedata
from collections.abc import Sequence

from cointvar._display.document import (
    Code,
    Document,
    Equations,
    Facts,
    Heading,
    Points,
    Printed,
    Table,
    unfolded,
)
from cointvar._display.text import LONGEST_CELL, code_lines, panels, printable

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
        '"': r"\texttt{\char34}",
        "`": r"\textasciigrave{}",
    }
)
# A tabular cannot break, so a table is cut to this many characters and rows.
_WIDTH, _LENGTH = 84, 40
_PREAMBLE = r"""\documentclass[10pt]{article}
\usepackage[a4paper,margin=22mm]{geometry}
\usepackage[T1]{fontenc}
\usepackage{lmodern,booktabs}
\setlength{\parindent}{0pt}
\raggedright\raggedbottom"""
_GREEK = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"
)


def to_latex(document: Document) -> str:
    """The document as paragraphs and ``tabular`` environments."""
    return _joined([_bold(document.title), *map(_block, unfolded(document.blocks))])


def to_article(document: Document) -> str:
    """The document as a file that compiles."""
    title = rf"{{\LARGE\bfseries {_escape(document.title)}\par}}"
    body = _joined([title, *map(_block, unfolded(document.blocks))])
    lines = [_PREAMBLE, *_stand_ins(body), r"\begin{document}", body, r"\end{document}"]
    return "\n".join(lines) + "\n"


def _stand_ins(text: str) -> list[str]:
    """Declare substitutes for letters that pdfLaTeX lacks: Greek symbols, or Unicode numbers."""
    lines = []
    for c in sorted(c for c in set(text) if not c.isascii()):
        words = unicodedata.name(c, "?").replace("LAMDA", "LAMBDA").split()
        letter = words[-1].lower() if "SMALL" in words else words[-1].capitalize()
        greek = words[0] == "GREEK" and len(words) == 4 and letter in _GREEK.split()
        shown = rf"\ensuremath{{\{letter}}}" if greek else f"{{[U+{ord(c):04X}]}}"
        declare = rf"\DeclareUnicodeCharacter{{{ord(c):04X}}}{{{shown}}}"
        lines.append(rf"\ifcsname u8:\detokenize{{{c}}}\endcsname\else{declare}\fi")
    return [r"\ifdefined\DeclareUnicodeCharacter", *lines, r"\fi"] if lines else []


def _joined(parts: Sequence[str]) -> str:
    return "\n\n\\bigskip\n".join(parts) + "\n"


def _bold(text: str) -> str:
    return rf"\noindent\textbf{{{_escape(text)}}}"


def _literal(text: str) -> str:
    """Escape `text`, and keep doubled hyphens, commas and apostrophes from forming ligatures."""
    return re.sub(r"([-,'])(?=\1)", r"\1{}", text.translate(_ESCAPES))


def _escape(text: str) -> str:
    return re.sub(r"^-(?=[\d ])", "$-$", _literal(printable(text)))


def _term(text: str) -> str:
    """In an equation a leading hyphen is a minus, before a name too."""
    return r"\mbox{" + re.sub("^-", "$-$", _escape(text)) + "}"


def _row(cells: Sequence[str]) -> str:
    return " & ".join(map(_escape, cells)) + r" \\"


def _tabular(columns: str, lines: Sequence[str]) -> str:
    return "\n".join([rf"\noindent\begin{{tabular}}{{{columns}}}", *lines, r"\end{tabular}"])


def _captioned(caption: str, body: str) -> str:
    return f"\\noindent {_escape(caption)}\\par\\nopagebreak\\smallskip\n{body}"


def _cell(text: str) -> str:
    if len(text) <= LONGEST_CELL:
        return _escape(text)
    return rf"\parbox[t]{{15em}}{{\raggedright {_escape(text)}\strut}}"


def _table(table: Table) -> str:
    def row(i: int, columns: Sequence[int]) -> str:
        cells = ((_cell(table.rows[i][j]), table.marks.get((i, j))) for j in columns)
        marked = (rf"\textbf{{{text}}}" if mark == "chosen" else text for text, mark in cells)
        return " & ".join(marked) + r" \\"

    pieces, rows = [], range(len(table.rows))
    for columns in panels(table, _WIDTH):
        kinds = "l" * table.stubs + "r" * (len(columns) - table.stubs)
        rules = [
            r"\toprule",
            " & ".join(_cell(table.header[j]) for j in columns) + r" \\",
            r"\midrule",
        ]
        for first in range(0, len(rows) or 1, _LENGTH):
            body = [row(i, columns) for i in rows[first : first + _LENGTH]]
            pieces.append(_tabular(kinds, [*rules, *body, r"\bottomrule"]))
    return _captioned(table.caption, _joined(pieces).rstrip())


def _block(block: Printed) -> str:
    if isinstance(block, Points):
        return _joined([f"{_bold(f'{a}.')} {_escape(b)}" for a, b in block.items]).rstrip()
    if isinstance(block, Facts):
        return _tabular(r"lp{0.7\linewidth}", [_row(item) for item in block.items])
    if isinstance(block, Table):
        return _table(block)
    if isinstance(block, Equations):
        lines = (" ".join(map(_term, line)) for line in block.lines)
        body = "\n".join(rf"\noindent\hangindent=3em\quad {line}\par" for line in lines)
        return _captioned(block.caption, f"{{\\raggedright\n{body}}}")
    if isinstance(block, Heading):
        return rf"\{'sub' * block.minor}section*{{{_escape(block.text)}}}"
    if isinstance(block, Code):
        lines = (
            _literal(line).replace(" ", r"\ ").replace("'", r"\textquotesingle{}")
            for line in code_lines(block)
        )
        body = "\n".join(rf"\noindent\strut {line}\par" for line in lines)
        return f"{{\\small\\ttfamily\\raggedright\n{body}}}"
    return r"\noindent " + _escape(block.text)
