"""Patterns of zeros and of homogeneity for one relation, and their restrictions as text."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

import numpy as np

from cointvar._errors import CointvarError, require_choice
from cointvar._linalg.arrays import Array

# A term is the rows that share one coefficient: the first has it, and the others its negative.
Term = tuple[int, ...]
Pattern = tuple[Term, ...]

# Series whose changes differ in size by more than this factor are taken to have different units.
_COMPARABLE = 3.0


def differences(homogeneity: object, names: Sequence[str], changes: Array) -> list[Term]:
    """The terms such as x - y that `homogeneity` allows, given the size of the `changes`."""
    if isinstance(homogeneity, str) and homogeneity == "auto":
        pairs = combinations(range(len(names)), 2)
        return [x for x in pairs if changes[list(x)].max() <= _COMPARABLE * changes[list(x)].min()]
    terms: set[Term] = set()
    for group in _groups(homogeneity, names):
        terms.update(combinations(group, 2))
        # Any one of three series may stand against the other two.
        terms.update(x[i:] + x[:i] for x in combinations(group, 3) for i in range(3))
    return sorted(terms)


def _groups(given: object, names: Sequence[str]) -> Iterator[list[int]]:
    if isinstance(given, bool | np.bool_):
        yield list(range(len(names) * bool(given)))
        return
    groups = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [None]
    for group in [groups] if groups and all(isinstance(x, str) for x in groups) else groups:
        if not isinstance(group, list | tuple) or len(group) < 2:
            raise CointvarError(
                "homogeneity must be 'auto', True, False, or groups of two or more series in the "
                f"same units, such as [['m', 'y'], ['rm', 'rb']], not {given!r:.60}."
            )
        for name in group:
            require_choice("Each series in homogeneity", name, names)
        yield sorted({names.index(name) for name in group})


def patterns(series: int, rows: int, kept: int | None, joint: Sequence[Term]) -> Iterator[Pattern]:
    """Yield the patterns over `rows`, of which the first are `series`; `kept` is never zero."""
    others = tuple(row for row in range(series, rows) if row != kept)
    endings = [end + (() if kept is None else ((kept,),)) for end in _over(others, ())]
    return (a + b for a in _over(tuple(range(series)), joint) if a for b in endings)


def _over(rows: tuple[int, ...], joint: Sequence[Term]) -> Iterator[Pattern]:
    if not rows:
        yield ()
        return
    yield from _over(rows[1:], joint)
    for term in [rows[:1], *(x for x in joint if min(x) == rows[0] and set(x) <= set(rows))]:
        left = tuple(row for row in rows if row not in term)
        yield from ((term, *tail) for tail in _over(left, joint))


def bases(found: Sequence[Pattern], rows: int) -> Array:
    """The matrix H of each pattern, padded with zero columns: (n, rows, the most terms)."""
    matrices = np.zeros((len(found), rows, max(map(len, found))))
    for i, pattern in enumerate(found):
        for j, term in enumerate(pattern):
            matrices[i, term, j] = -1.0
            matrices[i, term[0], j] = 1.0
    return matrices


def restriction(found: Sequence[Pattern], solved_for: Sequence[int], rows: int) -> str:
    """Write the patterns in the language of `restrict`, each with a 1 in its row `solved_for`."""
    letters = (f"{letter}{n or ''}" for n in range(rows * rows) for letter in "abcdefgh")
    lines = []
    for number, (pattern, one) in enumerate(zip(found, solved_for, strict=True), 1):
        entries = ["0"] * rows
        for term in pattern:
            symbol = "1" if one in term else "*" if len(term) == 1 else next(letters)
            plus = one if one in term else min(term)
            for row in term:
                entries[row] = "-" * ((row == term[0]) != (plus == term[0])) + symbol
        lines.append(f"beta[:, {number}] = ({', '.join(entries)})")
    return "; ".join(lines)
