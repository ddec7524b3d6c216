"""Splitting text into cells, with the separator that keeps most numbers and dates intact."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice, takewhile

from cointvar._dates.finding import mostly_dates
from cointvar._dates.spellings import readings
from cointvar._errors import CointvarError
from cointvar._files import cells, limits
from cointvar._files.formats import spaced
from cointvar._files.grid import SPACES, Grid, Row, gather
from cointvar._files.options import Options, option

_WORDS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma", SPACES: "spaces", "\0": "none"}
_DECLARED = re.compile(r'"?sep=([\t;,|])"?[;,\t]*\r?\n', re.IGNORECASE)
_FIELD = re.compile(r'"([^"]*)"|([^ \t\r\n]+)')
_COMMENT = re.compile(r"(?:#+|//)(?![Nn]/?[AaVvDd]\b|\w+(?:/0)?[!?]|[,;\t]) ?")
_DIGIT = re.compile(r"\d")
_HEAD, _SPREAD, _PROBED_CELLS, _LONGEST_LINE = 60, 60, 60, 20_000


def grid(text: str, owner: str, encoding: str, options: Options) -> Grid:
    """Split `text` into a grid of cells."""
    limits.require_shape(max(text.count("\n"), text.count("\r")), 1, owner)
    declared = _DECLARED.match(text)
    if declared:
        text = "\n" + text[declared.end() :]
    separator = declared[1] if declared else _separator(_sample(text), owner, options)
    lines = _uncommented(io.StringIO(text, newline=None), separator, owner)
    rows, numbers = gather(_split(lines, separator, owner), owner)
    if separator == SPACES:
        whole = io.StringIO(text, newline=None).readlines()
        rows = spaced.regrouped(rows, [whole[number - 1] for number in numbers])
    facts = {"format": "text", "encoding": encoding, "separator": _WORDS[separator]}
    return Grid(owner, rows, numbers, facts, separator)


def _sample(text: str) -> list[str]:
    """Return the first lines of the text and an evenly spaced sample of the others."""
    starts = range(0, len(text), len(text) // _SPREAD + 1)
    lines = [line for line in text[:200_000].splitlines() if line.strip()][:_HEAD]
    for start in starts if len(lines) == _HEAD else ():
        lines += text[start : start + _LONGEST_LINE].splitlines()[1:2]
    return [line[:_LONGEST_LINE] for line in lines if line.strip()]


def _uncommented(lines: Iterable[str], separator: str, owner: str) -> Iterator[str]:
    """Blank out comments, except those above the data, which may contain the header."""
    above = True
    for line in lines:
        if len(line) > limits.MAX_COLUMNS and '"' not in line:
            count = line.count(separator) if separator != SPACES else 0
            limits.require_shape(1, count, owner)
        if line[0] in "#/" and (comment := _COMMENT.match(line)):
            rest = line[comment.end() :]
            keep = above and not rest[:1].isdigit() and not rest.count('"') % 2
            yield rest if keep else "\n"
        else:
            above = above and not line.lstrip('" ')[:1].isdigit()
            yield line


def _split(lines: Iterable[str], separator: str, owner: str) -> Iterator[tuple[int, Row]]:
    if separator == SPACES:
        for number, line in enumerate(lines, 1):
            fields = islice(_FIELD.finditer(line), limits.MAX_COLUMNS + 1)
            yield number, [field[2] or field[1].strip() for field in fields]
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for row in reader:
            if reader.line_num > number + 1 and any(map(_swallowed_rows, row)):
                raise csv.Error("its quote runs over the lines below")
            yield number, [cell.strip() for cell in row]
            number = reader.line_num + 1
    except csv.Error as error:
        raise CointvarError(
            f"Line {number} of {owner} cannot be split into cells: {error}. "
            "Look there for a quote that is not closed."
        ) from None


def _swallowed_rows(cell: str) -> bool:
    lines = cell.splitlines()[1:]
    return len(lines) > 1 and 2 * sum(len(_DIGIT.findall(n)) > len(n) / 2 for n in lines) > len(
        lines
    )


def _fit(lines: list[str], separator: str) -> tuple[int, int]:
    """Score a separator by the digits in intact numbers and dates; also give the usual width."""
    rows = [row for line in lines for _, row in _split([line], separator, "the file")]
    digits = [
        sum(
            len(_DIGIT.findall(cell))
            for cell in map(str, row[:_PROBED_CELLS])
            if cells.is_number(cell) or readings(cell)
        )
        for row in rows
    ]
    widths: Counter[int] = Counter()
    for row, count in zip(rows, digits, strict=True):
        widths[len(row)] += count
    width = widths.most_common(1)[0][0] if widths else 0
    return widths[width] if separator == SPACES else sum(digits), width


def _separator(lines: list[str], owner: str, options: Options) -> str:
    fits = {separator: _fit(lines, separator) for separator in _WORDS}
    marks = [mark for mark in "\t;|," if fits[mark][1] > 1 and fits[mark][0]]
    best = max(marks, key=lambda mark: fits[mark][0], default="\0")
    score, width = fits[best]
    if fits[SPACES][1] > 1 and fits[SPACES][0] > 1.25 * score:
        return SPACES
    if best == "\t" and _padded_with_tabs(lines):
        return SPACES
    if best == "," and width == 2 and fits["\0"][0] >= score:
        return _one_column_or_two(lines, owner, options)
    return best


def _padded_with_tabs(lines: list[str]) -> bool:
    """Whether runs of tabs align the columns, so that one tab does not mean one new cell."""
    data = [line.rstrip() for line in lines if line.lstrip()[0].isdigit()]
    full = {len(line.split()) for line in data}
    return len(full) == 1 and len({line.count("\t") for line in data}) > 1


def _one_column_or_two(lines: list[str], owner: str, options: Options) -> str:
    """Decide whether the comma in lines such as ``252,7`` is a separator or a decimal mark."""
    data = [line.strip() for line in lines if cells.is_number(line.strip())]
    heads = list(takewhile(lambda line: not cells.is_number(line.strip()), lines))
    if heads:
        return "," if "," in heads[-1] else "\0"
    if options.decimal:
        return "\0" if options.decimal == "," else ","
    firsts = [line.partition(",")[0] for line in data]
    if mostly_dates(firsts) and abs(float(firsts[-1]) - float(firsts[0])) >= len(set(firsts)) - 1:
        return ","
    raise CointvarError(
        f"The line {data[0]!r} of {owner} could be one number or two. Choose with "
        f"{option('decimal', 'comma')} for one, or --decimal point for two."
    )
