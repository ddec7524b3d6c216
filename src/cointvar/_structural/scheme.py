"""The user's identifying restrictions, read into equations on each shock's effects."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np

from cointvar._errors import CointvarError, counted, listing, require_integer, suggestion
from cointvar._linalg.arrays import Array
from cointvar._names import Names
from cointvar._restrictions import statements
from cointvar._restrictions.language import _Parser, parse
from cointvar._restrictions.statements import Matrix, Statement, Symbols

# B, C1 B and C2 B. An I(1) fit has the first two.
MATRICES = ("impact", "long_run", "long_run2")
BASELINE = "baseline"
_OF_THE_FIT = re.compile(r"weakly_exogenous ?\(|delta ?=")
_ALL_ZERO = re.compile(r" ?(?:[^\]]*)\] ?= ?0(?:\.0*)?(?= ?(?:[;#]|$))")

Label = int | str


class Scheme(NamedTuple):
    """Restrictions that set combinations of one shock's effects to zero.

    Attributes
    ----------
    weights : (p, equations, 3, p)
        For each shock, the weights of its columns of B, C1 B and C2 B, in the data's units. A shock
        with fewer equations than the others has rows of zeros.
    given, transitory : int
        How many equations the text gave, and how many shocks, the last ones, have zero columns in
        C1 B and C2 B as well.
    labels : tuple
        The shocks' names or, failing those, their numbers from 1.
    """

    weights: Array
    given: int
    transitory: int
    labels: tuple[Label, ...]
    echo: tuple[str, ...]

    @property
    def lasting(self) -> bool:
        """Whether any restriction concerns the long run, and so depends on the estimated VAR."""
        return bool(self.weights[:, :, 1:].any())

    def named(self, shocks: Iterable[int]) -> str:
        """Name some shocks in a sentence, as in "shocks 2 and 3"."""
        names = [repr(self.labels[j]) for j in shocks]
        return f"shock{'s' * (len(names) > 1)} {listing(names)}"

    def positions(self, given: Any, argument: str) -> list[int]:
        """Find the shocks that the user has `given` by name or number."""
        several = isinstance(given, Iterable) and not isinstance(given, str)
        known = _spellings(self.labels)
        wanted = [str(x) for x in (given if several else [] if given is None else [given])]
        for name in wanted:
            if name not in known:
                raise CointvarError(
                    f"{argument}: there is no shock {name!r}.{suggestion(name, known)} "
                    f"The model has {self.named(range(len(self.labels)))}."
                )
        return sorted({known[name] for name in wanted})


def read(
    variables: tuple[str, ...], order: int, restrictions: object, transitory: object, names: object
) -> Scheme:
    """Check the arguments of `Fit.structural`, and parse the restrictions."""
    p = len(variables)
    count, labels = require_integer("transitory", transitory, 0), _labels(names, p)
    index = np.arange(3 * p * p).reshape(p, 3, p)
    matrices = {
        name: Matrix(variables, index[:, k].T) for k, name in enumerate(MATRICES[: 1 + order])
    }
    symbols = Symbols(matrices, Matrix((), index[:0, 0]), None, index.size)
    found = parse(_text(restrictions), symbols, lambda *line: _ShockParser(labels, *line))
    rows = statements.equations(found, index.size)
    if rows[:, -1].any():
        raise CointvarError(
            "A restriction gives an effect a size other than zero. Each shock has variance 1, so "
            "the data decide the sizes. Set entries, or combinations of them, to zero; for equal "
            "entries write a letter, as in long_run[:, 1] = (a, a, *)."
        )
    by_shock = rows[:, :-1].reshape(len(rows), p, 3, p)
    _require_separate(by_shock.reshape(len(rows), p, 3 * p))
    passing = np.eye(3 * p)[p : p + order * p].reshape(-1, 3, p)
    own = [
        np.concatenate([w[w.any(axis=(1, 2))], passing[: len(passing) * (j >= p - count)]])
        for j, w in enumerate(by_shock.swapaxes(0, 1))
    ]
    weights = np.zeros((p, max(1, *map(len, own)), 3, p))
    for padded, w in zip(weights, own, strict=True):
        padded[: len(w)] = w
    return Scheme(weights, len(rows), count, labels, statements.echo(found, symbols))


def _spellings(labels: Sequence[Label]) -> dict[str, int]:
    """Map each shock's number and name to its position."""
    return {str(x): j for j, label in enumerate(labels) for x in (j + 1, label)}


