"""Writing a file whole or not at all, and never over an input file."""

import os
import stat
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from cointvar._errors import CointvarError


@dataclass(frozen=True)
class Output:
    """A kind of file: what messages call it, a typical name, and a check of any other name."""

    what: str
    example: str
    require_name: Callable[[str], object] = str

    def checked(self, path: object, inputs: Iterable[str | int] = ()) -> Path:
        """The file that `path` means, if it can be written.

        `inputs` are the paths or descriptors of the files that it must not be.
        """
        what, example = self.what, self.example
        if not isinstance(path, str | os.PathLike) or "\0" in (name := os.fsdecode(path)):
            raise CointvarError(f'The {what} needs a path, such as "{example}", not {path!r}.')
        with self._explained(name):
            target = Path(os.path.realpath(os.path.expanduser(name)))
            if any(_same(target, source) for source in inputs):
                raise CointvarError(f"{name} is one of the inputs. Give the {what} another name.")
            if (target.exists() and not target.is_file()) or name.endswith(("/", os.sep)):
                raise CointvarError(f"{name} is not a file. Give a file name, such as {example}.")
            self.require_name(name)
            if not target.parent.is_dir():
                raise CointvarError(
                    f"There is no folder {target.parent} for the {what}. Create it first."
                )
            if target.exists() and not os.access(target, os.W_OK):
                raise CointvarError(f"{name} is read-only. Give the {what} another name.")
            with _beside(target) as trial:
                trial.touch(exist_ok=False)
        return target

    def write(self, target: Path, text: str) -> None:
        """Replace `target` atomically with a file that holds `text`."""
        with self._explained(str(target)), _beside(target) as draft:
            with draft.open("x", encoding="utf-8", newline="\n") as file:
                file.write(text)
                file.flush()
                os.fsync(file.fileno())
            with suppress(FileNotFoundError):
                draft.chmod(stat.S_IMODE(target.stat().st_mode))
            os.replace(draft, target)

    @contextmanager
    def _explained(self, name: str) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise CointvarError(
                f"The {self.what} cannot be written to {name}: {error.strerror}. Choose another "
                "location."
            ) from None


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
