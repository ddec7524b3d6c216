"""Advice in the syntax of the place where the analysis was made: flags, or Python's arguments."""

import re
import shlex
from collections.abc import Sequence
from typing import Any, NamedTuple

from cointvar._report.step import keywords

# Advice that other results give in both syntaxes, or in Python's alone.
_BOTH = re.compile(r"(--[a-z-]+(?: [^\s()]+)?) \(([a-z_]+=[^()]*) in Python\)")
_ARGUMENT = r"(resample|method|deterministic)='(\w+)'|(bootstrap|order)=(\d+)\b"
_CALL = re.compile(rf"\brank_test\(({_ARGUMENT})\)")
# The arguments of any other call have no flag in `analyze`, so such a call stays as it is.
_PYTHON = re.compile(rf"\w+\([^()]*\)|\b(?:{_ARGUMENT})")
_SHORT = {"r": "-r", "s": "-s"}


class Syntax(NamedTuple):
    """The words `typed` after ``cointvar analyze``, or None for an analysis made in Python."""

    typed: Sequence[str] | None = None

    def options(self, **given: Any) -> str:
        """Write options with their values, leaving out any that is None."""
        given = {name: value for name, value in given.items() if value is not None}
        return ", ".join(keywords(given)) if self.typed is None else shlex.join(_flags(given))

    def name(self, option: str) -> str:
        """Write an option without a value."""
        return f"{option}=" if self.typed is None else _flag(option)

    def either(self, command: str, python: str) -> str:
        return python if self.typed is None else command

    def translated(self, text: str) -> str:
        """Rewrite the advice in a sentence that another result wrote."""
        text = _BOTH.sub(self.either(r"\1", r"\2"), text)
        if self.typed is None:
            return text
        return _PYTHON.sub(_as_flag, _CALL.sub(r"\1", text))

    def command(self, changes: dict[str, Any]) -> str:
        """The command as it was typed, with these options replaced; None removes one."""
        typed = list(self.typed or ())
        end = typed.index("--") if "--" in typed else len(typed)
        replaced = {*map(_flag, changes), *(_SHORT[name] for name in changes if name in _SHORT)}
        kept, words = [], iter(typed[:end])
        for word in words:
            if word in replaced:
                next(words, None)
            elif word.partition("=")[0] not in replaced and word[:2] not in replaced:
                kept.append(word)
        added = _flags({name: value for name, value in changes.items() if value is not None})
        return shlex.join(["cointvar", "analyze", *kept, *added, *typed[end:]])


def _as_flag(found: re.Match[str]) -> str:
    return f"--{found[1] or found[3]} {found[2] or found[4]}" if found.lastindex else found[0]


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def _flags(given: dict[str, Any]) -> list[str]:
    words = []
    for name, value in given.items():
        items = value if isinstance(value, list | tuple) else [value]
        text = ",".join("" if item is None else str(item) for item in items)
        words += [_flag(name)] if value is True else [_flag(name), text]
    return words
