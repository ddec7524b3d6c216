"""What both parsers use to read a line of text: a cursor, and the names of series."""

import re
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import NamedTuple, NoReturn

from cointvar._errors import CointvarError, listing, suggestion

# Each opening quote and its closing one. Word processors curl them.
QUOTES = {"'": "'", '"': '"', "`": "`", "\u201c": "\u201d", "\u2018": "\u2019"}
_WORD_CHARACTER = re.compile(r"\w")
_LISTED = 12


class Token(NamedTuple):
    """A name as it was written, without its quotes, and the position just after it."""

    text: str
    end: int
    quoted: bool


def tidy(text: str) -> str:
    """Put `text` in the form in which names are compared: composed accents and single spaces."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def quoted(text: str, start: int) -> Token | None:
    """Return the quoted text that begins at `start`, or None if there is no quote there."""
    closing = QUOTES.get(text[start : start + 1])
    if closing is None:
        return None
    end = text.find(closing, start + 1)
    if end < 0:
        raise CointvarError(f"The quote in {text[start : start + 40]} is not closed. Close it.")
    return Token(text[start + 1 : end].strip(), end + 1, True)


class Cursor(ABC):
    """A parser's position, `at`, in a line of `text` that has been passed through `tidy`."""

    def __init__(self, text: str) -> None:
        self.text, self.at = text, 0

    @abstractmethod
    def subject(self) -> str:
        """Return the words that open an error message, which say what was being read."""

    def skip(self) -> int:
        """Move past a space, if there is one, and return the position."""
        self.at += self.text.startswith(" ", self.at)
        return self.at

    def next(self) -> str:
        """Return the next character other than a space without taking it, or "" at the end."""
        start = self.skip()
        return self.text[start : start + 1]

    def take(self, *symbols: str) -> str:
        """Move past the first of `symbols` that comes next and return it, or "" if none does."""
        start = self.skip()
        found = next((symbol for symbol in symbols if self.text.startswith(symbol, start)), "")
        self.at += len(found)
        return found

    def fail(self, message: str) -> NoReturn:
        """Raise an error that consists of the `subject` and this `message`."""
        raise CointvarError(f"{self.subject()} {message}")


class Names:
    """The series that a text may name. `aliases` maps further spellings to some of `names`."""

    def __init__(self, names: Iterable[str], aliases: Mapping[str, str] | None = None) -> None:
        self._names = list(names)
        self._meanings = {tidy(alias): name for alias, name in (aliases or {}).items()}
        self._meanings |= {tidy(name): name for name in self._names}
        self._lengths = sorted({len(spelling) for spelling in self._meanings} - {0}, reverse=True)

    def __contains__(self, spelling: str) -> bool:
        return spelling in self._meanings

    def read(self, text: str, start: int, shorter_than: int | None = None) -> Token | None:
        """Read the longest known name, or else a quoted one, at `start` in a `tidy` text."""
        for length in self._lengths:
            end = start + length
            if end > len(text) or (shorter_than is not None and length >= shorter_than):
                continue
            inside_word = all(_WORD_CHARACTER.match(text, at) for at in (end - 1, end))
            if not inside_word and text[start:end] in self._meanings:
                return Token(text[start:end], end, False)
        return quoted(text, start)

    def resolve(self, spelling: str) -> str:
        """Return the series that `spelling` names, or raise an error that suggests a close one."""
        if spelling in self._meanings:
            return self._meanings[spelling]
        shown = [repr(name) for name in self._names[:_LISTED]]
        more = [f"{len(self._names) - _LISTED} more"] if len(self._names) > _LISTED else []
        raise CointvarError(
            f"There is no series named {spelling[:200]!r}.{suggestion(spelling, self._meanings)} "
            f"The data have {listing(shown + more)}."
        )
