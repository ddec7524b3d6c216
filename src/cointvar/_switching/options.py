"""The algorithms' names, and the options of one run."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from cointvar._errors import CointvarError, require_choice, require_integer

Name = Literal[
    "delta", "tau", "triangular", "hybrid", "al1", "al2", "linear", "vectorwise", "nonlinear"
]

TITLES = {
    "delta": "delta-switching (Doornik 2017)",
    "tau": "tau-switching (Johansen 1997; Doornik 2017)",
    "triangular": "triangular switching (Doornik 2017)",
    "hybrid": "hybrid triangular switching (Doornik 2017)",
    "al1": "AL1 (Boswijk and Paruolo 2017)",
    "al2": "AL2 (Boswijk and Paruolo 2017)",
    "linear": "linear switching (Boswijk 1995)",
    "vectorwise": "vector-by-vector switching (Johansen 1995)",
    "nonlinear": "nonlinear switching (Doornik 1995)",
}
FIRST_ORDER = ("linear", "vectorwise", "nonlinear")


@dataclass(frozen=True)
class Algorithm:
    """A switching algorithm from the literature, with its options, for the `method` argument.

    Passing only the name, as in ``method="delta"``, uses the default options. These algorithms
    are local methods, and can stop short of the maximum that ``method="auto"`` finds.

    Parameters
    ----------
    name : str
        ``"delta"``, ``"tau"``, ``"triangular"``, ``"hybrid"``, ``"al1"`` or ``"al2"`` for the I(2)
        model, and ``"linear"``, ``"vectorwise"`` or ``"nonlinear"`` for the I(1) model.
    line_search : bool, default True
        Whether each iteration also tries 1.2, 2, 4 and 8 times its step, and takes the best.
    tolerance : float, default 1e-11
        A run has converged when an iteration changes log|Omega| by less than this, and the fitted
        values by less than its square root. Both changes are relative. It must lie between 1e-14
        and 1e-4.
    max_iterations : int, default 10000
        The number of iterations after which a run ends without having converged. In the hybrid,
        the limit applies to each switching stage separately.

    Raises
    ------
    CointvarError
        If the name is unknown or an option is not valid.
    """

    name: Name
    _: KW_ONLY
    line_search: bool = True
    tolerance: float = 1e-11
    max_iterations: int = 10_000

    def __post_init__(self) -> None:
        require_choice("The algorithm's name", self.name, TITLES)
        require_integer("max_iterations", self.max_iterations, 1)
        if not isinstance(self.line_search, bool | np.bool_):
            raise CointvarError(f"line_search must be True or False, not {self.line_search!r}.")
        if not isinstance(self.tolerance, float) or not 1e-14 <= self.tolerance <= 1e-4:
            raise CointvarError(
                f"tolerance must lie between 1e-14 and 1e-4, such as 1e-11, not {self.tolerance!r}."
            )

    @property
    def order(self) -> int:
        """The order of the model that the algorithm estimates: 1 for I(1), and 2 for I(2)."""
        return 1 if self.name in FIRST_ORDER else 2
