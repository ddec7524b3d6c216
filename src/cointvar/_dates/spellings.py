"""Listing every date that a text could mean. The choice among them uses the whole column."""

import datetime as dt
import re
from functools import lru_cache
from typing import NamedTuple

from cointvar._dates import vocabulary
from cointvar._dates.vocabulary import MONTHS, folded

DAY_ORDERS = ("day-first", "month-first", "year-first")
# The months in a period of each unit. The other units are "weeks" and "days".
LENGTH = {"years": 12, "half-years": 6, "quarters": 3, "months": 1}
FORMATS = (*DAY_ORDERS, *LENGTH, "weeks", "serials")


class Stamp(NamedTuple):
    """A period, given by its first day (a week by its last). Years below 100 have no century."""

    unit: str
    year: int
    month: int = 1
    day: int = 1
    second: int = 0


# The key is the name of the reading: one of FORMATS, perhaps with a qualifier after a colon.
Readings = dict[str, Stamp]

_LONGEST = 48
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_UNIT_WORDS = {
    "quarters": "q qtr qrt quarter quartal k kv kw kvartal kwartaal t trim trimestre vj",
    "months": "m mm month",
    "half-years": "h s half sem semester hj",
    "weeks": "w wk week u",
}
_UNITS = {word: unit for unit, known in _UNIT_WORDS.items() for word in known.split()}
_FILLERS = vocabulary.words(
    "st nd rd th er e o of de mon tue wed thu fri sat sun "
    "monday tuesday wednesday thursday friday saturday sunday"
)
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))
_TOKEN = re.compile(r"[0-9]+|[a-z]+")
_ALPHABET = re.compile(r"[a-z0-9][a-z0-9 ,./:()'_-]*")
# Hours ahead of UTC, for the abbreviations that are in common use and have one meaning.
_ZONES = {
    "z": 0,
    "utc": 0,
    "gmt": 0,
    "cet": 1,
    "cest": 2,
    "eet": 2,
    "eest": 3,
    "est": -5,
    "edt": -4,
}
_CLOCK = re.compile(
    r"(?<=\d)(?:t|,? +)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)?"
    rf" ?({'|'.join(_ZONES)}|(?:utc|gmt)?([+-])(\d\d?)(?::?(\d\d))?)?$"
)
_FOOTNOTE = re.compile(r"(?<=[\d)]) ?(?:\*+|\(?[pref]\)?|\[\w+\])$")
_NUMBER = re.compile(r"(\d+)(?:[.,](\d+))?")
_DATUM = re.compile(
    r"'?\d+(?:[.,]\d+)?(?: ?(?:[pref]|\*+|\([a-z]\)|\[\w+\])| [bdsu])?", re.IGNORECASE
)
_SCIENTIFIC = re.compile(r"[\d.,]+[ed]-?\d+")


def spelt(value: object) -> str:
    """Convert a cell of any type to text, with "" for a missing value."""
    if isinstance(value, str):
        return value.strip()
    if value is None or value != value:
        return ""
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return str(value)


def is_bare_number(text: str) -> bool:
    """Whether `text` is a plain number, which could be an observation as well as a date."""
    return _DATUM.fullmatch(text) is not None


@lru_cache(1 << 14)
def readings(text: str) -> Readings:
    """Return every date that `text` could mean. The result is cached and must not be changed."""
    if not 4 <= len(text) <= _LONGEST:
        return {}
    text = " ".join(folded(text).translate(_DASHES).split()).lstrip("'")
    text = _FOOTNOTE.sub("", text)
    second = 0
    if clock := _CLOCK.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "pm") if clock[4] else int(clock[1])
        second = 3600 * hour + 60 * int(clock[2]) + int(clock[3] or 0)
        text = text[: clock.start()]
    if not _ALPHABET.fullmatch(text) or _SCIENTIFIC.fullmatch(text):
        return {}
    if number := _NUMBER.fullmatch(text):
        return _number(number[1], number[2] or "")
    tokens = [token for token in _TOKEN.findall(text) if token not in _FILLERS]
    numbers = [token for token in tokens if token.isdigit()]
    if words := [token for token in tokens if not token.isdigit()]:
        return _worded(words, numbers, tokens, second)
    if len(numbers) == 3:
        # 1,234,567 and 12.345,67 are numbers.
        return {} if "," in text else _three_numbers(numbers, second)
    return _two_numbers(*numbers) if len(numbers) == 2 and "," not in text else {}


def utc_offset(text: str) -> int | None:
    """The seconds by which the time of day in `text` is ahead of UTC, or None if not stated."""
    clock = _CLOCK.search(" ".join(folded(text).translate(_DASHES).split()))
    if clock is None or not clock[5]:
        return None
    if clock[5] in _ZONES:
        return 3600 * _ZONES[clock[5]]
    return int(clock[6] + "1") * (3600 * int(clock[7]) + 60 * int(clock[8] or 0))


def _year(digits: str) -> int | None:
    return int(digits) if len(digits) == 2 or (len(digits) == 4 and digits[0] != "0") else None


def _part(unit: str, year: int, number: int, qualifier: str = "") -> Readings:
    """Return period `number` of a year, or nothing if the year has no such period."""
    if unit == "weeks":
        try:
            sunday = dt.date.fromisocalendar(year, number, 7)
        except ValueError:
            return {}
        return {unit: Stamp(unit, sunday.year, sunday.month, sunday.day)} if year > 99 else {}
    if not 1 <= number <= 12 // LENGTH[unit]:
        return {}
    return {unit + qualifier: Stamp(unit, year, (number - 1) * LENGTH[unit] + 1)}


