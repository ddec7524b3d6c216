"""Finding the columns of a table that hold its dates."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from cointvar._dates import calendars
from cointvar._dates.column import AmbiguousDates, Dates, judge
from cointvar._dates.spellings import is_bare_number, readings, spelt
from cointvar._dates.vocabulary import folded, words
from cointvar._errors import CointvarError, listing

_YEAR = words("year years yr yyyy jahr annee an ano anno ar aar jaar")
_QUARTER = words("quarter qtr q quartal trimestre trim kvartal kwartaal")
_MONTH = words("month mon mm mo monat mois mes mese maned maand")
_WEEK = words("week wk woche semaine semana uge")
_DAY = words("day dd tag jour dia giorno dag")
_PERIOD = words("period per periode periodo season subperiod")
_DATE = words(
    "date dates datum dato fecha time tid zeit zeitraum datetime timestamp obs observation "
    "timeperiod observationdate refdate yearmonth yearmon yearqtr yearquarter yyyymm yyyymmdd "
    "yyyyq qdate mdate datefraction"
)
# Short words that are the names of series as often as not.
_DOUBTFUL = words("an ar m mm mo mon q per trim")
DATE_NAMES = (_YEAR | _QUARTER | _MONTH | _WEEK | _DAY | _PERIOD | _DATE) - _DOUBTFUL
_DECOY = re.compile("releas|publi|updat|vintage|revis|realtime|download|retriev|extract|asof")
_SUBANNUAL = re.compile("quart|qtr|month|period")
_TERSE = re.compile(r"[QTqt]\d{3}")
_SAMPLED = 40


@dataclass(frozen=True)
class DateColumn:
    """Dates as text, from one column or put together from several."""

    positions: tuple[int, ...]
    texts: Sequence[str]


@lru_cache(4096)
def key(name: str) -> str:
    """A heading without its case, accents, spaces and punctuation."""
    return re.sub(r"[\W_]", "", folded(name))


def _probe(column: Sequence[object]) -> list[str]:
    """An even sample of the cells that are not empty, as text."""
    filled = [cell for cell in column if cell != ""]
    return [spelt(cell) for cell in filled[:: len(filled) // _SAMPLED + 1]]


def mostly_dates(column: Sequence[object], bare: bool = True) -> bool:
    """Whether most cells could be dates; plain numbers such as 1973 count only if `bare`."""
    sample = _probe(column)
    dates = [text for text in sample if (bare or not is_bare_number(text)) and readings(text)]
    if dates and all(map(_TERSE.fullmatch, dates)):
        # T123 is a quarter only among other quarters; T101, T102, ... number rows or series.
        first = [text for text in map(spelt, column[:_SAMPLED]) if _TERSE.fullmatch(text)]
        return 10 * len(dates) > 9 * len(sample) and len({text[1] for text in first}) > 2
    return 2 * len(dates) > len(sample)


def candidates(names: Sequence[str], columns: Sequence[Sequence[object]]) -> list[DateColumn]:
    """Every column, or set of year and period columns, that holds dates of some kind."""
    keys = [key(name) for name in names]
    found = []
    for j, column in enumerate(columns):
        named = keys[j] in DATE_NAMES or keys[j] in _YEAR
        # An unnamed first column may only number the rows.
        leading = j == 0 or (j == 1 and not keys[0] and not keys[1])
        if not mostly_dates(column, bare=named or leading):
            continue
        texts = [spelt(cell) for cell in column]
        if (named or leading) and (joined := _with_period(j, keys, columns)):
            found.append(joined)
        elif (
            keys[j] in DATE_NAMES
            or mostly_dates(column, bare=False)
            or (j == 0 and numbers_are_dates(texts))
        ):
            found.append(DateColumn((j,), texts))
    for j, column in enumerate(columns if not found else ()):
        texts = [spelt(cell) for cell in column] if len(column) > 4 and mostly_dates(column) else []
        if numbers_are_dates(texts):
            return [DateColumn((j,), texts)]
    return found


def is_surely_dates(column: DateColumn) -> bool:
    """Whether a column is so clearly dates that it should never be read as a series."""
    return mostly_dates(column.texts, bare=False) or numbers_are_dates(column.texts)


def date_parts(names: Sequence[str], columns: Sequence[Sequence[object]]) -> set[int]:
    """The columns, such as a quarter's number, that repeat a part of the dates."""
    parts = (_QUARTER | _MONTH | _WEEK | _DAY | _YEAR) - _DOUBTFUL
    return {
        j
        for j, name in enumerate(names)
        if key(name) in parts
        and all(text.isalnum() and len(text) < 5 for text in _probe(columns[j]))
    }


