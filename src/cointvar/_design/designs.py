"""A specification that has passed every check, with its I(1) and I(2) designs."""

from dataclasses import replace
from functools import cached_property
from numbers import Integral

from cointvar._design import regressors
from cointvar._design.arguments import require_distinct
from cointvar._design.collinearity import require_full_rank
from cointvar._design.feasibility import require_feasible, require_second_order
from cointvar._design.regressors import Design
from cointvar._design.specification import Specification
from cointvar._errors import CointvarError


class Designs:
    """The I(1) and I(2) designs, which span the same columns and share one collinearity check."""

    def __init__(self, spec: Specification) -> None:
        require_feasible(spec)
        self._first = _named_apart(regressors.build(spec, order=1))
        if notes := tuple(n for n in require_full_rank(self._first) if n not in spec.notes):
            self._first = replace(self._first, spec=replace(spec, notes=spec.notes + notes))

    @property
    def spec(self) -> Specification:
        return self._first.spec

    def of_order(self, order: object) -> Design:
        """The design of the I(1) or the I(2) model."""
        if isinstance(order, bool) or not isinstance(order, Integral) or order not in (1, 2):
            raise CointvarError(f"order must be 1, for I(1), or 2, for I(2), not {order!r}.")
        return self._first if order == 1 else self._second

    @cached_property
    def _second(self) -> Design:
        require_second_order(self.spec)
        return _named_apart(regressors.build(self.spec, order=2))


def _named_apart(design: Design) -> Design:
    require_distinct(design.rows)
    require_distinct([column.name for column in design.z3])
    return design
