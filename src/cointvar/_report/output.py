"""Write a report's file atomically, and never over an input file."""

import os
import stat
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from cointvar._errors import CointvarError, listing

SUFFIXES = (".html", ".tex", ".json", ".txt")


def checked(path: object, inputs: Iterable[str | int] = ()) -> tuple[Path, str]:
    """The file that `path` means, and its suffix, if a report can be written there.

    `inputs` are the paths or descriptors of the files that it must not be.
    """
    if not isinstance(path, str | os.PathLike):
        raise CointvarError(f'The report needs a path, such as "report.html", not {path!r}.')
    name = os.fsdecode(path)
    with _explained(name):
        target = Path(os.path.realpath(os.path.expanduser(name)))
        if any(_same(target, source) for source in inputs):
            raise CointvarError(f"{name} is one of the inputs. Give the report another name.")
        if (target.exists() and not target.is_file()) or name.endswith(("/", os.sep)):
            raise CointvarError(f"{name} is not a file. Give a file name, such as report.html.")
        suffix = Path(name).suffix.lower()
        if suffix not in (*SUFFIXES, ".htm"):
            raise CointvarError(
                f"The report's name must end in {listing(SUFFIXES, 'or')}, which chooses its "
                f"format, and {name!r} does not."
            )
        if not target.parent.is_dir():
            raise CointvarError(
                f"There is no folder {target.parent} for the report. Create it first."
            )
        if target.exists() and not os.access(target, os.W_OK):
            raise CointvarError(f"{name} is read-only. Give the report another name.")
        with _beside(target) as trial:
            trial.touch(exist_ok=False)
    return target, suffix


def write(target: Path, text: str) -> None:
    """Replace `target` atomically with a file that holds `text`."""
    with _explained(str(target)), _beside(target) as draft:
        with draft.open("x", encoding="utf-8", newline="\n") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())
        with suppress(FileNotFoundError):
            draft.chmod(stat.S_IMODE(target.stat().st_mode))
        os.replace(draft, target)


def _same(target: Path, source: str | int) -> bool:
    try:
        found = os.stat(source if isinstance(source, int) else os.path.expanduser(source))
        return os.path.samestat(target.stat(), found)
    except (OSError, ValueError):
        return False


@contextmanager
def _beside(target: Path) -> Iterator[Path]:
    draft = target.with_name(f".cointvar-{uuid.uuid4().hex[:12]}.part")
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise CointvarError(
            f"The report cannot be written to {name}: {error.strerror}. Choose another location."
        ) from None
