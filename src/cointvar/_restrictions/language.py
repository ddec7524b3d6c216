"""The language of restrictions, parsed into linear equations. Nothing is ever run as Python.

::

    line      = [statement {";" statement}] ["#" comment]
    statement = "delta" "=" "0" | "weakly_exogenous" "(" weights {"," weights} ")"
              | matrix "[" ":" "," vector "]" "=" "(" item {"," item} ")"
              | sum "=" sum {"=" sum}
    item      = "*" | sum
    sum       = product {("+" | "-") product}
    product   = signed {["*" | "/"] signed}
    signed    = {"+" | "-"} (number | letter | matrix "[" row "," vector "]" | "(" sum ")")
    weights   = ["+" | "-"] [number ["*"]] name {("+" | "-") [number ["*"]] name}

The columns of gamma have names, and either its row or its column may be "*".
"""

import math
import re
from collections import Counter
from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple, NoReturn

from cointvar._errors import CointvarError, counted, listing, suggestion
from cointvar._names import Cursor, Names, Token, tidy
from cointvar._restrictions.statements import Form, Matrix, Statement, Symbols, unweighted

MAX_LENGTH = 20_000
MAX_NESTING = 20

_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_WORD = re.compile(r"[^\W\d]\w*")
_COLUMN = re.compile(r"(?!gamma ?\[ ?\*)(\w+) ?\[ ?[:*] ?,")
_NO_DELTA = re.compile(r"delta ?= ?0(?:\.0*)?(?= ?(?:[;#]|$))")
_SECOND_ORDER = ("tau", "tau_perp", "beta1", "alpha1", "alpha2", "delta", "gamma")
# Without brackets these are letters like any other.
_ALSO_LETTERS = ("alpha2", "gamma")
_EXOGENOUS = "weakly_exogenous"


class _Every(NamedTuple):
    """The entries that ``*`` stands for, each in turn."""

    positions: tuple[int, ...]


def _entry(matrix: Matrix, row: int | None, vector: int | None) -> int | _Every:
    chosen = matrix.index[tuple(slice(None) if k is None else k for k in (row, vector))]
    return _Every(tuple(chosen.ravel().tolist())) if chosen.ndim else int(chosen)


def parse(
    text: str, symbols: Symbols, dialect: "Callable[[str, int, Symbols], _Parser] | None" = None
) -> list[Statement]:
    """Parse `text` into its statements; a `dialect` makes another parser for each line."""
    if len(text) > MAX_LENGTH:
        raise CointvarError(
            f"The restrictions have {len(text)} characters, above the limit of {MAX_LENGTH}. "
            "Shorten them, or give them as matrices."
        )
    lines = enumerate(text.replace("\N{MINUS SIGN}", "-").splitlines(), 1)
    parsers = [(dialect or _Parser)(tidy(line), number, symbols) for number, line in lines]
    statements = [statement for parser in parsers for statement in parser.statements()]
    uses = sum((parser.letters for parser in parsers), Counter[str]())
    for parser in parsers:
        for letter, statement in parser.loose.items():
            if uses[letter] == 1:
                statement.refuse(
                    f"{letter!r} stands for a free number and appears only here, so this restricts "
                    "nothing. Write a number, or an entry such as beta[name, 1]."
                )
    return statements


def combination(text: str, symbols: Symbols) -> dict[int, float]:
    """Parse a weighted sum of variables, such as ``rb - rm``, into the weight of each row."""
    parser = _Parser(tidy(text.replace("\N{MINUS SIGN}", "-")), 1, symbols)
    weights = parser.weights(symbols.adjustments)
    if parser.next():
        parser.expected("+ or -")
    return weights