def _parts(year: int, digits: str) -> Readings:
    """Read a number within a year as a quarter, a month, a half-year and a week."""
    found: Readings = {}
    if len(digits) <= 2:
        for unit in ("quarters", "months", "half-years", "weeks"):
            found |= _part(unit, year, int(digits))
    return found


def _day(names: tuple[str, ...], year: str, month: int, day: str, second: int) -> Readings:
    number = _year(year)
    if number is None or len(day) > 2:
        return {}
    try:
        dt.date(number if number > 99 else 2000 + number, month, int(day))
    except ValueError:
        return {}
    return dict.fromkeys(names, Stamp("days", number, month, int(day), second))


def _number(whole: str, decimals: str) -> Readings:
    """Read a number such as 1973, 1973.25, 197301 or a spreadsheet serial as a date."""
    found: Readings = {}
    year, fraction = int(whole[:4]), float(f"0.{decimals}")
    if len(whole) <= 5 and 3000 <= int(whole) < 80000:
        moment = _EXCEL_EPOCH + dt.timedelta(int(whole))
        found["serials"] = Stamp(
            "days", moment.year, moment.month, moment.day, min(round(fraction * 86400), 86399)
        )
    if len(whole) < 4 or not 1000 <= year < 3000:
        return found
    if len(whole) == 4:
        found |= _fractions(year, decimals)
        if not fraction:
            return found | {"years": Stamp("years", year)}
        found |= _parts(year, decimals)
        # A spreadsheet drops the last zero of 1973.10, and pads 1973.1 to 1973.100.
        if len(short := decimals.rstrip("0")) <= 2:
            found |= _part("months", year, int(short.ljust(2, "0")), ":hundredths")
            found |= _part("quarters", year, int(short)) if len(short) == 1 else {}
    elif not fraction and year < 2200:
        found |= _parts(year, whole[4:])
        if len(whole) == 8:
            found |= _day(DAY_ORDERS, whole[:4], int(whole[4:6]), whole[6:], 0)
    return found


def _fractions(year: int, decimals: str) -> Readings:
    """Read a rounded fraction of a year as the start or middle of a quarter or month."""
    found: Readings = {}
    slack = 10.0 ** -min(max(len(decimals), 2), 3)
    for unit in ("quarters", "months"):
        count = 12 // LENGTH[unit]
        for offset, qualifier in ((0.0, ":fraction"), (0.5, ":middle")):
            position = float(f"0.{decimals}") * count - offset
            if abs(position - round(position)) < 0.9 * slack * count:
                found |= _part(unit, year, round(position) + 1, qualifier)
    return found


def _two_numbers(a: str, b: str) -> Readings:
    """Read dates such as 1973:1, 1/1973 and 73:1, or the fiscal year 1973/74 (as 1973)."""
    if len(b) == 4 and len(a) <= 2:
        a, b = b, a
    year = _year(a)
    if year is None or (year < 100 and len(b) > 1):
        return {}
    fiscal = year > 99 and b in (str(year + 1), str(year + 1)[2:])
    return _parts(year, b) | ({"years": Stamp("years", year)} if fiscal else {})


def _three_numbers(numbers: list[str], second: int) -> Readings:
    a, b, c = numbers
    if len(b) > 2:
        return {}
    if len(a) == 4:
        return _day(DAY_ORDERS, a, int(b), c, second)
    if len(a) > 2:
        return {}
    return (
        _day(("day-first",), c, int(b), a, second)
        | _day(("month-first",), c, int(a), b, second)
        | (_day(("year-first",), a, int(b), c, second) if len(c) == 2 else {})
    )


def _worded(words: list[str], numbers: list[str], tokens: list[str], second: int) -> Readings:
    if len(numbers) == 1 and (year := _year(numbers[0])) is not None:
        return _named_period(words, year)
    if words == ["m", "d"] and len(numbers) == 3:
        return _three_numbers(numbers, second)
    if len(words) != 1 or not numbers:
        return {}
    if len(numbers) == 1:
        # 01JAN1973 has two numbers, but 1973Q1 written as Q11973 or T173 has one.
        digits = numbers[0]
        joined = tokens[0] in ("q", "t") and len(digits) in (3, 5)
        return _part("quarters", int(digits[1:]), int(digits[0])) if joined else {}
    if len(numbers) > 2:
        return {}
    a, b = numbers
    if month := MONTHS.get(words[0]):
        if len(a) == 4:
            return _day(DAY_ORDERS, a, month, b, second)
        return _day(DAY_ORDERS, b, month, a, second)
    if unit := _UNITS.get(words[0]):
        year_last = len(b) == 4 or (len(a) != 4 and (tokens[0] == words[0] or len(a) == 1))
        year, number = (_year(b), a) if year_last else (_year(a), b)
        return _part(unit, year, int(number)) if year is not None and len(number) <= 2 else {}
    return {}


def _named_period(words: list[str], year: int) -> Readings:
    """Read dates with words and a year, such as Mar-73, 1973 IV, Jan-Mar 1973 or FY1973."""
    months = [MONTHS.get(word, 0) for word in words]
    if len(words) == 1 and months[0]:
        return _part("months", year, months[0])
    if year < 100:
        return {}
    if len(words) == 2 and months[0] % 3 == 1 and months[1] == months[0] + 2:
        return _part("quarters", year, months[1] // 3)
    rest = [word for word in words if _UNITS.get(word) != "quarters"]
    if len(rest) == 1 and rest[0] in _ROMAN:
        return _part("quarters", year, _ROMAN[rest[0]])
    if words in (["fy"], ["yr"], ["y"], ["year"]):
        return {"years": Stamp("years", year)}
    return {}
