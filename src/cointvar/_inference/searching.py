"""Searches in the data themselves, which run on the bootstrap's kernels only if the caller asks."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from cointvar._errors import CointvarError
from cointvar._estimation import newton
from cointvar._estimation.profile import Coordinates, Profile
from cointvar._inference import engine
from cointvar._inference.engine import NUMPY_ENGINE, Engine
from cointvar._linalg.arrays import Array, Integers

T = TypeVar("T")


def require_compiled(compiled: object) -> bool:
    """Check the user's choice between the kernels and NumPy."""
    if not isinstance(compiled, bool | np.bool_):
        raise CointvarError(f"compiled must be True or False, not {compiled!r}.")
    return bool(compiled)


def run(work: Callable[[Engine], T], compiled: bool, name: str = "search") -> T:
    """Call `work` with the kernels if `compiled`, and else with NumPy's routines.

    It is called again if a kernel fails, so it must make its own generator of random numbers.
    """

    def finishing(routines: Engine) -> T:
        if routines.minimise is newton.minimise:
            return work(routines)
        return work(routines._replace(minimise=partial(_minimise, routines.minimise)))

    if not compiled:
        return work(NUMPY_ENGINE)
    found, reason = engine.attempt(finishing, engine.compiled_engine())
    if reason:
        engine.warn_of_slower_path(reason, name)
    return found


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
