"""The deterministic cases: where the constant and the trend enter."""

from dataclasses import dataclass
from typing import Literal

from cointvar._errors import CointvarError, require_choice

Deterministic = Literal[
    "none", "restricted_constant", "constant", "unrestricted_constant", "restricted_trend", "trend"
]


@dataclass(frozen=True)
class Case:
    """The powers of time that a case puts in each part of the I(2) form of the model.

    The I(1) form leaves the differences' terms unrestricted too.
    """

    levels: tuple[int, ...]
    differences: tuple[int, ...]
    unrestricted: tuple[int, ...]
    words: str

    @property
    def drifts(self) -> bool:
        """Whether the data have a trend although the relations have no deterministic term."""
        return not self.levels and bool(self.differences + self.unrestricted)


CASES = {
    "none": Case((), (), (), "no constant or trend"),
    "restricted_constant": Case((0,), (), (), "constant in the relations only"),
    "constant": Case((), (0,), (), "linear trends in the data, none in the relations"),
    "unrestricted_constant": Case((), (), (0,), "unrestricted constant"),
    "restricted_trend": Case((1,), (0,), (), "linear trends in the data and the relations"),
    "trend": Case((), (), (0, 1), "unrestricted constant and trend"),
}


def require_case(deterministic: str, order: int) -> Case:
    """The case of this name, if the model of this order has it."""
    require_choice("deterministic", deterministic, CASES)
    if deterministic == "trend" and order == 2:
        raise CointvarError(
            "deterministic='trend' has no I(2) model: an unrestricted trend cumulates to a cubic "
            "trend in the data. Use 'restricted_trend', or the I(1) model."
        )
    return CASES[deterministic]
