"""The searches of an I(2) rank table: on NumPy if it is small, and else on the kernel."""

from functools import partial

from cointvar._estimation import newton
from cointvar._estimation.profile import Coordinates, Profile
from cointvar._estimation.second_order import Ranks, SecondOrder, Solution
from cointvar._inference.engine import Engine, attempt, compiled_engine, warn_of_slower_path
from cointvar._linalg.arrays import Array, Integers

# From this many variables, two or three tables repay the compilation. The size alone decides,
# not the cache, because the kernel takes other steps and so reports other counts than NumPy.
LARGE = 10


def table(models: SecondOrder) -> dict[Ranks, Solution]:
    """Every hypothesis, in the order of testing."""
    if models.data.p < LARGE:
        return models.table()
    solved, reason = attempt(partial(_table, models), compiled_engine())
    if reason:
        warn_of_slower_path(reason, "rank table")
    return solved


def _table(models: SecondOrder, engine: Engine) -> dict[Ranks, Solution]:
    if engine.minimise is newton.minimise:
        return models.table()
    return models.table(partial(_minimise, engine.minimise))


def _minimise(
    kernel: newton.Minimiser,
    profile: Profile,
    coords: Coordinates,
    starts: Array,
    samples: Integers,
) -> newton.Ends:
    """Descend on the `kernel`, and repeat on NumPy any start that did not converge there.

    NumPy's steps cost more, but cope better with a Hessian that is nearly singular.
    """
    ends = kernel(profile, coords, starts, samples)
    if (left := ~ends.converged).any():
        again = newton.minimise(profile, coords, starts[left], samples[left])
        for kept, new in zip(ends, again, strict=True):
            kept[left] = new
    return ends
