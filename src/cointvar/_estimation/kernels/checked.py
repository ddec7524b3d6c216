"""The kernels as the rest of the package calls them: each passes a trial before its first use."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from pkgutil import resolve_name
from typing import Any

import numpy as np

from cointvar._estimation.kernels import trials


class KernelFault(Exception):
    """This `kernel` cannot do its work here, for a `reason` that reads as a clause."""

    def __init__(self, kernel: "Checked", reason: str) -> None:
        super().__init__(kernel, reason)
        self.kernel, self.reason = kernel, reason


@dataclass(frozen=True)
class Checked:
    """A kernel that raises `KernelFault` unless it has agreed with NumPy in this process.

    It holds only names, so it can be sent to another process, which makes its own trial.

    Attributes
    ----------
    name : str
        ``module.function``, within this folder.
    trial : callable
        From the function to whether it solves a small problem as NumPy does.
    """

    name: str
    trial: Callable[[Any], bool]

    def __call__(self, *arguments: Any) -> Any:
        if self not in _VERDICTS:
            with _LOCK:
                if self not in _VERDICTS:
                    _VERDICTS[self] = self._tried()
        if isinstance(verdict := _VERDICTS[self], str):
            raise KernelFault(self, verdict)
        try:
            return verdict(*arguments)
        except Exception as error:
            raise KernelFault(self, self._cannot_run(error)) from error

    def _tried(self) -> Callable[..., Any] | str:
        try:
            routine = resolve_name(f"{__package__}.{self.name.replace('.', ':')}")
            with np.errstate(all="ignore"):
                agrees = self.trial(routine)
        except Exception as error:
            return self._cannot_run(error)
        return routine if agrees else f"the kernel {self.name} disagrees with NumPy in its trial"

    def _cannot_run(self, error: Exception) -> str:
        cause = ": ".join([type(error).__name__, *str(error).strip().splitlines()[:1]])
        return f"the kernel {self.name} cannot be run ({cause})"


# Each kernel that has been tried in this process: its function, or why it is not used.
_VERDICTS: dict[Checked, Callable[..., Any] | str] = {}
_LOCK = threading.RLock()

FACTORS = Checked("resampling.factors", trials.factors)
MINIMISE = Checked("newton.minimise", trials.minimise)
CONSTRAINED = Checked("incidence.minimise", trials.constrained)
REGRESSIONS = Checked("systems.regressions", trials.regressions)
BILINEAR = Checked("bilinear.minimise", trials.bilinear)
