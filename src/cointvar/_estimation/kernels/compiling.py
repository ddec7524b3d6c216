"""Compiling a kernel on first use, and keeping the result on disk."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path

from numba import njit


def compiled(function: Callable[..., None]) -> Callable[..., None]:
    """`function` as a kernel, which releases the interpreter's lock while it runs."""
    # Numba's cache watches only the kernel's own file. With all their digest in its name, an edit
    # to any source that it takes in compiles it anew.
    function.__qualname__ += "_" + _fingerprint()
    try:
        kernel = njit(cache=True, nogil=True)(function)
    except RuntimeError:
        # No folder can be written to: each process compiles for itself.
        kernel = njit(nogil=True)(function)
    return kernel


@cache
def _fingerprint() -> str:
    here = Path(__file__).parent
    files = [*sorted(here.glob("*.py")), here.parent / "newton.py"]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:12]
