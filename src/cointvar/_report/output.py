"""A report's file, whose suffix chooses its format."""

import os
from collections.abc import Iterable
from pathlib import Path

from cointvar._errors import CointvarError, listing
from cointvar._output import Output

SUFFIXES = (".html", ".tex", ".json", ".txt")


def _suffix(name: str) -> str:
    suffix = Path(name).suffix.lower()
    if suffix not in (*SUFFIXES, ".htm"):
        raise CointvarError(
            f"The report's name must end in {listing(SUFFIXES, 'or')}, which chooses its "
            f"format, and {name!r} does not."
        )
    return suffix


_REPORT = Output("report", "report.html", _suffix)
write = _REPORT.write


def checked(path: str | os.PathLike[str], inputs: Iterable[str | int] = ()) -> tuple[Path, str]:
    """The file that `path` means, and its suffix, if a report can be written there.

    `inputs` are the paths or descriptors of the files that it must not be.
    """
    return _REPORT.checked(path, inputs), _suffix(os.fsdecode(path))
