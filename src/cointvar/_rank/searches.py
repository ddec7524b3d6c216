"""The searches of an I(2) rank table: on NumPy if it is small, and else on the kernel."""

from cointvar._estimation.second_order import Ranks, SecondOrder, Solution
from cointvar._inference import searching

# From this many variables, two or three tables repay the compilation. The size alone decides,
# not the cache, because the kernel takes other steps and so reports other counts than NumPy.
LARGE = 10


def table(models: SecondOrder) -> dict[Ranks, Solution]:
    """Every hypothesis, in the order of testing."""
    large = models.data.p >= LARGE
    return searching.run(lambda engine: models.table(engine.minimise), large, "rank table")
