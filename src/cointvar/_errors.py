"""The package's error and warning, and the wording that their messages share."""

from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Integral


class CointvarError(ValueError):
    """The error raised for input that cannot be used. Its message says why, and how to fix it."""


class CointvarWarning(UserWarning):
    """The warning issued when an input or a result may be unreliable and should be checked."""


def listing(items: Iterable[object], last: str = "and") -> str:
    """Join items as in a sentence: ``a, b and c``."""
    words = [str(item) for item in items]
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(n: int, noun: str) -> str:
    """Write a number with its noun in the singular or plural: ``1 lag``, ``2 lags``."""
    return f"{n} {noun}" if n == 1 else f"{n} {noun}s"


def suggestion(name: object, known: Iterable[str]) -> str:
    """A sentence offering the nearest of `known`, with its leading space; empty if none is near."""
    by_lower = {word.lower(): word for word in known}
    near = get_close_matches(str(name).lower(), by_lower, n=1)
    return f" Did you mean {by_lower[near[0]]!r}?" if near else ""


def require_choice(argument: str, value: object, choices: Iterable[str]) -> None:
    """Refuse a `value` that is not one of `choices`."""
    choices = tuple(choices)
    if not isinstance(value, str) or value not in choices:
        raise CointvarError(
            f"{argument} must be {listing(map(repr, choices), 'or')}, not {value!r}."
            + suggestion(value, choices)
        )


def require_integer(argument: str, value: object, least: int) -> int:
    """Return `value` as an int, refusing anything but a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise CointvarError(f"{argument} must be a whole number, {least} or more, not {value!r}.")
    return int(value)


def require_level(level: object) -> float:
    """Return a significance level as a float, refusing one that is not between 0 and 1."""
    if not isinstance(level, float) or not 0 < level < 1:
        raise CointvarError(f"level must lie between 0 and 1, such as 0.05, not {level!r}.")
    return float(level)
