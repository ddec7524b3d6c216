"""Compiling a kernel on first use, and keeping the result on disk."""

import hashlib
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import binding

# Nothing calls a kernel from C, and that wrapper would be a second copy of it to compile.
_OPTIONS: dict[str, Any] = {"nogil": True, "no_cfunc_wrapper": True}


class Compiled:
    """A function as a kernel, which releases the interpreter's lock while it runs.

    It is compiled once, for the types of its first call, so the code that was checked is the code
    that runs. The cache only saves time: where it cannot be read or written, the kernel is compiled
    for this process alone.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.py_func, self._lock = function, threading.Lock()
        self.dispatcher: Any = None
        # Numba's cache watches only the kernel's own file, and numbers its entries in a way that
        # unlike processors can mix up. This digest in the name gives each build its own files.
        name = f"{function.__module__}.{function.__qualname__}"
        self._digest = hashlib.sha256(name.encode() + _build()).hexdigest()[:16]
        function.__qualname__ += "_" + self._digest

    def __call__(self, *arguments: Any) -> Any:
        arguments = _standard(arguments)
        with self._lock:
            if self.dispatcher is None:
                self.dispatcher = self._compile(tuple(map(numba.typeof, arguments)))
        return self.dispatcher(*arguments)

    @property
    def from_cache(self) -> bool:
        """Whether the code was loaded from the disk."""
        return self.dispatcher is not None and any(self.dispatcher.stats.cache_hits.values())

    def _compile(self, signature: tuple[Any, ...]) -> Any:
        if numba.config.DISABLE_JIT:
            raise RuntimeError("NUMBA_DISABLE_JIT is set")
        kernel = None
        # An error that is not the cache's comes again below.
        with suppress(Exception):
            kernel = numba.njit(cache=True, **_OPTIONS)(self.py_func)
            folder = Path(kernel.stats.cache_path)
            if not self._seal(folder).exists():
                for file in folder.glob(f"*{self._digest}*"):
                    file.unlink(missing_ok=True)
            kernel.compile(signature)
            if not any(kernel.stats.cache_hits.values()):
                self._seal(folder).touch()
        # Code that could not be stored is there all the same.
        if kernel is None or not kernel.signatures:
            kernel = numba.njit(**_OPTIONS)(self.py_func)
            kernel.compile(signature)
        kernel.disable_compile()
        return kernel

    def _seal(self, folder: Path) -> Path:
        """An empty file, named for the checksum of the cache's files as they were written.

        Numba has no checksum, and damaged machine code can end the process before any check.
        """
        checksum = hashlib.sha256()
        for file in sorted(folder.glob(f"*{self._digest}*.nb[ic]")):
            with suppress(OSError):
                checksum.update(file.read_bytes())
        return folder / f"{self._digest}.{checksum.hexdigest()[:16]}.seal"


def compiled(function: Callable[..., Any]) -> Compiled:
    """`function` as a kernel. Arrays that it writes to must be contiguous."""
    return Compiled(function)


def _standard(value: Any) -> Any:
    """`value` with its arrays contiguous and writable, which those sent to a worker may not be."""
    if isinstance(value, tuple):
        return tuple(map(_standard, value))
    if isinstance(value, np.ndarray):
        return np.asarray(value) if value.flags.carray else np.array(value, order="C")
    return value


@cache
def _build() -> bytes:
    """All that the machine code depends on: the sources, the compiler and the processor."""
    here, config = Path(__file__).parent, numba.config
    files = [*sorted(here.glob("*.py")), here.parent / "newton.py", here.parent / "search.py"]
    facts = [sys.version, numba.__version__, llvmlite.__version__, binding.get_host_cpu_name()]
    facts += [config.CPU_NAME, config.CPU_FEATURES, config.ENABLE_AVX, config.BOUNDSCHECK]
    # Some systems do not list their processor's features.
    with suppress(RuntimeError):
        facts.append(binding.get_host_cpu_features().flatten())
    return repr([*facts, int(config.OPT)]).encode() + b"".join(f.read_bytes() for f in files)