def numbers_are_dates(texts: Sequence[str]) -> bool:
    """Whether a column of numbers follows a calendar closely enough to be read as dates."""
    filled = [text for text in texts if text]
    distinct = list(dict.fromkeys(filled))
    if len(distinct) < 3 or not mostly_dates(distinct):
        return False
    # A few faulty dates must raise an error, and not turn the column into a series.
    cells = {text: readings(text) for text in distinct}
    usual = Counter(name for cell in cells.values() for name in cell).most_common(1)[0][0]
    distinct = [text for text in distinct if usual in cells[text]]
    if len(distinct) < max(3, 0.6 * len(cells)):
        return False
    try:
        dates = judge(distinct, "")
    except AmbiguousDates:
        return True
    except CointvarError:
        return False
    index, frequency = dates.index, calendars.frequency(dates.index)
    found = calendars.gaps(index)
    if not index.is_unique or (found and found.count > 0.2 * len(index)):
        return False
    # In a long table every date comes about as often as any other; values do not.
    counts = Counter(Counter(filled).values())
    even = counts.most_common(1)[0][1] > 0.7 * len(index)
    ordered = index.is_monotonic_increasing or index.is_monotonic_decreasing
    if not even or (found and not ordered):
        return False
    if dates.reading == "serials" and len({cells[t]["serials"].second for t in distinct}) > 1:
        return False
    if frequency in ("weekly", "trading days"):
        return dates.reading != "serials" or (len(index) >= 10 and ordered and not found)
    if frequency in ("annual", "half-yearly", "quarterly", "monthly"):
        return dates.reading != "serials" or _same_day_of_month(distinct)
    return frequency == "daily" and dates.reading != "serials"


def _same_day_of_month(serials: Sequence[str]) -> bool:
    """Whether spreadsheet serial dates all fall on one day, or at one end, of the month."""
    days = {readings(text)["serials"].day for text in serials}
    return len(days) == 1 or min(days) >= 26 or max(days) <= 4


def _with_period(j: int, keys: list[str], columns: Sequence[Sequence[object]]) -> DateColumn | None:
    """The years in column `j`, joined with the column that numbers the periods within them."""
    years = [spelt(cell).removesuffix(".0") for cell in columns[j]]
    if not all(len(text) == 4 and text.isdigit() for text in years[:_SAMPLED] if text):
        return None
    if all(years) and len(set(years)) == len(years):
        return None
    for row in range(1, len(years)):
        # Printed tables give the year on its first row only.
        years[row] = years[row] or years[row - 1]
    marks = ((_MONTH, "M"), (_QUARTER, "Q"), (_WEEK, "W"), (_PERIOD, ""))
    tries = [(k, mark) for known, mark in marks for k, name in enumerate(keys) if name in known]
    tries += [(k, "") for k in (j + 1, j - 1) if 0 <= k < len(keys)]
    for k, mark in tries:
        parts = [spelt(cell).removesuffix(".0") for cell in columns[k]]
        texts = [
            f"{year} {mark}{part}" if part.isdigit() else f"{year} {part}".strip()
            for year, part in zip(years, parts, strict=True)
        ]
        if k == j or len(set(parts)) < 2 or not any(parts) or not mostly_dates(texts):
            continue
        kinds = set(parts)
        named = [set(readings(f"2000 {part}")) - {"years"} for part in list(kinds)[:54]]
        # Under any other heading, 1 to 4 may number a panel's countries, and m1 and m2 be money.
        headed = not keys[k] or keys[k] in DATE_NAMES | _DOUBTFUL or _SUBANNUAL.search(keys[k])
        spelt_out = len(kinds) in (4, 12) and all(len(found) == 1 for found in named)
        if len(kinds) > 53 or not any(named) or not (headed or spelt_out):
            continue
        day = next((d for d, name in enumerate(keys) if name in _DAY), None)
        if day is None or mark != "M":
            return DateColumn((j, k), texts)
        days = [spelt(cell).removesuffix(".0") for cell in columns[day]]
        return DateColumn((j, k, day), list(map("-".join, zip(years, parts, days, strict=True))))
    return None


def choose(
    found: Sequence[DateColumn], names: Sequence[str], owner: str, date_format: str | None = None
) -> tuple[DateColumn, Dates]:
    """Choose the column that dates the observations, not one of release dates or years alone."""

    def heading(column: DateColumn) -> str:
        return key(names[column.positions[0]])

    found = [column for column in found if not _DECOY.search(heading(column))] or found
    most = max(len(set(column.texts)) for column in found)
    found = [column for column in found if len(set(column.texts)) > 0.6 * most]
    judged, refusals = [], []
    for column in found:
        try:
            judged.append((column, judge(column.texts, owner, date_format)))
        except CointvarError as error:
            refusals.append((column, error))
    # An error in the column named "date" is reported, not avoided by using another column.
    trusted = [c for c in found if heading(c) in DATE_NAMES or not heading(c)] or found
    if len(trusted) > 1:
        trusted = [column for column in trusted if is_surely_dates(column)] or trusted
    judged = [pair for pair in judged if pair[0] in trusted]
    if not judged:
        raise next(error for column, error in refusals if column in trusted)
    judged = [pair for pair in judged if not calendars.gaps(pair[1].index)] or judged[:1]
    if all(dates.index.equals(judged[0][1].index) for _, dates in judged[1:]):
        return judged[0]
    rivals = [
        f"{names[column.positions[0]]!r} (from {calendars.label(dates.index, 0)})"
        for column, dates in judged
    ]
    raise CointvarError(
        f"The dates of {owner} could be in {listing(rivals, 'or')}. Name the column with --dates "
        "(in Python, dates= in cointvar.read, or make it the frame's index)."
    )
