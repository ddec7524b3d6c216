"""JMulTi's text files: a comment, the first date in angle brackets, the names and the numbers."""

import re
from dataclasses import replace

from cointvar._dates import calendars
from cointvar._dates.spellings import LENGTH, readings
from cointvar._errors import CointvarError, listing
from cointvar._files import cells
from cointvar._files.formats import delimited
from cointvar._files.grid import Grid, Row
from cointvar._files.options import Options, option

_OPENING = re.compile(r"\s*(?:/\*|<\s*\d[^<>\r\n]{0,20}>)")
_COMMENT = re.compile(r"/\*.*?(\*/|\Z)", re.DOTALL)
_START = re.compile(r"^[ \t]*<[ \t]*(\d[^<>\n]{0,20})>[ \t,;]*", re.MULTILINE)
_LINE_END = re.compile(r"\r\n?")


def is_jmulti(text: str) -> bool:
    """Whether `text` begins with a comment in ``/* */`` or with a date in angle brackets."""
    return _OPENING.match(text) is not None


def grid(text: str, owner: str, encoding: str, options: Options) -> Grid:
    """Read the table below the comment, preceded by a date column if a first date is given."""

    def blank(comment: re.Match[str]) -> str:
        if not comment[1]:
            raise CointvarError(f"A comment in {owner} is never closed. End it with */.")
        return "\n" * comment[0].count("\n")

    text = _COMMENT.sub(blank, _LINE_END.sub("\n", text))
    start = _START.search(text)
    if start is not None:
        # JMulTi separates cells by any mixture of spaces and tabs.
        text = _START.sub("", text, count=1).replace("\t", " ").replace("\xa0", " ")
    plain = delimited.grid(text, owner, encoding, options)
    if start is None or not plain.rows:
        return plain
    rows = [row[: max(j for j, c in enumerate(row) if c != "") + 1] for row in plain.rows]
    named = not any(map(cells.is_number, rows[0])) and set(rows[0]) != {"NaN"}
    for k, row in enumerate(rows):
        if len(row) != len(rows[0]):
            raise CointvarError(
                f"{plain.place(k).capitalize()} of {owner} has {len(row)} cells, and "
                f"{plain.place(0)} has {len(rows[0])}. Give each series a name without spaces, "
                "and mark each missing value with NaN."
            )
    header: Row = rows.pop(0) if named else [f"x{j + 1}" for j in range(len(rows[0]))]
    rows = [header, *rows]
    if not options.undated and (dates := _dates(start[1].strip(), len(rows) - 1, owner, options)):
        rows = [[date, *row] for date, row in zip(["date", *dates], rows, strict=True)]
    numbers = [0] * (not named) + plain.numbers
    facts = {**plain.facts, "format": "JMulTi"}
    return replace(plain, rows=rows, numbers=numbers, facts=facts, headed=True)


def _dates(start: str, count: int, owner: str, options: Options) -> list[str]:
    if start.isdigit() and len(start) < 4:
        return []
    found = {unit: stamp for unit, stamp in readings(start).items() if unit in LENGTH}
    if roman := re.fullmatch(r"(\d{4}) +(II?)", start):
        found |= readings(f"{roman[1]}H{len(roman[2])}")
    units = [options.date_format] if options.date_format in found else list(found)
    if len(units) != 1:
        remedy = "Write it as in <1973 Q1>, <1973 M1> or <1973>"
        if units:
            remedy = f"It could count {listing(units, 'or')}: choose with {option('date_format')}"
        raise CointvarError(f"The first date of {owner}, <{start}>, gives no frequency. {remedy}.")
    stamp = found[units[0]]
    length = LENGTH[stamp.unit]
    return calendars.consecutive(stamp.year, (stamp.month - 1) // length, 12 // length, count)