class _Parser(Cursor):
    def __init__(self, text: str, number: int, symbols: Symbols) -> None:
        super().__init__(text)
        self.number, self.symbols = number, symbols
        self.start = self.depth = 0
        self.letters = Counter[str]()
        # Letters outside patterns, where a single use must be a mistake.
        self.loose: dict[str, Statement] = {}

    def statements(self) -> list[Statement]:
        statements = []
        while self.next() not in ("", "#"):
            if not self.take(";"):
                self.start = self.at
                statements.append(self.statement())
                if self.next() not in ("", "#", ";"):
                    self.expected("a semicolon or a new line")
        return statements

    def statement(self) -> Statement:
        if found := _NO_DELTA.match(self.text, self.at):
            self.at = found.end()
            if self.symbols.delta is None:
                self.matrix("delta")
            elif not self.symbols.delta.size:
                self.fail("delta has no entries at these ranks. Leave it out.")
            else:
                return self.zeros(self.symbols.delta.ravel().tolist())
        if self.take(_EXOGENOUS + "(", _EXOGENOUS + " ("):
            return self.weak_exogeneity()
        if found := _COLUMN.match(self.text, self.at):
            self.at = found.end()
            return self.pattern(found[1])
        sides = [self.sum()]
        self.need("=")
        sides.append(self.sum())
        while self.take("="):
            sides.append(self.sum())
        forms = [each for a, b in pairwise(sides) for each in self.expanded(_added(a, b, -1))]
        if not any(isinstance(key, int | str) for form in forms for key in form):
            self.fail("The equation has no entry of a matrix. Name one, as in beta[name, 1] = 0.")
        statement = Statement(self.place(), forms)
        self.loose |= {key: statement for form in forms for key in form if isinstance(key, str)}
        return statement

    def zeros(self, positions: list[int]) -> Statement:
        forms: list[Form] = [{k: 1.0} for k in positions]
        return Statement(self.place(), forms, self.text[self.start : self.at])

    def weak_exogeneity(self) -> Statement:
        matrix = self.symbols.adjustments
        if not matrix.index.size:
            self.fail("The model has no adjustment coefficients at these ranks. Leave this out.")
        sums = [self.weights(matrix)]
        while self.take(","):
            sums.append(self.weights(matrix))
        self.need(")")
        forms = [form for weights in sums for form in unweighted(matrix.index, weights)]
        return Statement(self.place(), forms, self.text[self.start : self.at])

    def weights(self, matrix: Matrix) -> dict[int, float]:
        """Read a variable, or a weighted sum of variables, as the weight of each row."""
        weights: dict[int, float] = {}
        sign = self.take("+", "-") or "+"
        while sign:
            self.skip()
            weight, found = 1.0, _NUMBER.match(self.text, self.at)
            ends = "+-,)"
            if found and self.named(matrix, ends) is None and not self.ended(found.end(), ends):
                weight, self.at = float(found[0]), found.end()
                self.take("*")
            row = self.row(matrix, "alpha", ends)
            weights[row] = weights.get(row, 0.0) + (weight if sign == "+" else -weight)
            sign = self.take("+", "-")
        self.expanded(dict(weights.items()))
        if not any(weights.values()):
            self.fail("The weights of this combination are all zero. Give others.")
        return weights

    def pattern(self, name: str) -> Statement:
        matrix = self.matrix(name)
        vector = self.vector(matrix, name)
        self.need("=")
        if not self.take("(", "["):
            self.expected("a pattern such as (1, -1, *)")
        items = [self.item()]
        while self.take(","):
            items.append(self.item())
        if not self.take("]"):
            self.need(")")
        rows = list(range(len(matrix.rows)))
        if len(items) == len(rows) - len(matrix.optional):
            rows = [i for i in rows if i not in matrix.optional]
        if len(items) != len(rows):
            self.fail(
                f"The pattern has {counted(len(items), 'item')}, and {name} has {len(rows)} rows: "
                f"{', '.join(matrix.rows)}. Give an item for each row, with * for a free entry."
            )
        forms: list[Form] = []
        for i, item in zip(rows, items, strict=True):
            if item is not None:
                forms += self.expanded(_added({_entry(matrix, i, vector): 1.0}, item, -1))
        return Statement(self.place(), forms)

    def item(self) -> Form | None:
        return None if self.take("*") else self.sum()

    def sum(self) -> Form:
        total = self.product()
        while self.next() in ("+", "-"):
            total = _added(total, self.product(), 1)
        return total

    def product(self) -> Form:
        total = self.signed()
        while True:
            if self.take("/"):
                divisor = self.signed()
                if not _is_number(divisor) or not divisor.get(None):
                    self.fail("Divide only by a number that is not zero.")
                total = _added({}, total, 1 / divisor[None])
            elif self.take("*") or (_is_number(total) and _WORD.match(self.text, self.at)):
                number, other = sorted([total, self.signed()], key=_is_number, reverse=True)
                if not _is_number(number):
                    self.fail("The equation is not linear. In Python, use a NonlinearRestriction.")
                total = _added({}, other, number.get(None, 0.0))
            else:
                return total

    def signed(self) -> Form:
        sign = 1
        while symbol := self.take("+", "-"):
            sign *= 1 if symbol == "+" else -1
        return _added({}, self.atom(), sign)

    def atom(self) -> Form:
        if self.take("("):
            self.depth += 1
            if self.depth > MAX_NESTING:
                self.fail(f"Brackets are nested more than {MAX_NESTING} deep. Use fewer.")
            inner = self.sum()
            self.need(")")
            self.depth -= 1
            return inner
        if found := _NUMBER.match(self.text, self.at):
            self.at = found.end()
            return {None: float(found[0])}
        if not (found := _WORD.match(self.text, self.at)):
            self.expected("a number, a letter or an entry such as beta[name, 1]")
        self.at, name = found.end(), found[0]
        if self.take("["):
            matrix = self.matrix(name)
            row = None if matrix.columns and self.take("*") else self.row(matrix, name, ",")
            self.need(",")
            return {_entry(matrix, row, self.vector(matrix, name)): 1.0}
        if name == "delta" or (name in self.symbols.matrices and name not in _ALSO_LETTERS):
            self.matrix(name)
            self.fail(f"Name entries of {name}, as in {name}[name, 1] or {name}[:, 1].")
        if self.next() == "(":
            self.fail(f"There is no function {name!r}.{suggestion(name, [_EXOGENOUS])}")
        self.letters[name] += 1
        return {name: 1.0}

    def matrix(self, name: str) -> Matrix:
        known = self.symbols.matrices
        if name in known:
            if not known[name].index.size:
                self.fail(
                    f"{name} has no vectors at these ranks. Change the ranks, or leave it out."
                )
            return known[name]
        if self.symbols.delta is None and name in _SECOND_ORDER:
            self.fail(f"{name} belongs to the I(2) model. Give s as well as r.")
        self.fail(
            f"There is no matrix {name!r}.{suggestion(name, known)} Use {listing(known, 'or')}."
        )

    def ended(self, at: int, ends: str) -> bool:
        return self.text[at:].lstrip()[:1] in ends

    def token(self, matrix: Matrix) -> Token | None:
        self.skip()
        try:
            return Names(matrix.rows).read(self.text, self.at)
        except CointvarError as error:
            self.fail(str(error))

    def named(self, matrix: Matrix, ends: str) -> Token | None:
        """The name of a row that comes next, if one of the marks `ends` follows it."""
        token = self.token(matrix)
        known = token and token.text in Names(matrix.rows) and self.ended(token.end, ends)
        return token if known else None

    def row(self, matrix: Matrix, name: str, ends: str, what: str = "row") -> int:
        names = Names(matrix.rows)
        if token := self.named(matrix, ends):
            self.at = token.end
            return matrix.rows.index(names.resolve(token.text))
        token = self.token(matrix)
        written = re.split(rf"[\]{re.escape(ends)}]", self.text[self.at :])[0]
        word = token.text if token and token.quoted else written.strip()
        if word.isdecimal() and len(word) < 5 and 1 <= int(word) <= len(matrix.rows):
            self.at += len(written)
            return int(word) - 1
        if word in names:
            self.fail(f"Give the row and the vector, as in {name}[{word}, 1] or {name}[{word}, *].")
        self.fail(
            f"{name} has no {what} {word!r}.{suggestion(word, matrix.rows)} "
            f"Its {what}s are {listing(matrix.rows)}."
        )

    def vector(self, matrix: Matrix, name: str) -> int | None:
        """Read a vector's number and the closing bracket. Return its index, or None for ``*``."""
        count, number = matrix.index.shape[1], None
        every = self.take("*", ":")
        if matrix.columns and not every:
            number = self.row(Matrix(matrix.columns, matrix.index.T), name, "]", "column")
        elif not every:
            if not (found := re.match(r"[0-9]{1,6}", self.text[self.at :])):
                self.expected("a vector's number, or * for every vector")
            self.at, number = self.at + found.end(), int(found[0]) - 1
            if not 0 <= number < count:
                self.fail(
                    f"{name} has {counted(count, 'vector')}, numbered from 1, so there is no "
                    f"vector {number + 1}. Change the number or the ranks."
                )
        self.need("]")
        return number

    def expanded(self, form: Form) -> list[Form]:
        """Repeat `form` for each vector if it contains ``*``, after checking its numbers."""
        if not all(math.isfinite(w) and (not w or 1e-100 < abs(w) < 1e100) for w in form.values()):
            self.fail("A number here is outside the range from 1e-100 to 1e100. Change the units.")
        index = {k: k.positions for k in form if isinstance(k, _Every)}
        if len(counts := {len(row) for row in index.values()}) > 1:
            self.fail(
                "The matrices in this equation have different numbers of vectors, so * is "
                "ambiguous. Give the vectors by number."
            )
        rest = {key: weight for key, weight in form.items() if key not in index}
        forms = [rest] * max(counts, default=1)
        for key, row in index.items():
            forms = [_added(f, {int(k): form[key]}, 1) for f, k in zip(forms, row, strict=True)]
        return forms

    def need(self, mark: str) -> None:
        if not self.take(mark):
            self.expected(mark)

    def expected(self, what: str) -> NoReturn:
        rest = self.text[self.at :].strip()
        self.fail(f"Write {what} {f'in place of {rest[:20]!r}' if rest else 'at the end'}.")

    def place(self) -> str:
        end = re.search("[;#]|$", self.text[self.at :])
        text = self.text[self.start : self.at + (end.start() if end else 0)].strip()
        return f"Restrictions, line {self.number}, {text[:80] + '...' * (len(text) > 80)!r}"

    def subject(self) -> str:
        return f"{self.place()}:"


def _is_number(form: Form) -> bool:
    return form.keys() <= {None}


def _added(a: Form, b: Form, weight: float) -> Form:
    return a | {key: a.get(key, 0.0) + weight * value for key, value in b.items()}
