"""Decoding the bytes of a text file."""

import codecs
import re

from cointvar._errors import CointvarError
from cointvar._files.options import option

# UTF-32's little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "UTF-32"),
    (codecs.BOM_UTF32_BE, "UTF-32"),
    (codecs.BOM_UTF16_LE, "UTF-16"),
    (codecs.BOM_UTF16_BE, "UTF-16"),
    (codecs.BOM_UTF8, "UTF-8"),
)
_CONTROL = re.compile("[\x01-\x08\x0e-\x19]")
_UNDECODED = re.compile("[\udc80-\udcff]")
_DECODED = re.compile("[\x80-\ud7ff]")
# Western words have an accent here and there, not four in a row.
_GARBLED = re.compile("(?:[^\x00-\x7f\xa0\u2013\u2014\u2026][A-Z]?){4,}")
_INVISIBLE = re.compile("[\0\ufeff\u200b\u200e\u200f\u2060]")
_PROBE = 4096


def decode(data: bytes, owner: str, encoding: str | None) -> tuple[str, str, list[str]]:
    """Return the text, the name of its encoding, and a warning if that is in doubt.

    Text that is not Unicode is read as Windows-1252. Another code page would change the
    letters in names, but no number.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    given = marked or encoding or _unmarked_utf16(data[:_PROBE])
    try:
        text, name = (data.decode(given), given) if given else _unlabelled(data)
    except UnicodeError:
        text = "\x01"
    # DOS ended its files with Ctrl-Z, and some programs pad their cells with zeros.
    text = text.rstrip("\x00\x1a")
    if _CONTROL.search(text, 0, _PROBE) or 10 * text.count("\0", 0, _PROBE) > min(
        len(text), _PROBE
    ):
        raise CointvarError(
            f"{owner} is not text in {given or 'UTF-8, UTF-16 or Windows-1252'}, nor a workbook, "
            "or a Stata, gretl, R, MATLAB or Parquet file. Export the data as CSV or, if it is "
            f"text, give {option('encoding')}."
        )
    text = text.replace("\0", "") if text.isascii() else _INVISIBLE.sub("", text)
    garbled = None if given or name == "UTF-8" else _GARBLED.search(text)
    caution = garbled and (
        f"{owner} is read as Windows-1252, which gives {garbled[0][:20]!r}. If that is garbled, "
        f"give the encoding with {option('encoding')}."
    )
    return text, name, [caution] if caution else []


def is_utf8(data: bytes) -> bool:
    """Whether `data` is valid UTF-8, as text in another encoding almost never is unless ASCII."""
    try:
        return "\0" not in data.decode()
    except UnicodeError:
        return False


def _unlabelled(data: bytes) -> tuple[str, str]:
    try:
        return data.decode(), "UTF-8"
    except UnicodeError:
        text = data.decode(errors="surrogateescape")
    # UTF-8 into which an editor has typed a few bytes of its own code page.
    if len(_UNDECODED.findall(text)) <= len(_DECODED.findall(text)):
        return _UNDECODED.sub(lambda m: bytes([ord(m[0]) & 255]).decode("cp1252"), text), "UTF-8"
    return data.decode("cp1252"), "Windows-1252"


def _unmarked_utf16(probe: bytes) -> str | None:
    """Detect UTF-16 without a byte order mark, from the zeros in every other byte."""
    even, odd = probe[0::2].count(0), probe[1::2].count(0)
    if max(even, odd) > len(probe) / 4 > 5 * min(even, odd):
        return "UTF-16LE" if odd > even else "UTF-16BE"
    return None
