"""The routines of bootstraps and large rank tables, and the change to NumPy's if a kernel fails."""

import threading
import warnings
from collections.abc import Callable
from copy import deepcopy
from typing import NamedTuple, TypeVar

import numpy as np

from cointvar._errors import CointvarWarning
from cointvar._estimation import newton, resampling
from cointvar._estimation.bilinear import BilinearMinimiser
from cointvar._estimation.incidence import ConstrainedMinimiser
from cointvar._estimation.kernels import checked
from cointvar._estimation.resampling import Source
from cointvar._estimation.systems import Regressor
from cointvar._linalg.arrays import Array

T = TypeVar("T")
_WARNED, _LOCK = threading.Event(), threading.RLock()


class Engine(NamedTuple):
    """The routines in which large jobs spend their time. For None, NumPy takes another route."""

    factors: Callable[[Source, Array], Array]
    minimise: newton.Minimiser
    constrained: ConstrainedMinimiser | None = None
    regressions: Regressor | None = None
    bilinear: BilinearMinimiser | None = None


def compiled_engine() -> Engine:
    """The kernels, each of which is compiled and tried on its first call."""
    return Engine(
        checked.FACTORS,
        checked.MINIMISE,
        checked.CONSTRAINED,
        checked.REGRESSIONS,
        checked.BILINEAR,
    )


NUMPY_ENGINE = Engine(resampling.factors, newton.minimise)


def with_fallback(
    draw: Callable[[Engine, np.random.Generator, int], T],
    engine: Engine,
    rng: np.random.Generator,
    n: int,
) -> tuple[T, str]:
    """Call ``draw(engine, rng, n)`` by `attempt`, with the same random numbers in each try."""
    return attempt(lambda routines: draw(routines, deepcopy(rng), n), engine)


def attempt(work: Callable[[Engine], T], engine: Engine) -> tuple[T, str]:
    """Call ``work(engine)``, retrying without any kernel that fails, and say why.

    The reason is returned because a warning in a worker process would not reach the caller.
    """
    reason = ""
    while True:
        try:
            return work(engine), reason
        except checked.KernelFault as fault:
            if engine == NUMPY_ENGINE:
                raise
            reason = reason or fault.reason
            engine = _without(engine, fault.kernel)


def _without(engine: Engine, kernel: checked.Checked) -> Engine:
    if kernel not in engine:
        return NUMPY_ENGINE
    pairs = zip(engine, NUMPY_ENGINE, strict=True)
    return Engine._make(plain if routine == kernel else routine for routine, plain in pairs)


def warn_of_slower_path(reason: str, work: str = "bootstrap") -> None:
    """Say, once in a process, that NumPy is doing a kernel's work."""
    with _LOCK:
        if not _WARNED.is_set():
            warnings.warn(
                f"The {work} is using NumPy in place of compiled code, because {reason}. "
                "Its results are valid, but it can take much longer.",
                CointvarWarning,
                stacklevel=2,
            )
            _WARNED.set()
