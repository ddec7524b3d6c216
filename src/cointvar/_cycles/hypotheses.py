"""Linear hypotheses on the entries of a matrix, in the language of restrictions."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from cointvar._errors import CointvarError
from cointvar._inference.chi_squared import wald
from cointvar._linalg.arrays import Array, Integers
from cointvar._restrictions import language, statements
from cointvar._restrictions.elimination import eliminate
from cointvar._restrictions.matrices import LinearRestriction, as_statement
from cointvar._restrictions.statements import Matrix, Statement, Symbols


def symbols(
    matrices: Mapping[str, Matrix], size: int, adjustments: Matrix | None = None
) -> Symbols:
    """Return the symbols that restrictions may refer to, in a model without delta."""
    nothing: Integers = np.empty((0, 0), np.int64)
    return Symbols(matrices, adjustments or Matrix((), nothing), nothing, size)


@dataclass(frozen=True, eq=False)
class Linear:
    """The `statements` on some `symbols`, whose entries are of the sizes ``1 / scale`` (size,).

    `held` are rows (R : q) that are imposed before the statements.
    """

    statements: Sequence[Statement]
    symbols: Symbols
    scale: Array
    held: Array | None = None

    @classmethod
    def of(cls, restrict: object, symbols: Symbols, scale: Array) -> "Linear":
        """Parse restrictions from text, `LinearRestriction` objects, a list of those, or None."""
        items = restrict if isinstance(restrict, list | tuple) else [restrict]
        found = language.parse("\n".join(x for x in items if isinstance(x, str)), symbols)
        for number, item in enumerate(items, 1):
            if isinstance(item, LinearRestriction):
                found.append(as_statement(item, number, symbols))
            elif not isinstance(item, str | None):
                raise CointvarError(
                    "Give these restrictions as text, as cv.LinearRestriction(matrix, H=...), or "
                    f"as a list of those; not {item!r:.60}."
                )
        return cls(found, symbols, scale)

    @cached_property
    def rows(self) -> Array:
        """Independent rows (R : q) of R x = q."""
        held = np.empty((0, len(self.scale) + 1)) if self.held is None else self.held
        return np.vstack([held, self.beyond(held, "a line before it. Leave one out.")])

    def after(self, held: Array) -> "Linear":
        """These restrictions together with the rows `held`."""
        return replace(self, held=held)

    @property
    def echo(self) -> tuple[str, ...]:
        return statements.echo(self.statements, self.symbols)

    def beyond(self, held: Array, contradicted: str) -> Array:
        """The rows that do not follow from the rows `held`."""

        def reduced(count: int) -> tuple[Array, bool]:
            rows = np.vstack([held, statements.equations(self.statements[:count], len(self.scale))])
            rows, pivots = eliminate(rows, [np.arange(len(self.scale))], 1 / self.scale)
            return rows[len(held) :][pivots[len(held) :] >= 0], not rows[pivots < 0, -1].any()

        rows, consistent = reduced(len(self.statements))
        for count, statement in enumerate(() if consistent else self.statements, 1):
            if not reduced(count)[1]:
                statement.refuse(f"This contradicts {contradicted}")
        return rows

    def wald(
        self, held: Array, values: Array, respond: Callable[[Array], Array]
    ) -> tuple[float, int]:
        """The Wald statistic and its degrees of freedom, at `values` that meet the rows `held`.

        `respond` takes weights (n, size) to the responses (k, n) of those sums of the estimates to
        k independent standard normal errors.
        """
        if not self.statements:
            name = next(iter(self.symbols.matrices))
            raise CointvarError(f"A Wald test needs restrictions, such as '{name}[1, 1] = 0'.")
        rows = self.beyond(
            held,
            "the estimate's own restrictions or normalisation, or a line before it. Estimate "
            "without that one, or test this with restrict=.",
        )
        if not len(rows):
            return 0.0, 0
        return wald(rows[:, :-1] @ values - rows[:, -1], respond(rows[:, :-1]))
