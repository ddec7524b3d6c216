"""Classifying a cell as a number (with either decimal mark), a missing value or text."""

import re

from cointvar._dates.vocabulary import words
from cointvar._files.grid import Cell

_ABSENT = words(
    "na n/a n.a. n.a nan -nan nat <na> null none nil nd n.d. n/d nc n.v. k.a. missing x \\n "
    "#n/a #na #nv #n/d #n/b #value! #div/0! #ref! #num! #null! #name? #wert! #zahl! (na) (x) (d)"
)
# Dots, dashes and Eurostat's colon, perhaps with a flag; Stata's .a to .z; Bloomberg's #N/A N/A.
_ABSENT_FORMS = re.compile(
    r"[.\u2026\u00b7_?*/\u2010-\u2015\u2212-]*|: ?@?[a-z]{0,3}|\.[a-z]|#n/a .*"
    # The newer and the translated errors of spreadsheets, such as #SPILL! and Err:502.
    r"|#[^\W\d][\w/]*[!?]|#getting_data|err:\d{3}"
)
_TRUTH = {"true": "1", "false": "0"}
# Letters that statistical offices use as flags. k, m and bn are not: they change the number.
_FLAG = (
    r"(?: (?!bn)[bcdefinprsuvz]{1,3}| ?[prPR]| [eE]| ?\((?:[a-zA-Z]{1,2}|\d)\)| ?\[\w{1,8}\]"
    r"| ?[*\u2020\u2021]+)?"
)
_CURRENCY = r"(?:(?:US|A|C|R)?[$\u20ac\u00a3\u00a5] ?)?"
_DRESSED = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+]? ?){_CURRENCY}(?P<inner>-?)"
    r"(?P<digits>[.,]?[0-9](?:[0-9.,' ]*[0-9])?[.]?)(?P<exponent>[eEdD][-+]?[0-9]{1,3})?"
    rf"(?: ?[%$\u20ac\u00a3])?(?(open)\)|(?P<trailing>-?))%?{_FLAG}"
)
_PLAIN = str.maketrans(
    dict.fromkeys("\u00a0\u202f\u2009\u2007", " ")
    | dict.fromkeys("\u2212\u2013\u2010\u2011", "-")
    | {"\u2019": "'"}
    | {chr(0xFF01 + k): chr(0x21 + k) for k in range(94)}
)
_LONGEST = 400


def _convention(mark: str, other: str) -> re.Pattern[str]:
    """Return a pattern for numbers with this decimal `mark` and optional digit grouping."""
    groups = rf"[1-9]\d{{0,2}}([{other}' ])(?:\d{{3}}\1)*\d{{3}}"
    lakhs = r"|[1-9]\d?(?:,\d\d)+,\d{3}" if mark == "." else ""
    return re.compile(rf"(?:{groups}{lakhs}|\d*)(?:[{mark}]\d*)?")


_POINT, _COMMA = _convention(".", ","), _convention(",", ".")
_NO_GROUPS = str.maketrans("", "", ",' ")
_COMMA_TO_POINT = str.maketrans(",", ".", ".' ")


def is_absent(cell: Cell) -> bool:
    """Whether `cell` is empty or one of the usual marks of a missing value."""
    if not isinstance(cell, str):
        return cell != cell
    lower = cell.lower()
    return lower in _ABSENT or _ABSENT_FORMS.fullmatch(lower) is not None


def values(text: str) -> tuple[float | None, float | None]:
    """Read `text` with a decimal point and with a decimal comma; None marks a failure."""
    if len(text) > _LONGEST:
        return None, None
    if not text.isascii():
        text = text.translate(_PLAIN)
    # Spreadsheets keep a number as text by ="1.5" or '1.5.
    text = text[2:-1] if text.startswith('="') else text.removeprefix("'")
    match = _DRESSED.fullmatch(text) or _DRESSED.fullmatch(_TRUTH.get(text.lower(), ""))
    if match is None:
        infinite = text.lower().lstrip("+-") in ("inf", "infinity") and text[1] not in "+-"
        return (float(text),) * 2 if infinite else (None, None)
    minuses = bool(match["open"]) + f"{match['sign']}{match['inner']}{match['trailing']}".count("-")
    if minuses > 1:
        return None, None
    digits, sign = match["digits"], "-" * minuses
    exponent = "e" + match["exponent"][1:] if match["exponent"] else ""
    point = (
        float(sign + digits.translate(_NO_GROUPS) + exponent) if _POINT.fullmatch(digits) else None
    )
    comma = (
        float(sign + digits.translate(_COMMA_TO_POINT) + exponent)
        if _COMMA.fullmatch(digits)
        else None
    )
    if exponent and point is not None and comma is not None:
        # Scientific notation has no groups of thousands.
        return (None, comma) if "," in digits else (point, None if "." in digits else comma)
    return point, comma


def is_number(cell: Cell) -> bool:
    """Whether `cell` is a number under either decimal mark."""
    if not isinstance(cell, str):
        return cell == cell
    if cell.isascii() and cell.replace(".", "", 1).isdigit():
        return True
    return bool(cell) and values(cell) != (None, None)


def is_text(cell: Cell) -> bool:
    """Whether `cell` is neither a number nor a missing value."""
    return not is_number(cell) and not is_absent(cell)
