"""From the bytes of a text file to its text."""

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
_CONTROL = re.compile("[\x00-\x08\x0e-\x19]")
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\u2060]")
_PROBE = 4096


def decode(data: bytes, owner: str, encoding: str | None) -> tuple[str, str]:
    """The text, and the name of its encoding.

    Text that is not Unicode is taken for Windows-1252. Another code page would change the
    accents in names, but no number.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    given = marked or encoding or _unmarked_utf16(data[:_PROBE])
    for name in [given] if given else ["UTF-8", "Windows-1252"]:
        try:
            text = data.decode(name)
        except UnicodeError:
            continue
        # DOS ended its files with Ctrl-Z, and some programs pad theirs.
        text = text.rstrip("\x00\x1a")
        if not _CONTROL.search(text, 0, _PROBE):
            return (text if text.isascii() else _INVISIBLE.sub("", text)), name
    raise CointvarError(
        f"{owner} is not text in {given or 'UTF-8, UTF-16 or Windows-1252'}, nor a workbook, or a "
        f"Stata, gretl or Parquet file. If it is text, name its {option('encoding')}."
    )


def _unmarked_utf16(probe: bytes) -> str | None:
    """Digits and Latin letters have a zero in every other byte."""
    even, odd = probe[0::2].count(0), probe[1::2].count(0)
    if max(even, odd) > len(probe) / 4 > 5 * min(even, odd):
        return "UTF-16LE" if odd > even else "UTF-16BE"
    return None
