"""Reading and decompressing the bytes of a file, within the size limits."""

import bz2
import gzip
import io
import lzma
import os
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from cointvar._errors import CointvarError, listing, suggestion
from cointvar._files import limits

ZIP = b"PK\x03\x04"
_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"\xfd7zXZ": lzma.open} | {
    b"BZh%d" % level: bz2.open for level in range(1, 10)
}
_CHUNK = 1 << 22
_DAMAGE = (OSError, EOFError, RuntimeError, ValueError, zlib.error, lzma.LZMAError)


def fetch(source: object) -> tuple[str, bytes]:
    """Return the name and bytes of a path, an open file, or standard input (``-``)."""
    if isinstance(source, str) and source == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise CointvarError(
                "Nothing is piped to standard input. Pipe in a file, or give its path."
            )
        return _drained(getattr(sys.stdin, "buffer", sys.stdin), "standard input")
    if hasattr(source, "read"):
        return _drained(source, str(getattr(source, "name", "the stream")))
    if not isinstance(source, str | os.PathLike):
        raise CointvarError(
            f"A file must be a path or an open file, not a {type(source).__name__}."
        )
    name = os.fsdecode(source)
    if name.startswith(("http://", "https://", "ftp://")):
        raise CointvarError(f"{name} is a URL, not a file. Download it first.")
    path = Path(os.path.expanduser(name))
    try:
        limits.require_bytes(path.stat().st_size, name)
        with path.open("rb") as stream:
            return _drained(stream, name)
    except FileNotFoundError:
        hint = suggestion(path.name, _neighbours(path)) or " Check the path."
        raise CointvarError(f"There is no file {name}.{hint}") from None
    except (OSError, ValueError) as error:
        if isinstance(error, CointvarError):
            raise
        cause, remedy = getattr(error, "strerror", error), "Name a data file."
        # Windows denies permission both for a folder and for a file that Excel has open.
        if os.path.isdir(path):
            cause = "it is a directory"
        elif isinstance(error, PermissionError):
            remedy = "Close any program that has it open, and check its permissions."
        raise CointvarError(f"{name} cannot be read: {cause}. {remedy}") from None


def _neighbours(path: Path) -> list[str]:
    try:
        return os.listdir(path.parent)[:2000]
    except OSError:
        return []


def _drained(stream: Any, name: str, unpacked: bool = False) -> tuple[str, bytes]:
    data = io.BytesIO()
    try:
        while chunk := stream.read(_CHUNK):
            data.write(chunk.encode(errors="replace") if isinstance(chunk, str) else chunk)
            limits.require_bytes(data.tell(), name, unpacked)
    except UnicodeError:
        raise CointvarError(
            f"{name} was opened with the wrong encoding. Open it in binary mode ('rb')."
        ) from None
    return name, data.getvalue()


@contextmanager
def unpacking(owner: str) -> Iterator[None]:
    """Convert any failure to decompress into a `CointvarError`."""
    try:
        yield
    except CointvarError:
        raise
    except (*_DAMAGE, zipfile.BadZipFile) as error:
        raise CointvarError(
            f"{owner} cannot be unpacked ({error}). Download or save it again."
        ) from None


def archive(data: bytes, owner: str) -> zipfile.ZipFile:
    """Open a zip archive, after checking that its unpacked size is within the limit."""
    with unpacking(owner):
        opened = zipfile.ZipFile(io.BytesIO(data))
    limits.require_bytes(sum(member.file_size for member in opened.infolist()), owner, True)
    return opened


def unpacked(data: bytes, owner: str) -> bytes:
    """Remove one layer of gzip, bzip2, xz or zip compression, leaving workbooks unchanged."""
    for magic, opener in _OPENERS.items():
        if data.startswith(magic):
            with unpacking(owner), opener(io.BytesIO(data)) as stream:
                return _drained(stream, owner, unpacked=True)[1]
    if not data.startswith(ZIP):
        return data
    with archive(data, owner) as opened:
        names = opened.namelist()
        if "[Content_Types].xml" in names or "content.xml" in names:
            return data
        files = [name for name in names if not name.endswith("/") and "__MACOSX" not in name]
        tables = [n for n in files if "metadata" not in n.lower() and "readme" not in n.lower()]
        if len(tables) != 1:
            raise CointvarError(
                f"{owner} is an archive of {listing(files[:6]) or 'no files'}. "
                "Unpack it, and give the paths of the data files."
            )
        with unpacking(owner), opened.open(tables[0]) as stream:
            return _drained(stream, owner, unpacked=True)[1]
