"""Space-separated text in which some spaces belong to a name, a date or a number."""

import re
from collections import Counter

from cointvar._dates import finding
from cointvar._files import cells
from cointvar._files.grid import Row

_WIDE_SPACE = re.compile(r"[ \t]{2,}|\t")
_TOP = 200


def regrouped(rows: list[Row], lines: list[str]) -> list[Row]:
    """Rejoin the cells that were broken up when `lines` were split into `rows` at spaces."""
    rows = [_with_flags(row) for row in rows]
    data = [k for k, row in enumerate(rows) if any(map(cells.is_number, row[-2:]))]
    if not data:
        return rows
    width = Counter(len(rows[k]) for k in data).most_common(1)[0][0]
    first = next(k for k in data if len(rows[k]) == width)
    for k in reversed(range(max(first - _TOP, 0), first)):
        header, wide = rows[k], _widely_split(lines[k])
        if len(header) > width >= len(wide) >= max(width - 1, 2):
            rows[k] = header = wide
        if len(header) >= width or finding.key(str(header[0])) not in finding.DATE_NAMES:
            continue
        # The header is short, so some cells below it have a space inside.
        dates = [f"{row[0]} {row[1]}" for row in rows[first:] if len(row) > 1]
        if len(header) == len(_widely_split(lines[first])):
            return rows[:first] + [_widely_split(line) for line in lines[first:]]
        if len(header) == width - 1 and finding.mostly_dates(dates):
            return rows[:first] + [[" ".join(map(str, r[:2])), *r[2:]] for r in rows[first:]]
    return rows


def _widely_split(line: str) -> Row:
    return [*_WIDE_SPACE.split(line.strip())]


def _with_flags(row: Row) -> Row:
    joined = row[:1]
    for cell in row[1:]:
        flagged = f"{joined[-1]} {cell}"
        flag = len(joined) > 1 and not str(cell)[:1].isdigit() and cells.is_text(cell)
        if flag and cells.is_number(flagged):
            joined[-1] = flagged
        else:
            joined.append(cell)
    return joined