def _text(restrictions: object) -> str:
    lines = [restrictions] if isinstance(restrictions, str) else restrictions
    if lines is None:
        return ""
    if not isinstance(lines, Sequence) or not all(isinstance(line, str) for line in lines):
        raise CointvarError(
            "The restrictions must be text, or a list of texts, such as "
            "'impact[name, 2] = 0; long_run[name, 3] = 0'."
        )
    return "\n".join(lines)


def _labels(names: object, p: int) -> tuple[Label, ...]:
    if names is None:
        return tuple(range(1, p + 1))
    given = list(names) if isinstance(names, Iterable) and not isinstance(names, str) else []
    words = {name for name in given if isinstance(name, str) and name.strip()}
    if len(given) != p or len(words) != p:
        raise CointvarError(
            f"names must be a list of {counted(p, 'different name')}, one for each shock, "
            f"not {names!r}."
        )
    if taken := [name for name in given if name == BASELINE or name.strip().isdecimal()]:
        raise CointvarError(
            f"names: {taken[0]!r} cannot name a shock. Numbers give the shocks' positions, and "
            f"{BASELINE!r} is a column of the historical decomposition. Choose another name."
        )
    return tuple(map(str, given))


def _require_separate(rows: Array) -> None:
    """Refuse `rows` (equations, shock, entries) unless they amount to equations on single shocks.

    A chain such as ``a = b = 0`` has a row that links two shocks, and passes.
    """
    if (rows.any(axis=2).sum(axis=1) <= 1).all():
        return
    sizes = np.abs(rows).max(axis=0)
    rows = rows / np.where(sizes, sizes, 1.0)
    apart = sum(np.linalg.matrix_rank(own) for own in rows.swapaxes(0, 1))
    if apart > np.linalg.matrix_rank(rows.reshape(len(rows), -1)):
        raise CointvarError(
            "A restriction links the effects of different shocks. Its meaning would depend on "
            "the shocks' signs, which are a convention. Restrict one shock in each equation, and "
            "use each letter for one shock only."
        )


class _ShockParser(_Parser):
    """The language of restrictions, with a shock in place of a vector."""

    def __init__(self, labels: Sequence[Label], text: str, number: int, symbols: Symbols) -> None:
        super().__init__(text, number, symbols)
        self.labels = labels

    def statement(self) -> Statement:
        if found := _OF_THE_FIT.match(self.text, self.at):
            self.matrix(found[0].rstrip("(= "))
        statement = super().statement()
        return statement._replace(echo=self.text[self.start : self.at].strip())

    def pattern(self, name: str) -> Statement:
        if not (found := _ALL_ZERO.match(self.text, self.at)):
            return super().pattern(name)
        matrix = self.matrix(name)
        shock = self.vector(matrix, name)
        self.at = found.end()
        return self.zeros(matrix.index[:, slice(None) if shock is None else shock].ravel().tolist())

    def matrix(self, name: str) -> Matrix:
        known = self.symbols.matrices
        if name in known:
            return known[name]
        if name in MATRICES:
            self.fail(
                f"{name} belongs to the I(2) model. Use long_run, or fit with s as well as r."
            )
        self.fail(
            f"The shocks have no matrix {name!r}.{suggestion(name, known)} Use "
            f"{listing(known, 'or')}. The model's own restrictions go in fit(restrict=)."
        )

    def vector(self, matrix: Matrix, name: str) -> int | None:
        shock = None
        if not self.take("*", ":"):
            known = _spellings(self.labels)
            names = Names(known)
            token = names.read(self.text, self.skip())
            if not token or token.text not in names:
                word = self.text[self.at :].partition("]")[0].strip()[:40]
                offer = listing(map(repr, self.labels), "or")
                self.fail(f"There is no shock {word!r}. Write {offer}, or * for every shock.")
            self.at, shock = token.end, known[names.resolve(token.text)]
        self.need("]")
        return shock

    def fail(self, message: str) -> NoReturn:
        message = message.replace("beta[name, 1]", "impact[name, 1]")
        super().fail(message.removesuffix(" In Python, use a NonlinearRestriction."))
