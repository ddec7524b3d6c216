"""The language of ``--vars``, parsed into postfix steps. Nothing here is ever run as Python.

::

    list    = item {"," item}
    item    = [name "="] sum
    sum     = product {("+" | "-") product}
    product = signed {("*" | "/") signed}
    signed  = {"+" | "-"} atom [("^" | "**") signed]
    atom    = number | name | function "(" sum ["," periods] ")" | dummy "(" date ")" | "(" sum ")"
"""

import re
from dataclasses import dataclass
from typing import NamedTuple, NoReturn

from cointvar._errors import CointvarError, listing, suggestion
from cointvar._names import QUOTES, Cursor, Names, Token, quoted, tidy

MAX_LENGTH = 20_000
MAX_NESTING = 30

FUNCTIONS = ("log", "exp", "sqrt", "diff", "lag", "cumsum")
DUMMIES = ("at", "since")

_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?(?![\w.])")
_CALL = re.compile(r"(\w+) ?\(")
_TARGET = re.compile(r"([^=,()'\"`*/^+]+?) ?=")
_UNKNOWN = re.compile(r"[^-+*/^(),=]+")
_PERIODS = re.compile(r" ?([0-9]{1,6})(?![\w.])")
_DATE = re.compile(r"((?:[^()]|\(\d+\))*)\)")


class Step(NamedTuple):
    """An operation on the stack of series, and the text of the part that it computes."""

    operation: str
    text: str
    argument: str = ""


@dataclass(frozen=True)
class Item:
    """One variable: its name, and the steps that compute it."""

    name: str
    steps: tuple[Step, ...]


def parse(text: str, names: Names) -> list[Item]:
    """Parse the items of `text`, which may use `names` and the names that earlier items define."""
    if len(text) > MAX_LENGTH:
        raise CointvarError(
            f"The list of variables has {len(text)} characters, above the limit of {MAX_LENGTH}. "
            "Shorten it."
        )
    if not text.strip(" ,\t\r\n"):
        raise CointvarError('The list of variables is empty. Name some, as in "m=log(m1), cpi".')
    return _Parser(tidy(text), names).items()


class _Parser(Cursor):
    def __init__(self, text: str, names: Names, whole_names: bool = True) -> None:
        super().__init__(text)
        self.names, self.whole_names, self.depth = names, whole_names, 0
        self.steps: list[Step] = []
        self.defined = Names([])
        self.given: list[str] = []

    def items(self) -> list[Item]:
        items = []
        while self.next():
            target = self.target()
            self.steps, start = [], self.skip()
            self.sum()
            only = self.steps[0] if len(self.steps) == 1 else None
            written = only.argument if only and only.operation == "column" else self.since(start)
            items.append(Item(target or written, tuple(self.steps)))
            if target and not (only and only.operation == "column" and written == target):
                self.given.append(target)
                self.defined = Names(self.given)
            if self.next() and not self.take(","):
                self.expected("a comma or an operator")
        return items

    def since(self, start: int) -> str:
        return self.text[start : self.at].strip()

    def emit(self, operation: str, start: int, argument: str = "") -> None:
        self.steps.append(Step(operation, self.since(start)[:200], argument))

    def subject(self) -> str:
        return "The list of variables"

    def expected(self, what: str) -> NoReturn:
        before, rest = self.text[max(self.at - 40, 0) : self.at].strip(), self.text[self.at :]
        self.fail(
            f"needs {what} "
            + (f"after {before!r}" if before else "at its start")
            + (f", not {rest[:20].strip()!r}." if rest else ".")
            + ' Write it as in "m=log(m1), i=tbilrate/400", with quotes around an unusual name.'
        )

    def target(self) -> str:
        start = self.skip()
        known = self.names.read(self.text, start)
        if known and self.text[known.end :].lstrip().startswith("="):
            self.at = self.text.index("=", known.end) + 1
            return known.text
        match = _TARGET.match(self.text, start)
        if match is None or (known and known.end >= match.end()):
            return ""
        self.at = match.end()
        return match[1]

    def sum(self) -> None:
        start = self.skip()
        self.product()
        while symbol := self.take("+", "-", "\u2212"):
            self.product()
            self.emit("+" if symbol == "+" else "-", start)

    def product(self) -> None:
        start = self.skip()
        self.signed()
        while symbol := self.take("*", "/"):
            self.signed()
            self.emit(symbol, start)

    def signed(self) -> None:
        start = self.skip()
        self.depth += 1
        if self.depth > MAX_NESTING + 1:
            self.fail(
                f"nests more than {MAX_NESTING} deep, which is the limit. "
                "Name a part of the expression first, and use that name."
            )
        if symbol := self.take("+", "-", "\u2212"):
            self.signed()
            if symbol != "+":
                self.emit("negate", start)
        else:
            self.atom()
            if self.take("^", "**"):
                self.signed()
                self.emit("^", start)
        self.depth -= 1

    def name(self) -> Token | None:
        limit = None if self.whole_names else len(self.text)
        found = [known.read(self.text, self.at, limit) for known in (self.names, self.defined)]
        return max(filter(None, found), key=lambda token: token.end, default=None)

    def atom(self) -> None:
        start = self.skip()
        token, call = self.name(), _CALL.match(self.text, start)
        number = _NUMBER.match(self.text, start)
        rival = call if call and call[1] in FUNCTIONS + DUMMIES else number
        if token and not (rival and rival.end() > token.end):
            self.series(token)
        elif number:
            self.at = number.end()
            self.emit("number", start, number[0])
        elif call and rival:
            self.at = call.end()
            self.call(call[1], start)
        elif self.take("("):
            self.sum()
            self.close()
        else:
            self.unknown(call)

    def unknown(self, call: re.Match[str] | None) -> NoReturn:
        word = _UNKNOWN.match(self.text, self.at)
        whole = self.text[self.at :].partition(",")[0]
        if call and not call[0].endswith(" ("):
            hint = " Did you mean 'log'?" if call[1] == "ln" else suggestion(call[1], FUNCTIONS)
            raise CointvarError(
                f"There is no function {call[1]!r}.{hint} "
                f"The functions are {listing(FUNCTIONS + DUMMIES)}."
            )
        if word:
            self.names.resolve(whole.strip() if call else word[0].strip())
        self.expected("a name or a number")

    def series(self, token: Token) -> None:
        start = self.at
        if not token.quoted:
            after = self.text[token.end :].lstrip()[:1]
            if after and after not in "+-*/^),=\u2212":
                self.misspelt(token)
            self.require_one_meaning(token, alone=not self.steps and after in ("", ","))
        self.at = token.end
        if token.text not in self.defined:
            self.names.resolve(token.text)
            self.emit("column", start, token.text)
        elif token.text in self.names:
            raise CointvarError(
                f"{token.text!r} is both a series of the data and a variable that the list has "
                f"defined, so its later use is unclear. Give the new one another name."
            )
        else:
            self.emit("defined", start, token.text)

    def misspelt(self, token: Token) -> None:
        """Report a known name with text after it as unknown, unless only a comma is missing."""
        rest = self.text[token.end :].lstrip()
        if rest[0] not in QUOTES and not self.names.read(rest, 0) and not _CALL.match(rest):
            self.names.resolve(re.split(r"[,*/^+]|\)(?: |,|$)", self.text[self.at :])[0].strip())

    def require_one_meaning(self, token: Token, alone: bool) -> None:
        if not self.whole_names or token.text.isidentifier():
            return
        try:
            items = _Parser(token.text, self.names, whole_names=False).items()
        except CointvarError:
            return
        if alone and not any(step.operation == "column" for i in items for step in i.steps):
            return
        raise CointvarError(
            f"{token.text} is the name of a series, and can also be read as a formula. Put quotes "
            "around it if you mean the series, or around each name in it if you mean the formula."
        )

    def call(self, function: str, start: int) -> None:
        argument = "1"
        if function in DUMMIES:
            if token := quoted(self.text, self.skip()):
                argument, self.at = token.text, token.end
            elif date := _DATE.match(self.text, self.at):
                argument, self.at = date[1].strip(), date.end() - 1
            else:
                self.expected("a date and a closing parenthesis")
        else:
            self.sum()
            if function in ("diff", "lag") and self.take(","):
                periods = _PERIODS.match(self.text, self.at)
                if periods is None or int(periods[1]) < 1:
                    self.expected("a whole number of periods, 1 or more,")
                argument, self.at = periods[1], periods.end()
        self.close()
        self.emit(function, start, argument)

    def close(self) -> None:
        if not self.take(")"):
            self.expected("a closing parenthesis")
